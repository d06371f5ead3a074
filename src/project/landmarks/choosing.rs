//! Picks one picture's entry and one face, in files that hold many.

use super::found::{Annotated, Landmarks};
use super::gather::{Gathered, nearest_pairs};
use crate::error::phrase;
use crate::geometry::{Point, bounds};
use crate::{Error, Result, text};
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

/// While not all faces are seen, one may move by this many times its size from frame to frame, or by that while it is lost.
const REACH: f64 = 2.0;
const REACH_WHEN_LOST: f64 = 0.5;
const MOST_FOLLOWED: usize = 500;

/// One face, animal or other thing at one moment.
#[derive(Default)]
pub struct Face {
    pub points: Vec<(String, Point)>,
    /// Points that are listed as missing.
    pub absent: usize,
    /// Who it is, if the file says.
    pub identity: Option<String>,
    pub span: Range<usize>,
}

impl Face {
    pub fn add(&mut self, name: impl ToString, at: Option<Point>) {
        self.absent += usize::from(at.is_none());
        self.points.extend(at.map(|at| (name.to_string(), at)));
    }

    /// Its centre and its diagonal.
    fn place(&self) -> (Point, f64) {
        let (low, high) = bounds(self.points.iter().map(|(_, at)| *at));
        ((low + high) / 2.0, (high - low).norm())
    }
}

/// The faces that are seen at a time in seconds, or in a still.
pub type FrameFaces = (Option<f64>, Vec<Face>);

/// Puts a face with the others of its time, if they came just before it.
pub fn add_face(frames: &mut Vec<FrameFaces>, time: Option<f64>, face: Face) {
    match frames.last_mut() {
        Some((last, faces)) if *last == time => faces.push(face),
        _ => frames.push((time, vec![face])),
    }
}

/// The face that was chosen at each time, and how many there are to choose from.
type Chosen<'a> = (Vec<(Option<f64>, &'a Face)>, usize);

/// The index of the source's `face` among some places, or else that of the largest.
fn choose(places: &[(Point, f64)], source: Annotated) -> Result<usize> {
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by(|a, b| places[*a].0.x.total_cmp(&places[*b].0.x));
    let chosen = match source.reading.face.filter(|_| places.len() > 1) {
        Some(number) => order.get(number - 1),
        None => order.iter().max_by(|a, b| places[**a].1.total_cmp(&places[**b].1)),
    };
    chosen
        .copied()
        .ok_or_else(|| Error::new(format!("it holds only {} faces", places.len())).help("ask for one of those"))
}

/// `crowd` is the first frame that shows the most faces.
fn by_identity<'a>(frames: &'a [FrameFaces], crowd: usize, source: Annotated) -> Result<Chosen<'a>> {
    let mut tracks: BTreeMap<&Option<String>, Vec<(Option<f64>, &Face)>> = BTreeMap::new();
    for (time, faces) in frames {
        faces.iter().for_each(|face| tracks.entry(&face.identity).or_default().push((*time, face)));
    }
    let mut tracks: Vec<_> = tracks.into_values().collect();
    // In any one frame some of its points may be missing, so its size is the median.
    let place = |track: &Vec<(Option<f64>, &Face)>| {
        let mut sizes: Vec<f64> = track.iter().map(|(_, face)| face.place().1).collect();
        sizes.sort_by(f64::total_cmp);
        let (_, face) = track.iter().find(|(time, _)| *time == frames[crowd].0).unwrap_or(&track[0]);
        (face.place().0, sizes[sizes.len() / 2])
    };
    let (chosen, count) = (choose(&tracks.iter().map(place).collect::<Vec<_>>(), source)?, tracks.len());
    Ok((tracks.swap_remove(chosen), count))
}

/// All are followed from the `crowd` frame, backward and forward, so that nobody is taken for another.
fn by_nearness<'a>(frames: &'a [FrameFaces], crowd: usize, source: Annotated) -> Result<Chosen<'a>> {
    let start: Vec<(Point, f64)> = frames[crowd].1.iter().map(Face::place).collect();
    let chosen = choose(&start, source)?;
    let follow = |frames: &mut dyn Iterator<Item = &'a FrameFaces>| {
        let (mut places, mut track, mut was_seen) =
            (start.iter().map(|place| place.0).collect::<Vec<_>>(), Vec::new(), true);
        for (time, faces) in frames {
            let reach = start[chosen].1 * if std::mem::take(&mut was_seen) { REACH } else { REACH_WHEN_LOST };
            let centres: Vec<Point> = faces.iter().map(|face| face.place().0).collect();
            for [face, known] in nearest_pairs(&centres, &places) {
                // Where some are not seen, the nearest may be a stranger.
                if known == chosen && faces.len() < start.len() && (centres[face] - places[known]).norm() >= reach {
                    continue;
                }
                places[known] = centres[face];
                was_seen |= known == chosen;
                track.extend((known == chosen).then(|| (*time, &faces[face])));
            }
        }
        track
    };
    let own = (frames[crowd].0, &frames[crowd].1[chosen]);
    Ok((
        [follow(&mut frames[..crowd].iter().rev()), vec![own], follow(&mut frames[crowd + 1..].iter())].concat(),
        start.len(),
    ))
}

/// The points of the source's `face`, or else of the largest. It is known by its identity, or else by its place.
pub fn one_face(mut frames: Vec<FrameFaces>, source: Annotated) -> Result<Landmarks> {
    frames.iter_mut().for_each(|(_, faces)| faces.retain(|face| !face.points.is_empty()));
    frames.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));
    let most = frames.iter().map(|(_, faces)| faces.len()).max().unwrap_or(0);
    let Some(crowd) = frames.iter().position(|(_, faces)| faces.len() == most && most > 0) else {
        return Ok(Landmarks::default());
    };
    if frames.len() > 1 && most > MOST_FOLLOWED {
        return Err(
            Error::new(format!("{most} faces at once are past the limit of {MOST_FOLLOWED}")).help("keep fewer")
        );
    }
    let are_told_apart = |(_, faces): &FrameFaces| {
        faces.iter().filter_map(|face| face.identity.as_ref()).collect::<HashSet<_>>().len() == faces.len()
    };
    let (track, most) =
        if frames.iter().all(are_told_apart) { by_identity } else { by_nearness }(&frames, crowd, source)?;
    let mut gathered = Gathered::default();
    for (time, face) in &track {
        face.points.iter().try_for_each(|(name, at)| gathered.add(Some(name), *time, Some(*at), face.span.clone()))?;
    }
    let listed = track.iter().map(|(_, face)| face.points.len() + face.absent).max().unwrap_or(0);
    let mut landmarks = gathered.finish()?;
    landmarks.absent = listed.saturating_sub(landmarks.points.len());
    if most > 1 && source.reading.face.is_none() {
        let note = Error::new(format!("it holds {most} faces, and the largest was taken"))
            .help(phrase!["pick one, counted from the left, with the source's ", Setting("face".into())]);
        landmarks.notes.push(note.hint(" or ", phrase![Flag("faces")]));
    }
    Ok(landmarks)
}

/// The one of the pictures' names that means the source, whichever system's paths they are, and any note on that.
pub fn own_name<'a>(names: impl IntoIterator<Item = &'a str>, source: Annotated) -> Result<(&'a str, Option<Error>)> {
    let path = std::path::absolute(source.picture).unwrap_or_else(|_| source.picture.to_owned());
    let parts = |path: &str| -> Vec<String> { path.rsplit(['/', '\\']).map(text::folded).collect() };
    let stem = |name: &str| name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned();
    let own = parts(&path.to_string_lossy());
    // Folders tell pictures of one name apart, and a picture may have been converted since.
    let similarity = |name: &&str| {
        let other = parts(name);
        let folders = own.iter().zip(&other).skip(1).take_while(|(a, b)| a == b).count();
        [&stem(&other[0]), &other[0]].contains(&&stem(&own[0])).then_some((folders, own[0] == other[0]))
    };
    let mut names: Vec<&str> = names.into_iter().collect();
    names.dedup();
    let picture = source.picture.display();
    match (names.iter().copied().rev().max_by_key(similarity), names.len()) {
        (Some(name), _) if similarity(&name).is_some() => {
            let rival = names.iter().find(|other| **other != name && similarity(other) == similarity(&name));
            let note =
                |other| Error::new(format!("both {name} and {other} could be {picture}, and the first was taken"));
            Ok((name, rival.map(note)))
        }
        (Some(name), 1) => {
            let note = Error::new(format!("its points are for {name}, and were used for {picture}"));
            Ok((name, (!name.is_empty()).then_some(note)))
        }
        _ => Err(Error::new(format!("it has no entry for {picture}"))
            .help(format!("name the picture as it does: {}", text::list(&names)))),
    }
}
