//! Tells whether a file still shows the picture that points were found in, on any machine and whatever its name or date.
//!
//! A signature has three parts: the size and length, a hash of samples of the file, and tiny grey copies of some frames.
//! If the hash is the same, nothing is decoded. Otherwise the copies decide, so that a picture may be saved again or
//! graded and keep its points.

use super::facts::Quality;
use super::source::Media;
use crate::Result;
use crate::geometry::Size;
use crate::raster::{Texel, luma, with_plane};
use crate::text::{LETTERS, hex};
use sha2::{Digest, Sha256};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

const SAMPLES: u64 = 16;
const SAMPLE_BYTES: u64 = 16 << 10;
const THUMBNAIL: Size = Size::new(24, 24);
/// By how much a cell may differ once the histograms are matched: a fraction of the picture's standard
/// deviation, and some of the 64 levels for rounding.
const TOLERANCE: (f64, f64) = (0.35, 1.5);

impl Media {
    fn frame_count(&self) -> usize {
        self.timing.as_ref().filter(|_| !self.is_still()).map_or(1, |timing| timing.frame_times.len())
    }

    fn extent(&self) -> String {
        format!("{}x{}{}", self.size, self.frame_count(), if self.is_mirrored { "m" } else { "" })
    }

    /// The first, the middle and the last.
    fn some_frames(&self) -> Vec<usize> {
        let mut frames = vec![0, self.frame_count() / 2, self.frame_count().saturating_sub(1)];
        frames.dedup();
        frames
    }

    /// `None` for an array, or a file that cannot be read.
    pub(super) fn sample_hash(&self) -> Option<String> {
        if let Some(drawing) = self.drawing().filter(|_| self.is_generated()) {
            return Some(hex(&drawing.hash.to_le_bytes()));
        }
        let (mut hasher, files) = (Sha256::new(), self.own_files());
        for frame in self.some_frames().into_iter().take(files.len().max(1)) {
            hasher.update(samples(files.get(frame)?).ok()?);
        }
        Some(hex(&hasher.finalize()[..8]))
    }

    /// A frame that is lost is black.
    fn thumbnails(&self) -> Result<Vec<Vec<u8>>> {
        let mut reader = self.open(Quality::default())?;
        let level = |pixel: [f32; 4]| ((0.75 * luma(pixel) + 0.25 * pixel[3]) * 63.0).round() as u8;
        let thumbnail = |frame: usize| match reader.picture(frame) {
            Ok(picture) => {
                with_plane!(&picture.level(THUMBNAIL, 0), plane => plane.pixels().iter().map(|pixel| level(pixel.normalised())).collect())
            }
            Err(_) => vec![0; THUMBNAIL.area()],
        };
        Ok(self.some_frames().into_iter().map(thumbnail).collect())
    }

    pub fn signature(&self) -> Result<String> {
        let cells: String =
            self.thumbnails()?.concat().iter().map(|level| char::from(LETTERS[usize::from(*level)])).collect();
        Ok(format!("{} {} {cells}", self.extent(), self.sample_hash().unwrap_or_default()))
    }

    pub fn fits(&self, signature: &str) -> Result<bool> {
        let [extent, hash, cells] = signature.split(' ').collect::<Vec<_>>()[..] else { return Ok(false) };
        if extent != self.extent() || self.sample_hash().is_some_and(|own| own == hash) {
            return Ok(extent == self.extent());
        }
        // Another word may look much the same in a thumbnail.
        if self.is_generated() {
            return Ok(false);
        }
        let level = |letter: u8| LETTERS.iter().position(|known| *known == letter).unwrap_or(0) as u8;
        let (then, now): (Vec<u8>, _) = (cells.bytes().map(level).collect(), self.thumbnails()?);
        Ok(then.len() == now.concat().len()
            && now.iter().zip(then.chunks(now[0].len())).all(|(now, then)| are_alike(then, now)))
    }
}

fn samples(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut file = std::fs::File::open(path)?;
    let length = file.metadata()?.len();
    let mut bytes = length.to_le_bytes().to_vec();
    for sample in 0..SAMPLES {
        file.seek(SeekFrom::Start(length * sample / SAMPLES))?;
        file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// After histogram matching, which undoes any curve of brightness.
fn are_alike(then: &[u8], now: &[u8]) -> bool {
    let [mut ranked_then, mut ranked_now] = [then, now].map(<[u8]>::to_vec);
    [&mut ranked_then, &mut ranked_now].into_iter().for_each(|levels| levels.sort());
    let numbers = |levels: &[u8]| nalgebra::DVector::from_column_slice(levels).map(f64::from);
    let rank = |level: u8| ranked_now.partition_point(|other| *other < level);
    let matched = |level: u8| numbers(&ranked_then[rank(level)..rank(level + 1)]).mean();
    let allowed = TOLERANCE.0 * numbers(then).variance().sqrt() + TOLERANCE.1;
    then.iter().zip(now).all(|(then, now)| (f64::from(*then) - matched(*now)).abs() <= allowed)
}
