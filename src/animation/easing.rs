//! The shape of the stretch between two keys.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ease {
    Linear,
    Hold,
    /// A spline through the neighbouring keys, which only a `Track` can work out.
    Smooth,
    /// The inner control points x1, y1, x2, y2 of a cubic from (0, 0) to (1, 1).
    Bezier([f64; 4]),
}

impl Ease {
    /// The curves that CSS gives the same names.
    pub const IN_OUT: Self = Self::Bezier([0.42, 0.0, 0.58, 1.0]);
    pub const NAMES: &[(&str, Self)] = &[
        ("linear", Self::Linear),
        ("hold", Self::Hold),
        ("in", Self::Bezier([0.42, 0.0, 1.0, 1.0])),
        ("out", Self::Bezier([0.0, 0.0, 0.58, 1.0])),
        ("in-out", Self::IN_OUT),
        ("smooth", Self::Smooth),
    ];

    /// How far the value has gone when `fraction` of the time has.
    pub fn progress(self, fraction: f64) -> f64 {
        match self {
            Self::Linear | Self::Smooth => fraction,
            Self::Hold => 0.0,
            Self::Bezier(_) if fraction == 0.0 => 0.0,
            Self::Bezier([x1, y1, x2, y2]) => {
                let (mut low, mut high) = (0.0, 1.0);
                for _ in 0..40 {
                    let middle = (low + high) / 2.0;
                    if cubic(x1, x2, middle) < fraction { low = middle } else { high = middle }
                }
                cubic(y1, y2, high)
            }
        }
    }
}

fn cubic(first: f64, second: f64, t: f64) -> f64 {
    3.0 * (1.0 - t) * t * ((1.0 - t) * first + t * second) + t * t * t
}
