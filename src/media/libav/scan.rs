//! Reads every packet's header once. Headers misstate rates and lengths, and this also finds a cut-off file before
//! anything is rendered.

use super::{av, damaged, ffi, read_packet};
use crate::Result;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

pub struct Stamp {
    pub pts: Option<i64>,
    pub dts: Option<i64>,
    pub duration: i64,
    pub key: bool,
    pub hidden: bool,
}

/// The packets of one stream, after checking that the file is as long as it says.
pub fn scan(
    path: &Path,
    input: &mut av::format::context::Input,
    stream: usize,
    is_picture: bool,
) -> Result<Vec<Stamp>> {
    let ticks: Vec<f64> = input.streams().map(|stream| stream.time_base().into()).collect();
    let (mut stamps, mut start, mut end, mut longest, mut last_byte) = (Vec::new(), 0f64, 0f64, 0f64, 0);
    let complaints = ffi::Complaints::of(input);
    while let Some(packet) = read_packet(input).map_err(|cause| damaged(path, cause))? {
        let (pts, dts, duration) = (packet.pts(), packet.dts(), packet.duration());
        let tick = ticks.get(packet.stream()).copied().unwrap_or(0.0);
        let time = pts.or(dts).unwrap_or(0) as f64 * tick;
        if packet.stream() == stream {
            if is_picture && packet.is_corrupt() {
                return Err(damaged(path, format!("the frame at {time:.2} s is incomplete")));
            }
            let step = stamps.last().and_then(|last: &Stamp| dts?.checked_sub(last.dts?)).unwrap_or(0);
            longest = longest.max(step.max(duration) as f64 * tick);
            stamps.push(Stamp { pts, dts, duration, key: packet.is_key(), hidden: ffi::is_hidden(&packet) });
        }
        (start, end) = (start.min(time), end.max(time + duration as f64 * tick));
        last_byte = packet.position().max(0) as u64 + packet.size() as u64;
    }
    let format = input.format().name().to_owned();
    // Matroska's demuxer steps over damage, and says so only in its log.
    let skipped = format.starts_with("matroska") && complaints.any();
    match ffi::stated_duration(input) {
        Some(stated) if stated > end - start + 1.5 * longest + 0.03 => {
            Err(damaged(path, format!("it ends at {end:.2} s of {stated:.2} s")))
        }
        _ if skipped || ends_early(path, &format, last_byte).unwrap_or(false) => {
            Err(damaged(path, "part of it is missing"))
        }
        _ => Ok(stamps),
    }
}

/// For formats whose demuxers take a cut for the end.
fn ends_early(path: &Path, format: &str, last_byte: u64) -> std::io::Result<bool> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut word = |at: SeekFrom| {
        let mut bytes = [0; 4];
        file.seek(at).and_then(|_| file.read_exact(&mut bytes)).map(|()| bytes)
    };
    Ok(match format {
        // A file that was written to a pipe states a length near the greatest.
        "avi" | "wav" => (length..0x7fff_0000).contains(&u32::from_le_bytes(word(SeekFrom::Start(4))?).into()),
        "gif" => !matches!(word(SeekFrom::End(-4))?, [.., 0, b';'] | [.., 0]),
        "yuv4mpegpipe" => last_byte < length,
        "mpegts" => [188, 192, 204].iter().all(|packet| length % packet != 0),
        _ => false,
    })
}
