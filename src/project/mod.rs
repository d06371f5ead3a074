//! The project file: read and checked, which is always quick.

mod annotations;
mod arguments;
mod blocks;
mod canvas;
mod captions;
mod children;
mod clips;
pub mod cube;
pub mod document;
pub mod edit;
pub mod effects;
mod following;
pub mod found_file;
mod framing;
mod generated;
pub mod hosted;
pub mod landmarks;
pub mod looping;
mod masks;
pub mod matched;
pub mod memo;
mod morph;
mod names;
pub mod node;
mod outdated;
mod output;
mod pairing;
pub mod placeholders;
mod plan;
pub mod point_keys;
pub mod schema;
mod section;
pub mod settings;
pub mod shorthand;
mod size;
mod sources;
mod strokes;
mod surfaces;
mod syntax;
pub mod text_file;
mod toml_changes;
mod values;

pub use canvas::CanvasRequest;
pub use captions::PLACEHOLDERS as CAPTION_PLACEHOLDERS;
pub use clips::REST;
pub use document::Document;
pub use output::Output;
pub use plan::{MorphPlan, Origin, Plan, RegionPlan};
pub use size::{SizeRequest, check_canvas, photo_canvas};
pub use values::{Shape, Tracks};

use crate::animation::{Clock, Rate, Tempo};
use crate::geometry::Size;
use crate::media::Media;
use crate::timeline::{Clip, Source, SourceKind, Timeline};
use crate::{Error, Result};
use node::Node;
use section::Settings;
use std::collections::HashSet;
use std::path::PathBuf;

pub const VERSION: i64 = 1;
/// That of a film which shows only text and colours, and gives no size.
const USUAL_CANVAS: Size = Size::new(1920, 1080);

/// What reading any part of a project needs, and what it gathers.
pub struct Context {
    /// Where the project's paths count from.
    pub folder: PathBuf,
    pub canvas: Size,
    /// The canvas that the project gives, if it is laid out on another.
    written_for: Option<Size>,
    pub rate: Rate,
    tempo: Option<Tempo>,
    /// In a plugin, the size that is assumed for a source that cannot be read.
    pub stand_in: Option<Size>,
    memo: std::sync::Arc<memo::Memo>,
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Error>,
    /// The words of those warnings that are given only once.
    said: HashSet<String>,
    /// The pictures of masks, which become sources after the project's own.
    masks: Vec<(Source, Media)>,
}

impl Context {
    /// The file that a node names, noted as an input.
    fn input(&mut self, node: &Node) -> Result<PathBuf> {
        let path = crate::system::files::named_in(&self.folder, node.path()?);
        syntax::check_backslashes(node, &path)?;
        self.inputs.push(path.clone());
        Ok(path)
    }

    fn into_plan(self, timeline: Timeline, morphs: Vec<MorphPlan>, media: Vec<Media>, document: &Document) -> Plan {
        let Self { inputs, warnings, .. } = self;
        Plan { timeline, morphs, media, inputs, warnings, outdated: Vec::new(), origin: document.origin() }
    }

    /// The clock of times that belong to nothing, such as durations.
    fn clock(&self) -> Clock {
        Clock::new(self.rate).with_tempo(self.tempo)
    }
}

impl Document {
    pub fn check(&self) -> Result<Plan> {
        self.check_with(Size::new(1, 1), None)
    }

    /// Whether it has no clips yet, and is right as far as it goes.
    pub fn awaits_clips(&self) -> bool {
        let is_empty = |clips: &Node| clips.items("", 0).is_ok();
        self.table().is_ok() && self.root.get("clips").is_none_or(is_empty)
    }

    /// `stand_in` is as in a `Context`.
    fn check_with(&self, canvas: Size, stand_in: Option<Size>) -> Result<Plan> {
        let checked = |document: &Self| {
            check(document, Context { stand_in, ..self.context(canvas) }).map_err(|error| self.locate(error))
        };
        let mut plan = checked(self)?;
        let outdated::Outdated { changes, notes } = self.outdated(&plan)?;
        if !changes.is_empty() {
            let mut current = self.clone();
            current.apply(&changes)?;
            plan = Plan { outdated: changes, ..checked(&current)? };
        }
        plan.warnings = notes.into_iter().chain(plan.warnings).map(|warning| self.locate(warning)).collect();
        Ok(plan)
    }

    /// One source with its file and its choice of face, whatever the rest of the film is like.
    pub fn source(&self, name: &str) -> Result<(Source, Media, Option<usize>)> {
        let read = || {
            let (root, mut context) = (self.table()?, self.context(Size::new(1, 1)));
            let rate = output::Output::read(root.get("output"))?.rate;
            let probed = sources::probe(&root, rate.unwrap_or(Rate::DEFAULT), &mut context)?;
            let source = &probed[sources::find(&probed, &name.into())?];
            context.rate = rate.or(source.media.timing.as_ref().map(|timing| timing.rate)).unwrap_or(Rate::DEFAULT);
            (context.tempo, _) = output::Output::times(root.get("output"), context.rate)?;
            let resolved = sources::resolve(std::slice::from_ref(source), &[], &*self.found_file()?, &mut context);
            Ok((resolved?.remove(0), source.media.clone(), source.face()?))
        };
        read().map_err(|error| self.locate(error))
    }

    /// The top-level table. The version comes first, because a newer file may have keys that this one does not know.
    fn table(&self) -> Result<Settings<'_>> {
        match self.root.get("version").map(|node| Ok::<_, Error>((node, node.integer()?))).transpose()? {
            Some((_, VERSION)) => Settings::of(&self.root, settings::PROJECT),
            Some((node, version)) if version > VERSION => Err(node
                .error(format!("this project is version {version}, and this Warpline reads version {VERSION}"))
                .help("update Warpline")),
            Some((node, version)) => {
                Err(node.error(format!("there is no version {version}")).help("write `version = 1`"))
            }
            None => {
                Settings::of(&self.root, settings::PROJECT)?;
                Err(self.root.error("the project has no `version`").help("make its first line `version = 1`"))
            }
        }
    }

    fn context(&self, canvas: Size) -> Context {
        let (folder, memo, inputs) = (self.folder.clone(), self.memo.clone(), self.file.iter().cloned().collect());
        let (written_for, tempo, stand_in, warnings, said, masks) = Default::default();
        Context {
            folder,
            canvas,
            written_for,
            rate: Rate::DEFAULT,
            tempo,
            stand_in,
            memo,
            inputs,
            warnings,
            said,
            masks,
        }
    }
}

fn check(document: &Document, mut context: Context) -> Result<Plan> {
    let root = document.table()?;

    let output = output::Output::read(root.get("output"))?;
    let mut entries = clips::entries(&root)?;
    let mut sources = sources::probe(&root, output.rate.unwrap_or(Rate::DEFAULT), &mut context)?;
    let mut uses = sources::used_by(&entries, &sources)?;
    let closing = looping::read(&root, &entries, &uses, &sources)?;
    if let Some(closing) = &closing {
        entries.push(Settings::of(&closing.table, settings::CLIP)?);
        uses.push(uses[closing.first]);
    }

    let used_media = || uses.iter().map(|&index| &sources[index].media).filter(|media| media.has_picture());
    let first_picture = used_media().next().map(|media| media.size);
    let is_generated = uses.iter().any(|&index| sources[index].is_generated);
    context.canvas = output.canvas(first_picture.or(is_generated.then_some(USUAL_CANVAS)))?;
    if let Some(request) = document.canvas {
        (context.written_for, context.canvas) = (Some(context.canvas), request.of(context.canvas)?);
    }
    let first_video_rate = used_media().find_map(|media| Some(media.timing.as_ref()?.rate));
    context.rate = output.rate.or(first_video_rate).unwrap_or(Rate::DEFAULT);
    let (tempo, fades) = output::Output::times(root.get("output"), context.rate)?;
    context.tempo = tempo;
    for source in sources.iter_mut().filter(|source| source.is_generated) {
        source.media = generated::media(&source.table, &mut context)?;
    }

    sources.iter_mut().try_for_each(|source| source.add_strokes(context.clock()))?;

    let found = document.found_file()?;
    if let Some(node) = root.get("found") {
        context.input(node)?;
        let names: HashSet<&str> = document.sources().iter().map(|source| &*source.key).collect();
        for name in found.source_names().filter(|name| !names.contains(name)) {
            let stray = node.error(format!("ignoring the found points of `{name}`, which is not a source"));
            context.warnings.push(stray.help("if the source has a new name, give it that in this file too"));
        }
    }
    let (mut clips, morphs) = clips::read(&entries, &uses, &sources, &mut context)?;
    if let Some(closing) = &closing {
        looping::repeat(&mut clips, closing.first);
        context.warnings.extend(looping::seams(&entries, &clips, &sources, closing.first));
    }
    let frame_count = clips.iter().map(|clip| clip.frames.end).max().unwrap_or(0);
    let mut timeline = Timeline {
        sources: sources::resolve(&sources, &clips, &found, &mut context)?,
        tempo,
        fades,
        eye_line: framing::eye_line(root.get("output"), &context)?,
        levels: output.levels,
        gamut: output.gamut,
        clips,
        ..Timeline::empty(context.canvas, context.rate, frame_count, output.settings)
    };
    let written = following::Written { root: &root, clips: &entries, morphs: &morphs, sources: &sources };
    following::add_effects(&mut timeline, &written, &mut context)?;
    let by_the_film = std::cell::LazyCell::new(|| effects::magnification(&timeline.effects, frame_count, context.rate));
    for index in 0..timeline.clips.len() {
        let Clip { source, frames, effects, .. } = &timeline.clips[timeline.original(index)];
        if timeline.sources[*source].kind != SourceKind::Recorded {
            let own = effects::magnification(effects, frames.end - frames.start, context.rate);
            timeline.clips[index].magnification = *by_the_film * own;
        }
    }
    let pairer = pairing::Pairer::new(&timeline, &sources);
    let morphs = morphs.into_iter().map(|entry| morph::read(entry, &pairer, &mut context));
    let morphs = morphs.collect::<Result<_>>()?;
    if output.expand {
        timeline.expand(false)?;
        check_canvas(timeline.size)?;
    }
    let mut media =
        sources.into_iter().map(|source| source.media).chain(context.masks.drain(..).map(|(_, media)| media)).collect();
    captions::add(&root, &entries, (&mut timeline, &mut media), &mut context)?;
    Ok(context.into_plan(timeline, morphs, media, document))
}
