//! Reads SVG, through usvg. A file gets nothing from outside itself but the system's fonts.

use super::{Content, Drawing, fonts};
use crate::geometry::Size;
use crate::text::{list, printable};
use crate::threads::lock;
use crate::{Error, Result, limits};
use cosmic_text::fontdb::{Database, ID, Style, Weight};
use resvg::usvg::{
    self, Font, FontData, FontFamily, FontKey, FontResolver, ImageHrefResolver, Options, Resolvers, Tree,
};
use std::collections::BTreeSet;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;

const GZIP: &[u8] = b"\x1f\x8b";
/// How much of a file is searched for the first element, behind comments and declarations.
const HEAD_BYTES: u64 = 64 << 10;

/// Up to `most` bytes of a file, unpacked if it is an SVGZ.
fn unpacked(path: &Path, most: u64) -> std::io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (std::io::BufReader::new(std::fs::File::open(path)?), Vec::new());
    match std::io::BufRead::fill_buf(&mut file)?.starts_with(GZIP) {
        true => flate2::bufread::GzDecoder::new(file).take(most).read_to_end(&mut bytes)?,
        false => file.take(most).read_to_end(&mut bytes)?,
    };
    Ok(bytes)
}

/// By its byte-order mark, or else as UTF-8, or as the Latin-1 that older programs write.
fn as_text(bytes: &[u8]) -> String {
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    if is_utf8 { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 }.decode(bytes).0.into_owned()
}

pub fn is_svg(path: &Path) -> bool {
    let head = as_text(&unpacked(path, HEAD_BYTES).unwrap_or_default());
    head.trim_start().starts_with('<') && (head.contains("<svg") || head.contains(":svg")) && !head.contains("<html")
}

/// With its own size, and warnings of what it asks for in vain.
pub fn read(path: &Path) -> Result<(Drawing, Size, Vec<Error>)> {
    let bytes = unpacked(path, limits::SVG_BYTES + 1).map_err(|cause| Error::file("read", path, cause))?;
    if bytes.len() as u64 > limits::SVG_BYTES {
        let cause = format!("it is past the limit of {} MiB for an SVG", limits::SVG_BYTES >> 20);
        return Err(Error::file("read", path, cause).help("simplify it, or export it as PNG"));
    }
    let (text, outside) = (as_text(&bytes), Outside::default());
    let parsed = catch_unwind(AssertUnwindSafe(|| outside.parse(text.trim_start())));
    let parsed = parsed.map_err(|_| "its parser gave up".to_owned()).and_then(|tree| tree);
    let damaged = |cause| Error::file("read", path, format!("this SVG cannot be used: {cause}"));
    let tree = parsed.map_err(|cause| damaged(cause).help("save it again as plain SVG, or export it as PNG"))?;
    let side = |length: f32| length.round().max(1.0) as usize;
    let size = Size::new(side(tree.size().width()), side(tree.size().height()));
    let mut warnings = outside.warnings();
    warnings.extend(unsupported(&text));
    warnings.extend((!tree.root().has_children()).then(|| Error::new("it draws nothing")));
    let warnings = warnings.into_iter().map(|warning| warning.about(path.display())).collect();
    Ok((Drawing::new(Content::Svg(tree.into()), text), size, warnings))
}

/// Names what the renderer would pass over without a word.
fn unsupported(text: &str) -> Option<Error> {
    let has_words = |tag: &str| {
        text.split(tag)
            .skip(1)
            .any(|rest| rest.split_once('>').is_some_and(|(_, inside)| !inside.trim_start().starts_with('<')))
    };
    let has_a_slash = |rest: &str| rest.split(')').next().is_some_and(|numbers| numbers.contains('/'));
    let has_new_colours = ["color(", "oklch(", "oklab("].iter().any(|start| text.contains(start))
        || text.split("rgb(").skip(1).any(has_a_slash);
    let features = [
        ("flowed text", has_words("<flowPara")),
        ("HTML", text.contains("<foreignObject") && !text.contains("<switch")),
        ("CSS variables", text.contains("var(--")),
        ("`@media` rules", text.contains("@media")),
        ("colours in the forms of CSS 4", has_new_colours),
    ];
    let used: Vec<String> =
        features.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| (*name).to_owned()).collect();
    let warning = Error::new(format!("parts may be missing or black, since it has {}", list(&used)));
    (!used.is_empty()).then(|| warning.help("save it as plain SVG with its text as paths, or export it as PNG"))
}

/// What a file asks for from outside itself.
#[derive(Default)]
struct Outside {
    links: Mutex<BTreeSet<String>>,
    picture_pixels: Mutex<usize>,
    missing_fonts: Mutex<BTreeSet<String>>,
    missing_glyphs: Mutex<Vec<char>>,
}

impl Outside {
    fn parse(&self, text: &str) -> Result<Tree, String> {
        let embedded = ImageHrefResolver::default_data_resolver();
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(move |kind, data, options, resolvers| {
                let pixels = imagesize::blob_size(&data).map_or(0, |size| size.width.saturating_mul(size.height));
                let total = lock(&self.picture_pixels).saturating_add(pixels);
                *lock(&self.picture_pixels) = total;
                embedded(kind, data, options, resolvers)
            }),
            resolve_string: Box::new(|link, _, _| {
                lock(&self.links).insert(printable(&link.chars().take(80).collect::<String>()));
                None
            }),
        };
        check_depth(text)?;
        let options =
            Options { font_family: fonts::BUILT_IN.to_owned(), max_depth: limits::SVG_DEPTH, ..Options::default() };
        let tree =
            Tree::from_str(text, &options, &Resolvers { image_href, font: self }).map_err(|cause| match cause {
                usvg::Error::ParsingFailed(cause) => cause.to_string(),
                other => other.to_string(),
            })?;
        match *lock(&self.picture_pixels) > limits::SVG_PICTURE_PIXELS {
            true => {
                Err(format!("its pictures are past the limit of {} megapixels", limits::SVG_PICTURE_PIXELS / 1_000_000))
            }
            false => Ok(tree),
        }
    }

    fn warnings(&self) -> Vec<Error> {
        let links: Vec<String> = lock(&self.links).iter().cloned().collect();
        let left_out =
            Error::new(format!("an SVG reads no other file or address, so this is left out: {}", list(&links)));
        let left_out = (!links.is_empty()).then(|| left_out.help("embed the picture in the SVG"));
        let missing = |name: &String| fonts::missing_font(name).help("install it, or turn the SVG's text into paths");
        let missing: Vec<Error> = lock(&self.missing_fonts).iter().map(missing).collect();
        left_out.into_iter().chain(missing).chain(fonts::missing_glyphs(lock(&self.missing_glyphs).clone())).collect()
    }
}

/// The XML parser recurses, so deep nesting is refused before it starts. Tags are only counted, which errs toward deeper.
fn check_depth(text: &str) -> Result<(), String> {
    let mut depth = 0u32;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        let is_empty =
            tag.trim_end().ends_with("/>") || tag.split_once('>').is_some_and(|(inside, _)| inside.ends_with('/'));
        depth = if tag.starts_with('/') { depth.saturating_sub(1) } else { depth + u32::from(!is_empty) };
        if depth > limits::SVG_DEPTH {
            return Err(format!("its elements nest past the limit of {}", limits::SVG_DEPTH));
        }
    }
    Ok(())
}

/// A key is a face's place among all fonts.
fn key_of(fonts: &Database, face: ID) -> Option<FontKey> {
    fonts.faces().position(|other| other.id == face).map(|place| FontKey(place as u64))
}

fn family_name(family: &FontFamily) -> &str {
    match family {
        FontFamily::Named(name) => name,
        FontFamily::Serif => "serif",
        FontFamily::Monospace => "monospace",
        FontFamily::SansSerif | FontFamily::Cursive | FontFamily::Fantasy => fonts::BUILT_IN,
    }
}

fn weight_and_style(font: &Font) -> (Weight, Style) {
    (Weight(font.weight()), if font.style() == usvg::FontStyle::Normal { Style::Normal } else { Style::Italic })
}

impl FontResolver for Outside {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let (all, (weight, style)) = (&*fonts::ALL, weight_and_style(font));
        let found = font.families().iter().find_map(|family| fonts::face(all, family_name(family), weight, style));
        let first = font.families().first().filter(|_| found.is_none());
        lock(&self.missing_fonts).extend(first.map(|family| family_name(family).to_owned()));
        key_of(all, found.or_else(|| fonts::face(all, fonts::BUILT_IN, weight, style))?)
    }

    fn select_fallback(&self, letter: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let (all, (weight, style)) = (&*fonts::ALL, weight_and_style(font));
        let mut faces: Vec<_> = (0..).map(FontKey).zip(all.faces()).filter(|(key, _)| !used.contains(key)).collect();
        faces.sort_by_key(|(_, face)| (face.style != style, face.weight.0.abs_diff(weight.0), face.monospaced));
        let found = faces.into_iter().find(|(_, face)| fonts::has_glyph(all, face.id, letter));
        lock(&self.missing_glyphs).extend(found.is_none().then_some(letter));
        found.map(|(key, _)| key)
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let face = fonts::ALL.faces().nth(key.0 as usize)?;
        fonts::ALL.with_face_data(face.id, |data, index| FontData::new(data.to_vec(), index))
    }
}

/// Families `f0`, `f1` and so on.
struct Numbered<'a>(&'a [FontData]);

impl FontResolver for Numbered<'_> {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        family_name(font.families().first()?).strip_prefix('f')?.parse().ok().map(FontKey)
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.0.get(key.0 as usize).cloned()
    }
}

/// From elements that Warpline has written itself, whose texts name `fonts` by number.
pub(super) fn own_tree(size: Size, body: &str, fonts: &[FontData]) -> Result<Tree> {
    let Size { width, height } = size;
    let text = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">{body}</svg>"#);
    let image_href = ImageHrefResolver { resolve_string: Box::new(|_, _, _| None), ..ImageHrefResolver::default() };
    Tree::from_str(&text, &Options::default(), &Resolvers { image_href, font: &Numbered(fonts) })
        .map_err(|cause| Error::new(cause.to_string()))
}
