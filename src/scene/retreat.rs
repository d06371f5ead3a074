//! How the parts of one subject that the other lacks draw back, so that a morph has one solid outline.
//!
//! Blending two signed distances would do for outlines that nearly meet, but a tail would break off at its thinnest
//! place. So distances are taken within the subject: to the part that both share, and on to the tip. Each part then draws
//! back along its length at an even pace.
//! After Meyer (1996), "A morphological interpolation method for mosaic images".

use super::border::BorderFade;
use super::settings::RenderSettings;
use super::transform::Transform;
use super::tree::{Node, Outline, Scene};
use crate::geometry::{Matrix, Point, Rect, Size, inverse, ramp, transform};
use crate::raster::marching::{march, neighbours};
use crate::raster::{Frame, Grid, Picture, PixelFormat, SourceImage};
use crate::threads::lock;
use nalgebra::Vector2;
use std::fmt;
use std::sync::{Arc, Mutex, Weak};

/// The most cells along a picture's longer side, and how far they reach past its border, as a fraction of that.
const SIDE: f64 = 448.0;
const MARGIN: f64 = 0.08;
/// A part is broad where a mean of the alpha over about `2^(n + 1)` cells is between these.
const BROAD: (f64, f64) = (0.38, 0.5);
const BROAD_HALVINGS: usize = 4;
/// A blurred alpha tells the distance to its outline up to this many cells.
const NEAR: f32 = 1.5;
/// A part draws back from this many cells outside its outline to as far inside the other's, which takes in soft edges.
const OVERLAP: f32 = 1.0;
/// A step along the outline costs this much more than one deep inside, which rounds off the end of a part.
const TAPER: f32 = 1.0;
/// How quickly a tip's reach over its surroundings falls off, for each unit of distance.
const FALLOFF: f32 = 0.5;
/// A part that joins two pieces of the shared shape counts as this many times as long. It then holds until half way, when
/// the other side's have grown together.
const BRIDGE: f32 = 2.3;
/// Distances of more cells than this are smoothed, since a front would show every step of the grid.
const SMOOTH_FROM: f64 = 3.0;
/// An edge whose alpha changes by this much in a cell is hard. Where it is flat and half clear, the sides dissolve.
const HARD: f64 = 0.2;
/// In cells: the least softness of the outline of a subject that was found in a photo.
const PHOTO_SOFTNESS: f32 = 1.5;
/// A strand of hair fades out over this fraction of its length, where a blunt end would show. That is any part with no place of
/// this much depth within so many cells.
const STRAND_FADE: f32 = 0.8;
const THICK: f32 = 0.7;
const THICK_REACH: usize = 4;

/// For each side, the map from its place on the canvas to the other side's.
#[derive(Clone)]
pub struct Across {
    pub maps: [Vec<Transform>; 2],
    /// A hash of them.
    pub fingerprint: u64,
    pub latest: Arc<LatestRetreats>,
}

impl fmt::Debug for Across {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.maps.fmt(out)
    }
}

/// Stills have the same retreats in every frame.
#[derive(Default)]
pub struct LatestRetreats(Mutex<Option<(Inputs, Arc<[Retreat; 2]>)>>);

struct Inputs {
    layout: (u64, [Size; 2], [Matrix; 2]),
    alphas: [Weak<Picture>; 2],
}

pub(super) struct Retreat {
    /// Red is the way back to the shared shape, green the way on to the tip, and blue how soft the outline is. All are in cells.
    pub field: Frame,
    /// From the pixels of the side's base level. It only scales and shifts.
    pub from_base: Matrix,
}

/// One side of the outline, as drawing has it.
#[derive(Clone, Copy)]
pub(super) struct Silhouette<'a> {
    pub alpha: &'a SourceImage,
    pub base: Size,
    pub is_photo: bool,
}

impl Outline {
    /// `None` unless it is solid.
    pub(super) fn retreats(&self, sides: [Silhouette; 2]) -> Option<Arc<[Retreat; 2]>> {
        let across = self.across.as_ref()?;
        let inputs = Inputs {
            layout: (across.fingerprint, sides.map(|side| side.base), self.from_canvas),
            alphas: sides.map(|side| Arc::downgrade(&side.alpha.pictures()[0])),
        };
        let is_same = |known: &Inputs| {
            let has_same_alpha = |side: usize| {
                sides[side].alpha.pictures().len() == 1 && known.alphas[side].ptr_eq(&inputs.alphas[side])
            };
            known.layout == inputs.layout && (0..2).all(has_same_alpha)
        };
        if let Some((_, retreats)) = lock(&across.latest.0).as_ref().filter(|(known, _)| is_same(known)) {
            return Some(retreats.clone());
        }
        let alphas = sides.map(small_alpha);
        let retreat = |side: usize| self.retreat(side, sides, &alphas, &across.maps[side]);
        let retreats: Arc<[Retreat; 2]> = Arc::new(rayon::join(|| retreat(0), || retreat(1)).into());
        *lock(&across.latest.0) = Some((inputs, retreats.clone()));
        Some(retreats)
    }

    fn retreat(&self, side: usize, sides: [Silhouette; 2], alphas: &[Grid<f32>; 2], across: &[Transform]) -> Retreat {
        let small = alphas[side].size;
        let margin = (MARGIN * small.extent().max()) as usize;
        let size = Size::new(small.width + 2 * margin, small.height + 2 * margin);
        let to_base = small.stretched_to(sides[side].base) * Rect::covering(small).grown(margin as f64).filled_by(size);
        let to_canvas = [Transform::Matrix(inverse(&self.from_canvas[side]).unwrap_or_default() * to_base)];
        let seen = |value: &dyn Fn(f32, f32) -> f32, map: &[Transform]| {
            let positions = Transform::positions(&[&to_canvas, map].concat(), size);
            Grid { size, cells: positions.into_iter().map(|[x, y]| value(x, y)).collect() }
        };
        let alpha = |side: usize, map: &[Transform]| {
            let to_small = sides[side].base.stretched_to(alphas[side].size) * self.from_canvas[side];
            let at = |x: f32, y: f32| alphas[side].at_point(transform(&to_small, Point::new(x.into(), y.into())));
            seen(&|x, y| self.borders[side].extent(x, y) * at(x, y), map)
        };
        // A shoulder goes on past the picture's border, but the tip of an ear would be a streak.
        let (own, within) =
            (alpha(side, &[]), seen(&|x, y| BorderFade::of_outline(self.borders[side].presence(x, y)), &[]));
        let broad = own.local_mean(BROAD_HALVINGS).map(|around| ramp(around.into(), BROAD.0, BROAD.1) as f32);
        let own = own.zip(&within.zip(&broad, f32::max), |alpha, kept| alpha * kept);
        let field = field(&own.blurred(1), &alpha(1 - side, across).blurred(1), sides[side].is_photo);
        Retreat { field: Frame::of(size, field).to_texels(), from_base: inverse(&to_base).unwrap_or_default() }
    }
}

fn small_alpha(Silhouette { alpha, base, .. }: Silhouette) -> Grid<f32> {
    let size = base.shrunk_to(Point::repeat(SIDE));
    let settings = RenderSettings { background: [0.0, 0.0, 0.0, 1.0], ..RenderSettings::HOSTED };
    let list = Scene::new(size, settings, Node::input(0, size)).lower();
    let frame = list.to_frame(std::slice::from_ref(alpha), PixelFormat::RGBA8);
    Grid { size, cells: frame.pixels::<[u8; 4]>().iter().map(|pixel| f32::from(pixel[0]) / 255.0).collect() }
}

/// The signed distance to a straight edge at which its blurred alpha has this value. It is positive inside.
fn distance(blurred: f32) -> f32 {
    let excess = blurred - 0.5;
    (2.0 * excess.abs()).max(4.0 * excess.abs() - 0.5).min(NEAR).copysign(excess)
}

/// From the blurred alphas of the side and of the other, in one place.
fn field(own: &Grid<f32>, other: &Grid<f32>, is_photo: bool) -> Vec<[f32; 4]> {
    let depth = own.local_mean(2);
    let support = own.map(|alpha| distance(alpha) > -OVERLAP);
    let step = |is_near: bool, depth: f32| match is_near {
        true => 1.0 + TAPER * (1.0 - ramp(depth.into(), 0.5, 1.0) as f32),
        false => f32::INFINITY,
    };
    let costs = support.dilated(1).zip(&depth, step);
    let (back, pieces) = way_back(&support, other, &costs, &depth);
    let on = way_on(&back, &pieces, &costs, own);
    let smooth_back = smoothed(own.size, |cell| Some(back.cells[cell]).filter(|back| back.is_finite()));
    let is_thick = depth.map(|depth| depth > THICK).dilated(THICK_REACH).map(f32::from).blurred(1).blurred(2);
    let cell = |index: usize| {
        let near = distance(own.cells[index]) + OVERLAP;
        let translucency = |alpha: &Grid<f32>| match alpha.cells[index] * (1.0 - alpha.cells[index]) {
            ..0.02 => 0.0,
            mixed => {
                let slope = alpha.gradient(index % own.size.width, index / own.size.width).norm();
                4.0 * mixed * (1.0 - ramp(slope / f64::from(4.0 * mixed), 0.0, HARD) as f32)
            }
        };
        let softness = 2.0 * OVERLAP * translucency(own).max(translucency(other));
        let further = (on.cells[index] - near.max(0.0) - OVERLAP).max(0.0);
        let back = match back.cells[index] {
            f32::INFINITY => OVERLAP - distance(other.cells[index]),
            exact => {
                exact + (smooth_back.cells[index] - exact) * ramp(exact.into(), SMOOTH_FROM, 2.0 * SMOOTH_FROM) as f32
            }
        };
        let of_a_strand = (1.0 - is_thick.cells[index]) * STRAND_FADE * (back + further);
        [back, near + further, if is_photo { softness.max(PHOTO_SOFTNESS).max(of_a_strand) } else { softness }, 1.0]
    };
    (0..own.cells.len()).map(cell).collect()
}

/// The distance to the shared shape, and the number of the piece of it that is nearest.
fn way_back(support: &Grid<bool>, other: &Grid<f32>, costs: &Grid<f32>, depth: &Grid<f32>) -> (Grid<f32>, Vec<u32>) {
    let (size, cells) = (support.size, 0..support.cells.len());
    let is_shared = |cell: usize| support.cells[cell] && distance(other.cells[cell]) > -OVERLAP;
    let start = |cell: usize| if is_shared(cell) { OVERLAP - distance(other.cells[cell]) } else { f32::INFINITY };
    let (mut back, mut pieces) = (Grid::from_index(size, start), vec![0; size.area()]);
    let mut unnumbered = Grid::from_index(size, is_shared);
    for first in cells.clone() {
        unnumbered.flood(first, |_| true).into_iter().for_each(|cell| pieces[cell] = first as u32 + 1);
    }
    let open = Grid::from_index(size, |cell| if is_shared(cell) { f32::INFINITY } else { costs.cells[cell] });
    let is_rim = |cell: &usize| is_shared(*cell) && !neighbours(size, *cell).into_iter().flatten().all(is_shared);
    march(&mut back, &open, cells.clone().filter(is_rim), |cell, from| pieces[cell] = pieces[from]);

    // A piece that touches nothing of the other side shrinks toward its own middle.
    let mut lone = support.zip(&back, |is_own, back| is_own && back.is_infinite());
    let deepest = |piece: Vec<usize>| piece.into_iter().max_by(|a, b| depth.cells[*a].total_cmp(&depth.cells[*b]));
    let middles: Vec<usize> = cells.filter_map(|first| deepest(lone.flood(first, |_| true))).collect();
    middles.iter().for_each(|middle| back.cells[*middle] = OVERLAP);
    march(&mut back, &open, middles.into_iter(), |_, _| {});
    (back, pieces)
}

/// How much further the part goes. That follows from the cones that fall off from every place's way back.
fn way_on(back: &Grid<f32>, pieces: &[u32], costs: &Grid<f32>, own: &Grid<f32>) -> Grid<f32> {
    let is_part = |cell: usize| back.cells[cell].is_finite() && back.cells[cell] > OVERLAP;
    let top = |cell: usize| {
        let is_of_another = |next: usize| pieces[next] != 0 && pieces[next] != pieces[cell];
        let is_bridge = neighbours(back.size, cell).into_iter().flatten().any(is_of_another);
        back.cells[cell] * (1.0 + (1.0 - FALLOFF) * (BRIDGE - 1.0) * own.cells[cell] * f32::from(is_bridge))
    };
    let parts: Vec<usize> = (0..back.cells.len()).filter(|cell| is_part(*cell)).collect();
    let highest = parts.iter().map(|cell| top(*cell)).fold(0.0, f32::max);
    let mut below = Grid::from_index(back.size, |cell| if is_part(cell) { highest - top(cell) } else { 0.0 });
    let slopes =
        Grid::from_index(back.size, |cell| if is_part(cell) { FALLOFF * costs.cells[cell] } else { f32::INFINITY });
    march(&mut below, &slopes, parts.into_iter(), |_, _| {});
    let on = |cell: usize| (highest - below.cells[cell] - back.cells[cell]) / (1.0 - FALLOFF);
    smoothed(back.size, |cell| is_part(cell).then(|| on(cell)))
}

/// The mean of the values around each cell, or 0 where there are none.
fn smoothed(size: Size, value: impl Fn(usize) -> Option<f32>) -> Grid<f32> {
    let sums = Grid::from_index(size, |cell| value(cell).map_or(Vector2::zeros(), |value| Vector2::new(value, 1.0)));
    sums.blurred(1).blurred(1).blurred(2).map(|sum| sum.x / sum.y.max(f32::MIN_POSITIVE))
}
