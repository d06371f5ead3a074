//! The stages of a fit. The first ones only pair parts, from anywhere, so that they are not caught by a local minimum.

#[derive(Clone, Copy)]
pub struct Stage {
    /// Whether the grid's cells are halved first. It starts at about 8 a side.
    pub refines: bool,
    pub steps: usize,
    /// The furthest that a node moves in one, as a fraction of the picture.
    pub longest_step: f64,
    /// How much it costs to pair parts that the grid leaves apart.
    pub agreement: f64,
    pub parts_strength: f64,
    /// Of the features where they lie.
    pub features_strength: f64,
    /// σ of the blur on those, as a fraction of the subjects' size.
    pub blur: f64,
    /// How far apart outlines may be and still be drawn together, as a fraction of the subjects' size.
    pub outline_reach: f64,
    /// Parts lead and outlines follow, since a mask may be wrong.
    pub outline_strength: f64,
    pub uses_detail: bool,
}

const STIFF: Stage = Stage {
    refines: true,
    steps: 3,
    longest_step: 0.1,
    agreement: 0.1,
    parts_strength: 25.0,
    features_strength: 0.0,
    blur: 0.0,
    outline_reach: 0.3,
    outline_strength: 0.0,
    uses_detail: false,
};
const SUPPLE: Stage = Stage { refines: false, agreement: 0.17, parts_strength: 110.0, outline_strength: 0.01, ..STIFF };
const FREE: Stage = Stage { steps: 4, agreement: 0.3, parts_strength: 500.0, outline_strength: 0.03, ..SUPPLE };
const BROAD: Stage = Stage {
    longest_step: 0.03,
    agreement: 2.0,
    parts_strength: 1500.0,
    features_strength: 1.0,
    blur: 0.03,
    outline_reach: 0.25,
    outline_strength: 0.2,
    ..FREE
};
const SHARP: Stage = Stage {
    refines: true,
    steps: 6,
    parts_strength: 1200.0,
    features_strength: 6.0,
    blur: 0.0,
    outline_reach: 0.15,
    outline_strength: 0.3,
    uses_detail: true,
    ..BROAD
};
/// Each of its steps takes as long as a whole earlier stage.
const FINE: Stage = Stage { steps: 3, parts_strength: 800.0, outline_reach: 0.08, outline_strength: 4.0, ..SHARP };

pub const STAGES: [Stage; 6] = [STIFF, SUPPLE, FREE, BROAD, SHARP, FINE];
/// Enough for two heads, or to tell how well two subjects' outlines can meet, in a fraction of the time.
pub const TRIAL: [Stage; 6] = [STIFF, SUPPLE, FREE, BROAD, SHARP, Stage { refines: false, ..FINE }];
