//! Timeline edits: moving, trimming, retiming and removing clips, and setting their morphs.

use super::model::{EditList, Entry, Join, MORPH_SECONDS, Transition};
use super::recollection::Recollection;
use super::retiming::{Retiming, Speed, played, time_showing};
use crate::animation::Track;
use crate::text::{rounded, written_time};
use crate::{Error, Result, limits};

#[derive(Clone, serde::Deserialize)]
pub struct Arrangement {
    /// A loop needs none.
    pub clip: Option<usize>,
    #[serde(flatten)]
    pub how: How,
}

/// Times are seconds. A `place` counts the layer's other clips that come before this one.
#[derive(Clone, serde::Deserialize)]
#[serde(tag = "how", rename_all = "snake_case")]
pub enum How {
    Move {
        layer: i64,
        place: usize,
        start: f64,
    },
    Start {
        seconds: f64,
    },
    Length {
        seconds: f64,
    },
    /// Takes so much off its beginning.
    Trim {
        seconds: f64,
    },
    /// Has it begin there in its source, and at the same time in the film.
    Skip {
        seconds: f64,
    },
    Speed {
        speed: f64,
    },
    Morph {
        seconds: Option<f64>,
    },
    Remove,
    Loop {
        on: bool,
    },
    /// This and the next are what a move within a layer comes to.
    #[serde(skip)]
    Slide(f64),
    #[serde(skip)]
    Reorder(usize),
    /// What a speed comes to, with keys or without.
    #[serde(skip)]
    Retime(Speed),
}

fn checked(seconds: f64) -> Result<f64> {
    if (0.0..=limits::SECONDS).contains(&seconds) {
        return Ok(rounded(seconds));
    }
    Err(Error::new(format!("a time cannot be {seconds} s")).help(format!("use from 0 to {} s", limits::SECONDS)))
}

impl EditList {
    fn index_of(&self, clip: Option<usize>) -> Result<usize> {
        let clip = clip.ok_or_else(|| Error::new("the request names no clip"))?;
        (clip < self.entries.len()).then_some(clip).ok_or_else(|| Error::new(format!("the project has no clip {clip}")))
    }

    /// What an arrangement comes to with the clips as they are.
    pub fn interpreted(&self, Arrangement { clip, how }: &Arrangement) -> How {
        let is_on = |layer: i64| clip.filter(|clip| self.entries.get(*clip).is_some_and(|own| own.layer == layer));
        match *how {
            How::Move { layer, place, start } => match is_on(layer).and_then(|clip| self.places(clip, place)) {
                Some([from, to]) if from == to => How::Slide(start),
                Some([_, to]) => How::Reorder(to),
                None => how.clone(),
            },
            How::Speed { speed } => {
                How::Retime(Speed { track: Track::constant(speed), written: (speed != 1.0).then(|| speed.into()) })
            }
            _ => how.clone(),
        }
    }

    /// For an edit list that is as it was read. Returns notes on what else has changed, or could not be done.
    pub fn arrange(&mut self, arrangement: &Arrangement, recollection: &mut Recollection) -> Result<Vec<Error>> {
        let (before, how) = (self.clone(), self.interpreted(arrangement));
        let index = || before.index_of(arrangement.clip);
        let is_closing = arrangement.clip.is_some() && arrangement.clip == self.closing_clip();
        let mut note = None;
        match how.clone() {
            How::Loop { on } => self.set_loop(on)?,
            How::Morph { seconds } => note = self.set_morph(index()?, seconds.map(checked).transpose()?)?,
            How::Length { seconds } if is_closing => note = self.set_morph(index()?, Some(checked(seconds)?))?,
            How::Remove => drop(self.extract(index()?)),
            _ if is_closing => note = Some(Error::new("a loop ends on its first picture").help("change that instead")),
            How::Move { layer, place, start } => {
                self.change_layer(index()?, (layer, place, checked(start)?), &before, recollection)?
            }
            How::Reorder(place) => self.reorder(index()?, place),
            How::Slide(start) if before.opens_the_film(index()?) && start > 0.0 => {
                let stays = Error::new("the first clip stays at the start of the film");
                note = Some(stays.help("to put something before it, give it a `start`"));
            }
            How::Slide(start) | How::Start { seconds: start } => self.set_start(index()?, checked(start)?),
            How::Length { seconds } => self.set_length(index()?, checked(seconds)?),
            How::Trim { seconds } => note = self.trim(index()?, seconds),
            How::Skip { seconds } => note = self.skip(index()?, checked(seconds).map(|_| seconds)?)?,
            How::Retime(speed) => self.retime(index()?, speed)?,
            How::Speed { .. } => unreachable!("a speed is interpreted as a retiming"),
        }
        if matches!(how, How::Reorder(_) | How::Remove | How::Loop { .. }) {
            self.rejoin(&before, recollection);
        }
        let lengthened = arrangement.clip.filter(|_| matches!(how, How::Length { .. }));
        self.settle(&before, lengthened);
        recollection.note_parted(&before, self);
        let shortens = matches!(how, How::Length { .. } | How::Retime(_)) && !is_closing;
        let shortened = (shortens && self.time_in_morphs() < before.time_in_morphs() - self.frame_time())
            .then(|| Error::new("a clip's length includes its morphs, so those were shortened to fit"));
        let split = self.lost_regions(&before).filter(|_| matches!(how, How::Move { .. } | How::Reorder(_)));
        Ok([note, shortened, split].into_iter().flatten().collect())
    }

    fn time_in_morphs(&self) -> f64 {
        self.entries.iter().map(Entry::morph_length).sum()
    }

    pub fn lost_regions(&self, before: &Self) -> Option<Error> {
        let with_regions = |edit_list: &Self| {
            let morphs = edit_list.entries.iter().flat_map(|entry| &entry.join.morph);
            morphs.filter(|morph| morph.table.get("regions").is_some()).count()
        };
        let note = Error::new("a morph with a region was split, and the region went with it");
        (with_regions(self) < with_regions(before)).then(|| note.help("it comes back if its two pictures meet again"))
    }

    /// Morphs give way where there is no longer room for them.
    fn set_length(&mut self, index: usize, seconds: f64) {
        let seconds = seconds.max(self.frame_time());
        self.entries[index].lasts_to_the_end = false;
        self.fit_morphs(index, seconds);
        let morphs = if self.entries[index].footage.is_some() { 0.0 } else { self.morphs_on(index) };
        self.entries[index].extent = rounded(seconds - morphs).max(0.0);
    }

    /// The clip's length changes, so that it goes on showing the same footage. One that was frozen keeps its length,
    /// as far as its footage lasts.
    fn retime(&mut self, index: usize, speed: Speed) -> Result<()> {
        let (frame, entry) = (self.frame_time(), &mut self.entries[index]);
        let cannot = || Error::new("only a video or sound has a speed, and it cannot be less than 0");
        let plays_on = speed.track.keys().iter().all(|key| key.value >= 0.0);
        let footage = entry.footage.as_mut().filter(|_| plays_on).ok_or_else(cannot)?;
        let from = std::mem::replace(&mut footage.speed, speed.track.clone());
        if played(&from, entry.extent) > 0.0 {
            let retiming = Retiming::Speed { from, to: speed };
            (entry.extent, entry.retiming) = (rounded(retiming.of(entry.extent)).max(frame), Some(retiming));
        } else {
            entry.extent = entry.extent.min(footage.available());
            entry.retiming = Some(Retiming::Speed { from: speed.track.clone(), to: speed });
        }
        Ok(())
    }

    /// Moves the clip's in point later by `seconds`, or earlier if that is negative. One that lies free keeps its end.
    fn trim(&mut self, index: usize, seconds: f64) -> Option<Error> {
        let entry = &self.entries[index];
        let is_free = entry.join.morph.is_none() && (!entry.is_picture() || entry.join.gap != 0.0);
        let room = if is_free { entry.join.gap.max(0.0) } else { limits::SECONDS };
        let spare = self.length(index) - self.morphs_on(index).max(self.frame_time());
        let cut = self.cut(index, seconds.min(spare).max(-room));
        if is_free {
            self.entries[index].join.gap = rounded(self.entries[index].join.gap + rounded(cut));
        }
        self.shortfall(cut, seconds)
    }

    fn skip(&mut self, index: usize, seconds: f64) -> Result<Option<Error>> {
        let (frame, spare) = (self.frame_time(), self.length(index) - self.morphs_on(index).max(self.frame_time()));
        let entry = &mut self.entries[index];
        let footage = entry.footage.as_mut().ok_or_else(|| Error::new("a still has nothing to skip"))?;
        let Some(wanted) = time_showing(&footage.speed, seconds - footage.trim) else {
            // It is frozen before it gets there, so it only shows another frame.
            footage.trim = seconds.min(rounded(footage.length - frame)).max(0.0);
            return Ok(None);
        };
        let most = if entry.lasts_to_the_end { wanted } else { spare };
        let cut = self.cut(index, wanted.min(most));
        Ok(self.shortfall(cut, wanted))
    }

    /// Takes up to `seconds` off a clip's beginning, as far as its footage allows. Returns how much that was.
    fn cut(&mut self, index: usize, mut seconds: f64) -> f64 {
        let (frame, entry) = (self.frame_time(), &mut self.entries[index]);
        if let Some(footage) = &mut entry.footage {
            let earliest = time_showing(&footage.speed, -footage.trim).filter(|_| footage.speed.most() > 0.0);
            seconds = seconds.min((footage.available() - frame).max(0.0)).max(earliest.unwrap_or(-limits::SECONDS));
            footage.trim = written_time(footage.trim + played(&footage.speed, seconds)).max(0.0);
            footage.speed = footage.speed.delayed(-seconds);
        }
        entry.extent = rounded(entry.extent - rounded(seconds)).max(0.0);
        entry.retiming = Some(Retiming::Cut(seconds));
        seconds
    }

    fn shortfall(&self, cut: f64, wanted: f64) -> Option<Error> {
        ((cut - wanted).abs() > self.frame_time())
            .then(|| Error::new("it was trimmed as far as its footage, its morphs and the start of the film allow"))
    }

    /// 0 makes a cut, and `None` a morph of the default length where there is none.
    fn set_morph(&mut self, index: usize, seconds: Option<f64>) -> Result<Option<Error>> {
        let first = || Error::new("the first clip of a layer has nothing to morph from").help("choose the next one");
        let previous = self.previous(index).ok_or_else(first)?;
        let old = self.entries[index].join.morph.take();
        let is_new = old.is_none();
        if seconds == Some(0.0) && self.entries[index].closes_loop {
            return Ok(None);
        }
        if seconds == Some(0.0) {
            // Stills keep the time that the morph took, half each.
            let half = rounded(old.map_or(0.0, |morph| morph.length / 2.0));
            let stills = [previous, index].into_iter().filter(|side| self.entries[*side].footage.is_none());
            stills.collect::<Vec<_>>().into_iter().for_each(|side| self.entries[side].extent += half);
            return Ok(None);
        }
        let room = |side: usize| {
            self.entries[side].footage.as_ref().map(|_| rounded(self.length(side) - self.morphs_on(side)))
        };
        let wanted = seconds.or(old.as_ref().map(|old| old.length)).unwrap_or(MORPH_SECONDS).max(self.frame_time());
        let most = [previous, index].into_iter().filter_map(room).fold(wanted, f64::min);
        let morph = Transition { length: wanted, ..old.unwrap_or_else(Transition::new) };
        self.entries[index].join = Join { gap: 0.0, morph: Some(morph) };
        self.shorten_morph(index, most);
        if seconds.is_none() && is_new {
            self.leave_half_unmorphed(index);
        }
        let short = format!("the videos leave room for a morph of {:.2} s", most.max(0.0));
        Ok((seconds.is_some() && most < wanted - self.frame_time())
            .then(|| Error::new(short).help("lengthen a clip for more")))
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
            (true, None, &[_, .., last]) => {
                let morph = self.entries[last].join.morph.clone().unwrap_or_else(Transition::new);
                let join = Join { gap: 0.0, morph: Some(morph) };
                self.entries.push(Entry { join, closes_loop: true, ..Entry::default() });
            }
            (true, None, _) => return Err(Error::new("a loop needs two pictures or more").help("add another")),
            _ => {}
        }
        Ok(())
    }
}
