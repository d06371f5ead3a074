//! What clips had before they were parted, so that they get it back when they meet again.

use super::model::{EditList, Join, Transition};
use std::collections::HashMap;

/// It lasts as long as the editor runs, and is no part of the project.
#[derive(Default)]
pub struct Recollection {
    /// By the sources of two clips that are no longer neighbours.
    joins: HashMap<[String; 2], Join>,
    /// By the source of a clip that has left its morphs.
    extents: HashMap<String, ExtentChange>,
}

#[derive(Clone, Copy)]
pub(super) struct ExtentChange {
    pub from: f64,
    pub to: f64,
}

fn joins_of(edit_list: &EditList) -> HashMap<[String; 2], &Join> {
    let join = |index: usize| Some((edit_list.pair_ending_in(index)?, &edit_list.entries[index].join));
    (0..edit_list.entries.len()).filter_map(join).collect()
}

impl Recollection {
    /// Notes the joins that an edit has broken.
    pub fn note_parted(&mut self, before: &EditList, after: &EditList) {
        let kept = joins_of(after);
        for (pair, join) in joins_of(before).into_iter().filter(|(pair, _)| !kept.contains_key(pair)) {
            let morph = join.morph.clone().map(|morph| Transition { origin: None, ..morph });
            self.joins.insert(pair, Join { morph, ..*join });
        }
    }

    /// For when points have gone or changed their names.
    pub fn forget_regions(&mut self) {
        self.joins.values_mut().flat_map(|join| &mut join.morph).for_each(Transition::drop_regions);
    }

    pub(super) fn note_extent(&mut self, source: &str, change: ExtentChange) {
        self.extents.insert(source.to_owned(), change);
    }

    pub(super) fn extent_change(&self, source: &str) -> Option<ExtentChange> {
        self.extents.get(source).copied()
    }
}

impl EditList {
    /// Once clips have changed places, gives any two that are or were neighbours their own morph or cut. Any other two
    /// keep the one that was at their place. `before` is as it was read.
    pub(super) fn rejoin(&mut self, before: &Self, recollection: &Recollection) {
        self.attach_loop();
        let earlier = joins_of(before);
        for index in 0..self.entries.len() {
            let Some((previous, pair)) = self.previous(index).zip(self.pair_ending_in(index)) else { continue };
            let is_the_same = |origin: &usize| {
                before.previous(*origin) == self.entries[previous].origin
                    && before.pair_ending_in(*origin).as_ref() == Some(&pair)
            };
            let own = self.entries[index].origin.filter(is_the_same).map(|origin| &before.entries[origin].join);
            let reversed = earlier.get(&[pair[1].clone(), pair[0].clone()]).copied();
            let known = [own, earlier.get(&pair).copied(), reversed, recollection.joins.get(&pair)];
            let entry = &mut self.entries[index];
            if let Some(join) = known.into_iter().flatten().find(|join| join.morph.is_some() || !entry.closes_loop) {
                let morph = join.morph.clone().map(|morph| Transition { between: pair, ..morph });
                entry.join = Join { morph, ..*join };
            }
        }
    }
}
