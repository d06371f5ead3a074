//! Reads a table by its declaration, which gives each key's default, unit and range.

use super::node::{Node, Table};
use super::shorthand;
use super::values::{self, Shape, Tracks, Unit};
use crate::Result;
use crate::animation::{Clock, Time, Track, seconds};
use crate::geometry::Size;
use crate::parameter::{Kind, Parameter, Preset, Section};
use crate::timeline::Fades;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A table whose keys are all declared.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    table: Table<'a>,
    section: &'static Section,
}

impl<'a> std::ops::Deref for Settings<'a> {
    type Target = Table<'a>;

    fn deref(&self) -> &Table<'a> {
        &self.table
    }
}

impl Parameter {
    pub fn default_value(&self) -> Option<Rc<Node>> {
        thread_local! {
            /// A long film asks for each of them thousands of times.
            static PARSED: RefCell<FxHashMap<[&'static str; 2], Rc<Node>>> = RefCell::default();
        }
        let Preset::Value(text) = self.default else { return None };
        let parse = || shorthand::value(text).named(self.name).into();
        Some(PARSED.with_borrow_mut(|parsed| parsed.entry([self.name, text]).or_insert_with(parse).clone()))
    }

    /// What its numbers count, on a canvas.
    pub(super) fn unit(&self, canvas: Size) -> Unit {
        match self.kind {
            Kind::Angle | Kind::Axis => Unit::Degrees,
            Kind::Length | Kind::Lengths => Unit::Length(canvas.extent().min()),
            _ => Unit::Plain,
        }
    }
}

/// For numbers that are no lengths.
const NO_CANVAS: Size = Size::new(0, 0);

impl<'a> Settings<'a> {
    pub fn of(node: &'a Node, section: &'static Section) -> Result<Self> {
        Ok(Self { table: node.table(section.name, &section.keys())?, section })
    }

    /// `None` if the key is left out and has no value by default.
    fn given<T>(&self, key: &str, read: impl FnOnce(&Node, &Parameter) -> Result<T>) -> Result<Option<T>> {
        let setting = self.section.setting(key);
        match self.get(key) {
            Some(node) => read(node, setting).map(Some),
            None => setting.default_value().map(|default| read(&default, setting)).transpose(),
        }
    }

    /// Of a key that is required, or has a value by default.
    pub fn value<T>(&self, key: &str, read: impl FnOnce(&Node) -> Result<T>) -> Result<T> {
        self.given(key, |node, _| read(node))?.ok_or_else(|| self.missing(key))
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        self.value(key, |node| node.choice(choices))
    }

    pub fn time(&self, key: &str, clock: Clock) -> Result<Option<Time>> {
        self.given(key, |node, _| values::length_of_time(node, clock))
    }

    /// Only its lower end is held to its range, since it counts something.
    pub fn count(&self, key: &str) -> Result<Option<i64>> {
        self.given(key, |node, Parameter { range: (least, _), .. }| match node.integer()? {
            count if *least >= 0.0 && (count as f64) < *least => {
                Err(node.mismatch(format!("a whole number from {least}")))
            }
            count => Ok(count),
        })
    }

    pub fn length(&self, key: &str, canvas: Size) -> Result<Option<f64>> {
        self.given(key, |node, setting| values::number(node, setting.unit(canvas), setting.range))
    }

    pub fn number(&self, key: &str) -> Result<f64> {
        self.length(key, NO_CANVAS)?.ok_or_else(|| self.missing(key))
    }

    /// One for each number of a key that has a value by default.
    pub fn tracks(&self, key: &str, clock: Clock, shape: Shape) -> Result<Vec<Track>> {
        self.given(key, |node, setting| Tracks { clock, range: setting.range }.read(node, shape))?
            .ok_or_else(|| self.missing(key))
    }

    /// Its `fade_in` and `fade_out`.
    pub fn fades(&self, clock: Clock) -> Result<Fades> {
        let length = |key: &str| self.time(key, clock).map(|time| time.map_or(0.0, seconds));
        Ok(Fades { rise: length("fade_in")?, fall: length("fade_out")? })
    }

    pub fn track_if_given(&self, key: &str, clock: Clock) -> Result<Option<Track>> {
        self.given(key, |node, setting| {
            Ok(Tracks { clock, range: setting.range }.read(node, Shape::One(setting.unit(NO_CANVAS)))?.remove(0))
        })
    }

    pub fn track(&self, key: &str, clock: Clock) -> Result<Track> {
        self.track_if_given(key, clock)?.ok_or_else(|| self.missing(key))
    }
}
