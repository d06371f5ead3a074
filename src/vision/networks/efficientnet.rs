//! Builds EfficientNet-Lite0 from its weights, as far as the blocks that describe a picture's parts.
//! After Tan and Le (2019), "EfficientNet: rethinking model scaling for convolutional neural networks".

use super::onnx::{Convolution, Graph, TensorId};
use super::torch::{self, Weights};
use std::collections::HashMap;

/// A block whose result is given, with each cell's channels together.
pub struct Tap {
    block: usize,
    /// Pixels of the picture from one cell to the next.
    pub stride: usize,
    pub channels: usize,
}

/// From fine to coarse.
pub const TAPS: [Tap; 4] = [
    Tap { block: 4, stride: 8, channels: 40 },
    Tap { block: 7, stride: 16, channels: 80 },
    Tap { block: 10, stride: 16, channels: 112 },
    Tap { block: 14, stride: 32, channels: 192 },
];
const STRIDED_BLOCKS: [usize; 4] = [1, 3, 5, 11];
/// These change the number of channels, so their input is not added to their result.
const WIDENING_BLOCKS: [usize; 6] = [0, 1, 3, 5, 8, 11];
const BATCH_NORM_EPSILON: f32 = 1e-3;

struct Builder {
    graph: Graph,
    weights: HashMap<String, Weights>,
}

impl Builder {
    /// A convolution with the batch normalisation that follows it folded in.
    fn convolve(&mut self, input: TensorId, name: &str, norm: &str, stride: usize) -> TensorId {
        let kernel = &self.weights[&format!("{name}.weight")];
        let [scale, shift, mean, variance] = ["weight", "bias", "running_mean", "running_var"]
            .map(|part| &self.weights[&format!("{norm}.{part}")].values);
        let shape: [usize; 4] = std::array::from_fn(|axis| kernel.shape[axis]);
        let gain = |channel: usize| scale[channel] / (variance[channel] + BATCH_NORM_EPSILON).sqrt();
        let filters = kernel.values.chunks(kernel.values.len() / shape[0]).zip((0..).map(gain));
        let weights: Vec<f32> = filters.flat_map(|(filter, gain)| filter.iter().map(move |tap| tap * gain)).collect();
        let biases: Vec<f32> = (0..shape[0]).map(|channel| shift[channel] - gain(channel) * mean[channel]).collect();
        let padding = shape[2].saturating_sub(stride);
        let groups = if shape[1] == 1 { shape[0] } else { 1 };
        self.graph.convolve(input, &Convolution { shape, weights: &weights, biases: &biases, stride, padding, groups })
    }

    /// The same, and then ReLU6.
    fn activated(&mut self, input: TensorId, name: &str, norm: &str, stride: usize) -> TensorId {
        let sum = self.convolve(input, name, norm, stride);
        let inputs = [sum, self.graph.floats(&[], &[0.0]), self.graph.floats(&[], &[6.0])];
        self.graph.apply("Clip", &inputs, &[])
    }

    fn block(&mut self, input: TensorId, index: usize) -> TensorId {
        let name = |part: &str| format!("_blocks.{index}._{part}");
        let expanded = if index > 0 { self.activated(input, &name("expand_conv"), &name("bn0"), 1) } else { input };
        let stride = if STRIDED_BLOCKS.contains(&index) { 2 } else { 1 };
        let filtered = self.activated(expanded, &name("depthwise_conv"), &name("bn1"), stride);
        let value = self.convolve(filtered, &name("project_conv"), &name("bn2"), 1);
        if WIDENING_BLOCKS.contains(&index) { value } else { self.graph.apply("Add", &[input, value], &[]) }
    }
}

/// The network takes levels from -1 to 1, and sides that are multiples of the last tap's stride.
pub fn to_onnx(bytes: Vec<u8>) -> Vec<u8> {
    let mut builder = Builder { graph: Graph::default(), weights: torch::read(&bytes) };
    let mut value = builder.activated(TensorId::INPUT, "_conv_stem", "_bn0", 2);
    let mut outputs = Vec::new();
    for index in 0..=TAPS[TAPS.len() - 1].block {
        value = builder.block(value, index);
        if TAPS.iter().any(|tap| tap.block == index) {
            outputs.push(builder.graph.channels_last(value));
        }
    }
    builder.graph.into_model(&outputs)
}
