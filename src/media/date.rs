//! The day on which a picture was taken.

use super::source::{Kind, Media};
use std::path::Path;

/// Days are written `2024-05-17`.
pub enum Date {
    /// From its own data or its name.
    Known(String),
    /// The day on which its file was written, in UTC.
    Guessed(String),
}

impl Media {
    pub fn date(&self) -> Option<Date> {
        let written =
            || Some(humantime::format_rfc3339(self.path.metadata().ok()?.modified().ok()?.max(std::time::UNIX_EPOCH)));
        let known = match self.kind {
            Kind::Still => in_exif(&self.path),
            #[cfg(feature = "ffmpeg")]
            Kind::Video(_) => super::libav::creation_time(&self.path).and_then(|time| day_in(&time)),
            _ => None,
        };
        let known = known.or_else(|| in_name(&self.path.file_name()?.to_string_lossy()));
        known.map(Date::Known).or_else(|| day_in(&written()?.to_string()).map(Date::Guessed))
    }
}

fn in_exif(path: &Path) -> Option<String> {
    let mut file = std::io::BufReader::new(std::fs::File::open(path).ok()?);
    let read = exif::Reader::new().continue_on_error(true).read_from_container(&mut file);
    let data = read.or_else(|error| error.distill_partial_result(drop)).ok()?;
    [exif::Tag::DateTimeOriginal, exif::Tag::DateTimeDigitized, exif::Tag::DateTime].into_iter().find_map(|tag| {
        let exif::Value::Ascii(texts) = &data.get_field(tag, exif::In::PRIMARY)?.value else { return None };
        day_in(&String::from_utf8_lossy(texts.first()?))
    })
}

/// As cameras and phones write it: `IMG_20240517_1200.jpg` or `Photo 2024-05-17.png`.
fn in_name(name: &str) -> Option<String> {
    let starts_a_number = |at: &usize| !name[..*at].ends_with(|letter: char| letter.is_ascii_digit());
    name.char_indices().map(|(at, _)| at).filter(starts_a_number).find_map(|at| day_in(&name[at..]))
}

/// The day that a text starts with: year, month and day, with or without a mark between them.
fn day_in(mut text: &str) -> Option<String> {
    let mut part = |digits: usize, range: std::ops::RangeInclusive<u32>| {
        let (number, rest) =
            text.split_at_checked(digits).filter(|(number, _)| number.bytes().all(|byte| byte.is_ascii_digit()))?;
        text = rest.strip_prefix(['-', '_', '.', ':']).unwrap_or(rest);
        number.parse().ok().filter(|number| range.contains(number))
    };
    Some(format!("{}-{:02}-{:02}", part(4, 1826..=2099)?, part(2, 1..=12)?, part(2, 1..=31)?))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_has_a_day_only_where_its_digits_make_one() {
        for name in ["IMG_20240517_120301.jpg", "PXL_20240517120301.jpg", "Fotó 2024-05-17 at 9.png", "2024_05_17.jpg"]
        {
            assert_eq!(super::in_name(name).as_deref(), Some("2024-05-17"), "{name}");
        }
        for name in ["DSC_1234.jpg", "120240517.jpg", "2024-13-01.jpg", "0000:00:00", "é"] {
            assert_eq!(super::in_name(name), None, "{name}");
        }
    }
}
