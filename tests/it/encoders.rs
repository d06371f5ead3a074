//! Any of ffmpeg's encoders by its name, with its own options and a bitrate.

use crate::support::*;

const SIZE: (u32, u32) = (128, 96);

fn desk() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &paint(SIZE, |x, y| [2.0 * x, 2.0 * y, 90.0]));
    desk
}

#[test]
fn any_encoder_is_given_a_format_that_it_takes() {
    let desk = desk();
    for (flags, name, facts) in [
        ("--codec mpeg4", "out.mp4", "codec_name=mpeg4"),
        ("--codec mjpeg", "out.mov", "codec_name=mjpeg"),
        ("--codec qtrle", "out.mov", "pix_fmt=rgb24"),
        ("--codec libx264rgb --crf 10", "out.mkv", "pix_fmt=gbrp"),
        ("--codec libvpx", "out.webm", "codec_name=vp8"),
        ("--encoder-option pix_fmt=yuv444p", "out.mp4", "pix_fmt=yuv444p"),
        ("--encoder-option pix_fmt=nv12", "out.mp4", "pix_fmt=yuv420p"),
    ] {
        desk.run(&format!("apply a.png --duration 12f {flags} -o {name}"));
        mentions(&desk.probe(name, "v"), &[facts, "nb_read_frames=12"]);
        let error = mean_error(&desk.decode(name, SIZE)[11], &desk.open("a.png"));
        assert!(error < 2.0, "{flags}: {error}");
    }
}

#[test]
fn a_bitrate_and_options_reach_the_encoder() {
    let desk = desk();
    desk.encode(&Vec::from_iter((0..60).map(|seed| noise(SIZE, seed))), "30", "-c:v ffv1 noise.mkv");
    for (rate, bytes) in [("400k", 500_000.0), ("1.6M", 2_000_000.0)] {
        desk.run(&format!("apply noise.mkv --loop --duration 10 --bitrate {rate} -o out.mp4"));
        assert_near(&[desk.read("out.mp4").len() as f64 / bytes], &[1.0], 0.3);
    }
    for flags in ["--encoder-option g=5", "--codec hevc --encoder-option x265-params=keyint=5"] {
        desk.run(&format!("apply a.png --duration 20f {flags} -o out.mp4"));
        let keys = desk.program("ffprobe", "-v error -show_entries packet=flags -of csv out.mp4").output().unwrap();
        assert_eq!(keys.stdout.iter().filter(|letter| **letter == b'K').count(), 4, "{flags}");
    }
}

#[test]
fn an_encoder_s_settings_are_not_dropped_in_silence() {
    let desk = desk();
    for flags in ["--crf 20 -o out.gif", "--bitrate 1M -o f%d.png", "--encoder-option g=5 -o out.y4m"] {
        mentions(&stderr(&desk.run(&format!("apply a.png --duration 2f {flags}"))), &["no video encoder"]);
    }
}

#[test]
fn an_encoder_that_is_missing_or_cannot_start_is_explained() {
    let desk = desk();
    for (flags, status, words) in [
        ("--codec h264_absent -o out.mp4", 2, &["`h264_absent`", "ffmpeg -encoders"][..]),
        ("--codec aac -o out.mp4", 2, &["no video encoder"]),
        ("--codec qtrle -o out.mp4", 2, &[".mp4 files cannot hold"]),
        ("--codec dnxhd -o out.mov", 1, &["dnxhd encoder cannot start", "128x96"]),
        ("--encoder-option tune=absent -o out.mp4", 1, &["cannot start", "the options that `libx264` was given"]),
        ("--codec mpeg4 --crf 20 -o out.mp4", 2, &["takes no --crf", "--bitrate"]),
        ("--encoder-option gop=5 -o out.mp4", 2, &["no option `gop`", "ffmpeg -h encoder=libx264"]),
        ("--encoder-option g=often -o out.mp4", 2, &["`g`", "`often`"]),
        ("--encoder-option pix_fmt=yuv -o out.mp4", 2, &["no pixel format `yuv`"]),
        ("--bitrate fast -o out.mp4", 2, &["--bitrate fast", "8M"]),
        ("--bitrate 8M --crf 20 -o out.mp4", 2, &["both"]),
        ("--bitrate 8M --codec prores -o out.mov", 2, &["prores takes no --bitrate"]),
    ] {
        mentions(&desk.fails(status, &format!("apply a.png {flags}")), words);
    }
    assert_eq!(desk.files(), ["a.png"]);
}
