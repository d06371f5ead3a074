//! Finds a file's picture and sound, and all that can be known of them without decoding.

use super::extras::Extras;
use super::framing::Framing;
use super::link::{Link, cut_off, doubt};
use super::losses::Integrity;
use super::tracks::{Sound, SoundLink, Video, VideoLink};
use super::{header, input};
use crate::animation::{Rate, exact, seconds};
use crate::geometry::Size;
use crate::media::decoded::oriented;
use crate::media::facts::Facts;
use crate::media::gif_blocks;
use crate::media::tags::{Matrix, Y4M_BT709};
use crate::media::timing::{Timing, damaged};
use crate::{Error, Result};
use std::path::Path;
use std::sync::Arc;

pub enum Footage {
    Video(Box<Video>),
    Sound(Sound),
}

type Probed = (Facts, Footage);

pub fn probe(path: &Path) -> Result<Probed> {
    let unreadable = |cause| Error::file("read", path, cause);
    let mut framing = Framing::open(path).map_err(unreadable)?;
    let (chain, chain_ending) = framing.links().map_err(unreadable)?;
    let places = if chain.len() > 1 { chain.into_iter().map(Some).collect() } else { vec![None] };
    let mut links = places.into_iter().map(|bytes| Link::open(path, bytes, &mut framing, chain_ending));
    let first = links.next().unwrap_or_else(|| Err(damaged(path, "it is empty")))?;
    match (first.picture, first.sound) {
        (Some(stream), _) => video(path, first, stream, links),
        (None, Some(_)) => sound(path, std::iter::once(Ok(first)).chain(links)),
        (None, None) => Err(Error::file("read", path, "it holds neither picture nor sound")),
    }
}

fn sound(path: &Path, links: impl Iterator<Item = Result<Link>>) -> Result<Probed> {
    let mut facts = Facts::plain(Size::new(0, 0));
    let mut timing = Timing::steady(Rate::DEFAULT, 0);
    let mut sound = Vec::new();
    for link in links {
        let link = link?;
        let Some(stream) = link.sound.and_then(|index| link.input.stream(index)) else { continue };
        let origin = stream.start_time().max(0) as f64 * f64::from(stream.time_base());
        let Some(track) = link.sound_link(&[], seconds(timing.duration) - origin) else { continue };
        let segment = track.segments[track.segments.len() - 1];
        let stamps = &link.scan.sound[segment.first_packet..];
        let end = stamps.iter().filter_map(|stamp| Some(stamp.time? + stamp.length)).reduce(f64::max);
        let end = end.ok_or_else(|| damaged(path, "it holds no sound"))?;
        timing.duration = exact((end + segment.shift).clamp(0.0, 1e9));
        let step = stamps.iter().map(|stamp| stamp.length).fold(0.0, f64::max);
        match link.integrity(&stream, origin..end, step) {
            (Integrity::Whole, _) => {}
            (Integrity::Doubtful(what), _) => facts.warnings.push(doubt(path, what)),
            (Integrity::Cut, stated) => cut_off(&mut timing, end + segment.shift..f64::INFINITY, stated),
        }
        sound.push(track);
    }
    Ok((Facts { timing: Some(timing), ..facts }, Footage::Sound(sound.into())))
}

/// `stream` is the first link's picture.
fn video(path: &Path, first: Link, stream: usize, rest: impl Iterator<Item = Result<Link>>) -> Result<Probed> {
    let format = header::video_format(path, &first.input, stream)?;
    let loops = says_it_loops(path, &first.scan.demuxer);
    let mut extras = Extras::of(&first.input, first.sound);
    let matrix = (first.scan.demuxer == "yuv4mpegpipe" && is_own_y4m(path)).then_some(Matrix::Bt709);
    let mut warnings = Vec::new();
    if format.may_be_interlaced && !super::bwdif::is_available() {
        let what = format!("{} is interlaced and will look combed, because libavfilter was not found", path.display());
        warnings.push(Error::new(what).help("install all of ffmpeg, as with `apt install ffmpeg`"));
    }
    let mut whole = Timing::steady(Rate::DEFAULT, 0);
    let mut links = Vec::new();
    let mut sound = Vec::new();
    for link in std::iter::once(Ok(first)).chain(rest) {
        let link = link?;
        let Some(stream) = link.picture else { continue };
        let (mut listing, timing) = link.frames(path, stream, &mut warnings)?;
        let start = seconds(whole.duration);
        listing.runs.iter_mut().for_each(|run| (run.shift, run.start) = (run.shift + start, run.start + start));
        if let Some(segment) = sound.last_mut().and_then(|link: &mut SoundLink| link.segments.last_mut()) {
            segment.until = segment.until.min(start);
        }
        sound.extend(link.sound_link(&listing.runs, listing.runs[0].shift));
        let first_frame = whole.frame_times.len();
        extras.shift = (first_frame == 0 && listing.runs.len() == 1).then(|| listing.runs[0].shift);
        let track = link.input.stream(stream).filter(|_| input::has_full_header(&link.scan.demuxer));
        // A clone does not keep the file open.
        let parameters = track.map(|track| track.parameters().clone().into());
        links.push(Arc::new(VideoLink { bytes: link.bytes, stream, parameters, first_frame, index: listing.index }));
        whole = if first_frame == 0 { timing } else { followed_by(&whole, &timing) };
    }
    let header::VideoFormat { window: (_, size), deep, alpha, orientation, .. } = format;
    let facts = Facts { size: oriented(size, orientation), deep, alpha, timing: Some(whole.clone()), warnings };
    let sound = (!sound.is_empty()).then(|| sound.into());
    let video = Video { links, timing: whole, format, matrix, sound, loops, extras };
    Ok((facts, Footage::Video(Box::new(video))))
}

fn followed_by(first: &Timing, second: &Timing) -> Timing {
    let start = seconds(first.duration);
    let later_gaps = second.gaps.iter().map(|gap| start + gap.start..start + gap.end);
    Timing {
        rate: first.rate,
        lead: first.lead,
        duration: first.duration + second.duration,
        frame_times: first.frame_times.iter().copied().chain(second.frame_times.iter().map(|at| start + at)).collect(),
        gaps: first.gaps.iter().map(|gap| gap.start..gap.end.min(start)).chain(later_gaps).collect(),
    }
}

fn is_own_y4m(path: &Path) -> bool {
    let head = Framing::open(path).and_then(|mut file| file.at::<128>(0)).unwrap_or([0; 128]);
    String::from_utf8_lossy(&head).lines().next().is_some_and(|line| line.contains(Y4M_BT709))
}

/// Whether a GIF or APNG asks to be played more than once.
fn says_it_loops(path: &Path, demuxer: &str) -> bool {
    let bytes = || std::fs::read(path).unwrap_or_default();
    match demuxer {
        "gif" => gif_blocks::read(&bytes()).loops,
        // After the chunk's name come the count of frames and the count of plays.
        "apng" => {
            bytes().windows(12).find(|chunk| chunk.starts_with(b"acTL")).is_some_and(|chunk| chunk[8..] != [0, 0, 0, 1])
        }
        _ => false,
    }
}
