//! Positions that are the names of points, and lengths that go by a face.

use crate::automatic::portrait;
use crate::support::*;

const SIZE: (u32, u32) = (200, 150);
/// A half turn about a place 5 px to the right of the dot, which moves the dot by 10 px.
const HALF_TURN: &str = "{ type = 'transform', rotate = 180, center = { point = 'dot', offset = [5, 0] } }";
const SOURCES: &str = "sources.mark.path = 'mark.png'
    sources.v = { path = 'v.mkv', points.dot = [{ at = 0, value = [60, 50] }, { at = 1.1, value = [126, 94] }] }";

fn dot_at(frame: u32) -> (f64, f64) {
    (60.0 + 6.0 * f64::from(frame), 50.0 + 4.0 * f64::from(frame))
}

fn with_a_moving_dot() -> Desk {
    let desk = Desk::new();
    desk.encode(&(0..12).map(|frame| dots(SIZE, &[dot_at(frame)])).collect::<Vec<_>>(), "10", "-c:v ffv1 v.mkv");
    desk.save("mark.png", &dots((21, 21), &[(10.0, 10.0)]));
    desk
}

/// The middle of a frame's light.
fn centroid(frame: &Frame) -> [f64; 2] {
    let light = |weight: &dyn Fn(u32, u32) -> u32| {
        frame.enumerate_pixels().map(|(x, y, pixel)| f64::from(weight(x, y)) * f64::from(pixel[1]).powi(2)).sum::<f64>()
    };
    [light(&|x, _| x), light(&|_, y| y)].map(|sum| sum / light(&|_, _| 1))
}

#[test]
fn a_point_is_followed_through_time_framing_and_earlier_effects() {
    let desk = with_a_moving_dot();
    for (clip, before, canvas) in [
        ("trim = 0.3, speed = 0.4", "", ""),
        ("duration = 1, speed = [{ at = 0, value = 0.2 }, { at = 1, value = 1.5 }], between = 'blend'", "", ""),
        ("trim = 0.8, loop = true, duration = 1", "", ""),
        (
            "fit = 'cover', framing = { rotate = 25, zoom = [{ at = 0, value = 0.8 }, { at = 1, value = 1.2 }], crop = 10 }",
            "",
            "",
        ),
        ("fit = 'contain'", "", "--canvas 150x300"),
        ("trim = 0", "{ type = 'twirl', angle = 200, radius = 140 }, { type = 'transform', scale = [-1, 1] },", ""),
    ] {
        let size = if canvas.is_empty() { SIZE } else { (150, 300) };
        let [plain, turned] = ["", HALF_TURN].map(|last| {
            desk.project(&format!("{SOURCES}\nclips = [{{ source = 'v', {clip}, effects = [{before} {last}] }}]"));
            desk.frames(&format!("render p.toml {canvas}"), size)
        });
        for (plain, turned) in plain.iter().zip(&turned) {
            let [x, y] = centroid(plain);
            // The light of two frames that are dissolved has its middle a little nearer the brighter.
            assert_near(&centroid(turned), &[x + 10.0, y], if clip.contains("blend") { 2.5 } else { 0.3 });
        }
    }
}

#[test]
fn another_clip_and_the_film_follow_a_point_through_its_morph_and_effects() {
    let desk = with_a_moving_dot();
    desk.save("still.png", &dots(SIZE, &[(150.0, 40.0)]));
    let film = |opacity: u8, more: &str| {
        let own = format!("opacity = {opacity}, effects = [{{ type = 'transform', rotate = 10 }}]");
        let second = format!("{{ source = 'still', {own}, morph = {{ duration = 0.8, effect = 'twirl' }} }}");
        let sources = format!("{SOURCES}\nsources.still = {{ path = 'still.png', points.dot = [150, 40] }}");
        desk.render(&format!("{sources}\nclips = [{{ source = 'v', {own} }}, {second}, {more}"), SIZE)
    };
    let attached = film(0, "{ source = 'mark', layer = 1, duration = 'rest', fit = 'none', framing.move = 'v.dot' }]");
    let turned = film(1, &format!("]\neffects = [{HALF_TURN}]"));
    for ((plain, attached), turned) in film(1, "]").iter().zip(&attached).zip(&turned) {
        let [x, y] = centroid(plain);
        assert_near(&[centroid(attached), centroid(turned)].concat(), &[x, y, x + 10.0, y], 0.5);
    }
}

#[test]
fn keys_lead_from_a_point_to_a_place_and_a_lost_point_holds() {
    let desk = with_a_moving_dot();
    let marked = |sources: &str, center: &str| {
        let effect =
            format!("{{ type = 'color', contrast = 0, mask = {{ center = {center}, radius = 4, feather = 0 }} }}");
        let mark = format!("{{ source = 'black', layer = 1, effects = [{effect}] }}");
        desk.render(&format!("{sources}\nsources.black.color = 'black'\nclips = [{{ source = 'v' }}, {mark}]"), SIZE)
    };
    let led = marked(SOURCES, "[{ at = 0, value = 'v.dot' }, { at = 1, value = [20, 130] }]");
    assert_near(&centroid(&led[5]), &[(dot_at(5).0 + 20.0) / 2.0, (dot_at(5).1 + 130.0) / 2.0], 0.1);

    let held = marked(&SOURCES.replace("path = 'v.mkv',", "path = 'v.mkv', lost.dot = [[0.4, 0.7]],"), "'v.dot'");
    for (frame, seen) in [(3, 3), (4, 3), (6, 3), (7, 7)] {
        assert_near(&centroid(&held[frame]), &<[f64; 2]>::from(dot_at(seen)), 0.1);
    }
    mentions(&stderr(&desk.run("check p.toml")), &["`dot` is lost in `v` from 0.40 s to 0.70 s"]);
}

#[test]
fn a_face_is_found_tracked_measured_and_held() {
    let (desk, size) = (Desk::new(), (480, 320));
    let face =
        |frame: u32| ((150.0 + 9.0 * f64::from(frame), 150.0 + 12.0 * f64::from(frame % 2)), 50.0 + f64::from(frame));
    let frame = |index: u32| {
        if (10..13).contains(&index) { portrait(&[]) } else { portrait(&[(face(index).0, face(index).1, 0.0)]) }
    };
    desk.encode(&(0..18).map(frame).collect::<Vec<_>>(), "20", "-c:v ffv1 v.mkv");
    let effect = "{ type = 'color', contrast = 0, mask = { center = 'v.left_eye', radius = '0.2face', feather = 0 } }";
    let clips =
        format!("clips = [{{ source = 'v', trim = 0.1 }}, {{ source = 'black', layer = 1, effects = [{effect}] }}]");
    desk.project(&format!("sources = {{ v.path = 'v.mkv', black.color = 'black' }}\n{clips}"));
    let output = desk.run("render p.toml -o - --format raw");
    mentions(&stderr(&output), &["the face is lost in `v` from 0.50 s to 0.65 s"]);
    let frames = split(&output.stdout, size);
    for (index, frame) in (2..).zip(&frames) {
        let ((x, y), half_width) = face(if (10..13).contains(&index) { 9 } else { index });
        assert_near(&centroid(frame), &[x - 0.42 * half_width, y - 0.2 * half_width], 2.5);
        let [left, _, right, _] = bounds_of(frame, |pixel| pixel[1] > 64);
        assert_near(&[f64::from(right + 1 - left) / half_width], &[0.8], 0.12);
    }
    let mut alone = desk.command("render p.toml --range 12..14 --threads 1 -o - --format raw");
    assert!(split(&succeeded(alone.env("WARPLINE_CACHE", "off").output().unwrap()).stdout, size) == frames[12..14]);
    // What is kept needs no models.
    let kept =
        desk.command("render p.toml -o - --format raw").env("WARPLINE_MODELS", desk.path("none")).output().unwrap();
    assert!(succeeded(kept).stdout == output.stdout);
}

#[test]
fn a_face_that_comes_back_is_found_at_once_and_the_film_passes_over_a_clip_without_one() {
    let (desk, size) = (Desk::new(), (480, 320));
    let (face, empty) = (portrait(&[((200.0, 150.0), 60.0, 0.0)]), portrait(&[]));
    desk.encode(&[vec![empty.clone(); 9], vec![face; 5]].concat(), "10", "-c:v ffv1 v.mkv");
    desk.save("wall.png", &empty);
    let effects = "effects = [{ type = 'color', contrast = 0, mask = { shape = 'face', invert = true } }]";
    desk.project(&format!("{effects}\nsources = {{ v.path = 'v.mkv', wall.path = 'wall.png' }}\nclips = [{{ source = 'v' }}, {{ source = 'wall' }}]"));
    let output = desk.run("render p.toml -o - --format raw");
    mentions(&stderr(&output), &["lost in `v` from 0.00 s to 0.90 s", "no face was found in `wall`, so"]);
    let frames = split(&output.stdout, size);
    assert!(frames[9][(5, 5)][2].abs_diff(128) <= 1 && frames[14] == empty);
}

#[test]
fn the_subject_is_followed() {
    let desk = Desk::new();
    desk.encode(
        &(0..6).map(|frame| crate::cutouts::photo(12.0 * f64::from(frame))).collect::<Vec<_>>(),
        "20",
        "-c:v ffv1 v.mkv",
    );
    desk.save("mark.png", &dots((21, 21), &[(10.0, 10.0)]));
    let mark = "{ source = 'mark', layer = 1, duration = 'rest', fit = 'none', framing.move = 'v.subject' }";
    let project = format!(
        "sources = {{ v.path = 'v.mkv', mark.path = 'mark.png' }}\nclips = [{{ source = 'v', opacity = 0 }}, {mark}]"
    );
    for (index, frame) in (0..).zip(desk.render(&project, (480, 360))) {
        assert_near(&centroid(&frame), &[220.0 + 12.0 * f64::from(index), 185.0], 5.0);
    }
}

#[test]
fn what_cannot_be_followed_is_explained() {
    let desk = with_a_moving_dot();
    let twirl = |source: &str, center: &str| {
        format!("{{ source = '{source}', effects = [{{ type = 'twirl', center = {center} }}] }}")
    };
    for (clips, said) in [
        (twirl("v", "'dto'"), &["no point named `dto`", "did you mean `dot`", "p.toml:4"][..]),
        (twirl("v", "'elbow'"), &["left_eye", "dot"]),
        (twirl("mark", "'dot'"), &["name its source too: \"v.dot\""]),
        (twirl("mark", "'v.dot'"), &["no clip shows `v`"]),
        (twirl("v", "{ point = 'dot', ofset = [1, 2] }"), &["did you mean `offset`"]),
        ("{ source = 'v', framing.move = 'dot' }".to_owned(), &["a point of its own"]),
        (twirl("v", "'nose'"), &["no face was found in `v` from 0.00 s to 1.10 s"]),
        (format!("{}, {}", twirl("v", "'mark.picture'"), twirl("mark", "'v.dot'")), &["in a ring"]),
    ] {
        desk.project(&format!("{SOURCES}\nclips = [{clips}]"));
        mentions(&desk.fails(1, "render p.toml -o o.mp4"), said);
    }
}
