//! Distances within a shape, by the fast marching method.
//! After Sethian (1996), "A fast marching level set method for monotonically advancing fronts".

use super::Grid;
use crate::geometry::Size;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The cells to the left, right, top and bottom that the grid has.
pub fn neighbours(size: Size, cell: usize) -> [Option<usize>; 4] {
    let x = cell % size.width;
    [
        (x > 0).then(|| cell - 1),
        (x + 1 < size.width).then(|| cell + 1),
        cell.checked_sub(size.width),
        Some(cell + size.width).filter(|below| *below < size.area()),
    ]
}

/// Lowers each time to that at which a front from the `seeds` gets there. Crossing a cell takes its cost, and one whose
/// cost is infinite is never entered. `entered` is told each cell whose time falls, and the cell that the front came from.
pub fn march(
    times: &mut Grid<f32>,
    costs: &Grid<f32>,
    seeds: impl Iterator<Item = usize>,
    mut entered: impl FnMut(usize, usize),
) {
    // The bits of floats that are not negative are in their order.
    let entry = |time: f32, cell: usize| Reverse(u64::from(time.max(0.0).to_bits()) << 32 | cell as u64);
    let mut front: BinaryHeap<_> = seeds.map(|cell| entry(times.cells[cell], cell)).collect();
    let mut is_final = vec![false; times.cells.len()];
    while let Some(Reverse(next)) = front.pop() {
        let from = next as u32 as usize;
        if std::mem::replace(&mut is_final[from], true) {
            continue;
        }
        for cell in neighbours(times.size, from).into_iter().flatten() {
            let cost = costs.cells[cell];
            if is_final[cell] || cost.is_infinite() {
                continue;
            }
            let known = |cell: Option<usize>| {
                cell.filter(|cell| is_final[*cell]).map_or(f32::INFINITY, |cell| times.cells[cell])
            };
            let [left, right, above, below] = neighbours(times.size, cell).map(known);
            let (across, down) = (left.min(right), above.min(below));
            let time = match (across - down).abs() {
                apart if apart < cost => (across + down + (2.0 * cost * cost - apart * apart).sqrt()) / 2.0,
                _ => across.min(down) + cost,
            };
            if time < times.cells[cell] {
                times.cells[cell] = time;
                entered(cell, from);
                front.push(entry(time, cell));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_front_goes_straight_in_the_open_and_round_a_wall() {
        let size = Size::new(81, 81);
        let costs = Grid::from_fn(size, |x, y| if x == 40 && y < 60 { f32::INFINITY } else { 1.0 });
        let mut times = Grid::from_fn(size, |x, y| if (x, y) == (10, 20) { 0.0 } else { f32::INFINITY });
        march(&mut times, &costs, [20 * 81 + 10].into_iter(), |_, _| {});
        assert!((times.get(34, 52) / 40.0 - 1.0).abs() < 0.04);
        // To the wall's end at (40, 60), and as far again.
        assert!((times.get(70, 20) / 100.0 - 1.0).abs() < 0.04);
    }
}
