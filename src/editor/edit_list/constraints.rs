//! The rules that are restored after every edit: loops stay closed, morphs fit, and sound ends with the pictures.

use super::model::{EditList, Entry, Join, Transition};
use crate::project::node::Value;
use crate::text::rounded;

impl EditList {
    /// Makes the edit list one that a project can hold, after it has changed from `before`.
    pub(super) fn restore_constraints(&mut self, before: &Self) {
        self.keep_loop_closed(before);
        for index in 0..self.entries.len() {
            self.entries[index].lasts_to_the_end &= self.next(index).is_none();
        }
        for index in 0..self.entries.len() {
            self.reassign_morph(index, before);
        }
        for index in 0..self.entries.len() {
            if self.entries[index].footage.is_some() {
                self.fit_morphs(index, self.length(index));
            }
        }
        self.keep_sound_with_pictures(before);
    }

    fn keep_loop_closed(&mut self, before: &Self) {
        let Some(closing) = self.closing_clip() else { return };
        let lane = self.lane(self.entries[closing].layer);
        let beginning = |edit_list: &Self, first: usize| {
            let entry = &edit_list.entries[first];
            (entry.source.clone(), entry.footage.map(|footage| footage.trim))
        };
        let old_first = before.lane(self.entries[closing].layer).first().map(|first| beginning(before, *first));
        if lane.len() < 3 {
            self.entries.remove(closing);
        } else if old_first != Some(beginning(self, lane[0])) {
            self.entries[closing] = self.closing_entry(lane[0], self.entries[closing].join.clone());
        }
    }

    /// Two pictures that were neighbours keep their morph. Regions name points, so they suit no other pair.
    fn reassign_morph(&mut self, index: usize, before: &Self) {
        let Some(previous) = self.previous(index) else {
            self.entries[index].join.morph = None;
            return;
        };
        let between = [previous, index].map(|side| self.entries[side].source.clone());
        let Some(morph) = self.entries[index].join.morph.as_mut().filter(|morph| morph.between != between) else {
            return;
        };
        let mut earlier = before.entries.iter().filter_map(|entry| entry.join.morph.as_ref());
        let is_same_pair = |other: &&Transition| other.between == between || other.between.iter().rev().eq(&between);
        match (earlier.find(is_same_pair), &mut morph.table.value) {
            (Some(own), _) => *morph = own.clone(),
            (None, Value::Table(settings)) => settings.retain(|setting| &*setting.key != "regions"),
            _ => {}
        }
        morph.between = between;
    }

    /// Shortens an entry's morphs in proportion, until both fit into `length`.
    pub(super) fn fit_morphs(&mut self, index: usize, length: f64) {
        let fraction = length / rounded(self.morphs_on(index));
        for side in [index].into_iter().chain(self.next(index)).filter(|_| fraction < 1.0) {
            self.shorten_morph(side, (self.entries[side].morph_length() * fraction * 1000.0).floor() / 1000.0);
        }
    }

    /// A morph that is left with less than a frame becomes a cut.
    pub(super) fn shorten_morph(&mut self, index: usize, most: f64) {
        let frame = self.frame_time();
        let morph = &mut self.entries[index].join.morph;
        morph.iter_mut().for_each(|morph| morph.length = morph.length.min(most));
        morph.take_if(|morph| morph.length < frame);
    }

    pub(super) fn closing_entry(&self, first: usize, join: Join) -> Entry {
        let first = self.entries[first].clone();
        let frozen_at = first.footage.map(|footage| footage.trim);
        Entry { origin: None, join, extent: 0.0, footage: None, closes_loop: true, frozen_at, ..first }
    }

    /// Sound that ended with the pictures still does, as far as it lasts, so that music never adds a black tail.
    fn keep_sound_with_pictures(&mut self, before: &Self) {
        let (old_end, end, frame) = (before.pictures_end(), self.pictures_end(), self.frame_time());
        let old_spans = before.spans();
        for (index, span) in self.spans().into_iter().enumerate() {
            let is_last = self.next(index).is_none();
            let entry = &mut self.entries[index];
            let Some(footage) = entry.footage.filter(|_| entry.size.is_none() && is_last && !entry.lasts_to_the_end)
            else {
                continue;
            };
            let old = entry.origin.map_or(span, |origin| old_spans[origin]);
            let has_moved = old.start != span.start && old.length == span.length;
            let old_footage = entry.origin.and_then(|origin| before.entries[origin].footage);
            let has_new_speed = old_footage.is_some_and(|old| old.speed != footage.speed);
            if span.start >= end || end == old_end && !has_moved && !has_new_speed {
                continue;
            }
            let ended_with_them = (old.end() - old_end).abs() < frame;
            let now_outlasts_them = span.end() > end && (old.end() < old_end || old_end == 0.0);
            let ran_out = (span.length - footage.available()).abs() < frame && old.end() < old_end;
            if ended_with_them || now_outlasts_them || ran_out {
                entry.extent = rounded(end - span.start).min(footage.available()).max(frame);
            }
        }
    }
}
