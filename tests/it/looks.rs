//! Solid outlines, crisp dissolves, and all of a morph's settings together.

use crate::support::*;
use image::Rgba;
use image::imageops::rotate90;
use std::f64::consts::PI;
use warpline::Film;
use warpline::internal::scene::{self, Node, Transform};

const SIZE: (u32, u32) = (200, 200);

/// Of a shape about the middle, with its edge antialiased.
fn shape(colour: [u8; 3], is_inside: impl Fn(f64, f64) -> bool) -> Frame {
    Frame::from_fn(SIZE.0, SIZE.1, |x, y| {
        let at = |pixel: u32, step: u32| f64::from(pixel) - 100.0 + (f64::from(step) + 0.5) / 4.0;
        let count = (0..16).filter(|step| is_inside(at(x, step % 4), at(y, step / 4))).count();
        Rgba([colour[0], colour[1], colour[2], (count * 255 / 16) as u8])
    })
}

/// With five tips at `reach`, the first of them `turn` radians from the top.
fn star(colour: [u8; 3], reach: f64, turn: f64) -> Frame {
    shape(colour, |x, y| {
        let angle = ((x.atan2(-y) - turn + PI / 5.0).rem_euclid(2.0 * PI / 5.0) - PI / 5.0).abs();
        let (along, across, notch) = (x.hypot(y) * angle.cos(), x.hypot(y) * angle.sin(), 0.45 * reach);
        across * (reach - notch * (PI / 5.0).cos()) < (reach - along) * notch * (PI / 5.0).sin()
    })
}

fn between(first: &Frame, second: &Frame, flags: &str) -> Vec<Frame> {
    let desk = Desk::new();
    desk.save("a.png", first);
    desk.save("b.png", second);
    desk.frames(&format!("morph a.png b.png --frames 11 --background transparent {flags}"), SIZE)
}

const UNMATCHED: &str = "--set clips.1.morph.auto=false";

fn area(frame: &Frame) -> f64 {
    frame.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
}

/// The fraction of the shape that is half clear, and not just beside an opaque pixel.
fn see_through(frame: &Frame) -> f64 {
    let is_at_an_edge = |x: u32, y: u32| {
        (0..25).any(|step| frame[((x + step % 5).clamp(2, 201) - 2, (y + step / 5).clamp(2, 201) - 2)][3] > 240)
    };
    let shown: Vec<_> = frame.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 25).collect();
    shown.iter().filter(|(x, y, _)| !is_at_an_edge(*x, *y)).count() as f64 / shown.len() as f64
}

fn pieces(frame: &Frame) -> usize {
    let mut left: std::collections::HashSet<(u32, u32)> =
        frame.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 127).map(|(x, y, _)| (x, y)).collect();
    let mut count = 0;
    while let Some(&first) = left.iter().next() {
        let mut open = Vec::from_iter(left.take(&first));
        while let Some((x, y)) = open.pop() {
            open.extend(
                (0..9).filter_map(|step| left.take(&((x + step % 3).wrapping_sub(1), (y + step / 3).wrapping_sub(1)))),
            );
        }
        count += 1;
    }
    count
}

#[test]
fn a_solid_outline_moves_at_an_even_pace_and_its_colour_passes_evenly() {
    let disc = |colour, radius: f64| shape(colour, |x, y| x.hypot(y) < radius);
    let frames = between(&disc([200, 0, 0], 30.0), &disc([0, 0, 200], 80.0), &format!("{UNMATCHED} --outline solid"));
    for (index, frame) in frames.iter().enumerate() {
        let (radius, blue) = ((area(frame) / PI).sqrt(), 20 * index as u8);
        // Rounding off the ends of parts slows it near the outer outline, so it may be an eighth of the way ahead.
        assert!(
            (radius - 30.0 - 5.0 * index as f64).abs() < 50.0 / 8.0 && see_through(frame) == 0.0,
            "{index}: {radius}"
        );
        assert!(
            frame
                .pixels()
                .all(|pixel| pixel[3] < 128 || pixel[2].abs_diff(blue).max(pixel[0].abs_diff(200 - blue)) <= 1)
        );
    }
}

#[test]
fn a_part_without_a_partner_draws_back_and_nothing_breaks_into_islands() {
    let body = |x: f64, y: f64| (x + 50.0).hypot(y) < 30.0;
    let lollipop = |x: f64, y: f64| body(x, y) || (y.abs() < 3.0 && x.abs() < 60.0) || (x - 65.0).hypot(y) < 20.0;
    let ring = shape([0; 3], |x, y| (55.0..70.0).contains(&x.hypot(y)));
    for pair in [[shape([0; 3], lollipop), shape([0; 3], body)], [ring, star([0; 3], 95.0, 0.0)]] {
        let frames = between(&pair[0], &pair[1], &format!("{UNMATCHED} --outline solid"));
        assert_eq!(frames.iter().map(pieces).collect::<Vec<_>>(), [1; 11]);
        let changes = frames
            .windows(2)
            .map(|two| two[0].pixels().zip(two[1].pixels()).filter(|(a, b)| a[3].abs_diff(b[3]) > 127).count());
        let changes: Vec<usize> = changes.collect();
        assert!(changes.iter().all(|change| 5 * change < 2 * changes.iter().sum::<usize>()), "{changes:?}");
    }
}

#[test]
fn between_found_points_a_ring_becomes_a_star_as_one_opaque_shape() {
    let (ring, star) = (shape([200, 0, 0], |x, y| (40.0..70.0).contains(&x.hypot(y))), star([200, 200, 0], 90.0, 0.0));
    for flags in ["", "--layers false"] {
        let frames = between(&ring, &star, flags);
        assert!(frames.iter().all(|frame| see_through(frame) < 0.02 && pieces(frame) == 1), "{flags}");
    }
    assert!(see_through(&between(&ring, &star, "--outline dissolve")[5]) > 0.05);
}

#[test]
fn corners_meet_corners() {
    let (reaches, turns) = ([90.0, 65.0], [0.0, 0.35]);
    let middle =
        between(&star([200, 0, 0], reaches[0], turns[0]), &star([0, 200, 0], reaches[1], turns[1]), "").remove(5);
    for tip in (0..5).map(|tip| f64::from(tip) * 2.0 * PI / 5.0) {
        let mean = |part: fn(f64) -> f64| (0..2).map(|side| reaches[side] * part(tip + turns[side]) / 2.0).sum::<f64>();
        let (x, y) = (99.5 + mean(f64::sin), 99.5 - mean(f64::cos));
        let shown = middle.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 127);
        let near = shown.map(|(u, v, _)| (f64::from(u), f64::from(v))).filter(|(u, v)| (u - x).hypot(v - y) < 20.0);
        let (u, v) =
            near.max_by(|a, b| (a.0 - 99.5).hypot(a.1 - 99.5).total_cmp(&(b.0 - 99.5).hypot(b.1 - 99.5))).unwrap();
        assert!((u - x).hypot(v - y) < 3.5, "{u}, {v} for {x}, {y}");
    }
}

fn deviation(frame: &Frame) -> f64 {
    let steps = frame.pixels().zip(frame.pixels().skip(1)).map(|(a, b)| f64::from(a[1].abs_diff(b[1])).powi(2));
    (steps.sum::<f64>() / frame.pixels().len() as f64).sqrt()
}

#[test]
fn a_crisp_dissolve_keeps_the_contrast_that_a_plain_one_loses() {
    let grain = |seed: u32, tint: [f64; 3]| {
        let noise = noise(SIZE, seed);
        paint(SIZE, |x, y| tint.map(|level| level + 0.3 * f64::from(noise[(x as u32, y as u32)][0])))
    };
    let (first, second) = (grain(1, [140.0, 90.0, 40.0]), rotate90(&grain(2, [40.0, 90.0, 140.0])));
    let plain = between(&first, &second, &format!("{UNMATCHED} --dissolve plain"));
    for flags in ["", "--shutter 180", "--set output.linear_light=true"] {
        let crisp = between(&first, &second, &format!("{UNMATCHED} --dissolve crisp {flags}"));
        assert_eq!([&crisp[0], &crisp[10]], [&first, &second]);
        for (index, (crisp, plain)) in crisp.iter().zip(&plain).enumerate() {
            let (blend, kept) = (index as f64 / 10.0, |frame: &Frame| deviation(frame) / deviation(&first));
            assert!(
                (kept(plain) - blend.hypot(1.0 - blend)).abs() < 0.02 && (kept(crisp) - 1.0).abs() < 0.05,
                "{flags} {index}: {}",
                kept(crisp)
            );
            let tint = |pixel: &Rgba<u8>| i16::from(pixel[0]) - i16::from(pixel[2]);
            assert!(flags.contains("linear") || crisp.pixels().zip(plain.pixels()).all(|(a, b)| tint(a) == tint(b)));
        }
    }
}

#[test]
fn a_crisp_dissolve_puts_no_halo_on_an_edge() {
    let disc = |inside: f64, outside: f64| {
        paint(SIZE, |x, y| [if (x - 90.0).hypot(y - 105.0) < 50.0 { inside } else { outside }; 3])
    };
    for second in [disc(128.0, 128.0), disc(160.0, 110.0)] {
        let [crisp, plain] = ["crisp", "plain"]
            .map(|way| between(&disc(230.0, 30.0), &second, &format!("{UNMATCHED} --dissolve {way}")));
        assert!(crisp.iter().zip(&plain).all(|(crisp, plain)| worst(crisp, plain) <= 1));
    }
}

/// How many triangles that show on the canvas are turned over, by more than a sliver.
fn folds(node: &Node) -> usize {
    let in_mesh = |transform: &Transform| {
        let Transform::Mesh(mesh) = transform else { return 0 };
        let is_folded = |triangle: &&[usize; 3]| {
            let [[a, b, c], [p, q, r]] =
                [&mesh.output, &mesh.input].map(|vertices| triangle.map(|vertex| vertices[vertex]));
            let (height, center) = ((b - a).perp(&(c - a)) / (b - a).norm().max((c - a).norm()), (a + b + c) / 3.0);
            height * (q - p).perp(&(r - p)).signum() < -0.5
                && center.min() > 0.0
                && center.x < 320.0
                && center.y < 200.0
        };
        mesh.triangles.iter().filter(is_folded).count()
    };
    match node {
        Node::Source(..) => 0,
        Node::Mask(input, _)
        | Node::Layer(input, _)
        | Node::Filter(input, ..)
        | Node::Cut(input, _)
        | Node::Equalize(input, _) => folds(input),
        Node::Warp(input, warp) => folds(input) + warp.transforms.iter().map(in_mesh).sum::<usize>(),
        Node::Mix { inputs, .. } | Node::Subjects { inputs, .. } => inputs.iter().map(folds).sum(),
        Node::Group { nodes, .. } => nodes.iter().map(folds).sum(),
    }
}

const LEAD: &str = "regions = [{ points = ['left', 'right'], falloff = 2, shape = [{ at = 0, value = 0 }, { at = '30%', value = 1 }] }]";

#[test]
fn no_two_settings_together_leave_a_hole_or_a_fold() {
    let desk = Desk::new();
    for (name, file) in [("a.png", "cat.png"), ("b.png", "tiger.png")] {
        let picture = image::open(repository().join("projects/cat-to-tiger").join(file)).unwrap().into_rgba8();
        let part = image::imageops::crop_imm(&picture, 0, 0, 640, 400).to_image();
        desk.save(name, &image::imageops::thumbnail(&part, 320, 200));
    }
    let settings = [
        "auto = false",
        "layers = true",
        "layers = false",
        "outline = 'solid'",
        "outline = 'dissolve'",
        "dissolve = 'crisp'",
        "method = 'thin_plate'",
        "motion = 'rigid'",
        "ease = 'in-out'",
        "blend = 0",
        LEAD,
    ];
    let pairs = (0..settings.len()).flat_map(|first| (0..first).map(move |second| [settings[first], settings[second]]));
    for pair in pairs.filter(|[first, second]| first.split(' ').next() != second.split(' ').next()) {
        let auto = if pair.contains(&"auto = false") { "" } else { "auto = true" };
        let project = format!(
            "output.background = 'transparent'
            sources.a = {{ path = 'a.png', points = {{ left = [128, 115], right = [192, 115], nose = [160, 142] }} }}
            sources.b = {{ path = 'b.png', points = {{ left = [125, 93], right = [195, 93], nose = [160, 147] }} }}
            [[clips]]\nsource = 'a'\n[[clips]]\nsource = 'b'\n[clips.morph]\nduration = '7f'\n{auto}\n{}",
            pair.join("\n")
        );
        desk.project(&project);
        let output = desk.run("render p.toml -o - --format raw");
        assert!(
            !stderr(&output).contains("fold") && !stderr(&output).contains("points are past"),
            "{pair:?}: {}",
            stderr(&output)
        );
        assert!(output.stdout.chunks(4).all(|pixel| pixel[3] == 255), "{pair:?}");
        let map = desk.run("render p.toml --side a --at 33% --stmap -o map.exr");
        assert_eq!(turned_over(&desk, "map.exr"), 0, "{pair:?}: {}", stderr(&map));
    }
}

/// The pixels at which an ST map runs backward.
fn turned_over(desk: &Desk, name: &str) -> usize {
    let map = image::open(desk.path(name)).unwrap().into_rgba32f();
    let inner = map.enumerate_pixels().filter(|(x, y, _)| x + 1 < map.width() && y + 1 < map.height());
    let is_backward = |(x, y, at): &(u32, u32, &Rgba<f32>)| {
        let (right, below) = (map[(x + 1, *y)], map[(*x, y + 1)]);
        // Its second channel counts up from the bottom.
        (right[0] - at[0]) * (below[1] - at[1]) - (right[1] - at[1]) * (below[0] - at[0]) > 0.0
    };
    inner.filter(is_backward).count()
}

#[test]
fn a_lead_that_would_fold_given_points_is_spread_and_its_own_points_keep_it() {
    let desk = Desk::new();
    let grid =
        |down: f64| (0..35).map(move |index| (40.0 + 40.0 * f64::from(index % 7), down + 15.0 * f64::from(index / 7)));
    desk.save("a.png", &dots((320, 200), &[(120.0, 60.0)]));
    let points = |down: f64| {
        grid(down).enumerate().map(|(index, (x, y))| format!("p{index} = [{x}, {y}]")).collect::<Vec<_>>().join(", ")
    };
    let project = format!(
        "sources.a = {{ path = 'a.png', points = {{ {} }} }}\nsources.b = {{ path = 'a.png', points = {{ {} }} }}
        clips = [{{ source = 'a' }}, {{ source = 'b', morph = {{ duration = '7f', blend = 0, {} }} }}]",
        points(30.0),
        points(90.0),
        LEAD.replace("'left', 'right'", "'p16', 'p18'")
    );
    assert!(miss(&desk.render(&project, (320, 200))[2], (120.0, 120.0)) < 0.3);
    let film = Film::parse(&desk.text("p.toml"), desk.path("")).unwrap();
    assert!((0..7).all(|frame| folds(&scene::of(&film, frame).root) == 0));
}
