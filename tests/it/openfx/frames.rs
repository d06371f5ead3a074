//! The kinds of pixel, and the ways in which frames lie in memory and in the host's space.

use super::*;
use image::imageops::crop_imm;
use image::{ImageBuffer, Rgba};

const TWIRL: &str = "create org.warpline.twirl Filter";

/// Values that every depth holds exactly enough, with an alpha that is never faint. The colours stay clear of black and
/// white, because shrinking clips an overshoot between its two passes in integers, and not in floats.
fn straight(seed: u32, has_alpha: bool) -> Vec<[f32; 4]> {
    let pixel = |(x, _, pixel): (u32, u32, &Rgba<u8>)| {
        [64 + pixel[0] / 2, 64 + pixel[1] / 2, 64 + pixel[2] / 2, if has_alpha { 255 - x as u8 } else { 255 }]
            .map(|level| f32::from(level) / 255.0)
    };
    noise(SIZE, seed).enumerate_pixels().map(pixel).collect()
}

fn stored(pixels: &[[f32; 4]], components: &str, is_straight: bool) -> Vec<f32> {
    let channels = |[red, green, blue, alpha]: [f32; 4]| match components {
        "RGBA" if is_straight => vec![red, green, blue, alpha],
        "RGBA" => vec![red * alpha, green * alpha, blue * alpha, alpha],
        "RGB" => vec![red * alpha, green * alpha, blue * alpha],
        _ => vec![green * alpha],
    };
    pixels.iter().copied().flat_map(channels).collect()
}

#[test]
fn every_depth_and_kind_of_alpha_matches_render_in_every_context() {
    let desk = with_clips();
    let points = "set points a.png.txt; set second_points b.png.txt";
    let pair = "clip SourceFrom a.raw; clip SourceTo b.raw";
    let jobs = [
        (format!("{TWIRL}; clip Source a.raw"), "apply a.png -e twirl"),
        (
            "create org.warpline.barrel General; clip Source a.raw; set k1 0.9".to_owned(),
            "apply a.png -e 'barrel k1=0.9'",
        ),
        (format!("create org.warpline.morph Transition; {pair}; {points}; set Transition 0.5"), "morph a.png b.png"),
        (format!("create org.warpline.morph General; {pair}; {points}; set progress 0.5"), "morph a.png b.png"),
    ];
    let kinds = [
        ("RGBA", "AlphaUnPremultiplied", true),
        ("RGBA", "AlphaUnPremultiplied", false),
        ("RGBA", "AlphaPremultiplied", true),
        ("RGBA", "Opaque", false),
        ("RGB", "Opaque", false),
        ("Alpha", "AlphaPremultiplied", false),
    ];
    for (components, alpha, has_alpha) in kinds {
        let (pictures, is_straight) = ([1, 2].map(|seed| straight(seed, has_alpha)), alpha.contains("Un"));
        for (name, pixels) in ["a.png", "b.png"].iter().zip(&pictures) {
            let words = pixels.as_flattened().iter().map(|value| (value * 65535.0).round() as u16).collect();
            ImageBuffer::<Rgba<u16>, Vec<_>>::from_raw(SIZE.0, SIZE.1, words).unwrap().save(desk.path(name)).unwrap();
        }
        for (script, command) in &jobs {
            let deep =
                desk.run(&format!("{command} --duration 1f --background transparent -o - --format rgba64")).stdout;
            let expected = stored(decode("Short", &deep).as_chunks().0, components, false);
            // 8 bits are rounded on the way in, in a smaller copy, for each side, and on the way out.
            for (depth, slack) in [("Byte", 3.0 / 255.0), ("Short", 1e-4), ("Half", 1.5e-3), ("Float", 1e-4)] {
                for (name, pixels) in ["a.raw", "b.raw"].iter().zip(&pictures) {
                    desk.write(name, encode(depth, stored(pixels, components, is_straight)));
                }
                host(&desk, &format!("depth {depth}; components {components}; alpha {alpha}; {script}; render f 0"));
                let found = decode(depth, &desk.read("f0.raw"));
                let found = if is_straight { stored(found.as_chunks().0, components, false) } else { found };
                let error = largest_difference(&found, &expected);
                assert!(error < slack, "{depth} {components} {alpha} {script}: {error}");
            }
        }
    }
}

fn in_floats(desk: &Desk, script: &str, input: &[f32]) -> Vec<f32> {
    desk.write("a.raw", encode("Float", input.iter().copied()));
    host(desk, &format!("{script}; render f 0"));
    decode("Float", &desk.read("f0.raw"))
}

#[test]
fn values_above_1_and_below_0_pass_through() {
    let desk = with_clips();
    let ramps = paint(SIZE, |x, y| [2.0 * x, 3.0 * y, x + 2.0 * y]);
    let plain: Vec<f32> = ramps.iter().map(|level| f32::from(*level) / 255.0).collect();
    let widened = |values: &[f32]| -> Vec<f32> {
        values.as_chunks().0.iter().flat_map(|&[r, g, b, a]| [40.0 * r - 9.0 * a, 3.0 * g - a, -b, a]).collect()
    };
    let shrink = "create org.warpline.transform Filter; clip Source a.raw; set scale 0.4,0.4; set edge mirror";
    let pair = "clip SourceFrom a.raw; clip SourceTo a.raw; set points a.png.txt; set second_points b.png.txt";
    let morph = format!("create org.warpline.morph Transition; {pair}; set Transition 0.3");
    for script in [&format!("{TWIRL}; clip Source a.raw"), shrink, &morph] {
        for alpha in ["AlphaPremultiplied", "AlphaUnPremultiplied"] {
            let script = format!("alpha {alpha}; {script}");
            // A warp is linear in the colours, but for the overshoot that is cut at the border.
            let expected = widened(&in_floats(&desk, &script, &plain));
            let error = largest_difference(&in_floats(&desk, &script, &widened(&plain)), &expected);
            assert!(error < 0.04, "{script}: {error}");
        }
    }
}

#[test]
fn a_highlight_keeps_its_light_without_a_negative_halo_even_with_no_alpha() {
    let desk = Desk::new();
    let is_lit = |index: u32| (50..58).contains(&(index % SIZE.0)) && (20..28).contains(&(index / SIZE.0));
    let level = |index: u32| if is_lit(index) { 500.0 } else { 0.1 };
    let input: Vec<f32> = (0..SIZE.0 * SIZE.1).flat_map(|index| [level(index), 0.1, 0.1, 0.0]).collect();
    let found = in_floats(&desk, &format!("alpha AlphaPremultiplied; {TWIRL}; clip Source a.raw"), &input);
    let reds = || found.iter().step_by(4).copied();
    assert!(reds().all(|red| (0.0..=500.0).contains(&red)) && reds().any(|red| red > 499.0));
    assert!(found.as_chunks().0.iter().all(|[_, green, _, alpha]| (green - 0.1).abs() < 1e-5 && *alpha == 0.0));

    let mut wild = input;
    (wild[4000], wild[8001], wild[12_003]) = (f32::NAN, f32::INFINITY, f32::NEG_INFINITY);
    let spoilt = in_floats(&desk, &format!("alpha AlphaPremultiplied; {TWIRL}; clip Source a.raw"), &wild);
    assert!(spoilt.iter().zip(&found).filter(|(a, b)| a != b).count() < 400);
}

#[test]
fn rows_may_run_either_way_be_padded_and_start_anywhere() {
    let desk = Desk::new();
    for (depth, pixel) in [("Float", 16), ("Byte", 4), ("Half", 8)] {
        desk.write("a.raw", encode(depth, stored(&straight(1, depth != "Byte"), "RGBA", false)));
        let drawn = |settings: &str| {
            let settings = format!("depth {depth}; alpha AlphaPremultiplied; {settings}");
            host(&desk, &format!("{settings}; {TWIRL}; clip Source a.raw; render f 0"));
            desk.read("f0.raw")
        };
        let part = |bytes: &[u8], width: usize, columns: std::ops::Range<usize>, rows: std::ops::Range<usize>| {
            let rows = bytes.chunks(width * pixel).take(rows.end).skip(rows.start);
            rows.flat_map(|row| row[columns.start * pixel..columns.end * pixel].to_vec()).collect::<Vec<u8>>()
        };
        let whole = drawn("");
        for settings in
            ["downward 1", "padding 48", "padding 3; downward 1", "project -37,1000,59,1064", "whole_frames 1"]
        {
            assert!(drawn(settings) == whole, "{depth} {settings}");
        }
        let framed = drawn("margin 5");
        assert!(
            part(&framed, 106, 5..101, 5..69) == whole
                && part(&framed, 106, 0..106, 0..5).iter().all(|byte| *byte == 0)
        );
        for (window, columns, rows) in [("17,9,70,43", 17..70, 21..55), ("95,0,96,1", 95..96, 63..64)] {
            let tile = drawn(&format!("window {window}"));
            assert!(
                part(&tile, 96, columns.clone(), rows.clone()) == part(&whole, 96, columns, rows),
                "{depth} {window}"
            );
        }
    }
}

#[test]
fn proxies_and_wide_pixels_show_the_same_warp() {
    let desk = Desk::new();
    let colour = |x: f64, y: f64| [x / 19.0, y / 17.0, (x + y) / 31.0].map(|phase| 128.0 + 110.0 * phase.sin());
    let twirled = |x: f64, y: f64| {
        let (center, radius) = ((100.0, 60.0), 0.4 * 160.0);
        let near = (1.0 - (x - center.0).hypot(y - center.1) / radius).max(0.0);
        crate::effects::turn_back(center, (x, y), 50.0 * near)
    };
    for (settings, across, down) in [
        ("scale 0.5,0.5", 2.0, 2.0),
        ("scale 0.25,0.5", 4.0, 2.0),
        ("aspect 2", 2.0, 1.0),
        ("aspect 0.9; scale 0.5,0.5", 1.8, 2.0),
        ("whole_frames 1; scale 0.5,0.5", 2.0, 2.0),
    ] {
        let size = ((240.0f64 / across).ceil() as u32, (160.0 / down) as u32);
        let seen = |map: &dyn Fn(f64, f64) -> (f64, f64)| {
            paint(size, |x, y| {
                let (x, y) = map((x + 0.5) * across, (y + 0.5) * down);
                colour(x, y)
            })
        };
        write_clip(&desk, "a.raw", &[seen(&|x, y| (x, y))]);
        let lines = "clip Source a.raw; set center 100,100; set radius 40; set angle 50; render f 0";
        host(&desk, &format!("{BYTES}; project 0,0,240,160; {settings}; {TWIRL}; {lines}"));
        // The last column may lie partly outside the frame.
        let inside = |frame: &Frame| crop_imm(frame, 0, 0, size.0 - 1, size.1).to_image();
        let error = worst(&inside(&frames(&desk, "f", [0], size)[0]), &inside(&seen(&twirled)));
        assert!(error <= 3, "{settings}: {error}");
    }
}

#[test]
fn inputs_of_different_bounds_morph_where_they_lie() {
    let desk = Desk::new();
    write_clip(&desk, "a.raw", &[dots(SIZE, &[(30.0, 30.0)])]);
    write_clip(&desk, "b.raw", &[crop_imm(&dots(SIZE, &[(50.0, 24.0)]), 20, 4, 70, 50).to_image()]);
    let pair = format!("set from_1 {}; set to_1 {}", position((30.0, 30.0), 64), position((50.0, 24.0), 64));
    let clips = "clip SourceFrom a.raw; clip SourceTo b.raw 20,10,90,60";
    let lines = format!("{clips}; set auto 0; set pairs 1; {pair}; set progress 0.5; render f 0");
    host(&desk, &format!("{BYTES}; create org.warpline.morph General; {lines}"));
    let frame = &frames(&desk, "f", [0], SIZE)[0];
    assert!(frame.get_pixel(40, 27)[1] > 245 && miss(frame, (40.0, 27.0)) < 0.3);
}

#[test]
fn an_element_or_overscan_is_warped_as_a_part_of_the_frame_and_a_plate_as_a_whole() {
    let desk = Desk::new();
    let dot = dots(SIZE, &[(40.0, 30.0)]);
    write_clip(&desk, "element.raw", &[crop_imm(&dot, 30, 20, 20, 20).to_image()]);
    write_clip(&desk, "overscan.raw", &[dots((116, 84), &[(50.0, 40.0)])]);
    write_clip(&desk, "plate.raw", &[dot]);
    for (settings, clip) in [
        ("", "element.raw 30,24,50,44"),
        ("", "overscan.raw -10,-10,106,74"),
        ("project 0,0,500,300", "plate.raw 0,0,96,64"),
        ("project 0,0,500,300; format 0,0,96,64", "element.raw 30,24,50,44"),
    ] {
        let lines = format!("clip Source {clip}; set translate 50,25; render f 0");
        host(&desk, &format!("{BYTES}; {settings}; create org.warpline.transform Filter; {lines}"));
        let frame = &frames(&desk, "f", [0], SIZE)[0];
        assert!(frame.get_pixel(72, 46)[1] > 245 && miss(frame, (72.0, 46.0)) < 0.1, "{settings} {clip}");
    }
}

#[test]
fn a_render_that_is_stopped_draws_nothing_more() {
    let desk = with_clips();
    host(&desk, &format!("{BYTES}; abort_after 0; {TWIRL}; clip Source a.raw; render f 0"));
    assert!(desk.read("f0.raw").iter().all(|byte| *byte == 0x55));
}
