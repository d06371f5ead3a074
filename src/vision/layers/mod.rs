//! Separates one side of a morph into its subject and its background, at any of its frames.
//!
//! Matching has said roughly where the subject is at the key frames. A frame takes that from those around it, along the motion,
//! and its own colours settle the edge.

mod inpaint;
mod plates;
mod split;
mod strays;

use super::grid::{Colours, Grid};
use super::matte::{Cover, OTHER_SHOT, VIDEO_SIDE};
use super::motion::{LumaPyramid, Motion};
use crate::Result;
use crate::geometry::{Matrix, Point, Rect, Size, inverse, ramp, transform};
use crate::raster::Gamut;
use crate::raster::{Bytes, ColorSpace, Picture, Texel, light};
use crate::scene::{Layers, SplitRequest};
use inpaint::Inpainting;
use plates::Plate;
use split::{Backdrop, Original, wide_hole};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use wide::f32x4;

/// A frame goes by the key frames that are fewer than this many of them away.
const REACH: f64 = 1.5;
/// The network's cover counts as background and as subject from these.
const SURE: (f64, f64) = (0.2, 0.8);

/// What is known of a side at a key frame.
#[derive(Clone)]
pub struct Key {
    /// Its number among the source's frames.
    pub index: usize,
    /// Where its picture lies on the canvas.
    pub area: Rect,
    /// Stretched over that.
    cover: Arc<Grid<f32>>,
    /// Unless it is a still: a small copy of it, and its clean plate.
    footage: Option<[Arc<Picture>; 2]>,
    pub fingerprint: u64,
}

impl Key {
    pub fn of_still(area: Rect, cover: &Grid<u8>) -> Self {
        let mut hasher = rustc_hash::FxHasher::default();
        (&cover.cells, area.corners().map(|corner| corner.map(f64::to_bits))).hash(&mut hasher);
        let cover = cover.map(|level| f32::from(level) / 255.0).into();
        Self { index: 0, area, cover, footage: None, fingerprint: hasher.finish() }
    }

    /// As much of a key frame as its plate needs.
    pub fn reduced(picture: &Picture) -> Arc<Picture> {
        Picture::new(picture.level(picture.size().shrunk_to(Point::repeat(plates::SIDE)), 0))
    }

    /// From each key frame's number, reduced picture and cover, in order. An error of `go_on` ends the work.
    pub fn of_video<'a>(
        area: Rect,
        frames: impl Iterator<Item = (usize, &'a Arc<Picture>, &'a Grid<u8>)>,
        go_on: &dyn Fn() -> Result<()>,
    ) -> Result<Vec<Self>> {
        let begin = |(index, picture, cover): (usize, &Arc<Picture>, &Grid<u8>)| {
            let key = Self::of_still(area, cover);
            let fingerprint = key.fingerprint ^ picture.frame().fingerprint();
            go_on().map(|()| (Plate::new(picture, &key.cover), Self { index, fingerprint, ..key }))
        };
        let (mut plates, keys): (Vec<Plate>, Vec<Self>) = frames.map(begin).collect::<Result<_>>()?;
        plates::complete(&mut plates, go_on)?;
        let finish =
            |(key, plate): (Self, Plate)| Self { footage: Some([plate.picture.clone(), plate.finished()]), ..key };
        let mut keys: Vec<Self> = keys.into_iter().zip(plates).map(finish).collect();
        // A loop may start again, and a frozen clip has one frame.
        keys.sort_by_key(|key| key.index);
        keys.dedup_by_key(|key| key.index);
        Ok(keys)
    }

    /// Those of `keys`, which are in order, that a frame goes by, each with its weight.
    pub fn around(keys: &[Self], index: usize) -> Vec<(Self, f32)> {
        let after = keys.partition_point(|key| key.index <= index).clamp(1, keys.len());
        let (before, next) = (keys[after - 1].index as f64, keys.get(after).map(|key| key.index as f64));
        let rank = (after - 1) as f64 + next.map_or(0.0, |next| ((index as f64 - before) / (next - before)).max(0.0));
        let weighed = keys.iter().enumerate().map(|(own, key)| (key, (REACH - (own as f64 - rank).abs()) as f32));
        weighed.filter(|(_, weight)| *weight > 0.0).map(|(key, weight)| (key.clone(), weight)).collect()
    }

    /// On another canvas.
    pub fn moved(self, matrix: &Matrix) -> Self {
        Self { area: self.area.moved(matrix), ..self }
    }

    /// From the pixels of a picture that fills `area` to those of one that fills the key frame's.
    fn placing(&self, own: Size, area: Rect, size: Size) -> Matrix {
        inverse(&self.area.filled_by(own)).unwrap_or_default() * area.filled_by(size)
    }

    fn cover_over(&self, area: Rect, size: Size) -> Grid<f32> {
        let placing = self.placing(self.cover.size, area, size);
        Grid::from_position(size, |at| self.cover.at_point(transform(&placing, at)))
    }
}

/// The full size halved as often as leaves it no smaller than wanted, so that few sizes are ever made.
pub fn working_size(full: Size, wanted: Size) -> Size {
    let half = |size: &Size| Some(Size::new(size.width / 2, size.height / 2));
    let sizes = std::iter::successors(Some(full), half);
    sizes
        .take_while(|size| size.width >= wanted.width.max(1) && size.height >= wanted.height.max(1))
        .last()
        .unwrap_or(full)
}

/// By its own alpha if there are no `keys`. `is_linear` says that its values are linear light, whatever its frame says.
pub fn separate(request: SplitRequest, keys: &[(Key, f32)], is_linear: bool) -> Layers {
    let original = Original::new(request.picture, working_size(request.picture.size(), request.size));
    let Some((nearest, _)) = keys.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else { return original.by_its_alpha() };
    let (size, is_linear) =
        (original.small.size, is_linear || request.picture.frame().color_space == ColorSpace::Linear);
    let (cover, plates) = match nearest.footage {
        Some(_) => carried(request, keys, is_linear),
        None => Default::default(),
    };
    let cover = cover.map_or_else(|| nearest.cover_over(request.area, size), |cover| cover.resized(size));
    let cover = cover.map(|cover| ramp(cover.into(), SURE.0, SURE.1) as f32);
    let silhouette = original.silhouette(&cover, nearest.footage.is_none());
    match plates.is_empty() {
        true => original.by_silhouette(&silhouette, &Inpainting::new(&original.small, &silhouette.spoilt)),
        false => {
            original.by_silhouette(&silhouette, &Plates::new(plates, is_linear, &original.small, &wide_hole(&cover)))
        }
    }
}

/// A key frame's plate, the way to it from fractions of the present frame, and its weight.
type PlacedPlate = (Arc<Picture>, Matrix, f32);

/// The cover and the plates of the key frames that are of this shot.
fn carried(request: SplitRequest, keys: &[(Key, f32)], is_linear: bool) -> (Option<Grid<f32>>, Vec<PlacedPlate>) {
    let size = request.picture.size().shrunk_to(Point::repeat(VIDEO_SIDE));
    let mut frame = request.picture.level(size, 0);
    frame.color_space = if is_linear { ColorSpace::Linear } else { ColorSpace::Srgb };
    let pyramid = LumaPyramid::within(&Picture::new(frame), VIDEO_SIDE);
    let follow = |(key, weight): &(Key, f32)| {
        let [picture, plate] = key.footage.as_ref()?;
        let then = super::grid::view(picture, &key.placing(picture.size(), request.area, size), size);
        let motion = Motion::between([&pyramid, &LumaPyramid::within(&plates::as_picture(&then), VIDEO_SIDE)]);
        let cover = key.cover_over(request.area, size);
        let camera = key.placing(plate.size(), request.area, size) * motion.camera(&pyramid, &cover);
        let from_fractions = inverse(&UNIT.filled_by(size)).unwrap_or_default();
        (motion.unexplained < OTHER_SHOT).then(|| {
            ((motion, cover, *weight), (in_gamut(plate, request.picture.gamut), camera * from_fractions, *weight))
        })
    };
    let (covers, plates): (Vec<_>, Vec<_>) = keys.iter().filter_map(follow).unzip();
    (Cover::mean(covers.iter().map(|(motion, cover, weight)| (motion, cover, *weight))), plates)
}

/// Plates are made in sRGB, as all matching is.
fn in_gamut(plate: &Arc<Picture>, gamut: Gamut) -> Arc<Picture> {
    if !gamut.is_wide() {
        return plate.clone();
    }
    let mut colours = super::grid::view(plate, &Matrix::identity(), plate.size());
    crate::media::from_srgb(bytemuck::cast_slice_mut(&mut colours.cells), gamut);
    plates::as_picture(&colours)
}

const UNIT: Rect = Rect { low: Point::new(0.0, 0.0), high: Point::new(1.0, 1.0) };

impl Backdrop for Inpainting {
    fn at(&self, size: Size, at: [usize; 2], picture: impl Fn(i32, i32) -> f32x4) -> f32x4 {
        self.at(size, at, picture)
    }
}

/// The mean of some plates, brought to the light of the present frame.
struct Plates {
    plates: Vec<(Colours, Matrix, f32)>,
    correction: Colours,
}

impl Plates {
    fn new(plates: Vec<PlacedPlate>, is_linear: bool, colours: &Colours, hole: &Grid<f32>) -> Self {
        let total: f32 = plates.iter().map(|(.., weight)| weight).sum();
        let levels: [f32; 256] = std::array::from_fn(|level| level as f32 / Bytes::WHITE);
        let levels = if is_linear { levels.map(light::to_linear) } else { levels };
        let unpacked = |(plate, placing, weight): &PlacedPlate| {
            let pixels = plate.frame().pixels::<Bytes>().iter();
            let cells = pixels.map(|pixel| f32x4::from(pixel.map(|level| levels[usize::from(level)]))).collect();
            (Grid { size: plate.size(), cells }, *placing, weight / total)
        };
        let mut plates =
            Self { plates: plates.iter().map(unpacked).collect(), correction: colours.map(|_| f32x4::ZERO) };
        let known = hole.map(|hole| 1.0 - hole);
        let differences = Grid::from_fn(colours.size, |x, y| {
            let cell = y * colours.size.width + x;
            (colours.cells[cell] - plates.mean(colours.size, [x, y])) * known.cells[cell]
        });
        plates.correction = Grid::filled(&differences.pooled(), &known.pooled()).blurred(1);
        plates
    }

    fn mean(&self, size: Size, at: [usize; 2]) -> f32x4 {
        let fraction = fraction_of(size, at);
        let part =
            |(plate, placing, weight): &(Colours, Matrix, f32)| plate.at_point(transform(placing, fraction)) * *weight;
        self.plates.iter().map(part).fold(f32x4::ZERO, |sum, part| sum + part)
    }
}

fn fraction_of(size: Size, [x, y]: [usize; 2]) -> Point {
    Point::new(x as f64, y as f64).add_scalar(0.5).component_div(&size.extent())
}

impl Backdrop for Plates {
    fn at(&self, size: Size, at: [usize; 2], _: impl Fn(i32, i32) -> f32x4) -> f32x4 {
        let place = fraction_of(size, at).component_mul(&self.correction.size.extent()).add_scalar(-0.5);
        self.mean(size, at) + self.correction.at_point(place)
    }
}
