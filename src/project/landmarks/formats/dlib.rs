//! dlib's XML: `<image file>`, holding a `<box>` for each face, holding a `<part name x y>` for each point.

use super::{number, position};
use crate::project::landmarks::choosing::{Face, one_face, own_name};
use crate::project::landmarks::found::{Annotated, Landmarks};
use crate::{Error, Result, limits};
use roxmltree::{Document, Node};

/// Mostly dlib leaves out a part that was not placed, but some scripts write its marker for one.
const NOT_PRESENT: &str = "2147483647";

pub fn read(text: &str, source: Annotated) -> Option<Result<Landmarks>> {
    (text.trim_start().starts_with('<') && text.trim_end().ends_with('>') || text.starts_with("<?xml"))
        .then(|| parse(text, source))
}

fn parse(text: &str, source: Annotated) -> Result<Landmarks> {
    check_depth(text)?;
    let document = Document::parse(text.trim_start())
        .map_err(|cause| Error::new(format!("this is not valid XML: {cause}")).help("check that the file is whole"))?;
    let skipped = text.len() - text.trim_start().len();
    let images: Vec<Node> =
        document.descendants().filter(|node| node.has_tag_name("image") && node.has_attribute("file")).collect();
    if images.is_empty() {
        return Err(Error::new("this XML is not dlib's").help("the only XML that is read is that of dlib and imglab"));
    }
    let (name, note) = own_name(images.iter().filter_map(|image| image.attribute("file")), source)?;
    let own = images.iter().filter(|image| image.attribute("file") == Some(name));
    let boxes =
        own.flat_map(Node::children).filter(|node| node.has_tag_name("box") && node.attribute("ignore") != Some("1"));
    let faces = boxes.map(|node| face(node, skipped)).collect::<Result<_>>()?;
    let mut landmarks = one_face(vec![(None, faces)], source)?;
    // imglab sorts the parts as text, and some writers pad their numbers.
    landmarks.points.sort_by_key(|point| point.name.parse::<usize>().ok());
    let numbers: Vec<usize> = landmarks.points.iter().filter_map(|point| point.name.parse().ok()).collect();
    if let [first, .., last] = numbers[..] {
        let passed_over = (last - first.min(1)).min(limits::POINTS) + 1 - numbers.len().min(limits::POINTS);
        landmarks.absent = landmarks.absent.max(passed_over);
    }
    Ok(landmarks.labelled().of_named_picture(note))
}

/// The parser recurses.
fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1).map(|rest| rest.split('>').next().unwrap_or("")) {
        match tag.as_bytes() {
            [b'/', ..] => depth = depth.saturating_sub(1),
            [b'?' | b'!', ..] | [.., b'/'] => {}
            _ if depth == limits::NESTING => {
                return Err(Error::new(format!("this XML nests past the limit of {depth}")));
            }
            _ => depth += 1,
        }
    }
    Ok(())
}

fn face(node: Node, skipped: usize) -> Result<Face> {
    let span = |node: Node| node.range().start + skipped..node.range().end + skipped;
    let mut face = Face { span: span(node), ..Face::default() };
    for part in node.children().filter(|node| node.has_tag_name("part")) {
        let [x, y] =
            ["x", "y"].map(|axis| number(part.attribute(axis).filter(|text| *text != NOT_PRESENT).unwrap_or_default()));
        let name = part.attribute("name").unwrap_or("");
        let name = name.parse::<usize>().map_or(name.to_owned(), |index| index.to_string());
        face.add(name, position(x, y).map_err(|error| error.at(Some(span(part))))?);
    }
    Ok(face)
}
