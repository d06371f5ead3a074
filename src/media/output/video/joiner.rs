//! Copies the packets of several videos into one, and encodes sound beside them.

use super::accompaniment::Accompaniment;
use crate::animation::Rate;
use crate::media::libav::ffi;
use crate::media::libav::input::{open, read_packet};
use crate::media::output::codecs::Container;
use crate::media::output::sink::{Carried, Joiner};
use crate::media::staged::StagedFile;
use crate::media::timing::damaged;
use crate::timeline::Stereo;
use crate::{Error, ErrorKind, Result};
use av::format::context::{Input, Output};
use ffmpeg_next as av;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

pub struct VideoJoiner {
    output: Output,
    rest: Accompaniment,
    rate: av::Rational,
    parts: VecDeque<Part>,
    /// Frames by which decoding runs ahead of showing. It must be the same throughout, though a short part needs less.
    delay: i64,
    written: i64,
    file: StagedFile,
}

struct Part {
    path: PathBuf,
    input: Option<Input>,
    /// Which frame of the film each packet that is left shows. Matroska's own timestamps are rounded.
    shown: VecDeque<i64>,
}

/// Reads each part's packet order, and makes sure that one decoder can play them all.
fn plan(paths: Vec<PathBuf>) -> Result<VecDeque<Part>> {
    let (mut start, mut first_header) = (0, None);
    let part = |path: PathBuf| {
        let mut input = open(&path, None)?;
        let header = input.stream(0).map(|stream| ffi::codec_header(&stream));
        if *first_header.get_or_insert_with(|| header.clone()) != header {
            let error = Error::new(format!("{} was encoded differently from the first part", path.display()));
            return Err(error.of_kind(ErrorKind::File).help("render all parts with the same version of ffmpeg"));
        }
        let packets = std::iter::from_fn(|| read_packet(&mut input).transpose());
        let stamps: Result<Vec<Option<i64>>, _> = packets.map(|packet| packet.map(|packet| packet.pts())).collect();
        let stamps = stamps.map_err(|cause| damaged(&path, cause))?;
        let mut rising = stamps.clone();
        rising.sort_unstable();
        let shown = stamps.iter().map(|stamp| start + rising.partition_point(|other| other < stamp) as i64).collect();
        start += stamps.len() as i64;
        Ok(Part { path, input: None, shown })
    };
    paths.into_iter().map(part).collect()
}

impl VideoJoiner {
    pub fn open(
        path: &Path,
        container: &Container,
        parts: Vec<PathBuf>,
        film_rate: Rate,
        sound: bool,
        carried: &[Carried],
    ) -> Result<Self> {
        let (parts, rate) = (plan(parts)?, av::Rational::from(film_rate.fraction()));
        let shown = parts.iter().flat_map(|part| &part.shown);
        let delay = (0..).zip(shown).map(|(decoded, shown)| decoded - shown).max().unwrap_or(0);
        let (first, file) = (open(&parts[0].path, None)?, StagedFile::new(path)?);
        let start = || {
            let mut output = ffi::open_output(file.path(), container.muxer)?;
            let model = first.stream(0).ok_or(av::Error::StreamNotFound)?;
            let mut track = output.add_stream(None::<av::Codec>)?;
            track.set_parameters(model.parameters());
            // Later versions have it among the parameters.
            #[cfg(not(ffmpeg_7))]
            crate::media::libav::ffi_encoding::set_mastering(&mut track, &crate::media::libav::mastering(&model));
            track.set_time_base(rate.invert());
            track.set_avg_frame_rate(rate);
            // This is all that tells a player of VP9's alpha.
            let tags = model.metadata();
            track.set_metadata(tags.iter().filter(|(key, _)| key.eq_ignore_ascii_case("alpha_mode")).collect());
            Ok::<_, av::Error>(output)
        };
        let mut output = start().map_err(|cause| file.error(cause))?;
        let rest = Accompaniment::begin(&mut output, container, film_rate, sound, carried, &file)?;
        Ok(Self { output, rest, rate, parts, delay, written: 0, file })
    }

    fn next_packet(&mut self) -> Result<av::Packet> {
        self.parts.pop_front_if(|part| part.shown.is_empty());
        let Some(Part { path, input, shown }) = self.parts.front_mut() else {
            return Err(self.file.error("the parts hold too few frames"));
        };
        let input = match input {
            Some(input) => input,
            None => input.insert(open(path, None)?),
        };
        let packet = read_packet(input).map_err(|cause| damaged(path, cause))?;
        let mut packet = packet.ok_or_else(|| damaged(path, "it ends early"))?;
        packet.set_pts(shown.pop_front());
        packet.set_dts(Some(self.written - self.delay));
        packet.set_duration(1);
        self.written += 1;
        Ok(packet)
    }

    fn write(&mut self, mut packet: av::Packet) -> Result<(), av::Error> {
        packet.rescale_ts(self.rate.invert(), self.output.stream(0).ok_or(av::Error::StreamNotFound)?.time_base());
        packet.write_interleaved(&mut self.output)
    }
}

impl Joiner for VideoJoiner {
    fn copy_frame(&mut self, sound: &[Stereo]) -> Result<()> {
        let packet = self.next_packet()?;
        self.write(packet).map_err(|cause| self.file.error(cause))?;
        self.rest.write_sound(sound, &mut self.output, &self.file)?;
        self.rest.keep_up(self.written, &mut self.output, &self.file)
    }

    fn left_out(&self) -> Vec<Error> {
        self.rest.left_out.clone()
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.rest.end(&mut self.output, self.file)
    }
}
