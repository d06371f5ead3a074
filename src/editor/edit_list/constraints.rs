//! The rules that hold after every edit: a loop ends on the first picture, morphs fit, and sound ends with the pictures.

use super::model::{EditList, SourceTiming};
use crate::limits;
use crate::text::rounded;

impl EditList {
    /// Makes the edit list one that a project can hold. `before` is as it was read, and `lengthened` is any clip
    /// that has just been given its length.
    pub fn settle(&mut self, before: &Self, lengthened: Option<usize>) {
        self.attach_loop();
        for index in 0..self.entries.len() {
            self.entries[index].lasts_to_the_end &= self.next(index).is_none();
            self.hand_over_morph(index);
        }
        for index in 0..self.entries.len() {
            if self.entries[index].footage.is_some() {
                self.fit_morphs(index, self.length(index));
            }
        }
        // That may have made cuts of morphs, and so another layer the main one.
        self.attach_loop();
        self.entries.retain(|entry| !entry.closes_loop || entry.join.morph.is_some());
        self.keep_sound_with_pictures(before, lengthened);
    }

    /// Puts the clip that closes a loop on the main layer, with that layer's first picture.
    pub(super) fn attach_loop(&mut self) {
        let Some(closing) = self.closing_clip() else { return };
        let Some(first) = self.main_lane().first().map(|first| self.entries[*first].clone()) else {
            return drop(self.entries.pop());
        };
        let entry = &mut self.entries[closing];
        (entry.source, entry.size, entry.is_drawn, entry.layer) =
            (first.source, first.size, first.is_drawn, first.layer);
    }

    /// A morph that has come between two other pictures loses its regions, since those name points.
    fn hand_over_morph(&mut self, index: usize) {
        let (pair, morph) = (self.pair_ending_in(index), &mut self.entries[index].join.morph);
        match (pair, morph.as_mut()) {
            (Some(pair), Some(morph)) if morph.between != pair => {
                morph.drop_regions();
                (morph.between, morph.gives_way) = (pair, true);
            }
            (None, _) => *morph = None,
            _ => {}
        }
    }

    /// Shortens an entry's morphs until both fit into `length`: one that is new to it if that will do, or else both in
    /// proportion.
    pub(super) fn fit_morphs(&mut self, index: usize, length: f64) {
        let (sides, total) =
            (Vec::from_iter([index].into_iter().chain(self.next(index))), rounded(self.morphs_on(index)));
        let gives_way = |side: &&usize| self.entries[**side].join.morph.as_ref().is_some_and(|morph| morph.gives_way);
        let left_for = |side: usize| rounded(length - total + self.entries[side].morph_length());
        match sides.iter().filter(gives_way).collect::<Vec<_>>()[..] {
            _ if total <= length => {}
            [&new] if left_for(new) >= self.frame_time() => self.shorten_morph(new, left_for(new)),
            _ => sides.into_iter().for_each(|side| {
                self.shorten_morph(side, (self.entries[side].morph_length() * length / total * 1000.0).floor() / 1000.0)
            }),
        }
    }

    /// A morph that is left with less than a frame becomes a cut.
    pub(super) fn shorten_morph(&mut self, index: usize, most: f64) {
        let frame = self.frame_time();
        let morph = &mut self.entries[index].join.morph;
        morph.iter_mut().for_each(|morph| morph.length = morph.length.min(most));
        morph.take_if(|morph| morph.length < frame);
    }

    /// Sound that ended with the pictures goes on doing so, and where there are none for it to end with it plays whole.
    fn keep_sound_with_pictures(&mut self, before: &Self, lengthened: Option<usize>) {
        let (old_end, end, frame) = (before.pictures_end(), self.pictures_end(), self.frame_time());
        let old_spans = before.spans();
        let ended_with_them = |origin: usize| {
            let (span, footage) = (old_spans[origin], before.entries[origin].footage.as_ref());
            let runs_out = span.start + footage.map_or(0.0, SourceTiming::available);
            (span.end() - if span.start < old_end { runs_out.min(old_end) } else { runs_out }).abs() < frame
        };
        for (index, span) in self.spans().into_iter().enumerate() {
            let is_last_sound = !self.entries[index].is_picture() && self.next(index).is_none();
            let entry = &mut self.entries[index];
            let Some(footage) = entry.footage.as_ref().filter(|_| is_last_sound) else { continue };
            if let Some(origin) = entry.origin.filter(|origin| Some(*origin) != lengthened) {
                let has_changed = end != old_end || span.start != old_spans[origin].start || entry.retiming.is_some();
                entry.lasts_to_the_end |= has_changed && span.start < end && ended_with_them(origin);
            }
            if entry.lasts_to_the_end && span.start >= end {
                let whole = Some(footage.available()).filter(|whole| *whole < limits::SECONDS);
                (entry.lasts_to_the_end, entry.extent) = (false, whole.unwrap_or(entry.extent));
            }
        }
    }
}
