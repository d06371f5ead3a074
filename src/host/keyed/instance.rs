//! One use of a plugin. Frames may come in any order, and from several threads at once.

use super::job::{Canvas, Job, Purpose};
use super::key_frames::times_around;
use super::matches::Matches;
use super::morph::Outcome;
use super::{Host, Input, KeyedPlugin, Output, effect, morph, project};
use crate::geometry::Size;
use crate::host::Kind;
use crate::host::drawing::Drawing;
use crate::host::pool::Pool;
use crate::host::watch::{Recent, Watch};
use crate::prepare::Prepared;
use crate::raster::{Frame, PixelFormat, SourceImage};
use crate::scene::Untouched;
use crate::threads::lock;
use crate::warp::effects::Effect;
use crate::{Error, Result};
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, Weak};

/// Two areas are the same if no edge is further off than this, in the host's pixels.
const SAME_PLACE: f64 = 1e-3;

pub struct KeyedInstance {
    plugin: &'static KeyedPlugin,
    effect: Watch<Effect>,
    project: Watch<Prepared>,
    _files: Arc<RecentFiles>,
    matches: Arc<Matches>,
    pool: Arc<Pool>,
}

/// So that a new instance need not read again what an earlier one has.
#[derive(Default)]
struct RecentFiles {
    effects: Arc<Recent<Effect>>,
    projects: Arc<Recent<Prepared>>,
    morphs: Arc<Recent<Prepared>>,
}

impl RecentFiles {
    /// They last as long as any instance does.
    fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<RecentFiles>> = Mutex::new(Weak::new());
        let mut shared = lock(&SHARED);
        let files = shared.upgrade().unwrap_or_default();
        *shared = Arc::downgrade(&files);
        files
    }
}

/// What the user should know of a frame.
#[derive(Clone, Default, PartialEq)]
pub struct Report {
    /// Why it is not as it was asked for.
    pub fault: Option<String>,
    pub warnings: Vec<String>,
}

impl KeyedInstance {
    /// `None` if no thread can be started.
    pub fn new(plugin: &'static KeyedPlugin) -> Option<Self> {
        let files = RecentFiles::shared();
        let project = if plugin.is_morph() { &files.morphs } else { &files.projects };
        let (effect, project) = (Watch::sharing(&files.effects), Watch::sharing(project));
        Some(Self { plugin, effect, project, _files: files, matches: Matches::shared(), pool: Pool::shared()? })
    }

    pub fn purge(&self) {
        self.matches.purge();
    }

    fn job<'a>(&'a self, host: &'a dyn Host, time: f64, purpose: Purpose) -> Result<Job<'a>> {
        let (canvas, parameters) = (Canvas::over(host.area(time), 1.0)?, &self.plugin.parameters);
        let (stop, warnings) = Default::default();
        Ok(Job { purpose, host, time, parameters, canvas, pool: &self.pool, stop, warnings })
    }

    fn outcome<'a>(&self, job: &'a Job) -> Result<Outcome<'a>> {
        match self.plugin.kind {
            Kind::Effect(declaration) => effect::drawing(declaration, job, &self.effect).map(Outcome::Drawing),
            Kind::Project => project::drawing(job, &self.project).map(Outcome::Drawing),
            Kind::Morph => morph::outcome(job, &self.project),
        }
    }

    /// The input that the frame at `time` would be a copy of.
    pub fn unchanged_input(&self, host: &dyn Host, time: f64) -> Option<usize> {
        let may_be_a_copy = |job: &Job| !self.plugin.is_morph() || morph::is_at_an_end(job);
        let job = self.job(host, time, Purpose::Question).ok().filter(may_be_a_copy)?;
        let Outcome::Drawing(drawing) = self.outcome(&job).ok()? else { return None };
        drawing.untouched_input()
    }

    /// The times at which the frame at `time` reads its inputs, in order.
    pub fn frames_needed(&self, host: &dyn Host, time: f64) -> Vec<f64> {
        let reads_key_frames = self.plugin.is_morph() && host.has_temporal_access();
        let job = self.job(host, time, Purpose::Question).ok().filter(|_| reads_key_frames);
        let may_be_matched = |job: &Job| match self.outcome(job) {
            Ok(outcome) => matches!(outcome, Outcome::Request(request) if request.choices.needs_pictures()),
            Err(error) => error.is_cancelled(),
        };
        let keys =
            if job.as_ref().is_some_and(may_be_matched) { times_around(time, host.frames()) } else { Vec::new() };
        let mut times: Vec<f64> = keys.iter().map(|(key, _)| *key).chain([time]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// Those of the frame at `time`. They are fetched before the output is touched, which may be the same memory.
    pub fn inputs(&self, host: &dyn Host, time: f64) -> Vec<Option<Input>> {
        (0..1 + usize::from(self.plugin.is_morph())).map(|index| host.input(index, time)).collect()
    }

    /// If the frame cannot be drawn, the picture passes through. `None` if the host stopped it.
    pub fn render(&self, host: &dyn Host, time: f64, given: Vec<Option<Input>>, output: &mut Output) -> Option<Report> {
        let job = match self.job(host, time, Purpose::Render) {
            Ok(job) => job,
            Err(error) => {
                output.window.rows.iter_mut().for_each(|row| row.fill(0));
                return Some(Report { fault: Some(error.help("crop the input").to_string()), warnings: Vec::new() });
            }
        };
        let is_whole = given.iter().all(Option::is_some);
        let blank = || Input { picture: Frame::blank(Size::new(1, 1), PixelFormat::RGBA8), area: job.canvas.area };
        let inputs: Vec<Input> = given.into_iter().map(|input| input.unwrap_or_else(blank)).collect();
        let plain =
            || if self.plugin.is_morph() { morph::dissolve(&job) } else { Drawing::plain(job.canvas.size, None) };
        let attempt = || {
            let drawing = if is_whole { self.outcome(&job)?.finish(&job, &inputs, &self.matches)? } else { plain() };
            self.paint(&job, drawing, &inputs, output);
            Ok(())
        };
        let fault = match job.is_stopped() {
            true => None,
            false => catch_unwind(AssertUnwindSafe(attempt)).unwrap_or(Err(Error::new("an internal fault"))).err(),
        };
        if fault.is_some() && !job.is_stopped() {
            self.paint(&job, plain(), &inputs, output);
        }
        let mut warnings: Vec<String> = job.warnings.take().iter().map(Error::to_string).collect();
        warnings.sort();
        warnings.dedup();
        let fault = fault.map(|fault| format!("passing the picture through: {fault}"));
        (!job.is_stopped()).then_some(Report { fault, warnings })
    }

    fn paint(&self, job: &Job, mut drawing: Drawing, inputs: &[Input], output: &mut Output) {
        let frame = Canvas { size: output.size, area: output.area };
        let is_alike = |input: &&Input| {
            input.picture.format == output.window.format && input.picture.size == frame.size && fills(input, frame)
        };
        if let Some(input) = drawing.untouched_input().map(|index| &inputs[index]).filter(is_alike) {
            return job.run(|_| output.window.copy_from(&input.picture));
        }
        if output.is_draft || job.is_on("draft") {
            drawing.make_draft();
        }
        let fit = drawing.fit;
        let to_host = job.canvas.to_host() * fit.to_canvas(drawing.canvas, job.canvas.size);
        let inward = fit.to_source(drawing.canvas, job.canvas.size) * frame.to(job.canvas);
        let outlets: Vec<_> = inputs.iter().map(|input| input.outlet(&to_host)).collect();
        let solid = inputs.len() == 2 && inputs.iter().all(|input| fills(input, frame));
        job.run(|stop| {
            let scene = drawing.scene(frame.size, inward, &outlets, solid);
            let image = |input: &Input| input.picture.to_texels().in_space(scene.settings.color_space).into();
            let images: Vec<SourceImage> = inputs.par_iter().map(image).collect();
            let list = scene.lower();
            list.draw_until(&list.images_of(&images), &mut output.window, Untouched::Copy(&inputs[0].picture), stop);
        });
    }
}

fn fills(input: &Input, frame: Canvas) -> bool {
    (input.area.low - frame.area.low).amax().max((input.area.high - frame.area.high).amax()) < SAME_PLACE
}
