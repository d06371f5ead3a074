//! Times in beats, and music under a morph.

use crate::sound::{heard, tone};
use crate::support::*;

#[test]
fn clips_and_the_films_keys_count_from_the_first_beat_and_nothing_drifts() {
    let desk = Desk::new();
    let clips = "{ source = 'dark', duration = '1b' }, { source = 'light', duration = '1b' },".repeat(40);
    desk.project(&format!(
        "output = {{ size = [4, 4], fps = '30000/1001', bpm = 137.5, first_beat = 0.37 }}
        sources = {{ dark.color = '#000', light.color = '#fff', flash.color = '#ff000080' }}
        clips = [{clips} {{ source = 'flash', layer = 1, start = '10b', duration = '0.5b' }}]"
    ));
    let frame_of = |beat: f64| ((0.37 + beat * 60.0 / 137.5) * 30000.0 / 1001.0).round() as usize;
    let frames = desk.frames("render p.toml", (4, 4));
    let changes: Vec<usize> = (1..frames.len()).filter(|frame| frames[*frame] != frames[frame - 1]).collect();
    let mut expected: Vec<usize> = (1..80).map(f64::from).chain([10.5]).map(frame_of).collect();
    expected.sort();
    assert_eq!((changes, frames.len()), (expected, frame_of(80.0)));

    let keys = "--set 'effects=[{type=\"color\",exposure=[{at=\"3b\",value=0},{at=\"4b\",value=-4.4}]}]'";
    let grey = desk.frames(&format!("render p.toml {keys} --at 3.5b"), (4, 4))[0].get_pixel(0, 0)[0];
    assert_near(&[grey], &[127.5], 7.0);
    desk.project("sources.a.color = '#fff'\nclips = [{ source = 'a', duration = '4b' }]");
    mentions(&desk.fails(1, "check p.toml"), &["counts beats", "output.bpm", "p.toml:3"]);
}

#[test]
fn music_plays_under_a_morph_on_the_beat_and_fades_at_its_end() {
    let desk = Desk::new();
    desk.save("a.png", &flat((16, 16), [0; 3]));
    desk.save("b.png", &flat((16, 16), [200; 3]));
    desk.points("a.png.txt", &[(8.0, 8.0)]);
    desk.points("b.png.txt", &[(8.0, 8.0)]);
    desk.ffmpeg("-f lavfi -i aevalsrc=0.5*sin(2*PI*1000*t):d=30:s=48000 song.wav");
    desk.run("morph a.png b.png --music song.wav --bpm 60 --first-beat 0.5 --duration 2b --hold 3b --fps 10 -o out.mkv --save p.toml");
    let greys = Vec::from_iter(desk.decode("out.mkv", (16, 16)).iter().map(|frame| frame.get_pixel(3, 3)[0]));
    assert_eq!(
        (greys.len(), greys.iter().rposition(|grey| *grey == 0), greys.iter().position(|grey| *grey == 200)),
        (85, Some(35), Some(54))
    );
    let samples = heard(&desk, "out.mkv");
    assert_near(&[0.1, 6.4, 7.5, 8.3].map(|time| tone(&samples, time, 1000.0)), &[0.5, 0.5, 0.25, 0.05], 0.01);
    assert_eq!(desk.json("check p.toml --json --set clips.1.duration=9b")["frames"], 125);
    mentions(&desk.fails(1, "morph a.png b.png --music b.png -o out.mkv"), &["b.png", "no sound"]);
}

#[test]
fn times_that_can_hardly_be_meant_are_warned_of() {
    let desk = Desk::new();
    desk.project(
        "output = { size = [32, 32], fps = 10, bpm = 120, first_beat = '1b' }
        sources.a.color = '#f00'
        clips = [
            { source = 'a', duration = '2b', fade_out = 0.2 },
            { source = 'a', duration = 1, morph = { duration = 0.5, auto = false } },
            { source = 'a' },
        ]",
    );
    let output = desk.run("check p.toml");
    mentions(&stderr(&output), &["this fade makes a morph dip", "so it lasts for one frame"]);
    mentions(&String::from_utf8_lossy(&output.stdout), &["21 frames"]);
}
