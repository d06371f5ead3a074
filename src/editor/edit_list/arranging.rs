//! Timeline edits: moving, trimming, retiming and removing clips, and setting their morphs.

use super::model::{EditList, Entry, Join, MORPH_SECONDS, Transition};
use crate::text::rounded;
use crate::{Error, Result, limits};

/// Times are seconds.
#[derive(serde::Deserialize)]
#[serde(tag = "how", rename_all = "snake_case")]
pub enum Arrangement {
    Move { clip: usize, layer: i64, place: usize, start: f64 },
    Start { clip: usize, seconds: f64 },
    Length { clip: usize, seconds: f64 },
    Trim { clip: usize, seconds: f64 },
    Speed { clip: usize, speed: f64 },
    Morph { clip: usize, seconds: Option<f64> },
    Remove { clip: usize },
    Loop { on: bool },
}

fn checked(seconds: f64) -> Result<f64> {
    if (0.0..=limits::SECONDS).contains(&seconds) {
        return Ok(rounded(seconds));
    }
    Err(Error::new(format!("a time cannot be {seconds} s")).help(format!("use from 0 to {} s", limits::SECONDS)))
}

impl EditList {
    pub fn arrange(&mut self, arrangement: Arrangement) -> Result<()> {
        let before = self.clone();
        let known = |clip: usize| match clip < before.entries.len() {
            true => Ok(clip),
            false => Err(Error::new(format!("the project has no clip {clip}"))),
        };
        match arrangement {
            Arrangement::Move { clip, layer, place, start } => {
                self.check_layer_kind(known(clip)?, layer)?;
                self.move_clip(clip, layer, place, checked(start)?);
            }
            Arrangement::Start { clip, seconds } => self.set_start(known(clip)?, checked(seconds)?),
            Arrangement::Length { clip, seconds } => self.set_length(known(clip)?, checked(seconds)?),
            Arrangement::Trim { clip, seconds } => self.trim(known(clip)?, seconds),
            Arrangement::Morph { clip, seconds } => self.set_morph(known(clip)?, seconds.map(checked).transpose()?)?,
            Arrangement::Speed { clip, speed } => self.set_speed(known(clip)?, speed)?,
            Arrangement::Remove { clip } => drop(self.extract(known(clip)?)),
            Arrangement::Loop { on } => self.set_loop(on)?,
        }
        self.restore_constraints(&before);
        Ok(())
    }

    fn check_layer_kind(&self, index: usize, layer: i64) -> Result<()> {
        let is_unlike = |other: &usize| self.entries[*other].size.is_some() != self.entries[index].size.is_some();
        if layer != self.entries[index].layer && self.lane(layer).iter().any(is_unlike) {
            return Err(Error::new("sound and pictures cannot share a layer").help("choose another"));
        }
        Ok(())
    }

    fn extract(&mut self, index: usize) -> Entry {
        if let Some(next) = self.next(index).filter(|_| self.previous(index).is_none()) {
            self.entries[next].join = self.entries[index].join.clone();
        }
        self.entries.remove(index)
    }

    /// `place` counts the layer's other clips that come before this one.
    fn move_clip(&mut self, index: usize, layer: i64, place: usize, start: f64) {
        let lane: Vec<usize> = self.lane(layer).into_iter().filter(|index| !self.entries[*index].closes_loop).collect();
        match lane.iter().position(|other| *other == index) {
            _ if self.entries[index].closes_loop => {}
            Some(own) if own == place.min(lane.len() - 1) => self.set_start(index, start),
            Some(own) => self.reorder(&lane, own, place.min(lane.len() - 1)),
            None => self.change_layer(index, layer, place, start),
        }
    }

    /// The clips trade places, and the morphs and gaps stay where they are.
    fn reorder(&mut self, lane: &[usize], from: usize, to: usize) {
        let mut moved: Vec<Entry> = lane.iter().map(|index| self.entries[*index].clone()).collect();
        let entry = moved.remove(from);
        moved.insert(to, entry);
        for (index, entry) in lane.iter().zip(moved) {
            self.entries[*index] = Entry { join: self.entries[*index].join.clone(), ..entry };
        }
    }

    fn change_layer(&mut self, index: usize, layer: i64, place: usize, start: f64) {
        let length = self.length(index);
        let mut entry = Entry { layer, join: Join::default(), ..self.extract(index) };
        let next =
            self.lane(layer).get(place).copied().or(self.closing_clip().filter(|at| self.entries[*at].layer == layer));
        match next.and_then(|next| self.entries[next].join.morph.clone()) {
            Some(morph) => entry.join.morph = Some(morph),
            None => entry.extent = length,
        }
        let index = next.unwrap_or(self.entries.len());
        self.entries.insert(index, entry);
        self.set_start(index, start);
    }

    /// A clip that morphs in stays with the one before it. One that follows after a gap stays where it is.
    fn set_start(&mut self, index: usize, start: f64) {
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

    /// Morphs give way where there is no longer room for them.
    fn set_length(&mut self, index: usize, seconds: f64) {
        let seconds = seconds.max(self.frame_time());
        self.entries[index].lasts_to_the_end = false;
        self.fit_morphs(index, seconds);
        let morphs = if self.entries[index].footage.is_some() { 0.0 } else { self.morphs_on(index) };
        self.entries[index].extent = rounded(seconds - morphs).max(0.0);
    }

    /// The clip's length changes, so that it goes on showing the same footage.
    fn set_speed(&mut self, index: usize, speed: f64) -> Result<()> {
        let entry = &mut self.entries[index];
        let cannot = || Error::new("only a video or sound that plays has a speed, and it must be more than 0");
        let footage = entry.footage.as_mut().filter(|_| speed > 0.0).ok_or_else(cannot)?;
        entry.extent = rounded(entry.extent * footage.speed / speed);
        footage.speed = speed;
        Ok(())
    }

    /// Moves the clip's in point later by `seconds`, or earlier if that is negative.
    fn trim(&mut self, index: usize, seconds: f64) {
        let (span, entry) = (self.spans()[index], &self.entries[index]);
        let is_free = entry.join.morph.is_none() && (entry.size.is_none() || entry.join.gap != 0.0);
        let in_source = entry.footage.map_or(limits::SECONDS, |footage| footage.trim / footage.speed);
        let earliest = -in_source.min(if is_free { entry.join.gap.max(0.0) } else { f64::MAX });
        let spare = span.length - self.morphs_on(index).max(self.frame_time());
        let playable = entry.footage.map_or(spare, |footage| footage.available() - self.frame_time());
        let cut = rounded(seconds.min(spare).min(playable).max(earliest));
        let entry = &mut self.entries[index];
        entry.extent = rounded(entry.extent - cut).max(0.0);
        if let Some(footage) = &mut entry.footage {
            footage.trim = rounded(footage.trim + cut * footage.speed).max(0.0);
        }
        if is_free {
            entry.join.gap = rounded(entry.join.gap + cut);
        }
    }

    /// 0 makes a cut, and `None` a morph of the default length.
    fn set_morph(&mut self, index: usize, seconds: Option<f64>) -> Result<()> {
        let first = || Error::new("the first clip of a layer has nothing to morph from").help("choose the next one");
        let previous = self.previous(index).ok_or_else(first)?;
        let old = self.entries[index].join.morph.take();
        if seconds == Some(0.0) {
            // Stills keep the time that the morph took, half each.
            let half = rounded(old.map_or(0.0, |morph| morph.length / 2.0));
            let stills = [previous, index].into_iter().filter(|side| self.entries[*side].footage.is_none());
            stills.collect::<Vec<_>>().into_iter().for_each(|side| self.entries[side].extent += half);
            return Ok(());
        }
        let room = |side: usize| self.entries[side].footage.map(|_| rounded(self.length(side) - self.morphs_on(side)));
        let wanted = seconds.unwrap_or(MORPH_SECONDS).max(self.frame_time());
        let most = [previous, index].into_iter().filter_map(room).fold(wanted, f64::min);
        let morph = Transition { length: wanted, ..old.unwrap_or_else(Transition::new) };
        self.entries[index].join = Join { gap: 0.0, morph: Some(morph) };
        self.shorten_morph(index, most);
        if seconds.is_none() {
            self.leave_half_unmorphed(index);
        }
        Ok(())
    }

    /// A new morph takes at most half of a video, so that the next has room too.
    pub(super) fn leave_half_unmorphed(&mut self, index: usize) {
        let videos =
            self.previous(index).into_iter().chain([index]).filter(|side| self.entries[*side].footage.is_some());
        let most = videos.map(|side| rounded(self.length(side) / 2.0 - 0.0005)).fold(f64::MAX, f64::min);
        self.shorten_morph(index, most);
    }

    fn set_loop(&mut self, on: bool) -> Result<()> {
        match (on, self.closing_clip(), &self.main_lane()[..]) {
            (false, Some(closing), _) => drop(self.entries.remove(closing)),
            (true, None, &[first, .., last]) => {
                let morph = self.entries[last].join.morph.clone().or_else(|| Some(Transition::new()));
                self.entries.insert(last + 1, self.closing_entry(first, Join { gap: 0.0, morph }));
            }
            (true, None, _) => return Err(Error::new("a loop needs two pictures or more").help("add another")),
            _ => {}
        }
        Ok(())
    }
}
