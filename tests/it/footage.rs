//! Rates, fields and sound of footage that is healthy but odd.

use crate::sound::heard;
use crate::support::*;

const SMALL: (u32, u32) = (32, 24);
const SIZE: (u32, u32) = (64, 48);

fn rate_and_count(desk: &Desk, name: &str) -> (f64, u64) {
    desk.project(&format!("sources.v.path = '{name}'\nclips = [{{ source = 'v' }}]"));
    let facts = desk.json("check p.toml --json");
    (facts["fps"].as_f64().unwrap(), facts["frames"].as_u64().unwrap())
}

/// A video whose frame `N` starts at `milliseconds`, and whose header names no rate.
fn stamped(desk: &Desk, count: u8, milliseconds: &str, name: &str) {
    let timing = format!("-vf settb=1/1000,setpts={milliseconds} -fps_mode passthrough -enc_time_base 1/1000");
    desk.encode(&counting(count), "1000", &format!("{timing} -c:v ffv1 {name}"));
}

#[test]
fn a_recording_whose_clock_jitters_shows_each_frame_once() {
    let desk = Desk::new();
    stamped(&desk, 30, "N*100/3+4*sin(N*N)", "v.mkv");
    assert_eq!(counts(&desk.frames("apply v.mkv --fps 30", SMALL)), (0..30).collect::<Vec<_>>());
    assert_eq!(rate_and_count(&desk, "v.mkv"), (30.0, 30));
}

#[test]
fn the_last_frame_is_shown_though_it_claims_a_millisecond() {
    let desk = Desk::new();
    for milliseconds in ["N*40", "N*40+80*gte(N\\,5)", "N*40+95*gte(N\\,5)", "N*200+70*gte(N\\,8)"] {
        stamped(&desk, 10, milliseconds, "v.mkv");
        assert_eq!(counts(&desk.frames("apply v.mkv", SMALL)).last(), Some(&9), "{milliseconds}");
    }
}

#[test]
fn a_screen_recording_has_the_rate_at_which_it_moves() {
    let desk = Desk::new();
    for (kept, rate) in [("between(n\\,300\\,305)", 60.0), ("eq(n\\,200)+eq(n\\,427)", 30.0), ("0", 1.0)] {
        let idle = format!("-vf select=not(mod(n\\,60))+{kept} -fps_mode vfr");
        for name in ["v.mp4", "v.mkv"] {
            desk.ffmpeg(&format!("-f lavfi -i testsrc2=32x24:r=60:d=20 {idle} {name}"));
            let found = rate_and_count(&desk, name).0;
            assert!(found == rate || (found, rate) == (60.0, 30.0), "{kept} {name}: {found}");
        }
    }
}

#[test]
fn frames_whose_timestamps_ignore_their_order_are_shown_in_order() {
    let desk = Desk::new();
    desk.encode(&counting(40), "25", "-pix_fmt yuv420p -crf 5 -x264-params keyint=12:b-adapt=0:scenecut=0 v.h264");
    desk.ffmpeg("-r 25 -i v.h264 -c copy v.mp4");
    let expected = counts(&desk.decode("v.mp4", SMALL));
    assert!(expected.len() >= 38 && expected.is_sorted());
    assert_eq!(counts(&desk.frames("apply v.mp4", SMALL)), expected);
    assert_eq!(counts(&desk.frames("apply v.mp4 --range 29..32", SMALL)), expected[29..32]);
}

#[test]
fn a_gif_is_timed_as_browsers_time_it() {
    let desk = Desk::new();
    desk.encode(&counting(5), "100", "v.gif");
    assert_eq!(rate_and_count(&desk, "v.gif"), (10.0, 5));
}

/// Fields of a bar that moves, woven into frames.
fn interlaced(desk: &Desk, first: &str, output: &str) {
    let bar = "color=black:64x48:r=50:d=0.4,geq=lum=16+219*between(X-3*N\\,-20\\,4):cb=128:cr=128";
    let flags = if first == "tff" { "-field_order tt -top 1" } else { "-field_order bb -top 0" };
    desk.ffmpeg(&format!("-f lavfi -i {bar},interlace=scan={first}:lowpass=0 {flags} {output}"));
}

fn is_combed(frame: &Frame) -> bool {
    (0..SIZE.0).any(|x| frame.get_pixel(x, 20)[1].abs_diff(frame.get_pixel(x, 21)[1]) > 100)
}

#[test]
fn interlaced_footage_is_deinterlaced_as_bwdif_does_it() {
    let desk = Desk::new();
    for first in ["tff", "bff"] {
        for output in [
            "-flags +ildct+ilme -crf 5 v.mp4",
            "-c:v ffv1 v.mkv",
            "-c:v v210 v.mov",
            "-pix_fmt uyvy422 -c:v rawvideo v.mov",
        ] {
            let name = output.rsplit(' ').next().unwrap();
            interlaced(&desk, first, output);
            let bwdif = format!("-vf bwdif=mode=send_frame:parity={first}:deint=all -sws_flags accurate_rnd");
            let expected = split(&desk.ffmpeg(&format!("-i {name} {bwdif} -f rawvideo -pix_fmt rgba -")), SIZE);
            let found = desk.frames(&format!("apply {name}"), SIZE);
            assert_eq!(found.len(), 10);
            assert!(found.iter().zip(&expected).all(|(a, b)| worst(a, b) <= 2), "{first} {output}");
            assert!(!found[1..9].iter().any(is_combed), "{first} {output}");
            assert!(desk.frames(&format!("apply {name} --range 6..7"), SIZE) == found[6..7], "{first} {output}");
        }
    }
}

#[test]
fn a_source_can_overrule_its_field_order() {
    let desk = Desk::new();
    let shown = |name: &str, order: &str| {
        desk.frames(&format!("apply {name}.mkv --set sources.{name}.field_order={order}"), SIZE)
    };
    interlaced(&desk, "bff", "-c:v ffv1 flagged.mkv");
    desk.ffmpeg("-i flagged.mkv -vf setfield=prog -c:v ffv1 bare.mkv");
    assert!(is_combed(&shown("bare", "auto")[5]) && is_combed(&shown("flagged", "progressive")[5]));
    assert!(shown("bare", "bff") == shown("flagged", "auto") && shown("bare", "tff") != shown("flagged", "auto"));

    desk.save("still.png", &waves(SIZE));
    mentions(&desk.fails(1, "apply still.png --set sources.still.field_order=tff -o out.png"), &["only a video"]);
    mentions(&desk.fails(1, "apply bare.mkv --set sources.bare.field_order=top -o out.png"), &["`tff`"]);
}

#[test]
fn surround_sound_is_mixed_down_without_clipping_and_keeps_its_sides() {
    let desk = Desk::new();
    let tone = "0.9*sin(2*PI*300*t)";
    let picture = "-f lavfi -i color=gray:32x24:d=0.4";
    let peak = |samples: Vec<f32>| samples.into_iter().fold(0.0, f32::max);
    for (layout, count) in [("5.1", 6), ("7.1", 8), ("quad", 4)] {
        let all = vec![tone; count].join("|");
        desk.ffmpeg(&format!("{picture} -f lavfi -i aevalsrc={all}:c={layout}:d=0.4:s=48000 -c:a flac v.mkv"));
        desk.run("apply v.mkv -o out.mkv");
        assert!((peak(heard(&desk, "out.mkv")) - 0.9).abs() < 0.01, "{layout}");
    }

    // In film's order the centre is second. Newer ffmpegs tell so with a layout that swresample refuses.
    desk.ffmpeg(&format!("{picture} -f lavfi -i aevalsrc=0|{tone}|0|0|0|0:c=5.1:d=0.4:s=48000 -c:a pcm_s16le v.mov"));
    let mut bytes = desk.read("v.mov");
    let layout = bytes.windows(4).position(|name| name == b"chan").unwrap() + 8;
    let film_order: u32 = 123 << 16 | 6;
    bytes[layout..][..8].copy_from_slice(&[film_order, 0].map(u32::to_be_bytes).concat());
    desk.write("v.mov", bytes);
    desk.run("apply v.mov -o out.mkv");
    let sides = desk.ffmpeg("-i out.mkv -f f32le -");
    let sides: Vec<f32> = sides.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
    let [left, right] = [0, 1].map(|side| peak(sides.iter().copied().skip(side).step_by(2).collect()));
    // Before 7, ffmpeg cannot tell of an order, and the second channel passes for the right one.
    let expected = if cfg!(ffmpeg_7) { [0.9 / (2.0 + 2f32.sqrt()); 2] } else { [0.0, 0.9 / (1.0 + 2f32.sqrt())] };
    assert!((left - expected[0]).abs() < 0.01 && (right - expected[1]).abs() < 0.01, "{left} {right}");
}

#[test]
fn a_chain_of_sound_files_is_heard_to_its_end() {
    let desk = Desk::new();
    for (codec, extension) in [("libvorbis", "ogg"), ("libopus", "ogg"), ("mp2", "ts")] {
        let link = |level: f32| {
            desk.ffmpeg(&format!(
                "-f lavfi -i aevalsrc={level}*sin(2*PI*500*t):d=1:s=48000 -c:a {codec} -f {} -",
                extension.replace("ts", "mpegts")
            ))
        };
        desk.write(&format!("s.{extension}"), [link(0.2), link(0.6), link(0.4)].concat());
        desk.project(&format!("output.size = [2, 2]\nsources.s.path = 's.{extension}'\nclips = [{{ source = 's' }}]"));
        desk.run("render p.toml -o out.mkv");
        let samples = heard(&desk, "out.mkv");
        assert!(samples.len().abs_diff(144_000) <= 3200, "{codec}: {}", samples.len());
        for (second, level) in [0.2, 0.6, 0.4].into_iter().enumerate() {
            let peak =
                samples[48_000 * second + 4800..][..38_400].iter().fold(0.0, |peak: f32, value| peak.max(*value));
            assert!((peak - level).abs() < 0.04, "{codec}: {peak} in second {second}");
        }
    }
}
