//! The mask that each effect's plugin offers. A host's own would cross-fade a warp, where this scales its displacement.

use crate::parameter::Kind::*;
use crate::parameter::Parameter;
use crate::project::node::Node;

const PREFIX: &str = "mask_";
const NONE: &str = "none";

pub const PARAMETERS: &[Parameter] = &[
    Parameter::choice("mask_shape", &[NONE, "ellipse", "rectangle"], "Keeps the effect to a part of the frame"),
    Parameter::new("mask_center", Position, r#"["50%", "50%"]"#, "The mask's middle"),
    Parameter::new("mask_radius", Lengths, r#""25%""#, "Half its width and half its height").at_least(0.0),
    Parameter::new("mask_rotate", Angle, "0", "Turns it about its middle"),
    Parameter::new("mask_feather", Length, r#""5%""#, "The width over which it fades").at_least(0.0),
    Parameter::new("mask_invert", Switch, "false", "Takes what lies outside it"),
];

/// An effect's table as a project has it, from one that has these among its own keys.
pub fn gathered(flat: &Node) -> Node {
    let (mut effect, mut mask) = (Node::new_table(), Node::new_table());
    for entry in flat.entries().unwrap_or_default() {
        match entry.key.strip_prefix(PREFIX) {
            Some(key) => mask.set(key, entry.clone()),
            None => effect.set(&entry.key, entry.clone()),
        }
    }
    let is_on = mask.get("shape").is_some_and(|shape| shape.text().is_ok_and(|shape| shape != NONE));
    if is_on { effect.with("mask", mask) } else { effect }
}
