//! The morph of two inputs: by files, by pairs that the host keys, or by what is found in the frames.

use super::job::{Job, Purpose};
use super::matches::Matches;
use super::{Input, Parameter, ParameterKind, key_frames, lists};
use crate::geometry::transform;
use crate::host::drawing::Drawing;
use crate::host::morph::{self, FILE_HELPS, PROGRESS_HELP, PointFiles, Request, SIZE_HELP};
use crate::host::watch::Watch;
use crate::prepare::Prepared;
use crate::project::hosted::{self, LOOK_KEYS, MorphChoices};
use crate::project::settings::MORPH;
use crate::scene::RenderSettings;
use crate::timeline::Look;
use crate::{Error, Result};

pub fn parameters(works_in_linear_light: bool) -> Vec<Parameter> {
    let switch = |name: &str, help: &str, default: bool| Parameter::new(name, help, ParameterKind::Switch(default));
    let choice = |key: &str| Parameter::choice(key, MORPH.setting(key).help, MORPH.setting(key).choices().to_vec(), "");
    let shape_help = "How far the points have moved, with own shape. Beyond 0 or 1 it exaggerates";
    let mut parameters = vec![
        Parameter::fraction("progress", PROGRESS_HELP),
        switch("own_shape", "The points follow shape, and not the progress", false),
        Parameter::number("shape", shape_help, MORPH.setting("shape").range, (-0.5, 1.5)),
        switch("own_blend", "The colours follow blend, and not the progress", false),
        Parameter::fraction("blend", "How far the colours have dissolved, with own blend"),
        switch("auto", "Finds points in the clips, guided by any pairs", true),
        choice("method"),
        choice("motion"),
        switch("linear_clips", "Float clips hold linear light, which finding points allows for", works_in_linear_light),
        Parameter::new("points", FILE_HELPS[0], ParameterKind::File),
        Parameter::new("second_points", FILE_HELPS[1], ParameterKind::File),
        Parameter::new("size", SIZE_HELP, ParameterKind::Text(String::new())),
    ];
    parameters.extend(lists::pairs([("from", "A point of the first clip"), ("to", "Its partner in the second")], 0));
    parameters
}

fn progress(job: &Job, time: f64) -> f64 {
    job.host.progress(time).clamp(0.0, 1.0)
}

/// The shape and the blend, where they do not follow the progress.
fn own_curves(job: &Job) -> [Option<f64>; 2] {
    ["shape", "blend"].map(|key| {
        let (least, most) = MORPH.setting(key).range;
        job.is_on(&format!("own_{key}")).then(|| job.number(key).clamp(least, most))
    })
}

pub fn dissolve(job: &Job) -> Drawing {
    Drawing::plain(job.canvas.size, Some(own_curves(job)[1].unwrap_or(progress(job, job.time)) as f32))
}

/// Whether it is at either end, where it may show one input as it is.
pub fn is_at_an_end(job: &Job) -> bool {
    let [shape, blend] = own_curves(job).map(|own| own.unwrap_or(progress(job, job.time)));
    shape == blend && (shape == 0.0 || shape == 1.0)
}

/// What is to be drawn, unless that takes a look at the frames.
pub enum Outcome<'a> {
    Drawing(Drawing),
    Request(Request<'a>),
}

impl Outcome<'_> {
    pub fn finish(self, job: &Job, inputs: &[Input], matches: &Matches) -> Result<Drawing> {
        match self {
            Self::Drawing(drawing) => Ok(drawing),
            Self::Request(request) => key_frames::drawing(job, &request, inputs, matches),
        }
    }
}

pub fn outcome<'a>(job: &'a Job, kept: &Watch<Prepared>) -> Result<Outcome<'a>> {
    let texts = ["points", "second_points", "size"].map(|name| job.text(name));
    let chosen = LOOK_KEYS.map(|name| job.text(name));
    let look = hosted::look(chosen.each_ref().map(String::as_str))?;
    let files = PointFiles { files: [&texts[0], &texts[1]], size: &texts[2], look };
    let texts = [&texts[..], &chosen].concat();
    let pair_count = lists::pair_count(job.host, job.time);
    if files.is_empty() {
        let [shape, blend] = own_curves(job).map(|own| own.unwrap_or(progress(job, job.time)));
        let choices =
            MorphChoices { auto: job.is_on("auto"), method: job.text("method"), motion: job.text("motion"), look };
        let given = Box::new(move |time| ["from", "to"].map(|list| lists::positions(list, pair_count, job.host, time)));
        return Ok(or_plain(job, Request { shape, blend, settings: RenderSettings::HOSTED, choices, given }));
    }
    if pair_count > 0 {
        job.warn(&[Error::new("the pairs are not used, since the points come from a file").help("set `pairs` to 0")]);
    }
    let frame = job.canvas.size;
    let prepared = match job.purpose {
        Purpose::Question => kept.at_hand(&job.settings(&texts)).unwrap_or(Err(Error::cancelled())),
        Purpose::Render => kept.prepared(job.settings(&texts), || job.prepare(|progress| files.load(frame, progress))),
    }?;
    job.warn(&prepared.warnings);
    let (timeline, own) = (&prepared.timeline, own_curves(job));
    let (clip, found) = morph::first(timeline)?;
    let time = timeline.time_at_fraction(found, progress(job, job.time));
    let shape = own[0].unwrap_or(found.shape.at(time));
    let blend = own[1].unwrap_or(found.blend.at(time).clamp(0.0, 1.0));
    if found.is_unmatched {
        let (settings, choices) = (timeline.settings, MorphChoices::of(found));
        let in_host = |points: Vec<_>| points.into_iter().map(|at| transform(&job.canvas.to_host(), at)).collect();
        let given =
            Box::new(move |time| morph::given_points(&prepared.timeline, frame, progress(job, time)).map(in_host));
        return Ok(or_plain(job, Request { shape, blend, settings, choices, given }));
    }
    let state = match own {
        [None, None] => timeline.morph_state(clip, found, time),
        _ => timeline.even_morph_state(clip, found, &timeline.pairs_of(clip, found, time), shape, blend),
    };
    Ok(Outcome::Drawing(Drawing::morph(timeline.canvas, timeline.settings, state.morphing())))
}

/// Nothing is matched where no side that shows would move.
fn or_plain<'a>(job: &Job, request: Request<'a>) -> Outcome<'a> {
    let Request { shape, blend, settings, .. } = request;
    let MorphChoices { auto, look, .. } = request.choices;
    let is_plain = !auto && look == Look::default() && (request.given)(job.time)[0].is_empty();
    match !is_plain && !(shape == blend && (shape == 0.0 || shape == 1.0)) {
        true => Outcome::Request(request),
        false => Outcome::Drawing(Drawing { settings, ..Drawing::plain(job.canvas.size, Some(blend as f32)) }),
    }
}
