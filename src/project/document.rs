//! A project as written, before its meaning is checked.

use super::blocks::Blocks;
use super::children::Children;
use super::found_file::FoundFile;
use super::memo::Memo;
use super::node::{Node, Value};
use super::plan::{Origin, name_in_messages};
use super::{CanvasRequest, VERSION, settings, syntax, text_file};
use crate::media::staged;
use crate::parameter::Kind;
use crate::system::files;
use crate::{Error, Result};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Document {
    pub root: Node,
    /// Another canvas to lay the film out on.
    pub canvas: Option<CanvasRequest>,
    pub(super) file: Option<PathBuf>,
    /// Where its paths count from.
    pub(super) folder: PathBuf,
    pub(super) blocks: Arc<Blocks>,
    pub(super) memo: Arc<Memo>,
    /// Stands for the file of found points, once that has been changed in memory.
    pub(super) found: Option<Arc<FoundFile>>,
}

impl Document {
    pub fn load(path: &Path) -> Result<Self> {
        Self::empty().moved_to(path).with_text(text_file::read(path)?)
    }

    /// Reads TOML or JSON.
    pub fn parse(text: String, file: Option<&Path>, folder: &Path) -> Result<Self> {
        Self { file: file.map(Path::to_owned), folder: folder.to_owned(), ..Self::empty() }.with_text(text)
    }

    /// An empty project whose paths count from the current folder.
    pub fn empty() -> Self {
        let root = Node::new_table().with("version", VERSION as f64).with("output", Node::new_table());
        Self {
            root,
            canvas: None,
            file: None,
            folder: PathBuf::new(),
            blocks: Blocks::none().into(),
            memo: Arc::default(),
            found: None,
        }
    }

    /// A project that was never text.
    pub fn of(root: Node, folder: &Path) -> Self {
        Self { root, folder: folder.to_owned(), ..Self::empty() }
    }

    pub fn remembering(self, memo: Arc<Memo>) -> Self {
        Self { memo, ..self }
    }

    /// Has a name stand for a picture from now on, wherever a path would.
    pub fn keep(&self, name: &Path, media: &crate::media::Media) {
        self.memo.keep(&self.folder.join(name), media);
    }

    /// Where its paths count from.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file that it means by a name.
    pub fn resolve(&self, name: impl AsRef<Path>) -> PathBuf {
        files::named_in(&self.folder, name.as_ref())
    }

    /// The same project with another text.
    pub fn with_text(&self, text: impl Into<Arc<String>>) -> Result<Self> {
        let text = text.into();
        let read = match opens_as_json(&text) || self.file().is_some_and(has_json_name) {
            true => Blocks::whole(text.clone(), syntax::from_json),
            false => Blocks::of_toml(text.clone(), &self.blocks),
        };
        let (blocks, root) = read.map_err(|error| error.in_text(name_in_messages(self.file()), &text))?;
        Ok(Self { root, blocks: blocks.into(), canvas: None, found: None, ..self.clone() })
    }

    /// The same project in another file.
    pub fn moved_to(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), folder: file.parent().unwrap_or(Path::new("")).to_owned(), ..self }
    }

    /// A name for a file's source, after the file, that no source has yet.
    pub fn free_source_name(&self, file: &Path) -> String {
        let stem = source_name_for(file);
        let mut names = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}_{number}") });
        names.find(|name| self.under_source(name, &[]).is_none()).unwrap_or_default()
    }

    /// The name of its file of found points.
    pub fn found_name(&self) -> Option<&str> {
        self.root.get("found")?.as_text()
    }

    /// Empty if it names none.
    pub fn found_file(&self) -> Result<Arc<FoundFile>> {
        let (None, Some(node)) = (&self.found, self.root.get("found")) else {
            return Ok(self.found.clone().unwrap_or_default());
        };
        self.memo.found_file(&self.resolve(node.path()?)).map_err(|error| self.locate(error.at(node.span.clone())))
    }

    /// The tables of its sources, as they are written.
    pub fn sources(&self) -> &[Node] {
        self.root.get("sources").and_then(|sources| sources.entries().ok()).unwrap_or_default()
    }

    /// What is written under a source, such as `points.nose`.
    pub fn under_source(&self, source: &str, keys: &[&str]) -> Option<&Node> {
        ["sources", source].iter().chain(keys).try_fold(&self.root, |node, key| node.get(key))
    }

    /// How a project in `folder` names a file.
    pub fn name_for(file: &Path, folder: &Path) -> Result<String> {
        let [from, to] = [folder, files::folder_of(file)].map(dunce::canonicalize);
        let way =
            from.and_then(|from| Ok(relative_to(&from, &to?))).map_err(|cause| Error::file("find", file, cause))?;
        let unnamable = || Error::file("save the name of", file, "a project holds only UTF-8").help("rename the file");
        let name = way.join(file.file_name().unwrap_or_default());
        name.to_str().map(|_| files::portable(&name)).ok_or_else(unnamable)
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn text(&self) -> &str {
        &self.blocks.text
    }

    pub fn origin(&self) -> Origin {
        Origin { file: self.file.clone(), blocks: self.blocks.clone() }
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        self.origin().locate(error)
    }

    /// Puts `value` at a path of keys and list indices, making tables on the way.
    pub fn set(&mut self, path: &[impl AsRef<str>], value: impl Into<Node>) -> Result<()> {
        let path = self.as_written(path);
        set_within(&mut self.root, &path, &value.into(), false)
    }

    /// The same for a path that someone has typed, in which `*` stands for every entry of a list or a table.
    pub fn set_each(&mut self, path: &[String], value: &Node) -> Result<()> {
        let path = self.as_written(path);
        set_within(&mut self.root, &path, value, true)
    }

    /// The text of the project as a new file, with its command-line paths made relative to that file.
    pub fn text_as(&self, file: &Path) -> Result<String> {
        let folder = dunce::canonicalize(files::folder_of(file)).map_err(|cause| staged::write_error(file, cause))?;
        let path = |path: &Path| Self::name_for(path, &folder);
        Ok(match has_json_name(file) {
            true => format!("{:#}\n", syntax::to_json(&self.root, &path)?),
            false => syntax::to_toml(&self.root, &path)?,
        })
    }
}

fn set_within(node: &mut Node, path: &[&str], value: &Node, has_wildcards: bool) -> Result<()> {
    let owner = node.key.clone();
    let Some((&step, rest)) = path.split_first() else {
        *node = value.clone().named(owner);
        return Ok(());
    };
    let (children, index) = match &mut node.value {
        Value::Table(children) | Value::List(children) if has_wildcards && step == "*" => {
            return children.iter_mut().try_for_each(|child| set_within(child, rest, value, has_wildcards));
        }
        Value::Table(entries) => {
            let index = entries.iter().position(|entry| *entry.key == *step).unwrap_or(entries.len());
            (entries, index)
        }
        Value::List(items) => {
            let (count, index) = (items.len(), step.parse().ok().filter(|index| *index <= items.len()));
            let missing = || {
                Error::new(format!("`{owner}` has no entry `{step}`")).help(format!("it has {count}, numbered from 0"))
            };
            (items, index.ok_or_else(missing)?)
        }
        _ => return Err(Error::new(format!("`{owner}` is a single value, so it has no `{step}`"))),
    };
    if index == children.len() {
        let is_list = settings::is_of_kind(step, |kind| matches!(kind, Kind::List(_) | Kind::Other("effects")));
        children.push(if is_list { Value::List(Children::default()).into() } else { Node::new_table() }.named(step));
    }
    set_within(&mut children[index], rest, value, has_wildcards)
}

/// What a file's source is called, before any number that tells it from another.
pub fn source_name_for(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    // A script's arrays have such names, and messages should call their sources the same.
    let is_array = file.extension().is_none() && stem.starts_with('<');
    stem.chars().map(|letter| if is_array || letter.is_alphanumeric() { letter } else { '_' }).collect()
}

/// TOML never opens with a brace.
pub(super) fn opens_as_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

fn has_json_name(file: &Path) -> bool {
    crate::text::has_extension(file, &["json"])
}

/// The way from one absolute folder to another, or the other itself if they share only the root.
pub fn relative_to(from: &Path, to: &Path) -> PathBuf {
    let root = from.components().take_while(|part| !matches!(part, Component::Normal(_))).count();
    match from.components().zip(to.components()).take_while(|(a, b)| a == b).count() {
        shared if shared <= root && from != to => to.to_owned(),
        shared => {
            from.components().skip(shared).map(|_| Component::ParentDir).chain(to.components().skip(shared)).collect()
        }
    }
}
