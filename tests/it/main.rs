//! Tests that drive the program as a user would. Expected values come from formulas or from ffmpeg.

mod align;
mod automatic;
mod commands;
mod controls;
mod editor;
mod effects;
mod faults;
mod folds;
mod formats;
mod landmarks;
mod mistakes;
mod morph;
mod outputs;
mod parts;
mod plugins;
mod projections;
mod properties;
mod sampling;
mod scripting;
mod snapshots;
mod sound;
mod stills;
mod subjects;
mod support;
mod timeline;
mod video;
