//! Carries a source's further sound tracks, subtitles and chapters into the output. What the container takes is copied,
//! and other sound and text are converted.

use super::sound_encoder::SoundEncoder;
use crate::media::libav::extras::{self, Extras};
use crate::media::libav::subtitles::SubtitleConverter;
use crate::media::libav::{SoundReader, ffi, input};
use crate::media::output::codecs::Container;
use crate::media::output::sink::Carried;
use crate::media::source::Kind;
use crate::media::staged::StagedFile;
use crate::timeline::SAMPLE_RATE;
use crate::{Error, Result};
use av::format::context::{Input, Output};
use av::format::stream::Disposition;
use av::media::Type;
use ffmpeg_next as av;
use std::ops::Range;

/// A file's tracks may lie this many seconds out of step, so reading goes on that far past the end.
const INTERLEAVING: f64 = 10.0;
/// A decoder needs up to this many seconds of sound before the start. MP4 and QuickTime can hold them unheard.
const PRIMING: f64 = 0.1;
const MILLISECONDS: av::Rational = av::Rational(1, 1000);

/// A track whose packets are passed on.
struct Copied {
    /// Streams of the input and of the output.
    from: usize,
    to: usize,
    tick: av::Rational,
    is_subtitle: bool,
    converter: Option<SubtitleConverter>,
    /// The latest decoding time that was written, which muxers need to rise.
    latest: Option<i64>,
}

/// A sound track that is encoded again, in stereo.
struct Recoded {
    reader: SoundReader,
    encoder: SoundEncoder,
    written: i64,
}

pub struct Carrier {
    input: Input,
    /// Added to the file's time, it gives the output's.
    shift: f64,
    /// The output's seconds in which the source is shown.
    shown: Range<f64>,
    /// The output's time from which sound is copied.
    sound_start: f64,
    /// The output's time of the latest packet that was read.
    reached: f64,
    copied: Vec<Copied>,
    recoded: Vec<Recoded>,
}

/// Gives a track of the output the language, title and role of one of the input.
fn label(output: &mut Output, index: usize, like: &av::Stream, role: Disposition) {
    let Some(mut track) = output.stream_mut(index) else { return };
    let is_kept = |key: &str| ["language", "title", "filename", "mimetype"].contains(&&*key.to_lowercase());
    track.set_metadata(like.metadata().iter().filter(|(key, _)| is_kept(key)).collect());
    ffi::set_disposition(&mut track, role);
}

fn add_copy(output: &mut Output, stream: &av::Stream) -> Result<usize, av::Error> {
    let mut track = output.add_stream(None::<av::Codec>)?;
    track.set_parameters(stream.parameters());
    track.set_time_base(stream.time_base());
    // Each container has its own name for a codec.
    ffi::set_tag(&mut track, [0; 4]);
    Ok(track.index())
}

impl Carrier {
    /// `mix` is the output's track that holds this source's main sound.
    pub fn add_to(
        output: &mut Output,
        container: &Container,
        Carried { media, window, shift }: &Carried,
        mix: Option<usize>,
        left_out: &mut Vec<Error>,
    ) -> Result<Option<Self>> {
        let Kind::Video(video) = &media.kind else { return Ok(None) };
        let Extras { main_sound, sounds, subtitles, shift: Some(to_source), .. } = &video.extras else {
            left_out.extend(Carried::left_out(media, &media.extras(), "its clock jumps"));
            return Ok(None);
        };
        let (input, shown) = (input::open(&media.path, None)?, window.start + shift..window.end + shift);
        if let Some((mix, main)) = mix.zip(main_sound.and_then(|index| input.stream(index))) {
            label(output, mix, &main, Disposition::DEFAULT);
        }
        let (shift, mut copied, mut recoded, mut lost) = (to_source + shift, Vec::new(), Vec::new(), Vec::new());
        for &from in sounds.iter().chain(subtitles) {
            let stream = input::stream(&media.path, &input, from)?;
            let (codec, is_subtitle) = (stream.parameters().id().name(), subtitles.contains(&from));
            let mut copy = |to, converter| {
                copied.push(Copied { from, to, tick: stream.time_base(), is_subtitle, converter, latest: None });
                to
            };
            let added = if container.copies.contains(&codec) {
                add_copy(output, &stream).ok().map(|to| copy(to, None))
            } else if is_subtitle {
                SubtitleConverter::new(&stream, container.subtitles).ok().and_then(|converter| {
                    let mut track = output.add_stream_with(&converter.encoder).ok()?;
                    track.set_time_base(MILLISECONDS);
                    Some(copy(track.index(), Some(converter)))
                })
            } else {
                SoundReader::open(&media.path, extras::sound(from, shift)).ok().and_then(|reader| {
                    let encoder = SoundEncoder::add_to(output, container.sound?).ok()?;
                    Some(recoded.push_mut(Recoded { reader, encoder, written: 0 }).encoder.stream)
                })
            };
            let not_its_role = if is_subtitle || mix.is_none() { Disposition::empty() } else { Disposition::DEFAULT };
            match added {
                Some(to) => label(output, to, &stream, stream.disposition() - not_its_role),
                None => lost.push(format!("the {codec} {}", if is_subtitle { "subtitles" } else { "sound track" })),
            }
        }
        left_out.extend(Carried::left_out(media, &lost, &format!(".{} cannot take that", container.extension)));
        let primes = shown.start <= 0.0 && matches!(container.muxer, "mp4" | "mov");
        let sound_start = if primes { -PRIMING } else { shown.start };
        let mut carrier = Self { input, shift, shown, sound_start, reached: f64::MIN, copied, recoded };
        carrier
            .add_chapters_and_fonts(output, container)
            .map_err(|cause| Error::file("copy from", &media.path, cause))?;
        ffi::keep_only(&mut carrier.input, &carrier.copied.iter().map(|track| track.from).collect::<Vec<_>>());
        Ok(Some(carrier))
    }

    /// A stretch of the file's time as the part of the output that shows it, which may be empty.
    fn placed(&self, start: f64, end: f64) -> Range<f64> {
        (start + self.shift).max(self.shown.start)..(end + self.shift).min(self.shown.end)
    }

    fn add_chapters_and_fonts(&self, output: &mut Output, container: &Container) -> Result<(), av::Error> {
        for chapter in self.input.chapters() {
            let seconds = |ticks: i64| ticks as f64 * f64::from(chapter.time_base());
            let Range { start, end } = self.placed(seconds(chapter.start()), seconds(chapter.end()));
            let [start, end] = [start, end].map(|time| (time * 1000.0).round() as i64);
            if start < end || (start == end && chapter.start() == chapter.end()) {
                let (id, tags) = (i64::from(output.nb_chapters()) + 1, chapter.metadata());
                output.add_chapter(id, MILLISECONDS, start, end, tags.get("title").unwrap_or_default())?;
            }
        }
        let is_font = |stream: &av::Stream| {
            let is_named = ["filename", "mimetype"].iter().all(|key| stream.metadata().get(key).is_some());
            stream.parameters().medium() == Type::Attachment && is_named && container.muxer == "matroska"
        };
        for font in self.input.streams().filter(is_font) {
            let index = add_copy(output, &font)?;
            label(output, index, &font, Disposition::empty());
        }
        Ok(())
    }

    /// Writes what the output has before `time`.
    pub fn carry_until(&mut self, time: f64, output: &mut Output, file: &StagedFile) -> Result<()> {
        let sample = |time: f64| (time * f64::from(SAMPLE_RATE)).round() as i64;
        for Recoded { reader, encoder, written } in &mut self.recoded {
            let mut samples = vec![[0.0; 2]; (sample(time.min(self.shown.end)) - *written).max(0) as usize];
            let silent = ((sample(self.shown.start) - *written).max(0) as usize).min(samples.len());
            if silent < samples.len() {
                reader.read(*written + silent as i64, &mut samples[silent..])?;
            }
            encoder.write(&samples, output).map_err(|cause| file.error(cause))?;
            *written += samples.len() as i64;
        }
        while !self.copied.is_empty() && self.reached < time {
            // Probing has met any error already, and judged what it means.
            match input::read_packet(&mut self.input).ok().flatten() {
                Some(packet) => self.pass_on(packet, output).map_err(|cause| file.error(cause))?,
                None => self.reached = f64::INFINITY,
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, mut packet: av::Packet, output: &mut Output) -> Result<(), av::Error> {
        let index = self.copied.iter().position(|track| track.from == packet.stream());
        let Some((index, ticks)) = index.zip(packet.pts().or(packet.dts())) else { return Ok(()) };
        let seconds = |ticks: i64| ticks as f64 * f64::from(self.copied[index].tick);
        let (start, length) = (seconds(ticks), seconds(packet.duration()));
        self.reached = start + self.shift;
        // A subtitle is cut to the film, and a packet of sound cannot be.
        let (placed, earliest) = match self.copied[index].is_subtitle {
            true => (self.placed(start, start + length), self.shown.start),
            false => (self.reached..self.reached + length, self.sound_start),
        };
        if !(earliest..self.shown.end).contains(&placed.start) || placed.end < placed.start {
            return Ok(());
        }
        let track = &mut self.copied[index];
        if let Some(converter) = &mut track.converter {
            // One that cannot be read is no reason to lose the film.
            let Ok(Some(converted)) = converter.convert(&packet) else { return Ok(()) };
            packet = converted;
        }
        let tick = f64::from(output.stream(track.to).ok_or(av::Error::StreamNotFound)?.time_base());
        let [start, end] = [placed.start, placed.end].map(|time| (time / tick).round() as i64);
        let start = track.latest.map_or(start, |latest| start.max(latest + 1));
        track.latest = Some(start);
        packet.set_pts(Some(start));
        packet.set_dts(Some(start));
        packet.set_duration((end - start).max(0));
        packet.set_position(-1);
        packet.set_stream(track.to);
        packet.write_interleaved(output)
    }

    pub fn finish(&mut self, output: &mut Output, file: &StagedFile) -> Result<()> {
        self.carry_until(self.shown.end + INTERLEAVING, output, file)?;
        let finish = |track: &mut Recoded| track.encoder.finish(output).map_err(|cause| file.error(cause));
        self.recoded.iter_mut().try_for_each(finish)
    }
}
