//! What makes a film's pictures into stimuli for an experiment: one place, one mask, and equal levels.

use crate::Result;
use crate::geometry::Size;
use crate::prepare::{Cache, Event, Watcher};
use crate::project::edit::{Change, path};
use crate::project::node::{Node, Value};
use crate::project::{Document, Plan, shorthand};
use crate::render::results::mean_levels;
use crate::scene::Levels;
use crate::text::rounded;
use crate::timeline::{Fit, Timeline};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

/// What shows around a mask.
const MID_GREY: &str = "#808080";
/// How far apart the pupils of a masked face are, as a fraction of the canvas's shorter side.
const EYE_DISTANCE: f64 = 0.28;
/// An oval that hides hair and ears, in those distances: how far its middle lies below the eyes, and half its width and height.
const OVAL_DROP: f64 = 0.37;
const OVAL_RADII: [f64; 2] = [0.89, 1.28];
/// The same around a face that is not fitted by its eyes.
const FOLLOWING_OVAL: &str = r#"{ center = "face", radius = ["0.44face", "0.58face"] }"#;
/// The face mesh reaches a little past a narrow jaw, where the background would show.
const FACE_SHAPE: &str = r#"{ shape = "face", scale = 0.92 }"#;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum FaceMask {
    #[default]
    None,
    Oval,
    Face,
}

impl FaceMask {
    pub const NAMES: &[(&str, Self)] = &[("oval", Self::Oval), ("face", Self::Face), ("none", Self::None)];
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Stimuli {
    pub mask: FaceMask,
    pub is_grey: bool,
    pub is_symmetric: bool,
    /// Whatever of the two levels the project does not give becomes the mean of its pictures'.
    pub equalizes: bool,
}

fn greying() -> Node {
    Node::new_table().with("type", "color").with("saturation", 0.0)
}

fn is_greying(effect: &Node) -> bool {
    effect.to_json() == greying().to_json()
}

fn percent(fraction: f64) -> Node {
    Node::from(&*format!("{}%", rounded(100.0 * fraction)))
}

impl Stimuli {
    /// For the photos and videos of a project, whose `timeline` is given. It leaves what the project has chosen itself.
    pub fn changes(self, document: &Document, timeline: &Timeline) -> Vec<Change> {
        let (mut changes, canvas) = (Vec::new(), timeline.canvas);
        let mut set = |keys: &[&str], value: Node| changes.push((path(keys), Some(value)));
        let [distance, height] = eye_line(timeline);
        let own = timeline.clips.iter().enumerate().filter(|(_, clip)| clip.repeats.is_none());
        let pictures: Vec<_> = own.filter(|(_, clip)| timeline.sources[clip.source].is_searchable()).collect();
        for (index, clip) in &pictures {
            let mask = match (self.mask, clip.framing.fit) {
                (FaceMask::None, _) => None,
                (FaceMask::Face, _) => Some(shorthand::value(FACE_SHAPE)),
                (FaceMask::Oval, Fit::Face) => Some(oval(distance, height, canvas)),
                (FaceMask::Oval, _) => Some(shorthand::value(FOLLOWING_OVAL)),
            };
            mask.into_iter().for_each(|mask| set(&["clips", &index.to_string(), "mask"], mask));
            if self.is_symmetric {
                set(&["sources", &timeline.sources[clip.source].name, "symmetric"], Value::Bool(true).into());
            }
        }
        let mut usual = Vec::from_iter((self.mask != FaceMask::None).then(|| ("background", Node::from(MID_GREY))));
        if self.mask != FaceMask::None && pictures.iter().any(|(_, clip)| clip.framing.fit == Fit::Face) {
            usual.extend([("eye_distance", percent(distance)), ("eye_height", rounded(height).into())]);
        }
        usual.retain(|(key, _)| document.at(&["output", key]).is_none());
        usual.into_iter().for_each(|(key, value)| set(&["output", key], value));
        match document.list(&["effects"]) {
            effects if !self.is_grey || effects.iter().any(is_greying) => {}
            [] => set(&["effects"], Node::new_list([greying()])),
            effects => set(&["effects", &effects.len().to_string()], greying()),
        }
        changes
    }

    /// Takes out what earlier choices have set for these clips, so that new ones replace them.
    pub fn undoing(document: &Document, clips: Range<usize>) -> Vec<Change> {
        let mut places = Vec::from(["luminance", "contrast"].map(|key| path(&["output", key])));
        for (clip, table) in clips.map(|clip| (clip.to_string(), &document.list(&["clips"])[clip])) {
            places.push(path(&["clips", &clip, "mask"]));
            places
                .extend(table.get("source").and_then(Node::as_text).map(|name| path(&["sources", name, "symmetric"])));
        }
        let grey = document.list(&["effects"]).iter().position(is_greying);
        places.extend(grey.map(|index| path(&["effects", &index.to_string()])));
        places.into_iter().map(|place| (place, None)).collect()
    }

    /// For the plan of a project that has those changes. Its warnings are left for the film to give.
    pub fn level_changes(self, plan: Plan, cache: Arc<Cache>, watcher: Watcher) -> Result<Vec<Change>> {
        let given = plan.timeline.levels;
        if !self.equalizes || (given.luminance.is_some() && given.contrast.is_some()) {
            return Ok(Vec::new());
        }
        let watcher =
            &mut |event| if let Event::Warning(_) = event { ControlFlow::Continue(()) } else { watcher(event) };
        let Levels { luminance, contrast } = mean_levels(plan, cache, watcher)?;
        let levels = [("luminance", given.luminance.or(luminance)), ("contrast", given.contrast.or(contrast))];
        Ok(levels.map(|(key, level)| (path(&["output", key]), level.map(Node::from))).into())
    }
}

/// The fractions of the canvas's shorter side and of its height that have the oval in its middle, unless they are given.
fn eye_line(Timeline { canvas, eye_line, .. }: &Timeline) -> [f64; 2] {
    let side = canvas.extent().min();
    let distance = eye_line.distance.map_or(EYE_DISTANCE, |pixels| pixels / side);
    [distance, eye_line.height.unwrap_or((0.5 - OVAL_DROP * distance * side / canvas.extent().y).max(0.0))]
}

fn oval(distance: f64, height: f64, canvas: Size) -> Node {
    let center = [0.5, height + OVAL_DROP * distance * canvas.extent().min() / canvas.extent().y];
    let radius = Node::new_list(OVAL_RADII.map(|radius| percent(radius * distance)));
    Node::new_table().with("center", Node::new_list(center.map(percent))).with("radius", radius)
}
