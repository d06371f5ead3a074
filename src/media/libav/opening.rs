//! Tries a stream's first packets. Those that are shown before its first key frame can be decoded if their group of
//! pictures is closed, and not if it was cut from a longer one. Only a decoder can tell which.

use super::scan::Scan;
use super::{av, ffi, input};
use crate::Result;
use std::path::Path;

/// The numbers of the packets that lead the first key frame and give no picture.
pub fn undecodable(path: &Path, stream: &av::Stream, scan: &Scan) -> Result<Vec<usize>> {
    let Some(key) = scan.picture.iter().position(|stamp| stamp.key) else { return Ok(Vec::new()) };
    let may_lead = |offset: &usize| {
        let stamp = &scan.picture[key + offset];
        !stamp.key && stamp.pts.zip(scan.picture[key].pts).is_none_or(|(own, key)| own < key)
    };
    let tried = 1..scan.opening.len().min(scan.picture.len() - key);
    let mut leading: Vec<usize> = tried.take_while(may_lead).collect();
    if leading.iter().all(|offset| scan.picture[key + offset].hidden) {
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

/// Which of the packets give a sound picture.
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
