//! Words for the user, in which whatever has another name in each front end is data.

use std::path::PathBuf;

#[derive(Clone, PartialEq)]
pub enum Term {
    Text(String),
    File(PathBuf),
    /// A flag of the program, without its dashes.
    Flag(&'static str),
    FlagWith(&'static str, String),
    /// A key of the project.
    Setting(String),
    /// The advice to give a key a value, which is written as in TOML.
    Set(&'static str, &'static str),
    /// What to type in a terminal.
    Command(&'static str),
    /// How something is written, which differs between a project file and Python.
    Syntax {
        toml: &'static str,
        python: &'static str,
    },
}

/// A front end's name for a term, or `None` if it has no such thing.
pub type Vocabulary<'a> = &'a dyn Fn(&Term) -> Option<String>;

impl Term {
    /// In the words of the command line and of project files.
    pub fn as_typed(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::File(path) => path.display().to_string(),
            Self::Flag(name) => format!("--{name}"),
            Self::FlagWith(name, value) => format!("--{name} {value}"),
            Self::Setting(key) => format!("`{key}`"),
            Self::Set(key, value) => format!("set `{key} = {value}`"),
            Self::Command(command) => format!("`{command}`"),
            Self::Syntax { toml, .. } => (*toml).to_owned(),
        }
    }
}

impl<T: Into<String>> From<T> for Term {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Phrase(pub Vec<Term>);

impl<T: Into<String>> From<T> for Phrase {
    fn from(text: T) -> Self {
        Self(vec![text.into().into()])
    }
}

/// Joins text and terms, as in `phrase!["use a smaller ", Flag("size")]`.
macro_rules! phrase {
    ($($part:expr),+ $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::error::Term::{Command, File, Flag, FlagWith, Set, Setting, Syntax};
        $crate::error::Phrase(vec![$($part.into()),+])
    }};
}
pub(crate) use phrase;
