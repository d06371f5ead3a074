//! Three stages joined by queues, of which one is bounded. A stage that stops closes its queues, which stops the others.

use super::lead::Demand;
use super::readers::Readers;
use crate::error::phrase;
use crate::media::output::{Sink, Stream};
use crate::raster::yuv::{PlanarPicture, Planes, Yuv};
use crate::raster::{Frame, Picture, PixelFormat, SourceImage};
use crate::scene::{DisplayList, Scene, Untouched};
use crate::threads::{POLL_INTERVAL, cores, joined, lock, revived};
use crate::timeline::Stereo;
use crate::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, Weak};
use std::thread::scope;

/// Frames that may be decoded or drawn ahead of the one that the encoder waits for.
const AHEAD: usize = 3;

/// A frame to draw, and where to send it.
struct Job {
    frame: u64,
    list: DisplayList,
    images: Vec<SourceImage>,
    planar: Option<Vec<PlanarPicture>>,
    drawn_in: Sender<Finished>,
}

enum Finished {
    Rgb(Box<(Frame, Drawn)>),
    Planes(Planes),
}

/// What has been written, and can be drawn into again.
#[derive(Default)]
struct Spare {
    frames: Vec<(Frame, Drawn)>,
    planes: Vec<Planes>,
}

/// What a frame holds, so that the next one drawn into it can keep whatever has not changed.
struct Drawn {
    list: DisplayList,
    picture: Option<Weak<Picture>>,
}

pub type Soundtrack<'a> = Box<dyn FnMut(u64) -> Result<Vec<Stereo>> + 'a>;

pub struct Pipeline<'a, 'b> {
    pub frames: Range<u64>,
    pub scene: &'a (dyn Fn(u64) -> Scene + Sync),
    pub readers: &'a mut Readers,
    /// Gives each frame's sound, if the film has any.
    pub sound: Option<&'a mut Soundtrack<'b>>,
    pub stream: Stream,
    pub threads: usize,
}

impl Pipeline<'_, '_> {
    /// Gives every frame to `sink` and tells `written` its number, or none while it waits. Returns the first cause of failure.
    pub fn run(self, sink: &mut dyn Sink, written: &mut dyn FnMut(Option<u64>) -> ControlFlow<()>) -> Result<()> {
        let Self { frames, scene, readers, mut sound, stream, threads } = self;
        let (total, to_decode) = (frames.end - frames.start, frames.clone());
        let teams = teams(threads, total)?;
        let demand = &Demand::new(frames.start, teams.len());
        let (jobs_in, jobs) = channel();
        let (promised_in, promised) = sync_channel(AHEAD);
        let stop = readers.stop.clone();
        let (jobs, spare, yuv) = (&Mutex::new(jobs), &Mutex::new(Spare::default()), sink.yuv());
        let decode = move || {
            for frame in to_decode {
                let list = scene(frame).lower();
                let ((images, planar), (drawn_in, drawn)) = (readers.images_and_planes(&list, yuv)?, channel());
                if promised_in.send(drawn).is_err()
                    || jobs_in.send(Job { frame, list, images, planar, drawn_in }).is_err()
                {
                    break;
                }
            }
            Ok(())
        };
        let encode = move || {
            let mut tell = |frame: Option<u64>| match written(frame) {
                ControlFlow::Continue(()) => Ok(()),
                ControlFlow::Break(()) => {
                    stop.raise();
                    Err(Error::new("the render was cancelled").of_kind(crate::ErrorKind::Cancelled))
                }
            };
            for frame in frames {
                demand.want(frame);
                let Some(drawn) = awaited(&promised, || tell(None))? else { break };
                match awaited(&drawn, || tell(None))? {
                    None => break,
                    Some(Finished::Rgb(drawn)) => {
                        sink.write(frame, &drawn.0)?;
                        lock(spare).frames.push(*drawn);
                    }
                    Some(Finished::Planes(planes)) => {
                        sink.write_planes(&planes)?;
                        // Those that nothing has touched are a source's, and would pile up.
                        let mut spare = lock(spare);
                        if spare.planes.len() <= AHEAD && planes.iter().all(Frame::is_writable) {
                            spare.planes.push(planes);
                        }
                    }
                }
                if let Some(sound) = &mut sound {
                    sink.write_sound(&sound(frame)?)?;
                }
                tell(Some(frame))?;
            }
            Ok(())
        };
        scope(|scope| {
            let decoder = scope.spawn(|| revived(decode));
            for team in &teams {
                // The loop runs inside the pool, so that no thread has to be woken between frames.
                scope.spawn(move || team.install(|| paint(jobs, spare, demand, stream, yuv)));
            }
            encode().and(joined(decoder))
        })
    }
}

/// `None` once the queue is closed. `waiting` is called now and then until either.
fn awaited<T>(queue: &Receiver<T>, mut waiting: impl FnMut() -> Result<()>) -> Result<Option<T>> {
    loop {
        match queue.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Timeout) => waiting()?,
            received => return Ok(received.ok()),
        }
    }
}

/// Two teams draw a frame each, so that the end of a frame, or a thread that the system holds up, stalls only one.
/// A few frames are done sooner by all the threads together.
fn teams(threads: usize, frames: u64) -> Result<Vec<ThreadPool>> {
    let threads = if threads == 0 { cores() } else { threads };
    let second = if frames < 8 { 0 } else { threads / 2 };
    let sizes = [threads - second, second].into_iter().filter(|size| *size > 0);
    let teams: Result<_, _> = sizes.map(|size| ThreadPoolBuilder::new().num_threads(size).build()).collect();
    teams.map_err(|cause| {
        Error::system(format!("cannot start threads: {cause}")).help(phrase!["use fewer ", Flag("threads")])
    })
}

fn paint(jobs: &Mutex<Receiver<Job>>, spare: &Mutex<Spare>, demand: &Demand, stream: Stream, yuv: Option<Yuv>) {
    let next_job = || lock(jobs).recv().ok();
    let blank = || Frame::blank(stream.size, PixelFormat::straight(stream.format.depth));
    // Written to while the first frame is decoded, so that the system maps its memory now.
    let mut first = yuv.is_none().then(blank);
    first.iter_mut().flat_map(|frame| frame.view_mut().rows).for_each(|row| row.fill(1));
    while let Some(Job { frame, list, images, planar, drawn_in }) = next_job() {
        let pace = &demand.pace_of(frame);
        // If the encoder has stopped, so will the jobs.
        let send = |finished: Finished| drop(drawn_in.send(finished));
        let in_planes = |(pictures, yuv): (Vec<PlanarPicture>, Yuv)| {
            let reused = || lock(spare).planes.pop();
            list.draw_planes(&pictures, yuv, || reused().unwrap_or_else(|| yuv.blank(stream.size)), pace)
        };
        if let Some(planes) = planar.zip(yuv).and_then(in_planes) {
            send(Finished::Planes(planes));
            continue;
        }
        let (frame, before) = lock(spare).frames.pop().unzip();
        let mut frame = frame.or_else(|| first.take()).unwrap_or_else(blank);
        let picture =
            if let [SourceImage::Frame(picture)] = &images[..] { Some(Arc::downgrade(picture)) } else { None };
        let is_same = |before: &&Drawn| before.picture.as_ref().zip(picture.as_ref()).is_some_and(|(a, b)| a.ptr_eq(b));
        let untouched =
            before.as_ref().filter(is_same).map_or(Untouched::Paint, |before| Untouched::Keep(&before.list));
        list.draw_until(&images, &mut frame.view_mut(), untouched, pace);
        send(Finished::Rgb((frame, Drawn { list, picture }).into()));
    }
}
