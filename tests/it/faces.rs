//! Averages of plain photos, their texture, and differences that are carried from face to face.

use crate::automatic::portrait;
use crate::support::*;

const SIZE: (u32, u32) = (200, 160);
const CORNERS: [(f64, f64); 4] = [(50.0, 40.0), (150.0, 40.0), (150.0, 120.0), (50.0, 120.0)];

#[test]
fn average_finds_the_faces_and_names_a_photo_without_one() {
    let desk = Desk::new();
    desk.save("a.png", &portrait(&[((200.0, 150.0), 60.0, 10.0)]));
    desk.save("b.png", &portrait(&[((280.0, 170.0), 80.0, -10.0)]));
    desk.save("empty.png", &waves((480, 320)));
    mentions(
        &stderr(&desk.run("average a.png empty.png b.png --weights 1,5,1 -o mean.png")),
        &["empty.png", "no face", "left out"],
    );
    let expected = portrait(&[((240.0, 160.0), 70.0, 0.0)]);
    let around = |frame: &Frame| image::imageops::crop_imm(frame, 190, 110, 100, 110).to_image();
    assert!(mean_error(&around(&desk.open("mean.png")), &around(&expected)) < 5.0);
    assert_eq!(desk.text("mean.csv").matches("face_").count(), 470);

    // The points beside a result pair with found ones. Other files cannot.
    assert_eq!(stderr(&desk.run("transfer a.png --from mean.png --to b.png -o moved.png")), "");
    desk.points("a.png.txt", &CORNERS);
    mentions(
        &stderr(&desk.run("average a.png b.png -o other.png")),
        &["b.png has no landmark file", "faces are found"],
    );
    mentions(&desk.fails(1, "average empty.png -o other.png"), &["nothing to average", "empty.png", "--points"]);
    mentions(&desk.fails(1, "transfer b.png --from empty.png --to b.png -o other.png"), &["empty.png", "no face"]);
}

#[test]
fn texture_keeps_the_strength_of_detail_that_averaging_cancels() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    for seed in 0..9 {
        let grain = noise(SIZE, seed);
        desk.save(
            &format!("all/{seed}.png"),
            &paint(SIZE, |x, y| [100.0 + f64::from(grain[(x as u32, y as u32)][0]) / 5.0; 3]),
        );
        desk.points(&format!("all/{seed}.png.txt"), &CORNERS);
    }
    let grain = |name: &str| {
        let picture = desk.open(name);
        let levels = (50..110).flat_map(|y| (60..140).map(move |x| (x, y))).map(|at| f64::from(picture[at][0]));
        let (sum, squares) = levels.fold((0.0, 0.0), |(sum, squares), level| (sum + level, squares + level * level));
        (sum / 4800.0, (squares / 4800.0 - (sum / 4800.0).powi(2)).sqrt())
    };
    desk.run("average all -o smooth.png");
    desk.run("average all --texture -o kept.png");
    let [one, smooth, kept] = ["all/0.png", "smooth.png", "kept.png"].map(grain);
    assert!(
        (smooth.1 / one.1 - 1.0 / 3.0).abs() < 0.03 && (kept.1 / one.1 - 1.0).abs() < 0.15,
        "{one:?} {smooth:?} {kept:?}"
    );
    assert!((kept.0 - smooth.0).abs() < 0.3);
}

/// A glowing dot at `dot` on a tinted ground, with the corners and the dot as points, all moved by `place`.
fn marked(desk: &Desk, name: &str, dot: (f64, f64), tint: f64, place: impl Fn((f64, f64)) -> (f64, f64)) {
    let glow = dots(SIZE, &[place(dot)]);
    let picture = paint(SIZE, |x, y| [tint, 0.7 * f64::from(glow[(x as u32, y as u32)][1]), 90.0]);
    desk.save(&format!("{name}.png"), &picture);
    desk.points(&format!("{name}.png.txt"), &CORNERS.into_iter().chain([dot]).map(place).collect::<Vec<_>>());
}

#[test]
fn a_moved_from_a_to_b_is_b_wherever_b_lies() {
    let desk = Desk::new();
    marked(&desk, "a", (100.0, 80.0), 60.0, |at| at);
    marked(&desk, "b", (110.0, 80.0), 140.0, |at| at);
    marked(&desk, "tilted", (110.0, 80.0), 140.0, |(x, y)| (0.8 * x - 0.1 * y + 30.0, 0.1 * x + 0.8 * y + 5.0));
    // Laid on the other, each point gives way by a fifth of the dot's move.
    for (flags, dot, tint) in [
        ("--to b.png", 108.0, 140),
        ("--to tilted.png", 108.0, 140),
        ("--to b.png --shape 50% --color 0", 104.0, 60),
        ("--to b.png --shape 0 --color -0.5", 100.0, 20),
    ] {
        desk.run(&format!("transfer a.png --from a.png {flags} -o out.png"));
        let out = desk.open("out.png");
        assert!(miss(&out, (dot, 80.0)) < 0.2, "{flags}: {}", miss(&out, (dot, 80.0)));
        assert!(out[(70, 60)][0].abs_diff(tint) <= 1, "{flags}");
    }
    mentions(&desk.fails(1, "transfer a.png --from a.png --to b.png -o b.png"), &["would overwrite"]);
    mentions(&desk.fails(2, "transfer a.png --from a.png --to b.png --shape much -o c.png"), &["--shape", "100%"]);
}
