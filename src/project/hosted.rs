//! Projects as a plugin reads them. The host supplies the pictures, so sources matter only for their size.

use super::names::Scope;
use super::node::{Node, Value};
use super::output::Output;
use super::{Document, Plan, effects, values};
use crate::animation::{Clock, Rate, Time};
use crate::geometry::Size;
use crate::media::Media;
use crate::scene::RenderSettings;
use crate::timeline::{Framing, Look, Morph, Owner, Timeline, Tracking};
use crate::warp::effects::Effect;
use crate::warp::{Method, Motion, PointPairs};
use crate::{Error, Result};

/// One effect, from its table.
pub fn effect(table: &Node, frame: Size) -> Result<Effect> {
    effects::read(table, (Clock::spanning(Rate::DEFAULT, 1), &Scope::default()), &mut Document::empty().context(frame))
}

/// The whole project. A source that is not a still is taken to have `size`, or else the canvas's or the frame's.
pub fn film(document: &Document, size: Option<Size>, frame: Size) -> Result<Plan> {
    let output = Output::read(document.root.get("output")).map_err(|error| document.locate(error))?;
    let stand_in = Some(size.map_or_else(|| output.canvas(Some(frame)), Ok)?);
    let mut plan = document.check_with(frame, stand_in)?;
    show_through(document, &mut plan);
    // The host frames and grades its clips itself, before a plugin gets them.
    plan.timeline.levels = Default::default();
    for clip in &mut plan.timeline.clips {
        (clip.framing, clip.color_match, clip.awaits_survey) = (Framing::plain(clip.framing.fit), None, false);
        clip.tracking = Tracking::default();
    }
    Ok(plan)
}

/// The keys of a morph's table that a plugin offers as choices, each of which may also be left at `DEFAULT_CHOICE`.
pub const LOOK_KEYS: [&str; 3] = ["layers", "outline", "dissolve"];
pub const DEFAULT_CHOICE: &str = "default";

/// From what is chosen for each of those.
pub fn look(chosen: [&str; 3]) -> Result<Look> {
    let made = LOOK_KEYS.into_iter().zip(chosen).filter(|(_, choice)| !["", DEFAULT_CHOICE].contains(choice));
    super::morph::look(&made.fold(Node::new_table(), |table, (key, choice)| table.with(key, choice)))
}

/// The keys of a morph's table that say how it is made.
#[derive(Clone, Hash)]
pub struct MorphChoices {
    pub auto: bool,
    pub method: String,
    pub motion: String,
    pub look: Look,
}

impl MorphChoices {
    pub fn matching(look: Look) -> Self {
        Self { auto: true, method: Method::NAMES[0].0.to_owned(), motion: Motion::NAMES[0].0.to_owned(), look }
    }

    pub fn of(morph: &Morph) -> Self {
        let (method, motion) =
            (Method::NAMES[morph.mesh.method as usize].0, Motion::NAMES[morph.mesh.motion as usize].0);
        Self { auto: morph.finds_points, method: method.to_owned(), motion: motion.to_owned(), look: morph.look }
    }

    pub fn needs_pictures(&self) -> bool {
        self.look.needs_pictures(self.auto)
    }
}

/// A morph between the host's two frames, whose first links are the `given` points.
pub fn frames_morph(frame: Size, choices: &MorphChoices, given: &PointPairs) -> Result<Plan> {
    const PROJECT: &str = r#"
        version = 1
        sources = { outgoing.path = "frame", incoming.path = "frame" }
        clips = [{ source = "outgoing" }, { source = "incoming", morph.duration = "1f" }]
    "#;
    let mut document = Document::parse(PROJECT.to_owned(), None, "".as_ref())?;
    document.set(&["clips", "1", "morph", "auto"], Value::Bool(choices.auto))?;
    document.set(&["clips", "1", "morph", "method"], &*choices.method)?;
    document.set(&["clips", "1", "morph", "motion"], &*choices.motion)?;
    for (source, points) in ["outgoing", "incoming"].into_iter().zip(given) {
        for (number, at) in (1..).zip(points) {
            document.set(&["sources", source, "points", &format!("pair {number}")], Node::new_point(*at))?;
        }
    }
    document.memo.media("frame".as_ref(), "path", || Ok(Media::stand_in("frame".as_ref(), frame)))?;
    let mut plan = document.check_with(frame, None)?;
    // Nobody wrote this text, so messages should not point into it.
    (plan.morphs[0].span, plan.morphs[0].look) = (None, choices.look);
    Ok(plan)
}

/// Where there is no picture the host's lower tracks show, unless the project names a background.
fn show_through(document: &Document, plan: &mut Plan) {
    if document.root.get("output").and_then(|output| output.get("background")).is_none() {
        plan.timeline.settings.background = RenderSettings::HOSTED.background;
    }
}

/// A project for its top-level effects. One without clips lasts `duration`, or until its last key, or a second.
pub fn film_effects(document: &Document, frame: Size, duration: Option<&str>) -> Result<Plan> {
    if document.root.get("clips").is_some() && duration.is_none() {
        let plan = Plan { morphs: Vec::new(), ..film(document, None, frame)? };
        return check_playable(&plan.timeline).map(|()| plan).map_err(|error| document.locate(error));
    }
    let read = || {
        let root = document.table()?;
        let output = Output::read(root.get("output"))?;
        let mut context = document.context(output.canvas(Some(frame))?);
        context.rate = output.rate.unwrap_or(Rate::DEFAULT);
        (context.tempo, _) = Output::times(root.get("output"), context.rate)?;
        let clock = context.clock().of_the_film();
        let last_key = root.get("effects").and_then(|node| last_key(node, clock)).filter(|time| *time > Time::ZERO);
        let span = duration.map(|text| context.clock().parse(text)).transpose()?.or(last_key).unwrap_or(1.into());
        let frames = context.rate.nearest_frame(span).max(1) + 1;
        let items = effects::items(root.get("effects"))?;
        let effects = effects::read_list_without_source(items, (clock, frames), &Scope::default(), &mut context)?;
        let timeline = Timeline { effects, ..Timeline::empty(context.canvas, context.rate, frames, output.settings) };
        check_playable(&timeline)?;
        Ok(context.into_plan(timeline, Vec::new(), Vec::new(), document))
    };
    let mut plan = read().map_err(|error| document.locate(error))?;
    show_through(document, &mut plan);
    Ok(plan)
}

/// A plugin has only the host's present frame, so it can find nothing and read no other picture.
fn check_playable(timeline: &Timeline) -> Result<()> {
    let has_pixels = timeline.masks_of(Owner::Film).any(|mask| mask.pixels.is_some());
    if has_pixels || timeline.followed_by(Owner::Film).iter().any(|followed| followed.sought().is_some()) {
        let error =
            Error::new("a plugin cannot play effects that go by a face, a subject, a surface or a mask's picture");
        return Err(error.help("render the project with the program, or key the positions"));
    }
    Ok(())
}

/// The latest key that is not a percentage.
fn last_key(node: &Node, clock: Clock) -> Option<Time> {
    match &node.value {
        Value::List(children) | Value::Table(children) => {
            children.iter().filter_map(|child| last_key(child, clock)).max()
        }
        _ => values::time(node, clock).ok().filter(|_| &*node.key == "at"),
    }
}
