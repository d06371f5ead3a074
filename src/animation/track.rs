//! A number that changes over time.
//! Smooth keys follow Catmull and Rom, "A class of local interpolating splines" (1974).

use super::Ease;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    /// Seconds from the start of the track's owner.
    pub at: f64,
    pub value: f64,
    pub ease: Ease,
}

/// A written time is rounded, and may lie just after its frame. So a hold ends this many seconds early.
const HOLD_SLACK: f64 = 0.000_5;

/// At least one key, in order of time. The value holds before the first and after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Track(Vec<Key>);

impl Track {
    pub fn constant(value: f64) -> Self {
        Self(vec![Key { at: 0.0, value, ease: Ease::Linear }])
    }

    pub fn new(keys: Vec<Key>) -> Self {
        debug_assert!(!keys.is_empty() && keys.is_sorted_by(|a, b| a.at <= b.at));
        Self(keys)
    }

    pub fn is_steady_over(&self, times: &[f64]) -> bool {
        times.windows(2).all(|pair| self.at(pair[0]) == self.at(pair[1]))
    }

    pub fn is_constant(&self) -> bool {
        self.0.iter().all(|key| key.value == self.0[0].value)
    }

    /// The greatest value of a key.
    pub fn most(&self) -> f64 {
        self.0.iter().map(|key| key.value).fold(f64::MIN, f64::max)
    }

    /// Each value times `scale`, plus `shift`.
    pub fn mapped(&self, scale: f64, shift: f64) -> Self {
        Self(self.0.iter().map(|key| Key { value: key.value * scale + shift, ..*key }).collect())
    }

    /// With each key `seconds` later.
    pub fn delayed(&self, seconds: f64) -> Self {
        Self(self.0.iter().map(|key| Key { at: key.at + seconds, ..*key }).collect())
    }

    pub fn keys(&self) -> &[Key] {
        &self.0
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|key| key.at <= time);
        let Some(index) = next.checked_sub(1) else { return self.0[0].value };
        let from = self.0[index];
        let Some(to) = self.0.get(next) else { return from.value };
        if from.ease == Ease::Hold && time > from.at && to.at - time < HOLD_SLACK {
            return to.value;
        }
        let length = to.at - from.at;
        let (fraction, rise) = ((time - from.at) / length, to.value - from.value);
        let mut value = from.value + rise * from.ease.progress(fraction);
        if from.ease == Ease::Smooth {
            let (start, end) = (self.slope(index) * length - rise, self.slope(next) * length - rise);
            value += fraction * (1.0 - fraction) * ((1.0 - fraction) * start - fraction * end);
        }
        value
    }

    /// The Catmull-Rom tangent at a key.
    fn slope(&self, index: usize) -> f64 {
        let (before, after) = (self.0[index.saturating_sub(1)], self.0[(index + 1).min(self.0.len() - 1)]);
        (after.value - before.value) / (after.at - before.at)
    }

    /// The area under the track between two times, by Gauss quadrature between keys.
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        if self.0.len() == 1 {
            return self.0[0].value * (to - from);
        }
        const PIECES: usize = 8;
        let inside = &self.0[self.0.partition_point(|key| key.at <= from)..];
        let ends = inside.iter().map(|key| key.at).take_while(|at| *at < to).chain([to]);
        let stretch = |(start, area): (f64, f64), end: f64| {
            let step = (end - start) / PIECES as f64;
            let node = |piece: usize, side: f64| self.at(start + step * (piece as f64 + 0.5 + side / 12f64.sqrt()));
            let sum: f64 = (0..PIECES).map(|piece| node(piece, -1.0) + node(piece, 1.0)).sum();
            (end, area + sum * step / 2.0)
        };
        ends.fold((from, 0.0), stretch).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn track(ease: Ease, keys: &[(f64, f64)]) -> Track {
        Track::new(keys.iter().map(|&(at, value)| Key { at, value, ease }).collect())
    }

    #[test]
    fn values_hold_outside_the_keys() {
        let ramp = track(Ease::Linear, &[(1.0, 10.0), (3.0, 30.0)]);
        assert_eq!([0.0, 1.0, 2.5, 3.0, 9.0].map(|time| ramp.at(time)), [10.0, 10.0, 25.0, 30.0, 30.0]);
        let steps = track(Ease::Hold, &[(1.0, 10.0), (3.0, 30.0)]);
        assert_eq!([2.999, 3.0].map(|time| steps.at(time)), [10.0, 30.0]);
        let on_frame_2 = track(Ease::Hold, &[(0.0, 10.0), (0.066_667, 30.0)]);
        assert_eq!([1.0, 2.0].map(|frame| on_frame_2.at(frame / 30.0)), [10.0, 30.0]);
    }

    #[test]
    fn named_easings_pass_through_their_curves_midpoints() {
        // A cubic's point at t = 1/2 is 3/8 of the sum of its inner controls, plus 1/8.
        for (name, x, y) in [("in", 0.6575, 0.5), ("out", 0.3425, 0.5), ("in-out", 0.5, 0.5)] {
            let ease = Ease::NAMES.iter().find(|(known, _)| *known == name).unwrap().1;
            assert!((track(ease, &[(0.0, 0.0), (1.0, 1.0)]).at(x) - y).abs() < 1e-9, "{name}");
        }
        // With x1 = 1/3 and x2 = 2/3 time is the curve's own parameter.
        let smoothstep = track(Ease::Bezier([1.0 / 3.0, 0.0, 2.0 / 3.0, 1.0]), &[(0.0, 0.0), (1.0, 1.0)]);
        assert!((smoothstep.at(0.25) - 0.15625).abs() < 1e-9);
    }

    #[test]
    fn smooth_keys_reproduce_a_parabola() {
        let squares = track(Ease::Smooth, &[(0.0, 0.0), (1.0, 1.0), (2.0, 4.0), (3.0, 9.0)]);
        assert!((squares.at(1.3) - 1.69).abs() < 1e-12);
    }

    #[test]
    fn integral_of_a_ramp() {
        let ramp = track(Ease::Linear, &[(1.0, 1.0), (3.0, 3.0)]);
        assert!((ramp.integral(0.0, 4.0) - (1.0 + 4.0 + 3.0)).abs() < 1e-12);
    }
}
