//! Decodes any frame of a picture by its index, with the same result however it is reached.

use super::index::{Index, Role};
use super::input::wants_input;
use super::packets::Packets;
use super::scan::REORDERING;
use super::tracks::VideoLink;
use super::{av, ffi};
use crate::Result;
use std::collections::VecDeque;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// A decoder with many threads reports a packet's failure up to this many packets late.
const REPORT_LAG: usize = 32;

/// Deinterlacing a frame looks one ahead and then one back.
const HISTORY: usize = 2;

pub struct Decoded {
    pub index: usize,
    pub frame: av::frame::Video,
}

/// A frame, or else all the frames that are corrupt along with it.
pub type Found = Result<Arc<Decoded>, Range<usize>>;

/// A frame that did not decode, or only in part.
struct Fault {
    frame: usize,
    packet: usize,
}

/// What has happened since decoding last started at a key frame.
#[derive(Default)]
struct Pass {
    /// Frames before this one refer to pictures that were not decoded.
    first: usize,
    /// The frame that should come next.
    due: usize,
    /// The latest frames, rising.
    frames: VecDeque<Arc<Decoded>>,
    faults: Vec<Fault>,
    /// The numbers of the packets at which the decoder reported a failure.
    failures: Vec<usize>,
    has_input: bool,
    is_draining: bool,
    has_ended: bool,
    lacked_memory: bool,
}

pub struct Decoder {
    link: Arc<VideoLink>,
    packets: Packets,
    codec: av::decoder::Video,
    threads: usize,
    pass: Pass,
    /// Frames that are kept from before the one on show.
    history: usize,
}

impl Decoder {
    pub fn open(path: &Path, link: Arc<VideoLink>, threads: usize) -> Result<Self> {
        let packets = Packets::open(path, link.clone())?;
        let codec = packets.open_decoder(threads)?;
        Ok(Self { link, packets, codec, threads, pass: Pass::default(), history: 0 })
    }

    fn index(&self) -> &Index {
        &self.link.index
    }

    /// The frame on show at `wanted`. A packet need not hold a picture, so that may be an earlier one.
    pub fn frame(&mut self, wanted: usize) -> Result<Found> {
        // The first frame is always decoded: only it names the encoder, whose old bugs the decoder must know of.
        if self.pass.due == 0 {
            self.decode_past(0, 0);
        }
        let mut key = self.index().key_before(wanted).filter(|_| self.index().can_seek);
        let is_behind = self.pass.first > wanted
            || (self.held(wanted).is_none() && self.pass.frames.front().is_some_and(|front| front.index > 0));
        let is_far = key.is_some_and(|key| self.packet_of_key(key) > self.packets.next_number() + REORDERING / 2);
        if is_behind || is_far {
            self.start_at(key)?;
        }
        let mut back = 1;
        loop {
            self.decode_past(self.index().last_reference(wanted), wanted);
            let corrupt = self.corrupt_with(wanted);
            // After a seek into an open group of pictures, a decoder may drop or corrupt frames that it would have had,
            // and some key frames only begin to rebuild the picture. Then earlier ones are tried.
            let is_settled = self.pass.first < self.index().group_of(wanted).start.max(1);
            let may_do_better = self.pass.first > 0 && (!is_settled || corrupt.is_none());
            match (self.held(wanted), corrupt) {
                (Some(frame), None) if frame.index == wanted || is_settled => return Ok(Ok(frame)),
                _ if self.pass.lacked_memory => return Err(crate::Error::out_of_memory()),
                _ if may_do_better => {
                    key = key.and_then(|key| key.checked_sub(back));
                    back *= 2;
                    self.start_at(key)?;
                }
                (_, Some(frames)) => return Ok(Err(frames)),
                (_, None) => return Ok(self.pass.frames.front().cloned().ok_or(0..self.index().frames.len())),
            }
        }
    }

    /// The intact frames on either side of one that `frame` gave.
    pub fn neighbours(&mut self, middle: usize) -> Result<[Option<Arc<Decoded>>; 2]> {
        self.history = HISTORY;
        let count = self.index().frames.len();
        let before = if middle > 0 { self.frame(middle - 1)?.ok() } else { None };
        let mut after = None;
        // The next on the list may be this frame's second field.
        for next in (middle + 1..count).take(2) {
            after = self.frame(next)?.ok();
            if after.as_ref().is_none_or(|after| after.index > middle) {
                break;
            }
        }
        Ok([before.filter(|before| before.index < middle), after.filter(|after| after.index > middle)])
    }

    fn held(&self, wanted: usize) -> Option<Arc<Decoded>> {
        self.pass.frames.iter().rfind(|frame| frame.index <= wanted).cloned()
    }

    fn packet_of_key(&self, key: usize) -> usize {
        self.index().frames[self.index().keys[key]]
    }

    /// A fault corrupts all that is decoded after it, up to the next key frame.
    fn corrupt_with(&self, frame: usize) -> Option<Range<usize>> {
        let index = self.index();
        let group = index.group_of(frame);
        let reaches =
            |fault: &&Fault| fault.frame == frame || (fault.frame >= group.start && fault.packet < index.frames[frame]);
        let fault = self.pass.faults.iter().filter(reaches).min_by_key(|fault| fault.packet)?;
        let first = group.clone().find(|other| *other == fault.frame || index.frames[*other] > fault.packet);
        Some(first.unwrap_or(frame)..group.end)
    }

    /// `None` is the start of the file.
    fn start_at(&mut self, key: Option<usize>) -> Result<()> {
        let first = key.map_or(0, |key| self.index().keys[key]);
        // Theora's decoder can give wrong pictures after a flush.
        if self.codec.id() == av::codec::Id::THEORA {
            self.codec = self.packets.open_decoder(self.threads)?;
        }
        self.codec.flush();
        self.pass = Pass { first, due: first, ..Pass::default() };
        self.packets.go_to(key.filter(|_| first > 0).map_or(0, |key| self.packet_of_key(key)))
    }

    /// Decodes until frame `last` has had its turn, keeping the frame on show at `kept`.
    fn decode_past(&mut self, last: usize, kept: usize) {
        loop {
            while self.pass.frames.get(self.history + 1).is_some_and(|later| later.index <= kept) {
                self.pass.frames.pop_front();
            }
            if self.pass.due > last || self.pass.has_ended {
                return;
            }
            let mut frame = av::frame::Video::empty();
            match self.codec.receive_frame(&mut frame) {
                Ok(()) => self.accept(frame),
                Err(av::Error::Eof) => self.finish_run(),
                Err(cause) if wants_input(&cause) && !self.pass.is_draining => self.feed(),
                Err(cause) => self.note_failure(cause),
            }
        }
    }

    fn note_failure(&mut self, cause: av::Error) {
        self.pass.lacked_memory |= cause == av::Error::Other { errno: av::error::ENOMEM };
        let number = self.packets.next_number();
        self.pass.failures.push(number);
        // A decoder that fails over and over with no new input will give nothing more.
        if self.pass.failures.iter().rev().take_while(|at| **at == number).count() > REPORT_LAG {
            self.end();
        }
    }

    fn feed(&mut self) {
        let number = self.packets.next_number();
        let role = self.index().packets.get(number).map(|entry| entry.role);
        // Where files were joined, nothing of the first may leak into the second.
        let ends_run = role == Some(Role::Opening) && self.pass.has_input;
        let sent = match if ends_run { None } else { self.packets.take() } {
            Some(_) if role == Some(Role::Skipped) => Ok(()),
            Some(mut packet) => {
                ffi::label(&mut packet, number);
                self.pass.has_input = true;
                self.codec.send_packet(&packet)
            }
            None => {
                self.pass.is_draining = true;
                self.codec.send_eof()
            }
        };
        if let Err(cause) = sent {
            self.note_failure(cause);
        }
    }

    fn finish_run(&mut self) {
        let next = self.index().packets.get(self.packets.next_number());
        if self.pass.has_input && next.is_some_and(|entry| entry.role == Role::Opening) {
            self.codec.flush();
            (self.pass.has_input, self.pass.is_draining) = (false, false);
        } else {
            self.end();
        }
    }

    fn end(&mut self) {
        let (count, unread) = (self.index().frames.len(), self.packets.next_number());
        self.pass.has_ended = true;
        self.pass_over(count);
        // The file has changed since it was probed, or the decoder has given up.
        let lost = self.link.index.packets.iter().enumerate().skip(unread);
        self.pass.faults.extend(lost.filter_map(|(packet, entry)| Some(Fault { frame: entry.frame?, packet })));
    }

    fn accept(&mut self, frame: av::frame::Video) {
        let link = self.link.clone();
        let Some(packet) = ffi::label_of(&frame) else { return };
        let Some(listed) = link.index.packets.get(packet).and_then(|entry| entry.frame) else { return };
        let index = match link.index.is_counted {
            // A key frame is shown no sooner than its place in the file, which makes up for packets that gave none.
            true if link.index.keys.binary_search(&listed).is_ok() => listed.max(self.pass.due),
            true => self.pass.due,
            false if link.index.may_be_misordered && frame.kind() == av::picture::Type::B => self.pass.due,
            false if link.index.may_be_misordered => listed.max(self.pass.due),
            false => listed,
        };
        if (self.pass.due..link.index.frames.len()).contains(&index) {
            self.pass_over(index);
            if ffi::was_concealed(&frame) {
                self.pass.faults.push(Fault { frame: index, packet });
            }
            if frame.is_interlaced() {
                self.history = HISTORY;
            }
            self.pass.frames.push_back(Arc::new(Decoded { index, frame }));
            self.pass.due = index + 1;
        }
    }

    /// Frames up to `next` have not come. That is a fault where the decoder has failed about then.
    fn pass_over(&mut self, next: usize) {
        let index = &self.link.index;
        for frame in self.pass.due..next {
            let packet = index.frames[frame];
            let has_failed = self.pass.failures.iter().any(|at| (packet + 1..=packet + REPORT_LAG).contains(at));
            if has_failed && !index.leads_a_run(frame) {
                // Counting has hidden which of its group's frames it was.
                let frame = if index.is_counted { index.group_of(frame).start } else { frame };
                self.pass.faults.push(Fault { frame, packet: index.frames[frame] });
            }
        }
        self.pass.due = self.pass.due.max(next);
    }
}
