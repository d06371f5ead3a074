//! The points that two pictures have in common, by way of a morph between them.

use crate::project::node::{Node, Value};
use crate::timeline::{Landmark, Timeline};
use std::collections::HashMap;

/// The clips of a film that is one automatic morph.
pub fn matching_clips(sources: [&str; 2], length: Node) -> Node {
    let clip =
        |source: &str| Node::new_table().with("source", source).with("fit", "cover").with("duration", length.clone());
    let morph = Node::new_table().with("duration", length.clone()).with("auto", Value::Bool(true));
    Node::new_list([clip(sources[0]), clip(sources[1]).with("morph", morph)])
}

/// The pairs of such a film once it is prepared: first those that were given, then those that were found.
pub fn pairs(timeline: &Timeline) -> Vec<(&Landmark, &Landmark)> {
    let (sources, morph) = (&timeline.sources, &timeline.clips[1].morph);
    let partners: HashMap<&String, &Landmark> = sources[1].points.iter().map(|point| (&point.name, point)).collect();
    let given = sources[0].points.iter().filter_map(|point| Some((point, *partners.get(&point.name)?)));
    given.chain(morph.iter().flat_map(|morph| morph.links.found[0].iter().zip(&morph.links.found[1]))).collect()
}
