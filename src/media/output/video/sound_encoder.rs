//! Encodes the mixed sound into a second stream.

use super::muxing::{drain, wants_global_header};
use crate::timeline::{SAMPLE_RATE, Stereo};
use av::ChannelLayout;
use av::format::context::Output;
use av::format::{Sample, sample::Type};
use ffmpeg_next as av;

pub struct SoundEncoder {
    encoder: av::encoder::Audio,
    pub stream: usize,
    /// Samples that do not yet fill one of the codec's frames.
    pending: Vec<Stereo>,
    written: i64,
}

impl SoundEncoder {
    pub fn add_to(output: &mut Output, name: &str) -> Result<Self, av::Error> {
        let codec = av::encoder::find_by_name(name).ok_or(av::Error::EncoderNotFound)?;
        let mut encoder = av::codec::Context::new_with_codec(codec).encoder().audio()?;
        encoder.set_rate(SAMPLE_RATE as i32);
        encoder.set_time_base((1, SAMPLE_RATE as i32));
        encoder.set_channel_layout(ChannelLayout::STEREO);
        encoder.set_format(if name == "aac" { Sample::F32(Type::Planar) } else { Sample::I16(Type::Packed) });
        encoder.set_bit_rate(192_000);
        encoder.set_flags(wants_global_header(output));
        let encoder = encoder.open()?;
        let mut track = output.add_stream_with(&encoder)?;
        track.set_time_base(encoder.time_base());
        Ok(Self { stream: track.index(), encoder, pending: Vec::new(), written: 0 })
    }

    pub fn write(&mut self, samples: &[Stereo], output: &mut Output) -> Result<(), av::Error> {
        self.pending.extend_from_slice(samples);
        let length = Some(self.encoder.frame_size() as usize).filter(|length| *length > 0).unwrap_or(1024);
        while self.pending.len() >= length {
            self.send(length, output)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, output: &mut Output) -> Result<(), av::Error> {
        if !self.pending.is_empty() {
            self.send(self.pending.len(), output)?;
        }
        self.encoder.send_eof()?;
        drain(&mut self.encoder, output, self.stream)
    }

    fn send(&mut self, length: usize, output: &mut Output) -> Result<(), av::Error> {
        let mut frame = av::frame::Audio::new(self.encoder.format(), length, ChannelLayout::STEREO);
        let samples = self.pending.drain(..length);
        if frame.is_planar() {
            for channel in 0..2 {
                let plane = frame.plane_mut::<f32>(channel);
                plane.iter_mut().zip(samples.as_slice()).for_each(|(out, sample)| *out = sample[channel]);
            }
        } else {
            let levels = samples.as_slice().as_flattened().iter().map(|value| (value * 32768.0).round() as i16);
            let (words, _) = frame.data_mut(0).as_chunks_mut();
            words.iter_mut().zip(levels).for_each(|(out, level)| *out = level.to_ne_bytes());
        }
        drop(samples);
        frame.set_rate(SAMPLE_RATE);
        frame.set_pts(Some(self.written));
        self.written += length as i64;
        self.encoder.send_frame(&frame)?;
        drain(&mut self.encoder, output, self.stream)
    }
}
