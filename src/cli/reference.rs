//! docs/effects.md and docs/settings.md, made from the declarations.

use crate::limits;
use crate::parameter::{Kind, Parameter, Preset, Section};
use crate::project::looping::LOOP;
use crate::project::settings::PROJECT;
use crate::warp::effects::{self, Declaration, MASK};

pub fn effects_page() -> String {
    let sections: String = effects::ALL.iter().copied().map(section).collect();
    let masks = table("key of a mask", MASK.settings);
    let (length, nesting) = (limits::FORMULA_LENGTH, limits::NESTING);
    format!(
        "# Effects

<!-- Written by `make docs` from the effects' declarations. -->

Most effects are warps. A warp is a backward map: it says where each position of the result reads from. A clip's warps, fit and
morph are joined into one map before the source is sampled. `color`, `lut` and `blur` are [filters](#filters). Every number can be [keyed](format.md#keys) unless its kind is count or time,
positions and lengths can [follow](following.md) a point or a face, and an effect can keep to a [mask](#masks). Values that
cannot be drawn on some frame are reported with the effect's name and the time.

Every warp also takes `edge`, which says what a position outside the canvas reads: `clamp`, `mirror`, `wrap`, or
`transparent`, which shows the source where there is any.

A chain of effects looks as if they were rendered one after another, so what one of them moves off the canvas is lost.
The exception is an effect such as `transform`, whose `edge` defaults to `transparent`. Unless you change that `edge`, a
later effect can bring the picture back: one `transform` that moves it right and another that moves it left restore all of it.
{sections}
## Masks

These are the keys of a `mask`, on an effect or a clip. [Effects that follow](following.md#masks) says how they work.

{masks}
## Filters

Filters go in any order with warps. `color` and `lut` work on sRGB values and leave alpha alone. On the film they change its
background too. `blur` takes what lies on the canvas and repeats its edge, so a warp after it samples the picture a second time.

`color` is one matrix. It multiplies by 2^(exposure / 2.2), and for `temperature` raises red and lowers blue by 0.6 stops each, keeping
grey's brightness. Then it scales the distance from BT.709 luma by `saturation`, and the distance from 0.5 by `contrast`.

`lut` reads .cube files as Adobe's programs and Resolve write them, and interpolates within tetrahedra. A table that expects log footage
needs such footage.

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
    let edge = effect.edge().map(|edge| format!(" `edge` defaults to `{}`.", edge.name())).unwrap_or_default();
    let mut text = format!("\n## `{name}`\n\n{help}.{edge}\n\n");
    // What it does to a video would not show in a still.
    text += &match effect.is_of_the_source() {
        true => {
            format!("Try `--effect '{name} {example}'`, and see [Steadying a shot](following.md#steadying-a-shot).\n\n")
        }
        false => format!("![{name}](pictures/effects/{name}.jpg)\n\n`--effect '{name} {example}'`\n\n"),
    };
    text + &table("parameter", effect.parameters)
}

/// A parameter's help, with its choices.
pub fn explain(parameter: &Parameter) -> String {
    match parameter.kind {
        Kind::Choice(names) => format!("{} ({})", parameter.help, names.join(", ")),
        _ => parameter.help.to_owned(),
    }
}

fn table(heading: &str, parameters: &[Parameter]) -> String {
    let row = |parameter: &Parameter| {
        let default = match parameter.default {
            Preset::Value(value) => format!("`{value}`"),
            other => other.describe().to_owned(),
        };
        let mut kind = parameter.kind.name().to_owned();
        if heading == "key" {
            let (least, most) = parameter.range;
            kind.extend((most < limits::SECONDS).then(|| format!(", {least} to {most}")));
            kind.extend(parameter.is_keyed.then_some(", keyable"));
        }
        format!("| `{}` | {kind} | {default} | {} |\n", parameter.name, explain(parameter))
    };
    format!(
        "| {heading} | kind | default | meaning |\n|---|---|---|---|\n{}",
        parameters.iter().map(row).collect::<String>()
    )
}

/// The tables of a section and of those within it. `path` is as in a TOML header.
fn settings(section: &Section, path: &str) -> String {
    let inner = |setting: &Parameter| {
        let (section, open, name, close) = match setting.kind {
            Kind::Table(section) => (section, "[", "", "]"),
            Kind::List(section) => (section, "[[", "", "]]"),
            Kind::ByName(section) => (section, "[", ".NAME", "]"),
            _ => return None,
        };
        let path = format!("{path}{}{name}", setting.name);
        if path == LOOP {
            return Some(format!("\n## `[{LOOP}]`\n\nIt has the keys of [`[clips.morph]`](#clipsmorph).\n"));
        }
        Some(format!("\n## `{open}{path}{close}`\n\n{}", settings(section, &(path.clone() + "."))))
    };
    table("key", section.settings) + &section.settings.iter().filter_map(inner).collect::<String>()
}

pub fn settings_page() -> String {
    "# Settings

<!-- Written by `make docs` from the settings' declarations. -->

These are all the keys of a project file. [Project files](format.md) says how values are written and how the keys work
together, and [Effects](effects.md) has each effect's parameters.

"
    .to_owned()
        + &settings(PROJECT, "")
}
