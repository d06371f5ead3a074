//! One use of a plugin in a host. Frames may come in any order and from any thread.

use super::following::Following;
use super::pool::Pool;
use super::watch::Watch;
use super::{Kind, Plugin, Setting, effect, morph, project};
use crate::Result;
use crate::geometry::Size;
use crate::prepare::Prepared;
use crate::raster::composite::Mode;
use crate::raster::{Picture, Pixels, Plane, Sampler, is_opaque, light};
use crate::threads::lock;
use crate::timeline::{Fit, Layer, Look, Scene, Side, Warp, draw_pixels, effect_steps};
use crate::warp::effects::Effect;
use crate::warp::{Chain, Step};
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

/// What to draw: each input's steps on a canvas that is fitted to the frame.
struct Plan {
    canvas: Size,
    look: Look,
    sides: Vec<Vec<Step>>,
    blend: f32,
    local_blend: Option<Step>,
}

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
            let mut plan = self.plan(&settings, time, &pictures)?;
            if self
                .plugin
                .controls
                .iter()
                .zip(&settings)
                .any(|(control, setting)| control.name == "draft" && setting.is_on())
            {
                (plan.look.sampler, plan.look.antialias) = (Sampler::Bilinear, false);
            }
            self.paint(plan, &pictures, out);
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
    fn plain(&self, settings: &[Setting]) -> Plan {
        let blend =
            self.plugin.is_transition().then(|| morph::own_blend(settings).unwrap_or(morph::progress(settings) as f32));
        Plan {
            canvas: self.size,
            look: Look::HOSTED,
            sides: vec![Vec::new(); 1 + usize::from(blend.is_some())],
            blend: blend.unwrap_or(0.0),
            local_blend: None,
        }
    }

    fn loaded(&self, settings: &[Setting], load: fn(&[Setting], Size) -> Result<Prepared>) -> Result<Arc<Prepared>> {
        let texts = settings.iter().filter(|setting| matches!(setting, Setting::Text(_))).cloned().collect();
        self.project.get(texts, || {
            let prepared = self.warned(self.pool.run(|| load(settings, self.size))?);
            let inputs = prepared.inputs.clone();
            Ok((prepared, inputs))
        })
    }

    fn warned(&self, prepared: Prepared) -> Prepared {
        prepared.warnings.iter().for_each(|warning| say_once(format!("{}: warning: {warning}", self.plugin.name)));
        prepared
    }

    fn plan(&self, settings: &[Setting], host_time: f64, pictures: &[Arc<Picture>]) -> Result<Plan> {
        match self.plugin.kind {
            Kind::Effect(declaration) => {
                let build =
                    || Ok((effect::build(declaration, &self.plugin.controls, settings, self.size)?, Vec::new()));
                let (effect, time) = &*self.effect.get(settings.to_vec(), build)?;
                effect.map(*time)?;
                Ok(Plan { sides: vec![effect.steps(*time).collect()], ..self.plain(settings) })
            }
            Kind::Project => {
                let timeline = &self.loaded(settings, project::load)?.timeline;
                let time = project::time(settings, host_time, timeline.rate.seconds_of(timeline.frame_count - 1));
                let sides = vec![effect_steps(&timeline.effects, time).collect()];
                Ok(Plan { canvas: timeline.canvas, look: timeline.look, sides, ..self.plain(settings) })
            }
            Kind::Morph if !morph::has_points(settings) => {
                self.matched(self.plain(settings), morph::progress(settings), pictures)
            }
            Kind::Morph => {
                let timeline = &self.loaded(settings, morph::load)?.timeline;
                let clip = morph::clip(timeline)?;
                let Some(warp) = timeline.warp_at_share(clip, morph::progress(settings)) else {
                    return Ok(self.plain(settings));
                };
                if timeline.clips[clip].morph.as_ref().is_some_and(|morph| morph.wants_matches) {
                    let plan = Plan {
                        look: timeline.look,
                        blend: morph::own_blend(settings).unwrap_or(warp.blend),
                        ..self.plain(settings)
                    };
                    return self.matched(plan, warp.shape, pictures);
                }
                let (blend, local_blend) =
                    morph::own_blend(settings).map_or((warp.blend, warp.local_blend), |blend| (blend, None));
                let sides = warp.meshes.map(|mesh| vec![mesh.into()]).to_vec();
                Ok(Plan { canvas: timeline.canvas, look: timeline.look, sides, blend, local_blend })
            }
        }
    }

    /// `plan` with the inputs warped by their own matches.
    fn matched(&self, plan: Plan, shape: f64, pictures: &[Arc<Picture>]) -> Result<Plan> {
        let warp = self.following.warp(&self.pool, pictures, shape, plan.blend, |prepared| self.warned(prepared))?;
        let Some(Warp { meshes, local_blend, .. }) = warp else { return Ok(plan) };
        Ok(Plan { sides: meshes.map(|mesh| vec![mesh.into()]).to_vec(), local_blend, ..plan })
    }

    fn paint(
        &self,
        Plan { canvas, look, sides, blend, local_blend }: Plan,
        pictures: &[Arc<Picture>],
        out: &mut [[u8; 4]],
    ) {
        // An editor letterboxes clips of another shape, and a morph's points must stay on them.
        let fit = if self.plugin.is_transition() { Fit::Contain } else { Fit::Stretch };
        let [inward, outward] = [fit.to_source(canvas, self.size), fit.to_canvas(canvas, self.size)];
        let side = |steps: Vec<Step>| {
            let steps = [Step::Matrix(inward)].into_iter().chain(steps).chain([Step::Matrix(outward)]);
            Side::unblurred(Chain::new(steps, self.size), self.size)
        };
        let (solid, sides) = (sides.len() == 2, sides.into_iter().map(side).collect());
        let local_blend = local_blend.map(|map| Chain::new([Step::Matrix(inward), map], self.size));
        let layers = vec![Layer { sides, blend, local_blend, solid, opacity: 1.0, mode: Mode::Normal }];
        let scene = Scene { size: self.size, look, layers, marks: Vec::new() };
        let in_light = |picture: &Arc<Picture>| match look.linear_light {
            true => Arc::new(Picture::new(light::linearised(picture.pixels().clone()))),
            false => picture.clone(),
        };
        let pictures: Vec<Arc<Picture>> = pictures.iter().map(in_light).collect();
        self.pool.run(|| draw_pixels(&scene, &pictures, out));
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
