//! Reads a picture's packets by their numbers. Where a seek lands is looked up, never taken on trust.

use super::ffi::SeekTarget;
use super::index::Entry;
use super::input::{self, is_mpeg_stream, read_packet};
use super::scan::hash;
use super::tracks::VideoLink;
use super::{av, ffi};
use crate::Result;
use crate::threads::lock;
use av::format::context::Input;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Packets that are read after a seek in search of a known one. The first few may be parts of frames.
const SEARCHED: usize = 8;
/// Reading over this many packets costs no more than a seek.
const NEAR: usize = 32;

pub struct Packets {
    path: PathBuf,
    link: Arc<VideoLink>,
    input: Input,
    /// The number of the next packet, and that packet if it has been read.
    next: usize,
    held: Option<av::Packet>,
}

impl Packets {
    pub fn open(path: &Path, link: Arc<VideoLink>) -> Result<Self> {
        let input = match &link.parameters {
            Some(found) => input::reopen(path, link.bytes.as_ref(), link.stream, &lock(found))?,
            None => input::open(path, link.bytes.as_ref())?,
        };
        Ok(Self { path: path.to_owned(), link, input, next: 0, held: None })
    }

    pub fn open_decoder(&self, threads: usize) -> Result<av::decoder::Video> {
        input::open_decoder(&self.path, &input::stream(&self.path, &self.input, self.link.stream)?, threads)
    }

    pub fn next_number(&self) -> usize {
        self.next
    }

    fn read(&mut self) -> Option<av::Packet> {
        // Probing has met any error already, and ended the list of packets there.
        let mut packets = std::iter::from_fn(|| read_packet(&mut self.input).ok()?);
        self.held.take().or_else(|| packets.find(|packet| packet.stream() == self.link.stream && packet.size() > 0))
    }

    /// The next packet, or `None` at the end, and where the file is not as it was when it was probed.
    pub fn take(&mut self) -> Option<av::Packet> {
        let listed = self.link.index.packets.get(self.next)?.hash;
        let packet = self.read().filter(|packet| hash(packet) == listed)?;
        self.next += 1;
        Some(packet)
    }

    /// Makes `number` the next packet.
    pub fn go_to(&mut self, number: usize) -> Result<()> {
        let is_near = (self.next..self.next + NEAR).contains(&number);
        if (is_near && self.skip_to(number)) || (number > 0 && self.seek(number)) {
            return Ok(());
        }
        *self = Self::open(&self.path, self.link.clone())?;
        self.skip_to(number);
        Ok(())
    }

    fn skip_to(&mut self, number: usize) -> bool {
        while self.next <= number {
            let Some(packet) = self.take() else { return false };
            self.held = (self.next > number).then_some(packet);
        }
        self.next = number;
        true
    }

    /// Demuxers may land after the key frame that was asked for, so earlier ones are tried until one does not.
    fn seek(&mut self, number: usize) -> bool {
        let link = self.link.clone();
        let index = &link.index;
        let by_bytes = is_mpeg_stream(&input::demuxer(&self.input));
        let key = index.keys.partition_point(|key| index.frames[*key] <= number);
        [1, 2, 5, 17].into_iter().filter_map(|back| key.checked_sub(back)).any(|key| {
            let up_to_key = &index.packets[..=index.frames[index.keys[key]]];
            let sought = match by_bytes {
                true => up_to_key.iter().rev().find_map(|entry| entry.position).map(SeekTarget::Byte),
                false => up_to_key.last().and_then(|entry| entry.pts).map(|pts| SeekTarget::Time(link.stream, pts)),
            };
            self.held = None;
            sought.is_some_and(|place| ffi::seek(&mut self.input, place).is_ok())
                && self.find_place(&index.packets[..=number], by_bytes)
                && self.skip_to(number)
        })
    }

    /// Reads on until it meets one of `entries`. Timestamps count unless the clock may have started again.
    fn find_place(&mut self, entries: &[Entry], by_bytes: bool) -> bool {
        for _ in 0..SEARCHED {
            let Some(packet) = self.read() else { return false };
            let Ok(position) = u64::try_from(packet.position()) else { continue };
            let own = hash(&packet);
            let is_it = |entry: &Entry| {
                entry.position == Some(position) && entry.hash == own && (by_bytes || entry.pts == packet.pts())
            };
            if let Some(number) = entries.iter().rposition(is_it) {
                (self.next, self.held) = (number, Some(packet));
                return true;
            }
        }
        false
    }
}
