//! TOML to be edited, in which one line stands for the body of each block until a change reaches it.

use super::Blocks;
use crate::project::toml_changes::{child, each_header};
use crate::{Error, Result};
use std::hash::{BuildHasher, RandomState};
use toml_edit::{DocumentMut, Item, Table};

pub struct Abridged<'a> {
    toml: DocumentMut,
    bodies: Bodies<'a>,
}

/// The line `marker=N` stands for the body numbered N.
struct Bodies<'a> {
    /// Random, so that no project holds it.
    marker: String,
    texts: Vec<&'a str>,
}

impl<'a> Abridged<'a> {
    pub fn of(blocks: &'a Blocks) -> Result<Self> {
        let mut bodies = Bodies { marker: format!("{:016x}", RandomState::new().hash_one(0)), texts: Vec::new() };
        let mut short = String::new();
        for block in &blocks.blocks {
            let (text, outline) = (blocks.text_of(block), &block.parsed.outline);
            let body = &text[outline.body.clone()];
            if outline.header_keys == 0 || !body.ends_with('\n') {
                short += text;
                continue;
            }
            let number = bodies.texts.len().to_string();
            short.extend([&text[..outline.body.start], &bodies.marker, "=", &number, "\n", &text[outline.body.end..]]);
            bodies.texts.push(body);
        }
        let toml = short.parse().map_err(|cause| Error::new(format!("cannot change the project: {cause}")))?;
        Ok(Self { toml, bodies })
    }

    /// The root table, with the tables on the way to `keys` written out.
    pub fn opened_to(&mut self, keys: &[String]) -> &mut Item {
        self.open(keys);
        self.toml.as_item_mut()
    }

    /// Writes out the tables on the way to `keys`, and all below.
    pub fn open_within(&mut self, keys: &[String]) {
        self.open(keys);
        if let Some(item) = keys.iter().try_fold(self.toml.as_item_mut(), |item, key| child(item, key)) {
            each_header(item, &mut |table| self.bodies.put_back(table));
        }
    }

    fn open(&mut self, keys: &[String]) {
        keys.iter().try_fold(self.toml.as_item_mut(), |item, key| {
            let item = child(item, key)?;
            item.as_table_mut().into_iter().for_each(|table| self.bodies.put_back(table));
            Some(item)
        });
    }

    pub fn into_text(self) -> String {
        let (short, Bodies { marker, texts }) = (self.toml.to_string(), self.bodies);
        let mut parts = short.split(&marker);
        let mut all = Vec::from_iter(parts.next());
        for part in parts {
            let body_and_rest = part
                .split_once('\n')
                .and_then(|(number, rest)| Some([*texts.get(number.strip_prefix('=')?.parse::<usize>().ok()?)?, rest]));
            all.extend(body_and_rest.expect("a marker's line is printed as it was written"));
        }
        all.concat()
    }
}

impl Bodies<'_> {
    fn put_back(&self, table: &mut Table) {
        let Some(number) = table.remove(&self.marker).and_then(|number| number.as_integer()) else { return };
        let body: DocumentMut = self.texts[number as usize].parse().expect("its block has been read");
        for (key, item) in body.iter().filter_map(|(key, _)| body.get_key_value(key)) {
            table.insert_formatted(key, item.clone());
        }
        // They come before the tables that have headers of their own.
        table.sort_values_by(|first, _, second, _| body.contains_key(second).cmp(&body.contains_key(first)));
    }
}
