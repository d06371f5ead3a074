//! Kdenlive's XML for a plugin.

use crate::host::{Control, ControlKind, Plugin};
use crate::text::label;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

pub fn describe(plugin: &Plugin) -> String {
    let Plugin { name, title, .. } = plugin;
    let element = if plugin.is_transition() { "transition" } else { "effect" };
    let is_plain = plugin.controls.iter().any(|control| control.kind == ControlKind::PlainUnits);
    let parameters: String =
        plugin.controls.iter().enumerate().map(|(index, control)| parameter(index, control, is_plain)).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE kpartgui>\n<{element} tag=\"frei0r.{name}\" id=\"frei0r.{name}\">\n  \
         <name>{title}</name>\n  <description>{}</description>\n  <author>Warpline</author>\n{parameters}</{element}>\n",
        escaped(plugin.help)
    )
}

/// Kdenlive can scale a number but not shift it, so wherever it can, the plugin is switched to plain units.
fn parameter(index: usize, control: &Control, is_plain: bool) -> String {
    let text = escaped(control.default.text());
    let attributes = match &control.kind {
        ControlKind::Number { least, most, unit } => {
            let (factor, amount) =
                (if is_plain { 1.0 } else { *most }, least + control.default.number() * (most - least));
            let default = (amount / factor * 1e3).round() / 1e3;
            // A default can be only one number, but a first value can be keys.
            let keys = if control.name == "progress" { r#" value="0=0;-1=1""# } else { "" };
            let decimals = if unit.is_empty() { 3 } else { 1 };
            format!(
                r#"type="animated" default="{default}"{keys} min="{least}" max="{most}" factor="{factor}" decimals="{decimals}" suffix="{unit}""#
            )
        }
        ControlKind::Switch => r#"type="bool" default="0""#.to_owned(),
        ControlKind::PlainUnits => r#"type="fixed" default="1" value="1""#.to_owned(),
        ControlKind::Choice(names) => format!(r#"type="list" default="{text}" paramlist="{}""#, names.join(";")),
        ControlKind::Text => format!(r#"type="keywords" default="{text}""#),
        ControlKind::File => r#"type="url""#.to_owned(),
    };
    let label = label(&control.name);
    let help = escaped(control.help.split(" (0 to 1").next().unwrap_or_default());
    format!(
        "  <parameter name=\"{index}\" {attributes}>\n    <name>{label}</name>\n    <comment>{help}</comment>\n  </parameter>\n"
    )
}
