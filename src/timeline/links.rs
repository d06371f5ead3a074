//! What a morph holds together: pairs of points, and samples along pairs of curves.

use super::{Landmark, Source};
use crate::geometry::Point;
use crate::geometry::curve::{Curve, Site};
use crate::{Error, Result};
use std::collections::HashMap;
use std::ops::Range;

/// A point's index among the outgoing source's points, and among the incoming one's.
pub type Pair = [usize; 2];

/// Samples along a curve lie about this fraction of the picture's longer side apart.
const SPACING: f64 = 1.0 / 90.0;
const MOST_IN_A_STRETCH: f64 = 200.0;

#[derive(Clone)]
pub struct Links {
    /// The pairs of points come first.
    pub sites: Vec<[Site; 2]>,
    /// Neighbours along a curve.
    pub contours: Vec<[usize; 2]>,
    /// Points that were found for this morph alone. Sites count them after the source's own.
    pub found: [Vec<Landmark>; 2],
}

impl Links {
    pub fn new(sources: [&Source; 2], pairs: &[Pair]) -> Self {
        let sites = pairs.iter().map(|pair| pair.map(Site::on)).collect();
        let mut links = Self { sites, contours: Vec::new(), found: Default::default() };
        let mut known: HashMap<Pair, usize> = pairs.iter().copied().zip(0..).collect();
        let points: [Vec<Point>; 2] = sources.map(|source| source.points.iter().map(|point| point.at(0.0)).collect());
        let spacings = sources.map(|source| SPACING * source.size.extent().max());
        for (name, first) in sources[0].curves.iter() {
            let Some((_, second)) = sources[1].curves.iter().find(|(other, _)| other == name) else { continue };
            let curves = [Curve { through: first, points: &points[0] }, Curve { through: second, points: &points[1] }];
            let mut previous: Option<(Pair, usize)> = None;
            for knots in matching_knots(first, second, &known) {
                let pair = [first[knots[0]], second[knots[1]]];
                let site = *known.entry(pair).or_insert_with(|| links.add(pair.map(Site::on)));
                if let Some((from, mut last)) = previous.replace((knots, site)) {
                    let steps = |side: usize| curves[side].length(from[side], knots[side]) / spacings[side];
                    let count = steps(0).max(steps(1)).round().min(MOST_IN_A_STRETCH);
                    for step in 1..count as usize {
                        let sites = [0, 1].map(|side| curves[side].site(from[side], knots[side], step as f64 / count));
                        let sample = links.add(sites);
                        links.contours.push([std::mem::replace(&mut last, sample), sample]);
                    }
                    links.contours.push([last, site]);
                }
            }
        }
        links
    }

    pub fn add_found(&mut self, sources: [&Source; 2], found: [Vec<Landmark>; 2]) {
        self.sites.extend((0..found[0].len()).map(|index| sources.map(|source| Site::on(source.points.len() + index))));
        self.found = found;
    }

    /// The outgoing source's point that a link lies on or near.
    pub fn point<'a>(&'a self, source: &'a Source, link: usize) -> &'a Landmark {
        let index = self.sites[link][0].nearest();
        source.points.get(index).unwrap_or_else(|| &self.found[0][index - source.points.len()])
    }

    pub fn name<'a>(&'a self, source: &'a Source, link: usize) -> &'a str {
        &self.point(source, link).name
    }

    /// The link with a name, which the project's text gives at some place.
    pub fn named(&self, source: &Source, (name, span): &(String, Option<Range<usize>>)) -> Result<usize> {
        let names = || (0..self.sites.len()).map(|link| self.name(source, link));
        let unknown = || Error::new(format!("the morph has no point `{name}`")).at(span.clone()).suggest(name, names());
        names().position(|other| other == name).ok_or_else(unknown)
    }

    fn add(&mut self, sites: [Site; 2]) -> usize {
        self.sites.push(sites);
        self.sites.len() - 1
    }
}

/// Places along two curves that go together: their ends, and the points that they share. Between those, equal fractions
/// of length do. Curves with equally many points and none in common go point by point.
fn matching_knots(first: &[usize], second: &[usize], paired: &HashMap<Pair, usize>) -> Vec<Pair> {
    let (mut knots, last) = (vec![[0, 0]], [first.len() - 1, second.len() - 1]);
    for (index, point) in first.iter().enumerate().take(last[0]).skip(1) {
        let next = knots[knots.len() - 1][1] + 1;
        let partner = (next..last[1]).find(|other| paired.contains_key(&[*point, second[*other]]));
        knots.extend(partner.map(|other| [index, other]));
    }
    if knots.len() == 1 && first.len() == second.len() {
        knots.extend((1..last[0]).map(|index| [index; 2]));
    }
    knots.push(last);
    knots
}
