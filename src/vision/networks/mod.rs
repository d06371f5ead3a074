//! Neural networks, run by rten. It reads ONNX, so models in other formats are rewritten as that in memory: converting
//! them beforehand would need a Python toolchain on every user's machine.
//!
//! Only files whose hashes have been checked come here. Other bytes may panic the readers.

pub mod dinov2;
mod flatbuffer;
mod onnx;
mod protobuf;
pub mod tflite;
pub mod u2net;

use super::grid::Colours;
use crate::ErrorKind;
use crate::threads::{cores, is_forked};
use crate::{Error, Result};
use rten::{ModelOptions, NodeId, RunOptions, ThreadPool, Value, op_registry};

pub struct Input {
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl Input {
    /// A picture as most networks take it: all the red values, then the green, then the blue.
    /// `level` turns a channel's number and its value in 0..1 into what the network was trained on.
    pub fn new(colours: &Colours, level: impl Fn(usize, f32) -> f32) -> Self {
        let mut values = Vec::with_capacity(3 * colours.cells.len());
        for channel in 0..3 {
            values.extend(colours.cells.iter().map(|pixel| level(channel, pixel.as_array()[channel])));
        }
        Self { shape: vec![1, 3, colours.size.height, colours.size.width], values }
    }
}

/// A channel's value less ImageNet's mean, over its spread.
pub fn imagenet_level(channel: usize, level: f32) -> f32 {
    const MEAN: [f32; 3] = [0.485, 0.456, 0.406];
    const SPREAD: [f32; 3] = [0.229, 0.224, 0.225];
    (level - MEAN[channel]) / SPREAD[channel]
}

pub struct Network {
    model: rten::Model,
    outputs: Vec<NodeId>,
}

impl Network {
    /// A network that gives the first `outputs` results of an ONNX model.
    pub fn new(onnx: Vec<u8>, outputs: usize) -> Result<Self> {
        // Operators that are not named here are not linked in.
        let operators = op_registry! {
            Add, Cast, Concat, Conv, ConvTranspose, Gather, Gelu, Gemm, GlobalAveragePool, HardSwish,
            LayerNormalization, MatMul, MaxPool, Mul, PRelu, Pad, Relu, Reshape, Resize, Shape, Sigmoid, Slice, Softmax,
            Transpose, Unsqueeze
        };
        let model = ModelOptions::with_ops(operators)
            .load(onnx)
            .map_err(|cause| Error::new(cause.to_string()).of_kind(ErrorKind::Model))?;
        Ok(Self { outputs: model.output_ids()[..outputs].to_vec(), model })
    }

    pub fn run(&self, input: Input) -> Result<Vec<Vec<f32>>> {
        fn failed(cause: impl std::fmt::Display) -> Error {
            Error::new(format!("a model failed to run: {cause}")).of_kind(ErrorKind::Model)
        }
        let picture = Value::from_shape(&input.shape[..], input.values).map_err(failed)?;
        let inputs = vec![(self.model.input_ids()[0], picture.into())];
        let pool = is_forked().then(|| ThreadPool::with_num_threads(cores()).into());
        let options = RunOptions::default().with_thread_pool(pool);
        let results = self.model.run(inputs, &self.outputs, Some(options)).map_err(failed)?;
        let values = |result| match result {
            Value::FloatTensor(tensor) => Ok(tensor.into_data()),
            _ => Err(failed("it gave no floats")),
        };
        results.into_iter().map(values).collect()
    }
}
