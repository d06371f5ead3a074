//! Keyframed morphs and geometric warps, rendered to video.
//!
//! A [`Film`] is a project that has been read and checked. Draw any of its frames, or render it to a file:
//!
//! ```
//! use std::ops::ControlFlow;
//! use warpline::{Film, Options};
//!
//! let film = Film::load("projects/cat-to-tiger/project.toml")?;
//! assert_eq!(film.draw(30)?.size(), (640, 480));
//!
//! let folder = tempfile::tempdir()?;
//! let options = Options::default().frames(20..24);
//! film.render(folder.path().join("frame_%03d.png"), &options, |progress| {
//!     println!("{} of {}", progress.done, progress.total);
//!     ControlFlow::Continue(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]
// A build without the program uses only part of the crate.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod animation;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "editor")]
mod editor;
mod error;
mod fuzz;
mod geometry;
mod host;
mod limits;
mod media;
mod project;
mod raster;
mod render;
mod text;
mod timeline;
mod vision;
mod warp;

pub use error::{Error, Result};
pub use raster::Image;
pub use render::{Film, Options, Progress};

/// Entry points for this repository's own program, plugins and benchmarks. They are not part of the API.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "cli")]
    pub use crate::cli::main;
    pub use crate::geometry::Size;

    /// For the plugins.
    pub mod host {
        pub use crate::host::{Control, ControlKind, Instance, Plugin, Setting};
    }

    pub use crate::raster::{Bytes, Plane, Sampler, kernels::Sample, simd::Backend};

    pub mod fuzz {
        pub use crate::fuzz::{formula, landmarks, project};
    }
}
