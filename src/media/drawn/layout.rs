//! Shapes a text and breaks it into lines, through cosmic-text. Lengths are in ems, with y down.

use super::fonts::{self, FontChoice};
use crate::geometry::Point;
use crate::{Error, Result};
use cosmic_text::fontdb::{Database, FaceInfo, ID, Style, Weight};
use cosmic_text::{Attrs, Buffer, CacheKeyFlags, Family, Font, FontSystem, Metrics, Shaping, Wrap};
use std::ops::Range;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

pub const LINE_HEIGHT: f64 = 1.25;
/// The size at which text is laid out. Nothing is hinted, so any would do.
const EM: f32 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Center,
    Left,
    Right,
}

impl Align {
    pub const NAMES: &[(&str, Self)] = &[("center", Self::Center), ("left", Self::Left), ("right", Self::Right)];

    /// The fraction of any spare room that lies on the left.
    pub(super) fn fraction(self) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Center => 0.5,
            Self::Right => 1.0,
        }
    }
}

#[derive(Clone)]
pub struct FontFile(Arc<Font>);

impl AsRef<[u8]> for FontFile {
    fn as_ref(&self) -> &[u8] {
        self.0.data()
    }
}

pub struct Glyph {
    pub font: FontFile,
    /// Of its face in that file.
    pub index: u32,
    pub weight: u16,
    pub id: u16,
    /// Its font has no italic, so it leans.
    pub is_slanted: bool,
    /// On the baseline.
    pub origin: Point,
    /// The letters that it stands for.
    pub cluster: String,
}

/// The room that a letter takes in its line.
pub struct Cell {
    pub letters: String,
    /// Its left and right ends on the baseline.
    pub ends: [Point; 2],
}

pub struct Lines {
    pub glyphs: Vec<Glyph>,
    /// For each line that has any, from left to right.
    pub cells: Vec<Vec<Cell>>,
    /// From the origin.
    pub extent: Point,
}

pub struct Shaper {
    system: FontSystem,
    buffer: Buffer,
    pub warnings: Vec<Error>,
}

fn attributes(face: &FaceInfo, weight: Weight) -> Attrs<'_> {
    Attrs::new().family(Family::Name(&face.families[0].0)).weight(weight).style(face.style).stretch(face.stretch)
}

/// Chinese and Japanese share letters and draw them differently.
fn locale_of(text: &str) -> &'static str {
    let has = |range: std::ops::RangeInclusive<char>| text.chars().any(|letter| range.contains(&letter));
    if has('\u{3040}'..='\u{30ff}') {
        "ja"
    } else if has('\u{ac00}'..='\u{d7af}') {
        "ko"
    } else {
        "en"
    }
}

/// The runs of a text, each with whether it is emoji. Fallback alone would take those from any font that has them in black.
fn runs(text: &str, fonts: &Database, own: ID, emoji: Option<ID>) -> Vec<(Range<usize>, bool)> {
    const AS_EMOJI: char = '\u{fe0f}';
    const AS_TEXT: char = '\u{fe0e}';
    const FIRST_SYMBOL: char = '\u{2190}';
    const FIRST_PICTOGRAPH: char = '\u{1f000}';
    let is_emoji = |cluster: &str| {
        let first = cluster.chars().next().unwrap_or_default();
        let is_symbol = || first >= FIRST_PICTOGRAPH || (first >= FIRST_SYMBOL && !fonts::has_glyph(fonts, own, first));
        let is_wanted = cluster.contains(AS_EMOJI) || (!cluster.contains(AS_TEXT) && is_symbol());
        is_wanted && emoji.is_some_and(|emoji| fonts::has_glyph(fonts, emoji, first))
    };
    let clusters: Vec<_> =
        text.grapheme_indices(true).map(|(at, cluster)| (at..at + cluster.len(), is_emoji(cluster))).collect();
    clusters.chunk_by(|a, b| a.1 == b.1).map(|run| (run[0].0.start..run[run.len() - 1].0.end, run[0].1)).collect()
}

impl Shaper {
    /// The system's fonts are looked at only if the built-in ones, or the file, will not do.
    pub fn new(text: &str, font: &FontChoice) -> Result<Self> {
        let is_shown = |letter: &char| *letter == '\n' || *letter == '\t' || !letter.is_control();
        let text: String = text.replace("\r\n", "\n").trim_end().chars().filter(is_shown).nfc().collect();
        let quick = Self::among(fonts::OWN.clone(), &text, font)?;
        if quick.0 && quick.1.missing().is_empty() && !text.contains('\u{fe0f}') {
            return Ok(quick.1);
        }
        let (has_font, mut shaper) = Self::among(fonts::ALL.clone(), &text, font)?;
        if let (FontChoice::Named(name), false) = (font, has_font) {
            shaper.warnings.push(fonts::missing_font(name));
        }
        shaper.warnings.extend(fonts::missing_glyphs(shaper.missing()));
        Ok(shaper)
    }

    /// Also says whether the font is among them.
    fn among(mut fonts: Database, text: &str, font: &FontChoice) -> Result<(bool, Self)> {
        let found = font.face_among(&mut fonts)?;
        let (own, weight) = found.unwrap_or_else(|| font.stand_in(&fonts));
        let emoji = fonts::face(&fonts, "emoji", Weight::NORMAL, Style::Normal);
        let face = |id: ID| fonts.face(id).expect("it was found among these");
        let plain = attributes(face(own), weight);
        let span = |(range, is_emoji): (Range<usize>, bool)| match emoji.filter(|_| is_emoji) {
            Some(emoji) => (&text[range], attributes(face(emoji), face(emoji).weight)),
            None => (&text[range], plain.clone()),
        };
        let mut buffer = Buffer::new_empty(Metrics::new(EM, EM * LINE_HEIGHT as f32));
        buffer.set_wrap(Wrap::Word);
        let spans = runs(text, &fonts, own, emoji).into_iter().map(span);
        buffer.set_rich_text(spans, &plain, Shaping::Advanced, Some(cosmic_text::Align::Left));
        let mut system = FontSystem::new_with_locale_and_db(locale_of(text).to_owned(), fonts);
        buffer.shape_until_scroll(&mut system, false);
        Ok((found.is_some(), Self { system, buffer, warnings: Vec::new() }))
    }

    fn missing(&self) -> Vec<char> {
        let of_line = |line: cosmic_text::LayoutRun| {
            let lacking = line.glyphs.iter().filter(|glyph| glyph.glyph_id == 0);
            lacking.filter_map(|glyph| line.text.get(glyph.start..)?.chars().next()).collect::<Vec<_>>()
        };
        self.buffer.layout_runs().flat_map(of_line).filter(|letter| !letter.is_whitespace()).collect()
    }

    /// How much room its lines take if they are broken at `width`. A longer word stays whole.
    pub fn break_at(&mut self, width: Option<f64>) -> Point {
        self.buffer.set_size(width.map(|width| width as f32 * EM), None);
        self.buffer.shape_until_scroll(&mut self.system, false);
        let widest = self.buffer.layout_runs().map(|line| line.line_w).fold(0.0, f32::max);
        Point::new((widest / EM).into(), self.buffer.layout_runs().count() as f64 * LINE_HEIGHT)
    }

    pub fn lines(&mut self, width: Option<f64>, align: Align) -> Lines {
        let (extent, mut glyphs, mut cells) = (self.break_at(width), Vec::new(), Vec::new());
        for line in self.buffer.layout_runs() {
            let left = line.glyphs.iter().map(|glyph| glyph.x).fold(f32::MAX, f32::min);
            let indent = (extent.x - f64::from(line.line_w / EM)) * align.fraction();
            let on_baseline = |x: f32| Point::new(indent + f64::from((x - left) / EM), (line.line_y / EM).into());
            let cell = |glyph: &cosmic_text::LayoutGlyph| Cell {
                letters: line.text.get(glyph.start..glyph.end).unwrap_or_default().to_lowercase(),
                ends: [glyph.x, glyph.x + glyph.w].map(on_baseline),
            };
            let mut own: Vec<Cell> = line.glyphs.iter().filter(|glyph| glyph.w > 0.0).map(cell).collect();
            own.sort_by(|a, b| a.ends[0].x.total_cmp(&b.ends[0].x));
            cells.extend((!own.is_empty()).then_some(own));
            glyphs.extend(line.glyphs.iter().filter_map(|glyph| {
                let (x, y) = ((glyph.x - left) / EM + glyph.x_offset, (line.line_y + glyph.y) / EM - glyph.y_offset);
                Some(Glyph {
                    font: FontFile(self.system.get_font(glyph.font_id, glyph.font_weight)?),
                    index: self.system.db().face(glyph.font_id)?.index,
                    weight: glyph.font_weight.0,
                    id: glyph.glyph_id,
                    is_slanted: glyph.cache_key_flags.contains(CacheKeyFlags::FAKE_ITALIC),
                    origin: Point::new(indent + f64::from(x), y.into()),
                    cluster: line.text.get(glyph.start..glyph.end)?.to_owned(),
                })
            }));
        }
        Lines { glyphs, cells, extent }
    }
}
