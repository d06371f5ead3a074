//! Arithmetic on x, y, w, h and t, evaluated a span of positions at a time. It has no variables, loops or calls out.

mod operation;
mod parse;

use crate::Result;
use crate::geometry::Size;
use operation::{Binary, POWER, SQUARE, Unary};

/// Positions evaluated at a time.
pub const SPAN: usize = 256;

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Constant(f32),
    X,
    Y,
    Width,
    Height,
    Time,
    Unary(Unary),
    Binary(Binary),
}

/// Instructions for a stack, in postfix order.
#[derive(Clone, Debug)]
pub struct Formula(Vec<Instruction>);

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        parse::parse(text).map(Self)
    }

    pub fn uses_time(&self) -> bool {
        self.0.iter().any(|instruction| matches!(instruction, Instruction::Time))
    }

    /// The formula with all that does not depend on the position worked out.
    pub fn at(&self, canvas: Size, time: f64) -> Self {
        use Instruction::Constant;
        let mut folded = Vec::new();
        for &instruction in &self.0 {
            let (operands, result) = match (instruction, &folded[..]) {
                (Instruction::Width, _) => (0, Constant(canvas.width as f32)),
                (Instruction::Height, _) => (0, Constant(canvas.height as f32)),
                (Instruction::Time, _) => (0, Constant(time as f32)),
                (Instruction::Unary(operation), &[.., Constant(value)]) => {
                    let mut value = [value];
                    (operation.apply)(&mut value);
                    (1, Constant(value[0]))
                }
                (Instruction::Binary(operation), &[.., Constant(left), Constant(right)]) => {
                    let mut left = [left];
                    (operation.apply)(&mut left, &[right]);
                    (2, Constant(left[0]))
                }
                (Instruction::Binary(op), [.., Constant(2.0)]) if op.name == POWER.name => {
                    (1, Instruction::Unary(SQUARE))
                }
                _ => (0, instruction),
            };
            folded.truncate(folded.len() - operands);
            folded.push(result);
        }
        Self(folded)
    }

    /// Evaluates a formula from `at` on up to `SPAN` positions, and pushes the results onto `stack`.
    pub fn push_values(&self, xs: &[f32], ys: &[f32], stack: &mut Vec<f32>) {
        let count = xs.len();
        for instruction in &self.0 {
            let top = stack.len();
            match *instruction {
                Instruction::Constant(value) => stack.resize(top + count, value),
                Instruction::X => stack.extend_from_slice(xs),
                Instruction::Y => stack.extend_from_slice(ys),
                Instruction::Width | Instruction::Height | Instruction::Time => stack.resize(top + count, f32::NAN),
                Instruction::Unary(operation) => (operation.apply)(&mut stack[top - count..]),
                Instruction::Binary(operation) => {
                    let (left, right) = stack[top - 2 * count..].split_at_mut(count);
                    (operation.apply)(left, right);
                    stack.truncate(top - count);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> f32 {
        let mut stack = Vec::new();
        Formula::parse(text).unwrap().at(Size::new(200, 100), 1.5).push_values(&[3.0], &[-4.0], &mut stack);
        stack[0]
    }

    #[test]
    fn arithmetic_follows_the_usual_rules() {
        let cases = [
            ("1 + 2 * x - y / 8", 7.5),
            ("-x^2", -9.0),
            ("2^x^2", 512.0),
            ("y**3", -64.0),
            ("2^-1", 0.5),
            ("10 - x - 2", 5.0),
            ("y % x", 2.0),
            ("w / h * t", 3.0),
            ("hypot(x, y) + sqrt(abs(y))", 7.0),
            ("clamp(y, -1, 1) + min(x, y) + max(x, 1e1)", 5.0),
            ("sin(pi / 6) + cos(tau) + tan(atan(x))", 4.5),
            ("atan2(y, -y) / asin(1) + acos(0) / pi", 0.0),
            ("ln(exp(x)) + floor(-.5) + ceil(0.2) + round(2.6) + sign(y)", 5.0),
        ];
        for (text, expected) in cases {
            assert!((value(text) - expected).abs() < 2e-6 * expected.abs().max(1.0), "{text} = {}", value(text));
        }
    }

    #[test]
    fn anything_else_is_refused() {
        let (long, deep, signs) =
            ("x+".repeat(1000) + "x", "(".repeat(65) + "x" + &")".repeat(65), "-".repeat(99) + "x");
        for text in [
            "",
            "x y",
            "x +",
            "(x",
            "sin x",
            "sin(x, y)",
            "system(1)",
            "x; y",
            "x = 1",
            "'a'",
            "1..2",
            &long,
            &deep,
            &signs,
        ] {
            assert!(Formula::parse(text).is_err(), "{text}");
        }
    }
}
