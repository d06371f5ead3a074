//! Builds DINOv2 (small) from its weights. It describes each patch of a picture by what that is a part of.
//! Oquab et al. (2023), "DINOv2: learning robust visual features without supervision".

use super::onnx::{Attribute, Graph, TensorId};
use super::{Input, imagenet_level};
use crate::geometry::Size;
use crate::vision::grid::Colours;
use safetensors::SafeTensors;

/// The side of a patch in pixels, and the length of its descriptor.
pub const PATCH: usize = 14;
pub const CHANNELS: usize = 384;
const LAYERS: usize = 12;
const HEADS: usize = 6;
const EPSILON: f32 = 1e-6;
const PATCH_VALUES: usize = 3 * PATCH * PATCH;
/// Positions were learned on a square of this many patches a side.
const LEARNED_SIDE: usize = 37;
/// A token comes as its patch, a 1 if it stands for the whole picture, and its share of each learned position.
/// So one product embeds it, and rten need not resize the positions, which it cannot do bicubically.
const TOKEN_VALUES: usize = PATCH_VALUES + 1 + LEARNED_SIDE * LEARNED_SIDE;

/// The four learned positions along one axis that give a patch's, by Keys's kernel as PyTorch has it.
fn bicubic(index: usize, count: usize) -> [(usize, f32); 4] {
    const A: f32 = -0.75;
    let place = (index as f32 + 0.5) * LEARNED_SIDE as f32 / count as f32 - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|step| {
        let x = (place.floor() + step - place).abs();
        let weight =
            if x <= 1.0 { ((A + 2.0) * x - A - 3.0) * x * x + 1.0 } else { A * (((x - 5.0) * x + 8.0) * x - 4.0) };
        (((place.floor() + step) as usize).min(LEARNED_SIDE - 1), weight)
    })
}

/// Of a picture whose sides are multiples of `PATCH`.
pub fn input(colours: &Colours) -> Input {
    let patches = Size::new(colours.size.width / PATCH, colours.size.height / PATCH);
    let mut values = vec![0.0; (1 + patches.area()) * TOKEN_VALUES];
    values[PATCH_VALUES] = 1.0;
    for (index, token) in values.chunks_mut(TOKEN_VALUES).skip(1).enumerate() {
        let (column, row) = (index % patches.width, index / patches.width);
        for (at, value) in token[..PATCH_VALUES].iter_mut().enumerate() {
            let (channel, y, x) = (at / (PATCH * PATCH), row * PATCH + at / PATCH % PATCH, column * PATCH + at % PATCH);
            *value = imagenet_level(channel, colours.cells[y * colours.size.width + x].as_array()[channel]);
        }
        for (y, down) in bicubic(row, patches.height) {
            for (x, across) in bicubic(column, patches.width) {
                token[PATCH_VALUES + 1 + y * LEARNED_SIDE + x] += down * across;
            }
        }
    }
    Input { shape: vec![1 + patches.area(), TOKEN_VALUES], values }
}

struct Builder<'a> {
    graph: Graph,
    weights: SafeTensors<'a>,
}

impl Builder<'_> {
    fn values(&self, name: &str) -> Vec<f32> {
        let tensor = self.weights.tensor(name).expect("the file's hash has been checked");
        tensor.data().as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
    }

    fn constant(&mut self, name: &str) -> TensorId {
        let tensor = self.weights.tensor(name).expect("the file's hash has been checked");
        self.graph.floats_from_bytes(tensor.shape(), tensor.data())
    }

    fn with_weight_and_bias(&mut self, input: TensorId, name: &str) -> [TensorId; 3] {
        [input, self.constant(&format!("{name}.weight")), self.constant(&format!("{name}.bias"))]
    }

    fn dense(&mut self, input: TensorId, name: &str) -> TensorId {
        let inputs = self.with_weight_and_bias(input, name);
        self.graph.apply("Gemm", &inputs, &[("transB", Attribute::Number(1))])
    }

    fn normalised(&mut self, input: TensorId, name: &str) -> TensorId {
        let inputs = self.with_weight_and_bias(input, name);
        self.graph.apply("LayerNormalization", &inputs, &[("epsilon", Attribute::Float(EPSILON))])
    }

    fn embedded(&mut self) -> TensorId {
        let part = |name: &str| self.values(&format!("embeddings.{name}"));
        let [kernel, bias] = ["weight", "bias"].map(|name| part(&format!("patch_embeddings.projection.{name}")));
        let (whole, positions) = (part("cls_token"), part("position_embeddings"));
        let of_patches = (0..PATCH_VALUES * CHANNELS).map(|at| kernel[at % CHANNELS * PATCH_VALUES + at / CHANNELS]);
        // A patch's shares add up to 1, so the bias can go with the positions.
        let offsets = whole.iter().chain(bias.iter().cycle());
        let matrix: Vec<f32> = of_patches.chain(positions.iter().zip(offsets).map(|(a, b)| a + b)).collect();
        let matrix = self.graph.floats(&[TOKEN_VALUES, CHANNELS], &matrix);
        self.graph.apply("MatMul", &[TensorId::INPUT, matrix], &[])
    }

    fn attention(&mut self, input: TensorId, name: &str) -> TensorId {
        let [queries, keys, values] =
            [("query", [1, 0, 2]), ("key", [1, 2, 0]), ("value", [1, 0, 2])].map(|(part, order)| {
                let all = self.dense(input, &format!("{name}.attention.{part}"));
                let by_head = self.graph.reshaped(all, &[HEADS, CHANNELS / HEADS]);
                self.graph.apply("Transpose", &[by_head], &[("perm", Attribute::Numbers(&order))])
            });
        let scale = self.graph.floats(&[], &[((CHANNELS / HEADS) as f32).sqrt().recip()]);
        let scores = self.graph.apply("MatMul", &[queries, keys], &[]);
        let scores = self.graph.apply("Mul", &[scores, scale], &[]);
        let weights = self.graph.apply("Softmax", &[scores], &[]);
        let mixed = self.graph.apply("MatMul", &[weights, values], &[]);
        let by_token = self.graph.apply("Transpose", &[mixed], &[("perm", Attribute::Numbers(&[1, 0, 2]))]);
        let joined = self.graph.reshaped(by_token, &[CHANNELS]);
        self.dense(joined, &format!("{name}.output.dense"))
    }

    fn perceptron(&mut self, input: TensorId, name: &str) -> TensorId {
        let hidden = self.dense(input, &format!("{name}.fc1"));
        let hidden = self.graph.apply("Gelu", &[hidden], &[]);
        self.dense(hidden, &format!("{name}.fc2"))
    }

    fn layer(&mut self, mut tokens: TensorId, index: usize) -> TensorId {
        let halves = [("attention", Self::attention as fn(&mut Self, _, &str) -> _), ("mlp", Self::perceptron)];
        for (number, (part, build)) in (1..).zip(halves) {
            let normalised = self.normalised(tokens, &format!("encoder.layer.{index}.norm{number}"));
            let change = build(self, normalised, &format!("encoder.layer.{index}.{part}"));
            let scale = self.constant(&format!("encoder.layer.{index}.layer_scale{number}.lambda1"));
            let change = self.graph.apply("Mul", &[change, scale], &[]);
            tokens = self.graph.apply("Add", &[change, tokens], &[]);
        }
        tokens
    }
}

/// The network gives a descriptor of the whole picture, and then one for each patch.
pub fn to_onnx(bytes: Vec<u8>) -> Vec<u8> {
    let weights = SafeTensors::deserialize(&bytes).expect("the file's hash has been checked");
    let mut builder = Builder { graph: Graph::default(), weights };
    let tokens = (0..LAYERS).fold(builder.embedded(), |tokens, index| builder.layer(tokens, index));
    let output = builder.normalised(tokens, "layernorm");
    let graph = builder.graph;
    drop(bytes);
    graph.into_model(&[output])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vision::models::FEATURES;

    /// The numbers are from `Dinov2Model` of Hugging Face's transformers: a token, a channel and its value.
    #[test]
    fn it_agrees_with_the_reference_implementation() {
        let level =
            |x: f32, y: f32, channel: f32| 0.5 + 0.5 * (x / (5.0 + channel) + y * y / (300.0 + 100.0 * channel)).sin();
        let pixel = |x: usize, y: usize| [0.0, 1.0, 2.0, 0.0].map(|channel| level(x as f32, y as f32, channel)).into();
        let picture = Colours::from_fn(Size::new(6 * PATCH, 4 * PATCH), pixel);
        let found = FEATURES.network().unwrap().run(input(&picture)).unwrap().remove(0);
        assert_eq!(found.len(), 25 * CHANNELS);
        let expected = [
            (0, 0, 1.5146),
            (1, 7, 2.3658),
            (6, 100, -3.2218),
            (9, 201, 0.3963),
            (17, 300, 0.1844),
            (24, 383, -1.6773),
        ];
        for (token, channel, value) in expected {
            let own = found[token * CHANNELS + channel];
            assert!((own - value).abs() < 2e-3, "{own} is not {value}");
        }
    }
}
