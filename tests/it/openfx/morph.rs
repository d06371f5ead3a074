//! The morph: by files, by the host's pairs, and by what it finds.

use super::*;
use crate::between::mottled;
use crate::plugins::assert_same;
use image::imageops::crop_imm;

fn node(lines: &str) -> String {
    format!("{BYTES}; create org.warpline.morph General; clip SourceFrom a.raw; clip SourceTo b.raw; {lines}")
}

fn pairs(from: &[(f64, f64)], to: &[(f64, f64)]) -> String {
    let pair = |(index, (from, to)): (usize, (&_, &_))| {
        format!("set from_{index} {}; set to_{index} {}; ", position(*from, SIZE.1), position(*to, SIZE.1))
    };
    format!("set pairs {}; {}", from.len(), (1..).zip(from.iter().zip(to)).map(pair).collect::<String>())
}

#[test]
fn a_project_is_followed_by_the_transition_and_its_ends_are_identities() {
    let desk = with_clips();
    let expected = desk.frames("morph a.png b.png --frames 5 --ease in-out --method thin_plate --save p.toml", SIZE);
    let lines = "set points p.toml; key Transition 0 0; key Transition 4 1; identity 0; render f 3 0 4 2 1";
    let report =
        host(&desk, &node(&format!("{lines}; identity 0; identity 1; identity 4")).replace("General", "Transition"));
    // Loading may take seconds, so it is left to a render.
    assert!(report.starts_with("identity none"), "{report}");
    assert!(report.ends_with("identity SourceFrom\nidentity none\nidentity SourceTo\n"), "{report}");
    assert_same(&frames(&desk, "f", 0..5, SIZE), &expected);
}

#[test]
fn pairs_and_files_match_render_with_shape_and_blend_apart() {
    let desk = with_clips();
    let given = pairs(&[(40.0, 25.0), (70.0, 50.0)], &[(60.0, 30.0), (72.0, 44.0)]) + "set auto 0";
    let files = "set points a.png.txt; set second_points b.png.txt";
    for (points, lines, flags) in [
        (&*given, "set progress 0.5", ""),
        (&given, "set progress 0.5; set method thin_plate", "--method thin_plate"),
        (&given, "set progress 0.5; set motion rigid; set own_blend 1; set blend 0.2", "--motion rigid --blend 0.2"),
        (&given, "set own_shape 1; set shape -0.3", "--shape -0.3 --blend 0"),
        (files, "set progress 1; set own_shape 1; set shape 0.25", "--shape 0.25 --blend 1"),
        ("set auto 0", "set progress 0.5", "--shape 0 --set sources.b.points=a.png.txt"),
    ] {
        mentions(&host(&desk, &node(&format!("{points}; {lines}; identity 0; render f 0"))), &["identity none"]);
        assert_same(
            &frames(&desk, "f", [0], SIZE),
            &desk.frames(&format!("morph a.png b.png --frames 1 {flags}"), SIZE),
        );
    }
}

#[test]
fn keyed_pairs_are_hit_on_every_frame() {
    let desk = Desk::new();
    let (from, to) = (|frame: f64| (20.0 + frame, 30.0 + 6.0 * (frame / 3.0).sin()), (66.0, 36.0));
    write_clip(&desk, "a.raw", &(0..20).map(|frame| dots(SIZE, &[from(frame.into())])).collect::<Vec<_>>());
    write_clip(&desk, "b.raw", &[dots(SIZE, &[to])]);
    let keys: String =
        (0..20).map(|frame| format!("key from_1 {frame} {}; ", position(from(frame.into()), 64))).collect();
    for auto in [0, 1] {
        let lines = format!("{}{keys} set auto {auto}; set progress 0.5; render f 3 10 14 19", pairs(&[to], &[to]));
        host(&desk, &format!("frames 0,19; {}", node(&lines)));
        for time in [3, 10, 14, 19] {
            let (frame, middle) =
                (&frames(&desk, "f", [time], SIZE)[0], crate::morph::between(from(time.into()), to, 0.5));
            let brightest = frame.pixels().map(|pixel| pixel[1]).max().unwrap();
            assert!(miss(frame, middle) < 0.8 && brightest > 190, "{auto} {time}: {} {brightest}", miss(frame, middle));
        }
    }
}

fn panned(by: f64) -> Frame {
    paint(SIZE, |x, y| mottled(2.0, x + by, y))
}

#[test]
fn two_stills_are_matched_as_the_program_does_it() {
    let desk = Desk::new();
    for (name, by) in [("a", 0.0), ("b", 5.0)] {
        desk.save(&format!("{name}.png"), &panned(by));
        write_clip(&desk, &format!("{name}.raw"), &[panned(by)]);
    }
    let expected = desk.frames("morph a.png b.png --frames 5 --save p.toml", SIZE);
    for lines in ["", "set points p.toml"] {
        host(&desk, &node(&format!("{lines}; key progress 10 0; key progress 14 1; render f 10 11 12 13 14")));
        assert_same(&frames(&desk, "f", 10..15, SIZE), &expected);
    }

    // As Nuke has footage: in linear light, with an alpha of 0.
    let light = |level: u8| ((f32::from(level) / 255.0 + 0.055) / 1.055).powf(2.4);
    let linear = |frame: Frame| {
        frame.pixels().flat_map(|at| [light(at[0]), light(at[1]), light(at[2]), 0.0]).collect::<Vec<_>>()
    };
    desk.write("a.raw", encode("Float", linear(panned(0.0))));
    desk.write("b.raw", encode("Float", linear(panned(5.0))));
    let script =
        node("set progress 0.5; render f 0").replace(BYTES, "name uk.co.thefoundry.nuke; alpha AlphaPremultiplied");
    host(&desk, &script);
    let middle = |values: Vec<f32>| {
        values.chunks(4 * 96).skip(12).take(40).flat_map(|row| row[80..304].to_vec()).collect::<Vec<_>>()
    };
    let error = largest_difference(&middle(decode("Float", &desk.read("f0.raw"))), &middle(linear(panned(2.5))));
    assert!(error < 0.05, "{error}");
}

const LENGTH: i32 = 25;

/// One picture pans right and the other left, so that half way between them it drifts by an eighth of a pixel a frame.
fn with_moving_clips() -> Desk {
    let desk = Desk::new();
    for (name, start, speed) in [("a.raw", 0.0, 0.5), ("b.raw", 9.0, -0.25)] {
        write_clip(&desk, name, &(0..LENGTH).map(|frame| panned(start + speed * f64::from(frame))).collect::<Vec<_>>());
    }
    desk
}

#[track_caller]
fn assert_half_way(frame: &Frame, index: i32) {
    let middle = |frame: &Frame| crop_imm(frame, 24, 12, 48, 40).to_image();
    let error = mean_error(&middle(frame), &middle(&panned(4.5 + 0.125 * f64::from(index))));
    assert!(error < 1.5, "frame {index}: {error}");
}

#[test]
fn moving_clips_are_matched_at_three_frames_and_come_out_the_same_in_any_order() {
    let desk = with_moving_clips();
    let rendered = |verb: &str, prefix: &str, times: Vec<i32>| {
        let times: String = times.iter().map(|index| format!(" {}", 100 + index)).collect();
        host(&desk, &format!("frames 100,124; {}", node(&format!("set progress 0.5; {verb} {prefix}{times}"))))
    };
    let report = rendered("render", "f", (0..LENGTH).collect());
    let fetched: std::collections::BTreeSet<&str> = report.lines().filter(|line| line.starts_with("fetched")).collect();
    assert_eq!(Vec::from_iter(fetched), ["fetched 100", "fetched 112", "fetched 124"]);
    let forward = frames(&desk, "f", 100..100 + LENGTH, SIZE);
    (0..).zip(&forward).for_each(|(index, frame)| assert_half_way(frame, index));
    rendered("together", "g", (0..LENGTH).map(|index| (17 + 7 * index) % LENGTH).collect());
    assert!(frames(&desk, "g", 100..100 + LENGTH, SIZE) == forward);
}

#[test]
fn where_other_frames_cannot_be_had_each_is_matched_alone() {
    let desk = with_moving_clips();
    let report = host(&desk, &format!("temporal 0; frames 0,24; {}", node("set progress 0.5; render f 20 3")));
    assert!(!report.contains("fetched"));
    [20, 3].into_iter().for_each(|index| assert_half_way(&frames(&desk, "f", [index], SIZE)[0], index));

    // The clips are shorter than the host says.
    host(&desk, &format!("frames 0,39; {}", node("set progress 0.5; render f 23")));
    assert_half_way(&frames(&desk, "f", [23], SIZE)[0], 23);
}

#[test]
fn a_match_that_was_stopped_leaves_no_trace() {
    let desk = with_moving_clips();
    let lines = "set progress 0.5; abort_after 8; render stopped 5; abort_after 1e9; render f 5";
    let report = host(&desk, &format!("frames 0,24; {}", node(lines)));
    assert!(!report.contains("Warpline:"), "{report}");
    assert_half_way(&frames(&desk, "f", [5], SIZE)[0], 5);
}

#[test]
fn a_bad_file_leaves_a_dissolve() {
    let desk = with_clips();
    desk.write("short.txt", "1 2\n");
    let report = host(&desk, &node("set progress 0.5; set points a.png.txt; set second_points short.txt; render f 0"));
    mentions(&report, &["shown OfxMessageWarning", "has 2 points, but short.txt has 1"]);
    let dissolve = desk.frames("morph a.png b.png --frames 1 --points a.png.txt a.png.txt", SIZE);
    assert_same(&frames(&desk, "f", [0], SIZE), &dissolve);
}

/// The clips sway in opposite senses, so that straight paths between key frames would be pixels off.
#[test]
fn the_program_frei0r_and_openfx_agree_on_an_automatic_morph_of_videos() {
    const FRAMES: i32 = 13;
    let desk = Desk::new();
    let sway = |frame: i32| (0.7 * f64::from(frame)).sin();
    let pans = |frame: i32| [2.5 * sway(frame), 5.0 - 1.5 * sway(frame)];
    for (side, name) in ["a", "b"].into_iter().enumerate() {
        let clip: Vec<Frame> = (0..FRAMES).map(|frame| panned(pans(frame)[side])).collect();
        write_clip(&desk, &format!("{name}.raw"), &clip);
        desk.encode(&clip, "25", &format!("-c:v ffv1 {name}.mkv"));
    }
    // Only the first clip shows, half way to the second, so any error in the match shows in full.
    let program =
        desk.frames(&format!("morph a.mkv b.mkv --frames {FRAMES} --shape 0.5 --blend 0 --save p.toml"), SIZE);
    let times: String = (0..FRAMES).map(|frame| format!(" {frame}")).collect();
    host(&desk, &format!("frames 0,{}; {}", FRAMES - 1, node(&format!("set points p.toml; render f{times}"))));
    let (openfx, frei0r) = (frames(&desk, "f", 0..FRAMES, SIZE), in_frei0r(&desk));

    let middle = |frame: &Frame| crop_imm(frame, 24, 12, 48, 40).to_image();
    for (frame, all) in (0..).zip(program.iter().zip(&openfx).zip(&frei0r).map(|((a, b), c)| [a, b, c].map(middle))) {
        let half_way = |off: f64| middle(&panned((pans(frame)[0] + pans(frame)[1]) / 2.0 + off));
        let half_pixel = mean_error(&half_way(0.5), &half_way(0.0));
        let errors =
            [0, 1, 2].map(|one| [&half_way(0.0), &all[(one + 1) % 3]].map(|other| mean_error(&all[one], other)));
        assert!(errors.as_flattened().iter().all(|error| *error < half_pixel), "{frame}: {errors:?} {half_pixel}");
    }

    desk.run("morph a.mkv b.mkv --frames 13 --shape 0.5 --blend 0 --motion rigid --method thin_plate --save p.toml");
    host(&desk, &format!("frames 0,12; {}", node("set points p.toml; render f 0")));
    let (openfx, other) = (frames(&desk, "f", [0], SIZE), in_frei0r(&desk));
    assert!(other[0] == openfx[0] && other[0] != frei0r[0], "both take the project's method and motion");
}

fn in_frei0r(desk: &Desk) -> Vec<Frame> {
    let source = |name, pad| {
        format!("filesrc location={name}.raw ! rawvideoparse format=rgba width=96 height=64 ! p.sink_{pad}")
    };
    let mixer = "frei0r-mixer-warpline-morph points=p.toml name=p ! filesink location=gst.raw";
    crate::plugins::host(desk, "gst-launch-1.0", &format!("-q {mixer} {} {}", source("a", 0), source("b", 1)));
    split(&desk.read("gst.raw"), SIZE)
}

#[test]
fn layers_and_a_crisp_dissolve_reach_both_plugins() {
    let (desk, size) = (crate::layers::balls(), crate::layers::SIZE);
    ["a", "b"].iter().for_each(|name| write_clip(&desk, &format!("{name}.raw"), &[desk.open(&format!("{name}.png"))]));
    let [layered, sheet] = ["", "--layers false --dissolve plain"]
        .map(|flags| desk.frames(&format!("morph a.png b.png --frames 3 {flags}"), size).remove(1));
    desk.run("morph a.png b.png --frames 3 --save p.toml");
    desk.run("match p.toml");
    let source = |name, pad| {
        format!("filesrc location={name}.raw ! rawvideoparse format=rgba width=240 height=180 ! p.sink_{pad}")
    };
    for (openfx, frei0r, expected) in [
        ("set dissolve crisp", "dissolve=crisp", &layered),
        ("set layers false", "layers=false", &sheet),
        ("set points p.toml", "points=p.toml", &layered),
    ] {
        host(&desk, &format!("project 0,0,240,180; {}", node(&format!("{openfx}; set progress 0.5; render f 0"))));
        let mixer = format!("frei0r-mixer-warpline-morph progress=0.5 {frei0r} name=p ! filesink location=g0.raw");
        crate::plugins::host(&desk, "gst-launch-1.0", &format!("-q {mixer} {} {}", source("a", 0), source("b", 1)));
        for found in ["f", "g"].map(|prefix| frames(&desk, prefix, [0], size).remove(0)) {
            // A host's frames may move, so the place behind each ball is filled a little differently.
            assert!(
                mean_error(&found, expected) < 0.3 * mean_error(&layered, &sheet),
                "{frei0r}: {}",
                mean_error(&found, expected)
            );
        }
    }
}

#[test]
fn layers_keep_footage_whose_alpha_is_0() {
    let (desk, size) = (crate::layers::balls(), crate::layers::SIZE);
    let expected = desk.frames("morph a.png b.png --frames 3 --dissolve plain", size).remove(1);
    for name in ["a", "b"] {
        let picture = desk.open(&format!("{name}.png"));
        let levels = picture.pixels().flat_map(|at| [at[0], at[1], at[2], 0]).map(|level| f32::from(level) / 255.0);
        desk.write(&format!("{name}.raw"), encode("Float", levels));
    }
    let script = node("set progress 0.5; render f 0").replace(BYTES, "project 0,0,240,180; alpha AlphaPremultiplied");
    host(&desk, &script);
    let found = decode("Float", &desk.read("f0.raw"));
    let errors =
        found.chunks(4).zip(expected.pixels()).map(|(found, pixel)| (255.0 * found[0] - f32::from(pixel[0])).abs());
    assert!(errors.sum::<f32>() < 2.0 * (size.0 * size.1) as f32);
}
