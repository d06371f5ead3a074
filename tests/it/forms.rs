//! Alpha, depth, linear light and Lanczos: each has its own way through the renderer.

use crate::support::*;
use image::{ImageBuffer, Rgba};

const SIZE: (u32, u32) = (150, 90);
const MORPH: &str = "--points a.txt b.txt --frames 5";

type Deep = ImageBuffer<Rgba<u16>, Vec<u16>>;

/// Noise in every channel, in an oval with nothing around it.
fn cut_out(seed: u32) -> Deep {
    let (high, low) = (noise(SIZE, seed), noise(SIZE, seed + 10));
    Deep::from_fn(SIZE.0, SIZE.1, |x, y| {
        let level = |channel: usize| u16::from_be_bytes([high[(x, y)][channel], low[(x, y)][channel]]);
        let is_inside = (f64::from(x) - 50.0).hypot(f64::from(y) - 45.0) < 40.0;
        Rgba(if is_inside { [level(0), level(1), level(2), level(0).rotate_left(5).max(257)] } else { [0; 4] })
    })
}

/// Pairs named `plain`, `alpha` and `deep`, and points that squeeze them in places.
fn desk() -> Desk {
    let desk = Desk::new();
    for (name, seed) in [("a", 1), ("b", 2)] {
        desk.save(&format!("plain-{name}.png"), &noise(SIZE, seed));
        desk.save(&format!("alpha-{name}.png"), &image::DynamicImage::from(cut_out(seed)).into_rgba8());
        cut_out(seed).save(desk.path(format!("deep-{name}.png"))).unwrap();
    }
    desk.points("a.txt", &[(20.0, 15.0), (95.0, 20.0), (55.0, 80.0), (125.0, 60.0)]);
    desk.points("b.txt", &[(40.0, 33.0), (70.0, 35.0), (55.0, 58.0), (120.0, 65.0)]);
    desk
}

fn levels(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|level| u16::from_le_bytes(*level)).collect()
}

#[test]
fn every_form_is_the_same_on_any_back_end_threads_and_range() {
    let desk = desk();
    for (pair, settings) in [
        ("alpha", ""),
        ("alpha", "--set output.sampler=lanczos --set output.linear_light=true"),
        ("deep", ""),
        ("deep", "--set output.sampler=bilinear --size 60%"),
        ("plain", "--set output.linear_light=true"),
        ("plain", "--set output.sampler=lanczos"),
    ] {
        let drawn = |backend: &str, flags: &str| {
            let line = format!("morph {pair}-a.png {pair}-b.png {MORPH} {settings} {flags} -o - --format rgba64");
            levels(&succeeded(desk.command(&line).env("WARPLINE_SIMD", backend).output().unwrap()).stdout)
        };
        let reference = drawn("scalar", "");
        let level = if pair == "deep" { 1 } else { 257 };
        for backend in ["portable", "avx2", "avx512"] {
            let found = drawn(backend, "--threads 1");
            assert_eq!(found.len(), reference.len());
            for (found, expected) in found.chunks(4).zip(reference.chunks(4)) {
                // Under a faint alpha, a colour's last bits are rounding.
                let channels = if expected[3] < 8192 { 3..4 } else { 0..4 };
                let is_close = channels.into_iter().all(|channel| found[channel].abs_diff(expected[channel]) <= level);
                assert!(is_close, "{pair} {settings} {backend}: {found:?} {expected:?}");
            }
            let frame = found.len() / 5;
            assert!(drawn(backend, "--threads 3 --range 2..4") == found[2 * frame..4 * frame], "{pair} {settings}");
        }
    }
}

#[test]
fn a_picture_that_only_moves_keeps_every_bit() {
    let desk = desk();
    for (name, sampler, linear) in [
        ("alpha", "bicubic", false),
        ("alpha", "lanczos", true),
        ("deep", "lanczos", false),
        ("plain", "bicubic", true),
    ] {
        let source = image::open(desk.path(format!("{name}-a.png"))).unwrap().into_rgba16();
        let settings = format!("--set output.sampler={sampler} --set output.linear_light={linear}");
        let line = format!("apply {name}-a.png -e 'transform translate=3,-2' --at 0 {settings} -o - --format rgba64");
        let moved = Deep::from_raw(SIZE.0, SIZE.1, levels(&desk.run(&line).stdout)).unwrap();
        for (x, y) in (4..SIZE.0 - 1).flat_map(|x| (1..SIZE.1 - 3).map(move |y| (x, y))) {
            assert_eq!(moved[(x, y)], source[(x - 3, y + 2)], "{name} {settings} at {x}, {y}");
        }
    }
}

#[test]
fn a_region_dissolves_alike_in_bytes_and_in_floats() {
    let desk = desk();
    for name in ["a", "b"] {
        let plain = image::open(desk.path(format!("plain-{name}.png"))).unwrap();
        plain.into_rgb16().save(desk.path(format!("wide-{name}.png"))).unwrap();
    }
    let [bytes, floats] = ["plain", "wide"].map(|pair| {
        desk.project(&format!(
            r#"
            sources.a = {{ path = "{pair}-a.png", points = {{ p = [30, 30], q = [70, 30], r = [50, 60] }} }}
            sources.b = {{ path = "{pair}-b.png", points = {{ p = [30, 30], q = [70, 30], r = [50, 60] }} }}
            [[clips]]
            source = "a"
            [[clips]]
            source = "b"
            morph = {{ duration = "5f", regions = [{{ points = ["p", "q", "r"], blend = 1, falloff = 20 }}] }}
            "#
        ));
        levels(&desk.run("render p.toml --at 1f -o - --format rgba64").stdout)
    });
    // The weight is rounded to a 256th, and then the result to a level.
    assert!(bytes.iter().zip(&floats).all(|(byte, float)| byte.abs_diff(*float) <= 257));
    let (from, to) = (noise(SIZE, 1), noise(SIZE, 2));
    for ((x, y), blend) in [((50, 40), 1.0), ((50, 20), 0.625), ((140, 80), 0.25)] {
        let expected = f64::from(from[(x, y)][0]) * (1.0 - blend) + f64::from(to[(x, y)][0]) * blend;
        assert!((f64::from(floats[4 * (y * SIZE.0 + x) as usize]) / 257.0 - expected).abs() < 0.01, "{x}, {y}");
    }
}

#[test]
fn video_with_depth_or_alpha_gives_back_the_picture_that_it_was_made_from() {
    let (desk, size) = (Desk::new(), (67, 45));
    let level = |phase: f64| (32768.0 + 20000.0 * phase.sin()) as u16;
    let picture = Deep::from_fn(size.0, size.1, |x, y| {
        let (x, y) = (f64::from(x), f64::from(y));
        Rgba([x / 7.0, y / 6.0, (x + y) / 9.0, (x - y) / 5.0].map(level))
    });
    // Unlike ffmpeg's conversion, this one is exact, and can put chroma anywhere.
    for (format, depth, shifts, siting, place) in [
        ("yuv420p10le", 10, (1, 1), "left", (0.0, 0.5)),
        ("yuv420p10le", 10, (1, 1), "topleft", (0.0, 0.0)),
        ("yuv422p12le", 12, (1, 0), "center", (0.5, 0.0)),
        ("yuva444p16le", 16, (0, 0), "left", (0.0, 0.0)),
        ("yuva420p", 8, (1, 1), "center", (0.5, 0.5)),
    ] {
        let stored = |plane: usize, x: f64, y: f64| {
            let [red, green, blue, alpha] =
                [x / 7.0, y / 6.0, (x + y) / 9.0, (x - y) / 5.0].map(|phase| f64::from(level(phase)) / 65535.0);
            let luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
            let limited =
                [16.0 + 219.0 * luma, 128.0 + 224.0 * (blue - luma) / 1.8556, 128.0 + 224.0 * (red - luma) / 1.5748];
            let step = f64::from(1 << (depth - 8));
            limited.get(plane).map_or(alpha * (256.0 * step - 1.0), |level| level * step).round() as u16
        };
        let has_alpha = format.starts_with("yuva");
        let mut raw = Vec::new();
        for plane in 0..3 + usize::from(has_alpha) {
            let ((across, down), (left, top)) = if plane % 3 == 0 { ((0, 0), (0.0, 0.0)) } else { (shifts, place) };
            for (x, y) in
                (0..size.1).step_by(1 << down).flat_map(|y| (0..size.0).step_by(1 << across).map(move |x| (x, y)))
            {
                raw.extend(
                    &stored(plane, f64::from(x) + left, f64::from(y) + top).to_le_bytes()
                        [..if depth > 8 { 2 } else { 1 }],
                );
            }
        }
        desk.write("frames.yuv", raw.repeat(2));
        let tags = format!("-colorspace bt709 -color_range tv -chroma_sample_location {siting}");
        desk.ffmpeg(&format!("-f rawvideo -pix_fmt {format} -s 67x45 {tags} -i frames.yuv -c:v ffv1 {tags} in.mkv"));
        let line = "apply in.mkv -e 'transform translate=0,0' --at 0 -o - --format rgba64";
        let found = Deep::from_raw(size.0, size.1, levels(&desk.run(line).stdout)).unwrap();
        // The matrix enlarges the rounding of stored levels, and interpolating the chroma loses a little.
        let tolerance = (3 << (16 - depth)).max(if shifts.0 == 1 { 60 } else { 4 });
        for (x, y, channel) in
            (4..62).flat_map(|x| (4..40).flat_map(move |y| (0..4).map(move |channel| (x, y, channel))))
        {
            let expected = if channel < 3 || has_alpha { picture[(x, y)][channel] } else { u16::MAX };
            let found = found[(x, y)][channel];
            assert!(found.abs_diff(expected) <= tolerance, "{format} {siting} at {x}, {y}: {found} {expected}");
        }
    }
}
