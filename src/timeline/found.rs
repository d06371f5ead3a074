//! The names of points that matching finds.

/// Landmarks 0 to 467 are numbered as in MediaPipe's face mesh; 468 and 469 are the pupils.
pub const FACE_POINTS: usize = 470;

pub fn face_name(index: usize) -> String {
    format!("face_{index}")
}

pub fn face_index(name: &str) -> Option<usize> {
    name.strip_prefix("face_")?.parse().ok().filter(|index| *index < FACE_POINTS)
}

/// Any other point of the morph into `clip`.
pub fn auto_name(clip: usize, index: usize) -> String {
    format!("auto{clip}_{index}")
}

/// The clip in an `auto_name`.
pub fn auto_clip(name: &str) -> Option<usize> {
    let (clip, index) = name.strip_prefix("auto")?.split_once('_')?;
    index.parse::<usize>().ok().and(clip.parse().ok())
}

/// Whether a point's name says that it was found for one morph, so that another need not have it.
pub fn is_found(name: &str) -> bool {
    name.starts_with("auto") || face_index(name).is_some()
}
