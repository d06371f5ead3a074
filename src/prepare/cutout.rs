//! Reads a source with its mattes applied. Each of its own frames is cut out at full size, before anything samples it.

use super::subjects::SubjectCutter;
use crate::error::phrase;
use crate::geometry::transform;
use crate::media::{Media, Quality, Reader, Symmetry, at_size, from_srgb};
use crate::raster::{Gamut, Picture, luma};
use crate::scene::Matte;
use crate::threads::Stop;
use crate::timeline::frame_on_show;
use crate::vision::matte::Cover;
use crate::vision::symmetry;
use crate::{Error, Result};
use image::{DynamicImage, Rgba32FImage};
use std::sync::Arc;

/// A source's file and what cuts it out, which may be nothing.
#[derive(Clone)]
pub struct Cutout {
    pub media: Media,
    pub mattes: Vec<Matte>,
    /// Cutting out one large frame takes seconds, so it looks at this in between.
    pub stop: Stop,
}

impl Cutout {
    pub fn new(media: Media, mattes: Vec<Matte>) -> Self {
        Self { media, mattes, stop: Stop::default() }
    }

    /// A number that changes whenever a frame's content does.
    pub fn fingerprint(&self, index: usize) -> u64 {
        super::cache::hash_of((self.media.fingerprint(index), &self.mattes, &self.media.strokes))
    }

    pub(super) fn is_a_plain_still(&self) -> bool {
        self.media.timing.is_none() && self.mattes.is_empty() && self.media.symmetry.is_none()
    }

    pub fn open(&self, quality: Quality) -> Result<CutoutReader> {
        let Self { media, mattes, stop } = self;
        let matte = media.matte.as_ref().filter(|_| mattes.contains(&Matte::Picture));
        let subject = mattes.contains(&Matte::Subject).then(|| SubjectCutter::open(media, stop)).transpose()?;
        let in_srgb = Quality { gamut: Gamut::Srgb, ..quality };
        let matte = matte.map(|matte| matte.open(in_srgb)).transpose()?;
        let is_keyed = quality.gamut.is_wide() && mattes.iter().any(|matte| *matte != Matte::Picture);
        let copy = is_keyed.then(|| media.open(in_srgb)).transpose()?.map(|reader| (reader, quality.gamut));
        let cutter = Cutter { subject, matte, copy, cutout: self.clone(), keyed_still: None, opacities: None };
        Ok(CutoutReader { reader: media.open(quality)?, cutter, symmetric: None })
    }

    fn made_symmetric(&self, picture: &Arc<Picture>, Symmetry { face }: Symmetry) -> Result<Arc<Picture>> {
        let photo = Self::for_finding_faces(&self.media, Vec::new());
        let (scan, to_picture) = (photo.scan()?, photo.media.size.stretched_to(picture.size()));
        let faceless = || Error::new("it shows no face").help(phrase![Set("symmetric", "false")]);
        let eyes = scan.faces[scan.chosen(face)?.ok_or_else(faceless)?].eyes;
        let find = || {
            let pairs = symmetry::mirror_pairs(&photo.open(Quality::default())?.picture(0)?, eyes)?;
            Ok(pairs.iter().map(|side| side.iter().flatten().map(|number| *number as f32).collect()).collect())
        };
        let numbers = photo.remembered(&format!("symmetry {eyes:?}"), find)?;
        let place = |at: &[f32; 2]| transform(&to_picture, at.map(f64::from).into());
        let pairs = [0, 1].map(|side| numbers[side].as_chunks().0.iter().map(place).collect());
        Ok(Picture::new(symmetry::symmetric(picture, eyes.map(|eye| transform(&to_picture, eye)), &pairs)))
    }
}

pub struct CutoutReader {
    reader: Reader,
    cutter: Cutter,
    symmetric: Option<Arc<Picture>>,
}

impl CutoutReader {
    pub fn holds(&self, index: usize) -> bool {
        self.reader.holds(index)
    }

    /// Where the subject is by its strokes, unless the picture's alpha says so.
    pub fn painted_subject(&mut self, index: usize) -> Result<Option<Cover>> {
        let Cutter { cutout: Cutout { media, mattes, stop }, subject, .. } = &mut self.cutter;
        if media.strokes.is_empty() || mattes.contains(&Matte::Subject) {
            return Ok(None);
        }
        let cutter = subject.take().map_or_else(|| SubjectCutter::open(media, stop), Ok)?;
        subject.insert(cutter).cover(index).map(Some)
    }

    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        let (picture, cutout) = (self.cut_out(index)?, &self.cutter.cutout);
        let Some(symmetry) = cutout.media.symmetry else { return Ok(picture) };
        let about = |error: Error| error.about(format_args!("making {} symmetric", cutout.media.path.display()));
        let made =
            self.symmetric.take().map_or_else(|| cutout.made_symmetric(&picture, symmetry).map_err(about), Ok)?;
        Ok(self.symmetric.insert(made).clone())
    }

    fn cut_out(&mut self, index: usize) -> Result<Arc<Picture>> {
        match self.cutter.cutout.mattes.is_empty() {
            true => self.reader.picture(index),
            false => self.reader.edited(index, |reader| self.cutter.cut(reader, index).map(Into::into)),
        }
    }
}

/// Keeps what it can from frame to frame, since a source or its matte may stand still while the other moves.
struct Cutter {
    cutout: Cutout,
    subject: Option<SubjectCutter>,
    matte: Option<Reader>,
    /// Keys and networks go by sRGB. For a film in another gamut, this reads the source in that.
    copy: Option<(Reader, Gamut)>,
    keyed_still: Option<Rgba32FImage>,
    /// The matte's latest frame, and its index.
    opacities: Option<(usize, Vec<f32>)>,
}

impl Cutter {
    /// With the mattes that go by its own colours.
    fn keyed(&mut self, reader: &mut Reader, index: usize) -> Result<Rgba32FImage> {
        let copy = self.copy.as_mut().map(|(copy, _)| copy.decode(index)).transpose()?.map(DynamicImage::into_rgba32f);
        let (mut image, Cutout { media, mattes, stop }) = (reader.decode(index)?.into_rgba32f(), &self.cutout);
        let own = copy.as_ref().map(|copy| std::mem::replace(&mut image, copy.clone()));
        for matte in mattes {
            stop.check()?;
            match (matte, &mut self.subject) {
                (Matte::Subject, Some(subject)) => subject.cut(index, &mut image)?,
                (Matte::Key(key), _) => key.remove_from(image.as_chunks_mut().0, media.size.width),
                _ => {}
            }
        }
        stop.check()?;
        if let (Some(own), Some(copy), Some((_, gamut))) = (own, copy, &self.copy) {
            image = cut_likewise(own, *gamut, [&copy, &image]);
        }
        self.keyed_still = (media.is_still() && media.timing.is_some()).then(|| image.clone());
        Ok(image)
    }

    fn cut(&mut self, reader: &mut Reader, index: usize) -> Result<Rgba32FImage> {
        let mut image = self.keyed_still.clone().map_or_else(|| self.keyed(reader, index), Ok)?;
        let (Some(matte), media) = (&mut self.matte, &self.cutout.media) else { return Ok(image) };
        let timings = media.timing.as_ref().zip(media.matte.as_ref().and_then(|matte| matte.timing.as_ref()));
        let shown = match timings {
            Some(_) if media.is_still() => index,
            Some((own, matte)) => frame_on_show(&matte.frame_times, own.frame_times[index]),
            None => 0,
        };
        let opacities_of = |matte: Rgba32FImage| matte.pixels().map(|pixel| luma(pixel.0) * pixel[3]).collect();
        let opacities = match self.opacities.take().filter(|(held, _)| *held == shown) {
            Some((_, opacities)) => opacities,
            None => opacities_of(at_size(matte.decode(shown)?, media.size).into_rgba32f()),
        };
        image.pixels_mut().zip(&opacities).for_each(|(pixel, opacity)| pixel[3] *= opacity);
        self.opacities = Some((shown, opacities));
        Ok(image)
    }
}

/// Gives a picture the alpha of its copy in sRGB, and the colours that cutting that out has changed.
fn cut_likewise(mut own: Rgba32FImage, gamut: Gamut, [whole, cut]: [&Rgba32FImage; 2]) -> Rgba32FImage {
    const UNCHANGED: f32 = 0.002;
    let mut converted = cut.clone();
    from_srgb(converted.as_chunks_mut().0, gamut);
    for ((own, converted), (whole, cut)) in
        own.pixels_mut().zip(converted.pixels()).zip(whole.pixels().zip(cut.pixels()))
    {
        let is_unchanged = (0..3).all(|channel| (whole[channel] - cut[channel]).abs() < UNCHANGED);
        own.0 = if is_unchanged { [own[0], own[1], own[2], cut[3]] } else { converted.0 };
    }
    own
}
