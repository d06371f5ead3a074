//! How much of two pictures is the very same: all of it, only the background, or nothing.

use super::dense::{self, Field};
use super::grid::Grid;
use super::scene::Views;
use super::shot::{Shot, Tie};
use super::thinning::shift_at;
use crate::geometry::{Point, Rect, Size, fit, transform};

/// The longer side of the pictures that are compared.
const SIDE: f64 = 192.0;
/// The energy of detail, from 0 to 1, below which a place is plain and tells nothing.
const PLAIN: f64 = 0.15;
/// By the share of its energy in which its detail differs, a place is clearly not the same, or clearly is.
const DIFFERENT: f64 = 0.4;
const SAME: f64 = 0.15;
/// In views of one scene, no more than this share of the detail is hidden or changed.
const MOST_CHANGED: f64 = 0.06;
/// A background is shared if at least this much of the detail moves as one.
const LEAST_SHARED: f64 = 0.15;
/// Pixels between the places that are looked at, and by which one may stray from the background's move.
const SPACING: usize = 2;
const STRAY: f64 = 0.75;

struct Place {
    tie: Tie,
    difference: f64,
}

pub struct Likeness {
    /// Those that have detail, on the canvas.
    places: Vec<Place>,
    /// The canvas's pixels for each that was compared.
    scale: f64,
}

fn places(views: &Views, field: &Field) -> Vec<Place> {
    let first = dense::warped(&views.levels[0][0], field, -1.0);
    let second = dense::warped(&views.levels[1][0], field, 1.0);
    let around = |values: Grid<f32>| values.local_mean(2);
    let energy = around(first.zip(&second, |a, b| (a * a + b * b).reduce_add()));
    let miss = around(first.zip(&second, |a, b| ((a - b) * (a - b)).reduce_add()));
    let inside = Rect::around(views.size.corners());
    let place = |(middle, (energy, miss)): (Point, (f32, f32))| {
        let tie = Tie { middle, shift: shift_at(field, middle) };
        let is_seen = inside.depth(tie.end(0)).min(inside.depth(tie.end(1))) > 0.0;
        let place = Place { tie: tie.moved(&views.to_canvas), difference: (miss / energy).into() };
        (is_seen && f64::from(energy) > 2.0 * PLAIN).then_some(place)
    };
    let is_looked_at = |at: &Point| (at.x as usize).is_multiple_of(SPACING) && (at.y as usize).is_multiple_of(SPACING);
    energy
        .zip(&miss, |energy, miss| (energy, miss))
        .placed()
        .filter(|(at, _)| is_looked_at(at))
        .filter_map(place)
        .collect()
}

impl Likeness {
    pub fn of(shots: &[Shot; 2], canvas: Size) -> Self {
        let views = Views::new(shots, canvas, SIDE);
        Self { places: places(&views, &views.solve(&[], &[]).field), scale: views.to_canvas.m11 }
    }

    pub fn is_one_scene(&self) -> bool {
        let changed = self.places.iter().filter(|place| place.difference > DIFFERENT).count();
        changed as f64 <= MOST_CHANGED * self.places.len() as f64
    }

    /// Places that are the same in both pictures and move as one, as a wall does. Empty if there are few.
    pub fn shared_background(&self) -> Vec<Tie> {
        let same: Vec<Tie> =
            self.places.iter().filter(|place| place.difference < SAME).map(|place| place.tie).collect();
        let mut shared = same.clone();
        // Each round fits those that the last one kept, and keeps fewer.
        for slack in [8.0, 4.0, 2.0, 1.0] {
            let [first, second] = [0, 1].map(|side| shared.iter().map(|tie| tie.end(side)).collect::<Vec<_>>());
            let Some(camera) = fit::affine(&first, &second) else { return Vec::new() };
            let follows =
                |tie: &&Tie| (transform(&camera, tie.end(0)) - tie.end(1)).norm() < slack * STRAY * self.scale;
            shared = same.iter().filter(follows).copied().collect();
        }
        if shared.len() as f64 >= LEAST_SHARED * self.places.len() as f64 { shared } else { Vec::new() }
    }
}
