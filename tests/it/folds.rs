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

fn ring(radius: f64, degrees: f64) -> Points {
    let place = |index: u8| (f64::from(index) * 60.0 + degrees).to_radians().sin_cos();
    // Multiples of four, so that the points lie on whole pixels in all five frames.
    (0..6)
        .map(place)
        .map(|(sin, cos)| (300.0 + (radius * cos / 4.0).round() * 4.0, 400.0 + (radius * sin / 4.0).round() * 4.0))
        .collect()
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
