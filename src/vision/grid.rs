//! Views of a source as small float pictures.

use crate::geometry::{Matrix, Size};
pub use crate::raster::{Cell, Grid};
use crate::raster::{FrameMut, Picture, PixelFormat};
use crate::scene::{RenderSettings, Scene, Transform};
use crate::warp::Edge;
use std::sync::Arc;
use wide::f32x4;

/// RGBA in 0..1.
pub type Colours = Grid<f32x4>;

fn drawn(picture: &Arc<Picture>, warp: &[Transform], size: Size, background: [f32; 4]) -> Colours {
    let full = picture.size();
    let transforms = [warp, &[Transform::Edge(Edge::Clamp, full)]].concat();
    let (settings, mut pixels) = (RenderSettings { background, ..RenderSettings::HOSTED }, vec![[0u8; 4]; size.area()]);
    let mut out = FrameMut::packed(&mut pixels, size.width, PixelFormat::RGBA8);
    Scene::resample(picture, full, transforms.into(), settings, &mut out);
    Grid { size, cells: pixels.iter().map(|pixel| f32x4::from(pixel.map(f32::from)) / 255.0).collect() }
}

/// `picture` seen through a backward map, with its edge repeated and mid grey behind it.
pub fn view(picture: &Arc<Picture>, to_source: &Matrix, size: Size) -> Colours {
    warped_view(picture, &[Transform::Matrix(*to_source)], size)
}

pub fn warped_view(picture: &Arc<Picture>, warp: &[Transform], size: Size) -> Colours {
    drawn(picture, warp, size, [0.5, 0.5, 0.5, 1.0])
}

/// Its alpha, seen the same way.
pub fn opacity(picture: &Arc<Picture>, to_source: &Matrix, size: Size) -> Grid<f32> {
    drawn(picture, &[Transform::Matrix(*to_source)], size, [0.0; 4]).map(|pixel| pixel.as_array()[3])
}

pub fn luma(pixel: f32x4) -> f32 {
    (pixel * f32x4::from([0.3, 0.59, 0.11, 0.0])).reduce_add()
}

/// All of it at another size, over mid grey.
#[cfg(feature = "editor")]
pub fn flattened(picture: &Arc<Picture>, size: Size) -> Vec<[f32; 4]> {
    view(picture, &size.stretched_to(picture.size()), size).cells.iter().map(|pixel| pixel.to_array()).collect()
}
