//! Frames that go from YUV to YUV, beside the same frames drawn in RGB.

use crate::support::*;

const SIZE: (u32, u32) = (162, 94);
const AREA: usize = (SIZE.0 * SIZE.1) as usize;
/// It gives back the very planes that it was given.
const LOSSLESS: &str = "--codec h264 --crf 0";

/// Three frames of soft colours with fine detail in their brightness, so that nothing is clipped.
pub fn footage(desk: &Desk, size: (u32, u32), options: &str) {
    let frame = |step: f64| {
        paint(size, |x, y| {
            let detail = 25.0 * (0.9 * x + step).sin() * (0.7 * y).cos();
            [(x / 5.0 + step).sin(), (y / 4.0).cos(), ((x + y) / 7.0).sin()].map(|wave| 128.0 + 50.0 * wave + detail)
        })
    };
    desk.encode(&[0.0, 1.0, 2.0].map(frame), "10", options);
}

fn video(desk: &Desk, name: &str, format: &str, range: &str) {
    let tags = format!("-colorspace bt709 -color_range {range} -chroma_sample_location left");
    footage(
        desk,
        SIZE,
        &format!("-vf scale=out_color_matrix=bt709:out_range={range},format={format} {tags} -c:v ffv1 {name}"),
    );
}

pub fn planes_of(desk: &Desk, name: &str) -> Vec<u8> {
    desk.ffmpeg(&format!("-i {name} -f rawvideo -"))
}

/// BT.709's luma, blue and red, in limited range.
fn yuv(pixel: &image::Rgba<u8>) -> [f64; 3] {
    let [red, green, blue] = [0, 1, 2].map(|channel| f64::from(pixel[channel]) / 255.0);
    let luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    [16.0 + 219.0 * luma, 128.0 + 224.0 * (blue - luma) / 1.8556, 128.0 + 224.0 * (red - luma) / 1.5748]
}

/// The worst difference in luma, and the mean one in chroma, between a command's Y4M and its RGB.
fn differences(desk: &Desk, line: &str, (width, height): (u32, u32)) -> [f64; 2] {
    desk.run(&format!("{line} -o out.y4m"));
    let (planes, frames) = (planes_of(desk, "out.y4m"), desk.frames(line, (width, height)));
    let (area, half, mut worst, mut chroma) = ((width * height) as usize, width.div_ceil(2), 0f64, Vec::new());
    for (planes, frame) in planes.chunks(planes.len() / frames.len()).zip(&frames) {
        let luma = planes.iter().zip(frame.pixels()).map(|(level, pixel)| (f64::from(*level) - yuv(pixel)[0]).abs());
        worst = luma.fold(worst, f64::max);
        for (plane, levels) in (1..).zip(planes[area..].chunks((planes.len() - area) / 2)) {
            for (index, level) in (0..).zip(levels) {
                let at = |[x, y]: [u32; 2]| {
                    frame[((2 * (index % half) + x).min(width - 1), (2 * (index / half) + y).min(height - 1))]
                };
                let around = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|corner| yuv(&at(corner))[plane]);
                chroma.push((f64::from(*level) - around.iter().sum::<f64>() / 4.0).abs());
            }
        }
    }
    [worst, chroma.iter().sum::<f64>() / chroma.len() as f64]
}

#[test]
fn planes_show_what_rgb_does() {
    let desk = Desk::new();
    for (name, format, range) in [("a", "yuv420p", "tv"), ("full", "yuv444p", "pc"), ("deep", "yuv422p10le", "tv")] {
        video(&desk, &format!("{name}.mkv"), format, range);
        desk.points(&format!("{name}.txt"), &[(40.0 + 3.0 * name.len() as f64, 30.0), (120.0, 60.0)]);
    }
    // It is squeezed enough to be antialiased.
    desk.write("far.mkv", desk.read("a.mkv"));
    desk.points("far.txt", &[(80.0, 45.0), (105.0, 70.0)]);
    desk.save("still.png", &desk.decode("a.mkv", SIZE)[2]);
    desk.points("still.txt", &[(50.0, 40.0), (110.0, 50.0)]);
    for (line, size) in [
        ("apply a.mkv -e 'twirl angle=0..200'", SIZE),
        ("apply a.mkv -e 'transform rotate=20 edge=mirror' --set output.sampler=bilinear", SIZE),
        ("apply a.mkv -e 'transform rotate=20' --background red", SIZE),
        ("apply a.mkv --set sources.a.mirror=true --trim 0.1", SIZE),
        ("apply a.mkv --size 108x62", (108, 62)),
        ("apply still.png -e bulge --duration 1f", SIZE),
        ("morph a.mkv full.mkv --frames 3", SIZE),
        ("morph deep.mkv still.png --frames 3", SIZE),
        ("morph a.mkv far.mkv --frames 3", SIZE),
        ("morph a.mkv far.mkv --frames 3 --set output.antialias=false --set output.sampler=bilinear", SIZE),
        ("apply a.mkv -e 'transform scale=1.1..1.6 rotate=2..12'", SIZE),
        // These read two levels of the picture at once.
        ("apply a.mkv -e 'transform scale=1..2.2' --size 54x30", (54, 30)),
        ("apply still.png -e 'transform scale=1.1..1.9 rotate=0..5' --size 80x46 --duration 6f", (80, 46)),
    ] {
        let [luma, chroma] = differences(&desk, line, size);
        assert!(luma <= 2.0 && chroma < 1.0, "{line}: {luma} {chroma}");
    }
}

#[test]
fn a_squeezed_triangle_shows_fine_stripes_as_their_mean() {
    let (desk, size) = (Desk::new(), (256, 64));
    desk.save("a.png", &paint(size, |x, _| [128.0 + 100.0 * (2.9 * x).cos(); 3]));
    desk.write("b.png", desk.read("a.png"));
    // Halfway, the left part of the first picture is 1.7 times as narrow.
    let border = |x: f64| [-0.5, 63.5].into_iter().flat_map(move |y| [(-0.5, y), (x, y), (255.5, y)]);
    desk.points("a.txt", &Vec::from_iter(border(170.0)));
    desk.points("b.txt", &Vec::from_iter(border(30.0)));
    let ripple = |antialias: bool| {
        desk.run(&format!(
            "morph a.png b.png --frames 3 --range 1..2 --blend 0 --set output.antialias={antialias} -o out.y4m"
        ));
        let luma = planes_of(&desk, "out.y4m");
        let squeezed = (0..64).flat_map(|y| &luma[y * 256..][4..96]);
        squeezed.map(|level| (f64::from(*level) - (16.0 + 219.0 * 128.0 / 255.0)).abs()).fold(0.0, f64::max)
    };
    let (filtered, plain) = (ripple(true), ripple(false));
    assert!(plain > 70.0 && filtered < plain / 3.0, "{filtered} {plain}");
}

#[test]
fn frames_that_share_the_decoder_s_memory_are_never_drawn_into() {
    // A decoder leaves no gaps between rows of this width.
    let (desk, size) = (Desk::new(), (256, 64));
    footage(&desk, size, "-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709 -crf 0 a.mp4");
    desk.run(&format!("apply a.mp4 --speed 0.1 -e 'twirl angle=0..0..90..0..0' {LOSSLESS} -o out.mp4"));
    let (source, out, length) = (planes_of(&desk, "a.mp4"), planes_of(&desk, "out.mp4"), 256 * 64 * 3 / 2);
    assert!(out.starts_with(&source[..length]) && out.ends_with(&source[2 * length..]));
    assert!(source.chunks(length).all(|frame| *frame != out[15 * length..][..length]));
}

#[test]
fn a_turned_video_has_its_chroma_in_place() {
    let desk = Desk::new();
    footage(&desk, SIZE, "-vf scale=out_color_matrix=bt709,format=yuv420p -colorspace bt709 -crf 0 a.mp4");
    for (degrees, size) in [(90, (SIZE.1, SIZE.0)), (180, SIZE), (270, (SIZE.1, SIZE.0))] {
        desk.write("turned.mp4", turned(&desk.read("a.mp4"), degrees));
        let [luma, chroma] = differences(&desk, "apply turned.mp4", size);
        assert!(luma <= 2.0 && chroma < 0.8, "{degrees}: {luma} {chroma}");
    }
}

/// An MP4 with another matrix in its track's header.
fn turned(file: &[u8], degrees: i32) -> Vec<u8> {
    let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
    let (mut file, matrix) = (file.to_vec(), file.windows(4).rposition(|name| name == b"tkhd").unwrap() + 44);
    for (place, value) in [(0, cos), (4, sin), (12, -sin), (16, cos)] {
        file[matrix + place..][..4].copy_from_slice(&((value.round() as i32) << 16).to_be_bytes());
    }
    file
}

#[test]
fn what_an_effect_leaves_alone_comes_out_as_it_went_in() {
    let desk = Desk::new();
    video(&desk, "a.mkv", "yuv420p", "tv");
    let source = planes_of(&desk, "a.mkv");
    desk.run(&format!("apply a.mkv {LOSSLESS} -o same.mkv"));
    assert!(planes_of(&desk, "same.mkv") == source);

    desk.run(&format!("apply a.mkv -e 'twirl angle=90 radius=20' {LOSSLESS} -o twirled.mkv"));
    let twirled = planes_of(&desk, "twirled.mkv");
    for (index, _) in twirled.iter().zip(&source).enumerate().filter(|(_, (a, b))| a != b) {
        let (place, width) = (index % (AREA * 3 / 2), SIZE.0 as usize);
        let (place, step) = if place < AREA { (place, 1) } else { (place % (AREA / 4), 2) };
        let (x, y) = ((place % (width / step) * step) as f64, (place / (width / step) * step) as f64);
        assert!((x - 80.5).hypot(y - 46.5) < 23.0, "{x} {y}");
    }
    assert!(twirled != source);
}

#[test]
fn the_bytes_depend_on_neither_the_threads_nor_the_range() {
    let desk = Desk::new();
    video(&desk, "a.mkv", "yuv420p", "tv");
    let line = "apply a.mkv -e 'twirl angle=0..200' --set output.fade_out=2f -o -";
    let [whole, alone, part] =
        ["--threads 3", "--threads 1", "--range 1..3"].map(|flags| desk.run(&format!("{line} {flags}")).stdout);
    assert!(whole == alone && whole.ends_with(&part[part.len() - 3 * AREA..]));
}
