//! Fading in and out, for picture and sound alike.

/// In seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fades {
    pub rise: f64,
    pub fall: f64,
}

impl Fades {
    /// From 0 at time 0, and to 0 at `end`.
    pub fn level(self, time: f64, end: f64) -> f64 {
        let ramp = |distance: f64, length: f64| if length > 0.0 { (distance / length).clamp(0.0, 1.0) } else { 1.0 };
        ramp(time, self.rise).min(ramp(end - time, self.fall))
    }
}
