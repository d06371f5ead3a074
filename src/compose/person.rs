//! Which face in each of many photos is the one person that they are of.
//!
//! Faces are compared by their likeness. Two photos of one person are about 0.4 apart, and of two people 0.7.

use crate::geometry::ramp;
use crate::vision::faces::{Likeness, ScannedFace};

/// Whoever is in most photos is looked for in up to this many, from all over the set.
const SAMPLE: usize = 48;
/// Nearer than the first, two faces are surely one person's. Beyond the second they are surely not.
const SAME: f64 = 0.45;
const OTHER: f64 = 0.62;
/// Between two people who are in as many photos, this is what the larger face and the more constant one count for.
const TIE_BREAK: f64 = 0.05;
/// A photo that is given of the person takes in those that are up to this many times as far as the nearest is.
const AS_NEAR: f64 = 1.25;
/// A stranger is further from one photo of the person than the first, and over the second times as far as is usual in the set.
const STRANGE: f64 = 0.56;
const UNUSUAL: f64 = 1.4;
/// People age. So a face that is surely the same as those of two of this many photos on each side is the person's too.
const NEIGHBOURS: usize = 6;
/// Two faces of a photo cannot be told apart if one is less than this many times as far as the other.
const RIVAL: f64 = 1.06;
/// Unless they are this near, as with a person and their reflection.
const TWIN: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// None of a photo's faces is like the person's.
    Stranger,
    /// Several are about as like it.
    Rival,
}

/// The likeliest of a photo's faces, by its index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    pub face: usize,
    pub doubt: Option<Doubt>,
}

/// A photo's faces by their indices, each after its distance, the nearest first.
fn ranked(faces: &[ScannedFace], to: &Likeness) -> Vec<(f64, usize)> {
    let mut all: Vec<_> = faces.iter().map(|face| face.likeness.distance(to)).zip(0..).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

/// The lower of the two, if there is no middle one.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The face that the most photos have the like of.
fn commonest<'a>(photos: &[&'a [ScannedFace]]) -> Option<&'a ScannedFace> {
    let sample: Vec<&[ScannedFace]> = photos.iter().copied().step_by(photos.len().div_ceil(SAMPLE).max(1)).collect();
    let rarity = |face: &ScannedFace, own: &[ScannedFace]| {
        let distances = sample.iter().map(|faces| ranked(faces, &face.likeness)[0].0);
        let absence: f64 = distances.map(|distance| ramp(distance, SAME, OTHER) + TIE_BREAK * distance).sum();
        absence / sample.len() as f64 - TIE_BREAK * face.size / own.iter().map(|face| face.size).fold(0.0, f64::max)
    };
    let all = sample.iter().flat_map(|own| own.iter().map(|face| (rarity(face, own), face)));
    all.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, face)| face)
}

/// Whether no face has its like in half of the photos, so that nobody stands out as the person.
pub fn are_of_many(photos: &[&[ScannedFace]]) -> bool {
    let share = |face: &ScannedFace| photos.iter().filter(|own| ranked(own, &face.likeness)[0].0 < SAME).count();
    commonest(photos).is_some_and(|face| 2 * share(face) < photos.len())
}

/// Each of the `photos` has a face, and they are in order of time. Without a `person` it is whoever is in most of them.
pub fn verdicts(photos: &[&[ScannedFace]], person: Option<&ScannedFace>) -> Vec<Verdict> {
    let Some(anchor) = person.or_else(|| commonest(photos)) else { return Vec::new() };
    // One photo says little, so the person's mean is taken over the faces that are most like it.
    let nearest: Vec<(f64, usize)> = photos.iter().map(|faces| ranked(faces, &anchor.likeness)[0]).collect();
    let distances = || nearest.iter().map(|(distance, _)| *distance);
    let reach = match person {
        Some(_) => (AS_NEAR * distances().fold(f64::MAX, f64::min)).clamp(SAME, OTHER),
        None => median(distances()).max(SAME),
    };
    let member = |photo: usize| (nearest[photo].0 <= reach).then(|| &photos[photo][nearest[photo].1].likeness);
    let sum = Likeness::sum((0..photos.len()).filter_map(member).chain(person.map(|face| &face.likeness)));
    let rankings: Vec<_> = (0..photos.len()).map(|photo| ranked(photos[photo], &sum.without(member(photo)))).collect();

    let typical = (0..photos.len()).filter(|photo| person.is_none() || member(*photo).is_some());
    // Everybody is nearer to a mean than to one photo, since that photo's own scatter is averaged away.
    let members = (0..photos.len()).filter_map(member).count().max(1) as f64;
    let strange = STRANGE * ((1.0 + members.recip()) / 2.0).sqrt();
    let furthest = (UNUSUAL * median(typical.map(|photo| rankings[photo][0].0))).max(strange);
    let verdict = |(faces, ranking): (&&[ScannedFace], &Vec<(f64, usize)>)| {
        let (face, doubt) = match ranking[..] {
            [(distance, face), ..] if distance > furthest => (face, Some(Doubt::Stranger)),
            [(_, first), (other, second), ..] if other < TWIN && faces[second].size > faces[first].size => {
                (second, None)
            }
            [(distance, face), (other, _), ..] if (TWIN..RIVAL * distance).contains(&other) => {
                (face, Some(Doubt::Rival))
            }
            _ => (ranking[0].1, None),
        };
        Verdict { face, doubt }
    };
    let mut verdicts: Vec<Verdict> = photos.iter().zip(&rankings).map(verdict).collect();
    for photo in (0..photos.len()).chain((0..photos.len()).rev()) {
        if let Some(face) =
            verdicts[photo].doubt.and_then(|_| like_its_neighbours(photo, photos, &verdicts, SAME.min(strange)))
        {
            verdicts[photo] = Verdict { face, doubt: None };
        }
    }
    verdicts
}

fn like_its_neighbours(photo: usize, photos: &[&[ScannedFace]], verdicts: &[Verdict], near: f64) -> Option<usize> {
    let known = |other: usize| verdicts[other].doubt.is_none().then(|| &photos[other][verdicts[other].face]);
    let around = || (photo.saturating_sub(NEIGHBOURS)..photos.len().min(photo + NEIGHBOURS + 1)).filter_map(known);
    let is_alike =
        |face: &ScannedFace| around().filter(|other| other.likeness.distance(&face.likeness) < near).count() >= 2;
    let alike: Vec<usize> = (0..photos[photo].len()).filter(|face| is_alike(&photos[photo][*face])).collect();
    if let [only] = alike[..] { Some(only) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A face that lies `age` radians from where this person began, and at right angles to anybody else.
    fn face(person: usize, age: f32) -> ScannedFace {
        let mut values = vec![0.0; 8];
        (values[2 * person], values[2 * person + 1]) = (age.cos(), age.sin());
        ScannedFace { eyes: Default::default(), size: 1.0, colour: [0.0; 3], quality: 0.0, likeness: Likeness(values) }
    }

    #[test]
    fn a_person_is_followed_as_they_age_and_a_run_of_strangers_is_not() {
        let mut photos: Vec<Vec<_>> = (0..12).map(|year| vec![face(0, 1.5 - 0.125 * year as f32)]).collect();
        photos.extend((0..20).map(|day| vec![face(1, 0.0), face(0, 0.0)].split_off(day % 2)));
        photos.extend(vec![vec![face(2, 0.0)]; 4]);
        let photos: Vec<&[ScannedFace]> = photos.iter().map(Vec::as_slice).collect();
        let chosen =
            |person| Vec::from_iter(verdicts(&photos, person).iter().map(|own| own.doubt.map_or(Ok(own.face), Err)));
        let own = |photo: usize| if photo < 32 { Ok(photos[photo].len() - 1) } else { Err(Doubt::Stranger) };
        assert_eq!(chosen(None), Vec::from_iter((0..photos.len()).map(own)));
        assert!(!are_of_many(&photos) && are_of_many(&[photos[0], photos[13], photos[35]]));

        let (friend, with_friend) =
            (face(1, 0.1), |faces: &&[_]| if faces.len() == 2 { Ok(0) } else { Err(Doubt::Stranger) });
        assert_eq!(chosen(Some(&friend)), Vec::from_iter(photos.iter().map(with_friend)));
    }
}
