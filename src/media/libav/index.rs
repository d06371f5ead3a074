//! Lists a picture's frames: which packet holds each, and when it is shown.

use super::av;
use super::clock::{self, Run};
use super::frame_rate::usual_step;
use super::scan::{REORDERING, Scan, Stamp};
use av::codec::Id;
use std::ops::Range;

/// Frames by which a program stream can put a timestamp in the wrong place.
const MISPLACED_STAMP: f64 = 3.5;

/// Frames that MPEG-2 puts between two that follow each other. Film on DVD lasts two fields or three.
const EVEN_STEPS: Range<f64> = 0.5..1.75;

/// What the stream's header adds to its packets.
pub struct Coding {
    pub codec: Id,
    /// Seconds in one unit of the timestamps.
    pub tick: f64,
    /// Frames by which decoding runs ahead of showing.
    pub delay: usize,
    /// Seconds that a frame lasts if nothing else tells.
    pub frame_length: f64,
    /// The packets at the start that refer to pictures which are not in the file.
    pub undecodable: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It comes before any key frame, so it is kept from the decoder.
    Skipped,
    /// The decoder starts afresh with it.
    Opening,
    Following,
}

pub struct Entry {
    pub position: Option<u64>,
    pub hash: u64,
    pub pts: Option<i64>,
    pub role: Role,
    /// The frame that it holds, or in a counted stream its rank among those that hold one.
    pub frame: Option<usize>,
}

#[derive(Default)]
pub struct Index {
    pub packets: Vec<Entry>,
    /// The packet of each frame.
    pub frames: Vec<usize>,
    /// The frames from which decoding can start, rising.
    pub keys: Vec<usize>,
    /// The packets do not say when they are shown, so frames are counted as they leave the decoder.
    pub is_counted: bool,
    /// The codec may reorder frames and the timestamps never do, as when a raw stream was wrapped without decoding.
    pub may_be_misordered: bool,
    pub can_seek: bool,
}

pub struct Listing {
    pub index: Index,
    /// Of each frame, in seconds from the first.
    pub times: Vec<f64>,
    pub last_length: f64,
    pub runs: Vec<Run>,
}

/// A packet's number and the time, on the file's clock, at which it is shown.
type Shown = (usize, f64);

pub fn list(scan: &Scan, coding: &Coding) -> Listing {
    let stamps = &scan.picture[..];
    let has_keys = stamps.iter().any(|stamp| stamp.key);
    let from_key = |run: Range<usize>| {
        // A program stream's new clock may not show until a few frames after the join.
        let goes_on = !has_keys || (scan.demuxer == "mpeg" && run.start > 0);
        Some(run.clone().find(|at| goes_on || stamps[*at].key)?..run.end)
    };
    let runs: Vec<_> =
        clock::split(stamps, coding.tick, &scan.demuxer, &scan.sound).into_iter().filter_map(from_key).collect();
    let stamped: Option<Vec<_>> = runs.iter().map(|run| stamped(scan, run.clone(), coding)).collect();
    let is_counted = stamped.is_none();
    let shown = stamped.unwrap_or_else(|| runs.iter().map(|run| counted(scan, run.clone(), coding)).collect());

    let entry = |s: &Stamp| Entry { position: s.position, hash: s.hash, pts: s.pts, role: Role::Skipped, frame: None };
    let can_seek = !is_counted && !scan.changes_header;
    let index = Index { packets: stamps.iter().map(entry).collect(), is_counted, can_seek, ..Index::default() };
    let mut listing = Listing { index, times: Vec::new(), last_length: 0.0, runs: Vec::new() };
    for (run, shown) in runs.into_iter().zip(shown) {
        listing.add_run(stamps, run, &shown, coding);
    }
    listing.index.may_be_misordered = coding.delay > 0 && listing.index.frames.is_sorted();
    listing
}

impl Listing {
    fn add_run(&mut self, stamps: &[Stamp], packets: Range<usize>, shown: &[Shown], coding: &Coding) {
        let Some((_, origin)) = shown.first() else { return };
        let step = usual_step(&self.times[self.times.len().saturating_sub(REORDERING)..]);
        let start = self.times.last().map_or(0.0, |last| last + step.unwrap_or(coding.frame_length));
        let index = &mut self.index;
        index.packets[packets.clone()].iter_mut().for_each(|entry| entry.role = Role::Following);
        if stamps[packets.start].key {
            index.packets[packets.start].role = Role::Opening;
        }
        // Packets with one time share a frame, as when one of them only updates the decoder.
        for same in shown.chunk_by(|a, b| a.1 == b.1) {
            let (packet, time) = same[0];
            if stamps[packet].key {
                index.keys.push(index.frames.len());
            }
            same.iter().for_each(|(packet, _)| index.packets[*packet].frame = Some(index.frames.len()));
            index.frames.push(packet);
            self.times.push(start + (time - origin));
            self.last_length = stamps[packet].duration as f64 * coding.tick;
        }
        let position = |packet: usize| stamps[..=packet].iter().rev().find_map(|stamp| stamp.position).unwrap_or(0);
        let middle = position(packets.start.midpoint(packets.end));
        self.runs.push(Run { shift: start - origin, start, position: position(packets.start), middle });
    }
}

/// A run's frames in the order in which they are shown, if their packets tell.
fn stamped(scan: &Scan, run: Range<usize>, coding: &Coding) -> Option<Vec<Shown>> {
    let stamps = &scan.picture[run.clone()];
    let is_mpeg2 = matches!(coding.codec, Id::MPEG1VIDEO | Id::MPEG2VIDEO);
    let may_hold_fields = scan.demuxer == "mpegts" && coding.codec == Id::H264;
    let mut shown = Vec::with_capacity(stamps.len());
    let mut latest = i64::MIN;
    let mut overlapped = i64::MIN;
    for (offset, stamp) in stamps.iter().enumerate().filter(|(_, stamp)| !stamp.hidden) {
        let pts = match stamp.pts {
            Some(pts) => pts,
            None if is_mpeg2 => when_next_reference_is_decoded(&stamps[offset..])?,
            // A frame's second field.
            None if may_hold_fields && offset > 0 && stamps[offset - 1].pts.is_some() => continue,
            None => return None,
        };
        if stamp.key && pts < latest && scan.demuxer != "mov" {
            overlapped = latest;
        }
        latest = latest.max(pts);
        if pts > overlapped && !coding.undecodable.contains(&(run.start + offset)) {
            shown.push((run.start + offset, pts as f64 * coding.tick));
        }
    }
    shown.sort_by(|a, b| a.1.total_cmp(&b.1));
    // A program stream stamps only some frames, and not always the right ones.
    let is_uneven = |pair: &[Shown]| !EVEN_STEPS.contains(&((pair[1].1 - pair[0].1) / coding.frame_length));
    let is_unreliable =
        is_mpeg2 && scan.demuxer == "mpeg" && (overlapped > i64::MIN || shown.windows(2).any(is_uneven));
    (!is_unreliable).then_some(shown)
}

/// That is when MPEG-2 shows a reference frame. The others are shown as they are decoded.
fn when_next_reference_is_decoded(from_frame: &[Stamp]) -> Option<i64> {
    let last = from_frame.last()?;
    match from_frame[1..].iter().find(|stamp| stamp.pts != stamp.dts || stamp.pts.is_none()) {
        Some(reference) => reference.dts,
        None => last.dts?.checked_add(last.duration.max(1)),
    }
}

/// As many frames as a run has packets. Only their times mean anything, since their order is not known.
fn counted(scan: &Scan, run: Range<usize>, coding: &Coding) -> Vec<Shown> {
    let stamps = &scan.picture;
    let doubt = if scan.demuxer == "mpeg" { MISPLACED_STAMP * coding.frame_length } else { 0.0 };
    let seconds = |ticks: i64| ticks as f64 * coding.tick;
    let length = |stamp: &Stamp| if stamp.duration > 0 { seconds(stamp.duration) } else { coding.frame_length };
    let first = &stamps[run.start];
    let packets: Vec<usize> = run.clone().filter(|packet| !coding.undecodable.contains(packet)).collect();
    let dropped = run.len() - packets.len();
    let mut times: Vec<f64> = Vec::with_capacity(run.len());
    let mut due = 0.0;
    for stamp in &stamps[run] {
        let is_believed = |time: &f64| times.last().is_none_or(|last| time > last && (time - due).abs() >= doubt);
        let time = stamp.dts.map(seconds).filter(is_believed).unwrap_or(due);
        times.push(time);
        due = time + length(stamp);
    }
    // A frame leaves the decoder as a later packet enters it.
    let step = usual_step(&times).unwrap_or(coding.frame_length);
    times.extend((0..coding.delay).map(|late| due + late as f64 * step));
    let times = &times[dropped + coding.delay..];
    // AVI knows of no such delay, and starts its sound with the first packet.
    let unstamped_lag = if scan.demuxer == "avi" { -(coding.delay as f64) * step } else { 0.0 };
    let lag = first.pts.map_or(unstamped_lag, |pts| seconds(pts) - times[0]);
    packets.into_iter().zip(times.iter().map(|time| time + lag)).collect()
}

impl Index {
    /// The key frame from which a frame is decoded, as a place in `keys`.
    pub fn key_before(&self, frame: usize) -> Option<usize> {
        self.keys.partition_point(|key| *key <= frame).checked_sub(1)
    }

    /// The frames from that key frame up to the next.
    pub fn group_of(&self, frame: usize) -> Range<usize> {
        let key = self.key_before(frame);
        let next = self.keys.get(key.map_or(0, |key| key + 1));
        key.map_or(0, |key| self.keys[key])..next.copied().unwrap_or(self.frames.len())
    }

    /// Whether a frame is shown before the key frame that opens its run, and so may refer to what was cut away.
    pub fn leads_a_run(&self, frame: usize) -> bool {
        let key = self.frames.get(self.group_of(frame).end);
        key.is_some_and(|key| *key < self.frames[frame] && self.packets[*key].role == Role::Opening)
    }

    /// The last frame to be shown of those that `frame` may refer to.
    pub fn last_reference(&self, frame: usize) -> usize {
        let packet = self.frames[frame];
        let earlier = &self.packets[packet.saturating_sub(REORDERING)..packet];
        earlier.iter().filter_map(|entry| entry.frame).fold(frame, usize::max)
    }
}
