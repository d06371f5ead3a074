//! Samples so many pixels with one kernel and does nothing else, for an emulator to count its instructions.
//! usage: instructions BACKEND bytes|words|floats|luma SAMPLER PIXELS

use std::hint::black_box;
use warpline::internal::host::{Components, Depth, PixelFormat};
use warpline::internal::{Backend, Bytes, Channels, Colours, Floats, Frame, Sampler, Size, Words, kernels};

const SIZE: Size = Size::new(160, 32);
/// Blocks of 16×4 pixels in each call.
const BLOCKS: usize = 8;

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [backend, form, sampler, pixels] = &arguments[..] else { return };
    let backend = Backend::available().into_iter().find(|own| own.name() == backend).expect("it has that back end");
    let sampler = Sampler::NAMES.iter().find(|(name, _)| name == sampler).expect("there is that sampler").1;
    // Turned by about 6°.
    let [xs, ys] = [[1.0, -0.1], [0.1, 1.0]].map(|[across, down]: [f32; 2]| -> [[f32; 64]; BLOCKS] {
        let at = |block: usize, lane: usize| 8.3 + across * (16 * block + lane % 16) as f32 + down * (lane / 16) as f32;
        std::array::from_fn(|block| std::array::from_fn(|lane| at(block, lane)))
    });
    // Opaque, since what is transparent is not sampled.
    let bytes = Frame::of::<Bytes>(SIZE, vec![[u8::MAX; 4]; SIZE.area()]);
    let words = Frame::of::<Words>(SIZE, vec![[u16::MAX; 4]; SIZE.area()]);
    let floats = Frame::of::<Floats>(SIZE, vec![[1.0; 4]; SIZE.area()]);
    let luma = Frame::blank(SIZE, PixelFormat { depth: Depth::Byte, components: Components::Grey });
    let (mut texels, mut channels, mut levels) =
        ([[0; 4]; 64 * BLOCKS], [Channels::BLANK; BLOCKS], [[[0; 64]]; BLOCKS]);
    for _ in 0..pixels.parse::<usize>().expect("it is a number") / texels.len() {
        match &**form {
            "bytes" => {
                kernels::bytes(backend, sampler, &bytes.plane(), xs.as_flattened(), ys.as_flattened(), &mut texels)
            }
            "words" => kernels::deep(backend, sampler, &words.plane::<Words>(), &xs, &ys, &mut channels),
            "floats" => kernels::deep(backend, sampler, &floats.plane::<Floats>(), &xs, &ys, &mut channels),
            _ => kernels::plane::bytes(backend, sampler, &luma, &xs, &ys, &mut levels),
        }
        black_box((&texels, &channels, &levels));
    }
}
