//! Finds a file's picture and sound, and all that can be known of them without decoding.

use super::framing::{Ending, Framing, HARMLESS_STRAY};
use super::index::{self, Coding, Listing};
use super::losses::{Length, Losses, Verdict, judge};
use super::scan::{Scan, scan};
use super::tracks::{Sound, SoundLink, Video, VideoLink};
use super::{av, clock, ffi, header, input, pace};
use crate::animation::{Rate, exact, seconds};
use crate::geometry::Size;
use crate::media::decoded::oriented;
use crate::media::facts::Facts;
use crate::media::gif_blocks;
use crate::media::tags::{Matrix, Y4M_BT709};
use crate::media::timing::{Timing, damaged};
use crate::{Error, Result, limits};
use av::format::context::Input;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Seconds that are taken to be missing from a cut-off file that states no length: enough for any film to miss them.
const UNKNOWN_LOSS: f64 = 1.0;

pub enum Footage {
    Video(Box<Video>),
    Sound(Sound),
}

/// A file, or one link of a chain, with its packets scanned.
struct Link {
    bytes: Option<Range<u64>>,
    input: Input,
    picture: Option<usize>,
    sound: Option<usize>,
    scan: Scan,
    ending: Ending,
}

pub fn probe(path: &Path) -> Result<(Facts, Footage)> {
    let unreadable = |cause| Error::file("read", path, cause);
    let mut framing = Framing::open(path).map_err(unreadable)?;
    let (chain, chain_ending) = framing.links().map_err(unreadable)?;
    let places = if chain.len() > 1 { chain.into_iter().map(Some).collect() } else { vec![None] };
    let mut links = places.into_iter().map(|bytes| {
        let mut link = Link::open(path, bytes)?;
        link.ending = match &*link.scan.demuxer {
            _ if link.bytes.as_ref().is_some_and(|bytes| bytes.end < framing.length()) => Ending::Whole,
            demuxer if demuxer == "ogg" || link.bytes.is_some() => chain_ending,
            "dv" => drop_partial_frame(&mut link.scan, framing.length()),
            "asf" => {
                let (ending, blanks) = framing.asf_packets().map_err(unreadable)?;
                blanks.into_iter().for_each(|position| link.scan.note_skip(position));
                ending
            }
            "gif" => retime_gif(&mut link.scan, &std::fs::read(path).map_err(unreadable)?),
            demuxer => framing.ending(demuxer, &link.scan.last_packet).map_err(unreadable)?,
        };
        Ok(link)
    });
    let first = links.next().unwrap_or_else(|| Err(damaged(path, "it is empty")))?;
    match (first.picture, first.sound) {
        (Some(stream), _) => video(path, first, stream, links),
        (None, Some(_)) => sound(path, std::iter::once(Ok(first)).chain(links)),
        (None, None) => Err(Error::file("read", path, "it holds neither picture nor sound")),
    }
}

impl Link {
    fn open(path: &Path, bytes: Option<Range<u64>>) -> Result<Self> {
        let mut input = input::open(path, bytes.as_ref())?;
        let picture = header::best_picture(&input);
        let sound = input.streams().best(av::media::Type::Audio).map(|stream| stream.index());
        let scan = scan(&mut input, picture, sound);
        Ok(Self { bytes, input, picture, sound, scan, ending: Ending::Unknown })
    }

    /// `held` is the seconds on the file's clock that the stream in use spans, and `step` the length of its packets.
    fn verdict(&self, stream: &av::Stream, held: Range<f64>, step: f64) -> (Verdict, Option<f64>) {
        let span = &self.scan.span;
        let stated = header::stated_length(&self.input, stream, self.ending);
        let overall = Length { held: span.end - span.start, stated, slack: 1.5 * step + 0.03 };
        // These state the stream's own length, and the others when the last stream ends.
        let origin = if matches!(&*self.scan.demuxer, "mov" | "avi") { held.start } else { 0.0 };
        let own = Length { held: held.end - origin, stated, slack: 0.5 * step };
        (judge(&self.scan, self.ending, &own, &overall), stated.map(|stated| stated + origin - held.start))
    }

    fn sound_link(&self, runs: &[clock::Run], shift: f64) -> Option<SoundLink> {
        let legs = clock::legs(&self.scan.sound, runs, shift);
        Some(SoundLink { bytes: self.bytes.clone(), stream: self.sound?, legs })
    }
}

/// Gives the frames the delays that browsers do, and drops those that are not whole.
fn retime_gif(scan: &mut Scan, gif: &[u8]) -> Ending {
    let blocks = gif_blocks::read(gif);
    let is_whole = blocks.is_whole && blocks.delays.len() <= scan.picture.len();
    scan.picture.truncate(blocks.delays.len());
    let mut time = 0;
    for (stamp, delay) in scan.picture.iter_mut().zip(blocks.delays) {
        (stamp.pts, stamp.dts, stamp.duration) = (Some(time), Some(time), delay.into());
        (stamp.corrupt, stamp.ends_with_zeros) = (false, false);
        time += stamp.duration;
    }
    scan.ends_badly = false;
    if is_whole { Ending::Whole } else { Ending::CutStream }
}

/// DV's demuxer passes on a last frame that is not all there.
fn drop_partial_frame(scan: &mut Scan, file_length: u64) -> Ending {
    let [.., before, last] = &scan.picture[..] else { return Ending::Unknown };
    let frame_size = last.position.unwrap_or(0).saturating_sub(before.position.unwrap_or(0));
    if scan.last_packet.start + frame_size <= file_length {
        return Ending::Unknown;
    }
    scan.picture.pop();
    if file_length.saturating_sub(scan.last_packet.start) > HARMLESS_STRAY { Ending::CutStream } else { Ending::Whole }
}

fn doubt(path: &Path, what: impl std::fmt::Display) -> Error {
    Error::new(format!("{} {what}", path.display())).help("if that is not as it should be, copy the file again")
}

/// Ends `timing` in a gap that reaches to `stated`, its length by its header.
fn cut_off(timing: &mut Timing, tail: Range<f64>, stated: Option<f64>) {
    let least = tail.start + timing.rate.seconds_of(1) / 2.0;
    timing.duration = exact(stated.filter(|stated| *stated > least).unwrap_or(tail.start + UNKNOWN_LOSS).min(1e9));
    timing.gaps = timing.gaps.iter().filter(|gap| gap.start < tail.start).cloned().chain([tail.clone()]).collect();
}

fn sound(path: &Path, links: impl Iterator<Item = Result<Link>>) -> Result<(Facts, Footage)> {
    let mut facts = Facts::plain(Size::new(0, 0));
    let mut timing = Timing::steady(Rate::DEFAULT, 0);
    let mut sound = Vec::new();
    for link in links {
        let link = link?;
        let Some(stream) = link.sound.and_then(|index| link.input.stream(index)) else { continue };
        let origin = stream.start_time().max(0) as f64 * f64::from(stream.time_base());
        let Some(track) = link.sound_link(&[], seconds(timing.duration) - origin) else { continue };
        let leg = track.legs[track.legs.len() - 1];
        let stamps = &link.scan.sound[leg.first_packet..];
        let end = stamps.iter().filter_map(|stamp| Some(stamp.time? + stamp.length)).reduce(f64::max);
        let end = end.ok_or_else(|| damaged(path, "it holds no sound"))?;
        timing.duration = exact((end + leg.shift).clamp(0.0, 1e9));
        let step = stamps.iter().map(|stamp| stamp.length).fold(0.0, f64::max);
        match link.verdict(&stream, origin..end, step) {
            (Verdict::Whole, _) => {}
            (Verdict::Doubtful(what), _) => facts.warnings.push(doubt(path, what)),
            (Verdict::Cut, stated) => cut_off(&mut timing, end + leg.shift..f64::INFINITY, stated),
        }
        sound.push(track);
    }
    Ok((Facts { timing: Some(timing), ..facts }, Footage::Sound(sound.into())))
}

/// One link's picture, on a clock of its own.
struct Picture {
    stream: usize,
    listing: Listing,
    timing: Timing,
}

impl Link {
    fn picture(&self, path: &Path, stream: usize, warnings: &mut Vec<Error>) -> Result<Picture> {
        let track = input::stream(path, &self.input, stream)?;
        let claimed = [track.rate(), track.avg_frame_rate()].map(|rate| Rate::new(rate.0, rate.1));
        let coding = Coding {
            codec: track.parameters().id(),
            tick: track.time_base().into(),
            delay: ffi::delay(&track),
            frame_length: claimed[1].or(claimed[0]).unwrap_or(Rate::DEFAULT).seconds_of(1),
            undecodable: super::opening::undecodable(path, &track, &self.scan)?,
        };
        let mut listing = index::list(&self.scan, &coding);
        let (Some(last), Some(run)) = (listing.times.last().copied(), listing.runs.first()) else {
            return Err(damaged(path, "it holds no whole frame"));
        };
        let origin = -run.shift;
        let times = std::mem::take(&mut listing.times);
        let mut timing = match claimed[0].filter(|_| self.scan.demuxer == "ogg") {
            // Theora has one rate, and writes nothing while the picture stands still.
            Some(rate) => {
                pace::varying(rate, times, listing.last_length.max(track.duration() as f64 * coding.tick - last))
            }
            None => pace::timing(times, listing.last_length, claimed),
        };

        let losses = Losses { scan: &self.scan, coding: &coding, index: &listing.index, timing: &timing };
        let (gaps, pauses) = losses.inside();
        // A frame that comes a day after the one before has a spoilt timestamp.
        let beyond_reason = timing
            .frame_times
            .iter()
            .position(|time| *time > limits::SECONDS)
            .filter(|frame| timing.frame_times[*frame] - timing.frame_times[frame - 1] > limits::SECONDS);
        let tail = match beyond_reason {
            Some(frame) => losses.good_until(listing.index.frames[frame])..f64::INFINITY,
            None => losses.tail(self.ending),
        };
        let step = timing.rate.seconds_of(1);
        let held = if tail.start > last { seconds(timing.duration) } else { tail.start };
        timing.gaps = gaps.into();
        match self.verdict(&track, origin..origin + held, step) {
            _ if beyond_reason.is_some() => cut_off(&mut timing, tail, None),
            (Verdict::Cut, stated) => cut_off(&mut timing, tail, stated),
            (Verdict::Doubtful(what), _) => warnings.push(doubt(path, what)),
            (Verdict::Whole, _) => {}
        }
        if let Some(Range { start, end }) = pauses.first() {
            warnings.push(doubt(
                path,
                format!("has no frames from {start:.2} s to {end:.2} s, where it was joined or damaged"),
            ));
        }
        if self.scan.has_sequel {
            let what = format!(
                "{} was joined from files with unlike streams, and only the first kind is read",
                path.display()
            );
            warnings.push(Error::new(what).help("make each of the joined files a source of its own"));
        }
        Ok(Picture { stream, listing, timing })
    }
}

fn video(
    path: &Path,
    first: Link,
    stream: usize,
    rest: impl Iterator<Item = Result<Link>>,
) -> Result<(Facts, Footage)> {
    let look = header::look(path, &input::stream(path, &first.input, stream)?)?;
    let matrix = (first.scan.demuxer == "yuv4mpegpipe" && is_own_y4m(path)).then_some(Matrix::Bt709);
    let mut warnings = Vec::new();
    if look.may_be_interlaced && !super::bwdif::is_available() {
        let what = format!("{} is interlaced and will look combed, because libavfilter was not found", path.display());
        warnings.push(Error::new(what).help("install all of ffmpeg, as with `apt install ffmpeg`"));
    }
    let mut whole = Timing::steady(Rate::DEFAULT, 0);
    let mut links = Vec::new();
    let mut sound = Vec::new();
    for link in std::iter::once(Ok(first)).chain(rest) {
        let link = link?;
        let Some(stream) = link.picture else { continue };
        let Picture { stream, mut listing, timing } = link.picture(path, stream, &mut warnings)?;
        let start = seconds(whole.duration);
        listing.runs.iter_mut().for_each(|run| (run.shift, run.start) = (run.shift + start, run.start + start));
        if let Some(leg) = sound.last_mut().and_then(|link: &mut SoundLink| link.legs.last_mut()) {
            leg.until = leg.until.min(start);
        }
        sound.extend(link.sound_link(&listing.runs, listing.runs[0].shift));
        let first_frame = whole.frame_times.len();
        links.push(Arc::new(VideoLink { bytes: link.bytes, stream, first_frame, index: listing.index }));
        whole = if first_frame == 0 { timing } else { followed_by(&whole, &timing) };
    }
    let header::Look { size, deep, alpha, orientation, field_order, .. } = look;
    let facts = Facts { size: oriented(size, orientation), deep, alpha, timing: Some(whole.clone()), warnings };
    let sound = (!sound.is_empty()).then(|| sound.into());
    let video = Video { links, timing: whole, size, deep, orientation, matrix, field_order, sound };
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
