//! The `[[clips]]` list: each clip's place in time, and its settings.

use super::node::{Node, Value};
use super::section::Settings;
use super::sources::{self, Probed};
use super::{Context, framing, morph, settings};
use crate::animation::{Time, Track, exact, first_time, is_in_beats, seconds};
use crate::error::phrase;
use crate::raster::composite::Mode;
use crate::scene::Between;
use crate::timeline::{Clip, ColorMatch, Fit, Pitch, TIMESTAMP_SLACK, Tracks};
use crate::{Error, Result, limits};
use std::collections::HashMap;

/// The `duration` of a clip that lasts until the others have ended.
pub const REST: &str = "rest";

pub fn entries<'a>(root: &Settings<'a>) -> Result<Vec<Settings<'a>>> {
    let toml = "each clip under its own [[clips]] header, with double brackets";
    let wanted = phrase![Syntax { toml, python: "a list with a dict for each clip" }];
    let items = root.optional("clips", |node| node.items(wanted, limits::CLIPS))?.unwrap_or_default();
    if items.is_empty() {
        let help = phrase![Syntax {
            toml: r#"add [[clips]] with `source = "NAME"`"#,
            python: r#"add "clips": [{"source": "NAME"}]"#
        }];
        return Err(root.node.error("the project has no clips").help(help));
    }
    items.iter().map(|item| Settings::of(item, settings::CLIP)).collect()
}

/// A clip's place in exact time. Frames are found from these, so rounding never adds up.
struct Slot<'a> {
    layer: i64,
    start: Time,
    end: Time,
    trim: Time,
    /// The clip before it on its layer.
    previous: Option<usize>,
    morph: Option<(Settings<'a>, Time)>,
    /// A still without a `duration` lasts as long as its morphs need.
    elastic: bool,
    /// It opens the film, so beats in its length count from the first one.
    opens: bool,
    /// If it lasts until the other clips have ended, the latest that it can end.
    latest_end: Option<Time>,
}

impl Slot<'_> {
    fn morph_end(&self) -> Time {
        self.start + self.morph.map_or(Time::ZERO, |(_, length)| length)
    }
}

pub fn read<'a>(
    entries: &[Settings<'a>],
    uses: &[usize],
    sources: &[Probed],
    context: &mut Context,
) -> Result<(Vec<Clip>, Vec<morph::Entry<'a>>)> {
    let mut slots: Vec<Slot> = Vec::new();
    let mut last_on_layer = HashMap::new();
    for (index, (entry, &source)) in entries.iter().zip(uses).enumerate() {
        let layer = entry.count("layer")?.unwrap_or_default();
        let slot = place(entry, layer, last_on_layer.insert(layer, index), &mut slots, &sources[source], context)?;
        slots.push(slot);
    }
    last_until_the_end(entries, &mut slots, context)?;
    let frame = |time| context.rate.nearest_frame(time);
    let morphs = slots.iter().enumerate().filter_map(|(index, slot)| {
        let (table, frames) = (slot.morph?.0, frame(slot.start)..frame(slot.morph_end()));
        Some(morph::Entry { table, clips: [slot.previous?, index], frames })
    });
    let morphs = morphs.collect();
    let clips = entries
        .iter()
        .zip(uses)
        .zip(&slots)
        .map(|((entry, source), slot)| clip(entry, (*source, sources), slot, context));
    let clips: Vec<Clip> = clips.collect::<Result<_>>()?;
    context.warnings.extend(fades_in_morphs(entries, &slots, &clips));
    Ok((clips, morphs))
}

pub fn is_rest(entry: &Settings) -> bool {
    entry.get("duration").is_some_and(|node| node.as_text().is_some_and(|text| text == REST))
}

/// Only the last clip of a layer can.
fn last_until_the_end(entries: &[Settings], slots: &mut [Slot], context: &mut Context) -> Result<()> {
    for followed in slots.iter().filter_map(|slot| slot.previous).collect::<Vec<_>>() {
        if let Some(node) = entries[followed].get("duration").filter(|_| is_rest(&entries[followed])) {
            let error = node.error("this clip lasts for the rest of the film, and another follows it on its layer");
            return Err(error.help("give it a `layer` of its own"));
        }
        slots[followed].latest_end = None;
    }
    let end = slots.iter().filter(|slot| slot.latest_end.is_none()).map(|slot| slot.end).max().unwrap_or_default();
    for (slot, entry) in slots.iter_mut().zip(entries) {
        if slot.latest_end.is_some() && slot.previous.is_some() && slot.start >= end {
            let warning = entry.node.error("this clip starts when the others have ended, so it lasts for one frame");
            context.warnings.push(warning.help("give it a `duration`, or a `layer` of its own"));
        }
        slot.end = slot.latest_end.map_or(slot.end, |latest| end.min(latest).max(slot.end));
    }
    Ok(())
}

fn fades_in_morphs(entries: &[Settings], slots: &[Slot], clips: &[Clip]) -> Vec<Error> {
    let morphs = slots.iter().enumerate().filter_map(|(to, slot)| Some((slot.morph.and(slot.previous)?, to)));
    let fades = morphs
        .flat_map(|(from, to)| [(from, "fade_out", clips[from].fades.fall), (to, "fade_in", clips[to].fades.rise)]);
    let warning = |(clip, key, length): (usize, &str, f64)| {
        let warning = entries[clip].get(key).filter(|_| length > 0.0)?.error("this fade makes a morph dip");
        Some(warning.help("leave it out, since the morph has its own dissolve"))
    };
    fades.filter_map(warning).collect()
}

/// The time before the first beat, if `length` counts beats.
fn lead_in(length: Option<&Node>, context: &Context) -> Time {
    let counts_beats = length.is_some_and(|node| node.as_text().is_some_and(is_in_beats));
    context.tempo.filter(|_| counts_beats).map_or(Time::ZERO, |tempo| tempo.first)
}

fn place<'a>(
    entry: &Settings<'a>,
    layer: i64,
    previous: Option<usize>,
    slots: &mut [Slot],
    source: &Probed,
    context: &mut Context,
) -> Result<Slot<'a>> {
    let clock = context.clock();
    let time = |key| entry.time(key, clock);
    let (given_start, trim) = (entry.time("start", clock.of_the_film())?, time("trim")?.unwrap_or_default());
    let opens = previous.is_none() && given_start.is_none();
    let lead = if opens { lead_in(entry.get("duration"), context) } else { Time::ZERO };
    let duration = if is_rest(entry) { None } else { time("duration")?.map(|duration| lead + duration) };
    let morph = entry.optional("morph", |node| morph::table_and_length(node, clock))?;
    let start = match (morph, previous.map(|index| &mut slots[index])) {
        (Some((table, length)), Some(before)) => overlap(&table, length, given_start, before, context)?,
        (Some((table, _)), None) => {
            let message = format!("the first clip of layer {layer} has nothing to morph from");
            return Err(table.node.error(message).help("put `morph` on the clip that comes second"));
        }
        (None, before) => given_start.or(before.map(|before| before.end)).unwrap_or_default(),
    };
    let shortest = morph.map_or(context.rate.time_of(1), |(_, length)| length);
    let left = source.media.timing.as_ref().map(|timing| timing.duration - trim);
    if let (Some(left), Some(node)) = (left.filter(|left| *left <= Time::ZERO), entry.get("trim")) {
        let message = format!("`trim` is past the end of the source, which lasts {:.2} s", seconds(left + trim));
        return Err(node.error(message).help("trim less"));
    }
    let runs_out = duration.is_none() && !(is_rest(entry) && entry.optional("loop", Node::boolean)? == Some(true));
    let playing = left.filter(|_| runs_out).map(|left| time_to_play(entry, left, context)).transpose()?;
    if playing == Some(None) && !is_rest(entry) {
        let fault = entry.get("speed").unwrap_or(entry.node);
        return Err(fault.error("this clip does not end within a day").help("give it a `duration`"));
    }
    let playing = playing.flatten();
    let elastic = duration.is_none() && left.is_none();
    // A title, a logo or a backdrop that is given no time is wanted all along.
    let is_rest = is_rest(entry) || (elastic && morph.is_none() && source.media.drawing().is_some());
    let latest_end = is_rest.then(|| playing.map_or(exact(limits::SECONDS), |playing| start + playing));
    let length = duration.unwrap_or(playing.filter(|_| !is_rest).map_or(shortest, |playing| playing.max(shortest)));
    let slot = Slot { layer, start, end: start + length, trim, previous, morph, elastic, opens, latest_end };
    let (fault, frame) = (entry.get("duration").unwrap_or(entry.node), |time| context.rate.nearest_frame(time));
    if frame(slot.end) < frame(slot.morph_end()) {
        return Err(fault.error("this clip is shorter than its morph").help("lengthen the clip or shorten the morph"));
    }
    if frame(slot.end) == frame(start) {
        return Err(fault.error("this clip's `duration` is less than a frame").help("give it at least \"1f\""));
    }
    if seconds(slot.end) > limits::SECONDS {
        let message = format!("this clip ends past the limit of {} seconds", limits::SECONDS);
        return Err(fault.error(message).help("split the film"));
    }
    Ok(slot)
}

/// When a clip that morphs out of `before` starts. `before` ends with the morph.
fn overlap(
    morph: &Settings,
    length: Time,
    start: Option<Time>,
    before: &mut Slot,
    context: &mut Context,
) -> Result<Time> {
    let lead = if before.opens { lead_in(morph.get("duration"), context) } else { Time::ZERO };
    let start = start.unwrap_or(if before.elastic { before.morph_end() + lead } else { before.end - length });
    let frame = |time| context.rate.nearest_frame(time);
    let fault = morph.get("duration").unwrap_or(morph.node);
    let (free, end) = (before.morph_end(), start + length);
    if frame(end) == frame(start) {
        return Err(fault.error("this morph's `duration` is less than a frame").help("give it at least \"1f\""));
    }
    let is_early = start + context.rate.time_of(1) / 2 < free || frame(start) < frame(free);
    if is_early || (!before.elastic && frame(end) > frame(before.end)) {
        let (start, end, free, last) = (seconds(start), seconds(end), seconds(free), seconds(before.end));
        let runs = format!("this morph runs from {start:.2} s to {end:.2} s");
        let message = format!("{runs}, but the clip before it is free only from {free:.2} s to {last:.2} s");
        return Err(fault.error(message).help("shorten the morph, or lengthen the clip before it"));
    }
    if !before.elastic && frame(end) < frame(before.end) {
        let warning = fault.error("the clip before this morph is cut short where the morph ends");
        context.warnings.push(warning.help("leave out `start`, or shorten that clip"));
    }
    before.end = end;
    Ok(start)
}

/// How long it takes to play `left` seconds of the source, if they are ever played.
fn time_to_play(entry: &Settings, left: Time, context: &Context) -> Result<Option<Time>> {
    let speed = entry.track("speed", context.clock()).map_err(|error| {
        let help = phrase!["give the clip a ", Setting("duration".into()), ", or key its speed in seconds"];
        entry.track("speed", context.clock().over(1)).err().unwrap_or_else(|| error.help(help))
    })?;
    if speed.integral(0.0, limits::SECONDS) < seconds(left) {
        return Ok(None);
    }
    if speed == Track::constant(1.0) {
        return Ok(Some(left));
    }
    Ok(Some(exact(first_time(|time| speed.integral(0.0, time) >= seconds(left)))))
}

fn clip(entry: &Settings, (source, sources): (usize, &[Probed]), slot: &Slot, context: &mut Context) -> Result<Clip> {
    let frames = context.rate.nearest_frame(slot.start)..context.rate.nearest_frame(slot.end);
    let (media, length) = (&sources[source].media, frames.end - frames.start);
    let clock = context.clock().over(length);
    let framing = framing::read(entry, media, clock, context)?;
    let color_match = entry.value("match_color", |node| color_match(node, sources))?;
    let color_match = color_match.filter(|_| media.has_picture() && !media.is_generated());

    let mut clip = Clip {
        source,
        period: None,
        pitch: entry.choice("pitch", Pitch::NAMES)?,
        tracks: entry.choice("tracks", Tracks::NAMES)?,
        layer: slot.layer,
        lasts_to_the_end: slot.latest_end.is_some(),
        repeats: None,
        trim: seconds(slot.trim),
        speed: entry.track("speed", clock)?,
        between: entry.choice("between", Between::NAMES)?,
        awaits_survey: framing.needs_subject() || framing.fit == Fit::Face || color_match.is_some(),
        framing,
        color_match,
        grade: None,
        magnification: 1.0,
        caption: None,
        fades: entry.fades(clock)?,
        opacity: entry.track("opacity", clock)?,
        volume: entry.track("volume", clock)?,
        mode: entry.choice("mode", Mode::NAMES)?,
        effects: Vec::new(),
        mask: None,
        transition: None,
        tracking: Default::default(),
        overlap: slot.morph.map(|_| frames.start..context.rate.nearest_frame(slot.morph_end())),
        morph: None,
        frames,
    };
    let length = media.timing.as_ref().map(|timing| seconds(timing.duration)).filter(|length| *length > 0.0);
    let last = clip.source_time_at(clip.frames.end, context.rate);
    let loops_by_itself = media.loops() && length.is_some_and(|length| last + TIMESTAMP_SLACK < length);
    if entry.optional("loop", Node::boolean)?.unwrap_or(loops_by_itself) {
        clip.period = length;
    }
    Ok(clip)
}

fn color_match(node: &Node, sources: &[Probed]) -> Result<Option<ColorMatch>> {
    match node.value {
        Value::Bool(is_on) => Ok(is_on.then_some(ColorMatch::Neighbours)),
        Value::Text(_) => match sources::find(sources, node)? {
            source if sources[source].media.has_picture() => Ok(Some(ColorMatch::Source(source))),
            _ => Err(node.error("a sound file has no colours to match").help("name a picture or a video")),
        },
        _ => Err(node.mismatch("true for its neighbours' colours, or the name of a source")),
    }
}
