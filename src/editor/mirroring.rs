//! Turns round all that is marked on a source when its `mirror` is switched, so that it stays on the picture.

use super::shown::Shown;
use crate::project::edit::{Change, path};
use crate::project::node::{Node, Value};
use crate::text::rounded;

/// The further changes, if all that these do is to switch the `mirror` of one source.
pub fn entailed_by(changes: &[Change], shown: &Shown) -> Option<Vec<Change>> {
    let [(keys, value)] = changes else { return None };
    let [sources, name, key] = &keys[..] else { return None };
    let index = shown.document.sources().iter().position(|source| *source.key == **name)?;
    let (media, is_wanted) = (&shown.film.media[index], value.as_ref().is_some_and(|own| own.boolean() == Ok(true)));
    if sources != "sources" || key != "mirror" || media.is_mirrored == is_wanted {
        return None;
    }
    let last_column = media.size.extent().x - 1.0;
    let mut further = Vec::new();
    for key in ["points", "strokes", "surfaces"] {
        let leaves = shown.document.under_source(name, &[key]).map(|own| own.leaves(path(&["sources", name, key])));
        let is_an_x =
            |place: &[String]| place.last().is_some_and(|last| last == "0") && !place.iter().any(|key| key == "ease");
        let xs = leaves.into_iter().flatten().filter(|(place, _)| is_an_x(place));
        further.extend(xs.filter_map(|(place, x)| Some((with_corners_traded(place), Some(mirrored(x, last_column)?)))));
    }
    further.extend(ys_of_traded_corners(shown, name));
    Some(further)
}

fn mirrored(x: &Node, last_column: f64) -> Option<Node> {
    match &x.value {
        Value::Number(x) => Some(rounded(last_column - x).into()),
        Value::Text(text) => {
            let percent: f64 = text.trim().strip_suffix('%')?.trim().parse().ok()?;
            Some((&*format!("{}%", rounded(100.0 - percent))).into())
        }
        _ => None,
    }
}

/// A surface's top left corner becomes its top right.
fn with_corners_traded(mut place: Vec<String>) -> Vec<String> {
    if let [_, _, kind, _, _, corner, _] = &mut place[..]
        && kind == "surfaces"
    {
        *corner = corner.parse::<usize>().map_or(corner.clone(), |index| (index ^ 1).to_string());
    }
    place
}

fn ys_of_traded_corners(shown: &Shown, source: &str) -> Vec<Change> {
    let surfaces = shown.document.under_source(source, &["surfaces"]);
    let leaves = surfaces.into_iter().flat_map(|own| own.leaves(path(&["sources", source, "surfaces"])));
    let ys = leaves.filter(|(place, _)| place.last().is_some_and(|last| last == "1"));
    ys.map(|(place, y)| (with_corners_traded(place), Some(y.clone()))).collect()
}
