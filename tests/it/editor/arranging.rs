//! How clips lie in time after they are added, moved and trimmed.

use super::*;

#[test]
fn keys_stay_with_their_footage_and_length_follows_speed() {
    let desk = studio("10");
    let editor = Editor::start(&desk, "v.mkv m.wav");
    let angle = json!([{ "at": 0.5, "value": 0 }, { "at": "20f", "value": 9 }, { "at": "100%", "value": 1 }]);
    editor.act(
        json!({ "do": "edit", "changes": [[["clips", "0", "effects", "0"], { "type": "twirl", "angle": angle }]] }),
    );
    editor.arrange(json!({ "how": "trim", "clip": 0, "seconds": 1 }));
    let keys = editor.state()["film"]["clips"][0]["effects"][0]["written"]["angle"].take();
    assert_eq!([0, 1, 2].map(|key| &keys[key]["at"]), [&json!(-0.5), &json!(1), &json!("100%")]);
    editor.arrange(json!({ "how": "speed", "clip": 0, "speed": 0.5 }));
    editor.arrange(json!({ "how": "move", "clip": 1, "layer": -1, "place": 0, "start": 1 }));
    editor.assert_spans(&[("v", 0, 40), ("m", 10, 40)]);
}

#[test]
fn the_rate_is_that_of_a_smooth_video_and_then_stays() {
    for (rate, expected) in [("25", 25.0), ("10", 30.0)] {
        let desk = studio(rate);
        let editor = Editor::start(&desk, "a.png v.mkv");
        assert_eq!(editor.state()["film"]["fps"], expected);
        editor.arrange(json!({ "how": "remove", "clip": 1 }));
        assert_eq!(editor.state()["film"]["fps"], expected);
    }
}

#[test]
fn a_video_is_trimmed_and_music_ends_with_the_pictures() {
    let desk = studio("10");
    let editor = with_files(&desk, &["m.wav", "a.png", "v.mkv"]);
    // The morph takes just under half of the video.
    editor.assert_spans(&[("m", 0, 35), ("a", 0, 20), ("v", 5, 35)]);
    editor.arrange(json!({ "how": "trim", "clip": 2, "seconds": 1 }));
    editor.assert_spans(&[("m", 0, 25), ("a", 0, 20), ("v", 5, 25)]);
    assert_eq!(editor.state()["film"]["clips"][2]["sourceTimes"], json!([1.0, 3.0]));
    editor.arrange(json!({ "how": "length", "clip": 1, "seconds": 9 }));
    editor.assert_spans(&[("m", 0, 60), ("a", 0, 90), ("v", 75, 95)]);
    editor.arrange(json!({ "how": "remove", "clip": 1 }));
    editor.assert_spans(&[("m", 0, 20), ("v", 0, 20)]);
    editor.arrange(json!({ "how": "trim", "clip": 0, "seconds": 0.5 }));
    editor.assert_spans(&[("m", 5, 20), ("v", 0, 20)]);
}

#[test]
fn music_skips_without_silence_and_outlives_all_pictures() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png", "b.png", "m.wav"]);
    editor.arrange(json!({ "how": "skip", "clip": 2, "seconds": 2 }));
    editor.assert_spans(&[("a", 0, 25), ("b", 5, 30), ("m", 0, 30)]);
    assert_eq!(editor.state()["film"]["clips"][2]["sourceTimes"], json!([2.0, 5.0]));
    (0..2).for_each(|_| drop(editor.arrange(json!({ "how": "remove", "clip": 0 }))));
    editor.assert_spans(&[("m", 0, 40)]);
    editor.act(json!({ "do": "import", "names": ["b.png"] }));
    editor.assert_spans(&[("m", 0, 30), ("b", 0, 30)]);
    editor.act(json!({ "do": "import", "names": ["a.png"] }));
    editor.arrange(json!({ "how": "length", "clip": 2, "seconds": 3.2 }));
    editor.assert_spans(&[("m", 0, 37), ("b", 0, 25), ("a", 5, 37)]);
}

fn morph_lengths(editor: &Editor) -> Vec<Value> {
    editor.project()["clips"].as_array().unwrap().iter().map(|clip| clip["morph"]["duration"].clone()).collect()
}

#[test]
fn neighbours_get_their_morph_back_whichever_clip_is_put_back() {
    let desk = studio("10");
    desk.save("c.png", &noise((40, 30), 9));
    let editor = with_files(&desk, &["a.png", "b.png", "v.mkv", "c.png"]);
    for (clip, seconds) in [(1, 3.0), (2, 0.7), (3, 1.2)] {
        editor.arrange(json!({ "how": "morph", "clip": clip, "seconds": seconds }));
    }
    let (lengths, spans) = (morph_lengths(&editor), editor.spans());
    editor.arrange(json!({ "how": "move", "clip": 1, "layer": 0, "place": 2, "start": 0 }));
    assert_ne!(morph_lengths(&editor), lengths);
    editor.set("clips.0.opacity", json!(0.9));
    editor.arrange(json!({ "how": "move", "clip": 1, "layer": 0, "place": 2, "start": 0 }));
    assert_eq!((morph_lengths(&editor), editor.spans()), (lengths, spans));
}

#[test]
fn the_first_clip_stays_at_the_start_unless_its_start_is_typed() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png", "b.png"]);
    let answer = editor.arrange(json!({ "how": "move", "clip": 0, "layer": 0, "place": 0, "start": 0.2 }));
    mentions(answer["notes"][0].as_str().unwrap(), &["stays at the start", "“Starts at”"]);
    editor.assert_spans(&[("a", 0, 25), ("b", 5, 30)]);
    editor.arrange(json!({ "how": "start", "clip": 0, "seconds": 0.2 }));
    editor.assert_spans(&[("a", 2, 27), ("b", 7, 32)]);
}

#[test]
fn clips_keep_their_morph_on_another_layer() {
    for layer in [1, -1] {
        let desk = studio("10");
        let editor = with_files(&desk, &["a.png", "b.png", "m.wav"]);
        editor.set("clips.1.morph.motion", json!("rigid"));
        editor.arrange(json!({ "how": "move", "clip": 0, "layer": layer, "place": 0, "start": 0 }));
        editor.arrange(json!({ "how": "move", "clip": 0, "layer": layer, "place": 1, "start": 2.5 }));
        editor.assert_spans(&[("m", 0, 30), ("a", 0, 25), ("b", 5, 30)]);
        assert_eq!(editor.project()["clips"][2]["morph"]["motion"], "rigid");
    }
}

#[test]
fn a_picture_under_the_film_is_its_backdrop() {
    let desk = studio("10");
    ["c.png", "d.png"].iter().for_each(|name| desk.save(name, &waves((40, 30))));
    let editor = with_files(&desk, &["a.png", "b.png", "c.png"]);
    editor.arrange(json!({ "how": "move", "clip": 2, "layer": -1, "place": 0, "start": 2 }));
    editor.assert_spans(&[("a", 0, 25), ("b", 5, 30), ("c", 0, 30)]);
    editor.arrange(json!({ "how": "loop", "on": true }));
    editor.upload(&desk, &["d.png"]);
    editor.act(json!({ "do": "import", "names": ["d.png"] }));
    editor.assert_spans(&[("a", 0, 25), ("b", 5, 50), ("c", 0, 75), ("d", 30, 75), ("a", 55, 75)]);
}

#[test]
fn another_tab_cannot_act_on_what_it_has_not_seen() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png", "b.png", "v.mkv"]);
    let seen = editor.ask("status")["revision"].take();
    let remove = |page: u64| json!({ "do": "arrange", "how": "remove", "clip": 0, "page": [page, seen] });
    editor.act(remove(1));
    mentions(&editor.refusal(remove(2)), &["another tab"]);
    editor.act(remove(1));
}
