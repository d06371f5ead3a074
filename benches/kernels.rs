//! Each sampler on each back end, reading a gently turned 1080p picture on one thread.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use std::hint::black_box;
use std::time::Duration;
use warpline::internal::{Backend, Bytes, Plane, Sample, Sampler, Size};

fn kernels(criterion: &mut Criterion) {
    let size = Size::new(1920, 1080);
    let plane = Plane::new(size, (0..size.area()).map(|index| [index as u8, (index / 7) as u8, 90, 255]).collect());
    let position = |index: usize| {
        // In blocks of 16×4 pixels, as frames are drawn.
        let (block, lane) = (index / 64, index % 64);
        let (x, y) = ((block % 64 * 16 + lane % 16) as f32, (block / 64 * 4 + lane / 16) as f32);
        (300.3 + 0.98 * x - 0.1 * y, 200.7 + 0.1 * x + 0.98 * y)
    };
    let (xs, ys): (Vec<f32>, Vec<f32>) = (0..1024 * 64).map(position).unzip();
    let mut out = vec![Bytes::default(); xs.len()];
    for &(name, sampler) in Sampler::NAMES {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(xs.len() as u64));
        for backend in Backend::available() {
            group.bench_function(backend.name(), |bencher| {
                bencher.iter(|| Bytes::sample(backend, sampler, &plane, &xs, &ys, black_box(&mut out)));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1)).sample_size(20);
    targets = kernels
}
criterion_main!(benches);
