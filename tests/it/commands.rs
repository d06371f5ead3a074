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
