//! Every key of a project file, declared once. A new key is added here, and read where it is used.

use super::landmarks::{Origin, Reading, Units, Vertical};
use crate::limits;
use crate::media::drawn::{Align, Gradient};
use crate::media::tags::{FieldOrder, Matrix, Range};
use crate::parameter::Kind::{self, *};
use crate::parameter::{Parameter, Section, names};
use crate::raster::GamutChoice;
use crate::raster::Sampler;
use crate::raster::composite::Mode;
use crate::scene::{Between, Dissolve};
use crate::timeline::{Anchor, Fill, Fit, Layering, OutlineRule, Pitch, Tracks};
use crate::warp::{Method, Motion};

#[rustfmt::skip]
pub const PROJECT: &Section = &Section { name: "a project", settings: &[
    Parameter::required("version", Other("version"), "The version of the format"),
    Parameter::optional("output", Table(OUTPUT), "The canvas, the rate and the quality"),
    Parameter::optional("sources", ByName(SOURCE), "The files, texts and colours that clips show, by name"),
    Parameter::optional("clips", List(CLIP), "What is shown when"),
    Parameter::optional("loop", Table(MORPH), "Ends the film by morphing its last picture back into its first"),
    Parameter::optional("effects", Other("effects"), "Effects on the whole film").keyword(),
    Parameter::optional("captions", Table(CAPTIONS), "How the clips' captions look").keyword(),
    Parameter::optional("found", Path, "Written by the editor and by `--beside`: the file that holds found points"),
    Parameter::optional("$schema", Other("text"), "Where a text editor finds the schema"),
] };

#[rustfmt::skip]
pub const OUTPUT: &Section = &Section { name: "[output]", settings: &[
    Parameter::derived("size", Size, "that of the first clip's source", "The size of the canvas").control("Size", "px"),
    Parameter::derived("fps", Rate, "that of the first video, or 30", "Frames a second").control("Frame rate", "fps"),
    Parameter::new("background", Color, r##""#000000""##, "What shows where there is no picture")
        .control("Background", ""),
    fade("fade_in", "Fade in", "How long picture and sound take to come up from the background"),
    fade("fade_out", "Fade out", "How long they take to go at the end"),
    Parameter::optional("bpm", Number, "The music's beats a minute, so that times can be written as \"4b\"")
        .without_keys().within(1.0, 1000.0).usually(40.0, 200.0).control("Tempo", "bpm"),
    Parameter::new("first_beat", Time, "0", "When beat 0 falls in the film")
        .within(0.0, limits::SECONDS).control("First beat", "s").needs("tempo"),
    Parameter::new("shutter", Angle, "0", "Blurs motion over this much of a frame, where 360 degrees is all of it")
        .without_keys().within(0.0, 720.0).usually(0.0, 360.0).control("Motion blur", "°"),
    Parameter::derived("eye_distance", Length, "the widest view that nearly all photos fill", "How far apart `fit = \"face\"` puts the pupils")
        .without_keys().within(1.0, 100_000.0).usually(20.0, 500.0).control("Eyes apart", "px").needs("faces"),
    Parameter::derived("eye_height", Number, "what suits the photos, from 0.34 to 0.5", "How far down the canvas it puts them, as a fraction")
        .without_keys().within(0.0, 1.0).control("Eyes' height", "%").needs("faces"),
    Parameter::optional("luminance", Number, "The mean level that every frame is given, wherever it shows a picture")
        .without_keys().within(0.0, 255.0).control("Luminance", "").needs("stimuli"),
    Parameter::optional("contrast", Number, "The standard deviation of its levels there")
        .without_keys().within(0.0, 127.5).control("Contrast", "").needs("stimuli"),
    Parameter::choice("color_space", names!(GamutChoice::NAMES), "The range and colours of a video that is written. With source, it has those of its own videos")
        .control("Colour space", ""),
    Parameter::choice("sampler", names!(Sampler::NAMES), "How values between pixels are found")
        .control("Sampling", "").rare(),
    Parameter::new("gaussian_sigma", Number, "0.6", "The width of the gaussian sampler")
        .without_keys().within(0.1, 100.0).usually(0.1, 2.0).control("Gaussian width", "px").rare(),
    Parameter::new("tanimoto_s", Number, "10", "The steepness of the tanimoto sampler")
        .without_keys().within(0.0, 1e6).usually(0.0, 50.0).control("Tanimoto slope", "").rare(),
    Parameter::derived("antialias", Switch, "on, unless the sampler is nearest", "Smooths outlines, and filters wherever the picture shrinks")
        .control("Antialiasing", "").rare(),
    Parameter::new("linear_light", Switch, "false", "Resamples and dissolves in linear light")
        .control("Linear light", "").rare(),
    Parameter::new("expand", Switch, "false", "Sizes the frame to just hold every clip after its effects")
        .control("Grow to fit effects", "").rare(),
] };

#[rustfmt::skip]
pub const SOURCE: &Section = &Section { name: "a source", settings: &[
    Parameter::optional("path", Path, "A still, an SVG, a video, a numbered sequence or a sound file")
        .control("File", "").needs("file"),
    Parameter::optional("text", Text, "Words to show, in place of a file").control("Text", "").needs("text"),
    FONT,
    text_size(r#""12%""#),
    Parameter::derived("color", Colors, "white for a text", "The text's colour, or without a text the whole canvas's. A list is a gradient")
        .control("Colour", "").needs("generated"),
    GRADIENT.needs("generated"),
    OUTLINE,
    OUTLINE_WIDTH,
    SHADOW,
    text_box("false"),
    ALIGN,
    WRAP,
    text_position("the middle of the canvas, or the side that it is aligned on"),
    Parameter::derived("fps", Rate, "the film's", "The rate of a numbered sequence")
        .control("Frame rate", "fps").needs("sequence"),
    Parameter::derived("face", Count, "the largest", "Which face to use, from 1 at the left")
        .at_least(1.0).control("Face", "").needs("fitted"),
    Parameter::new("cutout", Switch, "false", "Finds the subject, and makes the rest transparent")
        .keyword().control("Cut out subject", "").needs("fitted"),
    Parameter::optional("strokes", List(STROKE), "Lines over parts that belong to its subject, or do not"),
    Parameter::new("mirror", Switch, "false", "Flips it left to right, so that its subject faces the other way")
        .control("Mirror", "").needs("fitted"),
    Parameter::new("symmetric", Switch, "false", "Makes the face of a still alike on both sides, by morphing it half way to its mirror image")
        .keyword().control("Symmetric", "").needs("still"),
    Parameter::optional("points", Points, "Named points or tracks, or a landmark file")
        .control("Landmark file", "").needs("picture").rare(),
    landmark_file("points_units", names!(Units::NAMES), "Landmark units", "What the landmark file counts in"),
    landmark_file("points_origin", names!(Origin::NAMES), "Landmark origin", "Where the landmark file has its 0"),
    landmark_file("points_y", names!(Vertical::NAMES), "Landmark y axis", "Which way the landmark file's y grows"),
    landmark_file("points_side", names!(Reading::SIDES), "Landmark side", "Which half of a file that holds both sides"),
    Parameter::optional("curves", Other("curves"), "Named lists of points: contours that a morph keeps together"),
    Parameter::optional("surfaces", ByName(SURFACE), "Flat things in it, by name, which are tracked for pictures to be pinned to"),
    Parameter::optional("matte", Path, "A grey still, video or sequence that becomes the alpha")
        .control("Matte", "").needs("fitted").rare(),
    Parameter::optional("key", Table(COLOR_KEY), "A colour to make transparent").keyword(),
    video_tag("matrix", names!(Matrix::NAMES), "Colour matrix", "A video's colour matrix, in place of its tag"),
    video_tag("range", names!(Range::NAMES), "Levels", "A video's range of levels, in place of its tag"),
    video_tag("field_order", names!(FieldOrder::NAMES), "Fields", "Which field comes first, in place of a video's flags"),
    Parameter::optional("matched", Other("text"), "Written by `match`, to know its own points again"),
    Parameter::optional("matched_in", Other("text"), "Written by `match`, to know the picture again"),
    Parameter::optional("tracked_in", Other("text"), "Written by tracking, to know the video again"),
    Parameter::optional("lost", Other("lost"), "Written by tracking: the seconds in which it lost each point"),
] };

#[rustfmt::skip]
pub const SURFACE: &Section = &Section { name: "a surface", settings: &[
    Parameter::required("corners", Positions(Some(4)), "Its top left, top right, bottom right and bottom left, in the source's pixels"),
    Parameter::new("at", Time, "0", "The time in the source of the frame that they are marked on").within(0.0, limits::SECONDS),
] };

#[rustfmt::skip]
pub const STROKE: &Section = &Section { name: "a stroke", settings: &[
    Parameter::optional("keep", Positions(None), "A line over a part of the subject, in the source's pixels"),
    Parameter::optional("remove", Positions(None), "A line over something that is no part of it"),
    Parameter::new("at", Time, "0", "The time in the source of the frame that it is painted on").within(0.0, limits::SECONDS),
] };

#[rustfmt::skip]
pub const FOLLOWED_POINT: &Section = &Section { name: "a position that follows", settings: &[
    Parameter::required("point", Other("text"), "A point's name, with its source's before it if that is another: \"talk.nose\""),
    Parameter::new("offset", Lengths, "[0, 0]", "How far to the right of it and below it"),
] };

#[rustfmt::skip]
pub const CAPTIONS: &Section = &Section { name: "[captions]", settings: &[
    FONT,
    text_size(r#""5%""#),
    Parameter::new("color", Colors, r##""#ffffff""##, "The letters' colour. A list is a gradient").control("Colour", ""),
    GRADIENT,
    OUTLINE,
    OUTLINE_WIDTH,
    SHADOW,
    text_box("true"),
    ALIGN,
    WRAP,
    text_position("at the bottom"),
] };

/// A key of a text's style, which a source and the captions share.
const fn of_text(parameter: Parameter, label: &'static str, unit: &'static str) -> Parameter {
    parameter.without_keys().control(label, unit).needs("text")
}

#[rustfmt::skip]
const FONT: Parameter = of_text(Parameter::derived("font", Text, "Noto Sans, which is built in", "A family and its style, as in \"Georgia bold italic\" or just \"bold\"; or a font's file"), "Font", "");
const GRADIENT: Parameter =
    Parameter::choice("gradient", names!(Gradient::NAMES), "Which way a list of colours runs").control("Gradient", "");
const OUTLINE: Parameter =
    of_text(Parameter::new("outline", ColorOrSwitch, "false", "A line around the letters"), "Outline", "");
#[rustfmt::skip]
const OUTLINE_WIDTH: Parameter = of_text(Parameter::derived("outline_width", Length, "6% of the text's size", "How wide that is").within(0.0, 10_000.0).usually(0.0, 30.0), "Outline width", "px").rare();
const SHADOW: Parameter =
    of_text(Parameter::new("shadow", ColorOrSwitch, "false", "A soft shadow under the letters"), "Shadow", "");
const ALIGN: Parameter =
    of_text(Parameter::choice("align", names!(Align::NAMES), "How its lines line up"), "Align", "");
#[rustfmt::skip]
const WRAP: Parameter = of_text(Parameter::derived("wrap", Length, "as far as the margins", "The width at which lines break, in pixels or as a percentage of the canvas's width. At 0 they do not").at_least(0.0).usually(0.0, 2000.0), "Wrap at", "px").rare();

const fn text_size(default: &'static str) -> Parameter {
    let size =
        Parameter::new("size", Length, default, "The font's size. Text that would not fit the canvas is made smaller");
    of_text(size.within(0.01, 100_000.0).usually(8.0, 400.0), "Size", "px")
}

const fn text_box(default: &'static str) -> Parameter {
    of_text(Parameter::new("box", ColorOrSwitch, default, "A box behind the text"), "Box", "")
}

const fn text_position(default: &'static str) -> Parameter {
    let help = "Where its middle lies, or with `align` the middle of its left or right side";
    of_text(Parameter::derived("position", Position, default, help), "Position", "px")
}

const fn fade(name: &'static str, label: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Time, "0", help).within(0.0, limits::SECONDS).control(label, "s")
}

type Names = &'static [&'static str];

const fn landmark_file(name: &'static str, choices: Names, label: &'static str, help: &'static str) -> Parameter {
    Parameter::derived(name, Choice(choices), "what the file suggests", help)
        .control(label, "")
        .needs("landmarks")
        .rare()
}

const fn video_tag(name: &'static str, choices: Names, label: &'static str, help: &'static str) -> Parameter {
    Parameter::choice(name, choices, help).control(label, "").needs("video").rare()
}

#[rustfmt::skip]
pub const COLOR_KEY: &Section = &Section { name: "a colour key", settings: &[
    Parameter::required("color", Color, "The colour to remove").control("Remove colour", "").needs("fitted").rare(),
    Parameter::new("tolerance", Number, "0.1", "How far from it all is removed, where black is 1 from white")
        .without_keys().within(0.0, 1.0).control("Tolerance", "%").needs("key").rare(),
    Parameter::new("softness", Number, "0.1", "How much further the picture fades in")
        .without_keys().within(0.0, 1.0).control("Softness", "%").needs("key").rare(),
] };

#[rustfmt::skip]
pub const CLIP: &Section = &Section { name: "a clip", settings: &[
    Parameter::derived("duration", Time, "the rest of a video, or what a still's morphs need", "How long it is shown. \"rest\" is until the other clips have ended")
        .within(0.0, limits::SECONDS).control("Length", "s"),
    Parameter::derived("start", Time, "the end of the layer's previous clip, less this clip's morph", "When it begins")
        .within(0.0, limits::SECONDS).control("Starts at", "s"),
    Parameter::new("trim", Time, "0", "Where in the source the clip begins")
        .within(0.0, limits::SECONDS).control("Skips", "s").needs("footage"),
    Parameter::new("speed", Number, "1", "How fast it plays: 0 freezes it, and keys make a speed ramp")
        .within(0.0, 1000.0).usually(0.0, 4.0).control("Speed", "×").needs("footage"),
    Parameter::choice("between", names!(Between::NAMES), "What it shows between two frames of its source")
        .keyword().control("Between frames", "").needs("frames"),
    Parameter::choice("fit", names!(Fit::NAMES), "How it is laid on the canvas, about the centre")
        .keyword().control("Fit", "").needs("fitted"),
    Parameter::choice("anchor", names!(Anchor::NAMES), "What stays in view of a picture that is larger than the canvas")
        .keyword().control("Keep in view", "").needs("fitted"),
    Parameter::derived("fill", Choice(names!(Fill::NAMES)), "blur for a whole photo with `fit = \"face\"`, and else none", "With blur, its blurred self shows where it leaves the canvas bare")
        .keyword().control("Fill around", "").needs("fitted"),
    Parameter::optional("framing", Table(FRAMING), "Places its picture and its points, before any morph").keyword(),
    Parameter::optional("caption", Text, "Words under the picture. {name} is its file's name, and {date} its day")
        .keyword().control("Caption", "").needs("picture"),
    Parameter::new("match_color", Other("reference"), "false", "Gives its subject the colour and brightness of its neighbours', or of a named source's")
        .keyword().control("Match colour", "").needs("fitted"),
    fade("fade_in", "Fade in", "How long its picture and sound take to come up"),
    fade("fade_out", "Fade out", "How long they take to go at its end"),
    Parameter::new("opacity", Number, "1", "How much it hides what lies below")
        .within(0.0, 1.0).control("Opacity", "%").needs("picture"),
    Parameter::new("volume", Number, "1", "1 leaves the sound as it is")
        .within(0.0, 100.0).usually(0.0, 2.0).control("Volume", "%").needs("sound"),
    Parameter::choice("pitch", names!(Pitch::NAMES), "Whether the sound's pitch follows the speed, as on tape, or is kept")
        .control("Pitch", "").needs("sound"),
    Parameter::choice("tracks", names!(Tracks::NAMES), "With all, further sound tracks, subtitles and chapters come along")
        .control("Tracks", "").needs("video").rare(),
    Parameter::derived("loop", Switch, "on for a GIF or APNG that loops, unless the clip outlasts it", "Goes on from its source's last frame into the first")
        .control("Loop", "").needs("footage").rare(),
    Parameter::new("layer", Count, "0", "Higher layers cover lower ones, and within a layer later clips cover earlier ones")
        .control("Layer", "").rare(),
    Parameter::choice("mode", names!(Mode::NAMES), "How it is laid over lower layers")
        .control("Blend mode", "").needs("picture").rare(),
    Parameter::required("source", Source, "The name of a source").control("Source", "").rare(),
    Parameter::optional("effects", Other("effects"), "Applied in order, after any morph has warped the clip"),
    Parameter::optional("mask", Other("mask"), "The part of the canvas that it shows in, after its effects"),
    Parameter::optional("morph", Table(MORPH), "How it grows out of the layer's previous clip"),
] };

#[rustfmt::skip]
pub const FRAMING: &Section = &Section { name: "a framing", settings: &[
    Parameter::new("zoom", Number, "1", "Magnifies the fitted picture about the canvas's centre")
        .within(0.001, 1000.0).usually(0.1, 4.0).control("Zoom", "×").needs("picture"),
    Parameter::new("rotate", Angle, "0", "Turns it about that centre")
        .usually(-180.0, 180.0).control("Rotate", "°").needs("picture"),
    Parameter::new("move", Shift, "[0, 0]", "Then moves it right and down. Percentages are of the canvas's width and height. With a point's name it follows that")
        .control("Move", "px").needs("picture"),
    Parameter::new("crop", Sides, "0", "How much of the source is cut off before it is fitted: left, top, right and bottom")
        .at_least(0.0).control("Crop", "px").needs("picture"),
] };

const fn curve(name: &'static str, default: &'static str, help: &'static str) -> Parameter {
    Parameter::derived(name, Number, default, help).graph()
}

const fn shape(default: &'static str) -> Parameter {
    let help = "How far the points have moved; beyond 0 or 1 it exaggerates";
    curve("shape", default, help).within(-100.0, 100.0).usually(0.0, 1.0).control("Shape", "%")
}

const fn blend(default: &'static str) -> Parameter {
    curve("blend", default, "How far the colours have dissolved").within(0.0, 1.0).control("Blend", "%")
}

#[rustfmt::skip]
pub const MORPH: &Section = &Section { name: "a morph", settings: &[
    Parameter::required("duration", Time, "How long the two clips overlap")
        .within(0.0, limits::SECONDS).control("Length", "s"),
    Parameter::derived("auto", Switch, "on if the clips share no points", "Finds points in the pictures")
        .control("Automatic", ""),
    Parameter::new("ease", Ease, "linear", "Shapes the default shape and blend").control("Easing", ""),
    shape("from 0 to 1"),
    blend("from 0 to 1"),
    Parameter::derived("layers", Choice(names!(Layering::NAMES)), "auto where points are found, except between two photos with `fit = \"face\"`, and else false", "Morphs the subjects alone, over backgrounds that rest")
        .control("Layers", ""),
    Parameter::derived("outline", Choice(names!(OutlineRule::NAMES)), "solid in layers, and between found points on pictures with alpha", "With solid, the subjects are one opaque shape all the way")
        .control("Outline", ""),
    Parameter::choice("dissolve", names!(Dissolve::NAMES), "With crisp, the middle keeps the contrast and detail of the two sides")
        .control("Dissolve", ""),
    Parameter::optional("effect", Other("effect"), "An effect's name or table, which swells and dies away across the morph"),
    Parameter::choice("method", names!(Method::NAMES), "How the picture between the points follows them")
        .control("Method", "").rare(),
    Parameter::choice("motion", names!(Motion::NAMES), "With rigid, something that turns keeps its size")
        .control("Motion", "").rare(),
    Parameter::optional("regions", List(REGION), "Parts with their own timing"),
] };

#[rustfmt::skip]
pub const REGION: &Section = &Section { name: "a region", settings: &[
    Parameter::required("points", Other("names"), "The points that outline it"),
    shape("the morph's"),
    blend("the morph's"),
    Parameter::derived("falloff", Length, "as far as the nearest other point", "The distance over which it fades")
        .without_keys().at_least(1.0).usually(1.0, 400.0).control("Fades over", "px"),
] };

#[rustfmt::skip]
pub const KEY: &Section = &Section { name: "a key", settings: &[
    Parameter::required("at", Time, "From the start of the owner"),
    Parameter::required("value", Other("value"), "The value at that time"),
    Parameter::new("ease", Ease, "linear", "How the value goes from this key to the next"),
] };

const SECTIONS: [&Section; 9] = [PROJECT, OUTPUT, SOURCE, COLOR_KEY, CAPTIONS, CLIP, FRAMING, MORPH, REGION];

fn named(key: &str) -> impl Iterator<Item = &'static Parameter> {
    SECTIONS.iter().flat_map(|section| section.settings).filter(move |setting| setting.name == key)
}

/// Whether a key of this name is of such a kind, in any section.
pub fn is_of_kind(key: &str, test: impl Fn(Kind) -> bool) -> bool {
    named(key).any(|setting| test(setting.kind))
}

/// What the editor calls a key.
pub fn label(key: &str) -> Option<&'static str> {
    match key {
        "framing" => Some("Framing"),
        "key" => Some(COLOR_KEY.setting("color").control.label),
        _ => named(key).map(|setting| setting.control.label).find(|label| !label.is_empty()),
    }
}

/// The keys of a source that matter only if it is or has this.
pub fn source_keys(needs: &str) -> impl Iterator<Item = &'static str> {
    SOURCE.settings.iter().filter(move |setting| setting.control.needs == needs).map(|setting| setting.name)
}
