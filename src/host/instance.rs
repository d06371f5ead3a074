//! One use of a plugin in a host. Frames may come in any order and from any thread.

use super::drawing::Drawing;
use super::morph::Request;
use super::playback::Playback;
use super::pool::Pool;
use super::watch::Watch;
use super::{Kind, Plugin, Setting, effect, morph, project};
use crate::Result;
use crate::geometry::Size;
use crate::prepare::{Prepared, unwatched};
use crate::project::hosted::MorphChoices;
use crate::raster::{Frame, FrameMut, Picture, PixelFormat, SourceImage, is_opaque};
use crate::scene::RenderSettings;
use crate::threads::lock;
use crate::warp::effects::Effect;
use std::collections::BTreeSet;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard};

pub struct Instance {
    plugin: &'static Plugin,
    size: Size,
    settings: Mutex<Vec<Setting>>,
    effect: Watch<(Arc<Effect>, f64)>,
    project: Watch<Prepared>,
    playback: Playback,
    pool: Arc<Pool>,
}

pub struct Input(Arc<Picture>);

impl Instance {
    /// `None` for a size that cannot be drawn.
    pub fn new(plugin: &'static Plugin, width: usize, height: usize) -> Option<Self> {
        let size = crate::project::check_canvas(Size::new(width, height)).ok()?;
        let settings = Mutex::new(plugin.controls.iter().map(|control| control.default.clone()).collect());
        let (effect, project, playback) = Default::default();
        Some(Self { plugin, size, settings, effect, project, playback, pool: Pool::shared()? })
    }

    pub fn pixel_count(&self) -> usize {
        self.size.area()
    }

    /// One for each control.
    pub fn settings(&self) -> MutexGuard<'_, Vec<Setting>> {
        lock(&self.settings)
    }

    /// Copies a frame of RGBA with straight alpha.
    pub fn take(&self, frame: &[[u8; 4]]) -> Input {
        let (pixels, is_opaque) = self.pool.run(|| rayon::join(|| frame.to_vec(), || is_opaque(frame)));
        Input(Picture::new(if is_opaque { Frame::of(self.size, pixels) } else { Frame::from_rgba8(self.size, pixels) }))
    }

    /// Draws from the inputs. If that fails, the picture passes through and the reason is said
    /// once. `time` is in whatever unit the host uses.
    pub fn draw(&self, time: f64, inputs: Vec<Input>, out: &mut [[u8; 4]]) {
        let settings = self.settings().clone();
        let pictures: Vec<Arc<Picture>> = inputs.into_iter().map(|input| input.0).collect();
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            let mut drawing = self.drawing(&settings, time, &pictures)?;
            let draft = self.plugin.controls.iter().position(|control| control.name == "draft");
            if draft.is_some_and(|draft| settings[draft].is_on()) {
                drawing.make_draft();
            }
            self.paint(drawing, &pictures, out);
            Result::<()>::Ok(())
        }));
        let fault = match attempt {
            Ok(Ok(())) => return,
            Ok(Err(error)) => error.to_string(),
            Err(_) => "an internal fault".to_owned(),
        };
        say_once(format!("{}: passing the picture through: {fault}", self.plugin.name));
        self.paint(self.plain(&settings), &pictures, out);
    }

    /// No warp at all. A transition still dissolves.
    fn plain(&self, settings: &[Setting]) -> Drawing {
        let blend = || morph::own_blend(settings).unwrap_or(morph::progress(settings) as f32);
        Drawing::plain(self.size, self.plugin.is_transition().then(blend))
    }

    fn loaded(&self, settings: &[Setting], load: impl FnOnce() -> Result<Prepared> + Send) -> Result<Arc<Prepared>> {
        let texts = settings.iter().filter(|setting| matches!(setting, Setting::Text(_))).cloned().collect();
        self.project.prepared(texts, || Ok(self.warned(self.pool.run(load)?)))
    }

    fn warned(&self, prepared: Prepared) -> Prepared {
        prepared.warnings.iter().for_each(|warning| say_once(format!("{}: warning: {warning}", self.plugin.name)));
        prepared
    }

    fn drawing(&self, settings: &[Setting], host_time: f64, pictures: &[Arc<Picture>]) -> Result<Drawing> {
        match self.plugin.kind {
            Kind::Effect(declaration) => {
                let build =
                    || Ok((Vec::new(), effect::build(declaration, &self.plugin.controls, settings, self.size)?));
                let (effect, time) = &*self.effect.get(settings.to_vec(), build)?;
                effect::drawing(effect.clone(), *time, self.size)
            }
            Kind::Project => {
                let timeline = &self.loaded(settings, || project::load(settings, self.size))?.timeline;
                Ok(project::drawing_at(timeline, |span| project::time(settings, host_time, span)))
            }
            Kind::Morph => self.morph(settings, pictures),
        }
    }

    fn morph(&self, settings: &[Setting], pictures: &[Arc<Picture>]) -> Result<Drawing> {
        let (files, progress) = (morph::point_files(settings)?, morph::progress(settings));
        let own_blend = morph::own_blend(settings);
        let matched = |mut request: Request| {
            request.blend = own_blend.map_or(request.blend, f64::from);
            let morphing =
                self.playback.morphing(&self.pool, pictures, &request, progress, |prepared| self.warned(prepared))?;
            Ok(Drawing::morph(self.size, request.settings, morphing))
        };
        if files.is_empty() {
            let (shape, blend, given) = (progress, progress, Box::new(|_| Default::default()));
            let (settings, choices) = (RenderSettings::HOSTED, MorphChoices::matching(files.look));
            return matched(Request { shape, blend, settings, choices, given });
        }
        let timeline = &self.loaded(settings, || files.load(self.size, &mut unwatched))?.timeline;
        let (clip, found) = morph::first(timeline)?;
        let mut state = timeline.morph_state(clip, found, timeline.time_at_fraction(found, progress));
        if found.is_unmatched {
            let (shape, blend, choices) = (state.shape, state.blend.into(), MorphChoices::of(found));
            let given = Box::new(|progress| morph::given_points(timeline, self.size, progress));
            return matched(Request { shape, blend, settings: timeline.settings, choices, given });
        }
        if let Some(blend) = own_blend {
            (state.blend, state.local_blend) = (blend, None);
        }
        Ok(Drawing::morph(timeline.canvas, timeline.settings, state.morphing()))
    }

    fn paint(&self, drawing: Drawing, pictures: &[Arc<Picture>], out: &mut [[u8; 4]]) {
        let Drawing { canvas, fit, .. } = drawing;
        let outlets = [(self.size, fit.to_canvas(canvas, self.size)); 2];
        let scene = drawing.scene(self.size, fit.to_source(canvas, self.size), &outlets, self.plugin.is_transition());
        self.pool.run(|| {
            let image = |picture: &Arc<Picture>| picture.frame().clone().in_space(scene.settings.color_space).into();
            let images: Vec<SourceImage> = pictures.iter().map(image).collect();
            let list = scene.lower();
            list.draw(&list.images_of(&images), &mut FrameMut::packed(out, self.size.width, PixelFormat::RGBA8));
        });
    }
}

/// Hosts make an instance for each thread, and set strings on every frame, so this is kept for the whole library.
fn say_once(message: String) {
    const MOST: usize = 100;
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut said = lock(&SAID);
    if said.len() < MOST && said.insert(message.clone()) {
        let _ = writeln!(std::io::stderr(), "{message}");
    }
}
