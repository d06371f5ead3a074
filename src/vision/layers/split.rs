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
/// A difference of up to this many times that noise is the grain of the backdrop.
const GRAIN: f32 = 1.5;
/// The network is sure of a subject from this cover on.
const SURE: f64 = 0.4;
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
    /// From 0 to 1: where the background is hidden, where it is plain but may have hair before it, and where the network
    /// is sure of the subject.
    hole: Grid<f32>,
    fringe: Grid<f32>,
    sure: Grid<f32>,
    /// Where nothing may be copied from, to fill the hole.
    pub spoilt: Grid<f32>,
    /// The background in the fringe, and the subject's colours spread over all the rest.
    backdrop: Colours,
    continued: Colours,
}

fn straight<T: Texel>(pixel: T, has_alpha: bool) -> f32x4 {
    // One NaN would spoil every mean.
    let pixel = pixel.normalised().map(|level| if level.is_finite() { level } else { 0.0 });
    if has_alpha && pixel[3] != 1.0 { unpremultiply(pixel) } else { [pixel[0], pixel[1], pixel[2], 1.0] }.into()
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
    /// Nuke gives footage without alpha an alpha of 0, under colours that still count.
    has_alpha: bool,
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
        let pixels: Vec<Floats> = with_plane!(&picture.level(small, 0), plane => plane.pixels().iter().map(|pixel| pixel.normalised()).collect());
        let has_alpha = pixels.iter().any(|pixel| pixel[3] != 0.0) || pixels.iter().all(|pixel| *pixel == [0.0; 4]);
        let cells = pixels.into_iter().map(|pixel| straight(pixel, has_alpha)).collect();
        Self { frame: picture.level(size, 0), has_alpha, small: Grid { size: small, cells } }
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
                let split = split(straight(*pixel, self.has_alpha), [x, y], place);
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
        let sure = cover.map(|cover| ramp(cover.into(), SURE, 1.0) as f32);
        let hole = fringed(&alphas.zip(&sure, f32::max));
        let near = if takes_strays { wide_hole(&alphas.blurred(4)) } else { fringed(&alphas.blurred(2)) };
        let mut fringe = near.zip(&around.plainness, |near, plainness| near * plainness);
        if takes_strays {
            fringe =
                fringe.zip(&around.strays().map(f32::from).blurred(1), |own, stray| own.max((2.0 * stray).min(1.0)));
        }
        let hair = fringe.zip(&around.differs, |fringe, differs| fringe * f32::from(differs));
        let spoilt = hole.zip(&hair, f32::max).blurred(1);
        Silhouette { matting, hole, fringe, sure, spoilt, backdrop: around.backdrop, continued }
    }

    pub fn by_silhouette(&self, silhouette: &Silhouette, fill: &impl Backdrop) -> Layers {
        let Silhouette { matting, hole, fringe, sure, backdrop, continued, .. } = silhouette;
        with_plane!(&self.frame, plane => self.layers(plane, true, |pixel, at, [x, y]| {
            let (hole, fringe, colour) = (hole.at(x, y), fringe.at(x, y), continued.at(x, y));
            let mut behind = pixel;
            if fringe > 0.0 && hole < 1.0 {
                // The backdrop keeps its own grain.
                let hair = backdrop.at(x, y) - pixel;
                behind += hair * (fringe * math::clamp(length(hair) / NOISE - GRAIN, 0.0, 1.0));
            }
            if hole > 0.0 {
                behind += (fill.at(self.size(), at, |x, y| straight(plane.clamped(x, y), self.has_alpha)) - behind) * hole;
            }
            match if hole > 0.0 { matting.alpha(pixel, x, y) } else { 0.0 } {
                0.0 if behind == pixel => Split { colour, alpha: 0.0, behind },
                1.0 => Split { colour: pixel, alpha: alpha_of(pixel), behind },
                alpha => unmixed(pixel, [colour, behind], alpha, fringe.max(sure.at(x, y))),
            }
        }))
    }
}

fn length(colour: f32x4) -> f32 {
    (colour * colour * COLOUR).reduce_add().sqrt()
}

/// What lies behind a subject.
pub trait Backdrop: Sync {
    /// At a pixel of a picture of `size`, whose nearest pixel to a place `picture` gives.
    fn at(&self, size: Size, at: [usize; 2], picture: impl Fn(i32, i32) -> f32x4) -> f32x4;
}

/// From guesses at a pixel's two colours and its alpha, those that give the pixel. As far as the background is `clean`, whatever
/// it does not explain goes with the subject, so that no hair stays behind.
#[inline]
fn unmixed(pixel: f32x4, [subject, behind]: [f32x4; 2], alpha: f32, clean: f32) -> Split {
    // Too little alpha would push the subject's colour past the pixel's own, away from the background's.
    let clean = clean.max(math::clamp((alpha - SURE as f32 / 2.0) / SURE as f32, 0.0, 1.0));
    let unexplained = (length(pixel - behind) - NOISE) / length(subject - behind).max(LEAST_CONTRAST);
    let alpha = math::clamp(alpha.max(unexplained * clean), 0.0, 1.0);
    // The least change of both colours that makes up for the rest.
    let weights = [alpha, (1.0 - alpha) * (1.0 - (1.0 - FAINT) * clean)];
    let step = (pixel - subject * alpha - behind * (1.0 - alpha)) / (weights[0] * alpha + weights[1] * (1.0 - alpha));
    let behind = behind + step * (weights[1] * (1.0 - clean));
    // Taking a green ground out of a dark edge would leave it purple.
    let tint = |colour: f32x4| colour - f32x4::splat((colour * COLOUR).reduce_add() / 3.0);
    let (colour, tints) = (subject + step * weights[0], [subject, pixel].map(tint));
    let colour = colour - tint(colour) + tint(colour).max(tints[0].min(tints[1])).min(tints[0].max(tints[1]));
    Split { colour, alpha: alpha * alpha_of(pixel), behind }
}
