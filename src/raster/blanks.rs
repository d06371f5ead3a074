//! Where a picture is wholly transparent, so that the space around a cut-out need not be sampled.

use super::block::{BLOCK, Lanes};
use super::{Plane, Texel, math};
use crate::geometry::{Matrix, Point, Rect, Size, translation};

/// The side of a tile, in pixels.
const TILE: usize = 8;
/// More than any sampler reaches from a position.
const REACH: f32 = 4.0;

#[derive(Clone, Debug)]
pub struct Blanks {
    tiles: Size,
    /// For each tile, how many tiles away the nearest one that shows anything is, diagonal steps counting as one.
    distances: Vec<u8>,
    /// Around all positions at which a sampler may read something.
    pub shown: Option<Rect>,
}

impl Blanks {
    /// A blank tile has `blank` in every byte. With all bits set, it finds where an alpha is full.
    #[inline(never)]
    pub fn of<T: Texel>(rows: Plane<T>, blank: u8) -> Self {
        let size = rows.size();
        let tiles = Size::new(size.width.div_ceil(TILE), size.height.div_ceil(TILE));
        let mut distances = vec![u8::MAX; tiles.area()];
        for (top, distances) in (0..).step_by(TILE).zip(distances.chunks_mut(tiles.width)) {
            for row in (top..size.height.min(top + TILE)).map(|y| rows.row(y)) {
                for (run, distance) in row.chunks(TILE).zip(&mut *distances).filter(|(_, distance)| **distance > 0) {
                    let bits = bytemuck::cast_slice::<T, u8>(run).iter().fold(0, |bits, byte| bits | (byte ^ blank));
                    *distance = if bits == 0 { u8::MAX } else { 0 };
                }
                if !distances.contains(&u8::MAX) {
                    break;
                }
            }
        }
        let is_shown = |tile: &usize| distances[*tile] == 0;
        let shown = distances.contains(&0).then(|| {
            let in_tiles = Rect::around((0..tiles.area()).filter(is_shown).map(|tile| tiles.position(tile))).grown(0.5);
            let to_pixels = Matrix::new_scaling(TILE as f64) * translation(Point::repeat(0.5));
            in_tiles.moved(&to_pixels).grown(REACH.into())
        });
        if distances.contains(&u8::MAX) {
            for _ in ["from the top left", "from the bottom right"] {
                spread(&mut distances, tiles.width);
                distances.reverse();
            }
        }
        Self { tiles, distances, shown }
    }

    pub fn is_all_blank(&self) -> bool {
        self.distances[0] == u8::MAX && !self.distances.contains(&0)
    }

    /// Whether all the positions lie well within the blank square around the middle one.
    #[inline(always)]
    pub fn hold(&self, xs: &Lanes, ys: &Lanes) -> bool {
        const MIDDLE: usize = BLOCK * 3 / 8;
        let tile =
            |position: f32, count: usize| math::clamp(position / TILE as f32, 0.0, (count - 1) as f32) as i32 as usize;
        let (x, y) = (xs[MIDDLE], ys[MIDDLE]);
        let distance = self.distances[tile(y, self.tiles.height) * self.tiles.width + tile(x, self.tiles.width)];
        if distance <= 1 {
            return false;
        }
        let room = f32::from(distance - 1) * TILE as f32 - REACH;
        let mut near = 0;
        for lane in 0..BLOCK {
            near += u32::from(((xs[lane] - x).abs() < room) & ((ys[lane] - y).abs() < room));
        }
        near == BLOCK as u32
    }
}

/// Lowers each distance to one more than those of the neighbours that come before it.
fn spread(distances: &mut [u8], width: usize) {
    let mut above = vec![u8::MAX; width + 2];
    for row in distances.chunks_mut(width) {
        let mut left = u8::MAX;
        for (distance, above) in row.iter_mut().zip(above.windows(3)) {
            *distance = left.min(above[0]).min(above[1]).min(above[2]).saturating_add(1).min(*distance);
            left = *distance;
        }
        above[1..=width].copy_from_slice(row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::block::COLUMNS;
    use crate::raster::{Frame, Words};

    #[test]
    fn blocks_are_blank_far_from_a_speck_and_never_within_reach_of_it() {
        let size = Size::new(150, 99);
        for (speck_x, speck_y) in [(0, 0), (71, 40), (72, 47), (149, 98)] {
            let mut pixels = vec![Words::default(); size.area()];
            pixels[speck_y * size.width + speck_x] = [0, 0, 0, 1];
            let blanks = Blanks::of(Frame::of(size, pixels).plane::<Words>(), 0);
            for (left, top) in (-40..170).flat_map(|left| (-20..120).map(move |top| (left as f32 + 0.9, top as f32))) {
                let xs: Lanes = std::array::from_fn(|lane| left + (lane % COLUMNS) as f32);
                let ys: Lanes = std::array::from_fn(|lane| top + (lane / COLUMNS) as f32);
                let away = |lane: usize| {
                    let (x, y) = (xs[lane].clamp(0.0, 149.0), ys[lane].clamp(0.0, 98.0));
                    (x - speck_x as f32).abs().max((y - speck_y as f32).abs())
                };
                let nearest = (0..BLOCK).map(away).fold(f32::MAX, f32::min);
                assert!(if blanks.hold(&xs, &ys) { nearest > 3.0 } else { nearest < 32.0 }, "{left} {top}");
            }
        }
    }
}
