//! The film's frames and the sources' pictures, drawn by the renderer itself.

use super::decoder_pool::{DecoderPool, Purpose};
use super::jobs::Shared;
use super::painting::{self, Easel};
use super::session::Session;
use crate::geometry::{Matrix, Point, Size, translation};
use crate::media::Quality;
use crate::prepare::{Cutout, Effort};
use crate::raster::{ColorSpace, Frame, Picture, PixelFormat};
use crate::scene::{Read, RenderSettings, Scene, SourceFrame, Transform};
use crate::threads::lock;
use crate::timeline::{Inspection, Timeline};
use crate::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Arc;

/// The room for one thumbnail, and how many a video gets.
const THUMBNAIL: Size = Size::new(192, 96);
pub const THUMBNAILS_OF_A_VIDEO: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Blend,
    /// One warped side of each morph.
    Side(usize),
    Difference,
}

impl View {
    pub fn named(name: &str) -> Self {
        match name {
            "a" => Self::Side(0),
            "b" => Self::Side(1),
            "difference" => Self::Difference,
            _ => Self::Blend,
        }
    }
}

/// How much of a picture is wanted, and how large.
#[derive(Clone, Copy)]
pub struct Framing {
    /// The whole picture is shrunk to fit into this.
    pub room: Point,
    /// The corner and size of the part that is wanted of that.
    pub window: Option<(Point, Size)>,
}

impl Framing {
    pub fn whole(room: Point) -> Self {
        Self { room, window: None }
    }

    /// The size to draw, and the map from that to a picture of size `full`.
    fn on(self, full: Size) -> (Size, Matrix) {
        let shrunk = full.shrunk_to(self.room);
        let (corner, size) = self.window.unwrap_or((Point::zeros(), shrunk));
        let size = Size::new(size.width.min(shrunk.width), size.height.min(shrunk.height));
        (size, shrunk.stretched_to(full) * translation(corner))
    }
}

pub struct Pictures {
    session: Shared,
    decoder_pool: DecoderPool,
    easel: Easel,
    /// Apart from the threads that match, behind whose work a frame would wait.
    painters: ThreadPool,
}

fn unavailable() -> Error {
    Error::new("the project has no such picture")
}

pub fn source_named(session: &Session, source: &str) -> Result<Cutout> {
    let film = &session.shown.as_ref().ok_or_else(unavailable)?.film;
    let index = film.timeline.sources.iter().position(|other| other.name == source).ok_or_else(unavailable)?;
    Ok(film.cutout(index))
}

/// The scene as the page wants it. The timeline is left as it was.
fn framed_scene(timeline: &mut Timeline, frame: u64, framing: Framing, inspection: Inspection) -> Scene {
    let (size, view) = (timeline.size, timeline.view);
    let (framed, to_full) = framing.on(size);
    (timeline.size, timeline.view, timeline.inspection) = (framed, view * to_full, inspection);
    let scene = timeline.scene(frame.min(timeline.frame_count - 1));
    (timeline.size, timeline.view, timeline.inspection) = (size, view, Inspection::default());
    scene
}

fn difference(first: &Frame, second: &Frame) -> Frame {
    let (ours, theirs) = (first.pixels(), second.pixels());
    let apart = |(a, b): (&[u8; 4], &[u8; 4])| [a[0].abs_diff(b[0]), a[1].abs_diff(b[1]), a[2].abs_diff(b[2]), u8::MAX];
    Frame::new(first.size, PixelFormat::RGBA8, ours.iter().zip(theirs).map(apart).collect())
}

impl Pictures {
    pub fn new(session: Shared) -> Result<Self> {
        let painters = ThreadPoolBuilder::new().build();
        let painters = painters.map_err(|cause| Error::system(format!("cannot start threads: {cause}")))?;
        Ok(Self { session, decoder_pool: DecoderPool::new(), easel: Easel::default(), painters })
    }

    pub fn film(&self, frame: u64, view: View, mesh: bool, framing: Framing, purpose: Purpose) -> Result<Frame> {
        let mut session = lock(&self.session);
        // A frame that is drawn ahead is kept, so it is worth a mesh in full.
        session.have_at_hand(None, frame, if purpose == Purpose::Playing { Effort::Meshes } else { Effort::Draft })?;
        let film = &mut session.shown.as_mut().ok_or_else(unavailable)?.film;
        let is_morphing =
            film.timeline.clips.iter().flat_map(|clip| &clip.morph).any(|morph| morph.frames.contains(&frame));
        let sides = match view {
            View::Side(side) => vec![Some(side)],
            View::Difference if is_morphing => vec![Some(0), Some(1)],
            _ => vec![None],
        };
        let scene = |side: Option<usize>| {
            let mesh = mesh && (side != Some(1) || view != View::Difference);
            let inspection = Inspection { points: false, mesh, side };
            let list = framed_scene(&mut film.timeline, frame, framing, inspection).lower();
            let cutout = |read: &Read| {
                (read.frame, Cutout::new(film.media[read.frame.source].read_at(read.base), read.mattes.clone()))
            };
            (list.reads().into_iter().map(cutout).collect::<Vec<_>>(), list)
        };
        let lists: Vec<_> = sides.into_iter().map(scene).collect();
        drop(session);

        let mut frames = Vec::new();
        for (reads, list) in lists {
            let image =
                |(frame, cutout): &(_, _)| self.decoder_pool.image(cutout, *frame, list.settings.color_space, purpose);
            let images = reads.iter().map(image).collect::<Result<Vec<_>>>()?;
            frames.push(self.painters.install(|| list.to_frame(&list.split(images), PixelFormat::RGBA8)));
        }
        frames.into_iter().reduce(|first, second| difference(&first, &second)).ok_or_else(unavailable)
    }

    pub fn source(&self, clip: usize, index: usize, framing: Framing) -> Result<Frame> {
        let session = lock(&self.session);
        let film = &session.shown.as_ref().ok_or_else(unavailable)?.film;
        let cutout = film.cutout(film.timeline.clips.get(clip).ok_or_else(unavailable)?.source);
        let (frame, color_space) =
            (SourceFrame { clip, index, ..SourceFrame::default() }, film.timeline.settings.color_space);
        drop(session);
        Ok(self.alone(&self.decoder_pool.image(&cutout, frame, color_space, Purpose::Editing)?.pictures()[0], framing))
    }

    /// A clip's source at a frame of the film, with all but its subject dimmed.
    pub fn subject(&self, clip: usize, frame: u64, framing: Framing) -> Result<Frame> {
        let session = lock(&self.session);
        let (_, media, index) = painting::shown_at(session.shown.as_ref().ok_or_else(unavailable)?, clip, frame)?;
        let media = media.clone();
        drop(session);
        let picture = self.painters.install(|| self.easel.picture(&media, index))?;
        let (size, to_source) = framing.on(media.size);
        let (mut frame, base) = (Frame::blank(size, PixelFormat::RGBA8), picture.size().shrunk_to(framing.room));
        let warp = [Transform::Matrix(media.size.stretched_to(base) * to_source)].into();
        self.painters.install(|| Scene::resample(&picture, base, warp, RenderSettings::HOSTED, &mut frame.view_mut()));
        Ok(frame)
    }

    fn alone(&self, picture: &Arc<Picture>, framing: Framing) -> Frame {
        let base = picture.size().shrunk_to(framing.room);
        let (size, to_base) = framing.on(base);
        let settings = RenderSettings { color_space: picture.frame().color_space, ..RenderSettings::HOSTED };
        let (mut frame, warp) = (Frame::blank(size, PixelFormat::RGBA8), [Transform::Matrix(to_base)].into());
        self.painters.install(|| Scene::resample(picture, base, warp, settings, &mut frame.view_mut()));
        frame
    }

    /// Small pictures from even steps through a source, one below the other.
    pub fn thumbnails(&self, source: &str) -> Result<Frame> {
        let (mut cutout, framing) = (source_named(&lock(&self.session), source)?, Framing::whole(THUMBNAIL.extent()));
        // Carrying each new stroke to all of them would hold up the painting.
        cutout.media.strokes = Arc::default();
        let Some(timing) = &cutout.media.timing else {
            let image = self.decoder_pool.image(&cutout, SourceFrame::default(), ColorSpace::Srgb, Purpose::Editing)?;
            return Ok(self.alone(&image.pictures()[0], framing));
        };
        let (size, mut reader) = (cutout.media.size.shrunk_to(framing.room), cutout.open(Quality::default())?);
        let mut pixels = vec![[0u8; 4]; size.area() * THUMBNAILS_OF_A_VIDEO];
        for (step, thumbnail) in pixels.chunks_mut(size.area()).enumerate() {
            // A damaged part stays empty.
            if let Ok(picture) = reader.picture(step * timing.frame_times.len() / THUMBNAILS_OF_A_VIDEO) {
                thumbnail.copy_from_slice(self.alone(&picture, framing).pixels());
            }
        }
        Ok(Frame::new(Size::new(size.width, size.height * THUMBNAILS_OF_A_VIDEO), PixelFormat::RGBA8, pixels))
    }
}
