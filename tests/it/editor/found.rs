//! The editor keeps found points beside the project, through every edit and its undoing.

use super::*;
use crate::found::{VIDEO, found_files, swing, with_views};

impl Editor {
    fn points(&self) -> Vec<Value> {
        assert_eq!(self.state()["error"], Value::Null);
        self.state()["film"]["sides"][0]["points"].as_array().unwrap().clone()
    }
}

#[test]
fn kept_matches_can_be_moved_removed_and_undone() {
    let desk = with_views();
    let editor = Editor::start(&desk, "p.toml");
    editor.finish(json!({ "do": "match", "clip": 1 }));
    let matched = editor.points();
    editor.act(json!({ "do": "place_points", "clip": 1, "frame": 0, "side": 0, "places": [["auto1_3", [50, 60]]] }));
    editor.act(json!({ "do": "remove_points", "clip": 1, "frame": 0, "names": ["auto1_4"] }));
    editor.save();
    assert_eq!((editor.points().len(), &editor.points()[0]["at"]), (matched.len() - 1, &json!([50.0, 60.0])));
    let text = desk.text("p.toml");
    assert!(text.matches("auto1_").count() == 1 && found_files(&desk).len() == 1, "{text}");

    editor.act(json!({ "do": "undo" }));
    editor.act(json!({ "do": "undo" }));
    assert_eq!(editor.points(), matched);
    desk.run("check p.toml");
    editor.act(json!({ "do": "undo" }));
    editor.save();
    assert!(editor.points().is_empty() && found_files(&desk).is_empty());
    editor.act(json!({ "do": "redo" }));
    assert_eq!(editor.points(), matched);
    let other = json!({ "do": "edit", "changes": [[["found"], "a.png.found"]] });
    assert_eq!(editor.post(&other.to_string()), 400);
}

#[test]
fn a_track_goes_with_its_points_name() {
    let desk = Desk::new();
    swing(&desk, 1.0);
    desk.project(VIDEO);
    let editor = Editor::start(&desk, "p.toml");
    editor.finish(json!({ "do": "track", "source": "v", "only": [] }));
    let keys = editor.points()[0]["keys"].clone();
    assert_eq!(keys.as_array().unwrap().len(), 8);
    editor.act(json!({ "do": "rename_point", "name": "spot", "to": "dot" }));
    editor.save();
    assert_eq!((&editor.points()[0]["name"], &editor.points()[0]["keys"]), (&json!("dot"), &keys));
    mentions(&desk.text("p.toml"), &["points.dot = ['50%', 90] # mine"]);
    assert_eq!(stderr(&desk.run("check p.toml")), "");
}
