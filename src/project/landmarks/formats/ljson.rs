//! menpo's LJSON, versions 1 to 3. Points are `[y, x]`, and `[null, null]` where one was not placed.

use super::position;
use crate::project::landmarks::choosing::{Face, one_face};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::{Error, Result};
use serde_json::Value;

pub fn read(root: &Value, source: Annotated) -> Option<Result<Landmarks>> {
    let mut note = None;
    let points: Vec<&Value> = match (root["version"].as_u64()?, &root["groups"]) {
        (1, Value::Array(groups)) => {
            let marks = groups.iter().filter_map(|group| group["landmarks"].as_array()).flatten();
            marks.map(|mark| &mark["point"]).collect()
        }
        (2, _) => root["landmarks"]["points"].as_array()?.iter().collect(),
        (3, Value::Object(groups)) => {
            let (name, group) = groups.iter().next()?;
            note = (groups.len() > 1)
                .then(|| Error::new(format!("it holds {} sets of points, and `{name}` was taken", groups.len())));
            group["landmarks"]["points"].as_array()?.iter().collect()
        }
        _ => return None,
    };
    let parse = || {
        let mut face = Face::default();
        for (index, point) in points.into_iter().enumerate() {
            let is_placed = !(point.is_array() && point[0].is_null() && point[1].is_null());
            let at = is_placed.then(|| position(point[1].as_f64(), point[0].as_f64()));
            face.add(index, at.transpose().map_err(|error| error.about(format_args!("point {index}")))?);
        }
        let mut landmarks = one_face(vec![(None, vec![face])], source)?;
        landmarks.notes.extend(note);
        Ok(landmarks)
    };
    Some(parse())
}
