//! One use of a plugin in a host. Frames may come in any order and from any thread.

use super::drawing::Drawing;
use super::following::Following;
use super::pool::Pool;
use super::watch::Watch;
use super::{Kind, Plugin, Setting, effect, morph, project};
use crate::Result;
use crate::geometry::Size;
use crate::prepare::{Prepared, unwatched};
use crate::raster::{Picture, Pixels, Plane, is_opaque, light};
use crate::threads::lock;
use crate::timeline::{RenderSettings, draw_pixels};
use crate::warp::effects::Effect;
use std::collections::BTreeSet;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard};

pub struct Instance {
    plugin: &'static Plugin,
    size: Size,
    settings: Mutex<Vec<Setting>>,
    effect: Watch<(Effect, f64)>,
    project: Watch<Prepared>,
    following: Following,
    pool: Arc<Pool>,
}

pub struct Input(Arc<Picture>);

impl Instance {
    /// `None` for a size that cannot be drawn.
    pub fn new(plugin: &'static Plugin, width: usize, height: usize) -> Option<Self> {
        let size = crate::project::check_canvas(Size::new(width, height)).ok()?;
        let settings = Mutex::new(plugin.controls.iter().map(|control| control.default.clone()).collect());
        Some(Self {
            plugin,
            size,
            settings,
            effect: Watch::new(),
            project: Watch::new(),
            following: Following::default(),
            pool: Pool::shared()?,
        })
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
        let pixels = if is_opaque {
            Pixels::Bytes(Plane::new(self.size, pixels))
        } else {
            Pixels::from_rgba8(self.size, pixels)
        };
        Input(Arc::new(Picture::new(pixels)))
    }

    /// Draws from the inputs. If that fails, the picture passes through and the reason is said
    /// once. `time` is in whatever unit the host uses.
    pub fn draw(&self, time: f64, inputs: Vec<Input>, out: &mut [[u8; 4]]) {
        let settings = self.settings().clone();
        let pictures: Vec<Arc<Picture>> = inputs.into_iter().map(|input| input.0).collect();
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            let mut drawing = self.drawing(&settings, time, &pictures)?;
            if self
                .plugin
                .controls
                .iter()
                .zip(&settings)
                .any(|(control, setting)| control.name == "draft" && setting.is_on())
            {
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
                    || Ok((effect::build(declaration, &self.plugin.controls, settings, self.size)?, Vec::new()));
                let (effect, time) = &*self.effect.get(settings.to_vec(), build)?;
                effect.map(*time)?;
                Ok(Drawing::of_steps(self.size, RenderSettings::HOSTED, effect.steps(*time)))
            }
            Kind::Project => {
                let timeline = &self.loaded(settings, || project::load(settings, self.size))?.timeline;
                Ok(project::drawing_at(timeline, |span| project::time(settings, host_time, span)))
            }
            Kind::Morph => self.morph(settings, pictures),
        }
    }

    fn morph(&self, settings: &[Setting], pictures: &[Arc<Picture>]) -> Result<Drawing> {
        let (files, progress) = (morph::point_files(settings), morph::progress(settings));
        let matched = |look: RenderSettings, shape: f64, blend: f32| {
            let blend = morph::own_blend(settings).unwrap_or(blend);
            let warp = self.following.warp(&self.pool, pictures, shape, blend, |prepared| self.warned(prepared))?;
            Ok(Drawing::of_warp(self.size, look, warp))
        };
        if files.is_empty() {
            return matched(RenderSettings::HOSTED, progress, progress as f32);
        }
        let timeline = &self.loaded(settings, || files.load(self.size, &mut unwatched))?.timeline;
        let (clip, found) = morph::first(timeline)?;
        let mut warp = timeline.warp(clip, found, timeline.time_at_share(found, progress));
        if found.is_unmatched && found.links.sites.is_empty() {
            return matched(timeline.settings, warp.shape, warp.blend);
        }
        if let Some(blend) = morph::own_blend(settings) {
            (warp.blend, warp.local_blend) = (blend, None);
        }
        Ok(Drawing::of_warp(timeline.canvas, timeline.settings, warp))
    }

    fn paint(&self, drawing: Drawing, pictures: &[Arc<Picture>], out: &mut [[u8; 4]]) {
        let Drawing { canvas, fit, .. } = drawing;
        let outlets = [(self.size, fit.to_canvas(canvas, self.size)); 2];
        let scene = drawing.scene(self.size, fit.to_source(canvas, self.size), &outlets, self.plugin.is_transition());
        self.pool.run(|| draw_pixels(&scene, &in_light(&scene.settings, pictures), out));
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

/// The pictures as a scene with this look reads them.
fn in_light(look: &RenderSettings, pictures: &[Arc<Picture>]) -> Vec<Arc<Picture>> {
    let convert = |picture: &Arc<Picture>| match look.linear_light {
        true => Arc::new(Picture::new(light::linearised(picture.pixels().clone()))),
        false => picture.clone(),
    };
    pictures.iter().map(convert).collect()
}
