//! Writes an ONNX model: the few protobuf messages that a graph of float tensors needs.

use super::protobuf::Message;

const IR_VERSION: u64 = 8;
const OPERATOR_SET: u64 = 13;
/// Types of a tensor's values.
pub const FLOAT: u64 = 1;
const INT64: u64 = 7;

// The numbers of fields in onnx.proto.
const MODEL_IR_VERSION: u64 = 1;
const MODEL_OPERATOR_SET: u64 = 8;
const SET_VERSION: u64 = 2;
pub const GRAPH: u64 = 7;
pub const GRAPH_NODE: u64 = 1;
pub const GRAPH_INITIALIZER: u64 = 5;
const GRAPH_INPUT: u64 = 11;
const GRAPH_OUTPUT: u64 = 12;
pub const NODE_INPUT: u64 = 1;
const NODE_OUTPUT: u64 = 2;
pub const NODE_OPERATOR: u64 = 4;
const NODE_ATTRIBUTE: u64 = 5;
pub const TENSOR_SHAPE: u64 = 1;
const TENSOR_TYPE: u64 = 2;
pub const TENSOR_NAME: u64 = 8;
pub const TENSOR_DATA: u64 = 9;
/// Of an attribute, an input or an output.
const NAME: u64 = 1;
const ATTRIBUTE_TYPE: u64 = 20;

pub fn tensor(name: &[u8], kind: u64, shape: &[usize], data: &[u8]) -> Message {
    let mut tensor = Message::default();
    tensor.numbers(TENSOR_SHAPE, shape).number(TENSOR_TYPE, kind).bytes(TENSOR_NAME, name).bytes(TENSOR_DATA, data);
    tensor
}

pub enum Attribute<'a> {
    Number(usize),
    Float(f32),
    Text(&'a str),
    Numbers(&'a [usize]),
}

/// A tensor of a graph.
#[derive(Clone, Copy)]
pub struct TensorId(usize);

impl TensorId {
    pub const INPUT: Self = Self(1);
    /// An optional input that is left out.
    pub const NONE: Self = Self(0);

    fn name(self) -> String {
        if self.0 == Self::NONE.0 { String::new() } else { format!("t{}", self.0) }
    }
}

/// A convolution's weights are ordered by output channel, input channel, row and column.
pub struct Convolution<'a> {
    pub shape: [usize; 4],
    pub weights: &'a [f32],
    pub biases: &'a [f32],
    pub stride: usize,
    /// Rows added above and below together, and as many columns. An odd one goes last, as in TensorFlow.
    pub padding: usize,
    pub groups: usize,
}

#[derive(Default)]
pub struct Graph {
    message: Message,
    /// How many have been made since the input.
    tensors: usize,
}

impl Graph {
    fn new_id(&mut self) -> TensorId {
        self.tensors += 1;
        TensorId(TensorId::INPUT.0 + self.tensors)
    }

    fn constant(&mut self, kind: u64, shape: &[usize], data: &[u8]) -> TensorId {
        let id = self.new_id();
        self.message.bytes(GRAPH_INITIALIZER, tensor(id.name().as_bytes(), kind, shape, data));
        id
    }

    pub fn floats(&mut self, shape: &[usize], values: &[f32]) -> TensorId {
        self.floats_from_bytes(shape, &Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())))
    }

    /// Little-endian.
    pub fn floats_from_bytes(&mut self, shape: &[usize], bytes: &[u8]) -> TensorId {
        self.constant(FLOAT, shape, bytes)
    }

    pub fn integers(&mut self, values: &[usize]) -> TensorId {
        let bytes = values.iter().flat_map(|value| (*value as i64).to_le_bytes());
        self.constant(INT64, &[values.len()], &Vec::from_iter(bytes))
    }

    pub fn apply(&mut self, operator: &str, inputs: &[TensorId], attributes: &[(&str, Attribute)]) -> TensorId {
        let output = self.new_id();
        let mut node = Message::default();
        for input in inputs {
            node.bytes(NODE_INPUT, input.name());
        }
        node.bytes(NODE_OUTPUT, output.name()).bytes(NODE_OPERATOR, operator);
        for (name, value) in attributes {
            let mut attribute = Message::default();
            attribute.bytes(NAME, name);
            // Each type of attribute has a field of its own, and a number.
            match value {
                Attribute::Number(number) => attribute.number(3, *number as u64).number(ATTRIBUTE_TYPE, 2),
                Attribute::Float(number) => attribute.float(2, *number).number(ATTRIBUTE_TYPE, 1),
                Attribute::Text(text) => attribute.bytes(4, text).number(ATTRIBUTE_TYPE, 3),
                Attribute::Numbers(numbers) => attribute.numbers(8, numbers).number(ATTRIBUTE_TYPE, 7),
            };
            node.bytes(NODE_ATTRIBUTE, attribute);
        }
        self.message.bytes(GRAPH_NODE, node);
        output
    }

    pub fn convolve(&mut self, input: TensorId, convolution: &Convolution) -> TensorId {
        let Convolution { shape, weights, biases, stride, padding, groups } = *convolution;
        let inputs = [input, self.floats(&shape, weights), self.floats(&shape[..1], biases)];
        let (before, after) = (padding / 2, padding - padding / 2);
        let attributes = [
            ("kernel_shape", Attribute::Numbers(&shape[2..])),
            ("strides", Attribute::Numbers(&[stride; 2])),
            ("pads", Attribute::Numbers(&[before, before, after, after])),
            ("group", Attribute::Number(groups)),
        ];
        self.apply("Conv", &inputs, &attributes)
    }

    /// With its first axis as it is, and `rest` after that.
    pub fn reshaped(&mut self, input: TensorId, rest: &[usize]) -> TensorId {
        let shape = self.integers(&[&[0], rest].concat());
        self.apply("Reshape", &[input, shape], &[])
    }

    /// From planes of one channel each to pixels that hold all their channels.
    pub fn channels_last(&mut self, input: TensorId) -> TensorId {
        self.apply("Transpose", &[input], &[("perm", Attribute::Numbers(&[0, 2, 3, 1]))])
    }

    pub fn into_model(mut self, outputs: &[TensorId]) -> Vec<u8> {
        self.message.bytes(GRAPH_INPUT, Message::default().bytes(NAME, TensorId::INPUT.name()));
        for output in outputs {
            self.message.bytes(GRAPH_OUTPUT, Message::default().bytes(NAME, output.name()));
        }
        let mut model = Message::default();
        model
            .number(MODEL_IR_VERSION, IR_VERSION)
            .bytes(MODEL_OPERATOR_SET, Message::default().number(SET_VERSION, OPERATOR_SET))
            .bytes(GRAPH, self.message);
        model.0
    }
}
