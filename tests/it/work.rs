//! Nothing that a user has made is lost, and nothing is passed off as what it is not.

use crate::support::*;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

const SIZE: (u32, u32) = (64, 48);

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, seed) in [("a", 1), ("b", 2)] {
        desk.save(&format!("{name}.png"), &noise(SIZE, seed));
        desk.write(&format!("{name}.csv"), format!("name,x,y\nl,20,1{seed}\nr,44,12\nn,30,36\n"));
    }
    desk
}

#[test]
fn what_is_written_over_is_kept() {
    let desk = desk();
    desk.run("morph a.png b.png --save p.toml");
    assert_eq!(stderr(&desk.run("morph a.png b.png --save p.toml")), "");
    for (work, backup) in [("# one\n", "p.toml.bak"), ("# two\n", "p.toml.bak2"), ("# one\n", "p.toml.bak")] {
        desk.write("p.toml", work);
        mentions(&stderr(&desk.run("apply a.png --save p.toml")), &[&format!("{backup}\n")]);
        assert_eq!(desk.text(backup), work);
    }
    desk.write("c.csv", "the points of c.png");
    mentions(&stderr(&desk.run("average a.png b.png -o c.jpg")), &["c.csv.bak"]);
    assert_eq!(desk.text("c.csv.bak"), "the points of c.png");
}

#[test]
fn the_tail_of_a_longer_sequence_is_named() {
    let desk = desk();
    desk.run("morph a.png b.png --frames 7 -o s/f_%02d.png");
    assert_eq!(stderr(&desk.run("morph a.png b.png --frames 7 --range 2..4 -o s/f_%02d.png")), "");
    mentions(&stderr(&desk.run("morph a.png b.png --frames 5 -o s/f_%02d.png")), &[": f_05.png, f_06.png\n"]);
}

#[test]
fn names_stay_text_and_read_back() {
    let desk = desk();
    let plain = ["=1+1", "'@x", "-2", "#a", "a,\"b\"", "back\\n"];
    for names in [plain, ["\u{1b}[31m", "two\nlines", "a\tb", " spaced ", "'quoted'", "Total"]] {
        let point = |(index, name): (usize, &&str)| serde_json::json!({ "name": name, "x": 9 * index + 5, "y": index * index + 5 });
        desk.write("named.json", names.iter().enumerate().map(point).collect::<serde_json::Value>().to_string());
        let read_back = |line: &str| {
            let residuals = desk.json(&format!("align {line} --json"))["residuals"].as_array().unwrap().clone();
            assert_eq!(
                residuals.iter().map(|residual| residual["name"].as_str().unwrap()).collect::<Vec<_>>()[..6],
                names
            );
        };
        let output = if names == plain { "plain.png" } else { "odd.png" };
        desk.run(&format!("average a.png b.png --points named.json named.json -o {output}"));
        read_back(&format!("{output} {output}"));

        let tabbed = desk.run("match a.png a.png --points named.json named.json").stdout;
        let table = desk.run("align a.png b.png --points named.json named.json").stdout;
        assert!([&tabbed, &table].iter().all(|text| !text.contains(&0x1b)));
        let tabbed = String::from_utf8(tabbed).unwrap();
        assert!(tabbed.lines().all(|line| line.split('\t').count() == 5 && !line.starts_with(['=', '-', '@'])));
        desk.write("pairs.tsv", tabbed);
        read_back("a.png b.png --points pairs.tsv");
    }
    assert!(desk.text("plain.csv").contains("\"'=1+1\""));
    let said = stderr(&desk.command("apply -o out.png").arg("no\u{1b}[31m\nerror: x.png").output().unwrap());
    assert!(said.contains("no\\u{1b}[31m\\nerror") && said.lines().count() == 2, "{said}");
}

/// A render that has begun, and then waits because nobody reads its progress.
fn stalled(desk: &Desk, line: &str) -> (Child, impl Iterator<Item = String> + use<>) {
    let mut child = desk.command(&format!("{line} --progress json")).stderr(Stdio::piped()).spawn().unwrap();
    let mut events = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(events.any(|event| event.contains("\"done\":5")));
    (child, events)
}

const LONG: &str = "output.size = [16, 16]\nsources.a.path = 'a.png'\nclips = [{ source = 'a', duration = '3000f' }]";

#[test]
fn a_source_that_is_replaced_meanwhile_is_noticed() {
    let desk = desk();
    desk.project(LONG);
    for (flags, is_written) in [("--resume", false), ("", true)] {
        let (mut child, events) = stalled(&desk, &format!("render p.toml -o out.mkv {flags}"));
        desk.save("new.png", &noise(SIZE, 7));
        std::fs::rename(desk.path("new.png"), desk.path("a.png")).unwrap();
        mentions(&events.collect::<String>(), &["a.png was changed during the render"]);
        assert_eq!((child.wait().unwrap().success(), desk.path("out.mkv").exists()), (is_written, is_written));
    }
}

#[test]
fn a_second_render_names_the_first_and_a_killed_one_is_cleared_away() {
    let desk = desk();
    desk.project(LONG);
    let (mut child, events) = stalled(&desk, "render p.toml -o out.mkv --resume");
    mentions(&desk.fails(1, "render p.toml -o out.mkv --resume"), &["another render to out.mkv"]);
    events.for_each(drop);
    assert!(child.wait().unwrap().success());

    let hidden =
        || desk.files().iter().filter(|name| name.starts_with(".warpline-") && !name.ends_with(".lock")).count();
    let (mut child, _events) = stalled(&desk, "render p.toml -o out.mkv");
    desk.run("apply a.png -o other.png");
    assert_eq!(hidden(), 1);
    child.kill().unwrap();
    child.wait().unwrap();
    desk.run("apply a.png -o other.png");
    assert_eq!(hidden(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_and_leaves_nothing() {
    let desk = desk();
    let before = desk.files();
    let apply =
        format!("ulimit -v 1000000; {} apply a.png --size 17000x17000 -o out.png", env!("CARGO_BIN_EXE_warpline"));
    let output = desk.program("bash", "-c").arg(apply).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", stderr(&output));
    mentions(&stderr(&output), &["not enough memory"]);
    assert_eq!(desk.files(), before);
}

#[test]
fn a_user_s_slurm_options_are_combined_with_the_farm_s() {
    let desk = desk();
    desk.project(LONG);
    for (name, script) in [
        (
            "sbatch",
            "cat >/dev/null; echo \"sbatch $* $SBATCH_ARRAY_INX\" >>calls; echo \"4$(grep -c sbatch calls);far\"",
        ),
        ("squeue", "echo \"squeue $* $SQUEUE_STATES\" >>calls; echo 'CLUSTER: far'"),
    ] {
        desk.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(desk.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut farm = desk
        .command("farm p.toml -o out.mkv --chunks 3 --wait -- -d afterok:7 --array=0-9%2 --clusters=near,far --mem=1G");
    farm.env("PATH", format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap()));
    let output = farm.env("SQUEUE_STATES", "all").env("SBATCH_ARRAY_INX", "1-5").output().unwrap();
    assert_eq!(output.stdout, b"41,42\n");
    let calls = desk.text("calls");
    let ends = [
        "warpline-part --dependency=afterok:7 --clusters=near,far --array=1-3%2 --mem=1G ",
        "warpline-join --dependency=afterany:41 --clusters=far --mem=1G ",
        "--jobs=41,42 --clusters=far ",
    ];
    assert!(calls.lines().count() == 3 && calls.lines().zip(ends).all(|(call, end)| call.ends_with(end)), "{calls}");
}
