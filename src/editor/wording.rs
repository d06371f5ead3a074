//! Messages as the page shows them: whole, and in terms of its controls.

use crate::Error;
use crate::error::Term;
use crate::project::settings;

fn on_the_page(term: &Term) -> Option<String> {
    let label = |key: &str| Some(format!("`{}`", settings::label(key)?));
    Some(match term {
        Term::Flag("size") => "size".to_owned(),
        Term::Flag("person") => "`Person`".to_owned(),
        Term::Flag("keep-doubtful") => "`Keep doubtful`".to_owned(),
        Term::Flag("bitrate") => "`Bitrate`".to_owned(),
        Term::FlagWith("bitrate", value) => format!("the bitrate {value}"),
        Term::Flag("codec") => "format".to_owned(),
        Term::FlagWith("crf", value) => format!("the quality {value}"),
        Term::FlagWith("show", _) => "the viewer's mesh".to_owned(),
        Term::Command("warpline models") => format!("{} in a terminal", term.as_typed()),
        Term::Flag(_) | Term::FlagWith(..) | Term::Command(_) => return None,
        Term::Set(key, "true") => format!("turn on {}", label(key)?),
        Term::Set(key, "false") => format!("turn off {}", label(key)?),
        Term::Set(key, value) => format!("set {} to {value}", label(key)?),
        Term::Setting(key) => label(key).unwrap_or_else(|| term.as_typed()),
        Term::Text(_) | Term::File(_) | Term::Syntax { .. } => term.as_typed(),
    })
}

/// What the inspector calls a key that a message spells out, as in `framing.move` or `fit = "contain"`.
fn as_control(written: &str) -> Option<String> {
    let (keys, value) = written.split_once(" = ").map_or((written, None), |(keys, value)| (keys, Some(value)));
    let labels = keys.split('.').filter(|key| *key != "output").map(settings::label).collect::<Option<Vec<_>>>()?;
    let label = labels.last()?;
    Some(value.map_or(format!("“{label}”"), |value| format!("“{label}” set to {}", value.trim_matches('"'))))
}

/// Names are marked with backticks, and shown in quotes.
fn as_sentence(text: String) -> String {
    let first_word = text.split(' ').next().unwrap_or_default();
    // A file's name keeps its case.
    let is_word = first_word.trim_end_matches([',', ':']).chars().all(|letter| letter.is_ascii_lowercase());
    let text = if is_word && !first_word.is_empty() { text[..1].to_uppercase() + &text[1..] } else { text };
    let quoted = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned(),
        _ => as_control(part).unwrap_or_else(|| format!("“{part}”")),
    };
    let text: String = text.split('`').enumerate().map(quoted).collect();
    if text.ends_with(['.', '?']) { text } else { text + "." }
}

/// The cause and the advice, without the line of text that they are about.
pub fn plain(error: &Error) -> String {
    let (lines, help) = error.worded(&on_the_page);
    [lines.join("\n")].into_iter().chain(help).map(as_sentence).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::phrase;

    #[test]
    fn the_page_gets_its_own_words_and_no_advice_that_it_cannot_follow() {
        let error = Error::new("`--size.png` is too large").help(phrase!["pick one with ", Flag("at")]);
        assert_eq!(plain(&error), "“--size.png” is too large.");
        let error =
            error.hint(", or ", phrase!["use a smaller ", Flag("size")]).hint(", or ", phrase![Set("auto", "false")]);
        assert_eq!(plain(&error), "“--size.png” is too large. Use a smaller size, or turn off “Automatic”.");
        let advice = Error::new("`cat` moves").help("key `framing.move`, or try `fit = \"cover\"` or a `key`");
        assert_eq!(plain(&advice), "“cat” moves. Key “Move”, or try “Fit” set to cover or a “Remove colour”.");
    }
}
