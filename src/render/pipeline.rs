//! Three stages joined by bounded queues. A stage that stops closes its queues, which stops the others.

use super::Progress;
use super::readers::Readers;
use crate::media::output::{Sink, Stream};
use crate::raster::Image;
use crate::timeline::{Scene, draw};
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{channel, sync_channel};
use std::thread::{ScopedJoinHandle, scope};

/// Frames that may wait for the drawing stage, and again for the encoder.
const QUEUE: usize = 1;

pub struct Pipeline<'a> {
    pub frames: Range<u64>,
    pub scene: &'a (dyn Fn(u64) -> Scene + Sync),
    pub readers: Readers<'a>,
    pub stream: Stream,
    pub threads: usize,
}

impl Pipeline<'_> {
    /// Gives every frame to `sink`, or returns the first cause of failure.
    pub fn run(self, sink: &mut dyn Sink, progress: &mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        let Self { frames, scene, mut readers, stream, threads } = self;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|cause| Error::new(format!("cannot start threads: {cause}")).help("use fewer --threads"))?;
        let (total, to_decode) = (frames.end - frames.start, frames.clone());
        let (decoded_in, decoded) = sync_channel(QUEUE);
        let (drawn_in, drawn) = sync_channel::<(u64, Image)>(QUEUE);
        let (spare_in, spare) = channel();
        scope(|scope| {
            let decoder = scope.spawn(move || {
                for scene in to_decode.map(scene) {
                    if decoded_in.send((readers.pictures(&scene)?, scene)).is_err() {
                        break;
                    }
                }
                Ok(())
            });
            let encoder = scope.spawn(move || {
                for (frame, image) in drawn {
                    sink.write(frame, &image)?;
                    let _ = spare_in.send(image);
                }
                Ok(())
            });
            let mut outcome = Ok(());
            for (frame, (pictures, scene)) in frames.clone().zip(decoded) {
                let mut image = spare.try_recv().unwrap_or_else(|_| Image::blank(stream.size, stream.deep));
                pool.install(|| draw(&scene, &pictures, &mut image));
                if drawn_in.send((frame, image)).is_err() {
                    break;
                }
                if progress(Progress { done: frame - frames.start + 1, total }).is_break() {
                    outcome = Err(Error::new("the render was cancelled"));
                    break;
                }
            }
            drop(drawn_in);
            finished(encoder).and(outcome).and(finished(decoder))
        })
    }
}

fn finished(stage: ScopedJoinHandle<Result<()>>) -> Result<()> {
    stage.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
