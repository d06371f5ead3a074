//! Exact times and frame rates.

use crate::error::phrase;
use crate::{Error, Result, limits};
use num_rational::Ratio;
use std::fmt;

/// Seconds, as a fraction.
pub type Time = Ratio<i128>;

/// `value` to nine decimals, so that 0.1 is one tenth.
pub fn exact(value: f64) -> Time {
    Time::new((value * 1e9).round() as i128, 1_000_000_000)
}

/// Equal times give equal numbers, so a key on a frame is met exactly.
pub fn seconds(time: Time) -> f64 {
    *time.numer() as f64 / *time.denom() as f64
}

/// The earliest time at which something has happened that then stays so, or else the limit of a film's length.
pub fn first_time(has_happened: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, limits::SECONDS);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if has_happened(middle) { high = middle } else { low = middle }
    }
    high
}

/// Frames a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rate(Ratio<i128>);

impl Rate {
    pub const DEFAULT: Self = Self(Ratio::new_raw(30, 1));

    pub fn new(frames: i32, seconds: i32) -> Option<Self> {
        let usable = frames > 0 && seconds > 0;
        let rate = usable.then(|| Self(Ratio::new(frames.into(), seconds.into())))?;
        (0.001..=limits::RATE).contains(&rate.per_second()).then_some(rate)
    }

    /// Reads `25`, `12.5` or `30000/1001`.
    pub fn parse(text: &str) -> Result<Self> {
        let rate = match text.split_once('/') {
            Some((frames, seconds)) => Option::zip(frames.trim().parse().ok(), seconds.trim().parse().ok()),
            None => text.trim().parse::<f64>().ok().map(|rate| ((rate * 1e4).round() as i32, 10_000)),
        };
        rate.and_then(|(frames, seconds)| Self::new(frames, seconds)).ok_or_else(|| {
            Error::new(phrase![format!("`{text}` is not a usable "), Setting("fps".into())])
                .help(format!("give a number above 0 and up to the limit of {}, or \"30000/1001\"", limits::RATE))
        })
    }

    pub fn fraction(self) -> (i32, i32) {
        (*self.0.numer() as i32, *self.0.denom() as i32)
    }

    pub fn per_second(self) -> f64 {
        seconds(self.0)
    }

    pub fn time_of(self, frame: u64) -> Time {
        Time::from(i128::from(frame)) / self.0
    }

    pub fn seconds_of(self, frame: u64) -> f64 {
        seconds(self.time_of(frame))
    }

    pub fn nearest_frame(self, time: Time) -> u64 {
        (time * self.0).round().to_integer().max(0) as u64
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// The beat of a film's music.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tempo {
    pub beat: Time,
    /// When beat 0 falls in the film.
    pub first: Time,
}

impl Tempo {
    pub const ONE_A_SECOND: Self = Self { beat: Time::ONE, first: Time::ZERO };

    pub fn new(beats_a_minute: f64, first: Time) -> Self {
        Self { beat: Time::new(60_000, (beats_a_minute * 1000.0).round() as i128), first }
    }
}

pub fn is_in_beats(time: &str) -> bool {
    time.trim().ends_with('b')
}

/// What the units of a written time mean.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Clock {
    pub rate: Rate,
    /// The time of the owner's last frame, where fractions such as `"50%"` are allowed.
    pub span: Option<Time>,
    tempo: Option<Tempo>,
    /// Its times are moments of the film, so beats count from the first.
    is_the_films: bool,
}

impl Clock {
    /// For times that belong to nothing, such as durations.
    pub fn new(rate: Rate) -> Self {
        Self { rate, span: None, tempo: None, is_the_films: false }
    }

    /// The clock of an owner that is `frames` long.
    pub fn spanning(rate: Rate, frames: u64) -> Self {
        Self::new(rate).over(frames)
    }

    pub fn over(self, frames: u64) -> Self {
        self.ending_at(Some(self.rate.time_of(frames.saturating_sub(1))))
    }

    pub fn ending_at(self, span: Option<Time>) -> Self {
        Self { span, ..self }
    }

    pub fn with_tempo(self, tempo: Option<Tempo>) -> Self {
        Self { tempo, ..self }
    }

    pub fn of_the_film(self) -> Self {
        Self { is_the_films: true, ..self }
    }

    /// Reads `1.5`, `1.5s`, `500ms`, `2min`, `1:30`, `45f`, `4b` or `50%`.
    pub fn parse(self, text: &str) -> Result<Time> {
        let forms = "write seconds (1.5, \"500ms\", \"1:30\"), frames (\"45f\"), beats (\"4b\") or, in keys, a percentage of the span (\"50%\")";
        let trimmed = text.trim();
        if trimmed.ends_with('%') && self.span.is_none() {
            return Err(Error::new(format!("`{text}` is a percentage of nothing here")).help(forms));
        }
        let (frame, percent) = (self.rate.time_of(1), self.span.unwrap_or_default() / 100);
        let units = [("f", frame), ("%", percent), ("ms", Time::new(1, 1000)), ("min", 60.into()), ("s", Time::ONE)];
        let beats = ("b", self.tempo.map_or(Time::ZERO, |tempo| tempo.beat));
        let suffixed =
            units.into_iter().chain([beats]).find_map(|(suffix, unit)| Some((trimmed.strip_suffix(suffix)?, unit)));
        let (digits, unit) = suffixed.unwrap_or((trimmed, Time::ONE));
        let count = digits.trim().parse::<f64>().ok().or_else(|| clock_time(trimmed)).filter(|count| count.is_finite());
        let count = count.ok_or_else(|| Error::new(format!("`{text}` is not a time")).help(forms))?;
        if count.abs() > 1e9 || count.abs() * seconds(unit) > limits::SECONDS {
            return Err(Error::new(format!("the time `{text}` is past the limit of {} seconds", limits::SECONDS))
                .help("render the work as several shorter films"));
        }
        let origin = match self.tempo {
            _ if !is_in_beats(trimmed) => Time::ZERO,
            Some(tempo) if self.is_the_films => tempo.first,
            Some(_) => Time::ZERO,
            None => {
                let error = Error::new(format!("`{text}` counts beats, and the film has no tempo"));
                return Err(error.help(phrase![Set("output.bpm", "120"), ", or whatever the music has"]));
            }
        };
        Ok(origin + exact(count) * unit)
    }
}

/// The seconds of `M:SS` or `H:MM:SS`, whose last part may have decimals.
fn clock_time(text: &str) -> Option<f64> {
    let (larger, seconds) = text.rsplit_once(':')?;
    let seconds = seconds.parse::<f64>().ok().filter(|seconds| (0.0..60.0).contains(seconds))?;
    let minutes = match larger.split_once(':') {
        Some((hours, minutes)) => {
            60.0 * f64::from(hours.parse::<u32>().ok()?)
                + f64::from(minutes.parse::<u8>().ok().filter(|minutes| *minutes < 60)?)
        }
        None => larger.parse::<u32>().ok()?.into(),
    };
    Some(60.0 * minutes + seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_exact() {
        let rate = Rate::parse("30000/1001").unwrap();
        let clock = Clock::spanning(rate, 11);
        assert_eq!(clock.parse("30000f").unwrap(), Time::from(1001));
        assert_eq!(clock.parse("50%").unwrap(), rate.time_of(5));
        assert_eq!(clock.parse("0.1").unwrap() * 10, Time::from(1));
        for text in ["1:30", "1.5min", "90000ms", "0:01:30.0"] {
            assert_eq!(clock.parse(text).unwrap(), Time::from(90));
        }
        assert_eq!(rate.nearest_frame(Time::from(3600)), 107_892);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["0", "-1", "1/0", "nan", "1e9", ""] {
            assert!(Rate::parse(text).is_err(), "{text}");
        }
        for text in ["5%", "inf", "1e12", "f", "soon", "4b", "1:75", "1:2:3:4", "-1:30"] {
            assert!(Clock::new(Rate::DEFAULT).parse(text).is_err(), "{text}");
        }
    }
}
