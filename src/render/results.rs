//! What a researcher reports of a film's frames: their points, and their luminance and contrast.

use super::{Film, Readers};
use crate::geometry::transform;
use crate::media::Quality;
use crate::prepare::{Cache, Cutout, Playhead, Watcher};
use crate::project::Plan;
use crate::project::landmarks::export::Entry;
use crate::raster::{Depth, PixelFormat};
use crate::scene::{Levels, Measurement, Scene};
use crate::system::files::portable;
use crate::text::{list, rounded};
use crate::timeline::{PointOrigin, Timeline};
use crate::vision::faces::FaceFinder;
use crate::{Error, Result};
use std::sync::Arc;

/// A frame misses its levels if it is off by more than this fraction.
const TOLERANCE: f64 = 0.01;
/// And by more levels than rounding to 8 bits explains.
const ROUNDING: f64 = 0.3;

/// One frame, as it is drawn at 8 bits.
#[derive(serde::Serialize)]
pub struct Row {
    pub frame: u64,
    /// The file that it shows, and in a morph the one that it leads to and how far it has come.
    pub source: Option<String>,
    pub toward: Option<String>,
    pub shape: Option<f64>,
    pub blend: Option<f64>,
    pub luminance: f64,
    pub contrast: f64,
    pub pixels: u64,
}

impl Row {
    /// A table for a spreadsheet. Each row starts with its frame's file, if frames have one each.
    pub fn table(rows: &[Self], file_of: impl Fn(u64) -> Option<String>) -> String {
        let mut table = csv::Writer::from_writer(Vec::new());
        #[derive(serde::Serialize)]
        struct File {
            file: String,
        }
        let add = |row: &Self| match file_of(row.frame) {
            Some(file) => table.serialize((File { file }, row)),
            None => table.serialize(row),
        };
        rows.iter().try_for_each(add).expect("all rows have the same columns");
        String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
    }

    /// Names the frames that do not have the levels which were asked for.
    pub fn misses(rows: &[Self], Levels { luminance, contrast }: Levels) -> Option<Error> {
        let is_off = |found: f64, wanted: Option<f64>| {
            wanted.is_some_and(|own| (found - own).abs() > (TOLERANCE * own).max(ROUNDING))
        };
        let off = rows.iter().filter(|row| is_off(row.luminance, luminance) || is_off(row.contrast, contrast));
        let frames: Vec<String> = off.map(|row| row.frame.to_string()).collect();
        let warning =
            Error::new(format!("these frames miss their luminance or contrast by over 1%: {}", list(&frames)));
        (!frames.is_empty()).then(|| {
            warning.help("unless they fade, ask for less contrast or a luminance further from black and white")
        })
    }
}

/// Goes through a film's frames, best in order.
pub struct Examiner<'a> {
    film: &'a Film,
    playhead: Playhead,
    readers: Readers,
}

impl<'a> Examiner<'a> {
    pub fn new(film: &'a Film) -> Self {
        Self { film, playhead: Playhead::new(&film.0, &[]), readers: film.readers(Depth::Byte, 0) }
    }

    fn seek(&mut self, frame: u64, watcher: Watcher) -> Result<&Timeline> {
        self.film.check_range(&(frame..frame + 1))?;
        self.playhead.seek(&self.film.0, frame, watcher)?;
        Ok(self.playhead.timeline(&self.film.0))
    }

    /// Of what it shows over its background.
    fn measure(&mut self, mut scene: Scene) -> Result<Measurement> {
        (scene.settings.background, scene.marks) = Default::default();
        let list = scene.lower();
        let frame = list.to_frame(&self.readers.images(&list)?, PixelFormat::RGBA8);
        Ok(Measurement::of(frame.pixels(), |pixel: [u8; 4]| pixel.map(|level| f32::from(level) / 255.0)))
    }

    pub fn row(&mut self, frame: u64, watcher: Watcher) -> Result<Row> {
        let (media, timeline) = (&self.film.0.media, self.seek(frame, watcher)?);
        let file = |clip: usize| portable(&media[timeline.clips[clip].source].path);
        let clip = timeline.main_clip_at(frame);
        let morph = clip.and_then(|clip| timeline.clips[clip].morph.as_ref()).filter(|own| own.frames.contains(&frame));
        let (source, toward) = (morph.map(|morph| morph.from).or(clip).map(file), morph.and(clip).map(file));
        let curves = morph.map(|morph| {
            let time = timeline.rate.seconds_of(frame - morph.frames.start);
            (rounded(morph.shape.at(time)), rounded(morph.blend.at(time)))
        });
        let ((shape, blend), scene) = (curves.unzip(), timeline.scene(frame));
        let Measurement { luminance, contrast, area } = self.measure(scene)?;
        let (luminance, contrast, pixels) = (rounded(luminance), rounded(contrast), area.round() as u64);
        Ok(Row { frame, source, toward, shape, blend, luminance, contrast, pixels })
    }

    /// In the frame's pixels. A picture that has no points, and is in no morph, has those of its face.
    pub fn points(&mut self, frame: u64, watcher: Watcher) -> Result<Entry> {
        let (media, timeline) = (&self.film.0.media, self.seek(frame, watcher)?);
        let Some(index) = timeline.main_clip_at(frame) else { return Ok(Entry::default()) };
        let (clip, mut points) = (&timeline.clips[index], timeline.named_points(index, frame));
        let source = &timeline.sources[clip.source];
        if points.is_empty() && !clip.overlap.as_ref().is_some_and(|frames| frames.contains(&frame)) {
            let mut reader = Cutout::new(media[clip.source].clone(), source.given_mattes()).open(Quality::default())?;
            let (picture, finder) = (reader.picture(timeline.source_frame(index, frame).index)?, FaceFinder::new()?);
            let face = match clip.framing.eyes.filter(|_| !source.is_video()) {
                Some(eyes) => finder.at_eyes(&picture, eyes)?,
                None => finder.one_in_photo(&picture, source.face)?,
            };
            let to_canvas = timeline.to_canvas(index, frame, 0.0);
            let named = |(number, at)| (PointOrigin::face_name(number), transform(&to_canvas, at));
            points.extend(face.into_iter().flatten().enumerate().map(named));
        }
        timeline.carry_into_frame(index, frame, points.iter_mut().map(|(_, at)| at));
        let place_of = |point: &usize| points.iter().position(|(name, _)| *name == source.points[*point].name);
        let lines = source.curves.iter().filter_map(|(_, through)| through.iter().map(place_of).collect()).collect();
        Ok(Entry { lines, points, ..Entry::default() })
    }
}

/// The mean luminance and the mean contrast of a film's photos and videos, each as it is framed and masked.
pub fn mean_levels(mut plan: Plan, cache: Arc<Cache>, watcher: Watcher) -> Result<Levels> {
    (plan.morphs, plan.timeline.levels, plan.timeline.fades) = Default::default();
    let film = Film(plan.deferred(cache));
    let (mut examiner, mut all) = (Examiner::new(&film), Vec::new());
    for (index, clip) in film.0.timeline.clips.iter().enumerate() {
        if clip.repeats.is_none() && film.0.timeline.sources[clip.source].is_searchable() {
            let scene = examiner.seek(clip.middle_frame(), watcher)?.scene_of_clip(index);
            all.extend(Some(examiner.measure(scene)?).filter(|own| own.area > 0.0));
        }
    }
    let mean = |value: fn(&Measurement) -> f64| {
        (!all.is_empty()).then(|| rounded(all.iter().map(value).sum::<f64>() / all.len() as f64))
    };
    Ok(Levels { luminance: mean(|own| own.luminance), contrast: mean(|own| own.contrast) })
}
