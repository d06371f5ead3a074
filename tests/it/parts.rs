//! Films made in parts. tests/slurm.sh runs them on a real cluster.

use crate::sound::heard;
use crate::support::*;

const SIZE: (u32, u32) = (96, 64);

/// 47 frames of a twirl at 30000/1001, over a tone.
fn with_film() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &waves(SIZE));
    desk.ffmpeg("-f lavfi -i sine=frequency=441:duration=2 tone.m4a");
    desk.project(
        "output.fps = '30000/1001'\nsources = { a.path = 'a.png', tone.path = 'tone.m4a' }\n\
         clips = [{ source = 'a', duration = '47f' }, { source = 'tone', layer = 1, duration = '47f' }]\n\
         effects = [{ type = 'twirl', angle = [{ at = 0, value = 0 }, { at = '100%', value = 200 }] }]",
    );
    desk
}

fn render_parts(desk: &Desk, count: u32, flags: &str) {
    for number in (1..=count).rev() {
        desk.run(&format!(
            "render p.toml --chunk {number}/{count} --chunk-dir parts --threads {} {flags}",
            1 + number % 2
        ));
    }
}

fn timestamps(desk: &Desk, name: &str) -> String {
    let line =
        format!("-v error -select_streams v -show_entries frame=pts_time:format=duration -of default=nw=1 {name}");
    String::from_utf8(succeeded(desk.program("ffprobe", &line).output().unwrap()).stdout).unwrap()
}

#[test]
fn joined_parts_have_the_frames_times_and_sound_of_one_render() {
    for (extension, flags, count, is_lossless) in [
        ("mkv", "--size 48x32 --set effects.0.radius=90%", 3, true),
        ("mov", "--range 5..", 2, true),
        ("mp4", "", 4, false),
        ("mp4", "--range 0..7", 4, false),
        ("mkv", "--codec h264", 3, false),
        ("mp4", "--codec hevc", 2, false),
        ("mp4", "--codec av1 --preset ultrafast", 2, false),
        ("webm", "--preset ultrafast", 2, false),
    ] {
        let (desk, [whole, joined]) = (with_film(), ["whole", "joined"].map(|name| format!("{name}.{extension}")));
        desk.run(&format!("render p.toml -o {whole} {flags}"));
        render_parts(&desk, count, &format!("-o {joined} {flags}"));
        assert!(!desk.path(&joined).exists());
        desk.run(&format!("join parts -o {joined}"));
        assert_eq!(timestamps(&desk, &joined), timestamps(&desk, &whole), "{extension} {flags}");
        assert!(heard(&desk, &joined) == heard(&desk, &whole), "{extension} {flags}");
        let size = if flags.contains("--size") { (48, 32) } else { SIZE };
        let frames = desk.decode(&joined, size);
        assert_eq!(frames == desk.decode(&whole, size), is_lossless, "{extension} {flags}");
        // The picture is not encoded again.
        let parts = (1..=count)
            .flat_map(|number| desk.decode(&format!("parts/part-{number:04}-of-{count:04}.{extension}"), size));
        assert!(parts.eq(frames), "{extension} {flags}");
    }
}

#[test]
fn alpha_and_sequences_are_joined_too() {
    let desk = with_film();
    let flags = "--range 40..44 --set output.background=transparent --set clips.0.opacity=0.5";
    render_parts(&desk, 2, &format!("-o out.webm {flags}"));
    desk.run("join parts -o out.webm");
    let frames = desk.frames("apply out.webm", SIZE);
    assert!(frames.len() == 4 && frames.iter().all(|frame| frame.get_pixel(9, 9)[3].abs_diff(128) < 3));

    render_parts(&desk, 3, &format!("-o f_%02d.png {flags}"));
    desk.run("join parts -o stills/f_%02d.png --chunks 3");
    let stills: Vec<Frame> = (40..44).map(|frame| desk.open(&format!("stills/f_{frame}.png"))).collect();
    assert!(stills == desk.frames(&format!("render p.toml {flags}"), SIZE));
}

#[test]
fn missing_cut_and_stale_parts_are_refused_by_name() {
    let desk = with_film();
    desk.write("out.mkv", "older");
    render_parts(&desk, 4, "-o out.mkv");
    std::fs::remove_file(desk.path("parts/part-0001-of-0004.mkv")).unwrap();
    desk.write("parts/part-0002-of-0004.mkv", &desk.read("parts/part-0002-of-0004.mkv")[..9000]);
    desk.run("render p.toml --chunk 3/4 --chunk-dir parts -o out.mkv --set clips.0.opacity=0.5");
    desk.run("render p.toml --chunk 4/4 --chunk-dir parts -o out.mkv");
    let said = desk.fails(1, "join parts -o out.mkv");
    mentions(
        &said,
        &[
            "unfinished: part-0001-of-0004.mkv\n",
            "damaged: part-0002-of-0004.mkv\n",
            "settings: part-0003-of-0004.mkv\n",
        ],
    );
    assert_eq!(desk.text("out.mkv"), "older");

    render_parts(&desk, 4, "-o out.mkv");
    desk.write("p.toml", desk.text("p.toml") + "\n# A comment changes nothing.");
    desk.run("join parts -o out.mkv");
    mentions(&desk.fails(2, "join parts -o out.mp4"), &["the parts are .mkv"]);
    mentions(&desk.fails(1, "join parts -o parts/part-0001-of-0004.mkv"), &["is an input"]);
    desk.save("a.png", &noise(SIZE, 1));
    mentions(&desk.fails(1, "join parts -o out.mkv"), &["another version", "part-0001-of-0004.mkv"]);
    mentions(&desk.fails(1, "join nowhere -o out.mkv"), &["no finished parts"]);
    for wrong in [
        "--chunk 0/4 -o o.mkv",
        "--chunk 5/4 -o o.mkv",
        "--chunk 1/48 -o o.mkv",
        "--chunk 1/2 -o o.gif",
        "--chunk-dir d -o o.mkv",
    ] {
        desk.fails(2, &format!("render p.toml {wrong}"));
    }
}

#[test]
fn a_folder_with_two_films_is_not_guessed_at() {
    let desk = with_film();
    render_parts(&desk, 2, "-o out.mkv --range 0..4");
    desk.run("render p.toml --chunk 1/4 --chunk-dir parts -o out.mkv --range 0..4");
    desk.run("join parts -o out.mkv");
    render_parts(&desk, 3, "-o out.mkv --range 0..6");
    mentions(&desk.fails(1, "join parts -o out.mkv"), &["different films", "--chunks"]);
    desk.run("join parts -o out.mkv --chunks 3");
    assert_eq!(desk.decode("out.mkv", SIZE).len(), 6);
    mentions(&desk.fails(1, "join parts -o out.mkv --chunks 4"), &["--resume --chunk-dir parts --range=0..4`"]);
}

#[test]
fn a_sequence_is_a_source_of_parts_like_any_other() {
    let desk = Desk::new();
    (0..).zip(counting(4)).for_each(|(index, frame)| desk.save(&format!("s{index}.png"), &frame));
    desk.project("sources.s.path = 's%d.png'\nclips = [{ source = 's' }]");
    render_parts(&desk, 2, "-o out.mkv");
    desk.run("join parts -o out.mkv");
    assert!(desk.decode("out.mkv", (32, 24)) == counting(4));
    desk.save("s2.png", &noise((32, 24), 1));
    mentions(&desk.fails(1, "join parts -o out.mkv"), &["another version"]);
}

#[test]
fn resuming_renders_only_what_is_missing() {
    let desk = with_film();
    for number in [1, 2, 4] {
        desk.run(&format!("render p.toml --chunk {number}/4 -o out.mkv"));
    }
    desk.write("out.mkv.parts/part-0002-of-0004.mkv", "cut");
    std::fs::create_dir(desk.path("out.mkv.parts/.warpline-killed.part")).unwrap();
    let said = stderr(&desk.run("render p.toml --resume -o out.mkv --progress json"));
    // Of 47 frames, parts 2 and 3 hold 11..23 and 23..35.
    mentions(&said, &[r#""done":24,"total":24"#]);
    assert!(desk.decode("out.mkv", SIZE) == desk.frames("render p.toml", SIZE));
    assert_eq!(desk.files(), ["a.png", "out.mkv", "p.toml", "tone.m4a"]);
}

#[test]
fn a_farms_script_keeps_any_path_as_text() {
    let desk = with_film();
    let name = "-it's $(touch pwned) `touch pwned` \"%j\" \\ *\n#SBATCH x;";
    let [project, output] = ["toml", "mkv"].map(|extension| format!("./{name}.{extension}"));
    std::fs::rename(desk.path("p.toml"), desk.path(&project)).unwrap();
    let mut farm = desk.command("farm --print --chunks 2 --partition long --size 48x32");
    desk.write(
        "job.sh",
        succeeded(farm.args([&project, "-o", &output, "--", "--comment=a\ntouch pwned"]).output().unwrap()).stdout,
    );
    mentions(&desk.text("job.sh"), &["--array=1-2", "--partition=long", "--dependency=afterany"]);
    for task in ["1", "2", ""] {
        succeeded(desk.program("sh", "job.sh").env("SLURM_ARRAY_TASK_ID", task).output().unwrap());
    }
    std::fs::rename(desk.path(&output), desk.path("out.mkv")).unwrap();
    assert_eq!(desk.decode("out.mkv", (48, 32)).len(), 47);
    assert!(!desk.path("pwned").exists());
}
