//! Where a new clip goes, and how long it is.

use super::model::{EditList, Entry, Join, SourceTiming, Transition};
use crate::media::Media;

/// The seconds in which a new still is shown alone: between morphs, and while it is the whole film.
const HOLD_SECONDS: f64 = 0.5;
const LONE_SECONDS: f64 = 3.0;

impl EditList {
    /// A picture joins the main layer by a morph. Sound gets a layer of its own.
    pub fn add(&mut self, source: &str, media: &Media) {
        let before = self.clone();
        let (size, footage) = (media.has_picture().then_some(media.size), SourceTiming::of(media, 0.0, 1.0));
        let entry =
            Entry { source: source.to_owned(), size, is_drawn: media.drawing().is_some(), footage, ..Entry::default() };
        if media.has_picture() {
            self.add_picture(entry)
        } else {
            self.add_sound(entry)
        }
        self.restore_constraints(&before);
    }

    fn add_sound(&mut self, entry: Entry) {
        let layer = self.entries.iter().map(|other| other.layer).fold(0, i64::min) - 1;
        let room = self.main_layer().map_or(f64::MAX, |_| self.pictures_end());
        let extent = entry.footage.map_or(0.0, |footage| footage.available()).min(room);
        self.entries.push(Entry { layer, extent, ..entry });
    }

    fn add_picture(&mut self, entry: Entry) {
        let layer = self.main_layer().or_else(|| (0..).find(|layer| self.lane(*layer).is_empty())).unwrap_or(0);
        let lane = self.lane(layer);
        if let [lone] = lane[..]
            && self.entries[lone].footage.is_none()
            && self.entries[lone].extent == LONE_SECONDS
        {
            self.entries[lone].extent = HOLD_SECONDS;
        }
        let hold = if lane.is_empty() { LONE_SECONDS } else { HOLD_SECONDS };
        let extent = entry.footage.map_or(hold, |footage| footage.available());
        let join = Join { gap: 0.0, morph: Some(Transition::new()) };
        let index = self.closing_clip().unwrap_or(self.entries.len());
        self.entries.insert(index, Entry { layer, extent, join, ..entry });
        self.leave_half_unmorphed(index);
    }
}
