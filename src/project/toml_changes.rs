//! Changes to TOML that keep its comments and layout.

use super::edit::Move;
use super::node::{Node, Value};
use super::syntax::{self, PathWriter};
use crate::Result;
use toml_edit::{Array, ArrayOfTables, InlineTable, Item, RawString, Table, TableLike};

/// The keys whose values are lists of tables, and those of them that people write under headers.
const LISTS: [&str; 3] = ["clips", "effects", "regions"];
const HEADED_LISTS: [&str; 2] = ["clips", "effects"];

/// A new value, in both the forms that its place may want.
pub struct Written {
    inline: toml_edit::Value,
    headed: Option<Table>,
}

impl Written {
    pub fn new(node: &Node, keys: &[String], path: PathWriter) -> Result<Self> {
        let is_source = matches!(keys, [first, _] if first == "sources");
        let is_loop = keys == [super::looping::LOOP];
        let is_item = keys.last().is_some_and(|key| key.parse::<usize>().is_ok());
        let may_be_headed = matches!(node.value, Value::Table(_)) && (is_source || is_loop || is_item);
        let headed = may_be_headed.then(|| syntax::headed_table(&node.clone().named("entry"), path)).transpose()?;
        let mut inline = syntax::inline_value(node, path)?;
        if let Some(keys) = inline.as_array_mut().filter(|keys| keys.len() > 2) {
            put_keys_on_lines(keys);
        }
        Ok(Self { inline, headed })
    }
}

fn put_keys_on_lines(keys: &mut Array) {
    if keys.iter().all(toml_edit::Value::is_inline_table) {
        keys.iter_mut().for_each(|key| key.decor_mut().set_prefix("\n  "));
        keys.set_trailing("\n");
        keys.set_trailing_comma(true);
    }
}

pub fn child<'a>(item: &'a mut Item, key: &str) -> Option<&'a mut Item> {
    // Looking up a missing key for writing would make it.
    match item.is_table_like() {
        true => item.as_table_like_mut()?.get_mut(key),
        false => item.get_mut(key.parse::<usize>().ok()?),
    }
}

/// What is not there needs no removing.
pub fn remove(root: &mut Item, keys: &[String]) {
    let Some((last, way)) = keys.split_last() else { return };
    let index = last.parse::<usize>().unwrap_or(usize::MAX);
    match way.iter().try_fold(root, |item, key| child(item, key)) {
        Some(Item::ArrayOfTables(tables)) if index < tables.len() => drop(tables.remove(index)),
        Some(Item::Value(toml_edit::Value::Array(items))) if index < items.len() => drop(items.remove(index)),
        Some(item) => drop(item.as_table_like_mut().map(|table| table.remove(last))),
        None => {}
    }
}

/// Makes tables on the way. `None` if there is no such place.
pub fn put(root: &mut Item, keys: &[String], new: Written) -> Option<()> {
    let (mut item, mut is_under_header) = (root, true);
    for depth in 0..keys.len() {
        is_under_header = !item.is_value();
        let is_in_headed_list = item.is_array_of_tables();
        item = child_or_new(item, &keys[..=depth], keys.get(depth + 1))?;
        if is_in_headed_list && depth + 1 == keys.len() && new.headed.is_none() {
            return None;
        }
    }
    match (&mut *item, new.headed.filter(|_| is_under_header)) {
        (Item::Value(old), _) => merge(old, new.inline),
        (Item::Table(old), Some(mut table)) => {
            *table.decor_mut() = old.decor().clone();
            table.set_position(old.position());
            *old = table;
        }
        _ => *item = Item::Value(new.inline),
    }
    Some(())
}

/// The child that `way` ends in, on the way to `next`. A list grows by one if the index is its length.
fn child_or_new<'a>(item: &'a mut Item, way: &[String], next: Option<&String>) -> Option<&'a mut Item> {
    let key = way.last()?;
    let is_inline = item.is_value();
    let index = key.parse::<usize>().ok();
    match item {
        Item::ArrayOfTables(tables) if index == Some(tables.len()) => tables.push(Table::new()),
        Item::Value(toml_edit::Value::Array(items)) if index == Some(items.len()) => items.push(InlineTable::new()),
        _ => {
            if let Some(table) = item.as_table_like_mut().filter(|table| !table.contains_key(key)) {
                // The space before a closing brace belongs to the last value, and would come to stand before a comma.
                let last = table.iter_mut().last().and_then(|(_, last)| last.as_value_mut()).filter(|_| is_inline);
                let decor = last.map(toml_edit::Value::decor_mut);
                if let Some(decor) = decor.filter(|decor| decor.suffix().and_then(RawString::as_str) == Some(" ")) {
                    decor.set_suffix("");
                }
                table.insert(key, new_container(way, next, is_inline));
            }
        }
    }
    child(item, key)
}

fn new_container(way: &[String], next: Option<&String>, is_inline: bool) -> Item {
    let key = way.last().map_or("", String::as_str);
    let is_list = LISTS.contains(&key) && next.is_some_and(|next| next == "0");
    match (is_list, is_inline) {
        (true, false) if HEADED_LISTS.contains(&key) => Item::ArrayOfTables(ArrayOfTables::new()),
        (true, _) => Item::Value(Array::new().into()),
        (false, true) => Item::Value(InlineTable::new().into()),
        (false, false) => {
            let mut table = Table::new();
            table.set_implicit(way == ["sources"]);
            table.set_dotted(way.len() > 1 && (way.len() > 2 || way[0] != "sources"));
            Item::Table(table)
        }
    }
}

fn is_same(first: &toml_edit::Value, second: &toml_edit::Value) -> bool {
    syntax::toml_value(first).to_json() == syntax::toml_value(second).to_json()
}

fn has_comments(items: &Array) -> bool {
    let spaces = items.iter().flat_map(|item| [item.decor().prefix(), item.decor().suffix()]).flatten();
    spaces.chain([items.trailing()]).any(|space| space.as_str().is_some_and(|space| space.contains('#')))
}

/// Gives `old` the new value. The comments around it stay, and so do those among the items of a list.
fn merge(old: &mut toml_edit::Value, mut new: toml_edit::Value) {
    if let Some((items, new_items)) = old.as_array_mut().filter(|items| has_comments(items)).zip(new.as_array()) {
        return merge_items(items, new_items.iter().cloned().collect());
    }
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

fn merge_items(items: &mut Array, new: Vec<toml_edit::Value>) {
    let pairs = items.len().min(new.len());
    let is_kept = |back: &usize| items.get(items.len() - back).is_some_and(|old| is_same(old, &new[new.len() - back]));
    let kept_at_end = (1..=pairs).take_while(is_kept).count();
    let changed = pairs - kept_at_end;
    for _ in new.len()..items.len() {
        let (line_end, _) = space_before(items, changed);
        items.remove(changed);
        set_space_before(items, changed, line_end + &space_before(items, changed).1);
    }
    let new_count = new.len() - kept_at_end;
    for (index, mut item) in new.into_iter().enumerate().take(new_count) {
        match items.get_mut(index).filter(|_| index < changed) {
            Some(old) => merge(old, item),
            None => {
                let (line_end, rest) = space_before(items, index);
                set_space_before(items, index, rest);
                item.decor_mut().set_prefix(line_end + "\n  ");
                items.insert_formatted(index, item);
            }
        }
    }
}

/// What stands before an item, or before the closing bracket: the end of the line before, which may be a comment on
/// that line, and the rest.
fn space_before(items: &Array, index: usize) -> (String, String) {
    let space = items.get(index).map_or(Some(items.trailing()), |item| item.decor().prefix());
    let space = space.and_then(|space| space.as_str()).unwrap_or_default();
    let (line_end, rest) = space.split_at(space.find('\n').unwrap_or(0));
    (line_end.to_owned(), rest.to_owned())
}

fn set_space_before(items: &mut Array, index: usize, space: String) {
    // Whatever follows a comment needs a line of its own.
    let is_open = space.rsplit('\n').next().is_some_and(|line| line.contains('#'));
    let space = if is_open { space + "\n" } else { space };
    match items.get_mut(index) {
        Some(item) => item.decor_mut().set_prefix(space),
        None => items.set_trailing(space),
    }
}

/// Takes entries of tables to other places, all at once and each with its comments.
pub fn relocate(root: &mut Item, moves: &[Move]) -> Option<()> {
    let mut taken = Vec::new();
    for Move { from, .. } in moves {
        let (table, name) = table_and_name(root, from)?;
        taken.push((table.key(name)?.leaf_decor().clone(), table.remove(name)?));
    }
    for (Move { to, .. }, (decor, mut item)) in moves.iter().zip(taken) {
        each_header(&mut item, &mut |header| header.set_position(None));
        let (table, name) = table_and_name(root, to)?;
        table.insert(name, item);
        *table.key_mut(name)?.leaf_decor_mut() = decor;
    }
    Some(())
}

fn table_and_name<'a>(root: &'a mut Item, keys: &'a [String]) -> Option<(&'a mut dyn TableLike, &'a str)> {
    let (name, way) = keys.split_last()?;
    Some((way.iter().try_fold(root, |item, key| child(item, key))?.as_table_like_mut()?, name))
}

/// Makes a list hold its items numbered `order`, each with its comments.
pub fn reorder(list: &mut Item, order: &[usize]) -> Option<()> {
    match list {
        Item::ArrayOfTables(tables) => {
            let mut moved: Vec<Table> = order.iter().map(|index| tables.get(*index).cloned()).collect::<Option<_>>()?;
            // Headers are printed by their places in the file. Those that share one stay in their order.
            let mut places: Vec<_> = moved.iter().map(Table::position).collect();
            places.sort_unstable();
            for (table, place) in moved.iter_mut().zip(places) {
                with_headers_below(table, &mut |header| header.set_position(place));
            }
            *tables = moved.into_iter().collect();
        }
        Item::Value(toml_edit::Value::Array(items)) => {
            let moved: Vec<_> = order.iter().map(|index| items.get(*index).cloned()).collect::<Option<_>>()?;
            items.clear();
            moved.into_iter().for_each(|item| items.push_formatted(item));
        }
        _ => return None,
    }
    Some(())
}

/// Visits the tables of `item` that may have a header, and those within them.
pub fn each_header(item: &mut Item, visit: &mut dyn FnMut(&mut Table)) {
    match item {
        Item::Table(table) => with_headers_below(table, visit),
        Item::ArrayOfTables(tables) => tables.iter_mut().for_each(|table| with_headers_below(table, visit)),
        _ => {}
    }
}

fn with_headers_below(table: &mut Table, visit: &mut dyn FnMut(&mut Table)) {
    visit(table);
    table.iter_mut().for_each(|(_, item)| each_header(item, visit));
}
