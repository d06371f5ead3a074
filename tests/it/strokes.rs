//! Strokes that keep or remove a part, on a drawing of a ball and a striped box before a mottled wall.

use crate::between::mottled;
use crate::subjects::points;
use crate::support::*;

pub const SIZE: (u32, u32) = (400, 300);

/// `by` pixels to the right.
fn in_ball(by: f64, x: f64, y: f64) -> bool {
    (x - by - 120.0).hypot(y - 150.0) < 70.0
}

fn in_box(by: f64, x: f64, y: f64) -> bool {
    (x + by - 305.0).abs() < 45.0 && (y - 170.0).abs() < 65.0
}

pub fn still_life(by: f64) -> Frame {
    paint(SIZE, |x, y| match () {
        () if in_ball(by, x, y) => [240.0 - (x - by - 100.0).hypot(y - 120.0), 50.0, 40.0],
        () if in_box(by, x, y) && y % 20.0 < 10.0 => [240.0, 210.0, 60.0],
        () if in_box(by, x, y) => [60.0, 40.0, 130.0],
        () => mottled(3.0, x, y).map(|level| 0.45 * level).map(|level| level + 70.0),
    })
}

/// How much of the ball, the box and the wall is opaque.
pub fn kept(frame: &Frame, by: f64) -> [f64; 3] {
    let part = |x: u32, y: u32| [in_ball, in_box].iter().position(|is_in| is_in(by, x.into(), y.into())).unwrap_or(2);
    [0, 1, 2].map(|wanted| {
        let alphas = frame.enumerate_pixels().filter(|(x, y, _)| part(*x, *y) == wanted).map(|(.., pixel)| pixel[3]);
        let (sum, count) = alphas.fold((0.0, 0.0), |(sum, count), alpha| (sum + f64::from(alpha) / 255.0, count + 1.0));
        sum / count
    })
}

const ON_BALL: &str = "'100,130;130,170'";
const ON_BOX: &str = "'300,140;310,190'";

#[test]
fn one_stroke_takes_or_drops_a_whole_part() {
    let desk = Desk::new();
    desk.save("a.png", &still_life(0.0));
    for (strokes, expected) in [
        (format!("--keep {ON_BALL} --keep {ON_BOX}"), [1.0, 1.0, 0.0]),
        (format!("--keep {ON_BALL} --remove {ON_BOX}"), [1.0, 0.0, 0.0]),
        (format!("--keep {ON_BALL} --keep {ON_BOX} --remove {ON_BOX}"), [1.0, 0.0, 0.0]),
        (format!("--remove 120,150 --keep {ON_BOX}"), [0.0, 1.0, 0.0]),
    ] {
        assert_near(
            &kept(&desk.frames(&format!("apply a.png --cutout {strokes} --at 0"), SIZE)[0], 0.0),
            &expected,
            0.03,
        );
    }
}

#[test]
fn in_a_drawing_it_takes_just_the_shape_that_it_lies_in() {
    let desk = Desk::new();
    let radius = |x: f64, y: f64| (x - 300.0).hypot(y - 80.0);
    let is_inked = |x: f64, y: f64| in_ball(0.0, x, y) || (20.0..28.0).contains(&radius(x, y));
    desk.save("a.png", &paint(SIZE, |x, y| if is_inked(x, y) { [20.0, 40.0, 120.0] } else { [255.0; 3] }));
    let wrong = |flag: &str, is_wanted: &dyn Fn(f64, f64) -> bool| {
        let cut = desk.frames(&format!("apply a.png --cutout {flag} --at 0"), SIZE).remove(0);
        cut.enumerate_pixels().filter(|(x, y, pixel)| (pixel[3] > 127) != is_wanted((*x).into(), (*y).into())).count()
    };
    // The ring's outline is 176 px long.
    assert!(wrong("--keep 300,80", &|x, y| is_inked(x, y) || radius(x, y) < 28.0) < 40);
    assert!(wrong("--remove 324,80", &|x, y| in_ball(0.0, x, y)) < 40);
}

#[test]
fn on_video_they_are_carried_both_ways_and_any_range_gives_the_same() {
    let desk = Desk::new();
    let frames: Vec<Frame> = (0..9).map(|frame| still_life(5.0 * f64::from(frame) - 25.0)).collect();
    desk.encode(&frames, "10", "-c:v ffv1 -pix_fmt bgr0 v.mkv");
    desk.project(
        "sources.v = { path = 'v.mkv', cutout = true, strokes = [\
            { remove = [[100, 130], [130, 170]], at = 0.5 }, { keep = [['75%', 140], [310, 190]], at = '5f' }] }\n\
        clips = [{ source = 'v' }]\noutput.background = 'transparent'",
    );
    let cut = desk.frames("render p.toml", SIZE);
    for (index, frame) in cut.iter().enumerate() {
        assert_near(&kept(frame, 5.0 * index as f64 - 25.0), &[0.0, 1.0, 0.0], 0.05);
    }
    assert!(desk.frames("render p.toml --at 1f", SIZE)[0] == cut[1]);
}

#[test]
fn they_say_what_is_matched_where_nothing_is_cut_out() {
    let desk = Desk::new();
    desk.save("a.png", &still_life(0.0));
    let in_disc = |x: f64, y: f64| (x - 200.0).hypot(y - 150.0) < 60.0;
    desk.save("b.png", &paint(SIZE, |x, y| if in_disc(x, y) { [30.0, 160.0, 70.0] } else { [235.0; 3] }));
    for (kept, removed, is_in) in [("120,150", "305,170", in_ball as fn(_, _, _) -> _), ("305,170", "120,150", in_box)]
    {
        desk.project(&format!(
            "sources.a = {{ path = 'a.png', strokes = [{{ keep = [[{kept}]] }}, {{ remove = [[{removed}]] }}] }}\n\
            sources.b.path = 'b.png'\n\
            clips = [{{ source = 'a', duration = 1 }}, {{ source = 'b', morph = {{ duration = 1, layers = true }} }}]"
        ));
        desk.run("match p.toml");
        let [first, second] = ["a", "b"].map(|source| points(&desk, source));
        let in_middle = first.iter().zip(&second).filter(|(_, (_, b))| (b[0] - 200.0).hypot(b[1] - 150.0) < 45.0);
        let partners: Vec<bool> = in_middle.map(|((_, a), _)| is_in(0.0, a[0], a[1])).collect();
        assert!(!partners.is_empty() && !partners.contains(&false), "{kept}: {partners:?}");
    }
}

#[test]
fn a_wrong_one_is_explained() {
    let desk = Desk::new();
    desk.save("a.png", &still_life(0.0));
    for (stroke, words) in [
        ("{ at = 1 }", "either `keep` or `remove`"),
        ("{ keep = [[1, 2]], remove = [[3, 4]] }", "either `keep` or `remove`"),
        ("{ keep = [[900, 2]] }", "no point within the picture, which is 400x300"),
        ("{ keep = [] }", "p.toml:"),
        ("{ kep = [[1, 2]] }", "did you mean `keep`"),
    ] {
        desk.project(&format!("sources.a = {{ path = 'a.png', strokes = [{stroke}] }}\nclips = [{{ source = 'a' }}]"));
        mentions(&desk.fails(1, "check p.toml"), &[words]);
    }
}
