//! A chain of effects looks like its effects rendered one after another.

use crate::support::*;

const SIZE: (u32, u32) = (120, 90);
const EDGES: [&str; 4] = ["clamp", "mirror", "wrap", "transparent"];

#[test]
fn every_pair_of_edge_modes_is_like_two_renders() {
    let desk = Desk::new();
    desk.save("in.png", &paint(SIZE, |x, y| [2.0 * x, 2.5 * y, 128.0 + 60.0 * ((x + y) / 15.0).sin()]));
    let apply = |input: &str, effects: &str, output: &str| {
        desk.run(&format!("apply {input} {effects} --background transparent -o {output}"));
        desk.open(output)
    };
    for first in ["twirl radius=70", "ripple amplitude=6", "transform scale=0.8 rotate=5"] {
        for first_edge in EDGES {
            let first = format!("-e '{first} edge={first_edge}'");
            apply("in.png", &first, "between.png");
            for second in EDGES.map(|edge| format!("-e 'transform scale=0.6 rotate=10 edge={edge}'")) {
                let apart = apply("between.png", &second, "apart.png");
                let chained = apply("in.png", &format!("{first} {second}"), "chained.png");
                let count = differences(&apart, &chained);
                assert!(count <= 3, "{first} {second}: {count} pixels differ");
            }
        }
    }
}

/// Away from outlines and seams, which are sampled once in one picture and twice in the other. A clamp can smear a
/// seam's one blended pixel over a whole corner, so small differences pass.
fn differences(apart: &Frame, chained: &Frame) -> usize {
    let shown = |frame: &Frame, x: u32, y: u32| {
        let pixel = frame.get_pixel(x, y).0.map(u32::from);
        pixel.map(|level| level * pixel[3] / 255)
    };
    let gap = |a: [u32; 4], b: [u32; 4]| a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).max().unwrap();
    let is_smooth = |&(x, y): &(u32, u32)| {
        (0..9).all(|at| gap(shown(apart, x, y), shown(apart, x + at % 3 - 1, y + at / 3 - 1)) < 20)
    };
    let smooth: Vec<_> = (1..SIZE.0 - 1).flat_map(|x| (1..SIZE.1 - 1).map(move |y| (x, y))).filter(is_smooth).collect();
    assert!(smooth.len() > 5000);
    smooth.into_iter().filter(|&(x, y)| gap(shown(apart, x, y), shown(chained, x, y)) > 60).count()
}
