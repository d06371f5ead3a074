//! Reading and editing by blocks is held to what `toml_edit` makes of the whole text.

use super::*;
use crate::project::Document;
use crate::project::edit::{Change, path};
use crate::project::toml_changes::{self, Written};
use proptest::prelude::*;
use proptest::sample::select;

const HEADERS: &[&str] = &[
    "[output]\n",
    "[sources]\n",
    "[sources.a]\n",
    "  [ sources . 'b.c' ] # [x]\n",
    "[sources.a.points]\n",
    "[[clips]]\n",
    "[[clips]]\r\n",
    "[[clips]] # another\n",
    "[clips.morph]\n",
    "[[clips.effects]]\n",
    "[clips]\n",
];
const LINES: &[&str] = &[
    "",
    "\n# é [not.a.header]\n",
    "path = \"a.png\" # why\n",
    "points.nose = [1.5, 2]\n",
    "keys = [\n  [1, 2],\n[3], # ]\n]\n",
    "text = \"\"\"\n[[clips]]\n\"\"\"\n",
    "morph = { duration = 1 }\n",
];

fn block() -> impl Strategy<Value = String> {
    let lines = prop::sample::subsequence(LINES, 0..=3).prop_shuffle();
    (select(HEADERS), lines).prop_map(|(header, lines)| header.to_owned() + &lines.concat())
}

/// Each node with the lines that its value and its key are shown at.
fn described(node: &Node, locate: &dyn Fn(Error) -> Error) -> String {
    let place = |span: &Option<Range<usize>>| locate(Error::new("").at(span.clone())).to_string();
    let value = match &node.value {
        Value::List(items) => format!("[{}]", items.iter().map(|own| described(own, locate)).collect::<String>()),
        Value::Table(entries) => entries.iter().map(|own| described(own, locate)).collect(),
        value => format!("{value:?}"),
    };
    format!("({} {} = {value} {})\n", node.key, place(&node.key_span), place(&node.span))
}

/// Returns `earlier` if the text has a mistake.
fn read_as_a_whole_would_be(text: &str, earlier: Blocks) -> Blocks {
    let file = Path::new("film.toml");
    match (Blocks::of_toml(text.to_owned().into(), &earlier), syntax::from_toml(text)) {
        (Ok((blocks, root)), Ok(whole)) => {
            let by_blocks = described(&root, &|error| blocks.locate(error, file));
            assert_eq!(by_blocks, described(&whole, &|error| error.in_text(file, text)), "{text}");
            blocks
        }
        (by_blocks, whole) => {
            assert_eq!(by_blocks.err(), whole.err(), "{text}");
            earlier
        }
    }
}

fn change() -> impl Strategy<Value = Change> {
    const PLACES: &[&str] = &[
        "output size",
        "sources a",
        "sources a path",
        "sources a points nose",
        "sources a points eye",
        "sources b.c keys 1",
        "clips 0",
        "clips 1",
        "clips 0 path",
        "clips 1 morph duration",
        "clips 0 effects 0",
        "clips 0 effects 0 text",
    ];
    let values = vec![None, Some(Node::from(2.5)), Some(Node::new_table().with("path", "b.png"))];
    (select(PLACES).prop_map(|place| path(&Vec::from_iter(place.split(' ')))), select(values))
}

fn edited_whole(text: &str, changes: &[Change]) -> Option<String> {
    let mut toml: toml_edit::DocumentMut = text.parse().ok()?;
    for (keys, value) in changes {
        match value {
            Some(node) => {
                toml_changes::put(toml.as_item_mut(), keys, Written::new(node, keys, &syntax::as_it_is).ok()?)?
            }
            None => toml_changes::remove(toml.as_item_mut(), keys),
        }
    }
    Some(toml.to_string())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn blocks_read_as_the_whole_does(
        root in select(LINES),
        mut parts in prop::collection::vec(block(), 1..6),
        steps in prop::collection::vec((0..6usize, 0..6usize, prop::option::of(block()), 0..12usize), 4),
    ) {
        let mut blocks = read_as_a_whole_would_be(&(root.to_owned() + &parts.concat()), Blocks::none());
        for (from, to, new, cut) in steps {
            let moved = new.unwrap_or_else(|| parts.remove(from % parts.len()));
            parts.insert(to.min(parts.len()), moved);
            let text = root.to_owned() + &parts.concat();
            // Now and then the last line is cut short.
            let end = text.floor_char_boundary(text.len() - cut.saturating_sub(8));
            blocks = read_as_a_whole_would_be(&text[..end], blocks);
        }
    }

    #[test]
    fn an_abridged_edit_gives_the_text_of_a_whole_one(
        parts in prop::collection::vec(block(), 1..6),
        changes in prop::collection::vec(change(), 1..4),
    ) {
        let text = parts.concat().replace('\r', "");
        if let Ok(document) = Document::parse(text.clone(), None, Path::new("")) {
            prop_assert_eq!(document.edited(&changes).ok(), edited_whole(&text, &changes));
        }
    }
}

#[test]
fn only_a_changed_block_is_read_again() {
    let text = |clips: [&str; 3]| {
        let clips = clips.map(|name| format!("[[clips]]\nsource = '{name}'\n")).concat();
        Arc::new(format!("version = 1\n[sources.a]\npath = 'a.png'\n[sources.a.points]\neye = [1, 2]\n{clips}"))
    };
    let (before, _) = Blocks::of_toml(text(["a", "b", "c"]), &Blocks::none()).unwrap();
    let (after, _) = Blocks::of_toml(text(["c", "d", "a"]), &before).unwrap();
    let earlier = |block: &Block| before.blocks.iter().position(|own| Arc::ptr_eq(&own.parsed, &block.parsed));
    assert_eq!(Vec::from_iter(after.blocks.iter().map(earlier)), [None, Some(1), Some(2), Some(5), None, Some(3)]);
}
