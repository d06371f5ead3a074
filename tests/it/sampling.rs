use crate::support::*;
use std::f64::consts::{PI, TAU};

fn applied(picture: &Frame, line: &str) -> Vec<Frame> {
    let desk = Desk::new();
    desk.save("in.png", picture);
    desk.frames(&format!("apply in.png {line}"), picture.dimensions())
}

/// The mean and the standard deviation of green in a rectangle.
fn spread(frame: &Frame, xs: std::ops::Range<u32>, ys: std::ops::Range<u32>) -> (f64, f64) {
    let levels: Vec<f64> = ys.flat_map(|y| xs.clone().map(move |x| f64::from(frame.get_pixel(x, y)[1]))).collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    (mean, (levels.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / levels.len() as f64).sqrt())
}

fn stripes(period: f64) -> Frame {
    paint((400, 400), |x, _| [127.5 + 127.5 * (TAU * x / period).sin(); 3])
}

#[test]
fn samplers_match_their_formulas() {
    let picture = noise((40, 40), 1);
    let lobe = |d: f64| 3.0 * (PI * d).sin() * (PI * d / 3.0).sin() / (PI * d).powi(2);
    type Weight<'a> = &'a dyn Fn(f64, f64) -> f64;
    let cases: [(&str, i32, Weight); 4] = [
        ("lanczos", 3, &|dx, dy| lobe(dx) * lobe(dy)),
        ("gaussian", 1, &|dx, dy| (-(dx * dx + dy * dy) / 0.72).exp()),
        ("gaussian --set output.gaussian_sigma=0.3", 1, &|dx, dy| (-(dx * dx + dy * dy) / 0.18).exp()),
        ("tanimoto --set output.tanimoto_s=3", 1, &|dx, dy| 1.0 / (3.0 * (dx * dx + dy * dy) + 1.0)),
    ];
    for (sampler, reach, weight) in cases {
        let frame = &applied(
            &picture,
            &format!("-e 'transform translate=-0.3,-0.7' --duration 1f --set output.sampler={sampler}"),
        )[0];
        for (x, y) in (5..35).flat_map(|y| (5..35).map(move |x| (x, y))) {
            let taps = (1 - reach..=reach).flat_map(|j| (1 - reach..=reach).map(move |i| (i, j)));
            let (sum, total) = taps.fold((0.0, 0.0), |(sum, total), (i, j)| {
                let weight = weight(f64::from(i) - 0.3, f64::from(j) - 0.7);
                (sum + weight * f64::from(picture.get_pixel((x + i) as u32, (y + j) as u32)[0]), total + weight)
            });
            assert!(
                ((sum / total).clamp(0.0, 255.0) - f64::from(frame.get_pixel(x as u32, y as u32)[0])).abs() < 0.6,
                "{sampler}"
            );
        }
    }
}

#[test]
fn shrunk_stripes_come_out_flat_grey() {
    for scale in ["0.3", "0.3,1", "0.05,0.6"] {
        let line =
            format!("-e 'transform scale={scale} rotate=10 edge=mirror' --duration 1f --set output.sampler=bilinear");
        let (mean, deviation) = spread(&applied(&stripes(2.4), &line)[0], 195..205, 180..220);
        assert!((mean - 127.5).abs() < 2.0 && deviation < 5.0, "{scale}: {mean} ± {deviation}");
        assert!(
            spread(&applied(&stripes(2.4), &format!("{line} --set output.antialias=false"))[0], 195..205, 180..220).1
                > 40.0
        );
    }
}

#[test]
fn filtering_sets_in_without_a_step() {
    for scale in ["1.1..0.4", "1.1,1..0.4,1"] {
        let frames = applied(&stripes(2.9), &format!("-e 'transform scale={scale} rotate=7' --duration 141f"));
        let contrast: Vec<f64> = frames.iter().map(|frame| spread(frame, 150..250, 150..250).1).collect();
        assert!(contrast[0] > 70.0 && contrast[140] < 5.0, "{contrast:?}");
        assert!(contrast.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 4.0), "{contrast:?}");
    }
}

#[test]
fn nothing_is_filtered_where_nothing_shrinks() {
    let (picture, line) = (noise((120, 90), 1), "-e 'transform scale=1.7 rotate=10' -e 'twirl angle=10' --duration 1f");
    assert!(applied(&picture, line) == applied(&picture, &format!("{line} --set output.antialias=false")));
}

#[test]
fn a_morph_is_filtered_where_it_squeezes() {
    let points = |x: f64| [(200.0 - x, 60.0), (200.0 + x, 60.0), (200.0 + x, 340.0), (200.0 - x, 340.0)];
    let desk = crate::morph::pair([&stripes(2.4), &stripes(2.4)], [&points(150.0), &points(45.0)]);
    let frames = desk.frames("morph a.png b.png --frames 2 --set clips.1.morph.blend=0", (400, 400));
    assert!(spread(&frames[1], 160..240, 65..335).1 < 5.0);
}

#[test]
fn a_fitted_photo_looks_like_a_good_resize() {
    let (desk, photo) = (Desk::new(), noise((900, 600), 1));
    desk.save("in.png", &photo);
    let expected = image::imageops::resize(&photo, 162, 108, image::imageops::FilterType::Lanczos3);
    for setting in ["--size 162x108", "--set output.size=162,108"] {
        assert!(worst(&desk.frames(&format!("apply in.png --duration 1f {setting}"), (162, 108))[0], &expected) <= 2);
    }
}

#[test]
fn a_receding_chequerboard_has_no_moire() {
    let board = paint((600, 600), |x, y| [f64::from((x as u32 / 4 + y as u32 / 4) % 2 * 255); 3]);
    let frame = &applied(&board, "-e 'corner_pin corners=45%,20%;55%,20%;150%,100%;-50%,100%' --duration 1f")[0];
    let (mean, deviation) = spread(frame, 275..325, 122..140);
    assert!((mean - 127.5).abs() < 2.0 && deviation < 4.0, "{mean} ± {deviation}");
    assert!(spread(frame, 250..350, 560..600).1 > 90.0);
}

#[test]
fn outlines_are_covered_by_area() {
    let white = flat((100, 100), [255; 3]);
    let frame = &applied(&white, "-e 'transform scale=0.6 rotate=20' --duration 1f")[0];
    for (x, y, pixel) in frame.enumerate_pixels() {
        let inside = |step: &u32| {
            let at = (
                f64::from(x) + (f64::from(step % 16) - 7.5) / 16.0,
                f64::from(y) + (f64::from(step / 16) - 7.5) / 16.0,
            );
            let (x, y) = crate::effects::turn_back((49.5, 49.5), at, 20.0);
            (x - 49.5).abs().max((y - 49.5).abs()) < 30.0
        };
        assert!(((0..256).filter(inside).count() as i32 - i32::from(pixel[0])).abs() < 40, "{x}, {y}");
    }
}

#[test]
fn a_globes_rim_takes_its_colour_from_the_globe() {
    let map = paint((200, 100), |x, y| if x < 20.0 && y < 20.0 { [255.0, 0.0, 0.0] } else { [0.0, 200.0, 0.0] });
    let frame = &applied(&map, "-e 'reproject from=equirectangular to=orthographic' --duration 1f")[0];
    assert!(frame.enumerate_pixels().all(|(_, y, pixel)| y < 30 || pixel[0] == 0));
    assert!(frame.pixels().filter(|pixel| (20..180).contains(&pixel[1])).count() > 150);
}

#[test]
fn linear_light_mixes_light_and_leaves_sources_alone() {
    let (size, grain) = ((64, 64), noise((64, 64), 1));
    let desk = crate::morph::pair([&flat(size, [0; 3]), &flat(size, [255; 3])], [&[(9.0, 9.0)], &[(9.0, 9.0)]]);
    let linear = "--set output.linear_light=true";
    // Half the light is 1.055 × 0.5^(1/2.4) − 0.055 of full scale.
    assert_eq!(desk.frames(&format!("morph a.png b.png --frames 3 {linear}"), size)[1].get_pixel(5, 5)[0], 188);
    let lines = paint(size, |x, _| [x % 2.0 * 255.0; 3]);
    assert!(
        (spread(&applied(&lines, &format!("-e 'transform scale=0.4' --duration 1f {linear}"))[0], 26..38, 26..38).0
            - 187.5)
            .abs()
            < 1.5
    );
    assert_eq!(worst(&applied(&grain, &format!("--duration 1f {linear}"))[0], &grain), 0);
}
