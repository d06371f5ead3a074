//! Messages in the words of the Python package.

use crate::Error;
use crate::error::Term;

/// The program's flags that are keywords too.
const KEYWORDS: &[&str] = &["points", "codec", "crf", "preset", "threads", "size", "fps", "duration"];

fn in_python(term: &Term) -> Option<String> {
    match term {
        Term::Flag("at") => Some("film[index]".to_owned()),
        Term::Flag(name) => KEYWORDS.contains(name).then(|| format!("{name}=")),
        Term::FlagWith(name, value) => KEYWORDS.contains(name).then(|| format!("{name}={value}")),
        Term::Set(key, "true") => Some(format!("set {key}=True")),
        Term::Set(key, "false") => Some(format!("set {key}=False")),
        _ => Some(term.as_typed()),
    }
}

pub fn worded(error: &Error) -> String {
    error.shown(&in_python)
}
