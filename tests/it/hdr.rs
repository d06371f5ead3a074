//! HDR and wide colour on the way out, against ffmpeg and the formulas of BT.2100.

use crate::planes::{footage, planes_of};
use crate::support::*;

const SIZE: (u32, u32) = (96, 64);
const AREA: usize = (SIZE.0 * SIZE.1) as usize;
const MASTERING: &str =
    "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(40000000,50):max-cll=1200,300";

/// The last filter and options. Later versions of ffmpeg go by the first, and earlier ones by the others.
fn tags(transfer: &str) -> String {
    let filter = format!("setparams=color_primaries=bt2020:color_trc={transfer}:colorspace=bt2020nc");
    format!("{filter} -color_primaries bt2020 -color_trc {transfer} -colorspace bt2020nc")
}

fn hdr_video(desk: &Desk, name: &str, transfer: &str, more: &str) {
    let tags = tags(transfer);
    let convert = "-vf scale=out_color_matrix=bt2020,format=yuv420p10le";
    footage(desk, SIZE, &format!("{convert},{tags} -c:v libx265 -x265-params log-level=none:{more} {name}"));
}

fn levels(desk: &Desk, name: &str) -> Vec<f64> {
    planes_of(desk, name).as_chunks().0.iter().map(|level| u16::from_le_bytes(*level).into()).collect()
}

/// The luma, blue and red of a pixel of the first frame.
fn pixel(levels: &[f64], (x, y): (usize, usize)) -> [f64; 3] {
    let chroma = AREA + y / 2 * SIZE.0 as usize / 2 + x / 2;
    [levels[y * SIZE.0 as usize + x], levels[chroma], levels[chroma + AREA / 4]]
}

#[test]
fn untouched_hdr_comes_out_as_it_went_in_with_its_tags() {
    let desk = Desk::new();
    for (transfer, more) in [("arib-std-b67", "info=0"), ("smpte2084", MASTERING)] {
        hdr_video(&desk, "a.mp4", transfer, more);
        assert_eq!(stderr(&desk.run("apply a.mp4 --color-space source -o same.mkv")), "");
        assert!(levels(&desk, "same.mkv") == levels(&desk, "a.mp4"));
        desk.run("apply a.mp4 --color-space source -e twirl --save p.toml -o out.mp4");
        let tags = ["codec_name=hevc", "pix_fmt=yuv420p10le", "color_primaries=bt2020", "color_space=bt2020nc"];
        mentions(&desk.probe("out.mp4", "v"), &[&tags[..], &[&format!("color_transfer={transfer}")]].concat());
    }
    ["1/2", "2/2"]
        .iter()
        .for_each(|chunk| _ = desk.run(&format!("render p.toml --chunk {chunk} --chunk-dir parts -o joined.mp4")));
    desk.run("join parts -o joined.mp4");
    for name in ["out.mp4", "same.mkv", "joined.mp4"] {
        mentions(&desk.probe(name, "v"), &["max_content=1200", "max_average=300", "max_luminance=4000"]);
    }
    let in_frames = desk.program("ffprobe", "-v error -show_frames out.mp4").output().unwrap().stdout;
    mentions(&String::from_utf8(in_frames).unwrap(), &["red_x=34000/50000", "green_y=34500/50000", "max_content=1200"]);

    mentions(&stderr(&desk.run("apply a.mp4 -o sdr.mp4")), &["a.mp4 is HDR", "color_space", "--color-space source"]);
    mentions(&desk.probe("sdr.mp4", "v"), &["codec_name=h264", "color_transfer=bt709"]);
    assert_eq!(stderr(&desk.run("apply a.mp4 --color-space srgb -o sdr.mp4")), "");
    mentions(&stderr(&desk.run("render p.toml -o out.gif")), &["cannot hold HDR"]);
}

#[test]
fn hdr_keeps_its_levels_on_the_way_through_rgb() {
    let desk = Desk::new();
    hdr_video(&desk, "a.mp4", "arib-std-b67", "info=0");
    desk.save("white.png", &flat(SIZE, [255; 3]));
    let source = levels(&desk, "a.mp4");
    for flags in [
        "--between morph",
        "--set output.linear_light=true",
        "--set clips.0.mask.path=white.png",
        "--set sources.a.key.color=#ff00ff --set sources.a.key.tolerance=0.01",
    ] {
        desk.run(&format!("apply a.mp4 --color-space hlg --background black {flags} -o out.mkv"));
        let found = levels(&desk, "out.mkv");
        assert_near(&found[..AREA], &source[..AREA], 1.0);
        let error = found.iter().zip(&source).map(|(a, b)| (a - b).abs()).sum::<f64>() / found.len() as f64;
        assert!(error < 1.0, "{flags}: {error}");
    }
}

#[test]
fn ordinary_white_joins_hdr_at_203_nits() {
    let desk = Desk::new();
    desk.save("a.png", &paint(SIZE, |x, _| if x < 48.0 { [255.0; 3] } else { [255.0, 0.0, 0.0] }));
    // BT.2408 puts white at 75% of HLG and at 58% of PQ.
    for (space, white) in [("hlg", 0.75), ("pq", 0.5806), ("display_p3", 1.0)] {
        let line = format!("apply a.png --duration 1f --color-space {space} --background white -o out.mkv");
        for flags in ["", "-e 'transform scale=0.5'"] {
            desk.run(&format!("{line} {flags}"));
            let found = levels(&desk, "out.mkv");
            [(4, 4), (36, 32)]
                .into_iter()
                .for_each(|at| assert_near(&pixel(&found, at), &[64.0 + 876.0 * white, 512.0, 512.0], 1.0));
        }
    }
    // The red of sRGB is 0.9175, 0.2003 and 0.1386 in Display P3.
    let luma = 0.2126 * 0.9175 + 0.7152 * 0.2003 + 0.0722 * 0.1386;
    let red = [64.0 + 876.0 * luma, 512.0 + 896.0 * (0.1386 - luma) / 1.8556, 512.0 + 896.0 * (0.9175 - luma) / 1.5748];
    assert_near(&pixel(&levels(&desk, "out.mkv"), (60, 32)), &red, 1.0);
    mentions(&desk.probe("out.mkv", "v"), &["color_primaries=smpte432"]);
}

#[test]
fn hlg_becomes_pq_as_on_a_display_of_1000_nits() {
    let desk = Desk::new();
    let ramp = "-f lavfi -i color=s=96x64:d=0.1:r=10,format=yuv420p10le,geq=lum=64+9*X:cb=512:cr=512";
    desk.ffmpeg(&format!("{ramp},{} -c:v ffv1 a.mkv", tags("arib-std-b67")));
    desk.run("apply a.mkv --color-space pq -o out.mkv");
    let pq = |level: f64| {
        let signal = (level - 64.0) / 876.0;
        let scene = if signal <= 0.5 {
            signal * signal / 3.0
        } else {
            (((signal - 0.559_911) / 0.178_833).exp() + 0.284_669) / 12.0
        };
        let root = (0.1 * scene.powf(1.2)).powf(0.159_301_76);
        64.0 + 876.0 * ((0.835_937_5 + 18.851_562_5 * root) / (1.0 + 18.6875 * root)).powf(78.843_75)
    };
    let expected: Vec<f64> = levels(&desk, "a.mkv")[..96].iter().copied().map(pq).collect();
    assert_near(&levels(&desk, "out.mkv")[..96], &expected, 1.0);
    mentions(&desk.probe("out.mkv", "v"), &["color_transfer=smpte2084", "max_luminance=1000"]);
}

#[test]
fn a_photo_in_display_p3_keeps_what_srgb_cannot_show() {
    use image::ImageEncoder;
    let desk = Desk::new();
    let mut png = image::codecs::png::PngEncoder::new(std::fs::File::create(desk.path("a.png")).unwrap());
    png.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    png.write_image(&flat(SIZE, [0, 255, 0]), SIZE.0, SIZE.1, image::ExtendedColorType::Rgba8).unwrap();
    desk.run("apply a.png --duration 1f --color-space display_p3 -o out.mkv");
    let green = [64.0 + 876.0 * 0.7152, 512.0 - 896.0 * 0.7152 / 1.8556, 512.0 - 896.0 * 0.7152 / 1.5748];
    assert_near(&pixel(&levels(&desk, "out.mkv"), (9, 9)), &green, 3.0);
}
