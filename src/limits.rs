//! The largest input that is accepted. Each is checked before memory is taken for it.

/// Pixels along one side of a canvas or a source.
pub const SIDE: usize = 32_768;
/// Pixels in a source, and in a canvas, which may take its size from one.
pub const SOURCE_PIXELS: usize = 300_000_000;
/// Points in one source.
pub const POINTS: usize = 50_000;
/// Keys in one track.
pub const KEYS: usize = 200_000;
/// Clips in a project.
pub const CLIPS: usize = 10_000;
/// Effects in one list.
pub const EFFECTS: usize = 256;
/// Points of one `push`, corners of a mask, and names in one parameter.
pub const PUSHED_POINTS: usize = 256;
pub const MASK_CORNERS: usize = 1000;
pub const FOLLOWED_NAMES: usize = 500;
/// Sources of which each follows a point of the next.
pub const FOLLOWING_DEPTH: usize = 16;
/// Bytes in a project or landmark file.
pub const TEXT_BYTES: u64 = 64 << 20;
/// Seconds in a film or in any time.
pub const SECONDS: f64 = 86_400.0;
/// Frames a second.
pub const RATE: f64 = 1000.0;
/// Magnitude of a coordinate, a length or any other number.
pub const MAGNITUDE: f64 = 1e7;
/// Characters in a formula.
pub const FORMULA_LENGTH: usize = 2000;
/// Depth of brackets in a formula or a JSON file.
pub const NESTING: usize = 64;
/// Characters in a text or a caption.
pub const TEXT_LENGTH: usize = 5000;
/// Bytes in an SVG, once it is unpacked.
pub const SVG_BYTES: u64 = 16 << 20;
/// Depth of an SVG's elements.
pub const SVG_DEPTH: u32 = 128;
/// Pixels in all the pictures within an SVG.
pub const SVG_PICTURE_PIXELS: usize = 100_000_000;
/// Pixels at which text or an SVG is drawn, unless the frame has more. Beyond that it is magnified.
pub const DRAWN_PIXELS: usize = 36_000_000;
/// Colours in a gradient.
pub const GRADIENT_STOPS: usize = 64;
/// Steps along each axis of a 3D look-up table, and along a 1D one.
pub const CUBE_STEPS: usize = 129;
pub const CURVE_STEPS: usize = 65_536;
/// Rows in the table of a batch.
pub const ROWS: usize = 10_000;
/// Of one source. Each is worked out anew when one is added.
pub const STROKES: usize = 200;
