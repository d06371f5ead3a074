//! Where on the canvas `fit = "face"` puts the eyes.

use super::Timeline;
use crate::geometry::{Point, Rect, Size};

/// The room that a face needs, in distances between its pupils: across, above them and below them.
const FACE_WIDTH: f64 = 2.6;
const ABOVE: f64 = 1.4;
const BELOW: f64 = 2.1;
/// However much the photos show, the eyes are this fraction of the canvas's shorter side apart.
const LEAST_DISTANCE: f64 = 0.13;
/// So they are if most photos leave the canvas bare in any case, as upright ones do a wide canvas.
const BARE_DISTANCE: f64 = 0.22;
/// The heights that are tried, as fractions of the canvas's. Of two that do as well, the earlier is taken.
const HEIGHTS: [f64; 9] = [0.42, 0.4, 0.44, 0.38, 0.46, 0.36, 0.48, 0.34, 0.5];
/// The fraction of photos that may leave the canvas bare, so that one close-up does not crop all the others.
const MAY_BE_BARE: f64 = 0.1;
/// A height is better than an earlier one only if it shows this much more.
const CLEARLY_WIDER: f64 = 1.03;
/// Pixels of the canvas by which a picture reaches past it, since its outermost ones are blended with what lies beyond.
const OVERLAP: f64 = 2.0;

/// As it is asked for. What is `None` is chosen by the photos.
#[derive(Clone, Copy, Debug, Default)]
pub struct EyeLine {
    /// In pixels.
    pub distance: Option<f64>,
    /// As a fraction of the canvas's height.
    pub height: Option<f64>,
}

/// The eyes in a photo, and the part of it that may be shown.
type Portrait = ([Point; 2], Rect);

/// The least distance between its eyes at which a photo fills the canvas, with the point between them at `middle`.
fn filling_distance(([left, right], window): &Portrait, middle: Point, canvas: Size) -> f64 {
    let (across, between) = (right - left, (left + right) / 2.0);
    let needed = |corner: Point| {
        // Over that distance, this is the way from between the eyes to the corner in the photo.
        let way = across * (corner - middle).x + Point::new(-across.y, across.x) * (corner - middle).y;
        let room = |axis: usize| if way[axis] < 0.0 { between - window.low } else { window.high - between }[axis];
        (0..2).map(|axis| way[axis].abs() / room(axis).max(f64::MIN_POSITIVE)).fold(0.0, f64::max)
    };
    Rect::covering(canvas).grown(OVERLAP).corners().into_iter().map(needed).fold(0.0, f64::max)
}

impl EyeLine {
    pub fn is_given(self) -> bool {
        self.distance.is_some() && self.height.is_some()
    }

    /// The widest view that nearly all of the photos fill, of those that can without the face being cut.
    fn places(self, photos: &[Portrait], canvas: Size) -> [Point; 2] {
        let extent = canvas.extent();
        let middle_at = |height: f64| Point::new(canvas.center().x, height * extent.y - 0.5);
        let allowed = (MAY_BE_BARE * photos.len() as f64) as usize;
        let tried = |height: f64| {
            let most = (extent.x / FACE_WIDTH).min(extent.y * (height / ABOVE).min((1.0 - height) / BELOW));
            let mut needs: Vec<f64> =
                photos.iter().map(|photo| filling_distance(photo, middle_at(height), canvas)).collect();
            needs.sort_by(f64::total_cmp);
            let can_fill = &needs[..needs.partition_point(|need| *need <= most)];
            let enough = can_fill[..can_fill.len().min(photos.len() - allowed)].last().copied().unwrap_or(0.0);
            let least = if 2 * can_fill.len() <= photos.len() { BARE_DISTANCE } else { LEAST_DISTANCE };
            let least = (least * extent.min()).min(most);
            let distance = self.distance.unwrap_or(enough.max(least)).max(1.0);
            (needs.iter().filter(|need| **need > distance).count().max(allowed), distance, height)
        };
        let better = |best: (usize, f64, f64), other: (usize, f64, f64)| {
            if (other.0, other.1 * CLEARLY_WIDER) < (best.0, best.1) { other } else { best }
        };
        let usual = || HEIGHTS[1..].iter().copied().map(tried).fold(tried(HEIGHTS[0]), better);
        let (_, distance, height) = self.height.map_or_else(usual, tried);
        [-0.5, 0.5].map(|side| middle_at(height) + Point::new(side * distance, 0.0))
    }
}

impl Timeline {
    /// Gives every clip whose eyes are known the same places for them.
    pub fn place_eyes(&mut self) {
        let own = self.clips.iter().filter(|clip| clip.repeats.is_none());
        let photos: Vec<Portrait> = own
            .filter_map(|clip| Some((clip.framing.eyes?, clip.framing.window(self.sources[clip.source].size, 0.0))))
            .collect();
        let places = self.eye_line.places(&photos, self.canvas);
        self.clips.iter_mut().for_each(|clip| clip.framing.eye_places = clip.framing.eyes.and(Some(places)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_close_up_in_ten_does_not_crop_the_others() {
        let (canvas, line) = (Size::new(500, 500), EyeLine { distance: None, height: Some(0.5) });
        // A square photo of 1000 pixels with its eyes in the middle fills the canvas at half size.
        let photo = |apart: f64| {
            ([-0.5, 0.5].map(|side| Point::new(499.5 + side * apart, 499.5)), Rect::covering(Size::new(1000, 1000)))
        };
        let distance = |photos: &[Portrait]| line.places(photos, canvas)[1].x * 2.0 - 499.0;
        let overlapping = (250.0 + OVERLAP) / 250.0;
        assert!((distance(&[photo(160.0), photo(220.0)]) - 110.0 * overlapping).abs() < 1e-9);
        let ten = [vec![photo(160.0); 9], vec![photo(220.0)]].concat();
        assert!((distance(&ten) - 80.0 * overlapping).abs() < 1e-9);
        // Nor does one that could fill the canvas only with its chin cut off.
        assert!((distance(&[photo(160.0), photo(160.0), photo(400.0)]) - 80.0 * overlapping).abs() < 1e-9);
    }
}
