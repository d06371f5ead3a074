//! Where each clip's source lies on the canvas, and at what size it is read.

use super::{Clip, Fill, Placement, SourceKind, Timeline};
use crate::geometry::{Area, Matrix, Point, Rect, Size, stretches};
use crate::limits;
use crate::raster::blur::WIDEST_SIGMA;
use crate::scene::{Node, Placed, RenderSettings, SourceFrame};
use crate::warp::effects::Filter;
use std::ops::Range;

/// The blur of a fill, as a fraction of the canvas's shorter side.
const FILL_SIGMA: f64 = 0.035;
/// Edges that go on would make streaks, so past this margin they give way to a far wider blur.
const FILL_MARGIN: f64 = 0.05;
const WASH_SIGMA: f64 = 0.25;
/// Over this, a picture that is fitted by its face melts into its fill.
const MELTING: f64 = 0.1;

impl Timeline {
    /// `time` seconds into the clip.
    fn placement_of(&self, clip: &Clip, time: f64) -> Placement {
        clip.framing.at(self.sources[clip.source].size, self.canvas, time)
    }

    /// `time` seconds after frame `start` of the film.
    pub fn placement(&self, clip: usize, start: u64, time: f64) -> Placement {
        let clip = &self.clips[clip];
        self.placement_of(clip, clip.time_after(start, time, self.rate))
    }

    pub fn area_of(&self, clip: usize, frame: u64) -> Area {
        self.placement(clip, frame, 0.0).area()
    }

    /// Where its whole picture would lie without framing.
    pub fn unframed_area(&self, clip: usize) -> Rect {
        let (size, fit) = (self.sources[self.clips[clip].source].size, self.clips[clip].framing.fit);
        Rect::of(size, &fit.to_canvas(size, self.canvas))
    }

    /// It is the same for all of a clip's frames, so that a still is shrunk or drawn once.
    fn base_size(&self, clip: &Clip) -> Size {
        let source = &self.sources[clip.source];
        let closest = clip.framing.closest(source.size, self.canvas);
        match source.kind {
            SourceKind::Recorded => {
                let zoom = clip.tracking.steadying.as_ref().map_or(1.0, |steadying| steadying.zoom);
                self.settings
                    .base_size(source.size, &(Matrix::new_scaling(zoom.recip()) * closest.to_source * self.view))
            }
            _ => self.drawn_size(source.size, &closest.to_canvas, clip.magnification),
        }
    }

    fn drawn_size(&self, source: Size, to_canvas: &Matrix, magnification: f64) -> Size {
        let shown = stretches(&(self.view.try_inverse().unwrap_or_default() * to_canvas)) * magnification;
        let extent = source.extent().component_mul(&shown);
        let most_pixels = limits::DRAWN_PIXELS.max(self.size.area()) as f64;
        let allowed = (most_pixels / extent.product()).sqrt().min(limits::SIDE as f64 / extent.max()).min(1.0);
        let extent = (extent * allowed).map(|side| side.round().max(1.0));
        Size::new(extent.x as usize, extent.y as usize)
    }

    /// A clip's source, cut out and laid on the canvas.
    pub(super) fn placed(&self, index: usize, frame: u64) -> Placed {
        let (clip, placement) = (&self.clips[index], self.placement(index, frame, 0.0));
        let (source, base) = (&self.sources[clip.source], self.base_size(clip));
        let to_base = source.size.stretched_to(base);
        let shutter = self.shutter_times(clip.time_at(frame, self.rate));
        let knots = if clip.framing.is_steady_over(&shutter) { &[] } else { &shutter[..] };
        let may_show_more = || !placement.area().fills(self.canvas) || self.has_warps(clip);
        let shake = self.shake_in(clip, frame, base);
        let is_cropped = (placement.window != Rect::covering(source.size) || shake.is_some()) && may_show_more();
        let placed = Placed {
            frame: self.source_frame(index, frame),
            base,
            mattes: source.mattes.clone(),
            grade: clip.grade.clone(),
            from_canvas: to_base * placement.to_source,
            sweep: knots.iter().map(|time| to_base * self.placement_of(clip, *time).to_source).collect(),
            shake,
            crop: is_cropped.then(|| placement.window.moved(&to_base)),
            unframed: self.unframed_area(index),
            fill: None,
            melting: None,
        };
        if clip.framing.eyes.is_none() || clip.framing.fill == Fill::None {
            let is_hidden = source.is_opaque() && placement.area().fills(self.canvas);
            return Placed { fill: self.fill(index, frame).filter(|_| !is_hidden), ..placed };
        }
        let placed = Placed { melting: Some(MELTING * self.canvas.extent().min()), ..placed.with_its_shake_framed() };
        Placed {
            fill: self.fill(index, frame).filter(|_| !(clip.framing.is_whole && placed.area().fills(self.canvas))),
            ..placed
        }
    }

    /// As `shake`, for a copy of the source that has the size `base`.
    fn shake_in(&self, clip: &Clip, frame: u64, base: Size) -> Option<Matrix> {
        let (size, time) = (self.sources[clip.source].size, clip.time_at(frame, self.rate));
        let shake = self.shake(clip, &self.source_moment(clip, time, 0.0))?;
        Some(size.stretched_to(base) * shake * base.stretched_to(size))
    }

    /// Whether anything moves its picture after its morph.
    pub(super) fn has_warps(&self, clip: &Clip) -> bool {
        let transitions = self.clips.iter().filter(|other| other.layer == clip.layer).filter_map(|other| {
            let is_its_own = |frames: &Range<u64>| frames.start < clip.frames.end && clip.frames.start < frames.end;
            Some(&other.transition.as_ref().filter(|_| other.overlap.as_ref().is_some_and(is_its_own))?.effect)
        });
        let mut effects = clip.effects.iter().chain(&self.effects).chain(transitions);
        effects.any(|effect| effect.is_warp()) || !self.custom_maps.is_empty()
    }

    /// Its blurred self, if it has that as its fill. A subject that is cut out gets its own surroundings.
    fn fill(&self, index: usize, frame: u64) -> Option<Node> {
        let (clip, canvas) = (Some(&self.clips[index]).filter(|clip| clip.framing.fill == Fill::Blur)?, self.canvas);
        let (source, side) = (&self.sources[clip.source], canvas.extent().min());
        let framing = clip.framing.of_its_fill();
        let coarse = Matrix::new_nonuniform_scaling(&Point::repeat(FILL_SIGMA * side / WIDEST_SIGMA));
        let base =
            RenderSettings::HOSTED.base_size(source.size, &(framing.closest(source.size, canvas).to_source * coarse));
        let (to_base, placement) =
            (source.size.stretched_to(base), framing.at(source.size, canvas, clip.time_at(frame, self.rate)));
        let placed = Placed {
            mattes: source.given_mattes(),
            grade: clip.grade.clone(),
            shake: self.shake_in(clip, frame, base),
            crop: Some(placement.window.moved(&to_base)),
            ..Placed::whole(self.source_frame(index, frame), base, to_base * placement.to_source)
        };
        let placed = if framing.eyes.is_some() { placed.with_its_shake_framed() } else { placed };
        let blurred =
            |node: Node, fraction: f64| node.filtered(Filter::Blur { sigma: fraction * side, canvas, is_coarse: true });
        let whole = match placed.area().fills(canvas) {
            true => placed.with_edges_repeated(),
            false => Node::stack([
                blurred(placed.with_edges_repeated(), WASH_SIGMA),
                placed.with_a_margin(FILL_MARGIN * side),
            ]),
        };
        Some(blurred(whole, FILL_SIGMA))
    }

    /// A source that has the canvas's size.
    pub(super) fn caption(&self, source: usize) -> Node {
        let base = self.drawn_size(self.canvas, &Matrix::identity(), 1.0);
        Placed::whole(SourceFrame { source, ..SourceFrame::default() }, base, self.canvas.stretched_to(base)).node()
    }
}
