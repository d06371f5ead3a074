//! Finds the frames that a file should hold and does not, as far as its packets' headers tell.

use super::av::codec::Id;
use super::framing::{Ending, HARMLESS_STRAY};
use super::index::{Coding, Index, Role};
use super::scan::{REORDERING, Scan, Stamp};
use crate::media::timing::Timing;
use std::ops::Range;

/// Bytes that can lie between two of AVI's packets.
const CHUNK_HEADERS: u64 = 64;
/// Packets by which ffmpeg's mark of a break in a transport stream can precede the break.
const MARK_LEAD: usize = 2;
/// Frames further apart than this many steps have lost one between them.
const HOLE: f64 = 1.5;

/// How a file's length compares with what its header states.
pub struct Length {
    pub held: f64,
    pub stated: Option<f64>,
    /// What they may differ by in a healthy file.
    pub slack: f64,
}

pub enum Integrity {
    Whole,
    /// It can be used as it is, and the user should know this.
    Doubtful(String),
    Cut,
}

/// `own` is of the stream that is used, and `overall` of all the file's streams.
pub fn check_integrity(scan: &Scan, ending: Ending, own: &Length, overall: &Length) -> Integrity {
    let is_short = |length: &Length| length.stated.is_some_and(|stated| stated > length.held + length.slack);
    match ending {
        Ending::Whole if !scan.ends_badly => Integrity::Whole,
        Ending::Cut if own.stated.is_none() || is_short(own) => Integrity::Cut,
        Ending::CutStream => Integrity::Cut,
        Ending::Abrupt => Integrity::Doubtful("stops abruptly, so it may be cut off".to_owned()),
        Ending::Cut if is_short(overall) && !scan.sound.is_empty() => {
            Integrity::Doubtful("is cut off, so its sound may end before its picture".to_owned())
        }
        // A stream's header is written before its length is known.
        Ending::Open { stray: 0 } if is_short(overall) && scan.demuxer == "matroska" && !scan.ends_badly => {
            let stated = overall.stated.unwrap_or_default();
            Integrity::Doubtful(format!("ends at {:.2} s, though its header says {stated:.2} s", overall.held))
        }
        Ending::Open { stray } if stray > HARMLESS_STRAY && !is_short(overall) => {
            Integrity::Doubtful(format!("ends in {stray} bytes that hold no frames, so its end may be lost"))
        }
        Ending::Open { .. } if scan.demuxer == "ogg" => Integrity::Whole,
        _ if is_short(overall) => Integrity::Cut,
        _ => Integrity::Whole,
    }
}

pub struct Losses<'a> {
    pub scan: &'a Scan,
    pub coding: &'a Coding,
    pub index: &'a Index,
    pub timing: &'a Timing,
}

impl Losses<'_> {
    fn step(&self) -> f64 {
        self.timing.rate.seconds_of(1)
    }

    /// The time up to which every frame is there, if `packet` and all after it are not.
    pub fn good_until(&self, packet: usize) -> f64 {
        let (stamps, times) = (&self.scan.picture, &self.timing.frame_times);
        let end = self.index.frames.iter().position(|own| *own >= packet).unwrap_or(times.len());
        if self.index.is_counted && self.coding.delay > 0 && packet < stamps.len() {
            return times[end.saturating_sub(self.coding.delay).min(times.len() - 1)];
        }
        // Only a frame that is shown after it is decoded can have lost others before it.
        let last_decoded = stamps[..packet].last().and_then(|stamp| stamp.dts);
        let is_held_back = |frame: usize| stamps[self.index.frames[frame]].pts > last_decoded && self.coding.delay > 0;
        let follows_hole =
            |frame: &usize| is_held_back(*frame) && times[*frame] - times[frame - 1] > HOLE * self.step();
        match (end.saturating_sub(REORDERING).max(1)..end).find(follows_hole).unwrap_or(end) {
            0 => 0.0,
            end => times.get(end).copied().unwrap_or(f64::INFINITY).min(times[end - 1] + self.step()),
        }
    }

    /// From where a loss before `packet` shows up to the next key frame, from `resume` on.
    fn gap(&self, packet: usize, resume: usize) -> Range<f64> {
        let is_intact = |key: &&usize| {
            let own = self.index.frames[**key];
            own >= resume && !self.is_blank(own)
        };
        let key = self.index.keys.iter().find(is_intact);
        self.good_until(packet)..key.map_or(f64::INFINITY, |key| self.timing.frame_times[*key])
    }

    /// The time without frames at a join over which the clock runs on.
    fn pause_before(&self, key: usize) -> Option<Range<f64>> {
        let entries = &self.index.packets[key..];
        let first = entries.iter().take(REORDERING).filter_map(|entry| entry.frame).min()?;
        (entries[0].role != Role::Opening).then(|| self.good_until(key)..self.timing.frame_times[first])
    }

    /// Whether zeros have taken its place, as in a download that never finished. Raw pictures can be all zeros.
    fn is_blank(&self, packet: usize) -> bool {
        let stamp = &self.scan.picture[packet];
        let is_compressed = matches!(
            self.coding.codec,
            Id::H264 | Id::HEVC | Id::MPEG4 | Id::VP8 | Id::VP9 | Id::AV1 | Id::DVVIDEO | Id::MJPEG | Id::PRORES
        );
        is_compressed && stamp.begins_with_zeros
    }

    /// The packet before `packet`, if the zeros begin in it.
    fn with_zeroed_tail(&self, packet: usize) -> usize {
        packet - usize::from(self.scan.picture[..packet].last().is_some_and(|stamp| stamp.ends_with_zeros))
    }

    /// What is lost of a file that is cut off.
    pub fn tail(&self, ending: Ending) -> Range<f64> {
        let stamps = &self.scan.picture;
        // These demuxers pass on what they have of a last frame, and do not say so.
        let is_partial =
            matches!(&*self.scan.demuxer, "mpegts" | "asf") || stamps.last().is_some_and(|stamp| stamp.corrupt);
        let whole = match self.scan.longest_skip {
            // AVI counts its frames, so all that follow a lost one are out of place.
            (bytes, next) if self.scan.demuxer == "avi" && ending == Ending::Unknown && bytes > CHUNK_HEADERS => {
                self.with_zeroed_tail(next)
            }
            _ if is_partial => stamps.len() - 1,
            _ => self.with_zeroed_tail(stamps.len()),
        };
        self.good_until(whole)..f64::INFINITY
    }

    /// What is lost on the way, and the seconds over which a joined stream has no frames.
    pub fn inside(&self) -> (Vec<Range<f64>>, Vec<Range<f64>>) {
        let stamps = &self.scan.picture;
        let mut gaps: Vec<Range<f64>> = Vec::new();
        let mut pauses = Vec::new();
        let is_hole = |gap: &Range<f64>| gap.end - gap.start > (HOLE - 1.0) * self.step();
        for (packet, stamp) in stamps.iter().enumerate().skip(self.index.frames.iter().copied().min().unwrap_or(0)) {
            let gap = if self.is_blank(packet) && (packet == 0 || !self.is_blank(packet - 1)) {
                self.gap(self.with_zeroed_tail(packet), packet + 1)
            } else if stamp.follows_skip {
                self.gap(self.with_zeroed_tail(packet), packet)
            } else if !stamp.corrupt {
                continue;
            } else if self.scan.demuxer != "mpegts" {
                self.gap(packet, packet + 1)
            } else if let Some(key) = (packet + 1..stamps.len()).take(MARK_LEAD).find(|next| stamps[*next].key) {
                // Segments break their count of packets where they are joined.
                pauses.extend(self.pause_before(key).filter(is_hole));
                continue;
            } else if self.is_seamless(&stamps[packet.saturating_sub(1)..]) {
                continue;
            } else {
                self.gap(packet, packet + 1)
            };
            match gaps.last_mut() {
                _ if !is_hole(&gap) => {}
                Some(last) if gap.start <= last.end => last.end = last.end.max(gap.end),
                _ => gaps.push(gap),
            }
        }
        (gaps, pauses)
    }

    /// Whether no frame is absent over a break, and the decoder would notice a part of one.
    fn is_seamless(&self, stamps: &[Stamp]) -> bool {
        let is_next = |pair: &[Stamp]| {
            let ticks = pair[0].dts.zip(pair[1].dts).map(|(before, after)| after as f64 - before as f64);
            ticks.is_some_and(|ticks| ticks * self.coding.tick < HOLE * self.step())
        };
        self.coding.codec != Id::HEVC && stamps.windows(2).take(MARK_LEAD + 2).all(is_next)
    }
}
