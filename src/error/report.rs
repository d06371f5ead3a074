//! An error, and the ways in which it is shown.

use super::phrase::{Phrase, Term, Vocabulary, phrase};
use crate::text::printable;
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// The result of anything in Warpline that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure or a warning. Its `Display` form gives the cause, the line at fault and a suggestion.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

/// What sort of failure an [`Error`] is, for a program that acts on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Something is wrong with what a project, a landmark file or a request says.
    #[default]
    Invalid,
    /// The call itself is wrong: an option, a range of frames, or the output's name.
    Usage,
    /// A file is missing or damaged, or cannot be read or written.
    File,
    /// A model is missing or damaged. `warpline models` fetches it.
    Model,
    /// The machine lacks something: memory, threads, a port or an encoder.
    System,
    /// The progress callback asked to stop.
    Cancelled,
}

impl ErrorKind {
    /// As JSON and Python have it: `"invalid"`, `"usage"` and so on.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Default, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: Phrase,
    /// Further lines of the message.
    lines: Vec<String>,
    /// Each with what joins it to the one before. A front end leaves out those whose terms it lacks.
    hints: Vec<(&'static str, Phrase)>,
    /// Bytes of a text that is not known yet; `in_text` turns them into a `Location`.
    span: Option<Range<usize>>,
    place: Option<Location>,
}

#[derive(Clone, PartialEq)]
struct Location {
    file: String,
    line: usize,
    column: usize,
    excerpt: String,
    underline: Range<usize>,
}

/// Characters of a faulty line that are shown on either side of the fault.
const EXCERPT_REACH: usize = 70;

impl Error {
    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn new(message: impl Into<Phrase>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn cancelled() -> Self {
        Self::new("the work was cancelled").of_kind(ErrorKind::Cancelled)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind() == ErrorKind::Cancelled
    }

    /// A failed file operation, such as `Error::file("read", path, cause)`.
    pub(crate) fn file(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(phrase![format!("cannot {action} "), File(path.into()), format!(": {cause}")])
            .of_kind(ErrorKind::File)
    }

    pub(crate) fn system(message: impl Into<Phrase>) -> Self {
        Self::new(message).of_kind(ErrorKind::System)
    }

    pub(crate) fn out_of_memory() -> Self {
        let error = Self::system("there is not enough memory").help("use smaller sources");
        error.hint(", ", phrase!["a smaller ", Flag("size")]).hint(" or ", phrase!["fewer ", Flag("threads")])
    }

    /// Takes the place of any hints so far.
    pub(crate) fn help(mut self, hint: impl Into<Phrase>) -> Self {
        self.0.hints.clear();
        self.hint("", hint)
    }

    pub(crate) fn hint(mut self, joiner: &'static str, hint: impl Into<Phrase>) -> Self {
        self.0.hints.push((joiner, hint.into()));
        self
    }

    /// With this hint in place of those that it has.
    pub(crate) fn instead(mut self, hint: impl Into<Phrase>) -> Self {
        self.0.hints.clear();
        self.help(hint)
    }

    /// A line end in the message itself is shown as an escape, since it may come from a name.
    pub(crate) fn with_lines(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.0.lines.extend(lines);
        self
    }

    /// Whether it shows a line of a file.
    pub(crate) fn has_place(&self) -> bool {
        self.0.place.is_some()
    }

    pub(crate) fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    pub(crate) fn has_span(&self) -> bool {
        self.0.span.as_ref().is_some_and(|span| !span.is_empty())
    }

    /// Suggests the nearest of `known` to a mistyped name, or else lists them.
    pub(crate) fn suggest<'a>(self, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        match crate::text::nearest(typed, &known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if known.is_empty() => self,
            None => self.help(format!("use one of: {}", crate::text::list(&known))),
        }
    }

    /// Points at the bytes at fault, unless something more exact already has.
    pub(crate) fn at(mut self, span: Option<Range<usize>>) -> Self {
        if self.0.span.is_none() && self.0.place.is_none() {
            self.0.span = span;
        }
        self
    }

    /// Resolves the bytes at fault to a line of `text`.
    pub(crate) fn in_text(self, file: &Path, text: &str) -> Self {
        let Some(span) = self.span() else { return self };
        self.in_lines(file, text, 0, span)
    }

    /// The same for a `span` of `text`, which is the file from some line on.
    pub(crate) fn in_lines(mut self, file: &Path, text: &str, lines_before: usize, span: Range<usize>) -> Self {
        self.0.span = None;
        let Some((before, after)) = text.split_at_checked(span.start.min(text.len())) else { return self };
        let left: Vec<char> = before.rsplit('\n').next().unwrap_or("").chars().collect();
        let right = after.lines().next().unwrap_or("");
        let shown = &left[left.len().saturating_sub(EXCERPT_REACH)..];
        let width = right.char_indices().take_while(|(index, _)| *index < span.len()).count();
        let excerpt = shown.iter().copied().chain(right.chars().take(EXCERPT_REACH));
        self.0.place = Some(Location {
            file: file.display().to_string(),
            line: lines_before + before.matches('\n').count() + 1,
            column: left.len() + 1,
            excerpt: excerpt.map(|letter| if letter.is_control() { ' ' } else { letter }).collect(),
            underline: shown.len()..shown.len() + width.clamp(1, EXCERPT_REACH),
        });
        self
    }

    /// Puts `subject` in front of the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message.0.insert(0, format!("{subject}: ").into());
        self
    }

    /// Names its files from `folder`, which may be a hidden one.
    #[cfg(feature = "editor")]
    pub(crate) fn within(mut self, folder: &Path) -> Self {
        for term in &mut self.0.message.0 {
            if let Term::File(path) = term
                && let Ok(name) = path.strip_prefix(folder)
            {
                *path = name.to_owned();
            }
        }
        self
    }

    /// Marks the fault as one in how Warpline was called, not in the files it was given.
    pub(crate) fn wrong_call(self) -> Self {
        self.of_kind(ErrorKind::Usage)
    }

    /// The message's lines and the help, in a front end's words.
    pub(crate) fn worded(&self, vocabulary: Vocabulary) -> (Vec<String>, Option<String>) {
        let message = self.0.message.0.iter().map(|term| vocabulary(term).unwrap_or_else(|| term.as_typed())).collect();
        let hints =
            self.0.hints.iter().filter_map(|(joiner, hint)| {
                Some((*joiner, hint.0.iter().map(vocabulary).collect::<Option<String>>()?))
            });
        let help = hints.reduce(|(first, all), (joiner, hint)| (first, all + joiner + &hint)).map(|(_, help)| help);
        ([&[message], &self.0.lines[..]].concat(), help)
    }

    /// As `Display` shows it, in a front end's words.
    pub(crate) fn shown(&self, vocabulary: Vocabulary) -> String {
        let (lines, help) = self.worded(vocabulary);
        let mut lines: Vec<String> = lines.iter().map(|line| printable(line)).collect();
        if let Some(Location { file, line, column, excerpt, underline }) = &self.0.place {
            let (file, gutter) = (printable(file), " ".repeat(line.to_string().len()));
            let marks = " ".repeat(underline.start) + &"^".repeat(underline.len());
            lines.push(format!(" {gutter}--> {file}:{line}:{column}\n {line} | {excerpt}\n {gutter} | {marks}"));
        }
        lines.extend(help.map(|help| format!("help: {}", printable(&help))));
        lines.join("\n")
    }

    pub(crate) fn to_json(&self) -> serde_json::Value {
        let (place, (lines, help)) = (self.0.place.as_ref(), self.worded(&|term| Some(term.as_typed())));
        serde_json::json!({
            "message": lines.join("\n"),
            "file": place.map(|place| &place.file),
            "line": place.map(|place| place.line),
            "column": place.map(|place| place.column),
            "help": help,
            "kind": self.kind().name(),
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.shown(&|term| Some(term.as_typed())))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
