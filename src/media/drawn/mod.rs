//! Sources that have no pixels of their own, and are drawn at the size at which they are shown: SVG, text and colours.

mod fonts;
mod layout;
mod paint;
mod pairing;
pub mod svg;
mod text;

pub use fonts::FontChoice;
pub use layout::Align;
pub use paint::{Gradient, Paint};
pub use text::{Text, TextStyle};

use crate::geometry::Size;
use crate::{Error, Result};
use image::RgbaImage;
use resvg::tiny_skia::{IntRect, Pixmap, Transform};
use resvg::usvg::Tree;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Drawing {
    content: Content,
    /// Of all that it shows.
    pub hash: u64,
}

enum Content {
    Svg(Box<Tree>),
    Text(Box<Text>),
    /// Over a canvas.
    Colour(Paint, Size),
}

impl Drawing {
    fn new(content: Content, description: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        description.hash(&mut hasher);
        Self { content, hash: hasher.finish() }
    }

    pub fn of_colour(paint: Paint, canvas: Size) -> Self {
        let description = format!("{paint:?} {canvas}");
        Self::new(Content::Colour(paint, canvas), description)
    }

    pub fn of_text(text: Text) -> Self {
        let description = text.description();
        Self::new(Content::Text(text.into()), description)
    }

    pub fn text(&self) -> Option<&Text> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }

    pub fn is_opaque(&self) -> bool {
        matches!(&self.content, Content::Colour(paint, _) if paint.is_opaque())
    }

    /// Stretched to `size`, with straight alpha.
    pub fn draw(&self, size: Size) -> Result<RgbaImage> {
        let draw = || match &self.content {
            Content::Svg(tree) => rasterised(tree, size),
            Content::Text(text) => rasterised(&text.tree()?, size),
            Content::Colour(paint, canvas) => rasterised(&paint.over(*canvas)?, size),
        };
        // Renderers meet files and fonts that their authors never saw.
        catch_unwind(AssertUnwindSafe(draw)).unwrap_or_else(|_| Err(Error::new("its renderer gave up")))
    }
}

/// Only the part that has anything in it is drawn, which for a caption is little.
fn rasterised(tree: &Tree, size: Size) -> Result<RgbaImage> {
    /// For antialiasing, in pixels.
    const MARGIN: i32 = 2;
    let (width, height) = (size.width as u32, size.height as u32);
    let to_pixels = Transform::from_scale(width as f32 / tree.size().width(), height as f32 / tree.size().height());
    let whole = IntRect::from_xywh(0, 0, width, height);
    let drawn =
        tree.root().abs_layer_bounding_box().and_then(|bounds| bounds.transform(to_pixels)?.to_rect().round_out());
    let part =
        drawn.and_then(|drawn| drawn.make_outset(MARGIN, MARGIN)).map_or(whole, |drawn| drawn.intersect(&whole?));
    let mut image = RgbaImage::new(width, height);
    let Some(part) = part else { return Ok(image) };
    let mut pixmap = Pixmap::new(part.width(), part.height()).ok_or_else(Error::out_of_memory)?;
    resvg::render(tree, to_pixels.post_translate(-part.x() as f32, -part.y() as f32), &mut pixmap.as_mut());
    let rows = image.as_chunks_mut().0.chunks_mut(size.width).skip(part.y() as usize);
    for (row, drawn) in rows.zip(pixmap.pixels().chunks(part.width() as usize)) {
        for (pixel, colour) in row[part.x() as usize..].iter_mut().zip(drawn) {
            let colour = colour.demultiply();
            *pixel = [colour.red(), colour.green(), colour.blue(), colour.alpha()];
        }
    }
    Ok(image)
}
