//! The models, each pinned to a revision at its publisher and to a hash.

use super::Model;
use crate::vision::networks::{dinov2, tflite, u2net};
use std::sync::OnceLock;

pub enum Publisher {
    /// The repository and revision, on the Hugging Face hub, of a `model.safetensors`.
    Hub(&'static str, &'static str),
    /// The generation of an object in Google's store, and its folder in Google's `mediapipe` package if that has it.
    MediaPipe(u64, Option<&'static str>),
    Address(&'static str),
}

/// The small ones first.
pub static ALL: [&Model; 7] = [&NEAR_FACES, &FAR_FACES, &FACE_MESH, &IRIS, &PEOPLE_MASK, &SUBJECT_MASK, &FEATURES];

pub static NEAR_FACES: Model = Model {
    file: "face_detection_short_range.tflite",
    bytes: 229_032,
    hashes: &[
        "3bc182eb9f33925d9e58b5c8d59308a760f4adea8f282370e428c51212c26633",
        // As the package has it.
        "bbff11cebd1eb27a1e004cae0b0e63ec8c551cbf34a4451148b4908b8db3eca8",
    ],
    publisher: Publisher::MediaPipe(1661875748538815, Some("face_detection")),
    to_onnx: tflite::to_onnx,
    outputs: 2,
    loaded: OnceLock::new(),
};

pub static FAR_FACES: Model = Model {
    file: "face_detection_full_range.tflite",
    bytes: 1_083_984,
    hashes: &["99bf9494d84f50acc6617d89873f71bf6635a841ea699c17cb3377f9507cfec3"],
    publisher: Publisher::MediaPipe(1661875742733283, None),
    to_onnx: tflite::to_onnx,
    outputs: 2,
    loaded: OnceLock::new(),
};

pub static FACE_MESH: Model = Model {
    file: "face_landmark.tflite",
    bytes: 1_242_398,
    hashes: &[
        "1055cb9d4a9ca8b8c688902a3a5194311138ba256bcc94e336d8373a5f30c814",
        // With 32-bit weights, as earlier releases fetched it.
        "2efcb4f4de43c7614b80a3cc3e8a37354b3b3b40f75cce20f6f38f0f25d65493",
    ],
    publisher: Publisher::MediaPipe(1676316347980492, Some("face_landmark")),
    to_onnx: tflite::to_onnx,
    outputs: 2,
    loaded: OnceLock::new(),
};

pub static IRIS: Model = Model {
    file: "iris_landmark.tflite",
    bytes: 2_640_568,
    hashes: &["d1744d2a09c25f501d39eba4faff47e53ecca8852c5ce19bce8eeac39357521f"],
    publisher: Publisher::MediaPipe(1662065468653224, Some("iris_landmark")),
    to_onnx: tflite::to_onnx,
    outputs: 2,
    loaded: OnceLock::new(),
};

pub static PEOPLE_MASK: Model = Model {
    file: "selfie_segmentation.tflite",
    bytes: 249_505,
    hashes: &["9ee168ec7c8f2a16c56fe8e1cfbc514974cbbb7e434051b455635f1bd1462f5c"],
    publisher: Publisher::MediaPipe(1683332563830600, Some("selfie_segmentation")),
    to_onnx: tflite::to_onnx,
    outputs: 1,
    loaded: OnceLock::new(),
};

pub static SUBJECT_MASK: Model = Model {
    file: "u2netp.onnx",
    bytes: 4_574_861,
    hashes: &["309c8469258dda742793dce0ebea8e6dd393174f89934733ecc8b14c76f4ddd8"],
    publisher: Publisher::Address("https://github.com/danielgatis/rembg/releases/download/v0.0.0/u2netp.onnx"),
    to_onnx: u2net::optimised,
    outputs: 1,
    loaded: OnceLock::new(),
};

pub static FEATURES: Model = Model {
    file: "dinov2-small.safetensors",
    bytes: 88_249_960,
    hashes: &["ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"],
    publisher: Publisher::Hub("facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056"),
    to_onnx: dinov2::to_onnx,
    outputs: 1,
    loaded: OnceLock::new(),
};
