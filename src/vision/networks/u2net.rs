//! Speeds U²-Net up without changing what it computes.
//!
//! rten spends most of a convolution gathering nine copies of each input channel. A transposed convolution with the
//! mirrored kernel gives the same result, and scatters nine copies of each output channel instead. That is quicker
//! wherever there are few of those.

use super::onnx::{self, GRAPH, GRAPH_INITIALIZER, GRAPH_NODE, NODE_INPUT, NODE_OPERATOR};
use super::protobuf::{Field, fields, parts, rewritten};
use std::collections::HashMap;

/// With more output channels the copies take too much memory.
const MOST_OUTPUTS: usize = 16;
/// It pays from this many input channels for each of those.
const LEAST_RATIO: usize = 2;
const TAPS: usize = 9;

/// A kernel's name, and the kernel for a transposed convolution if that would be quicker.
fn transposed(tensor: &[u8]) -> Option<(&[u8], Vec<u8>)> {
    let length = |field| if let (onnx::TENSOR_SHAPE, Field::Number(n)) = field { Some(n as usize) } else { None };
    let [outputs, inputs, 3, 3] = fields(tensor).filter_map(length).collect::<Vec<_>>()[..] else { return None };
    if outputs > MOST_OUTPUTS || inputs < LEAST_RATIO * outputs {
        return None;
    }
    let name = parts(tensor, onnx::TENSOR_NAME).next()?;
    let weights = parts(tensor, onnx::TENSOR_DATA).next()?.as_chunks::<4>().0;
    let filter = |index: usize| &weights[(index % outputs * inputs + index / outputs) * TAPS..][..TAPS];
    let mirrored: Vec<u8> =
        (0..inputs * outputs).flat_map(|index| filter(index).iter().rev()).flatten().copied().collect();
    Some((name, onnx::tensor(name, onnx::FLOAT, &[inputs, outputs, 3, 3], &mirrored).0))
}

fn optimised_graph(graph: &[u8]) -> Vec<u8> {
    let kernels: HashMap<&[u8], Vec<u8>> = parts(graph, GRAPH_INITIALIZER).filter_map(transposed).collect();
    rewritten(graph, |field, part| match field {
        GRAPH_INITIALIZER => kernels.get(parts(part, onnx::TENSOR_NAME).next()?).cloned(),
        GRAPH_NODE if parts(part, NODE_INPUT).any(|input| kernels.contains_key(input)) => {
            Some(rewritten(part, |field, _| (field == NODE_OPERATOR).then(|| b"ConvTranspose".to_vec())))
        }
        _ => None,
    })
}

pub fn optimised(model: Vec<u8>) -> Vec<u8> {
    rewritten(&model, |field, graph| (field == GRAPH).then(|| optimised_graph(graph)))
}
