//! The `[sources.NAME]` tables.

use super::found_file::{Finder, FoundFile, entries};
use super::landmarks::{Convention, Landmarks, Origin, Reading, Units, Vertical};
use super::node::{Node, Value};
use super::section::Settings;
use super::values::{self, Shape, Tracks, Unit};
use super::{Context, generated, landmarks, matched, settings, surfaces};
use crate::animation::{Clock, Rate, exact};
use crate::error::{Term, phrase};
use crate::geometry::Size;
use crate::media::Media;
use crate::media::tags::{FieldOrder, Matrix, Range, Tags};
use crate::raster::ColorKey;
use crate::scene::Matte;
use crate::timeline::{Clip, Landmark, Source, SourceKind};
use crate::{Error, Result, limits, text};
use std::collections::HashMap;
use std::path::Path;

/// A source whose file has been looked at. Its points wait until the film's rate is known.
pub struct Probed<'a> {
    pub table: Settings<'a>,
    /// For text or a colour it is empty until the canvas is known.
    pub media: Media,
    pub is_generated: bool,
    mattes: Vec<Matte>,
}

impl Probed<'_> {
    /// Which of its faces to use, from the left.
    pub fn face(&self) -> Result<Option<usize>> {
        Ok(self.table.count("face")?.map(|face| face as usize))
    }

    fn reading(&self) -> Result<Reading> {
        let table = &self.table;
        let convention = Convention {
            units: table.optional("points_units", |node| node.choice(Units::NAMES))?,
            origin: table.optional("points_origin", |node| node.choice(Origin::NAMES))?,
            y: table.optional("points_y", |node| node.choice(Vertical::NAMES))?,
        };
        let about_a_file = settings::source_keys("landmarks").find_map(|key| table.get(key));
        if let Some(node) = about_a_file.filter(|_| self.points_file().is_none()) {
            let error = node.error(format!("`{}` is about a landmark file, and `points` names none", node.key));
            return Err(error.help("leave it out: points in a project are pixels, or percentages such as \"50%\""));
        }
        let side = table.optional("points_side", |node| node.choice(Reading::SIDES))?;
        Ok(Reading { face: self.face()?, side, convention })
    }

    /// The landmark file that its points come from.
    pub fn points_file(&self) -> Option<&Path> {
        self.table.get("points")?.path().ok()
    }
}

/// `rate` is that of any sequence that does not give its own.
pub fn probe<'a>(root: &Settings<'a>, rate: Rate, context: &mut Context) -> Result<Vec<Probed<'a>>> {
    let entries = root.optional("sources", |node| node.within(node.entries()?, limits::CLIPS))?.unwrap_or_default();
    let tables = entries.iter().map(|entry| Settings::of(entry, settings::SOURCE)).collect::<Result<Vec<_>>>()?;
    let probe = |table| {
        let is_generated = generated::is_generated(&table)?;
        let awaited = || (Media::stand_in(Path::new(&*table.node.key), Size::new(0, 0)), Vec::new());
        let (media, mattes) = if is_generated { awaited() } else { media(&table, rate, context)? };
        let probed = Probed { table, media, is_generated, mattes };
        probed.face().map(|_| probed)
    };
    tables.into_iter().map(probe).collect()
}

fn media(table: &Settings, film_rate: Rate, context: &mut Context) -> Result<(Media, Vec<Matte>)> {
    let rate = table.optional("fps", super::output::rate)?;
    let mut probe = |node: &Node, probe: fn(&Path) -> Result<Media>| {
        let path = context.input(node)?;
        let stand_in = |error| context.stand_in.map(|size| Media::stand_in(&path, size)).ok_or(error);
        let media = context.memo.media(&path, &node.key, || probe(&path)).or_else(stand_in);
        let mut media = media.map_err(|error| error.at(node.span.clone()))?;
        context.inputs.extend(media.files());
        context.warnings.extend(media.warnings.iter().map(|warning| warning.clone().at(node.span.clone())));
        let is_sequence = media.set_sequence_rate(rate.unwrap_or(film_rate));
        Ok((media, is_sequence))
    };
    let key = table.optional("key", color_key)?;
    let matte = table.optional("matte", |node| probe(node, Media::probe_picture))?;
    let finds_subject = table.value("cutout", Node::boolean)?;
    let mattes = [finds_subject.then_some(Matte::Subject), key.map(Matte::Key), matte.as_ref().map(|_| Matte::Picture)];
    let mattes: Vec<Matte> = mattes.into_iter().flatten().collect();
    let (mut source, is_sequence) =
        probe(table.required("path")?, if mattes.is_empty() { Media::probe } else { Media::probe_picture })?;
    let takes_rate = is_sequence || context.stand_in.is_some() || matte.as_ref().is_some_and(|matte| matte.1);
    if let Some(node) = table.get("fps").filter(|_| !takes_rate) {
        let help = phrase!["set the clip's `speed`, or `fps` in ", Syntax { toml: "[output]", python: "`output`" }];
        return Err(node.error("only a numbered sequence takes `fps`").help(help));
    }
    let takes_tags = source.set_tags(tags(table)?) || context.stand_in.is_some();
    if let Some(node) = settings::source_keys("video").find_map(|key| table.get(key)).filter(|_| !takes_tags) {
        return Err(node.error(format!("only a video takes `{}`", node.key)).help("leave it out"));
    }
    Ok((source.with_matte(matte.map(|(matte, _)| matte)), mattes))
}

fn tags(table: &Settings) -> Result<Tags> {
    let (matrix, range) = (table.choice("matrix", Matrix::NAMES)?, table.choice("range", Range::NAMES)?);
    Ok(Tags { matrix, range, field_order: table.choice("field_order", FieldOrder::NAMES)? })
}

fn color_key(node: &Node) -> Result<ColorKey> {
    let table = Settings::of(node, settings::COLOR_KEY)?;
    let [red, green, blue, _] = table.value("color", values::color)?;
    let (tolerance, softness) = (table.number("tolerance")? as f32, table.number("softness")? as f32);
    Ok(ColorKey { color: [red, green, blue], tolerance, softness })
}

pub fn find(sources: &[Probed], name: &Node) -> Result<usize> {
    let (wanted, names) = (name.text()?, || sources.iter().map(|source| &*source.table.node.key));
    names().position(|name| name == wanted).ok_or_else(|| {
        let error = name.error(format!("there is no source named `{wanted}`"));
        let [before, after] = [("add a [sources.", "add `"), ("] table with a `path`", "` to `sources`")]
            .map(|(toml, python)| Term::Syntax { toml, python });
        error.help(phrase![before, wanted, after]).suggest(wanted, names())
    })
}

pub fn resolve(sources: &[Probed], clips: &[Clip], found: &FoundFile, context: &mut Context) -> Result<Vec<Source>> {
    let resolve = |(index, probed): (usize, &Probed)| {
        let Probed { table, media, mattes, .. } = probed;
        let frame_times = media.timing.as_ref().map(|timing| timing.frame_times.clone()).unwrap_or_default();
        // A still has no length of its own, so it takes that of its first clip.
        let clip_length =
            clips.iter().find(|clip| clip.source == index).map_or(1, |clip| clip.frames.end - clip.frames.start);
        let mut clock = context.clock().over(clip_length);
        clock.span = frame_times.last().map(|last| exact(*last)).or(clock.span);
        let reading = probed.reading()?;
        let given = table.optional("points", |node| points(node, media, reading, clock, context))?;
        let Landmarks { mut points, lines, absent, is_labelled, mut notes, .. } = given.unwrap_or_default();
        let (name, beside) = (table.node.key.to_string(), found.source(&table.node.key));
        Finder::ALL.iter().try_for_each(|finder| table.optional(finder.signature_key(), Node::text).map(drop))?;
        // Matching that wrote beside the project wrote none of the project's own points.
        let record =
            table.optional("matched", Node::text)?.or(beside.get(Finder::Matching.signature_key()).map(|_| ""));
        matched::mark_untouched(&mut points, record);
        if let strays @ [_, ..] = &found.add_to(&name, &mut points)[..] {
            let note = format!("ignoring the tracks of points that `{name}` no longer has: {}", text::list(strays));
            notes.push(Error::new(note).help("give the points their names back, or track again"));
        }
        let span = table.get("points").and_then(|node| node.span.clone().or(node.key_span.clone()));
        context.warnings.extend(notes.into_iter().map(|note| note.at(span.clone())));
        let mut curves: Vec<_> =
            lines.into_iter().enumerate().map(|(index, line)| (format!("line {index}"), line)).collect();
        curves.retain(|(_, line)| line.len() >= 2);
        for node in table.optional("curves", |node| node.within(node.entries()?, limits::POINTS))?.unwrap_or_default() {
            curves.push((node.key.to_string(), curve(node, &points)?));
        }
        let lost = lost(table, &beside["lost"])?;
        let lead = media.timing.as_ref().map_or(0.0, |timing| timing.lead);
        let kind = match media.drawing() {
            _ if probed.is_generated => SourceKind::Generated,
            Some(_) => SourceKind::Svg,
            None => SourceKind::Recorded,
        };
        Ok(Source {
            name,
            kind,
            size: media.size,
            has_alpha: media.format.has_alpha(),
            face: probed.face()?,
            frame_times,
            lead,
            mattes: mattes.clone(),
            points,
            absent,
            is_labelled,
            lost,
            curves,
            surfaces: table.optional("surfaces", |node| surfaces::read(node, media, clock))?.unwrap_or_default(),
        })
    };
    sources.iter().enumerate().map(resolve).collect()
}

fn lost(table: &Settings, beside: &serde_json::Value) -> Result<HashMap<String, Vec<std::ops::Range<f64>>>> {
    let wanted = "stretches of seconds, as in [[1.2, 1.8]]";
    let second = |node| values::number(node, Unit::Plain, (0.0, limits::MAGNITUDE));
    let span = |item| match Node::items(item, wanted, limits::KEYS)? {
        [start, end] => Ok(second(start)?..second(end)?),
        _ => Err(item.mismatch(wanted)),
    };
    let own = table.optional("lost", Node::entries)?.unwrap_or_default().iter();
    let own = own.map(|point| {
        Ok((point.key.to_string(), point.items(wanted, limits::KEYS)?.iter().map(span).collect::<Result<_>>()?))
    });
    let beside = entries(beside)
        .filter_map(|(point, spans)| Some(Ok((point.clone(), serde_json::from_value(spans.clone()).ok()?))));
    beside.chain(own).collect()
}

fn curve(node: &Node, points: &[Landmark]) -> Result<Vec<usize>> {
    let (wanted, names) = ("the names of two or more points", || points.iter().map(|point| &*point.name));
    let index = |item: &Node| {
        let name = item.as_written(wanted)?;
        let unknown = || item.error(format!("the source has no point `{name}`")).suggest(&name, names());
        names().position(|other| other == name).ok_or_else(unknown)
    };
    let items = node.items(wanted, limits::POINTS)?;
    if items.len() < 2 { Err(node.mismatch(wanted)) } else { items.iter().map(index).collect() }
}

fn points(node: &Node, media: &Media, reading: Reading, clock: Clock, context: &mut Context) -> Result<Landmarks> {
    let landmark = |entry: &Node| {
        let tracks = Tracks::new(clock).read(entry, Shape::Position(media.size))?;
        Ok(Landmark::new(&*entry.key, [tracks[0].clone(), tracks[1].clone()]))
    };
    match &node.value {
        Value::Table(entries) => {
            let mut found = Landmarks::default();
            found.points = node.within(entries, limits::POINTS)?.iter().map(landmark).collect::<Result<_>>()?;
            found.notes.extend(landmarks::doubt(&found.points, media));
            Ok(found)
        }
        Value::Text(_) | Value::Path(_) => {
            landmarks::read(&context.input(node)?, media, reading).map_err(|error| error.at(node.span.clone()))
        }
        _ => Err(node.mismatch(phrase![
            "named points, as in ",
            Syntax { toml: "`points.nose = [530, 450]`", python: r#"{"nose": (530, 450)}"# },
            ", or the path of a landmark file"
        ])),
    }
}
