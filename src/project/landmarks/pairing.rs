//! Pairs the points of two pictures.

use super::found::Listed;
use crate::error::phrase;
use crate::timeline::{Landmark, Pair};
use crate::{Error, Result, text};
use std::collections::HashMap;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// Labelled files may each leave out some points, but one with less than this fraction is of another scheme.
const LEAST_SHARED: f64 = 0.66;

/// Where files list their points in order, a missing one would shift all that follow.
pub fn check_lengths([(first, own), (second, others)]: [(&Path, Listed); 2]) -> Result<()> {
    let (count, other) = (own.count, others.count);
    let are_alike = count.min(other) as f64 >= LEAST_SHARED * count.max(other) as f64;
    if count == other || (own.is_labelled && others.is_labelled && are_alike) {
        return Ok(());
    }
    let points = text::count(count, "point");
    Err(Error::new(format!("{} has {points}, but {} has {other}", first.display(), second.display()))
        .help("use landmark files with the same points in the same order"))
}

/// The pairs, and a warning for each side that has names of its own. Each side comes with what to call it.
/// A point that `has_other_use`, given by side and index, needs no partner.
pub fn pair_by_name(
    sides: [(&str, &[Landmark]); 2],
    has_other_use: impl Fn(usize, usize) -> bool,
) -> (Vec<Pair>, Vec<Error>) {
    // Systems differ in how they store an accent.
    let key = |point: &Landmark| point.name.nfc().collect::<String>();
    let indices: [HashMap<&str, usize>; 2] =
        sides.map(|(_, points)| points.iter().map(|point| &*point.name).zip(0..).collect());
    let composed: [HashMap<String, usize>; 2] = sides.map(|(_, points)| points.iter().map(key).zip(0..).collect());
    let partner = |side: usize, point: &Landmark| {
        let is_free = |index: &&usize| !indices[side].contains_key(&*sides[1 - side].1[**index].name);
        let by_accents = || composed[1 - side].get(&key(point)).filter(is_free);
        indices[1 - side].get(&*point.name).or_else(by_accents).copied()
    };
    let warning = |side: usize| {
        let [(own_name, own), (other_name, others)] = [sides[side], sides[1 - side]];
        let is_lone = |(i, point): &(usize, &Landmark)| partner(side, point).is_none() && !has_other_use(side, *i);
        let lone: Vec<_> = own.iter().enumerate().filter(is_lone).map(|(_, p)| format!("`{}`", p.name)).collect();
        let warning = if others.is_empty() {
            let count = text::count(lone.len(), "point");
            Error::new(format!("ignoring the {count} of {own_name}, since {other_name} has none"))
                .help(format!("give {other_name} the same landmarks"))
                .hint(", ", phrase!["in a file beside it or with ", Flag("points")])
        } else {
            Error::new(format!("ignoring points that {own_name} has and {other_name} lacks: {}", text::list(&lone)))
                .help("give both the same names")
        };
        (!lone.is_empty()).then_some(warning)
    };
    let pairs = sides[0].1.iter().enumerate().filter_map(|(index, point)| Some([index, partner(0, point)?]));
    (pairs.collect(), [0, 1].into_iter().filter_map(warning).collect())
}
