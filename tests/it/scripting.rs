//! What scripts lean on, and the examples that show it.

use crate::support::*;
use serde_json::{Value, json};
use std::process::{Command, Output};

const SIZE: (u32, u32) = (48, 36);

fn with_pair() -> Desk {
    crate::morph::pair([&noise(SIZE, 1), &noise(SIZE, 2)], [&[(10.0, 10.0)], &[(20.0, 15.0)]])
}

fn piped(desk: &Desk, project: &Value, line: &str) -> Output {
    desk.write("input", project.to_string());
    desk.command(line).stdin(std::fs::File::open(desk.path("input")).unwrap()).output().unwrap()
}

fn events(output: &Output) -> Vec<Value> {
    stderr(output).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_piped_project_renders_with_one_event_a_line() {
    let desk = with_pair();
    let mut project = json!({
        "$schema": "schema.json", "version": 1, "output": { "background": "transparent" },
        "sources": { "a": { "path": "a.png" } }, "clips": [{ "source": "a", "duration": "3f" }],
    });
    let said = events(&succeeded(piped(&desk, &project, "render - -o out.mp4 --progress json")));
    let kinds: Vec<&str> = said.iter().map(|event| event["event"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["progress", "progress", "progress", "warning", "done"]);
    assert_eq!((&said[1]["done"], &said[1]["total"]), (&json!(2), &json!(3)));

    succeeded(piped(&desk, &project, "render - -o out.mkv --chunk 1/1 --chunk-dir parts"));
    desk.run("join parts -o out.mkv");
    assert!(desk.decode("out.mkv", SIZE) == [noise(SIZE, 1), noise(SIZE, 1), noise(SIZE, 1)]);

    project["clips"][0]["opacty"] = 1.into();
    let said = events(&piped(&desk, &project, "check - --progress json"));
    assert_eq!(
        (said.len(), &said[0]["event"], &said[0]["help"]),
        (1, &json!("error"), &json!("did you mean `opacity`?"))
    );
}

#[test]
fn set_reaches_keys_points_and_new_entries() {
    let desk = with_pair();
    let project = |x: u32, angle: u32, more: &str| {
        format!(
            "[sources]\na = {{ path = 'a.png', points.'n.1' = [{x}, 9] }}\nb = {{ path = 'b.png', points.'n.1' = [30, 20] }}\n\
             [[clips]]\nsource = 'a'\n[[clips]]\nsource = 'b'\nmorph.duration = '3f'\n\
             [[effects]]\ntype = 'twirl'\nangle = [{{ at = 0, value = 0 }}, {{ at = '100%', value = {angle} }}]\n{more}"
        )
    };
    let expected = desk.render(&project(22, 170, "[[effects]]\ntype = 'lens'"), SIZE);
    desk.project(&project(9, 10, ""));
    let sets =
        r#"--set sources.a.points."n.1".0=22 --set effects[0].angle[1].value=170 --set effects.1={"type":"lens"}"#;
    assert!(desk.frames(&format!("render p.toml {sets}"), SIZE) == expected);
}

#[test]
fn bash_completes_flags_and_each_command_has_a_manual_page() {
    let desk = Desk::new();
    desk.write("complete", desk.run("completions bash").stdout);
    let script = "-c '. ./complete; COMP_WORDS=(warpline render --chunk-); COMP_CWORD=2; _warpline warpline --chunk- render; echo $COMPREPLY'";
    assert_eq!(succeeded(desk.program("bash", script).output().unwrap()).stdout, b"--chunk-dir\n");
    desk.run("man pages");
    assert_eq!(desk.read("pages/warpline.1"), desk.run("man").stdout);
    mentions(&desk.text("pages/warpline-farm.1"), &[".SH OPTIONS", r"\-\-partition"]);
}

fn example(desk: &Desk, name: &str, files: &[&str]) {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--example", name, "--"]).args(files.iter().map(|file| desk.path(file)));
    succeeded(cargo.current_dir(repository()).output().unwrap());
}

#[test]
fn the_rust_examples_run() {
    let desk = with_pair();
    example(&desk, "timeline", &["a.png", "out.mkv"]);
    let frames = desk.decode("out.mkv", SIZE);
    // Three seconds, less two overlaps of a fifth.
    assert_eq!(frames.len(), 65);
    assert!(frames[0] == noise(SIZE, 1) && frames[64] == desk.frames("apply a.png -e 'twirl angle=360'", SIZE)[0]);

    desk.run("morph a.png b.png --frames 3 --save p.toml");
    example(&desk, "render", &["p.toml", "f%d.png"]);
    assert!(desk.open("f2.png") == noise(SIZE, 2));

    example(&desk, "custom_map", &["bands.png"]);
    let cat = desk.frames(
        &format!("render '{}/projects/cat-to-tiger/project.toml' --at 2.4", repository().display()),
        (640, 480),
    );
    let slid = |x: f64, y: f64| (y % 80.0 > 2.0 && y % 80.0 < 38.0 && x < 580.0).then_some((x + 48.0, y));
    assert!(error_from_map(&desk.open("bands.png"), &cat[0], slid) <= 2.0);
}
