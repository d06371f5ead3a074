//! Lays the pixels of a mask on the canvas: a clip's subject, or a picture or video of its own.

use super::followed::Owner;
use super::locator::{Locator, Route, Viewpoint};
use crate::geometry::{Matrix, Point, stretches, translation};
use crate::scene::{Node, Placed, SourceFrame, Stencil, Transform};
use crate::warp::effects::{Mask, Pixels, Values};

fn along(route: Route, placed: Placed) -> Node {
    Placed { grade: None, sweep: Vec::new(), ..placed }.node().warped(route.morph).warped(route.effects)
}

impl Locator<'_> {
    /// `None` for a subject that has not been looked for yet.
    pub(super) fn stencil(&self, mask: &Mask, pixels: Pixels, from: Viewpoint) -> Option<Stencil> {
        let (timeline, values) = (self.timeline, mask.arguments.at(self.time(from.owner)));
        let node = match pixels {
            Pixels::Subject(source) => self.subject(source, from)?,
            Pixels::Picture(source) => self.picture(source, &values, from),
        };
        Some(Stencil {
            node,
            is_grey: matches!(pixels, Pixels::Picture(_)),
            feather: values.number("feather"),
            canvas: timeline.canvas,
            density: stretches(&timeline.view).min().recip().min(1.0),
            coverage: Default::default(),
        })
    }

    fn subject(&self, source: Option<usize>, from: Viewpoint) -> Option<Node> {
        let timeline = self.timeline;
        let routes = self.routes(self.sides(source, None, from.owner), from).into_iter();
        let shown = routes.filter(|route| timeline.clips[route.clip].frames.contains(&self.frame)).map(|route| {
            let mattes = timeline.clips[route.clip].tracking.outline.clone()?;
            let placed = Placed { mattes, ..timeline.placed(route.clip, self.frame) };
            Some(along(route, placed))
        });
        shown.collect::<Option<Vec<_>>>().map(Node::stack)
    }

    /// Unless it is placed, it lies on a clip's source as a matte does, or on the whole canvas.
    fn picture(&self, source: usize, values: &Values, from: Viewpoint) -> Node {
        let (timeline, own) = (self.timeline, &self.timeline.sources[source]);
        let [center, radius] = ["center", "radius"].map(|name| values.points(name).pop());
        let at = |time: f64| SourceFrame { source, index: own.frame_at(time).0, time, ..SourceFrame::default() };
        if let (Owner::Clip(index), None, None, 0.0) = (from.owner, center, radius, values.number("rotate")) {
            let (clip, placed) = (&timeline.clips[index], timeline.placed(index, self.frame));
            let is_video = timeline.sources[clip.source].is_video();
            let frame =
                at(if is_video { timeline.sources[clip.source].frame_at(placed.frame.time).1 } else { values.time });
            let routes = self.routes(vec![(index, 1.0)], from).into_iter();
            return Node::stack(routes.map(|route| along(route, placed.in_place_of_it(frame, own.size))));
        }
        let unplaced = if center.is_some() { own.size } else { timeline.canvas }.extent() / 2.0;
        let scale =
            own.size.extent().component_div(&radius.unwrap_or(unplaced).sup(&Point::repeat(f64::EPSILON))) / 2.0;
        let from_canvas = translation(own.size.center())
            * Matrix::new_nonuniform_scaling(&scale)
            * Matrix::new_rotation(-values.radians("rotate"))
            * translation(-center.unwrap_or(timeline.canvas.center()));
        Node::Source(at(values.time), own.size).warped([Transform::Matrix(from_canvas)])
    }
}
