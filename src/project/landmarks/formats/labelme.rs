//! labelme's JSON: `shapes`, each with a `label`, its `points` and perhaps the `group_id` of its face.

use super::{json_number, position};
use crate::geometry::Point;
use crate::project::landmarks::choosing::{Face, one_face};
use crate::project::landmarks::convention::{Convention, Origin};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::{Error, Result};
use serde_json::Value;
use std::collections::HashMap;

const LANDMARK_SHAPES: [&str; 5] = ["point", "points", "line", "linestrip", "polygon"];

#[derive(Default)]
struct Group {
    face: Face,
    /// The names along each line.
    lines: Vec<Vec<String>>,
    uses_of_label: HashMap<String, usize>,
}

pub fn read(root: &Value, source: Annotated) -> Option<Result<Landmarks>> {
    let shapes = root["shapes"].as_array().filter(|shapes| shapes.iter().all(|shape| shape["points"].is_array()))?;
    Some(parse(root, shapes, source))
}

fn parse(root: &Value, shapes: &[Value], source: Annotated) -> Result<Landmarks> {
    let stated = position(root["imageWidth"].as_f64(), root["imageHeight"].as_f64())
        .ok()
        .flatten()
        .filter(|size| size.min() >= 1.0);
    let scale = stated.map_or(Point::repeat(1.0), |size| source.size.extent().component_div(&size));
    // A box or a circle round a face says nothing of its shape.
    let is_of_landmarks = |shape: &&Value| LANDMARK_SHAPES.contains(&shape["shape_type"].as_str().unwrap_or("polygon"));
    let shapes: Vec<&Value> = shapes.iter().filter(is_of_landmarks).collect();
    // Groups of one point each number the points, and are no faces.
    let id = |shape: &Value| shape["group_id"].as_i64();
    let mut ids: Vec<_> = shapes.iter().copied().map(id).collect();
    ids.sort_unstable();
    ids.dedup();
    let has_faces = ids.len() < shapes.len();
    let is_numbered =
        |shape: &Value| !has_faces && shapes.iter().filter(|other| other["label"] == shape["label"]).nth(1).is_some();
    let mut groups: Vec<Group> = ids.iter().map(|_| Group::default()).collect();
    for shape in &shapes {
        let group = if has_faces { ids.binary_search(&id(shape)).unwrap_or(0) } else { 0 };
        groups[group].add(shape, scale, id(shape).filter(|_| is_numbered(shape)))?;
    }
    let lines: Vec<Vec<String>> =
        groups.iter().map(|group| &group.lines).find(|lines| !lines.is_empty()).cloned().unwrap_or_default();
    let mut landmarks = one_face(vec![(None, groups.into_iter().map(|group| group.face).collect())], source)?;
    let indices: HashMap<&String, usize> = landmarks.points.iter().map(|point| &point.name).zip(0..).collect();
    landmarks.lines =
        lines.iter().filter_map(|line| line.iter().map(|name| indices.get(name).copied()).collect()).collect();
    if scale != Point::repeat(1.0) {
        let note = format!("it was drawn on a picture of another size, and was scaled to {}", source.size);
        landmarks.notes.push(Error::new(note));
    }
    let convention = Convention { origin: Some(Origin::Corner), ..Convention::default() };
    Ok(Landmarks { convention, ..landmarks.labelled() })
}

impl Group {
    /// Further points under one label are `label_1`, `label_2` and so on, by their order unless they have a `number`.
    fn add(&mut self, shape: &Value, scale: Point, number: Option<i64>) -> Result<()> {
        let label = shape["label"].as_str().filter(|label| !label.is_empty()).unwrap_or("point");
        let label =
            &number.filter(|number| *number != 0).map_or(label.to_owned(), |number| format!("{label}_{number}"));
        let mut names = Vec::new();
        for point in shape["points"].as_array().into_iter().flatten() {
            let at = position(point.get(0).and_then(json_number), json_number(&point[1]))
                .map_err(|error| error.about(format_args!("`{label}`")))?;
            let uses = self.uses_of_label.entry(label.to_owned()).or_default();
            let name = if *uses == 0 { label.to_owned() } else { format!("{label}_{uses}") };
            *uses += 1;
            self.face.add(&name, at.map(|at| at.component_mul(&scale)));
            names.push(name);
        }
        match shape["shape_type"].as_str().unwrap_or("polygon") {
            "polygon" if names.len() > 2 => self.lines.push([&names[..], &names[..1]].concat()),
            "line" | "linestrip" => self.lines.push(names),
            _ => {}
        }
        Ok(())
    }
}
