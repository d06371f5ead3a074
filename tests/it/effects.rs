use crate::support::*;
use std::f64::consts::TAU;

pub const SIZE: (u32, u32) = (200, 150);
pub const CENTER: (f64, f64) = (99.5, 74.5);
const PLAIN: &str = "--set output.sampler=bilinear --set output.antialias=false";

pub fn applied(effects: &str, frames: u32) -> Vec<Frame> {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    desk.frames(&format!("apply in.png --duration {frames}f {PLAIN} {effects}"), SIZE)
}

/// Checks an effect against its formula, wherever that reads from well inside the picture.
#[track_caller]
pub fn matches_formula(effect: &str, formula: impl Fn(f64, f64) -> (f64, f64)) {
    let inside = |(x, y): &(f64, f64)| (0.0..199.0).contains(x) && (0.0..149.0).contains(y);
    let error = error_from_map(&applied(&format!("-e '{effect}'"), 1)[0], &waves(SIZE), |x, y| {
        Some(formula(x, y)).filter(inside)
    });
    assert!(error <= 2.0, "{effect} is off by {error}");
}

/// Turns a position about `center`, anticlockwise on screen.
pub fn turn_back(center: (f64, f64), (x, y): (f64, f64), degrees: f64) -> (f64, f64) {
    let (r, direction) =
        ((x - center.0).hypot(y - center.1), (y - center.1).atan2(x - center.0) - degrees.to_radians());
    (center.0 + r * direction.cos(), center.1 + r * direction.sin())
}

fn twirl(center: (f64, f64), radius: f64, angle: f64, (x, y): (f64, f64)) -> (f64, f64) {
    turn_back(center, (x, y), angle * (1.0 - (x - center.0).hypot(y - center.1) / radius).max(0.0))
}

fn ripple(phase: f64, (x, y): (f64, f64)) -> (f64, f64) {
    (x + 10.0 * (TAU * y / 120.0 + phase.to_radians()).sin(), y + 15.0 * (TAU * x / 250.0 + phase.to_radians()).sin())
}

#[test]
fn twirl_matches_its_formula() {
    matches_formula("twirl angle=270", |x, y| twirl(CENTER, 75.0, 270.0, (x, y)));
    matches_formula("twirl angle=-100 center=25%,60 radius=40%", |x, y| twirl((49.5, 60.0), 60.0, -100.0, (x, y)));
}

#[test]
fn ripple_matches_its_formula_and_clamps() {
    let frame = &applied("-e 'ripple phase=40'", 1)[0];
    assert!(
        error_from_map(frame, &waves(SIZE), |x, y| Some(ripple(40.0, (x, y))).map(|(x, y)| (x.max(0.0), y.max(0.0))))
            <= 2.0
    );
}

#[test]
fn transform_scales_then_rotates_then_moves() {
    matches_formula("transform scale=1.5,-0.8 rotate=30 translate=12,-10%", |x, y| {
        let (x, y) = turn_back(CENTER, (x - 12.0, y + 15.0), 30.0);
        (CENTER.0 + (x - CENTER.0) / 1.5, CENTER.1 + (y - CENTER.1) / -0.8)
    });
}

#[test]
fn effects_apply_in_order_and_follow_their_keys() {
    let frames = applied("-e 'twirl angle=0..200 radius=30..70 center=80,60..120,90' -e 'ripple phase=0..180'", 5);
    for (index, frame) in frames.iter().enumerate() {
        let t = index as f64 / 4.0;
        let map = |x: f64, y: f64| {
            let (x, y) = ripple(180.0 * t, (x, y));
            Some(twirl(
                (80.0 + 40.0 * t, 60.0 + 30.0 * t),
                30.0 + 40.0 * t,
                200.0 * t,
                (x.clamp(0.0, 199.0), y.clamp(0.0, 149.0)),
            ))
        };
        assert!(error_from_map(frame, &waves(SIZE), map) <= 2.0, "frame {index}");
    }
}

#[test]
fn edge_modes() {
    let source = waves(SIZE);
    let shifted = |edge: &str| applied(&format!("-e 'transform translate=30,0 edge={edge}'"), 1).remove(0);
    assert_eq!(shifted("clamp").get_pixel(10, 40), source.get_pixel(0, 40));
    assert_eq!(shifted("mirror").get_pixel(10, 40), source.get_pixel(19, 40));
    assert_eq!(shifted("wrap").get_pixel(10, 40), source.get_pixel(180, 40));
    assert_eq!(shifted("transparent").get_pixel(29, 40).0, [0, 0, 0, 255]);
}

#[test]
fn ten_turns_in_one_chain_return_the_picture() {
    let (desk, source) = (Desk::new(), noise(SIZE, 5));
    desk.save("in.png", &source);
    let frames = desk.frames(&format!("apply in.png --duration 1f {}", "-e 'transform rotate=36' ".repeat(10)), SIZE);
    assert!(worst(&frames[0], &source) <= 1);
}
