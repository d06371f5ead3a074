use crate::support::*;
use std::f64::consts::TAU;

pub const SIZE: (u32, u32) = (200, 150);
pub const CENTER: (f64, f64) = (99.5, 74.5);
const PLAIN: &str = "--set output.sampler=bilinear --set output.antialias=false";

pub fn applied(effects: &str, frames: u32) -> Vec<Frame> {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    desk.frames(&format!("apply in.png --duration {frames}f {PLAIN} {effects}"), SIZE)
}

/// Checks an effect against its formula, wherever that reads from well inside the picture.
#[track_caller]
pub fn matches_formula(effect: &str, formula: impl Fn(f64, f64) -> (f64, f64)) {
    let inside = |(x, y): &(f64, f64)| (0.0..199.0).contains(x) && (0.0..149.0).contains(y);
    let error = error_from_map(&applied(&format!("-e '{effect}'"), 1)[0], &waves(SIZE), |x, y| {
        Some(formula(x, y)).filter(inside)
    });
    assert!(error <= 2.0, "{effect} is off by {error}");
}

/// Turns a position about `center`, anticlockwise on screen.
pub fn turn_back(center: (f64, f64), (x, y): (f64, f64), degrees: f64) -> (f64, f64) {
    let (r, direction) =
        ((x - center.0).hypot(y - center.1), (y - center.1).atan2(x - center.0) - degrees.to_radians());
    (center.0 + r * direction.cos(), center.1 + r * direction.sin())
}

fn twirl(center: (f64, f64), radius: f64, angle: f64, (x, y): (f64, f64)) -> (f64, f64) {
    turn_back(center, (x, y), angle * (1.0 - (x - center.0).hypot(y - center.1) / radius).max(0.0))
}

fn ripple(phase: f64, (x, y): (f64, f64)) -> (f64, f64) {
    (x + 10.0 * (TAU * y / 120.0 + phase.to_radians()).sin(), y + 15.0 * (TAU * x / 250.0 + phase.to_radians()).sin())
}

#[test]
fn twirl_matches_its_formula() {
    matches_formula("twirl angle=270", |x, y| twirl(CENTER, 75.0, 270.0, (x, y)));
    matches_formula("twirl angle=-100 center=25%,60 radius=40%", |x, y| twirl((49.5, 60.0), 60.0, -100.0, (x, y)));
}

#[test]
fn ripple_matches_its_formula_and_clamps() {
    let frame = &applied("-e 'ripple phase=40'", 1)[0];
    assert!(
        error_from_map(frame, &waves(SIZE), |x, y| Some(ripple(40.0, (x, y))).map(|(x, y)| (x.max(0.0), y.max(0.0))))
            <= 2.0
    );
}

#[test]
fn transform_scales_then_rotates_then_moves() {
    matches_formula("transform scale=1.5,-0.8 rotate=30 translate=12,-10%", |x, y| {
        let (x, y) = turn_back(CENTER, (x - 12.0, y + 15.0), 30.0);
        (CENTER.0 + (x - CENTER.0) / 1.5, CENTER.1 + (y - CENTER.1) / -0.8)
    });
}

#[test]
fn effects_apply_in_order_and_follow_their_keys() {
    let frames = applied("-e 'twirl angle=0..200 radius=30..70 center=80,60..120,90' -e 'ripple phase=0..180'", 5);
    for (index, frame) in frames.iter().enumerate() {
        let t = index as f64 / 4.0;
        let map = |x: f64, y: f64| {
            let (x, y) = ripple(180.0 * t, (x, y));
            Some(twirl(
                (80.0 + 40.0 * t, 60.0 + 30.0 * t),
                30.0 + 40.0 * t,
                200.0 * t,
                (x.clamp(0.0, 199.0), y.clamp(0.0, 149.0)),
            ))
        };
        assert!(error_from_map(frame, &waves(SIZE), map) <= 2.0, "frame {index}");
    }
}

#[test]
fn edge_modes() {
    let source = waves(SIZE);
    let shifted = |edge: &str| applied(&format!("-e 'transform translate=30,0 edge={edge}'"), 1).remove(0);
    assert_eq!(shifted("clamp").get_pixel(10, 40), source.get_pixel(0, 40));
    assert_eq!(shifted("mirror").get_pixel(10, 40), source.get_pixel(19, 40));
    assert_eq!(shifted("wrap").get_pixel(10, 40), source.get_pixel(180, 40));
    assert_eq!(shifted("transparent").get_pixel(29, 40).0, [0, 0, 0, 255]);
}

#[test]
fn ten_turns_in_one_chain_return_the_picture() {
    let (desk, source) = (Desk::new(), noise(SIZE, 5));
    desk.save("in.png", &source);
    let frames = desk.frames(&format!("apply in.png --duration 1f {}", "-e 'transform rotate=36' ".repeat(10)), SIZE);
    assert!(worst(&frames[0], &source) <= 1);
}

#[test]
fn lens_matches_its_formula() {
    matches_formula("lens radius=60 refraction=1.6", |x, y| {
        let (dx, dy) = (x - CENTER.0, y - CENTER.1);
        let z = (3600.0 - dx * dx - dy * dy).max(0.0).sqrt();
        let bent = |d: f64| z * ((1.0 - 1.0 / 1.6) * (d / d.hypot(z)).asin()).tan();
        (x - bent(dx), y - bent(dy))
    });
}

#[test]
fn barrel_matches_its_formula() {
    matches_formula("barrel k1=0.3 k2=-0.1", |x, y| {
        let (dx, dy) = (x - CENTER.0, y - CENTER.1);
        let s = dx.hypot(dy) / 125.0;
        let scale = 1.0 + 0.3 * s.powi(2) - 0.1 * s.powi(4);
        (CENTER.0 + dx * scale, CENTER.1 + dy * scale)
    });
}

/// Inverts a forward map by Newton's method.
pub fn solve(forward: impl Fn(f64, f64) -> (f64, f64), target: (f64, f64)) -> (f64, f64) {
    (0..12).fold(CENTER, |(x, y), _| {
        let (here, right, below) = (forward(x, y), forward(x + 1e-3, y), forward(x, y + 1e-3));
        let (a, b, c, d) = (right.0 - here.0, below.0 - here.0, right.1 - here.1, below.1 - here.1);
        let (miss, scale) = ((target.0 - here.0, target.1 - here.1), 1e-3 / (a * d - b * c));
        (x + (d * miss.0 - b * miss.1) * scale, y + (a * miss.1 - c * miss.0) * scale)
    })
}

fn perspective(x: f64, y: f64) -> (f64, f64) {
    let depth = 1.0 + 0.001 * x + 0.0006 * y;
    ((1.1 * x + 0.1 * y + 8.0) / depth, (0.05 * x + y + 6.0) / depth)
}

fn listed(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    points.into_iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(";")
}

#[test]
fn shear_and_matrix_match_their_formulas() {
    matches_formula("transform shear=0.4", |x, y| (x - 0.4 * (y - CENTER.1), y));
    matches_formula("transform center=0,0 scale=2,1 shear=0.3,0.1", |x, y| {
        solve(|x, y| (2.0 * x + 0.3 * y, y + 0.2 * x), (x, y))
    });
    matches_formula("transform matrix=1.1,0.1,8;0.05,1,6;0.001,0.0006,1", |x, y| solve(perspective, (x, y)));
    matches_formula("transform matrix=-2,0,-20,0,-2,0,0,0,-2", |x, y| (x - 10.0, y));
}

#[test]
fn corner_pin_matches_both_mappings() {
    let corners = [(-0.5, -0.5), (199.5, -0.5), (199.5, 149.5), (-0.5, 149.5)].map(|(x, y)| perspective(x, y));
    matches_formula(&format!("corner_pin corners={}", listed(corners)), |x, y| solve(perspective, (x, y)));
    let [a, b, c, d] = [(30.0, 10.0), (150.0, 25.0), (195.0, 140.0), (5.0, 120.0)];
    for corners in [[a, b, c, d], [b, a, d, c], [a, b, (170.0, 135.0), (50.0, 120.0)]] {
        let blend = crate::morph::between;
        let forward = |x: f64, y: f64| {
            let (u, v) = ((x + 0.5) / 200.0, (y + 0.5) / 150.0);
            blend(blend(corners[0], corners[1], u), blend(corners[3], corners[2], u), v)
        };
        matches_formula(&format!("corner_pin mapping=bilinear corners={}", listed(corners)), |x, y| {
            solve(forward, (x, y))
        });
    }
}

#[test]
fn point_warp_recovers_a_map_of_each_model() {
    type Map = fn(f64, f64) -> (f64, f64);
    let affine: Map = |x, y| (0.9 * x + 0.1 * y + 3.0, 1.05 * y - 0.05 * x + 4.0);
    let models: [(&str, Map); 7] = [
        ("similarity", |x, y| (0.9 * x - 0.2 * y + 20.0, 0.2 * x + 0.9 * y - 9.0)),
        ("affine", affine),
        ("projective", perspective),
        ("bilinear", |x, y| (x + 0.0008 * x * y - 5.0, y - 0.0005 * x * y + 3.0)),
        ("polynomial", |x, y| (x + 0.0004 * y * y, y + 0.0003 * (x - 90.0).powi(2))),
        ("polynomial order=5", |x, y| {
            (x + 8.0 * (y / 150.0).powi(5), y + 9.0 * (x / 200.0).powi(3) * (y / 150.0).powi(2))
        }),
        ("thin_plate", affine),
    ];
    let to: Vec<_> = (0..49).map(|index| (f64::from(index % 7) * 33.0, f64::from(index / 7) * 25.0)).collect();
    for (model, backward) in models {
        let from = listed(to.iter().map(|point| backward(point.0, point.1)));
        matches_formula(&format!("point_warp model={model} from={from} to={}", listed(to.clone())), backward);
    }
}

#[test]
fn point_warp_bends_as_a_thin_plate_and_by_triangles() {
    // One corner of a square is read 6 px further right. By symmetry the spline's weights are ±w with alternate signs.
    let (to, from) = ("to=60,35;140,35;140,115;60,115", "from=66,35;140,35;140,115;60,115");
    let kernel = |dx: f64, dy: f64| (dx * dx + dy * dy) * (dx * dx + dy * dy + 1e-12).ln();
    let bend = |x: f64, y: f64| {
        kernel(x - 60.0, y - 35.0) - kernel(x - 140.0, y - 35.0) + kernel(x - 140.0, y - 115.0)
            - kernel(x - 60.0, y - 115.0)
    };
    matches_formula(&format!("point_warp {from} {to}"), |x, y| {
        (x + 1.5 * (1.0 - (x - 100.0) / 40.0 - (y - 75.0) / 40.0 + bend(x, y) / bend(60.0, 35.0)), y)
    });
    let frame = &applied("-e 'point_warp model=triangles to=20,20;180,20;20,140 from=30,20;180,20;20,140'", 1)[0];
    let share = |x: f64, y: f64| 1.0 - (x - 20.0) / 160.0 - (y - 20.0) / 120.0;
    let inside = |x: f64, y: f64| (x > 20.0 && y > 20.0 && share(x, y) > 0.0).then(|| (x + 10.0 * share(x, y), y));
    assert!(error_from_map(frame, &waves(SIZE), inside) <= 2.0);
}

#[test]
fn grid_warp_is_bilinear_in_cells_and_beyond_them() {
    matches_formula(
        "grid_warp grid=3,2 bounds=40,30;160,120 from=40,30;110,40;160,30;40,120;100,120;160,120",
        |x, y| {
            let pull = 10.0 * (1.0 - (x - 100.0).abs() / 60.0) * (120.0 - y) / 90.0;
            (x + pull, y + pull)
        },
    );
}

#[test]
fn cylinder_matches_its_formulas() {
    let unrolled = |u: f64| if u.abs() < 90.0 { 60.0 * (u / 60.0).sin() } else { f64::NAN };
    matches_formula("cylinder radius=60", |x, y| (CENTER.0 + unrolled(x - CENTER.0), y));
    matches_formula("cylinder radius=45 axis=horizontal direction=wrap", |x, y| {
        (x, CENTER.1 + 45.0 * ((y - CENTER.1) / 45.0).asin())
    });
}

#[test]
fn expression_matches_its_formulas_over_time() {
    let frames = applied("-e 'expression x=x + 6 * sin(y / 20 + t * 30) y=h - 1 - y^2 / h'", 3);
    let map = |x: f64, y: f64| Some(((x + 6.0 * (y / 20.0 + 2.0).sin()).max(0.0), 149.0 - y * y / 150.0));
    assert!(error_from_map(&frames[2], &waves(SIZE), map) <= 2.0);
}

#[test]
fn an_exported_map_follows_the_convention_and_reads_back() {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    let effects = "-e 'twirl angle=80' -e 'cylinder direction=wrap radius=90'";
    desk.run("apply in.png -e 'transform translate=20,15' --stmap -o map.exr");
    let map = image::open(desk.path("map.exr")).unwrap();
    assert_eq!(map.color(), image::ColorType::Rgba32F);
    let [s, t, ..] = map.into_rgba32f().get_pixel(20, 15).0;
    assert!((s - 0.5 / 200.0).abs() < 1e-6 && (t - (1.0 - 0.5 / 150.0)).abs() < 1e-6);

    desk.run(&format!("apply in.png {effects} --stmap -o map.exr"));
    let read = desk.frames(&format!("apply in.png -e 'stmap path=map.exr' --duration 1f {PLAIN}"), SIZE);
    assert!(worst(&read[0], &applied(effects, 1)[0]) <= 1);
}

#[test]
fn values_without_a_map_are_reported_with_name_and_time() {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    for (effect, parts) in [
        ("transform matrix=1,0,0;0,1,0;0,0,1..1,2,0;2,4,0;0,0,1", ["transform at 1.000 s", "singular"]),
        ("transform scale=0", ["transform at 0.000 s", "singular"]),
        ("corner_pin corners=0,0;90,0;0,90;90,90", ["corner_pin at 0.000 s", "crosses itself"]),
        ("point_warp model=affine from=0,0;1,1;2,2 to=0,0;1,1;5,5", ["point_warp", "not all on one line"]),
        ("expression x=x+foo", ["unknown name `foo`", "help"]),
    ] {
        mentions(&desk.fails(1, &format!("apply in.png -o out.mp4 --fps 1 -e '{effect}'")), &parts);
    }
    mentions(
        &stderr(&desk.run("apply in.png -o out.mkv --fps 1 -e 'transform scale=0..1'")),
        &["warning: transform at 0.000 s"],
    );
}

#[test]
fn the_reference_pages_are_current() {
    let page = String::from_utf8(Desk::new().run("schema --markdown").stdout).unwrap();
    assert!(page == std::fs::read_to_string(repository().join("docs/settings.md")).unwrap(), "run `make docs`");
    let page = String::from_utf8(Desk::new().run("effects --markdown").stdout).unwrap();
    assert!(page == std::fs::read_to_string(repository().join("docs/effects.md")).unwrap(), "run `make docs`");
    for effect in effects_on_a_frame() {
        assert!(repository().join(format!("docs/pictures/effects/{}.jpg", effect["name"].as_str().unwrap())).exists());
    }
}
