//! Speed, ramps and skipping: a clip goes on showing its footage, and its keys and its sound stay with that.

use super::*;

fn key_times(editor: &Editor, setting: &str) -> Vec<f64> {
    let keys = editor.project()["clips"][0][setting].take();
    keys.as_array().unwrap().iter().map(|key| key["at"].as_f64().unwrap()).collect()
}

fn keyed(keys: &[(f64, f64)]) -> Value {
    keys.iter().map(|(at, value)| json!({ "at": at, "value": value })).collect()
}

#[test]
fn a_ramp_lasts_as_long_as_its_footage() {
    let desk = studio("10");
    let editor = with_files(&desk, &["v.mkv"]);
    editor.set("clips.0.opacity", keyed(&[(0.5, 0.0), (2.5, 1.0)]));
    editor.set("clips.0.speed", json!(0.25));
    editor.assert_spans(&[("v", 0, 120)]);
    assert_near(&key_times(&editor, "opacity"), &[2.0, 10.0], 1e-3);
    // By 5 s it has played 0.75 s and then 1.25 s, which leaves 1 s.
    editor.set("clips.0.speed", keyed(&[(3.0, 0.25), (5.0, 1.0)]));
    editor.assert_spans(&[("v", 0, 60)]);
    assert_near(&key_times(&editor, "opacity"), &[2.0, 5.5], 1e-3);
    assert_near(&[editor.state()["film"]["clips"][0]["footage"][1].as_f64().unwrap()], &[60.0], 1e-3);

    editor.arrange(json!({ "how": "skip", "clip": 0, "seconds": 0.5 }));
    editor.assert_spans(&[("v", 0, 40)]);
    assert_eq!(editor.project()["clips"][0]["trim"], 0.5);
    assert_near(&[key_times(&editor, "speed"), key_times(&editor, "opacity")].concat(), &[1.0, 3.0, 0.0, 3.5], 1e-3);
}

#[test]
fn a_speed_that_comes_back_leaves_the_film_as_it_was() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png", "v.mkv", "b.png"]);
    editor.set("clips.1.opacity", keyed(&[(0.7, 0.0), (2.3, 1.0)]));
    let (text, spans) = (present_text(&desk), editor.spans());
    for speeds in [json!([0, 1]), json!([3, null]), json!([4, 0, 0.01, 700, 1])] {
        speeds.as_array().unwrap().iter().for_each(|speed| drop(editor.set("clips.1.speed", speed.clone())));
        assert_eq!(present_text(&desk), text, "{speeds}");
    }
    editor.set("clips.1.speed", json!(0.5));
    editor.set("clips.1.speed", json!(0));
    editor.set("clips.0.opacity", json!(0.5));
    editor.set("clips.1.speed", Value::Null);
    assert_eq!(editor.spans(), spans);
}

#[test]
fn the_keys_of_a_still_follow_its_trim() {
    let desk = studio("10");
    let editor = with_files(&desk, &["a.png"]);
    editor.set("clips.0.opacity", keyed(&[(1.0, 0.0), (2.5, 1.0)]));
    let last = editor.frame(20);
    editor.arrange(json!({ "how": "trim", "clip": 0, "seconds": 0.8 }));
    assert_near(&key_times(&editor, "opacity"), &[0.2, 1.7], 1e-9);
    assert_eq!(editor.frame(12), last);
}

#[test]
fn a_hold_key_acts_on_its_own_frame() {
    let desk = desk_with(&["a.png"]);
    for (frame, at) in [(2, 0.066667), (5, 0.1667), (8, 0.267)] {
        let opacity = format!("[{{ at = 0, value = 0, ease = 'hold' }}, {{ at = {at}, value = 1 }}]");
        let project =
            format!("sources.a.path = 'a.png'\nclips = [{{ source = 'a', duration = '10f', opacity = {opacity} }}]");
        let frames = desk.render(&project, (40, 30));
        assert_eq!(frames.iter().position(|own| *own == desk.open("a.png")), Some(frame));
    }
}

#[test]
fn sound_stays_with_its_picture_under_a_ramp() {
    let desk = Desk::new();
    // Both flash and beep for a tenth of a second, from 0.5 s and from 2.5 s.
    let is_on = "lt(mod(t+1.5\\,2)\\,0.0999)";
    let picture = format!("color=white:s=40x30:r=10:d=3,drawbox=c=black:t=fill:enable=not({is_on})");
    let sound = format!("aevalsrc={is_on}*0.5*sin(8000*t):s=48000:d=3");
    desk.ffmpeg(&format!("-f lavfi -i {picture} -f lavfi -i {sound} -c:v ffv1 -c:a pcm_s16le v.mkv"));
    let editor = with_files(&desk, &["v.mkv"]);
    editor.set("clips.0.speed", keyed(&[(3.0, 0.25), (5.0, 1.0)]));
    let flashes: Vec<u64> =
        (1..60).filter(|frame| editor.frame(*frame)[0] > 128 && editor.frame(frame - 1)[0] < 128).collect();
    assert_eq!(flashes, [20, 55]);
    for (pitch, within) in [("follow", 0.005), ("keep", 0.1)] {
        editor.set("clips.0.pitch", json!(pitch));
        let bytes = editor.fetch("sound?frame=0&count=60");
        let left = bytes.as_chunks::<8>().0.iter().map(|pair| f32::from_le_bytes(pair[..4].try_into().unwrap()));
        let loud: Vec<f64> =
            (0..).zip(left).filter(|(_, level)| level.abs() > 0.15).map(|(at, _)| f64::from(at) / 48_000.0).collect();
        let onsets: Vec<f64> = loud.chunk_by(|a, b| b - a < 0.5).map(|beep| beep[0]).collect();
        assert_eq!(onsets.len(), 2);
        assert_near(&onsets, &[2.0, 5.5], within);
    }
}
