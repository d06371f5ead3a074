//! The keys of a clip that lay its picture on the canvas.

use super::names::is_named;
use super::node::Node;
use super::section::Settings;
use super::values::Shape;
use super::{Context, settings};
use crate::Result;
use crate::animation::{Clock, Track};
use crate::geometry::Size;
use crate::media::Media;
use crate::parameter::Kind;
use crate::timeline::{Anchor, EyeLine, Fill, Fit, Framing};

pub fn read(clip: &Settings, media: &Media, clock: Clock, context: &Context) -> Result<Framing> {
    let (mut fit, mut anchor) = (clip.choice("fit", Fit::NAMES)?, clip.choice("anchor", Anchor::NAMES)?);
    let (given_fill, empty) = (clip.optional("fill", |node| node.choice(Fill::NAMES))?, Node::new_table());
    let mut fill = given_fill.unwrap_or(if fit == Fit::Face { Fill::Blur } else { Fill::None });
    let table = Settings::of(clip.get("framing").unwrap_or(&empty), settings::FRAMING)?;
    // A move to a named point becomes the clip's attachment.
    let moving = if table.get("move").is_some_and(is_named) { Settings::of(&empty, settings::FRAMING)? } else { table };
    let shift = context.laid_out(Kind::Shift, moving.tracks("move", clock, Shape::Shift(context.written_canvas()))?);
    let (zoom, crop) = (table.track("zoom", clock)?, table.tracks("crop", clock, Shape::Sides(media.size))?);
    table.get("crop").filter(|_| media.has_picture()).map_or(Ok(()), |node| check_crop(node, &crop, media.size))?;
    let crop = [0, 1, 2, 3].map(|side| crop[side].clone());
    if media.is_generated() || !media.has_picture() {
        (fit, anchor, fill) = (Fit::Contain, Anchor::Center, Fill::None);
    } else if let Some(written) = context.written_for {
        // What filled the one canvas fills the other, and is cut around its subject. An inset did not.
        let fitted = Framing { crop: crop.clone(), ..Framing::plain(fit) }.closest(media.size, written);
        let filled = fitted.area().fills(written) && zoom.most() >= 1.0;
        if filled && clip.get("fit").is_none() && fill == Fill::None && !media.has_transparency() {
            fit = Fit::Cover;
        }
        let is_cut_anew = fit == Fit::Cover && !Fit::Contain.fills(written, context.canvas);
        anchor = if is_cut_anew && clip.get("anchor").is_none() { Anchor::Subject } else { anchor };
    }
    Ok(Framing {
        anchor,
        fill,
        zoom: zoom.mapped(if fit == Fit::None { context.length_scale() } else { 1.0 }, 0.0),
        rotate: table.track("rotate", clock)?,
        shift: [0, 1].map(|axis| shift[axis].clone()),
        crop,
        has_usual_fill: given_fill.is_none(),
        ..Framing::plain(fit)
    })
}

/// From the `[output]` table.
pub fn eye_line(output: Option<&Node>, context: &Context) -> Result<EyeLine> {
    let Some(table) = output.map(|node| Settings::of(node, settings::OUTPUT)).transpose()? else {
        return Ok(EyeLine::default());
    };
    let distance =
        table.length("eye_distance", context.written_canvas())?.map(|length| length * context.length_scale());
    Ok(EyeLine { distance, height: table.optional("eye_height", |_| table.number("eye_height"))? })
}

fn check_crop(node: &Node, crop: &[Track], size: Size) -> Result<()> {
    let leaves_nothing =
        |time: f64| (0..2).any(|axis| crop[axis].at(time) + crop[axis + 2].at(time) >= size.extent()[axis]);
    if crop.iter().flat_map(Track::keys).any(|key| leaves_nothing(key.at)) {
        let help = "write how much to cut off each side, as [left, top, right, bottom]";
        return Err(node.error(format!("`crop` leaves nothing of a picture of {size}")).help(help));
    }
    Ok(())
}
