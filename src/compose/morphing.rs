//! A film that morphs each input into the next.

use crate::animation::{Clock, Rate, Time, seconds};
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{Document, shorthand};
use crate::{Error, Result};

pub struct Morphs<'a> {
    /// Of each morph, as a time is written.
    pub length: &'a str,
    /// The name by which the user knows the rest on each input, and its time.
    pub hold: (&'a str, &'a str),
    /// Whether the last input morphs back into the first.
    pub looped: bool,
    /// What each `morph` table holds besides its duration.
    pub table: Node,
}

impl Morphs<'_> {
    /// A morph that finds its own points is meant to look like one picture, unless it is told how to mix.
    fn is_crisp(&self, clips: [&Node; 2], document: &Document) -> bool {
        let has_points = |clip: &&Node| {
            let source = clip.get("source").and_then(|source| source.text().ok());
            source.is_some_and(|source| document.under_source(source, &["points"]).is_some())
        };
        let auto = self.table.get("auto").and_then(|auto| auto.boolean().ok());
        auto.unwrap_or(!clips.iter().all(has_points))
            && ["shape", "blend", "dissolve"].iter().all(|key| self.table.get(key).is_none())
    }

    /// The film's list of clips, from one clip for each of `media`. `document` has their sources, and `rate` is its own if it sets one.
    pub fn through(&self, clips: &[Node], document: &Document, media: &[Media], rate: Option<Rate>) -> Result<Node> {
        let rate = rate.or_else(|| media.iter().find_map(|media| Some(media.timing.as_ref()?.rate)));
        let clock = Clock { rate: rate.unwrap_or(Rate::DEFAULT), span: None };
        let morph_time = clock.parse(self.length)?;
        let hold = clock.parse(self.hold.1).map_err(|error| error.about(self.hold.0).wrong_call())?;
        if hold < Time::ZERO {
            return Err(Error::new(format!("{} cannot be negative", self.hold.0)).help("give 0 or more").wrong_call());
        }
        let written = |time: Time| match self.length.ends_with('f') {
            true => Node::from(&*format!("{}f", clock.rate.nearest_frame(time))),
            false => seconds(time).into(),
        };
        let mut morph = Node::new_table().with("duration", shorthand::value(self.length));
        self.table.entries()?.iter().for_each(|entry| morph.set(&entry.key, entry.clone()));

        let count = clips.len() + usize::from(self.looped);
        let clip = |index: usize| {
            let mut clip = clips[index % clips.len()].clone();
            if clip.get("fit").is_none() {
                clip.set("fit", "cover");
            }
            // A loop rests on its first picture once, at the start.
            let rest = if index < clips.len() { hold } else { Time::ZERO };
            if media[index % clips.len()].timing.is_some() || rest != Time::ZERO {
                clip.set("duration", written(morph_time * if index == 0 || index + 1 == count { 1 } else { 2 } + rest));
            }
            let Some(before) = index.checked_sub(1) else { return clip };
            let is_crisp = self.is_crisp([&clips[before], &clip], document);
            clip.with("morph", if is_crisp { morph.clone().with("dissolve", "crisp") } else { morph.clone() })
        };
        Ok(Node::new_list((0..count).map(clip)))
    }
}
