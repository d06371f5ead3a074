//! Finds the whole files of which a file is a chain, so that each can be opened by itself.

use super::framing::{Ending, Framing};
use std::io;
use std::ops::Range;

impl Framing {
    /// Their bytes, and how the last one ends. Given them all, ffmpeg stops after the first or second.
    pub fn links(&mut self) -> io::Result<(Vec<Range<u64>>, Ending)> {
        let mut starts = vec![0];
        while let Some(end) = self.end_of_link(starts[starts.len() - 1])? {
            if end >= self.length || self.at::<4>(end)? != self.at(0)? {
                break;
            }
            starts.push(end);
        }
        if &self.at(0)? == b"OggS" { self.ogg_links() } else { Ok((self.between(starts), Ending::Unknown)) }
    }

    /// Where the Matroska, Windows Media or MP4 file that begins at `start` says that it ends.
    fn end_of_link(&mut self, start: u64) -> io::Result<Option<u64>> {
        let mut end = start;
        match self.at(start)? {
            // A header, then a segment.
            [0x1a, 0x45, 0xdf, 0xa3] => {
                for _ in 0..2 {
                    let (marked, length) = self.number(end + 4)?;
                    end += 4 + length + (marked & ((1 << (7 * length)) - 1));
                }
            }
            // A header, then the packets and any indexes, up to the next header.
            header @ [0x30, 0x26, 0xb2, 0x75] => {
                while end == start || (end < self.length && self.at(end)? != header) {
                    match u64::from_le_bytes(self.at(end + 16)?) {
                        size if (24..=self.length).contains(&size) => end += size,
                        _ => return Ok(None),
                    }
                }
            }
            // Boxes, up to the next that names a file's type. Players stop there unless the file is in fragments.
            _ if &self.at(start + 4)? == b"ftyp" => {
                let mut is_fragmented = false;
                while end == start || (end < self.length && &self.at(end + 4)? != b"ftyp") {
                    is_fragmented |= &self.at(end + 4)? == b"moof";
                    match u32::from_be_bytes(self.at(end)?) {
                        size @ 8.. => end += u64::from(size),
                        _ => return Ok(None),
                    }
                }
                return Ok(is_fragmented.then_some(end));
            }
            _ => return Ok(None),
        }
        Ok(Some(end))
    }

    fn between(&self, mut starts: Vec<u64>) -> Vec<Range<u64>> {
        starts.push(self.length);
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    fn ogg_links(&mut self) -> io::Result<(Vec<Range<u64>>, Ending)> {
        const BEGINS_STREAM: u8 = 2;
        let mut starts = vec![0];
        let mut position = 0;
        let mut in_opening = true;
        while &self.at(position)? == b"OggS" {
            let header = self.at::<27>(position)?;
            let begins = header[5] & BEGINS_STREAM != 0;
            if begins && !in_opening {
                starts.push(position);
            }
            in_opening = begins;
            let sizes = &self.at::<255>(position + 27)?[..usize::from(header[26])];
            position += 27 + sizes.iter().map(|size| 1 + u64::from(*size)).sum::<u64>();
        }
        let ending = if position > self.length { Ending::Abrupt } else { self.stops_at(position) };
        Ok((self.between(starts), ending))
    }
}
