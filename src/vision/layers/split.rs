//! Splits one picture into layers that give it back when they are laid over each other.

use super::strays::Surroundings;
use crate::geometry::{Point, Size, ramp};
use crate::raster::composite::unpremultiply;
use crate::raster::{Bytes, Floats, Frame, Picture, Plane, Texel, Words, math, premultiplied, with_plane};
use crate::scene::Layers;
use crate::vision::grid::{Colours, Grid};
use crate::vision::matte::Matting;
use rayon::prelude::*;
use wide::f32x4;

/// The longer side of the small copy on which all that is smooth is worked out.
const SIDE: f64 = 480.0;
/// A pixel may hold some of the subject where its blurred alpha is between these.
const FRINGE: (f64, f64) = (0.01, 0.1);
/// A pixel beside the subject belongs to it by how far it is from the background: from the first distance in colour, and
/// in full at the subject's own colour or at the second.
const NOISE: f32 = 0.015;
const LEAST_CONTRAST: f32 = 0.25;
/// Under about the square root of this much alpha, a pixel tells little of the subject's colour.
const FAINT: f32 = 0.05;
/// Where a picture's own alpha is this low, its colours are not its own.
const COLOURLESS: f32 = 0.1;

const COLOUR: f32x4 = f32x4::from_array([1.0, 1.0, 1.0, 0.0]);

/// From 0 to 1: where a subject may have left its mark, given roughly where it is.
pub fn wide_hole(cover: &Grid<f32>) -> Grid<f32> {
    fringed(&cover.blurred(2).blurred(3))
}

fn fringed(alphas: &Grid<f32>) -> Grid<f32> {
    alphas.blurred(1).blurred(1).map(|near| ramp(near.into(), FRINGE.0, FRINGE.1) as f32)
}

/// Where a picture's subject is, on its small copy.
pub struct Silhouette {
    matting: Matting,
    /// From 0 to 1: where the picture is not wholly background.
    pub hole: Grid<f32>,
    plainness: Grid<f32>,
    /// The subject's colours, spread over all the rest.
    continued: Colours,
}

fn straight<T: Texel>(pixel: T) -> f32x4 {
    // One NaN would spoil every mean.
    let pixel = pixel.normalised().map(|level| if level.is_finite() { level } else { 0.0 });
    if pixel[3] == 1.0 { pixel } else { unpremultiply(pixel) }.into()
}

fn alpha_of(colour: f32x4) -> f32 {
    math::clamp(colour.to_array()[3], 0.0, 1.0)
}

fn stored<T: Texel>(colour: f32x4, alpha: f32) -> T {
    let [red, green, blue, _] = colour.to_array();
    let pixel = f32x4::from(premultiplied([red, green, blue, alpha])) * T::WHITE;
    if T::FORMAT == Floats::FORMAT { T::store_unbounded(pixel) } else { T::store(pixel) }
}

/// A picture at the size of its layers.
pub struct Original {
    frame: Frame,
    /// With straight alpha.
    pub small: Colours,
}

/// One pixel's part in each layer.
struct Split {
    colour: f32x4,
    alpha: f32,
    /// With straight alpha.
    behind: f32x4,
}

impl Original {
    pub fn new(picture: &Picture, size: Size) -> Self {
        let small = size.shrunk_to(Point::repeat(SIDE));
        let cells = with_plane!(&picture.level(small, 0), plane => plane.pixels().iter().map(|pixel| straight(*pixel)).collect());
        Self { frame: picture.level(size, 0), small: Grid { size: small, cells } }
    }

    pub fn size(&self) -> Size {
        self.frame.size
    }

    /// `split` is given each pixel with straight alpha, its column and row, and its place in the small copy.
    fn layers<T: Texel>(
        &self,
        plane: Plane<T>,
        has_background: bool,
        split: impl Fn(f32x4, [usize; 2], [f32; 2]) -> Split + Sync,
    ) -> Layers {
        let (size, pixels) = (self.size(), plane.pixels());
        let scale = self.small.size.extent().component_div(&size.extent()).cast::<f32>();
        let (mut colours, mut behind) = (vec![T::default(); size.area()], vec![T::default(); size.area()]);
        let mut alphas = vec![0u16; size.area()];
        let rows =
            (colours.par_chunks_mut(size.width), behind.par_chunks_mut(size.width), alphas.par_chunks_mut(size.width));
        rows.into_par_iter().enumerate().for_each(|(y, (colours, behind, alphas))| {
            for (x, pixel) in pixels[y * size.width..][..size.width].iter().enumerate() {
                let place = [(x as f32 + 0.5) * scale.x - 0.5, (y as f32 + 0.5) * scale.y - 0.5];
                let split = split(straight(*pixel), [x, y], place);
                (colours[x], alphas[x]) = (stored(split.colour, 1.0), math::level(split.alpha, Words::WHITE) as u16);
                if has_background {
                    behind[x] = stored(split.behind, alpha_of(split.behind));
                }
            }
        });
        let alpha = match T::FORMAT == Bytes::FORMAT {
            true => Frame::of(size, alphas.iter().map(|alpha| [((u32::from(*alpha) + 128) / 257) as u8; 4]).collect()),
            false => Frame::of(size, alphas.iter().map(|alpha| [*alpha; 4]).collect()),
        };
        let picture = |pixels: Vec<T>| Picture::new(self.frame.with_pixels(size, pixels));
        Layers {
            colours: picture(colours),
            alpha: Picture::new(alpha),
            background: has_background.then(|| picture(behind)),
        }
    }

    /// The subject's colours where it is sure, spread over all the rest.
    fn continued(&self, sureness: &Grid<f32>) -> Colours {
        Grid::filled(&self.small.zip(sureness, |colour, sureness| colour * sureness), sureness).blurred(1)
    }

    pub fn by_its_alpha(&self) -> Layers {
        let continued = self.continued(&self.small.map(|colour| alpha_of(colour).powi(2)));
        let split = |pixel: f32x4, _: [usize; 2], [x, y]: [f32; 2]| {
            let (alpha, own) = (alpha_of(pixel), (alpha_of(pixel) / COLOURLESS).min(1.0));
            let colour = if own == 1.0 { pixel } else { pixel * own + continued.at(x, y) * (1.0 - own) };
            Split { colour, alpha, behind: f32x4::ZERO }
        };
        with_plane!(&self.frame, plane => self.layers(plane, false, split))
    }

    /// `cover` says roughly where the subject is, at the size of the small copy. In a video, stray hair would come and go.
    pub fn silhouette(&self, cover: &Grid<f32>, takes_strays: bool) -> Silhouette {
        let matting = Matting::quick(cover, &self.small);
        let alphas = matting.alphas(&self.small);
        let sureness = || alphas.blurred(1).map(|alpha| ramp(alpha.into(), 0.8, 1.0) as f32);
        let (around, continued) =
            rayon::join(|| Surroundings::new(&self.small, &alphas), || self.continued(&sureness()));
        // Before a plain backdrop even a faint rim would show.
        let rim = fringed(&alphas.blurred(2)).zip(&around.plainness, |rim, plainness| rim * plainness);
        let hole = fringed(&alphas).zip(&rim, f32::max);
        let strays = if takes_strays { around.strays().map(f32::from).blurred(1) } else { hole.map(|_| 0.0) };
        let with_strays = |grid: &Grid<f32>| grid.zip(&strays, |own, stray| own.max((2.0 * stray).min(1.0)));
        Silhouette { matting, hole: with_strays(&hole), plainness: with_strays(&around.plainness), continued }
    }

    pub fn by_silhouette(&self, silhouette: &Silhouette, backdrop: &impl Backdrop) -> Layers {
        let Silhouette { matting, hole, plainness, continued } = silhouette;
        with_plane!(&self.frame, plane => self.layers(plane, true, |pixel, at, [x, y]| {
            let (hole, colour) = (hole.at(x, y), continued.at(x, y));
            if hole == 0.0 {
                return Split { colour, alpha: 0.0, behind: pixel };
            }
            let behind = pixel + (backdrop.at(self.size(), at, |x, y| straight(plane.clamped(x, y))) - pixel) * hole;
            match matting.alpha(pixel, x, y) {
                1.0 => Split { colour: pixel, alpha: alpha_of(pixel), behind },
                alpha => unmixed(pixel, [colour, behind], alpha, plainness.at(x, y)),
            }
        }))
    }
}

/// What lies behind a subject.
pub trait Backdrop: Sync {
    /// At a pixel of a picture of `size`, whose nearest pixel to a place `picture` gives.
    fn at(&self, size: Size, at: [usize; 2], picture: impl Fn(i32, i32) -> f32x4) -> f32x4;
}

/// From guesses at a pixel's two colours and its alpha, those that give the pixel. Whatever a plain background does not
/// explain goes with the subject, so that no hair stays behind.
#[inline]
fn unmixed(pixel: f32x4, [subject, behind]: [f32x4; 2], alpha: f32, plainness: f32) -> Split {
    let length = |colour: f32x4| (colour * colour * COLOUR).reduce_add().sqrt();
    let unexplained = (length(pixel - behind) - NOISE) / length(subject - behind).max(LEAST_CONTRAST);
    let alpha = math::clamp(alpha.max(unexplained * plainness), 0.0, 1.0);
    // The least change of both colours that makes up for the rest. A plain background keeps none of it, where it would show.
    let weights = [alpha, (1.0 - alpha) * (1.0 - (1.0 - FAINT) * plainness)];
    let step = (pixel - subject * alpha - behind * (1.0 - alpha)) / (weights[0] * alpha + weights[1] * (1.0 - alpha));
    Split {
        colour: subject + step * weights[0],
        alpha: alpha * alpha_of(pixel),
        behind: behind + step * (weights[1] * (1.0 - plainness)),
    }
}
