//! Files that only look damaged are read, and of those that are, the good part can be used.

use crate::support::*;

const SIZE: (u32, u32) = (64, 48);
const COUNT: usize = 40;
const YUV: &str = "-pix_fmt yuv420p";

fn noisy(desk: &Desk, output: &str) -> Vec<u8> {
    let frames: Vec<Frame> = (0..COUNT as u32).map(|seed| noise(SIZE, seed)).collect();
    desk.encode(&frames, "25", output);
    desk.read(output.rsplit(' ').next().unwrap())
}

#[track_caller]
fn frames_without_a_word(desk: &Desk, line: &str) -> Vec<Frame> {
    let output = desk.run(&format!("{line} -o - --format raw"));
    assert_eq!(stderr(&output), "", "{line}");
    split(&output.stdout, SIZE)
}

/// The number that follows `words` in a message.
#[track_caller]
fn number_after(message: &str, words: &str) -> f64 {
    let rest = message.split_once(words).unwrap_or_else(|| panic!("`{words}` is not in:\n{message}")).1;
    rest.split([' ', '`']).next().unwrap().parse().unwrap()
}

fn kinds() -> Vec<String> {
    let gop = format!("{YUV} -g 10");
    let mut kinds = ["-c:v ffv1 v.mkv", "v.gif", "v.apng", "-pix_fmt yuv420p v.y4m"].map(String::from).to_vec();
    kinds.extend(
        [
            "-movflags faststart v.mp4",
            "-movflags frag_keyframe+empty_moov v.mp4",
            "v.mkv",
            "-cpu-used 5 -c:v libvpx -b:v 1M -live 1 v.webm",
            "-c:v libx264 v.ts",
            "-c:v libx264 v.m2ts",
            "-q:v 2 v.avi",
            "-c:v libx264 v.flv",
            "-c:v wmv2 -q:v 2 v.wmv",
        ]
        .map(|output| format!("{gop} {output}")),
    );
    kinds
}

#[test]
fn stray_bytes_after_the_end_do_no_harm() {
    let desk = Desk::new();
    for output in kinds() {
        let name = output.rsplit(' ').next().unwrap();
        let whole = noisy(&desk, &output);
        let expected = desk.frames(&format!("apply {name}"), SIZE);
        assert_eq!(expected.len(), COUNT, "{output}");
        for stray in [&b"\n"[..], b"\xa3", b"\x1f\x43\xb6\x75\x01", &[0; 700], b"--boundary--\r\nsome more text\r\n"] {
            desk.write(name, [&whole, stray].concat());
            assert!(frames_without_a_word(&desk, &format!("apply {name}")) == expected, "{output} {stray:?}");
        }
    }
}

#[test]
fn the_good_part_of_a_cut_off_file_can_be_used_and_its_length_is_told() {
    let desk = Desk::new();
    for output in kinds() {
        let name = output.rsplit(' ').next().unwrap();
        let whole = noisy(&desk, &output);
        let expected = desk.frames(&format!("apply {name}"), SIZE);
        desk.write(name, &whole[..(whole.len() * 6 / 10) | 1]);
        let message = desk.fails(1, &format!("apply {name} -o out.mp4"));
        mentions(&message, &[name, "cut off"]);
        let usable = number_after(&message, "--duration ");
        let count = (usable * 25.0).round() as usize;
        assert!((17..=25).contains(&count), "{output}: {message}");
        assert!(desk.frames(&format!("apply {name} --duration {usable}"), SIZE) == expected[..count], "{output}");
        assert!(desk.frames(&format!("apply {name} --range 11..13"), SIZE) == expected[11..13], "{output}");
        desk.fails(1, &format!("apply {name} --duration {} -o out.mp4", usable + 0.04));
        desk.project(&format!("sources.v.path = '{name}'\nclips = [{{ source = 'v' }}]"));
        mentions(&desk.fails(1, "check p.toml"), &["cut off"]);
    }
}

#[test]
fn a_zeroed_tail_is_never_passed_off_as_the_end() {
    let desk = Desk::new();
    for output in kinds() {
        let name = output.rsplit(' ').next().unwrap();
        let whole = noisy(&desk, &output);
        for share in [3, 60] {
            let mut bytes = whole.clone();
            bytes[whole.len() * share / 100..].fill(0);
            desk.write(name, bytes);
            let said = stderr(&desk.command(&format!("apply {name} -o out.y4m")).output().unwrap());
            assert!(said.contains("damaged") || said.contains("its end may be lost"), "{output} {share}: {said}");
        }
    }
}

#[test]
fn both_sides_of_damage_can_be_used() {
    let desk = Desk::new();
    let short_clusters = "-cluster_size_limit 1";
    for (options, name) in [("-movflags faststart", "v.mp4"), (short_clusters, "v.mkv"), ("-c:v libx264", "v.ts")] {
        let mut bytes = noisy(&desk, &format!("{YUV} -g 10 -sc_threshold 0 {options} {name}"));
        let expected = desk.frames(&format!("apply {name}"), SIZE);
        let length = bytes.len();
        bytes[length * 35 / 100..length * 42 / 100].fill(0);
        desk.write(name, bytes);
        let message = desk.fails(1, &format!("apply {name} -o out.mp4"));
        let usable = number_after(&message, "--duration ");
        assert!(usable >= 0.4 && number_after(&message, "trim = ") == 0.8, "{name}: {message}");
        let before = desk.frames(&format!("apply {name} --duration {usable}"), SIZE);
        assert!(before == expected[..before.len()], "{name}");
        let after = desk.render(&format!("sources.v.path = '{name}'\nclips = [{{ source = 'v', trim = 0.8 }}]"), SIZE);
        assert!(after == expected[20..], "{name}");
        // It decodes, but from a picture that is spoilt.
        desk.fails(1, &format!("apply {name} --at 0.76 -o out.png"));
    }
}

#[test]
fn what_a_header_says_beyond_the_picture_does_not_count() {
    let desk = Desk::new();
    desk.write("chapters.txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=90\ntitle=all\n");
    for name in ["v.mp4", "v.mov", "v.mkv"] {
        noisy(&desk, &format!("-i chapters.txt -map_metadata 1 {YUV} -c:v libx264 {name}"));
        assert_eq!(frames_without_a_word(&desk, &format!("apply {name}")).len(), COUNT, "{name}");
    }
    let fragmented = noisy(&desk, &format!("{YUV} -g 10 -movflags frag_keyframe+empty_moov v.mp4"));
    for unknown in [u32::MAX, i32::MAX as u32] {
        let mut bytes = fragmented.clone();
        for header in [b"mvhd", b"mdhd"] {
            let length = bytes.windows(4).position(|name| name == header).unwrap() + 20;
            bytes[length..][..4].copy_from_slice(&unknown.to_be_bytes());
        }
        desk.write("v.mp4", bytes);
        assert_eq!(frames_without_a_word(&desk, "apply v.mp4").len(), COUNT);
    }
}

#[test]
fn segments_that_are_joined_are_one_film_and_a_missing_one_is_told() {
    let desk = Desk::new();
    noisy(&desk, &format!("{YUV} -g 10 -sc_threshold 0 v.mp4"));
    desk.ffmpeg("-i v.mp4 -c copy -f segment -segment_time 0.35 part%d.ts");
    let join = |parts: &[u8]| parts.iter().flat_map(|part| desk.read(&format!("part{part}.ts"))).collect::<Vec<_>>();
    desk.write("v.ts", join(&[0, 1, 2, 3]));
    assert!(frames_without_a_word(&desk, "apply v.ts") == desk.frames("apply v.mp4", SIZE));
    desk.write("v.ts", join(&[0, 1, 3]));
    mentions(&stderr(&desk.run("apply v.ts -o out.mp4")), &["no frames from 0.8"]);
}

#[test]
fn damage_that_a_demuxer_steps_over_is_noticed() {
    let desk = Desk::new();
    for output in ["-c:v libx264 v.flv", "-c:v wmv2 -q:v 2 v.wmv", "-q:v 2 v.avi", "-c:v mpeg2video -q:v 2 v.mxf"] {
        let name = output.rsplit(' ').next().unwrap();
        let mut bytes = noisy(&desk, &format!("{YUV} -g 10 {output}"));
        let length = bytes.len();
        bytes[length * 45 / 100..length * 55 / 100].fill(0);
        desk.write(name, bytes);
        let usable = number_after(&desk.fails(1, &format!("apply {name} -o out.mp4")), "--duration ");
        assert!((0.3..0.8).contains(&usable), "{name}: {usable}");
    }
}

#[test]
fn whole_files_that_are_joined_are_all_read_or_else_it_is_told() {
    let desk = Desk::new();
    for (options, name) in [("", "v.mkv"), ("-c:v wmv2", "v.wmv"), ("-movflags frag_keyframe+empty_moov", "v.mp4")] {
        let one = noisy(&desk, &format!("{YUV} {options} {name}"));
        let expected = desk.frames(&format!("apply {name}"), SIZE);
        desk.write(name, one.repeat(3));
        assert!(frames_without_a_word(&desk, &format!("apply {name}")) == [&expected[..]; 3].concat(), "{name}");
    }
    let other = "-mpegts_start_pid 512 -mpegts_pmt_start_pid 768 -mpegts_service_id 5 v.ts";
    desk.write("v.ts", [noisy(&desk, "v.ts"), noisy(&desk, other)].concat());
    mentions(&stderr(&desk.run("apply v.ts -o out.mp4")), &["unlike streams"]);
}

#[test]
fn the_good_part_of_a_sound_file_can_be_used() {
    let desk = Desk::new();
    for name in ["s.wav", "s.mp3", "s.flac"] {
        desk.ffmpeg(&format!("-f lavfi -i anoisesrc=d=2 {name}"));
        let whole = desk.read(name);
        desk.write(name, &whole[..whole.len() / 2]);
        let project =
            |clip| format!("output.size = [2, 2]\nsources.s.path = '{name}'\nclips = [{{ source = 's'{clip} }}]");
        desk.project(&project(""));
        let usable = number_after(&desk.fails(1, "render p.toml -o out.mkv"), "--duration ");
        assert!((0.8..1.1).contains(&usable), "{name}: {usable}");
        desk.project(&project(", duration = 0.8"));
        desk.run("render p.toml -o out.mkv");
    }
}
