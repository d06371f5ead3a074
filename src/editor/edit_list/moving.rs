//! Moves a clip: along its layer, past its neighbours, or to another layer.

use super::model::{EditList, Entry, Join};
use super::recollection::{ExtentChange, Recollection};
use crate::text::rounded;
use crate::{Error, Result};

impl EditList {
    /// Which of its layer's clips an entry is, and which it would be at `place`.
    pub(super) fn places(&self, index: usize, place: usize) -> Option<[usize; 2]> {
        let lane = self.own_clips_on(self.entries[index].layer);
        Some([lane.iter().position(|other| *other == index)?, place.min(lane.len() - 1)])
    }

    pub(super) fn extract(&mut self, index: usize) -> Entry {
        let next = self.next(index).filter(|next| !self.entries[*next].closes_loop);
        if let Some(next) = next.filter(|_| self.previous(index).is_none()) {
            self.entries[next].join = self.entries[index].join.clone();
        }
        self.entries.remove(index)
    }

    /// The clips trade places, and the morphs and gaps stay where they are.
    pub(super) fn reorder(&mut self, index: usize, place: usize) {
        let Some([from, to]) = self.places(index, place) else { return };
        let lane = self.own_clips_on(self.entries[index].layer);
        let mut moved: Vec<Entry> = lane.iter().map(|index| self.entries[*index].clone()).collect();
        let entry = moved.remove(from);
        moved.insert(to, entry);
        for (index, entry) in lane.into_iter().zip(moved) {
            self.entries[index] = Entry { join: self.entries[index].join.clone(), ..entry };
        }
    }

    /// Sound gives way to a picture, since the number of its layer means nothing.
    fn clear_layer_for(&mut self, index: usize, layer: i64) -> Result<()> {
        let (is_picture, lane, free) = (self.entries[index].is_picture(), self.lane(layer), self.layer_under_all());
        match lane.iter().all(|other| self.entries[*other].is_picture() == is_picture) {
            true => {}
            false if is_picture => lane.into_iter().for_each(|sound| self.entries[sound].layer = free),
            false => return Err(Error::new("sound and pictures cannot share a layer").help("choose another")),
        }
        Ok(())
    }

    /// `place` counts the layer's clips that come before it. A photograph or a video that gets a layer of its own
    /// under the main one is a backdrop to the whole film. `before` is as it was read.
    pub(super) fn change_layer(
        &mut self,
        index: usize,
        (layer, place, start): (i64, usize, f64),
        before: &Self,
        recollection: &mut Recollection,
    ) -> Result<()> {
        self.clear_layer_for(index, layer)?;
        let (length, had_morphs) = (self.length(index), self.morphs_on(index) > 0.0);
        let mut entry = Entry { layer, join: Join::default(), ..self.extract(index) };
        let lane = self.lane(layer);
        let is_backdrop = lane.is_empty()
            && entry.is_picture()
            && !entry.is_drawn
            && self.main_layer().is_some_and(|main| layer < main);
        let next = lane.get(place).or(lane.last().filter(|last| self.entries[**last].closes_loop)).copied();
        entry.join.morph = next.and_then(|next| self.entries[next].join.morph.clone());
        if had_morphs || (is_backdrop && !entry.lasts_to_the_end) {
            recollection.note_extent(&entry.source, ExtentChange { from: entry.extent, to: length });
        }
        (entry.extent, entry.lasts_to_the_end) = (length, entry.lasts_to_the_end || is_backdrop);
        let index = next.unwrap_or(self.end());
        self.entries.insert(index, entry);
        self.rejoin(before, recollection);
        for side in [self.previous(index), Some(index), self.next(index)].into_iter().flatten() {
            self.restore_extent(side, recollection);
        }
        if !is_backdrop {
            self.slide(index, start);
        }
        Ok(())
    }

    /// A clip that has morphs again is as long as it was when it left them, unless it has been given another length.
    fn restore_extent(&mut self, index: usize, recollection: &Recollection) {
        let has_morphs = self.morphs_on(index) > 0.0;
        let entry = &mut self.entries[index];
        let is_as_left = |change: &ExtentChange| entry.lasts_to_the_end || entry.extent == change.to;
        if has_morphs && !entry.closes_loop {
            entry.extent =
                recollection.extent_change(&entry.source).filter(is_as_left).map_or(entry.extent, |own| own.from);
            entry.lasts_to_the_end = false;
        }
    }

    /// Whether it is the picture that the film opens on.
    pub(super) fn opens_the_film(&self, index: usize) -> bool {
        self.main_lane().first() == Some(&index) && self.entries[index].join.gap == 0.0
    }

    /// As `set_start`, but a slip of the hand cannot make the film open on nothing.
    pub(super) fn slide(&mut self, index: usize, start: f64) {
        if !self.opens_the_film(index) {
            self.set_start(index, start);
        }
    }

    /// A clip that morphs in stays with the one before it. One that follows after a gap stays where it is.
    pub(super) fn set_start(&mut self, index: usize, start: f64) {
        if self.entries[index].join.morph.is_some() {
            return;
        }
        let old = self.entries[index].join.gap;
        let gap = rounded(old + start - self.spans()[index].start).max(old.min(0.0));
        self.entries[index].join.gap = gap;
        if let Some(next) = self.next(index).filter(|next| self.entries[*next].join.gap > 0.0) {
            self.entries[next].join.gap = rounded(self.entries[next].join.gap + old - gap).max(0.0);
        }
    }
}
