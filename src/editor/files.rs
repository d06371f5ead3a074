//! The files that the page may name, add and write.

use crate::geometry::Size;
use crate::media::Media;
use crate::media::drawn::FontChoice;
use crate::media::staged::{StagedFolder, numbered_names, write_error};
use crate::parameter::Kind;
use crate::project::landmarks::Reading;
use crate::project::node::{Node, Value};
use crate::project::{Document, landmarks, settings, text_file};
use crate::system::files::is_reserved;
use crate::threads::lock;
use crate::{Error, Result};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub const LARGEST_UPLOAD: u64 = 16 << 30;

/// Those that the project's file has named at some time, and those that the page has sent.
#[derive(Clone, Default)]
pub struct AllowedFiles(HashSet<String>);

pub fn files_of(document: &Document) -> Vec<&str> {
    // A source's table of points holds only places, and may be huge.
    let may_name_one = |setting: &&Node| !(&*setting.key == "points" && is_table(setting));
    let settings = document.sources().iter().flat_map(|source| source.entries().unwrap_or_default());
    let others = document.root.entries().unwrap_or_default().iter().filter(|entry| &*entry.key != "sources");
    settings.filter(may_name_one).chain(others).flat_map(named_files).collect()
}

fn is_table(node: &Node) -> bool {
    matches!(node.value, Value::Table(_))
}

fn named_files(node: &Node) -> Vec<&str> {
    let is_file = |kind| matches!(kind, Kind::Path | Kind::Points);
    match &node.value {
        Value::Text(name) if settings::is_of_kind(&node.key, is_file) => vec![name],
        Value::Text(name) if &*node.key == "font" && FontChoice::names_a_file(name.as_ref()) => vec![name],
        Value::Table(entries) => entries.iter().flat_map(named_files).collect(),
        Value::List(items) => items.iter().filter(|item| is_table(item)).flat_map(named_files).collect(),
        _ => Vec::new(),
    }
}

impl AllowedFiles {
    pub fn allow(&mut self, name: &str) {
        self.0.insert(name.to_owned());
    }

    pub fn allow_named_in(&mut self, document: &Document) {
        files_of(document).into_iter().for_each(|name| self.allow(name));
    }

    pub fn check_name(&self, name: &str) -> Result<()> {
        let refusal =
            || Error::new("the page cannot name files that it was not given").help("drop the file on the page");
        self.0.contains(name).then_some(()).ok_or_else(refusal)
    }

    pub fn check(&self, document: &Document) -> Result<()> {
        files_of(document).into_iter().try_for_each(|name| self.check_name(name))
    }
}

/// The place of a file that the page wants written.
pub fn in_folder(folder: &Path, name: &str) -> Result<PathBuf> {
    check_plain(name)?;
    Some(folder.join(name)).filter(|path| !path.is_symlink()).ok_or_else(not_beside_the_project)
}

fn check_plain(name: &str) -> Result<()> {
    let is_plain = Path::new(name).file_name() == Some(name.as_ref())
        && !name.contains(char::is_control)
        && !name.contains(is_reserved);
    is_plain.then_some(()).ok_or_else(not_beside_the_project)
}

fn not_beside_the_project() -> Error {
    Error::new("the editor writes only beside the project").help("give a plain name such as film.mp4")
}

/// A name that is not hidden, and cannot be taken for a numbered sequence or a Windows path.
fn harmless(name: &str) -> String {
    let replaced = name
        .chars()
        .map(|letter| if letter.is_control() || is_reserved(letter) || "%\\".contains(letter) { '_' } else { letter });
    replaced.collect::<String>().trim_start_matches('.').to_owned()
}

/// Streams a file into `folder`, and returns the name that it has there. Nothing is ever replaced.
pub fn receive(folder: &Path, name: &str, contents: &mut dyn Read, length: u64) -> Result<String> {
    /// Held from choosing a free name to taking it.
    static NAMING: Mutex<()> = Mutex::new(());
    let name = harmless(name);
    check_plain(&name)?;
    let failure = |cause: io::Error| write_error(&folder.join(&name), cause);
    let staged = StagedFolder::new(folder).map_err(failure)?;
    let hidden = staged.path().join(&name);
    let received = File::create(&hidden).and_then(|mut file| io::copy(&mut contents.take(length), &mut file));
    if received.map_err(failure)? < length {
        return Err(Error::new(format!("{name} did not arrive whole")).help("add it again"));
    }
    check_kind(&hidden).map_err(|error| error.within(staged.path()))?;

    let _naming = lock(&NAMING);
    for candidate in numbered_names(&name) {
        let place = folder.join(&candidate);
        match place.symlink_metadata() {
            Ok(facts) if facts.is_file() && facts.len() == length && is_same(&hidden, &place).unwrap_or(false) => {}
            Ok(_) => continue,
            Err(_) => fs::rename(&hidden, place).map_err(failure)?,
        }
        return Ok(candidate);
    }
    unreachable!("there is no end to the candidates")
}

fn check_kind(file: &Path) -> Result<()> {
    /// Landmarks may be fractions of a picture, which is not known yet.
    const ANY_SIZE: Size = Size::new(1000, 1000);
    if FontChoice::names_a_file(file) {
        return FontChoice::File(file.to_owned()).check();
    }
    if crate::text::has_extension(file, &["cube"]) {
        return crate::project::cube::read(file).map(drop);
    }
    let Err(error) = Media::probe(file) else { return Ok(()) };
    let Some(text) = text_file::read(file).ok().filter(|text| !text.is_empty()) else { return Err(error) };
    let refusal = |what: &str| Error::file("add", file, what);
    if Document::parse(text, None, Path::new("")).is_ok_and(|document| document.root.get("clips").is_some()) {
        return Err(refusal("it is a project").help("open it by giving its name to `warpline edit`"));
    }
    if !landmarks::has_landmark_name(file) {
        return Err(refusal("it is text, and not a picture, a video or sound"));
    }
    let read = |side| landmarks::read(file, &Media::stand_in(file, ANY_SIZE), Reading { side, ..Reading::default() });
    // Only a plain name such as notes.txt leaves a doubt. The rest is judged once its picture is known.
    let is_plain = crate::text::has_extension(file, &["txt"]);
    match is_plain && read(None).is_err() && read(Some(0)).is_err() {
        true => Err(refusal("it is text, and holds no landmarks")),
        false => Ok(()),
    }
}

/// Of two files of one length.
fn is_same(first: &Path, second: &Path) -> io::Result<bool> {
    let (mut first, mut second) = (BufReader::new(File::open(first)?), BufReader::new(File::open(second)?));
    loop {
        let (ours, theirs) = (first.fill_buf()?, second.fill_buf()?);
        let count = ours.len().min(theirs.len());
        if count == 0 || ours[..count] != theirs[..count] {
            return Ok(count == 0);
        }
        first.consume(count);
        second.consume(count);
    }
}
