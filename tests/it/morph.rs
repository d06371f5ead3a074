use crate::support::*;

const SIZE: (u32, u32) = (200, 150);
const FROM: [(f64, f64); 4] = [(50.0, 40.0), (140.5, 35.0), (150.0, 110.25), (60.0, 105.0)];
const TO: [(f64, f64); 4] = [(62.0, 48.0), (150.0, 44.5), (141.0, 118.0), (48.75, 98.0)];

pub fn between(a: (f64, f64), b: (f64, f64), t: f64) -> (f64, f64) {
    (a.0 + (b.0 - a.0) * t, a.1 + (b.1 - a.1) * t)
}

pub fn pair(pictures: [&Frame; 2], points: [&[(f64, f64)]; 2]) -> Desk {
    let desk = Desk::new();
    for (name, side) in [("a", 0), ("b", 1)] {
        desk.save(&format!("{name}.png"), pictures[side]);
        desk.points(&format!("{name}.png.txt"), points[side]);
    }
    desk
}

#[test]
fn first_and_last_frames_are_the_sources() {
    let (a, b) = (noise(SIZE, 1), noise(SIZE, 2));
    let desk = pair([&a, &b], [&FROM, &TO]);
    for sampler in ["nearest", "bilinear", "bicubic"] {
        let frames = desk.frames(&format!("morph a.png b.png --frames 4 --set output.sampler={sampler}"), SIZE);
        assert_eq!((frames.len(), worst(&frames[0], &a), worst(&frames[3], &b)), (4, 0, 0));
    }
}

#[test]
fn an_identity_warp_changes_nothing() {
    let a = noise(SIZE, 1);
    let desk = pair([&a, &a], [&FROM, &FROM]);
    let idle = "apply a.png --duration 1f -e 'twirl angle=0' -e 'ripple amplitude=0' -e 'transform rotate=360'";
    for frame in [desk.frames("morph a.png b.png --frames 7", SIZE), desk.frames(idle, SIZE)].concat() {
        assert_eq!(worst(&frame, &a), 0);
    }
}

#[test]
fn dots_land_on_the_interpolated_points() {
    let desk = pair([&dots(SIZE, &FROM), &dots(SIZE, &TO)], [&FROM, &TO]);
    for (index, frame) in desk.frames("morph a.png b.png --frames 6", SIZE).iter().enumerate() {
        for (from, to) in FROM.into_iter().zip(TO) {
            assert!(miss(frame, between(from, to, index as f64 / 5.0)) < 0.4, "frame {index}");
        }
    }
}

#[test]
fn dots_follow_tracks_through_videos_that_start_late() {
    let desk = Desk::new();
    let drifts = [(8.0, 3.0), (-6.0, 5.0)];
    let at =
        |side: usize, time: f64| [FROM, TO][side].map(|p| (p.0 + drifts[side].0 * time, p.1 + drifts[side].1 * time));
    let mut project = String::new();
    for (side, name) in ["a", "b"].into_iter().enumerate() {
        let frames: Vec<Frame> = (0..30).map(|index| dots(SIZE, &at(side, f64::from(index) / 10.0))).collect();
        desk.encode(&frames, "10", &format!("-c:v ffv1 {name}.mkv"));
        project += &format!("[sources.{name}]\npath = '{name}.mkv'\n");
        for (index, ((x0, y0), (x1, y1))) in at(side, 0.0).into_iter().zip(at(side, 3.0)).enumerate() {
            project += &format!(
                "points.p{index} = [{{ at = 0, value = [{x0}, {y0}] }}, {{ at = 3, value = [{x1}, {y1}] }}]\n"
            );
        }
    }
    project += "[[clips]]\nsource = 'a'\nstart = 1.5\nduration = 2\n\
                [[clips]]\nsource = 'b'\ntrim = 0.4\nspeed = 2\nduration = 1.2\nmorph = { duration = 1 }";
    let frames = desk.render(&project, SIZE);
    assert_eq!(frames.len(), 37);
    for step in 0..10 {
        let time = f64::from(step) / 10.0;
        for (from, to) in at(0, 1.0 + time).into_iter().zip(at(1, 0.4 + 2.0 * time)) {
            assert!(miss(&frames[25 + step as usize], between(from, to, f64::from(step) / 9.0)) < 0.4, "step {step}");
        }
    }
}

#[test]
fn points_related_by_one_affine_map_give_that_warp() {
    // The long sides of this hull are not Delaunay edges once the border's anchors are added.
    let from = [(25.0, 22.0), (170.0, 22.0), (170.0, 122.0), (25.0, 122.0), (100.0, 27.0), (90.0, 115.0)];
    let to = from.map(|(x, y)| (0.9 * x + 0.1 * y + 6.0, -0.06 * x + 1.04 * y + 8.0));
    let a = noise(SIZE, 3);
    let desk = pair([&a, &a], [&from, &to]);
    let settings = "--set output.sampler=bilinear --set output.antialias=false --set clips.1.morph.blend=0";
    let frames = desk.frames(&format!("morph a.png b.png --frames 3 {settings}"), SIZE);
    // Half way the map is [0.95 0.05; -0.03 1.02] p + (3, 4).
    let inverse = |x: f64, y: f64| {
        let (x, y, determinant) = (x - 3.0, y - 4.0, 0.95 * 1.02 + 0.05 * 0.03);
        let p = ((1.02 * x - 0.05 * y) / determinant, (0.03 * x + 0.95 * y) / determinant);
        ((25.0..170.0).contains(&p.0) && (22.0..122.0).contains(&p.1)).then_some(p)
    };
    assert!(error_from_map(&frames[1], &a, inverse) <= 2.0);
}

#[test]
fn a_flat_colour_stays_flat_whatever_the_points() {
    type Points<'a> = &'a [(f64, f64)];
    let cases: [[Points; 2]; 8] = [
        [&FROM, &TO],
        [&[(50.0, 50.0)], &[(120.0, 90.0)]],
        [&[(50.0, 50.0), (120.0, 90.0)], &[(120.0, 90.0), (50.0, 50.0)]],
        [&[(50.0, 50.0), (50.0, 50.0), (90.0, 90.0)], &[(60.0, 40.0), (70.0, 60.0), (70.0, 60.0)]],
        [&[(20.0, 70.0), (90.0, 70.0), (170.0, 70.0)], &[(30.0, 30.0), (80.0, 80.0), (130.0, 130.0)]],
        [&[(-80.0, 70.0), (90.0, 400.0), (170.0, 20.0)], &[(30.0, 30.0), (80.0, 80.0), (260.0, -50.0)]],
        [
            &[(0.0, 0.0), (199.0, 0.0), (199.0, 149.0), (0.0, 70.0)],
            &[(0.0, 0.0), (180.0, 0.0), (199.0, 149.0), (0.0, 99.0)],
        ],
        [&[(-60.0, 40.0), (1e6, 1e6)], &[(40.0, -60.0), (-1e6, 0.0)]],
    ];
    let colour = flat(SIZE, [200, 120, 40]);
    for points in cases {
        for other_size in [SIZE, (333, 91)] {
            let desk = pair([&colour, &flat(other_size, [200, 120, 40])], points);
            for frame in desk.frames("morph a.png b.png --frames 9", SIZE) {
                assert_eq!(worst(&frame, &colour), 0, "{points:?} {other_size:?}");
            }
        }
    }
}

#[test]
fn shape_and_blend_are_separate_curves() {
    let desk = pair([&dots(SIZE, &FROM), &flat(SIZE, [0, 0, 200])], [&FROM, &TO]);
    let frame = &desk
        .frames("morph a.png b.png --frames 3 --set clips.1.morph.shape=0.6 --set clips.1.morph.blend=0.25", SIZE)[0];
    assert!(miss(frame, between(FROM[0], TO[0], 0.6)) < 0.4);
    assert_eq!(frame.get_pixel(5, 5).0, [0, 0, 50, 255]);
}

#[test]
fn points_are_in_their_own_sources_pixels() {
    let doubled = TO.map(|(x, y)| (2.0 * x + 0.5, 2.0 * y + 0.5));
    let big = image::imageops::resize(&dots(SIZE, &TO), 400, 300, image::imageops::FilterType::CatmullRom);
    let frames = pair([&dots(SIZE, &FROM), &big], [&FROM, &doubled]).frames("morph a.png b.png --frames 3", SIZE);
    assert!(FROM.into_iter().zip(TO).all(|(from, to)| miss(&frames[1], between(from, to, 0.5)) < 0.4));
}

#[test]
fn a_chain_passes_through_each_picture() {
    let (a, b, c) = (noise(SIZE, 1), noise(SIZE, 2), noise(SIZE, 3));
    let desk = pair([&a, &b], [&FROM, &TO]);
    desk.save("c.png", &c);
    desk.write("c.tem", "4\n50\t40\n140\t35\n150\t110\n60\t105\n1\n0\n2\n0 1\n");
    let frames = desk.frames("morph a.png b.png c.png --frames 4", SIZE);
    assert_eq!(frames.len(), 8);
    assert_eq!([(0, &a), (3, &b), (4, &b), (7, &c)].map(|(index, source)| worst(&frames[index], source)), [0; 4]);
}

#[test]
fn a_clips_effects_apply_after_its_side_is_warped() {
    let desk = pair([&dots(SIZE, &FROM), &dots(SIZE, &TO)], [&FROM, &TO]);
    let flip = "--set clips.1.morph.blend=0 --set clips.0.effects.0.type=transform --set clips.0.effects.0.scale=-1,1";
    let film = "--set effects.0.type=transform --set effects.0.translate=7,0 --set effects.0.edge=clamp";
    let frame = &desk.frames(&format!("morph a.png b.png --frames 3 {flip} {film}"), SIZE)[1];
    for (x, y) in FROM.into_iter().zip(TO).map(|(from, to)| between(from, to, 0.5)) {
        assert!(miss(frame, (199.0 - x + 7.0, y)) < 0.4);
    }
}
