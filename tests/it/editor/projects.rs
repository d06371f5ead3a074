//! Which project the editor opens, and what it keeps of it.

use super::*;

#[test]
fn the_same_files_open_the_same_project() {
    let desk = desk_with(&["a.png", "b.png"]);
    let editor = Editor::start(&desk, "a.png b.png");
    editor.act(json!({ "do": "arrange", "how": "remove", "clip": 0 }));
    editor.act(json!({ "do": "edit", "changes": [[["sources", "a"], null]] }));
    editor.save();
    let again = Editor::start(&desk, "./a.png b.png").state();
    assert_eq!((&again["name"], again["film"]["clips"].as_array().unwrap().len()), (&json!("a-b.toml"), 1));

    std::fs::create_dir(desk.path("other")).unwrap();
    desk.save("other/b.png", &waves((40, 30)));
    assert_eq!(Editor::start(&desk, "a.png other/b.png").state()["name"], "a-b-2.toml");
    desk.run("morph b.png a.png --shape 0 --frames 3 --save b-a.toml --set clips.1.morph.auto=false");
    assert_eq!(Editor::start(&desk, "b.png a.png").state()["film"]["frames"], 3);

    mentions(&desk.fails(2, "edit a-b.toml a.png"), &["a-b.toml is a project"]);
    mentions(&desk.fails(1, "edit a-c.toml"), &["did you mean `a-b.toml`"]);
}

#[test]
fn work_that_is_on_offer_is_not_lost_to_a_script_that_ignores_it() {
    let desk = desk_with(&["a.png"]);
    let set = |editor: &Editor, fps: u32| editor.act(json!({ "do": "edit", "changes": [[["output", "fps"], fps]] }));
    set(&Editor::start(&desk, "a.png"), 11);
    set(&Editor::start(&desk, "a.png"), 12);
    mentions(&desk.text("a.toml.unsaved1"), &["fps = 11"]);
    mentions(&desk.text(".a.toml.unsaved"), &["fps = 12"]);
}

#[test]
fn a_change_that_spoils_the_project_is_refused() {
    let desk = desk_with(&["a.png"]);
    let editor = Editor::start(&desk, "a.png");
    let change = json!({ "do": "edit", "changes": [[["effects", "0"], { "type": "twirl", "radius": -5 }]] });
    let (status, answer) = editor.send("action", change.to_string().as_bytes());
    assert_eq!(status, 400);
    mentions(answer["error"].as_str().unwrap(), &["“radius” cannot be -5"]);
    assert_eq!(editor.state()["status"]["dirty"], false);
}

const COMMENTED: &str = r#"version = 1

[sources.a]
path = "a.png"
points.eye = [
  { at = 0, value = [5, 5] }, # it opens
  # and moves
  { at = "100%", value = [9, 9], ease = "in" }, # it rests
]

# The first.
[[clips]]
source = "a"
duration = 3 # seconds

# Its effect.
[[clips.effects]]
type = "twirl"

[sources.b]
path = "b.png"
points.eye = [6, 6]

# The second.
[[clips]]
source = "b"
duration = 3
# How they meet.
morph = { duration = 2, regions = [{ points = ["eye"] }] } # slowly
"#;

#[test]
fn comments_stay_with_what_they_are_about() {
    let desk = desk_with(&["a.png", "b.png"]);
    desk.write("p.toml", COMMENTED);
    let editor = Editor::start(&desk, "p.toml");
    editor.act(json!({ "do": "place_points", "clip": 1, "frame": 45, "side": 0, "places": [["eye", [7, 8]]] }));
    editor.act(json!({ "do": "rename_point", "name": "eye", "to": "pupil" }));
    editor.act(json!({ "do": "arrange", "how": "move", "clip": 0, "layer": 0, "place": 1, "start": 0 }));
    editor.save();
    let text = desk.text("p.toml");
    let comments = COMMENTED.lines().filter_map(|line| line.find('#').map(|start| &line[start..]));
    mentions(&text, &comments.collect::<Vec<_>>());
    mentions(&text, &["[5, 5] }, # it opens", "{ at = 1.5, value = [7, 8] }", "\"in\" }, # it rests", "[\"pupil\"]"]);
    mentions(&text, &["# The second.\n[[clips]]\nsource = \"b\"", "# The first.\n[[clips]]\nsource = \"a\""]);
    mentions(&text, &["# slowly\n\n# Its effect.\n"]);
    let clips = editor.state()["film"]["clips"].take();
    assert_eq!((&clips[1]["source"], &clips[1]["effects"][0]["written"]["type"]), (&json!("a"), &json!("twirl")));

    editor.act(json!({ "do": "move_keys", "clip": 1, "frame": 0, "side": 1, "keys": [["pupil", 1.5]] }));
    editor.save();
    mentions(&desk.text("p.toml"), &["[5, 5] }, # it opens\n  # and moves\n  { at = \"100%\""]);
}

#[test]
fn corrections_to_one_morph_do_not_trouble_the_next() {
    let desk = desk_with(&["a.png", "b.png", "c.png"]);
    let editor = Editor::start(&desk, "a.png b.png c.png");
    for clip in [1, 2] {
        editor.act(json!({ "do": "add_point", "clip": clip, "frame": 0, "side": 0, "at": [10 * clip, 10] }));
    }
    editor.save();
    assert_eq!(desk.json("check a-b-c.toml --json")["warnings"], json!([]));
}

#[test]
fn landmarks_of_another_kind_are_left_out() {
    let desk = desk_with(&["a.png", "b.png", "c.png"]);
    ["a.txt", "b.txt"].iter().for_each(|name| desk.points(name, &[(5.0, 5.0), (30.0, 6.0), (20.0, 20.0)]));
    desk.points("c.txt", &[(5.0, 5.0), (30.0, 6.0)]);
    let editor = Editor::start(&desk, "a.png b.png");
    editor.act(json!({ "do": "add_point", "clip": 1, "frame": 0, "side": 0, "at": [10, 10] }));
    ["c.png", "c.txt"].iter().for_each(|name| drop(editor.send(&format!("upload?name={name}"), &desk.read(name))));
    let answer = editor.act(json!({ "do": "import", "names": ["c.png", "c.txt"] }));
    mentions(answer["notes"][0].as_str().unwrap(), &["c.txt has 2 points where the other pictures have 3"]);
    assert_eq!(editor.state()["film"]["project"]["sources"]["c"], json!({ "path": "c.png" }));
}
