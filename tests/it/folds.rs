//! Morphs that stay one-to-one, judged by warping a 16-bit ramp of coordinates.

use crate::morph::between;
use crate::support::*;
use image::{ImageBuffer, Rgb};

const SIZE: (u32, u32) = (600, 800);
type Points = Vec<(f64, f64)>;

/// For each frame, the position in the first picture that each pixel shows.
struct Ramp(ImageBuffer<Rgb<u16>, Vec<u16>>);

impl Ramp {
    fn at(&self, x: u32, y: u32) -> (f64, f64) {
        let [u, v, _] = self.0.get_pixel(x, y).0;
        (f64::from(u) / 80.0, f64::from(v) / 80.0)
    }

    /// The least area that a 2×2 square of pixels reads, and the longest step between neighbours.
    fn extremes(&self) -> (f64, f64) {
        let (mut area, mut step) = (f64::MAX, 0f64);
        for (x, y) in (0..SIZE.1 - 2).flat_map(|y| (0..SIZE.0 - 2).map(move |x| (x, y))) {
            let [a, b, c, d] = [(0, 0), (2, 0), (2, 2), (0, 2)].map(|(dx, dy)| self.at(x + dx, y + dy));
            area = area.min(((c.0 - a.0) * (d.1 - b.1) - (c.1 - a.1) * (d.0 - b.0)) / 8.0);
            step = step.max((b.0 - a.0).hypot(b.1 - a.1).max((d.0 - a.0).hypot(d.1 - a.1)) / 2.0);
        }
        (area, step)
    }

    /// The most that any 2×2 square of pixels is shortened or lengthened, in any direction.
    fn squeeze(&self) -> f64 {
        let at_square = |(x, y)| {
            let [p, q, r, s] = [(0, 0), (2, 0), (2, 2), (0, 2)].map(|(dx, dy)| self.at(x + dx, y + dy));
            // From the diagonals, which stay sound where the square straddles an edge of the mesh.
            let diagonals = [(p, r), (q, s)].map(|(from, to)| (to.0 - from.0, to.1 - from.1));
            let [(a, c), (b, d)] = diagonals.map(|(u, v)| (u / 8f64.sqrt(), v / 8f64.sqrt()));
            // The singular values are the sum and the difference of the map's turning and mirroring parts.
            let [turning, mirroring] = [(a + d, c - b), (a - d, c + b)].map(|(u, v)| (u * u + v * v).sqrt() / 2.0);
            (turning + mirroring).max(1.0 / (turning - mirroring).max(0.0))
        };
        let squares = (0..SIZE.1 - 2).step_by(2).flat_map(|y| (0..SIZE.0 - 2).step_by(2).map(move |x| (x, y)));
        squares.map(at_square).fold(1.0, f64::max)
    }

    fn miss(&self, (x, y): (f64, f64), expected: (f64, f64)) -> f64 {
        let found = self.at(x.round() as u32, y.round() as u32);
        (found.0 - expected.0).hypot(found.1 - expected.1)
    }
}

fn ramps(from: &[(f64, f64)], to: &[(f64, f64)], flags: &str) -> (Vec<Ramp>, String) {
    let desk = Desk::new();
    ImageBuffer::from_fn(SIZE.0, SIZE.1, |x, y| Rgb([x as u16 * 80, y as u16 * 80, 0]))
        .save(desk.path("ramp.tif"))
        .unwrap();
    desk.points("a.txt", from);
    desk.points("b.txt", to);
    let plain = "--set output.sampler=bilinear --set output.antialias=false";
    let said = stderr(&desk.run(&format!(
        "morph ramp.tif ramp.tif --points a.txt b.txt --frames 5 --blend 0 {plain} {flags} -o f_%d.tif"
    )));
    ((0..5).map(|frame| Ramp(image::open(desk.path(format!("f_{frame}.tif"))).unwrap().into_rgb16())).collect(), said)
}

fn exact_ring(count: u8, radius: f64, degrees: f64) -> Points {
    let place = |index: u8| (f64::from(index) * 360.0 / f64::from(count) + degrees).to_radians().sin_cos();
    (0..count).map(place).map(|(sin, cos)| (300.0 + radius * cos, 400.0 + radius * sin)).collect()
}

/// Six points at multiples of four, so that they lie on whole pixels in all five frames.
fn ring(radius: f64, degrees: f64) -> Points {
    let rounded = |value: f64| (value / 4.0).round() * 4.0;
    exact_ring(6, radius, degrees).into_iter().map(|(x, y)| (rounded(x), rounded(y))).collect()
}

/// A ring of points that turns inside a fixed one.
struct Twist {
    count: u8,
    inner: f64,
    outer: f64,
}

impl Twist {
    fn ramps(&self, degrees: f64, flags: &str) -> (Vec<Ramp>, String) {
        let rings = |turn| [exact_ring(self.count, self.inner, turn), exact_ring(self.count, self.outer, 0.0)].concat();
        ramps(&rings(0.0), &rings(degrees), flags)
    }

    /// The squeeze of a twist that is spread evenly between the rings, or of the inner ring half way, which shrinks
    /// because its points go straight.
    fn even_squeeze(&self, degrees: f64) -> f64 {
        let radians = degrees.abs().to_radians();
        let shear = self.outer * radians / (self.outer - self.inner);
        (shear / 2.0 + (shear / 2.0).hypot(1.0)).max(1.0 / (radians / 2.0).cos())
    }

    /// Side a turns one way and side b the other.
    #[track_caller]
    fn assert_spread_out(&self, method: &str, angles: &[f64]) {
        // Corners and straight edges cost something, but a triangle that collapses costs far more.
        const ALLOWANCE: f64 = 3.0;
        for (degrees, side) in angles.iter().flat_map(|degrees| [(*degrees, "a"), (-degrees, "b")]) {
            let (frames, said) = self.ramps(degrees, &format!("--method {method} --side {side}"));
            let squeeze = frames.iter().map(Ramp::squeeze).fold(1.0, f64::max);
            let bound = ALLOWANCE * self.even_squeeze(degrees);
            assert!(squeeze < bound && said.is_empty(), "{degrees}°, side {side}: {squeeze} against {bound}. {said}");
        }
    }
}

#[track_caller]
fn assert_one_to_one(from: &[(f64, f64)], to: &[(f64, f64)]) {
    for method in ["triangles", "thin_plate"] {
        let (frames, said) = ramps(from, to, &format!("--method {method}"));
        assert_eq!(said, "");
        for (index, frame) in frames.iter().enumerate() {
            let (area, step) = frame.extremes();
            assert!(area > 0.0 && step < 12.0, "{method}, frame {index}: area {area}, step {step}");
            for (from, to) in from.iter().zip(to) {
                assert!(frame.miss(between(*from, *to, index as f64 / 4.0), *from) < 0.05, "{method}, frame {index}");
            }
            assert!(frame.miss((0.0, 300.0), (0.0, 300.0)) < 1.0, "the border stays put");
        }
    }
}

#[test]
fn a_ring_that_turns_inside_a_fixed_one() {
    assert_one_to_one(&[ring(110.0, 0.0), ring(230.0, 0.0)].concat(), &[ring(110.0, 95.0), ring(230.0, 0.0)].concat());
}

const SIX_IN_SIX: Twist = Twist { count: 6, inner: 110.0, outer: 230.0 };

#[test]
fn no_angle_of_twist_tears_triangles() {
    SIX_IN_SIX.assert_spread_out("triangles", &[-170.0, -130.0, -93.0, 60.0, 80.0, 90.0, 95.0, 110.0, 150.0]);
}

#[test]
fn no_angle_of_twist_tears_a_thin_plate() {
    SIX_IN_SIX.assert_spread_out("thin_plate", &[-160.0, -120.0, 95.0, 140.0, 150.0]);
}

#[test]
fn other_rings_do_not_tear_either() {
    Twist { count: 8, inner: 110.0, outer: 230.0 }.assert_spread_out("triangles", &[85.0]);
    Twist { count: 5, inner: 40.0, outer: 90.0 }.assert_spread_out("triangles", &[100.0, 150.0]);
    Twist { count: 12, inner: 150.0, outer: 230.0 }.assert_spread_out("triangles", &[95.0]);
}

#[test]
fn a_squeeze_that_cannot_be_spread_out_is_reported() {
    let (_, said) = Twist { count: 24, inner: 215.0, outer: 230.0 }.ramps(60.0, "");
    mentions(&said, &["warning", "folds or tears near"]);
}

#[test]
fn lips_whose_points_are_not_opposite_stay_straight() {
    let mouth = |gap: f64| vec![(200.0, 600.0), (260.0, 600.0), (340.0, 600.0), (400.0, 600.0), (300.0, 600.5 + gap)];
    let (frames, said) = ramps(&mouth(40.0), &mouth(0.0), "");
    assert_eq!(said, "");
    assert!(frames.iter().all(|frame| frame.miss((300.0, 600.0), (300.0, 600.0)) < 0.05));
}

#[test]
fn two_points_that_pass_each_other() {
    let fixed = [(300.0, 150.0), (300.0, 650.0)];
    assert_one_to_one(
        &[[(160.0, 335.0), (440.0, 465.0)], fixed].concat(),
        &[[(440.0, 335.0), (160.0, 465.0)], fixed].concat(),
    );
}

#[test]
fn closed_lips_do_not_upset_it() {
    let mouth =
        |gap: f64| vec![(240.0, 600.0), (300.0, 600.0 - gap), (300.0, 600.0 + gap), (360.0, 600.0), (300.0, 400.0)];
    for method in ["triangles", "thin_plate"] {
        let (frames, said) = ramps(&mouth(0.0), &mouth(16.0), &format!("--method {method}"));
        assert!(
            said.is_empty() && frames.iter().all(|frame| frame.extremes().0 > -0.02 && frame.extremes().1 < 3.0),
            "{method}: {said}"
        );
    }
}

#[test]
fn a_swapped_pair_is_named_and_still_renders() {
    let (_, said) = ramps(
        &[(200.0, 300.0), (400.0, 300.0), (300.0, 600.0)],
        &[(400.0, 300.0), (200.0, 300.0), (300.0, 600.0)],
        "--fps 1",
    );
    mentions(&said, &["warning", "`0` and `1` at 2.00 s"]);
}

#[test]
fn a_thin_plate_has_no_kinks() {
    let (from, to) = ([(300.0, 400.0)], [(380.0, 440.0)]);
    let sharpest = |method: &str| {
        let frame = &ramps(&from, &to, &format!("--method {method}")).0[4];
        let bend = |x: u32| (frame.at(x - 10, 440).0 - 2.0 * frame.at(x, 440).0 + frame.at(x + 10, 440).0).abs();
        (100..500).map(bend).fold(0.0, f64::max)
    };
    assert!(sharpest("triangles") > 4.0 && sharpest("thin_plate") < 1.5);
}

#[test]
fn rigid_motion_turns_without_shrinking() {
    let triangle = |degrees: f64| {
        [0.0, 120.0, 240.0].map(|corner| crate::effects::turn_back((300.0, 400.0), (420.0, 400.0), -corner - degrees))
    };
    let (frames, said) = ramps(&triangle(0.0), &triangle(120.0), "--motion rigid");
    assert_eq!(said, "");
    assert!(triangle(60.0).into_iter().zip(triangle(0.0)).all(|(there, from)| frames[2].miss(there, from) < 1.0));
    assert!(
        frames[2].miss((300.0, 400.0), (300.0, 400.0)) < 1.0 && frames.iter().all(|frame| frame.extremes().0 > 0.0)
    );
}

#[test]
fn shape_may_leave_its_range() {
    let (frames, _) = ramps(&[(300.0, 400.0)], &[(340.0, 420.0)], "--shape -0.5..1.5");
    assert!(
        frames[0].miss((280.0, 390.0), (300.0, 400.0)) < 0.05 && frames[4].miss((360.0, 430.0), (300.0, 400.0)) < 0.05
    );
}

/// A bar of 60×360 px with points at its corners, turned by 120°.
fn turning_bar(flags: &str) -> Vec<Ramp> {
    let bar = |degrees: f64| {
        let corners = [(270.0, 220.0), (330.0, 220.0), (330.0, 580.0), (270.0, 580.0)];
        corners.map(|corner| crate::effects::turn_back((300.0, 400.0), corner, -degrees))
    };
    let (frames, said) = ramps(&bar(0.0), &bar(120.0), &format!("--motion rigid {flags}"));
    assert_eq!(said, "");
    frames
}

#[test]
fn what_turns_stays_straight_between_its_points() {
    for method in ["triangles", "thin_plate"] {
        let middle = &turning_bar(&format!("--method {method}"))[2];
        for y in [250.0, 310.0, 490.0] {
            assert!(
                middle.miss(crate::effects::turn_back((300.0, 400.0), (300.0, y), -60.0), (300.0, y)) < 1.5,
                "{method}"
            );
        }
    }
}

#[test]
fn an_outline_that_turns_does_not_fold_against_the_border() {
    let sides = (0..4).flat_map(|side| {
        ["ramp", "ramp_2"].map(|name| format!("--set sources.{name}.curves.c{side}={side},{} ", (side + 1) % 4))
    });
    for frame in turning_bar(&sides.collect::<String>()) {
        let (area, step) = frame.extremes();
        assert!(area > 0.0 && step < 12.0, "area {area}, step {step}");
    }
}
