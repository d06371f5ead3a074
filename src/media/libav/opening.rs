//! Tries a stream's first packets. Those that are shown before its first key frame can be decoded if their group of
//! pictures is closed, and not if it was cut from a longer one. Only a decoder can tell which.

use super::scan::Scan;
use super::{av, ffi, input};
use crate::Result;
use av::codec::Id;
use std::path::Path;

/// The numbers of the packets that lead the first key frame and give no picture.
pub fn undecodable(path: &Path, stream: &av::Stream, scan: &Scan) -> Result<Vec<usize>> {
    let Some(key) = scan.picture.iter().position(|stamp| stamp.key) else { return Ok(Vec::new()) };
    let codec = stream.parameters().id();
    let may_lead = |offset: &usize| {
        let stamp = &scan.picture[key + offset];
        let may_be_earlier = match (stamp.pts, scan.picture[key].pts) {
            (Some(own), Some(key)) => own < key,
            // In MPEG-2 and MPEG-4, ffmpeg stamps every frame that is not a reference.
            (None, _) => matches!(codec, Id::H264 | Id::HEVC),
            (Some(_), None) => true,
        };
        !stamp.key && may_be_earlier
    };
    let tried = 1..scan.opening.len().min(scan.picture.len() - key);
    let mut leading: Vec<usize> = tried.take_while(may_lead).collect();
    if leading.iter().all(|offset| scan.picture[key + offset].hidden) || is_idr(codec, &scan.opening[0]) {
        return Ok(Vec::new());
    }
    let mut decoder = input::open_decoder(path, stream, 1)?;
    // If the first of them decodes, so do the rest.
    for count in [1, leading.len()] {
        let decoded = try_decoding(&mut decoder, &scan.opening[..=count]);
        leading.retain(|offset| !decoded.contains(offset));
        if decoded.contains(&1) {
            return Ok(Vec::new());
        }
    }
    Ok(leading.into_iter().map(|offset| key + offset).collect())
}

/// Whether a key frame closes its group, as far as start codes show. That saves trying the most common kind.
fn is_idr(codec: Id, packet: &av::Packet) -> bool {
    let data = packet.data().filter(|data| data.starts_with(&[0, 0, 0, 1])).unwrap_or_default();
    let mut units = data.windows(4).filter(|window| window[..3] == [0, 0, 1]).map(|window| window[3]);
    match codec {
        Id::H264 => units.map(|unit| unit & 31).find(|kind| (1..=5).contains(kind)) == Some(5),
        Id::HEVC => units.find(|unit| unit >> 1 < 32).is_some_and(|unit| matches!(unit >> 1, 19 | 20)),
        _ => false,
    }
}

/// Which of the packets give an intact picture.
fn try_decoding(decoder: &mut av::decoder::Video, packets: &[av::Packet]) -> Vec<usize> {
    let mut decoded = Vec::new();
    let mut frame = av::frame::Video::empty();
    for (number, packet) in packets.iter().cloned().map(Some).chain([None]).enumerate() {
        // A packet that is refused gives no picture, which is the answer.
        let _ = match packet {
            Some(mut packet) => {
                ffi::label(&mut packet, number);
                decoder.send_packet(&packet)
            }
            None => decoder.send_eof(),
        };
        while decoder.receive_frame(&mut frame).is_ok() {
            decoded.extend(ffi::label_of(&frame).filter(|_| !ffi::was_concealed(&frame)));
        }
    }
    decoder.flush();
    decoded
}
