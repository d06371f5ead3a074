//! Masks on warps, on filters and on clips.

use crate::effects::{SIZE, applied, matches_formula};
use crate::support::*;

fn faded(depth: f64, feather: f64) -> f64 {
    let part = ((depth + 0.5) / (feather + 1.0)).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

type Weight = fn(f64, f64) -> f64;

/// The masks, each with its weight at a place.
fn shapes() -> [(&'static str, Weight); 4] {
    [
        ("{center=[90,70],radius=[60,40],feather=20}", |x, y| faded(40.0 - ((x - 90.0) / 1.5).hypot(y - 70.0), 20.0)),
        ("{center=[90,70],radius=30,feather=10,invert=true}", |x, y| {
            1.0 - faded(30.0 - (x - 90.0).hypot(y - 70.0), 10.0)
        }),
        ("{shape=\"rectangle\",center=[90,70],radius=[50,30],rotate=90,feather=12}", |x, y| {
            faded(30.0 - (x - 90.0).abs(), 12.0) * faded(50.0 - (y - 70.0).abs(), 12.0)
        }),
        ("{corners=[[30,20],[150,20],[30,140]],feather=16}", |x, y| {
            faded((x - 30.0).min(y - 20.0).min((170.0 - x - y) / 2f64.sqrt()), 16.0)
        }),
    ]
}

/// The largest difference from a mix of two frames.
fn error_from_mix(found: &Frame, [outside, inside]: [&Frame; 2], weight: impl Fn(f64, f64) -> f64) -> u8 {
    let mixed = paint(SIZE, |x, y| {
        let [from, to] = [outside, inside].map(|frame| bilinear(frame, x, y));
        [0, 1, 2].map(|channel| from[channel] + (to[channel] - from[channel]) * weight(x, y))
    });
    worst(found, &mixed)
}

#[test]
fn a_mask_scales_a_warps_displacement_and_leaves_the_rest_untouched() {
    let (desk, grain) = (Desk::new(), noise(SIZE, 1));
    desk.save("grain.png", &grain);
    for (mask, weight) in shapes() {
        matches_formula(&format!("transform translate=5,-3 mask={mask}"), |x, y| {
            (x - 5.0 * weight(x, y), y + 3.0 * weight(x, y))
        });
        for warp in ["twirl radius=300 angle=30", "turbulence"] {
            let frame = &desk.frames(&format!("apply grain.png --duration 1f -e '{warp} mask={mask}'"), SIZE)[0];
            let changed = frame.enumerate_pixels().filter(|(x, y, pixel)| **pixel != grain[(*x, *y)]);
            let is_near = |x: f64, y: f64| {
                [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)]
                    .iter()
                    .any(|(dx, dy)| weight(x + dx, y + dy) > 0.0)
            };
            let changed: Vec<_> = changed.map(|(x, y, _)| is_near(x.into(), y.into())).collect();
            assert!(changed.len() > 2000 && changed.iter().all(|is_near| *is_near), "{warp} in {mask}");
        }
    }
}

#[test]
fn a_mask_mixes_a_filter_and_cuts_a_clip() {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    for (mask, weight) in shapes() {
        for filter in ["color saturation=0", "blur radius=6"] {
            let [whole, masked] =
                [String::new(), format!("mask={mask}")].map(|more| applied(&format!("-e '{filter} {more}'"), 1));
            assert!(error_from_mix(&masked[0], [&waves(SIZE), &whole[0]], weight) <= 2, "{filter} in {mask}");
        }
        let project = format!(
            "output.background = 'red'\nsources.a.path = 'in.png'\nclips = [{{ source = 'a', mask = {mask} }}]"
        );
        assert!(
            error_from_mix(&desk.render(&project, SIZE)[0], [&flat(SIZE, [255, 0, 0]), &waves(SIZE)], weight) <= 1,
            "{mask}"
        );
    }
}

#[test]
fn a_mask_is_keyed_and_a_later_warp_moves_what_it_has_done() {
    let frames = applied(
        "-e 'color exposure=16 mask.center=40,50..120,90 mask.radius=10..20 mask.feather=0' -e 'transform translate=30,0'",
        3,
    );
    assert_near(&bounds_of(&frames[1], |pixel| pixel[..3] == [255; 3]), &[95.5, 55.5, 124.5, 84.5], 0.6);
}

#[test]
fn a_masks_video_lies_on_the_clips_source_and_keeps_step_with_it() {
    let (desk, small) = (Desk::new(), (100, 50));
    let bar = |index: u32| paint(small, |x, _| [255.0 * f64::from((x / 10.0) as u32 == index); 3]);
    desk.encode(&(0..8).map(bar).collect::<Vec<_>>(), "10", "-c:v ffv1 mask.mkv");
    desk.encode(&vec![flat((200, 100), [200; 3]); 8], "10", "-c:v ffv1 v.mkv");
    let project = |clip: &str| {
        let start = "output = { size = [200, 150], background = 'blue' }\nsources.v.path = 'v.mkv'";
        desk.render(&format!("{start}\nclips = [{{ source = 'v', trim = 0.2, speed = 2, {clip} }}]"), SIZE)
    };
    let shown = |frame: &Frame| bounds_of(frame, |pixel| pixel[0] > 100);
    assert_eq!(shown(&project("mask.path = 'mask.mkv'")[1]), [80, 25, 99, 124]);
    assert_eq!(shown(&project("mask.path = 'mask.mkv', framing.move = [15, 0]")[2]), [135, 25, 154, 124]);
    assert_eq!(
        shown(&project("mask = { path = 'mask.mkv', center = [99.5, 74.5], radius = [50, 10] }")[2]),
        [70, 65, 79, 84]
    );
    let darkened =
        project("effects = [{ type = 'color', exposure = -9, mask = { path = 'mask.mkv', invert = true } }]");
    assert_eq!(shown(&darkened[1]), [80, 25, 99, 124]);
}

#[test]
fn a_grey_picture_scales_a_warp_in_frames_and_in_maps() {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    desk.save("ramp.png", &paint(SIZE, |x, _| [x; 3]));
    let effect = "-e 'transform translate=0,-20 mask=ramp.png'";
    desk.run(&format!("apply in.png {effect} --stmap -o map.exr"));
    for line in [effect, &format!("{effect} --set output.linear_light=true"), "-e 'stmap path=map.exr'"] {
        let frame = &desk.frames(&format!("apply in.png --duration 1f {line}"), SIZE)[0];
        let error = error_from_map(frame, &waves(SIZE), |x, y| (y < 125.0).then_some((x, y + 20.0 * x / 255.0)));
        assert!(error <= 3.0, "{line}: {error}");
    }
}

#[test]
fn the_found_face_and_subject_are_masks() {
    let desk = Desk::new();
    desk.save("face.png", &crate::automatic::portrait(&[((300.0, 150.0), 70.0, 0.0)]));
    desk.save("apple.png", &crate::cutouts::photo(0.0));
    let cut = |file: &str, mask: &str, size| {
        let clip =
            format!("{{ source = 'a', mask = '{mask}', effects = [{{ type = 'transform', translate = [-40, 0] }}] }}");
        let frame = &desk
            .render(&format!("output.background = 'transparent'\nsources.a.path = '{file}'\nclips = [{clip}]"), size)
            [0];
        bounds_of(frame, |pixel| pixel[3] > 128)
    };
    let [left, top, right, bottom] = cut("face.png", "face", (480, 320));
    assert_near(&[(left + right) / 2, right - left], &[260.0, 130.0], 20.0);
    assert!(top < 130 && bottom > 200, "{top} to {bottom}");
    assert_near(&cut("apple.png", "subject", (480, 360)), &[73.0, 71.0, 287.0, 288.0], 8.0);
}

#[test]
fn a_wrong_mask_is_explained() {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    for (mask, said) in [
        ("mask=elipse", "did you mean `ellipse`"),
        ("mask=polygon", "needs `corners`"),
        ("mask.corners=1,2;3,4", "from 3 to 1000 positions"),
        ("mask=face mask.radius=3", "takes no `radius`"),
        ("mask.radius=-1", "`radius` cannot be -1"),
        ("mask=gone.png", "gone.png"),
        ("mask=subject mask.source=out", "no source named `out`"),
    ] {
        mentions(&desk.fails(1, &format!("apply in.png -e 'twirl {mask}' -o o.png")), &[said]);
    }
    mentions(&desk.fails(2, "apply in.png -e 'stabilize mask=face' -o o.png"), &["takes no mask"]);
}
