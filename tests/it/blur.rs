//! Motion blur, against the mean of many sharp frames.

use crate::support::*;

const SIZE: (u32, u32) = (160, 96);
const PARTS: usize = 60;

/// Frame 2 of a film at 10 frames a second, with the shutter open for half of it, and the mean of that time.
fn blurred_and_mean(desk: &Desk, line: &str) -> [Frame; 2] {
    let blurred = desk.frames(&format!("{line} --fps 10 --shutter 180 --at 2f"), SIZE).remove(0);
    let (rate, middle) = (20 * PARTS / 2, 2 * PARTS);
    let parts =
        desk.frames(&format!("{line} --fps {rate} --range {}..{}", middle - PARTS / 4, middle + PARTS / 4 + 1), SIZE);
    // The ends count half, as in the trapezium rule.
    let weight =
        |index: usize| if index.is_multiple_of(parts.len() - 1) { 0.5 } else { 1.0 } / (parts.len() - 1) as f64;
    let mean = |x: f64, y: f64, channel: usize| {
        parts
            .iter()
            .enumerate()
            .map(|(index, part)| weight(index) * f64::from(part[(x as u32, y as u32)][channel]))
            .sum()
    };
    [blurred, paint(SIZE, |x, y| [0, 1, 2].map(|channel| mean(x, y, channel)))]
}

#[test]
fn a_pan_a_twirl_and_a_morph_are_the_mean_of_their_moments() {
    let desk = Desk::new();
    desk.save("a.png", &noise(SIZE, 1));
    desk.save("b.png", &noise(SIZE, 2));
    desk.points("a.txt", &[(50.0, 40.0), (90.0, 60.0)]);
    desk.points("b.txt", &[(75.0, 35.0), (115.0, 55.0)]);
    let keys = |from: &str, to: &str| format!("[{{ at = 0, value = {from} }}, {{ at = 0.4, value = {to} }}]");
    let applied = |effect: &str, key: &str, keys: String| {
        format!("apply a.png -e '{effect}' --set 'clips.0.effects.0.{key}={keys}'")
    };
    for (line, tolerance) in [
        (applied("transform", "translate", keys("[-60, 0]", "[100, 30]")), 1.0),
        (applied("transform edge=wrap", "translate", keys("[-60, 0]", "[60, 0]")), 1.5),
        (applied("transform scale=0.4", "rotate", keys("0", "150")), 1.5),
        (applied("twirl", "angle", keys("-100", "100")), 1.5),
        (
            format!(
                "morph a.png b.png --points a.txt b.txt --blend 0.5 --set 'clips.1.morph.shape={}'",
                keys("0", "1")
            ),
            2.0,
        ),
    ] {
        let [blurred, mean] = blurred_and_mean(&desk, &line);
        let sharp = desk.frames(&format!("{line} --fps 10 --at 2f"), SIZE).remove(0);
        let error = mean_error(&blurred, &mean);
        assert!(error < tolerance && error < mean_error(&sharp, &mean) / 3.0, "{line}: {error}");
    }
}

#[test]
fn a_fast_line_leaves_an_even_streak() {
    let desk = Desk::new();
    desk.save("line.png", &paint(SIZE, |x, _| [if x == 80.0 { 255.0 } else { 0.0 }; 3]));
    let line = "apply line.png -e 'transform translate=-40,0..40,0' --duration 3f --shutter 360 --at 1f";
    let streak = desk.frames(line, SIZE).remove(0);
    for x in 0..SIZE.0 {
        let level = f64::from(streak[(x, 40)][0]);
        assert!(x.abs_diff(80) > 17 || (level - 255.0 / 40.0).abs() < 2.0, "{level} at {x}");
        assert!(x.abs_diff(80) < 23 || level == 0.0, "{level} at {x}");
    }
}

#[test]
fn what_does_not_move_stays_as_it_is() {
    let desk = Desk::new();
    let picture = noise(SIZE, 1);
    desk.save("a.png", &picture);
    let frames = desk.frames("apply a.png -e 'twirl angle=0..400 radius=30' --duration 9f --shutter 360", SIZE);
    for frame in &frames {
        let is_far = |x: u32, y: u32| (f64::from(x) - 79.5).hypot(f64::from(y) - 47.5) > 31.0;
        assert!(frame.enumerate_pixels().all(|(x, y, pixel)| !is_far(x, y) || *pixel == picture[(x, y)]));
    }
    let line = "apply a.png -e 'twirl angle=0..400 radius=30' --duration 9f --shutter 360 --range 5..7 --threads 1";
    assert!(desk.frames(line, SIZE) == frames[5..7]);
    let [open, shut] =
        [180, 0].map(|shutter| desk.frames(&format!("apply a.png -e ripple --at 3f --shutter {shutter}"), SIZE));
    assert!(open == shut);
    mentions(&desk.fails(2, "apply a.png --shutter 900 -o o.png"), &["from 0 to 720"]);
}
