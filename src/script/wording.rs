//! Messages in the words of the Python package.

use crate::Error;
use crate::error::Term;

/// The program's flags that are keywords too.
const KEYWORDS: &[&str] = &[
    "points",
    "codec",
    "crf",
    "bitrate",
    "preset",
    "threads",
    "size",
    "fps",
    "duration",
    "background",
    "format",
    "resume",
];

fn in_python(term: &Term) -> Option<String> {
    match term {
        Term::Flag("at") => Some("film[index]".to_owned()),
        Term::Flag("faces") => Some("face=".to_owned()),
        Term::Flag("person") => Some("person=".to_owned()),
        Term::Flag("keep-doubtful") => Some("keep_doubtful=True".to_owned()),
        Term::Flag(name) => KEYWORDS.contains(name).then(|| format!("{name}=")),
        Term::FlagWith(name, value) => KEYWORDS.contains(name).then(|| format!("{name}={value}")),
        Term::Set(key, value) => {
            let (key, value) = (key.rsplit('.').next()?, value.replace("true", "True").replace("false", "False"));
            Some(format!("set {key}={value}"))
        }
        Term::Syntax { python, .. } => Some((*python).to_owned()),
        _ => Some(term.as_typed()),
    }
}

pub fn worded(error: &Error) -> String {
    // A line of a project file is mended in that file's own syntax.
    let is_about_the_file = |term: &Term| error.has_place() && matches!(term, Term::Set(..) | Term::Syntax { .. });
    error.shown(&|term| if is_about_the_file(term) { Some(term.as_typed()) } else { in_python(term) })
}
