//! The two-input transition.

use super::{Control, ControlKind, Setting};
use crate::geometry::{Point, Size, transform};
use crate::media::Media;
use crate::prepare::{Cache, Effort, Frames, Prepared, Progress};
use crate::project::hosted::MorphChoices;
use crate::project::node::Node;
use crate::project::settings::MORPH;
use crate::project::{Document, Plan, SizeRequest, hosted, landmarks, shorthand};
use crate::raster::Picture;
use crate::scene::{Morphing, RenderSettings, SourceFrame};
use crate::timeline::{Fit, Look, Morph, Timeline};
use crate::vision::KeyFrame;
use crate::warp::PointPairs;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub const HELP: &str = "Morphs one clip into the next";
pub const PROGRESS_HELP: &str = "How far the morph has gone";
pub const FILE_HELPS: [&str; 2] =
    ["A project file, or the first clip's landmark file", "The second clip's landmark file"];
pub const SIZE_HELP: &str = "The size that the points were placed at, as in 1920x1080; by default the frame's";

const PROGRESS: usize = 0;
const POINTS: [usize; 2] = [1, 2];
const BLEND: usize = 3;
const OWN_BLEND: usize = 4;
const SIZE: usize = 5;
/// The first of three, which follow `draft`.
const LOOK: usize = 7;

pub fn controls() -> Vec<Control> {
    vec![
        Control::fraction("progress", PROGRESS_HELP),
        Control::text("points", FILE_HELPS[0], ControlKind::File, ""),
        Control::text("second_points", FILE_HELPS[1], ControlKind::File, ""),
        Control::fraction("blend", "How far the colours have dissolved, with own_blend"),
        Control::switch("own_blend", "Colours follow blend, and only the shape follows progress", ControlKind::Switch),
        Control::text("size", SIZE_HELP, ControlKind::Text, ""),
    ]
}

/// The name, the help and the choices of each control for the look.
pub fn look_choices() -> [(&'static str, &'static str, Vec<&'static str>); 3] {
    hosted::LOOK_KEYS
        .map(|key| (key, MORPH.setting(key).help, [&[hosted::DEFAULT_CHOICE], MORPH.setting(key).choices()].concat()))
}

pub fn look_controls() -> [Control; 3] {
    look_choices()
        .map(|(name, help, choices)| Control::text(name, help, ControlKind::Choice(choices), hosted::DEFAULT_CHOICE))
}

pub fn point_files(settings: &[Setting]) -> Result<PointFiles<'_>> {
    let look = hosted::look([0, 1, 2].map(|index| settings[LOOK + index].text()))?;
    Ok(PointFiles { files: POINTS.map(|index| settings[index].text()), size: settings[SIZE].text(), look })
}

pub fn progress(settings: &[Setting]) -> f64 {
    settings[PROGRESS].number().clamp(0.0, 1.0)
}

pub fn own_blend(settings: &[Setting]) -> Option<f32> {
    settings[OWN_BLEND].is_on().then(|| settings[BLEND].number().clamp(0.0, 1.0) as f32)
}

/// The film's first morph, and its incoming clip.
pub fn first(timeline: &Timeline) -> Result<(usize, &Morph)> {
    let none = || Error::new("the project has no morph").help("give its second clip a `morph`");
    timeline.clips.iter().enumerate().find_map(|(index, clip)| Some((index, clip.morph.as_ref()?))).ok_or_else(none)
}

/// A morph whose points are to be found in the host's frames.
pub struct Request<'a> {
    pub shape: f64,
    pub blend: f64,
    pub settings: RenderSettings,
    pub choices: MorphChoices,
    /// The user's points at any moment, as the plugin counts moments and positions.
    pub given: Box<dyn Fn(f64) -> PointPairs + 'a>,
}

/// A project's own points on a host's frame.
pub fn given_points(timeline: &Timeline, frame: Size, progress: f64) -> PointPairs {
    let Ok((clip, morph)) = first(timeline) else { return PointPairs::default() };
    let pairs = timeline.pairs_of(clip, morph, timeline.time_at_fraction(morph, progress));
    let to_frame = Fit::Contain.to_canvas(timeline.canvas, frame);
    pairs.map(|points| points.into_iter().map(|at| transform(&to_frame, at)).collect())
}

/// The morph that `timeline` has at a key frame, carried to the present one, where the user's points are at `given`.
pub fn carried<T>(timeline: &Timeline, key: &KeyFrame<T>, request: &Request, given: &PointPairs) -> Result<Morphing> {
    let (clip, morph) = first(timeline)?;
    let pairs = if request.choices.auto { &timeline.pairs_of(clip, morph, 0.0) } else { given };
    let mut state = timeline.even_morph_state(clip, morph, pairs, request.shape, request.blend);
    if request.choices.auto {
        let moves = [0, 1].map(|side| key.moves(side, &state.meshes[side].input, &given[side], timeline.canvas));
        let between: Vec<Point> =
            moves[0].iter().zip(&moves[1]).map(|(from, to)| from.lerp(to, request.shape)).collect();
        let moved = |points: &[Point], moves: &[Point]| points.iter().zip(moves).map(|(at, by)| at + by).collect();
        for (mesh, moves) in state.meshes.iter_mut().zip(moves) {
            (mesh.input, mesh.output) = (moved(&mesh.input, &moves), moved(&mesh.output, &between));
        }
    }
    Ok(state.morphing())
}

/// A project, or two landmark files, and the size that their points were placed at. Any of them may be empty.
pub struct PointFiles<'a> {
    pub files: [&'a str; 2],
    pub size: &'a str,
    /// What it chooses takes the place of the project's.
    pub look: Look,
}

impl PointFiles<'_> {
    pub fn is_empty(&self) -> bool {
        self.files == ["", ""]
    }

    /// Given points with `auto` guide a match of the project's own stills. Otherwise any matching is left for later.
    pub fn load(&self, frame: Size, progress: Progress) -> Result<Prepared> {
        let mut plan = self.check(frame)?;
        plan.morphs.truncate(1);
        plan.morphs.iter_mut().for_each(|morph| morph.look = self.look.or(morph.look));
        let is_guided = plan.morphs.iter().any(|morph| !morph.links.sites.is_empty());
        let used =
            plan.morphs.iter().flat_map(|morph| morph.clips).map(|clip| &plan.media[plan.timeline.clips[clip].source]);
        let effort = if is_guided && !used.into_iter().any(Media::is_stand_in) { Effort::Full } else { Effort::Meshes };
        plan.prepare_from_files(&Cache::default(), effort, progress)
    }

    fn check(&self, frame: Size) -> Result<Plan> {
        let size = Some(self.size).filter(|text| !text.is_empty());
        let size = size.map(|text| SizeRequest::parse(text)?.of(frame)).transpose()?;
        match self.files {
            [project, ""] => hosted::film(&Document::load(Path::new(project))?, size, frame),
            ["", _] => {
                Err(Error::new("only the second clip has a landmark file").help("give the first one's as `points`"))
            }
            files => {
                // Tracks follow the progress, so the morph lasts until their last key.
                let resolve = |seconds: f64| {
                    hosted::film(&from_landmarks(files.map(Path::new), seconds, frame)?, size.or(Some(frame)), frame)
                };
                let first = resolve(0.0)?;
                let points = first.timeline.sources.iter().flat_map(|source| source.points.iter());
                match points.flat_map(|point| point.key_times()).fold(0.0, f64::max) {
                    0.0 => Ok(first),
                    end => resolve(end),
                }
            }
        }
    }
}

fn from_landmarks(files: [&Path; 2], last_key: f64, frame: Size) -> Result<Document> {
    const RATE: f64 = 1000.0;
    let mut document = Document::empty();
    for (name, file) in ["a", "b"].into_iter().zip(files) {
        let picture = picture_beside(file).unwrap_or_else(|| file.to_owned());
        document.set(&["sources", name], Node::new_table().with("path", &*picture).with("points", file))?;
        if files[0] == files[1] && holds_both_sides(file, frame) {
            document.set(&["sources", name, "points_side"], name)?;
        }
    }
    let morph =
        Node::new_table().with("duration", shorthand::value(&format!("{}f", (last_key * RATE).round().max(1.0) + 1.0)));
    let clips = [Node::new_table().with("source", "a"), Node::new_table().with("source", "b").with("morph", morph)];
    document.set(&["clips"], Node::new_list(clips))?;
    document.set(&["output"], Node::new_table().with("fps", RATE).with("size", Node::new_point(frame.extent())))?;
    Ok(document)
}

fn holds_both_sides(file: &Path, frame: Size) -> bool {
    let read =
        |side| landmarks::read(file, &Media::stand_in(file, frame), landmarks::Reading { side, ..Default::default() });
    read(None).is_err() && read(Some(0)).is_ok()
}

/// The still that a landmark file describes, which tells the size of its pixels.
fn picture_beside(file: &Path) -> Option<PathBuf> {
    let names = ["png", "jpg", "jpeg", "JPG", "tif", "webp", ""].map(|extension| file.with_extension(extension));
    names.into_iter().find(|picture| picture.is_file() && landmarks::candidates(picture).next().is_some())
}

/// The two frames that the host has handed over.
pub struct HostFrames {
    pub pictures: [Arc<Picture>; 2],
    pub fingerprints: [u64; 2],
}

impl Frames for HostFrames {
    fn fingerprint(&self, frame: SourceFrame) -> u64 {
        self.fingerprints[frame.source]
    }

    fn may_move(&self) -> bool {
        true
    }

    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]> {
        Ok(frames.map(|frame| self.pictures[frame.source].clone()))
    }
}
