//! Points that morph one text into another, letter by letter.

use super::layout::Cell;
use super::text::Text;
use crate::geometry::Point;

/// Points lie this many ems below the baseline: above the capitals, and under the descenders.
const HEIGHTS: [f64; 2] = [-0.85, 0.3];
/// A longer line is paired by its ends alone.
const MOST_LETTERS: usize = 100;
/// What it is worth to keep a letter that both have, against the squared logarithm of a stretch.
const SAME_LETTER: f64 = 0.5;

impl Text {
    /// In each one's own pixels. `None` unless they have as many lines.
    pub fn paired_with(&self, other: &Self) -> Option<[Vec<Point>; 2]> {
        let (texts, mut points) = ([self, other], [Vec::new(), Vec::new()]);
        if self.lines.cells.is_empty() || self.lines.cells.len() != other.lines.cells.len() {
            return None;
        }
        for (first, second) in self.lines.cells.iter().zip(&other.lines.cells) {
            for pair in boundaries([first, second]) {
                for (side, line) in [first, second].into_iter().enumerate() {
                    let at = |height: f64| texts[side].on_canvas(boundary(line, pair[side]) + Point::new(0.0, height));
                    points[side].extend(HEIGHTS.map(at));
                }
            }
        }
        Some(points)
    }
}

/// The place before a letter, or after the last.
fn boundary(line: &[Cell], index: usize) -> Point {
    line.get(index).map_or_else(|| line[index - 1].ends[1], |cell| cell.ends[0])
}

/// Each letter of the shorter line takes one or more of the longer, so that all are stretched as evenly as can be.
fn boundaries(lines: [&[Cell]; 2]) -> Vec<[usize; 2]> {
    let [short, long] = lines;
    if short.len() > long.len() {
        return boundaries([long, short]).into_iter().map(|[a, b]| [b, a]).collect();
    }
    if long.len() > MOST_LETTERS {
        return vec![[0, 0], [short.len(), long.len()]];
    }
    let fraction = |line: &[Cell], from: usize, to: usize| {
        let width = |from: usize, to: usize| boundary(line, to).x - boundary(line, from).x;
        (width(from, to) / width(0, line.len())).max(1e-6)
    };
    let cost = |letter: usize, from: usize, to: usize| {
        let is_kept = to == from + 1 && short[letter].letters == long[from].letters;
        (fraction(short, letter, letter + 1) / fraction(long, from, to)).ln().powi(2) - SAME_LETTER * f64::from(is_kept)
    };
    // For so many letters of each line: the least cost, and where the last of the shorter's began in the longer.
    let mut best = vec![vec![(f64::INFINITY, 0); long.len() + 1]; short.len() + 1];
    best[0][0].0 = 0.0;
    for (letter, to) in (0..short.len()).flat_map(|letter| (letter + 1..=long.len()).map(move |to| (letter, to))) {
        let ways = (letter..to).map(|from| (best[letter][from].0 + cost(letter, from, to), from));
        best[letter + 1][to] = ways.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a letter takes at least one");
    }
    let before = |&[letter, to]: &[usize; 2]| Some([letter.checked_sub(1)?, best[letter][to].1]);
    std::iter::successors(Some([short.len(), long.len()]), before).collect()
}
