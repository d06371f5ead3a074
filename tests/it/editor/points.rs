//! Points, curves, regions and tracks stay with the pictures and the morphs that they were made for.

use super::*;

/// Three stills in a row that all have the points `eye` and `ear`, and in each morph a region of the eye.
fn chain(more: &str) -> (Desk, Editor) {
    let desk = desk_with(&["a.png", "b.png", "c.png", "d.png"]);
    let source = |name: &str, x: u32| {
        format!("sources.{name} = {{ path = '{name}.png', points = {{ eye = [{x}, 9], ear = [30, 20] }} }}\n")
    };
    let morph = "morph = { duration = 1, regions = [{ points = ['eye'] }] }";
    let clips = format!("clips = [{{ source = 'a' }}, {{ source = 'b', {morph} }}, {{ source = 'c', {morph} }}]");
    desk.project(&[source("a", 5), source("b", 10), source("c", 15), clips, more.to_owned()].concat());
    let editor = Editor::start(&desk, "p.toml");
    (desk, editor)
}

/// Where the two sides of a morph have each point that both have.
fn pairs(editor: &Editor, clip: usize) -> Vec<[Value; 2]> {
    let film = editor.ask(&format!("state?clip={clip}"))["film"].take();
    let [first, second] = [0, 1].map(|side| film["sides"][side]["points"].as_array().unwrap());
    let pair = |own: &Value| {
        Some([own["at"].clone(), second.iter().find(|other| other["name"] == own["name"])?["at"].clone()])
    };
    let mut pairs: Vec<_> = first.iter().filter_map(pair).collect();
    pairs.sort_by_key(|pair| pair[0].to_string());
    pairs
}

#[test]
fn a_point_is_deleted_from_one_morph_alone() {
    for (more, morphs) in [("", 1..3), ("\nloop.duration = 1", 1..4)] {
        for clip in morphs.clone() {
            let (_desk, editor) = chain(more);
            let others = || -> Vec<_> {
                let regions =
                    |other: usize| editor.project()["clips"][other]["morph"]["regions"].as_array().map(Vec::len);
                morphs
                    .clone()
                    .filter(|other| *other != clip)
                    .map(|other| (pairs(&editor, other), regions(other)))
                    .collect()
            };
            let before = others();
            editor.act(json!({ "do": "remove_points", "clip": clip, "frame": 0, "names": ["eye"] }));
            assert_eq!(pairs(&editor, clip), [[json!([30.0, 20.0]), json!([30.0, 20.0])]], "{more} {clip}");
            assert_eq!(others(), before, "{more} {clip}");
        }
    }
}

#[test]
fn another_file_takes_over_nothing_that_was_made_for_the_old_one() {
    let (desk, editor) = chain("\neffects = [{ type = 'twirl', center = 'b.ear' }]");
    editor.upload(&desk, &["d.png"]);
    editor.set("clips.1.match_color", json!("c"));
    editor.act(json!({ "do": "add_point", "clip": 2, "frame": 0, "side": 0, "at": [20, 5] }));
    let (text, first) = (present_text(&desk), pairs(&editor, 1));
    mentions(editor.set("sources.c.path", json!("d.png"))["notes"][0].as_str().unwrap(), &["points of “c” went"]);
    let project = editor.project();
    assert_eq!((&project["sources"]["c"], &project["sources"]["d"]), (&Value::Null, &json!({ "path": "d.png" })));
    assert_eq!((&project["clips"][2]["source"], &project["clips"][1]["match_color"]), (&json!("d"), &json!("d")));
    assert_eq!(project["clips"][2]["morph"], json!({ "duration": 1, "auto": true }));
    assert_eq!((pairs(&editor, 1), present_text(&desk).contains("p1")), (first, false));
    editor.act(json!({ "do": "undo" }));
    assert_eq!(present_text(&desk), text);
}

#[test]
fn a_still_and_a_video_take_each_others_places() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png", "b.png", "m.wav"]);
    editor.upload(&desk, &["v.mkv"]);
    editor.set("sources.b.path", json!("v.mkv"));
    editor.assert_spans(&[("a", 0, 25), ("v", 5, 35), ("m", 0, 35)]);
    editor.set("clips.1.speed", json!(0.5));
    editor.arrange(json!({ "how": "skip", "clip": 1, "seconds": 1 }));
    editor.set("sources.v.path", json!("b.png"));
    editor.assert_spans(&[("a", 0, 25), ("b", 5, 45), ("m", 0, 45)]);
    assert!(!present_text(&desk).contains("trim") && !present_text(&desk).contains("speed"));
    mentions(
        &editor.refusal(json!({ "do": "edit", "changes": [[["sources", "b", "path"], "m.wav"]] })),
        &["Sound and a picture"],
    );
}

#[test]
fn points_are_joined_the_short_way_once_and_a_curve_takes_another() {
    let (_desk, editor) = chain("");
    let on_an_arc = |step: usize| [20.0 - 15.0 * (step as f64 * 0.7).cos(), 17.0 - 12.0 * (step as f64 * 0.7).sin()];
    let add = |at: [f64; 2], curve: Value| {
        editor.act(json!({ "do": "add_point", "clip": 1, "frame": 0, "side": 0, "at": at, "curve": curve }))["name"]
            .take()
    };
    let names = [3, 0, 6, 4, 1, 5, 2].map(|step| add(on_an_arc(step), Value::Null));
    let keys = json!([{ "at": "0%", "value": 0 }, { "at": "50%", "value": 1 }]);
    for _ in 0..2 {
        editor.act(json!({ "do": "join_points", "clip": 1, "frame": 0, "side": 0, "names": names }));
        editor.act(json!({ "do": "add_region", "clip": 1, "names": names, "keys": keys }));
    }
    add([20.0, 5.0], json!("curve1"));
    let project = editor.project();
    let expected = json!({ "curve1": ["p2", "p5", "p7", "p8", "p1", "p4", "p6", "p3"] });
    assert_eq!([&project["sources"]["a"]["curves"], &project["sources"]["b"]["curves"]], [&expected; 2]);
    assert_eq!(project["clips"][1]["morph"]["regions"].as_array().unwrap().len(), 2);
}

/// Where the spot that starts at (30, 40) is on a frame of the sliding video.
fn true_place(frame: u64) -> [f64; 2] {
    [30.0 + 2.0 * frame as f64, 40.0 + frame as f64]
}

/// A video of 20 frames, which slides by (2, 1) on each and is grey on those in `blank`, morphs into its twin.
fn sliding(blank: &[u64]) -> (Desk, Editor) {
    let desk = Desk::new();
    let frame = |frame: u64| {
        let texture = move |x: f64, y: f64| {
            let (x, y) = (x - 2.0 * frame as f64, y - frame as f64);
            [128.0 + 55.0 * ((x / 4.0 + 2.0 * (y / 9.0).sin()).sin() + (y / 5.0 + 2.0 * (x / 11.0).sin()).sin()); 3]
        };
        if blank.contains(&frame) { flat((160, 120), [128; 3]) } else { paint((160, 120), texture) }
    };
    desk.encode(&(0..20).map(frame).collect::<Vec<_>>(), "10", "-c:v ffv1 v.mkv");
    let sources = "sources.a.path = 'v.mkv'\nsources.b.path = 'v.mkv'";
    desk.project(&format!(
        "{sources}\nclips = [{{ source = 'a' }}, {{ source = 'b', morph = {{ duration = 2, auto = false }} }}]"
    ));
    let editor = Editor::start(&desk, "p.toml");
    editor.act(json!({ "do": "add_point", "clip": 1, "frame": 0, "side": 0, "at": true_place(0) }));
    (desk, editor)
}

impl Editor {
    fn place(&self, side: usize, frame: u64, at: [f64; 2]) {
        self.act(json!({ "do": "place_points", "clip": 1, "frame": frame, "side": side, "places": [["p1", at]] }));
    }

    fn follow(&self, frame: u64, direction: &str) -> String {
        self.finish(
            json!({ "do": "follow", "clips": [0, 1], "frame": frame, "points": ["p1"], "direction": direction }),
        )
    }

    /// How far to the right of its true place the point lies on each frame.
    fn drift(&self, side: usize, frames: std::ops::Range<u64>) -> Vec<f64> {
        let at = |frame| {
            self.ask(&format!("state?clip=1&frame={frame}"))["film"]["sides"][side]["points"][0]["at"][0].as_f64()
        };
        frames.map(|frame| at(frame).unwrap() - true_place(frame)[0]).collect()
    }
}

#[test]
fn tracking_back_into_a_loss_keeps_what_lies_beyond() {
    let (desk, editor) = sliding(&[10, 11]);
    editor.follow(0, "both");
    editor.place(0, 16, true_place(16));
    editor.follow(16, "backward");
    assert_near(&[editor.drift(0, 0..10), editor.drift(0, 12..17)].concat(), &[0.0; 15], 0.5);
    mentions(&present_text(&desk), &["{ at = 0, value = [30, 40] }"]);
    let lost = editor.state()["film"]["sides"][0]["points"][0]["lost"].take();
    assert_eq!(lost[0], json!([10, 12]));

    // Nothing that the user placed lies beyond the loss now, but the track that was made from it does.
    editor.act(json!({ "do": "move_keys", "clip": 1, "frame": 0, "side": 0, "keys": [["p1", 0]] }));
    let before = editor.drift(0, 0..10);
    editor.follow(16, "backward");
    assert_near(&editor.drift(0, 0..10), &before, 0.01);
}

#[test]
fn corrections_on_both_sides_are_tracked_on_and_leave_no_jump() {
    let (_desk, editor) = sliding(&[]);
    editor.follow(0, "both");
    let moved = |frame: u64| [true_place(frame)[0] + 10.0, true_place(frame)[1]];
    editor.place(0, 10, moved(10));
    editor.place(1, 12, moved(12));
    editor.follow(12, "forward");
    assert_near(&[editor.drift(0, 10..20), editor.drift(1, 12..20)].concat(), &[10.0; 18], 0.5);
    assert_near(&editor.drift(0, 0..10), &[0.0; 10], 0.5);
    // Between two keys of the user's, each counts for more the nearer it is.
    editor.follow(5, "both");
    assert_near(&editor.drift(0, 0..20), &Vec::from_iter((0..20).map(|frame| f64::from(frame.min(10)))), 0.5);
}

#[test]
fn tracking_from_a_frame_where_the_point_is_lost_invents_no_track() {
    let (_desk, editor) = sliding(&[10, 11]);
    editor.follow(0, "both");
    let lost = || editor.state()["film"]["sides"][0]["points"][0]["lost"].take();
    let before = lost();
    assert_eq!(before[0][0], 10);
    editor.follow(11, "backward");
    assert_eq!(lost(), before);
    assert_near(&editor.drift(0, 0..10), &[0.0; 10], 0.5);
}

#[test]
fn what_is_made_for_one_morph_raises_no_note_in_the_next() {
    let (_desk, editor) = chain("");
    for x in [15, 25] {
        editor.act(json!({ "do": "add_point", "clip": 1, "frame": 0, "side": 0, "at": [x, 25] }));
    }
    editor.act(json!({ "do": "join_points", "clip": 1, "frame": 0, "side": 0, "names": ["p1", "p2"] }));
    assert_eq!(editor.state()["film"]["warnings"], json!([]));
}

#[test]
fn a_region_whose_points_are_no_longer_found_stops_nothing() {
    let (_desk, editor) = chain("");
    editor.status_once(|status| status["draft"] == false);
    let before = editor.frame(40);
    editor.set("clips.2.morph.regions.0.points", json!(["eye", "face_33"]));
    editor.status_once(|status| status["draft"] == false);
    mentions(&editor.state()["film"]["warnings"].to_string(), &["Region 1 leaves out", "face_33"]);
    assert!(editor.frame(40) == before);
}

#[test]
fn a_picture_that_changes_size_under_its_points_is_told_of() {
    let (desk, editor) = chain("");
    let warnings_at = |size| {
        desk.save("b.png", &waves(size));
        editor.ask("status");
        editor.state()["film"]["warnings"].to_string()
    };
    mentions(&warnings_at((80, 60)), &["“b” has changed from 40", "to 80"]);
    assert_eq!(warnings_at((40, 30)), "[]");
}
