//! Matches of the host's frames, kept by their content for all instances, since a host may make several for one use.

use super::Input;
use super::job::{Canvas, Job};
use crate::geometry::Matrix;
use crate::host::drawing::Drawing;
use crate::host::drift::{Drift, glimpse};
use crate::host::morph::HostFrames;
use crate::host::pool::WATCH_EVERY;
use crate::prepare::{Cache, Effort, Prepared, Progress, SharedLru, hash_of};
use crate::project::hosted::{self, MorphChoices};
use crate::raster::foreign::Depth;
use crate::raster::{Picture, Pixels};

use crate::threads::lock;
use crate::timeline::draw_pixels;
use crate::vision::both;
use crate::vision::motion::LumaPyramid;
use crate::warp::PointPairs;
use crate::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

/// Each takes under 1 MB.
const MOST_MATCHES: usize = 64;
const MOST_GLIMPSES: usize = 24;

/// One of the host's frames on a canvas.
pub struct Shot {
    input: Input,
    canvas: Canvas,
    is_linear: bool,
    fingerprint: u64,
}

impl Shot {
    pub fn new(input: Input, canvas: Canvas, floats_are_linear: bool) -> Self {
        let is_linear = floats_are_linear && matches!(input.picture.layout.depth, Depth::Half | Depth::Float);
        let place = canvas.to(input.canvas()).map(f64::to_bits);
        let fingerprint = hash_of((input.picture.fingerprint(), input.picture.layout, place, canvas.size, is_linear));
        Self { input, canvas, is_linear, fingerprint }
    }

    /// As an ordinary 8-bit picture, which is what matching knows.
    fn picture(&self) -> Picture {
        let (size, to_host) = (self.canvas.size, self.canvas.to_host());
        let source = [Arc::new(Picture::new(self.input.picture.pixels()))];
        let outlets = [self.input.outlet(&to_host)];
        let mut scene = Drawing::plain(size, None).scene(size, Matrix::identity(), &outlets, false);
        scene.settings.linear_light = self.is_linear;
        let mut pixels = vec![[0u8; 4]; size.area()];
        draw_pixels(&scene, &source, &mut pixels);
        // Nuke gives footage without alpha an alpha of 0.
        if pixels.iter().all(|pixel| pixel[3] == 0) {
            scene.settings.background[3] = 1.0;
            draw_pixels(&scene, &source, &mut pixels);
        }
        Picture::new(Pixels::from_rgba8(size, pixels))
    }
}

/// All that a match depends on.
pub struct Subject {
    pub canvas: Canvas,
    pub choices: MorphChoices,
    pub given: PointPairs,
    /// Needed only with `auto`.
    pub shots: Option<[Shot; 2]>,
}

impl Subject {
    pub fn fingerprint(&self) -> u64 {
        let given: Vec<_> = self.given.iter().flatten().map(|point| point.map(f64::to_bits)).collect();
        let shots: Vec<u64> = self.shots.iter().flatten().map(|shot| shot.fingerprint).collect();
        hash_of((self.canvas.size, self.canvas.to_host().map(f64::to_bits), &self.choices, given, shots))
    }

    fn prepare(&self, cache: &Cache, progress: Progress) -> Result<Prepared> {
        let plan = hosted::frames_morph(self.canvas.size, &self.choices, &self.given)?;
        let Some(shots) = &self.shots else { return plan.sketch(Effort::Meshes) };
        let pictures = both(|side| Arc::new(shots[side].picture()));
        let mut frames = HostFrames { pictures, fingerprints: shots.each_ref().map(|shot| shot.fingerprint) };
        plan.prepare_from(&mut frames, cache, Effort::Full, progress)
    }
}

pub struct Matches {
    prepared: SharedLru<Prepared>,
    glimpses: SharedLru<LumaPyramid>,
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
            let (prepared, glimpses) = (SharedLru::new(MOST_MATCHES), SharedLru::new(MOST_GLIMPSES));
            Arc::new(Self { prepared, glimpses, cache: Cache::for_a_host().into() })
        });
        *shared = Arc::downgrade(&matches);
        matches
    }

    /// Frees what is large, unless it is in use.
    pub fn purge(&self) {
        self.cache.try_lock().into_iter().for_each(|mut cache| *cache = Cache::for_a_host());
    }

    fn glimpse(&self, shot: &Shot) -> Arc<LumaPyramid> {
        self.glimpses.get_or_make(shot.fingerprint, || Ok(glimpse(&shot.picture()))).unwrap()
    }

    pub fn drift(&self, then: &Shot, now: &Shot) -> Drift {
        match then.fingerprint == now.fingerprint {
            true => Drift::default(),
            false => Drift::between(&self.glimpse(then), &self.glimpse(now)),
        }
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

    pub fn of(&self, subject: &Subject, job: &Job) -> Result<Arc<Prepared>> {
        let fingerprint = subject.fingerprint();
        if let Some(prepared) = self.prepared.get(fingerprint) {
            return Ok(prepared);
        }
        let mut cache = self.take_turn(job)?;
        if cache.morphs_matched() > MOST_MATCHES {
            *cache = Cache::for_a_host();
        }
        let cache = &*cache;
        self.prepared.get_or_make(fingerprint, || job.prepare(|progress| subject.prepare(cache, progress)))
    }
}
