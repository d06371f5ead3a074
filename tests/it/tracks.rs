//! What a container holds besides frames: further tracks, chapters and a crop.

use crate::sound::onsets;
use crate::support::*;

const SIZE: (u32, u32) = (64, 48);

fn with_tracks() -> Desk {
    let desk = Desk::new();
    desk.write("s.srt", "1\n00:00:00,200 --> 00:00:00,800\nGrüß dich\n\n2\n00:00:01,500 --> 00:00:01,900\nBye\n");
    let chapter =
        |start: u32, title: &str| format!("[CHAPTER]\nTIMEBASE=1/1\nSTART={start}\nEND={}\ntitle={title}\n", start + 1);
    desk.write("m.txt", format!(";FFMETADATA1\n{}{}", chapter(0, "One"), chapter(1, "Two")));
    desk.ffmpeg(
        "-f lavfi -i testsrc2=64x48:r=10:d=2 -f lavfi -i sine=440:d=2 -f lavfi -i aevalsrc=0.5*sin(6000*t)*between(t\\,1.2\\,1.25):d=2 \
         -i s.srt -i m.txt -map 0 -map 1 -map 2 -map 3 -map_chapters 4 -c:v ffv1 -c:a flac -c:s srt \
         -metadata:s:a:0 language=jpn -metadata:s:a:1 language=eng in.mkv",
    );
    desk
}

fn listed(desk: &Desk, entries: &str, name: &str) -> String {
    let output = desk.program("ffprobe", &format!("-v error {entries} -of csv=p=0 {name}")).output().unwrap();
    String::from_utf8(succeeded(output).stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn second_sound(desk: &Desk, name: &str) -> Vec<f64> {
    let bytes = desk.ffmpeg(&format!(
        "-i {name} -map 0:a:1 -af aresample=48000:async=1:min_hard_comp=0.001:first_pts=0,pan=mono|c0=c0 -f f32le -"
    ));
    onsets(&bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect::<Vec<_>>())
}

#[test]
fn apply_carries_further_sound_subtitles_and_chapters_into_each_container() {
    let desk = with_tracks();
    for (from, to) in [
        ("in.mkv", "out.mkv"),
        ("in.mkv", "out.mp4"),
        ("out.mp4", "out.mov"),
        ("out.mp4", "again.mkv"),
        ("in.mkv", "out.webm"),
    ] {
        assert_eq!(stderr(&desk.run(&format!("apply {from} -e twirl --fps 20 -o {to}"))), "");
        assert_eq!(listed(&desk, "-select_streams a -show_entries stream_tags=language", to), "jpn eng");
        assert_eq!(
            listed(&desk, "-show_entries chapter=start_time:chapter_tags=title", to),
            "0.000000,One 1.000000,Two"
        );
        let subtitles = String::from_utf8(desk.ffmpeg(&format!("-i {to} -map 0:s -f srt -"))).unwrap();
        mentions(&subtitles, &["00:00:00,2", "Grüß dich", "00:00:01,5", "Bye"]);
        assert!(matches!(second_sound(&desk, to)[..], [start] if (start - 1.2).abs() < 0.03), "{to}");
    }
}

#[test]
fn they_follow_a_range_or_parts_and_are_named_where_they_cannot_follow() {
    let desk = with_tracks();
    desk.run("apply in.mkv --range 5..17 -o cut.mkv --save p.toml");
    assert_eq!(
        listed(&desk, "-show_entries chapter=start_time,end_time", "cut.mkv"),
        "0.000000,0.500000 0.500000,1.200000"
    );
    let subtitles = String::from_utf8(desk.ffmpeg("-i cut.mkv -map 0:s -f srt -")).unwrap();
    mentions(&subtitles, &["00:00:00,000 --> 00:00:00,300", "00:00:01,000 --> 00:00:01,200"]);
    assert!(matches!(second_sound(&desk, "cut.mkv")[..], [start] if (start - 0.7).abs() < 0.005));
    desk.run("render p.toml --resume -o joined.mkv");
    assert_eq!(listed(&desk, "-show_entries stream=codec_type", "joined.mkv"), "video audio audio subtitle");

    let names = ["1 further sound track", "1 subtitle track", "2 chapters"];
    for (line, reason) in [("--speed 0.5 -o slow.mkv", "timing"), ("-o out.gif", "out.gif cannot")] {
        mentions(&stderr(&desk.run(&format!("apply in.mkv {line}"))), &[&names[..], &[reason]].concat());
    }
    assert_eq!(listed(&desk, "-show_entries stream=codec_type", "slow.mkv"), "video audio");
}

fn place(bytes: &[u8], name: &[u8]) -> usize {
    bytes.windows(name.len()).rposition(|window| window == name).unwrap()
}

#[test]
fn a_container_s_crop_is_applied() {
    let (desk, picture) = (Desk::new(), noise(SIZE, 3));
    let expected = image::imageops::crop_imm(&picture, 8, 2, 50, 36).to_image();

    desk.encode(&[picture.clone(), picture.clone()], "10", "-c:v png v.mov");
    let mut movie = desk.read("v.mov");
    // 50×36, with its middle 1 pixel right of the frame's and 4 above.
    let aperture = [40, i32::from_be_bytes(*b"clap"), 50, 1, 36, 1, 2, 2, -4, 1].map(i32::to_be_bytes).concat();
    let entry = place(&movie, b"stsd") + 12;
    for start in [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd"]
        .map(|name| place(&movie, name) - 4)
        .into_iter()
        .chain([entry])
    {
        let length = u32::from_be_bytes(*movie[start..].first_chunk().unwrap()) + 40;
        movie[start..][..4].copy_from_slice(&length.to_be_bytes());
    }
    movie.splice(entry + 86..entry + 86, aperture);
    desk.write("v.mov", movie);

    desk.encode(
        &[picture.clone(), picture],
        "10",
        "-c:v ffv1 -pix_fmt bgr0 -color_primaries bt709 -color_trc bt709 -write_crc32 0 v.mkv",
    );
    let mut matroska = desk.read("v.mkv");
    // The four margins and some padding take the place of the colour tags.
    let colour = place(&matroska[..1000], &[0x55, 0xb0]);
    let padding = matroska[colour + 2] - 0x80 + 3 - 18;
    let margins = [(0xcc, 8), (0xbb, 2), (0xdd, 6), (0xaa, 10)].map(|(id, pixels)| [0x54, id, 0x81, pixels]).concat();
    matroska[colour..][..18].copy_from_slice(&[&margins[..], &[0xec, 0x80 + padding]].concat());
    desk.write("v.mkv", matroska);

    for name in ["v.mov", "v.mkv"] {
        assert!(desk.frames(&format!("apply {name}"), (50, 36)) == [expected.clone(), expected.clone()], "{name}");
    }
}

#[test]
fn deinterlacing_keeps_the_levels_of_packed_video_in_either_range() {
    let desk = Desk::new();
    for (format, range) in [("uyvy422", "pc"), ("yuyv422", "pc"), ("nv12", "pc"), ("uyvy422", "tv")] {
        let filters = format!("-vf scale=out_range={range},format={format} -color_range {range}");
        desk.encode(&vec![flat(SIZE, [20; 3]); 3], "10", &format!("{filters} -c:v rawvideo -field_order tt v.mkv"));
        assert!(worst(&desk.frames("apply v.mkv --at 1f", SIZE)[0], &flat(SIZE, [20; 3])) <= 2, "{format} {range}");
    }
}
