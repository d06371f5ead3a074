//! Where found points are kept, and what becomes of them when their picture is swapped.

use crate::automatic::scene;
use crate::support::*;

const SIZE: (u32, u32) = (240, 180);
pub const MORPH: &str = "sources = { a.path = 'a.png', b.path = 'b.png' }\n\
    clips = [{ source = 'a' }, { source = 'b', morph.duration = '3f' }]\n";
pub const VIDEO: &str = "clips = [{ source = 'v' }]\n[sources.v]\npath = 'v.mkv'\npoints.spot = ['50%', 90] # mine\n";

fn panned(by: f64) -> Frame {
    scene(1, |x, y| (x + by, y))
}

pub fn with_views() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &panned(0.0));
    desk.save("b.png", &panned(6.0));
    desk.project(MORPH);
    desk
}

/// The picture swings by 9 sin(i) pixels, times `sense`.
pub fn swing(desk: &Desk, sense: f64) {
    let frames: Vec<Frame> = (0..8).map(|index| panned(-sense * 9.0 * f64::from(index).sin())).collect();
    desk.encode(&frames, "10", "-c:v ffv1 v.mkv");
}

pub fn found_files(desk: &Desk) -> Vec<String> {
    desk.files().into_iter().filter(|name| name.ends_with(".found")).collect()
}

/// How far the middle frame is from the first picture panned by `by`, and what was said.
fn middle_error(desk: &Desk, by: f64) -> (f64, String) {
    let output = desk.run("render p.toml --at 1f -o - --format raw");
    let inner = |frame: &Frame| image::imageops::crop_imm(frame, 40, 20, 160, 140).to_image();
    (mean_error(&inner(&split(&output.stdout, SIZE)[0]), &inner(&panned(by))), stderr(&output))
}

#[test]
fn points_beside_a_project_give_the_same_film_and_leave_it_short() {
    let desk = with_views();
    desk.run("match p.toml");
    let (long, expected) = (desk.text("p.toml"), desk.frames("render p.toml", SIZE));
    assert!(long.contains("auto1_0") && found_files(&desk).is_empty());

    desk.run("match p.toml --beside");
    let (short, files) = (desk.text("p.toml"), found_files(&desk));
    assert!(files.len() == 1 && short.contains(&files[0]) && !short.contains("auto1_") && short.len() < 300, "{short}");
    assert!(desk.frames("render p.toml", SIZE) == expected);

    desk.run("match p.toml");
    assert!(desk.text("p.toml").contains("auto1_0") && found_files(&desk).is_empty());
    desk.run("match a.png b.png --save q.json --beside");
    assert!(desk.text("q.json").contains(&found_files(&desk)[0]));
    mentions(&desk.fails(2, "match a.png b.png --beside"), &["--save"]);
}

#[test]
fn a_file_of_found_points_stays_while_any_project_names_it() {
    let desk = with_views();
    desk.run("match p.toml --beside");
    desk.write("copy.toml", desk.text("p.toml"));
    let (first, expected) = (found_files(&desk), desk.frames("render copy.toml", SIZE));
    for place in [110, 108] {
        let corrected = format!(
            "a = {{ path = 'a.png', points.mine = [115, 90] }}, b = {{ path = 'b.png', points.mine = [{place}, 90] }}"
        );
        let text = desk.text("p.toml");
        let sources = text.lines().find(|line| line.starts_with("sources")).unwrap();
        desk.write("p.toml", text.replace(sources, &format!("sources = {{ {corrected} }}")));
        desk.run("match p.toml --beside");
        assert!(found_files(&desk).len() == 2 && !desk.text("p.toml").contains(&first[0]));
    }
    assert!(desk.frames("render copy.toml", SIZE) == expected);

    let whole = desk.text(&first[0]);
    for (text, cause) in
        [(&whole[..200], "damaged"), (&whole.replace("[[0,", "[[\"x\",")[..], "keys"), ("[]", "no file of")]
    {
        desk.write(&first[0], text);
        mentions(&desk.fails(1, "check copy.toml"), &[&first[0], cause, "copy.toml:"]);
    }
    std::fs::remove_file(desk.path(&first[0])).unwrap();
    mentions(&desk.fails(1, "check copy.toml"), &[&first[0], "copy it along"]);
}

#[test]
fn points_of_a_swapped_picture_are_found_again_with_a_note() {
    for flag in ["", "--beside"] {
        let desk = with_views();
        desk.run(&format!("match p.toml {flag}"));
        // With another gamma it is the same picture.
        let mut graded = panned(6.0);
        graded.iter_mut().for_each(|level| *level = (255.0 * (f64::from(*level) / 255.0).powi(2)) as u8);
        desk.save("b.png", &graded);
        assert_eq!(middle_error(&desk, 3.0).1, "");

        desk.save("b.png", &panned(-10.0));
        let (error, said) = middle_error(&desk, -5.0);
        mentions(&said, &["`b` is not the picture", "found again", "p.toml:"]);
        assert!(error < 1.0 && said.matches("warning").count() == 1, "{flag}: {error} {said}");

        let before = desk.text("p.toml");
        desk.run(&format!("match p.toml {flag}"));
        let (error, said) = middle_error(&desk, -5.0);
        assert!(error < 1.0 && said.is_empty() && desk.text("p.toml.bak") == before, "{flag}: {error} {said}");
        assert!(stderr(&desk.run("check p.toml.bak")).contains("found again"), "the backup is whole");

        // Without the signature the old points stay, and this is what they do.
        if flag.is_empty() {
            desk.write("p.toml", before.replace("matched_in", "tracked_in"));
            assert!(middle_error(&desk, -5.0).0 > 5.0);
        }
    }
}

#[test]
fn regions_and_curves_let_go_of_points_that_are_found_again() {
    let desk = with_views();
    desk.run("match p.toml --beside");
    let mut project: toml_edit::DocumentMut = desk.text("p.toml").parse().unwrap();
    let value = |text: &str| toml_edit::value(text.parse::<toml_edit::Value>().unwrap());
    project["clips"][1]["morph"]["regions"] = value("[{ points = ['auto1_0', 'auto1_1'], blend = 1 }]");
    for source in ["a", "b"] {
        project["sources"][source]["curves"] = value("{ c = ['auto1_2', 'auto1_3'] }");
    }
    desk.write("p.toml", project.to_string());
    desk.save("b.png", &panned(-10.0));
    assert!(middle_error(&desk, -5.0).0 < 1.0);
    desk.run("match p.toml --beside");
    assert!(!desk.text("p.toml").contains("auto1_") && middle_error(&desk, -5.0).0 < 1.0);
}

/// How far the mark of the one point is from `x + 9 sin(i) * sense` at worst.
fn track_error(desk: &Desk, x: f64, sense: f64) -> f64 {
    let error = |(index, frame): (u32, Frame)| {
        let marked = frame.enumerate_pixels().filter(|(.., pixel)| pixel.0 == [255, 214, 10, 255]);
        let xs: Vec<f64> = marked.map(|(x, ..)| x.into()).collect();
        (xs.iter().sum::<f64>() / xs.len() as f64 - x - sense * 9.0 * f64::from(index).sin()).abs()
    };
    (0..).zip(desk.frames("render p.toml --show points", SIZE)).map(error).max_by(f64::total_cmp).unwrap()
}

#[test]
fn a_track_beside_a_project_leaves_the_users_key_as_it_was_typed() {
    let desk = Desk::new();
    swing(&desk, 1.0);
    desk.project(VIDEO);
    desk.run("track p.toml v --beside");
    assert!(desk.text("p.toml").ends_with(&VIDEO[VIDEO.find("[sources").unwrap()..]), "{}", desk.text("p.toml"));
    assert!(track_error(&desk, 119.5, 1.0) < 0.8);

    desk.write("p.toml", desk.text("p.toml").replace("'50%'", "80"));
    desk.run("track p.toml v --beside");
    assert!(track_error(&desk, 80.0, 1.0) < 0.8 && found_files(&desk).len() == 1);

    swing(&desk, -1.0);
    mentions(&stderr(&desk.run("check p.toml")), &["`v` is not the picture", "warpline track"]);
    assert!(track_error(&desk, 80.0, 0.0) < 0.8, "the old track is left out");
    desk.run("track p.toml v --beside");
    assert!(track_error(&desk, 80.0, -1.0) < 0.8 && stderr(&desk.run("check p.toml")).is_empty());

    desk.write("p.toml", desk.text("p.toml").replace("spot", "dot"));
    mentions(&stderr(&desk.run("check p.toml")), &["no longer has: spot"]);
    desk.run("track p.toml v");
    assert!(track_error(&desk, 80.0, -1.0) < 0.8 && !desk.text("p.toml").contains("found"));
}

#[test]
fn a_name_that_only_starts_like_a_found_one_is_the_users() {
    let desk = with_views();
    let points = |name: &str| {
        format!("--set sources.a.points.{name}=5,5 --set sources.a.points.p=9,9 --set sources.b.points.p=9,9")
    };
    mentions(&stderr(&desk.run(&format!("check p.toml {}", points("automobile")))), &["automobile"]);
    assert_eq!(stderr(&desk.run(&format!("check p.toml {}", points("auto1_7")))), "");
    let region = "--set 'clips.1.morph.regions=[{points=[\"automobile\"]}]'";
    mentions(&desk.fails(1, &format!("check p.toml {region}")), &["no point `automobile`"]);
}
