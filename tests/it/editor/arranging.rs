//! How clips lie in time after they are added, moved and trimmed.

use super::*;

/// Each clip's source, first frame and end.
fn spans(editor: &Editor) -> Vec<(String, u64, u64)> {
    let state = editor.state();
    let span = |clip: &Value| {
        (clip["source"].as_str().unwrap().to_owned(), clip["start"].as_u64().unwrap(), clip["end"].as_u64().unwrap())
    };
    state["film"]["clips"].as_array().map_or(Vec::new(), |clips| clips.iter().map(span).collect())
}

fn assert_spans(editor: &Editor, expected: &[(&str, u64, u64)]) {
    let found = spans(editor);
    assert_eq!(found.iter().map(|(name, start, end)| (&**name, *start, *end)).collect::<Vec<_>>(), expected);
}

fn arrange(editor: &Editor, mut arrangement: Value) {
    arrangement["do"] = "arrange".into();
    editor.act(arrangement);
}

/// With two stills, a video of 3 s at `rate`, and music of 6 s.
fn studio(rate: &str) -> Desk {
    let desk = desk_with(&["a.png", "b.png"]);
    desk.ffmpeg(&format!("-f lavfi -i testsrc=s=40x30:r={rate}:d=3 -c:v ffv1 v.mkv"));
    desk.ffmpeg("-f lavfi -i sine=d=6 m.wav");
    desk
}

/// Opens p.toml and drops files on it.
fn with_files(desk: &Desk, names: &[&str]) -> Editor {
    let editor = Editor::start(desk, "p.toml");
    names.iter().for_each(|name| assert_eq!(editor.send(&format!("upload?name={name}"), &desk.read(name)).0, 200));
    editor.act(json!({ "do": "import", "names": names }));
    editor
}

#[test]
fn keys_stay_with_their_footage_and_length_follows_speed() {
    let desk = studio("10");
    let editor = Editor::start(&desk, "v.mkv m.wav");
    let angle = json!([{ "at": 0.5, "value": 0 }, { "at": "20f", "value": 9 }, { "at": "100%", "value": 1 }]);
    editor.act(
        json!({ "do": "edit", "changes": [[["clips", "0", "effects", "0"], { "type": "twirl", "angle": angle }]] }),
    );
    arrange(&editor, json!({ "how": "trim", "clip": 0, "seconds": 1 }));
    let keys = editor.state()["film"]["clips"][0]["effects"][0]["written"]["angle"].take();
    assert_eq!([0, 1, 2].map(|key| &keys[key]["at"]), [&json!(-0.5), &json!(1), &json!("100%")]);
    arrange(&editor, json!({ "how": "speed", "clip": 0, "speed": 0.5 }));
    arrange(&editor, json!({ "how": "move", "clip": 1, "layer": -1, "place": 0, "start": 1 }));
    assert_spans(&editor, &[("v", 0, 40), ("m", 10, 40)]);
}

#[test]
fn the_rate_is_that_of_a_smooth_video_and_then_stays() {
    for (rate, expected) in [("25", 25.0), ("10", 30.0)] {
        let desk = studio(rate);
        let editor = Editor::start(&desk, "a.png v.mkv");
        assert_eq!(editor.state()["film"]["fps"], expected);
        arrange(&editor, json!({ "how": "remove", "clip": 1 }));
        assert_eq!(editor.state()["film"]["fps"], expected);
    }
}

#[test]
fn a_video_is_trimmed_and_music_ends_with_the_pictures() {
    let desk = studio("10");
    desk.write("p.toml", "version = 1\noutput.fps = 10\n");
    let editor = with_files(&desk, &["m.wav", "a.png", "v.mkv"]);
    // The morph takes just under half of the video.
    assert_spans(&editor, &[("m", 0, 35), ("a", 0, 20), ("v", 5, 35)]);
    arrange(&editor, json!({ "how": "trim", "clip": 2, "seconds": 1 }));
    assert_spans(&editor, &[("m", 0, 25), ("a", 0, 20), ("v", 5, 25)]);
    assert_eq!(editor.state()["film"]["clips"][2]["sourceTimes"], json!([1.0, 3.0]));
    arrange(&editor, json!({ "how": "length", "clip": 1, "seconds": 9 }));
    assert_spans(&editor, &[("m", 0, 60), ("a", 0, 90), ("v", 75, 95)]);
    arrange(&editor, json!({ "how": "remove", "clip": 1 }));
    assert_spans(&editor, &[("m", 0, 20), ("v", 0, 20)]);
    arrange(&editor, json!({ "how": "trim", "clip": 0, "seconds": 0.5 }));
    assert_spans(&editor, &[("m", 5, 20), ("v", 0, 20)]);
}

#[test]
fn a_loop_closes_on_whatever_comes_first() {
    let desk = studio("10");
    desk.write("p.toml", "version = 1\noutput.fps = 10\n");
    let editor = with_files(&desk, &["a.png", "v.mkv"]);
    arrange(&editor, json!({ "how": "morph", "clip": 1, "seconds": 1 }));
    arrange(&editor, json!({ "how": "loop", "on": true }));
    assert_spans(&editor, &[("a", 0, 15), ("v", 5, 35), ("a", 25, 35)]);
    arrange(&editor, json!({ "how": "move", "clip": 1, "layer": 0, "place": 0, "start": 0 }));
    assert_spans(&editor, &[("v", 0, 30), ("a", 20, 45), ("v", 35, 45)]);
    editor.save();
    let frames = desk.frames("render p.toml --set clips.1.morph.auto=false --set clips.2.morph.auto=false", (40, 30));
    assert_eq!(frames[0], frames[44]);
}

#[test]
fn no_run_of_arrangements_gives_a_project_that_is_refused() {
    for (seed, rate) in [(1, "25"), (2, "30000/1001"), (3, "7")] {
        let desk = studio(rate);
        let editor = Editor::start(&desk, "v.mkv a.png b.png m.wav");
        let mut state: u64 = seed;
        let mut below = |limit: usize| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as usize % limit
        };
        for _ in 0..std::env::var("WARPLINE_STEPS").map_or(150, |steps| steps.parse().unwrap()) {
            let clips = editor.state()["film"]["clips"].as_array().cloned().unwrap_or_default();
            if clips.len() < 3 || clips.len() < 7 && below(6) == 0 {
                editor.act(json!({ "do": "import", "names": [(["a.png", "b.png", "v.mkv", "m.wav"][below(4)])] }));
                continue;
            }
            let (clip, other, seconds) = (below(clips.len()), below(clips.len()), below(4000) as f64 / 1000.0);
            let layer = if below(5) == 0 { json!(below(3)) } else { clips[other]["layer"].clone() };
            let how = ["move", "move", "start", "length", "trim", "morph", "morph", "remove", "loop"][below(9)];
            let seconds = if how == "trim" {
                seconds - 2.0
            } else if below(5) == 0 {
                0.0
            } else {
                seconds
            };
            let action = json!({
                "do": "arrange", "how": how, "clip": clip, "seconds": seconds, "start": seconds,
                "layer": layer, "place": below(4), "on": below(3) > 0,
            });
            let (status, answer) = editor.send("action", action.to_string().as_bytes());
            let reasons = ["nothing to morph from. Choose", "A loop needs two", "cannot share a layer"];
            let has_reason =
                answer["error"].as_str().is_some_and(|error| reasons.iter().any(|own| error.contains(own)));
            assert!(status == 200 || has_reason, "{action}\n{answer}\n{}", editor.state()["film"]["project"]["clips"]);
        }
    }
}
