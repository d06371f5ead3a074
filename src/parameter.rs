//! How a setting is declared, be it an effect's parameter or any other key of a project. Checking, the schema, the
//! reference, Python's keywords and the editor's controls all read that declaration.

use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    /// Degrees, clockwise on screen.
    Angle,
    /// An angle from upright, or the word for 0 or 90.
    Axis,
    /// Pixels, or a percentage of the canvas's shorter side.
    Length,
    /// Two lengths, x and y, or one for both.
    Lengths,
    /// Two numbers, or one for both.
    Factors,
    /// Two numbers, or the first with 0 for the second.
    FirstOrTwo,
    /// Canvas coordinates, in pixels or as percentages of the canvas.
    Position,
    /// A list of positions, of a fixed length if one is given.
    Positions(Option<usize>),
    /// A move across and down, in pixels or as percentages of the canvas's width and height.
    Shift,
    /// Left, top, right and bottom, or one for all: a source's pixels, or percentages of its width and height.
    Sides,
    Matrix,
    /// A whole number, which takes no keys.
    Count,
    Counts,
    Choice(&'static [&'static str]),
    Formula,
    /// The path of an ST map.
    StMap,
    /// The path of a colour look-up table.
    Lut,
    Switch,
    /// Seconds, frames or beats. An effect that has one changes with time by itself.
    Time,
    Rate,
    Size,
    Color,
    /// One, or the colours of a gradient.
    Colors,
    /// A colour, or `true` for the usual one and `false` for none.
    ColorOrSwitch,
    /// Taken as it is written, on a command line too.
    Text,
    Ease,
    Path,
    /// The name of a source.
    Source,
    /// Named positions, or the path of a landmark file.
    Points,
    Table(&'static Section),
    List(&'static Section),
    ByName(&'static Section),
    /// With a reader of its own, and under this name a definition in the schema.
    Other(&'static str),
}

/// One kind of table in a project.
#[derive(Debug, PartialEq)]
pub struct Section {
    /// As messages call it.
    pub name: &'static str,
    pub settings: &'static [Parameter],
}

impl Section {
    pub fn keys(&self) -> Vec<&'static str> {
        self.settings.iter().map(|setting| setting.name).collect()
    }

    /// Asking for one that is not declared is a bug, and panics.
    pub fn setting(&self, key: &str) -> &'static Parameter {
        self.settings.iter().find(|setting| setting.name == key).expect("only declared keys are read")
    }
}

impl Kind {
    /// Whether it is a file that an effect reads.
    pub fn is_file(self) -> bool {
        matches!(self, Self::StMap | Self::Lut)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Angle | Self::Axis => "angle",
            Self::Length => "length",
            Self::Lengths => "two lengths",
            Self::Factors | Self::FirstOrTwo => "one or two numbers",
            Self::Position => "position",
            Self::Positions(_) => "positions",
            Self::Shift => "shift",
            Self::Sides => "sides",
            Self::Matrix => "matrix",
            Self::Count => "whole number",
            Self::Counts => "two whole numbers",
            Self::Choice(_) => "choice",
            Self::Formula => "formula",
            Self::StMap | Self::Lut | Self::Path | Self::Points => "path",
            Self::Switch => "switch",
            Self::Time => "time",
            Self::Rate => "rate",
            Self::Size => "size",
            Self::Color => "color",
            Self::Colors => "colors",
            Self::ColorOrSwitch => "color or switch",
            Self::Text => "text",
            Self::Ease => "ease",
            Self::Source => "source",
            Self::Table(_) => "table",
            Self::List(_) => "list",
            Self::ByName(_) => "tables",
            Self::Other(name) => name,
        }
    }
}

/// What a parameter is when a project leaves it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preset {
    /// A value as a project file would write it, or a bare word.
    Value(&'static str),
    /// Worked out from the rest of the project, as this says.
    Derived(&'static str),
    Absent,
    Required,
}

impl Preset {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Value(text) | Self::Derived(text) => text,
            Self::Absent => "none",
            Self::Required => "required",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Preset,
    /// The least and greatest valid values.
    pub range: (f64, f64),
    /// The span that a slider should offer for a plain number.
    pub usual: (f64, f64),
    /// The value at which it makes its effect do nothing. A transition swells from there.
    pub rest: Option<f64>,
    /// Whether the plugins offer it. What means nothing in a host is left at its default.
    pub is_in_plugins: bool,
    pub help: &'static str,
    /// Outside an effect, whether it takes keys.
    pub is_keyed: bool,
    /// Whether Python's `morph` takes it, for every table of its section.
    pub is_keyword: bool,
    pub control: Control,
}

/// How the editor offers a setting. An effect's parameters need none of this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Control {
    /// Without one, it is drawn on the picture or the timeline, or not shown.
    pub label: &'static str,
    pub unit: &'static str,
    /// What the source must be or have for the setting to matter.
    pub needs: &'static str,
    /// It is folded away until asked for.
    pub is_rare: bool,
    pub is_graph: bool,
}

impl Parameter {
    pub const fn required(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let range = (-limits::MAGNITUDE, limits::MAGNITUDE);
        let is_keyed = matches!(kind, Kind::Number | Kind::Angle | Kind::Length | Kind::Shift | Kind::Sides);
        let control = Control { label: "", unit: "", needs: "", is_rare: false, is_graph: false };
        let (default, rest, is_in_plugins, is_keyword) = (Preset::Required, None, true, false);
        Self { name, kind, default, range, usual: range, rest, is_in_plugins, help, is_keyed, is_keyword, control }
    }

    pub const fn optional(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { default: Preset::Absent, ..Self::required(name, kind, help) }
    }

    pub const fn new(name: &'static str, kind: Kind, default: &'static str, help: &'static str) -> Self {
        Self { default: Preset::Value(default), ..Self::required(name, kind, help) }
    }

    pub const fn derived(name: &'static str, kind: Kind, how: &'static str, help: &'static str) -> Self {
        Self { default: Preset::Derived(how), ..Self::required(name, kind, help) }
    }

    /// The first of `choices` is the default.
    pub const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, Kind::Choice(choices), choices[0], help)
    }

    pub const fn at_least(self, least: f64) -> Self {
        self.within(least, self.range.1)
    }

    pub const fn within(self, least: f64, most: f64) -> Self {
        Self { range: (least, most), usual: (least, most), ..self }
    }

    pub const fn usually(self, least: f64, most: f64) -> Self {
        Self { usual: (least, most), ..self }
    }

    pub const fn resting_at(self, rest: f64) -> Self {
        Self { rest: Some(rest), ..self }
    }

    pub const fn not_in_plugins(self) -> Self {
        Self { is_in_plugins: false, ..self }
    }

    pub const fn without_keys(self) -> Self {
        Self { is_keyed: false, ..self }
    }

    pub const fn keyword(self) -> Self {
        Self { is_keyword: true, ..self }
    }

    pub const fn control(self, label: &'static str, unit: &'static str) -> Self {
        Self { control: Control { label, unit, ..self.control }, ..self }
    }

    pub const fn needs(self, needs: &'static str) -> Self {
        Self { control: Control { needs, ..self.control }, ..self }
    }

    pub const fn rare(self) -> Self {
        Self { control: Control { is_rare: true, ..self.control }, ..self }
    }

    pub const fn graph(self) -> Self {
        Self { control: Control { is_graph: true, ..self.control }, ..self }
    }

    /// Its help, with its default if that is no plain value.
    pub fn explained(&self) -> String {
        match self.default {
            Preset::Derived(how) => format!("{}; by default {how}", self.help),
            _ => self.help.to_owned(),
        }
    }

    /// Whether it does as a parameter of an effect or a mask, where pairs and lists of numbers do too.
    pub fn takes_keys(&self) -> bool {
        use Kind::*;
        self.is_keyed || matches!(self.kind, Axis | Lengths | Factors | FirstOrTwo | Position | Positions(_) | Matrix)
    }

    pub fn choices(&self) -> &'static [&'static str] {
        if let Kind::Choice(names) = self.kind { names } else { &[] }
    }
}

/// The names in a constant table of names and values.
macro_rules! names {
    ($table:expr) => {
        &const {
            let (mut names, mut index) = ([""; $table.len()], 0);
            while index < names.len() {
                names[index] = $table[index].0;
                index += 1;
            }
            names
        }
    };
}
pub(crate) use names;
