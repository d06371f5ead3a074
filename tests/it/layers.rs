//! Morphs in layers: subjects that move over backgrounds which rest.

use crate::between::mottled;
use crate::support::*;

pub const SIZE: (u32, u32) = (240, 180);
const RADIUS: f64 = 38.0;
const WARM: [f64; 3] = [190.0, 60.0, 0.0];
const PALE: [f64; 3] = [190.0, 190.0, 120.0];
const LEFT: (f64, f64) = (65.0, 90.0);
const RIGHT: (f64, f64) = (175.0, 90.0);

/// Blue and green, and far darker than any ball.
fn ground(seed: f64, x: f64, y: f64) -> [f64; 3] {
    let [_, green, blue] = mottled(seed, 2.0 * x, 2.0 * y);
    [20.0, 0.5 * green, 0.6 * blue]
}

fn from(center: (f64, f64), x: u32, y: u32) -> f64 {
    (f64::from(x) - center.0).hypot(f64::from(y) - center.1)
}

fn ball(seed: f64, colour: [f64; 3], center: (f64, f64)) -> Frame {
    paint(SIZE, |x, y| {
        let (cover, behind) = ((RADIUS + 0.5 - (x - center.0).hypot(y - center.1)).clamp(0.0, 1.0), ground(seed, x, y));
        let pattern = 0.25 * mottled(3.0, x - center.0, y - center.1)[0];
        [0, 1, 2].map(|channel| cover * (colour[channel] + pattern) + (1.0 - cover) * behind[channel])
    })
}

/// A warm ball on the left and a pale one on the right, each on its own ground.
pub fn balls() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &ball(1.0, WARM, LEFT));
    desk.save("b.png", &ball(5.0, PALE, RIGHT));
    desk
}

/// The area, and the x of the centre, of what is as red as a ball.
fn ball_in(frame: &Frame) -> (f64, f64) {
    let columns: Vec<f64> =
        frame.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 120).map(|(x, ..)| x.into()).collect();
    (columns.len() as f64, columns.iter().sum::<f64>() / columns.len() as f64)
}

/// The mean step in green to the next pixel, among those that are chosen.
fn roughness(frame: &Frame, is_chosen: impl Fn(u32, u32) -> bool) -> f64 {
    let chosen = frame.enumerate_pixels().filter(|(x, y, _)| is_chosen(*x, *y));
    let steps: Vec<f64> = chosen.map(|(x, y, pixel)| pixel[1].abs_diff(frame[(x + 1, y)][1]).into()).collect();
    steps.iter().sum::<f64>() / steps.len() as f64
}

#[test]
fn a_subject_moves_over_a_background_that_rests_and_leaves_texture_behind() {
    let desk = balls();
    let (first, line) = (desk.open("a.png"), "morph a.png b.png --frames 5");
    let [layered, sheet] =
        ["", "--layers false"].map(|flag| desk.frames(&format!("{line} --side a {flag}"), SIZE).remove(3));
    let center = (LEFT.0 + 0.75 * (RIGHT.0 - LEFT.0), LEFT.1);
    let changed = |frame: &Frame| {
        let away =
            frame.enumerate_pixels().filter(|(x, y, _)| from(LEFT, *x, *y).min(from(center, *x, *y)) > RADIUS + 12.0);
        away.filter(|(x, y, pixel)| **pixel != first[(*x, *y)]).count()
    };
    assert!(changed(&layered) == 0 && changed(&sheet) > 10_000, "{} {}", changed(&layered), changed(&sheet));

    let (area, x) = ball_in(&layered);
    assert!(
        (area / (std::f64::consts::PI * RADIUS * RADIUS) - 1.0).abs() < 0.06 && (x - center.0).abs() < 1.5,
        "{area} {x}"
    );
    let last = desk.frames(&format!("{line} --side a"), SIZE).remove(4);
    assert!(last.enumerate_pixels().all(|(x, y, pixel)| y > 25 || *pixel == first[(x, y)]));
    let is_uncovered = |x: u32, y: u32| from(LEFT, x, y) < RADIUS + 2.0;
    assert!(layered.enumerate_pixels().all(|(x, y, pixel)| !is_uncovered(x, y) || pixel[0] < 60));
    let truth = paint(SIZE, |x, y| ground(1.0, x, y));
    let ratio = roughness(&layered, is_uncovered) / roughness(&truth, is_uncovered);
    assert!((0.7..1.3).contains(&ratio), "{ratio}");
}

#[test]
fn the_ends_are_the_sources_and_nothing_pops_beside_them() {
    let desk = balls();
    let sources = ["a.png", "b.png"].map(|name| desk.open(name));
    for flags in ["", "--outline dissolve", "--set output.linear_light=true"] {
        let frame = |index: usize| {
            desk.frames(&format!("morph a.png b.png --frames 2001 --range {index}..{} {flags}", index + 1), SIZE)
                .remove(0)
        };
        assert_eq!([frame(0), frame(2000)], sources);
        // The ball moves by 0.055 px, across an edge of up to 220 levels.
        for (next, source) in [frame(1), frame(1999)].iter().zip(&sources) {
            assert!(mean_error(next, source) < 0.25 && worst(next, source) < 40, "{flags}: {}", worst(next, source));
        }
    }
}

#[test]
fn saved_points_keep_their_layers_and_any_range_or_threads_give_the_same_frames() {
    let desk = balls();
    let expected = desk.frames("morph a.png b.png --frames 5 --save p.toml", SIZE);
    mentions(&desk.text("p.toml"), &[r#"dissolve = "crisp""#]);
    assert_eq!(desk.frames("render p.toml --range 3..4 --threads 1", SIZE), expected[3..4]);
    desk.run("match p.toml");
    mentions(&desk.text("p.toml"), &["auto = false", r#"layers = "auto""#]);
    assert!(mean_error(&desk.frames("render p.toml", SIZE)[2], &expected[2]) < 0.05);
    // Points that are only printed are of use without layers.
    let pairs = crate::automatic::matches(&desk, "a.png b.png");
    let is_inside = |(x, y): (f64, f64)| (-1.5..241.0).contains(&x) && (-1.5..181.0).contains(&y);
    assert!(pairs.iter().all(|(_, a, b)| is_inside(*a) && is_inside(*b)) && pairs.iter().any(|(_, a, _)| a.0 > 235.0));
}

#[test]
fn given_points_have_layers_only_when_asked_and_stay_exact() {
    let desk = balls();
    for (name, (x, y)) in [("a", LEFT), ("b", RIGHT)] {
        desk.points(
            &format!("{name}.png.txt"),
            &[(x - 30.0, y - 30.0), (x + 30.0, y - 30.0), (x + 30.0, y + 30.0), (x - 30.0, y + 30.0)],
        );
    }
    let middle = |flags: &str| desk.frames(&format!("morph a.png b.png --frames 3 {flags}"), SIZE).remove(1);
    assert_eq!(middle(""), middle("--layers false --outline dissolve --dissolve plain"));
    let (layered, first, moved) =
        (middle("--layers true --side a"), desk.open("a.png"), ball(1.0, WARM, (120.0, 90.0)));
    for (x, y, pixel) in layered.enumerate_pixels() {
        assert!(from((120.0, 90.0), x, y) > 28.0 || *pixel == moved[(x, y)], "{x} {y}");
        assert!(y > 25 || *pixel == first[(x, y)], "{x} {y}");
    }
}

#[test]
fn views_of_one_scene_stay_one_sheet_and_a_picture_without_a_subject_is_named() {
    let desk = Desk::new();
    desk.save("a.png", &ball(1.0, WARM, LEFT));
    desk.save("b.png", &ball(1.0, WARM, (LEFT.0 + 3.0, LEFT.1)));
    assert_eq!(
        desk.frames("morph a.png b.png --frames 3", SIZE),
        desk.frames("morph a.png b.png --frames 3 --layers false", SIZE)
    );
    desk.save("blank.png", &flat(SIZE, [90; 3]));
    mentions(&stderr(&desk.run("morph a.png blank.png --layers true -o out.png")), &["`blank` has no clear subject"]);
    mentions(&desk.fails(2, "morph a.png b.png --layers yes -o out.png"), &["auto", "true", "false"]);
    mentions(&desk.fails(1, "morph a.png b.png --set clips.1.morph.outline=soild -o out.png"), &["solid"]);
}

#[test]
fn in_a_video_what_a_subject_uncovers_comes_from_other_frames_and_holds_still() {
    let desk = balls();
    let center = |frame: usize| (50.0 + 12.0 * frame as f64, 60.0);
    desk.encode(
        &(0..9).map(|frame| ball(1.0, WARM, center(frame))).collect::<Vec<_>>(),
        "10",
        "-c:v ffv1 -pix_fmt bgr0 a.mkv",
    );
    desk.save("b.png", &ball(5.0, PALE, (120.0, 138.0)));
    let frames = desk.frames("morph a.mkv b.png --frames 9 --layers true --shape 1 --blend 0", SIZE);
    let truth = paint(SIZE, |x, y| ground(1.0, x, y));
    for (index, frame) in frames.iter().enumerate() {
        let uncovered = frame.enumerate_pixels().filter(|(x, y, _)| from(center(index), *x, *y) < RADIUS && *y < 85);
        let errors: Vec<f64> = uncovered.map(|(x, y, pixel)| pixel[1].abs_diff(truth[(x, y)][1]).into()).collect();
        let error = errors.iter().sum::<f64>() / errors.len() as f64;
        // Texture that is made up would be about 19 levels off.
        assert!(error < 7.0 && (ball_in(frame).1 - 120.0).abs() < 2.5, "{index}: {error}, {:?}", ball_in(frame));
    }
}

#[test]
fn a_subject_that_the_border_cuts_is_not_drawn_out_to_it() {
    let desk = Desk::new();
    desk.save("a.png", &ball(1.0, WARM, (120.0, 25.0)));
    desk.save("b.png", &ball(5.0, PALE, (120.0, 100.0)));
    for flag in ["--layers true", "--layers false"] {
        let frame = desk.frames(&format!("morph a.png b.png --frames 3 {flag}"), SIZE).remove(1);
        // Half way, the top of a whole ball is at 24.5.
        let top = frame.enumerate_pixels().find(|(.., pixel)| pixel[0] > 70).unwrap().1;
        assert!((16..32).contains(&top), "{flag}: {top}");
    }
}
