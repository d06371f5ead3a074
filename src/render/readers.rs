//! Keeps open only the sources that are in play.

use super::footage::Footage;
use crate::Result;
use crate::media::{Media, Quality};
use crate::prepare::{Cutout, hash_of};
use crate::raster::yuv::{PlanarPicture, Yuv};
use crate::raster::{Gamut, Picture, SourceImage};
use crate::scene::{Between, DisplayList, Read};
use crate::threads::{Stop, at_once};
use std::collections::HashMap;
use std::sync::Arc;

pub struct Readers {
    media: Vec<Media>,
    quality: Quality,
    open: HashMap<u64, Footage>,
    /// The pictures of the latest frame that were wanted as planes, with those.
    planar: Vec<(Arc<Picture>, Option<PlanarPicture>)>,
    /// Once it is raised, they are of no more use.
    pub stop: Stop,
}

impl Readers {
    pub fn new(media: Vec<Media>, quality: Quality) -> Self {
        Self { media, quality, open: HashMap::new(), planar: Vec::new(), stop: Stop::default() }
    }

    /// One for each of the list's reads.
    pub fn images(&mut self, list: &DisplayList) -> Result<Vec<SourceImage>> {
        Ok(self.images_and_planes(list, None)?.0)
    }

    /// Also their planes, if the list may be drawn from those.
    pub fn images_and_planes(
        &mut self,
        list: &DisplayList,
        yuv: Option<Yuv>,
    ) -> Result<(Vec<SourceImage>, Option<Vec<PlanarPicture>>)> {
        let (yuv, reads, before) =
            (yuv.filter(|_| list.may_be_planar()), list.reads(), std::mem::take(&mut self.planar));
        let (images, opened) = self.read(list, yuv.is_none())?;
        let planes = |(read, image): (&&Read, &SourceImage)| {
            let (SourceImage::Frame(picture), yuv) = (image, yuv?) else { return None };
            // Converting each frame of a source would take longer than converting the result.
            let of_a_still = || PlanarPicture::of_rgb(picture, yuv);
            let is_still = self.media[read.frame.source].timing.is_none();
            let make = || if is_still { of_a_still() } else { picture.yuv()?.to_planes(yuv) };
            let known = before.iter().find(|(own, _)| Arc::ptr_eq(own, picture));
            let planes = known.map_or_else(make, |(_, planes)| planes.clone());
            self.planar.push((picture.clone(), planes.clone()));
            planes
        };
        let planes: Option<Vec<PlanarPicture>> = reads.iter().zip(&images).map(planes).collect();
        // Shrunk here, the base levels do not hold up the threads that draw.
        let shrink = |index: usize| {
            match &planes {
                Some(planes) => drop(planes[index].base_levels(reads[index].base)),
                None => images[index].pictures().iter().for_each(|picture| drop(picture.level(reads[index].base, 0))),
            }
            Ok(())
        };
        // Later, there is mostly too little to do to pay for threads.
        for_all(if opened > 1 { self.quality.threads } else { 1 }, (0..reads.len()).collect(), shrink)?;
        Ok((images, planes.filter(|_| yuv.is_some())))
    }

    /// Also says how many sources it had to open.
    fn read(&mut self, list: &DisplayList, needs_rgb: bool) -> Result<(Vec<SourceImage>, usize)> {
        // A mask's values are weights, so they stay as they are in any film.
        let gamut = |index: usize| if index < list.stencil_reads() { Gamut::Srgb } else { self.quality.gamut };
        // Two clips of one video may be at different places in it.
        let key = |index: usize, Read { frame, mattes, base, .. }: &Read| {
            let media = &self.media[frame.source];
            let (clip, size) = (media.timing.is_some().then_some(frame.clip), media.drawing().map(|_| base));
            hash_of((frame.source, mattes, clip, size, gamut(index)))
        };
        let reads: Vec<(u64, &Read)> = (0..).zip(list.reads()).map(|(index, read)| (key(index, read), read)).collect();
        let wanted = |open: &u64| reads.iter().find(|(key, _)| key == open).map(|(_, read)| read.frame);
        self.open.retain(|open, _| wanted(open).is_some());
        let is_new = |index: &usize| {
            let key = reads[*index].0;
            !self.open.contains_key(&key) && reads[..*index].iter().all(|(earlier, _)| *earlier != key)
        };
        // Opening a still decodes it.
        let open = |index: usize| {
            let (key, Read { frame, mattes, base, .. }) = reads[index];
            let media = self.media[frame.source].read_at(*base);
            let cutout = Cutout { media, mattes: mattes.clone(), stop: self.stop.clone() };
            let keeps_yuv = self.quality.keeps_yuv && frame.between == Between::Nearest;
            Ok((key, Footage::open(&cutout, Quality { gamut: gamut(index), keeps_yuv, ..self.quality })?))
        };
        let opened = for_all(self.quality.threads, (0..reads.len()).filter(is_new).collect(), open)?;
        let count = opened.len();
        self.open.extend(opened);
        let all = self.open.iter_mut().filter_map(|(key, footage)| Some((wanted(key)?, footage)));
        let behind: Vec<_> = all.filter(|(frame, footage)| !footage.holds(*frame)).collect();
        for_all(self.quality.threads, behind, |(frame, footage)| {
            footage.image(frame)?.pictures().iter().filter(|_| needs_rgb).for_each(|picture| _ = picture.frame());
            Ok(())
        })?;
        let image = |(key, read): &(u64, &Read)| self.open.get_mut(key).expect("it was opened above").image(read.frame);
        Ok((list.split(reads.iter().map(image).collect::<Result<_>>()?), count))
    }
}

fn for_all<I: Send, T: Send>(threads: usize, items: Vec<I>, work: impl Fn(I) -> Result<T> + Sync) -> Result<Vec<T>> {
    match threads {
        1 => items.into_iter().map(work).collect(),
        _ => at_once(items, work).into_iter().collect(),
    }
}
