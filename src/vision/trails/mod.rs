//! Tracks whole things through a video, a frame at a time: a face, the subject, a flat surface, and the camera.

mod camera;
mod consensus;
mod face;
mod features;
mod inertia;
mod plane;
mod steadied;
mod steadying;
mod subject;

pub use camera::CameraTracker;
pub use face::FaceTracker;
pub use features::Seen;
pub use inertia::with_inertia;
pub use plane::PlaneTracker;
pub use steadying::{SteadyingRequest, steadying};
pub use subject::SubjectTracker;
