//! Strokes, mirroring, and fetching the models.

use super::*;
use crate::models::{INSTALLED, models_without};
use crate::strokes::{SIZE, kept, still_life};

#[test]
fn a_stroke_on_trimmed_video_is_written_at_its_frame_and_shows_in_the_film() {
    let desk = Desk::new();
    desk.encode(&vec![still_life(0.0); 5], "10", "-c:v ffv1 -pix_fmt bgr0 v.mkv");
    desk.project(
        "sources.v = { path = 'v.mkv', cutout = true }\nclips = [{ source = 'v', trim = 0.2 }]\n\
        output.background = 'transparent'",
    );
    let editor = Editor::start(&desk, "p.toml");
    editor.act(json!({ "do": "paint", "clip": 0, "frame": 1, "keeps": true, "path": [[300.2, 140], [310, 190]] }));
    editor.act(json!({ "do": "paint", "clip": 0, "frame": 1, "keeps": false, "path": [[120, 150]] }));
    let strokes = json!([{ "keep": [[300, 140], [310, 190]], "at": 0.3 }, { "remove": [[120, 150]], "at": 0.3 }]);
    assert_eq!(editor.project()["sources"]["v"]["strokes"], strokes);
    let shown = |frame: u64| {
        editor.ask(&format!("state?frame={frame}"))["film"]["clips"][0]["strokes"].as_array().unwrap().len()
    };
    assert_eq!([0, 1].map(shown), [0, 2]);
    editor.status_once(|status| status["draft"] == false);
    assert_near(&kept(&split(&editor.frame(0), SIZE)[0], 0.0), &[0.0, 1.0, 0.0], 0.05);
    mentions(
        &editor.refusal(json!({ "do": "paint", "clip": 0, "frame": 0, "keeps": true, "path": [[-9, 0]] })),
        &["within"],
    );
}

#[test]
fn mirroring_takes_along_what_is_marked() {
    let desk = Desk::new();
    desk.save("a.png", &waves((101, 80)));
    desk.project(
        "clips = [{ source = 'a', duration = 1 }]\n[sources.a]\npath = 'a.png'\npoints.p = [10, 20]\n\
        points.q = [{ at = 0, value = ['25%', 5], ease = [0.1, 0, 1, 1] }, { at = 1, value = [40, 6] }]\n\
        strokes = [{ keep = [[1, 2], [3, 4]] }]\nsurfaces.s.corners = [[10, 11], [60, 12], [70, 53], [20, 54]]\n",
    );
    let editor = Editor::start(&desk, "p.toml");
    let source = || editor.project()["sources"]["a"].take();
    let before = source();
    editor.set("sources.a.mirror", true.into());
    assert_eq!(source()["strokes"], json!([{ "keep": [[99, 2], [97, 4]] }]));
    assert_eq!(source()["surfaces"]["s"]["corners"], json!([[40, 12], [90, 11], [80, 54], [30, 53]]));
    editor.save();
    mentions(&desk.text("p.toml"), &["p = [90, 20]", "[\"75%\", 5], ease = [0.1, 0, 1, 1]", "[60, 6]"]);
    editor.set("sources.a.mirror", Value::Null);
    assert_eq!(source(), before);
}

#[test]
fn missing_models_are_offered_and_the_morph_is_then_matched_anew() {
    let desk = Desk::new();
    let sample = |name: &str| repository().join("projects/cat-to-tiger").join(name);
    ["cat.png", "tiger.png"].iter().for_each(|name| desk.write(name, std::fs::read(sample(name)).unwrap()));
    let mut command = desk.command("edit --no-open cat.png tiger.png");
    command.env("WARPLINE_MODELS", models_without(&desk, &["dinov2-small.safetensors"]));
    command.env("WARPLINE_MODELS_FROM", &*INSTALLED);
    let editor = Editor::run(command);
    let offer = || {
        editor.status_once(|status| status["draft"] == false);
        let mut state = editor.state();
        json!([state["missingModels"].take(), state["film"]["wantsModels"].take()])
    };
    assert_eq!(offer(), json!([89, true]));
    editor.finish(json!({ "do": "fetch_models" }));
    assert_eq!(offer(), json!([null, false]));
}
