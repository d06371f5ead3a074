//! The points that two pictures have in common, by way of a morph between them.

use crate::geometry::Rect;
use crate::project::Plan;
use crate::project::node::{Node, Value};
use crate::timeline::{Landmark, Layering, Timeline};
use std::collections::HashMap;

/// A point this many pixels outside its picture still lies on the border.
const ON_BORDER: f64 = 1.0;

/// The clips of a film that is one automatic morph.
pub fn matching_clips(sources: [&str; 2], length: Node) -> Node {
    let clip =
        |source: &str| Node::new_table().with("source", source).with("fit", "cover").with("duration", length.clone());
    let morph = Node::new_table().with("duration", length.clone()).with("auto", Value::Bool(true));

    Node::new_list([clip(sources[0]), clip(sources[1]).with("morph", morph)])
}

/// Points that are used apart from their project must span the whole of both pictures, and nothing more.
pub fn for_points_alone(mut plan: Plan) -> Plan {
    plan.morphs.iter_mut().for_each(|morph| (morph.look.layers, morph.holds_border) = (Some(Layering::Never), true));
    plan
}

/// The pairs of such a film once it is prepared: first those that were given, then those that were found within both pictures.
pub fn pairs(timeline: &Timeline) -> Vec<(&Landmark, &Landmark)> {
    let (sources, morph) = (&timeline.sources, &timeline.clips[1].morph);
    let partners: HashMap<&String, &Landmark> = sources[1].points.iter().map(|point| (&point.name, point)).collect();
    let given = sources[0].points.iter().filter_map(|point| Some((point, *partners.get(&point.name)?)));
    let found = morph.iter().flat_map(|morph| morph.links.found[0].iter().zip(&morph.links.found[1]));
    let goes_past_border = morph.iter().any(|morph| morph.is_layered || morph.is_continued);
    let is_shown = |side: usize, point: &Landmark| {
        !goes_past_border
            || point.origin.face().is_some()
            || Rect::covering(sources[side].size).depth(point.at(0.0)) > -ON_BORDER
    };
    given.chain(found.filter(|(first, second)| is_shown(0, first) && is_shown(1, second))).collect()
}
