//! A text in its style and place on a canvas. It is drawn as an SVG of its glyphs' outlines, so it is never read as markup.

use super::fonts::FontChoice;
use super::layout::{Align, Glyph, Lines, Shaper};
use super::paint::{Paint, css};
use super::svg;
use crate::geometry::{Point, Rect, Size};
use crate::{Error, Result};
use cosmic_text::skrifa::instance::Size as FontSize;
use cosmic_text::skrifa::outline::{DrawSettings, OutlinePen};
use cosmic_text::skrifa::raw::TableProvider;
use cosmic_text::skrifa::{FontRef, GlyphId, MetadataProvider};
use resvg::usvg::{FontData, Tree};
use std::fmt::Write;

/// Text keeps this fraction of the canvas's width and height from its edges, unless it is placed nearer.
const MARGIN: f64 = 0.05;
/// These are in ems.
const USUAL_OUTLINE: f64 = 0.06;
/// A stroke that is far wider than a dot leaves a hole around it, so an outline is several, this far apart.
const STROKE_STEP: f64 = 0.06;
const BOX_PADDING: Point = Point::new(0.45, 0.16);
const BOX_RADIUS: f64 = 0.22;
const SHADOW_DROP: Point = Point::new(0.03, 0.06);
const SHADOW_SIGMA: f64 = 0.06;
/// The tangent of the angle by which an upright font leans for an italic.
const SLANT: f64 = 0.22;
/// Text that does not fit is tried at this fraction of its size, and so on.
const SHRINK: f64 = 0.96;
const LEAST_SIZE: f64 = 0.5;
const MOST_STROKES: f64 = 32.0;

/// Lengths are the canvas's pixels, and colours have straight alpha.
#[derive(Clone, Debug, PartialEq)]
pub struct TextStyle {
    pub font: FontChoice,
    pub size: f64,
    pub paint: Paint,
    pub outline: Option<[f32; 4]>,
    pub outline_width: Option<f64>,
    pub shadow: Option<[f32; 4]>,
    pub backing: Option<[f32; 4]>,
    pub align: Align,
    /// The width at which lines break, if not at the margins. At 0 they do not.
    pub wrap: Option<f64>,
    /// Of its middle, or of the side that it is aligned on. Without an x, that is the canvas's.
    pub position: (Option<f64>, f64),
}

impl TextStyle {
    /// In ems.
    fn padding(&self) -> Point {
        if self.backing.is_some() { BOX_PADDING } else { Point::zeros() }
    }
}

pub struct Text {
    pub style: TextStyle,
    canvas: Size,
    pub(super) lines: Lines,
    /// In pixels. It is less than the style's if that would not fit.
    em: f64,
    /// Around the lines, with the canvas's corner at 0 as in SVG.
    block: Rect,
}

impl Text {
    /// With warnings of fonts and glyphs that are missing.
    pub fn lay_out(text: &str, style: TextStyle, canvas: Size) -> Result<(Self, Vec<Error>)> {
        let (mut shaper, whole, align) = (Shaper::new(text, &style.font)?, canvas.extent(), style.align.fraction());
        let padding = style.padding();
        let (x, y) = (style.position.0.map(|x| x + 0.5), style.position.1 + 0.5);
        let wanted = Point::new(x.unwrap_or(whole.x * (MARGIN + (1.0 - 2.0 * MARGIN) * align)), y);
        let margin = (whole * MARGIN).inf(&wanted.inf(&(whole - wanted))).sup(&Point::zeros());
        let room = whole - 2.0 * margin;
        let free = match style.align {
            Align::Center => room.x,
            Align::Left => whole.x * (1.0 - MARGIN) - wanted.x,
            Align::Right => wanted.x - whole.x * MARGIN,
        };
        let width = style.wrap.unwrap_or(free.max(whole.x * MARGIN)).min(room.x);
        let break_at = |em: f64| (width > 0.0).then(|| (width / em - 2.0 * padding.x).max(0.0));
        let mut em = style.size;
        while em > LEAST_SIZE && (room - (shaper.break_at(break_at(em)) + 2.0 * padding) * em).min() < 0.0 {
            em *= SHRINK;
        }
        let lines = shaper.lines(break_at(em), style.align);
        let outer = (lines.extent + 2.0 * padding) * em;
        let corner =
            (wanted - outer.component_mul(&Point::new(align, 0.5))).inf(&(whole - margin - outer)).sup(&margin);
        let block = Rect { low: corner + padding * em, high: corner + outer - padding * em };
        Ok((Self { style, canvas, lines, em, block }, shaper.warnings))
    }

    /// A place among its lines, in the canvas's pixels.
    pub(super) fn on_canvas(&self, at: Point) -> Point {
        (self.block.low + at * self.em).add_scalar(-0.5)
    }

    /// Where it has come to lie, as `position` would say it.
    pub fn position(&self) -> Point {
        let outer = self.lines.extent + 2.0 * self.style.padding();
        self.on_canvas(outer.component_mul(&Point::new(self.style.align.fraction(), 0.5)) - self.style.padding())
    }

    /// It differs wherever the picture does.
    pub(super) fn description(&self) -> String {
        let glyph = |glyph: &Glyph| (glyph.font.as_ref().len(), glyph.index, glyph.id, glyph.origin.x, glyph.origin.y);
        let style = TextStyle { font: FontChoice::Named(String::new()), ..self.style.clone() };
        format!(
            "{style:?} {} {:?} {:?}",
            self.canvas,
            self.block,
            self.lines.glyphs.iter().map(glyph).collect::<Vec<_>>()
        )
    }

    pub(super) fn tree(&self) -> Result<Tree> {
        let (Self { style, em, block, .. }, mut pen) = (self, Pen::default());
        let (mut coloured, mut fonts) = (String::new(), Vec::new());
        for (index, glyph) in self.lines.glyphs.iter().enumerate() {
            let Ok(font) = FontRef::from_index(glyph.font.as_ref(), glyph.index) else { continue };
            let origin = block.low + glyph.origin * *em;
            if !is_coloured(&font, glyph) {
                pen.trace(&font, glyph, origin, *em);
            } else if index == 0 || !continues(&self.lines.glyphs[index - 1], glyph) {
                // The renderer knows every kind of colour font, but takes only letters.
                let letters: String = glyph.cluster.chars().map(|letter| format!("&#{};", u32::from(letter))).collect();
                let place = format!(r#"x="{}" y="{}" font-size="{em}""#, origin.x, origin.y);
                let _ = write!(coloured, r#"<text {place} font-family="f{}">{letters}</text>"#, fonts.len());
                fonts.push(FontData::new(glyph.font.clone(), glyph.index));
            }
        }
        let (definition, fill) = style.paint.markup(*block);
        let width = style.outline_width.map_or(USUAL_OUTLINE * em, |width| width * em / style.size);
        let shapes = format!(r#"<defs><path id="letters" d="{}"/></defs>"#, pen.path);
        let letters = format!(r##"{}<use href="#letters" fill="{fill}"/>{coloured}"##, self.outline(width));
        let body = [definition, shapes, self.backing(), self.shadowed(letters, width)].concat();
        svg::own_tree(self.canvas, &body, &fonts)
    }

    /// It lies outside the letters, so what is behind shows through any that are partly clear.
    fn outline(&self, width: f64) -> String {
        let Some([red, green, blue, alpha]) = self.style.outline else { return String::new() };
        let count = (width / (STROKE_STEP * self.em)).ceil().min(MOST_STROKES);
        let stroke =
            |step: u32| format!(r##"<use href="#letters" stroke-width="{}"/>"##, 2.0 * width * f64::from(step) / count);
        let strokes: String = (1..=count as u32).map(stroke).collect();
        let place = placed(self.block.grown(self.em + width));
        let mask = format!(
            r##"<mask id="outside" maskUnits="userSpaceOnUse" {place}><rect {place} fill="#fff"/><use href="#letters"/></mask>"##
        );
        let masked = if self.style.paint.is_opaque() { "" } else { r##"mask="url(#outside)""## };
        let look = format!(
            r#"fill="none" stroke="{}" stroke-linejoin="round" opacity="{alpha}""#,
            css([red, green, blue, 1.0])
        );
        format!("{mask}<g {look} {masked}>{strokes}</g>")
    }

    fn backing(&self) -> String {
        let Some(colour) = self.style.backing.filter(|_| !self.lines.glyphs.is_empty()) else { return String::new() };
        let padding = BOX_PADDING * self.em;
        let place = placed(Rect { low: self.block.low - padding, high: self.block.high + padding });
        format!(r#"<rect {place} rx="{}" fill="{}"/>"#, BOX_RADIUS * self.em, css(colour))
    }

    /// `outline` is the width of any that the letters have.
    fn shadowed(&self, letters: String, outline: f64) -> String {
        let Some(colour) = self.style.shadow else { return letters };
        let (drop, place) = (SHADOW_DROP * self.em, placed(self.block.grown(self.em + outline)));
        let shadow = format!(
            r#"dx="{}" dy="{}" stdDeviation="{}" flood-color="{}""#,
            drop.x,
            drop.y,
            SHADOW_SIGMA * self.em,
            css(colour)
        );
        let filter =
            format!(r#"<filter id="shadow" filterUnits="userSpaceOnUse" color-interpolation-filters="sRGB" {place}>"#);
        format!(r#"{filter}<feDropShadow {shadow}/></filter><g filter="url(#shadow)">{letters}</g>"#)
    }
}

/// As an element's attributes.
fn placed(rect: Rect) -> String {
    format!(r#"x="{}" y="{}" width="{}" height="{}""#, rect.low.x, rect.low.y, rect.extent().x, rect.extent().y)
}

fn is_coloured(font: &FontRef, glyph: &Glyph) -> bool {
    font.color_glyphs().get(GlyphId::from(glyph.id)).is_some() || font.cbdt().is_ok() || font.sbix().is_ok()
}

/// Whether two glyphs are parts of one picture.
fn continues(before: &Glyph, glyph: &Glyph) -> bool {
    before.cluster == glyph.cluster && before.id != glyph.id
}

/// Writes outlines as the data of a path.
#[derive(Default)]
struct Pen {
    path: String,
    origin: Point,
    slant: f64,
}

impl Pen {
    fn trace(&mut self, font: &FontRef, glyph: &Glyph, origin: Point, em: f64) {
        (self.origin, self.slant) = (origin, if glyph.is_slanted { SLANT } else { 0.0 });
        let location = font.axes().location([("wght", f32::from(glyph.weight))]);
        if let Some(outline) = font.outline_glyphs().get(GlyphId::from(glyph.id)) {
            // A damaged glyph is left out.
            let _ = outline.draw(DrawSettings::unhinted(FontSize::new(em as f32), &location), self);
        }
    }

    fn command(&mut self, letter: char, points: &[[f32; 2]]) {
        self.path.push(letter);
        for [x, y] in points.iter().map(|point| point.map(f64::from)) {
            let _ = write!(self.path, "{:.3} {:.3} ", self.origin.x + x + self.slant * y, self.origin.y - y);
        }
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.command('M', &[[x, y]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.command('L', &[[x, y]]);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.command('Q', &[[cx, cy], [x, y]]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.command('C', &[[cx0, cy0], [cx1, cy1], [x, y]]);
    }

    fn close(&mut self) {
        self.command('Z', &[]);
    }
}
