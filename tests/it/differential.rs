//! Generated clips, each read whole and from random frames, and held to ffmpeg's own decoding in picture, count and
//! sync. `WARPLINE_CLIPS=400` tries that many, and `WARPLINE_SEED=7` starts at another one.

use crate::support::*;
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

const SIZE: (u32, u32) = (96, 64);
const USUAL_COUNT: u64 = 36;
/// Up to one clip in this many may be skipped, as when a random cut leaves it no key frame.
const CLIPS_PER_SKIP: usize = 10;
/// Levels by which two conversions of one grey picture may differ. Neighbouring frames differ by a hundred.
const SAME_PICTURE: u8 = 3;
/// Seconds by which a beep may move against the picture.
const SAME_TIME: f64 = 0.006;
const BEEPS: &str = "0.6*sin(2*PI*1000*t)*between(mod(t\\,0.4)\\,0.25\\,0.3)";

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }
}

struct Container {
    extension: &'static str,
    options: &'static str,
    codecs: &'static [&'static str],
    sounds: &'static [&'static str],
    /// Two files make one when their bytes are put end to end.
    joins: bool,
    /// It keeps any timestamps that it is given.
    keeps_times: bool,
}

const MP4: Container = Container {
    extension: "mp4",
    options: "",
    codecs: &["libx264", "libx265", "mpeg4", "libvpx-vp9"],
    sounds: &["aac", "ac3"],
    joins: false,
    keeps_times: true,
};
const MKV: Container = Container {
    extension: "mkv",
    codecs: &["libx264", "libx265", "mpeg2video", "mpeg4", "libvpx", "ffv1"],
    sounds: &["aac", "flac", "libopus"],
    ..MP4
};
const TS: Container = Container {
    extension: "ts",
    codecs: &["libx264", "libx265", "mpeg2video"],
    sounds: &["aac", "mp2", "ac3"],
    joins: true,
    ..MP4
};
const VOB: Container =
    Container { extension: "vob", codecs: &["mpeg2video"], sounds: &["mp2", "ac3"], keeps_times: false, ..TS };
const CONTAINERS: &[Container] = &[
    MP4,
    Container { options: "-movflags frag_keyframe+empty_moov", sounds: &["aac"], ..MP4 },
    Container { extension: "mov", codecs: &["libx264", "prores", "mjpeg"], sounds: &["pcm_s16le"], ..MP4 },
    MKV,
    Container { extension: "webm", options: "-live 1", codecs: &["libvpx", "libvpx-vp9"], sounds: &["libopus"], ..MKV },
    TS,
    Container { extension: "m2ts", sounds: &["ac3"], ..TS },
    VOB,
    Container { extension: "mpg", codecs: &["mpeg1video", "mpeg2video", "libx264"], sounds: &["mp2"], ..VOB },
    Container { extension: "avi", codecs: &["libx264", "mpeg4", "mjpeg"], sounds: &["pcm_s16le"], joins: false, ..VOB },
    Container { extension: "flv", codecs: &["libx264", "flv"], sounds: &["aac"], ..MP4 },
    Container { extension: "ogv", codecs: &["libtheora"], sounds: &["libvorbis"], ..VOB },
    Container { extension: "wmv", codecs: &["wmv2"], sounds: &["wmav2"], ..MP4 },
    Container { extension: "h264", codecs: &["libx264"], sounds: &[], ..VOB },
    Container { extension: "hevc", codecs: &["libx265"], sounds: &[], ..VOB },
    Container { extension: "m2v", sounds: &[], ..VOB },
];

/// An encoder's options for one shape of its groups of pictures.
fn picture_options(dice: &mut Dice, codec: &str, is_interlaced: bool) -> String {
    let group = dice.pick(&[1, 6, 12, 25]);
    let between = if group == 1 { 0 } else { dice.pick(&[0, 2, 3]) };
    let open = dice.below(2);
    let shape = format!("keyint={group}:min-keyint={group}:bframes={between}:b-adapt=0:scenecut=0:open-gop={open}");
    let fields = if is_interlaced { "+ildct+ilme" } else { "-ildct" };
    let options = match codec {
        "libx264" => format!("-flags {fields} -x264-params {shape}"),
        "libx265" => format!("-preset ultrafast -x265-params log-level=none:{shape}"),
        "mpeg1video" | "mpeg2video" | "mpeg4" => {
            let closed = if open == 0 { "+cgop" } else { "" };
            format!(
                "-g {group} -bf {between} -flags {fields}{closed} -sc_threshold 1000000000 -q:v {}",
                dice.pick(&[2, 12])
            )
        }
        "libvpx" | "libvpx-vp9" => format!("-g {group} -cpu-used 5"),
        _ => format!("-g {group}"),
    };
    format!("-c:v {codec} {options}")
}

/// The commands that make `clip.EXTENSION`, or the parts of which it is joined.
struct Recipe {
    extension: &'static str,
    rate: &'static str,
    has_sound: bool,
    is_steady: bool,
    parts: Vec<Vec<String>>,
}

impl Recipe {
    fn new(dice: &mut Dice) -> Self {
        let container = &CONTAINERS[dice.below(CONTAINERS.len())];
        let Container { extension, options, .. } = container;
        let codec = dice.pick(container.codecs);
        let rate = dice.pick(&["25", "30000/1001", "24000/1001", "50", "60"]);
        let sound = (!container.sounds.is_empty() && !dice.one_in(4)).then(|| dice.pick(container.sounds));
        let is_interlaced = matches!(codec, "libx264" | "mpeg2video") && dice.one_in(4);
        let is_steady = !container.keeps_times || is_interlaced || !dice.one_in(5);
        let count = if container.joins && !is_interlaced { dice.pick(&[1, 2, 3]) } else { 1 };
        let encoding = picture_options(dice, codec, is_interlaced);
        // ffmpeg loses all of H.264's timestamps when it cuts a program stream.
        let can_be_cut =
            !container.sounds.is_empty() && *extension != "ogv" && (*extension, codec) != ("mpg", "libx264");
        let part = |number: usize| {
            let length = 1.3 + 0.1 * dice.below(8) as f64;
            let mut filters = format!("hue=s=0,scroll=h=0.0{},format=yuv420p", 3 + number);
            if is_interlaced {
                filters += dice.pick(&[",setfield=tff", ",setfield=bff"]);
            }
            if !is_steady {
                filters += ",select=not(between(mod(n\\,17)\\,7\\,9)) -fps_mode passthrough";
            }
            let sound = sound.map(|codec| format!("-f lavfi -i aevalsrc={BEEPS}:s=48000:d={length} -c:a {codec}"));
            let source = format!("-f lavfi -i testsrc2=96x64:r={rate}:d={length} {}", sound.unwrap_or_default());
            let start =
                if matches!(*extension, "mkv" | "ts" | "m2ts" | "vob") { dice.pick(&[0, 0, 40, 3600]) } else { 0 };
            let target = format!("{options} -output_ts_offset {start} part{number}.{extension}");
            let made = format!("{source} -vf {filters} {encoding}");
            if !can_be_cut || !dice.one_in(2) {
                return vec![format!("{made} {target}")];
            }
            let from = format!("-ss {:.2}", 0.1 + 0.07 * dice.below(6) as f64);
            let to = dice.pick(&["", if container.keeps_times && is_steady { "-t 0.9" } else { "" }]);
            vec![format!("{made} whole.{extension}"), format!("{from} -i whole.{extension} {to} -c copy {target}")]
        };
        Self { extension, rate, has_sound: sound.is_some(), is_steady, parts: (0..count).map(part).collect() }
    }

    fn frames_a_second(&self) -> f64 {
        self.rate.split('/').map(|number| number.parse::<f64>().unwrap()).reduce(|over, under| over / under).unwrap()
    }
}

/// What ffmpeg makes of a file, with times from its first frame.
struct Played {
    frames: Vec<Frame>,
    beeps: Vec<f64>,
    /// Frames that were to be shown before the first, and lean on what was cut away.
    lost: usize,
}

/// `what` is `frame` or `packet`.
fn times(desk: &Desk, name: &str, stream: &str, what: &str) -> Vec<Option<f64>> {
    let field = if what == "frame" { "best_effort_timestamp_time" } else { "pts_time" };
    let line = format!("-v quiet -select_streams {stream} -show_entries {what}={field} -of json {name}");
    let listed = succeeded(desk.program("ffprobe", &line).output().unwrap()).stdout;
    let listed: serde_json::Value = serde_json::from_slice(&listed).unwrap();
    listed[format!("{what}s")].as_array().unwrap().iter().map(|each| each[field].as_str()?.parse().ok()).collect()
}

fn beeps(desk: &Desk, name: &str) -> Vec<f64> {
    let start = times(desk, name, "a", "frame").first().copied().flatten().unwrap_or(0.0);
    let by_timestamps = "-af pan=mono|c0=c0,asetpts=PTS-STARTPTS,aresample=48000:async=1:min_hard_comp=0.004";
    let bytes = desk.ffmpeg(&format!("-copyts -i {name} {by_timestamps} -f f32le -"));
    let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
    crate::sound::onsets(&samples).into_iter().map(|time| start + time).collect()
}

/// The error says why ffmpeg gives nothing to compare with.
fn play(desk: &Desk, name: &str, recipe: &Recipe) -> Result<Played, &'static str> {
    let shown = times(desk, name, "v", "frame");
    // ffmpeg 5's MJPEG decoder lets out a frame that an edit hides.
    let hidden =
        shown.iter().take_while(|time| recipe.extension == "mov" && time.is_some_and(|time| time < 0.0)).count();
    let origin = shown.get(hidden).ok_or("ffmpeg decodes no frame")?.unwrap_or(0.0);
    let filters = "-vf bwdif=mode=send_frame:deint=interlaced -sws_flags accurate_rnd+full_chroma_int";
    let decoded = desk.ffmpeg(&format!("-i {name} -fps_mode passthrough {filters} -f rawvideo -pix_fmt rgba -"));
    // The other formats' stamps are guesses, frame by frame.
    let follows_times =
        matches!(recipe.extension, "mp4" | "mov" | "mkv" | "webm" | "ts" | "m2ts" | "flv" | "wmv" | "avi");
    let mut frames: Vec<Frame> = Vec::new();
    for (frame, time) in split(&decoded, SIZE).into_iter().zip(shown).skip(hidden) {
        let slot =
            time.filter(|_| follows_times).map(|time| ((time - origin) * recipe.frames_a_second()).round() as usize);
        while slot.is_some_and(|slot| frames.len() < slot) {
            frames.push(frames[frames.len() - 1].clone());
        }
        frames.push(frame);
    }
    let beeps = if recipe.has_sound { beeps(desk, name) } else { Vec::new() };
    let packets = if recipe.parts.len() > 1 { times(desk, name, "v", "packet") } else { Vec::new() };
    let lost = packets.into_iter().flatten().filter(|time| *time < origin).count();
    // In AVI, ffmpeg shows the picture late by its decoder's delay, and so out of step with what was encoded.
    let delay = |facts: String| facts.lines().find_map(|line| line.strip_prefix("has_b_frames=")?.parse::<f64>().ok());
    let late = if recipe.extension == "avi" {
        delay(desk.probe(name, "v")).expect("ffprobe states the delay") / recipe.frames_a_second()
    } else {
        0.0
    };
    Ok(Played { frames, lost, beeps: beeps.into_iter().map(|time| time - origin + late).collect() })
}

#[track_caller]
fn same_frames(found: &[Frame], expected: &[Frame], what: &str) {
    let place = |frame: &Frame| expected.iter().position(|other| worst(frame, other) <= SAME_PICTURE);
    let is_same = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| worst(a, b) <= SAME_PICTURE);
    assert!(is_same, "{what}: {:?} of {} frames", found.iter().map(place).collect::<Vec<_>>(), expected.len());
}

/// Panics if we read the clip differently. The error says why it was not compared at all.
fn try_clip(desk: &Desk, recipe: &Recipe, dice: &mut Dice) -> Result<(), String> {
    let name = format!("clip.{}", recipe.extension);
    let (mut bytes, mut left_out) = (Vec::new(), Vec::new());
    let mut expected = Played { frames: Vec::new(), beeps: Vec::new(), lost: 0 };
    for (number, commands) in recipe.parts.iter().enumerate() {
        commands.iter().for_each(|command| drop(desk.ffmpeg(command)));
        let part = format!("part{number}.{}", recipe.extension);
        let Ok(played) = play(desk, &part, recipe).map_err(|why| left_out.push(format!("{part}: {why}"))) else {
            continue;
        };
        // After a join, the picture stands still in their place.
        expected.frames.extend(expected.frames.last().map(|last| vec![last.clone(); played.lost]).unwrap_or_default());
        let start = expected.frames.len() as f64 / recipe.frames_a_second();
        let length = played.frames.len() as f64 / recipe.frames_a_second();
        // A beep at a join may be cut in two.
        expected.beeps.extend(played.beeps.iter().filter(|at| (0.15..length - 0.1).contains(*at)).map(|at| start + at));
        expected.frames.extend(played.frames);
        bytes.extend(desk.read(&part));
    }
    if expected.frames.is_empty() {
        return Err(left_out.join(", "));
    }
    desk.write(&name, bytes);

    let apply =
        format!("apply {name} {}", if recipe.is_steady { String::new() } else { format!("--fps {}", recipe.rate) });
    let said = stderr(&desk.run(&format!("{apply} -o out.mkv")));
    assert!(!said.contains("warning"), "{said}");
    same_frames(&desk.decode("out.mkv", SIZE), &expected.frames, "whole");
    let heard = if expected.beeps.is_empty() { Vec::new() } else { beeps(desk, "out.mkv") };
    let is_heard = |beep: &f64| heard.iter().any(|time| (time - beep).abs() < SAME_TIME);
    assert!(expected.beeps.iter().all(is_heard), "beeps at {heard:?}, not {:?}", expected.beeps);

    let count = expected.frames.len();
    let start = dice.below(count);
    let range = start..count.min(start + 4);
    same_frames(&desk.frames(&format!("{apply} --range {range:?}"), SIZE), &expected.frames[range.clone()], "range");

    // One reader goes back and forth, as the editor's does.
    let slots: Vec<usize> = (0..12).map(|_| dice.below(count)).collect();
    let times: Vec<f64> = slots.iter().map(|slot| *slot as f64 / recipe.frames_a_second()).collect();
    let scrubbed = warpline::internal::fuzz::scrub(&desk.path(&name), &times).unwrap();
    let expected: Vec<Frame> = slots.iter().map(|slot| expected.frames[*slot].clone()).collect();
    same_frames(&split(&scrubbed, SIZE), &expected, &format!("frames {slots:?}"));
    Ok(())
}

#[test]
fn generated_clips_are_read_as_ffmpeg_reads_them() {
    let setting = |name: &str| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let first = setting("WARPLINE_SEED").unwrap_or(0);
    let outcome = |seed: u64| {
        let mut dice = Dice(seed << 32);
        let recipe = Recipe::new(&mut dice);
        let outcome = catch_unwind(AssertUnwindSafe(|| try_clip(&Desk::new(), &recipe, &mut dice)));
        (seed, outcome.inspect_err(|_| eprintln!("seed {seed}:\n{}", recipe.parts.concat().join("\n"))))
    };
    let seeds = first..first + setting("WARPLINE_CLIPS").unwrap_or(USUAL_COUNT);
    let (mut compared, mut skipped, mut failed) = (0, Vec::new(), Vec::new());
    for (seed, outcome) in seeds.into_par_iter().map(outcome).collect::<Vec<_>>() {
        match outcome {
            Ok(Ok(())) => compared += 1,
            Ok(Err(why)) => skipped.push(format!("seed {seed} ({why})")),
            Err(_) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    let summary = format!("{compared} clips were compared, and {} skipped: {}", skipped.len(), skipped.join("; "));
    assert!(compared > 0 && skipped.len() * CLIPS_PER_SKIP <= compared + skipped.len(), "{summary}");
    println!("{summary}");
}
