//! Where a new clip goes, and how long it is, as is one whose file is replaced.

use super::model::{EditList, Entry, Join, SourceTiming, Transition};
use crate::animation::Track;
use crate::media::Media;
use crate::project::node::Value;
use crate::text::rounded;

/// The seconds in which a new still is shown alone: between morphs, and while it is the whole film.
const HOLD_SECONDS: f64 = 0.5;
const LONE_SECONDS: f64 = 3.0;

fn entry_of(source: &str, media: &Media, speed: Track) -> Entry {
    let (size, footage) = (media.has_picture().then_some(media.size), SourceTiming::of(media, 0.0, speed));
    Entry { source: source.to_owned(), size, is_drawn: media.drawing().is_some(), footage, ..Entry::default() }
}

impl EditList {
    /// A picture joins the main layer by a morph. Sound gets a layer of its own. `settle` must follow.
    pub fn add(&mut self, source: &str, media: &Media) {
        let entry = entry_of(source, media, Track::constant(1.0));
        if media.has_picture() { self.add_picture(entry) } else { self.add_sound(entry) }
    }

    fn add_sound(&mut self, entry: Entry) {
        let (layer, extent) = (self.layer_under_all(), entry.footage.as_ref().map_or(0.0, SourceTiming::available));
        self.entries.insert(self.end(), Entry { layer, extent, lasts_to_the_end: true, ..entry });
    }

    pub(super) fn layer_under_all(&self) -> i64 {
        self.entries.iter().map(|other| other.layer).fold(0, i64::min) - 1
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
        let extent = entry.footage.as_ref().map_or(hold, SourceTiming::available);
        let join = Join { gap: 0.0, morph: lane.first().map(|_| Transition::new()) };
        let index = self.end();
        self.entries.insert(index, Entry { layer, extent, join, ..entry });
        self.leave_half_unmorphed(index);
    }

    /// Has the clips of the source `old` show another file, under the name `new`. `settle` must follow.
    ///
    /// Footage starts at its beginning, and plays whole unless the clip was cut short. The morphs find their own points.
    pub fn replace(&mut self, old: &str, new: &str, media: &Media) {
        for index in (0..self.end()).filter(|index| self.entries[*index].source == old).collect::<Vec<_>>() {
            let (length, before) = (self.length(index), &self.entries[index]);
            let speed = before.footage.as_ref().map_or(Track::constant(1.0), |footage| footage.speed.clone());
            let Entry { source, size, is_drawn, footage, .. } = entry_of(new, media, speed);
            let is_cut_short = before.footage.as_ref().is_some_and(|own| length < own.available() - self.frame_time());
            let extent = match footage.as_ref().map(SourceTiming::available) {
                Some(available) if is_cut_short => available.min(length),
                Some(available) => available,
                None => rounded(length - self.morphs_on(index)).max(0.0),
            };
            self.entries[index] = Entry { source, size, is_drawn, footage, extent, ..before.clone() };
            for side in [index].into_iter().chain(self.next(index)).filter(|_| size.is_some()) {
                if let Some(morph) = &mut self.entries[side].join.morph {
                    morph.between = Default::default();
                    morph.table.set("auto", Value::Bool(true));
                }
            }
        }
    }
}
