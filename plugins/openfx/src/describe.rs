//! The describe actions, which declare a plugin's properties, clips and parameters.

use crate::ffi::{self, Failure, Status};
use crate::handles::Effect;
use crate::images::{COMPONENTS, DEPTHS};
use crate::properties::Properties;
use warpline::internal::host::{KeyedPlugin, Parameter, ParameterKind, Point, Unit, label};

pub const OUTPUT: &str = "Output";
pub const PROGRESS: &str = "progress";
/// The host's own parameter, which stands for the progress in a transition.
pub const TRANSITION: &str = "Transition";
const TRANSITION_CONTEXT: &str = "OfxImageEffectContextTransition";
/// In pixels. Without ranges Resolve holds a number within ±1.
const POSITION_RANGE: (f64, f64) = (-1e7, 1e7);
const POSITION_DISPLAY_RANGE: (f64, f64) = (-1e4, 1e4);

pub fn inputs(plugin: &KeyedPlugin) -> &'static [&'static str] {
    if plugin.is_morph() { &["SourceFrom", "SourceTo"] } else { &["Source"] }
}

pub fn is_transition(properties: Properties) -> bool {
    properties.is(c"OfxImageEffectPropContext", TRANSITION_CONTEXT)
}

fn needs_temporal_access(plugin: &KeyedPlugin, effect: Effect) -> bool {
    plugin.is_morph() && effect.suites.quirks.has_temporal_clip_access
}

fn set_labels(properties: Properties, label: &str) -> Properties {
    [c"OfxPropLabel", c"OfxPropShortLabel", c"OfxPropLongLabel"]
        .iter()
        .fold(properties, |all, name| all.set_text(name, label))
}

/// A warp may read any part of its input, so tiles would only repeat work, and it does its own threading.
pub fn describe(plugin: &KeyedPlugin, effect: Effect) -> Result<Status, Failure> {
    let context = if plugin.is_morph() { TRANSITION_CONTEXT } else { "OfxImageEffectContextFilter" };
    set_labels(effect.properties()?, &format!("Warpline {}", label(plugin.name)))
        .set_text(c"OfxImageEffectPluginPropGrouping", "Warpline")
        .set_text(c"OfxPropPluginDescription", plugin.help)
        .set_texts(c"OfxImageEffectPropSupportedContexts", &[context, "OfxImageEffectContextGeneral"])
        .set_texts(c"OfxImageEffectPropSupportedPixelDepths", &DEPTHS.map(|(name, _)| name))
        .set_text(c"OfxImageEffectPluginRenderThreadSafety", "OfxImageEffectRenderFullySafe")
        .set_integer(c"OfxImageEffectPluginPropHostFrameThreading", false)
        .set_integer(c"OfxImageEffectPropSupportsTiles", false)
        .set_integer(c"OfxImageEffectPropSupportsMultiResolution", true)
        .set_integer(c"OfxImageEffectPropTemporalClipAccess", needs_temporal_access(plugin, effect));
    Ok(ffi::OK)
}

pub fn describe_in_context(plugin: &KeyedPlugin, effect: Effect, in_args: Properties) -> Result<Status, Failure> {
    for &name in inputs(plugin).iter().chain(&[OUTPUT]) {
        effect
            .define_clip(name)?
            .set_texts(c"OfxImageEffectPropSupportedComponents", &COMPONENTS.map(|(name, _)| name))
            .set_integer(c"OfxImageEffectPropSupportsTiles", false)
            .set_integer(
                c"OfxImageEffectPropTemporalClipAccess",
                name != OUTPUT && needs_temporal_access(plugin, effect),
            );
    }
    let is_transition = is_transition(in_args);
    if is_transition {
        effect.define_parameter("OfxParamTypeDouble", TRANSITION)?;
    }
    let own: Vec<&Parameter> =
        plugin.parameters.iter().filter(|each| !is_transition || each.name != PROGRESS).collect();
    own.iter().try_for_each(|parameter| define(parameter, effect, plugin.is_morph()))?;
    if effect.suites.quirks.has_pages
        && let Ok(page) = effect.define_parameter("OfxParamTypePage", "Controls")
    {
        page.set_texts(c"OfxParamPropPageChild", &own.iter().map(|parameter| &*parameter.name).collect::<Vec<_>>());
    }
    Ok(ffi::OK)
}

/// OpenFX's normalised coordinates: fractions of the project's size, from the bottom left.
pub fn normalised(fraction: Point) -> [f64; 2] {
    [fraction.x, 1.0 - fraction.y]
}

fn set_ranges(properties: Properties, count: usize, range: (f64, f64), usual: (f64, f64)) -> Properties {
    properties
        .set_numbers(c"OfxParamPropMin", &[range.0; 2][..count])
        .set_numbers(c"OfxParamPropMax", &[range.1; 2][..count])
        .set_numbers(c"OfxParamPropDisplayMin", &[usual.0; 2][..count])
        .set_numbers(c"OfxParamPropDisplayMax", &[usual.1; 2][..count])
}

/// The power of ten that is about a thousandth of a slider.
fn increment((least, most): (f64, f64)) -> f64 {
    10f64.powf(((most - least) / 1000.0).log10().round())
}

/// A morph reads values at other times, so a new keyframe must invalidate every cached frame.
fn define(parameter: &Parameter, effect: Effect, invalidates_all: bool) -> Result<(), Failure> {
    const DEFAULT: &std::ffi::CStr = c"OfxParamPropDefault";
    let new = |kind: &str| effect.define_parameter(&format!("OfxParamType{kind}"), &parameter.name);
    let properties = match &parameter.kind {
        ParameterKind::Numbers { default, unit, range, usual } => {
            let kind = match unit {
                Unit::Plain => "OfxParamDoubleTypePlain",
                Unit::Degrees => "OfxParamDoubleTypeAngle",
                Unit::Factor => "OfxParamDoubleTypeScale",
            };
            set_ranges(new(if default.len() == 1 { "Double" } else { "Double2D" })?, default.len(), *range, *usual)
                .set_text(c"OfxParamPropDoubleType", kind)
                .set_numbers(c"OfxParamPropIncrement", &[increment(*usual)])
                .set_integer(c"OfxParamPropDigits", 3)
                .set_numbers(DEFAULT, default)
        }
        ParameterKind::Position(default) => set_ranges(new("Double2D")?, 2, POSITION_RANGE, POSITION_DISPLAY_RANGE)
            .set_text(c"OfxParamPropDoubleType", "OfxParamDoubleTypeXYAbsolute")
            .set_text(c"OfxParamPropDefaultCoordinateSystem", "OfxParamCoordinatesNormalised")
            // This one name keeps the `k` of its macro.
            .set_integer(c"kOfxParamPropUseHostOverlayHandle", true)
            .set_numbers(DEFAULT, &normalised(*default)),
        ParameterKind::Count { default, range: (least, most) } => new("Integer")?
            .set_integer(c"OfxParamPropMin", *least)
            .set_integer(c"OfxParamPropMax", *most)
            .set_integer(c"OfxParamPropDisplayMin", *least)
            .set_integer(c"OfxParamPropDisplayMax", *most)
            .set_integer(c"OfxParamPropAnimates", false)
            .set_integer(DEFAULT, *default),
        ParameterKind::Switch(default) => new("Boolean")?.set_integer(DEFAULT, *default),
        ParameterKind::Choice { names, default } => {
            new("Choice")?.set_texts(c"OfxParamPropChoiceOption", names).set_integer(DEFAULT, *default as i32)
        }
        ParameterKind::Text(default) => new("String")?.set_text(DEFAULT, default),
        ParameterKind::File => new("String")?
            .set_text(c"OfxParamPropStringMode", "OfxParamStringIsFilePath")
            .set_integer(c"OfxParamPropStringFilePathExists", true),
        ParameterKind::Button => new("PushButton")?,
    };
    set_labels(properties, &label(&parameter.name))
        .set_text(c"OfxParamPropScriptName", &parameter.name)
        .set_text(c"OfxParamPropHint", &parameter.help);
    if invalidates_all {
        properties.set_text(c"OfxParamPropCacheInvalidation", "OfxParamInvalidateAll");
    }
    Ok(())
}
