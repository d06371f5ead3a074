//! Keyframed morphs and geometric warps, rendered to video.
//!
//! A [`Film`] is a project that has been read and checked. Draw any of its frames, or render it to a file:
//!
//! ```
//! use std::ops::ControlFlow;
//! use warpline::{Film, Options};
//!
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! // Any picture or video will do. This one is a ramp of greys.
//! let ramp = format!("P2 64 48 63\n{}", (0..64 * 48).map(|index| format!("{} ", index % 64)).collect::<String>());
//! std::fs::write(folder.join("ramp.pgm"), ramp)?;
//!
//! // `Film::load` reads the same from a file.
//! let project = r#"
//!     version = 1
//!     sources.ramp.path = "ramp.pgm"
//!     clips = [{ source = "ramp", duration = 1 }]
//!     effects = [{ type = "twirl", angle = [{ at = 0, value = 0 }, { at = "100%", value = 270 }] }]
//! "#;
//! let film = Film::parse(project, folder)?;
//! assert_eq!(film.frame_count(), 30);
//! assert_eq!(film.draw(15)?.size(), (64, 48));
//!
//! film.render(folder.join("twirl.gif"), &Options::default(), |progress| {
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
mod compose;
#[cfg(feature = "editor")]
mod editor;
mod error;
mod fuzz;
mod geometry;
mod host;
mod limits;
mod media;
mod parameter;
mod prepare;
mod project;
mod raster;
mod render;
mod scene;
#[cfg(feature = "cli")]
mod script;
mod system;
mod text;
mod threads;
mod timeline;
mod vision;
mod warp;

pub use error::{Error, ErrorKind, Result};
pub use render::{Film, Image, Options, Progress};

/// Entry points for this repository's own program, plugins, Python package and benchmarks.
/// They are not part of the API.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "cli")]
    pub use crate::cli::{Allocator, main, main_within, reuse_frames};
    pub use crate::geometry::Size;

    /// For the plugins.
    pub mod host {
        pub use crate::geometry::{Point, Rect};
        pub use crate::host::installing::{Libraries, Places};
        pub use crate::host::keyed::*;
        pub use crate::host::{Control, ControlKind, Instance, Plugin, Setting};
        pub use crate::raster::{Components, Depth, Frame, FrameMut, Lender, PixelFormat};
        pub use crate::system::library::{own_file, stay_loaded};
        pub use crate::text::label;
    }

    /// For the Python package.
    #[cfg(feature = "cli")]
    pub mod script {
        pub use crate::project::node::{Node, Value};
        pub use crate::script::*;
    }

    pub use crate::raster::{Bytes, Channels, Colours, Floats, Frame, Sampler, Words, kernels, simd::Backend};

    /// For the tests of the scene tree.
    pub mod scene {
        pub use crate::geometry::Matrix;
        pub use crate::raster::{
            SourceImage,
            composite::{Gaps, Mode},
        };
        pub use crate::scene::*;

        /// Of a short film, which is prepared as it is loaded.
        pub fn of(film: &crate::Film, frame: u64) -> Scene {
            film.0.timeline.scene(frame)
        }
    }

    pub mod fuzz {
        pub use crate::fuzz::{formula, landmarks, project, scrub};
    }
}
