//! Matching subjects that are not the same, on our own drawings and on shapes given by formulas.

use crate::automatic::{Pair, matches, pairs_in, portrait, scene};
use crate::effects::turn_back;
use crate::models::{INSTALLED, models_without};
use crate::support::*;
use image::Rgba;

const SIZE: (u32, u32) = (240, 180);
type Position = (f64, f64);

fn distance(a: Position, b: Position) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// Where the matches take a place of the first picture, by the nearest of them.
fn carried(pairs: &[Pair], at: Position) -> Position {
    let (_, a, b) = pairs.iter().min_by(|p, q| distance(p.1, at).total_cmp(&distance(q.1, at))).unwrap();
    (b.0 + at.0 - a.0, b.1 + at.1 - a.1)
}

const UNMATCHED: &str = "--set clips.1.morph.auto=false";

/// A command's frames with matching, and without it.
fn with_and_without(desk: &Desk, line: &str, size: (u32, u32)) -> [Vec<Frame>; 2] {
    ["", UNMATCHED].map(|flags| desk.frames(&format!("{line} {flags}"), size))
}

/// The error must be within the tolerance with matching. Without it, it must not be, or the check would prove nothing.
#[track_caller]
fn only_with_matching(what: &str, [matched, unmatched]: [f64; 2], tolerance: f64) {
    assert!(matched < tolerance, "{what}: {matched} is not below {tolerance}");
    assert!(unmatched > tolerance, "{what}: {unmatched} without matching is within {tolerance} too");
}

fn sample(name: &str) -> Frame {
    image::open(repository().join("projects/cat-to-tiger").join(name)).unwrap().into_rgba8()
}

/// Each part, where the cat's drawing has it, and where the tiger's does.
const PARTS: [(&str, Position, Position); 5] = [
    ("left eye", (256.0, 230.0), (250.0, 187.0)),
    ("right eye", (384.0, 230.0), (390.0, 187.0)),
    // Three fifths of the way down each: the one runs from 273 to 293, and the other from 274 to 315.
    ("nose", (320.0, 285.0), (320.0, 298.6)),
    ("lip", (320.0, 305.0), (320.0, 336.0)),
    ("crown", (320.0, 108.0), (320.0, 60.0)),
];

#[test]
fn a_cat_finds_a_tiger_wherever_it_is_and_on_any_number_of_threads() {
    let desk = Desk::new();
    let tiger = sample("tiger.png");
    let center = (f64::from(tiger.width()) / 2.0, f64::from(tiger.height()) / 2.0);
    let back = |(x, y): Position| {
        let (x, y) = turn_back(center, (x - 50.0, y - 20.0), 15.0);
        (center.0 + (x - center.0) / 0.6, center.1 + (y - center.1) / 0.6)
    };
    desk.save("cat.png", &sample("cat.png"));
    desk.save("tiger.png", &tiger);
    desk.save(
        "moved.png",
        &paint(tiger.dimensions(), |x, y| bilinear(&tiger, back((x, y)).0.max(0.0), back((x, y)).1.max(0.0))),
    );
    let plain = matches(&desk, "cat.png tiger.png");
    let moved: Vec<Pair> =
        matches(&desk, "cat.png moved.png").into_iter().map(|(name, a, b)| (name, a, back(b))).collect();
    for (part, cat, tiger) in PARTS {
        // Each part must end up nearer to the tiger's than to where it started.
        let apart = distance(cat, tiger);
        only_with_matching(part, [distance(carried(&plain, cat), tiger), apart], apart / 2.0);
        let errors = [carried(&moved, cat), back(cat)].map(|found| distance(found, tiger));
        // The shrunk tiger has less detail, so its nose is allowed a quarter of its height.
        only_with_matching(&format!("moved {part}"), errors, (apart / 2.0).max(10.0));
    }
    let mut alone = desk.command("match cat.png tiger.png");
    alone.env("RAYON_NUM_THREADS", "1").env("RTEN_NUM_THREADS", "1").env("WARPLINE_CACHE", "off");
    assert!(succeeded(alone.output().unwrap()).stdout == desk.run("match cat.png tiger.png").stdout);
}

fn cut_out(picture: Frame, is_inside: impl Fn(f64, f64) -> bool) -> Frame {
    let keep = |x: u32, y: u32| if is_inside(x.into(), y.into()) { *picture.get_pixel(x, y) } else { Rgba([0; 4]) };
    Frame::from_fn(picture.width(), picture.height(), keep)
}

/// A disc, and a smaller box somewhere else.
fn with_cut_outs() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &cut_out(scene(1, |x, y| (x, y)), |x, y| (x - 100.0).hypot(y - 90.0) < 60.0));
    let is_in_box = |x: f64, y: f64| ((x - 145.0) / 55.0).powi(4) + ((y - 100.0) / 35.0).powi(4) < 1.0;
    desk.save("b.png", &cut_out(waves(SIZE), is_in_box));
    desk
}

#[test]
fn cut_outs_keep_one_outline() {
    let desk = with_cut_outs();
    let half_opaque =
        |frames: Vec<Frame>| frames[1].pixels().filter(|pixel| (64..192).contains(&pixel[3])).count() as f64;
    // The outline is about 330 px long, so this allows it a width of a pixel and a half.
    only_with_matching(
        "outline",
        with_and_without(&desk, "morph a.png b.png --frames 3", SIZE).map(half_opaque),
        500.0,
    );
}

/// A house with a door, whose walls stand at `left` and `right`, before a horizon.
fn house(left: f64, right: f64, eaves: f64, horizon: f64, wall: [f64; 3]) -> Frame {
    paint((480, 360), |x, y| {
        let across = (x - left) / (right - left);
        let is_window = (across * 5.0).fract() > 0.55 && (eaves + 25.0..eaves + 65.0).contains(&y);
        match y {
            _ if (0.0..1.0).contains(&across) && (eaves..300.0).contains(&y) => {
                if is_window {
                    [30.0, 40.0, 70.0]
                } else {
                    wall
                }
            }
            _ if y < eaves && y > eaves - 80.0 + 150.0 * (across - 0.5).abs() => [90.0, 50.0, 40.0],
            _ if y < horizon => [150.0, 190.0, 240.0],
            _ => [70.0, 140.0, 60.0],
        }
    })
}

#[test]
fn walls_and_a_horizon_stay_straight_and_no_edge_comes_in() {
    let desk = Desk::new();
    desk.save("a.png", &house(80.0, 330.0, 150.0, 260.0, [220.0, 200.0, 160.0]));
    desk.save("b.png", &house(170.0, 400.0, 120.0, 248.0, [200.0, 60.0, 50.0]));
    let line = "morph a.png b.png --frames 3 --side a";
    let middles = with_and_without(&desk, line, (480, 360)).map(|mut frames| frames.remove(1));
    let horizon = |frame: &Frame| {
        [5, 40, 70, 410, 440, 475].map(|x| f64::from((0..360).find(|y| frame.get_pixel(x, *y)[2] < 150).unwrap()))
    };
    let wall =
        |frame: &Frame| [160, 220, 280].map(|y| f64::from((0..480).find(|x| frame.get_pixel(*x, y)[0] > 190).unwrap()));
    let furthest = |found: &[f64], expected: f64| found.iter().map(|at| (at - expected).abs()).fold(0.0, f64::max);
    // Both lie half way between the two pictures', all along their length.
    only_with_matching("horizon", middles.each_ref().map(|frame| furthest(&horizon(frame), 254.0)), 2.5);
    only_with_matching("wall", middles.each_ref().map(|frame| furthest(&wall(frame), 125.0)), 6.0);

    // Only matching can do these kinds of harm.
    let [top, middle, bottom] = wall(&middles[0]);
    assert!((top + bottom - 2.0 * middle).abs() <= 3.0, "the wall is bent: {top} {middle} {bottom}");
    let horizon = horizon(&middles[0]);
    assert!(furthest(&horizon, horizon[0]) <= 2.0, "the horizon is not level: {horizon:?}");
    let on_magenta = desk.frames(&format!("{line} --background #ff00ff"), (480, 360));
    assert!(on_magenta[1] == middles[0], "the background shows");
}

#[test]
fn an_edge_that_a_pan_brings_in_is_no_seam() {
    let desk = Desk::new();
    let mut darker = scene(1, |x, y| (x + 30.0, y));
    darker.pixels_mut().for_each(|pixel| pixel.0[..3].iter_mut().for_each(|level| *level = level.saturating_sub(60)));
    desk.save("a.png", &scene(1, |x, y| (x, y)));
    desk.save("b.png", &darker);
    let middles = with_and_without(&desk, "morph a.png b.png --frames 3", SIZE).map(|mut frames| frames.remove(1));
    let lit = scene(1, |x, y| (x + 15.0, y));
    let dimming =
        |frame: &Frame, x: u32, y: u32| f64::from(lit.get_pixel(x, y)[1]) - f64::from(frame.get_pixel(x, y)[1]);
    let column_mean = |value: &dyn Fn(u32) -> f64| (40..140).map(value).sum::<f64>() / 100.0;
    // The left is only in the first picture, the middle is in both, and the right is only in the darker one.
    for (x, expected, tolerance) in [(5, 0.0, 3.0), (120, 30.0, 3.0), (235, 60.0, 5.0)] {
        let errors = middles.each_ref().map(|frame| column_mean(&|y| (dimming(frame, x, y) - expected).abs()));
        only_with_matching(&format!("column {x}"), errors, tolerance);
    }
    // A seam would make a step of 30 levels within two pixels.
    let steepest = |frame: &Frame| {
        let step = |x: u32| column_mean(&|y| dimming(frame, x + 2, y) - dimming(frame, x, y)).abs();
        (0..238).map(step).fold(0.0, f64::max)
    };
    only_with_matching("step", middles.each_ref().map(steepest), 10.0);
}

#[test]
fn in_video_the_wall_stays_still_while_the_people_meet() {
    let desk = Desk::new();
    let wall = image::imageops::resize(&scene(4, |x, y| (x, y)), 480, 320, image::imageops::FilterType::CatmullRom);
    for (name, x, size, darkening) in [("a", 215.0, 45.0, 0), ("b", 255.0, 58.0, 50)] {
        let frame = |index: u8| {
            let colour =
                |at: Position| crate::automatic::face_colour((x + 2.0 * f64::from(index), 170.0), size, 0.0, at);
            paint((480, 320), |x, y| {
                colour((x, y)).map_or(bilinear(&wall, x, y), |colour| {
                    colour.map(|level| level - f64::from(darkening).min(level / 2.0))
                })
            })
        };
        desk.encode(&(0..5).map(frame).collect::<Vec<_>>(), "25", &format!("-c:v ffv1 {name}.mkv"));
    }
    let left = |frame: &Frame| image::imageops::crop_imm(frame, 0, 0, 110, 320).to_image();
    let films = with_and_without(&desk, "morph a.mkv b.mkv --frames 5 --side a", (480, 320));
    for index in 0..5u8 {
        let frames = films.each_ref().map(|frames| &frames[usize::from(index)]);
        // Only matching can drag the wall along.
        assert!(mean_error(&left(frames[0]), &left(&wall)) < 1.0, "frame {index}");
        let t = f64::from(index) / 4.0;
        let pupil = (215.0 + 2.0 * f64::from(index) + 40.0 * t - 0.42 * (45.0 + 13.0 * t), 161.0 - 2.6 * t);
        let red = frames.map(|frame| frame.get_pixel(pupil.0.round() as u32, pupil.1.round() as u32)[0].into());
        // The pupil's red is 40, and all around it is above 150. In the first frame nothing has moved yet.
        if index > 0 {
            only_with_matching(&format!("pupil in frame {index}"), red, 90.0);
        }
    }
}

#[test]
fn it_says_when_nothing_is_in_common_or_only_one_side_has_a_face() {
    let desk = Desk::new();
    desk.save("face.png", &portrait(&[((240.0, 150.0), 90.0, 0.0)]));
    desk.save("cat.png", &sample("cat.png"));
    desk.save("noise.png", &noise(SIZE, 1));
    desk.save("apple.png", &crate::cutouts::photo(0.0));
    let said = stderr(&desk.run("morph apple.png face.png --layers true -o out.png"));
    mentions(&said, &["a face was found in `face` but not in `apple`"]);
    let said = stderr(&desk.run("morph noise.png cat.png -o out.png"));
    assert!(said.contains("nothing in common") && said.matches("warning:").count() == 1, "{said}");
}

#[test]
fn a_persons_eyes_nose_and_mouth_meet_an_animals() {
    let desk = Desk::new();
    let (center, size) = ((240.0, 150.0), 90.0);
    desk.save("face.png", &portrait(&[(center, size, 0.0)]));
    desk.save("tiger.png", &sample("tiger.png"));
    assert_eq!(stderr(&desk.run("match face.png tiger.png")), "");
    let pairs = matches(&desk, "face.png tiger.png");
    let on_face = [(-0.42, -0.2), (0.42, -0.2), (0.0, 0.28), (0.0, 0.66)];
    for ((part, _, tiger), (x, y)) in PARTS.into_iter().zip(on_face) {
        // Half the way from the tiger's nose to its lip.
        let found = carried(&pairs, (center.0 + x * size, center.1 + y * size));
        assert!(distance(found, tiger) < 20.0, "{part}: {found:?}");
    }
}

#[test]
fn without_the_mask_model_the_features_still_match() {
    let desk = Desk::new();
    ["cat.png", "tiger.png"].iter().for_each(|name| desk.save(name, &sample(name)));
    let mut command = desk.command("match cat.png tiger.png --json");
    let output = succeeded(command.env("WARPLINE_MODELS", models_without(&desk, &["u2netp.onnx"])).output().unwrap());
    mentions(&stderr(&output), &["poorer", "u2netp.onnx"]);
    let pairs = pairs_in(&serde_json::from_slice(&output.stdout).unwrap());
    for (part, cat, tiger) in &PARTS[..2] {
        only_with_matching(part, [distance(carried(&pairs, *cat), *tiger), distance(*cat, *tiger)], 20.0);
    }
}

/// A furry animal on grass that faces right, with its head at `head`.
fn animal(head: Position, fur: [f64; 3]) -> Frame {
    let near = |at: Position, from: Position, to: Position, radius: f64| {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let along = (((at.0 - from.0) * dx + (at.1 - from.1) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        distance(at, (from.0 + along * dx, from.1 + along * dy)) < radius
    };
    let on_head = |x: f64, y: f64| (head.0 + x, head.1 + y);
    let limbs = [
        ((135.0, 160.0), (255.0, 160.0), 36.0),
        ((255.0, 150.0), head, 22.0),
        (head, on_head(12.0, 2.0), 28.0),
        (on_head(20.0, 8.0), on_head(55.0, 14.0), 14.0),
        (on_head(-10.0, -18.0), on_head(-16.0, -46.0), 8.0),
        ((110.0, 140.0), (65.0, 95.0), 7.0),
        ((125.0, 170.0), (105.0, 275.0), 10.0),
        ((150.0, 170.0), (150.0, 275.0), 10.0),
        ((240.0, 170.0), (232.0, 275.0), 10.0),
        ((262.0, 170.0), (275.0, 275.0), 10.0),
    ];
    paint((420, 320), |x, y| {
        let grain = crate::between::mottled(1.0, 3.0 * x, y)[0] / 255.0;
        match () {
            () if distance((x, y), on_head(16.0, -6.0)) < 5.0 || distance((x, y), on_head(64.0, 9.0)) < 8.0 => {
                [15.0; 3]
            }
            () if limbs.iter().any(|(from, to, radius)| near((x, y), *from, *to, *radius)) => {
                fur.map(|level| level * (0.75 + 0.4 * grain))
            }
            () => [90.0 + 40.0 * grain, 150.0 + 40.0 * grain, 80.0],
        }
    })
}

#[test]
fn a_head_finds_a_head_and_opposite_ways_are_told_of() {
    let desk = Desk::new();
    let heads = [(300.0, 75.0), (325.0, 190.0)];
    desk.save("a.png", &animal(heads[0], [200.0, 130.0, 60.0]));
    desk.save("b.png", &animal(heads[1], [215.0, 205.0, 190.0]));
    desk.save("c.png", &image::imageops::flip_horizontal(&desk.open("b.png")));
    let middles = with_and_without(&desk, "morph a.png b.png --frames 3", (420, 320));
    for (part, x, y) in [("eye", 16.0, -6.0), ("nose", 64.0, 9.0)] {
        let [x, y] = [heads[0].0.midpoint(heads[1].0) + x, heads[0].1.midpoint(heads[1].1) + y];
        only_with_matching(part, middles.each_ref().map(|frames| bilinear(&frames[1], x, y)[1]), 40.0);
    }
    mentions(&stderr(&desk.run("morph a.png c.png -o out.png")), &["face opposite ways", "mirror = true"]);
    assert_eq!(stderr(&desk.run("morph a.png c.png --mirror 2 -o out.png")), "");
}

#[test]
fn small_and_turned_faces_are_found() {
    let desk = Desk::new();
    let mut small = flat((1400, 900), [170, 185, 200]);
    image::imageops::overlay(&mut small, &portrait(&[((240.0, 150.0), 28.0, 0.0)]), 700, 100);
    desk.save("small.png", &small);
    desk.save("turned.png", &portrait(&[((240.0, 160.0), 70.0, 90.0)]));
    desk.save("upright.png", &portrait(&[((240.0, 160.0), 70.0, 0.0)]));
    for (name, pupil) in [("small", (940.0 - 0.42 * 28.0, 244.4)), ("turned", (254.0, 160.0 - 0.42 * 70.0))] {
        let pairs = matches(&desk, &format!("{name}.png upright.png"));
        let (_, a, b) = pairs.into_iter().find(|pair| pair.0 == "face_468").unwrap();
        let upright = (240.0 - 0.42 * 70.0, 146.0);
        let error = distance(a, pupil).max(distance(b, upright));
        only_with_matching(name, [error, distance(pupil, upright)], 5.0);
    }
}

#[test]
fn a_damaged_model_gets_one_line_and_the_plainer_matching() {
    let desk = with_cut_outs();
    let (name, line) = ("dinov2-small.safetensors", "morph a.png b.png a.png --frames 2 -o out.mkv");
    let folder = models_without(&desk, &[name]);
    std::fs::write(folder.join(name), &std::fs::read(INSTALLED.join(name)).unwrap()[..1000]).unwrap();
    let output = desk.command(line).env("WARPLINE_MODELS", folder).output();
    let said = stderr(&succeeded(output.unwrap()));
    mentions(&said, &[name, "damaged", "warpline models"]);
    assert_eq!(said.matches("warning:").count(), 1, "{said}");
}

const PROJECT: &str = "sources = { a.path = 'a.png', b.path = 'b.png' }\n\
    clips = [{ source = 'a', duration = 2 }, { source = 'b', morph.duration = 1 }]";

pub fn points(desk: &Desk, source: &str) -> Vec<(String, Vec<f64>)> {
    let project: toml_edit::DocumentMut = desk.text("p.toml").parse().unwrap();
    let number =
        |value: &toml_edit::Value| value.as_float().or(value.as_integer().map(|whole| whole as f64)).expect("no keys");
    let entries = project["sources"][source]["points"].as_table_like().unwrap().iter();
    entries.map(|(name, place)| (name.to_owned(), place.as_array().unwrap().iter().map(number).collect())).collect()
}

#[test]
fn matching_again_replaces_what_was_found_and_keeps_what_was_moved() {
    let desk = with_cut_outs();
    desk.project(PROJECT);
    desk.run("match p.toml");
    let first = desk.text("p.toml");
    desk.run("match p.toml");
    assert!(desk.text("p.toml") == first);

    // As an earlier release wrote it.
    let mut project: toml_edit::DocumentMut = first.parse().unwrap();
    ["a", "b"]
        .iter()
        .for_each(|source| drop(project["sources"][source].as_table_like_mut().unwrap().remove("matched")));
    desk.write("p.toml", project.to_string());
    mentions(&stderr(&desk.run("match p.toml")), &["p.toml.bak"]);
    assert!(desk.text("p.toml.bak") == project.to_string());
    let found = points(&desk, "b");
    assert_eq!(found.len(), first.matches("auto1_").count() / 2);

    let (name, place) = found.iter().find(|(_, at)| distance((at[0], at[1]), (145.0, 100.0)) < 10.0).unwrap();
    let from = points(&desk, "a").into_iter().find(|point| point.0 == *name).unwrap();
    let mut project: toml_edit::DocumentMut = desk.text("p.toml").parse().unwrap();
    project["sources"]["b"]["points"][name] =
        toml_edit::value(toml_edit::Array::from_iter([place[0] + 12.0, place[1]]));
    desk.write("p.toml", project.to_string());
    for _ in 0..2 {
        desk.run("match p.toml");
        let (a, b) = (points(&desk, "a"), points(&desk, "b"));
        assert!(a.contains(&from) && b.contains(&(name.clone(), vec![place[0] + 12.0, place[1]])));
        let pairs: Vec<Pair> =
            a.iter().zip(&b).map(|(a, b)| (a.0.clone(), (a.1[0], a.1[1]), (b.1[0], b.1[1]))).collect();
        let others: Vec<Pair> = pairs.into_iter().filter(|pair| pair.0 != *name).collect();
        let (start, moved) = ((from.1[0], from.1[1]), (place[0] + 12.0, place[1]));
        // Had they not been matched again, the rest would still lead to the old place.
        let errors = [carried(&others, start), (place[0], place[1])].map(|found| distance(found, moved));
        only_with_matching("the rest follow", errors, 4.0);
    }
}

#[test]
fn points_stay_put_on_a_still_that_morphs_into_a_video() {
    let desk = Desk::new();
    desk.save("a.png", &scene(1, |x, y| (x, y)));
    let frames: Vec<Frame> = (0..5).map(|index| scene(1, |x, y| (x + 4.0 * f64::from(index), y))).collect();
    desk.encode(&frames, "25", "-c:v ffv1 b.mkv");
    desk.project("sources = { a.path = 'a.png', b.path = 'b.mkv' }\nclips = [{ source = 'a' }, { source = 'b', morph.duration = '5f' }]");
    let unmatched = desk.frames(&format!("render p.toml {UNMATCHED}"), SIZE);
    desk.run("match p.toml");
    assert!(points(&desk, "a").len() > 10);
    for (index, frames) in (0..).zip(desk.frames("render p.toml", SIZE).iter().zip(&unmatched)) {
        let shift = 4.0 * f64::from(index) * f64::from(index) / 4.0;
        let errors = <[_; 2]>::from(frames).map(|frame| mean_error(frame, &scene(1, |x, y| (x + shift, y))));
        match index {
            // The ends are the sources themselves.
            0 | 4 => assert!(errors[0] < 1.5, "frame {index}"),
            _ => only_with_matching(&format!("frame {index}"), errors, 1.5),
        }
    }
}

#[test]
fn check_matches_nothing_and_render_tells_of_its_matching() {
    let desk = with_cut_outs();
    desk.project(PROJECT);
    let steps = |line: &str| -> Vec<(u64, u64)> {
        let said = stderr(&desk.run(&format!("{line} --progress json")));
        let events = said.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let matching = events.filter(|event| event["event"] == "matching");
        matching.map(|event| (event["done"].as_u64().unwrap(), event["total"].as_u64().unwrap())).collect()
    };
    assert_eq!(steps("check p.toml"), []);
    let told = steps("render p.toml --at 1.5 -o out.png");
    assert!(told.len() > 3 && told.is_sorted() && told[told.len() - 1].0 == told[0].1, "{told:?}");
}
