use crate::support::*;
use std::io::Read;
use std::process::Stdio;
use std::time::{Duration, Instant};

const SIZE: (u32, u32) = (64, 48);

fn with_picture(picture: &Frame) -> Desk {
    let desk = Desk::new();
    desk.save("in.png", picture);
    desk
}

#[test]
fn mp4_has_the_right_frames_colours_and_tags() {
    let green = flat(SIZE, [20, 200, 40]);
    let desk = with_picture(&green);
    desk.run("apply in.png --duration 7f --fps 30000/1001 -o out.mp4");
    let tags = ["codec_name=h264", "pix_fmt=yuv420p", "color_space=bt709", "color_primaries=bt709", "color_range=tv"];
    mentions(
        &desk.probe("out.mp4", "v"),
        &[&tags[..], &["color_transfer=bt709", "avg_frame_rate=30000/1001"]].concat(),
    );
    let frames = desk.decode("out.mp4", SIZE);
    assert_eq!(frames.len(), 7);
    assert!(frames.iter().all(|frame| worst(frame, &green) <= 2));
    let bytes = desk.read("out.mp4");
    let position = |name: &[u8]| bytes.windows(4).position(|window| window == name).unwrap();
    assert!(position(b"moov") < position(b"mdat"), "the index must come first");
    assert!(worst(&desk.frames("apply out.mp4", SIZE)[0], &green) <= 2);
}

#[test]
fn the_shortest_hevc_films_are_whole_whatever_lay_in_memory() {
    let desk = Desk::new();
    desk.save("in.png", &flat((64, 48), [90; 3]));
    for (frames, litter) in [(1, "85"), (1, "170"), (2, "85"), (2, "170"), (3, "170")] {
        let mut apply = desk.command(&format!("apply in.png --duration {frames}f --codec hevc -o v.mp4"));
        succeeded(apply.env("MALLOC_PERTURB_", litter).output().unwrap());
        assert_eq!(split(&desk.ffmpeg("-i v.mp4 -f rawvideo -pix_fmt rgba -"), (64, 48)).len(), frames);
    }
}

#[test]
fn lossless_outputs_hold_the_same_frames() {
    let desk = with_picture(&noise(SIZE, 1));
    let apply = "apply in.png -e 'twirl angle=0..90' --duration 5f";
    let frames = desk.frames(apply, SIZE);
    desk.run(&format!("{apply} -o out.mkv --codec ffv1"));
    assert!(desk.decode("out.mkv", SIZE) == frames);
    desk.run(&format!("{apply} -o f_%03d.png --range 2..4"));
    assert_eq!(desk.files(), ["f_002.png", "f_003.png", "in.png", "out.mkv"]);
    assert!(desk.open("f_003.png") == frames[3]);
    desk.run(&format!("{apply} -o one.png --at 50%"));
    assert!(desk.open("one.png") == frames[2]);
}

#[test]
fn y4m_follows_the_bt709_formula() {
    let desk = with_picture(&flat((5, 3), [20, 200, 40]));
    let stream = desk.run("apply in.png --duration 2f -o -").stdout;
    let luma: f64 = (0.2126 * 20.0 + 0.7152 * 200.0 + 0.0722 * 40.0) / 255.0;
    let [y, u, v] = [
        16.0 + 219.0 * luma,
        128.0 + 224.0 * (40.0 / 255.0 - luma) / 1.8556,
        128.0 + 224.0 * (20.0 / 255.0 - luma) / 1.5748,
    ]
    .map(|level| level.round() as u8);
    let frame = [&b"FRAME\n"[..], &[y; 15], &[u; 6], &[v; 6]].concat();
    assert!(stream.starts_with(b"YUV4MPEG2 W5 H3 F30:1 ") && stream.ends_with(&frame.repeat(2)));
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let desk = with_picture(&noise(SIZE, 1));
    let before = desk.read("in.png");
    std::os::unix::fs::symlink("in.png", desk.path("link.png")).unwrap();
    std::fs::copy(desk.path("in.png"), desk.path("f_1.png")).unwrap();
    for line in ["in.png -o ./in.png", "in.png -o link.png", "f_1.png -o f_%d.png", "in.png --save in.png"] {
        mentions(&desk.fails(1, &format!("apply {line} -e twirl")), &["is an input"]);
    }
    assert!(desk.read("in.png") == before && desk.read("f_1.png") == before);
}

#[test]
fn a_failed_render_leaves_the_old_output() {
    let desk = with_picture(&noise(SIZE, 1));
    desk.write("cut.png", &desk.read("in.png")[..2000]);
    desk.project("sources = { a.path = 'in.png', b.path = 'cut.png' }\nclips = [{ source = 'a', duration = 1 }, { source = 'b' }]");
    for (output, old) in [("out.mp4", "out.mp4"), ("f_%d.png", "f_0.png")] {
        desk.write(old, "old");
        let before = desk.files();
        mentions(&desk.fails(1, &format!("render p.toml -o {output}")), &["cut.png"]);
        assert_eq!((desk.text(old).as_str(), desk.files()), ("old", before));
    }
}

#[test]
fn a_killed_render_leaves_the_old_output() {
    for signal in ["INT", "TERM", "KILL"] {
        let desk = with_picture(&noise(SIZE, 1));
        desk.write("out.mp4", "old");
        let child =
            desk.command("apply in.png -e ripple --duration 3000 -o out.mp4").stderr(Stdio::piped()).spawn().unwrap();
        let start = Instant::now();
        while desk.files().len() == 2 && start.elapsed() < Duration::from_secs(30) {
            std::thread::sleep(Duration::from_millis(5));
        }
        succeeded(desk.program("sh", &format!("-c 'kill -{signal} {}'", child.id())).output().unwrap());
        let output = child.wait_with_output().unwrap();
        assert!(!output.status.success());
        assert_eq!(desk.text("out.mp4"), "old");
        if signal != "KILL" {
            mentions(&stderr(&output), &["interrupted"]);
            assert_eq!(desk.files(), ["in.png", "out.mp4"]);
        }
    }
}

#[test]
fn a_closed_pipe_is_a_failure() {
    let desk = with_picture(&noise(SIZE, 1));
    let mut child =
        desk.command("apply in.png --duration 600 -o -").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    mentions(&stderr(&output), &["pipe was closed"]);
}
