//! Each sampler on each back end and form of pixel, reading a gently turned 1080p picture on one thread.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use std::hint::black_box;
use std::time::Duration;
use warpline::internal::{Backend, Bytes, Channels, Colours, Floats, Frame, Sampler, Size, Words, kernels};

const BLOCKS: usize = 1024;

fn samplers(criterion: &mut Criterion) {
    let size = Size::new(1920, 1080);
    let colours = || (0..size.area()).map(|index| [index as u8, (index / 7) as u8, 90, 255]);
    let bytes = Frame::of::<Bytes>(size, colours().collect());
    let words = Frame::of::<Words>(size, colours().map(|pixel| pixel.map(|level| 257 * u16::from(level))).collect());
    let floats =
        Frame::of::<Floats>(size, colours().map(|pixel| pixel.map(|level| f32::from(level) / 255.0)).collect());
    let (bytes, words, floats) = (bytes.plane(), words.plane::<Words>(), floats.plane::<Floats>());
    let position = |index: usize| {
        // In blocks of 16×4 pixels, as frames are drawn.
        let (block, lane) = (index / 64, index % 64);
        let (x, y) = ((block % 64 * 16 + lane % 16) as f32, (block / 64 * 4 + lane / 16) as f32);
        (300.3 + 0.98 * x - 0.1 * y, 200.7 + 0.1 * x + 0.98 * y)
    };
    let (xs, ys): (Vec<f32>, Vec<f32>) = (0..BLOCKS * 64).map(position).unzip();
    let (x_blocks, y_blocks) = (xs.as_chunks().0, ys.as_chunks().0);
    let mut out = vec![Bytes::default(); xs.len()];
    let mut deep_out = vec![Channels::BLANK; BLOCKS];
    for &(name, sampler) in Sampler::NAMES {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(xs.len() as u64));
        for backend in Backend::available() {
            group.bench_function(format!("{} bytes", backend.name()), |bencher| {
                bencher.iter(|| kernels::bytes(backend, sampler, &bytes, &xs, &ys, black_box(&mut out)));
            });
            group.bench_function(format!("{} words", backend.name()), |bencher| {
                bencher.iter(|| kernels::deep(backend, sampler, &words, x_blocks, y_blocks, black_box(&mut deep_out)));
            });
            group.bench_function(format!("{} floats", backend.name()), |bencher| {
                bencher.iter(|| kernels::deep(backend, sampler, &floats, x_blocks, y_blocks, black_box(&mut deep_out)));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1)).sample_size(20);
    targets = samplers
}
criterion_main!(benches);
