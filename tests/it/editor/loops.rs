//! A film that loops ends on its first frame, whatever becomes of its first clip.

use super::*;

#[track_caller]
fn assert_no_seam(editor: &Editor) {
    let last = editor.state()["film"]["frames"].as_u64().unwrap() - 1;
    assert!(editor.frame(0) == editor.frame(last), "{}", editor.project());
    assert!(editor.frame(0) != editor.frame(last - 8));
}

#[test]
fn a_loop_closes_on_whatever_comes_first() {
    let desk = studio("10");
    desk.save("tall.png", &waves((20, 30)));
    let editor = with_files(&desk, &["a.png", "v.mkv"]);
    editor.upload(&desk, &["tall.png"]);
    editor.arrange(json!({ "how": "morph", "clip": 1, "seconds": 1 }));
    editor.arrange(json!({ "how": "loop", "on": true }));
    editor.assert_spans(&[("a", 0, 15), ("v", 5, 35), ("a", 25, 35)]);
    let swelling = json!([{ "at": -1, "value": 20 }, { "at": "100%", "value": 200 }]);
    for (path, value) in [
        ("sources.a.path", json!("tall.png")),
        ("clips.0.fit", json!("contain")),
        ("clips.0.effects", json!([{ "type": "twirl", "angle": swelling }, { "type": "turbulence" }])),
        ("clips.0.framing.rotate", swelling.clone()),
        ("clips.0.caption", json!("{name}")),
        ("clips.0.mask", json!("ellipse")),
        ("clips.0.fade_out", json!(0.2)),
    ] {
        editor.set(path, value);
        assert_no_seam(&editor);
    }
    editor.arrange(json!({ "how": "length", "clip": 2, "seconds": 1.5 }));
    editor.assert_spans(&[("tall", 0, 15), ("v", 5, 35), ("tall", 20, 35)]);
    editor.arrange(json!({ "how": "move", "clip": 1, "layer": 0, "place": 0, "start": 0 }));
    editor.arrange(json!({ "how": "skip", "clip": 0, "seconds": 0.4 }));
    assert_no_seam(&editor);

    editor.save();
    assert_eq!(desk.text("p.toml").matches("[[clips]]").count(), 2);
    let frames = desk.frames("render p.toml --set clips.1.morph.auto=false --set loop.auto=false", (40, 30));
    assert!(frames[0] == frames[frames.len() - 1] && frames[0] != frames[1]);
}

#[test]
fn a_loop_that_a_copy_closes_is_taken_over_before_it_could_go_stale() {
    for change in 0..2 {
        let desk = studio("10");
        desk.run("morph a.png b.png --loop --hold 0.5 --duration 1 --fps 10 --music m.wav --save p.toml --set clips.1.morph.auto=false");
        let editor = Editor::start(&desk, "p.toml");
        assert_eq!(
            (&editor.state()["film"]["closingClip"], &editor.ask("status")["dirty"]),
            (&json!(2), &json!(false))
        );
        match change {
            0 => editor.set("clips.0.framing.zoom", json!(2)),
            _ => editor.arrange(json!({ "how": "skip", "clip": 3, "seconds": 1 })),
        };
        editor.assert_spans(&[("a", 0, 15), ("b", 5, 30), ("m", 0, 30), ("a", 20, 30)]);
        assert_eq!(editor.project()["clips"][2]["trim"], [Value::Null, json!(1)][change]);
        assert_no_seam(&editor);
    }
}

#[test]
fn a_loop_is_a_morph_like_any_other() {
    let desk = crate::found::with_views();
    desk.write("p.toml", desk.text("p.toml") + "\n[loop]\nduration = '3f'\n");
    desk.run("match p.toml --beside");
    mentions(&desk.text("p.toml"), &["[loop]\nduration = '3f'\nauto = false"]);
    assert_eq!(desk.json("check p.toml --json")["warnings"], json!([]));
    mentions(&desk.fails(1, "check p.toml --set loop=true"), &["`loop` cannot be true", "duration = 2"]);
    mentions(&desk.fails(1, "check p.toml --set loop.duration=0"), &["less than a frame"]);
    mentions(&desk.fails(1, "check p.toml --set loop.eas=in"), &["did you mean `ease`"]);
}

#[test]
fn what_makes_a_loop_jump_is_told_of() {
    let desk = studio("10");
    let sources = "sources = { a.path = 'a.png', b.path = 'b.png', v.path = 'v.mkv', m.path = 'm.wav' }";
    let rest = "duration = 'rest' }";
    desk.project(&format!(
        "{sources}\nloop.duration = 1\nclips = [{{ source = 'a', duration = 2 }}, {{ source = 'b', duration = 60 }}, \
         {{ source = 'm', layer = -2, {rest}, {{ source = 'a', layer = -1, {rest}]"
    ));
    let warnings =
        |more: &str| desk.json(&format!("check p.toml --json --set loop.auto=false {more}"))["warnings"].take();
    assert!(!warnings("").to_string().contains("jumps"));
    mentions(&warnings("--set clips.0.start=1").to_string(), &["loop jumps", "`a` starts after"]);
    mentions(&warnings("--set clips.3.source=v").to_string(), &["loop jumps", "`v` ends before"]);
}
