//! What is to be matched for one morph, and how its matches become points of its sources.

use super::cache::hash_of;
use super::frames::Frames;
use crate::Error;
use crate::error::phrase;
use crate::geometry::{Point, Rect, Size, inverse, transform, translation};
use crate::project::MorphPlan;
use crate::raster::Picture;
use crate::scene::SourceFrame;
use crate::timeline::{Clip, Landmark, Layering, Placement, PointOrigin, Source, Timeline};
use crate::vision::faces::Eyes;
use crate::vision::matte::Cover;
use crate::vision::{Found, FoundSubjects, Framing, Grid, Painted, Remark, Shot, Wanted, heads};
use crate::warp::PointPairs;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

/// Videos have a key frame every few frames, with up to this many stretches between them.
const FRAMES_APART: u64 = 4;
const MOST_STRETCHES: u64 = 16;
/// A match is carried to at most this many steps along a stretch.
const MOST_CARRIED: u64 = 8;
/// A point whose path stays within this many pixels of a straight one needs no keys along a stretch.
const STRAIGHT: f64 = 0.05;

/// A frame of the film at which a morph's points are worked out.
pub struct Sample {
    pub frame: u64,
    pub frames: [SourceFrame; 2],
    /// In each source.
    times: [f64; 2],
    pub given: PointPairs,
}

/// What is to be matched for one morph.
pub struct Task<'a> {
    pub plan: &'a MorphPlan,
    pub timeline: &'a Timeline,
    pub samples: Vec<Sample>,
    /// The samples that are matched. Their matches are carried to the others.
    pub keys: Vec<usize>,
    /// All samples are matched as the sides are framed in the middle of the morph. Found points then go with the framing.
    pub placements: [Placement; 2],
    /// What they are placed on. It is the film's, unless only two heads are matched.
    pub canvas: Size,
    is_of_heads: bool,
}

fn is_still(timeline: &Timeline, clip: usize) -> bool {
    !timeline.sources[timeline.clips[clip].source].is_video()
}

fn eyes_of_still(timeline: &Timeline, clip: usize) -> Option<Eyes> {
    timeline.clips[clip].framing.eyes.filter(|_| is_still(timeline, clip))
}

pub fn key_frames(timeline: &Timeline, plan: &MorphPlan) -> Vec<u64> {
    let last = plan.frames.end - 1 - plan.frames.start;
    let are_stills = plan.clips.iter().all(|clip| is_still(timeline, *clip));
    let stretches = if are_stills { 0 } else { last.div_ceil(FRAMES_APART).min(MOST_STRETCHES) };
    (0..=stretches).map(|step| plan.frames.start + last * step / stretches.max(1)).collect()
}

impl<'a> Task<'a> {
    pub fn new(plan: &'a MorphPlan, timeline: &'a Timeline) -> Self {
        let middle = plan.frames.start.midpoint(plan.frames.end - 1);
        let mut placements = plan.clips.map(|clip| timeline.placement(clip, middle, 0.0));
        let wants_layers = plan.look.layers.is_some_and(|layering| layering != Layering::Never);
        let is_a_sheet = |clip: usize| timeline.clips[clip].framing.is_whole && !wants_layers;
        let eyes = plan.clips.map(|clip| eyes_of_still(timeline, clip).filter(|_| is_a_sheet(clip)));
        let is_of_heads = eyes.iter().all(Option::is_some);
        for (placement, eyes) in placements.iter_mut().zip(eyes.into_iter().flatten()).filter(|_| is_of_heads) {
            placement.to_canvas = heads::to_canvas(eyes);
            placement.to_source = inverse(&placement.to_canvas).unwrap_or_default();
        }
        let sample = |frame: &u64| {
            let frames = plan.clips.map(|clip| timeline.source_frame(clip, *frame));
            let times = frames.map(|frame| timeline.sources[frame.source].frame_at(frame.time).1);
            // Where only the layers are wanted, the points make no difference.
            let mut given =
                if plan.auto { timeline.pairs(plan.clips, &plan.links, *frame, 0.0) } else { Default::default() };
            let moves = |clip: &Clip| !clip.framing.is_constant() || clip.tracking.steadying.is_some();
            for side in (0..2).filter(|side| is_of_heads || moves(&timeline.clips[plan.clips[*side]])) {
                let to_source = inverse(&timeline.to_canvas(plan.clips[side], *frame, 0.0)).unwrap_or_default();
                let reframe = placements[side].to_canvas * to_source;
                given[side].iter_mut().for_each(|point| *point = transform(&reframe, *point));
            }
            Sample { frame: *frame, frames, times, given }
        };
        let (mut frames, mut keys) = (vec![plan.frames.start], vec![0]);
        for ends in key_frames(timeline, plan).windows(2) {
            let (length, steps) = (ends[1] - ends[0], (ends[1] - ends[0]).min(MOST_CARRIED));
            frames.extend((1..=steps).map(|step| ends[0] + length * step / steps));
            keys.push(frames.len() - 1);
        }
        let canvas = if is_of_heads { heads::CANVAS } else { timeline.canvas };
        Self { plan, timeline, samples: frames.iter().map(sample).collect(), keys, placements, canvas, is_of_heads }
    }

    /// The samples from each key frame to the next, both included.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.keys.windows(2).map(|ends| ends[0]..ends[1] + 1)
    }

    /// How far along its stretch a sample lies.
    pub fn fraction(&self, stretch: &Range<usize>, sample: usize) -> f64 {
        let since_start = |sample: usize| (self.samples[sample].frame - self.samples[stretch.start].frame) as f64;
        since_start(sample) / since_start(stretch.end - 1)
    }

    /// The samples that become keys of a point which is `at` those places.
    fn kept_samples(&self, at: impl Fn(usize) -> Point) -> Vec<usize> {
        let kept = self.stretches().flat_map(|stretch| {
            let straight =
                |sample: usize| at(stretch.start).lerp(&at(stretch.end - 1), self.fraction(&stretch, sample));
            let is_curved = stretch.clone().any(|sample| (straight(sample) - at(sample)).norm() > STRAIGHT);
            if is_curved { stretch.start + 1..stretch.end } else { stretch.end - 1..stretch.end }
        });
        [0].into_iter().chain(kept).collect()
    }

    fn source(&self, side: usize) -> &'a Source {
        &self.timeline.sources[self.timeline.clips[self.plan.clips[side]].source]
    }

    /// The whole pixels of a side's crop in a picture of it that has `size`: the first of them, and how many.
    fn cropped(&self, side: usize, size: Size) -> (Point, Size) {
        let window = self.placements[side].window.moved(&self.source(side).size.stretched_to(size));
        let first = window.low.map(|edge| (edge + 0.5).round()).inf(&size.extent().add_scalar(-1.0));
        let extent = (window.high.map(|edge| (edge + 0.5).round()) - first).sup(&Point::repeat(1.0));
        (first, Size::new(extent.x as usize, extent.y as usize))
    }

    /// What the crop leaves of a side's picture, as it lies on the canvas.
    pub fn shot(&self, side: usize, picture: &Arc<Picture>, painted: Option<Cover>) -> Shot {
        let (full, mut to_canvas) = (picture.size(), self.placements[side].to_canvas);
        // A drawing is looked at in a size of its own.
        if full != self.source(side).size {
            to_canvas *= full.stretched_to(self.source(side).size);
        }
        let (size, face) = (FoundSubjects::COVER_SIZE, self.source(side).face);
        let painted =
            painted.map(|own| Painted { cover: own.at_size(size).into(), from_picture: full.stretched_to(size) });
        let to_picture = self.source(side).size.stretched_to(full);
        let eyes = self.eyes()[side].map(|eyes| eyes.map(|eye| transform(&to_picture, eye)));
        let whole = Shot { picture: picture.clone(), to_canvas, face, eyes, painted };
        match self.cropped(side, full) {
            (_, size) if size == full => whole,
            (first, size) => {
                let picture = Picture::new(picture.frame().cropped([first.x as usize, first.y as usize], size));
                whole.with_picture(picture, &translation(first))
            }
        }
    }

    /// Where a side's layers take its whole picture to lie.
    pub fn area(&self, side: usize) -> Rect {
        self.timeline.unframed_area(self.plan.clips[side])
    }

    /// A subject's cover over the whole picture, from one over the bounds of its shot.
    pub fn over_picture(&self, side: usize, cover: &Grid<u8>) -> Grid<u8> {
        let (Placement { to_canvas, window, .. }, size) = (self.placements[side], self.source(side).size);
        if window == Rect::covering(size) && to_canvas.m21 == 0.0 && to_canvas.m11 > 0.0 {
            return cover.clone();
        }
        let (levels, from_canvas) = (cover.map(f32::from), inverse(&window.moved(&to_canvas).filled_by(cover.size)));
        let to_cover = from_canvas.unwrap_or_default() * to_canvas * cover.size.stretched_to(size);
        Grid::from_position(cover.size, |at| levels.at_point(transform(&to_cover, at)).round() as u8)
    }

    fn faces(&self) -> [Option<usize>; 2] {
        [0, 1].map(|side| self.source(side).face)
    }

    fn eyes(&self) -> [Option<Eyes>; 2] {
        self.plan.clips.map(|clip| eyes_of_still(self.timeline, clip))
    }

    pub fn is_still(&self, side: usize) -> bool {
        is_still(self.timeline, self.plan.clips[side])
    }

    /// The side that is a still, if the other moves.
    pub fn still_side(&self) -> Option<usize> {
        (0..2).find(|side| self.samples.len() > 1 && self.is_still(*side))
    }

    pub fn wanted(&self) -> Wanted {
        if self.is_of_heads {
            return heads::WANTED;
        }
        let framing = if self.samples.len() > 1 { Framing::Canvas } else { Framing::Subject };
        Wanted { framing, layering: self.plan.look.layering(self.plan.auto), holds_border: self.plan.holds_border }
    }

    /// A hash of all that a sample's analysis depends on.
    pub fn pictures_key(&self, sample: &Sample, frames: &dyn Frames) -> u64 {
        let fits = format!("{:?}", self.placements);
        let contents = sample.frames.map(|frame| frames.fingerprint(frame));
        hash_of((contents, fits, self.faces(), self.canvas, self.wanted()))
    }

    /// All that its matches depend on besides its sources' contents.
    pub fn description(&self) -> String {
        let bits = |point: &Point| point.map(f64::to_bits);
        let given = |sample: &Sample| hash_of(sample.given.iter().flatten().map(bits).collect::<Vec<_>>());
        let moment = |sample: &Sample| {
            (sample.frame - self.plan.frames.start, sample.frames.map(|frame| frame.index), given(sample))
        };
        let (fits, moments) = (self.placements, self.samples.iter().map(moment));
        format!(
            "{:?}",
            (fits, self.wanted(), self.plan.auto, self.faces(), self.canvas, &self.keys, moments.collect::<Vec<_>>())
        )
    }

    /// Each found point's name, or `None` for a landmark that the user has placed already.
    fn names(&self, found: &Found) -> Vec<Option<String>> {
        let links = &self.plan.links;
        let given: HashSet<&str> = (0..links.sites.len()).map(|link| links.name(self.source(0), link)).collect();
        let kept = |side: usize| {
            let replaced: HashSet<usize> = self.plan.found_before.iter().map(|pair| pair[side]).collect();
            let points = self.source(side).points.iter().enumerate();
            points.filter(move |(index, _)| !replaced.contains(index)).map(|(_, point)| &*point.name)
        };
        let taken: HashSet<&str> = kept(0).chain(kept(1)).collect();
        let landmarks = found.face_points.iter().map(|index| PointOrigin::face_name(*index));
        let landmarks = landmarks.map(|name| Some(name).filter(|name| !given.contains(&**name)));
        let others = (0..).map(|index| PointOrigin::match_name(self.plan.clips[1], index));
        let others = others.filter(|name| !taken.contains(&**name));
        landmarks.chain(others.map(Some)).take(found.pair_sets[0][0].len()).collect()
    }

    /// The points of each side, in its source's pixels and time.
    pub fn landmarks(&self, found: &Found) -> [Vec<Landmark>; 2] {
        let names = self.names(found);
        [0, 1].map(|side| {
            let (clip, to_source) = (self.plan.clips[side], self.placements[side].to_source);
            let landmark = |(index, name): (usize, &Option<String>)| {
                let at = |sample: usize| found.pair_sets[sample][side][index];
                let key = |sample: usize| (self.samples[sample].times[side], transform(&to_source, at(sample)));
                let mut keys: Vec<(f64, Point)> = self.kept_samples(at).into_iter().map(key).collect();
                // A loop may start again during the morph.
                keys.sort_by(|(a, _), (b, _)| a.total_cmp(b));
                keys.dedup_by_key(|(time, _)| *time);
                if keys.len() == 1 || is_still(self.timeline, clip) {
                    return Some(Landmark::fixed(name.clone()?, keys[0].1));
                }
                Some(Landmark::through(name.clone()?, &keys))
            };
            names.iter().enumerate().filter_map(landmark).collect()
        })
    }

    pub fn warning(&self, remark: &Remark) -> Error {
        let name = |side: usize| &self.source(side).name;
        match remark {
            Remark::ModelMissing(cause) => cause.clone().about("matching will be poorer"),
            Remark::OneFace(side) => {
                Error::new(format!("a face was found in `{}` but not in `{}`", name(*side), name(1 - side)))
                    .help(phrase!["if the eyes or the mouth show twice, give them points and ", Set("auto", "true")])
            }
            Remark::OppositeWays => {
                Error::new(format!("`{}` and `{}` face opposite ways, so their parts cannot meet", name(0), name(1)))
                    .help(phrase![Set("mirror", "true"), " on one of the two sources"])
                    .hint(", as by ", phrase![Command("warpline morph --mirror 2")])
            }
            Remark::NoSubject(side) => {
                Error::new(format!("`{}` has no clear subject, so the morph is not in layers", name(*side)))
                    .help("crop it closer to the subject, or give it a `matte` or a `key`")
            }
            Remark::NothingInCommon => {
                Error::new(format!("`{}` and `{}` have nothing in common to match, so they dissolve", name(0), name(1)))
                    .help(phrase!["give them a few points and ", Set("auto", "true")])
                    .hint(", or ", phrase![Set("auto", "false"), " for a dissolve without this warning"])
            }
        }
    }
}
