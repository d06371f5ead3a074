//! Framing, fitting by the subject, fills, and other canvases.

use crate::automatic::portrait;
use crate::effects::turn_back;
use crate::support::*;
use image::Rgba;

const SIZE: (u32, u32) = (120, 90);
const CENTER: (f64, f64) = (59.5, 44.5);

fn is_red([red, green, ..]: [u8; 4]) -> bool {
    red > 150 && green < 100
}

/// A red disc on nothing.
fn disc(size: (u32, u32), (x, y): (f64, f64), radius: f64) -> Frame {
    Frame::from_fn(size.0, size.1, |u, v| {
        let cover = (radius + 0.5 - (f64::from(u) - x).hypot(f64::from(v) - y)).clamp(0.0, 1.0);
        Rgba([230, 20, 20, (255.0 * cover) as u8])
    })
}

#[test]
fn it_zooms_and_turns_about_the_centre_and_then_moves_and_takes_keys() {
    let desk = Desk::new();
    desk.save("a.png", &waves(SIZE));
    let frames = desk.render(
        "sources.a.path = 'a.png'
        [[clips]]
        source = 'a'
        duration = '3f'
        framing = { zoom = [{ at = 0, value = 1.6 }, { at = '100%', value = 2 }], rotate = 12, move = ['5%', '-10%'] }",
        SIZE,
    );
    for (frame, zoom) in frames.iter().zip([1.6, 1.8, 2.0]) {
        let map = |x: f64, y: f64| {
            let (x, y) = turn_back(CENTER, (x - 6.0, y + 9.0), 12.0);
            Some((CENTER.0 + (x - CENTER.0) / zoom, CENTER.1 + (y - CENTER.1) / zoom))
        };
        assert!(error_from_map(frame, &waves(SIZE), map) < 2.5);
    }
}

#[test]
fn a_crop_is_fitted_like_the_picture_that_it_leaves() {
    let desk = Desk::new();
    desk.save("a.png", &noise(SIZE, 1));
    desk.save("cut.png", &image::imageops::crop_imm(&noise(SIZE, 1), 30, 9, 60, 72).to_image());
    let project = |clip: &str| {
        format!("output.size = [100, 72]\nsources = {{ a.path = 'a.png', cut.path = 'cut.png' }}\nclips = [{clip}]")
    };
    let cropped = desk.render(&project("{ source = 'a', framing.crop = [30, '10%', '25%', 9] }"), (100, 72));
    assert_eq!(worst(&cropped[0], &desk.render(&project("{ source = 'cut' }"), (100, 72))[0]), 0);
    desk.project(&project("{ source = 'a', framing.crop = [10, 0, '100%', '100%'] }"));
    mentions(&desk.fails(1, "check p.toml"), &["leaves nothing", "[left, top, right, bottom]", "p.toml:4"]);
}

#[test]
fn given_points_go_with_it_and_a_lone_transform_is_warned_of() {
    let desk = Desk::new();
    desk.save("a.png", &dots(SIZE, &[(40.0, 40.0)]));
    let project = |placing: &str| {
        format!(
            "sources = {{ a = {{ path = 'a.png', points.p = [40, 40] }}, b = {{ path = 'a.png', points.p = [40, 40] }} }}
            clips = [{{ source = 'a' }}, {{ source = 'b', morph.duration = '3f', {placing} }}]"
        )
    };
    let frames = desk.render(&project("framing = { move = [30, 10], zoom = 1.2 }"), SIZE);
    let end = (CENTER.0 + 1.2 * (40.0 - CENTER.0) + 30.0, CENTER.1 + 1.2 * (40.0 - CENTER.1) + 10.0);
    assert!(miss(&frames[2], end) < 0.1 && miss(&frames[1], ((40.0 + end.0) / 2.0, (40.0 + end.1) / 2.0)) < 0.3);
    assert!(miss(&frames[1], (40.0, 40.0)).is_infinite());
    assert_eq!(stderr(&desk.run("check p.toml")), "");

    desk.project(&project("effects = [{ type = 'transform', translate = [30, 10] }]"));
    mentions(&stderr(&desk.run("check p.toml")), &["`transform`", "`framing`"]);
    assert_eq!(stderr(&desk.run("check p.toml --set 'clips.*.effects=[{type=\"transform\", rotate=9}]'")), "");
}

#[test]
fn found_points_go_with_a_turn_a_crop_and_a_pan() {
    let desk = Desk::new();
    desk.save("a.png", &disc((240, 180), (100.0, 90.0), 30.0));
    // The second disc is cropped away, and must take no part.
    let mut two = disc((300, 180), (119.5, 60.0), 30.0);
    image::imageops::overlay(&mut two, &disc((300, 180), (272.0, 90.0), 24.0), 0, 0);
    desk.save("b.png", &two);
    let frames = desk.render(
        "sources = { a.path = 'a.png', b.path = 'b.png' }
        [[clips]]
        source = 'a'
        [[clips]]
        source = 'b'
        morph.duration = '5f'
        framing = { crop = [0, 0, 60, 0], rotate = 90, move = [{ at = 0, value = [0, 0] }, { at = '100%', value = [20, 0] }] }",
        (240, 180),
    );
    for (frame, fraction) in frames.iter().zip([0.0, 0.25, 0.5, 0.75, 1.0]) {
        let x = 100.0 + (149.0 + 20.0 * fraction - 100.0) * fraction;
        assert_near(&bounds_of(frame, is_red), &[x - 30.0, 60.0, x + 30.0, 120.0], 3.0);
    }
}

#[test]
fn subjects_get_one_place_and_size() {
    let desk = Desk::new();
    desk.save("small.png", &disc((200, 100), (40.0, 30.0), 20.0));
    desk.save("large.png", &disc((150, 300), (80.0, 200.0), 60.0));
    desk.save("near.png", &portrait(&[((300.0, 170.0), 90.0, 0.0)]));
    desk.save("far.png", &portrait(&[((130.0, 140.0), 55.0, 0.0)]));
    desk.project(
        "output.size = [320, 200]
        sources = { a.path = 'small.png', b.path = 'large.png', c.path = 'near.png', d.path = 'far.png' }
        clips = [{ source = 'a' }, { source = 'b' }, { source = 'c' }, { source = 'd' }]",
    );
    let frames = desk.frames("render p.toml --set clips.*.fit=subject", (320, 200));
    let radius = 0.72 * 100.0;
    for frame in &frames[..2] {
        assert_near(&bounds_of(frame, is_red), &[160.0 - radius, 100.0 - radius, 159.0 + radius, 99.0 + radius], 3.0);
    }
    let face = |frame: &Frame| image::imageops::crop_imm(frame, 110, 50, 100, 110).to_image();
    assert!(mean_error(&face(&frames[2]), &face(&frames[3])) < 6.0);
}

#[test]
fn another_canvas_keeps_the_subject_in_view_and_lays_out_text_and_effects_anew() {
    let desk = Desk::new();
    desk.save("a.png", &portrait(&[((380.0, 160.0), 60.0, 0.0)]));
    desk.project("sources.a.path = 'a.png'\nclips = [{ source = 'a' }]");
    let is_skin = |[red, _, blue, _]: [u8; 4]| red > blue.saturating_add(20);
    let [left, _, right, _] = bounds_of(&desk.frames("render p.toml --canvas 9:16", (320, 568))[0], is_skin);
    assert_near(&[left + right], &[319.0], 8.0);
    let centred = desk.frames("render p.toml --canvas 9:16 --set clips.0.anchor=center", (320, 568));
    assert!(!is_skin(centred[0].get_pixel(160, 284).0));

    let written = |canvas: &str, position: &str, size: u32, radius: u32| {
        format!(
            "output.size = {canvas}
            sources.t = {{ text = 'Words that have to be broken', size = {size}, position = {position} }}
            clips = [{{ source = 't' }}]
            effects = [{{ type = 'twirl', center = {position}, radius = {radius} }}]"
        )
    };
    let upright = desk.render(&written("[200, 360]", "[99.5, 89.5]", 30, 40), (200, 360));
    desk.project(&written("[180, 100]", "[89.5, 24.5]", 15, 20));
    assert!(worst(&desk.frames("render p.toml --canvas 200x360", (200, 360))[0], &upright[0]) <= 1);
    mentions(&stderr(&desk.run("render p.toml --size 200x360 -o s.png")), &["stretches", "--canvas 200x360"]);
    assert_eq!(stderr(&desk.run("render p.toml --size 360x200 -o s.png")), "");
    mentions(&desk.fails(2, "render p.toml --canvas 9:0 -o s.png"), &["not a shape"]);
}

#[test]
fn a_fill_is_the_picture_enlarged_and_blurred_and_a_morph_dissolves_it_evenly() {
    let desk = Desk::new();
    desk.save("a.png", &paint((30, 90), |_, y| if y < 45.0 { [200.0, 0.0, 0.0] } else { [0.0, 0.0, 200.0] }));
    desk.save("b.png", &flat((90, 90), [0, 200, 0]));
    let frames = desk.render(
        "output.size = [120, 90]
        sources = { a.path = 'a.png', b.path = 'b.png' }
        clips = [{ source = 'a', fill = 'blur' }, { source = 'b', fill = 'blur', morph = { duration = '5f', auto = false } }]",
        SIZE,
    );
    let colour = |frame: usize, x: u32, y: u32| frames[frame].get_pixel(x, y).0;
    assert_eq!(
        [colour(0, 60, 44), colour(0, 3, 3), colour(0, 116, 86)],
        [[200, 0, 0, 255], [200, 0, 0, 255], [0, 0, 200, 255]]
    );
    assert_near(&colour(0, 10, 44), &[112.0, 0.0, 88.0, 255.0], 8.0);
    // Where neither has its picture, where one has, and where both have.
    for x in [3, 25, 60] {
        assert_near(&colour(1, x, 3), &[150.0, 50.0, 0.0, 255.0], 1.5);
    }
}

#[test]
fn an_inset_stays_small_on_another_canvas() {
    let desk = Desk::new();
    desk.save("a.png", &flat((160, 90), [230, 20, 20]));
    desk.project("sources.a.path = 'a.png'\nclips = [{ source = 'a', framing.zoom = 0.4 }]");
    let [left, _, right, _] = bounds_of(&desk.frames("render p.toml --canvas 9:16", (90, 160))[0], is_red);
    assert_near(&[right - left + 1], &[0.4 * 90.0], 1.0);
}

#[test]
fn a_subject_that_is_too_tall_keeps_its_top_and_one_that_moves_is_warned_of() {
    let desk = Desk::new();
    desk.save("a.png", &disc((120, 240), (60.0, 150.0), 55.0));
    let project = |file: &str, size: &str| {
        let clip = "{ source = 'a', fit = 'cover', anchor = 'subject' }";
        format!("output.size = {size}\nsources.a.path = '{file}'\nclips = [{clip}]")
    };
    let [_, top, ..] = bounds_of(&desk.render(&project("a.png", "[120, 50]"), (120, 50))[0], is_red);
    assert!((1..5).contains(&top), "{top}");

    desk.encode(&[20.0, 60.0, 100.0].map(|x| disc(SIZE, (x, 45.0), 10.0)), "10", "-c:v ffv1 v.mkv");
    desk.project(&project("v.mkv", "[50, 90]"));
    mentions(&stderr(&desk.run("render p.toml --at 0 -o b.png")), &["the subject of `a` moves", "framing.move"]);
}
