//! Lists of positions. Hosts have none, so a list is a fixed row of positions, and a count of those in use.

use super::{Host, Parameter, ParameterKind};
use crate::geometry::Point;
pub use crate::host::effect::PAIRS;
use crate::host::effect::PAIRS_HELP;

pub const GRID: [&str; 2] = ["grid_x", "grid_y"];
const EVEN_GRID: &str = "even_grid";
const GRID_SIDES: std::ops::RangeInclusive<usize> = 2..=5;
const USUAL_GRID: [usize; 2] = [3, 3];

/// Where pairs start, in fractions of the frame: the centre, the quarters, the corners and the middles of the sides.
const PLACES: [[f64; 2]; 13] = [
    [0.5, 0.5],
    [0.25, 0.25],
    [0.75, 0.25],
    [0.75, 0.75],
    [0.25, 0.75],
    [0.0, 0.0],
    [1.0, 0.0],
    [1.0, 1.0],
    [0.0, 1.0],
    [0.5, 0.0],
    [1.0, 0.5],
    [0.5, 1.0],
    [0.0, 0.5],
];
/// The pairs that take in the corners.
pub const PAIRS_TO_CORNERS: i32 = 9;

pub fn item(list: &str, place: usize) -> String {
    format!("{list}_{}", place + 1)
}

fn position(list: &str, help: &str, place: usize, default: Point) -> Parameter {
    Parameter { place: Some(place), ..Parameter::new(&item(list, place), help, ParameterKind::Position(default)) }
}

/// Two lists, each given by its name and its help.
pub fn pairs(lists: [(&str, &str); 2], in_use: i32) -> Vec<Parameter> {
    let count = ParameterKind::Count { default: in_use, range: (0, PLACES.len() as i32) };
    let pair = |(place, at): (usize, [f64; 2])| lists.map(|(name, help)| position(name, help, place, at.into()));
    let positions = PLACES.into_iter().enumerate().flat_map(pair);
    [Parameter::new(PAIRS, PAIRS_HELP, count)].into_iter().chain(positions).collect()
}

/// Row by row, in fractions of its bounds.
fn even_grid([columns, rows]: [usize; 2]) -> impl Iterator<Item = Point> {
    let fraction = |index: usize, count: usize| index as f64 / (count - 1) as f64;
    (0..columns * rows)
        .map(move |index| Point::new(fraction(index % columns, columns), fraction(index / columns, rows)))
}

pub fn grid(list: &str, help: &str) -> Vec<Parameter> {
    let range = (*GRID_SIDES.start() as i32, *GRID_SIDES.end() as i32);
    let side = |axis: usize, help: &str| {
        Parameter::new(GRID[axis], help, ParameterKind::Count { default: USUAL_GRID[axis] as i32, range })
    };
    let button = Parameter::new(EVEN_GRID, "Spreads the vertices evenly over the bounds again", ParameterKind::Button);
    let defaults = even_grid(USUAL_GRID).chain(std::iter::repeat(Point::repeat(0.5))).take(GRID_SIDES.end().pow(2));
    let vertices = defaults.enumerate().map(|(place, at)| position(list, help, place, at));
    [side(0, "Columns of vertices"), side(1, "Rows of vertices"), button].into_iter().chain(vertices).collect()
}

pub fn grid_size(host: &dyn Host, time: f64) -> [usize; 2] {
    GRID.map(|name| (host.numbers(name, time).x as usize).clamp(*GRID_SIDES.start(), *GRID_SIDES.end()))
}

fn has(parameters: &[Parameter], name: &str) -> bool {
    parameters.iter().any(|parameter| parameter.name == name)
}

pub fn pair_count(host: &dyn Host, time: f64) -> usize {
    (host.numbers(PAIRS, time).x as usize).min(PLACES.len())
}

/// How many positions of each list are in use.
pub fn length(parameters: &[Parameter], host: &dyn Host, time: f64) -> usize {
    match (has(parameters, PAIRS), has(parameters, EVEN_GRID)) {
        (true, _) => pair_count(host, time),
        (_, true) => grid_size(host, time).iter().product(),
        _ => 0,
    }
}

pub fn positions(list: &str, length: usize, host: &dyn Host, time: f64) -> Vec<Point> {
    (0..length).map(|place| host.numbers(&item(list, place), time)).collect()
}

/// A grid is spread evenly on request, and when its size changes before any vertex has been moved.
pub fn grid_after_change(parameters: &[Parameter], changed: &str, host: &dyn Host, time: f64) -> Vec<(String, Point)> {
    /// In pixels.
    const UNMOVED: f64 = 0.01;
    if !has(parameters, EVEN_GRID) || !(changed == EVEN_GRID || GRID.contains(&changed)) {
        return Vec::new();
    }
    let names = || parameters.iter().filter(|parameter| parameter.place.is_some()).map(|vertex| vertex.name.clone());
    let bounds = positions("bounds", 2, host, time);
    let laid = |size| even_grid(size).map(|fraction| bounds[0] + fraction.component_mul(&(bounds[1] - bounds[0])));
    let is_even = |size| names().zip(laid(size)).all(|(name, at)| (host.numbers(&name, time) - at).norm() < UNMOVED);
    let mut sizes = GRID_SIDES.flat_map(|columns| GRID_SIDES.map(move |rows| [columns, rows]));
    if changed == EVEN_GRID || sizes.any(is_even) {
        names().zip(laid(grid_size(host, time))).collect()
    } else {
        Vec::new()
    }
}
