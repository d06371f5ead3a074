//! Picks one picture's entry and one face, in files that hold many.

use super::found::{Annotated, Landmarks};
use super::gather::Gathered;
use crate::error::phrase;
use crate::geometry::{Point, bounds};
use crate::{Error, Result, text};
use std::ops::Range;

/// One face, animal or other thing at one moment.
#[derive(Default)]
pub struct Face {
    pub points: Vec<(String, Point)>,
    /// Points that are listed as missing.
    pub absent: usize,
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

/// The points of the source's `face`, or else of the largest. From moment to moment it is known by its place.
pub fn one_face(mut frames: Vec<FrameFaces>, source: Annotated) -> Result<Landmarks> {
    frames.iter_mut().for_each(|(_, faces)| faces.retain(|face| !face.points.is_empty()));
    frames.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));
    let most = frames.iter().map(|(_, faces)| faces.len()).max().unwrap_or(0);
    let Some((_, crowd)) = frames.iter().find(|(_, faces)| faces.len() == most && most > 0) else {
        return Ok(Landmarks::default());
    };
    let mut places: Vec<(Point, f64)> = crowd.iter().map(Face::place).collect();
    places.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let chosen = match source.reading.face.filter(|_| most > 1) {
        Some(number) => places.get(number - 1),
        None => places.iter().max_by(|a, b| a.1.total_cmp(&b.1)),
    };
    let mut followed =
        *chosen.ok_or_else(|| Error::new(format!("it holds only {most} faces")).help("ask for one of those"))?;

    let mut gathered = Gathered::default();
    let mut listed = 0;
    for (time, faces) in &frames {
        let distance = |face: &Face| (face.place().0 - followed.0).norm();
        let nearest = faces.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        // Where some are not seen, the nearest may be another.
        let Some(face) = nearest.filter(|face| faces.len() == most || distance(face) < followed.1 / 2.0) else {
            continue;
        };
        followed = face.place();
        listed = listed.max(face.points.len() + face.absent);
        for (name, at) in &face.points {
            gathered.add(Some(name), *time, *at, face.span.clone())?;
        }
    }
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
        (stem(&own[0]) == stem(&other[0])).then_some((folders, own[0] == other[0]))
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
