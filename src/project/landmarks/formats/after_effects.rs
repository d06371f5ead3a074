//! The keyframe text that After Effects copies and Mocha writes: a block of `Frame`, `X pixels` and `Y pixels` for each
//! property, under its path.

use super::{lines, number, position};
use crate::geometry::Point;
use crate::project::landmarks::convention::{Convention, Origin, Units};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::project::landmarks::gather::{Gathered, TimeUnit};
use crate::{Error, Result};
use std::ops::Range;

/// Two rates or shapes that are this near are one, rounded.
const SAME: f64 = 0.002;
const CORNERS: [&str; 4] = ["upper_left", "upper_right", "lower_left", "lower_right"];
/// The same in CC Power Pin.
const POWER_PIN_CORNERS: [&str; 4] = ["top_left", "top_right", "bottom_left", "bottom_right"];
/// What holds a position even if its block has no heading that says so.
const POSITIONS: [&str; 5] = ["Position", "Anchor Point", "Feature Center", "Attach Point", "Point"];

struct Property<'a> {
    path: Vec<&'a str>,
    /// `None` without a heading.
    is_in_pixels: Option<bool>,
    rows: Vec<(Vec<&'a str>, Range<usize>)>,
}

impl Property<'_> {
    fn leaf(&self) -> &str {
        let leaf = self.path.last().copied().unwrap_or("");
        leaf.rsplit_once(" #").map_or(leaf, |(name, _)| name)
    }

    /// Of those that say where one thing is, the highest is used. A tracker's sizes and offsets say nothing.
    fn rank(&self) -> Option<u8> {
        match (self.path[0], self.leaf()) {
            (_, leaf) if !self.is_in_pixels.unwrap_or(POSITIONS.contains(&leaf) || self.corner().is_some()) => None,
            // Mocha's export for stabilising has the track in the anchor point alone.
            (_, leaf) if self.is_the_layers() => Some(2 * u8::from(self.moves()) + u8::from(leaf != "Anchor Point")),
            ("Motion Trackers", "Feature Center") => Some(4),
            ("Motion Trackers", leaf) => (leaf == "Attach Point").then_some(5),
            _ => Some(5),
        }
    }

    /// Mocha writes no `Transform` before these.
    fn is_the_layers(&self) -> bool {
        self.path[0] == "Transform" || self.path.len() == 1
    }

    fn moves(&self) -> bool {
        self.rows.windows(2).any(|pair| pair[0].0.get(1..3) != pair[1].0.get(1..3))
    }

    /// Mocha writes the effect's internal names, and After Effects those that it shows.
    fn corner(&self) -> Option<&'static str> {
        let numbered = |prefix, first| self.leaf().strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(first);
        let shown = self.leaf().to_lowercase().replace(' ', "_");
        let named = [CORNERS, POWER_PIN_CORNERS].iter().find_map(|names| names.iter().position(|name| *name == shown));
        CORNERS.get(numbered("ADBE Corner Pin-", 1).or(numbered("CC Power Pin-", 2)).or(named)?).copied()
    }

    /// Only the corners of `first_pin` go by their plain names.
    fn name(&self, first_pin: Option<&str>) -> String {
        match (self.corner().filter(|_| self.path.get(1).copied() == first_pin), self.path[0]) {
            (Some(corner), _) => corner.to_owned(),
            _ if self.is_the_layers() => "position".to_owned(),
            (_, "Motion Trackers") => self.path[1..self.path.len() - 1].join(" "),
            _ => self.path[1..].join(" "),
        }
    }
}

pub fn read(text: &str, source: Annotated) -> Option<Result<Landmarks>> {
    let (title, _) = lines(text).next()?;
    // Text that was copied from a web page has no-break spaces.
    let title = title.replace('\u{a0}', " ");
    (title.contains("After Effects") && title.contains("Keyframe Data"))
        .then(|| parse(&text.replace('\u{a0}', " "), text, source))
}

fn cells(line: &str) -> Vec<&str> {
    line.split('\t').map(str::trim).collect()
}

/// The spans are those of `original`, which has the same lines.
fn properties<'a>(text: &'a str, original: &str) -> Vec<Property<'a>> {
    let mut all: Vec<Property> = Vec::new();
    for ((line, _), (_, span)) in lines(text).zip(lines(original)).skip(1) {
        let is_a_row = |first: &str| first.parse::<f64>().is_ok();
        match (&cells(line)[..], all.last_mut()) {
            (["", "Frame", columns @ ..] | ["Frame", columns @ ..], Some(property)) => {
                let is_named_so = matches!(columns, ["X pixels", "Y pixels", ..] | ["X", "Y", ..]);
                property.is_in_pixels = (!columns.is_empty()).then_some(is_named_so);
            }
            (["", row @ ..], Some(property)) => property.rows.push((row.to_vec(), span)),
            (row @ [first, ..], Some(property)) if is_a_row(first) => property.rows.push((row.to_vec(), span)),
            (["", ..], None) => {}
            (path, _) => all.push(Property { path: path.to_vec(), is_in_pixels: None, rows: Vec::new() }),
        }
    }
    all.retain(|property| !property.rows.is_empty());
    all
}

fn parse(text: &str, original: &str, source: Annotated) -> Result<Landmarks> {
    if !text.contains("End of Keyframe Data") {
        return Err(Error::new("this keyframe text is cut off").help("copy it again, down to `End of Keyframe Data`"));
    }
    let setting =
        |name| lines(text).find_map(|(line, _)| number(line.trim().strip_prefix(name)?)).filter(|value| *value > 0.0);
    let rate = setting("Units Per Second").unwrap_or(source.rate.per_second());
    let is_own_rate = (rate / source.rate.per_second() - 1.0).abs() < SAME;
    let seconds = |frame: f64| match is_own_rate && frame.fract() == 0.0 && frame >= 0.0 {
        true => TimeUnit::Frames.seconds(frame, source),
        false => TimeUnit::Seconds.seconds(frame / rate, source),
    };
    let mut properties = properties(text, original);
    let best = properties.iter().filter_map(Property::rank).max();
    properties.retain(|property| property.rank().is_some() && property.rank() == best);
    // It may have been tracked on a proxy. A layer's position is in its composition, whose size is not given.
    let stated = setting("Source Width")
        .zip(setting("Source Height"))
        .filter(|_| properties.iter().all(|property| property.path[0] != "Transform"));
    let scale = stated.map(|(width, height)| source.size.extent().component_div(&Point::new(width, height)));
    let scale = scale.filter(|scale| scale.x != 1.0 && (scale.x / scale.y - 1.0).abs() < 10.0 * SAME);

    let first_pin =
        properties.iter().find(|property| property.corner().is_some()).and_then(|pin| pin.path.get(1).copied());
    let mut gathered = Gathered::default();
    for property in &properties {
        let name = property.name(first_pin);
        for (row, span) in &property.rows {
            let [frame, x, y] = [0, 1, 2].map(|column| number(row.get(column).unwrap_or(&"")));
            let factor = scale.unwrap_or(Point::repeat(1.0));
            let at = position(x.map(|x| x * factor.x), y.map(|y| y * factor.y));
            let locate = |error: Error| error.at(Some(span.clone()));
            let time = frame.filter(|frame| !frame.is_nan()).map(seconds).transpose().map_err(locate)?;
            gathered.add(Some(&name), time, at.map_err(locate)?, span.clone())?;
        }
    }
    let mut landmarks = gathered.finish()?;
    landmarks.notes.extend(
        scale.map(|_| Error::new(format!("it was tracked at another size, and was scaled to {}", source.size))),
    );
    let convention = Convention { units: Some(Units::Pixels), origin: Some(Origin::Corner), y: None };
    Ok(Landmarks { convention, ..landmarks.labelled() })
}
