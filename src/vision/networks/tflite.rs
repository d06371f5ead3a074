//! Rewrites the TensorFlow Lite models of faces and people as ONNX. They keep a pixel's channels together, and ONNX keeps planes.

use super::flatbuffer::Table;
use super::onnx::{Attribute, Convolution, Graph, TensorId};

const ADD: u8 = 0;
const AVERAGE_POOL: u8 = 1;
const CONCATENATE: u8 = 2;
const CONV_2D: u8 = 3;
const DEPTHWISE_CONV_2D: u8 = 4;
const DEQUANTIZE: u8 = 6;
const LOGISTIC: u8 = 14;
const MAX_POOL: u8 = 17;
const MUL: u8 = 18;
const RELU: u8 = 19;
const RESHAPE: u8 = 22;
const RESIZE_BILINEAR: u8 = 23;
/// The only custom operator in these models.
const TRANSPOSED_CONVOLUTION: u8 = 32;
const PAD: u8 = 34;
const PRELU: u8 = 54;
const HARD_SWISH: u8 = 117;

#[derive(Clone)]
struct Tensor {
    shape: Vec<usize>,
    /// Empty unless it is a constant.
    values: Vec<f32>,
    id: TensorId,
}

fn read_tensor(tensor: &Table, buffers: &[Table]) -> Tensor {
    let values = match (tensor.byte(1), buffers[tensor.number(2)].bytes(0)) {
        (0, data) => data.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect(),
        (1, data) => data.as_chunks().0.iter().map(|bytes| half::f16::from_le_bytes(*bytes).to_f32()).collect(),
        _ => Vec::new(),
    };
    Tensor { shape: tensor.numbers(0), values, id: TensorId::INPUT }
}

pub fn to_onnx(bytes: Vec<u8>) -> Vec<u8> {
    let model = Table::root(&bytes);
    let codes = model.tables(1);
    let subgraph = model.tables(2)[0];
    let buffers = model.tables(4);
    let mut tensors: Vec<Tensor> = subgraph.tables(0).iter().map(|tensor| read_tensor(tensor, &buffers)).collect();
    let mut graph = Graph::default();
    for operator in subgraph.tables(3) {
        let code = codes[operator.number(0)].byte(0);
        let inputs: Vec<&Tensor> = operator.numbers(1).iter().map(|index| &tensors[*index]).collect();
        let output = operator.numbers(2)[0];
        if code == DEQUANTIZE {
            tensors[output] = inputs[0].clone();
        } else {
            tensors[output].id = rewrite(&mut graph, code, &operator, &inputs, &tensors[output].shape);
        }
    }
    graph.into_model(&subgraph.numbers(2).iter().map(|index| tensors[*index].id).collect::<Vec<_>>())
}

/// Adds one operator, whose result has `shape`.
fn rewrite(graph: &mut Graph, code: u8, operator: &Table, inputs: &[&Tensor], shape: &[usize]) -> TensorId {
    let first = inputs[0].id;
    match code {
        ADD => graph.apply("Add", &[first, inputs[1].id], &[]),
        MUL => graph.apply("Mul", &[first, inputs[1].id], &[]),
        // These models pool only over the whole picture.
        AVERAGE_POOL => graph.apply("GlobalAveragePool", &[first], &[]),
        LOGISTIC => graph.apply("Sigmoid", &[first], &[]),
        HARD_SWISH => graph.apply("HardSwish", &[first], &[]),
        TRANSPOSED_CONVOLUTION => {
            let [kernel, bias] = [inputs[1], inputs[2]];
            let (window, depth) = (kernel.shape[1], kernel.shape[3]);
            let weights = graph.floats(&[depth, 1, window, window], &planar(&kernel.values, depth));
            let inputs = [first, weights, graph.floats(&[1], &bias.values)];
            let size = [window; 2];
            let window = [("kernel_shape", Attribute::Numbers(&size)), ("strides", Attribute::Numbers(&size))];
            graph.apply("ConvTranspose", &inputs, &window)
        }
        CONCATENATE => graph.apply("Concat", &[first, inputs[1].id], &[("axis", Attribute::Number(1))]),
        CONV_2D | DEPTHWISE_CONV_2D => {
            let stride = operator.table(4).map_or(1, |options| options.number(1));
            convolve(graph, inputs, shape, stride)
        }
        MAX_POOL => {
            let window = [("kernel_shape", Attribute::Numbers(&[2, 2])), ("strides", Attribute::Numbers(&[2, 2]))];
            graph.apply("MaxPool", &[first], &window)
        }
        RELU => graph.apply("Relu", &[first], &[]),
        RESHAPE => {
            let inputs = [graph.channels_last(first), graph.integers(shape)];
            graph.apply("Reshape", &inputs, &[])
        }
        RESIZE_BILINEAR => {
            let size = graph.integers(&[1, shape[3], shape[1], shape[2]]);
            let inputs = [first, TensorId::NONE, TensorId::NONE, size];
            graph.apply("Resize", &inputs, &[("mode", Attribute::Text("linear"))])
        }
        // These models pad only with further channels.
        PAD => {
            let pads = graph.integers(&[0, 0, 0, 0, 0, shape[3] - inputs[0].shape[3], 0, 0]);
            graph.apply("Pad", &[first, pads], &[])
        }
        PRELU => {
            let slopes = graph.floats(&[shape[3], 1, 1], &inputs[1].values);
            graph.apply("PRelu", &[first, slopes], &[])
        }
        _ => unreachable!("these models use no operator {code}"),
    }
}

/// One filter's weights by channel, from those by place.
fn planar(filter: &[f32], depth: usize) -> Vec<f32> {
    let taps = filter.len() / depth;
    (0..filter.len()).map(|at| filter[at % taps * depth + at / taps]).collect()
}

fn convolve(graph: &mut Graph, inputs: &[&Tensor], shape: &[usize], stride: usize) -> TensorId {
    let [picture, kernel, biases] = [inputs[0], inputs[1], inputs[2]];
    let (window, depth) = (kernel.shape[1], kernel.shape[3]);
    let weights: Vec<f32> = kernel.values.chunks(window * window * depth).flat_map(|own| planar(own, depth)).collect();
    // A depthwise kernel is stored as one filter, with a channel for each result.
    let groups = shape[3] / kernel.shape[0];
    let convolution = Convolution {
        shape: [shape[3], depth / groups, window, window],
        weights: &weights,
        biases: &biases.values,
        stride,
        padding: ((shape[1] - 1) * stride + window).saturating_sub(picture.shape[1]),
        groups,
    };
    graph.convolve(picture.id, &convolution)
}
