//! Frames in between where footage has more than motion: marks, bars, flashes, flat shapes, loops and a shutter.

use crate::between::{SIZE, filmed, pan};
use crate::support::*;

const HALF_SPEED: &str = "apply in.mkv --speed 0.5 --between morph";

/// Each frame that is made between five of `truth`'s, beside the true one.
fn made(truth: impl Fn(f64) -> Frame) -> Vec<[Frame; 2]> {
    let frames = filmed((0..5).map(|frame| truth(frame.into()))).frames(HALF_SPEED, SIZE);
    (0..4).map(|frame| [frames[2 * frame + 1].clone(), truth(frame as f64 + 0.5)]).collect()
}

fn worst_where([found, truth]: &[Frame; 2], is_judged: impl Fn(u32, u32) -> bool) -> u8 {
    let judged = found.enumerate_pixels().filter(|(x, y, _)| is_judged(*x, *y));
    judged.flat_map(|(x, y, pixel)| (0..3).map(move |c| pixel[c].abs_diff(truth[(x, y)][c]))).max().unwrap()
}

fn marked(mut frame: Frame, is_marked: impl Fn(u32, u32) -> bool, colour: [f64; 3], alpha: f64) -> Frame {
    for (_, _, pixel) in frame.enumerate_pixels_mut().filter(|(x, y, _)| is_marked(*x, *y)) {
        (0..3).for_each(|c| pixel[c] = (f64::from(pixel[c]) * (1.0 - alpha) + colour[c] * alpha).round() as u8);
    }
    frame
}

#[test]
fn a_mark_stays_put_over_a_pan_and_leaves_no_ghost() {
    let crosshair = |x: u32, y: u32| (x == 96 && y.abs_diff(64) < 14) || (y == 64 && x.abs_diff(96) < 14);
    for pair in made(|time| marked(pan(2.0, 12.0 * time), crosshair, [0.0, 255.0, 0.0], 1.0)) {
        assert!(worst_where(&pair, crosshair) <= 1);
        let is_around = |x: u32, y: u32| (3..30).contains(&x.abs_diff(96)) && (3..30).contains(&y.abs_diff(64));
        // A ghost would cover 44 pixels here. A few lie behind the mark in both frames, and can only be guessed.
        let is_wrong = |&(x, y): &(u32, u32)| is_around(x, y) && pair[0][(x, y)][1].abs_diff(pair[1][(x, y)][1]) > 25;
        let wrong = pair[0].enumerate_pixels().map(|(x, y, _)| (x, y)).filter(is_wrong).count();
        assert!(wrong < 12, "{wrong}");
    }
    // Moved along, half of its 127 levels would go missing from each stroke.
    let watermark = |x: u32, y: u32| (60..130).contains(&x) && (30..50).contains(&y) && x % 17 < 3;
    for [found, truth] in made(|time| marked(pan(2.0, 9.0 * time), watermark, [255.0, 0.0, 255.0], 0.6)) {
        let pixels = found.enumerate_pixels().filter(|(x, y, _)| watermark(*x, *y));
        let errors: Vec<f64> = pixels.map(|(x, y, pixel)| pixel[1].abs_diff(truth[(x, y)][1]).into()).collect();
        assert!(errors.iter().sum::<f64>() < 12.0 * errors.len() as f64);
    }
}

#[test]
fn black_bars_on_any_side_are_the_picture_s_edge() {
    for [left, top, right, bottom] in [[0, 20, 0, 20], [50, 0, 50, 0], [0, 0, 23, 0]] {
        let is_bar = |x: u32, y: u32| x < left || y < top || x >= SIZE.0 - right || y >= SIZE.1 - bottom;
        for pair in made(|time| marked(pan(2.0, 12.0 * time), is_bar, [0.0; 3], 1.0)) {
            assert_eq!(worst_where(&pair, is_bar), 0);
            assert!(mean_error(&pair[0], &pair[1]) < 0.5, "{left} {top}: {}", mean_error(&pair[0], &pair[1]));
        }
    }
}

#[test]
fn motion_goes_on_through_a_flash_or_a_change_of_exposure() {
    let flash = |peak: f64| move |time: f64| (255.0, peak * (1.0 - (time - 2.0).abs()).max(0.0));
    let lights: [&dyn Fn(f64) -> (f64, f64); 3] =
        [&flash(0.6), &flash(1.0), &|time| (0.0, 0.6 * (time - 1.0).clamp(0.0, 1.0))];
    for light in lights {
        for [found, truth] in made(|time| marked(pan(2.0, 8.0 * time), |_, _| true, [light(time).0; 3], light(time).1))
        {
            assert!(mean_error(&found, &truth) < 2.5, "{}", mean_error(&found, &truth));
        }
    }
}

fn orbit(time: f64, side: u32) -> Frame {
    let (angle, middle) = (time * std::f64::consts::TAU / 12.0, f64::from(side) / 2.0);
    paint((side, side), |x, y| {
        let distance = (x - middle - 0.28 * f64::from(side) * angle.cos())
            .hypot(y - middle - 0.28 * f64::from(side) * angle.sin());
        if distance < 0.15 * f64::from(side) { [250.0, 200.0, 60.0] } else { [30.0, 40.0, 60.0] }
    })
}

fn centre(frame: &Frame) -> [f64; 2] {
    let lit: Vec<_> = frame.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 140).map(|(x, y, _)| [x, y]).collect();
    [0, 1].map(|axis| lit.iter().map(|at| f64::from(at[axis])).sum::<f64>() / lit.len() as f64)
}

#[test]
fn a_flat_shape_moves_on_in_a_small_picture_and_a_loop_has_no_seam() {
    let (desk, size) = (Desk::new(), (64, 64));
    let frames: Vec<Frame> = (0..12).map(|frame| orbit(frame.into(), 64)).collect();
    desk.encode(&frames, "10", "-plays 0 in.apng");
    desk.encode(&frames, "10", "-plays 1 once.apng");
    let slowed = |line: &str| desk.frames(&format!("apply {line} --fps 20 --between morph"), size);
    let looped = slowed("in.apng");
    assert_eq!(looped.len(), 24);
    for (index, frame) in looped.iter().enumerate() {
        let ([x, y], [true_x, true_y]) = (centre(frame), centre(&orbit(index as f64 / 2.0, 64)));
        assert!((x - true_x).hypot(y - true_y) < 1.5, "frame {index}");
    }
    assert!(slowed("once.apng")[23] == frames[11] && slowed("in.apng --set clips.0.loop=false")[23] == frames[11]);
    assert!(slowed("in.apng --duration 2")[39] == frames[11]);
    assert!(slowed("once.apng --loop --duration 2.4") == [&looped[..], &looped].concat());
    assert!(slowed("in.apng --range 23..24")[0] == looped[23]);
}

#[test]
fn the_shutter_blurs_a_video_s_own_motion_within_its_shot() {
    let shot = |seed: f64| (0..5).map(move |frame| pan(seed, 12.0 * f64::from(frame)));
    let desk = filmed(shot(2.0).chain(shot(7.3)));
    let exposed = |seed: f64, from: f64, to: f64| {
        let moments: Vec<Frame> =
            (0..24).map(|step| pan(seed, 12.0 * (from + (to - from) * (f64::from(step) + 0.5) / 24.0))).collect();
        paint(SIZE, |x, y| {
            [0, 1, 2]
                .map(|c| moments.iter().map(|moment| f64::from(moment[(x as u32, y as u32)][c])).sum::<f64>() / 24.0)
        })
    };
    let line = "apply in.mkv --between morph --shutter 360";
    let (frames, slowed) = (desk.frames(line, SIZE), desk.frames(&format!("{line} --speed 0.5 --at 3f"), SIZE));
    assert!(mean_error(&frames[2], &pan(2.0, 24.0)) > 8.0);
    for (found, truth) in [
        (&frames[2], exposed(2.0, 1.5, 2.5)),
        (&frames[5], exposed(7.3, 0.0, 0.5)),
        (&slowed[0], exposed(2.0, 1.25, 1.75)),
    ] {
        assert!(mean_error(found, &truth) < 1.2, "{}", mean_error(found, &truth));
    }
    assert!(desk.frames(&format!("{line} --range 4..6"), SIZE) == frames[4..6]);
    assert!(desk.frames("apply in.mkv --shutter 360 --at 2f", SIZE)[0] == pan(2.0, 24.0));
}
