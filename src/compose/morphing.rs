//! A film that morphs each input into the next.

use super::sources::add_source;
use crate::animation::{Clock, Rate, Tempo, Time, is_in_beats, seconds};
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{Document, Output, REST, shorthand};
use crate::{Error, Result};

/// Music fades out over this many seconds, or in a short film over this fraction of it.
const MUSIC_FADE: (f64, f64) = (2.0, 0.25);

pub struct Morphs<'a> {
    /// Of each morph, as a time is written.
    pub length: &'a str,
    /// In its place, that of the whole film, after the name by which the user knows it.
    pub whole: Option<(&'a str, &'a str)>,
    /// The name by which the user knows the rest on each input, and its time.
    pub hold: (&'a str, &'a str),
    /// Whether the last input morphs back into the first.
    pub looped: bool,
    /// What each `morph` table holds besides its duration.
    pub table: Node,
    pub music: Option<Media>,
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

    /// Gives `document` its clips, from one for each of `media`. It has their sources, and `rate` is its own if it sets one.
    pub fn add_to(&self, document: &mut Document, clips: &[Node], media: &[Media], rate: Option<Rate>) -> Result<()> {
        let rate = rate.or_else(|| media.iter().find_map(|media| Some(media.timing.as_ref()?.rate)));
        let rate = rate.unwrap_or(Rate::DEFAULT);
        let (tempo, _) = Output::times(document.root.get("output"), rate)?;
        // Sums of beats are written as beats, whatever the tempo turns out to be.
        let in_beats = self.whole.is_none()
            && is_in_beats(self.length)
            && (is_in_beats(self.hold.1) || self.hold.1.parse() == Ok(0.0));
        let clock = Clock::new(rate).with_tempo(if in_beats { Some(Tempo::ONE_A_SECOND) } else { tempo });
        let hold = clock.parse(self.hold.1).map_err(|error| error.about(self.hold.0).wrong_call())?;
        if hold < Time::ZERO {
            return Err(Error::new(format!("{} cannot be negative", self.hold.0)).help("give 0 or more").wrong_call());
        }
        let count = clips.len() + usize::from(self.looped);
        let (lengths, hold) = match self.whole {
            Some(whole) => shared_out(whole, clock, count - 1, (hold, clips.len()))?,
            None => (vec![clock.parse(self.length)?; count - 1], hold),
        };
        let written = |time: Time| match self.length.ends_with('f') || self.whole.is_some() {
            true => Node::from(&*format!("{}f", clock.rate.nearest_frame(time))),
            false if in_beats => Node::from(&*format!("{}b", seconds(time))),
            false => seconds(time).into(),
        };
        let mut morph = Node::new_table().with("duration", shorthand::value(self.length));
        self.table.entries()?.iter().for_each(|entry| morph.set(&entry.key, entry.clone()));

        let clip = |index: usize| {
            let mut clip = clips[index % clips.len()].clone();
            match clip.get("fit").map(Node::text) {
                None => clip.set("fit", "cover"),
                Some(Ok("subject")) if clip.get("fill").is_none() => clip.set("fill", "blur"),
                _ => {}
            }
            // A loop rests on its first picture once, at the start.
            let rest = if index < clips.len() { hold } else { Time::ZERO };
            if media[index % clips.len()].timing.is_some() || rest != Time::ZERO {
                clip.set(
                    "duration",
                    written(lengths[index.saturating_sub(1)..(index + 1).min(count - 1)].iter().sum::<Time>() + rest),
                );
            }
            let Some(before) = index.checked_sub(1) else { return clip };
            let is_crisp = self.is_crisp([&clips[before], &clip], document);
            let morph =
                self.whole.iter().fold(morph.clone(), |morph, _| morph.with("duration", written(lengths[before])));
            clip.with("morph", if is_crisp { morph.with("dissolve", "crisp") } else { morph })
        };
        let mut all: Vec<Node> = (0..count).map(clip).collect();
        if let Some(music) = &self.music {
            let unit = tempo.filter(|_| in_beats).map_or(1.0, |tempo| seconds(tempo.beat));
            let length = unit * seconds(lengths.iter().sum::<Time>() + hold * clips.len() as i128);
            all.push(music_clip(document, music, crate::text::rounded(MUSIC_FADE.0.min(MUSIC_FADE.1 * length)))?);
        }
        document.set(&["clips"], Node::new_list(all))
    }
}

/// The lengths of so many `morphs` that fill a film, besides some `rests`, and the length of those. All are whole frames.
pub fn shared_out(
    (name, whole): (&str, &str),
    clock: Clock,
    morphs: usize,
    (hold, rests): (Time, usize),
) -> Result<(Vec<Time>, Time)> {
    let (rate, morphs) = (clock.rate, morphs as u64);
    let whole = clock.parse(whole).map_err(|error| error.about(name).wrong_call())?;
    let (frames, hold) = (rate.nearest_frame(whole.max(Time::ZERO)), rate.nearest_frame(hold));
    let (resting, spare) = (hold * rests as u64, frames.saturating_sub(hold * rests as u64));
    if spare < morphs {
        let (least, what) =
            (crate::text::rounded(rate.seconds_of(resting + morphs)), crate::text::count(morphs, "morph"));
        let error = Error::new(format!("{name} leaves less than a frame for each of {what}"));
        return Err(error.help(format!("give at least {least} s, or use fewer pictures")).wrong_call());
    }
    let end = |morph: u64| u128::from(spare) * u128::from(morph) / u128::from(morphs);
    Ok(((0..morphs).map(|morph| rate.time_of((end(morph + 1) - end(morph)) as u64)).collect(), rate.time_of(hold)))
}

fn music_clip(document: &mut Document, music: &Media, fade: f64) -> Result<Node> {
    if music.sound().is_none() {
        return Err(Error::file("use", &music.path, "it holds no sound").help("choose a file such as MP3, M4A or WAV"));
    }
    let source = add_source(document, &music.path, None, None)?;
    let clip =
        Node::new_table().with("source", &*source).with("layer", -1.0).with("duration", REST).with("fade_out", fade);
    Ok(if music.has_picture() { clip.with("opacity", 0.0) } else { clip })
}
