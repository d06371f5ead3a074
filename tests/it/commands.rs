use crate::support::*;
use std::ops::ControlFlow;
use warpline::{Film, Options};

const SIZE: (u32, u32) = (48, 36);

fn with_pair() -> Desk {
    crate::morph::pair([&noise(SIZE, 1), &noise(SIZE, 2)], [&[(10.0, 10.0)], &[(20.0, 15.0)]])
}

#[test]
fn a_saved_project_renders_the_same_from_another_folder() {
    let desk = with_pair();
    std::fs::create_dir(desk.path("sub")).unwrap();
    for command in ["morph a.png b.png --frames 4", "apply a.png -e 'twirl angle=0..99 ease=in' --duration 0.2"] {
        for project in ["sub/p.toml", "sub/p.json"] {
            let direct = desk.frames(&format!("{command} --save {project}"), SIZE);
            assert!(desk.text(project).contains("\"../a.png\""));
            assert!(direct == desk.frames(&format!("render {project}"), SIZE));
        }
    }
}

#[test]
fn a_morph_to_one_still_is_its_middle() {
    let desk = with_pair();
    desk.run("morph a.png b.png -o middle.png");
    assert!(desk.open("middle.png") == desk.frames("morph a.png b.png --frames 3", SIZE)[1]);
}

#[test]
fn check_and_effects_report() {
    let desk = with_pair();
    desk.run("morph a.png b.png --duration 1.5 --save p.toml");
    assert_eq!(desk.json("check p.toml --json")["frames"], 45);
    assert_eq!(desk.json("effects ripple --json")["parameters"][0]["default"], serde_json::json!([10, 15]));
    mentions(&String::from_utf8_lossy(&desk.run("effects").stdout), &["twirl", "ripple", "transform"]);
}

#[test]
fn a_terminal_shows_rate_and_time_left() {
    let desk = with_pair();
    let render = format!("{} morph a.png b.png -o out.mp4", env!("CARGO_BIN_EXE_warpline"));
    let flags =
        if cfg!(target_os = "macos") { format!("-q /dev/null {render}") } else { format!("-qec '{render}' /dev/null") };
    let output = succeeded(desk.program("script", &flags).env("TERM", "xterm").output().unwrap());
    mentions(&String::from_utf8_lossy(&output.stdout), &["/60 frames", "fps", "left"]);
    assert_eq!(stderr(&desk.run("morph a.png b.png -o out.mp4")), "");
}

#[test]
fn the_library_takes_a_custom_map_and_can_be_cancelled() {
    let desk = with_pair();
    let mut film =
        Film::parse("version = 1\nsources.a.path = 'a.png'\nclips = [{ source = 'a', duration = 1 }]", desk.path(""))
            .unwrap();
    film.add_map(|x, y, seconds| (x + 10.0 * seconds as f32, y));
    assert_eq!(film.draw(15).unwrap().pixels()[0], noise(SIZE, 1).get_pixel(5, 0).0);
    let stop = |progress: warpline::Progress| {
        if progress.done < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let before = desk.files();
    assert!(film.render(desk.path("out.mp4"), &Options::default(), stop).is_err());
    assert_eq!(desk.files(), before);
}

#[test]
fn a_saved_project_has_the_size_that_was_asked_for() {
    let desk = crate::plugins::with_pictures();
    for (size, pixels) in [("50%", (48, 32)), ("40x40", (40, 40))] {
        let shown = desk.frames(&format!("morph a.png b.png --frames 3 --size {size} --save p.toml"), pixels);
        assert!(mean_error(&desk.frames("render p.toml", pixels)[1], &shown[1]) < 2.0, "{size}");
    }
    mentions(&desk.fails(2, "match a.png"), &["second picture", "help:"]);
}

#[test]
fn alpha_that_a_format_cannot_hold_is_laid_over_a_background_that_is_named() {
    let desk = crate::plugins::with_pictures();
    desk.save("clear.png", &Frame::from_fn(96, 64, |x, _| image::Rgba([200, 0, 0, if x < 48 { 0 } else { 255 }])));
    desk.write("clear.txt", "10 10\n80 10\n50 50\n");
    for line in ["apply clear.png -o out.bmp", "apply clear.png -o out.jpg", "average clear.png clear.png -o out.jpg"] {
        let name = line.rsplit(' ').next().unwrap();
        let is_warned = stderr(&desk.run(line)).contains("--background");
        assert_eq!(is_warned, desk.open(name)[(4, 4)][3] == 255, "{line}");
        assert!(!stderr(&desk.run(&format!("{line} --background white"))).contains("--background"));
        assert!(desk.open(name)[(4, 4)].0.iter().all(|level| *level > 250), "{line}");
    }
}

#[test]
fn the_nearest_sampler_invents_no_values_unless_antialiasing_is_asked_for() {
    let desk = Desk::new();
    desk.save(
        "labels.png",
        &paint((96, 96), |x, y| [100.0 * ((x / 7.0).floor() + (y / 5.0).floor()).rem_euclid(3.0); 3]),
    );
    let line =
        "apply labels.png --at 0 -e 'twirl angle=120' -e 'transform rotate=20' --size 50% --set output.sampler=nearest";
    let are_labels = |line: &str| desk.frames(line, (48, 48))[0].pixels().all(|pixel| pixel[0] % 100 == 0);
    assert!(are_labels(line) && !are_labels(&format!("{line} --set output.antialias=true")));
}
