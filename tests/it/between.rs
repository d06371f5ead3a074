//! Frames that are made between a video's own, against generated motion whose every moment is known.

use crate::support::*;

pub const SIZE: (u32, u32) = (192, 128);

/// Detail that never repeats nearby, and is smooth enough to be drawn at any position.
pub fn mottled(seed: f64, x: f64, y: f64) -> [f64; 3] {
    [0.0, 1.0, 2.0].map(|channel: f64| {
        let wave = |index: f64| {
            let (angle, rate) = (index * 2.4 + seed, 0.06 + 0.05 * index);
            (rate * (x * angle.cos() + y * angle.sin()) + index * (index + seed) + 0.4 * channel).sin()
        };
        128.0 + 16.0 * (0..9).map(|index| wave(index.into())).sum::<f64>()
    })
}

/// A bright disc crosses a dark wall that drifts the other way. `time` is in frames.
fn crossing(time: f64) -> Frame {
    paint(SIZE, |x, y| {
        let (across, down) = (x - 40.0 - 12.0 * time, y - 60.0 - time);
        let cover = (30.5 - across.hypot(down)).clamp(0.0, 1.0);
        let (disc, wall) = (mottled(1.0, across, down), mottled(5.0, x + 2.0 * time, y));
        [0, 1, 2].map(|channel| cover * (110.0 + 0.55 * disc[channel]) + (1.0 - cover) * 0.6 * wall[channel])
    })
}

pub fn pan(seed: f64, by: f64) -> Frame {
    paint(SIZE, |x, y| mottled(seed, x + by, y + by / 3.0))
}

pub fn filmed(frames: impl IntoIterator<Item = Frame>) -> Desk {
    let desk = Desk::new();
    desk.encode(&frames.into_iter().collect::<Vec<_>>(), "10", "-c:v ffv1 -pix_fmt bgr0 in.mkv");
    desk
}

#[test]
fn slow_motion_keeps_the_source_s_frames_and_makes_the_true_ones_between() {
    let desk = filmed((0..8).map(|frame| crossing(frame.into())));
    let [morphed, blended] =
        ["morph", "blend"].map(|between| desk.frames(&format!("apply in.mkv --speed 0.25 --between {between}"), SIZE));
    assert_eq!(morphed.len(), 32);
    for (index, (morphed, blended)) in morphed.iter().zip(&blended).enumerate().take(29) {
        let truth = crossing(index as f64 / 4.0);
        if index % 4 == 0 {
            assert!(*morphed == truth && *blended == truth, "frame {index}");
            continue;
        }
        let error = mean_error(morphed, &truth);
        assert!(error < 1.0 && error < mean_error(blended, &truth) / 4.0, "frame {index}: {error}");
        // A halo would be a wide band of wrong pixels around the disc, whose outline has 190.
        let wrong = morphed.pixels().zip(truth.pixels()).filter(|(a, b)| a[1].abs_diff(b[1]) > 30).count();
        assert!(wrong < 120, "frame {index}: {wrong}");
    }
    let (first, second) = (crossing(1.0), crossing(2.0));
    let mix = Frame::from_fn(SIZE.0, SIZE.1, |x, y| {
        image::Rgba(
            [0, 1, 2, 3]
                .map(|c| (0.75 * f64::from(first[(x, y)][c]) + 0.25 * f64::from(second[(x, y)][c])).round() as u8),
        )
    });
    assert!(worst(&blended[5], &mix) <= 1);
    assert!(morphed[31] == crossing(7.0));
    assert!(desk.frames("apply in.mkv --fps 40 --between morph", SIZE) == morphed);
    assert!(desk.frames("apply in.mkv --speed 0.25", SIZE)[7] == first);
}

#[test]
fn motion_that_speeds_up_is_followed_along_its_curve() {
    let desk = filmed((0..6).map(|frame| pan(2.0, 1.5 * f64::from(frame * frame))));
    let found = desk.frames("apply in.mkv --speed 0.5 --between morph --at 5f", SIZE).remove(0);
    let [curved, steady] = [1.5 * 2.5 * 2.5, 1.5 * 6.5].map(|by| mean_error(&found, &pan(2.0, by)));
    assert!(curved < steady / 2.0, "{curved} {steady}");
}

#[test]
fn it_holds_at_a_cut_steps_over_repeats_and_gives_the_same_bytes_in_any_range() {
    let places = [0.0, 4.0, 8.0, 8.0, 16.0, 20.0];
    let first_shot = places.map(|by| pan(2.0, by));
    let desk = filmed(first_shot.iter().cloned().chain([0.0, 4.0, 8.0, 12.0].map(|by| pan(7.3, by))));
    let line = "apply in.mkv --speed 0.5 --between morph";
    let frames = desk.frames(line, SIZE);
    for (index, frame) in frames.iter().enumerate().take(11) {
        assert!(mean_error(frame, &pan(2.0, 2.0 * index as f64)) < 1.0, "frame {index}");
    }
    assert!(frames[11] == first_shot[5] && frames[12] == pan(7.3, 0.0));
    assert!(mean_error(&frames[13], &pan(7.3, 2.0)) < 1.0);
    for first in 0..frames.len() - 1 {
        assert!(
            desk.frames(&format!("{line} --range {first}..{} --threads 1", first + 2), SIZE)
                == frames[first..first + 2]
        );
    }
}

#[test]
fn a_pause_is_kept() {
    let desk = filmed([0.0, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 8.0].map(|by| pan(2.0, by)));
    let frames = desk.frames("apply in.mkv --speed 0.5 --between morph", SIZE);
    assert!(frames[2..13].iter().all(|frame| worst(frame, &frames[2]) <= 1));
}

#[test]
fn it_is_read_through_the_clip_s_effects_and_keeps_alpha() {
    let faded = |by: f64| {
        let mut frame = pan(2.0, by);
        frame.enumerate_pixels_mut().for_each(|(x, _, pixel)| pixel[3] = (f64::from(x) + by + 30.0) as u8);
        frame
    };
    let desk = Desk::new();
    desk.encode(&[0.0, 6.0, 12.0].map(faded), "10", "-c:v ffv1 -pix_fmt bgra in.mkv");
    desk.save("middle.png", &faded(3.0));
    let effect = "-e 'twirl angle=90' --size 50% --background '#406080'";
    let found = desk.frames(&format!("apply in.mkv --speed 0.5 --between morph --at 1f {effect}"), (96, 64));
    let expected = desk.frames(&format!("apply middle.png --at 0 {effect}"), (96, 64));
    assert!(mean_error(&found[0], &expected[0]) < 0.6);
    mentions(&desk.fails(2, "apply in.mkv --speed 1..0.2 -o out.mkv"), &["--speed", "--duration"]);
    desk.project("sources.v.path = 'in.mkv'\nclips = [{ source = 'v', between = 'morf' }]");
    mentions(&desk.fails(1, "check p.toml"), &["unknown between `morf`", "morph"]);
}
