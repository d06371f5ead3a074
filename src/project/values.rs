//! Numbers with units, times, and keyframes.

use super::node::{Node, Value};
use super::settings::KEY;
use crate::animation::{Clock, Ease, Key, Time, Track, seconds};
use crate::geometry::Size;
use crate::{Result, limits};

const PIXELS: &str = "a number of pixels without quotes, or a percentage such as \"50%\"";

/// What `"50%"` is a fraction of.
#[derive(Clone, Copy)]
pub enum Unit {
    Plain,
    /// Of a whole turn.
    Degrees,
    Length(f64),
    /// Across this many pixels, from one outer edge to the other.
    Coordinate(f64),
}

/// How the numbers of one value are arranged.
#[derive(Clone, Copy)]
pub enum Shape {
    One(Unit),
    /// Two numbers, or one that stands for both.
    OneOrTwo(Unit),
    /// Two numbers, or the first with 0 for the second.
    FirstOrTwo,
    Position(Size),
    /// Lengths across and down.
    Shift(Size),
    /// Lengths from the left, top, right and bottom, or one for all.
    Sides(Size),
    /// This many positions, or any number.
    Positions(Size, Option<usize>),
    Matrix,
}

impl Shape {
    pub const NUMBER: Self = Self::One(Unit::Plain);
}

/// Reads values, keyed or not, on one owner's clock.
#[derive(Clone, Copy)]
pub struct Tracks {
    pub clock: Clock,
    pub range: (f64, f64),
}

pub fn number(node: &Node, unit: Unit, (least, most): (f64, f64)) -> Result<f64> {
    let before = |suffix: &str| node.as_text()?.trim().strip_suffix(suffix)?.trim().parse::<f64>().ok();
    let fraction = before("%").map(|fraction| fraction / 100.0);
    let degrees = || before("deg").or(before("°")).or(before("rad").map(f64::to_degrees));
    let turns = || fraction.or(before("turn")).map(|turns| 360.0 * turns);
    let (written, wanted) = match unit {
        Unit::Plain => (fraction, "a number, with no unit and no quotes"),
        Unit::Degrees => (degrees().or_else(turns), "a number of degrees, such as 90"),
        Unit::Length(whole) => (before("px").or(fraction.map(|fraction| fraction * whole)), PIXELS),
        Unit::Coordinate(whole) => (before("px").or(fraction.map(|fraction| fraction * whole - 0.5)), PIXELS),
    };
    let value = match node.value {
        Value::Number(value) => value,
        _ => written.ok_or_else(|| node.mismatch(wanted))?,
    };
    if (least..=most).contains(&value) {
        return Ok(value);
    }
    Err(node.refusal(value).help(format!("use a number from {least} to the limit of {most}")))
}

pub fn time(node: &Node, clock: Clock) -> Result<Time> {
    let text = node.as_written("seconds (1.5) or frames (\"45f\")")?;
    clock.parse(&text).map_err(|error| error.about(format_args!("`{}`", node.key)).at(node.span.clone()))
}

/// A time that is not negative.
pub fn length_of_time(node: &Node, clock: Clock) -> Result<Time> {
    let time = time(node, clock)?;
    if time < Time::ZERO {
        return Err(node.refusal("negative").help("use 0 or more"));
    }
    Ok(time)
}

pub fn ease(node: &Node) -> Result<Ease> {
    let Value::List(items) = &node.value else { return node.choice(Ease::NAMES) };
    let [x1, y1, x2, y2] = &items[..] else { return Err(node.mismatch("four numbers, [x1, y1, x2, y2]")) };
    let x = |node| number(node, Unit::Plain, (0.0, 1.0));
    let y = |node| number(node, Unit::Plain, (-100.0, 100.0));
    Ok(Ease::Bezier([x(x1)?, y(y1)?, x(x2)?, y(y2)?]))
}

pub fn is_keyed(node: &Node) -> bool {
    matches!(&node.value, Value::List(items) if items.first().is_some_and(|item| matches!(item.value, Value::Table(_))))
}

impl Tracks {
    pub fn new(clock: Clock) -> Self {
        Self { clock, range: (-limits::MAGNITUDE, limits::MAGNITUDE) }
    }

    /// A track for each number of the value. Keys may stand for the whole of it or for any part.
    pub fn read(self, node: &Node, shape: Shape) -> Result<Vec<Track>> {
        if is_keyed(node) {
            return self.keyed(node, shape);
        }
        let pair = |units: [Unit; 2], wanted: &str| match &node.value {
            Value::List(items) if items.len() == 2 => {
                Ok([self.read(&items[0], Shape::One(units[0]))?, self.read(&items[1], Shape::One(units[1]))?].concat())
            }
            _ => Err(node.mismatch(wanted)),
        };
        let constant = |unit: Unit| number(node, unit, self.range).map(Track::constant);
        let axes = |size: Size| [size.width, size.height].map(|length| Unit::Coordinate(length as f64));
        let lengths = |size: Size| [size.width, size.height].map(|length| Unit::Length(length as f64));
        match (shape, &node.value) {
            (Shape::Shift(size), _) => pair(lengths(size), "a move to the right and down, [x, y]"),
            (Shape::Sides(size), Value::List(items)) if items.len() == 4 => {
                let side = |(item, unit)| self.read(item, Shape::One(unit));
                Ok(items.iter().zip(lengths(size).into_iter().cycle()).map(side).collect::<Result<Vec<_>>>()?.concat())
            }
            (Shape::Sides(_), Value::List(_)) => {
                Err(node.mismatch("[left, top, right, bottom], or one length for all"))
            }
            (Shape::Sides(size), _) => lengths(size).into_iter().cycle().take(4).map(constant).collect(),
            (Shape::One(unit), _) => Ok(vec![constant(unit)?]),
            (Shape::OneOrTwo(unit), Value::List(_)) => pair([unit; 2], "two numbers, [x, y], or one for both"),
            (Shape::OneOrTwo(unit), _) => Ok(vec![constant(unit)?; 2]),
            (Shape::FirstOrTwo, Value::List(_)) => pair([Unit::Plain; 2], "one number or two"),
            (Shape::FirstOrTwo, _) => Ok(vec![constant(Unit::Plain)?, Track::constant(0.0)]),
            (Shape::Positions(size, count), _) => {
                let how_many = count.map_or(String::new(), |count| format!("{count} "));
                self.rows(node, &axes(size), count, &format!("a list of {how_many}positions, [[x, y], ...]"))
            }
            (Shape::Matrix, _) => self.rows(node, &[Unit::Plain; 3], Some(3), "three rows of three numbers"),
            (Shape::Position(size), _) => pair(axes(size), "a position, [x, y]"),
        }
    }

    /// A list of rows of numbers, or all their numbers in one list.
    fn rows(self, node: &Node, units: &[Unit], count: Option<usize>, wanted: &str) -> Result<Vec<Track>> {
        let mut tracks = Vec::new();
        for item in node.items(wanted, limits::POINTS)? {
            match (&item.value, units) {
                (Value::List(_), &[Unit::Coordinate(width), Unit::Coordinate(height)]) => {
                    tracks.extend(self.read(item, Shape::Position(Size::new(width as usize, height as usize)))?);
                }
                (Value::List(numbers), _) if !is_keyed(item) => {
                    for number in numbers {
                        tracks.extend(self.read(number, Shape::NUMBER)?);
                    }
                }
                _ => tracks.extend(self.read(item, Shape::One(units[tracks.len() % units.len()]))?),
            }
        }
        let rows = count.unwrap_or((tracks.len() / units.len()).max(1));
        if tracks.len() == rows * units.len() { Ok(tracks) } else { Err(node.mismatch(wanted)) }
    }

    fn keyed(self, node: &Node, shape: Shape) -> Result<Vec<Track>> {
        let mut tracks: Vec<Vec<Key>> = Vec::new();
        let (mut previous, known) = (None, KEY.keys());
        for item in node.items("a list of keys", limits::KEYS)? {
            let key = item.table(KEY.name, &known)?;
            let (at_node, value_node) = (key.required("at")?, key.required("value")?.clone().named(node.key.clone()));
            let at = time(at_node, self.clock)?;
            // All the fractions of a one-frame span fall together.
            if previous.replace(at).is_some_and(|previous| at < previous) && self.clock.span != Some(Time::ZERO) {
                let (name, at) = (&node.key, seconds(at));
                let message = format!("this key of `{name}`, at {at:.3} s, comes before the one ahead of it");
                return Err(at_node.error(message).help("list keys in order of time"));
            }
            let values = self.read(&value_node, shape)?;
            if is_keyed(&value_node) || !values.iter().all(Track::is_constant) {
                return Err(value_node.error("a key's value cannot have keys of its own").help("write plain numbers"));
            }
            if tracks.is_empty() {
                tracks = vec![Vec::new(); values.len()];
            } else if tracks.len() != values.len() {
                let fault = value_node.error("this key has more or fewer numbers than the first");
                return Err(fault.help("give each as many"));
            }
            let ease = key.optional("ease", ease)?.unwrap_or(Ease::Linear);
            for (keys, value) in tracks.iter_mut().zip(values) {
                let at = keys.last().map_or(seconds(at), |last| last.at.max(seconds(at)));
                keys.push(Key { at, value: value.at(0.0), ease });
            }
        }
        Ok(tracks.into_iter().map(Track::new).collect())
    }
}

/// Straight RGBA in 0..1 from `"#rgb"`, `"#rrggbb"`, `"#rrggbbaa"` or a name of CSS.
pub fn color(node: &Node) -> Result<[f32; 4]> {
    let wanted = "a colour such as \"#20c828\", \"red\" or \"transparent\"";
    let text = node.text().map_err(|_| node.mismatch(wanted))?.to_lowercase();
    // `green` is a green screen's, where CSS has a darker one.
    let text = if text == "green" { "lime" } else { &text };
    if let Some(named) = text.parse::<svgtypes::Color>().ok().filter(|_| text.chars().all(char::is_alphabetic)) {
        return Ok([named.red, named.green, named.blue, named.alpha].map(|level| f32::from(level) / 255.0));
    }
    let digits = text.strip_prefix('#').unwrap_or("");
    let digits: Option<Vec<u32>> = digits.chars().map(|digit| digit.to_digit(16)).collect();
    let levels: Vec<u32> = match digits {
        Some(digits) if digits.len() == 3 => digits.iter().map(|digit| digit * 17).collect(),
        Some(digits) if matches!(digits.len(), 6 | 8) => digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect(),
        _ => return Err(node.mismatch(wanted)),
    };
    Ok(std::array::from_fn(|channel| levels.get(channel).map_or(1.0, |level| *level as f32 / 255.0)))
}
