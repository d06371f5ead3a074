//! Subjects that are cut out, against drawings whose mattes are known.

use crate::between::mottled;
use crate::support::*;

const SIZE: (u32, u32) = (480, 360);

/// A drawn apple's coverage and colour, `by` pixels to the right, with a spot of the wall's colour for an eye.
fn apple(by: f64, x: f64, y: f64) -> (f64, [f64; 3]) {
    let (across, down) = (x - 220.0 - by, y - 185.0);
    let radius = 105.0 + 9.0 * (3.0 * down.atan2(across)).sin();
    let shade = 1.0 - 0.3 * (across + 40.0).hypot(down + 40.0) / 150.0;
    let is_eye = (across - 25.0).hypot(down + 20.0) < 9.0;
    (
        (radius + 0.5 - across.hypot(down)).clamp(0.0, 1.0),
        if is_eye { wall(x, y) } else { [230.0 * shade, 50.0 * shade, 40.0] },
    )
}

fn wall(x: f64, y: f64) -> [f64; 3] {
    let texture = mottled(3.0, x / 2.0, y / 2.0);
    [60.0 + 0.15 * texture[0], 150.0 + 0.15 * texture[1], 170.0 + 0.15 * texture[2]]
}

pub fn photo(by: f64) -> Frame {
    paint(SIZE, |x, y| {
        let ((cover, own), wall) = (apple(by, x, y), wall(x, y));
        [0, 1, 2].map(|channel| cover * own[channel] + (1.0 - cover) * wall[channel])
    })
}

/// How far, in pixels, the outline is off on average.
fn outline_error(frame: &Frame, by: f64) -> f64 {
    let off = |(x, y, pixel): (u32, u32, &image::Rgba<u8>)| {
        (f64::from(pixel[3]) / 255.0 - apple(by, x.into(), y.into()).0).abs()
    };
    frame.enumerate_pixels().map(off).sum::<f64>() / (std::f64::consts::TAU * 105.0)
}

#[test]
fn a_subject_is_cut_along_its_edge_with_no_fringe_and_no_holes() {
    let desk = Desk::new();
    desk.save("a.png", &photo(0.0));
    desk.run("apply a.png --cutout -o cut.png --save p.toml");
    let cut = desk.open("cut.png");
    assert!(outline_error(&cut, 0.0) < 0.15, "{}", outline_error(&cut, 0.0));
    assert_eq!(cut[(245, 165)], photo(0.0)[(245, 165)]);
    for (x, y, pixel) in cut.enumerate_pixels().filter(|(_, _, pixel)| (1..255).contains(&pixel[3])) {
        let fringe = (f64::from(pixel[1]) - apple(0.0, x.into(), y.into()).1[1]) * f64::from(pixel[3]) / 255.0;
        assert!(fringe.abs() < 16.0, "{fringe} at {x}, {y}");
    }
    mentions(&desk.text("p.toml"), &["cutout = true"]);
}

#[test]
fn on_video_the_outline_is_steady_and_the_same_in_any_range() {
    let desk = Desk::new();
    desk.encode(
        &(0..7).map(|frame| photo(3.0 * f64::from(frame))).collect::<Vec<_>>(),
        "10",
        "-c:v ffv1 -pix_fmt bgr0 v.mkv",
    );
    let frames = desk.frames("apply v.mkv --cutout", SIZE);
    for (index, frame) in frames.iter().enumerate() {
        assert!(outline_error(frame, 3.0 * index as f64) < 0.15, "frame {index}");
    }
    assert!(desk.frames("apply v.mkv --cutout --at 5f", SIZE)[0] == frames[5]);
}

#[test]
fn without_a_subject_or_a_model_it_says_so() {
    let desk = Desk::new();
    let plain = paint(SIZE, wall);
    desk.save("wall.png", &plain);
    mentions(&stderr(&desk.run("apply wall.png --cutout -o cut.png")), &["`wall` has no clear subject", "`matte`"]);
    assert!(desk.open("cut.png") == plain);
    let mut command = desk.command("apply wall.png --cutout -o cut.png");
    let output = command.env("WARPLINE_MODELS", desk.path("")).env("WARPLINE_CACHE", "off").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    mentions(&stderr(&output), &["cutting out `wall`", "warpline models"]);
}

#[test]
fn a_plain_ground_is_keyed_and_every_separate_part_stays() {
    let desk = Desk::new();
    // A disc with an eye of the ground's colour, a ring like a letter, and a thin line in another colour.
    let disc = |x: f64, y: f64| 80.5 - (x - 120.0).hypot(y - 170.0);
    let ring = |x: f64, y: f64| 4.5 - ((x - 290.0).hypot(y - 150.0) - 16.0).abs();
    let line = |x: f64, y: f64| (2.0 - (y - 250.0 - x / 20.0).abs()).min(80.0 - (x - 330.0).abs());
    let cover = |x, y| disc(x, y).max(ring(x, y)).max(line(x, y)).clamp(0.0, 1.0);
    let ink = |x: f64, y: f64| match () {
        () if (x - 110.0).hypot(y - 160.0) < 12.0 => [255.0; 3],
        () if y > 240.0 && x > 230.0 => [200.0, 120.0, 30.0],
        () => [20.0, 40.0, 120.0],
    };
    desk.save("a.png", &paint(SIZE, |x, y| ink(x, y).map(|level| 255.0 + (level - 255.0) * cover(x, y))));
    for (x, y, pixel) in desk.frames("apply a.png --cutout --at 0", SIZE)[0].enumerate_pixels() {
        let (alpha, wanted) = (f64::from(pixel[3]) / 255.0, cover(x.into(), y.into()));
        assert!((alpha - wanted).abs() < 0.2, "{alpha} is not {wanted} at {x}, {y}");
        let fringe = (f64::from(pixel[2]) - ink(x.into(), y.into())[2]) * alpha;
        assert!(fringe.abs() < 30.0, "{fringe} at {x}, {y}");
    }
}

#[test]
fn stripes_of_the_walls_colour_near_the_outline_are_no_holes() {
    let desk = Desk::new();
    let is_stripe = |x: f64, y: f64| (76.0..84.0).contains(&(x - 220.0).hypot(y - 185.0)) && x % 48.0 < 24.0;
    let mut striped = photo(0.0);
    let plain = paint(SIZE, wall);
    striped
        .enumerate_pixels_mut()
        .filter(|(x, y, _)| is_stripe((*x).into(), (*y).into()))
        .for_each(|(x, y, own)| *own = plain[(x, y)]);
    desk.save("a.png", &striped);
    let cut = desk.frames("apply a.png --cutout --at 0", SIZE).remove(0);
    assert!(cut.enumerate_pixels().all(|(x, y, pixel)| !is_stripe(x.into(), y.into()) || pixel[3] == 255));
}

#[test]
fn a_video_that_fades_in_is_cut_out_once_its_subject_shows() {
    let desk = Desk::new();
    let frames: Vec<Frame> = (0..8).map(|frame| if frame < 3 { flat(SIZE, [0; 3]) } else { photo(0.0) }).collect();
    desk.encode(&frames, "10", "-c:v ffv1 -pix_fmt bgr0 v.mkv");
    let cut = desk.frames("apply v.mkv --cutout --range 3..5", SIZE);
    assert!(cut.iter().all(|frame| outline_error(frame, 0.0) < 0.15));
}
