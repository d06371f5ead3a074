//! What all encoders of one file do alike.

use crate::media::libav::input::wants_input;
use av::format::context::Output;
use ffmpeg_next as av;

pub fn wants_global_header(output: &Output) -> av::codec::Flags {
    let wanted = output.format().flags().contains(av::format::Flags::GLOBAL_HEADER);
    if wanted { av::codec::Flags::GLOBAL_HEADER } else { av::codec::Flags::empty() }
}

/// Writes all the packets that an encoder has ready.
pub fn drain(encoder: &mut av::encoder::Encoder, output: &mut Output, stream: usize) -> Result<(), av::Error> {
    drain_mending(encoder, output, stream, |_| ())
}

/// The same, with a correction to each packet while its times are still in the encoder's units.
pub fn drain_mending(
    encoder: &mut av::encoder::Encoder,
    output: &mut Output,
    stream: usize,
    mend: impl Fn(&mut av::Packet),
) -> Result<(), av::Error> {
    let time_base = output.stream(stream).ok_or(av::Error::StreamNotFound)?.time_base();
    loop {
        let mut packet = av::Packet::empty();
        match encoder.receive_packet(&mut packet) {
            Err(cause) if cause == av::Error::Eof || wants_input(&cause) => return Ok(()),
            result => result?,
        }
        mend(&mut packet);
        packet.set_stream(stream);
        // Without a duration an MP4 loses its last frame.
        packet.set_duration(packet.duration().max(1));
        packet.rescale_ts(encoder.time_base(), time_base);
        packet.write_interleaved(output)?;
    }
}
