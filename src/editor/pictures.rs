//! The preview and the sources' frames, drawn by the renderer itself.

use super::session::Session;
use crate::geometry::Point;
use crate::media::Quality;
use crate::media::output::encode_png;
use crate::raster::{Image, Picture};
use crate::threads::lock;
use crate::timeline::{Look, Scene, draw};
use crate::warp::Chain;
use crate::{Error, Result};
use std::sync::{Arc, Mutex};

const OPEN_READERS: usize = 6;
/// The longer side of a source as it is sent to the page.
const SOURCE_SIDE: f64 = 3000.0;

fn unavailable() -> Error {
    Error::new("the project has no such picture")
}

/// A frame of a clip's source, and how the film is drawn.
fn picture(session: &mut Session, clip: usize, index: usize) -> Result<(Arc<Picture>, Look)> {
    let (_, film) = session.film.as_ref().ok_or_else(unavailable)?;
    let (source, look) = (film.timeline.clips.get(clip).ok_or_else(unavailable)?.source, film.timeline.look);
    let mut reader = match session.readers.iter().position(|(open, _)| *open == clip) {
        Some(place) => session.readers.remove(place).1,
        None => film.media[source].open(Quality { linear_light: look.linear_light, ..Quality::default() })?,
    };
    let picture = reader.picture(index.min(film.timeline.sources[source].frame_times.len().saturating_sub(1)))?;
    session.readers.insert(0, (clip, reader));
    session.readers.truncate(OPEN_READERS);
    Ok((picture, look))
}

fn encoded(scene: Scene, pictures: &[Arc<Picture>]) -> Result<Vec<u8>> {
    let mut image = Image::blank(scene.size, false);
    draw(scene, pictures, &mut image, None);
    encode_png(&image)
}

pub fn preview(session: &Mutex<Session>, frame: u64, mesh: bool, room: Point) -> Result<Vec<u8>> {
    let mut session = lock(session);
    let (size, timeline) = (session.size, &mut session.film.as_mut().ok_or_else(unavailable)?.1.timeline);
    timeline.resize(size.shrunk_to(room));
    timeline.inspection.mesh = mesh;
    let scene = timeline.scene(frame.min(timeline.frame_count - 1));
    let pictures = scene
        .frames()
        .map(|frame| Ok(picture(&mut session, frame.clip, frame.index)?.0))
        .collect::<Result<Vec<_>>>()?;
    drop(session);
    encoded(scene, &pictures)
}

pub fn source(session: &Mutex<Session>, clip: usize, index: usize) -> Result<Vec<u8>> {
    let (picture, look) = picture(&mut lock(session), clip, index)?;
    let size = picture.pixels().size().shrunk_to(Point::repeat(SOURCE_SIDE));
    let look = Look { linear_light: look.linear_light, ..Look::HOSTED };
    encoded(Scene::of_one(Chain::new([], size), size, size, look), &[picture])
}
