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
