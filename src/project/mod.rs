//! The project file: read and checked, which is always quick.

mod clips;
pub mod document;
pub mod edit;
pub mod effects;
pub mod found_file;
pub mod hosted;
pub mod landmarks;
pub mod matched;
pub mod memo;
mod morph;
pub mod node;
mod outdated;
mod output;
mod plan;
pub mod point_keys;
pub mod schema;
mod section;
pub mod settings;
pub mod shorthand;
mod size;
mod sources;
mod syntax;
pub mod text_file;
mod toml_changes;
mod values;

pub use document::Document;
pub use output::Output;
pub use plan::{MorphPlan, Origin, Plan, RegionPlan};
pub use size::{SizeRequest, check_canvas};

use crate::animation::{Clock, Rate};
use crate::geometry::Size;
use crate::media::Media;
use crate::timeline::{Source, Timeline};
use crate::{Error, Result};
use node::Node;
use section::Settings;
use std::path::PathBuf;

pub const VERSION: i64 = 1;

/// What reading any part of a project needs, and what it gathers.
pub struct Context {
    /// Where the project's paths count from.
    pub folder: PathBuf,
    pub canvas: Size,
    pub rate: Rate,
    /// In a plugin, the size that is assumed for a source that cannot be read.
    pub stand_in: Option<Size>,
    memo: std::sync::Arc<memo::Memo>,
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Error>,
}

impl Context {
    /// The file that a node names, noted as an input.
    fn input(&mut self, node: &Node) -> Result<PathBuf> {
        let path = self.folder.join(node.path()?);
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
        Clock { rate: self.rate, span: None }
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
        Context { folder, canvas, rate: Rate::DEFAULT, stand_in: None, memo, inputs, warnings: Vec::new() }
    }
}

fn check(document: &Document, mut context: Context) -> Result<Plan> {
    let root = document.table()?;

    let output = output::Output::read(root.get("output"))?;
    let entries = clips::entries(&root)?;
    let sources = sources::probe(&root, output.rate.unwrap_or(Rate::DEFAULT), &mut context)?;
    let uses =
        entries.iter().map(|entry| sources::find(&sources, entry.required("source")?)).collect::<Result<Vec<_>>>()?;

    let used_media = || uses.iter().map(|&index| &sources[index].media).filter(|media| media.has_picture());
    context.canvas = output.canvas(used_media().next().map(|media| media.size))?;
    let first_video_rate = used_media().find_map(|media| Some(media.timing.as_ref()?.rate));
    context.rate = output.rate.or(first_video_rate).unwrap_or(Rate::DEFAULT);

    let found = document.found_file()?;
    if let Some(node) = root.get("found") {
        context.input(node)?;
        let strays = found.source_names().filter(|name| document.under_source(name, &[]).is_none());
        for name in strays {
            let stray = node.error(format!("ignoring the found points of `{name}`, which is not a source"));
            context.warnings.push(stray.help("if the source has a new name, give it that in this file too"));
        }
    }
    let (clips, morphs) = clips::read(&entries, &uses, &sources, &mut context)?;
    let frame_count = clips.iter().map(|clip| clip.frames.end).max().unwrap_or(0);
    let mut timeline = Timeline {
        sources: sources::resolve(&sources, &clips, &found, &mut context)?,
        effects: effects::read_list(root.get("effects"), frame_count, &mut context)?,
        clips,
        ..Timeline::empty(context.canvas, context.rate, frame_count, output.settings)
    };
    let morphs = morphs.into_iter().map(|entry| morph::read(entry, &timeline, &sources, &mut context));
    let morphs = morphs.collect::<Result<_>>()?;
    if output.expand {
        timeline.expand(false)?;
        check_canvas(timeline.size)?;
    }
    let media = sources.into_iter().map(|source| source.media).collect();
    Ok(context.into_plan(timeline, morphs, media, document))
}
