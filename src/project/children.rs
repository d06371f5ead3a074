//! The nodes of a list or a table. Copies share them, so a table of many points is cheap to copy and to hash again.

use super::memo::hash_of;
use super::node::Node;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug, Default)]
pub struct Children(Arc<Shared>);

#[derive(Clone, Debug, Default)]
struct Shared {
    nodes: Vec<Node>,
    hash: OnceLock<u64>,
}

impl Deref for Children {
    type Target = Vec<Node>;

    fn deref(&self) -> &Vec<Node> {
        &self.0.nodes
    }
}

impl DerefMut for Children {
    fn deref_mut(&mut self) -> &mut Vec<Node> {
        let own = Arc::make_mut(&mut self.0);
        own.hash.take();
        &mut own.nodes
    }
}

impl Hash for Children {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.get_or_init(|| hash_of(&self.0.nodes)).hash(state);
    }
}

impl FromIterator<Node> for Children {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        Self(Arc::new(Shared { nodes: nodes.into_iter().collect(), hash: OnceLock::new() }))
    }
}

impl<'a> IntoIterator for &'a Children {
    type Item = &'a Node;
    type IntoIter = std::slice::Iter<'a, Node>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
