//! The range and the colours that a film holds.

/// Sources are brought to the film's as they are read, so everything after that works on its own signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Gamut {
    #[default]
    Srgb,
    DisplayP3,
    /// The two of BT.2100, which have the primaries of BT.2020.
    Hlg,
    Pq,
}

/// The weights of red and of blue in luma.
pub const BT601_LUMA: (f64, f64) = (0.299, 0.114);
pub const BT709_LUMA: (f64, f64) = (0.2126, 0.0722);
pub const BT2020_LUMA: (f64, f64) = (0.2627, 0.0593);

impl Gamut {
    pub fn is_hdr(self) -> bool {
        matches!(self, Self::Hlg | Self::Pq)
    }

    pub fn is_wide(self) -> bool {
        self != Self::Srgb
    }

    pub fn luma_weights(self) -> (f64, f64) {
        if self.is_hdr() { BT2020_LUMA } else { BT709_LUMA }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GamutChoice {
    Given(Gamut),
    /// That of the film's videos.
    Source,
}

impl GamutChoice {
    pub const NAMES: &[(&str, Self)] = &[
        ("srgb", Self::Given(Gamut::Srgb)),
        ("source", Self::Source),
        ("hlg", Self::Given(Gamut::Hlg)),
        ("pq", Self::Given(Gamut::Pq)),
        ("display_p3", Self::Given(Gamut::DisplayP3)),
    ];
}
