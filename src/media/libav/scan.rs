//! Reads every packet's header once.

use super::input::{demuxer, read_packet};
use super::{av, ffi};
use av::format::context::Input;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// No codec shows a frame further than this from its place in the file.
pub const REORDERING: usize = 16;
/// So many zeros do not begin or end a packet of a compressing codec.
const ZEROS: [u8; 12] = [0; 12];

/// A packet of the picture. Times are in the stream's ticks.
#[derive(Clone, Copy)]
pub struct Stamp {
    pub pts: Option<i64>,
    pub dts: Option<i64>,
    pub duration: i64,
    pub position: Option<u64>,
    pub hash: u64,
    pub key: bool,
    pub hidden: bool,
    pub corrupt: bool,
    pub begins_with_zeros: bool,
    pub ends_with_zeros: bool,
    /// The demuxer stepped over something to reach it.
    pub follows_skip: bool,
}

/// A packet of the sound, in seconds.
pub struct SoundStamp {
    pub time: Option<f64>,
    pub length: f64,
    pub position: u64,
}

#[derive(Default)]
pub struct Scan {
    pub demuxer: String,
    pub picture: Vec<Stamp>,
    pub sound: Vec<SoundStamp>,
    /// The picture's first key frame and the packets after it, if its codec reorders frames.
    pub opening: Vec<av::Packet>,
    /// The seconds that all the streams span, 0 among them.
    pub span: Range<f64>,
    /// The bytes of the packet that lies last in the file.
    pub last_packet: Range<u64>,
    /// The demuxer failed or complained after the picture's last packet.
    pub ends_badly: bool,
    /// The codec's header changes on the way, where a seek would miss it.
    pub changes_header: bool,
    /// A picture or sound goes on in another stream or codec, as where unlike transport streams were joined.
    pub changes_stream: bool,
    /// The most bytes that the demuxer passed over at once, and the picture's packet that came next.
    pub longest_skip: (u64, usize),
}

/// A hash that tells a packet from its neighbours, so that it is known again after a seek.
pub fn hash(packet: &av::Packet) -> u64 {
    let data = packet.data().unwrap_or_default();
    let mut hasher = DefaultHasher::new();
    (data.len(), &data[..data.len().min(64)]).hash(&mut hasher);
    hasher.finish()
}

/// Ogg's last packet can claim a length below zero, which arrives as a huge one.
pub fn duration(packet: &av::Packet) -> i64 {
    Some(packet.duration()).filter(|ticks| *ticks > 0 && !(0xffff_0000..=0xffff_ffff).contains(ticks)).unwrap_or(0)
}

impl Stamp {
    fn of(packet: &av::Packet) -> Self {
        let data = packet.data().unwrap_or_default();
        Self {
            pts: packet.pts(),
            dts: packet.dts(),
            duration: duration(packet),
            position: packet.position().try_into().ok(),
            hash: hash(packet),
            key: packet.is_key(),
            hidden: ffi::is_hidden(packet),
            corrupt: packet.is_corrupt(),
            begins_with_zeros: data.starts_with(&ZEROS),
            ends_with_zeros: data.ends_with(&ZEROS),
            follows_skip: false,
        }
    }
}

/// `input` is the file that this thread opened last.
pub fn scan(input: &mut Input, picture: Option<usize>, sound: Option<usize>) -> Scan {
    let mut scan = Scan { demuxer: demuxer(input), ..Scan::default() };
    let reorders = picture.and_then(|index| input.stream(index)).is_some_and(|stream| ffi::delay(&stream) > 0);
    // Each stream's first codec, and where it begins.
    let mut begun = HashMap::new();
    loop {
        let read = read_packet(input);
        scan.ends_badly = read.is_err();
        let Ok(Some(packet)) = read else { break };
        let Some(stream) = input.stream(packet.stream()).filter(|_| packet.size() > 0) else { continue };
        let tick = f64::from(stream.time_base());
        let time = packet.pts().or(packet.dts()).map(|ticks| ticks as f64 * tick);
        let length = duration(&packet) as f64 * tick;
        if let Some(time) = time {
            scan.span = scan.span.start.min(time)..scan.span.end.max(time + length);
        }
        if let Some(start) = u64::try_from(packet.position()).ok().filter(|start| *start >= scan.last_packet.start) {
            let skipped = start.saturating_sub(scan.last_packet.end);
            if skipped > scan.longest_skip.0 && !scan.picture.is_empty() {
                scan.longest_skip = (skipped, scan.picture.len());
            }
            scan.last_packet = start..start + packet.size() as u64;
        }
        if scan.demuxer == "mpegts" {
            let codec = stream.parameters().id();
            let (first_codec, _) = *begun.entry(stream.index()).or_insert((codec, scan.last_packet.start));
            let is_used = [picture, sound].contains(&Some(stream.index()));
            scan.changes_stream |= is_used && !is_same_decoder(first_codec, codec);
        }
        if Some(stream.index()) == picture {
            scan.add_picture(packet, reorders);
        } else if Some(stream.index()) == sound {
            let position = packet.position().try_into().unwrap_or(scan.last_packet.start);
            scan.sound.push(SoundStamp { time, length, position });
        }
    }
    let picture_end = scan.picture.iter().filter_map(|stamp| stamp.position).max();
    let sound_end = scan.sound.last().map(|stamp| stamp.position);
    scan.changes_stream |= begun.into_values().any(|(codec, start)| match codec.medium() {
        av::media::Type::Video => picture.is_some() && Some(start) > picture_end,
        av::media::Type::Audio => Some(start) > sound_end,
        _ => false,
    });
    // These demuxers step over damage, and say so only in their logs.
    for ffi::LogEntry { position, is_error } in ffi::take_log() {
        match &*scan.demuxer {
            "matroska" | "flv" | "nut" if is_error => scan.note_skip(position),
            "mxf" => scan.note_skip(position),
            _ => {}
        }
    }
    scan
}

/// ffmpeg may name these one way until it has looked closer.
fn is_same_decoder(first: av::codec::Id, second: av::codec::Id) -> bool {
    use av::codec::Id::{AC3, EAC3, MP2, MP3, MPEG1VIDEO, MPEG2VIDEO};
    let kin = [[MP2, MP3], [AC3, EAC3], [MPEG1VIDEO, MPEG2VIDEO]];
    first == second || kin.iter().any(|pair| pair.contains(&first) && pair.contains(&second))
}

impl Scan {
    pub fn note_skip(&mut self, place: u64) {
        let next = self.picture.partition_point(|stamp| stamp.position < Some(place));
        match self.picture.get_mut(next) {
            Some(stamp) => stamp.follows_skip = true,
            None => self.ends_badly = true,
        }
    }

    fn add_picture(&mut self, packet: av::Packet, reorders: bool) {
        let has_header = packet.side_data().any(|data| data.kind() == av::packet::side_data::Type::NewExtraData);
        self.changes_header |= has_header && !self.picture.is_empty();
        self.picture.push(Stamp::of(&packet));
        if reorders && self.opening.len() <= REORDERING && (packet.is_key() || !self.opening.is_empty()) {
            self.opening.push(packet);
        }
    }
}
