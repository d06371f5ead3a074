//! Matching, faces and tracking, on pictures with known motion.

use crate::support::*;
use image::imageops::{FilterType, resize};

const SIZE: (u32, u32) = (240, 180);

/// Blobs at several scales, larger than the frame, seen through a backward map.
pub fn scene(seed: u32, map: impl Fn(f64, f64) -> (f64, f64)) -> Frame {
    let layers = [(12, 0.5), (40, 0.3), (110, 0.2)]
        .map(|(side, share)| (resize(&noise((side, side), seed), 400, 400, FilterType::CatmullRom), share));
    paint(SIZE, |x, y| {
        let (x, y) = map(x, y);
        let colours =
            layers.each_ref().map(|(layer, share)| bilinear(layer, x + 80.0, y + 110.0).map(|level| level * share));
        [0, 1, 2].map(|channel| colours.iter().map(|colour| colour[channel]).sum())
    })
}

pub type Pair = (String, (f64, f64), (f64, f64));

pub fn matches(desk: &Desk, line: &str) -> Vec<Pair> {
    pairs_in(&desk.json(&format!("match {line} --json")))
}

pub fn pairs_in(pairs: &serde_json::Value) -> Vec<Pair> {
    let point = |value: &serde_json::Value| serde_json::from_value(value.clone()).unwrap();
    pairs
        .as_array()
        .unwrap()
        .iter()
        .map(|pair| (pair["name"].as_str().unwrap().to_owned(), point(&pair["a"]), point(&pair["b"])))
        .collect()
}

/// The mean distance from where `backward` says that the second picture's middle points came from.
fn mean_miss(pairs: &[Pair], backward: impl Fn(f64, f64) -> (f64, f64)) -> f64 {
    let middle = pairs.iter().filter(|(_, _, b)| (b.0 - 120.0).abs() < 70.0 && (b.1 - 90.0).abs() < 50.0);
    let misses: Vec<f64> = middle
        .map(|(_, a, b)| (backward(b.0, b.1), a))
        .map(|(found, a)| (found.0 - a.0).hypot(found.1 - a.1))
        .collect();
    assert!(misses.len() >= 2);
    misses.iter().sum::<f64>() / misses.len() as f64
}

#[test]
fn a_known_warp_is_found_under_other_lighting() {
    type Map = fn(f64, f64) -> (f64, f64);
    let (bent, turned): (Map, Map) = (
        |x, y| (x + 6.0 * (y / 40.0).sin() + 3.0, y + 4.0 * (x / 50.0).cos()),
        |x, y| crate::effects::turn_back((120.0, 90.0), (x - 20.0, y), 22.0),
    );
    for map in [bent, turned] {
        let (desk, mut lit) = (Desk::new(), scene(1, map));
        lit.enumerate_pixels_mut()
            .for_each(|(x, _, pixel)| pixel.0 = [pixel[0] / 2 + x as u8 / 3, pixel[1] / 2 + 40, pixel[2] / 2, 255]);
        desk.save("a.png", &scene(1, |x, y| (x, y)));
        desk.save("b.png", &lit);
        let pairs = matches(&desk, "a.png b.png");
        assert!(mean_miss(&pairs, map) < 0.5, "{}", mean_miss(&pairs, map));
        assert_eq!(pairs, matches(&desk, "a.png b.png"));
    }
}

#[test]
fn unrelated_pictures_dissolve() {
    let desk = Desk::new();
    desk.save("a.png", &noise(SIZE, 1));
    desk.save("b.png", &scene(2, |x, y| (x, y)));
    let line = "morph a.png b.png --frames 3";
    assert!(
        mean_error(
            &desk.frames(line, SIZE)[1],
            &desk.frames(&format!("{line} --set clips.1.morph.auto=false"), SIZE)[1]
        ) < 1.0
    );
}

#[test]
fn given_points_stay_exact_and_found_ones_can_be_saved() {
    let desk = crate::morph::pair(
        [&scene(1, |x, y| (x, y)), &scene(1, |x, y| (x - 5.0, y))],
        [&[(100.0, 80.0)], &[(106.5, 80.0)]],
    );
    assert_eq!(
        matches(&desk, "a.png b.png --points a.png.txt b.png.txt")[0],
        ("0".to_owned(), (100.0, 80.0), (106.5, 80.0))
    );
    let sources = "[sources.a]\npath = 'a.png'   # the first\n\n[sources.b]\npath = 'b.png'\n";
    desk.project(&format!(
        "# Mine.\n{sources}[[clips]]\nsource = 'a'\n[[clips]]\nsource = 'b'\nmorph = {{ duration = '3f' }}\n"
    ));
    let before = desk.frames("render p.toml", SIZE);
    assert!(mean_error(&before[1], &scene(1, |x, y| (x - 2.5, y))) < 1.5);
    desk.run("match p.toml");
    mentions(
        &desk.text("p.toml"),
        &["# Mine.\n[sources.a]\npath = 'a.png'   # the first\npoints.auto1_0 = [", "auto = false"],
    );
    assert!(worst(&desk.frames("render p.toml", SIZE)[1], &before[1]) <= 1);
}

#[test]
fn a_jump_cut_is_bridged_steadily() {
    let desk = Desk::new();
    for (name, jump) in [("a", 0.0), ("b", 9.0)] {
        let frames: Vec<Frame> = (0..10).map(|index| scene(1, |x, y| (x + jump + f64::from(index), y))).collect();
        desk.encode(&frames, "25", &format!("-c:v ffv1 {name}.mkv"));
    }
    for (index, frame) in (0..).zip(desk.frames("morph a.mkv b.mkv --frames 10", SIZE)) {
        assert!(mean_error(&frame, &scene(1, |x, y| (x + 2.0 * f64::from(index), y))) < 1.5, "frame {index}");
    }
}

fn drift(frame: f64) -> (f64, f64) {
    (25.0 * (frame / 15.0).sin(), 0.2 * frame)
}

#[test]
fn tracks_follow_both_ways_keep_keys_and_report_losses() {
    let desk = Desk::new();
    let texture = scene(3, |x, y| (x, y));
    let frame = |index: u32| {
        let (dx, dy) = drift(index.into());
        paint(SIZE, |x, y| {
            if index >= 80 && x > 135.0 { [90.0; 3] } else { bilinear(&texture, (x - dx).max(0.0), (y - dy).max(0.0)) }
        })
    };
    desk.encode(&(0..100).map(frame).collect::<Vec<_>>(), "25", "-c:v ffv1 v.mkv");
    let (x, y) = (70.0 + drift(50.0).0, 70.0 + drift(50.0).1);
    desk.project(&format!("[sources.v] # keep me\npath = 'v.mkv'\npoints.kept = [{{ at = 2, value = [{x}, {y}] }}]\npoints.hidden = [190, 80]\n[[clips]]\nsource = 'v'"));
    let said = stderr(&desk.run("track p.toml v"));
    assert!(said.contains("`hidden` was lost at 3.20 s") && !said.contains("kept"), "{said}");
    mentions(&desk.text("p.toml"), &["# keep me", &format!("{{ at = 2, value = [{x}, {y}] }}")]);

    let project: toml_edit::DocumentMut = desk.text("p.toml").parse().unwrap();
    let number = |value: &toml_edit::Value| value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap();
    let keys =
        project["sources"]["v"]["points"]["kept"].as_array().unwrap().iter().map(|key| key.as_inline_table().unwrap());
    let keys: Vec<(f64, Vec<f64>)> = keys
        .map(|key| (number(&key["at"]) * 25.0, key["value"].as_array().unwrap().iter().map(number).collect()))
        .collect();
    assert!(keys.len() < 30 && keys[0].0 == 0.0 && keys[keys.len() - 1].0 > 98.9, "{keys:?}");
    for pair in keys.windows(2) {
        let (dx, dy) = drift((pair[0].0 + pair[1].0) / 2.0);
        assert!(
            ((pair[0].1[0] + pair[1].1[0]) / 2.0 - 70.0 - dx).hypot((pair[0].1[1] + pair[1].1[1]) / 2.0 - 70.0 - dy)
                < 0.5
        );
    }
}

/// A face plain enough to write as formulas: its pupils are 0.42 of `size` either side of `center`, and 0.2 above.
pub fn face_colour(center: (f64, f64), size: f64, degrees: f64, at: (f64, f64)) -> Option<[f64; 3]> {
    let (x, y) = crate::effects::turn_back(center, at, degrees);
    let (x, y) = (((x - center.0) / size).abs(), (y - center.1) / size);
    let blob = |cx: f64, cy: f64, rx: f64, ry: f64| ((x - cx) / rx).hypot((y - cy) / ry);
    let shade = 1.0
        - 0.25 * x * x
        - 0.3 * (-blob(0.4, -0.22, 0.3, 0.2).powi(2)).exp()
        - 0.3 * (-blob(0.0, 0.33, 0.22, 0.08).powi(2)).exp();
    let parts = [
        (blob(0.42, -0.2, 0.085, 0.085), [40.0, 30.0, 25.0]),
        (blob(0.42, -0.2, 0.2, 0.09), [235.0; 3]),
        (blob(0.44, -0.46, 0.26, 0.045), [70.0, 45.0, 30.0]),
        (blob(0.1, 0.32, 0.05, 0.03), [110.0, 70.0, 60.0]),
        (blob(0.0, 0.66, 0.34, 0.02), [90.0, 40.0, 40.0]),
        (blob(0.0, 0.67, 0.34, 0.11), [185.0, 95.0, 95.0]),
        (blob(0.0, 0.05, 0.95, 1.2), [228.0, 180.0, 150.0].map(|level| level * shade)),
        (blob(0.0, -0.25, 1.1, 1.3), [60.0, 40.0, 28.0]),
        (blob(0.0, 1.4, 0.5, 0.9), [190.0, 145.0, 120.0]),
    ];
    parts.into_iter().find(|(distance, _)| *distance < 1.0).map(|(_, colour)| colour)
}

pub fn portrait(faces: &[((f64, f64), f64, f64)]) -> Frame {
    let colour = |x, y| faces.iter().find_map(|(center, size, degrees)| face_colour(*center, *size, *degrees, (x, y)));
    image::imageops::blur(&paint((480, 320), |x, y| colour(x, y).unwrap_or([170.0, 185.0, 200.0])), 0.8)
}

#[test]
fn faces_get_named_landmarks_and_can_be_chosen() {
    let desk = Desk::new();
    desk.save("one.png", &portrait(&[((240.0, 150.0), 70.0, 20.0)]));
    desk.save("two.png", &portrait(&[((100.0, 160.0), 40.0, 0.0), ((330.0, 150.0), 65.0, 0.0)]));
    let tilted = crate::effects::turn_back((240.0, 150.0), (240.0 - 0.42 * 70.0, 136.0), -20.0);
    for (choice, pupil) in [("", (330.0 - 0.42 * 65.0, 137.0)), ("--faces 1 1", (100.0 - 0.42 * 40.0, 152.0))] {
        let (_, a, b) =
            matches(&desk, &format!("one.png two.png {choice}")).into_iter().find(|pair| pair.0 == "face_468").unwrap();
        assert!(
            (a.0 - tilted.0).hypot(a.1 - tilted.1) < 4.0 && (b.0 - pupil.0).hypot(b.1 - pupil.1) < 4.0,
            "{a:?} {b:?}"
        );
    }
    mentions(&desk.fails(1, "match one.png two.png --faces 1 3"), &["no face 3: 2 were found"]);

    let frames: Vec<Frame> =
        (0..4).map(|index| portrait(&[((200.0 + 6.0 * f64::from(index), 150.0), 60.0, 0.0)])).collect();
    desk.encode(&frames, "10", "-c:v ffv1 v.mkv");
    desk.write("p.json", r#"{"version": 1, "sources": {"v": {"path": "v.mkv"}}, "clips": [{"source": "v"}]}"#);
    desk.run("track p.json v --face");
    let project: serde_json::Value = serde_json::from_slice(&desk.read("p.json")).unwrap();
    let last =
        project["sources"]["v"]["points"]["face_468"].as_array().unwrap().last().unwrap()["value"][0].as_f64().unwrap();
    assert!((last - (218.0 - 0.42 * 60.0)).abs() < 3.0, "{last}");
}

#[test]
fn without_models_it_says_so_once_and_goes_on() {
    let desk = Desk::new();
    desk.save("a.png", &waves((40, 30)));
    let output = succeeded(
        desk.command("morph a.png a.png a.png --frames 2 -o out.mkv")
            .env("WARPLINE_MODELS", desk.path(""))
            .output()
            .unwrap(),
    );
    assert_eq!(stderr(&output).matches("warpline models").count(), 1);
}
