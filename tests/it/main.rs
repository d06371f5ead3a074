//! Tests that drive the program as a user would. Expected values come from formulas or from ffmpeg.

mod align;
mod commands;
mod effects;
mod mistakes;
mod morph;
mod outputs;
mod projections;
mod properties;
mod sampling;
mod snapshots;
mod support;
mod timeline;
