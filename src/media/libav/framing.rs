//! What a file's own framing says of its end. Demuxers take a cut for the end, and stray bytes for damage.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// All that it set out to hold is there, whatever length it states.
    Whole,
    /// The framing cannot tell, so the length that it states decides.
    Unknown,
    /// It was written as a stream, and stops between frames. So many bytes follow that are no part of it.
    Open { stray: u64 },
    /// It stops early, though its header may show that the picture is all there.
    Cut,
    /// It stops early, and nothing says how much should follow.
    CutStream,
    /// It stops in a page, as recordings of Ogg streams do.
    Abrupt,
}

/// More bytes than this after a stream's end may once have been frames.
pub const HARMLESS_STRAY: u64 = 4096;
/// A header with no more than this behind it holds no frame. Browsers leave one at the end of a recording.
const BARE_HEADER: u64 = 16;

pub struct Framing {
    file: BufReader<File>,
    position: u64,
    pub length: u64,
}

impl Framing {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { length: file.metadata()?.len(), file: BufReader::new(file), position: 0 })
    }

    /// Zeros stand for what lies past the end.
    pub fn at<const N: usize>(&mut self, position: u64) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        let there = self.length.saturating_sub(position).min(N as u64);
        if there > 0 {
            self.file.seek_relative(position as i64 - self.position as i64)?;
            self.file.read_exact(&mut bytes[..there as usize])?;
            self.position = position + there;
        }
        Ok(bytes)
    }

    /// `last_packet` is where the demuxer found the last of them.
    pub fn ending(&mut self, demuxer: &str, last_packet: &Range<u64>) -> io::Result<Ending> {
        match demuxer {
            "mov" => self.boxes(),
            "matroska" => self.elements(),
            "mpegts" => self.transport_packets(last_packet.start),
            "apng" => self.png_chunks(),
            "avi" | "wav" => {
                // A file that was written to a pipe states a length near the greatest.
                let is_short = (self.length + 1..0x7fff_0000).contains(&u32::from_le_bytes(self.at(4)?).into());
                Ok(if is_short { Ending::Cut } else { Ending::Unknown })
            }
            "yuv4mpegpipe" => Ok(match self.at(last_packet.end)? {
                [b'F'] => Ending::CutStream,
                _ => self.stops_at(last_packet.end),
            }),
            "flv" if self.length.saturating_sub(last_packet.end) > HARMLESS_STRAY => Ok(self.stops_at(last_packet.end)),
            "nut" if self.at(self.length.saturating_sub(64))? == [0; 64] => Ok(self.stops_at(last_packet.end)),
            _ => Ok(Ending::Unknown),
        }
    }

    /// Windows Media: how it ends, and where its packets, which all have one size, have given way to zeros.
    pub fn asf_packets(&mut self) -> io::Result<(Ending, Vec<u64>)> {
        const FILE_PROPERTIES: [u8; 4] = [0xa1, 0xdc, 0xab, 0x8c];
        const DATA_HEADER: u64 = 50;
        let data = u64::from_le_bytes(self.at(16)?).min(self.length);
        let mut object = 30;
        while object < data && self.at(object)? != FILE_PROPERTIES {
            object += u64::from_le_bytes(self.at(object + 16)?).clamp(24, self.length.max(24));
        }
        let packet_size = u32::from_le_bytes(self.at(object + 92)?).max(64) as usize;
        let is_broadcast = self.at::<1>(object + 88)?[0] & 1 != 0;
        let stated_end = data.saturating_add(u64::from_le_bytes(self.at(data + 16)?));
        let end = if is_broadcast { self.length } else { stated_end.min(self.length) };
        let mut blanks = Vec::new();
        let mut was_blank = false;
        for position in (data + DATA_HEADER..end).step_by(packet_size) {
            let is_blank = self.at(position)? == [0; 16];
            blanks.extend((is_blank && !was_blank).then_some(position));
            was_blank = is_blank;
        }
        let ending = match blanks.last() {
            Some(last) if was_blank && is_broadcast => self.stops_at(*last),
            _ if !is_broadcast && (was_blank || stated_end > self.length) => Ending::Cut,
            _ => Ending::Unknown,
        };
        Ok((ending, blanks))
    }

    pub fn stops_at(&self, position: u64) -> Ending {
        Ending::Open { stray: self.length.saturating_sub(position) }
    }

    /// MP4 and QuickTime. In a fragmented file the header does not list the frames.
    fn boxes(&mut self) -> io::Result<Ending> {
        let mut position = 0;
        let mut is_fragmented = false;
        let mut awaits_data = false;
        while position + 8 <= self.length {
            let name = self.at::<4>(position + 4)?;
            let size = match u32::from_be_bytes(self.at(position)?) {
                0 if &name == b"mdat" => return Ok(Ending::Unknown),
                1 => u64::from_be_bytes(self.at(position + 8)?),
                size => size.into(),
            };
            let holds_frames = matches!(&name, b"mdat" | b"moof");
            is_fragmented |= &name == b"moof";
            if holds_frames {
                awaits_data = &name == b"moof" || size > self.length - position;
            }
            if size < 8 || size > self.length - position {
                break;
            }
            position += size;
        }
        Ok(match (is_fragmented, awaits_data) {
            (false, false) => Ending::Whole,
            (false, true) => Ending::Cut,
            (true, true) if self.length - position > BARE_HEADER || position == self.length => Ending::CutStream,
            (true, _) if &self.at(position + 4)? == b"mfra" => Ending::Whole,
            (true, _) => self.stops_at(position),
        })
    }

    /// One of Matroska's numbers, with the bit that marks its length, and that length.
    pub fn number(&mut self, position: u64) -> io::Result<(u64, u64)> {
        let word = u64::from_be_bytes(self.at(position)?);
        let length = u64::from(word.leading_zeros()).min(7) + 1;
        Ok((word >> (64 - 8 * length), length))
    }

    /// Matroska and WebM. A recording leaves the sizes of its segment and its clusters open.
    fn elements(&mut self) -> io::Result<Ending> {
        const SEGMENT: u64 = 0x1853_8067;
        const CLUSTER: u64 = 0x1f43_b675;
        const WITH_FRAMES: [u64; 3] = [CLUSTER, 0xa0, 0xa3];
        const CUES: u64 = 0x1c53_bb6b;
        const SMALL_OTHERS: [u64; 5] = [0xa7, 0xab, 0xbf, 0xe7, 0xec];
        let mut position = 0;
        let mut has_stated_end = false;
        let mut follows_cluster = false;
        while position < self.length {
            let (id, id_length) = self.number(position)?;
            let (marked, size_length) = self.number(position + id_length)?;
            let open_size = (1 << (7 * size_length)) - 1;
            let size = marked & open_size;
            let body = position + id_length + size_length;
            let is_known = id_length == 4 || WITH_FRAMES.contains(&id) || SMALL_OTHERS.contains(&id);
            let overruns = size != open_size && body + size > self.length;
            match id {
                _ if !is_known => break,
                SEGMENT if size != open_size && !overruns => return Ok(Ending::Whole),
                SEGMENT => has_stated_end = overruns,
                CUES if follows_cluster => return Ok(Ending::Whole),
                _ if overruns && WITH_FRAMES.contains(&id) && self.length - position > BARE_HEADER => {
                    return Ok(Ending::Cut);
                }
                _ if overruns => break,
                _ => follows_cluster |= id == CLUSTER,
            }
            position = if id == SEGMENT || size == open_size { body } else { body + size };
        }
        Ok(if has_stated_end { Ending::Cut } else { self.stops_at(position) })
    }

    /// MPEG-TS, from a packet near the end.
    fn transport_packets(&mut self, near_end: u64) -> io::Result<Ending> {
        const SYNC: [u8; 1] = [0x47];
        let mut best = (0, 0);
        // Blu-ray's packets start with four bytes of time, and some broadcasts' end with sixteen of parity.
        for (size, lead) in [(188, 0), (192, 4), (204, 0)] {
            let mut position = near_end;
            while position + size <= self.length && self.at(position + lead)? == SYNC {
                position += size;
            }
            best = best.max((position, lead));
        }
        let (position, lead) = best;
        Ok(if self.at(position + lead)? == SYNC { Ending::CutStream } else { self.stops_at(position) })
    }

    fn png_chunks(&mut self) -> io::Result<Ending> {
        let mut position = 8;
        while position < self.length {
            if &self.at(position + 4)? == b"IEND" {
                return Ok(Ending::Whole);
            }
            position += 12 + u64::from(u32::from_be_bytes(self.at(position)?));
        }
        Ok(Ending::CutStream)
    }
}
