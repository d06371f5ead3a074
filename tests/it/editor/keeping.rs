//! No work is lost and no export is wrong, whatever happens on the disk.

use super::*;

const ONE_STILL: &str = "output.size = [40, 30]\nsources.a.path = 'a.png'\nclips = [{ source = 'a', duration = '6f' }]";

fn opened() -> (Desk, Editor) {
    let desk = desk_with(&["a.png"]);
    desk.project(ONE_STILL);
    let editor = Editor::start(&desk, "p.toml");
    (desk, editor)
}

#[test]
fn two_editors_each_keep_their_work_and_get_it_back() {
    let (desk, first) = opened();
    first.set("clips.0.opacity", json!(0.25));
    let second = Editor::start(&desk, "p.toml");
    assert_eq!(second.ask("status")["offer"], Value::Null, "the first has not ended");
    second.set("clips.0.opacity", json!(0.5));
    second.act(json!({ "do": "undo" }));
    second.set("clips.0.opacity", json!(0.75));
    drop((first, second));

    let editors = [(); 2].map(|()| Editor::start(&desk, "p.toml"));
    let mut restored = editors.each_ref().map(|editor| {
        editor.act(json!({ "do": "recover", "accept": true }));
        editor.project()["clips"][0]["opacity"].as_f64().unwrap()
    });
    restored.sort_by(f64::total_cmp);
    assert_eq!(restored, [0.25, 0.75]);
}

#[test]
fn a_project_that_is_deleted_is_noticed_and_kept() {
    let (desk, editor) = opened();
    let text = desk.text("p.toml");
    std::fs::remove_file(desk.path("p.toml")).unwrap();
    let status = editor.ask("status");
    assert_eq!((&status["isGone"], &status["dirty"]), (&json!(true), &json!(true)));
    assert_eq!(desk.text(".p.toml.unsaved"), text);
    editor.save();
    assert_eq!((desk.text("p.toml"), desk.files()), (text, ["a.png", "p.toml"].map(String::from).to_vec()));
    assert_eq!(editor.ask("status")["isGone"], false);
}

#[test]
fn a_file_that_is_replaced_on_disk_is_shown_and_exported_as_it_is_now() {
    let (desk, editor) = opened();
    let rendered = || desk.frames("render p.toml --at 0", (40, 30)).remove(0);
    editor.frame(0);
    desk.write("a.png", "half written");
    editor.ask("status");
    mentions(editor.state()["error"].as_str().unwrap(), &["a.png"]);
    desk.save("a.png", &waves((10, 30)));
    editor.ask("status");
    assert_eq!((editor.state()["error"].take(), editor.frame(0)), (Value::Null, rendered().into_raw()));

    desk.save("a.png", &waves((60, 12)));
    editor.finish(json!({ "do": "export", "name": "out.png" }));
    assert!(desk.open("out.png") == rendered());
}

#[test]
fn a_frame_drawn_before_a_replaced_file_is_noticed_is_not_kept_for_the_new_file() {
    let (desk, editor) = opened();
    editor.frame(0);
    desk.save("a.png", &image::imageops::rotate180(&desk.open("a.png")));
    editor.frame(0);
    editor.ask("status");
    assert!(editor.frame(0) == desk.frames("render p.toml --at 0", (40, 30)).remove(0).into_raw());
}

#[test]
fn a_shorter_sequence_tells_of_the_files_that_it_leaves() {
    let (desk, editor) = opened();
    editor.finish(json!({ "do": "export", "name": "f%d.png" }));
    let export = json!({ "do": "export", "name": "f%d.png", "replace": true, "range": [0, 0.1] });
    mentions(&editor.finish(export), &["f3.png", "f5.png", "Remove them"]);
    editor.arrange(json!({ "how": "length", "clip": 0, "seconds": 0.1 }));
    mentions(&editor.finish(json!({ "do": "render", "name": "f%d.png" })), &["f3.png", "f5.png", "Remove them"]);
    assert!(desk.path("f5.png").exists());
}

#[test]
fn an_export_may_be_transparent_while_the_film_is_not() {
    let (desk, editor) = opened();
    editor.set("output.background", json!("red"));
    editor.set("clips.0.opacity", json!(0));
    for (transparent, expected) in [(true, [0; 4]), (false, [255, 0, 0, 255])] {
        editor.finish(json!({ "do": "export", "name": "out.png", "replace": true, "transparent": transparent }));
        assert!(desk.open("out.png").pixels().all(|pixel| pixel.0 == expected));
    }
    assert_eq!(editor.project()["output"]["background"], "red");
}

/// `before` is what a shell does first, and `runner` what it runs the program through.
fn start_through(desk: &Desk, before: &str, runner: &str) -> Editor {
    let mut shell = desk.program("bash", "-c");
    shell.arg(format!("{before}; exec {runner} {} edit --no-open p.toml", env!("CARGO_BIN_EXE_warpline")));
    Editor::run(shell)
}

#[track_caller]
fn assert_nothing_is_lost_or_spoilt(desk: &Desk, editor: &Editor) {
    let (text, files) = (desk.text("p.toml"), desk.files());
    editor.set("clips.0.caption", json!("long ".repeat(400)));
    mentions(editor.ask("status")["hazard"].as_str().unwrap(), &["not kept safe", "free space"]);
    mentions(&editor.refusal(json!({ "do": "save", "force": false })), &["Cannot write p.toml"]);
    editor.act(json!({ "do": "export", "name": "out.png" }));
    assert_eq!(editor.status_once(|status| !status["job"]["outcome"].is_null())["job"]["failed"], true);
    assert_eq!(editor.send("upload?name=b.png", &desk.read("a.png")).0, 400);
    assert_eq!((desk.text("p.toml"), desk.files(), &editor.ask("status")["dirty"]), (text, files, &json!(true)));
}

#[test]
fn a_full_disk_is_told_of() {
    let desk = desk_with(&["a.png"]);
    desk.project(ONE_STILL);
    assert_nothing_is_lost_or_spoilt(&desk, &start_through(&desk, "trap '' XFSZ; ulimit -f 1", ""));
}

#[test]
fn a_read_only_folder_is_told_of_and_work_is_kept_once_it_can_be() {
    let desk = desk_with(&["a.png"]);
    desk.project(ONE_STILL);
    // Root would write there all the same.
    let without_privilege = "$([ $(id -u) = 0 ] && echo setpriv --bounding-set -dac_override --inh-caps -dac_override)";
    let editor = start_through(&desk, "chmod a-w .", without_privilege);
    assert_nothing_is_lost_or_spoilt(&desk, &editor);
    succeeded(desk.program("chmod", "u+w .").output().unwrap());
    assert_eq!(editor.ask("status")["hazard"], Value::Null);
    mentions(&desk.text(".p.toml.unsaved"), &["long long"]);
}

#[test]
fn the_command_that_opens_it_again_runs() {
    let desk = desk_with(&["a.png"]);
    let name = "Ann's $film (2).toml";
    desk.write(name, format!("version = 1\n{ONE_STILL}"));
    let mut command = desk.command("edit --no-open");
    command.arg(name);
    let shown = Editor::run(command).state()["command"].take();
    let check = shown.as_str().unwrap().replace("warpline edit", &format!("{} check", env!("CARGO_BIN_EXE_warpline")));
    succeeded(desk.program("sh", "-c").arg(check).output().unwrap());
}
