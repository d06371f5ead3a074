//! A plugin's controls, in the few kinds that every host passes on.

#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    pub name: String,
    pub help: String,
    pub kind: ControlKind,
    pub default: Setting,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ControlKind {
    /// Passed as 0 to 1, which stand for `least` to `most` of `unit`: some hosts refuse anything else.
    Number {
        least: f64,
        most: f64,
        unit: &'static str,
    },
    Switch,
    /// A switch that makes the numbers plain amounts of their units, for a host that shows them to people.
    PlainUnits,
    Choice(Vec<&'static str>),
    Text,
    File,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Number(f64),
    Text(String),
}

impl Setting {
    pub fn number(&self) -> f64 {
        match self {
            Self::Number(value) if value.is_finite() => *value,
            _ => 0.0,
        }
    }

    pub fn is_on(&self) -> bool {
        self.number() >= 0.5
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text.trim() } else { "" }
    }
}

impl Control {
    /// `default` is in the unit.
    pub(super) fn number(name: &str, help: &str, (least, most): (f64, f64), unit: &'static str, default: f64) -> Self {
        let (kind, default) =
            (ControlKind::Number { least, most, unit }, Setting::Number((default - least) / (most - least)));
        Self { name: name.to_owned(), help: format!("{help} (0 to 1 is {least}{unit} to {most}{unit})"), kind, default }
    }

    pub(super) fn fraction(name: &str, help: &str) -> Self {
        Self::number(name, help, (0.0, 100.0), "%", 0.0)
    }

    pub(super) fn switch(name: &str, help: &str, kind: ControlKind) -> Self {
        Self { name: name.to_owned(), help: help.to_owned(), kind, default: Setting::Number(0.0) }
    }

    pub(super) fn text(name: &str, help: &str, kind: ControlKind, default: &str) -> Self {
        Self { name: name.to_owned(), help: help.to_owned(), kind, default: Setting::Text(default.to_owned()) }
    }
}
