//! docs/effects.md, made from the declarations.

use super::effects::explain;
use crate::limits;
use crate::warp::effects::{self, Declaration, Preset};

pub fn page() -> String {
    let sections: String = effects::ALL.iter().copied().map(section).collect();
    let (length, nesting) = (limits::FORMULA_LENGTH, limits::NESTING);
    format!(
        "# Effects

<!-- Written by `make docs` from the effects' declarations. -->

An effect is a backward map: it says where each position of the result reads from. All of a clip's effects join its
fit and morph in one resampling. Every number but a whole one can be [keyed](format.md#keys), and values that make no
map on some frame are reported with the effect's name and the time.

Every effect also takes `edge`, which says what a position outside the canvas reads: `clamp`, `mirror`, `wrap`, or
`transparent`, which shows the source where there is any.

A chain looks like its effects rendered one after another, with one gain: where `edge` is `transparent` and is so by
default, as in `transform`, what an effect moves off the canvas is kept for a later one to bring back.
{sections}
## Formulas

A formula has numbers, `+ - * / % ^`, brackets, the position `x` and `y`, the canvas's `w` and `h`, the owner's time
`t` in seconds, `pi`, `tau` and `e`. Its functions are `sin cos tan asin acos atan atan2` (in radians) and `abs sign
sqrt exp ln log pow floor ceil round mod min max clamp hypot`. It may be {length} characters long and nest {nesting} deep.
Where its value is not a number, nothing is shown.

## Fields of view

A field of view spans the canvas's width. Pixels are square unless a second number gives the span of the height.

| projection | left at 0 |
|---|---|
| `rectilinear` | 90° |
| `fisheye` (equidistant), `orthographic`, `stereographic` | 180° across the shorter side |
| `equirectangular` | 360° by 180°, whatever the canvas's shape |
| `mercator` | 360° |
| `lambert` | 120° of the parallel half way between the standard ones, which runs through the centre |
"
    )
}

fn section(effect: &Declaration) -> String {
    let Declaration { name, help, example, .. } = effect;
    let mut text = format!("\n## `{name}`\n\n{help}. `edge` defaults to `{}`.\n\n", effect.edge.name());
    text += &format!("![{name}](pictures/effects/{name}.jpg)\n\n`--effect '{name} {example}'`\n\n");
    text += "| parameter | kind | default | meaning |\n|---|---|---|---|\n";
    for parameter in effect.parameters {
        let default = match parameter.default {
            Preset::Value(value) => format!("`{value}`"),
            other => other.describe().to_owned(),
        };
        text += &format!("| `{}` | {} | {default} | {} |\n", parameter.name, parameter.kind.name(), explain(parameter));
    }
    text
}
