//! Scans one whole file, which may be a link of a chain, and judges what it holds.

use super::framing::{Ending, Framing, HARMLESS_STRAY};
use super::index::{self, Coding, Listing};
use super::losses::{Integrity, Length, Losses, check_integrity};
use super::scan::{Scan, scan};
use super::tracks::SoundLink;
use super::{av, clock, ffi, frame_rate, header, input};
use crate::ErrorKind;
use crate::animation::{Rate, exact, seconds};
use crate::error::phrase;
use crate::media::gif_blocks;
use crate::media::timing::{Timing, damaged};
use crate::{Error, Result, limits};
use av::format::context::Input;
use std::ops::Range;
use std::path::Path;

/// Seconds that are taken to be missing from a cut-off file that states no length: enough for any film to miss them.
const UNKNOWN_LOSS: f64 = 1.0;

/// A file, or one link of a chain, with its packets scanned.
pub struct Link {
    pub bytes: Option<Range<u64>>,
    pub input: Input,
    pub picture: Option<usize>,
    pub sound: Option<usize>,
    pub scan: Scan,
    ending: Ending,
}

impl Link {
    /// `chain_ending` is how the file ends if it is a chain.
    pub fn open(path: &Path, bytes: Option<Range<u64>>, framing: &mut Framing, chain_ending: Ending) -> Result<Self> {
        let mut input = input::open(path, bytes.as_ref())?;
        let picture = header::best_picture(&input);
        let sound = input.streams().best(av::media::Type::Audio).map(|stream| stream.index());
        let mut scan = scan(&mut input, picture, sound);
        let unreadable = |cause| Error::file("read", path, cause);
        let ending = match &*scan.demuxer {
            _ if bytes.as_ref().is_some_and(|bytes| bytes.end < framing.length) => Ending::Whole,
            demuxer if demuxer == "ogg" || bytes.is_some() => chain_ending,
            "dv" => drop_partial_frame(&mut scan, framing.length),
            "asf" => {
                let (ending, blanks) = framing.asf_packets().map_err(unreadable)?;
                blanks.into_iter().for_each(|position| scan.note_skip(position));
                ending
            }
            "gif" => retime_gif(&mut scan, &std::fs::read(path).map_err(unreadable)?),
            demuxer => framing.ending(demuxer, &scan.last_packet).map_err(unreadable)?,
        };
        Ok(Self { bytes, input, picture, sound, scan, ending })
    }

    /// `held` is the seconds on the file's clock that the stream in use spans, and `step` the length of its packets.
    pub fn integrity(&self, stream: &av::Stream, held: Range<f64>, step: f64) -> (Integrity, Option<f64>) {
        let span = &self.scan.span;
        let stated = header::stated_length(&self.input, stream, self.ending);
        let overall = Length { held: span.end - span.start, stated, slack: 1.5 * step + 0.03 };
        // These state the stream's own length, and the others when the last stream ends.
        let origin = if matches!(&*self.scan.demuxer, "mov" | "avi") { held.start } else { 0.0 };
        let own = Length { held: held.end - origin, stated, slack: 0.5 * step };
        (check_integrity(&self.scan, self.ending, &own, &overall), stated.map(|stated| stated + origin - held.start))
    }

    pub fn sound_link(&self, runs: &[clock::Run], shift: f64) -> Option<SoundLink> {
        let segments = clock::segments(&self.scan.sound, runs, shift);
        Some(SoundLink { bytes: self.bytes.clone(), stream: self.sound?, segments })
    }

    /// The frames of its picture, on a clock of its own.
    pub fn frames(&self, path: &Path, stream: usize, warnings: &mut Vec<Error>) -> Result<(Listing, Timing)> {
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
                frame_rate::varying(rate, times, listing.last_length.max(track.duration() as f64 * coding.tick - last))
            }
            None => frame_rate::timing(times, listing.last_length, claimed),
        };

        let losses = Losses { scan: &self.scan, coding: &coding, index: &listing.index, timing: &timing };
        let (gaps, pauses) = losses.inside();
        // A frame that comes a day after the one before has a corrupt timestamp.
        let times = &timing.frame_times;
        let too_late = times.iter().position(|time| *time > limits::SECONDS);
        let corrupt_frame = too_late.filter(|frame| times[*frame] - times[frame - 1] > limits::SECONDS);
        let tail = match corrupt_frame {
            Some(frame) => losses.good_until(listing.index.frames[frame])..f64::INFINITY,
            None => losses.tail(self.ending),
        };
        let step = timing.rate.seconds_of(1);
        let held = if tail.start > last { seconds(timing.duration) } else { tail.start };
        timing.gaps = gaps.into();
        match self.integrity(&track, origin..origin + held, step) {
            _ if corrupt_frame.is_some() => cut_off(&mut timing, tail, None),
            (Integrity::Cut, stated) => cut_off(&mut timing, tail, stated),
            (Integrity::Doubtful(what), _) => warnings.push(doubt(path, what)),
            (Integrity::Whole, _) => {}
        }
        if let Some(Range { start, end }) = pauses.first() {
            let what = format!("has no frames from {start:.2} s to {end:.2} s, where it was joined or damaged");
            warnings.push(doubt(path, what));
        }
        if self.scan.changes_stream {
            let what = format!(
                "{} was joined from files with unlike streams, and only the first kind is read",
                path.display()
            );
            warnings.push(Error::new(what).help("make each of the joined files a source of its own"));
        }
        Ok((listing, timing))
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

pub fn doubt(path: &Path, what: impl std::fmt::Display) -> Error {
    Error::new(phrase![File(path.into()), format!(" {what}")])
        .of_kind(ErrorKind::File)
        .help("if that is not as it should be, copy the file again")
}

/// Ends `timing` in a gap that reaches to `stated`, its length by its header.
pub fn cut_off(timing: &mut Timing, tail: Range<f64>, stated: Option<f64>) {
    let least = tail.start + timing.rate.seconds_of(1) / 2.0;
    timing.duration = exact(stated.filter(|stated| *stated > least).unwrap_or(tail.start + UNKNOWN_LOSS).min(1e9));
    timing.gaps = timing.gaps.iter().filter(|gap| gap.start < tail.start).cloned().chain([tail.clone()]).collect();
}
