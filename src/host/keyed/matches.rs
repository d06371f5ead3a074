//! Matches of the host's frames, kept by their content for all instances, since a host may make several for one use.

use super::Input;
use super::job::{Canvas, Job};
use crate::geometry::Matrix;
use crate::host::drawing::Drawing;
use crate::host::morph::HostFrames;
use crate::host::pool::WATCH_EVERY;
use crate::prepare::{Cache, Effort, Prepared, Progress, SharedLru, hash_of};
use crate::project::hosted::{self, MorphChoices};
use crate::raster::{ColorSpace, Frame, FrameMut, Picture, PixelFormat};
use crate::threads::lock;
use crate::vision::motion::LumaPyramid;
use crate::vision::{Flow, both};
use crate::warp::PointPairs;
use crate::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

/// Each takes under 1 MB, or 6 MB in layers.
const MOST_MATCHES: usize = 48;
const MOST_PYRAMIDS: usize = 24;

/// One of the host's frames on a canvas.
pub struct Shot {
    input: Input,
    canvas: Canvas,
    is_linear: bool,
    fingerprint: u64,
}

impl Shot {
    pub fn new(input: Input, canvas: Canvas, floats_are_linear: bool) -> Self {
        let is_linear = input.is_linear(floats_are_linear);
        let place = canvas.to(input.canvas()).map(f64::to_bits);
        let fingerprint = hash_of((input.picture.fingerprint(), input.picture.format, place, canvas.size, is_linear));
        Self { input, canvas, is_linear, fingerprint }
    }

    /// As an ordinary 8-bit picture, which is what matching knows.
    fn picture(&self) -> Arc<Picture> {
        let (size, to_host) = (self.canvas.size, self.canvas.to_host());
        let (source, outlets) = ([self.input.picture.to_texels().into()], [self.input.outlet(&to_host)]);
        let mut list = Drawing::plain(size, None).scene(size, Matrix::identity(), &outlets, false).lower();
        list.settings.color_space = if self.is_linear { ColorSpace::Linear } else { ColorSpace::Srgb };
        let mut pixels = vec![[0u8; 4]; size.area()];
        list.draw(&source, &mut FrameMut::packed(&mut pixels, size.width, PixelFormat::RGBA8));
        // Nuke gives footage without alpha an alpha of 0.
        if pixels.iter().all(|pixel| pixel[3] == 0) {
            list.settings.background[3] = 1.0;
            list.draw(&source, &mut FrameMut::packed(&mut pixels, size.width, PixelFormat::RGBA8));
        }
        Picture::new(Frame::from_rgba8(size, pixels))
    }
}

/// All that a match depends on.
pub struct MatchInputs {
    pub canvas: Canvas,
    pub choices: MorphChoices,
    pub given: PointPairs,
    /// Needed only with `auto`.
    pub shots: Option<[Shot; 2]>,
}

impl MatchInputs {
    pub fn fingerprint(&self) -> u64 {
        let given: Vec<_> = self.given.iter().flatten().map(|point| point.map(f64::to_bits)).collect();
        let shots: Vec<u64> = self.shots.iter().flatten().map(|shot| shot.fingerprint).collect();
        hash_of((self.canvas.size, self.canvas.to_host().map(f64::to_bits), &self.choices, given, shots))
    }

    fn prepare(&self, cache: &Cache, progress: Progress) -> Result<Prepared> {
        let plan = hosted::frames_morph(self.canvas.size, &self.choices, &self.given)?;
        let Some(shots) = &self.shots else { return plan.sketch(Effort::Meshes) };
        let pictures = both(|side| shots[side].picture());
        let mut frames = HostFrames { pictures, fingerprints: shots.each_ref().map(|shot| shot.fingerprint) };
        plan.prepare_from(Some(&mut frames), cache, Effort::Full, progress)
    }
}

pub struct Matches {
    prepared: SharedLru<Prepared>,
    pyramids: SharedLru<LumaPyramid>,
    /// Held while matching, so that a second thread finds what the first has done. It is taken outside the pool, whose
    /// threads take on others' work while they wait.
    cache: Mutex<Cache>,
}

impl Matches {
    /// They last as long as any instance does.
    pub fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<Matches>> = Mutex::new(Weak::new());
        let mut shared = lock(&SHARED);
        let matches = shared.upgrade().unwrap_or_else(|| {
            let (prepared, pyramids) = (SharedLru::new(MOST_MATCHES), SharedLru::new(MOST_PYRAMIDS));
            Arc::new(Self { prepared, pyramids, cache: Cache::for_a_host().into() })
        });
        *shared = Arc::downgrade(&matches);
        matches
    }

    /// Frees what is large, unless it is in use.
    pub fn purge(&self) {
        self.cache.try_lock().into_iter().for_each(|mut cache| *cache = Cache::for_a_host());
    }

    pub fn flow(&self, then: &Shot, now: &Shot) -> Flow {
        let pyramid = |shot: &Shot| self.pyramids.get_or_insert(shot.fingerprint, || Flow::pyramid(&shot.picture()));
        if then.fingerprint == now.fingerprint { Flow::default() } else { Flow::between(&pyramid(then), &pyramid(now)) }
    }

    fn take_turn(&self, job: &Job) -> Result<MutexGuard<'_, Cache>> {
        while !job.is_stopped() {
            match self.cache.try_lock() {
                Ok(cache) => return Ok(cache),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(WATCH_EVERY),
            }
        }
        Err(Error::cancelled())
    }

    pub fn of(&self, inputs: &MatchInputs, job: &Job) -> Result<Arc<Prepared>> {
        let fingerprint = inputs.fingerprint();
        if let Some(prepared) = self.prepared.get(fingerprint) {
            return Ok(prepared);
        }
        let mut cache = self.take_turn(job)?;
        if cache.morphs_matched() > MOST_MATCHES {
            *cache = Cache::for_a_host();
        }
        let cache = &*cache;
        self.prepared.try_get_or_insert(fingerprint, || job.prepare(|progress| inputs.prepare(cache, progress)))
    }
}
