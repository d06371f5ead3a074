//! Solved matches on disk. They are kept bit for bit, so a film is the same whether or not they were found again.

use super::disk::{self, Disk};
use super::task::Task;
use crate::geometry::Point;
use crate::raster::simd::Backend;
use crate::vision::{Found, FoundSubjects, Grid, Remark, models};
use sha2::{Digest, Sha256};
use std::any::TypeId;

/// All that can be stored, each as its index. Matches for which a model was missing are not kept.
static REMARKS: [Remark; 6] = [
    Remark::OneFace(0),
    Remark::OneFace(1),
    Remark::NothingInCommon,
    Remark::NoSubject(0),
    Remark::NoSubject(1),
    Remark::OppositeWays,
];

pub struct StoredMatches {
    disk: Disk,
}

/// For what this code makes of some pictures' `contents`, as `description` says.
pub fn key(description: &str, contents: [u8; 32]) -> String {
    let code = (env!("WARPLINE_SOURCE_HASH"), TypeId::of::<rten::Model>(), Backend::current());
    crate::text::hex(&Sha256::new().chain_update(format!("{code:?} {description}")).chain_update(contents).finalize())
}

impl StoredMatches {
    pub fn new() -> Option<Self> {
        Disk::new(disk::MATCHES).map(|disk| Self { disk })
    }

    /// A hash of all that the matches depend on. `contents` stands for the two sources.
    pub fn key(&self, task: &Task, contents: [u8; 32]) -> String {
        key(&format!("{:?} {}", models::inventory(), task.description()), contents)
    }

    pub fn get(&self, key: &str) -> Option<Found> {
        decode(&self.disk.get(key)?)
    }

    pub fn put(&self, key: &str, found: &Found) {
        encode(found).into_iter().for_each(|body| self.disk.put(key, &body));
    }
}

/// Lists of 64-bit words, each after its length: the face's points, the remarks, two switches, each side's covers,
/// and each side of each moment.
fn encode(found: &Found) -> Option<Vec<u8>> {
    let index = |remark: &Remark| REMARKS.iter().position(|known| known == remark).map(|index| index as u64);
    let remarks = found.remarks.iter().map(index).collect::<Option<Vec<u64>>>()?;
    let face_points = found.face_points.iter().map(|point| *point as u64).collect();
    let bits = |side: &Vec<Point>| side.iter().flatten().map(|number| number.to_bits()).collect();
    let FoundSubjects { covers, have_alpha } = &found.subjects;
    let [first, second] = [0, 1].map(|side| {
        let covers = covers.iter().flat_map(|covers| &covers[side]);
        covers.flat_map(|cover| cover.cells.as_chunks().0).copied().map(u64::from_le_bytes).collect()
    });
    let lists = [face_points, remarks, vec![covers.is_some().into(), (*have_alpha).into()], first, second]
        .into_iter()
        .chain(found.pair_sets.iter().flatten().map(bits));
    Some(lists.flat_map(|list| [list.len() as u64].into_iter().chain(list)).flat_map(u64::to_le_bytes).collect())
}

fn decode(body: &[u8]) -> Option<Found> {
    let words: Vec<u64> = body.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    let (mut rest, mut lists) = (&words[..], Vec::new());
    while let Some((length, after)) = rest.split_first() {
        let list;
        (list, rest) = after.split_at_checked(*length as usize)?;
        lists.push(list);
    }
    let [face_points, remarks, [is_layered, have_alpha], first, second, sides @ ..] = &lists[..] else { return None };
    let covers = [first, second].map(|words| {
        let (size, levels) =
            (FoundSubjects::COVER_SIZE, words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>());
        levels.chunks_exact(size.area()).map(|cells| Grid { size, cells: cells.to_vec() }).collect()
    });
    let points = |side: &[u64]| side.as_chunks().0.iter().map(|bits| bits.map(f64::from_bits).into()).collect();
    Some(Found {
        subjects: FoundSubjects { covers: (*is_layered != 0).then_some(covers), have_alpha: *have_alpha != 0 },
        face_points: face_points.iter().map(|point| *point as usize).collect(),
        remarks: remarks.iter().map(|index| REMARKS.get(*index as usize).cloned()).collect::<Option<_>>()?,
        pair_sets: sides.as_chunks().0.iter().map(|pair| pair.map(points)).collect(),
    })
}
