//! menpo's LJSON, versions 1 to 3. Points are `[y, x]`, and `[null, null]` where one was not placed.

use super::{json_number, position};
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
            let [y, x] = [0, 1].map(|axis| point.as_array().and_then(|_| json_number(&point[axis])));
            face.add(index, position(x, y).map_err(|error| error.about(format_args!("point {index}")))?);
        }
        let mut landmarks = one_face(vec![(None, vec![face])], source)?;
        landmarks.notes.extend(note);
        Ok(landmarks)
    };
    Some(parse())
}
