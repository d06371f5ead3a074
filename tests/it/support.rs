//! A scratch folder to run the program in, and ways to make and measure pictures.

use image::{Rgba, RgbaImage};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub type Frame = RgbaImage;

pub struct Desk {
    folder: tempfile::TempDir,
    /// The networks' cache. A shared one would let a result from another test, or an older build, hide a failure.
    cache: tempfile::TempDir,
}

/// Splits a command line at spaces outside single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn succeeded(output: Output) -> Output {
    assert!(output.status.success(), "{}", stderr(&output));
    output
}

#[track_caller]
pub fn mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

impl Desk {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), cache: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = self.folder.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    pub fn save(&self, name: &str, picture: &Frame) {
        picture.save(self.path(name)).unwrap();
    }

    pub fn open(&self, name: &str) -> Frame {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    pub fn points(&self, name: &str, points: &[(f64, f64)]) {
        self.write(name, points.iter().map(|(x, y)| format!("{x} {y}\n")).collect::<String>());
    }

    pub fn program(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words(line)).current_dir(self.folder.path());
        command.env("WARPLINE_CACHE", self.cache.path());
        command
    }

    /// `WARPLINE_PROGRAM` names a script that runs a build for another system.
    pub fn command(&self, line: &str) -> Command {
        self.program(std::env::var("WARPLINE_PROGRAM").as_deref().unwrap_or(env!("CARGO_BIN_EXE_warpline")), line)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Output {
        succeeded(self.command(line).output().unwrap())
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(line).stdout).unwrap()
    }

    /// Runs a command that must end with `status`, and returns what it said.
    #[track_caller]
    pub fn fails(&self, status: i32, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {}", stderr(&output));
        stderr(&output)
    }

    /// The frames that a command writes.
    #[track_caller]
    pub fn frames(&self, line: &str, size: (u32, u32)) -> Vec<Frame> {
        split(&self.run(&format!("{line} -o - --format raw")).stdout, size)
    }

    /// The frames of a project, given without its `version` line.
    #[track_caller]
    pub fn render(&self, project: &str, size: (u32, u32)) -> Vec<Frame> {
        self.project(project);
        self.frames("render p.toml", size)
    }

    pub fn project(&self, project: &str) {
        self.write("p.toml", format!("version = 1\n{project}"));
    }

    #[track_caller]
    pub fn ffmpeg(&self, line: &str) -> Vec<u8> {
        succeeded(self.program("ffmpeg", &format!("-nostdin -v error -y {line}")).output().unwrap()).stdout
    }

    /// What ffprobe says of the first stream of a kind, as `key=value` lines.
    pub fn probe(&self, name: &str, stream: &str) -> String {
        let line = format!("-v error -count_frames -select_streams {stream}:0 -show_streams '{name}'");
        String::from_utf8(succeeded(self.program("ffprobe", &line).output().unwrap()).stdout).unwrap()
    }

    /// A video's frames as ffmpeg decodes them.
    #[track_caller]
    pub fn decode(&self, name: &str, size: (u32, u32)) -> Vec<Frame> {
        let flags = "-fps_mode passthrough -sws_flags accurate_rnd+full_chroma_int+bicubic";
        split(&self.ffmpeg(&format!("-i '{name}' {flags} -f rawvideo -pix_fmt rgba -")), size)
    }

    /// Encodes frames with ffmpeg. `output` holds its options and the file's name.
    #[track_caller]
    pub fn encode(&self, frames: &[Frame], rate: &str, output: &str) {
        self.write("frames.raw", frames.iter().flat_map(|frame| frame.as_raw().clone()).collect::<Vec<_>>());
        let (width, height) = frames[0].dimensions();
        self.ffmpeg(&format!("-f rawvideo -pix_fmt rgba -s {width}x{height} -r {rate} -i frames.raw {output}"));
        std::fs::remove_file(self.path("frames.raw")).unwrap();
    }
}

#[track_caller]
pub fn split(bytes: &[u8], (width, height): (u32, u32)) -> Vec<Frame> {
    let length = (width * height * 4) as usize;
    assert!(
        !bytes.is_empty() && bytes.len().is_multiple_of(length),
        "{} bytes are not {width}x{height} frames",
        bytes.len()
    );
    bytes.chunks(length).map(|frame| Frame::from_raw(width, height, frame.to_vec()).unwrap()).collect()
}

pub fn paint((width, height): (u32, u32), colour: impl Fn(f64, f64) -> [f64; 3]) -> Frame {
    Frame::from_fn(width, height, |x, y| {
        let [red, green, blue] = colour(x.into(), y.into()).map(|level| level.round() as u8);
        Rgba([red, green, blue, 255])
    })
}

pub fn flat(size: (u32, u32), colour: [u8; 3]) -> Frame {
    paint(size, |_, _| colour.map(f64::from))
}

pub fn noise(size: (u32, u32), seed: u32) -> Frame {
    let hash = |x: f64, y: f64, channel: u32| {
        let mixed =
            [x as u32, y as u32, channel].iter().fold(seed, |h, v| (h ^ v ^ (h >> 15)).wrapping_mul(0x9e37_79b1));
        f64::from((mixed ^ (mixed >> 13)).wrapping_mul(0x85eb_ca6b) >> 24)
    };
    paint(size, |x, y| [0, 1, 2].map(|channel| hash(x, y, channel)))
}

/// Smooth, yet steep enough that an error of a quarter pixel shows.
pub fn waves(size: (u32, u32)) -> Frame {
    paint(size, |x, y| [x / 9.0, y / 8.0, (x + 2.0 * y) / 23.0].map(|phase| 128.0 + 110.0 * phase.sin()))
}

pub fn dots(size: (u32, u32), points: &[(f64, f64)]) -> Frame {
    let glow =
        |x: f64, y: f64| points.iter().map(|p| (-((x - p.0).powi(2) + (y - p.1).powi(2)) / 3.0).exp()).sum::<f64>();
    paint(size, |x, y| [255.0 * glow(x, y); 3])
}

/// How far the centre of the light around `expected` is from it.
pub fn miss(frame: &Frame, expected: (f64, f64)) -> f64 {
    let (mut sum_x, mut sum_y, mut total) = (0.0, 0.0, 0.0);
    for (x, y, pixel) in frame.enumerate_pixels() {
        let (dx, dy) = (f64::from(x) - expected.0, f64::from(y) - expected.1);
        let weight = if dx.hypot(dy) < 8.0 { f64::from(pixel[1]).powi(2) } else { 0.0 };
        (sum_x, sum_y, total) = (sum_x + dx * weight, sum_y + dy * weight, total + weight);
    }
    if total < 10_000.0 { f64::INFINITY } else { sum_x.hypot(sum_y) / total }
}

pub fn bilinear(picture: &Frame, x: f64, y: f64) -> [f64; 3] {
    let pixel = |dx: f64, dy: f64, channel: usize| {
        let inside = |position: f64, length: u32| (position as u32).min(length - 1);
        f64::from(
            picture.get_pixel(inside(x.floor() + dx, picture.width()), inside(y.floor() + dy, picture.height()))
                [channel],
        )
    };
    let (tx, ty) = (x - x.floor(), y - y.floor());
    let row = |dy: f64, channel: usize| pixel(0.0, dy, channel) * (1.0 - tx) + pixel(1.0, dy, channel) * tx;
    [0, 1, 2].map(|channel| row(0.0, channel) * (1.0 - ty) + row(1.0, channel) * ty)
}

/// The largest difference from `source` read through a backward map, where the map gives a position.
#[track_caller]
pub fn error_from_map(found: &Frame, source: &Frame, map: impl Fn(f64, f64) -> Option<(f64, f64)>) -> f64 {
    let error = |(x, y, pixel): (u32, u32, &Rgba<u8>)| {
        let (x, y) = map(x.into(), y.into())?;
        bilinear(source, x, y).iter().zip(pixel.0).map(|(a, b)| (a - f64::from(b)).abs()).reduce(f64::max)
    };
    let errors: Vec<f64> = found.enumerate_pixels().filter_map(error).collect();
    assert!(errors.len() * 10 > found.len() / 4, "only {} pixels were compared", errors.len());
    errors.into_iter().fold(0.0, f64::max)
}

#[track_caller]
fn differences<'a>(a: &'a Frame, b: &'a Frame) -> impl Iterator<Item = u8> {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b))
}

#[track_caller]
pub fn worst(a: &Frame, b: &Frame) -> u8 {
    differences(a, b).max().unwrap()
}

/// The mean difference of an opaque picture's colours.
#[track_caller]
pub fn mean_error(a: &Frame, b: &Frame) -> f64 {
    differences(a, b).map(f64::from).sum::<f64>() / (a.len() as f64 * 0.75)
}

/// A video whose frames can be told apart by their grey: 10, 14, 18 and so on.
pub fn counting(count: u8) -> Vec<Frame> {
    (0..count).map(|index| flat((32, 24), [10 + 4 * index; 3])).collect()
}

pub fn counts(frames: &[Frame]) -> Vec<u8> {
    frames.iter().map(|frame| (frame.get_pixel(8, 8)[1] - 8) / 4).collect()
}

/// The left, top, right and bottom of the pixels that pass a test.
#[track_caller]
pub fn bounds_of(frame: &Frame, test: impl Fn([u8; 4]) -> bool) -> [u32; 4] {
    let found = frame.enumerate_pixels().filter(|(.., pixel)| test(pixel.0)).map(|(x, y, _)| [x, y, x, y]);
    found.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]).expect("no pixel passes")
}

#[track_caller]
pub fn assert_near<T: Into<f64> + Copy + std::fmt::Debug>(found: &[T], expected: &[f64], within: f64) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| ((*found).into() - expected).abs() <= within);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not within {within} of {expected:?}");
}

/// The declarations of all effects but `stabilize`, which needs a whole video.
pub fn effects_on_a_frame() -> Vec<serde_json::Value> {
    let all = Desk::new().json("effects --json");
    all.as_array().unwrap().iter().filter(|effect| effect["name"] != "stabilize").cloned().collect()
}
