//! The flags of every command that writes a film.

use super::progress::Meter;
use super::results::Results;
use super::warn;
use crate::animation::{Clock, Rate};
use crate::geometry::Size;
use crate::media::output::{Encoding, Target};
use crate::prepare::Cache;
use crate::project::{CanvasRequest, Document, SizeRequest, shorthand};
use crate::timeline::{Fit, Inspection};
use crate::{Error, Film, Options, Result};
use clap::Args;
use std::io::IsTerminal;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Writing {
    /// Only these frames, counted from 0; B is left out
    #[arg(long, value_name = "A..B", value_parser = parse_range, conflicts_with = "at")]
    range: Option<(u64, Option<u64>)>,
    /// Only the frame at this time: 1.5, 1:30, 45f, 4b or 50%
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// Scale the whole picture, effects and all: 1280x720, 1080p, a width or 50%
    #[arg(long, value_name = "SIZE", value_parser = SizeRequest::parse)]
    size: Option<SizeRequest>,
    /// Lay the film out on another canvas, around its subjects: 9:16, 1:1 or 1080x1920
    #[arg(long, value_name = "SIZE", value_parser = CanvasRequest::parse)]
    canvas: Option<CanvasRequest>,
    /// Frames a second: 25 or 30000/1001
    #[arg(long, value_parser = Rate::parse)]
    pub fps: Option<Rate>,
    /// What shows where there is no picture: "#rrggbb" or transparent [default: black, or transparent with alpha]
    #[arg(long, value_name = "COLOUR")]
    pub background: Option<String>,
    /// Change a value of the project: output.sampler=bilinear, clips.0.duration=2, clips.*.fit=cover
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
    /// Draw these over the picture
    #[arg(long, value_delimiter = ',', value_parser = ["points", "mesh"])]
    show: Vec<String>,
    /// Show only one warped side of each morph: a is outgoing, b incoming
    #[arg(long, value_parser = ["a", "b"])]
    side: Option<String>,
    /// Write one still that holds N frames from across the film
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "12", value_parser = clap::value_parser!(u64).range(1..=1024))]
    sheet: Option<u64>,
    /// Write where each pixel reads from, as an ST map in EXR, in place of the picture
    #[arg(long)]
    stmap: bool,
    /// The format, in place of the name's extension; y4m, raw or rgba64 for standard output
    #[arg(long)]
    format: Option<String>,
    /// The video codec: h264, hevc, av1, vp9, prores, prores4444, ffv1, or any of ffmpeg's encoders, such as h264_nvenc
    #[arg(long)]
    codec: Option<String>,
    /// Quality of a lossy codec; lower is better [default: 18 for h264]
    #[arg(long)]
    crf: Option<f64>,
    /// Bits a second, in place of --crf: 8M or 2500k
    #[arg(long, value_name = "RATE")]
    bitrate: Option<String>,
    /// Set one of the encoder's own options, by ffmpeg's name: g=30, tune=film, pix_fmt=yuv444p
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_option)]
    encoder_option: Vec<(String, String)>,
    /// Keep HDR and wide colour in a video, or convert to them [default: srgb]
    #[arg(long, alias = "colour-space", value_name = "SPACE", value_parser = super::building::choices(crate::project::settings::OUTPUT, "color_space"))]
    color_space: Option<String>,
    /// Encoder effort, from ultrafast to veryslow [default: medium]
    #[arg(long)]
    preset: Option<String>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    threads: Option<u16>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    #[arg(skip)]
    cache: OnceLock<Arc<Cache>>,
}

fn parse_range(text: &str) -> Result<(u64, Option<u64>), &'static str> {
    let malformed = "write two frame numbers, as in 10..20";
    let bound = |text: &str| (!text.is_empty()).then(|| text.parse()).transpose().map_err(|_| malformed);
    let (start, end) = text.split_once("...").or(text.split_once("..")).ok_or(malformed)?;
    Ok((bound(start)?.unwrap_or(0), bound(end)?))
}

fn parse_option(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write a name and a value, as in g=30")?;
    Ok((key.trim_start_matches('-').to_owned(), value.to_owned()))
}

/// `--name=value` for each that has a value.
pub fn long_flags<const N: usize>(flags: [(&str, Option<String>); N]) -> impl Iterator<Item = String> {
    flags.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?)))
}

/// Carries out `--set`.
pub fn set_values(document: &mut Document, assignments: &[String]) -> Result<()> {
    assignments.iter().try_for_each(|assignment| {
        let (path, value) = shorthand::assignment(assignment).map_err(Error::wrong_call)?;
        document.set_each(&path, &value).map_err(|error| error.about(format_args!("--set {assignment}")).wrong_call())
    })
}

/// A side that follows from the other is made even, so it may be a pixel off.
pub fn is_nearly_shaped_like(picture: Size, canvas: Size) -> bool {
    let fitted = Fit::Contain.scale(picture, canvas).component_mul(&picture.extent());
    (canvas.extent() - fitted).max() <= 2.0
}

impl Writing {
    pub fn picks_frames(&self) -> bool {
        self.range.is_some() || self.at.is_some() || self.sheet.is_some()
    }

    /// For the film, and for whatever is looked at on the way to it.
    pub fn cache(&self) -> Arc<Cache> {
        self.cache.get_or_init(|| Cache::for_one_film().into()).clone()
    }

    /// What `--size` says, if that is both a width and a height.
    pub fn exact_size(&self) -> Option<Size> {
        if let Some(SizeRequest::Exact(size)) = self.size { Some(size) } else { None }
    }

    pub fn encoding(&self) -> Encoding {
        let (format, codec, preset) = (self.format.clone(), self.codec.clone(), self.preset.clone());
        let (bitrate, options) = (self.bitrate.clone(), self.encoder_option.clone());
        Encoding { format, codec, preset, bitrate, options, crf: self.crf, threads: self.threads.unwrap_or(0).into() }
    }

    pub fn options(&self, film: &Film) -> Result<Options> {
        Ok(Options { frames: self.frames(film)?, encoding: self.encoding() })
    }

    /// Those that decide what a film's parts hold, as they would be typed.
    pub fn flags(&self) -> Vec<String> {
        let range =
            self.range.map(|(start, end)| format!("{start}..{}", end.map_or(String::new(), |end| end.to_string())));
        let single = long_flags([
            ("range", range),
            ("size", self.size.map(|size| size.to_string())),
            ("canvas", self.canvas.map(|canvas| canvas.to_string())),
            ("fps", self.fps.map(|rate| rate.to_string())),
            ("background", self.background.clone()),
            ("side", self.side.clone()),
            ("format", self.format.clone()),
            ("codec", self.codec.clone()),
            ("crf", self.crf.map(|crf| crf.to_string())),
            ("preset", self.preset.clone()),
            ("bitrate", self.bitrate.clone()),
            ("color-space", self.color_space.clone()),
        ]);
        let single =
            single.chain(self.encoder_option.iter().map(|(key, value)| format!("--encoder-option={key}={value}")));
        let set = self.set.iter().map(|assignment| format!("--set={assignment}"));
        single.chain(set).chain(self.show.iter().map(|what| format!("--show={what}"))).collect()
    }

    pub fn target(&self, output: &Path) -> Result<Target> {
        if output == Path::new("-") && std::io::stdout().is_terminal() {
            let help = "pipe it into a program, or name a file";
            return Err(Error::new("standard output is a terminal").help(help).wrong_call());
        }
        if self.stmap && !crate::text::has_extension(output, &["exr"]) {
            let help = "name it map.exr, or map_%04d.exr";
            return Err(Error::new("an ST map is written as EXR").help(help).wrong_call());
        }
        Target::new(output, self.encoding())
    }

    pub fn film(&self, document: &mut Document) -> Result<Film> {
        let mut film = self.unscaled_film(document)?;
        self.scale(&mut film)?;
        Ok(film)
    }

    pub fn scale(&self, film: &mut Film) -> Result<()> {
        if let Some(size) = self.size {
            let timeline = &mut film.0.timeline;
            let size = size.of(timeline.size).map_err(|error| error.about("--size").wrong_call())?;
            if !is_nearly_shaped_like(timeline.size, size) {
                let warning = Error::new(format!("--size {size} stretches a picture of {}", timeline.size));
                warn(&[warning.help(format!("to lay it out anew, use --canvas {size}"))]);
            }
            timeline.resize(size);
        }
        Ok(())
    }

    /// Applies the flags that change the project.
    pub fn change(&self, document: &mut Document) -> Result<()> {
        document.canvas = self.canvas;
        if let Some(rate) = self.fps {
            document.set(&["output", "fps"], shorthand::value(&rate.to_string()))?;
        }
        if let Some(background) = &self.background {
            document.set(&["output", "background"], shorthand::value(background))?;
        }
        if let Some(space) = &self.color_space {
            document.set(&["output", "color_space"], &*space.replace('-', "_"))?;
        }
        set_values(document, &self.set)
    }

    /// Changes the project and checks it. Its frames are prepared as they are written.
    pub fn unscaled_film(&self, document: &mut Document) -> Result<Film> {
        self.change(document)?;
        let plan = document.check()?;
        super::models::offer(&plan, self.quiet);
        let film = self.inspected(Film(plan.deferred(self.cache())));
        warn(film.warnings());
        Ok(film)
    }

    pub fn inspected(&self, mut film: Film) -> Film {
        let shows = |what: &str| self.show.iter().any(|shown| shown == what);
        let side = self.side.as_ref().map(|side| usize::from(side == "b"));
        film.0.timeline.inspection = Inspection { points: shows("points"), mesh: shows("mesh"), side };
        film
    }

    pub fn frames(&self, film: &Film) -> Result<Option<Range<u64>>> {
        let (rate, count) = (film.0.timeline.rate, film.frame_count());
        let Some(at) = &self.at else { return Ok(self.range.map(|(start, end)| start..end.unwrap_or(count))) };
        let clock = Clock::spanning(rate, count).with_tempo(film.0.timeline.tempo).of_the_film();
        let time = clock.parse(at).map_err(|error| error.about("--at").wrong_call())?;
        if time < 0.into() || time > rate.time_of(count) {
            let message = format!("--at {at} is outside the film, which lasts {:.2} s", rate.seconds_of(count));
            return Err(Error::new(message).help("use 0% for its first frame and 100% for its last").wrong_call());
        }
        let frame = rate.nearest_frame(time).min(count - 1);
        Ok(Some(frame..frame + 1))
    }

    pub fn write_with_results(
        &self,
        film: Film,
        output: &Path,
        frames: Option<Range<u64>>,
        results: &Results,
    ) -> Result<()> {
        if !results.are_wanted() {
            return self.write(film, output, frames);
        }
        let (target, mut shown) = (self.target(output)?, frames.clone().unwrap_or(0..film.frame_count()));
        film.check_range(&shown)?;
        let is_one_still = target.is_still() && self.sheet.is_none();
        shown.end = if is_one_still { shown.start + 1 } else { shown.end };
        results.check(&film, &shown, output)?;
        self.write(Film(film.0.clone()), output, frames)?;
        let file_of = |frame: u64| target.file_of(frame).filter(|_| self.sheet.is_none());
        results.write(&film, shown, file_of, self.quiet)
    }

    /// The ending of stills that go into a folder.
    pub fn still_ending(&self) -> &str {
        self.format.as_deref().unwrap_or("png")
    }

    pub fn makes_a_sheet(&self) -> bool {
        self.sheet.is_some()
    }

    pub fn write(&self, mut film: Film, output: &Path, frames: Option<Range<u64>>) -> Result<()> {
        let frames = frames.unwrap_or(0..film.frame_count());
        let mut meter = Meter::new(self.quiet);
        let watcher = &mut |event| meter.watch(event);
        if let Some(count) = self.sheet {
            return film.write_sheet(&self.target(output)?, frames, count, self.size.is_none(), watcher);
        }
        if self.stmap {
            return film.write_stmaps(output, frames, watcher);
        }
        if film.0.media.iter().any(|media| media.timing.is_some()) {
            super::memory::reuse_frames();
        }
        film.render_watched(output, &Options { frames: Some(frames), encoding: self.encoding() }, watcher)
    }
}
