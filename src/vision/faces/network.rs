//! Runs the ten TensorFlow Lite operators that the face models use. No crate loads those files as they are, and
//! converting them would need a Python toolchain on every user's machine.

use super::flatbuffer::Table;
use crate::raster::simd::vectorised;

const ADD: u8 = 0;
const CONVOLVE: u8 = 3;
const CONVOLVE_EACH: u8 = 4;
const MAX_POOL: u8 = 17;
const RELU: u8 = 19;
const RESHAPE: u8 = 22;
const PAD: u8 = 34;
const PRELU: u8 = 54;
const DEQUANTIZE: u8 = 6;

struct Operator {
    code: u8,
    inputs: Vec<usize>,
    output: usize,
    stride: usize,
}

/// Tensors are height × width × channels, with the channels adjacent.
pub struct Network {
    shapes: Vec<Vec<usize>>,
    /// Empty for a tensor that is computed. Convolution weights are stored with the output channels adjacent.
    constants: Vec<Vec<f32>>,
    operators: Vec<Operator>,
    input: usize,
    outputs: Vec<usize>,
}

fn from_half(bits: u16) -> f32 {
    let magnitude = f32::from_bits(u32::from(bits & 0x7fff) << 13) * 2f32.powi(112);
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

impl Network {
    pub fn parse(bytes: &[u8]) -> Self {
        let model = Table::root(bytes);
        let (codes, graph, buffers) = (model.tables(1), model.tables(2)[0], model.tables(4));
        let constant = |tensor: &Table| match (tensor.byte(1), buffers[tensor.number(2)].bytes(0)) {
            (0, data) => data.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect(),
            (1, data) => data.as_chunks().0.iter().map(|bytes| from_half(u16::from_le_bytes(*bytes))).collect(),
            _ => Vec::new(),
        };
        let shapes: Vec<Vec<usize>> = graph.tables(0).iter().map(|tensor| tensor.numbers(0)).collect();
        let (mut constants, mut operators): (Vec<Vec<f32>>, _) =
            (graph.tables(0).iter().map(constant).collect(), Vec::new());
        for operator in graph.tables(3) {
            let (code, inputs, output) =
                (codes[operator.number(0)].byte(0), operator.numbers(1), operator.numbers(2)[0]);
            if code == DEQUANTIZE {
                constants[output] = constants[inputs[0]].clone();
                continue;
            }
            if code == CONVOLVE {
                let (weights, channels) = (&constants[inputs[1]], shapes[inputs[1]][0]);
                constants[inputs[1]] = (0..weights.len())
                    .map(|i| weights[i % channels * (weights.len() / channels) + i / channels])
                    .collect();
            }
            let stride = operator
                .table(4)
                .filter(|_| [CONVOLVE, CONVOLVE_EACH].contains(&code))
                .map_or(2, |options| options.number(1));
            operators.push(Operator { code, inputs, output, stride });
        }
        Self { shapes, constants, operators, input: graph.numbers(1)[0], outputs: graph.numbers(2) }
    }

    /// The side of the square RGB picture that it takes.
    pub fn side(&self) -> usize {
        self.shapes[self.input][1]
    }

    pub fn run(&self, input: Vec<f32>) -> Vec<Vec<f32>> {
        let mut values = vec![Vec::new(); self.shapes.len()];
        values[self.input] = input;
        for (step, operator) in self.operators.iter().enumerate() {
            let input = |index: usize| {
                [&values, &self.constants]
                    .map(|all| &all[operator.inputs[index]][..])
                    .into_iter()
                    .max_by_key(|data| data.len())
            };
            let inputs: Vec<&[f32]> = (0..operator.inputs.len()).filter_map(input).collect();
            values[operator.output] = vectorised!(self.apply(operator, &inputs));
            let is_spent =
                |tensor: &&usize| self.operators[step + 1..].iter().all(|later| !later.inputs.contains(tensor));
            operator.inputs.iter().filter(is_spent).for_each(|tensor| values[*tensor] = Vec::new());
        }
        self.outputs.iter().map(|output| std::mem::take(&mut values[*output])).collect()
    }

    #[inline(always)]
    fn apply(&self, operator: &Operator, inputs: &[&[f32]]) -> Vec<f32> {
        let (from, to) = (&self.shapes[operator.inputs[0]], &self.shapes[operator.output]);
        match operator.code {
            CONVOLVE | CONVOLVE_EACH | MAX_POOL => self.slide(operator, inputs),
            ADD => inputs[0].iter().zip(inputs[1]).map(|(a, b)| a + b).collect(),
            RELU => inputs[0].iter().map(|value| value.max(0.0)).collect(),
            RESHAPE => inputs[0].to_vec(),
            PRELU => {
                let mut out = inputs[0].to_vec();
                for pixel in out.chunks_mut(inputs[1].len()) {
                    pixel
                        .iter_mut()
                        .zip(inputs[1])
                        .for_each(|(value, slope)| *value *= if *value < 0.0 { *slope } else { 1.0 });
                }
                out
            }
            // These models pad only with further channels.
            PAD => {
                let mut out = vec![0.0; to.iter().product()];
                out.chunks_mut(to[3])
                    .zip(inputs[0].chunks(from[3]))
                    .for_each(|(out, pixel)| out[..pixel.len()].copy_from_slice(pixel));
                out
            }
            // What is left joins lists end to end.
            _ => inputs.concat(),
        }
    }

    /// The operators that look at a window around each position.
    #[inline(always)]
    fn slide(&self, operator: &Operator, inputs: &[&[f32]]) -> Vec<f32> {
        let (from, to, stride) = (&self.shapes[operator.inputs[0]], &self.shapes[operator.output], operator.stride);
        let (side, depth, channels, is_pool) = (from[1], from[3], to[3], operator.code == MAX_POOL);
        let window = if is_pool { 2 } else { self.shapes[operator.inputs[1]][1] };
        let padding = ((to[1] - 1) * stride + window).saturating_sub(side) / 2;
        let mut out = if is_pool { vec![f32::MIN; to.iter().product()] } else { inputs[2].repeat(to[1] * to[2]) };
        for (index, out) in out.chunks_exact_mut(channels).enumerate() {
            let (left, top) =
                ((index % to[2] * stride).wrapping_sub(padding), (index / to[2] * stride).wrapping_sub(padding));
            for (dy, dx) in (0..window).flat_map(|dy| (0..window).map(move |dx| (dy, dx))) {
                let (x, y, tap) = (left.wrapping_add(dx), top.wrapping_add(dy), dy * window + dx);
                if x >= side || y >= side {
                    continue;
                }
                let pixel = &inputs[0][(y * side + x) * depth..][..depth];
                match operator.code {
                    MAX_POOL => out.iter_mut().zip(pixel).for_each(|(out, value)| *out = out.max(*value)),
                    CONVOLVE_EACH => multiply_add(out, pixel, &inputs[1][tap * depth..]),
                    _ => mix(out, pixel, &inputs[1][tap * depth * channels..]),
                }
            }
        }
        out
    }
}

#[inline(always)]
fn multiply_add(out: &mut [f32], values: &[f32], weights: &[f32]) {
    let whole = out.len() / 8 * 8;
    for ((out, values), weights) in
        out.as_chunks_mut::<8>().0.iter_mut().zip(values.as_chunks::<8>().0).zip(weights.as_chunks::<8>().0)
    {
        *out = std::array::from_fn(|lane| out[lane] + values[lane] * weights[lane]);
    }
    (whole..out.len()).for_each(|lane| out[lane] += values[lane] * weights[lane]);
}

/// Adds `pixel` times a matrix to `out`, with as many sums in registers as will fit.
#[inline(always)]
fn mix(out: &mut [f32], pixel: &[f32], weights: &[f32]) {
    #[inline(always)]
    fn lanes<const N: usize>(out: &mut [f32], mut first: usize, pixel: &[f32], weights: &[f32]) -> usize {
        let channels = out.len();
        while let Some(block) = out[first..].first_chunk_mut::<N>() {
            let mut sums = *block;
            for (row, value) in pixel.iter().enumerate() {
                sums.iter_mut()
                    .zip(&weights[row * channels + first..][..N])
                    .for_each(|(sum, weight)| *sum += value * weight);
            }
            (*block, first) = (sums, first + N);
        }
        first
    }
    let done = lanes::<32>(out, 0, pixel, weights);
    let done = lanes::<8>(out, done, pixel, weights);
    lanes::<1>(out, done, pixel, weights);
}
