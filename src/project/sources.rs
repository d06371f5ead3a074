//! The `[sources.NAME]` tables.

use super::annotations::Annotations;
use super::found_file::FoundFile;
use super::landmarks::{Convention, Origin, Reading, Units, Vertical};
use super::node::Node;
use super::section::Settings;
use super::{Context, generated, settings, strokes, surfaces, values};
use crate::animation::{Clock, Rate, exact};
use crate::error::{Term, phrase};
use crate::geometry::Size;
use crate::media::tags::{FieldOrder, Matrix, Range, Tags};
use crate::media::{Media, Symmetry};
use crate::raster::ColorKey;
use crate::scene::Matte;
use crate::timeline::{Clip, Source, SourceKind};
use crate::{Result, limits};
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

    pub fn reading(&self) -> Result<Reading> {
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

    /// They wait for the film's clock, as its points do.
    pub fn add_strokes(&mut self, mut clock: Clock) -> Result<()> {
        clock.span = self.media.timing.as_ref().and_then(|timing| timing.frame_times.last()).map(|last| exact(*last));
        let read = |node: &Node| strokes::read(node, &self.media, clock);
        self.media.strokes = self.table.optional("strokes", read)?.unwrap_or_default();
        Ok(())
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
    let is_mirrored = table.value("mirror", Node::boolean)?;
    let mut probe = |node: &Node, probe: fn(&Path) -> Result<Media>| {
        let path = context.input(node)?;
        let stand_in = |error| context.stand_in.map(|size| Media::stand_in(&path, size)).ok_or(error);
        let media = context.memo.media(&path, &node.key, || probe(&path)).or_else(stand_in);
        let mut media = media.map_err(|error| error.at(node.span.clone()))?;
        context.inputs.extend(media.files());
        context.warnings.extend(media.warnings.iter().map(|warning| warning.clone().at(node.span.clone())));
        media.is_mirrored = is_mirrored;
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
    let mut source = source.with_matte(matte.map(|(matte, _)| matte));
    if let Some(node) = table.get("symmetric").filter(|_| context.stand_in.is_none())
        && node.boolean()?
    {
        if source.timing.is_some() {
            return Err(node.error("only a still can be made symmetric").help("leave it out"));
        }
        source.symmetry = Some(Symmetry { face: table.count("face")?.map(|face| face as usize) });
    }
    Ok((source, mattes))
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

/// The source of each clip.
pub fn used_by(clips: &[Settings], sources: &[Probed]) -> Result<Vec<usize>> {
    let by_name: HashMap<&str, usize> = sources.iter().map(|source| &*source.table.node.key).zip(0..).collect();
    let source = |clip: &Settings| {
        let name = clip.required("source")?;
        by_name.get(name.text()?).copied().map_or_else(|| find(sources, name), Ok)
    };
    clips.iter().map(source).collect()
}

pub fn resolve(sources: &[Probed], clips: &[Clip], found: &FoundFile, context: &mut Context) -> Result<Vec<Source>> {
    // A still has no length of its own, so it takes that of its first clip.
    let lengths: HashMap<usize, u64> =
        clips.iter().rev().map(|clip| (clip.source, clip.frames.end - clip.frames.start)).collect();
    let resolve = |(index, probed): (usize, &Probed)| {
        let Probed { table, media, mattes, .. } = probed;
        let frame_times = media.timing.as_ref().map(|timing| timing.frame_times.clone()).unwrap_or_default();
        let mut clock = context.clock().over(lengths.get(&index).copied().unwrap_or(1));
        clock.span = frame_times.last().map(|last| exact(*last)).or(clock.span);
        let annotations = Annotations::of(probed, clock, found, context)?;
        let span = table.get("points").and_then(|node| node.span.clone().or(node.key_span.clone()));
        context.warnings.extend(annotations.notes.iter().map(|note| note.clone().at(span.clone())));
        let kind = match media.drawing() {
            _ if probed.is_generated => SourceKind::Generated,
            Some(_) => SourceKind::Svg,
            None => SourceKind::Recorded,
        };
        Ok(Source {
            name: table.node.key.to_string(),
            kind,
            size: media.size,
            has_alpha: media.format.has_alpha(),
            face: probed.face()?,
            frame_times,
            lead: media.timing.as_ref().map_or(0.0, |timing| timing.lead),
            mattes: mattes.clone(),
            fingerprint: annotations.fingerprint,
            points: annotations.points.clone(),
            absent: annotations.absent,
            is_labelled: annotations.is_labelled,
            lost: annotations.lost.clone(),
            curves: annotations.curves.clone(),
            surfaces: table.optional("surfaces", |node| surfaces::read(node, media, clock))?.unwrap_or_default(),
        })
    };
    sources.iter().enumerate().map(resolve).collect()
}
