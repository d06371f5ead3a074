//! Names of points where a position is wanted, and lengths in widths of a face.
//!
//! Such a value is taken apart into plain ones of the same shape and with the same keys: its fixed part, and one for
//! each thing that it follows, which says how much that counts.

use super::Context;
use super::node::{Node, Value};
use super::section::Settings;
use super::values::{self, Shape, Tracks, Unit};
use crate::animation::Track;
use crate::geometry::Point;
use crate::parameter::Kind;
use crate::timeline::spots::{CORNERS, PICTURE};
use crate::timeline::{Clip, Source};
use crate::warp::effects::{Reference, Target, Term};
use crate::{Error, Result, limits, text};

const FACE_UNIT: &str = "face";
/// The canvas's outer corner, which stays in place on any other canvas.
const ORIGIN: Point = Point::new(-0.5, -0.5);

/// What the names in an owner's effects can stand for.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub sources: &'a [Source],
    pub clips: &'a [Clip],
    /// The sources that the owner shows. In these, a point needs no source before its name.
    pub own: Vec<usize>,
}

impl Scope<'_> {
    /// The source whose name comes first in `written`, and the name of its point. One of its own needs no source.
    fn find<'t>(&self, written: &'t str) -> Option<(Option<usize>, &'t str)> {
        if self.own.iter().any(|source| self.sources[*source].spot(written).is_some()) {
            return Some((None, written));
        }
        self.sources.iter().enumerate().find_map(|(index, source)| {
            let name = written.strip_prefix(&source.name)?.strip_prefix('.')?;
            source.spot(name).map(|_| (Some(index), name))
        })
    }

    fn reference(&self, node: &Node) -> Result<Reference> {
        let written =
            node.text().map_err(|_| node.mismatch("the name of one point, since only that takes an offset"))?;
        let (source, name) = self.find(written).ok_or_else(|| self.unknown(node, written))?;
        source.map_or(Ok(()), |source| self.check_shown(source, node))?;
        Ok(Reference { source, target: Target::Point(name.to_owned()) })
    }

    fn check_shown(&self, source: usize, node: &Node) -> Result<()> {
        let error =
            || node.error(format!("no clip shows `{}`, so it has no place on the canvas", self.sources[source].name));
        let is_shown = self.clips.iter().any(|clip| clip.source == source);
        if is_shown { Ok(()) } else { Err(error().help("give it a clip, with `opacity = 0` if it is to stay unseen")) }
    }

    /// The source that a mask names.
    pub fn source(&self, node: &Node) -> Result<usize> {
        let (wanted, names) = (node.text()?, || self.sources.iter().map(|source| &*source.name));
        let unknown = || node.error(format!("there is no source named `{wanted}`")).suggest(wanted, names());
        let source = names().position(|name| name == wanted).ok_or_else(unknown)?;
        self.check_shown(source, node).map(|()| source)
    }

    /// Fails if there is no picture to look for a face in.
    pub fn check_face(&self, source: Option<usize>, node: &Node) -> Result<()> {
        let sources = source.as_ref().map_or(&self.own[..], std::slice::from_ref);
        let error = || node.error("this goes by a face, and there is no photo or video here to find one in");
        let has_picture = sources.iter().any(|source| self.sources[*source].is_searchable());
        if has_picture { Ok(()) } else { Err(error().help("follow a point of one, as in `center = \"talk.nose\"`")) }
    }

    fn unknown(&self, node: &Node, written: &str) -> Error {
        let error = node.error(format!("there is no point named `{written}`"));
        let in_full = |source: &Source, name: &str| format!("{}.{name}", source.name);
        if let Some(other) = self.sources.iter().find(|source| source.spot(written).is_some()) {
            return error.help(format!("name its source too: \"{}\"", in_full(other, written)));
        }
        let own: Vec<&str> = self.own.iter().take(1).flat_map(|source| self.sources[*source].spot_names()).collect();
        let others = self
            .sources
            .iter()
            .flat_map(|source| source.spot_names().into_iter().map(move |name| in_full(source, name)));
        let others: Vec<String> = others.collect();
        let known: Vec<&str> =
            own.iter().copied().chain(own.first().map(|_| PICTURE)).chain(others.iter().map(String::as_str)).collect();
        match text::nearest(written, &known) {
            Some(_) => error.suggest(written, known),
            None if known.is_empty() => error.help("write a position, [x, y]"),
            None => error.help(format!("write a position, [x, y], or a name: {}", text::list(&known))),
        }
    }

    /// Whether it is the name of a surface or a picture, which stands for four corners.
    fn has_corners(&self, node: &Node) -> bool {
        node.as_text().is_some_and(|name| self.find(&format!("{name}.{}", CORNERS[0])).is_some())
    }

    /// The name in a position that follows a point, and its offset. What starts like a number is one, unless a point is called so.
    fn named<'n>(&self, node: &'n Node) -> Result<Option<(&'n Node, Option<&'n Node>)>> {
        Ok(match &node.value {
            Value::Table(_) if is_named(node) => {
                let table = Settings::of(node, super::settings::FOLLOWED_POINT)?;
                Some((table.required("point")?, table.get("offset")))
            }
            Value::Text(name) if is_named(node) || self.find(name).is_some() => Some((node, None)),
            _ => None,
        })
    }
}

/// Whether a position is written as a point's name, with or without an offset.
pub fn is_named(node: &Node) -> bool {
    match &node.value {
        Value::Text(text) => {
            // A source's name may start with a digit, as in `001.nose`.
            let is_word = |part: &str| part.starts_with(|first: char| !first.is_ascii_digit() && !"+-".contains(first));
            text.trim().split('.').any(is_word)
        }
        _ => node.get("point").is_some() || node.get("offset").is_some(),
    }
}

/// Whether any position in a list, or in its keys, is a name.
pub fn has_names(node: &Node) -> bool {
    let mut items = node.items("", usize::MAX).unwrap_or_default().iter();
    is_named(node) || items.any(|item| has_names(item.get("value").unwrap_or(item)))
}

fn faces_in(node: &Node) -> Option<f64> {
    let count = node.as_text()?.trim().trim_end_matches('s').strip_suffix(FACE_UNIT)?.trim().parse::<f64>().ok();
    count.filter(|count| count.abs() <= limits::MAGNITUDE)
}

/// What a value is taken apart into.
#[derive(Clone, Copy)]
enum Part<'a> {
    Fixed,
    /// The pixels of offsets from points.
    Offsets,
    Faces,
    Point(&'a Reference),
}

/// Reads one parameter.
pub struct Reader<'a> {
    pub scope: &'a Scope<'a>,
    pub tracks: Tracks,
    pub kind: Kind,
    pub shape: Shape,
}

impl Reader<'_> {
    /// `node` with each single number, or where positions are `depth` lists down each named one, replaced.
    fn rewritten(
        &self,
        node: &Node,
        depth: Option<usize>,
        leaf: &mut dyn FnMut(&Node, bool) -> Result<Value>,
    ) -> Result<Node> {
        let value = match &node.value {
            _ if depth == Some(0) && self.scope.named(node)?.is_some() => leaf(node, true)?,
            Value::List(keys) if values::is_keyed(node) && !is_named(&keys[0]) => {
                let mut keys = keys.clone();
                for key in keys.iter_mut() {
                    if let Some(value) = key.get("value") {
                        key.set("value", self.rewritten(&value.clone().named(node.key.clone()), depth, leaf)?);
                    }
                }
                Value::List(keys)
            }
            Value::List(items) => {
                let depth = depth.and_then(|depth| depth.checked_sub(1));
                Value::List(items.iter().map(|item| self.rewritten(item, depth, leaf)).collect::<Result<_>>()?)
            }
            Value::Text(_) | Value::Table(_) if depth == Some(1) && is_named(node) => {
                let items = match &node.value {
                    Value::Text(name) if self.scope.has_corners(node) => CORNERS
                        .map(|corner| Node { value: Value::Text(format!("{name}.{corner}")), ..node.clone() })
                        .into(),
                    _ if self.kind == Kind::Positions(None) => vec![node.clone()],
                    _ => {
                        self.scope.named(node)?.map(|(name, _)| self.scope.reference(name)).transpose()?;
                        return Err(node.mismatch("a list of positions, or the name of a surface"));
                    }
                };
                return self.rewritten(
                    &Node { value: Value::List(items.into_iter().collect()), ..node.clone() },
                    depth,
                    leaf,
                );
            }
            _ => leaf(node, false)?,
        };
        Ok(Node { value, key: node.key.clone(), span: node.span.clone(), key_span: node.key_span.clone() })
    }

    fn depth(&self) -> Option<usize> {
        match self.kind {
            Kind::Position => Some(0),
            Kind::Positions(_) => Some(1),
            _ => None,
        }
    }

    fn faces(&self, node: &Node) -> Option<f64> {
        faces_in(node).filter(|_| matches!(self.kind, Kind::Length | Kind::Lengths))
    }

    fn part_of(&self, node: &Node, part: Part, unit: Unit) -> Result<Vec<Track>> {
        let of_offset = &mut |length: &Node, _: bool| {
            Ok(Value::Number(match (part, faces_in(length)) {
                (Part::Faces, faces) => faces.unwrap_or(0.0),
                (_, Some(_)) => 0.0,
                (_, None) => values::number(length, unit, self.tracks.range)?,
            }))
        };
        let leaf = &mut |leaf: &Node, is_named: bool| {
            let Some((name, offset)) = self.scope.named(leaf)?.filter(|_| is_named) else {
                return Ok(match (part, self.faces(leaf)) {
                    (_, Some(faces)) if faces < 0.0 && self.tracks.range.0 >= 0.0 => {
                        return Err(leaf.refusal("negative").help("use 0 or more"));
                    }
                    (Part::Fixed, Some(_)) => Value::Number(self.tracks.range.0.max(0.0)),
                    (Part::Fixed, None) => leaf.value.clone(),
                    (Part::Faces, Some(faces)) => Value::Number(faces),
                    _ => Value::Number(0.0),
                });
            };
            let both = |number: f64| Node::new_point(Point::repeat(number)).value;
            Ok(match (part, offset) {
                (Part::Fixed, _) => Node::new_point(ORIGIN).value,
                (Part::Point(wanted), _) => both(f64::from(self.scope.reference(name)? == *wanted)),
                (_, None) => both(0.0),
                (_, Some(offset)) => {
                    let plain = self.rewritten(offset, None, of_offset)?;
                    Tracks::new(self.tracks.clock).read(&plain, Shape::Shift(crate::geometry::Size::new(1, 1)))?;
                    plain.value
                }
            })
        };
        let plain = self.rewritten(node, self.depth(), leaf)?;
        if let Part::Fixed = part { self.tracks } else { Tracks::new(self.tracks.clock) }.read(&plain, self.shape)
    }

    /// The tracks of its fixed part, and the terms of parameter number `setting`. A face's width has no source yet.
    pub fn read(&self, node: &Node, setting: usize, context: &Context) -> Result<(Vec<Track>, Vec<Term>)> {
        let (mut points, mut has_faces) = (Vec::new(), false);
        self.rewritten(node, self.depth(), &mut |leaf, is_named| {
            has_faces |= self.faces(leaf).is_some();
            if let Some((name, _)) = self.scope.named(leaf)?.filter(|_| is_named) {
                points.extend(Some(self.scope.reference(name)?).filter(|point| !points.contains(point)));
            }
            let too_many =
                || node.error(format!("this names more points than the limit of {}", limits::FOLLOWED_NAMES));
            if points.len() > limits::FOLLOWED_NAMES {
                Err(too_many().help("use fewer"))
            } else {
                Ok(Value::Bool(false))
            }
        })?;
        let unit = Unit::Length(context.written_canvas().extent().min());
        let (fixed, mut terms) = (context.laid_out(self.kind, self.part_of(node, Part::Fixed, unit)?), Vec::new());
        let lengths = [Part::Offsets, Part::Faces].into_iter().filter(|_| has_faces || !points.is_empty());
        for part in points.iter().map(Part::Point).chain(lengths) {
            let (reference, step, scale) = match part {
                Part::Point(point) => (Some(point.clone()), 2, 1.0),
                Part::Faces => (Some(Reference { source: None, target: Target::FaceWidth }), 1, 1.0),
                _ => (None, 1, context.length_scale()),
            };
            let weights = self.part_of(node, part, unit)?.into_iter().enumerate().step_by(step);
            let counting = weights.filter(|(_, weight)| weight.keys().iter().any(|key| key.value != 0.0));
            terms.extend(counting.map(|(number, weight)| Term {
                setting,
                number,
                weight: weight.mapped(scale, 0.0),
                reference: reference.clone(),
            }));
        }
        Ok((fixed, terms))
    }
}
