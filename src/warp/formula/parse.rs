//! A formula's text to postfix instructions, by precedence climbing.

use super::Instruction;
use super::operation::{self, BINARY_FUNCTIONS, Binary, UNARY_FUNCTIONS};
use crate::{Error, Result, limits};
use std::f32::consts;

const VALUES: &[(&str, Instruction)] = &[
    ("x", Instruction::X),
    ("y", Instruction::Y),
    ("w", Instruction::Width),
    ("h", Instruction::Height),
    ("t", Instruction::Time),
    ("pi", Instruction::Constant(consts::PI)),
    ("tau", Instruction::Constant(consts::TAU)),
    ("e", Instruction::Constant(consts::E)),
];

/// Each operator with how tightly it binds on its left and on its right.
const OPERATORS: &[(&str, Binary, u8, u8)] = &[
    ("**", operation::POWER, 6, 5),
    ("^", operation::POWER, 6, 5),
    ("*", operation::MULTIPLY, 3, 4),
    ("/", operation::DIVIDE, 3, 4),
    ("%", operation::MODULO, 3, 4),
    ("+", operation::ADD, 1, 2),
    ("-", operation::SUBTRACT, 1, 2),
];
const SIGN_BINDING: u8 = 5;

pub fn parse(text: &str) -> Result<Vec<Instruction>> {
    if text.len() > limits::FORMULA_LENGTH {
        let message = format!("the formula is past the limit of {} characters", limits::FORMULA_LENGTH);
        return Err(Error::new(message).help("split it over two effects"));
    }
    let mut parser = Parser { text, rest: text.trim_start(), depth: 0, program: Vec::new() };
    parser.expression(0)?;
    if parser.rest.is_empty() { Ok(parser.program) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    program: Vec<Instruction>,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Error {
        Error::new(format!("the formula needs {what} at character {}", self.text.len() - self.rest.len() + 1))
            .help("a formula is arithmetic on x, y, w, h and t, as in \"x + 8 * sin(y / 20 + t)\"")
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn accept(&mut self, symbol: &str) -> bool {
        self.rest.starts_with(symbol) && self.take(symbol.len()) == symbol
    }

    fn require(&mut self, symbol: &str) -> Result<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expression(&mut self, binding: u8) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(
                Error::new(format!("the formula nests past the limit of {}", limits::NESTING)).help("simplify it")
            );
        }
        self.operand()?;
        while let Some(&(symbol, operation, left, right)) =
            OPERATORS.iter().find(|(symbol, ..)| self.rest.starts_with(symbol))
            && left >= binding
        {
            self.take(symbol.len());
            self.expression(right)?;
            self.program.push(Instruction::Binary(operation));
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        if self.accept("(") {
            self.expression(0)?;
            self.require(")")
        } else if self.accept("+") {
            self.expression(SIGN_BINDING)
        } else if self.accept("-") {
            self.expression(SIGN_BINDING)?;
            self.program.push(Instruction::Unary(operation::NEGATE));
            Ok(())
        } else if self.rest.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            self.named()
        } else {
            self.number()
        }
    }

    fn number(&mut self) -> Result<()> {
        let is_part = |&(index, byte): &(usize, u8)| {
            let after_exponent = index > 0 && self.rest.as_bytes()[index - 1].eq_ignore_ascii_case(&b'e');
            byte.is_ascii_digit() || b".eE".contains(&byte) || (after_exponent && b"+-".contains(&byte))
        };
        let length = self.rest.bytes().enumerate().take_while(is_part).count();
        let value = self.rest[..length].parse().map_err(|_| self.expected("a number, a name or a bracket"))?;
        self.take(length);
        self.program.push(Instruction::Constant(value));
        Ok(())
    }

    fn argument(&mut self, opener: &str, then: Option<Instruction>) -> Result<()> {
        self.require(opener)?;
        self.expression(0)?;
        self.program.extend(then);
        Ok(())
    }

    fn named(&mut self) -> Result<()> {
        let name = self.take(self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count());
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        if let Some(&(_, value)) = VALUES.iter().find(|entry| is_it(entry.0)) {
            self.program.push(value);
            return Ok(());
        } else if let Some(&operation) = UNARY_FUNCTIONS.iter().find(|op| is_it(op.name)) {
            self.argument("(", Some(Instruction::Unary(operation)))?;
        } else if let Some(&operation) = BINARY_FUNCTIONS.iter().find(|op| is_it(op.name)) {
            self.argument("(", None)?;
            self.argument(",", Some(Instruction::Binary(operation)))?;
        } else if name == "clamp" {
            self.argument("(", None)?;
            self.argument(",", Some(Instruction::Binary(operation::MAX)))?;
            self.argument(",", Some(Instruction::Binary(operation::MIN)))?;
        } else {
            let functions = UNARY_FUNCTIONS.iter().map(|op| op.name).chain(BINARY_FUNCTIONS.iter().map(|op| op.name));
            let known = VALUES.iter().map(|entry| entry.0).chain(functions).chain(["clamp"]);
            return Err(Error::new(format!("unknown name `{name}` in the formula")).suggest(name, known));
        }
        self.require(")")
    }
}
