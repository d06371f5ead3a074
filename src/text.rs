//! Wording shared by messages.

use unicode_normalization::UnicodeNormalization;

/// The digits of base 64, as URLs have them.
pub const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/// `1 frame` or `2 frames`.
pub fn count<T: std::fmt::Display + PartialEq + From<u8>>(number: T, noun: &str) -> String {
    format!("{number} {noun}{}", if number == T::from(1) { "" } else { "s" })
}

/// With escapes in place of whatever a terminal would act on: control codes, line ends and changes of direction.
pub fn printable(text: &str) -> String {
    let acts =
        |letter: char| letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|letter| if acts(letter) { letter.escape_default().to_string() } else { letter.into() }).collect()
}

/// The same for names that differ only in letter case or in how their accents are stored.
pub fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// The one of `known` that `typed` may be a slip for.
pub fn nearest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let distances = known.iter().map(|name| (strsim::damerau_levenshtein(&typed, &name.to_lowercase()), *name));
    let (distance, name) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= (name.len() / 3).max(2) && distance < typed.len()).then_some(name)
}

/// The first few of `items`, separated by commas.
pub fn list(items: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 16;
    /// Naming so few more takes hardly more room than counting them.
    const SPARE: usize = 8;
    let count = if items.len() <= SHOWN + SPARE { items.len() } else { SHOWN };
    let shown: Vec<&str> = items.iter().take(count).map(AsRef::as_ref).collect();
    match items.len() - count {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// As in "from 1.20 s to 1.80 s and from 4.00 s to 4.10 s". Of many, the first few are given.
pub fn stretches(seconds: &[std::ops::Range<f64>]) -> String {
    const MOST: usize = 4;
    let mut all: Vec<String> =
        seconds.iter().take(MOST).map(|own| format!("from {:.2} s to {:.2} s", own.start, own.end)).collect();
    all.extend((seconds.len() > MOST).then(|| count(seconds.len() - MOST, "more time")));
    let last = all.pop().unwrap_or_default();
    if all.is_empty() { last } else { format!("{} and {last}", all.join(", ")) }
}

/// Whether a file's name ends in one of these, in any case.
pub fn has_extension(file: &std::path::Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// `value` with at most three decimals.
pub fn rounded(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 1000.0).round() / 1000.0 + 0.0
}

/// Seconds to a tenth of a millisecond, as keys are written.
pub fn written_time(time: f64) -> f64 {
    (time * 1e4).round() / 1e4 + 0.0
}

/// A file's name as a shell takes it.
pub fn shell_word(file: &std::path::Path) -> String {
    const PLAIN: &str = if cfg!(windows) { r"._-/+:\" } else { "._-/+,:@" };
    let name = file.to_string_lossy();
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into_owned() };
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || PLAIN.contains(letter));
    match is_plain {
        true => name,
        false if cfg!(windows) => format!("\"{name}\""),
        false => format!("'{}'", name.replace('\'', r"'\''")),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A name such as `corner_pin` as people write it.
pub fn label(name: &str) -> String {
    let mut label = name.replace('_', " ");
    label.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    label
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_list_counts_only_many_more() {
        assert!(!super::list(&["a"; 17]).contains("more") && super::list(&["a"; 30]).ends_with("a and 14 more"));
    }
}
