use crate::support::*;

const SIZE: (u32, u32) = (32, 24);

fn with_video() -> Desk {
    let desk = Desk::new();
    desk.encode(&counting(20), "10", "-c:v ffv1 v.mkv");
    desk
}

#[test]
fn trim_and_speed_pick_the_source_frames() {
    let desk = with_video();
    let play =
        |clip: &str| counts(&desk.render(&format!("sources.v.path = 'v.mkv'\n[[clips]]\nsource = 'v'\n{clip}"), SIZE));
    assert_eq!(play(""), (0..20).collect::<Vec<_>>());
    assert_eq!(play("trim = 1.2\nspeed = 2"), [12, 14, 16, 18]);
    assert_eq!(play("trim = '17f'\nspeed = 0.5"), [17, 17, 18, 18, 19, 19]);
    assert_eq!(play("trim = 1.8\nduration = '4f'"), [18, 19, 19, 19]);
    // A speed of 20t has played 10t² seconds.
    assert_eq!(play("duration = 0.5\nspeed = [{ at = 0, value = 0 }, { at = 1, value = 20 }]"), [0, 1, 4, 9, 16]);
}

#[test]
fn fits_are_centred() {
    let desk = Desk::new();
    desk.save("wide.png", &paint((20, 10), |x, _| if x < 5.0 { [255.0, 0.0, 0.0] } else { [255.0; 3] }));
    let area = |fit: &str| {
        let output = "output = { size = [40, 40], sampler = 'nearest' }\nsources.s.path = 'wide.png'";
        let frame = desk.render(&format!("{output}\n[[clips]]\nsource = 's'\nfit = '{fit}'"), (40, 40)).remove(0);
        let count = |colour: [u8; 4]| frame.pixels().filter(|pixel| pixel.0 == colour).count();
        (
            count([255, 0, 0, 255]),
            count([255; 4]),
            frame.enumerate_pixels().find(|p| p.2[0] > 0).map(|p| (p.0, p.1)).unwrap(),
        )
    };
    assert_eq!(area("contain"), (200, 600, (0, 10)));
    assert_eq!(area("cover"), (0, 1600, (0, 0)));
    assert_eq!(area("stretch"), (400, 1200, (0, 0)));
    assert_eq!(area("none"), (50, 150, (10, 15)));
}

#[test]
fn layers_opacity_and_time_units() {
    let desk = Desk::new();
    desk.save("red.png", &flat(SIZE, [200, 0, 0]));
    desk.save("blue.png", &flat(SIZE, [40, 0, 100]));
    let project = "output = { fps = 10, background = '#00ff00' }
        sources = { red.path = 'red.png', blue.path = 'blue.png' }
        [[clips]]
        source = 'blue'
        layer = 1
        start = '1f'
        duration = 0.5
        opacity = [{ at = '1f', value = 0.25, ease = 'hold' }, { at = '50%', value = 0.5 }, { at = 0.4, value = 1 }]
        [[clips]]
        source = 'red'
        duration = '5f'
        [[clips]]
        source = 'red'
        start = 0.7
        [[clips]]
        source = 'blue'
        layer = 2
        start = 0.7
        mode = 'difference'";
    let colours: Vec<_> =
        desk.render(project, SIZE).iter().map(|frame| frame.get_pixel(3, 3).0[..3].to_vec()).collect();
    let expected =
        [[200, 0, 0], [160, 0, 25], [160, 0, 25], [120, 0, 50], [80, 0, 75], [40, 0, 100], [0, 255, 0], [160, 0, 100]];
    assert_eq!(colours, expected);
}

#[test]
fn bytes_do_not_depend_on_threads_or_range() {
    let desk = Desk::new();
    let project = repository().join("projects/moving-points/project.toml");
    let render = format!("render '{}' --set effects.0.type=twirl --set effects.0.angle=0..90", project.display());
    let whole = desk.frames(&format!("{render} --threads 1"), (480, 360));
    assert!(whole == desk.frames(&format!("{render} --threads 5"), (480, 360)));
    for range in [0..1, 41..47, 73..77, 109..110] {
        assert!(whole[range.clone()] == desk.frames(&format!("{render} --range {range:?}"), (480, 360)), "{range:?}");
    }
}

#[test]
fn every_back_end_draws_frames_whose_sides_are_not_whole_blocks() {
    for size @ (width, height) in [(1, 1), (15, 2), (49, 37), (130, 43), (159, 64)] {
        let (desk, picture) = (Desk::new(), noise(size, 3));
        let (right, bottom) = (f64::from(width - 1), f64::from(height - 1));
        let corners = [(-90.0, -90.0), (300.0, -90.0), (300.0, 200.0), (-90.0, 200.0), (21.3, 9.1), (40.0, 30.5)];
        let shear = |(x, y): (f64, f64)| (0.9 * x + 0.03 * y, 0.94 * y + 0.04 * x * bottom / right.max(1.0));
        desk.save("a.png", &picture);
        desk.points("a.txt", &corners.map(shear));
        desk.points("b.txt", &corners);
        // The shape has arrived and the dissolve has not begun.
        let line = "morph a.png a.png --points a.txt b.txt --frames 3 --range 1..2 -o - --format raw \
            --set clips.1.morph.shape=1 --set clips.1.morph.blend=0 --set output.sampler=bilinear --set output.antialias=false";
        for backend in ["scalar", "portable", "avx2", "avx512"] {
            let output = succeeded(desk.command(line).env("WARPLINE_SIMD", backend).output().unwrap());
            let inside = |(x, y): (f64, f64)| (x <= right && y <= bottom).then_some((x, y));
            let error = error_from_map(&split(&output.stdout, size)[0], &picture, |x, y| inside(shear((x, y))));
            assert!(error < 1.3, "{backend} at {size:?}: {error}");
        }
    }
}

#[test]
fn size_scales_effects_too() {
    let desk = Desk::new();
    desk.save("dot.png", &dots((100, 80), &[(30.0, 30.0)]));
    let frames = desk.frames("apply dot.png -e 'transform translate=20,10' --duration 1f --size 200x160", (200, 160));
    assert!(miss(&frames[0], (100.5, 80.5)) < 0.1);
}

#[test]
fn a_json_project_is_the_same_project() {
    let desk = with_video();
    desk.write(
        "p.json",
        r#"{"version": 1, "sources": {"v": {"path": "v.mkv"}}, "clips": [{"source": "v", "trim": 1.7}]}"#,
    );
    assert_eq!(counts(&desk.frames("render p.json", SIZE)), [17, 18, 19]);
}

#[test]
fn frames_that_reuse_a_buffer_match_frames_drawn_alone() {
    let (desk, size) = (Desk::new(), (600, 200));
    desk.save("in.png", &noise(size, 1));
    let apply =
        "apply in.png --duration 12f -e 'twirl angle=300..0..90 center=0,50..600,150 radius=90..20 edge=transparent'";
    for (index, frame) in desk.frames(apply, size).iter().enumerate() {
        assert!(*frame == desk.frames(&format!("{apply} --at {index}f"), size)[0], "frame {index}");
    }
}
