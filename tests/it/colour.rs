//! Colour on the way in and out, against zimg.

use crate::support::*;

const SIZE: (u32, u32) = (64, 48);
const GREEN: [u8; 3] = [40, 190, 70];

/// One frame in YUV by way of zimg, whose `options` and ffmpeg's `tags` need not agree.
fn convert(desk: &Desk, picture: &Frame, options: &str, format: &str, tags: &str) {
    let filters =
        format!("format=gbrp,setparams=color_primaries=bt709:color_trc=bt709,zscale={options},format={format}");
    let untagged = "setparams=colorspace=unknown:range=unknown:color_primaries=unknown:color_trc=unknown";
    desk.encode(std::slice::from_ref(picture), "10", &format!("-vf {filters},{untagged} {tags} -c:v ffv1 v.mkv"));
}

#[test]
fn untagged_video_takes_its_matrix_from_its_size() {
    let desk = Desk::new();
    for (size, matrix) in [((720, 576), "470bg"), ((1024, 576), "470bg"), ((1280, 534), "709"), ((720, 1280), "709")] {
        let colour = flat(size, GREEN);
        convert(&desk, &colour, &format!("m={matrix}:r=limited"), "yuv420p", "");
        assert!(worst(&desk.frames("apply v.mkv", size)[0], &colour) <= 2, "{size:?}");
        desk.run("apply v.mkv -o own.y4m");
        assert!(worst(&desk.frames("apply own.y4m", size)[0], &colour) <= 3, "{size:?}");
        assert_eq!(desk.decode("own.y4m", size).len(), 1);
    }
}

#[test]
fn a_source_can_overrule_its_matrix_and_range() {
    let (desk, colour) = (Desk::new(), flat(SIZE, GREEN));
    for format in ["yuv420p", "yuv422p10le"] {
        convert(&desk, &colour, "m=709:r=full", format, "-colorspace smpte170m -color_range tv");
        let error = |keys: &str| {
            let project = format!("sources.v = {{ path = 'v.mkv', {keys} }}\nclips = [{{ source = 'v' }}]");
            worst(&desk.render(&project, SIZE)[0], &colour)
        };
        assert!(error("matrix = 'bt709', range = 'full'") <= 2, "{format}");
        assert!(error("matrix = 'bt709'") > 5 && error("range = 'full'") > 5, "{format}");
    }
}

#[test]
fn wide_primaries_are_brought_to_srgb() {
    let desk = Desk::new();
    for colour in [GREEN, [200, 90, 60], [128; 3]].map(|colour| flat(SIZE, colour)) {
        for primaries in ["bt2020", "smpte432"] {
            for (transfer, format) in [("bt709", "yuv420p10le"), ("iec61966-2-1", "yuv444p10le"), ("bt709", "yuv420p")]
            {
                let options = format!("tin={transfer}:t={transfer}:p={primaries}:m=709:r=limited");
                let tags = format!("-colorspace bt709 -color_primaries {primaries} -color_trc {transfer}");
                convert(&desk, &colour, &options, format, &tags);
                // In a dark channel, one of eight bits' levels counts several times over.
                let most = if format == "yuv420p" { 8 } else { 2 };
                let error = worst(&desk.frames("apply v.mkv", SIZE)[0], &colour);
                assert!(error <= most, "{primaries} {transfer} {format}: {error}");
            }
        }
    }
}

/// A blue spot on a grey of about the same brightness.
fn spot() -> Frame {
    paint(SIZE, |x, y| {
        let blue = (-((x - 32.0).powi(2) + (y - 24.0).powi(2)) / 40.0).exp();
        [110.0, 110.0 - 12.0 * blue, 110.0 + 120.0 * blue]
    })
}

/// How far the spot's colour is from where it was painted.
fn colour_shift(frame: &Frame) -> f64 {
    let blueness = |pixel: &image::Rgba<u8>| f64::from(pixel[2]) - f64::from(pixel[1]);
    let ground = blueness(frame.get_pixel(2, 2));
    let weights = frame.enumerate_pixels().map(|(x, y, pixel)| (x, y, (blueness(pixel) - ground).powi(2)));
    let [across, down, total] = weights.fold([0.0; 3], |[across, down, total], (x, y, weight)| {
        [across + weight * (f64::from(x) - 32.0), down + weight * (f64::from(y) - 24.0), total + weight]
    });
    across.hypot(down) / total
}

#[test]
fn chroma_is_read_where_it_is_sited() {
    let desk = Desk::new();
    for siting in ["left", "center", "topleft"] {
        for format in ["yuv420p", "yuv420p10le", "yuv422p10le", "yuva420p"] {
            let tags = format!("-colorspace bt709 -chroma_sample_location {siting}");
            convert(&desk, &spot(), &format!("m=709:r=limited:c={siting}"), format, &tags);
            let shift = colour_shift(&desk.frames("apply v.mkv", SIZE)[0]);
            assert!(shift < 0.1, "{siting} {format}: {shift}");
        }
    }
}

#[test]
fn chroma_is_written_where_its_tag_says() {
    let desk = Desk::new();
    desk.save("spot.png", &spot());
    desk.ffmpeg("-i spot.png -pix_fmt rgb48be deep.png");
    for (input, options, name) in [
        ("spot", "--crf 1", "v.mp4"),
        ("spot", "--crf 1", "v.webm"),
        ("spot", "--crf 1 --background transparent", "v.webm"),
        ("spot", "--crf 1 --codec vp9", "v.mp4"),
        ("spot", "--crf 1 --codec av1", "v.mkv"),
        ("deep", "--crf 1 --codec hevc", "v.mp4"),
        ("spot", "", "v.mov"),
    ] {
        desk.run(&format!("apply {input}.png --duration 1f {options} -o {name}"));
        // A player that finds no tag looks on the left.
        let siting = if desk.probe(name, "v").contains("chroma_location=center") { "center" } else { "left" };
        let line =
            format!("-i {name} -vf zscale=min=709:rin=limited:cin={siting},format=gbrp -f rawvideo -pix_fmt rgba -");
        let shift = colour_shift(&split(&desk.ffmpeg(&line), SIZE)[0]);
        assert!(shift < 0.15, "{options} {name}: {shift}");
    }
}

#[test]
fn an_apng_says_that_it_is_srgb() {
    let desk = Desk::new();
    desk.save("in.png", &flat(SIZE, [128; 3]));
    desk.run("apply in.png --duration 2f -o out.apng");
    let bytes = desk.read("out.apng");
    let chunk = |name: &[u8]| bytes.windows(4).position(|found| found == name).map(|at| &bytes[at + 4..]);
    assert!(chunk(b"sRGB").is_some());
    assert!(chunk(b"gAMA").is_none_or(|gamma| gamma.starts_with(&45_455u32.to_be_bytes())));
}

#[test]
fn hdr_stills_and_video_go_through_one_curve() {
    let desk = Desk::new();
    desk.save("signal.png", &paint(SIZE, |x, y| [40.0 + 3.0 * x, 40.0 + 2.5 * x, 60.0 + 2.0 * x + y]));
    for transfer in ["smpte2084", "arib-std-b67"] {
        let tags = format!("-color_trc {transfer} -color_primaries bt2020 -colorspace bt2020nc -color_range pc");
        let coded = format!("-i signal.png -vf scale=out_color_matrix=bt2020:out_range=pc -pix_fmt yuv444p10le {tags}");
        desk.ffmpeg(&format!("{coded} -c:v ffv1 v.mkv"));
        desk.ffmpeg(&format!("{coded} -crf 0 -still-picture 1 still.avif"));
        let error =
            mean_error(&desk.frames("apply still.avif --duration 1f", SIZE)[0], &desk.frames("apply v.mkv", SIZE)[0]);
        assert!(error < 1.0, "{transfer}: {error}");
    }
}

#[test]
fn tiff_in_ycbcr_gives_back_the_picture_that_it_was_made_from() {
    let (desk, size) = (Desk::new(), (67, 50));
    desk.save("in.png", &waves(size));
    let check = |what: &str| {
        let error = mean_error(&desk.frames("apply v.tif --duration 1f", size)[0], &desk.open("in.png"));
        assert!(error < 3.5, "{what}: {error}");
    };
    for (format, compression) in
        [("yuv444p", "raw"), ("yuv420p", "lzw"), ("yuv422p", "packbits"), ("yuv420p", "deflate")]
    {
        desk.ffmpeg(&format!("-i in.png -pix_fmt {format} -compression_algo {compression} v.tif"));
        check(&format!("{format} {compression}"));
    }
    desk.ffmpeg("-i in.png -pix_fmt rgb24 rgb.tif");
    for layout in ["-r 16", "-t -w 32 -l 32 -B"] {
        succeeded(desk.program("tiffcp", &format!("-c jpeg:98 {layout} rgb.tif v.tif")).output().unwrap());
        check(layout);
    }
}
