//! Undoes the camera's shake, as a turn, zoom and shift of the clip's source before its framing, morph and other effects.

use super::*;

const MODE_HELP: &str = "With smooth it keeps pans and zooms, and with lock it holds each shot still";
const SMOOTHING_HELP: &str = "Motion that comes and goes within about this time is shake";
const ZOOM_HELP: &str = "The most that it may enlarge to hide the borders. Motion that would take more stays";

pub const STABILIZE: Declaration = Declaration {
    name: "stabilize",
    help: "Takes the camera's shake out of a video",
    parameters: &[
        Parameter::choice("mode", &["smooth", "lock"], MODE_HELP),
        Parameter::new("smoothing", Kind::Time, "2", SMOOTHING_HELP).within(0.0, 60.0),
        Parameter::new("max_zoom", Kind::Number, "1.3", ZOOM_HELP).within(1.0, 4.0).usually(1.0, 2.0).without_keys(),
    ],
    example: "mode=lock",
    build: Build::OfTheSource,
};
