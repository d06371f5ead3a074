//! Keys a plain backdrop by its own colour. That is surer than a network for lettering, flat shapes and loose hair.

use super::Cover;
use super::edges::{dot, stretched};
use crate::geometry::{Point, Rect};
use crate::raster::math;
use crate::vision::grid::{Colours, Grid};
use crate::vision::subject::mask::regions;
use wide::f32x4;

/// Distances are between colours whose channels run from 0 to 1.
/// Lighting takes a backdrop this far from its usual colour, in steps from cell to cell of less than that.
const SHADING: f32 = 0.3;
const SMOOTH_STEP: f32 = 0.012;
/// A backdrop has this fraction of the picture's border that is not the subject's, and of all that is not.
const LEAST_OF_BORDER: f64 = 0.75;
const LEAST_OF_BACKGROUND: f64 = 0.6;
/// A colour begins to count as other than the backdrop's at the first distance, and does so in full at the second.
const NOISE: f32 = 0.035;
const DISTINCT: f32 = 0.1;
/// Something that the network has passed over is kept if it differs this much on average, and has so many cells.
const STRIKING: f32 = 0.25;
const SPECK: usize = 6;
/// In a drawn part, this fraction of the inner cells differ from the next by less than that.
const DRAWN: f64 = 0.8;
const FLAT_STEP: f32 = 0.01;
/// A part with less than this fraction of inner cells is a line.
const THIN: f64 = 0.3;
/// An edge is blurred over this many cells.
const EDGE: usize = 2;
/// A hole lies deep, and a shape is solid, from this fraction of the picture's side. One is large from that fraction of its area.
const DEEP: f64 = 0.04;
const LARGE_HOLE: f64 = 0.02;
/// Hair hangs within this many faces' heights of the face, and that many below the chin.
const HAIR_REACH: f64 = 0.75;
const HAIR_BELOW: f64 = 0.1;
/// Hair that is nearer than this to the backdrop's colour lets it through. It is keyed for so many cells around.
const THIN_HAIR: f32 = 0.35;
const HAIR_EDGE: usize = 5;
/// Its own colour is that of some dozens of cells around.
const HAIR_HALVINGS: usize = 5;
/// No hair is keyed if more than this fraction of a face could be taken for it.
const MOST_PALE_SKIN: f64 = 0.1;
/// Hair differs from the backdrop by this much, or it cannot be keyed.
const HAIR_CONTRAST: [f32; 2] = [0.25, 0.4];
/// A colour is opaque from this fraction of the way to the furthest, or between these distances from that way.
const SOLID: f32 = 0.9;
const OTHER_HUE: [f32; 2] = [0.035, 0.08];
/// What lies this far from the backdrop on the side away from the hair is neither of them.
const COLLAR: f32 = 0.15;
/// Shoulders are made up, as on a bust, if this fraction of them is nearer than that to the backdrop's colour.
const MADE_UP: f64 = 0.85;
const THE_SAME: f32 = 0.02;

fn distance(a: f32x4, b: f32x4) -> f32 {
    dot(a - b, a - b).sqrt()
}

/// The backdrop's colour at every place, from the cells that are known to show it.
fn spread(colours: &Colours, is_known: &Grid<bool>) -> Colours {
    let weights = is_known.map(f32::from);
    let sums = colours.zip(&weights, |colour, weight| colour * weight);
    Grid::filled(&sums.halved().halved(), &weights.halved().halved()).resized(colours.size)
}

fn is_on_border<T>(grid: &Grid<T>, cell: usize) -> bool {
    Rect::covering(grid.size).depth(grid.size.position(cell)) < 1.0
}

/// The cells of a plain backdrop that reaches the border. `rough` is what a network takes for the subject.
fn plain_cells(colours: &Colours, rough: &Grid<f32>) -> Option<Grid<bool>> {
    let is_background = |cell: &usize| rough.cells[*cell] < 0.5;
    let background: Vec<usize> = (0..rough.cells.len()).filter(is_background).collect();
    let border: Vec<usize> = background.iter().copied().filter(|cell| is_on_border(rough, *cell)).collect();
    let median = |channel: usize| {
        let mut levels: Vec<f32> = border.iter().map(|cell| colours.cells[*cell].as_array()[channel]).collect();
        *levels.select_nth_unstable_by(border.len() / 2, f32::total_cmp).1
    };
    let usual = f32x4::from((!border.is_empty()).then(|| [0, 1, 2, 3].map(median))?);
    let smooth = colours.blurred(1);
    let mut open = Grid::from_fn(colours.size, |x, y| {
        let [own, right, below] = [(0, 0), (1, 0), (0, 1)].map(|(dx, dy)| smooth.get(x as isize + dx, y as isize + dy));
        distance(own, usual) < SHADING && distance(own, right).max(distance(own, below)) < SMOOTH_STEP
    });
    let mut is_plain = rough.map(|_| false);
    for start in border.iter().filter(|cell| distance(smooth.cells[**cell], usual) < DISTINCT) {
        open.flood(*start, |cell| is_background(&cell)).into_iter().for_each(|cell| is_plain.cells[cell] = true);
    }
    let share =
        |cells: &[usize]| cells.iter().filter(|cell| is_plain.cells[**cell]).count() as f64 / cells.len() as f64;
    (share(&border) > LEAST_OF_BORDER && share(&background) > LEAST_OF_BACKGROUND).then_some(is_plain)
}

fn mean_over(cells: &[usize], grid: &Grid<f32>) -> f32 {
    cells.iter().map(|cell| grid.cells[*cell]).sum::<f32>() / cells.len() as f32
}

/// A picture before a plain backdrop.
pub struct Backdrop<'a> {
    colours: &'a Colours,
    /// How far each cell's colour is from the backdrop's.
    distances: Grid<f32>,
}

impl<'a> Backdrop<'a> {
    pub fn find(colours: &'a Colours, rough: &Grid<f32>) -> Option<Self> {
        let is_plain = plain_cells(colours, rough)?;
        Some(Self { colours, distances: colours.zip(&spread(colours, &is_plain), distance) })
    }

    fn is_drawn(&self, part: &[usize], near_backdrop: &Grid<bool>) -> bool {
        let inner: Vec<usize> = part.iter().copied().filter(|cell| *cell > 0 && !near_backdrop.cells[*cell]).collect();
        let is_flat = |cell: &&usize| distance(self.colours.cells[**cell], self.colours.cells[**cell - 1]) < FLAT_STEP;
        (inner.len() as f64) < THIN * part.len() as f64
            || inner.iter().filter(is_flat).count() as f64 >= DRAWN * inner.len() as f64
    }

    /// Every separate part. Those that are drawn, or that the network has passed over, go by their colour alone.
    pub fn with_parts(&self, rough: Grid<f32>) -> Cover {
        let is_backdrop = self.distances.map(|distance| distance < DISTINCT);
        let near_backdrop = is_backdrop.dilated(EDGE);
        let (mut is_keyed, mut is_photo) = (rough.map(|_| false), rough.map(|_| false));
        for part in regions(&is_backdrop.map(|own| !own)) {
            let stands_free = part.len() >= SPECK && !part.iter().any(|cell| is_on_border(&rough, *cell));
            let is_seen = mean_over(&part, &rough) > 0.5;
            let is_drawn = self.is_drawn(&part, &near_backdrop);
            let takes_key = match is_seen {
                true => is_drawn,
                false => stands_free && mean_over(&part, &self.distances) > STRIKING,
            };
            part.iter()
                .for_each(|cell| (is_keyed.cells[*cell], is_photo.cells[*cell]) = (takes_key, is_seen && !is_drawn));
        }
        // A photo's pale parts cut specks and lines off it, which are no drawing.
        let mut of_photos = rough.map(|_| false);
        for piece in regions(&rough.map(|cover| cover > 0.5)) {
            let count = |set: &Grid<bool>| piece.iter().filter(|cell| set.cells[**cell]).count();
            if count(&is_photo) > count(&is_keyed) {
                piece.iter().for_each(|cell| of_photos.cells[*cell] = true);
            }
        }
        let is_near_photo = of_photos.dilated(2 * EDGE);
        let mut is_kept = is_keyed.zip(&is_near_photo, |is_keyed, is_near| is_keyed && !is_near);
        self.fill_pale_parts(&mut is_kept, &rough);
        let edge = is_kept.dilated(EDGE).zip(&is_kept.map(|own| !own).dilated(EDGE), |near, shallow| near && shallow);
        let of_network = rough.zip(&is_near_photo, |cover, is_near| cover * f32::from(is_near));
        let cover = of_network.zip(&is_kept, |cover, is_kept| cover.max(is_kept.into()));
        // The backdrop may be the colour of all that the network sees.
        let cover = if cover.cells.iter().any(|cover| *cover > 0.5) { cover } else { rough };
        Cover {
            rough: cover,
            keyed: edge.zip(&is_near_photo, |is_edge, is_near| f32::from(is_edge && !is_near)),
            is_hair: false,
        }
    }

    /// What a drawing encloses in the backdrop's colour is its own if it is an eye or a stripe, and not if it is inside a letter.
    fn fill_pale_parts(&self, is_kept: &mut Grid<bool>, rough: &Grid<f32>) {
        let gaps = regions(&is_kept.map(|own| !own));
        let (outer, holes): (Vec<_>, Vec<_>) =
            gaps.into_iter().partition(|gap| gap.iter().any(|cell| is_on_border(rough, *cell)));
        let mut is_outside = rough.map(|_| false);
        outer.iter().flatten().for_each(|cell| is_outside.cells[*cell] = true);
        let depth = (DEEP * rough.size.extent().max()) as usize;
        let (is_shallow, is_thin) = (is_outside.dilated(depth), is_kept.map(|own| !own).dilated(depth));
        let mut in_solid_shape = rough.map(|_| false);
        for shape in
            regions(&is_outside.map(|own| !own)).iter().filter(|shape| shape.iter().any(|cell| !is_thin.cells[*cell]))
        {
            shape.iter().for_each(|cell| in_solid_shape.cells[*cell] = true);
        }
        for hole in holes.iter().filter(|hole| mean_over(hole, rough) > 0.5) {
            let is_large = hole.len() as f64 > LARGE_HOLE * rough.cells.len() as f64;
            if is_large || in_solid_shape.cells[hole[0]] || !hole.iter().any(|cell| is_shallow.cells[*cell]) {
                hole.iter().for_each(|cell| is_kept.cells[*cell] = true);
            }
        }
    }

    fn without_made_up_shoulders(&self, rough: Grid<f32>, face: Rect) -> Grid<f32> {
        let is_below = Grid::from_position(rough.size, |at| at.y > face.high.y);
        let is_bare = self.distances.blurred(1).zip(&is_below, |distance, is_below| distance < THE_SAME && is_below);
        let is_beside = |at: Point| !(face.low.x..face.high.x).contains(&at.x);
        let is_shoulder =
            |cell: &usize| rough.cells[*cell] > 0.5 && is_below.cells[*cell] && is_beside(rough.size.position(*cell));
        let shoulders: Vec<usize> = (0..rough.cells.len()).filter(is_shoulder).collect();
        match f64::from(mean_over(&shoulders, &is_bare.map(f32::from))) > MADE_UP {
            true => rough.zip(&is_bare, |cover, is_bare| if is_bare { 0.0 } else { cover }),
            false => rough,
        }
    }

    /// Whether skin could be taken for the backdrop, or in a grey picture for thin hair.
    fn may_key_skin(&self, face: &[Point]) -> bool {
        let is_pale = |at: &&Point| self.distances.at_point(**at) < DISTINCT;
        let is_grey = |at: &&Point| {
            let [red, green, blue, _] = self.colours.at_point(**at).to_array();
            (red - green).abs().max((red - blue).abs()) < NOISE
        };
        face.iter().filter(|at| is_pale(at) || is_grey(at)).count() as f64 > MOST_PALE_SKIN * face.len() as f64
    }

    /// A person, whose hair is keyed: the backdrop between its strands goes, and strands outside the outline stay.
    pub fn with_hair(&self, rough: Grid<f32>, face: &[Point]) -> Cover {
        let bounds = Rect::around(face.iter().copied());
        let rough = self.without_made_up_shoulders(rough, bounds);
        if self.may_key_skin(face) {
            return Cover::unkeyed(rough);
        }
        let may_be_hair = Grid::from_position(rough.size, |at| may_be_hair(bounds, at));
        let is_near_head = |cell: usize| may_be_hair.cells[cell];
        let seeded = |set: Grid<bool>, seeds: &Grid<bool>| {
            let (mut open, mut reached) = (set, seeds.clone());
            for start in (0..seeds.cells.len()).filter(|cell| seeds.cells[*cell]) {
                open.flood(start, is_near_head).into_iter().for_each(|cell| reached.cells[cell] = true);
            }
            reached
        };
        let smooth = self.distances.blurred(1);
        let person = seeded(self.distances.map(|distance| distance > NOISE), &rough.map(|cover| cover > 0.5));
        let thin = seeded(smooth.map(|distance| distance < THIN_HAIR), &smooth.map(|distance| distance < NOISE));
        let (near_person, near_thin) = (person.dilated(HAIR_EDGE), thin.dilated(HAIR_EDGE));
        // How much the person differs nearby, leaving aside the backdrop that the outline takes in.
        let weights = rough.zip(&self.distances, |cover, distance| cover * stretched(distance, NOISE, DISTINCT));
        let sums = weights.zip(&self.distances, |weight, distance| weight * distance);
        let contrast = Grid::filled(&sums.local_mean(HAIR_HALVINGS), &weights.local_mean(HAIR_HALVINGS));
        let keyed = Grid::from_index(rough.size, |cell| {
            let is_keyed = is_near_head(cell) && near_person.cells[cell] && near_thin.cells[cell];
            f32::from(is_keyed) * stretched(contrast.cells[cell], HAIR_CONTRAST[0], HAIR_CONTRAST[1])
        });
        Cover { rough, keyed: keyed.blurred(1), is_hair: true }
    }
}

/// Around a face, but not on it, its forehead or its neck.
fn may_be_hair(face: Rect, at: Point) -> bool {
    /// Half the width and height of a face with its forehead, how far that lies above the face's middle, and half the
    /// width of a neck. They are fractions of the face's own width and height.
    const SKIN: Point = Point::new(0.5, 0.6);
    const RISE: f64 = 0.08;
    const NECK: f64 = 0.36;
    let from_middle = (at - face.center()).component_div(&face.extent());
    let is_skin = (from_middle + Point::y() * RISE).component_div(&SKIN).norm() < 1.0
        || from_middle.y > 0.0 && from_middle.x.abs() < NECK;
    let height = face.extent().y;
    !is_skin && face.depth(at) > -HAIR_REACH * height && at.y < face.high.y + HAIR_BELOW * height
}

/// Settles a pixel's alpha by how far it has come from the backdrop's colour toward the furthest one nearby.
pub struct Key {
    backdrop: Colours,
    /// From the backdrop's colour to that.
    furthest: Colours,
    /// Beyond it nothing of a drawing is kept.
    near_subject: Grid<f32>,
    is_hair: bool,
}

impl Key {
    /// Of a cover that has the size of `colours`.
    pub fn new(colours: &Colours, Cover { rough, keyed, is_hair }: &Cover) -> Option<Self> {
        let near_subject = rough.map(|cover| cover > 0.1).dilated(EDGE);
        let is_plain = keyed.cells.iter().any(|own| *own > 0.0).then(|| plain_cells(colours, rough))??;
        let backdrop = spread(colours, &is_plain.zip(&near_subject, |is_plain, is_near| is_plain && !is_near));
        let changes = colours.zip(&backdrop, |colour, backdrop| colour - backdrop);
        // A strand of hair is thinner than a pixel, so its own colour shows only where there are many.
        let (halvings, power) = if *is_hair { (HAIR_HALVINGS, 2) } else { (1, 4) };
        let weights =
            changes.zip(&near_subject, |change, is_near| dot(change, change).powi(power) * f32::from(is_near));
        let sums = changes.zip(&weights, |change, weight| change * weight).local_mean(halvings);
        let furthest = sums.zip(&weights.local_mean(halvings), |sum, weight| sum / (weight + f32::MIN_POSITIVE));
        Some(Self { backdrop, furthest, near_subject: near_subject.map(f32::from), is_hair: *is_hair })
    }

    /// A pixel's alpha, and its colour without the backdrop's. `None` if it is no mix of the two.
    pub fn unmixed(&self, colour: f32x4, x: f32, y: f32) -> Option<(f32, f32x4)> {
        let (backdrop, furthest) = (self.backdrop.at(x, y), self.furthest.at(x, y));
        let (change, contrast) = (colour - backdrop, math::max(dot(furthest, furthest).sqrt(), 2.0 * DISTINCT));
        let alpha = stretched(dot(change, change).sqrt(), NOISE, contrast * SOLID);
        let alpha = match dot(change, furthest) / contrast {
            _ if !self.is_hair => alpha * self.near_subject.at(x, y),
            // As a white collar is, beside dark hair on a grey wall.
            along if along < -COLLAR => return None,
            along if along < 0.0 => 0.0,
            // An ear is paler than the hair beside it, but has a hue of its own.
            along => alpha.max(stretched(distance(change, furthest * along / contrast), OTHER_HUE[0], OTHER_HUE[1])),
        };
        Some((alpha, backdrop + change / math::max(alpha, f32::EPSILON)))
    }
}
