//! Strokes that correct a source's subject, and the picture that they are painted on.

use super::session::Session;
use super::shown::Shown;
use crate::geometry::{Point, Size};
use crate::media::Media;
use crate::prepare::{SubjectCutter, hash_of};
use crate::project::edit::path;
use crate::project::node::Node;
use crate::raster::{Frame, Picture, PixelFormat};
use crate::text::written_time;
use crate::threads::{Stop, lock};
use crate::timeline::Source;
use crate::{Error, Result};
use std::sync::{Arc, Mutex};

/// The longer side of the picture that is painted on.
const SIDE: f64 = 1400.0;
/// What is not kept is shown with this much of its own colour, over that one.
const DIMMED: f32 = 0.35;
const VEIL: [f32; 3] = [0.3, 0.0, 0.35];

#[derive(serde::Deserialize)]
pub struct Painting {
    clip: usize,
    frame: u64,
    keeps: bool,
    /// In the source's pixels.
    path: Vec<[f64; 2]>,
}

/// A clip's source, and the index of its frame that is nearest to a frame of the film.
pub fn shown_at(shown: &Shown, clip: usize, frame: u64) -> Result<(&Source, &Media, usize)> {
    let timeline = &shown.film.timeline;
    let own = timeline.clips.get(clip).ok_or_else(|| Error::new("the project has no such clip"))?;
    let (media, frame) = (&shown.film.media[own.source], frame.clamp(own.frames.start, own.frames.end - 1));
    Ok((
        &timeline.sources[own.source],
        media,
        if media.is_still() { 0 } else { timeline.source_frame(clip, frame).index },
    ))
}

pub fn add_stroke(session: &mut Session, Painting { clip, frame, keeps, path: places }: Painting) -> Result<()> {
    let (source, media, index) = shown_at(session.current()?, clip, frame)?;
    let places = places.iter().map(|at| Node::new_list(at.map(f64::round)));
    let mut stroke = Node::new_table().with(if keeps { "keep" } else { "remove" }, Node::new_list(places));
    if index > 0 {
        stroke.set("at", written_time(source.frame_times[index]));
    }
    let place = path(&["sources", &source.name, "strokes"]);
    let strokes =
        session.document()?.list(&place).iter().take(media.strokes.len()).cloned().chain([stroke]).collect::<Vec<_>>();
    session.edit(vec![(place, Some(Node::new_list(strokes)))], None)
}

/// Keeps what the networks have made of one source, so that a stroke shows at once.
#[derive(Default)]
pub struct Easel(Mutex<Option<Mounted>>);

struct Mounted {
    identity: u64,
    cutter: SubjectCutter,
    /// With a hash of its frame and its strokes.
    latest: Option<(u64, Arc<Picture>)>,
}

impl Easel {
    /// A frame with all but its subject dimmed.
    pub fn picture(&self, media: &Media, index: usize) -> Result<Arc<Picture>> {
        let (mut slot, identity) = (lock(&self.0), media.identity());
        let open = || SubjectCutter::open(&media.for_looking_at(), &Stop::default());
        let mounted = match slot.take().filter(|own| own.identity == identity) {
            Some(mounted) => slot.insert(mounted),
            None => slot.insert(Mounted { identity, cutter: open()?, latest: None }),
        };
        let key = hash_of((index, &media.strokes));
        if let Some((_, picture)) = mounted.latest.as_ref().filter(|(known, _)| *known == key) {
            return Ok(picture.clone());
        }
        mounted.cutter.await_strokes(&media.strokes, index)?;
        let (whole, cover) = (mounted.cutter.picture(index)?, mounted.cutter.cover(index)?);
        let size = whole.size().shrunk_to(Point::repeat(SIDE));
        let own = crate::vision::flattened(&whole, size);
        let mut cut = own.clone();
        cover.cut(size, &mut cut);
        Ok(mounted.latest.insert((key, Picture::new(dimmed(size, &own, &cut)))).1.clone())
    }
}

fn dimmed(size: Size, own: &[[f32; 4]], cut: &[[f32; 4]]) -> Frame {
    let pixel = |(own, cut): (&[f32; 4], &[f32; 4])| {
        let level = |channel: usize| {
            let behind = own[channel] * DIMMED + VEIL[channel] * (1.0 - DIMMED);
            (255.0 * (behind + (cut[channel] - behind) * cut[3])).round() as u8
        };
        [level(0), level(1), level(2), u8::MAX]
    };
    Frame::new(size, PixelFormat::RGBA8, own.iter().zip(cut).map(pixel).collect()).to_texels()
}
