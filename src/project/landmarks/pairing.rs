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

/// The pairs of points that have one name, and each side's points that are left over.
pub fn partners(sides: [&[Landmark]; 2]) -> (Vec<Pair>, [Vec<usize>; 2]) {
    // Systems differ in how they store an accent.
    let key = |point: &Landmark| point.name.nfc().collect::<String>();
    let indices: [HashMap<&str, usize>; 2] =
        sides.map(|points| points.iter().map(|point| &*point.name).zip(0..).collect());
    let accented = |points: &[Landmark]| {
        points.iter().zip(0..).filter(|(point, _)| !point.name.is_ascii()).map(|(point, at)| (key(point), at)).collect()
    };
    let composed: [HashMap<String, usize>; 2] = sides.map(accented);
    let partner = |side: usize, point: &Landmark| {
        let is_free = |index: &&usize| !indices[side].contains_key(&*sides[1 - side][**index].name);
        let by_accents = || composed[1 - side].get(&key(point)).filter(is_free);
        indices[1 - side].get(&*point.name).or_else(by_accents).copied()
    };
    let pairs = sides[0].iter().enumerate().filter_map(|(index, point)| Some([index, partner(0, point)?]));
    let lone = |side: usize| (0..sides[side].len()).filter(|at| partner(side, &sides[side][*at]).is_none()).collect();
    (pairs.collect(), [0, 1].map(lone))
}

/// A warning for each side that has `lone` points. Each side comes with what to call it.
pub fn lone_warnings(sides: [(&str, &[Landmark]); 2], lone: [Vec<usize>; 2]) -> Vec<Error> {
    let warning = |side: usize| {
        let [(own_name, own), (other_name, others)] = [sides[side], sides[1 - side]];
        let lone: Vec<_> = lone[side].iter().map(|point| format!("`{}`", own[*point].name)).collect();
        if others.is_empty() {
            let count = text::count(lone.len(), "point");
            Error::new(format!("ignoring the {count} of {own_name}, since {other_name} has none"))
                .help(format!("give {other_name} the same landmarks"))
                .hint(", ", phrase!["in a file beside it or with ", Flag("points")])
        } else {
            Error::new(format!("ignoring points that {own_name} has and {other_name} lacks: {}", text::list(&lone)))
                .help("give both the same names")
        }
    };
    (0..2).filter(|side| !lone[*side].is_empty()).map(warning).collect()
}

/// The pairs, and the warnings of points that have no partner.
pub fn pair_by_name(sides: [(&str, &[Landmark]); 2]) -> (Vec<Pair>, Vec<Error>) {
    let (pairs, lone) = partners(sides.map(|(_, points)| points));
    (pairs, lone_warnings(sides, lone))
}
