use crate::morph::pair;
use crate::support::*;

const SIZE: (u32, u32) = (160, 120);
const MOVING: [(f64, f64); 5] = [(40.0, 30.0), (120.0, 35.0), (115.0, 90.0), (45.0, 85.0), (80.0, 55.0)];

#[test]
fn a_pure_shift_is_found() {
    let blank = flat(SIZE, [0; 3]);
    let desk = pair([&blank, &blank], [&[(316.0, 440.0), (311.0, 200.0)], &[(303.0, 467.0), (298.0, 227.0)]]);
    let report = desk.json("align a.png b.png --json");
    let matrix: [[f64; 3]; 3] = serde_json::from_value(report["matrix"].clone()).unwrap();
    let expected = [1.0, 0.0, -13.0, 0.0, 1.0, 27.0, 0.0, 0.0, 1.0];
    assert!(
        matrix.as_flattened().iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9),
        "{matrix:?}"
    );
    assert!(report["rms"].as_f64().unwrap() < 1e-9);
}

#[test]
fn the_aligned_picture_puts_the_points_on_the_fixed_ones() {
    let fixed = MOVING
        .map(|point| crate::effects::turn_back((80.0, 60.0), point, -20.0))
        .map(|(x, y)| (1.2 * x + 5.0, 1.2 * y));
    let desk = pair([&dots(SIZE, &MOVING), &flat((211, 150), [0; 3])], [&MOVING, &fixed]);
    let report = desk.json("align a.png b.png --json");
    assert!(
        (report["rotation"].as_f64().unwrap() - 20.0).abs() < 1e-9
            && (report["scale"].as_f64().unwrap() - 1.2).abs() < 1e-9
    );
    for model in ["similarity", "affine", "projective", "bilinear", "polynomial --order 1", "thin_plate", "triangles"] {
        for expand in ["", "--expand"] {
            let report = desk.json(&format!("align a.png b.png --model {model} -o out.png --json {expand}"));
            let ([left, top], out): ([f64; 2], _) =
                (serde_json::from_value(report["origin"].clone()).unwrap(), desk.open("out.png"));
            assert!(fixed.iter().all(|(x, y)| miss(&out, (x - left, y - top)) < 0.4), "{model} {expand}");
            assert_eq!(out.dimensions() == (211, 150), expand.is_empty(), "{model} {expand}");
        }
    }
    mentions(&desk.fails(1, "align a.png b.png -o b.png"), &["is an input"]);
}

#[test]
fn residuals_are_listed() {
    let (blank, square) = (flat(SIZE, [0; 3]), [(0.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0)]);
    // An affine fit spreads one corner's error of 4 evenly over the four.
    let desk = pair([&blank, &blank], [&square, &[(4.0, 0.0), square[1], square[2], square[3]]]);
    let text = String::from_utf8(desk.run("align a.png b.png --model affine").stdout).unwrap();
    assert_eq!(text.lines().filter(|line| line.ends_with(" 1.000")).count(), 4, "{text}");
    mentions(&text, &["rms 1 px"]);
}

#[test]
fn too_few_or_degenerate_points_are_explained() {
    let (blank, line) = (flat(SIZE, [0; 3]), [(0.0, 0.0), (10.0, 10.0), (20.0, 20.0), (30.0, 5.0)]);
    let desk = pair([&blank, &blank], [&line, &line]);
    mentions(
        &desk.fails(1, "align a.png b.png --model projective"),
        &["at least 4", "no three of them on one line", "degenerate"],
    );
    mentions(&desk.fails(1, "align a.png b.png --model polynomial --order 3"), &["at least 10", "has 4"]);
}

#[test]
fn expand_holds_the_whole_picture() {
    let (desk, picture) = (Desk::new(), noise(SIZE, 1));
    desk.save("in.png", &picture);
    desk.run("apply in.png -e 'transform rotate=90' --expand -o out.png");
    assert!(desk.open("out.png") == image::imageops::rotate90(&picture));
    desk.run("apply in.png -e 'transform rotate=30' --expand -o out.png");
    assert_eq!(desk.open("out.png").dimensions(), (199, 184));

    // A corner at s = 1 comes from s·(1 − 0.1·s²) = 1, so s = 1.1535.
    desk.run("apply in.png -e 'barrel k1=-0.1' --expand -o out.png");
    let (width, height) = desk.open("out.png").dimensions();
    assert!((183..190).contains(&width) && (137..144).contains(&height), "{width}x{height}");
    mentions(
        &desk.fails(1, "apply in.png -e 'transform matrix=1,0,0;0,1,0;-0.01,0,1' --expand -o out.png"),
        &["horizon"],
    );
}
