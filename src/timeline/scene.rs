//! The scene of each frame: a pure function of the frame's number.

use super::{Clip, Morph, MorphState, Timeline};
use crate::raster::composite::Mode;
use crate::scene::{Between, KNOTS, Node, Placed, Scene, SourceFrame, Transform, Warp};
use crate::warp::effects::Effect;
use std::sync::Arc;

impl Timeline {
    pub fn scene(&self, frame: u64) -> Scene {
        let morph_of = |index: usize| self.clips[index].morph.as_ref().filter(|morph| morph.frames.contains(&frame));
        let mut shown: Vec<usize> = (0..self.clips.len()).filter(|&i| self.clips[i].frames.contains(&frame)).collect();
        let outgoing: Vec<usize> = shown.iter().filter_map(|&index| Some(morph_of(index)?.from)).collect();
        shown.retain(|&index| !outgoing.contains(&index) && self.sources[self.clips[index].source].has_picture());
        shown.sort_by_key(|&index| self.clips[index].layer);
        let (mut nodes, mut marks) = (Vec::new(), Vec::new());
        for index in shown {
            if let Some(morph) = morph_of(index) {
                let state = self.morph_state(index, morph, self.rate.seconds_of(frame - morph.frames.start));
                let mesh = &state.meshes[0];
                marks.extend(self.marks(|| mesh.output[..morph.links.sites.len()].to_vec(), Some(mesh)));
                nodes.push(self.morph_node(index, morph, state, frame));
            } else {
                marks.extend(self.marks(|| self.points_on_canvas(index, &[], frame, 0.0), None));
                nodes.push(self.clip_node(index, frame, Warp::default()));
            }
        }
        let time = self.rate.seconds_of(frame);
        let custom = |time| self.custom_maps.iter().rev().map(|map| Transform::Custom(map.clone(), time)).collect();
        let root = Node::Group { nodes, opacity: 1.0, mode: Mode::Normal }
            .warped(self.effects_at(&self.effects, time))
            .warped(self.swept(time, |_| self.custom_maps.is_empty(), custom))
            .warped([Transform::Matrix(self.view)]);
        Scene { size: self.size, settings: self.settings, root, marks }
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
        let (between, loops) = (clip.between, clip.period.is_some());
        SourceFrame { clip: index, source: clip.source, index: shown, time, between, loops, exposure }
    }

    /// Even steps through the time that the shutter is open around `time`. None if it is off.
    fn shutter_times(&self, time: f64) -> Vec<f64> {
        let length = self.rate.seconds_of(1) * self.settings.shutter / 360.0;
        let knots = if length > 0.0 { 0..KNOTS } else { 0..0 };
        knots.map(|knot| time + length * (knot as f64 / (KNOTS - 1) as f64 - 0.5)).collect()
    }

    fn swept(&self, time: f64, is_steady: impl Fn(&[f64]) -> bool, at: impl Fn(f64) -> Vec<Transform>) -> Warp {
        let times = Some(self.shutter_times(time)).filter(|times| !is_steady(times)).unwrap_or_default();
        Warp { transforms: at(time), sweep: times.into_iter().map(at).collect() }
    }

    fn effects_at(&self, effects: &[Arc<Effect>], time: f64) -> Warp {
        let is_steady = |times: &[f64]| effects.iter().all(|effect| effect.is_steady_over(times));
        self.swept(time, is_steady, |time| Transform::of_effects(effects, time))
    }

    fn clip_effects(&self, clip: &Clip, frame: u64) -> Warp {
        self.effects_at(&clip.effects, clip.time_at(frame, self.rate))
    }

    fn opacity(&self, clip: &Clip, frame: u64) -> f32 {
        clip.opacity.at(clip.time_at(frame, self.rate)).clamp(0.0, 1.0) as f32
    }

    /// A clip's source, cut out and laid on the canvas.
    fn fitted(&self, index: usize, frame: u64) -> Placed {
        let clip = &self.clips[index];
        let source = &self.sources[clip.source];
        let fit = clip.fit.to_source(source.size, self.canvas);
        let base = self.settings.base_size(source.size, &(fit * self.view));
        let from_canvas = source.size.stretched_to(base) * fit;
        Placed { frame: self.source_frame(index, frame), base, mattes: source.mattes.clone(), from_canvas }
    }

    /// One clip alone, with what a morph does to it.
    fn clip_node(&self, index: usize, frame: u64, morph: Warp) -> Node {
        let clip = &self.clips[index];
        let node = self.fitted(index, frame).node().warped(morph).warped(self.clip_effects(clip, frame));
        Node::Group { nodes: vec![node], opacity: self.opacity(clip, frame), mode: clip.mode }
    }

    fn morph_node(&self, index: usize, morph: &Morph, state: MorphState, frame: u64) -> Node {
        let (mut indices, blend) = ([morph.from, index], state.blend);
        let lone_side = self.inspection.side.or(state.resting_side());
        let is_warped = lone_side.is_some_and(|side| !state.is_unwarped(side));
        let mut morphing = state.with_any_layers();
        match lone_side {
            Some(side) if is_warped && (morphing.mirrors[side] || morph.is_layered) => {
                (indices, morphing) = ([indices[side]; 2], morphing.of_side(side));
            }
            Some(side) => return self.clip_node(indices[side], frame, morphing.warps[side].clone()),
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
        let fills =
            |clip: &&Clip| clip.fit.fills(self.sources[clip.source].size, self.canvas) && clip.effects.is_empty();
        let solid = clips.iter().all(fills) && self.effects.is_empty() && self.custom_maps.is_empty();
        let inputs = indices.map(|index| self.fitted(index, frame));
        let nodes = vec![morphing.node(&inputs, clips.map(|clip| self.clip_effects(clip, frame)), solid)];
        let [from, to] = clips.map(|clip| self.opacity(clip, frame));
        Node::Group { nodes, opacity: from + (to - from) * blend, mode: clips[usize::from(blend >= 0.5)].mode }
    }
}
