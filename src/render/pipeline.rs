//! Three stages joined by queues, of which one is bounded. A stage that stops closes its queues, which stops the others.

use super::Progress;
use super::readers::Readers;
use crate::media::output::{Sink, Stream};
use crate::raster::{Image, Picture};
use crate::threads::{cores, joined, lock, revived};
use crate::timeline::{Drawn, Scene, Stereo, draw};
use crate::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::scope;

/// Frames that may be decoded or drawn ahead of the one that the encoder waits for.
const AHEAD: usize = 3;

/// A frame to draw, and where to send it.
type Job = (Scene, Vec<Arc<Picture>>, Sender<(Image, Drawn)>);

pub type Soundtrack<'a> = Box<dyn FnMut(u64) -> Result<Vec<Stereo>> + 'a>;

pub struct Pipeline<'a> {
    pub frames: Range<u64>,
    pub scene: &'a (dyn Fn(u64) -> Scene + Sync),
    pub readers: Readers,
    /// Gives each frame's sound, if the film has any.
    pub sound: Option<Soundtrack<'a>>,
    pub stream: Stream,
    pub threads: usize,
}

impl Pipeline<'_> {
    /// Gives every frame to `sink`, or returns the first cause of failure.
    pub fn run(self, sink: &mut dyn Sink, progress: &mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        let Self { frames, scene, mut readers, mut sound, stream, threads } = self;
        let (total, to_decode) = (frames.end - frames.start, frames.clone());
        let teams = teams(threads, total)?;
        let (jobs_in, jobs) = channel();
        let (promised_in, promised) = sync_channel(AHEAD);
        let (jobs, spare) = (&Mutex::new(jobs), &Mutex::new(Vec::new()));
        let decode = move || {
            for scene in to_decode.map(scene) {
                let (pictures, (drawn_in, drawn)) = (readers.pictures(&scene)?, channel());
                if promised_in.send(drawn).is_err() || jobs_in.send((scene, pictures, drawn_in)).is_err() {
                    break;
                }
            }
            Ok(())
        };
        let encode = move || {
            let drawn = promised.into_iter().map_while(|drawn| drawn.recv().ok());
            for ((frame, done), (image, held)) in frames.zip(1..).zip(drawn) {
                sink.write(frame, &image)?;
                if let Some(sound) = &mut sound {
                    sink.write_sound(&sound(frame)?)?;
                }
                lock(spare).push((image, held));
                if progress(Progress { done, total }).is_break() {
                    return Err(Error::new("the render was cancelled"));
                }
            }
            Ok(())
        };
        scope(|scope| {
            let decoder = scope.spawn(|| revived(decode));
            for team in &teams {
                // The loop runs inside the pool, so that no thread has to be woken between frames.
                scope.spawn(move || team.install(|| paint(jobs, spare, stream)));
            }
            encode().and(joined(decoder))
        })
    }
}

/// Two teams draw a frame each, so that the end of a frame, or a thread that the system holds up, stalls only one.
/// A few frames are done sooner by all the threads together.
fn teams(threads: usize, frames: u64) -> Result<Vec<ThreadPool>> {
    let threads = if threads == 0 { cores() } else { threads };
    let second = if frames < 8 { 0 } else { threads / 2 };
    let sizes = [threads - second, second].into_iter().filter(|size| *size > 0);
    let teams: Result<_, _> = sizes.map(|size| ThreadPoolBuilder::new().num_threads(size).build()).collect();
    teams.map_err(|cause| Error::new(format!("cannot start threads: {cause}")).help("use fewer --threads"))
}

fn paint(jobs: &Mutex<Receiver<Job>>, spare: &Mutex<Vec<(Image, Drawn)>>, stream: Stream) {
    let next_job = || lock(jobs).recv().ok();
    let blank = || Image::blank(stream.size, stream.deep);
    // Made while the first frame is decoded.
    let mut first = Some(blank().mapped());
    while let Some((scene, pictures, drawn_in)) = next_job() {
        let (image, before) = lock(spare).pop().unzip();
        let mut image = image.or_else(|| first.take()).unwrap_or_else(blank);
        let held = draw(scene, &pictures, &mut image, before);
        // If the encoder has stopped, so will the jobs.
        let _ = drawn_in.send((image, held));
    }
}
