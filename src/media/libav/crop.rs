//! The part of a video's frames that its container says to show: QuickTime's clean aperture, or Matroska's pixel crop.
//! ffmpeg tells of them only from version 7.1, so they are read here for all versions alike.

use super::framing::Framing;
use crate::geometry::Size;
use std::io;
use std::ops::Range;

/// No header that is searched has more children than this.
const MOST_CHILDREN: usize = 4096;

#[derive(Clone, Copy)]
pub struct Crop {
    /// Coded pixels on the left, top, right and bottom.
    pub margins: [usize; 4],
    /// The width over the height of what is left, where the container states it.
    pub shape: Option<f64>,
}

impl Crop {
    pub fn applied_to(&self, coded: Size) -> Size {
        let [left, top, right, bottom] = self.margins;
        let less = |side: usize, near: usize, far: usize| side.saturating_sub(near).saturating_sub(far);
        Size::new(less(coded.width, left, right), less(coded.height, top, bottom))
    }
}

/// A video track of a file.
pub struct Track {
    /// QuickTime's number for it.
    pub id: u32,
    /// Among Matroska's video tracks, from 0.
    pub place: usize,
    pub coded: Size,
}

/// `None` also for one that leaves nothing, which players ignore.
pub fn read(file: &mut Framing, demuxer: &str, track: &Track) -> Option<Crop> {
    let crop = match demuxer {
        "mov" => clean_aperture(file, track),
        "matroska" => pixel_crop(file, track),
        _ => Ok(None),
    };
    crop.ok()?.filter(|crop| crop.margins != [0; 4] && crop.applied_to(track.coded).area() > 0)
}

type Children<Name> = Vec<(Name, Range<u64>)>;

fn named<Name: PartialEq>(children: Children<Name>, name: Name) -> impl Iterator<Item = Range<u64>> {
    children.into_iter().filter(move |(own, _)| *own == name).map(|(_, body)| body)
}

fn boxes(file: &mut Framing, within: Range<u64>) -> io::Result<Children<[u8; 4]>> {
    let (mut children, mut position) = (Vec::new(), within.start);
    while position.saturating_add(8) <= within.end && children.len() < MOST_CHILDREN {
        let (header, length) = match u32::from_be_bytes(file.at(position)?) {
            0 => (8, within.end - position),
            1 => (16, u64::from_be_bytes(file.at(position + 8)?)),
            length => (8, length.into()),
        };
        let end = position.saturating_add(length.max(header)).min(within.end);
        children.push((file.at(position + 4)?, position + header..end));
        position = end;
    }
    Ok(children)
}

/// The body of the first box at each step of a path, or nothing.
fn descend(file: &mut Framing, within: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Range<u64>> {
    path.iter().try_fold(within, |within, name| Ok(named(boxes(file, within)?, **name).next().unwrap_or_default()))
}

fn clean_aperture(file: &mut Framing, track: &Track) -> io::Result<Option<Crop>> {
    /// The bytes of `stsd` before its entries, and of a picture's entry before its boxes.
    const FIELDS: [u64; 2] = [8, 78];
    let movie = descend(file, 0..file.length, &[b"moov"])?;
    for body in named(boxes(file, movie)?, *b"trak") {
        let header = descend(file, body.clone(), &[b"tkhd"])?.start;
        let id_offset = if file.at(header)? == [1] { 20 } else { 12 };
        if u32::from_be_bytes(file.at(header + id_offset)?) != track.id {
            continue;
        }
        let entries = descend(file, body, &[b"mdia", b"minf", b"stbl", b"stsd"])?;
        let Some((_, entry)) = boxes(file, entries.start + FIELDS[0]..entries.end)?.into_iter().next() else { break };
        let aperture = descend(file, entry.start + FIELDS[1]..entry.end, &[b"clap"])?;
        if aperture.start + 32 > aperture.end {
            break;
        }
        // The width, the height, and how far the middle lies right of and below the frame's.
        let words = file.at::<32>(aperture.start)?;
        let number = |index: usize| f64::from(i32::from_be_bytes(words.as_chunks().0[index]));
        let [width, height, right, down] = [0, 2, 4, 6].map(|index| number(index) / number(index + 1));
        let spare = [(track.coded.width as f64 - width) / 2.0, (track.coded.height as f64 - height) / 2.0];
        let (left, top) = ((spare[0] + right).floor(), (spare[1] + down).floor());
        let margins = [left, top, (2.0 * spare[0] - left).round(), (2.0 * spare[1] - top).round()];
        let is_inside = margins.iter().all(|margin| *margin >= 0.0);
        return Ok(is_inside.then(|| Crop { margins: margins.map(|margin| margin as usize), shape: None }));
    }
    Ok(None)
}

/// EBML's number of variable length, with its marker bit, and that length.
fn variable(file: &mut Framing, position: u64) -> io::Result<(u64, u64)> {
    let bits = u64::from_be_bytes(file.at(position)?);
    let length = u64::from(bits.leading_zeros().min(7)) + 1;
    Ok((bits >> (64 - 8 * length), length))
}

fn elements(file: &mut Framing, within: Range<u64>) -> io::Result<Children<u64>> {
    const CLUSTER: u64 = 0x1f43_b675;
    let (mut children, mut position) = (Vec::new(), within.start);
    while position < within.end && children.len() < MOST_CHILDREN {
        let (id, id_length) = variable(file, position)?;
        let (marked, size_length) = variable(file, position + id_length)?;
        let start = position + id_length + size_length;
        // mkvpropedit moves headers that have grown to the end, so the clusters are stepped over too.
        position = start.saturating_add(marked & !(1 << (7 * size_length))).min(within.end);
        children.extend((id != CLUSTER).then_some((id, start..position)));
    }
    Ok(children)
}

fn pixel_crop(file: &mut Framing, track: &Track) -> io::Result<Option<Crop>> {
    /// Segment, Tracks, TrackEntry and Video.
    const PATH: [u64; 4] = [0x1853_8067, 0x1654_ae6b, 0xae, 0xe0];
    const MARGINS: [u64; 4] = [0x54cc, 0x54bb, 0x54dd, 0x54aa];
    const DISPLAY_SIZE: [u64; 2] = [0x54b0, 0x54ba];
    let mut bodies: Vec<Range<u64>> = std::iter::once(0..file.length).collect();
    for id in PATH {
        let children = bodies.into_iter().map(|body| elements(file, body)).collect::<io::Result<Vec<_>>>()?;
        bodies = named(children.concat(), id).collect();
    }
    let Some(video) = bodies.into_iter().nth(track.place) else { return Ok(None) };
    let settings = elements(file, video)?;
    let mut value = |id: u64| {
        let body =
            named(settings.clone(), id).next().filter(|body| body.start < body.end && body.end - body.start <= 8);
        body.and_then(|body| Some(u64::from_be_bytes(file.at(body.start).ok()?) >> (64 - 8 * (body.end - body.start))))
    };
    let margins = MARGINS.map(|id| value(id).unwrap_or(0) as usize);
    let [width, height] = DISPLAY_SIZE.map(|id| value(id).unwrap_or(0) as usize);
    // Muxers often leave the display size at that of the whole frame, and mean no stretch by it.
    let is_stated = width.min(height) > 0 && Size::new(width, height) != track.coded;
    Ok(Some(Crop { margins, shape: is_stated.then(|| width as f64 / height as f64) }))
}
