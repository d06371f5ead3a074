//! Sample frames of every project in projects/, small enough to keep in the repository.

use crate::support::*;
use image::GenericImage;

const WIDTH: u64 = 240;
/// Vector back ends and ffmpeg releases round differently.
const TOLERANCE: u8 = 3;

fn side_by_side(frames: &[&Frame], across: bool) -> Frame {
    let ((width, height), count) = (frames[0].dimensions(), frames.len() as u32);
    let mut sheet = if across { Frame::new(width * count, height) } else { Frame::new(width, height * count) };
    for (index, frame) in (0..).zip(frames) {
        let (x, y) = if across { (index * width, 0) } else { (0, index * height) };
        sheet.copy_from(*frame, x, y).unwrap();
    }
    sheet
}

/// Expected, difference and actual, one above the other, if they differ by more than rounding.
fn comparison(expected: &Frame, actual: &Frame) -> Option<Frame> {
    if expected.dimensions() != actual.dimensions() {
        return Some(actual.clone());
    }
    let difference = paint(actual.dimensions(), |x, y| {
        let [a, b] = [expected, actual].map(|frame| frame.get_pixel(x as u32, y as u32));
        [0, 1, 2].map(|channel| 8.0 * f64::from(a[channel].abs_diff(b[channel])))
    });
    (worst(expected, actual) > TOLERANCE).then(|| side_by_side(&[expected, &difference, actual], false))
}

#[test]
fn a_shift_of_one_pixel_is_noticed() {
    let picture = waves((60, 40));
    let shifted = Frame::from_fn(60, 40, |x, y| *picture.get_pixel(x.saturating_sub(1), y));
    assert!(comparison(&picture, &picture).is_none());
    assert_eq!(comparison(&picture, &shifted).unwrap().dimensions(), (60, 120));
}

pub fn projects() -> Vec<std::path::PathBuf> {
    let folders = repository().join("projects").read_dir().unwrap();
    let mut files: Vec<_> =
        folders.map(|folder| folder.unwrap().path().join("project.toml")).filter(|file| file.exists()).collect();
    assert!(files.len() >= 3);
    files.sort();
    files
}

#[test]
fn projects_look_as_they_did() {
    let desk = Desk::new();
    for project in projects() {
        let name = project.parent().unwrap().file_name().unwrap().to_str().unwrap();
        let report = desk.json(&format!("check '{}' --json", project.display()));
        assert_eq!(report["warnings"], serde_json::json!([]), "{name}");
        let height = WIDTH * report["size"][1].as_u64().unwrap() / report["size"][0].as_u64().unwrap();
        let frames = ["25%", "50%", "80%"].map(|at| {
            let line = format!("render '{}' --at {at} --size {WIDTH}x{height}", project.display());
            desk.frames(&line, (WIDTH as u32, height as u32)).remove(0)
        });
        let actual = side_by_side(&frames.each_ref(), true);
        let stored = repository().join(format!("tests/it/snapshots/{name}.snap.png"));
        let changed =
            image::open(&stored).map_or(Some(actual.clone()), |expected| comparison(&expected.into_rgba8(), &actual));
        let bytes = match changed {
            None => std::fs::read(stored).unwrap(),
            Some(picture) => {
                let path = format!("{}/{name}.diff.png", env!("CARGO_TARGET_TMPDIR"));
                picture.save(&path).unwrap();
                eprintln!("expected, difference and actual are in {path}");
                actual.save(desk.path("actual.png")).unwrap();
                desk.read("actual.png")
            }
        };
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_binary_snapshot!(&format!("{name}.png"), bytes);
        });
    }
}
