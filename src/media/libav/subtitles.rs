//! Converts subtitles that are text from one format to another. `ffmpeg-next` loses their header and their length.
#![allow(unsafe_code)]

use super::av::{self, ffi as sys};
use super::ffi::check;

/// Far more than any one subtitle takes.
const MOST_BYTES: usize = 1 << 16;

pub struct SubtitleConverter {
    decoder: av::decoder::Subtitle,
    pub encoder: av::encoder::subtitle::Encoder,
}

impl SubtitleConverter {
    /// Fails for subtitles that are pictures.
    pub fn new(stream: &av::Stream, encoder: &str) -> Result<Self, av::Error> {
        let options = [("pkt_timebase", &*stream.time_base().to_string())].into_iter().collect();
        let context = av::codec::Context::from_parameters(stream.parameters())?;
        let decoder =
            context.decoder().open_as_with(av::decoder::find(stream.parameters().id()), options)?.subtitle()?;
        let codec = av::encoder::find_by_name(encoder).ok_or(av::Error::EncoderNotFound)?;
        let mut encoder = av::codec::Context::new_with_codec(codec).encoder().subtitle()?;
        encoder.set_time_base(stream.time_base());
        // SAFETY: both contexts are live. A header that is not null is as long as its size says, and its copy, which
        // ends in a zero, comes from ffmpeg's allocator for the encoder to free.
        unsafe {
            let (from, to) = (&*decoder.as_ptr(), &mut *encoder.as_mut_ptr());
            let is_text = (*from.codec_descriptor).props & sys::AV_CODEC_PROP_TEXT_SUB != 0;
            if !is_text || from.subtitle_header.is_null() {
                return Err(av::Error::InvalidData);
            }
            let length = from.subtitle_header_size as usize;
            to.subtitle_header = sys::av_mallocz(length + 1).cast();
            if to.subtitle_header.is_null() {
                return Err(av::Error::Other { errno: av::error::ENOMEM });
            }
            to.subtitle_header.copy_from_nonoverlapping(from.subtitle_header, length);
            to.subtitle_header_size = from.subtitle_header_size;
        }
        Ok(Self { decoder, encoder: encoder.open()? })
    }

    /// With the same times. `None` for a packet that shows nothing, as MP4 has between two subtitles.
    pub fn convert(&mut self, packet: &av::Packet) -> Result<Option<av::Packet>, av::Error> {
        let (mut subtitle, mut bytes) = (av::Subtitle::new(), vec![0; MOST_BYTES]);
        if !self.decoder.decode(packet, &mut subtitle)? {
            return Ok(None);
        }
        // SAFETY: the buffer is as long as is said, and the subtitle is freed once, after its last use.
        let length = unsafe {
            let (context, room) = (self.encoder.as_mut_ptr(), MOST_BYTES as i32);
            let is_empty = (*subtitle.as_ptr()).num_rects == 0;
            let length = if is_empty {
                0
            } else {
                sys::avcodec_encode_subtitle(context, bytes.as_mut_ptr(), room, subtitle.as_ptr())
            };
            sys::avsubtitle_free(subtitle.as_mut_ptr());
            length
        };
        check(length)?;
        let mut converted = av::Packet::copy(&bytes[..length as usize]);
        converted.set_pts(packet.pts());
        converted.set_dts(packet.pts());
        converted.set_duration(packet.duration());
        converted.set_flags(av::packet::Flags::KEY);
        Ok((length > 0).then_some(converted))
    }
}
