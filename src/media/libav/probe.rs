//! Finds a file's picture and sound, and lists its frames.

use super::scan::scan;
use super::{Sound, av, damaged, ffi};
use crate::animation::{Rate, exact};
use crate::geometry::Size;
use crate::media::decoded::oriented;
use crate::media::facts::{Facts, check_size};
use crate::media::timing::Timing;
use crate::{Error, Result};
use av::format::context::Input;
use av::format::stream::Disposition;
use image::metadata::Orientation;
use std::path::Path;

/// Demuxers that read their own file and nothing else. Playlists, which could name any address, are not among them.
const DEMUXERS: &str = "mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,asf,ogg,mxf,nut,dv,ivf,yuv4mpegpipe,gif,apng,\
    tiff_pipe,h264,hevc,m4v,obu,wav,w64,aiff,caf,mp3,aac,ac3,eac3,flac,au,amr,wv";

pub fn open(path: &Path) -> Result<Input> {
    let options = [("protocol_whitelist", "file"), ("format_whitelist", DEMUXERS)];
    ffi::open_input(path, options.into_iter().collect()).map_err(|cause| {
        // That is how ffmpeg refuses a demuxer that is not on the list.
        let how = match cause {
            av::Error::Other { errno: av::error::EINVAL } => {
                "it is a playlist or another format that is not opened".to_owned()
            }
            _ => format!("it is damaged, cut off, or not a picture, video or sound that can be read ({cause})"),
        };
        Error::file("read", path, how).help("if it plays elsewhere, convert it, as with `ffmpeg -i IN OUT.mkv`")
    })
}

pub struct Video {
    pub stream: usize,
    /// The timestamp of each frame, rising. `None` where the file has none, so that frames must be counted.
    pub timestamps: Option<Vec<i64>>,
    /// The presentation and seeking timestamps of each key frame, rising.
    pub keys: Vec<(i64, i64)>,
    /// After pixel-aspect correction, before rotation.
    pub size: Size,
    pub deep: bool,
    pub orientation: Orientation,
    pub sound: Option<Sound>,
}

pub enum Footage {
    Video(Video),
    Sound(Sound),
}

pub fn probe(path: &Path) -> Result<(Facts, Footage)> {
    let mut input = open(path)?;
    let sound = input.streams().best(av::media::Type::Audio).map(|stream| stream.index());
    match (best_stream(&input), sound) {
        (Some(picture), _) => Video::probe(path, input, picture, sound),
        (None, Some(stream)) => {
            let stamps = scan(path, &mut input, stream, false)?;
            let track = input.stream(stream).ok_or_else(|| damaged(path, "its sound has gone"))?;
            let seconds = |ticks: i64| ticks as f64 * f64::from(track.time_base());
            let origin = seconds(track.start_time().max(0));
            let end = stamps.iter().filter_map(|stamp| stamp.pts?.checked_add(stamp.duration)).max();
            let duration =
                exact((seconds(end.ok_or_else(|| damaged(path, "it holds no sound"))?) - origin).clamp(0.0, 1e9));
            let timing = Some(Timing { duration, ..Timing::steady(Rate::DEFAULT, 0) });
            Ok((Facts { timing, ..Facts::plain(Size::new(0, 0)) }, Footage::Sound(Sound { stream, origin })))
        }
        (None, None) => Err(Error::file("read", path, "it holds neither picture nor sound")),
    }
}

impl Video {
    fn probe(path: &Path, mut input: Input, index: usize, sound: Option<usize>) -> Result<(Facts, Footage)> {
        let stamps = scan(path, &mut input, index, true)?;
        let stream = input.stream(index).ok_or_else(|| damaged(path, "its picture has gone"))?;
        let decoder = super::reader::open_decoder(path, &stream, 1)?;
        let (coded, layout) = (check_size(path, ffi::coded_size(&stream))?, ffi::pixel_layout(decoder.format()));
        let width = (coded.width as f64 * ffi::pixel_aspect(&stream)).round().max(1.0) as usize;
        let size = check_size(path, Size::new(width, coded.height))?;

        let mut keys: Vec<_> =
            stamps.iter().filter(|s| s.key).filter_map(|s| Some((s.pts?, s.dts.or(s.pts)?))).collect();
        keys.sort_unstable();
        // Frames before the first key frame lean on pictures that are not in the file.
        let shown =
            || stamps.iter().filter(|s| !s.hidden && s.pts.zip(keys.first()).is_none_or(|(pts, key)| pts >= key.0));
        let rising = |mut values: Vec<i64>| {
            values.sort_unstable();
            values.dedup();
            values
        };
        let timestamps = shown().map(|stamp| stamp.pts).collect::<Option<_>>().map(rising);
        let ticks = timestamps.clone().or_else(|| shown().map(|stamp| stamp.dts).collect::<Option<_>>().map(rising));
        let tick = f64::from(stream.time_base());
        let origin = ticks.as_ref().and_then(|ticks| ticks.first()).map_or(0.0, |first| *first as f64 * tick);
        let sound = sound.map(|stream| Sound { stream, origin });
        let claimed = [stream.rate(), stream.avg_frame_rate()].map(|rate| Rate::new(rate.0, rate.1));
        let frame_times: Vec<f64> = match ticks {
            Some(ticks) => ticks.iter().map(|ticks_in| ticks_in.saturating_sub(ticks[0]) as f64 * tick).collect(),
            None => (0..shown().count() as u64).map(|i| claimed[1].unwrap_or(Rate::DEFAULT).seconds_of(i)).collect(),
        };
        if frame_times.is_empty() {
            return Err(damaged(path, "it holds no whole frame"));
        }
        let last_length = shown().max_by_key(|stamp| stamp.pts).map_or(0.0, |stamp| stamp.duration as f64 * tick);
        let timing = timing(frame_times, last_length, claimed);

        let orientation = orientation(&stream);
        let alpha = layout.alpha || super::reader::has_side_alpha(&stream);
        let facts = Facts { size: oriented(size, orientation), deep: layout.deep, alpha, timing: Some(timing) };
        let video = Self { stream: index, timestamps, keys, size, deep: layout.deep, orientation, sound };
        Ok((facts, Footage::Video(video)))
    }
}

/// The largest moving picture: phones add stills and depth maps as further streams.
fn best_stream(input: &Input) -> Option<usize> {
    let is_picture = |stream: &av::Stream| {
        stream.parameters().medium() == av::media::Type::Video
            && !stream.disposition().contains(Disposition::ATTACHED_PIC)
    };
    let rank = |stream: &av::Stream| {
        let is_default = stream.disposition().contains(Disposition::DEFAULT);
        (stream.frames() != 1, is_default, ffi::coded_size(stream).area(), std::cmp::Reverse(stream.index()))
    };
    input.streams().filter(is_picture).max_by_key(rank).map(|stream| stream.index())
}

fn timing(frame_times: Vec<f64>, last_length: f64, claimed: [Option<Rate>; 2]) -> Timing {
    let on_time = |rate: &Rate| (0..).zip(&frame_times).all(|(i, time)| (time - rate.seconds_of(i)).abs() < 0.0015);
    if let Some(rate) = claimed.into_iter().flatten().find(on_time) {
        let count = frame_times.len() as u64;
        let holds_last = last_length > 1.5 * rate.seconds_of(1);
        let duration = rate.time_of(count - 1) + if holds_last { exact(last_length) } else { rate.time_of(1) };
        return Timing { duration, ..Timing::steady(rate, count) };
    }
    // The rate varies. Its usual step names the rate that the camera aimed at.
    let mut steps: Vec<f64> = frame_times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len() / 2).copied().unwrap_or(last_length);
    let near = |rate: &Rate| (rate.per_second() * step - 1.0).abs() < 0.03;
    let whole = Rate::new((1.0 / step).round() as i32, 1);
    let measured = Rate::new((100.0 / step).round() as i32, 100);
    let rate = [claimed[0], whole].into_iter().flatten().find(near).or(measured).unwrap_or(Rate::DEFAULT);
    let duration = frame_times[frame_times.len() - 1] + if last_length > 0.0 { last_length } else { step };
    Timing { rate, duration: exact(duration.min(1e9)), frame_times: frame_times.into() }
}

/// The quarter turn or flip nearest to the stream's display matrix, which ffmpeg does not apply by itself.
fn orientation(stream: &av::Stream) -> Orientation {
    let matrix = stream.side_data().find(|data| data.kind() == av::packet::side_data::Type::DisplayMatrix);
    let Some(Ok(m)) = matrix.map(|data| bytemuck::try_pod_read_unaligned::<[i32; 9]>(data.data())) else {
        return Orientation::NoTransforms;
    };
    // A stored (x, y) is shown at (m0·x + m3·y, m1·x + m4·y).
    if m[0].unsigned_abs() >= m[1].unsigned_abs() {
        match (m[0] < 0, m[4] < 0) {
            (false, false) => Orientation::NoTransforms,
            (true, false) => Orientation::FlipHorizontal,
            (false, true) => Orientation::FlipVertical,
            (true, true) => Orientation::Rotate180,
        }
    } else {
        match (m[3] < 0, m[1] < 0) {
            (true, false) => Orientation::Rotate90,
            (false, true) => Orientation::Rotate270,
            (false, false) => Orientation::Rotate90FlipH,
            (true, true) => Orientation::Rotate270FlipH,
        }
    }
}
