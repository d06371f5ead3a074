//! Three stages joined by bounded queues. A stage that stops closes its queues, which stops the others.

use super::Progress;
use super::readers::Readers;
use crate::media::output::{Sink, Stream};
use crate::raster::Image;
use crate::timeline::{Scene, Stereo, draw};
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{channel, sync_channel};
use std::thread::scope;

/// Frames that may wait for the drawing stage, and again for the encoder.
const QUEUE: usize = 1;

pub type Soundtrack<'a> = Box<dyn FnMut(u64) -> Result<Vec<Stereo>> + 'a>;

pub struct Pipeline<'a> {
    pub frames: Range<u64>,
    pub scene: &'a (dyn Fn(u64) -> Scene + Sync),
    pub readers: Readers<'a>,
    /// Gives each frame's sound, if the film has any.
    pub sound: Option<Soundtrack<'a>>,
    pub stream: Stream,
    pub threads: usize,
}

impl Pipeline<'_> {
    /// Gives every frame to `sink`, or returns the first cause of failure.
    pub fn run(self, sink: &mut dyn Sink, progress: &mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        let Self { frames, scene, mut readers, mut sound, stream, threads } = self;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|cause| Error::new(format!("cannot start threads: {cause}")).help("use fewer --threads"))?;
        let (total, to_decode) = (frames.end - frames.start, frames.clone());
        let (decoded_in, decoded) = sync_channel(QUEUE);
        let (drawn_in, drawn) = sync_channel(QUEUE);
        let (spare_in, spare) = channel();
        let decode = move || {
            for scene in to_decode.map(scene) {
                if decoded_in.send((readers.pictures(&scene)?, scene)).is_err() {
                    break;
                }
            }
            Ok(())
        };
        // The loop runs inside the pool, so that no thread has to be woken between frames.
        let paint = move || {
            for (pictures, scene) in decoded {
                let blank = |_| (Image::blank(stream.size, stream.deep), None);
                let (mut image, before) = spare.try_recv().unwrap_or_else(blank);
                let held = draw(scene, &pictures, &mut image, before);
                if drawn_in.send((image, held)).is_err() {
                    break;
                }
            }
        };
        let encode = move || {
            for ((frame, done), (image, held)) in frames.zip(1..).zip(drawn) {
                sink.write(frame, &image)?;
                if let Some(sound) = &mut sound {
                    sink.write_sound(&sound(frame)?)?;
                }
                let _ = spare_in.send((image, Some(held)));
                if progress(Progress { done, total }).is_break() {
                    return Err(Error::new("the render was cancelled"));
                }
            }
            Ok(())
        };
        scope(|scope| {
            let decoder = scope.spawn(decode);
            scope.spawn(|| pool.install(paint));
            encode().and(super::joined(decoder))
        })
    }
}
