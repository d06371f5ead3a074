//! One type for every failure and warning: what, where, and what to do.

use crate::text::printable;
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// The result of anything in Warpline that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure or a warning. Its `Display` form gives the cause, the line at fault and a suggestion.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, Default, PartialEq)]
struct Details {
    message: String,
    /// Further lines of the message.
    lines: Vec<String>,
    help: Option<String>,
    /// Bytes of a text that is not known yet; `in_text` turns them into a `Place`.
    span: Option<Range<usize>>,
    place: Option<Place>,
    wrong_call: bool,
}

#[derive(Clone, PartialEq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    excerpt: String,
    underline: Range<usize>,
}

const CANCELLED: &str = "cancelled";
/// Characters of a faulty line that are shown on either side of the fault.
const EXCERPT_REACH: usize = 70;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(CANCELLED)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.message == CANCELLED
    }

    /// A failed file operation, such as `Error::file("read", path, cause)`.
    pub(crate) fn file(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", path.display()))
    }

    #[cfg(feature = "ffmpeg")]
    pub(crate) fn out_of_memory() -> Self {
        Self::new("there is not enough memory").help("use smaller sources, a smaller --size or fewer --threads")
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// A line end in the message itself is shown as an escape, since it may come from a name.
    pub(crate) fn with_lines(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.0.lines.extend(lines);
        self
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
    pub(crate) fn in_text(mut self, file: &Path, text: &str) -> Self {
        let Some(span) = self.0.span.take() else { return self };
        let Some((before, after)) = text.split_at_checked(span.start.min(text.len())) else { return self };
        let left: Vec<char> = before.rsplit('\n').next().unwrap_or("").chars().collect();
        let right = after.lines().next().unwrap_or("");
        let shown = &left[left.len().saturating_sub(EXCERPT_REACH)..];
        let width = right.char_indices().take_while(|(index, _)| *index < span.len()).count();
        let excerpt = shown.iter().copied().chain(right.chars().take(EXCERPT_REACH));
        self.0.place = Some(Place {
            file: file.display().to_string(),
            line: before.matches('\n').count() + 1,
            column: left.len() + 1,
            excerpt: excerpt.map(|letter| if letter.is_control() { ' ' } else { letter }).collect(),
            underline: shown.len()..shown.len() + width.clamp(1, EXCERPT_REACH),
        });
        self
    }

    /// Puts `subject` in front of the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// Leaves a piece out of the message, such as a hidden folder's name.
    #[cfg(feature = "editor")]
    pub(crate) fn without(mut self, piece: &str) -> Self {
        self.0.message = self.0.message.replace(piece, "");
        self
    }

    /// Marks the fault as one in how Warpline was called, not in the files it was given.
    pub(crate) fn wrong_call(mut self) -> Self {
        self.0.wrong_call = true;
        self
    }

    pub(crate) fn is_wrong_call(&self) -> bool {
        self.0.wrong_call
    }

    pub(crate) fn to_json(&self) -> serde_json::Value {
        let place = self.0.place.as_ref();
        serde_json::json!({
            "message": self.0.lines.iter().fold(self.0.message.clone(), |message, line| message + "\n" + line),
            "file": place.map(|place| &place.file),
            "line": place.map(|place| place.line),
            "column": place.map(|place| place.column),
            "help": self.0.help,
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable(&self.0.message))?;
        self.0.lines.iter().try_for_each(|line| write!(out, "\n{}", printable(line)))?;
        if let Some(Place { file, line, column, excerpt, underline }) = &self.0.place {
            let file = printable(file);
            let gutter = " ".repeat(line.to_string().len());
            let marks = " ".repeat(underline.start) + &"^".repeat(underline.len());
            write!(out, "\n {gutter}--> {file}:{line}:{column}\n {line} | {excerpt}\n {gutter} | {marks}")?;
        }
        self.0.help.iter().try_for_each(|help| write!(out, "\nhelp: {}", printable(help)))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
