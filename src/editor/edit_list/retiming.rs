//! Keeps a clip's keys and its end on their footage when its trim or its speed changes.

use crate::animation::{Track, first_time};
use crate::limits::SECONDS;
use crate::project::node::Node;

/// Seconds of footage that count as none.
const SAME_FOOTAGE: f64 = 1e-9;

#[derive(Clone)]
pub struct Speed {
    pub track: Track,
    /// As the project is to have it, with no key at a percentage. `None` leaves it out.
    pub written: Option<Node>,
}

#[derive(Clone)]
pub enum Retiming {
    /// The clip begins this many seconds further in.
    Cut(f64),
    Speed {
        from: Track,
        to: Speed,
    },
}

impl Retiming {
    /// When the clip now shows what it showed at `time`.
    pub fn of(&self, time: f64) -> f64 {
        let (from, to) = match self {
            Self::Cut(cut) => return time - cut,
            Self::Speed { from, to } => (from, &to.track),
        };
        // Trimming leaves keys before the clip's start, and from there time is counted backwards.
        let (sign, distance) = (time.signum(), time.abs());
        let played = |speed: &Track, distance: f64| played(speed, sign * distance).abs();
        let footage = played(from, distance).min(played(to, SECONDS));
        let reaching = |speed: &Track| first_time(|distance| played(speed, distance) >= footage - SAME_FOOTAGE);
        let leaving = first_time(|distance| played(to, distance) > footage + SAME_FOOTAGE);
        // Within a freeze, and past footage that is no longer reached, a time keeps its distance.
        sign * (reaching(to) + distance - reaching(from)).min(leaving)
    }
}

/// The seconds of footage from a clip's start to `time`, which may lie before it.
pub fn played(speed: &Track, time: f64) -> f64 {
    if time < 0.0 { -speed.integral(time, 0.0) } else { speed.integral(0.0, time) }
}

/// The time at which so much footage has been played, if it ever is. Footage before the clip's start is negative.
pub fn time_showing(speed: &Track, footage: f64) -> Option<f64> {
    if let [only] = speed.keys() {
        return Some(if footage == 0.0 { 0.0 } else { footage / only.value }).filter(|time| time.abs() < SECONDS);
    }
    let sign = footage.signum();
    let distance = first_time(|distance| played(speed, sign * distance).abs() >= footage.abs());
    (distance < SECONDS).then_some(sign * distance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::animation::{Ease, Key};

    fn ramp(keys: &[(f64, f64)]) -> Track {
        Track::new(keys.iter().map(|&(at, value)| Key { at, value, ease: Ease::Linear }).collect())
    }

    fn retimed(from: &[(f64, f64)], to: &[(f64, f64)], time: f64) -> f64 {
        let change = Retiming::Speed { from: ramp(from), to: Speed { track: ramp(to), written: None } };
        crate::text::rounded(change.of(time))
    }

    #[test]
    fn a_time_stays_on_its_footage() {
        assert_eq!([-1.0, 0.0, 3.0].map(|time| retimed(&[(0.0, 1.0)], &[(0.0, 0.5)], time)), [-2.0, 0.0, 6.0]);
        // By 5 s the ramp has played 0.75 s and then 1.25 s, and the rest of 2.5 s plays at its own speed.
        assert_eq!(retimed(&[(0.0, 0.25)], &[(3.0, 0.25), (5.0, 1.0)], 10.0), 5.5);
    }

    #[test]
    fn a_freeze_keeps_its_length() {
        assert_eq!(retimed(&[(0.0, 1.0)], &[(0.0, 0.0)], 3.0), 3.0);
        // Both come to rest on the footage of 1 s, after 2 s and after 1 s.
        assert_eq!(retimed(&[(0.0, 1.0), (2.0, 0.0)], &[(0.0, 2.0), (1.0, 0.0)], 5.0), 4.0);
    }
}
