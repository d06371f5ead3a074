//! Footage as cameras and other programs write it, against ffmpeg.

use crate::support::*;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

const SMALL: (u32, u32) = (32, 24);
const SIZE: (u32, u32) = (64, 48);
const ACCURATE: &str = "-sws_flags accurate_rnd+full_chroma_int";

#[test]
fn matrices_ranges_and_depths_give_the_right_colours() {
    let (desk, colour) = (Desk::new(), flat(SIZE, [20, 200, 40]));
    for (matrix, tag) in [("bt601", "smpte170m"), ("bt709", "bt709"), ("bt2020", "bt2020nc")] {
        for (range, format) in
            [("tv", "yuv420p"), ("pc", "yuv420p"), ("tv", "yuv422p"), ("pc", "yuv444p10le"), ("tv", "yuv420p10le")]
        {
            let scale = format!("-vf scale=out_color_matrix={matrix}:out_range={range}:flags=accurate_rnd");
            let output = format!("{scale} -pix_fmt {format} -colorspace {tag} -color_range {range} -c:v ffv1 v.mkv");
            desk.encode(std::slice::from_ref(&colour), "10", &output);
            assert!(worst(&desk.frames("apply v.mkv", SIZE)[0], &colour) <= 2, "{matrix} {range} {format}");
        }
    }
}

#[test]
fn chroma_lines_up_with_luma() {
    let (desk, picture) = (Desk::new(), waves((66, 50)));
    desk.encode(
        std::slice::from_ref(&picture),
        "10",
        &format!("{ACCURATE} -pix_fmt yuv420p -chroma_sample_location center -c:v ffv1 v.mkv"),
    );
    assert!(mean_error(&desk.frames("apply v.mkv", (66, 50))[0], &picture) < 1.5);
}

#[test]
fn every_rotation_and_flip_comes_out_as_ffmpeg_shows_it() {
    let desk = Desk::new();
    desk.encode(&[waves(SIZE)], "10", "-c:v libx264rgb -qp 0 v.mp4");
    let (original, identity) = (desk.read("v.mp4"), [1, 0, 0, 1]);
    let matrix = |[a, b, c, d]: [i32; 4]| {
        [a << 16, b << 16, 0, c << 16, d << 16, 0, 0, 0, 1 << 30].map(i32::to_be_bytes).concat()
    };
    // The track's matrix follows the movie's.
    let at = original.windows(36).rposition(|window| window == matrix(identity)).unwrap();
    for turn in
        [[0, 1, -1, 0], [0, -1, 1, 0], [-1, 0, 0, -1], [-1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, -1, -1, 0]]
    {
        desk.write("turned.mp4", [&original[..at], &matrix(turn), &original[at + 36..]].concat());
        let size = if turn[0] == 0 { (48, 64) } else { SIZE };
        assert!(desk.frames("apply turned.mp4", size) == desk.decode("turned.mp4", size), "{turn:?}");
    }
}

#[test]
fn non_square_pixels_are_stretched() {
    let desk = Desk::new();
    desk.encode(&[dots(SIZE, &[(20.0, 20.0)])], "10", "-vf setsar=3/2 -c:v ffv1 v.mkv");
    assert!(miss(&desk.frames("apply v.mkv", (96, 48))[0], (30.25, 20.0)) < 0.1);
}

#[test]
fn frames_are_placed_by_their_timestamps() {
    let desk = Desk::new();
    // Frame n starts at 5 + n(n+1)/20 seconds.
    desk.encode(&counting(4), "10", "-vf setpts=50+N*(N+1)/2 -fps_mode passthrough -c:v ffv1 v.mkv");
    assert_eq!(counts(&desk.frames("apply v.mkv --fps 10", SMALL)), [0, 1, 1, 2, 2, 2, 3]);
    desk.encode(&counting(6), "30", "-c:v ffv1 v.mkv");
    assert_eq!(counts(&desk.frames("apply v.mkv", SMALL)), [0, 1, 2, 3, 4, 5]);
    assert_eq!(counts(&desk.frames("apply v.mkv --fps 20", SMALL)), [0, 1, 3, 4]);
}

#[test]
fn seeking_is_exact_with_b_frames() {
    let desk = Desk::new();
    let x264 = "-c:v libx264 -pix_fmt yuv420p -crf 5 -x264-params keyint=12:bframes=3:b-adapt=0:open-gop=1:scenecut=0";
    for name in ["v.mp4", "v.mkv", "v.ts", "v.avi", "v.h264"] {
        desk.encode(&counting(50), "25", &format!("{x264} {name}"));
        assert_eq!(counts(&desk.frames(&format!("apply {name}"), SMALL)), (0..50).collect::<Vec<_>>(), "{name}");
        for start in [11, 12, 23, 35, 48] {
            assert_eq!(
                counts(&desk.frames(&format!("apply {name} --range {start}..{}", start + 2), SMALL)),
                [start, start + 1],
                "{name}"
            );
        }
    }
    desk.ffmpeg("-ss 0.6 -i v.mp4 -c copy edited.mp4");
    assert_eq!(counts(&desk.frames("apply edited.mp4", SMALL))[..2], [15, 16]);
}

#[test]
fn the_largest_moving_stream_is_used_and_may_change_size() {
    let desk = Desk::new();
    let inputs =
        "-f lavfi -i color=red:32x24:d=0.2 -f lavfi -i color=white:64x48:d=0.2 -f lavfi -i color=blue:128x96:d=0.04";
    desk.ffmpeg(&format!(
        "{inputs} -map 0 -map 1 -map 2 -disposition:v 0 -disposition:v:1 default -disposition:v:2 default v.mp4"
    ));
    assert_eq!(desk.frames("apply v.mp4", SIZE)[4], flat(SIZE, [255; 3]));

    let part = |colour: &str, size: &str| {
        desk.ffmpeg(&format!("-f lavfi -i color={colour}:{size}:d=0.2 -c:v libx264 -f h264 -"))
    };
    desk.write("v.h264", [part("black", "64x48"), part("white", "32x24")].concat());
    let frames = desk.frames("apply v.h264", SIZE);
    assert_eq!((frames.len(), worst(&frames[9], &flat(SIZE, [255; 3]))), (10, 0));
}

#[test]
fn gifs_and_sequences_are_videos() {
    let desk = Desk::new();
    desk.encode(&counting(5), "10", "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse v.gif");
    assert_eq!(counts(&desk.frames("apply v.gif", SMALL)), [0, 1, 2, 3, 4]);
    desk.encode(&counting(5), "10", "-start_number 1001 shot_%04d.png");
    let project =
        "output.fps = 10\nsources.s = { path = 'shot_%04d.png', fps = 5 }\nclips = [{ source = 's', trim = 0.6 }]";
    assert_eq!(counts(&desk.render(project, SMALL)), [3, 3, 4, 4]);
    std::fs::remove_file(desk.path("shot_1003.png")).unwrap();
    mentions(&desk.fails(1, "check p.toml"), &["shot_1003.png is missing"]);
}

#[test]
fn hdr_is_tone_mapped() {
    let desk = Desk::new();
    // BT.2408's signal levels for a grey card (26 nits) and for diffuse white (203 nits).
    for (transfer, levels) in [("arib-std-b67", [0.38, 0.75]), ("smpte2084", [0.38, 0.58])] {
        let picture = paint(SIZE, |x, _| [255.0 * levels[usize::from(x >= 32.0)]; 3]);
        let tags = format!("-color_trc {transfer} -color_primaries bt2020 -colorspace bt2020nc");
        desk.encode(&[picture], "10", &format!("{ACCURATE} -pix_fmt yuv420p10le {tags} -c:v ffv1 v.mkv"));
        let frame = &desk.frames("apply v.mkv", SIZE)[0];
        let grey = 255.0 * (1.055 * (26.0f64 / 203.0).powf(1.0 / 2.4) - 0.055);
        assert!(frame.get_pixel(8, 8).0[..3].iter().all(|level| (f64::from(*level) - grey).abs() < 3.0), "{transfer}");
        assert!((220..245).contains(&frame.get_pixel(56, 8)[1]), "{transfer}");
    }
}

#[test]
fn any_file_name_works() {
    let desk = Desk::new();
    desk.encode(&counting(3), "10", "-c:v ffv1 v.mkv");
    for name in [&b"a b"[..], b"a:b", b"100%d%s", "дом猫".as_bytes(), b"\xff\xfe", b"concat:x|y"] {
        let [input, output] =
            [".mkv", ".mp4"].map(|extension| OsStr::from_bytes(&[name, extension.as_bytes()].concat()).to_owned());
        std::fs::copy(desk.path("v.mkv"), desk.path(&input)).unwrap();
        succeeded(desk.command("apply").arg(&input).arg("-o").arg(&output).output().unwrap());
        std::fs::rename(desk.path(&output), desk.path("out.mp4")).unwrap();
        assert_eq!(counts(&desk.decode("out.mp4", SMALL)), [0, 1, 2]);
    }
}

#[test]
fn a_matte_or_a_key_cuts_an_object_out() {
    let desk = Desk::new();
    let disc = |x: f64, y: f64| (12.5 - (x - 32.0).hypot(y - 24.0)).clamp(0.0, 1.0);
    desk.save("back.png", &flat(SIZE, [0, 0, 200]));
    desk.save("green.png", &paint(SIZE, |x, y| [220.0 * disc(x, y), (1.0 - disc(x, y)) * (170.0 + x), 0.0]));
    desk.save("black.png", &paint(SIZE, |x, y| [220.0 * disc(x, y), 0.0, 0.0]));
    desk.save("red.png", &flat(SIZE, [220, 0, 0]));
    desk.encode(
        &[flat(SMALL, [0; 3]), paint(SMALL, |x, y| [255.0 * disc(2.0 * x + 0.5, 2.0 * y + 0.5); 3])],
        "30",
        "-c:v ffv1 matte.mkv",
    );
    for source in [
        "'green.png', key = { color = '#00c800' }",
        "'black.png', key = { color = '#000000' }",
        "'red.png', matte = 'matte.mkv'",
    ] {
        let clips = "clips = [{ source = 'back', duration = '2f' }, { source = 'front', layer = 1, duration = '2f' }]";
        let frames = desk
            .render(&format!("sources.back.path = 'back.png'\nsources.front = {{ path = {source} }}\n{clips}"), SIZE);
        assert_eq!(
            [(32, 24), (2, 2), (61, 45)].map(|(x, y)| frames[1].get_pixel(x, y).0),
            [[220, 0, 0, 255], [0, 0, 200, 255], [0, 0, 200, 255]]
        );
        assert!(frames[1].pixels().all(|pixel| pixel[1] <= pixel[0].max(pixel[2])), "a green fringe with {source}");
        assert_eq!(frames[0] == flat(SIZE, [0, 0, 200]), source.contains("matte"));
    }
}
