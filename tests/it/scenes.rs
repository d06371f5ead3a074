//! The scene tree: what a project's frames are made of, and what lowering does with any tree.

use crate::support::*;
use warpline::Film;
use warpline::internal::scene::{
    self, Amount, Between, Dissolve, Gaps, Matrix, Mode, Node, RenderSettings, Scene, SourceImage, Transform,
};
use warpline::internal::{Size, host::PixelFormat};

/// One line for each node that does more than place or gather what is under it.
fn outline(node: &Node, depth: usize) -> String {
    let (line, inputs) = match node {
        Node::Source(frame, _) if frame.between == Between::Nearest => (format!("source {}", frame.source), &[][..]),
        Node::Source(frame, _) => {
            (format!("source {} at {} s by {:?}", frame.source, frame.time, frame.between), &[][..])
        }
        Node::Mask(input, matte) => (format!("mask {matte:?}"), std::slice::from_ref(&**input)),
        Node::Warp(input, warp) if matches!(warp.transforms[..], [Transform::Matrix(_)]) => {
            return outline(input, depth);
        }
        Node::Warp(input, warp) => (format!("warp {:?}", warp.transforms), std::slice::from_ref(&**input)),
        Node::Filter(input, filter, _) => (format!("filter {filter:?}"), std::slice::from_ref(&**input)),
        Node::Cut(input, _) => ("cut".to_owned(), std::slice::from_ref(&**input)),
        Node::Equalize(input, levels) => (format!("{levels:?}"), std::slice::from_ref(&**input)),
        Node::Mix { inputs, amount, .. } => (format!("mix {amount:?}"), &inputs[..]),
        Node::Layer(input, layer) => (format!("layer {:?}", layer.part), std::slice::from_ref(&**input)),
        Node::Subjects { inputs, amount, .. } => (format!("subjects {amount:?}"), &inputs[..]),
        Node::Group { nodes, opacity: 1.0, .. } => return nodes.iter().map(|node| outline(node, depth)).collect(),
        Node::Group { nodes, opacity, .. } => (format!("group at {opacity}"), &nodes[..]),
    };
    inputs.iter().fold(format!("{}{line}\n", "  ".repeat(depth)), |text, input| text + &outline(input, depth + 1))
}

#[test]
fn slow_motion_a_cut_out_a_morph_and_effects_are_all_in_the_tree() {
    let desk = Desk::new();
    desk.encode(&counting(4), "4", "-c:v ffv1 v.mkv");
    desk.save("b.png", &flat((32, 24), [9; 3]));
    let project = "version = 1
        sources.v = { path = 'v.mkv', points.p = [10, 10] }
        sources.b = { path = 'b.png', matte = 'b.png', points.p = [20, 12] }
        effects = [{ type = 'twirl', center = [4, 5], radius = 6, angle = [{ at = 0, value = 0 }, { at = 1, value = 80 }] }]
        [[clips]]
        source = 'v'
        speed = 0.5
        between = 'blend'
        duration = '5f'
        opacity = 0.5
        [[clips]]
        source = 'b'
        morph.duration = '5f'";
    let scene = scene::of(&Film::parse(project, desk.path("")).unwrap(), 1);
    let shown = outline(&scene.root, 0);
    let triangles = shown.split("mesh of ").nth(1).unwrap().split(' ').next().unwrap();
    let expected = format!(
        "warp [twirl center=[4.0, 5.0] radius=[6.0] angle=[20.0]]
  group at 0.625
    mix Even(0.25)
      warp [mesh of {triangles} triangles]
        source 0 at 0.125 s by Blend
      warp [mesh of {triangles} triangles]
        mask Picture
          source 1
"
    );
    assert_eq!(shown, expected);
    let list = scene.lower();
    assert_eq!(list.reads().iter().map(|read| read.mattes.len()).collect::<Vec<_>>(), [0, 1]);
    assert!(!list.top_chain().unwrap().0.is_identity(), "the warps are fused, and not drawn into a buffer");
}

const SIZE: Size = Size::new(40, 8);

fn moved(node: Node, by: f64) -> Node {
    node.warped([Transform::Matrix(Matrix::new_translation(&[-by, 0.0].into()))])
}

fn group(nodes: Vec<Node>, opacity: f32) -> Node {
    Node::Group { nodes, opacity, mode: Mode::Normal }
}

/// The pixels at x = 5, 15 and 25, where the inputs are red, green and blue.
fn drawn(root: Node) -> [[u8; 4]; 3] {
    let list = Scene::new(SIZE, RenderSettings::HOSTED, root).lower();
    let colours = [[255u8, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];
    let image =
        |number: usize| SourceImage::from(warpline::internal::Frame::of(SIZE, vec![colours[number]; SIZE.area()]));
    let images: Vec<_> = list.reads().iter().map(|read| image(read.frame.source)).collect();
    let frame = list.to_frame(&images, PixelFormat::RGBA8);
    [5, 15, 25].map(|x| frame.rgba8()[4 * SIZE.width + x])
}

#[test]
fn a_group_fades_as_a_whole_and_can_be_mixed_and_warped() {
    let [red, green, blue] = [0, 1, 2].map(|number| Node::input(number, SIZE));
    let both = vec![red, moved(green, 10.0)];
    // Faded one by one, the red would show through the green.
    assert_eq!(drawn(group(both.clone(), 0.4)), [[255, 0, 0, 102], [0, 255, 0, 102], [0, 255, 0, 102]]);
    let mix = Node::Mix {
        inputs: [group(both, 1.0), blue].into(),
        amount: Amount::Even(0.2),
        gaps: Gaps::Covered,
        dissolve: Dissolve::Plain,
    };
    assert_eq!(drawn(mix.clone()), [[204, 0, 51, 255], [0, 204, 51, 255], [0, 204, 51, 255]]);
    assert_eq!(drawn(moved(mix, 10.0)), [[0; 4], [204, 0, 51, 255], [0, 204, 51, 255]]);
}

#[test]
fn a_scene_knows_when_it_leaves_a_source_untouched() {
    let untouched =
        |root: Node| Scene::new(SIZE, RenderSettings::HOSTED, root).untouched_source().map(|frame| frame.source);
    let inputs = [Node::input(0, SIZE), moved(moved(Node::input(1, SIZE), 3.0), -3.0)];
    let mix = |amount| Node::Mix {
        inputs: inputs.clone().into(),
        amount: Amount::Even(amount),
        gaps: Gaps::Closed,
        dissolve: Dissolve::Plain,
    };
    assert_eq!([0.0, 0.5, 1.0].map(|amount| untouched(mix(amount))), [Some(0), None, Some(1)]);
    assert_eq!([untouched(moved(mix(0.0), 1.0)), untouched(group(vec![mix(0.0)], 0.9))], [None; 2]);
}
