//! When a picture was taken.

use super::source::{Kind, Media};
use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

/// Dates compare in order of time, and are shown as their day: `2024-05-17`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    /// The year, the month and the day.
    day: [u32; 3],
    /// The hour, the minute and the second, or zeros if only the day is known.
    time: [u32; 3],
    /// It is when the file was written, in UTC, since neither its data nor its name says more.
    pub is_guessed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Period {
    Day,
    /// From Monday to Sunday.
    Week,
    Month,
}

impl Period {
    pub const NAMES: &[(&str, Self)] = &[("day", Self::Day), ("week", Self::Week), ("month", Self::Month)];
}

impl Date {
    /// A number that the dates of one period share.
    pub fn period(self, period: Period) -> u32 {
        let [year, month, day] = self.day;
        // The Julian day number, which is a multiple of 7 on Mondays. It goes by years that start in March.
        let (years, months) = (year + 4800 - u32::from(month < 3), (month + 9) % 12);
        let days = day + (153 * months + 2) / 5 + 365 * years + years / 4 - years / 100 + years / 400 - 32_045;
        match period {
            Period::Day => days,
            Period::Week => days / 7,
            Period::Month => 12 * year + month,
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.day;
        write!(out, "{year}-{month:02}-{day:02}")
    }
}

impl Media {
    pub fn date(&self) -> Option<Date> {
        let written =
            || Some(humantime::format_rfc3339(self.path.metadata().ok()?.modified().ok()?.max(std::time::UNIX_EPOCH)));
        let known = match self.kind {
            Kind::Still => in_exif(&self.path),
            #[cfg(feature = "ffmpeg")]
            Kind::Video(_) => super::libav::creation_time(&self.path).and_then(|time| date_in(&time)),
            _ => None,
        };
        let known = known.or_else(|| in_name(&self.path.file_name()?.to_string_lossy()));
        known.or_else(|| Some(Date { is_guessed: true, ..date_in(&written()?.to_string())? }))
    }
}

fn in_exif(path: &Path) -> Option<Date> {
    let mut file = std::io::BufReader::new(std::fs::File::open(path).ok()?);
    let read = exif::Reader::new().continue_on_error(true).read_from_container(&mut file);
    let data = read.or_else(|error| error.distill_partial_result(drop)).ok()?;
    [exif::Tag::DateTimeOriginal, exif::Tag::DateTimeDigitized, exif::Tag::DateTime].into_iter().find_map(|tag| {
        let exif::Value::Ascii(texts) = &data.get_field(tag, exif::In::PRIMARY)?.value else { return None };
        date_in(&String::from_utf8_lossy(texts.first()?))
    })
}

/// As cameras and phones write it: `IMG_20240517_120301.jpg` or `Photo 2024-05-17.png`.
fn in_name(name: &str) -> Option<Date> {
    let starts_a_number = |at: &usize| !name[..*at].ends_with(|letter: char| letter.is_ascii_digit());
    name.char_indices().map(|(at, _)| at).filter(starts_a_number).find_map(|at| date_in(&name[at..]))
}

/// Takes a number of so many digits off the start of a text, and any mark after it.
fn take(text: &mut &str, digits: usize, range: RangeInclusive<u32>) -> Option<u32> {
    let (number, rest) =
        text.split_at_checked(digits).filter(|(number, _)| number.bytes().all(|byte| byte.is_ascii_digit()))?;
    *text = rest.strip_prefix(" at ").or(rest.strip_prefix(['-', '_', '.', ':', ' ', 'T'])).unwrap_or(rest);
    number.parse().ok().filter(|number| range.contains(number))
}

/// The date that a text starts with: year, month and day, and perhaps the time.
fn date_in(mut text: &str) -> Option<Date> {
    let text = &mut text;
    let day = [take(text, 4, 1826..=2099)?, take(text, 2, 1..=12)?, take(text, 2, 1..=31)?];
    let mut time = || Some([take(text, 2, 0..=23)?, take(text, 2, 0..=59)?, take(text, 2, 0..=60).unwrap_or(0)]);
    Some(Date { day, time: time().unwrap_or_default(), is_guessed: false })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weeks_start_on_monday_and_times_settle_the_order() {
        let date = |name: &str| in_name(name).unwrap();
        // The last day of 2023 was a Sunday, and 2024 was a leap year.
        let weeks = ["20231225", "20231231", "20240101", "20240226", "20240303", "20240304"];
        let first = date(weeks[0]).period(Period::Week);
        assert_eq!(weeks.map(|day| date(day).period(Period::Week) - first), [0, 0, 1, 9, 9, 10]);
        assert!(date("b 2024-05-17 at 09.30.00") < date("a_20240517_120301"));
    }

    #[test]
    fn a_name_has_a_day_only_where_its_digits_make_one() {
        for name in ["IMG_20240517_120301.jpg", "PXL_20240517120301.jpg", "Fotó 2024-05-17 at 9.png", "2024_05_17.jpg"]
        {
            assert_eq!(in_name(name).map(|date| date.to_string()).as_deref(), Some("2024-05-17"), "{name}");
        }
        for name in ["DSC_1234.jpg", "120240517.jpg", "2024-13-01.jpg", "0000:00:00", "é"] {
            assert_eq!(in_name(name), None, "{name}");
        }
    }
}
