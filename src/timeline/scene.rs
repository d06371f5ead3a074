//! The scene of each frame: a pure function of the frame's number.

use super::{Clip, Fit, Locator, Morph, MorphState, Owner, Timeline};
use crate::raster::composite::Gaps;
use crate::raster::{ColorSpace, Floats, Grade, grade, light};
use crate::scene::{Between, KNOTS, Node, RenderSettings, Scene, SourceFrame, Transform, Warp};

/// The fraction of a dissolve over which one caption gives way to the next, around its middle.
const CAPTION_CHANGE: f32 = 0.6;

impl Timeline {
    pub fn scene(&self, frame: u64) -> Scene {
        self.scene_over(self.settings.background, frame)
    }

    /// With its background as it is in another gamut.
    pub fn scene_over(&self, background: Floats, frame: u64) -> Scene {
        let morph_of = |index: usize| self.clips[index].morph.as_ref().filter(|morph| morph.frames.contains(&frame));
        let mut shown: Vec<usize> = (0..self.clips.len()).filter(|&i| self.clips[i].frames.contains(&frame)).collect();
        let outgoing: Vec<usize> = shown.iter().filter_map(|&index| Some(morph_of(index)?.from)).collect();
        shown.retain(|&index| !outgoing.contains(&index) && self.sources[self.clips[index].source].has_picture());
        shown.sort_by_key(|&index| self.clips[index].layer);
        let (mut nodes, mut marks, locator) = (Vec::new(), Vec::new(), Locator::new(self, frame));
        for index in shown {
            if let Some(morph) = morph_of(index) {
                let state = self.morph_state(index, morph, self.rate.seconds_of(frame - morph.frames.start));
                let mesh = &state.meshes[0];
                marks.extend(self.marks(|| mesh.output[..morph.links.sites.len()].to_vec(), Some(mesh)));
                nodes.push(self.morph_node(index, morph, state, &locator));
            } else {
                marks.extend(self.marks(|| self.points_on_canvas(index, &[], frame, 0.0), None));
                nodes.push(self.clip_node(index, &locator, Warp::default(), None));
            }
        }
        let scene = self.finished(Node::stack(nodes), background, &locator);
        Scene { marks, stencils: locator.into_stencils(), ..scene }
    }

    /// One clip in the middle of its time, with no morph and nothing else.
    pub fn scene_of_clip(&self, index: usize) -> Scene {
        let locator = Locator::new(self, self.clips[index].middle_frame());
        let clip = self.clip_node(index, &locator, Warp::default(), None);
        let scene = self.finished(clip, self.settings.background, &locator);
        Scene { stencils: locator.into_stencils(), ..scene }
    }

    /// With the film's own effects and fades.
    fn finished(&self, clips: Node, background: Floats, locator: &Locator) -> Scene {
        let (time, mut settings) = (locator.time(Owner::Film), RenderSettings { background, ..self.settings });
        let mut effects = locator.stages(Owner::Film);
        let is_linear = settings.color_space == ColorSpace::Linear;
        // Levels are those of the graded picture.
        let mut grades = if self.levels.are_free() { effects.take_last_grades() } else { Vec::new() };
        let as_it_is = (|pixel| pixel, |pixel| pixel);
        let values = grade::Values { is_linear, is_unbounded: false };
        grade::apply_to_row(&effects.grades(), std::slice::from_mut(&mut settings.background), values, as_it_is);

        let custom = |time| self.custom_maps.iter().rev().map(|map| Transform::Custom(map.clone(), time)).collect();
        let custom = Warp::swept(time, &self.shutter_times(time), |_| self.custom_maps.is_empty(), custom);
        let mut root = effects.applied_to(clips).warped(custom).warped([Transform::Matrix(self.view)]);
        if !self.levels.are_free() {
            root = Node::Equalize(root.into(), self.levels);
        }
        let level = self.fades.level(time, self.rate.seconds_of(self.frame_count - 1)) as f32;
        if background[3] < 1.0 {
            root = root.faded(level);
        } else if level < 1.0 {
            grades.push(Grade::fade(level, if is_linear { light::encoded(background) } else { background }));
        }
        Scene { grades, ..Scene::new(self.size, settings, root) }
    }

    pub fn source_frame(&self, index: usize, frame: u64) -> SourceFrame {
        let clip = &self.clips[index];
        let time = clip.source_time_at(frame, self.rate);
        let (shown, _) = self.sources[clip.source].frame_at(time);
        let now = clip.time_at(frame, self.rate);
        let exposure = match &self.shutter_times(now)[..] {
            [opens, .., closes] if clip.between == Between::Morph => {
                [clip.speed.integral(*opens, now), clip.speed.integral(now, *closes)]
            }
            _ => [0.0; 2],
        };
        let camera = (clip.between != Between::Nearest).then(|| self.camera_between(clip, now)).flatten();
        let (between, loops) = (clip.between, clip.period.is_some());
        SourceFrame { clip: index, source: clip.source, index: shown, time, between, loops, exposure, camera }
    }

    /// Even steps through the time that the shutter is open around `time`. None if it is off.
    pub(super) fn shutter_times(&self, time: f64) -> Vec<f64> {
        let length = self.rate.seconds_of(1) * self.settings.shutter / 360.0;
        let knots = if length > 0.0 { 0..KNOTS } else { 0..0 };
        knots.map(|knot| time + length * (knot as f64 / (KNOTS - 1) as f64 - 0.5)).collect()
    }

    fn opacity(&self, clip: &Clip, frame: u64) -> f32 {
        let (time, last) = (clip.time_at(frame, self.rate), clip.time_at(clip.frames.end - 1, self.rate));
        (clip.opacity.at(time).clamp(0.0, 1.0) * clip.fades.level(time, last)) as f32
    }

    /// One clip alone, with what a morph and its transition do to it.
    fn clip_node(&self, index: usize, locator: &Locator, morph: Warp, transition: Option<Owner>) -> Node {
        let (clip, frame, placed) = (&self.clips[index], locator.frame, self.placed(index, locator.frame));
        let owners = [Owner::Clip(index)].into_iter().chain(transition);
        let morphed = placed.over_its_fill(placed.node().warped(morph));
        let picture = owners.fold(morphed, |node, owner| locator.stages(owner).applied_to(node));
        let nodes = [picture].into_iter().chain(clip.caption.map(|caption| self.caption(caption))).collect();
        Node::Group { nodes, opacity: self.opacity(clip, frame), mode: clip.mode }
    }

    /// Each has gone before the next comes, since two at once could not be read. In a time-lapse that would flicker, so
    /// there one replaces the other.
    fn captions(&self, clips: [&Clip; 2], blend: f32) -> Option<Node> {
        let (side, level) = (usize::from(blend >= 0.5), (2.0 * blend - 1.0).abs());
        let is_time_lapse = clips.iter().all(|clip| clip.framing.fit == Fit::Face);
        let level =
            if is_time_lapse || clips[0].caption == clips[1].caption { 1.0 } else { (level / CAPTION_CHANGE).min(1.0) };
        Some(self.caption(clips[side].caption?).faded(level))
    }

    fn gaps(&self, indices: [usize; 2], frame: u64) -> Gaps {
        let fills = |index: usize| self.area_of(index, frame).fills(self.canvas) && !self.has_warps(&self.clips[index]);
        if indices.into_iter().all(fills) { Gaps::Closed } else { Gaps::Covered }
    }

    fn morph_node(&self, index: usize, morph: &Morph, state: MorphState, locator: &Locator) -> Node {
        let (frame, transition) = (locator.frame, Owner::Transition(index));
        let (mut indices, blend) = ([morph.from, index], state.blend);
        let lone_side = self.inspection.side.or(state.resting_side());
        let is_warped = lone_side.is_some_and(|side| !state.is_unwarped(side));
        let mut morphing = state.with_any_layers();
        match lone_side {
            Some(side) if is_warped && (morphing.mirrors[side] || morph.is_layered) => {
                (indices, morphing) = ([indices[side]; 2], morphing.of_side(side));
            }
            Some(side) => {
                return self.clip_node(indices[side], locator, morphing.warps[side].clone(), Some(transition));
            }
            None => {}
        }
        let time = self.rate.seconds_of(frame - morph.frames.start);
        let times = self.shutter_times(time);
        if lone_side.is_none() && !morph.keeps_shape_over(&times) {
            // The points stay where the frame has them, since a video's own motion is blurred in its source.
            let pairs = self.pairs_of(index, morph, time);
            for meshes in times.into_iter().map(|time| morph.meshes(&pairs, time, morph.shape.at(time))) {
                for (warp, mesh) in morphing.warps.iter_mut().zip(meshes) {
                    warp.sweep.push(vec![Transform::Mesh(mesh)]);
                }
            }
        }
        let clips = indices.map(|index| &self.clips[index]);
        let effects = indices.map(|index| locator.stages(Owner::Clip(index)));
        let morphed =
            morphing.node(&indices.map(|index| self.placed(index, frame)), &effects, self.gaps(indices, frame));
        let nodes =
            [locator.stages(transition).applied_to(morphed)].into_iter().chain(self.captions(clips, blend)).collect();
        let [from, to] = clips.map(|clip| self.opacity(clip, frame));
        Node::Group { nodes, opacity: from + (to - from) * blend, mode: clips[usize::from(blend >= 0.5)].mode }
    }
}
