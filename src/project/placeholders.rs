//! Names in braces, such as `{date}`, that stand for something in a text.

/// Each that `value` knows is replaced. Any other braces stay, and what is put in is not looked at again.
pub fn filled(mut text: &str, mut value: impl FnMut(&str) -> Option<String>) -> String {
    let mut result = String::new();
    while let Some(close) = text.find('}') {
        let known = text[..close].rfind('{').and_then(|open| Some((open, value(&text[open + 1..close])?)));
        match known {
            Some((open, value)) => result.extend([&text[..open], &value]),
            None => result.push_str(&text[..=close]),
        }
        text = &text[close + 1..];
    }
    result + text
}

/// All that a text has.
pub fn names_in(text: &str) -> Vec<String> {
    let mut names = Vec::new();
    filled(text, |name| {
        names.push(name.to_owned());
        None
    });
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_known_names_are_replaced_and_only_once() {
        let value = |name: &str| (name == "a").then(|| "{a}é".to_owned());
        assert_eq!(super::filled("} {{a}} {b} {a} {a", value), "} {{a}é} {b} {a}é {a");
    }
}
