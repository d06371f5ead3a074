//! Which of many photos go into a time-lapse or a set of stimuli, in what order, and with which face.

use super::Warn;
use super::person::{Doubt, are_of_many, verdicts};
use super::points::{PointFile, point_files};
use super::stimuli::FaceMask;
use crate::error::phrase;
use crate::geometry::Size;
use crate::media::{Date, Media, Period, Quality};
use crate::prepare::{Cache, Cutout, Progress};
use crate::project::node::{Node, Value};
use crate::project::photo_canvas;
use crate::text::{count, list};
use crate::vision::faces::{FaceFinder, FaceScan, ScannedFace, sharpness};
use crate::{Error, Result};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Order {
    /// As they are given, which for a folder is by name.
    #[default]
    Name,
    Date,
}

impl Order {
    pub const NAMES: &[(&str, Self)] = &[("name", Self::Name), ("date", Self::Date)];
}

/// Whose faces the photos must show.
#[derive(Clone, Default)]
pub enum Wanted {
    /// They are not looked at.
    #[default]
    Nothing,
    Anybody,
    /// The one who is largest in this picture, or else whoever is in most of them.
    OnePerson(Option<Box<Media>>),
}

#[derive(Clone, Default)]
pub struct Selection {
    pub wanted: Wanted,
    /// A photo that may not show the person is kept, with its likeliest face.
    pub keeps_doubtful: bool,
    pub order: Order,
    /// Only the best photo of each is kept.
    pub every: Option<Period>,
}

pub struct Photo {
    /// Its place among those that were given.
    pub index: usize,
    pub media: Media,
    /// From 1 at the left, if that has to be said.
    pub face: Option<usize>,
    scanned: Option<ScannedFace>,
}

impl Photo {
    pub fn new(index: usize, media: Media, face: Option<usize>) -> Self {
        Self { index, media, face, scanned: None }
    }

    fn name(&self) -> String {
        self.media.path.display().to_string()
    }

    /// Once its face is upright.
    fn size(&self) -> Size {
        let across = self.scanned.as_ref().map(|face| (face.eyes[1] - face.eyes[0]).abs());
        let Size { width, height } = self.media.size;
        if across.is_some_and(|across| across.y > across.x) { Size::new(height, width) } else { self.media.size }
    }

    fn quality(&self) -> Result<f32> {
        let of_the_whole = || Ok(sharpness(&self.media.open(Quality::default())?.picture(0)?));
        self.scanned.as_ref().map_or_else(of_the_whole, |face| Ok(face.quality))
    }
}

/// That of most of the photos.
pub fn canvas_for(photos: &[Photo]) -> Size {
    let sizes: Vec<Size> = photos.iter().map(Photo::size).collect();
    let times = |size: &Size| sizes.iter().filter(|other| *other == size).count();
    photo_canvas(sizes.iter().copied().rev().max_by_key(times).unwrap_or(Size::new(2, 2)))
}

/// A clip with what a time-lapse or an oval mask brings with it. The user's own choices go over those.
pub fn usual_clip(clip: Node, selection: &Selection, mask: FaceMask) -> Node {
    match selection.wanted {
        Wanted::OnePerson(_) => clip.with("fit", "face").with("match_color", Value::Bool(true)),
        Wanted::Nothing if mask != FaceMask::Oval => clip,
        _ => clip.with("fit", "face"),
    }
}

/// The landmark file of each of `kept`, which were chosen among the pictures that were `given` with these indices.
pub fn point_files_of(
    kept: &[Photo],
    given: &[(usize, Media)],
    named: &[PathBuf],
    selection: &Selection,
    warn: Warn,
) -> Result<Vec<Option<PointFile>>> {
    if named.is_empty() {
        let media: Vec<Media> = kept.iter().map(|photo| photo.media.clone()).collect();
        let files = point_files(named, &media, warn)?;
        return Ok(if selection.looks_at_faces() { with_one_kind(files, &media, warn) } else { files });
    }
    let (indices, media): (Vec<usize>, Vec<Media>) = given.iter().cloned().unzip();
    let files = point_files(named, &media, warn)?;
    Ok(kept.iter().map(|photo| files[indices.binary_search(&photo.index).ok()?].clone()).collect())
}

/// Landmark files that merely lie beside some of the photos are used only if all have the same kind.
pub fn with_one_kind(files: Vec<Option<PointFile>>, media: &[Media], warn: Warn) -> Vec<Option<PointFile>> {
    let length =
        |(file, media): (&Option<PointFile>, &Media)| Some(file.as_ref()?.read(media, &|_| {}).ok()?.listed().count);
    let (lengths, given) = (Vec::from_iter(files.iter().zip(media).map(length)), files.iter().flatten().count());
    if given == 0 || lengths.iter().all(|length| *length == lengths[0]) {
        return files;
    }
    let message = format!(
        "not all photos have the same landmarks, so faces are found in place of {}",
        count(given, "landmark file")
    );
    warn(&[Error::new(message)]);
    vec![None; files.len()]
}

impl Selection {
    pub fn looks_at_faces(&self) -> bool {
        !matches!(self.wanted, Wanted::Nothing)
    }

    /// Probes each input. Where faces are wanted, a file that is there but cannot be read is named and left out.
    pub fn probe(
        &self,
        inputs: &[PathBuf],
        probe: impl Fn(&PathBuf) -> Result<Media>,
        warn: Warn,
    ) -> Result<Vec<Photo>> {
        let mut photos = Vec::new();
        for (index, input) in inputs.iter().enumerate() {
            match probe(input) {
                Ok(media) => photos.push(Photo::new(index, media, None)),
                Err(error) if self.looks_at_faces() && input.is_file() => warn(&[error.about("a photo is left out")]),
                Err(error) => return Err(error),
            }
        }
        Ok(photos)
    }

    /// Fails unless at least `fewest` are left. `progress` is told of photos as they are looked at.
    pub fn of(
        &self,
        mut photos: Vec<Photo>,
        fewest: usize,
        cache: &Cache,
        warn: Warn,
        progress: Progress,
    ) -> Result<Vec<Photo>> {
        let given = photos.len();
        let goes_by_date = self.order == Order::Date || self.every.is_some();
        if goes_by_date {
            photos = by_date(photos)?;
        }
        if self.looks_at_faces() {
            photos = self.with_faces(photos, cache, warn, progress)?;
        }
        warn(goes_by_date.then(|| guessed_dates(&photos)).flatten().as_slice());
        if let Some(period) = self.every {
            photos = best_of_each(photos, period)?;
        }
        if photos.len() < fewest {
            let message =
                format!("{} of {} can be used, and it takes {fewest} or more", photos.len(), count(given, "picture"));
            let error = Error::new(message).help("add more, or see why the others were left out");
            return Err(if self.every.is_some() {
                error.hint(", or ", "keep one of each shorter period")
            } else {
                error
            });
        }
        Ok(photos)
    }

    /// A video is kept as it is, since its face may show on any frame.
    fn with_faces(&self, mut photos: Vec<Photo>, cache: &Cache, warn: Warn, progress: Progress) -> Result<Vec<Photo>> {
        FaceFinder::new()?;
        let person = self.person(cache)?;
        let stills: Vec<usize> = (0..photos.len()).filter(|index| photos[*index].media.timing.is_none()).collect();
        let cutouts = stills.iter().map(|index| Cutout::for_finding_faces(&photos[*index].media, Vec::new()));
        let scans = cache.scans(&Vec::from_iter(cutouts), progress)?;
        let (mut seen, mut left_out): (Vec<(usize, Arc<FaceScan>)>, _) = (Vec::new(), vec![false; photos.len()]);
        let mut leave_out = |index: usize, why: Error| {
            left_out[index] = true;
            warn(&[why]);
        };
        for (index, scan) in stills.into_iter().zip(scans) {
            match scan {
                Ok(scan) if scan.faces.is_empty() => {
                    leave_out(
                        index,
                        Error::new(format!("no face was found in {}, so it is left out", photos[index].name())),
                    );
                }
                Ok(scan) => seen.push((index, scan)),
                Err(error) => leave_out(index, error.about("a photo is left out")),
            }
        }
        let faces: Vec<&[ScannedFace]> = seen.iter().map(|(_, scan)| &scan.faces[..]).collect();
        let can_tell =
            matches!(self.wanted, Wanted::OnePerson(_)) && faces.iter().all(|own| !own[0].likeness.0.is_empty());
        let verdicts = can_tell.then(|| verdicts(&faces, person.as_ref()));
        if can_tell && person.is_none() && are_of_many(&faces) {
            let doubt = Error::new("nobody is clearly in most of the photos, so the film may show several people");
            warn(&[doubt.help(phrase!["name a photo of the person with ", Flag("person")])]);
        }
        for (number, (index, scan)) in seen.iter().enumerate() {
            let photo = &mut photos[*index];
            let (name, verdict) =
                (photo.name(), verdicts.as_ref().filter(|_| photo.face.is_none()).map(|all| all[number]));
            if let Some(doubt) = verdict.and_then(|verdict| verdict.doubt).filter(|_| !self.keeps_doubtful) {
                let message = match doubt {
                    Doubt::Stranger => format!("{name} seems to show somebody else, so it is left out"),
                    Doubt::Rival => format!("it is doubtful which face in {name} is meant, so it is left out"),
                };
                leave_out(
                    *index,
                    Error::new(message).help(phrase!["to keep such photos, use ", Flag("keep-doubtful")]),
                );
                continue;
            }
            let face = match verdict {
                Some(verdict) => verdict.face,
                None => scan.chosen(photo.face).map_err(|error| error.about(&name))?.unwrap_or_default(),
            };
            if verdict.is_none() && photo.face.is_none() && scan.faces.len() > 1 {
                let message = format!("{name} shows {}, and the largest is taken", count(scan.faces.len(), "face"));
                warn(&[Error::new(message).help(phrase!["to pick another, use ", Flag("faces")])]);
            }
            (photo.face, photo.scanned) = ((scan.faces.len() > 1).then_some(face + 1), Some(scan.faces[face].clone()));
        }
        Ok(photos.into_iter().zip(left_out).filter(|(_, is_out)| !is_out).map(|(photo, _)| photo).collect())
    }

    fn person(&self, cache: &Cache) -> Result<Option<ScannedFace>> {
        let Wanted::OnePerson(Some(media)) = &self.wanted else { return Ok(None) };
        crate::vision::models::FEATURES.network().map_err(|error| error.about("people cannot be told apart"))?;
        let photo = [Cutout::for_finding_faces(media, Vec::new())];
        let scan = cache.scans(&photo, &mut crate::prepare::unwatched)?.remove(0)?;
        let faceless = || {
            Error::new(format!("no face was found in {}", media.path.display()))
                .help("choose a clear photo of the person")
        };
        Ok(Some(scan.faces[scan.chosen(None)?.ok_or_else(faceless)?].clone()))
    }
}

fn date_of(photo: &Photo) -> Result<Date> {
    photo.media.date().ok_or_else(|| Error::new(format!("{} has no date", photo.name())).help("give its file instead"))
}

/// Those of one moment stay in their order.
fn by_date(photos: Vec<Photo>) -> Result<Vec<Photo>> {
    let mut dated = photos.into_iter().map(|photo| Ok((date_of(&photo)?, photo))).collect::<Result<Vec<_>>>()?;
    dated.sort_by_key(|(date, _)| *date);
    Ok(dated.into_iter().map(|(_, photo)| photo).collect())
}

fn guessed_dates(photos: &[Photo]) -> Option<Error> {
    let is_guessed = |photo: &&Photo| photo.media.date().is_some_and(|date| date.is_guessed);
    let names: Vec<String> = photos.iter().filter(is_guessed).map(Photo::name).collect();
    let message = "these have no date of their own, so it is guessed from when their files were written";
    let warning = Error::new(format!("{message}: {}", list(&names)));
    (!names.is_empty()).then(|| warning.help("put the day in a file's name, as in 2024-05-17"))
}

/// They are in order of date.
fn best_of_each(photos: Vec<Photo>, period: Period) -> Result<Vec<Photo>> {
    let periods = photos.iter().map(|photo| Ok(date_of(photo)?.period(period))).collect::<Result<Vec<_>>>()?;
    let (mut photos, mut kept) = (photos.into_iter(), Vec::new());
    for run in periods.chunk_by(u32::eq) {
        let rated = |photo: Photo| Ok((if run.len() > 1 { photo.quality()? } else { 0.0 }, photo));
        let rated = photos.by_ref().take(run.len()).map(rated).collect::<Result<Vec<_>>>()?;
        kept.extend(rated.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, photo)| photo));
    }
    Ok(kept)
}
