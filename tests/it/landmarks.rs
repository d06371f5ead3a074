//! Landmark files and text encodings.
