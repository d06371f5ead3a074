//! Where a block ends, and where its parts lie.

use std::ops::Range;
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

#[derive(Default)]
pub struct Outline {
    pub length: usize,
    /// Two for `[sources.cat]`, and none for the root block.
    pub header_keys: usize,
    /// The lines from after the header to the last `key = value`. Comments below that go with the next header.
    pub body: Range<usize>,
}

/// Of text that starts at a line between two statements.
pub fn starts_with_header(text: &str) -> bool {
    text.trim_start_matches([' ', '\t']).starts_with('[')
}

impl Outline {
    pub fn of_root(text: &str) -> Self {
        Self::of(text, false)
    }

    /// Of the block that `text` starts with.
    pub fn of_headed(text: &str) -> Self {
        Self::of(text, true)
    }

    fn of(text: &str, mut is_in_header: bool) -> Self {
        let mut outline = Self { length: text.len(), header_keys: is_in_header.into(), body: 0..0 };
        let (mut open_brackets, mut line_start, mut is_in_statement) = (0usize, 0, is_in_header);
        for token in Source::new(text).lex() {
            match token.kind() {
                TokenKind::Whitespace | TokenKind::Comment => {}
                TokenKind::Newline | TokenKind::Eof if open_brackets == 0 => {
                    line_start = token.span().end();
                    if std::mem::take(&mut is_in_header) {
                        outline.body.start = line_start;
                    }
                    if std::mem::take(&mut is_in_statement) {
                        outline.body.end = line_start;
                    }
                }
                TokenKind::LeftSquareBracket if !is_in_statement => return Self { length: line_start, ..outline },
                TokenKind::Dot if is_in_header => outline.header_keys += 1,
                TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => open_brackets += 1,
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    open_brackets = open_brackets.saturating_sub(1);
                }
                _ => is_in_statement = true,
            }
        }
        outline
    }
}
