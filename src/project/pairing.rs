//! Which points and curves of a morph's two sources go together.

use super::memo::hash_of;
use super::morph::Entry;
use super::plan::RegionPlan;
use super::sources::Probed;
use super::{Context, landmarks};
use crate::geometry::fit;
use crate::timeline::{Links, Pair, PointOrigin, Source, Timeline};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

/// What two sources have in common, whatever their morph says.
pub struct Partners {
    pairs: Vec<Pair>,
    /// Each side's points of the user's that are in no pair and on no shared curve.
    lone: [Vec<usize>; 2],
    /// The incoming clips of the morphs that any of the pairs were found for.
    owners: BTreeSet<usize>,
}

/// As a `MorphPlan` has them.
pub struct Linked {
    pub links: Arc<Links>,
    pub found_before: Arc<[Pair]>,
}

pub struct Pairer<'a> {
    pub timeline: &'a Timeline,
    pub probed: &'a [Probed<'a>],
    /// How many sources have a point, and a curve, of each name.
    holders: OnceCell<[FxHashMap<&'a str, usize>; 2]>,
}

fn has_curve(source: &Source, name: &str) -> bool {
    source.curves.iter().any(|(own, _)| own == name)
}

impl Partners {
    fn of(sources: [&Source; 2], probed: [&Probed; 2]) -> Result<Self> {
        if let [Some(first), Some(second)] = probed.map(Probed::points_file) {
            let [first_count, second_count] = sources.map(|source| landmarks::Listed {
                count: source.points.iter().filter(|point| point.is_in_project()).count() + source.absent,
                is_labelled: source.is_labelled,
            });
            landmarks::check_lengths([(first, first_count), (second, second_count)])?;
        }
        let (pairs, mut lone) = landmarks::partners(sources.map(|source| &*source.points));
        for (side, lone) in lone.iter_mut().enumerate() {
            let shared = sources[side].curves.iter().filter(|(name, _)| has_curve(sources[1 - side], name));
            let on_curves: HashSet<&usize> = shared.flat_map(|(_, through)| through).collect();
            lone.retain(|point| sources[side].points[*point].origin == PointOrigin::User && !on_curves.contains(point));
        }
        let owners = pairs.iter().filter_map(|pair| sources[0].points[pair[0]].origin.matched_clip()).collect();
        Ok(Self { pairs, lone, owners })
    }
}

impl<'a> Pairer<'a> {
    pub fn new(timeline: &'a Timeline, probed: &'a [Probed<'a>]) -> Self {
        Self { timeline, probed, holders: OnceCell::new() }
    }

    /// With `finds_more`, the points that an earlier match wrote are left out, and the rest are corrections.
    pub fn link(
        &self,
        entry: &Entry,
        finds_more: bool,
        regions: &[RegionPlan],
        context: &mut Context,
    ) -> Result<Arc<Linked>> {
        let (indices, table) = (entry.clips.map(|clip| self.timeline.clips[clip].source), entry.table.node);
        let (sources, probed) = (indices.map(|at| &self.timeline.sources[at]), indices.map(|at| &self.probed[at]));
        if sources[0].has_picture() != sources[1].has_picture() {
            let error = table.error("a picture cannot morph to or from a sound file");
            return Err(error.help("put the sound on a layer of its own"));
        }
        let (name, inputs) = (format!("{:?}", sources.map(|own| &own.name)), sources.map(|own| own.fingerprint));
        let partners = context.memo.partners.get(&name, hash_of(inputs), || Partners::of(sources, probed));
        let partners = partners.map_err(|error| error.at(table.span.clone()))?;
        let warnings = self.unpaired(sources, probed, &partners, finds_more);
        context.warnings.extend(warnings.into_iter().map(|warning| warning.at(table.span.clone())));

        // Where two morphs join the same sources, each keeps to the points that were found for it. A loop's is the last.
        let closes_loop = self.timeline.closing_clip() == Some(entry.clips[1]);
        let owner = if closes_loop { partners.owners.last() } else { partners.owners.get(&entry.clips[1]) };
        let in_regions: BTreeSet<&str> =
            regions.iter().flat_map(|region| &region.members).map(|(name, _)| &**name).collect();
        context.memo.links.get(&name, hash_of((inputs, owner, finds_more, &in_regions)), || {
            let is_ours = |pair: &Pair| {
                sources[0].points[pair[0]].origin.matched_clip().zip(owner).is_none_or(|(clip, owner)| clip == *owner)
            };
            let pairs: Vec<Pair> = partners.pairs.iter().copied().filter(is_ours).collect();
            let (found_before, own) = part_found_from_own(&pairs, sources, &in_regions);
            let links = Links::new(sources, if finds_more { &own } else { &pairs }).into();
            Ok(Linked { links, found_before: found_before.into() })
        })
    }

    fn holders(&self) -> &[FxHashMap<&'a str, usize>; 2] {
        self.holders.get_or_init(|| {
            let [mut points, mut curves] = [FxHashMap::default(), FxHashMap::default()];
            for source in &self.timeline.sources {
                let own = source.points.iter().filter(|point| point.origin == PointOrigin::User);
                own.for_each(|point| *points.entry(&*point.name).or_default() += 1);
                source.curves.iter().for_each(|(name, _)| *curves.entry(&**name).or_default() += 1);
            }
            [points, curves]
        })
    }

    /// Warns of what only one side has. Curves, corrections and points placed in the project may be meant for another
    /// of the source's morphs, so those count only if no other source has them, or if the morph is left without points.
    fn unpaired(
        &self,
        sources: [&Source; 2],
        probed: [&Probed; 2],
        partners: &Partners,
        are_corrections: bool,
    ) -> Vec<Error> {
        let is_stray = |kind: usize, name: &str| self.holders()[kind][name] == 1;
        let stray_points = |side: usize| {
            let all_count = !are_corrections && (partners.pairs.is_empty() || probed[side].points_file().is_some());
            let lone = partners.lone[side].iter().copied();
            lone.filter(|point| all_count || is_stray(0, &sources[side].points[*point].name)).collect()
        };
        let names = sources.map(|source| format!("`{}`", source.name));
        let sides = [0, 1].map(|side| (&*names[side], &*sources[side].points));
        let mut warnings = landmarks::lone_warnings(sides, [0, 1].map(stray_points));
        warnings.extend(mirrored_pairs(sources, probed, &partners.pairs));
        for side in [0, 1].into_iter().filter(|side| probed[*side].table.get("curves").is_some()) {
            let curves = sources[side].curves.iter().map(|(name, _)| name);
            let lone = curves.filter(|name| !has_curve(sources[1 - side], name) && is_stray(1, name));
            warnings.extend(
                lone.map(|name| Error::new(format!("ignoring the curve `{name}`, which only {} has", names[side]))),
            );
        }
        warnings
    }
}

/// A face's left eye is on the right once it is mirrored, and keeps its name.
fn mirrored_pairs(sources: [&Source; 2], probed: [&Probed; 2], pairs: &[Pair]) -> Option<Error> {
    let side = (0..2).find(|side| probed[*side].media.is_mirrored && !probed[1 - side].media.is_mirrored)?;
    let [first, second] =
        [0, 1].map(|side| Vec::from_iter(pairs.iter().map(|pair| sources[side].points[pair[side]].at(0.0))));
    (fit::affine(&first, &second)?.determinant() < 0.0).then(|| {
        let [own, other] = [side, 1 - side].map(|side| &sources[side].name);
        Error::new(format!("`{own}` is mirrored, so its points cross those of `{other}` from left to right"))
            .help("mirror both or neither, or leave out the points to have them found")
    })
}

/// The pairs that matching may replace, and the user's own: those that were placed, moved, or put in a curve or region.
fn part_found_from_own(pairs: &[Pair], sources: [&Source; 2], in_regions: &BTreeSet<&str>) -> (Vec<Pair>, Vec<Pair>) {
    let in_curves = sources.map(|source| source.curves.iter().flat_map(|(_, through)| through).collect::<HashSet<_>>());
    let is_found = |side: usize, point: usize| {
        let is_used = in_curves[side].contains(&point) || in_regions.contains(&*sources[side].points[point].name);
        sources[side].points[point].is_as_matched && !is_used
    };
    pairs.iter().partition(|pair| is_found(0, pair[0]) && is_found(1, pair[1]))
}
