//! Bulge, rings, turbulence, kaleidoscope and push against their formulas, and effects as transitions.

use crate::effects::{CENTER, SIZE, applied, matches_formula, turn_back};
use crate::support::*;
use std::f64::consts::{PI, TAU};

/// Reads at the distance from the centre that `distance` gives for a place's own.
fn radial(distance: impl Fn(f64) -> f64) -> impl Fn(f64, f64) -> (f64, f64) {
    move |x, y| {
        let r = (x - CENTER.0).hypot(y - CENTER.1);
        (CENTER.0 + (x - CENTER.0) * distance(r) / r, CENTER.1 + (y - CENTER.1) * distance(r) / r)
    }
}

/// How far right and down of itself each pixel reads, in each frame.
fn displacements(effect: &str, frames: u32) -> Vec<Vec<[f64; 2]>> {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    desk.run(&format!("apply in.png --fps 10 --duration {frames}f -e '{effect} edge=transparent' --stmap -o %d.exr"));
    let of_frame = |frame: u32| {
        let map = image::open(desk.path(format!("{frame}.exr"))).unwrap().into_rgb32f();
        let moved = |(x, y, pixel): (u32, u32, &image::Rgb<f32>)| {
            [f64::from(pixel[0]) * 200.0 - 0.5 - f64::from(x), (1.0 - f64::from(pixel[1])) * 150.0 - 0.5 - f64::from(y)]
        };
        map.enumerate_pixels().map(moved).collect()
    };
    (0..frames).map(of_frame).collect()
}

fn apart(first: &[[f64; 2]], second: &[[f64; 2]]) -> f64 {
    let squares = first.iter().zip(second).map(|(a, b)| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2));
    (squares.sum::<f64>() / first.len() as f64).sqrt()
}

#[test]
fn bulge_swells_and_pinches_by_its_formula() {
    for amount in [1.0, -1.2] {
        let distance = |r: f64| r * (-amount * (1.0 - (r / 70.0).powi(2)).max(0.0).powi(3)).exp2();
        matches_formula(&format!("bulge radius=70 amount={amount}"), radial(distance));
    }
}

#[test]
fn rings_spread_and_fade_by_their_formula() {
    // Waves of 8 pixels would pass for none at the places where smooth maps are sampled.
    for (wavelength, amplitude) in [(30.0, 8.0), (8.0, 2.0)] {
        let distance = |r: f64| {
            let behind = ((90.0 - r) / (2.5 * wavelength)).clamp(0.0, 1.0);
            let calm = r * r / (r * r + wavelength * wavelength / 16.0);
            r + amplitude / 2.0 * (4.0 * behind * (1.0 - behind)).powi(2) * (TAU * 2.5 * behind).sin() * calm
        };
        let effect =
            format!("rings start=-1.5 speed=60 fade=1.5 count=2.5 wavelength={wavelength} amplitude={amplitude}");
        matches_formula(&effect, radial(distance));
    }
    let frames = applied("--fps 2 -e 'rings start=0.5'", 3);
    assert_eq!(frames.iter().map(|frame| *frame == waves(SIZE)).collect::<Vec<_>>(), [true, true, false]);
}

#[test]
fn a_kaleidoscope_mirrors_one_wedge() {
    matches_formula("kaleidoscope segments=5 angle=70 rotate=15", |x, y| {
        let (dx, dy) = (x - CENTER.0, y - CENTER.1);
        let within = ((dx.atan2(-dy).to_degrees() - 15.0 + 36.0).rem_euclid(72.0) - 36.0).abs();
        turn_back(CENTER, (CENTER.0, CENTER.1 - dx.hypot(dy)), -70.0 - within)
    });
}

#[test]
fn turbulence_has_its_amplitude_evolves_loops_and_drifts() {
    let frames = displacements("turbulence amplitude=3,0 size=24 loop=0.6 speed=2 drift=7,-3 seed=4", 7);
    assert_near(&[apart(&frames[0], &vec![[0.0; 2]; frames[0].len()])], &[3.0], 0.3);
    assert!(frames[0].iter().all(|[_, down]| down.abs() < 1e-3));
    assert!(apart(&frames[0], &frames[6]) < 1e-3 && apart(&frames[0], &frames[3]) > 1.5);
    assert!(apart(&frames[0], &displacements("turbulence amplitude=3,0 size=24 seed=5", 1)[0]) > 3.0);

    let drifting = displacements("turbulence amplitude=3 size=80 speed=0 drift=0,50", 2);
    assert!(apart(&drifting[0], &drifting[1][5 * 200..]) < 0.05 && apart(&drifting[0], &drifting[1]) > 1.0);
}

#[test]
fn push_lands_each_point_holds_the_rest_and_does_not_fold() {
    let moves = &displacements("push from=60,75;75,40;20,20 to=105,85;75,40;12,25 radius=50", 1)[0];
    let at = |x: usize, y: usize| moves[200 * y + x];
    assert_near(&[at(105, 85), at(75, 40), at(12, 25)].concat(), &[-45.0, -10.0, 0.0, 0.0, 8.0, -5.0], 0.1);
    for (x, y) in (0..149).flat_map(|y| (0..199).map(move |x| (x, y))) {
        let ([across, down], [right, below]) = (at(x, y), [at(x + 1, y), at(x, y + 1)]);
        let area = (1.0 + right[0] - across) * (1.0 + below[1] - down) - (right[1] - down) * (below[0] - across);
        assert!(area > 0.0, "it folds at {x}, {y}");
        assert!(across.hypot(down) < 0.02 || !(x == 0 || y == 0 || x > 156), "{x}, {y} has moved");
    }
    matches_formula("push from=93.5,74.5 to=105.5,74.5 radius=60 amount=0.5", |x, y| {
        let r = ((x - CENTER.0).hypot(y - CENTER.1) / 60.0).min(1.0);
        (x - 6.0 * (1.0 - r).powi(4) * (4.0 * r + 1.0), y)
    });
}

#[test]
fn a_transition_swells_and_dies_away_over_a_dissolve_or_a_morph() {
    let (first, second) = (waves(SIZE), image::imageops::flip_horizontal(&waves(SIZE)));
    let desk =
        crate::morph::pair([&first, &second], [&[(80.0, 60.0), (150.0, 100.0)], &[(100.0, 70.0), (150.0, 110.0)]]);
    desk.save("c.png", &first);
    desk.save("d.png", &second);
    for (inputs, effect, at_strength) in [
        (
            "c.png d.png --no-auto",
            "twirl angle=200",
            (|part| format!("twirl angle={}", 200.0 * part)) as fn(f64) -> String,
        ),
        ("a.png b.png", "twirl", |part| format!("twirl angle={}", 90.0 * part)),
        ("a.png b.png", "color contrast=0.2", |part| format!("color contrast={}", 1.0 - 0.8 * part)),
        ("a.png b.png", "expression x=x/2", |part| format!("expression x=x-{part}*x/2")),
    ] {
        let [plain, frames] = [String::new(), format!("-e '{effect}'")]
            .map(|flag| desk.frames(&format!("morph {inputs} --frames 7 {flag}"), SIZE));
        assert!(frames[0] == first && frames[6] == second, "{effect}");
        for index in 1..6 {
            desk.save("plain.png", &plain[index]);
            let strength = (PI * index as f64 / 6.0).sin().powi(2);
            let expected = desk.frames(&format!("apply plain.png --duration 1f -e '{}'", at_strength(strength)), SIZE);
            assert!(mean_error(&frames[index], &expected[0]) < 0.7, "{effect} on frame {index}");
        }
    }
    mentions(&desk.fails(2, "morph a.png b.png -e twril -o o.mp4"), &["did you mean `twirl`"]);
    mentions(&desk.fails(1, "morph a.png b.png -e stabilize -o o.mp4"), &["works on the video of one clip"]);
}
