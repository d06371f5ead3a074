//! Every output format, decoded again by a peer.

use crate::support::*;
use image::AnimationDecoder;

const SIZE: (u32, u32) = (80, 64);
const APPLY: &str = "apply in.png -e 'transform translate=0,0..8,0 edge=wrap' --duration 5f --fps 25";

fn with(picture: &Frame) -> (Desk, Vec<Frame>) {
    let desk = Desk::new();
    desk.save("in.png", picture);
    let frames = desk.frames(APPLY, picture.dimensions());
    (desk, frames)
}

fn animated_webp(desk: &Desk) -> Vec<Frame> {
    let decoder = image::codecs::webp::WebPDecoder::new(std::io::Cursor::new(desk.read("out.webp"))).unwrap();
    decoder.into_frames().map(|frame| frame.unwrap().into_buffer()).collect()
}

#[test]
fn every_codec_holds_the_frames() {
    let (desk, expected) = with(&waves(SIZE));
    let cases = [
        ("mp4 --codec hevc", "codec_tag_string=hvc1"),
        ("mp4 --codec av1", "codec_name=av1"),
        ("webm", "codec_name=vp9"),
        ("mov", "profile=HQ"),
        ("mov --codec prores4444", "profile=4444"),
        ("mkv --crf 15", "codec_name=h264"),
        ("gif", "codec_name=gif"),
        ("apng", "codec_name=apng"),
    ];
    for (output, fact) in cases {
        assert_eq!(stderr(&desk.run(&format!("{APPLY} -o out.{output}"))), "");
        let name = format!("out.{}", output.split(' ').next().unwrap());
        mentions(&desk.probe(&name, "v"), &[fact, "nb_read_frames=5"]);
        let error = mean_error(&desk.decode(&name, SIZE)[4], &expected[4]);
        assert!(error < if output == "gif" { 10.0 } else { 4.0 }, "{output}: {error}");
    }
    desk.run(&format!("{APPLY} -o out.webp --crf 0"));
    assert!(animated_webp(&desk) == expected);
    assert!(desk.read("out.gif").windows(16).any(|bytes| bytes == b"NETSCAPE2.0\x03\x01\0\0\0"), "the GIF must loop");
}

#[test]
fn alpha_goes_out_and_comes_back() {
    let mut picture = flat(SIZE, [200, 60, 20]);
    picture.enumerate_pixels_mut().for_each(|(_, y, pixel)| pixel[3] = [255, 255, 140, 0][y as usize / 16]);
    let (desk, _) = with(&picture);
    for format in ["mkv", "mov", "webm", "apng", "gif", "webp"] {
        desk.run(&format!("{APPLY} -o out.{format}"));
        let frames = if format == "webp" {
            vec![desk.open("out.webp")]
        } else {
            desk.frames(&format!("apply out.{format}"), SIZE)
        };
        let [solid, partly, clear] = [8, 40, 56].map(|y| frames[0].get_pixel(40, y).0);
        assert!(
            solid.iter().zip([200, 60, 20, 255]).all(|(found, expected)| found.abs_diff(expected) <= 4),
            "{format}: {solid:?}"
        );
        assert!(clear[3] <= 1 && (format == "gif" || partly[3].abs_diff(140) <= 2), "{format}: {partly:?} {clear:?}");
    }
    mentions(&stderr(&desk.run(&format!("{APPLY} -o out.mp4 --background transparent"))), &["laid over black"]);
}

#[test]
fn odd_sizes_work_and_say_what_was_done() {
    let (desk, expected) = with(&waves((81, 65)));
    mentions(&stderr(&desk.run(&format!("{APPLY} -o out.mp4"))), &["81x65", "82x66"]);
    let frame = &desk.decode("out.mp4", (82, 66))[0];
    assert!(mean_error(&image::imageops::crop_imm(frame, 0, 0, 81, 65).to_image(), &expected[0]) < 4.0);
    assert!(frame.get_pixel(81, 65)[1].abs_diff(frame.get_pixel(80, 64)[1]) < 9);
    for format in ["webm", "mov", "mkv"] {
        desk.run(&format!("{APPLY} -o out.{format}"));
        // ProRes has its chroma on the left, which swscale must be told.
        let siting = if format == "mov" { ":in_h_chr_pos=0" } else { "" };
        let scale = format!("-vf scale=flags=accurate_rnd+full_chroma_int+bicubic{siting}");
        let decoded = split(&desk.ffmpeg(&format!("-i out.{format} {scale} -f rawvideo -pix_fmt rgba -")), (81, 65));
        assert!(mean_error(&decoded[0], &expected[0]) < 5.0, "{format}");
    }
}

#[test]
fn deep_video_stays_deep() {
    let desk = Desk::new();
    desk.ffmpeg("-f lavfi -i nullsrc=256x8:d=0.08,format=gbrp16le,geq=r=30000+X:g=X*9:b=7 -c:v ffv1 in.mkv");
    desk.run("apply in.mkv -o out.mkv");
    let raw = |name: &str| desk.ffmpeg(&format!("-i {name} -f rawvideo -pix_fmt gbrp16le -"));
    assert!(raw("out.mkv") == raw("in.mkv"));
}

#[test]
fn a_gif_keeps_its_length() {
    let (desk, _) = with(&noise((8, 8), 1));
    for rate in ["30", "60"] {
        desk.run(&format!("apply in.png -e 'twirl angle=0..90' --duration 2 --fps {rate} -o out.gif"));
        let frames =
            image::codecs::gif::GifDecoder::new(std::io::Cursor::new(desk.read("out.gif"))).unwrap().into_frames();
        let delays: Vec<u32> = frames.map(|frame| frame.unwrap().delay().numer_denom_ms().0).collect();
        assert!(
            delays.iter().all(|delay| *delay >= 20) && delays.iter().sum::<u32>().abs_diff(2000) <= 10,
            "{delays:?}"
        );
    }
}

#[test]
fn narrow_deep_hevc_is_written() {
    let desk = Desk::new();
    image::DynamicImage::from(noise((48, 36), 1)).into_rgb16().save(desk.path("deep.png")).unwrap();
    desk.run("apply deep.png -e 'twirl angle=0..90' --duration 24f --codec hevc -o out.mp4");
    mentions(&desk.probe("out.mp4", "v"), &["pix_fmt=yuv420p10le", "nb_read_frames=24"]);
}
