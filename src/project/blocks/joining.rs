//! Puts the tables of blocks together, as their headers say.

use super::Parsed;
use crate::project::node::{Node, Value};
use rustc_hash::FxHashMap;

/// `None` where blocks depend on one another in any but the plain way, which may or may not be valid TOML: a table is
/// given twice, after one within it, or by both a header and a key.
pub fn joined<'a>(mut blocks: impl Iterator<Item = &'a Parsed>) -> Option<Node> {
    let mut root = Branch::new(&blocks.next()?.root, false);
    blocks.try_for_each(|block| root.add(&block.root, block.outline.header_keys))?;
    root.into_node()
}

/// A table or a list of tables.
struct Branch<'a> {
    /// From the first block that names it.
    node: &'a Node,
    /// It is only passed through, as `sources` is by `[sources.cat]`.
    is_implicit: bool,
    below: Vec<Branch<'a>>,
    by_key: FxHashMap<&'a str, usize>,
}

impl<'a> Branch<'a> {
    fn new(node: &'a Node, is_implicit: bool) -> Self {
        Self { node, is_implicit, below: Vec::new(), by_key: FxHashMap::default() }
    }

    /// `table` stands for this one in a block whose header goes on for so many `keys`.
    fn add(&mut self, table: &'a Node, keys: usize) -> Option<()> {
        let (node, count) = (table.entries().ok()?.first()?, self.below.len());
        let index = *self.by_key.entry(&node.key).or_insert(count);
        if index == count {
            self.below.push(Self::new(node, keys > 1));
        }
        let branch = &mut self.below[index];
        match (keys, &node.value, &branch.node.value) {
            (1, Value::List(items), Value::List(_)) => {
                items.first().map(|own| branch.below.push(Self::new(own, false)))
            }
            (1, ..) => (index == count).then_some(()),
            (_, _, Value::List(_)) => branch.below.last_mut()?.add(node, keys - 1),
            _ => branch.add(node, keys - 1),
        }
    }

    fn into_node(self) -> Option<Node> {
        let Self { node, is_implicit, below, by_key } = self;
        if below.is_empty() {
            return Some(node.clone());
        }
        let below = below.into_iter().map(Self::into_node);
        let value = match &node.value {
            Value::Table(own) => {
                let own = own.iter().filter(|_| !is_implicit);
                let own = own.map(|entry| (!by_key.contains_key(&*entry.key)).then(|| entry.clone()));
                Value::Table(own.chain(below).collect::<Option<_>>()?)
            }
            _ => Value::List(below.collect::<Option<_>>()?),
        };
        Some(Node { value, ..node.clone() })
    }
}
