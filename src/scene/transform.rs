//! The steps of a warp, as data. Each is a backward map: from the result toward the picture that it reads.

use super::blend_field::BlendField;
use crate::geometry::{Matrix, Size};
use crate::warp::effects::Effect;
use crate::warp::weights::Weights;
use crate::warp::{Chain, Edge, Lattice, Map, Mesh, Step};
use std::fmt;
use std::sync::Arc;

/// A caller's own backward map of (x, y, seconds).
pub type CustomMap = Arc<dyn Fn(f32, f32, f64) -> (f32, f32) + Send + Sync>;

#[derive(Clone)]
pub enum Transform {
    Matrix(Matrix),
    Mesh(Mesh),
    Lattice(Lattice),
    /// What lies outside a picture of this size.
    Edge(Edge, Size),
    /// Outside a picture of this size, nothing is read.
    Crop(Size),
    /// With the seconds into its owner.
    Effect(Arc<Effect>, f64),
    Custom(CustomMap, f64),
    /// Ends the map of an `Amount`: its x is the amount.
    Blend(Arc<BlendField>),
    /// The same for a mask.
    Weights(Arc<Weights>),
}

struct Custom(CustomMap, f64);

impl Map for Custom {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        xs.iter_mut().zip(ys).for_each(|(x, y)| (*x, *y) = self.0(*x, *y, self.1));
    }
}

impl Transform {
    /// Of those that are warps. Backward maps run from the last effect to the first.
    pub fn of_effects(effects: &[Arc<Effect>], time: f64) -> Vec<Self> {
        effects
            .iter()
            .rev()
            .filter(|effect| effect.is_warp())
            .map(|effect| Self::Effect(effect.clone(), time))
            .collect()
    }

    pub fn steps(transforms: &[Self]) -> Vec<Step> {
        let steps = |transform: &Self| match transform.clone() {
            Self::Matrix(matrix) => vec![Step::Matrix(matrix)],
            Self::Mesh(mesh) => vec![mesh.into()],
            Self::Lattice(lattice) => vec![Step::Map(Arc::new(lattice))],
            Self::Edge(edge, size) => vec![Step::Edge(edge, size)],
            Self::Crop(size) => vec![Step::Edge(Edge::Transparent, size), Step::Bounded(size)],
            Self::Effect(effect, time) => effect.steps(time).collect(),
            Self::Custom(map, time) => vec![Step::Map(Arc::new(Custom(map, time)))],
            Self::Blend(field) => vec![Step::Map(field)],
            Self::Weights(weights) => vec![Step::Map(weights)],
        };
        transforms.iter().flat_map(steps).collect()
    }

    /// What each pixel of a picture of `size` reads, row by row.
    pub fn positions(transforms: &[Self], size: Size) -> Vec<[f32; 2]> {
        Chain::new(Self::steps(transforms), size).positions()
    }
}

/// In one line each, so that a scene can be read.
impl fmt::Debug for Transform {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrix(matrix) => write!(out, "matrix {:?}", matrix.transpose().as_slice()),
            Self::Mesh(mesh) => write!(out, "mesh of {} triangles", mesh.triangles.len()),
            Self::Lattice(lattice) => write!(out, "lattice of {}", lattice.size()),
            Self::Edge(edge, size) => write!(out, "{} edge of {size}", edge.name()),
            Self::Crop(size) => write!(out, "crop to {size}"),
            Self::Effect(effect, time) => write!(out, "{}{}", effect.declaration.name, effect.values(*time)),
            Self::Custom(_, time) => write!(out, "custom map at {time} s"),
            Self::Blend(_) => write!(out, "blend field"),
            Self::Weights(_) => write!(out, "mask"),
        }
    }
}
