//! Adds a text or a colour to a project.

use super::session::Session;
use crate::Result;
use crate::project::edit::path;
use crate::project::node::Node;
use crate::project::shorthand;
use crate::text::written_time;

/// How long a new title is shown.
const TITLE_SECONDS: f64 = 3.0;

#[derive(Clone, Copy, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Generated {
    Text,
    Colour,
}

/// A text goes over all layers from `frame` on, and a colour under them for the whole film. Returns its clip's index.
pub fn add(session: &mut Session, what: Generated, frame: u64) -> Result<usize> {
    let (document, timeline) = (session.document()?, session.shown.as_ref().map(|shown| &shown.film.timeline));
    let layers = || timeline.iter().flat_map(|timeline| &timeline.clips).map(|clip| clip.layer as f64);
    let (name, source, layer) = match what {
        Generated::Text => (
            "title",
            r#"{ text = "Title", font = "bold", shadow = true }"#,
            layers().reduce(f64::max).map(|top| top + 1.0),
        ),
        Generated::Colour => {
            ("colour", r##"{ color = "#24324d" }"##, layers().reduce(f64::min).map(|bottom| bottom - 1.0))
        }
    };
    let name = document.free_source_name(name.as_ref());
    let mut clip = Node::new_table().with("source", &*name);
    layer.into_iter().for_each(|layer| clip.set("layer", layer));
    match (what, timeline) {
        (_, None) => clip.set("duration", TITLE_SECONDS),
        (Generated::Text, Some(timeline)) => {
            let frame = frame.min(timeline.frame_count - 1);
            let [start, left] =
                [frame, timeline.frame_count - frame].map(|frames| written_time(timeline.rate.seconds_of(frames)));
            Some(start).filter(|start| *start > 0.0).into_iter().for_each(|start| clip.set("start", start));
            clip.set("duration", left.min(TITLE_SECONDS));
        }
        (Generated::Colour, Some(_)) => {}
    }
    let index = document.list(&["clips"]).len();
    let changes = vec![
        (path(&["sources", &name]), Some(shorthand::value(source))),
        (path(&["clips", &index.to_string()]), Some(clip)),
    ];
    session.edit(changes, None).map(|()| index)
}
