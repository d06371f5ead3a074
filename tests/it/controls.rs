//! Curves, regions, chains, averages, and ways to look inside a morph.

use crate::morph::{between, pair};
use crate::support::*;

const SIZE: (u32, u32) = (240, 200);
const FROM: [(f64, f64); 3] = [(80.0, 60.0), (160.0, 60.0), (120.0, 150.0)];
const TO: [(f64, f64); 3] = [(86.0, 68.0), (168.0, 66.0), (112.0, 142.0)];

#[test]
fn curves_of_different_counts_keep_a_contour_single() {
    let desk = Desk::new();
    let mut project = String::new();
    for (name, radius, count) in [("a", 40.0, 8), ("b", 70.0, 13)] {
        desk.save(
            &format!("{name}.png"),
            &paint(SIZE, |x, y| [255.0 * (-((x - 120.0).hypot(y - 100.0) - radius).powi(2) / 6.0).exp(); 3]),
        );
        project += &format!("[sources.{name}]\npath = '{name}.png'\n");
        for index in 0..count {
            let (x, y) = crate::effects::turn_back(
                (120.0, 100.0),
                (120.0 + radius, 100.0),
                360.0 * f64::from(index) / f64::from(count),
            );
            project += &format!("points.{name}{index} = [{x}, {y}]\n");
        }
        project += &format!(
            "curves.rim = {:?}\n",
            (0..=count).map(|index| format!("{name}{}", index % count)).collect::<Vec<_>>()
        );
    }
    desk.project(&format!("{project}[[clips]]\nsource = 'a'\n[[clips]]\nsource = 'b'\nmorph.duration = '3f'"));
    assert_eq!(stderr(&desk.run("check p.toml")), "");
    let frame = &desk.frames("render p.toml", SIZE)[1];
    for degrees in (0..360).step_by(7) {
        let (x, y) = crate::effects::turn_back((120.0, 100.0), (175.0, 100.0), degrees.into());
        assert!(bilinear(frame, x, y)[0] > 215.0, "at {degrees} degrees");
    }
}

#[test]
fn the_lines_of_a_tem_file_are_curves() {
    let desk = pair([&flat(SIZE, [0; 3]), &flat(SIZE, [0; 3])], [&FROM, &TO]);
    for (name, lines) in [("plain", "0\n"), ("lined", "1\n0\n3\n0 2 1\n")] {
        desk.write(&format!("{name}.tem"), format!("3\n80\t60\n160\t60\n120\t150\n{lines}"));
    }
    let marked = |name: &str| {
        let frame = desk
            .frames(&format!("morph a.png b.png --points {name}.tem {name}.tem --frames 1 --show points"), SIZE)
            .remove(0);
        frame.pixels().filter(|pixel| pixel[0] > 0).count()
    };
    assert!(marked("lined") > 5 * marked("plain"));
}

#[test]
fn a_region_has_its_own_timing_and_no_seam() {
    let tinted = |points: &[(f64, f64)], blue: u8| {
        let mut picture = dots(SIZE, points);
        picture.pixels_mut().for_each(|pixel| pixel[2] = blue);
        picture
    };
    let desk = pair([&tinted(&FROM, 0), &tinted(&TO, 200)], [&FROM, &TO]);
    desk.run("morph a.png b.png --frames 5 --save p.toml");
    let region = "--set 'clips.1.morph.regions.0={ points = [0, 1], shape = 1, blend = 1 }'";
    let frame = &desk.frames(&format!("render p.toml {region}"), SIZE)[1];
    assert!(miss(frame, TO[0]) < 0.4 && miss(frame, TO[1]) < 0.4 && miss(frame, between(FROM[2], TO[2], 0.25)) < 0.4);
    let blues: Vec<u8> = (0..200).map(|y| frame.get_pixel(130, y)[2]).collect();
    assert!(
        blues[67] >= 199 && blues[140] == 50 && blues.windows(2).all(|pair| pair[0].abs_diff(pair[1]) < 10),
        "{blues:?}"
    );
    mentions(&desk.fails(1, "render p.toml -o x.png --set clips.1.morph.regions.0.points=[7]"), &["no point `7`"]);
}

#[test]
fn chains_hold_ease_and_loop() {
    let desk = pair([&flat(SIZE, [0; 3]), &flat(SIZE, [200; 3])], [&FROM, &TO]);
    let greys = |flags: &str| {
        desk.frames(&format!("morph a.png b.png {flags}"), SIZE)
            .iter()
            .map(|frame| frame.get_pixel(9, 9)[0])
            .collect::<Vec<_>>()
    };
    assert_eq!(greys("--frames 3 --hold 0.2 --fps 10 --loop"), [0, 0, 0, 100, 200, 200, 200, 200, 100, 0]);
    assert_eq!(greys("--frames 3 --blend 0.25..0.75"), [50, 100, 150]);
    assert_eq!(greys("--frames 3 --ease hold"), [0, 0, 200]);
    assert_eq!(greys("--frames 3 --side b"), [200, 200, 200]);
}

#[test]
fn where_one_side_has_no_picture_the_other_shows() {
    let desk = pair(
        [&flat(SIZE, [200, 0, 0]), &flat((100, 200), [0, 0, 200])],
        [&FROM, &[(10.0, 60.0), (90.0, 60.0), (50.0, 150.0)]],
    );
    let frames = desk.frames("morph a.png b.png --frames 3 --set clips.1.fit=contain", SIZE);
    assert_eq!(
        [(5, 100), (120, 100)].map(|(x, y)| frames[1].get_pixel(x, y).0),
        [[200, 0, 0, 255], [100, 0, 100, 255]]
    );
    assert_eq!(frames[2].get_pixel(5, 100).0, [0, 0, 0, 255]);
}

#[test]
fn an_average_aligns_weighs_and_writes_its_points() {
    let turned = |degrees: f64| FROM.map(|point| crate::effects::turn_back((120.0, 90.0), point, degrees));
    let tinted = |points: &[(f64, f64)], red: u8| {
        let mut picture = dots(SIZE, points);
        picture.pixels_mut().for_each(|pixel| pixel[0] = red);
        picture
    };
    let desk = pair([&tinted(&turned(40.0), 0), &tinted(&turned(-40.0), 200)], [&turned(40.0), &turned(-40.0)]);
    desk.run("average a.png b.png -o mean.png");
    // A plain mean of the points would shrink by cos 40°.
    let points: Vec<f64> = desk.text("mean.png.txt").split_whitespace().map(|number| number.parse().unwrap()).collect();
    assert!(points.chunks(2).zip(FROM).all(|(found, (x, y))| (found[0] - x).hypot(found[1] - y) < 0.01), "{points:?}");
    assert!(FROM.iter().all(|point| miss(&desk.open("mean.png"), *point) < 0.2));
    desk.run("average a.png b.png --weights 1,3 -o mean.png");
    assert_eq!(desk.open("mean.png").get_pixel(120, 90)[0], 150);
    desk.fails(2, "average a.png b.png --weights 1 -o mean.png");
    mentions(&desk.fails(1, "average a.png b.png -o b.png"), &["is an input"]);
}

#[test]
fn an_average_has_no_seams_and_no_bare_corners() {
    let moved = |by: f64| FROM.map(|(x, y)| (x + by, y - by));
    let flat = |level: u8| {
        let mut picture = dots(SIZE, &[]);
        picture.pixels_mut().for_each(|pixel| pixel.0[..3].fill(level));
        picture
    };
    let desk = pair([&flat(100), &flat(140)], [&moved(20.0), &moved(-20.0)]);
    desk.run("average a.png b.png -o mean.png");
    let mean = desk.open("mean.png");
    assert!(mean.pixels().all(|pixel| (100..=140).contains(&pixel[0])));
    // This row runs from where only one picture lies, through both, to where only the other does.
    let row: Vec<u8> = (0..mean.width()).map(|x| mean.get_pixel(x, 90)[0]).collect();
    assert_eq!([row[0], row[120], row[row.len() - 1]], [100, 120, 140]);
    assert!(row.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 3), "{row:?}");

    // Among the points the weights are exact, even where one picture's border is near.
    let tight = [(2.0, 40.0), (100.0, 30.0), (100.0, 150.0), (2.0, 140.0)];
    let desk = pair([&flat(100), &flat(140)], [&tight, &tight.map(|(x, y)| (x + 60.0, y))]);
    desk.run("average a.png b.png -o mean.png");
    assert_eq!(desk.open("mean.png").get_pixel(35, 90)[0], 120);
}

#[test]
fn overlays_and_contact_sheets() {
    let desk = pair([&flat(SIZE, [0; 3]), &flat(SIZE, [0, 0, 200])], [&FROM, &TO]);
    let frame = &desk.frames("morph a.png b.png --frames 3 --show points,mesh", SIZE)[1];
    assert!(miss(frame, (83.0, 64.0)) < 0.6 && frame.get_pixel(83, 64)[0] == 255);
    assert!(frame.get_pixel(103, 64)[1] > 80 && frame.get_pixel(120, 90)[1] == 0);

    desk.run("morph a.png b.png --frames 31 --sheet 4 -o sheet.png");
    let sheet = desk.open("sheet.png");
    assert_eq!(sheet.dimensions(), (492, 412));
    assert_eq!([(99, 99), (399, 99), (99, 299), (399, 299)].map(|(x, y)| sheet.get_pixel(x, y)[2]), [0, 66, 134, 200]);
}

#[test]
fn a_keyed_outline_keeps_its_smoothness_and_gets_no_dark_fringe() {
    let (desk, size) = (Desk::new(), (48, 48));
    let disc = |screen: [f64; 3]| {
        paint(size, move |x, y| {
            let share = (16.5 - (x - 24.0).hypot(y - 24.0)).clamp(0.0, 1.0);
            [0, 1, 2].map(|channel| [220.0, 40.0, 50.0][channel] * share + screen[channel] * (1.0 - share))
        })
    };
    desk.save("a.png", &disc([0.0, 200.0, 0.0]));
    let project = "output.background = 'white'\nsources.a = { path = 'a.png', key.color = '#00c800' }\nclips = [{ source = 'a' }]";
    let error = worst(&desk.render(project, size)[0], &disc([255.0; 3]));
    // The faintest pixels lie within the key's tolerance, and are dropped.
    assert!(error < 60, "{error}");
}
