//! The installed plugins in real hosts, against `warpline render`.
#![cfg(target_os = "linux")]

use crate::support::*;
use std::ffi::{CString, c_char, c_void};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::LazyLock;

const SIZE: (u32, u32) = (96, 64);
const CLEAR: &str = "--background transparent";

fn make(target: &str, prefix: &std::path::Path) {
    let arguments = [target, "PROFILE=dev", &format!("PREFIX={}", prefix.display())];
    succeeded(Command::new("make").args(arguments).current_dir(repository()).output().unwrap());
}

pub static PLUGINS: LazyLock<PathBuf> = LazyLock::new(|| {
    let prefix = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("plugins");
    make("install-plugins", &prefix);
    prefix.join("lib/frei0r-1")
});

#[track_caller]
pub fn host(desk: &Desk, program: &str, line: &str) -> Output {
    let mut command = desk.program(program, line);
    succeeded(
        command.env("FREI0R_PATH", &*PLUGINS).env("GST_REGISTRY", PLUGINS.join("../registry.bin")).output().unwrap(),
    )
}

fn in_ffmpeg(desk: &Desk, filter: &str, frames: usize) -> (Vec<Frame>, String) {
    let line = format!(
        "-nostdin -v error -loop 1 -framerate 4 -i a.png -frames:v {frames} -vf 'format=rgba,{filter}' -f rawvideo -"
    );
    let output = host(desk, "ffmpeg", &line);
    (split(&output.stdout, SIZE), stderr(&output))
}

fn in_melt(desk: &Desk, line: &str, threads: u32) -> Vec<Frame> {
    let profile = "frame_rate_num=25\nframe_rate_den=1\nwidth=96\nheight=64\nprogressive=1\nsample_aspect_num=1\nsample_aspect_den=1\n";
    desk.write(
        "profile",
        format!("description=test\n{profile}display_aspect_num=3\ndisplay_aspect_den=2\ncolorspace=709\n"),
    );
    let consumer =
        format!("avformat:melt.mkv vcodec=ffv1 pix_fmt=bgra mlt_image_format=rgba an=1 real_time=-{threads}");
    // MLT's avformat consumer starts its thread, and only then sets `running`. On a busy machine the thread may look
    // first and give up, so that melt hangs or writes nothing. A pause of 4 ms there hangs it with its own mixer too.
    let melts = || {
        let line = format!("-s KILL 60 melt -quiet -profile ./profile {line} -consumer {consumer}");
        let output = desk.program("timeout", &line).env("FREI0R_PATH", &*PLUGINS).output().unwrap();
        let has_hung = output.status.signal() == Some(9);
        assert!(has_hung || output.status.success(), "{}", stderr(&output));
        !has_hung && !desk.read("melt.mkv").is_empty()
    };
    assert!(melts() || melts(), "melt wrote nothing, twice");
    desk.decode("melt.mkv", SIZE)
}

fn in_gstreamer(desk: &Desk, element: &str, inputs: &[&str]) -> Frame {
    let source = |(name, pad): (&&str, usize)| {
        desk.write(&format!("{name}.raw"), desk.open(&format!("{name}.png")).as_raw());
        let sink = if inputs.len() == 1 { "p.".to_owned() } else { format!("p.sink_{pad}") };
        format!("filesrc location={name}.raw ! rawvideoparse format=rgba width=96 height=64 ! {sink} ")
    };
    let sources: String = inputs.iter().zip(0..).map(source).collect();
    host(desk, "gst-launch-1.0", &format!("-q {element} name=p ! filesink location=gst.raw {sources}"));
    split(&desk.read("gst.raw"), SIZE).remove(0)
}

pub fn with_pictures() -> Desk {
    let (mut a, b) = (waves(SIZE), dots(SIZE, &[(60.0, 30.0)]));
    a.enumerate_pixels_mut().for_each(|(x, _, pixel)| pixel[3] = 255 - x as u8);
    crate::morph::pair([&a, &b], [&[(40.0, 25.0), (70.0, 50.0)], &[(60.0, 30.0), (72.0, 44.0)]])
}

#[track_caller]
pub fn assert_same(found: &[Frame], expected: &[Frame]) {
    assert_eq!(found.len(), expected.len());
    let errors: Vec<u8> = found.iter().zip(expected).map(|(found, expected)| worst(found, expected)).collect();
    assert!(errors.iter().all(|error| *error <= 1), "{errors:?}");
}

#[test]
fn effects_match_render_in_ffmpeg() {
    let desk = with_pictures();
    desk.run("apply a.png -e lens --stmap -o map.exr");
    std::fs::copy(crate::grading::dusk(), desk.path("dusk.cube")).unwrap();
    for (plugin, effect) in [
        ("twirl:0.4|0.5|0.2|0.625", "twirl center=40%,50% radius=40% angle=180"),
        ("ripple:0.51|0.52|0.2|0.3|0.55|wrap", "ripple amplitude=4%,8% wavelength=40%,60% phase=72 edge=wrap"),
        ("lens", "lens"),
        ("barrel:0.5|0.5|0.625", "barrel k1=0.25"),
        ("transform:0.5|0.5|0.6|0.625|0.5|0.5|0.5|0.5|0.5|mirror", "transform scale=1,1.25 edge=mirror"),
        ("corner_pin:0.4|0.4", "corner_pin corners=20%,20%;100%,0%;100%,100%;0%,100%"),
        ("reproject:fisheye|stereographic", "reproject to=stereographic"),
        ("cylinder:0.5|0.5|0.25|0.5|wrap", "cylinder direction=wrap"),
        ("expression:w-1-x|y+t|0.05", "expression x=w-1-x y=y+5"),
        ("stmap:map.exr", "stmap path=map.exr"),
        ("color:0.5625|0.3|0.125|0.75", "color exposure=0.5 contrast=1.2 saturation=0.5 temperature=0.5"),
        ("lut:dusk.cube|0.75", "lut path=dusk.cube amount=0.75"),
        ("blur:0.02", "blur radius=4%"),
        ("bulge:0.4", "bulge center=40%,50%"),
        ("rings:0.5|0.5|0.52|0.1|0|0.25|0.1|0.5|0.005", "rings amplitude=8% wavelength=20% count=1 start=-0.5"),
        ("turbulence:0.51|0.5|0.2|0.2|0.5", "turbulence amplitude=4%,0 size=40% detail=3"),
        ("kaleidoscope:0.5|0.5|0.13", "kaleidoscope segments=4"),
        ("push:0.2|0.5|0|0.5|0.5|0.6|0.4", "push radius=40% amount=0.5 from=50%,50% to=60%,40%"),
        (
            "twirl:0.5|0.5|0.25|0.625|clamp|n|n|rectangle|0.4|0.5|0.1|0.2|0.5|0.05|y",
            "twirl angle=180 mask=rectangle mask.center=40%,50% mask.radius=20%,40% mask.feather=10% mask.invert=true",
        ),
    ] {
        let (frames, said) = in_ffmpeg(&desk, &format!("frei0r=warpline_{plugin}"), 1);
        assert_eq!(said, "");
        assert_same(&frames, &desk.frames(&format!("apply a.png --duration 1f {CLEAR} -e '{effect}'"), SIZE));
    }
}

#[test]
fn a_draft_is_bilinear_and_not_antialiased() {
    let desk = with_pictures();
    desk.save("a.png", &noise(SIZE, 1));
    let expected = desk
        .frames("apply a.png --duration 1f -e twirl --set output.sampler=bilinear --set output.antialias=false", SIZE);
    assert_same(&[in_gstreamer(&desk, "frei0r-filter-warpline-twirl draft=true", &["a"])], &expected);
}

#[test]
fn a_project_plays_by_progress_or_by_the_hosts_clock() {
    let desk = with_pictures();
    desk.project("[[effects]]\ntype = 'twirl'\nangle = [{ at = 0, value = 0 }, { at = 1, value = 200 }]");
    let expected = desk.frames(&format!("apply a.png --duration 5f {CLEAR} -e 'twirl angle=0..200'"), SIZE);
    assert_same(&in_ffmpeg(&desk, "frei0r=warpline_project:p.toml|0|ms", 5).0, &expected);
    // With two threads on a busy machine, MLT's avformat producer now and then gives white for a still.
    assert_same(
        &in_melt(&desk, "pixbuf:a.png length=5 out=4 -attach frei0r.warpline_project 0=p.toml 1=0=0;-1=1", 2),
        &expected,
    );
    assert_same(
        &in_melt(
            &desk,
            "avformat:a.png length=5 out=4 -attach frei0r.warpline_twirl 3=0=0;-1=200 0=50 1=50 2=50 5=1",
            1,
        ),
        &expected,
    );
    assert_same(
        &[in_gstreamer(&desk, "frei0r-filter-warpline-project project=p.toml progress=0.75", &["a"])],
        &expected[3..4],
    );
}

#[test]
fn the_transition_matches_render() {
    let desk = with_pictures();
    let expected = desk.frames("morph a.png b.png --frames 5 --save p.toml", SIZE);
    let mix =
        "avformat:a.png length=5 out=4 avformat:b.png length=5 out=4 -mix 5 -mixer frei0r.warpline_morph 0=0=0;-1=1";
    assert_same(&in_melt(&desk, &format!("{mix} 1=p.toml"), 1), &expected);

    let unaided = desk.frames("morph a.png b.png --frames 3 --set sources.a.points={} --set sources.b.points={}", SIZE);
    assert_same(&[in_gstreamer(&desk, "frei0r-mixer-warpline-morph progress=0.5", &["a", "b"])], &unaided[1..2]);

    desk.write("a.csv", "time,name,x,y\n0,0,20,25\n2,0,60,25\n0,1,70,50\n");
    let element =
        "frei0r-mixer-warpline-morph progress=0.5 points=a.csv second-points=b.png.txt blend=0.25 own-blend=true";
    let expected = desk.frames("morph a.png b.png --frames 3 --set clips.1.morph.blend=0.25", SIZE);
    assert_same(&[in_gstreamer(&desk, element, &["a", "b"])], &expected[1..2]);
}

#[test]
fn without_points_the_transition_follows_two_moving_clips_from_one_match() {
    let desk = Desk::new();
    let panned = |by: f64| paint(SIZE, |x, y| crate::between::mottled(2.0, x + by, y));
    for (name, start, speed) in [("a", 0.0, 0.5), ("b", 5.0, -0.25)] {
        let frames = (0..8).flat_map(|frame| panned(start + speed * f64::from(frame)).into_raw());
        desk.write(&format!("{name}.raw"), frames.collect::<Vec<u8>>());
    }
    let source = |name: &str, pad: u8| {
        format!("filesrc location={name}.raw ! rawvideoparse format=rgba width=96 height=64 ! p.sink_{pad}")
    };
    let mixer = "frei0r-mixer-warpline-morph progress=0.5 name=p ! filesink location=gst.raw";
    host(&desk, "gst-launch-1.0", &format!("-q {mixer} {} {}", source("a", 0), source("b", 1)));
    let middle = |frame: &Frame| image::imageops::crop_imm(frame, 20, 12, 56, 40).to_image();
    let frames = split(&desk.read("gst.raw"), SIZE);
    assert_eq!(frames.len(), 8);
    for (index, frame) in frames.iter().enumerate() {
        let error = mean_error(&middle(frame), &middle(&panned(2.5 + 0.125 * index as f64)));
        assert!(error < 1.5, "frame {index}: {error}");
    }
}

#[test]
fn the_transition_keeps_its_points_on_letterboxed_clips() {
    let desk = crate::morph::pair(
        [&dots((64, 64), &[(14.0, 30.0)]), &dots((64, 64), &[(34.0, 24.0)])],
        [&[(14.0, 30.0)], &[(34.0, 24.0)]],
    );
    desk.run("morph a.png b.png --save p.toml");
    desk.save("wide_a.png", &dots(SIZE, &[(30.0, 30.0)]));
    desk.save("wide_b.png", &dots(SIZE, &[(50.0, 24.0)]));
    let frame = in_gstreamer(&desk, "frei0r-mixer-warpline-morph progress=0.5 points=p.toml", &["wide_a", "wide_b"]);
    assert!(frame.get_pixel(40, 27)[1] > 230);
}

#[test]
fn a_broken_file_passes_the_picture_through_and_says_why_once() {
    let desk = with_pictures();
    desk.project("[[effects]]\ntype = 'twril'");
    for (file, cause) in [("p.toml", "did you mean `twirl`"), ("gone.toml", "cannot read gone.toml")] {
        let (frames, said) = in_ffmpeg(&desk, &format!("frei0r=warpline_project:{file}|0.5"), 4);
        assert!(frames.iter().all(|frame| *frame == desk.open("a.png")));
        assert_eq!(said.matches(cause).count(), 1, "{said}");
    }
}

#[test]
fn an_instance_takes_any_thread_sees_edits_and_leaves_nothing_running() {
    let desk = with_pictures();
    let shift = |pixels: &str| {
        desk.project(&format!("[[effects]]\ntype = 'transform'\nedge = 'wrap'\ntranslate = [{pixels}, 0]"))
    };
    let workers = || {
        let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        tasks
            .filter(|task| {
                std::fs::read_to_string(task.path().join("comm")).is_ok_and(|name| name.trim() == "warpline-host")
            })
            .count()
    };
    let (input, path) = (noise(SIZE, 1), CString::new(desk.path("p.toml").to_str().unwrap()).unwrap());
    // SAFETY: the symbols have frei0r's types, and each frame has the size that the instance was made with.
    unsafe {
        let library = libloading::Library::new(PLUGINS.join("warpline_project.so")).unwrap();
        let instance =
            library.get::<extern "C" fn(u32, u32) -> *mut c_void>(b"f0r_construct").unwrap()(96, 64) as usize;
        library.get::<extern "C" fn(usize, *const *const c_char, i32)>(b"f0r_set_param_value").unwrap()(
            instance,
            &path.as_ptr(),
            0,
        );
        let update = *library.get::<extern "C" fn(usize, f64, *const u8, *mut u8)>(b"f0r_update").unwrap();
        for (text, moved) in [("3", 3), ("14", 14)] {
            shift(text);
            std::thread::scope(|scope| {
                for _ in 0..4 {
                    scope.spawn(|| {
                        let mut frame = input.clone();
                        let pixels = frame.as_mut_ptr();
                        update(instance, 0.0, pixels, pixels);
                        assert_eq!(frame.get_pixel(20 + moved, 9), input.get_pixel(20, 9));
                    });
                }
            });
        }
        assert!(workers() > 0);
        library.get::<extern "C" fn(usize)>(b"f0r_destruct").unwrap()(instance);
    }
    // The kernel lists a thread for a moment after it has been joined.
    assert!((0..200).any(|_| workers() == 0 || {
        std::thread::sleep(std::time::Duration::from_millis(5));
        false
    }));
}

#[test]
fn plugins_link_no_libav_and_uninstall_cleanly() {
    let desk = Desk::new();
    let files = || String::from_utf8(desk.program("find", ". -type f").output().unwrap().stdout).unwrap();
    make("install-plugins", &desk.path(""));
    mentions(&files(), &["lib/frei0r-1/warpline_lens.so", "share/kdenlive/transitions/warpline_morph.xml"]);
    mentions(
        &desk.text("share/kdenlive/effects/warpline_twirl.xml"),
        &[r#"name="3" type="animated" default="90" min="-720""#],
    );
    let bundled = files().lines().find(|file| file.ends_with("/Warpline.ofx")).map(str::to_owned);
    for library in [desk.path("lib/frei0r-1/warpline_morph.so"), desk.path(bundled.expect("there is a bundle"))] {
        let linked = succeeded(Command::new("ldd").arg(library).output().unwrap()).stdout;
        assert!(!String::from_utf8(linked).unwrap().contains("libav"));
    }
    make("uninstall", &desk.path(""));
    assert_eq!(files(), "");
}

#[test]
fn the_program_installs_the_plugins_of_a_download() {
    let (desk, bin) = (Desk::new(), PLUGINS.join("../../bin"));
    std::fs::create_dir_all(&bin).unwrap();
    mentions(&desk.fails(1, "plugins install --prefix own --from ."), &["cannot find the plugins", "download"]);
    desk.run(&format!("plugins install --prefix own --frei0r host --from '{}'", bin.display()));
    assert!(desk.read("host/warpline_lens.so") == std::fs::read(PLUGINS.join("warpline_lens.so")).unwrap());
    assert!(desk.path("own/OFX/Plugins/Warpline.ofx.bundle/Contents/Info.plist").is_file());
    desk.run("plugins uninstall --prefix own --frei0r host");
    assert_eq!(desk.program("find", ". -type f").output().unwrap().stdout, b"");
}

#[test]
fn names_and_parameter_order_stay_as_released() {
    LazyLock::force(&PLUGINS);
    let folder = PLUGINS.join("../../share/kdenlive");
    let mut listing = Vec::new();
    for file in ["effects", "transitions"].iter().flat_map(|kind| folder.join(kind).read_dir().unwrap()) {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        listing.push(
            text.split("<name>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect::<Vec<_>>().join(", "),
        );
    }
    listing.sort();
    insta::assert_snapshot!(listing.join("\n"));
}
