//! Pairs the points of two pictures.

use crate::timeline::{Landmark, Pair};
use crate::{Error, Result, text};
use std::collections::HashMap;
use std::path::Path;

/// Files list their points in order, so a missing one would shift all that follow.
pub fn check_lengths([(first, count), (second, other)]: [(&Path, usize); 2]) -> Result<()> {
    if count == other {
        return Ok(());
    }
    Err(Error::new(format!("{} has {count} points, but {} has {other}", first.display(), second.display()))
        .help("use landmark files with the same points in the same order"))
}

/// The pairs, and a warning for each side that has names of its own. Each side comes with what to call it.
/// A point that `has_other_use`, given by side and index, needs no partner.
pub fn pair_by_name(
    sides: [(&str, &[Landmark]); 2],
    has_other_use: impl Fn(usize, usize) -> bool,
) -> (Vec<Pair>, Vec<Error>) {
    let indices: [HashMap<&str, usize>; 2] =
        sides.map(|(_, points)| points.iter().enumerate().map(|(index, point)| (&*point.name, index)).collect());
    let warning = |(side, other): (usize, usize)| {
        let names = sides[side].1.iter().map(|point| &*point.name);
        let lone: Vec<String> = names
            .enumerate()
            .filter(|(index, name)| !indices[other].contains_key(name) && !has_other_use(side, *index))
            .map(|(_, name)| format!("`{name}`"))
            .collect();
        let message =
            format!("ignoring points that {} has and {} lacks: {}", sides[side].0, sides[other].0, text::list(&lone));
        (!lone.is_empty()).then(|| Error::new(message).help("give both the same names"))
    };
    let pairs =
        sides[0].1.iter().enumerate().filter_map(|(index, point)| Some([index, *indices[1].get(&*point.name)?]));
    (pairs.collect(), [(0, 1), (1, 0)].into_iter().filter_map(warning).collect())
}
