//! Planar tracking, on a drawn poster whose perspective is known, and pictures that are pinned by their own corners.

use crate::automatic::scene;
use crate::support::*;

const SIZE: (u32, u32) = (240, 180);
const FRAMES: u32 = 24;
const MARKED: u32 = 3;
/// On the poster.
const CORNERS: [(f64, f64); 4] = [(-60.0, -45.0), (60.0, -45.0), (60.0, 45.0), (-60.0, 45.0)];

/// From a frame to the poster.
fn to_poster(frame: u32) -> nalgebra::Matrix3<f64> {
    let t = f64::from(frame) / 8.0;
    let turned = nalgebra::Matrix3::new_rotation(0.2 * t.sin()) * nalgebra::Matrix3::new_scaling(1.0 + 0.1 * t.cos());
    let tilted = nalgebra::Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0015 * (0.7 * t).sin(), 0.001 * t.cos(), 1.0);
    tilted * turned * nalgebra::Matrix3::new_translation(&[-100.0 - 14.0 * t, -90.0 - 8.0 * (1.5 * t).sin()].into())
}

fn mapped(matrix: &nalgebra::Matrix3<f64>, (x, y): (f64, f64)) -> (f64, f64) {
    let at = matrix.transform_point(&[x, y].into());
    (at.x, at.y)
}

fn corners_in(frame: u32) -> [(f64, f64); 4] {
    CORNERS.map(|corner| mapped(&to_poster(frame).try_inverse().unwrap(), corner))
}

/// A bar passes in front of it, the light changes, and in the `hidden` frames nothing of it shows.
fn with_a_poster(hidden: std::ops::Range<u32>) -> (Desk, String) {
    let (desk, wall) = (Desk::new(), scene(7, |x, y| (x, y)));
    let frame = |index: u32| {
        let (to_poster, bar) = (to_poster(index), 290.0 - 13.0 * f64::from(index));
        let poster = scene(8, |x, y| mapped(&to_poster, (x, y)));
        paint(SIZE, |x, y| match mapped(&to_poster, (x, y)) {
            _ if (bar..bar + 35.0).contains(&x) => bilinear(&wall, x - bar, y),
            (u, v) if u.abs() < 60.0 && v.abs() < 45.0 && !hidden.contains(&index) => {
                bilinear(&poster, x, y).map(|level| level * (1.0 - 0.01 * f64::from(index)))
            }
            _ => bilinear(&wall, x, y),
        })
    };
    desk.encode(&(0..FRAMES).map(frame).collect::<Vec<_>>(), "10", "-c:v ffv1 v.mkv");
    (desk, corners_in(MARKED).map(|(x, y)| format!("{x},{y}")).join(";"))
}

/// The farthest that the pinned picture's corners are from the poster's, in each frame.
fn misses(desk: &Desk, corners: &str) -> (Vec<f64>, String) {
    desk.save("tall.png", &waves((30, 80)));
    let said = stderr(
        &desk.run(&format!("apply v.mkv --pin tall.png --corners {corners} --corners-at 0.3 --stmap -o %d.exr")),
    );
    let miss = |frame: u32| {
        let map = image::open(desk.path(format!("{frame}.exr"))).unwrap().into_rgb32f();
        let at_a_corner = |(x, y): (f64, f64)| {
            // The pixel a little inside each corner, since the map shows nothing outside.
            let (x, y) = mapped(&to_poster(frame).try_inverse().unwrap(), (0.96 * x, 0.96 * y));
            let ((u, v), read) =
                (mapped(&to_poster(frame), (x.round(), y.round())), map[(x.round() as u32, y.round() as u32)]);
            (120.0 * (f64::from(read[0]) - 0.5) - u).hypot(90.0 * (0.5 - f64::from(read[1])) - v)
        };
        CORNERS.map(at_a_corner).into_iter().fold(0.0, |most: f64, own| if own < most { most } else { own })
    };
    ((0..FRAMES).map(miss).collect(), said)
}

#[test]
fn a_pinned_picture_stays_within_half_a_pixel_while_something_passes() {
    let (desk, corners) = with_a_poster(0..0);
    let (misses, said) = misses(&desk, &corners);
    assert!(misses.iter().all(|miss| *miss < 0.5) && said.is_empty(), "{misses:.2?} {said}");
}

#[test]
fn a_hidden_surface_holds_and_is_found_again() {
    let (desk, corners) = with_a_poster(5..8);
    let (misses, said) = misses(&desk, &corners);
    mentions(&said, &["the surface `surface` is lost in `v` from 0.50 s to 0.80 s"]);
    assert!(misses[8..].iter().all(|miss| *miss < 0.5), "{misses:.2?}");
    assert!(desk.read("7.exr") == desk.read("4.exr"));
}

#[test]
fn a_picture_sits_by_its_own_corners_and_old_files_pin_the_canvas() {
    let desk = Desk::new();
    desk.save("tall.png", &flat((30, 90), [255; 3]));
    let pinned = |clip: &str, from: &str| {
        let effect = format!(
            "{{ type = 'corner_pin', corners = [[39.5, 29.5], [159.5, 29.5], [159.5, 119.5], [39.5, 119.5]] {from} }}"
        );
        let project = format!(
            "output.size = [240, 180]\nsources.a.path = 'tall.png'\nclips = [{{ source = 'a', {clip}, effects = [{effect}] }}]"
        );
        bounds_of(&desk.render(&project, SIZE)[0], |pixel| pixel[0] > 128)
    };
    for clip in [
        "fit = 'contain', fill = 'blur'",
        "fit = 'cover'",
        "framing = { crop = [5, 20, 0, 0], rotate = 30, zoom = 0.5 }",
    ] {
        assert_eq!(pinned(clip, ", from = 'picture'"), [40, 30, 159, 119], "{clip}");
    }
    assert_eq!(pinned("fit = 'cover'", ", from = 'picture', mapping = 'bilinear'"), [40, 30, 159, 119]);
    assert_eq!(pinned("fit = 'contain'", ""), [85, 30, 114, 119]);

    let (turned, stirred) = ("transform rotate=90 scale=0.5", "kaleidoscope");
    for before in [turned, stirred] {
        let line = format!(
            "apply tall.png --duration 1f -e '{before}' -e 'corner_pin from=picture corners=4.5,9.5;24.5,9.5;24.5,69.5;4.5,69.5'"
        );
        assert_eq!(bounds_of(&desk.frames(&line, (30, 90))[0], |pixel| pixel[0] > 128), [5, 10, 24, 69], "{before}");
    }
}

#[test]
fn a_surface_that_cannot_be_tracked_is_explained() {
    let desk = Desk::new();
    let frame =
        paint(
            SIZE,
            |x, y| if (x - 120.0).abs() < 60.0 && (y - 90.0).abs() < 50.0 { [90.0; 3] } else { [(x * y) % 200.0; 3] },
        );
    desk.encode(&vec![frame; 3], "10", "-c:v ffv1 v.mkv");
    desk.save("a.png", &waves((30, 30)));
    for (flags, said) in [
        ("--corners 60,40;180,40;180,140;60,140", "too little texture"),
        ("--corners 60,40;180,140;180,40;60,140", "crosses itself"),
        ("--corners 60,40;180,40;180,140", "a list of 4 positions"),
        ("--corners 0,0;180,40;180,140;60,140 --corners-at 9", "past the end"),
    ] {
        mentions(&desk.fails(1, &format!("apply v.mkv --pin a.png {flags} -o o.mp4")), &[said]);
    }
}
