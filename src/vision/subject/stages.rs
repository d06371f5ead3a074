//! The stages of a fit. Early ones see only the broad shapes, so that they are not caught by a local minimum.

use crate::vision::networks::efficientnet::TAPS;

pub struct Stage {
    /// Whether the grid's cells are halved first. It starts at about 8 a side.
    pub refines: bool,
    pub steps: usize,
    /// σ of the blur on the features, as a fraction of the subjects' size.
    pub blur: f64,
    /// The weight of each layer of features, from fine to coarse.
    pub layers: [f64; TAPS.len()],
    /// How far apart outlines may be and still be drawn together, as a fraction of the subjects' size.
    pub outline_reach: f64,
    /// Features lead and outlines follow, since a mask may be wrong.
    pub outline_strength: f64,
    pub uses_detail: bool,
    pub stiffness: f64,
}

const BROAD: Stage = Stage {
    refines: true,
    steps: 6,
    blur: 0.06,
    layers: [0.0, 1.0, 1.0, 1.0],
    outline_reach: 0.3,
    outline_strength: 0.05,
    uses_detail: false,
    stiffness: 1.5,
};
const PARTS: Stage =
    Stage { refines: false, steps: 8, blur: 0.03, outline_reach: 0.25, outline_strength: 0.2, stiffness: 1.2, ..BROAD };
const SHARP: Stage = Stage {
    refines: true,
    steps: 8,
    blur: 0.0,
    layers: [0.7, 1.0, 1.0, 0.7],
    outline_reach: 0.15,
    outline_strength: 0.6,
    uses_detail: false,
    stiffness: 1.0,
};
/// Each of its steps takes as long as a whole earlier stage.
const FINE: Stage = Stage { steps: 3, outline_reach: 0.08, outline_strength: 1.0, uses_detail: true, ..SHARP };

pub const STAGES: [Stage; 4] = [BROAD, PARTS, SHARP, FINE];
