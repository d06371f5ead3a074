//! Implements Warpline's `Host` trait on the OpenFX suites, for the length of one action.

use crate::describe::{self, OUTPUT, PROGRESS, TRANSITION};
use crate::ffi::{self, Failure};
use crate::handles::{Clip, Effect};
use crate::images::{Image, PixelMapping, area_of, region_of};
use crate::properties::Properties;
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, PoisonError};
use warpline::internal::host::{Host, Input, KeyedPlugin, ParameterKind, Point, Rect};

/// A coordinate this large stands for infinity.
const INFINITE: f64 = 1e9;
const FRAME_RATE: &CStr = c"OfxImageEffectPropFrameRate";
const DEFAULT_RATE: f64 = 24.0;

pub struct HostAdapter {
    plugin: &'static KeyedPlugin,
    effect: Effect,
    properties: Properties,
    pub time: f64,
    pub mapping: PixelMapping,
    /// What the host has multiplied its sizes and regions by.
    region_scale: [f64; 2],
    pub output_memory: Range<*mut u8>,
    /// Held here so that they are released on this thread, and before the action ends.
    images: RefCell<Vec<Arc<Image>>>,
    /// The first fatal failure in fetching an input image.
    pub failure: Cell<Option<Failure>>,
}

impl HostAdapter {
    pub fn new(plugin: &'static KeyedPlugin, effect: Effect, in_args: Option<Properties>) -> Result<Self, Failure> {
        let [time] = in_args.and_then(|in_args| in_args.numbers(c"OfxPropTime")).unwrap_or([0.0]);
        let scale = in_args.and_then(|in_args| in_args.positive(c"OfxImageEffectPropRenderScale")).unwrap_or([1.0; 2]);
        Ok(Self {
            plugin,
            effect,
            properties: effect.properties()?,
            time,
            mapping: if effect.suites.quirks.has_only_whole_frames {
                PixelMapping::WholeFrame
            } else {
                PixelMapping::Scaled(scale)
            },
            region_scale: if effect.suites.quirks.scales_regions { scale } else { [1.0; 2] },
            output_memory: Range::default(),
            images: RefCell::default(),
            failure: Cell::new(None),
        })
    }

    fn kind(&self, name: &str) -> Option<&ParameterKind> {
        self.plugin.parameters.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.kind)
    }

    fn unscaled(&self, region: [f64; 4]) -> [f64; 4] {
        [0, 1, 2, 3].map(|edge| region[edge] / self.region_scale[edge % 2])
    }

    fn of_project<const N: usize>(&self, name: &CStr) -> Option<[f64; N]> {
        self.properties.positive(name).or_else(|| self.effect.own_properties()?.positive(name))
    }

    fn stated_project(&self) -> Option<[f64; 4]> {
        let [left, bottom] = self.properties.numbers(c"OfxImageEffectPropProjectOffset").unwrap_or([0.0; 2]);
        let [width, height] = self.of_project(c"OfxImageEffectPropProjectSize")?;
        Some([left, bottom, left + width, bottom + height])
    }

    /// If the host states none, it is the input's frame.
    fn project(&self) -> [f64; 4] {
        let of_input =
            || self.clip(0)?.region(self.time).filter(|region| region.iter().all(|edge| edge.abs() < INFINITE));
        self.unscaled(self.stated_project().or_else(of_input).unwrap_or([0.0, 0.0, 1.0, 1.0]))
    }

    /// `None` unless it is connected.
    fn clip(&self, index: usize) -> Option<Clip> {
        let clip = self.effect.clip(describe::inputs(self.plugin).get(index)?).ok()?;
        (clip.properties.integer(c"OfxImageClipPropConnected") != Some(0)).then_some(clip)
    }

    fn clips(&self) -> impl Iterator<Item = usize> {
        0..describe::inputs(self.plugin).len()
    }

    /// An input's region of definition. Infinite edges are clamped to the project's.
    pub fn area_of_input(&self, index: usize, time: f64) -> Option<Rect> {
        let project = self.project();
        let region = self.clip(index)?.region(time).map_or(project, |region| self.unscaled(region));
        let area =
            area_of([0, 1, 2, 3].map(|edge| if region[edge].abs() < INFINITE { region[edge] } else { project[edge] }));
        let whole_frame = self.effect.suites.quirks.has_only_whole_frames.then(|| area_of(project));
        Some(area).filter(|area| area.extent().min() > 0.0).or(whole_frame)
    }

    /// An input's format. In a compositor the region of definition is only a bounding box, so it is taken for the format
    /// only if it starts at the origin, as a plate's does.
    fn format_of_input(&self, index: usize, time: f64) -> Option<Rect> {
        let (area, clip) = (self.area_of_input(index, time)?, self.clip(index)?.properties);
        let [aspect] = clip.positive(c"OfxImagePropPixelAspectRatio").unwrap_or([1.0]);
        let format = clip.integers(c"OfxImageClipPropFormat").map(|edges: [i32; 4]| edges.map(f64::from));
        let format = format.map(|[left, bottom, right, top]| area_of([left * aspect, bottom, right * aspect, top]));
        let is_whole = self.effect.suites.quirks.has_only_whole_frames || region_of(area)[..2] == [0.0; 2];
        let format = format.filter(|format| format.extent().min() > 0.0);
        Some(format.unwrap_or_else(|| if is_whole { area } else { area_of(self.project()) }))
    }

    /// Whether the user has typed a text or chosen a file.
    pub fn has_any_text(&self) -> bool {
        self.plugin.parameters.iter().any(|parameter| !self.text(&parameter.name, self.time).is_empty())
    }

    /// Resolve and Vegas take a default in normalised coordinates for one in pixels. This is the position that was
    /// meant, if the parameter still holds such a default.
    pub fn misread_default(&self, name: &str, time: f64) -> Option<Point> {
        let kind = self.kind(name).filter(|_| self.effect.suites.quirks.may_misread_defaults);
        let Some(ParameterKind::Position(fraction)) = kind else { return None };
        let (parameter, project) = (self.effect.parameter(name).ok()?, area_of(self.project()));
        // SAFETY: a position is defined as two doubles.
        let is_default = unsafe { parameter.doubles(time) }? == describe::normalised(*fraction);
        // The origin is a likely place to put a point on purpose, and such hosts' projects start there anyway.
        let is_misread = is_default && describe::normalised(*fraction) != [0.0; 2] && !parameter.has_keys();
        is_misread.then(|| project.low + fraction.component_mul(&project.extent()))
    }

    pub fn set_position(&self, name: &str, at: Point) {
        if let (Some(ParameterKind::Position(_)), Ok(parameter)) = (self.kind(name), self.effect.parameter(name)) {
            // SAFETY: a position is defined as two doubles.
            unsafe { parameter.set_doubles(self.time, [at.x, 0.0 - at.y]) };
        }
    }

    /// Puts a position where its default was meant to be, now and after a reset.
    pub fn fix_default(&self, name: &str) {
        // Then it is worked out for each frame.
        if self.effect.suites.quirks.scales_regions || self.stated_project().is_none() {
            return;
        }
        if let (Some(meant), Ok(parameter)) = (self.misread_default(name, self.time), self.effect.parameter(name)) {
            parameter.properties.set_numbers(c"OfxParamPropDefault", &[meant.x, 0.0 - meant.y]);
            self.set_position(name, meant);
        }
    }

    fn frame_range(&self, clip: Clip) -> Option<[f64; 2]> {
        let is_filter = self.properties.is(c"OfxImageEffectPropContext", "OfxImageEffectContextFilter");
        let on_timeline = || self.effect.timeline_bounds().filter(|_| is_filter);
        on_timeline().or_else(|| clip.properties.numbers(c"OfxImageEffectPropFrameRange"))
    }
}

impl Host for HostAdapter {
    fn numbers(&self, name: &str, time: f64) -> Point {
        let read = || {
            let parameter = self.effect.parameter(name).ok()?;
            // SAFETY: each is read as the kind that it was defined as.
            unsafe {
                match self.kind(name)? {
                    ParameterKind::Numbers { .. } => parameter.doubles(time).map(Point::from),
                    ParameterKind::Position(_) => self
                        .misread_default(name, time)
                        .or_else(|| parameter.doubles(time).map(|[x, y]| Point::new(x, -y))),
                    ParameterKind::Count { .. } | ParameterKind::Switch(_) | ParameterKind::Choice { .. } => {
                        parameter.integer(time).map(|value| Point::new(value.into(), 0.0))
                    }
                    ParameterKind::Text(_) | ParameterKind::File | ParameterKind::Button => None,
                }
            }
        };
        read().unwrap_or_default().map(|number| if number.is_finite() { number } else { 0.0 })
    }

    fn text(&self, name: &str, time: f64) -> String {
        static STRING_LOCK: Mutex<()> = Mutex::new(());
        let is_text = matches!(self.kind(name), Some(ParameterKind::Text(_) | ParameterKind::File));
        let needs_lock = self.effect.suites.quirks.needs_string_lock;
        let _guard = needs_lock.then(|| STRING_LOCK.lock().unwrap_or_else(PoisonError::into_inner));
        let parameter = self.effect.parameter(name).ok().filter(|_| is_text);
        // SAFETY: both kinds are defined as strings, and the lock is held unless the host keeps threads apart.
        parameter.and_then(|parameter| unsafe { parameter.text(time) }).unwrap_or_default()
    }

    fn area(&self, time: f64) -> Rect {
        let areas = self.clips().filter_map(|index| self.format_of_input(index, time));
        areas.reduce(Rect::joined).unwrap_or_else(|| area_of(self.project()))
    }

    fn input(&self, index: usize, time: f64) -> Option<Input> {
        let area = self.area_of_input(index, time)?;
        // The regions of interest were given for the present frame, and another may reach further.
        let region = (time != self.time && Some(area) != self.area_of_input(index, self.time)).then(|| region_of(area));
        let image = self.clip(index)?.image(time, region.as_ref()).and_then(Image::new);
        let is_fatal = |failure: &Failure| [ffi::OUT_OF_MEMORY, ffi::WRONG_IMAGE_FORMAT].contains(&failure.0);
        self.failure.set(self.failure.get().or(image.as_ref().err().copied().filter(is_fatal)));
        let image = Arc::new(image.ok()??);
        self.images.borrow_mut().push(image.clone());
        image.input(area, self.mapping, &self.output_memory)
    }

    fn has_temporal_access(&self) -> bool {
        self.effect.suites.quirks.has_temporal_clip_access
    }

    fn frames(&self) -> Option<RangeInclusive<f64>> {
        let ranges = self.clips().filter_map(|index| self.frame_range(self.clip(index)?));
        // A still may say that it has one frame, and show it at any time.
        let moving = ranges.filter(|[first, last]| first < last && first.abs().max(last.abs()) < INFINITE);
        moving.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]).map(|[first, last]| first.ceil()..=last.floor())
    }

    fn seconds(&self, time: f64) -> f64 {
        let output = self.effect.clip(OUTPUT).ok();
        let first = output
            .and_then(|clip| self.frame_range(clip))
            .map(|[first, _]| first)
            .filter(|first| first.abs() < INFINITE);
        let rate = output.and_then(|clip| clip.properties.positive(FRAME_RATE)).or_else(|| self.of_project(FRAME_RATE));
        let [rate] = rate.unwrap_or([DEFAULT_RATE]);
        (time - first.unwrap_or(0.0)) / rate
    }

    fn progress(&self, time: f64) -> f64 {
        if !describe::is_transition(self.properties) {
            return self.numbers(PROGRESS, time).x;
        }
        // SAFETY: it is defined as a double.
        let value = self.effect.parameter(TRANSITION).ok().and_then(|parameter| unsafe { parameter.doubles(time) });
        value.map(|[progress, _]| progress).filter(|progress| progress.is_finite()).unwrap_or(0.0)
    }

    fn wants_to_stop(&self) -> bool {
        self.failure.get().is_some() || self.effect.is_aborted()
    }
}
