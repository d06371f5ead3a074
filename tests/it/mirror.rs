//! A source with `mirror = true`, against the same picture turned round beforehand.

use crate::support::*;
use image::imageops::flip_horizontal;

const SIZE: (u32, u32) = (64, 48);

#[test]
fn its_matte_and_its_landmark_file_turn_with_it() {
    let desk = Desk::new();
    for (name, picture) in [("a", waves(SIZE)), ("m", paint(SIZE, |x, _| [4.0 * x; 3]))] {
        desk.save(&format!("{name}.png"), &picture);
        desk.save(&format!("{name}-turned.png"), &flip_horizontal(&picture));
    }
    desk.save("b.png", &noise(SIZE, 2));
    desk.points("a.txt", &[(10.0, 20.0), (30.0, 9.0)]);
    desk.points("a-turned.txt", &[(53.0, 20.0), (33.0, 9.0)]);
    desk.points("b.txt", &[(45.0, 25.0), (30.0, 14.0)]);
    let turned = desk.frames("morph a-turned.png b.png --frames 3 --set sources.a_turned.matte=m-turned.png", SIZE);
    let line = "morph a.png b.png --frames 3 --set sources.a.matte=m.png";
    assert!(desk.frames(&format!("{line} --mirror 1"), SIZE) == turned);
    assert!(desk.frames(line, SIZE) != turned);
    mentions(&desk.fails(2, "morph a.png b.png --mirror 3 -o out.png"), &["--mirror 3", "there are 2"]);
}

#[test]
fn landmarks_that_then_cross_are_told_of() {
    let desk = Desk::new();
    for name in ["a", "b"] {
        desk.save(&format!("{name}.png"), &waves(SIZE));
        desk.points(&format!("{name}.txt"), &[(20.0, 15.0), (44.0, 15.0), (32.0, 35.0)]);
    }
    mentions(&stderr(&desk.run("morph a.png b.png --mirror 2 -o out.png")), &["`b` is mirrored", "cross"]);
    assert_eq!(stderr(&desk.run("morph a.png b.png --mirror 1,2 -o out.png")), "");
}

#[test]
fn a_video_is_turned_in_slow_motion_too() {
    let desk = Desk::new();
    let frames: Vec<Frame> = (0..4).map(|seed| noise(SIZE, seed)).collect();
    desk.encode(&frames, "10", "-c:v ffv1 -pix_fmt bgr0 v.mkv");
    let line = "apply v.mkv --speed 0.5 --between blend --trim 0.1";
    let turned = desk.frames(&format!("{line} --set sources.v.mirror=true"), SIZE);
    assert!(desk.frames(line, SIZE).iter().map(flip_horizontal).eq(turned));
}

#[test]
fn points_that_were_found_before_are_found_again() {
    let desk = Desk::new();
    desk.save("a.png", &crate::automatic::scene(1, |x, y| (x, y)));
    desk.save("b.png", &crate::automatic::scene(1, |x, y| (x + 3.0, y)));
    desk.run("match a.png b.png --save p.toml");
    assert_eq!(stderr(&desk.run("check p.toml")), "");
    desk.write("p.toml", desk.text("p.toml").replace("path = ", "mirror = true\npath = "));
    mentions(&stderr(&desk.run("check p.toml")), &["`a`"]);
}
