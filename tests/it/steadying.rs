//! `stabilize`, on a drawn wall that is seen through a known shake.

use crate::automatic::scene;
use crate::effects::turn_back;
use crate::support::*;

const SIZE: (u32, u32) = (240, 180);
const MIDDLE: (f64, f64) = (119.5, 89.5);
const FRAMES: u32 = 30;

/// From a frame to the wall.
fn camera(frame: u32, pan: f64) -> impl Fn(f64, f64) -> (f64, f64) {
    let t = f64::from(frame);
    move |x, y| {
        turn_back(MIDDLE, (x + 4.0 * (1.9 * t).sin() + pan * (t - 15.0), y + 3.0 * (2.6 * t).cos()), (1.3 * t).sin())
    }
}

/// Something with a texture of its own comes in from the left, to cover up to `cover` of the width.
fn shot(seed: u32, pan: f64, cover: f64) -> Vec<Frame> {
    let frame = |index: u32| {
        let edge = cover * 240.0 * f64::from(index) / f64::from(FRAMES);
        let (wall, front) = (scene(seed, camera(index, pan)), scene(seed + 50, |x, y| (x - edge + 180.0, y)));
        Frame::from_fn(SIZE.0, SIZE.1, |x, y| if f64::from(x) < edge { front[(x, y)] } else { wall[(x, y)] })
    };
    (0..FRAMES).map(frame).collect()
}

/// For each frame, the places of the wall that two opposite corners show, and the least distance by which any corner
/// reads from within its source.
fn views(desk: &Desk, effect: &str, camera: impl Fn(u32, (f64, f64)) -> (f64, f64)) -> (Vec<[f64; 4]>, Vec<f64>) {
    desk.run(&format!("apply v.mkv -e '{effect}' --stmap -o %d.exr"));
    let maps =
        (0..).map_while(|frame| Some((frame, image::open(desk.path(format!("{frame}.exr"))).ok()?.into_rgb32f())));
    let view = |(frame, map): (u32, image::Rgb32FImage)| {
        let read = |at| (f64::from(map[at][0]) * 240.0 - 0.5, (1.0 - f64::from(map[at][1])) * 180.0 - 0.5);
        let corners = [(0, 0), (239, 179), (239, 0), (0, 179)].map(read);
        let depth = corners.iter().map(|(x, y)| x.min(239.0 - x).min(y.min(179.0 - y))).fold(f64::MAX, f64::min);
        let [first, second] = [0, 1].map(|corner| camera(frame, corners[corner]));
        ([first.0, first.1, second.0, second.1], depth)
    };
    maps.map(view).unzip()
}

#[track_caller]
fn assert_just_hidden(depths: &[f64]) {
    let least = depths.iter().copied().fold(f64::MAX, f64::min);
    assert!((0.0..1.0).contains(&least), "the nearest corner is {least} px inside");
}

#[test]
fn a_lock_holds_the_wall_whatever_passes_and_starts_anew_at_a_cut() {
    let desk = Desk::new();
    desk.encode(&[shot(1, 0.0, 0.65), shot(2, 0.5, 0.0)].concat(), "15", "-c:v ffv1 v.mkv");
    let to_wall = |frame: u32, (x, y)| camera(frame % FRAMES, if frame < FRAMES { 0.0 } else { 0.5 })(x, y);
    let (views, depths) = views(&desk, "stabilize mode=lock", to_wall);
    for (shot, depths) in views.chunks(FRAMES as usize).zip(depths.chunks(FRAMES as usize)) {
        shot.iter().for_each(|view| assert_near(view, &shot[0], 0.6));
        assert_just_hidden(depths);
    }
}

#[test]
fn smoothing_keeps_a_pan_and_the_zoom_keeps_to_its_limit() {
    let desk = Desk::new();
    desk.encode(&shot(3, 2.5, 0.0), "15", "-c:v ffv1 v.mkv");
    let to_wall = |frame: u32, (x, y)| camera(frame, 2.5)(x, y);
    let (smooth, depths) = views(&desk, "stabilize", to_wall);
    for pair in smooth.windows(2) {
        assert_near(&[0, 1, 2, 3].map(|at| pair[1][at] - pair[0][at]), &[2.5, 0.0, 2.5, 0.0], 0.3);
    }
    assert_just_hidden(&depths);

    let (held, depths) = views(&desk, "stabilize mode=lock max_zoom=1.15", to_wall);
    assert!(held.iter().all(|view| view[2] - view[0] > 239.0 / 1.15 - 2.0) && depths.iter().all(|depth| *depth >= 0.0));
    mentions(
        &stderr(&desk.run("apply v.mkv -e 'stabilize mode=lock max_zoom=1.15' -o o.png")),
        &["moves too far to be locked"],
    );
}

#[test]
fn undoing_a_camera_s_own_zoom_counts_toward_the_limit() {
    let desk = Desk::new();
    let breathing = |frame: u32| {
        let scale = 1.0 + 0.15 * (f64::from(frame) / 4.0).sin();
        scene(6, move |x, y| (MIDDLE.0 + (x - MIDDLE.0) * scale, MIDDLE.1 + (y - MIDDLE.1) * scale))
    };
    desk.encode(&(0..FRAMES).map(breathing).collect::<Vec<_>>(), "15", "-c:v ffv1 v.mkv");
    let (read, _) = views(&desk, "stabilize mode=lock max_zoom=1.15", |_, place| place);
    let most = read.iter().map(|view| 239.0 / (view[2] - view[0])).fold(1.0, f64::max);
    assert!((1.08..1.155).contains(&most), "it enlarges by {most}");
}

#[test]
fn a_steadied_picture_keeps_its_outline_its_points_and_its_bytes() {
    let desk = Desk::new();
    desk.encode(&shot(4, 0.0, 0.0), "15", "-c:v ffv1 v.mkv");
    let on_the_wall = "surfaces.wall.corners = [[60, 40], [180, 40], [180, 140], [60, 140]]";
    let effects =
        "[{ type = 'color', contrast = 0, mask.center = 'wall.top_left' }, { type = 'stabilize', mode = 'lock' }]";
    let clip =
        format!("{{ source = 'v', trim = 0.2, speed = 0.7, between = 'morph', duration = 1, effects = {effects} }}");
    let project =
        format!("output.size = [300, 180]\nsources.v = {{ path = 'v.mkv', {on_the_wall} }}\nclips = [{clip}]");
    let frames = desk.render(&project, (300, 180));
    for frame in &frames {
        assert_eq!(bounds_of(frame, |pixel| pixel[..3] != [0; 3]), [30, 0, 269, 179]);
        assert!(mean_error(frame, &frames[0]) < 1.5);
    }
    let mut part = desk.command("render p.toml --range 9..11 --threads 1 -o - --format raw");
    assert!(split(&succeeded(part.env("WARPLINE_CACHE", "off").output().unwrap()).stdout, (300, 180)) == frames[9..11]);
}

#[test]
fn frames_that_are_dissolved_are_steadied_first() {
    let desk = Desk::new();
    desk.encode(&shot(5, 0.0, 0.0)[..6], "15", "-c:v ffv1 v.mkv");
    let frames = desk.frames("apply v.mkv --speed 0.3 --between blend -e 'stabilize mode=lock'", SIZE);
    assert!(frames.iter().all(|frame| mean_error(frame, &frames[0]) < 1.0));
}
