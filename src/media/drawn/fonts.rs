//! The fonts that are at hand: one family that is built in, the system's, and a file that a project names.

use crate::{Error, Result};
use cosmic_text::fontdb::{Database, FaceInfo, Family, ID, Language, Query, Source, Stretch, Style, Weight};
use cosmic_text::skrifa::{FontRef, MetadataProvider};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// Noto Sans, under a name that no other copy of it can take. So plain text is the same on every machine.
pub const BUILT_IN: &str = "Warpline Sans";
/// The family of whatever file is named.
const FROM_A_FILE: &str = "Warpline File";

const SERIFS: &[&str] = &["Noto Serif", "DejaVu Serif", "Liberation Serif", "Times New Roman", "Times", "Georgia"];
const MONOSPACED: &[&str] =
    &["Noto Sans Mono", "DejaVu Sans Mono", "Liberation Mono", "Menlo", "Consolas", "Courier New"];
const EMOJI: &[&str] = &["Noto Color Emoji", "Apple Color Emoji", "Segoe UI Emoji", "Twemoji", "Twitter Color Emoji"];

const WEIGHTS: &[(&str, Weight)] = &[
    ("thin", Weight::THIN),
    ("extralight", Weight::EXTRA_LIGHT),
    ("light", Weight::LIGHT),
    ("regular", Weight::NORMAL),
    ("medium", Weight::MEDIUM),
    ("semibold", Weight::SEMIBOLD),
    ("bold", Weight::BOLD),
    ("extrabold", Weight::EXTRA_BOLD),
    ("black", Weight::BLACK),
];

pub static OWN: LazyLock<Database> = LazyLock::new(|| {
    let files = [notosans::REGULAR_TTF, notosans::BOLD_TTF, notosans::ITALIC_TTF, notosans::BOLD_ITALIC_TTF];
    let mut fonts = Database::new();
    for file in files {
        add_as(&mut fonts, Source::Binary(Arc::new(file)), BUILT_IN);
    }
    fonts
});

/// Finding the system's takes a moment, so it waits until one is needed.
pub static ALL: LazyLock<Database> = LazyLock::new(|| {
    let (mut system, mut fonts) = (Database::new(), OWN.clone());
    system.load_system_fonts();
    // A folder lists its files in any order, and fallback goes by that.
    let mut faces: Vec<&FaceInfo> = system.faces().collect();
    faces.sort_by_key(|face| &face.post_script_name);
    for face in faces {
        fonts.push_face_info(face.clone());
    }
    fonts
});

/// Adds the first face of a file. `None` if it has none.
fn add_as(fonts: &mut Database, source: Source, family: &str) -> Option<ID> {
    let mut loaded = Database::new();
    let first = *loaded.load_font_source(source).first()?;
    let families = vec![(family.to_owned(), Language::English_UnitedStates)];
    Some(fonts.push_face_info(FaceInfo { families, ..loaded.face(first)?.clone() }))
}

/// As a project asks for it.
#[derive(Clone, Debug, PartialEq)]
pub enum FontChoice {
    /// A family and then words such as `bold` and `italic`. Either may be left out.
    Named(String),
    File(PathBuf),
}

impl FontChoice {
    pub fn names_a_file(written: &Path) -> bool {
        crate::text::has_extension(written, &["ttf", "otf", "ttc", "otc", "woff", "woff2"])
    }

    /// Fails for a file that is no font.
    pub fn check(&self) -> Result<()> {
        self.face_among(&mut Database::new()).map(drop)
    }

    /// Its face among `fonts`, to which a file is added. `None` if they have no such family.
    pub(super) fn face_among(&self, fonts: &mut Database) -> Result<Option<(ID, Weight)>> {
        match self {
            Self::Named(name) => Ok(named(fonts, name)),
            Self::File(path) => {
                let metadata = path.metadata().map_err(|cause| crate::media::missing(path, &cause))?;
                let face = metadata.is_file().then(|| add_as(fonts, Source::File(path.clone()), FROM_A_FILE)).flatten();
                let not_a_font =
                    || Error::file("read", path, "it is not a font").help("name a TrueType or OpenType file");
                let face = face.and_then(|face| fonts.face(face)).ok_or_else(not_a_font)?;
                Ok(Some((face.id, face.weight)))
            }
        }
    }

    /// The built-in family in the same weight and slant.
    pub(super) fn stand_in(&self, fonts: &Database) -> (ID, Weight) {
        let (_, weight, style) = split_style(if let Self::Named(name) = self { name } else { "" });
        with_weight(fonts, face(fonts, BUILT_IN, weight, style), weight).expect("that family is built in")
    }
}

/// A name without its last words for weight and slant, and what those say.
fn split_style(name: &str) -> (&str, Weight, Style) {
    let (mut family, mut weight, mut style) = (name.trim(), Weight::NORMAL, Style::Normal);
    loop {
        let (rest, word) = family.rsplit_once([' ', '-']).unwrap_or(("", family));
        match (&*word.to_lowercase(), WEIGHTS.iter().find(|(known, _)| word.eq_ignore_ascii_case(known))) {
            ("italic" | "oblique", _) => style = Style::Italic,
            (_, Some((_, named))) => weight = *named,
            _ => return (family, weight, style),
        }
        family = rest.trim_end();
    }
}

/// A family's own name may end in such a word, as Arial Black's does.
fn named(fonts: &Database, name: &str) -> Option<(ID, Weight)> {
    let (family, weight, style) = split_style(name);
    let whole = face(fonts, name.trim(), Weight::NORMAL, Style::Normal).filter(|_| family != name.trim());
    let whole = whole.and_then(|face| Some((face, fonts.face(face)?.weight)));
    whole.or_else(|| with_weight(fonts, face(fonts, family, weight, style), weight))
}

/// A variable font takes the weight that is wanted, and any other has its own.
fn with_weight(fonts: &Database, face: Option<ID>, wanted: Weight) -> Option<(ID, Weight)> {
    let varies = |font: FontRef| {
        let mut axes = font.axes().iter().collect::<Vec<_>>().into_iter();
        axes.any(|axis| axis.tag() == "wght" && (axis.min_value()..=axis.max_value()).contains(&f32::from(wanted.0)))
    };
    let face = fonts.face(face?)?;
    Some((face.id, if ask(fonts, face.id, varies) { wanted } else { face.weight }))
}

/// The nearest face of a family, whose name may be in any case, or generic as in CSS. A face's PostScript name works too.
pub fn face(fonts: &Database, family: &str, weight: Weight, style: Style) -> Option<ID> {
    let candidates = match &*family.to_lowercase() {
        "" | "sans" | "sans-serif" => &[BUILT_IN],
        "serif" => SERIFS,
        "mono" | "monospace" => MONOSPACED,
        "emoji" => EMOJI,
        "noto sans" => &["Noto Sans", BUILT_IN],
        _ => std::slice::from_ref(&family),
    };
    let letters = |name: &str| name.replace([' ', '-'], "").to_lowercase();
    match candidates.iter().find_map(|wanted| families(fonts).find(|known| known.eq_ignore_ascii_case(wanted))) {
        Some(family) => {
            fonts.query(&Query { families: &[Family::Name(family)], weight, stretch: Stretch::Normal, style })
        }
        None => fonts.faces().find(|face| letters(&face.post_script_name) == letters(family)).map(|face| face.id),
    }
}

pub fn families(fonts: &Database) -> impl Iterator<Item = &str> {
    fonts.faces().flat_map(|face| &face.families).map(|(name, _)| &**name)
}

/// A face that cannot be read says no.
fn ask(fonts: &Database, face: ID, question: impl FnOnce(FontRef) -> bool) -> bool {
    fonts.with_face_data(face, |data, index| FontRef::from_index(data, index).is_ok_and(question)).unwrap_or(false)
}

pub fn has_glyph(fonts: &Database, face: ID, letter: char) -> bool {
    ask(fonts, face, |font| font.charmap().map(letter).is_some())
}

pub fn missing_font(name: &str) -> Error {
    let (family, ..) = split_style(name);
    let warning =
        Error::new(format!("there is no font `{}`, so the built-in one is used", crate::text::printable(name)));
    match crate::text::nearest(family, &families(&ALL).collect::<Vec<_>>()) {
        Some(nearest) => warning.help(format!("did you mean `{nearest}`?")),
        None => warning.help("install it, or name its .ttf or .otf file"),
    }
}

pub fn missing_glyphs(letters: impl IntoIterator<Item = char>) -> Option<Error> {
    let letters = std::collections::BTreeSet::from_iter(letters);
    let named =
        |letter: &char| format!("{} (U+{:04X})", crate::text::printable(&letter.to_string()), u32::from(*letter));
    let names: Vec<String> = letters.iter().map(named).collect();
    let warning = Error::new(format!("no font has {}", crate::text::list(&names)));
    (!names.is_empty()).then(|| warning.help("install one that does, such as Noto, or name its file as `font`"))
}
