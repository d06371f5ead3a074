//! Seeded random tests, run through the library.

use crate::effects::{SIZE, applied};
use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use std::sync::LazyLock;
use warpline::Film;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

static EFFECTS: LazyLock<Vec<Value>> = LazyLock::new(effects_on_a_frame);

fn wild() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![4 => -40.0..40.0, 2 => -2.0..2.0, 1 => prop::sample::select(vec![0.0, 1.0, 1e-30, -1e-7, 90.0, 180.0, 1e7, -1e7])]
}

/// An effect with random values, kept within their declared ranges so that most reach the renderer.
fn effect(index: usize, numbers: &[f64], picks: &[usize]) -> Value {
    let (declared, mut numbers) = (&EFFECTS[index % EFFECTS.len()], numbers.iter().cycle());
    let mut table = json!({ "type": declared["name"] });
    if !declared["edge"].is_null() {
        table["edge"] = ["clamp", "mirror", "wrap", "transparent"][picks[0] % 4].into();
    }
    for (parameter, pick) in declared["parameters"].as_array().unwrap().iter().zip(&picks[1..]) {
        let [least, most] = [0, 1].map(|end| parameter["range"][end].as_f64().unwrap());
        let mut take =
            |count: usize| numbers.by_ref().take(count).map(|number| number.clamp(least, most)).collect::<Vec<_>>();
        let choices = parameter["choices"].as_array().unwrap();
        table[parameter["name"].as_str().unwrap()] = match parameter["kind"].as_str().unwrap() {
            _ if pick % 3 == 0 && parameter["required"] == false => continue,
            "choice" => choices[pick / 3 % choices.len()].clone(),
            "number" | "angle" | "length" => json!(take(1)[0]),
            "time" => json!(take(1)[0].clamp(-86_400.0, 86_400.0)),
            "whole number" => json!(take(1)[0].round()),
            "two whole numbers" => json!([2, 2]),
            "positions" => json!(take(if parameter["name"] == "bounds" { 4 } else { 8 })),
            "matrix" => json!(take(9)),
            "formula" => json!(format!("x / (y - {0}) + {0}^x + ln(y * {0})", take(1)[0])),
            "path" if declared["name"] == "lut" => json!(crate::grading::dusk()),
            "path" => json!("in.png"),
            _ => json!(take(2)),
        };
    }
    table
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_values_cause_a_panic(
        effects in prop::collection::vec((0..99usize, prop::collection::vec(wild(), 19), prop::collection::vec(0..99usize, 12)), 1..3),
        (width, height, sampler, alpha) in (1..45u32, 1..20u32, 0..6usize, any::<bool>()),
    ) {
        let (desk, mut picture) = (Desk::new(), noise((23, 17), 1));
        picture.get_pixel_mut(0, 0)[3] = if alpha { 9 } else { 255 };
        desk.save("in.png", &picture);
        let effects: Vec<Value> = effects.iter().map(|(index, numbers, picks)| effect(*index, numbers, picks)).collect();
        let sampler = ["nearest", "bilinear", "bicubic", "lanczos", "gaussian", "tanimoto"][sampler];
        let project = json!({
            "version": 1, "output": { "size": [width, height], "sampler": sampler },
            "sources": { "s": { "path": "in.png" } }, "clips": [{ "source": "s", "effects": effects }],
        });
        match Film::parse(&project.to_string(), desk.path("")) {
            Ok(film) => prop_assert!(film.draw(0).unwrap().pixels().iter().all(|pixel| pixel[3] == 255)),
            Err(error) => prop_assert!(error.to_string().contains(" at 0.000 s: "), "{error}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_map_followed_by_its_inverse_is_the_identity(a in -1.0..1.0f64, b in -1.0..1.0f64) {
        let (angle, scale, x, y) = (300.0 * a, 1.0 + 0.5 * b, 20.0 * a, 15.0 * b);
        let (square, quadrilateral) = ("-0.5,-0.5;199.5,-0.5;199.5,149.5;-0.5,149.5", format!("{x},{y};190,{x};{},160;{y},140", 180.0 + y));
        let pairs = [
            (format!("twirl radius=70 angle={angle}"), format!("twirl radius=70 angle={}", -angle)),
            (format!("transform scale={scale} rotate={angle}"), format!("transform scale={} rotate={}", 1.0 / scale, -angle)),
            (format!("corner_pin corners={quadrilateral}"), format!("point_warp model=projective from={quadrilateral} to={square}")),
            (format!("corner_pin mapping=bilinear corners={quadrilateral}"), format!("point_warp model=bilinear from={quadrilateral} to={square}")),
            (format!("cylinder direction=wrap radius=200 axis={angle}"), format!("cylinder radius=200 axis={angle}")),
            (format!("reproject from=rectilinear to=stereographic yaw={x}"), format!("reproject from=stereographic to=rectilinear yaw={}", -x)),
        ];
        for (there, back) in pairs {
            prop_assert!(worst(&applied(&format!("-e '{there}' -e '{back}'"), 1)[0], &waves(SIZE)) <= 1, "{there}");
        }
    }
}
