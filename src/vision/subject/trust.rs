//! Whether two subjects may be morphed apart from their backgrounds. One sheet forgives a wrong mask, and layers do not.

use super::Subjects;
use super::fitting::Fitting;
use super::mask::Mask;

/// The most that the network may be uncertain of, over the area that it takes for the subject.
const MOST_DOUBT: f64 = 0.5;
/// Subjects are of one kind from this cosine between their features.
const LEAST_SIMILARITY: f64 = 0.2;
/// Masks hold the same things if this much of their union is common to both, once they are matched.
const LEAST_OVERLAP: f64 = 0.79;

impl Subjects {
    /// Of subjects whose domain is that of layers.
    pub(super) fn suit_layers(&self, masks: [&Mask; 2]) -> bool {
        if masks.iter().all(|mask| mask.is_given) {
            return true;
        }
        // The mask of something built cuts through the ground and the shadow that it stands in.
        let is_built = |side: usize| !masks[side].is_given && self.sides[side].is_built();
        if (0..2).any(|side| is_built(side) || masks[side].doubt >= MOST_DOUBT) {
            return false;
        }
        let fitting = Fitting::new(self, &[], &self.face, &[]);
        let grid = fitting.rough_fit();
        let frames = self.sides.each_ref().map(|side| side.frame);
        let seen = grid.refined().pairs().into_iter().filter(|pair| pair.is_within(frames));
        let covers = seen.map(|pair| [0, 1].map(|side| masks[side].at(pair.end(side))));
        let (common, union) = covers.fold((0.0, 0.0), |(common, union), [a, b]| (common + a.min(b), union + a.max(b)));
        common > LEAST_OVERLAP * union && (!self.face.is_empty() || fitting.similarity(&grid) > LEAST_SIMILARITY)
    }
}
