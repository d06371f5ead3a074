//! The film's frames and the sources' pictures, drawn by the renderer itself.

use super::decoder_pool::{DecoderPool, Purpose};
use super::jobs::Shared;
use super::session::Session;
use crate::geometry::{Matrix, Point, Size, translation};
use crate::media::{Media, Quality};
use crate::raster::{Image, Picture, Samples};
use crate::threads::lock;
use crate::timeline::{Inspection, RenderSettings, Scene, SourceFrame, Timeline, draw};
use crate::warp::{Chain, Step};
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
    /// Apart from the threads that match, behind whose work a frame would wait.
    painters: ThreadPool,
}

fn unavailable() -> Error {
    Error::new("the project has no such picture")
}

pub fn media_named(session: &Session, source: &str) -> Result<Media> {
    let film = &session.shown.as_ref().ok_or_else(unavailable)?.film;
    let index = film.timeline.sources.iter().position(|other| other.name == source).ok_or_else(unavailable)?;
    Ok(film.media[index].clone())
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

fn difference(first: &Image, second: &Image) -> Image {
    let (ours, theirs) = (first.pixels(), second.pixels());
    let apart = |(a, b): (&[u8; 4], &[u8; 4])| [a[0].abs_diff(b[0]), a[1].abs_diff(b[1]), a[2].abs_diff(b[2]), u8::MAX];
    Image { size: first.size, samples: Samples::Eight(ours.iter().zip(theirs.iter()).map(apart).collect()) }
}

impl Pictures {
    pub fn new(session: Shared) -> Result<Self> {
        let painters =
            ThreadPoolBuilder::new().build().map_err(|cause| Error::new(format!("cannot start threads: {cause}")))?;
        Ok(Self { session, decoder_pool: DecoderPool::new(), painters })
    }

    fn drawn(&self, scene: Scene, pictures: &[Arc<Picture>]) -> Image {
        let mut image = Image::blank(scene.size, false);
        self.painters.install(|| drop(draw(scene, pictures, &mut image, None)));
        image
    }

    pub fn film(&self, frame: u64, view: View, mesh: bool, framing: Framing, purpose: Purpose) -> Result<Image> {
        let mut session = lock(&self.session);
        let film = &mut session.shown.as_mut().ok_or_else(unavailable)?.film;
        let is_morphing =
            film.timeline.clips.iter().flat_map(|clip| &clip.morph).any(|morph| morph.frames.contains(&frame));
        let sides = match view {
            View::Side(side) => vec![Some(side)],
            View::Difference if is_morphing => vec![Some(0), Some(1)],
            _ => vec![None],
        };
        let scene = |side: Option<usize>| {
            let inspection =
                Inspection { points: false, mesh: mesh && (side != Some(1) || view != View::Difference), side };
            let scene = framed_scene(&mut film.timeline, frame, framing, inspection);
            let media: Vec<Media> = scene.frames().map(|frame| film.media[frame.source].clone()).collect();
            (scene, media)
        };
        let scenes: Vec<_> = sides.into_iter().map(scene).collect();
        drop(session);

        let mut images = Vec::new();
        for (scene, media) in scenes {
            let pictures = scene
                .frames()
                .zip(&media)
                .map(|(frame, media)| self.decoder_pool.picture(media, frame, scene.settings.linear_light, purpose));
            let pictures = pictures.collect::<Result<Vec<_>>>()?;
            images.push(self.drawn(scene, &pictures));
        }
        images.into_iter().reduce(|first, second| difference(&first, &second)).ok_or_else(unavailable)
    }

    pub fn source(&self, clip: usize, index: usize, framing: Framing) -> Result<Image> {
        let session = lock(&self.session);
        let film = &session.shown.as_ref().ok_or_else(unavailable)?.film;
        let media = film.media[film.timeline.clips.get(clip).ok_or_else(unavailable)?.source].clone();
        let linear_light = film.timeline.settings.linear_light;
        drop(session);
        let picture = self.decoder_pool.picture(
            &media,
            SourceFrame { clip, index, ..SourceFrame::default() },
            linear_light,
            Purpose::Editing,
        )?;
        Ok(self.alone(picture, framing, linear_light))
    }

    fn alone(&self, picture: Arc<Picture>, framing: Framing, linear_light: bool) -> Image {
        let base = picture.pixels().size().shrunk_to(framing.room);
        let (size, to_base) = framing.on(base);
        let chain = Chain::new([Step::Matrix(to_base)], size);
        self.drawn(
            Scene::of_one(chain, base, size, RenderSettings { linear_light, ..RenderSettings::HOSTED }),
            &[picture],
        )
    }

    /// Small pictures from even steps through a source, one below the other.
    pub fn thumbnails(&self, source: &str) -> Result<Image> {
        let media = media_named(&lock(&self.session), source)?;
        let framing = Framing::whole(THUMBNAIL.extent());
        let Some(timing) = &media.timing else {
            return Ok(self.alone(
                self.decoder_pool.picture(&media, SourceFrame::default(), false, Purpose::Editing)?,
                framing,
                false,
            ));
        };
        let size = media.size.shrunk_to(framing.room);
        let (mut reader, mut pixels) = (media.open(Quality::default())?, Vec::new());
        for step in 0..THUMBNAILS_OF_A_VIDEO {
            // A damaged part stays empty.
            let picture = reader.picture(step * timing.frame_times.len() / THUMBNAILS_OF_A_VIDEO);
            let image =
                picture.map_or_else(|_| Image::blank(size, false), |picture| self.alone(picture, framing, false));
            pixels.extend_from_slice(&image.pixels());
        }
        Ok(Image { size: Size::new(size.width, size.height * THUMBNAILS_OF_A_VIDEO), samples: Samples::Eight(pixels) })
    }
}
