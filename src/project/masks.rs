//! The `mask` of an effect or a clip.

use super::Context;
use super::arguments::Read;
use super::names::Scope;
use super::node::{Node, Value};
use super::section::Settings;
use super::shorthand;
use crate::animation::{Clock, Track};
use crate::geometry::Size;
use crate::media::Media;
use crate::timeline::spots::FACE_OUTLINE;
use crate::timeline::{Fit, Source, SourceKind};
use crate::warp::effects::{Declaration, MASK, Mask, Pixels, Reference, SHAPES, Setting, Target, Term};
use crate::{Result, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Clip,
    Warp,
    Filter,
}

impl Purpose {
    pub fn of(declaration: &Declaration) -> Self {
        if declaration.edge().is_some() { Self::Warp } else { Self::Filter }
    }

    /// A warp tears along a sharp outline.
    fn usual_feather(self, shape: &str) -> &'static str {
        match (self, shape) {
            (Self::Clip, _) | (_, "picture") | (Self::Filter, "subject") => "0",
            (_, "face") => "0.2face",
            _ => "5%",
        }
    }
}

/// As a table, with the values that depend on its shape filled in.
fn completed(node: &Node, purpose: Purpose) -> Result<(Node, &'static str)> {
    let mut table = match &node.value {
        Value::Text(text) if text.contains('.') => {
            return Err(node.mismatch(format!("a file as {{ path = {text:?} }}")));
        }
        Value::Text(_) => Node { value: Node::new_table().value, ..node.clone() }.with("shape", node.clone()),
        Value::Table(_) => node.clone(),
        _ => {
            return Err(
                node.mismatch("a shape such as \"face\", or a table such as { center = \"nose\", radius = 80 }")
            );
        }
    };
    if let Some(center) = table.get("centre").cloned() {
        if let Value::Table(entries) = &mut table.value {
            entries.retain(|entry| &*entry.key != "centre");
        }
        table.set("center", center);
    }
    let given = Settings::of(&table, MASK)?;
    let implied = [("corners", "polygon"), ("path", "picture")].into_iter().find(|(key, _)| given.get(key).is_some());
    let shapes: Vec<_> = SHAPES.iter().map(|shape| (*shape, *shape)).collect();
    let shape =
        given.optional("shape", |node| node.choice(&shapes))?.unwrap_or(implied.map_or(SHAPES[0], |(_, shape)| shape));
    for setting in
        MASK.settings.iter().filter(|own| !own.control.needs.is_empty() && !own.control.needs.contains(shape))
    {
        if let Some(stray) = given.get(setting.name) {
            return Err(stray
                .error(format!("a mask of the shape `{shape}` takes no `{}`", stray.key))
                .help("leave it out"));
        }
    }
    let mut usual = vec![("shape", shape), ("feather", purpose.usual_feather(shape))];
    match shape {
        "ellipse" | "rectangle" => usual.extend([("center", "50%,50%"), ("radius", "25%")]),
        "polygon" => drop(given.required("corners")?),
        "picture" => drop(given.required("path")?),
        _ => {}
    }
    for (key, value) in usual {
        if table.get(key).is_none() {
            table.set(key, shorthand::value(value));
        }
    }
    Ok((table, shape))
}

/// `followed` is the source that its effect follows, if that is another.
pub fn read(
    node: &Node,
    purpose: Purpose,
    followed: Option<usize>,
    reading @ (_, scope): (Clock, &Scope),
    context: &mut Context,
) -> Result<Mask> {
    let (table, shape) = completed(node, purpose)?;
    let table = Settings::of(&table, MASK)?;
    let mut read = Read::of(MASK.settings, &table, reading, context)?;
    let source = table.optional("source", |node| scope.source(node))?.or(read.followed_source()).or(followed);
    let corners = MASK.keys().iter().position(|key| *key == "corners").expect("a mask has corners");
    let mut pixels = None;
    match (shape, &read.settings[corners]) {
        ("polygon", Setting::Numbers(numbers)) if !(3..=limits::MASK_CORNERS).contains(&(numbers.len() / 2)) => {
            let wanted = format!("from 3 to {} positions", limits::MASK_CORNERS);
            return Err(table.required("corners")?.mismatch(wanted));
        }
        ("face", _) => {
            scope.check_face(source, node)?;
            read.settings[corners] = Setting::Numbers(vec![Track::constant(-0.5); 2 * FACE_OUTLINE.len()]);
            read.terms.extend((0..FACE_OUTLINE.len()).map(|point| Term {
                setting: corners,
                number: 2 * point,
                weight: Track::constant(1.0),
                reference: Some(Reference { source, target: Target::FaceOutline(point) }),
            }));
        }
        ("subject", _) => pixels = Some(Pixels::Subject(source)),
        ("picture", _) => {
            let picture = picture(table.required("path")?, context)?;
            pixels = Some(Pixels::Picture(scope.sources.len() + context.masks.len()));
            context.masks.push(picture);
        }
        _ => {}
    }
    Ok(Mask::new(read.finish(source, (node, scope), context.canvas)?, pixels, node.get("feather").is_none()))
}

fn picture(node: &Node, context: &mut Context) -> Result<(Source, Media)> {
    let path = context.input(node)?;
    let media = context.memo.media(&path, "matte", || Media::probe_picture(&path));
    let mut media = media.map_err(|error| error.at(node.span.clone()))?;
    media.set_sequence_rate(context.rate);
    context.inputs.extend(media.files());
    context.warnings.extend(media.warnings.iter().map(|warning| warning.clone().at(node.span.clone())));
    // An SVG is drawn as large as it can be wanted.
    let scale = if media.drawing().is_some() { Fit::Cover.scale(media.size, context.canvas).x } else { 1.0 };
    let extent = (media.size.extent() * scale).map(|side| side.ceil().min(limits::SIDE as f64));
    let mut source = Source::still(String::new(), SourceKind::Mask, Size::new(extent.x as usize, extent.y as usize));
    if let Some(timing) = &media.timing {
        (source.frame_times, source.lead) = (timing.frame_times.clone(), timing.lead);
    }
    Ok((source, media))
}
