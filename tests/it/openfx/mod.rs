//! The OpenFX bundle in the OpenFX project's own host library, against `warpline render`. The script's lines are
//! explained in tests/openfx-host/driver.cpp.
#![cfg(target_os = "linux")]

mod filters;
mod frames;
mod morph;

use crate::plugins::PLUGINS;
use crate::support::*;
use half::f16;
use std::path::Path;

const SIZE: (u32, u32) = (96, 64);
/// 8-bit frames as the program reads and writes them.
const BYTES: &str = "depth Byte";

/// Follows a script whose lines may also end with `;`, and returns the report.
#[track_caller]
fn host(desk: &Desk, script: &str) -> String {
    desk.write("script", script.replace(';', "\n"));
    let driver = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../openfx-host/driver");
    let for_another_system = std::env::var("WARPLINE_OPENFX_HOST").ok();
    let mut command = desk.program(for_another_system.as_deref().or(driver.to_str()).unwrap(), "");
    if for_another_system.is_none() {
        command.env("OFX_PLUGIN_PATH", PLUGINS.join("../../OFX/Plugins"));
    }
    let output = command.stdin(std::fs::File::open(desk.path("script")).unwrap()).output();
    let output = succeeded(output.expect("`make openfx-host` has built the driver"));
    let report = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(!report.contains("breach") && output.stderr.is_empty(), "{report}{}", stderr(&output));
    report
}

fn write_clip(desk: &Desk, name: &str, frames: &[Frame]) {
    desk.write(name, frames.iter().flat_map(|frame| frame.iter().copied()).collect::<Vec<u8>>());
}

/// Pictures a and b, with their points, also as raw clips.
fn with_clips() -> Desk {
    let desk = crate::plugins::with_pictures();
    for name in ["a", "b"] {
        write_clip(&desk, &format!("{name}.raw"), &[desk.open(&format!("{name}.png"))]);
    }
    desk
}

fn frames(desk: &Desk, prefix: &str, times: impl IntoIterator<Item = i32>, size: (u32, u32)) -> Vec<Frame> {
    times.into_iter().flat_map(|time| split(&desk.read(&format!("{prefix}{time}.raw")), size)).collect()
}

/// The program's pixel as the host has it: from the bottom left corner, with y up.
fn position((x, y): (f64, f64), height: u32) -> String {
    format!("{},{}", x + 0.5, f64::from(height) - y - 0.5)
}

fn encode(depth: &str, values: impl IntoIterator<Item = f32>) -> Vec<u8> {
    let bytes = |value: f32| match depth {
        "Byte" => vec![(value * 255.0).round() as u8],
        "Short" => ((value * 65535.0).round() as u16).to_ne_bytes().to_vec(),
        "Half" => f16::from_f32(value).to_ne_bytes().to_vec(),
        _ => value.to_ne_bytes().to_vec(),
    };
    values.into_iter().flat_map(bytes).collect()
}

fn decode(depth: &str, bytes: &[u8]) -> Vec<f32> {
    let words = || bytes.as_chunks().0.iter().map(|word| u16::from_ne_bytes(*word));
    match depth {
        "Byte" => bytes.iter().map(|byte| f32::from(*byte) / 255.0).collect(),
        "Short" => words().map(|word| f32::from(word) / 65535.0).collect(),
        "Half" => words().map(|word| f16::from_bits(word).to_f32()).collect(),
        _ => bytes.as_chunks().0.iter().map(|float| f32::from_ne_bytes(*float)).collect(),
    }
}

#[track_caller]
fn largest_difference(found: &[f32], expected: &[f32]) -> f32 {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

#[test]
fn every_effect_is_there_and_names_stay_as_released() {
    let desk = Desk::new();
    let listed = host(&desk, "list");
    for effect in effects_on_a_frame() {
        let name = effect["name"].as_str().unwrap();
        mentions(&listed, &[&format!("org.warpline.{name} OfxImageEffectContextFilter")]);
    }
    let mut listing = Vec::new();
    for line in listed.replace("OfxImageEffectContext", "").lines().filter_map(|line| line.strip_prefix("plugin ")) {
        let described = host(&desk, &format!("create {line}; describe"));
        // Nuke's cache and Vegas choke on these.
        assert!(!described.contains(['<', '&', '%']), "{described}");
        let shown = described.lines().filter_map(|line| line.strip_prefix("parameter "));
        let briefly = |line: &str| line.replace("OfxParam", "").splitn(4, ' ').take(3).collect::<Vec<_>>().join(" ");
        if !line.ends_with("General") || line.contains("morph") {
            listing.push(format!("{line}: {}", shown.map(briefly).collect::<Vec<_>>().join("; ")));
        }
    }
    insta::assert_snapshot!(listing.join("\n"));
}
