//! A project's text, read one block at a time, so that after an edit only the blocks that changed are read again.
//!
//! A block is a TOML header with the lines up to the next one. The lines before the first header are the root block.
//! A block that is kept may have moved, so spans are not offsets in the text. Each block gets a range of addresses
//! when it is first read, and [`Blocks::locate`] leads from an address back to the text.

mod abridged;
mod joining;
mod outline;
#[cfg(test)]
mod tests;

pub use abridged::Abridged;

use super::node::{Node, Value};
use super::syntax;
use crate::{Error, Result};
use outline::Outline;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub struct Blocks {
    pub text: Arc<String>,
    /// The root block first. JSON is one such block, and so is TOML whose blocks cannot be read apart.
    blocks: Vec<Block>,
    next_address: usize,
}

struct Block {
    bytes: Range<usize>,
    parsed: Arc<Parsed>,
}

/// What a block says, wherever it stands.
struct Parsed {
    address: usize,
    outline: Outline,
    line_ends: usize,
    hash: u64,
    /// As if the block were a whole file.
    root: Node,
}

impl Parsed {
    fn new(text: &str, outline: Outline, address: usize, mut root: Node) -> Arc<Self> {
        shift_spans(&mut root, address);
        let line_ends = text.matches('\n').count();
        Arc::new(Self { address, outline, line_ends, hash: FxBuildHasher.hash_one(text), root })
    }
}

fn shift_spans(node: &mut Node, by: usize) {
    for span in [&mut node.span, &mut node.key_span].into_iter().flatten() {
        *span = span.start + by..span.end + by;
    }
    if let Value::List(children) | Value::Table(children) = &mut node.value {
        children.iter_mut().for_each(|child| shift_spans(child, by));
    }
}

impl Blocks {
    /// Of a project that was never text.
    pub fn none() -> Self {
        Self { text: Arc::default(), blocks: Vec::new(), next_address: 0 }
    }

    /// Reads TOML, and takes over the blocks that an `earlier` text has too. An error's span is an offset in `text`.
    pub fn of_toml(text: Arc<String>, earlier: &Self) -> Result<(Self, Node)> {
        let in_blocks = Self::cut(text.clone(), earlier).and_then(|own| {
            let root = joining::joined(own.blocks.iter().map(|block| &*block.parsed))?;
            Some((own, root))
        });
        in_blocks.map_or_else(|| Self::whole(text, syntax::from_toml), Ok)
    }

    pub fn whole(text: Arc<String>, read: fn(&str) -> Result<Node>) -> Result<(Self, Node)> {
        let (root, length) = (read(&text)?, text.len());
        let parsed = Parsed::new(&text, Outline { length, ..Outline::default() }, 0, root);
        let root = parsed.root.clone();
        Ok((Self { text, blocks: vec![Block { bytes: 0..length, parsed }], next_address: length + 1 }, root))
    }

    /// `None` if a block has a mistake.
    fn cut(text: Arc<String>, earlier: &Self) -> Option<Self> {
        let (mut blocks, mut start, mut next_address) = (Vec::new(), 0, earlier.next_address);
        let mut read = |text: &str, outline: Outline| {
            let address = next_address;
            // A span may start just past the last byte.
            next_address += text.len() + 1;
            Some(Parsed::new(text, outline, address, syntax::from_toml(text).ok()?))
        };
        let mut spare = Spare::of(earlier);
        while blocks.is_empty() || start < text.len() {
            let rest = &text[start..];
            let parsed = if blocks.is_empty() {
                let outline = Outline::of_root(rest);
                read(&rest[..outline.length], outline)?
            } else if let Some(parsed) = spare.take_next(rest) {
                parsed
            } else {
                let outline = Outline::of_headed(rest);
                let own = &rest[..outline.length];
                spare.take(own).or_else(|| read(own, outline))?
            };
            let bytes = start..start + parsed.outline.length;
            start = bytes.end;
            blocks.push(Block { bytes, parsed });
        }
        Some(Self { text, blocks, next_address })
    }

    fn text_of(&self, block: &Block) -> &str {
        &self.text[block.bytes.clone()]
    }

    /// Has the error show its line. One whose address is not in this text shows the first.
    pub fn locate(&self, error: Error, file: &Path) -> Error {
        let Some(span) = error.span() else { return error };
        let mut lines_before = 0;
        for block in &self.blocks {
            let Parsed { address, line_ends, .. } = *block.parsed;
            if let Some(start) = span.start.checked_sub(address).filter(|start| *start <= block.bytes.len()) {
                return error.in_lines(file, &self.text[block.bytes.start..], lines_before, start..start + span.len());
            }
            lines_before += line_ends;
        }
        error.in_lines(file, &self.text, 0, 0..0)
    }
}

/// The headed blocks of an earlier text. Each is taken only once, so that an address has one place.
struct Spare<'a> {
    earlier: &'a Blocks,
    is_taken: Vec<bool>,
    by_hash: FxHashMap<u64, Vec<usize>>,
    /// The one after the latest that was taken.
    next: usize,
}

impl<'a> Spare<'a> {
    fn of(earlier: &'a Blocks) -> Self {
        let mut by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        for (index, block) in earlier.blocks.iter().enumerate().skip(1).rev() {
            by_hash.entry(block.parsed.hash).or_default().push(index);
        }
        Self { earlier, is_taken: vec![false; earlier.blocks.len()], by_hash, next: 1 }
    }

    /// The block that `rest` starts with, if it follows the same one as before. That takes no lexing.
    fn take_next(&mut self, rest: &str) -> Option<Arc<Parsed>> {
        let own = self.earlier.text_of(self.earlier.blocks.get(self.next).filter(|_| !self.is_taken[self.next])?);
        let after = rest.strip_prefix(own)?;
        let ends_here = after.is_empty() || own.ends_with('\n') && outline::starts_with_header(after);
        ends_here.then(|| self.take_at(self.next))
    }

    fn take(&mut self, text: &str) -> Option<Arc<Parsed>> {
        let candidates = self.by_hash.get_mut(&FxBuildHasher.hash_one(text))?;
        let index = std::iter::from_fn(|| candidates.pop()).find(|index| !self.is_taken[*index])?;
        (self.earlier.text_of(&self.earlier.blocks[index]) == text).then(|| self.take_at(index))
    }

    fn take_at(&mut self, index: usize) -> Arc<Parsed> {
        (self.is_taken[index], self.next) = (true, index + 1);
        self.earlier.blocks[index].parsed.clone()
    }
}
