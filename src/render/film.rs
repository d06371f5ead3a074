//! The library's front door.

use super::Image;
use super::options::{Options, Progress};
use super::pipeline::{Pipeline, Soundtrack};
use super::readers::Readers;
use crate::error::phrase;
use crate::media::output::{Stream, Target};
use crate::media::{Quality, change_among};
use crate::prepare::{Event, Playhead, Prepared, Watcher, unwatched};
use crate::project::Document;
use crate::raster::{Depth, PixelFormat};
use crate::scene::DisplayList;
use crate::text::{count, list};
use crate::{Error, ErrorKind, Result};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::slice::from_ref;
use std::sync::Arc;

/// A project that has been read and checked. Any frame can be drawn alone, in any order, with the same result.
pub struct Film(pub(crate) Prepared);

impl Film {
    /// Reads a project file, in TOML or JSON. A morph that finds its own points takes seconds. With up to four such
    /// morphs and cut-outs that is done now, and in a longer film for each when its frames are first drawn.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Document::load(path.as_ref())?.check()?.prepare_if_short(&mut unwatched).map(Self)
    }

    /// Reads a project from TOML or JSON text whose paths count from `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Document::parse(text.to_owned(), None, folder.as_ref())?.check()?.prepare_if_short(&mut unwatched).map(Self)
    }

    /// What looks wrong in the project but does not stop it. [`Film::render`] returns what a long film shows only later.
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
    }

    /// The film's length in frames.
    pub fn frame_count(&self) -> u64 {
        self.0.timeline.frame_count
    }

    /// Frames a second, as a numerator and a denominator.
    pub fn frame_rate(&self) -> (u32, u32) {
        let (frames, seconds) = self.0.timeline.rate.fraction();
        (frames as u32, seconds as u32)
    }

    /// Adds an effect of your own after the film's. It is a backward map: given a position on the canvas and the
    /// time in seconds, it returns the position to read, or NaN for none.
    pub fn add_map(&mut self, map: impl Fn(f32, f32, f64) -> (f32, f32) + Send + Sync + 'static) {
        self.0.timeline.custom_maps.push(Arc::new(map));
    }

    /// Draws one frame. Its sources are opened for the call, so use [`Film::render`] for a run of frames.
    pub fn draw(&self, frame: u64) -> Result<Image> {
        let (mut playhead, mut readers) = (Playhead::new(&self.0, &[]), self.readers(Depth::Byte, 0));
        let list = self.display_list(&mut playhead, frame, &mut |_| ControlFlow::Continue(()))?;
        Ok(Image(list.to_frame(&readers.images(&list)?, PixelFormat::RGBA8)))
    }

    /// Prepares one frame, if need be, and lowers its scene.
    pub(crate) fn display_list(&self, playhead: &mut Playhead, frame: u64, watcher: Watcher) -> Result<DisplayList> {
        self.check_range(&(frame..frame.saturating_add(1)))?;
        self.check_footage(&(frame..frame + 1))?;
        playhead.seek(&self.0, frame, watcher)?;
        Ok(playhead.timeline(&self.0).scene(frame).lower())
    }

    /// Renders to a video, a still or a numbered sequence, as the name asks. `progress` is called after each frame,
    /// and between two frames while points are found or a subject is cut out. It cancels by returning `Break`. Unless the render is
    /// complete, whatever had that name is left as it was.
    ///
    /// Returns notes on what the format could not hold, and on whatever else may surprise.
    pub fn render(
        &self,
        output: impl AsRef<Path>,
        options: &Options,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Vec<Error>> {
        let frames = options.frames.clone().unwrap_or(0..self.frame_count());
        let (mut latest, mut notes) =
            (Progress { done: 0, total: frames.end.saturating_sub(frames.start) }, Vec::new());
        self.render_watched(output.as_ref(), options, &mut |event| match event {
            Event::Frame { done, total } => {
                latest = Progress { done, total };
                progress(latest)
            }
            Event::Waiting if !self.0.has_cutouts() => ControlFlow::Continue(()),
            Event::Step(_) | Event::Waiting => progress(latest),
            Event::Warning(note) => {
                notes.push(note);
                ControlFlow::Continue(())
            }
        })?;
        Ok(notes)
    }

    pub(crate) fn render_watched(&self, output: &Path, options: &Options, watcher: Watcher) -> Result<()> {
        self.conclude(self.write_watched(output, options, watcher), watcher)
    }

    /// Returns the notes, and leaves it to the caller to look for sources that have changed.
    pub(crate) fn write_watched(&self, output: &Path, options: &Options, watcher: Watcher) -> Result<Vec<Error>> {
        let target = Target::new(output, options.encoding.clone())?;
        let mut frames = options.frames.clone().unwrap_or(0..self.frame_count());
        self.check_range(&frames)?;
        let notes = self.notes(&target, &frames);
        if target.is_still() {
            frames.end = frames.start + 1;
        }
        Ok([notes, self.write(&target, frames, false, watcher)?].concat())
    }

    /// Names a source that is no longer as it was first read.
    pub(super) fn change(&self) -> Option<Error> {
        change_among(&self.0.media, "the render")
    }

    /// Tells of a render's notes, and of a source that was replaced, which a failure would blame as damaged.
    pub(super) fn conclude(&self, outcome: Result<Vec<Error>>, watcher: Watcher) -> Result<()> {
        let notes = outcome.map_err(|error| self.change().filter(|_| !error.is_cancelled()).unwrap_or(error))?;
        for note in notes.into_iter().chain(self.change()) {
            let _ = watcher(Event::Warning(note));
        }
        Ok(())
    }

    /// A part holds only the picture. Returns warnings of the tracks that are left out.
    pub(super) fn write(
        &self,
        target: &Target,
        frames: Range<u64>,
        is_part: bool,
        watcher: Watcher,
    ) -> Result<Vec<Error>> {
        self.refuse_target(target, &frames)?;
        self.check_footage(&frames)?;
        let timeline = &self.0.timeline;
        let (colour, alpha) = (self.colour_in(target), self.has_alpha_in(target));
        let depth = if colour.gamut.is_wide() { Depth::Word } else { target.depth_for(self.shown_media()) };
        let (format, mut sound) =
            (PixelFormat::colour(depth, alpha), self.soundtrack().filter(|_| !is_part && target.holds_sound()));
        let stream = Stream { size: timeline.size, rate: timeline.rate, format, sound: sound.is_some(), colour };
        let threads = target.encoding.threads;
        let (mut playhead, background) = (Playhead::new(&self.0, from_ref(&frames)), self.background_in(colour.gamut));
        let (carried, mut left_out) = if is_part { Default::default() } else { self.carried(target, &frames) };
        let mut sink = target.open(stream, &carried)?;
        left_out.extend(sink.left_out());
        let quality = Quality { gamut: colour.gamut, keeps_yuv: sink.yuv().is_some(), ..self.quality(depth, threads) };
        let readers = &mut Readers::new(self.0.media.clone(), quality);
        let (mut start, total) = (frames.start, frames.end - frames.start);
        while start < frames.end {
            playhead.seek(&self.0, start, watcher)?;
            let end = playhead.ready_until(&self.0, start).map_or(frames.end, |end| end.min(frames.end));
            let scene = |frame| {
                let mut scene = playhead.timeline(&self.0).scene_over(background, frame);
                if !alpha {
                    scene.settings.background[3] = 1.0;
                }
                scene
            };
            let pipeline =
                Pipeline { frames: start..end, scene: &scene, readers, sound: sound.as_mut(), stream, threads };
            pipeline.run(&mut *sink, &mut |frame| {
                watcher(frame.map_or(Event::Waiting, |frame| Event::Frame { done: frame + 1 - frames.start, total }))
            })?;
            start = end;
        }
        sink.finish().map(|()| left_out)
    }

    pub(crate) fn readers(&self, depth: Depth, threads: usize) -> Readers {
        Readers::new(self.0.media.clone(), self.quality(depth, threads))
    }

    fn quality(&self, depth: Depth, threads: usize) -> Quality {
        Quality { depth, color_space: self.0.timeline.settings.color_space, threads, ..Quality::default() }
    }

    pub(super) fn soundtrack(&self) -> Option<Soundtrack<'_>> {
        #[cfg(feature = "ffmpeg")]
        if let Some(mut mixer) = super::sound::Mixer::new(&self.0.timeline, &self.0.media) {
            return Some(Box::new(move |frame| mixer.mix(frame)));
        }
        None
    }

    pub(super) fn notes(&self, target: &Target, frames: &Range<u64>) -> Vec<Error> {
        let (timeline, name) = (&self.0.timeline, target.path.display());

        let mut notes = Vec::new();
        if target.is_still() && frames.end - frames.start > 1 {
            let note = format!("{name} holds only frame {}, of {} frames", frames.start, frames.end - frames.start);
            let note = Error::new(note).help(phrase!["pick one with ", Flag("at")]);
            notes.push(note.hint(", or ", "name a sequence such as f_%03d.png"));
        }
        if let stale @ [_, ..] = &target.files_there(|frame| frame >= self.frame_count())[..] {
            let length = count(self.frame_count(), "frame");
            let note = format!("{name} has {length}, but older files go on from there: {}", list(stale));
            notes.push(Error::new(note).help("remove them, or they will pass for part of this sequence"));
        }
        notes.extend(target.compromise(timeline.size, timeline.rate).map(|what| Error::new(format!("{name} {what}"))));
        if timeline.settings.background[3] < 1.0 && !target.holds_alpha() {
            notes.push(target.lost_alpha());
        }
        notes.extend(target.unused_settings());
        notes.extend(self.colour_note(target));
        notes
    }

    pub(crate) fn refuse_overwriting(&self, output: &Path) -> Result<()> {
        refuse_overwriting(&self.0.inputs, output)
    }

    pub(super) fn refuse_target(&self, target: &Target, frames: &Range<u64>) -> Result<()> {
        refuse_inputs(&self.0.inputs, |input| target.overwrites(input, frames))
    }

    /// Refuses, before anything is drawn, frames that need a part of a source which is known to be lost.
    pub(crate) fn check_footage(&self, frames: &Range<u64>) -> Result<()> {
        let timeline = &self.0.timeline;
        for clip in &timeline.clips {
            let media = &self.0.media[clip.source];
            let Some(timing) = media.timing.as_ref().filter(|timing| !timing.gaps.is_empty()) else { continue };
            for frame in frames.start.max(clip.frames.start)..frames.end.min(clip.frames.end) {
                timing.check(&media.path, clip.source_time_at(frame, timeline.rate))?;
            }
        }
        Ok(())
    }

    pub(crate) fn check_range(&self, frames: &Range<u64>) -> Result<()> {
        let end = self.frame_count();
        if !frames.is_empty() && frames.end <= end {
            return Ok(());
        }
        let message = format!("the range {frames:?} is empty or outside the film, which has {}", count(end, "frame"));
        let help = format!("frames count from 0 and a range leaves out its end, so the whole film is 0..{end}");
        Err(Error::new(message).help(help).wrong_call())
    }
}

pub fn refuse_overwriting(inputs: &[PathBuf], output: &Path) -> Result<()> {
    refuse_inputs(inputs, |input| output.is_file() && same_file::is_same_file(input, output).unwrap_or(false))
}

fn refuse_inputs(inputs: &[PathBuf], is_output: impl Fn(&Path) -> bool) -> Result<()> {
    let Some(input) = inputs.iter().find(|input| is_output(input)) else { return Ok(()) };
    let message = format!("the output would overwrite {}, which is an input", input.display());
    Err(Error::new(message).of_kind(ErrorKind::File).help("choose another name for the output"))
}
