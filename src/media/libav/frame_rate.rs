//! Works out a video's rate and length from the times of its frames. Headers misstate both.

use crate::animation::{Rate, exact};
use crate::media::timing::{ROUNDING, Timing};
use crate::timeline::{TIMESTAMP_SLACK, frame_on_show};

/// From this rate up, motion is smooth and a frame may come a little early unseen.
const SMOOTH_RATE: f64 = 20.0;
/// Of a frame. With that much lead, each frame is shown in the slot nearest to it, as ffmpeg does.
const JITTER: f64 = 0.49;
/// A last frame is held if it lasts this many frames. Less is what an edit has left over.
const HELD: f64 = 1.99;
/// A rate names a step between frames if it is within this fraction of it.
const NEAR: f64 = 0.03;
/// Frames that come closer than this are a hiccup of the clock, not a burst of motion.
const SHORTEST_STEP: f64 = 1.0 / 125.0;
/// A claimed rate above this is more likely the clock's than the picture's.
const FASTEST_SCREEN: f64 = 61.0;

/// The middle one of the steps between rising times.
pub fn usual_step(times: &[f64]) -> Option<f64> {
    let steps = sorted_steps(times);
    steps.get(steps.len() / 2).copied()
}

fn sorted_steps(times: &[f64]) -> Vec<f64> {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    steps
}

/// `times` rise from 0. `claimed` are the stream's base rate and its average one.
pub fn timing(times: Vec<f64>, last_length: f64, claimed: [Option<Rate>; 2]) -> Timing {
    let strays = |rate: Rate, most: f64| {
        let step = rate.seconds_of(1);
        times.iter().enumerate().any(|(frame, time)| (time - frame as f64 * step).abs() >= most)
    };
    let count = times.len() as u64;
    if let Some(rate) = claimed.into_iter().flatten().find(|rate| !strays(*rate, ROUNDING)) {
        return steady(rate, count, last_length);
    }
    let step = usual_step(&times).unwrap_or(last_length);
    let usual = rate_of(step, claimed[0]);
    // Film on DVD lasts two and three fields by turns, so that no step names its rate.
    let film = Rate::new(24_000, 1001);
    let average = rate_of(times[times.len() - 1] / (count - 1).max(1) as f64, claimed[0]);
    let fits = |rate: &Rate| rate.per_second() >= SMOOTH_RATE && !strays(*rate, JITTER * rate.seconds_of(1));
    if let Some(rate) = [Some(usual), film, Some(average)].into_iter().flatten().find(fits) {
        return Timing { lead: lead(&times, rate), frame_times: times.into(), ..steady(rate, count, last_length) };
    }
    let rate = if usual.per_second() < SMOOTH_RATE { busy_rate(&times, step, claimed[0]) } else { None };
    varying(rate.unwrap_or(usual), times, if last_length > 0.0 { last_length } else { step })
}

fn steady(rate: Rate, count: u64, last_length: f64) -> Timing {
    let holds_last = last_length > HELD * rate.seconds_of(1);
    let duration = rate.time_of(count - 1) + if holds_last { exact(last_length.min(1e9)) } else { rate.time_of(1) };
    Timing { duration, ..Timing::steady(rate, count) }
}

/// It lasts long enough for a film at `rate` to reach the last frame, however short that claims to be.
pub fn varying(rate: Rate, times: Vec<f64>, last_length: f64) -> Timing {
    let last = times[times.len() - 1].min(1e9);
    let slot = (last * rate.per_second()) as u64;
    let lead = lead(&times, rate);
    let is_reached = frame_on_show(&times, rate.seconds_of(slot) + lead) + 1 == times.len();
    let needed = slot + if is_reached { 1 } else { 2 };
    let step = rate.seconds_of(1);
    let stated = exact(last + if last_length > HELD * step { last_length.min(1e9) } else { last_length.min(step) });
    let duration = if rate.nearest_frame(stated) < needed { rate.time_of(needed) } else { stated };
    Timing { duration, lead, frame_times: times.into(), ..Timing::steady(rate, 0) }
}

fn is_on_grid(times: &[f64], rate: Rate) -> bool {
    let rate = rate.per_second();
    times.iter().all(|time| (time - (time * rate).round() / rate).abs() < TIMESTAMP_SLACK)
}

/// Only frames that stray from their slots, yet each have one to themselves, are given any.
fn lead(times: &[f64], rate: Rate) -> f64 {
    let per_second = rate.per_second();
    let slot = |time: f64| (time * per_second).round();
    let jitters = !is_on_grid(times, rate) && times.windows(2).all(|pair| slot(pair[0]) < slot(pair[1]));
    if jitters && rate.per_second() >= SMOOTH_RATE { JITTER * rate.seconds_of(1) - TIMESTAMP_SLACK } else { 0.0 }
}

/// The rate that a camera aimed at, if its frames are `step` apart.
fn rate_of(step: f64, claimed: Option<Rate>) -> Rate {
    let near = |rate: &Rate| (rate.per_second() * step - 1.0).abs() < NEAR;
    let whole = Rate::new((1.0 / step).round() as i32, 1);
    let measured = Rate::new((100.0 / step).round() as i32, 100);
    [claimed, whole].into_iter().flatten().find(near).or(measured).unwrap_or(Rate::DEFAULT)
}

/// A screen recorder writes few frames while nothing moves. Its true rate shows where something does.
fn busy_rate(times: &[f64], usual_step: f64, claimed: Option<Rate>) -> Option<Rate> {
    let mut steps = sorted_steps(times);
    steps.retain(|step| (SHORTEST_STEP..0.75 * usual_step).contains(step));
    let quickest = *steps.first()?;
    steps.retain(|step| *step < 1.5 * quickest);
    let busy = rate_of(steps.iter().sum::<f64>() / steps.len() as f64, claimed);
    let is_grid_of = |rate: &Rate| is_on_grid(times, *rate);
    if busy.per_second() >= SMOOTH_RATE || is_grid_of(&busy) {
        return Some(busy);
    }
    // Lone changes, such as key presses, must still come on time.
    let screen = claimed.filter(|rate| rate.per_second() < FASTEST_SCREEN).filter(is_grid_of);
    Some(screen.unwrap_or(Rate::DEFAULT))
}
