//! Optical flow between frames of one video, and the frames in between that are made from it.

mod bars;
mod camera;
mod colours;
mod dis;
mod flow;
mod footage;
mod interpolator;
mod lighting;
mod overlay;
mod pyramid;

pub use colours::{Detail, detail};
pub use flow::Motion;
pub use footage::FootageMotion;
pub use interpolator::{FrameInterpolator, Neighbour};
pub use pyramid::{Change, LumaPyramid, luma_within};
