//! Messages as the page shows them: whole, and in terms of its controls.

use crate::Error;

/// What advice for the command line or the project's text means on the page.
const ON_THE_PAGE: &[(&str, &str)] = &[
    ("look at it with `render --show points,mesh`, and", "turn on the viewer's mesh to see it, and"),
    (
        "give them a few points and `auto = true`, or `auto = false` for",
        "give them a few points, or turn off the morph's automatic matching for",
    ),
    ("give them points and `auto = true`", "give them points"),
    ("use `motion = \"rigid\"`", "set the morph's motion to rigid"),
    ("`method = \"triangles\"`", "the method of triangles"),
    ("with --faces or the source's `face`", "with the source's Face setting"),
    (", in a file beside it or with --points", ", or remove them"),
    ("a smaller --size or fewer --threads", "or a smaller size"),
    ("--size or --codec", "size or format"),
    ("name a picture or a video", "choose a picture or a video"),
    ("`fps`", "frame rate"),
    ("`color`", "the colour"),
    ("--size", "size"),
    ("--crf", "the quality"),
    ("--duration", "a length of"),
    (" or a clip's `duration`", ""),
    (", or use --face", ""),
    ("set `size = [WIDTH, HEIGHT]` in [output]", "give the film a size"),
    ("run `warpline models`", "fetch the models by running `warpline models` in a terminal"),
];

fn as_sentence(text: &str) -> String {
    let text = ON_THE_PAGE.iter().fold(text.to_owned(), |text, (there, here)| text.replace(there, here));
    let first_word = text.split(' ').next().unwrap_or_default();
    // A file's name keeps its case.
    let is_word = first_word.trim_end_matches([',', ':']).chars().all(|letter| letter.is_ascii_lowercase());
    let text = if is_word && !first_word.is_empty() { text[..1].to_uppercase() + &text[1..] } else { text };
    let text = text
        .split('`')
        .enumerate()
        .map(|(index, part)| if index % 2 == 1 { format!("“{part}”") } else { part.to_owned() });
    let text: String = text.collect();
    if text.ends_with(['.', '?']) { text } else { text + "." }
}

/// The cause and the advice, without the line of text that they are about.
pub fn plain(error: &Error) -> String {
    let details = error.to_json();
    let message = as_sentence(details["message"].as_str().unwrap_or_default());
    let help =
        details["help"].as_str().map(as_sentence).filter(|help| !help.contains(" --") && !help.contains("ffmpeg -"));
    help.map_or(message.clone(), |help| format!("{message} {help}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flag_reaches_the_page() {
        let known = Error::new("`a` is too large").help("use a smaller --size, or .apng");
        assert_eq!(plain(&known), "“a” is too large. Use a smaller size, or .apng.");
        assert_eq!(
            plain(&Error::new("film.png holds one frame").help("pick one with --at")),
            "film.png holds one frame."
        );
    }
}
