//! Stimuli, and the landmarks, alignments and averages that go with them.

use crate::support::*;
use crate::time_lapse::{PHOTO, Pose, photo, pupil_near};
use std::collections::HashMap;

const FIRST: Pose = Pose((200.0, 170.0), 70.0, 12.0);
const SECOND: Pose = Pose((280.0, 190.0), 80.0, -8.0);

fn two_faces() -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    desk.save("all/a.png", &photo(Some(FIRST), None, 0.7));
    desk.save("all/b.png", &photo(None, Some(SECOND), 1.0));
    desk
}

fn rows(table: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Those of the rows that have this cell in this column.
fn pupils(table: &str, (column, cell): (&str, &str)) -> Vec<f64> {
    let is_wanted = |row: &HashMap<String, String>| {
        ["face_468", "face_469"].contains(&&*row["name"]) && row.get(column).is_none_or(|own| own == cell)
    };
    rows(table).iter().filter(|row| is_wanted(row)).flat_map(|row| [number(row, "x"), number(row, "y")]).collect()
}

fn flat_pupils(pose: Pose) -> Vec<f64> {
    pose.pupils().iter().flat_map(|(x, y)| [*x, *y]).collect()
}

/// The mean and the standard deviation of BT.709 luma, where a picture is opaque.
fn levels(frame: &Frame) -> [f64; 2] {
    let luma = |pixel: &image::Rgba<u8>| {
        0.2126 * f64::from(pixel[0]) + 0.7152 * f64::from(pixel[1]) + 0.0722 * f64::from(pixel[2])
    };
    let all: Vec<f64> = frame.pixels().filter(|pixel| pixel[3] == 255).map(luma).collect();
    let mean = all.iter().sum::<f64>() / all.len() as f64;
    [mean, (all.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / all.len() as f64).sqrt()]
}

#[test]
fn a_set_and_a_continuum_have_their_pictures_mean_levels_as_the_table_says() {
    let desk = two_faces();
    let line = "stimuli all --size 300x360 --background transparent";
    desk.run(&format!("{line} --no-equalize -o plain"));
    let [a, b] = ["plain/a.png", "plain/b.png"].map(|name| levels(&desk.open(name)));
    let mean = [0, 1].map(|index| (a[index] + b[index]) / 2.0);
    assert!((a[1] / b[1] - 1.0).abs() > 0.2, "{a:?} {b:?}");
    for (flags, count, wanted) in [
        ("-o set", 2, mean),
        ("-o steps --frames 5 --grey", 5, mean),
        (
            "-o linear --frames 3 --mask face --luminance 190 --contrast 45 --set output.linear_light=true",
            3,
            [190.0, 45.0],
        ),
    ] {
        let table = rows(&String::from_utf8(desk.run(&format!("{line} {flags}")).stdout).unwrap());
        assert_eq!(table.len(), count);
        for row in table {
            let picture = desk.open(&row["file"]);
            for (index, column) in ["luminance", "contrast"].into_iter().enumerate() {
                assert_near(
                    &[levels(&picture)[index], number(&row, column)],
                    &[wanted[index]; 2],
                    0.01 * wanted[index],
                );
            }
            assert_eq!(picture.pixels().all(|pixel| pixel[0] == pixel[2]), flags.contains("--grey"));
            // Only the outline is see-through, and that is one pixel wide.
            assert!(picture.pixels().filter(|pixel| (1..255).contains(&pixel[3])).count() < 1000);
        }
    }
    let impossible = desk.run("stimuli all --size 60x72 --luminance 250 --contrast 100 -o hard");
    mentions(&stderr(&impossible), &["miss their luminance or contrast", "0, 1"]);
}

#[test]
fn the_oval_is_the_same_for_all_and_lies_on_the_chosen_grey() {
    let desk = two_faces();
    desk.run("stimuli all --size 300x360 --background #404040 -o out --save-points out/{name}.json --save p.toml");
    let [a, b] = ["out/a.png", "out/b.png"].map(|name| desk.open(name));
    // The pupils are 28% of the width apart, and the oval's radii are 0.89 and 1.28 times that.
    for picture in [&a, &b] {
        assert_near(&bounds_of(picture, |pixel| pixel != [64, 64, 64, 255]), &[75.0, 72.0, 224.5, 287.5], 1.5);
    }
    let points: serde_json::Value = serde_json::from_str(&desk.text("out/a.json")).unwrap();
    let pupil = (points[468]["x"].as_f64().unwrap(), points[468]["y"].as_f64().unwrap());
    let seen = pupil_near(&a, pupil, 84.0);
    assert_near(&[pupil.0, pupil.1, seen.0, seen.1], &[107.5, 148.4, 107.5, 148.4], 1.5);
    assert_eq!(desk.frames("render p.toml", (300, 360)), [a, b]);
    mentions(&desk.fails(1, "stimuli all -o all"), &["would overwrite"]);
    mentions(&desk.fails(2, "stimuli all --frames 3 -o {name}.png"), &["step_%02d.png"]);
}

#[test]
fn every_photo_of_a_set_gets_its_own_file() {
    let desk = two_faces();
    std::fs::rename(desk.path("all/b.png"), desk.path("all/100%d {name}.png")).unwrap();
    desk.write("all/cut.png", &desk.read("all/a.png")[..4000]);
    for (line, ending) in [
        ("stimuli all --size 60x72 --format jpg -o out", "jpg"),
        ("align all --format bmp -o out", "bmp"),
        ("landmarks all -o out/{name}.tem", "tem"),
    ] {
        mentions(&stderr(&desk.run(line)), &["cut.png", "left out"]);
        assert!(["a", "100_d _name_"].iter().all(|stem| desk.path(format!("out/{stem}.{ending}")).exists()), "{line}");
    }
    mentions(&desk.fails(2, "stimuli all --size 60x72 -o one.png"), &["cannot hold 2", "{name}"]);
    desk.encode(&vec![photo(Some(FIRST), None, 1.0); 2], "10", "-c:v ffv1 v.mkv");
    mentions(&desk.fails(2, "stimuli v.mkv -o out"), &["v.mkv is a video"]);
    desk.save("pair.png", &photo(Some(Pose((120.0, 180.0), 55.0, 0.0)), Some(Pose((340.0, 170.0), 75.0, 0.0)), 1.0));
    mentions(&stderr(&desk.run("stimuli pair.png --size 60x72 -o one.png")), &["2 faces", "--faces"]);
}

#[test]
fn a_symmetric_face_is_its_own_mirror_image_and_has_half_of_what_one_side_had() {
    let desk = Desk::new();
    let mut marked = photo(Some(Pose((200.0, 170.0), 75.0, 0.0)), None, 1.0);
    let on_the_cheek = marked.enumerate_pixels_mut().filter(|(x, y, _)| x.abs_diff(245).max(y.abs_diff(190)) < 8);
    on_the_cheek.for_each(|(.., pixel)| pixel[0] -= 40);
    desk.save("a.png", &marked);
    let line = "stimuli a.png --size 252x300 --mask none --no-equalize --set output.eye_distance=63 --set output.eye_height=0.5";
    let [plain, even] = ["", "--symmetric"].map(|flag| desk.frames(&format!("{line} {flag}"), (252, 300)).remove(0));
    assert!(mean_error(&even, &image::imageops::flip_horizontal(&even)) < 0.5);
    let [left, right] = [81, 170].map(|x| f64::from(plain[(x, 185)][0]));
    assert!(left - right > 30.0);
    assert_near(&[even[(81, 185)][0], even[(170, 185)][0]], &[(left + right) / 2.0; 2], 4.0);
    desk.save("wall.png", &photo(None, None, 1.0));
    mentions(&desk.fails(1, "apply wall.png --set sources.wall.symmetric=true -o out.png"), &["wall.png", "no face"]);
}

#[test]
fn landmarks_are_written_in_every_format_and_read_back() {
    let desk = two_faces();
    desk.save("all/c.png", &photo(None, None, 1.0));
    let pair = [Pose((120.0, 180.0), 55.0, 180.0), Pose((340.0, 170.0), 75.0, 0.0)];
    desk.save("pair.png", &photo(Some(pair[0]), Some(pair[1]), 1.0));
    let printed = |line: &str| String::from_utf8(desk.run(line).stdout).unwrap();
    assert_near(&pupils(&printed("landmarks pair.png --faces 1"), ("", "")), &flat_pupils(pair[0]), 1.0);
    assert_near(&pupils(&printed("landmarks pair.png"), ("", "")), &flat_pupils(pair[1]), 3.0);
    mentions(&desk.fails(1, "landmarks pair.png --faces 3"), &["pair.png", "no face 3"]);
    mentions(&desk.fails(1, "landmarks all/c.png -o c.csv"), &["no face was found in all/c.png"]);
    mentions(&desk.fails(2, "landmarks all -o all.tem"), &["only one picture", "{name}.tem"]);

    for (output, points) in [("all.csv", "all.csv"), ("all.json", "all.json"), ("t/{name}.tem", "t/a.tem t/b.tem")] {
        mentions(&stderr(&desk.run(&format!("landmarks all -o {output}"))), &["c.png", "left out"]);
        let fit = desk.json(&format!("align all/a.png all/b.png --points {points} --json"));
        assert_eq!(fit["residuals"].as_array().unwrap().len(), 470);
        assert_near(&[fit["rotation"].as_f64().unwrap()], &[SECOND.2 - FIRST.2], 2.0);
    }
    assert_near(&pupils(&desk.text("all.csv"), ("image", "all/a.png")), &flat_pupils(FIRST), 1.0);

    let pose = |frame: u8| Pose((200.0 + 5.0 * f64::from(frame), 170.0), 70.0, 0.0);
    let frames: Vec<Frame> = (0..8).map(|frame| photo((frame < 6).then(|| pose(frame)), None, 1.0)).collect();
    desk.encode(&frames, "10", "-c:v ffv1 v.mkv");
    mentions(&stderr(&desk.run("landmarks v.mkv -o v.csv")), &["not seen in 2 frames"]);
    assert_near(&pupils(&desk.text("v.csv"), ("frame", "4")), &flat_pupils(pose(4)), 1.5);
    assert_eq!(rows(&desk.text("v.csv")).len(), 6 * 470);
}

#[test]
fn a_morph_writes_where_each_frame_has_its_points() {
    let desk = crate::morph::pair(
        [&dots((200, 160), &[(60.0, 50.0)]), &dots((200, 160), &[(100.0, 90.0)])],
        [&[(60.0, 50.0)], &[(100.0, 90.0)]],
    );
    let line = r#"morph a.png b.png --frames 3 --size 400 --set 'effects=[{type="twirl",angle=40}]'"#;
    desk.run(&format!("{line} -o f_%d.png --save-points all.csv"));
    desk.run(&format!("{line} -o f.mkv --save-points p_%d.tem"));
    for (frame, row) in rows(&desk.text("all.csv")).iter().enumerate() {
        assert!(miss(&desk.open(&row["image"]), (number(row, "x"), number(row, "y"))) < 0.5);
        assert_eq!(desk.text(&format!("p_{frame}.tem")), format!("1\n{}\t{}\n0\n", row["x"], row["y"]));
    }
    mentions(&desk.fails(2, &format!("{line} -o f.mkv --save-points p.tem")), &["only one picture"]);
    mentions(&desk.fails(1, &format!("{line} -o f.mkv --table a.png.txt")), &["would overwrite"]);
}

#[test]
fn align_finds_faces_and_takes_a_folder() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    for (name, pose) in [("a", Some(FIRST)), ("b", Some(Pose((260.0, 180.0), 56.0, 102.0))), ("c", None)] {
        desk.save(&format!("all/{name}.png"), &photo(pose, None, 1.0));
    }
    let fits = desk.json("align all --json -o out");
    assert_eq!(fits.as_array().unwrap().len(), 2);
    assert_near(
        &[fits[1]["rotation"].as_f64().unwrap(), 100.0 * fits[1]["scale"].as_f64().unwrap()],
        &[-90.0, 125.0],
        1.5,
    );
    for place in FIRST.pupils() {
        let found = pupil_near(&desk.open("out/b.png"), place, 59.0);
        assert_near(&[found.0, found.1], &[place.0, place.1], 1.0);
    }
    mentions(&desk.fails(2, "align all/c.png all/a.png"), &["c.png", "no face", "--points"]);
    mentions(&desk.fails(2, "align all -o one.png"), &["{name}"]);
}

#[test]
fn an_average_is_upright_and_has_one_outline_of_hair() {
    let desk = Desk::new();
    let pose = Pose((240.0, 190.0), 70.0, 0.0);
    // The hair of the drawn face ends 1.55 half widths above its middle. Here it ends at 1.85.
    let mut tall = photo(Some(pose), None, 1.0);
    let is_hair =
        |x: u32, y: u32| ((f64::from(x) - 240.0) / 77.0).hypot((f64::from(y) - 172.5) / 112.0) < 1.0 && y < 172;
    let above = tall.enumerate_pixels_mut().filter(|(x, y, pixel)| is_hair(*x, *y) && pixel[2] >= pixel[0] - 30);
    above.for_each(|(.., pixel)| pixel.0 = [60, 40, 28, 255]);
    desk.save("a.png", &image::imageops::rotate270(&tall));
    desk.save("b.png", &photo(Some(pose), None, 1.0));
    desk.run("average a.png b.png -o mean.png --save-points mean.json");
    let mean = desk.open("mean.png");
    assert_eq!(mean.dimensions(), PHOTO);
    assert_near(&pupils(&desk.text("mean.csv"), ("", "")), &flat_pupils(pose), 1.5);
    assert_eq!(desk.text("mean.json").matches("face_").count(), 470);
    // By the landmarks alone, all of the 21 rows between the two outlines would be half hair.
    let ghostly = (40..100).filter(|y| (70..160).contains(&mean[(240, *y)][2])).count();
    let top = (40..100).find(|y| mean[(240, *y)][2] < 114).unwrap();
    assert!(ghostly < 7 && top.abs_diff(71) < 5, "{ghostly} {top}");
}
