//! What a user has painted on a source to correct its subject.

use crate::geometry::Point;
use std::hash::{Hash, Hasher};

#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    /// Otherwise it removes what it lies on.
    pub keeps: bool,
    /// In fractions of the picture, from its outer corner.
    pub path: Vec<Point>,
    /// The one that it was painted on.
    pub frame: usize,
}

impl Hash for Stroke {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.keeps, self.frame, self.path.len()).hash(hasher);
        self.path.iter().flatten().for_each(|number| number.to_bits().hash(hasher));
    }
}
