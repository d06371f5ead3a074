//! tpsDig's specimens: `LM=N`, rows of `x y` with y upward, any `POINTS=N` of curves, and `IMAGE=`.

use super::{lines, number, position};
use crate::project::landmarks::choosing::{Face, one_face, own_name};
use crate::project::landmarks::convention::{Convention, Vertical};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::{Error, Result};
use std::ops::Range;

/// How tpsDig writes a point that was not placed.
const MISSING: [Option<f64>; 2] = [Some(-1.0); 2];

#[derive(Default)]
struct Specimen<'a> {
    image: &'a str,
    face: Face,
    /// The numbers of each curve's points.
    curves: Vec<Range<usize>>,
}

fn keyword(line: &str) -> Option<(String, &str)> {
    line.split_once('=').map(|(key, value)| (key.trim().to_uppercase(), value.trim()))
}

pub fn read(text: &str, source: Annotated) -> Option<Result<Landmarks>> {
    let (key, _) = keyword(lines(text).next()?.0)?;
    matches!(&*key, "LM" | "LM3").then(|| choose(specimens(text, source)?, source))
}

fn specimens<'a>(text: &'a str, source: Annotated) -> Result<Vec<Specimen<'a>>> {
    let mut all: Vec<Specimen> = Vec::new();
    let mut lines = lines(text);
    while let Some((line, span)) = lines.next() {
        let error = |message: &str| {
            Error::new(message).at(Some(span.clone())).help("correct the count, or check that the file is whole")
        };
        let (key, value) = keyword(line).ok_or_else(|| error("this row is past the points that were announced"))?;
        if key.starts_with("LM") {
            all.push(Specimen { face: Face { span: span.clone(), ..Face::default() }, ..Specimen::default() });
        }
        let Some(specimen) = all.last_mut() else { continue };
        // An ID that is a number may be the picture's name, but mostly just counts.
        let is_a_name = value.parse::<u64>().is_err() || source.picture.file_stem().is_some_and(|stem| stem == value);
        if key == "IMAGE" || (key == "ID" && specimen.image.is_empty() && is_a_name) {
            specimen.image = value;
        } else if matches!(&*key, "LM" | "LM3" | "POINTS") {
            let count: usize = value.parse().map_err(|_| error("this is not a number of points"))?;
            let first = specimen.face.points.len() + specimen.face.absent;
            let numbers = first..first.saturating_add(count);
            for name in numbers.clone() {
                let row = lines.next().filter(|(row, _)| !row.contains('='));
                let (row, span) = row.ok_or_else(|| error("fewer points follow than this announces"))?;
                let mut words = row.split_whitespace();
                let [x, y] = [words.next(), words.next()].map(|word| number(word.unwrap_or_default()));
                let at = position(x, y).map_err(|error| error.at(Some(span)))?;
                specimen.face.add(name, at.filter(|_| [x, y] != MISSING));
            }
            specimen.curves.extend((key == "POINTS").then_some(numbers));
        }
    }
    Ok(all)
}

fn choose(mut specimens: Vec<Specimen>, source: Annotated) -> Result<Landmarks> {
    let (name, note) = own_name(specimens.iter().map(|specimen| specimen.image), source)?;
    specimens.retain(|specimen| specimen.image == name);
    let curves = specimens.first().map(|specimen| specimen.curves.clone()).unwrap_or_default();
    let landmarks = one_face(vec![(None, specimens.into_iter().map(|specimen| specimen.face).collect())], source)?;
    let numbers: Vec<usize> = landmarks.points.iter().filter_map(|point| point.name.parse().ok()).collect();
    let lines =
        curves.into_iter().map(|curve| curve.filter_map(|number| numbers.binary_search(&number).ok()).collect());
    let convention = Convention { y: Some(Vertical::Up), ..Convention::default() };
    Ok(Landmarks { lines: lines.collect(), convention, ..landmarks.of_named_picture(note) })
}
