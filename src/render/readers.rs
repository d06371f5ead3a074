//! Keeps open only the sources that are in play.

use super::footage::Footage;
use crate::Result;
use crate::media::{Media, Quality};
use crate::prepare::{Cutout, hash_of};
use crate::raster::SourceImage;
use crate::scene::{DisplayList, Read};
use crate::threads::{Stop, joined, revived};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

pub struct Readers {
    media: Vec<Media>,
    quality: Quality,
    open: HashMap<u64, Footage>,
    /// Once it is raised, they are of no more use.
    pub stop: Stop,
}

impl Readers {
    pub fn new(media: Vec<Media>, quality: Quality) -> Self {
        Self { media, quality, open: HashMap::new(), stop: Stop::default() }
    }

    /// One for each of the list's reads.
    pub fn images(&mut self, list: &DisplayList) -> Result<Vec<SourceImage>> {
        // Two clips of one video may be at different places in it.
        let key = |Read { frame, mattes, base, .. }: &Read| {
            let media = &self.media[frame.source];
            hash_of((frame.source, mattes, media.timing.is_some().then_some(frame.clip), media.drawing().map(|_| base)))
        };
        let reads: Vec<(u64, &Read)> = list.reads().into_iter().map(|read| (key(read), read)).collect();
        let wanted = |open: &u64| reads.iter().find(|(key, _)| key == open).map(|(_, read)| read.frame);
        self.open.retain(|open, _| wanted(open).is_some());
        for (key, Read { frame, mattes, base, .. }) in &reads {
            if let Entry::Vacant(entry) = self.open.entry(*key) {
                let cutout = Cutout {
                    media: self.media[frame.source].read_at(*base),
                    mattes: mattes.clone(),
                    stop: self.stop.clone(),
                };
                entry.insert(Footage::open(&cutout, self.quality)?);
            }
        }
        let all = self.open.iter_mut().filter_map(|(key, footage)| Some((wanted(key)?, footage)));
        let behind: Vec<_> = all.filter(|(frame, footage)| !footage.holds(*frame)).collect();
        if behind.len() > 1 && self.quality.threads != 1 {
            std::thread::scope(|scope| {
                let decoders =
                    behind.into_iter().map(|(frame, footage)| scope.spawn(move || revived(|| footage.image(frame))));
                decoders.collect::<Vec<_>>().into_iter().try_for_each(|decoder| joined(decoder).map(drop))
            })?;
        }
        let image = |(key, read): &(u64, &Read)| self.open.get_mut(key).expect("it was opened above").image(read.frame);
        let images = list.split(reads.iter().map(image).collect::<Result<_>>()?);
        // Shrunk here, the base levels do not hold up the threads that draw.
        for ((_, read), image) in reads.iter().zip(&images) {
            image.pictures().iter().for_each(|picture| drop(picture.level(read.base, 0)));
        }
        Ok(images)
    }
}
