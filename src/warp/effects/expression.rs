//! Reads the position that two formulas give.

use super::*;
use crate::warp::Map;
use crate::warp::formula::{Formula, SPAN};
use std::sync::Arc;

pub const EXPRESSION: Declaration = Declaration {
    name: "expression",
    help: "Reads from wherever two formulas in x, y, w, h and t say",
    parameters: &[
        Parameter::new("x", Kind::Formula, r#""x""#, "The column to read"),
        Parameter::new("y", Kind::Formula, r#""y""#, "The row to read"),
    ],
    example: "x=w/2-abs(x-w/2) y=y+h/20*sin(x/w*4*pi+t)",
    build: Build::Warp(build, Edge::Clamp),
};

struct Formulas([Formula; 2]);

impl Map for Formulas {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        let mut stack = Vec::with_capacity(8 * SPAN);
        for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            stack.clear();
            self.0.iter().for_each(|formula| formula.push_values(xs, ys, &mut stack));
            xs.copy_from_slice(&stack[..xs.len()]);
            ys.copy_from_slice(&stack[xs.len()..]);
        }
    }
}

fn build(values: &Values) -> Result<Step> {
    Ok(Step::Map(Arc::new(Formulas(["x", "y"].map(|name| values.formula(name).at(values.canvas, values.time))))))
}
