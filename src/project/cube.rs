//! Reads .cube files: Adobe's Cube LUT Specification 1.0, and Resolve's variant with input ranges and a 1D shaper.

use super::text_file;
use crate::raster::lut::{Lut, Table};
use crate::{Error, Result, limits};
use std::path::Path;
use wide::f32x4;

/// What a file says of one of its tables.
#[derive(Clone, Copy, Default)]
struct Header {
    steps: usize,
    range: Option<[f32; 2]>,
}

pub fn read(path: &Path) -> Result<Lut> {
    let not_a_cube =
        |error: Error| if path.is_file() { error.instead("a look-up table has to be a .cube file") } else { error };
    let text = text_file::read(path).map_err(not_a_cube)?;
    parse(&text).map_err(|error| match error.has_span() {
        true => error.in_text(path, &text),
        false => error.about(path.display()),
    })
}

fn numbers<const N: usize>(words: &[&str]) -> Option<[f32; N]> {
    // Some programs write the decimal comma of their language.
    let number = |word: &&str| word.replace(',', ".").parse::<f32>().ok().filter(|number| number.abs() < 1e7);
    words.iter().map(number).collect::<Option<Vec<f32>>>()?.try_into().ok()
}

fn parse(text: &str) -> Result<Lut> {
    let ([mut curves, mut cube], mut domain) = ([Header::default(); 2], [[0.0; 3], [1.0; 3]]);
    let (mut entries, mut start) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let span = start..start + line.trim_end().len();
        start += line.len();
        let wrong = |wanted: &str| {
            Error::new("this line cannot be read").help(format!("write {wanted}")).at(Some(span.clone()))
        };
        let words: Vec<&str> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        let Some((first, rest)) = words.split_first() else { continue };
        let steps = |most: usize| {
            let steps = rest.first().and_then(|steps| steps.parse().ok()).filter(|steps| (2..=most).contains(steps));
            steps.ok_or_else(|| wrong(&format!("a size from 2 to the limit of {most}")))
        };
        let colour = |words: &[&str]| numbers::<3>(words).ok_or_else(|| wrong("three numbers: red, green and blue"));
        let range = || numbers(rest).map(Some).ok_or_else(|| wrong("the least and the greatest input"));
        match &*first.to_ascii_uppercase() {
            "LUT_1D_SIZE" => curves.steps = steps(limits::CURVE_STEPS)?,
            "LUT_3D_SIZE" => cube.steps = steps(limits::CUBE_STEPS)?,
            "LUT_1D_INPUT_RANGE" => curves.range = range()?,
            "LUT_3D_INPUT_RANGE" => cube.range = range()?,
            "DOMAIN_MIN" => domain[0] = colour(rest)?,
            "DOMAIN_MAX" => domain[1] = colour(rest)?,
            // A title, or some program's own keyword.
            _ if entries.is_empty() && first.starts_with(char::is_alphabetic) && first.parse::<f32>().is_err() => {}
            _ if curves.steps + cube.steps == 0 => break,
            _ => entries.push(colour(&words).map(|[red, green, blue]| f32x4::from([red, green, blue, 0.0]))?),
        }
    }
    let wanted = curves.steps + cube.steps.pow(3);
    if wanted == 0 {
        return Err(Error::new("it has no LUT_3D_SIZE or LUT_1D_SIZE before its numbers")
            .help("export the table as a .cube file"));
    }
    if entries.len() != wanted {
        let message = format!("it has {} entries, and its size asks for {wanted}", entries.len());
        return Err(Error::new(message).help("it may be cut off: copy or export it again"));
    }
    let table = |Header { steps, range }: Header, entries: Vec<f32x4>| {
        let domain = range.map_or(domain, |range| range.map(|end| [end; 3]));
        match (0..3).all(|channel| domain[0][channel] < domain[1][channel]) {
            true => Ok((steps > 0).then_some(Table { steps, domain, entries })),
            false => {
                Err(Error::new("its least input is not below its greatest").help("mend its DOMAIN or INPUT_RANGE"))
            }
        }
    };
    let cube = table(cube, entries.split_off(curves.steps))?;
    Ok(Lut::new(table(curves, entries)?, cube))
}
