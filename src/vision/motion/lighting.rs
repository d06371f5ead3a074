//! Brings two frames to one exposure, so that their motion can be found through a flash.

use crate::vision::grid::Grid;

const LEVELS: usize = 256;
/// What is left after the histograms are matched is evened out over about `2^(n + 1)` cells.
const HALVINGS: usize = 3;
/// A frame is washed out if all but this fraction of it is as bright as that.
const WASHED_OUT: (f32, usize) = (0.05, 235);

/// For each level, the fraction of a frame that is no brighter.
pub struct Histogram([f32; LEVELS]);

fn bin(level: f32) -> usize {
    ((level + 0.5) as usize).min(LEVELS - 1)
}

impl Histogram {
    pub fn of(luma: &Grid<f32>) -> Self {
        let mut counts = [0u32; LEVELS];
        luma.cells.iter().for_each(|level| counts[bin(*level)] += 1);
        let mut sum = 0;
        Self(counts.map(|count| {
            sum += count;
            sum as f32 / luma.cells.len() as f32
        }))
    }

    /// The fraction of the frame within a range of levels.
    pub fn within(&self, levels: std::ops::Range<usize>) -> f32 {
        self.0[levels.end.min(LEVELS) - 1] - levels.start.checked_sub(1).map_or(0.0, |below| self.0[below])
    }

    /// By how many levels the two differ on average: the earth mover's distance.
    pub fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(other.0).map(|(own, other)| (own - other).abs()).sum()
    }

    pub fn is_washed_out(&self) -> bool {
        self.0[WASHED_OUT.1] < WASHED_OUT.0
    }

    fn entropy(&self) -> f32 {
        (0..LEVELS)
            .map(|level| self.within(level..level + 1))
            .filter(|part| *part > 0.0)
            .map(|part| -part * part.ln())
            .sum()
    }

    /// The level that has the same rank in `other`, for each of its own.
    fn matched_to(&self, other: &Self) -> [f32; LEVELS] {
        std::array::from_fn(|level| {
            let rank = self.0[level] - self.within(level..level + 1) / 2.0;
            other.0.partition_point(|below| *below < rank).min(LEVELS - 1) as f32
        })
    }
}

/// The frame that shows more takes on the other's levels, since what a flash has clipped cannot be brought back.
pub fn relit(mut lumas: [Grid<f32>; 2], histograms: &[Histogram; 2]) -> [Grid<f32>; 2] {
    let richer = usize::from(histograms[1].entropy() > histograms[0].entropy());
    let curve = histograms[richer].matched_to(&histograms[1 - richer]);
    let matched = lumas[richer].map(|level| curve[bin(level)]);
    let uneven = matched.zip(&lumas[1 - richer], |own, other| own - other).local_mean(HALVINGS);
    lumas[richer] = matched.zip(&uneven, |level, excess| level - excess);
    lumas
}
