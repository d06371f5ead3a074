//! Time-lapses, from one drawn portrait that is laid among other faces at known turns, sizes and brightness.

use crate::automatic::face_colour;
use crate::effects::turn_back;
use crate::support::*;
use std::time::{Duration, SystemTime};

type Place = (f64, f64);
pub const PHOTO: (u32, u32) = (480, 360);

/// The middle of a face, half its width, and its turn in degrees.
#[derive(Clone, Copy)]
pub struct Pose(pub Place, pub f64, pub f64);

impl Pose {
    pub fn pupils(self) -> [Place; 2] {
        let Self(center, size, degrees) = self;
        [-0.42, 0.42].map(|side| turn_back(center, (center.0 + side * size, center.1 - 0.2 * size), -degrees))
    }
}

/// Somebody else: paler, with a beard and heavy glasses.
fn stranger(Pose(center, size, degrees): Pose, at: Place) -> Option<[f64; 3]> {
    let colour = face_colour(center, size, degrees, at)?;
    let (x, y) = turn_back(center, at, degrees);
    let (x, y) = (((x - center.0) / size).abs(), (y - center.1) / size);
    let is_glasses = (0.85..1.1).contains(&((x - 0.42) / 0.34).hypot((y + 0.2) / 0.24));
    let is_beard =
        y > 0.48 - 0.2 * x && (x / 0.95).hypot((y - 0.05) / 1.2) < 1.0 && (x / 0.36).hypot((y - 0.67) / 0.13) > 1.0;
    let hair = 70.0 + 35.0 * (at.0 * 1.9 + 3.0 * at.1.sin()).sin();
    Some(if is_glasses {
        [20.0; 3]
    } else if is_beard {
        [hair + 40.0, hair, hair - 25.0]
    } else {
        colour.map(|level| 30.0 + 0.9 * level)
    })
}

pub fn photo(person: Option<Pose>, other: Option<Pose>, gain: f64) -> Frame {
    let colour = |x: f64, y: f64| {
        let own = person.and_then(|Pose(center, size, degrees)| face_colour(center, size, degrees, (x, y)));
        own.or_else(|| stranger(other?, (x, y))).unwrap_or([170.0, 185.0, 200.0]).map(|level| level * gain)
    };
    let sharp = paint((2 * PHOTO.0, 2 * PHOTO.1), |x, y| colour(x / 2.0 - 0.25, y / 2.0 - 0.25));
    image::imageops::resize(&sharp, PHOTO.0, PHOTO.1, image::imageops::FilterType::Triangle)
}

/// The middle of what is dark near a place, which for a drawn face is a pupil.
pub fn pupil_near(frame: &Frame, (x, y): Place, apart: f64) -> Place {
    let near = frame.enumerate_pixels().map(|(u, v, pixel)| (f64::from(u), f64::from(v), f64::from(pixel[1])));
    let near: Vec<_> = near.filter(|(u, v, _)| (u - x).hypot(v - y) < 0.16 * apart).collect();
    let dark = near.iter().map(|(.., level)| *level).fold(255.0, f64::min) + 25.0;
    let add = |(x, y, total), &(u, v, level): &(f64, f64, f64)| {
        let weight = (dark - level).max(0.0);
        (x + u * weight, y + v * weight, total + weight)
    };
    let (x, y, total) = near.iter().fold((0.0, 0.0, 0.0), add);
    (x / total, y / total)
}

const EYES: &str = "--size 200x240 --set output.eye_distance=60 --set output.eye_height=0.4";
const PLACES: [Place; 2] = [(69.5, 95.5), (129.5, 95.5)];

fn assert_eyes_stay(frames: &[Frame]) {
    for (index, frame) in frames.iter().enumerate() {
        for place in PLACES {
            let (found, first) = (pupil_near(frame, place, 60.0), pupil_near(&frames[0], place, 60.0));
            // The model sees a drawn pupil a little off its middle, but always by as much.
            assert_near(&[found.0, found.1], &[place.0, place.1], 1.5);
            assert!((found.0 - first.0).hypot(found.1 - first.1) < 0.6, "frame {index}: {found:?} {first:?}");
        }
    }
}

/// The files of a saved project's clips, in order.
fn kept(desk: &Desk, line: &str) -> (Vec<String>, String) {
    let messages = stderr(&desk.run(&format!("{line} --save kept.json")));
    let project: serde_json::Value = serde_json::from_str(&desk.text("kept.json")).unwrap();
    let file = |clip: &serde_json::Value| {
        let source = &project["sources"][clip["source"].as_str().unwrap()];
        let name = source["path"].as_str().unwrap().rsplit('/').next().unwrap();
        source["face"].as_u64().map_or(name.to_owned(), |face| format!("{name} {face}"))
    };
    (project["clips"].as_array().unwrap().iter().map(file).collect(), messages)
}

#[test]
fn one_persons_eyes_stay_put_and_all_else_is_named_and_left_out() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    let large = Some(Pose((340.0, 170.0), 85.0, 0.0));
    for (name, person, other, gain) in [
        ("1", Some(Pose((240.0, 170.0), 70.0, 0.0)), None, 1.0),
        ("2", Some(Pose((110.0, 190.0), 55.0, 15.0)), large, 0.6),
        ("3", Some(Pose((260.0, 180.0), 80.0, 90.0)), None, 1.1),
        ("4", Some(Pose((220.0, 190.0), 62.0, 180.0)), None, 0.8),
        ("5", None, large, 1.0),
        ("6", None, None, 1.0),
        ("8", Some(Pose((300.0, 150.0), 66.0, -40.0)), None, 0.7),
    ] {
        desk.save(&format!("all/{name}.png"), &photo(person, other, gain));
    }
    desk.write("all/7.png", &desk.read("all/1.png")[..4000]);
    let (files, messages) = kept(&desk, "morph all --align face --frames 3");
    assert_eq!(files, ["1.png", "2.png 1", "3.png", "4.png", "8.png"]);
    mentions(
        &messages.replace('\\', "/"),
        &["5.png seems to show somebody else", "no face was found in all/6.png", "7.png", "damaged"],
    );
    assert!(kept(&desk, "morph all --align face --keep-doubtful").0.contains(&"5.png".to_owned()));
    assert_eq!(kept(&desk, "morph all --person all/5.png").0, ["2.png 2", "5.png"]);

    let frames = desk.frames(&format!("morph all --align face --frames 3 {EYES}"), (200, 240));
    assert_eq!(frames.len(), 12);
    assert_eyes_stay(&frames);
    // The cheeks were from 0.6 to 1.1 times as bright.
    let cheeks: Vec<u8> = frames.iter().map(|frame| frame[(135, 130)][1]).collect();
    assert_near(&cheeks, &[f64::from(cheeks[0]); 12], 3.0);
}

#[test]
fn the_frame_is_the_widest_that_the_photos_fill_and_no_edge_shows_where_one_does_not() {
    let desk = Desk::new();
    desk.save("a.png", &photo(Some(Pose((240.0, 190.0), 60.0, 0.0)), None, 1.0));
    desk.save("b.png", &photo(Some(Pose((240.0, 190.0), 40.0, 0.0)), None, 1.0));
    let line = "morph a.png b.png --fit face --frames 2 --no-auto --canvas 200x240 --set output.eye_height=0.5";
    // The eyes of a.png are 50.4 pixels apart and 178.5 from its top, and the canvas needs 120 and a margin of 2.
    let apart = 50.4 * 122.0 / 178.5;
    for frame in desk.frames(&format!("{line} --fill none --background red"), (200, 240)) {
        let found = [-0.5, 0.5].map(|side| pupil_near(&frame, (99.5 + side * apart, 119.5), apart));
        assert_near(&[found[1].0 - found[0].0, found[0].1, found[1].1], &[apart, 119.5, 119.5], 1.0);
        assert!(frame.pixels().all(|pixel| pixel[2] > 0));
    }

    let mut striped = photo(Some(Pose((240.0, 190.0), 60.0, 25.0)), None, 1.0);
    let wall = striped.enumerate_pixels_mut().filter(|(.., pixel)| pixel.0 == [170, 185, 200, 255]);
    wall.for_each(|(x, _, pixel)| pixel[2] = (150.0 + 60.0 * (f64::from(x) / 30.0).sin()) as u8);
    desk.save("c.png", &striped);
    let wide =
        "apply c.png --set clips.0.fit=face --set output.eye_distance=30 --set output.eye_height=0.5 --range 0..1";
    let steepest = |flags: &str| {
        let frame = desk.frames(&format!("{wide} {flags}"), PHOTO).remove(0);
        let around = frame.enumerate_pixels().filter(|(x, y, _)| *y > 0 && x.abs_diff(240).max(y.abs_diff(190)) > 90);
        around.map(|(x, y, pixel)| pixel[2].abs_diff(frame[(x, y - 1)][2])).max().unwrap()
    };
    assert!(steepest("") < 8 && steepest("--set clips.0.fill=none") > 80, "{}", steepest(""));
}

#[test]
fn a_video_is_held_by_its_eyes_and_own_points_stand_in_for_found_ones() {
    let desk = Desk::new();
    let pose = |step: f64| Pose((200.0 + 6.0 * step, 180.0 - 2.0 * step), 70.0 + step, 1.5 * step);
    let frames: Vec<Frame> = (0..12).map(|step| photo(Some(pose(step.into())), None, 1.0)).collect();
    desk.encode(&frames, "10", "-c:v ffv1 a.mkv");
    let line = "apply a.mkv --trim 0.2 --speed 0.5 --between blend --set clips.0.fit=face";
    let held =
        desk.frames(&format!("{line} {}", EYES.replace("--size", "--canvas").replace("=60", "=30%")), (200, 240));
    // Between two frames both show, so only its own are looked at.
    for frame in held.iter().step_by(2) {
        let found = PLACES.map(|place| pupil_near(frame, place, 60.0));
        assert_near(&[found[0].0, found[0].1, found[1].0, found[1].1], &[69.5, 95.5, 129.5, 95.5], 2.5);
    }

    desk.save("dots.png", &dots(PHOTO, &[(300.0, 200.0), (300.0, 120.0)]));
    let source = "sources.a = { path = 'dots.png', points = { left_eye = [300, 200], right_eye = [300, 120] } }";
    let output = "output = { size = [200, 240], eye_distance = 60, eye_height = 0.4 }";
    let frame =
        desk.render(&format!("{output}\n{source}\nclips = [{{ source = 'a', fit = 'face' }}]"), (200, 240)).remove(0);
    assert!(PLACES.into_iter().all(|place| miss(&frame, place) < 0.1));
    let faceless = desk.run("morph dots.png dots.png --fit face --no-auto -o out.png");
    mentions(&stderr(&faceless), &["shows no face to fit", "left_eye"]);
}

/// A JPEG whose EXIF data has only the moment at which it was taken.
fn taken_at(desk: &Desk, name: &str, picture: &Frame, moment: &str) {
    image::DynamicImage::from(picture.clone()).to_rgb8().save(desk.path(name)).unwrap();
    let directory = |tag: [u8; 2], kind: u8, count: u8, at: u8| {
        [&[0, 1][..], &tag, &[0, kind, 0, 0, 0, count, 0, 0, 0, at], &[0; 4]].concat()
    };
    let (main, exif) = (directory([0x87, 0x69], 4, 1, 26), directory([0x90, 0x03], 2, 20, 44));
    let data = [&b"Exif\0\0MM\0*\0\0\0\x08"[..], &main, &exif, moment.as_bytes(), &[0]].concat();
    let file = desk.read(name);
    desk.write(name, [&file[..2], &[0xff, 0xe1, 0, data.len() as u8 + 2], &data, &file[2..]].concat());
}

#[test]
fn photos_go_by_exif_then_name_then_file_time_and_the_sharpest_of_a_period_is_kept() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    let sharp = photo(Some(Pose((240.0, 170.0), 70.0, 0.0)), None, 1.0);
    let soft = image::imageops::blur(&sharp, 2.0);
    taken_at(&desk, "all/a 2020-01-01.jpg", &sharp, "2024:03:04 18:00:00");
    taken_at(&desk, "all/b.jpg", &soft, "2024:03:04 09:00:00");
    desk.save("all/c_20240303.png", &soft);
    desk.save("all/d.png", &sharp);
    // Noon on the 27th of February 2024, a Tuesday.
    let written = SystemTime::UNIX_EPOCH + Duration::from_secs(1_709_035_200);
    std::fs::File::open(desk.path("all/d.png")).unwrap().set_modified(written).unwrap();
    let (files, messages) = kept(&desk, "morph all --order date --no-auto");
    assert_eq!(files, ["d.png", "c_20240303.png", "b.jpg", "a 2020-01-01.jpg"]);
    assert!(messages.contains("guessed") && messages.contains("d.png") && !messages.contains("c_2024"), "{messages}");
    for flags in ["--no-auto", "--no-auto --align face"] {
        assert_eq!(
            kept(&desk, &format!("morph all --every day {flags}")).0,
            ["d.png", "c_20240303.png", "a 2020-01-01.jpg"]
        );
        assert_eq!(kept(&desk, &format!("morph all --every week {flags}")).0, ["d.png", "a 2020-01-01.jpg"]);
    }
    mentions(
        &desk.fails(1, "morph all/b.jpg all/c_20240303.png --every month -o out.mp4"),
        &["1 of 2", "shorter period"],
    );

    for (flags, frames) in [("--length 1", 30), ("--length 1.1 --loop --hold 2f --fps 20", 22), ("--length 3f", 3)] {
        assert_eq!(
            desk.frames(&format!("morph all --no-auto --size 48x36 {flags}"), (48, 36)).len(),
            frames,
            "{flags}"
        );
    }
    mentions(&desk.fails(2, "morph all --length 2f -o out.mp4"), &["--length", "3 morphs", "0.1 s"]);
}

#[test]
fn a_black_and_white_photo_is_not_tinted_and_tints_no_other() {
    let desk = Desk::new();
    let picture = photo(Some(Pose((240.0, 170.0), 70.0, 0.0)), None, 1.0);
    desk.save("a.png", &picture);
    desk.save("b.png", &image::DynamicImage::from(picture).grayscale().to_rgba8());
    let line = format!("morph a.png b.png --align face --keep-doubtful --no-auto --frames 2 {EYES}");
    let frames = desk.frames(&line, (200, 240));
    assert_near(&frames[0][(2, 238)].0, &[170.0, 185.0, 200.0, 255.0], 2.0);
    assert!(frames[1].pixels().all(|pixel| pixel[0].abs_diff(pixel[2]) <= 1));
}

#[test]
fn a_caption_does_not_flicker() {
    let desk = Desk::new();
    let picture = photo(Some(Pose((240.0, 170.0), 70.0, 0.0)), None, 1.0);
    ["a.png", "b.png"].into_iter().for_each(|name| desk.save(name, &picture));
    let line = format!("morph a.png b.png --align face --no-auto --frames 4 --caption {{name}} {EYES}");
    let frames = desk.frames(&line, (200, 240));
    assert!(frames[0] == frames[1] && frames[1] != frames[2] && frames[2] == frames[3]);
}

#[test]
fn a_second_run_and_a_new_photo_match_nothing_again() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("all")).unwrap();
    let add = |name: &str, size: f64| desk.save(name, &photo(Some(Pose((240.0, 180.0), size, 5.0)), None, 1.0));
    [("all/1.png", 50.0), ("all/2.png", 56.0), ("all/3.png", 44.0)]
        .into_iter()
        .for_each(|(name, size)| add(name, size));
    let stored = |flags: &str| {
        let line = format!("morph all --align face --frames 3 -o out.mkv {flags}");
        succeeded(desk.command(&line).env("WARPLINE_CACHE", desk.path("cache")).output().unwrap());
        let names =
            desk.path("cache").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let names: Vec<String> = names.collect();
        ["faces", "matches"].map(|kind| names.iter().filter(|name| name.ends_with(kind)).count())
    };
    assert_eq!([stored(""), stored("--canvas 1:1")], [[3, 2]; 2]);
    // This close-up changes the frame for all of them.
    add("all/4.png", 75.0);
    assert_eq!(stored(""), [4, 3]);
}
