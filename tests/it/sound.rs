use crate::support::*;
use std::f64::consts::TAU;

pub const RATE: f64 = 48_000.0;

pub fn heard(desk: &Desk, name: &str) -> Vec<f32> {
    let bytes = desk.ffmpeg(&format!("-i {name} -af pan=mono|c0=c0 -ar 48000 -f f32le -"));
    bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

/// The amplitude of one frequency in the twentieth of a second around `time`.
pub fn tone(samples: &[f32], time: f64, frequency: f64) -> f64 {
    let window = &samples[((time - 0.025) * RATE) as usize..][..2400];
    let part = |phase: f64| {
        (0..)
            .zip(window)
            .map(|(n, v)| f64::from(*v) * (TAU * frequency * f64::from(n) / RATE + phase).sin())
            .sum::<f64>()
    };
    part(0.0).hypot(part(TAU / 4.0)) / 1200.0
}

/// When each burst of sound begins.
pub fn onsets(samples: &[f32]) -> Vec<f64> {
    let loud: Vec<usize> = (0..samples.len()).filter(|&index| samples[index].abs() > 0.2).collect();
    loud.iter()
        .zip([0].iter().chain(&loud))
        .filter(|(index, before)| **index - **before > 2400)
        .map(|(index, _)| *index as f64 / RATE)
        .collect()
}

pub fn video_with(desk: &Desk, name: &str, seconds: f64, sound: &str) {
    desk.ffmpeg(&format!(
        "-f lavfi -i testsrc2=32x24:r=30000/1001:d={seconds} -f lavfi -i aevalsrc={sound} -pix_fmt yuv420p {name}"
    ));
}

const BEEP: &str = "0.5*sin(2*PI*1000*t)*between(t\\,0.3\\,0.35)";

#[test]
fn sound_follows_trim_and_speed_in_every_container() {
    let desk = Desk::new();
    video_with(&desk, "v.mp4", 1.0, &format!("{BEEP}:d=1:s=44100"));
    desk.project("output.fps = 25\nsources.v.path = 'v.mp4'\nclips = [{ source = 'v', trim = 0.1, duration = 0.6 }, { source = 'v', speed = 2 }]");
    for name in ["out.mp4", "out.mkv", "out.mov", "out.webm"] {
        desk.run(&format!("render p.toml -o {name}"));
        let samples = heard(&desk, name);
        let starts = onsets(&samples);
        assert!(
            starts.len() == 2 && (starts[0] - 0.2).abs() < 0.002 && (starts[1] - 0.75).abs() < 0.002,
            "{name}: {starts:?}"
        );
        assert!((tone(&samples, 0.225, 1000.0) - 0.5).abs() < 0.03 && tone(&samples, 0.76, 2000.0) > 0.2, "{name}");
    }
    desk.run("render p.toml -o part.mkv --range 3..12");
    assert!((onsets(&heard(&desk, "part.mkv"))[0] - 0.08).abs() < 0.002);
}

#[test]
fn sound_keeps_its_place_against_a_picture_that_starts_late() {
    let desk = Desk::new();
    let beep = format!("-itsoffset 2.2 -f lavfi -i aevalsrc={BEEP}:d=0.6");
    desk.ffmpeg(&format!(
        "-itsoffset 2 -f lavfi -i testsrc2=32x24:d=1 {beep} -fps_mode passthrough -c:v ffv1 -c:a flac v.mkv"
    ));
    desk.run("apply v.mkv -o out.mkv");
    assert!((onsets(&heard(&desk, "out.mkv"))[0] - 0.5).abs() < 0.002);
}

#[test]
fn fifteen_clips_with_short_sound_do_not_drift() {
    let desk = Desk::new();
    video_with(&desk, "v.mp4", 0.65, &format!("{BEEP}:d=0.5"));
    desk.project(&format!("sources.v.path = 'v.mp4'\n{}", "[[clips]]\nsource = 'v'\n".repeat(15)));
    desk.run("render p.toml -o out.mp4");
    let starts = onsets(&heard(&desk, "out.mp4"));
    assert_eq!(starts.len(), 15);
    assert!((starts[14] - (14.0 * 20.0 * 1.001 / 30.0 + 0.3)).abs() < 0.002, "{starts:?}");
}

#[test]
fn an_hour_does_not_drift() {
    let desk = Desk::new();
    desk.ffmpeg("-f lavfi -i aevalsrc=0.5*gte(t\\,3599.5):s=1000:d=3600 hour.wav");
    desk.project(
        "output = { size = [2, 2], fps = '30000/1001' }\nsources.s.path = 'hour.wav'\nclips = [{ source = 's' }]",
    );
    desk.run("render p.toml -o out.mkv --range 107862..107892");
    assert!((onsets(&heard(&desk, "out.mkv"))[0] - (3599.5 - 107_862.0 * 1.001 / 30.0)).abs() < 0.002);
}

#[test]
fn morphs_cross_fade_and_layers_mix_with_keyed_volume() {
    let desk = Desk::new();
    video_with(&desk, "a.mov", 2.0, "0.3*sin(2*PI*400*t):d=2");
    video_with(&desk, "b.mov", 2.0, "0.3*sin(2*PI*900*t):d=2");
    desk.ffmpeg("-f lavfi -i aevalsrc=0.3*sin(2*PI*2000*t):d=3 music.flac");
    desk.project(
        "output.fps = 20
         sources = { music.path = 'music.flac', a.path = 'a.mov', b.path = 'b.mov' }
         clips = [
           { source = 'music', layer = 1, volume = [{ at = 0, value = 0 }, { at = 3, value = 1 }] },
           { source = 'a', duration = 2 }, { source = 'b', duration = 2, morph = { duration = 1, auto = false } },
         ]",
    );
    desk.run("render p.toml -o out.mkv");
    let (samples, half) = (heard(&desk, "out.mkv"), 0.5f64.sqrt());
    assert_eq!(samples.len(), 144_000);
    for (time, shares) in [(0.6, [1.0, 0.0, 0.2]), (1.5, [half, half, 0.5]), (2.4, [0.0, 1.0, 0.8])] {
        for (frequency, share) in [400.0, 900.0, 2000.0].into_iter().zip(shares) {
            assert!((tone(&samples, time, frequency) - 0.3 * share).abs() < 0.01, "{frequency} Hz at {time} s");
        }
    }
}

#[test]
fn the_pitch_is_kept_at_any_speed_and_the_sound_stays_in_step() {
    let desk = Desk::new();
    video_with(&desk, "-c:a flac v.mkv", 2.0, "0.5*sin(2*PI*if(lt(t\\,1)\\,440\\,660)*t):d=2:s=44100");
    // The ramp has played t / 2 + t² / 2 by the time t.
    for (speed, change) in [("0.25", 4.0), ("0.7", 1.0 / 0.7), ("3", 1.0 / 3.0), ("0.5..2 --duration 1.5", 1.0)] {
        desk.run(&format!("apply v.mkv --speed {speed} --keep-pitch -o out.mkv"));
        let samples = heard(&desk, "out.mkv");
        let before = (1..).map(|step| 0.03 * f64::from(step)).take_while(|time| *time < change - 0.07);
        for (time, frequency) in before.map(|time| (time, 440.0)).chain([(change + 0.09, 660.0)]) {
            assert!(
                (tone(&samples, time, frequency) - 0.5).abs() < 0.04,
                "{speed} at {time}: {}",
                tone(&samples, time, frequency)
            );
        }
    }
    desk.run("apply v.mkv --speed 0.5 --keep-pitch --fps 25 -o whole.mkv");
    desk.run("apply v.mkv --speed 0.5 --keep-pitch --fps 25 --range 30..60 -o part.mkv");
    assert!(heard(&desk, "part.mkv") == heard(&desk, "whole.mkv")[30 * 1920..60 * 1920]);
}

#[test]
fn a_loop_s_sound_starts_again() {
    let desk = Desk::new();
    video_with(&desk, "-c:a flac v.mkv", 1.0, &format!("{BEEP}:d=1"));
    desk.run("apply v.mkv --loop --duration 2.5 -o out.mkv");
    let starts = onsets(&heard(&desk, "out.mkv"));
    assert!(
        starts.len() == 3 && (0..).zip(&starts).all(|(round, start)| (start - 0.3 - f64::from(round)).abs() < 0.005),
        "{starts:?}"
    );
}
