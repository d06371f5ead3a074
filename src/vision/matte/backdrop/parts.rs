//! The separate things that stand before a plain backdrop.

use super::{Backdrop, DISTINCT, EDGE, distance, mean_over};
use crate::vision::grid::Grid;
use crate::vision::matte::Cover;
use crate::vision::subject::mask::regions;

/// Something that the network has passed over is kept if it differs this much on average, and has so many cells.
const STRIKING: f32 = 0.25;
const SPECK: usize = 6;
/// In a drawn part, this fraction of the inner cells differ from the next by less than that.
const DRAWN: f64 = 0.8;
const FLAT_STEP: f32 = 0.01;
/// A part with less than this fraction of inner cells is a line.
const THIN: f64 = 0.3;
/// A hole lies deep, and a shape is solid, from this fraction of the picture's side. One is large from that fraction of its area.
const DEEP: f64 = 0.04;
const LARGE_HOLE: f64 = 0.02;

impl Backdrop<'_> {
    fn is_drawn(&self, part: &[usize], near_backdrop: &Grid<bool>) -> bool {
        let inner: Vec<usize> = part.iter().copied().filter(|cell| *cell > 0 && !near_backdrop.cells[*cell]).collect();
        let is_flat = |cell: &&usize| distance(self.colours.cells[**cell], self.colours.cells[**cell - 1]) < FLAT_STEP;
        (inner.len() as f64) < THIN * part.len() as f64
            || inner.iter().filter(is_flat).count() as f64 >= DRAWN * inner.len() as f64
    }

    /// Every separate part. Those that are drawn, or that the network has passed over, go by their colour alone.
    pub fn with_parts(&self, rough: Grid<f32>) -> Cover {
        let is_backdrop = self.distances.map(|distance| distance < DISTINCT);
        let near_backdrop = is_backdrop.dilated(EDGE);
        let (mut is_keyed, mut is_photo) = (rough.map(|_| false), rough.map(|_| false));
        for part in regions(&is_backdrop.map(|own| !own)) {
            let stands_free = part.len() >= SPECK && !part.iter().any(|cell| rough.is_on_border(*cell));
            let is_seen = mean_over(&part, &rough) > 0.5;
            let is_drawn = self.is_drawn(&part, &near_backdrop);
            let takes_key = match is_seen {
                true => is_drawn,
                false => stands_free && mean_over(&part, &self.distances) > STRIKING,
            };
            part.iter()
                .for_each(|cell| (is_keyed.cells[*cell], is_photo.cells[*cell]) = (takes_key, is_seen && !is_drawn));
        }
        // A photo's pale parts cut specks and lines off it, which are no drawing.
        let mut of_photos = rough.map(|_| false);
        for piece in regions(&rough.map(|cover| cover > 0.5)) {
            let count = |set: &Grid<bool>| piece.iter().filter(|cell| set.cells[**cell]).count();
            if count(&is_photo) > count(&is_keyed) {
                piece.iter().for_each(|cell| of_photos.cells[*cell] = true);
            }
        }
        let is_near_photo = of_photos.dilated(2 * EDGE);
        let mut is_kept = is_keyed.zip(&is_near_photo, |is_keyed, is_near| is_keyed && !is_near);
        self.fill_pale_parts(&mut is_kept, &rough);
        let edge = is_kept.dilated(EDGE).zip(&is_kept.map(|own| !own).dilated(EDGE), |near, shallow| near && shallow);
        let of_network = rough.zip(&is_near_photo, |cover, is_near| cover * f32::from(is_near));
        let cover = of_network.zip(&is_kept, |cover, is_kept| cover.max(is_kept.into()));
        // The backdrop may be the colour of all that the network sees.
        let cover = if cover.cells.iter().any(|cover| *cover > 0.5) { cover } else { rough };
        Cover {
            rough: cover,
            keyed: edge.zip(&is_near_photo, |is_edge, is_near| f32::from(is_edge && !is_near)),
            is_hair: false,
        }
    }

    /// What a drawing encloses in the backdrop's colour is its own if it is an eye or a stripe, and not if it is inside a letter.
    fn fill_pale_parts(&self, is_kept: &mut Grid<bool>, rough: &Grid<f32>) {
        let gaps = regions(&is_kept.map(|own| !own));
        let (outer, holes): (Vec<_>, Vec<_>) =
            gaps.into_iter().partition(|gap| gap.iter().any(|cell| rough.is_on_border(*cell)));
        let mut is_outside = rough.map(|_| false);
        outer.iter().flatten().for_each(|cell| is_outside.cells[*cell] = true);
        let depth = (DEEP * rough.size.extent().max()) as usize;
        let (is_shallow, is_thin) = (is_outside.dilated(depth), is_kept.map(|own| !own).dilated(depth));
        let mut in_solid_shape = rough.map(|_| false);
        for shape in
            regions(&is_outside.map(|own| !own)).iter().filter(|shape| shape.iter().any(|cell| !is_thin.cells[*cell]))
        {
            shape.iter().for_each(|cell| in_solid_shape.cells[*cell] = true);
        }
        for hole in holes.iter().filter(|hole| mean_over(hole, rough) > 0.5) {
            let is_large = hole.len() as f64 > LARGE_HOLE * rough.cells.len() as f64;
            if is_large || in_solid_shape.cells[hole[0]] || !hole.iter().any(|cell| is_shallow.cells[*cell]) {
                hole.iter().for_each(|cell| is_kept.cells[*cell] = true);
            }
        }
    }
}
