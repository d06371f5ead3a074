//! Which pictures go into an average, and how much of each.

use super::Warn;
use super::faces::{Faces, no_face};
use crate::error::phrase;
use crate::media::Media;
use crate::render::average::Portrait;
use crate::text::count;
use crate::{Error, Result};

/// `weights` scaled to add up to 1, or equal ones if there are none. The user knows them as `name`.
pub fn normalised(weights: &[f64], pictures: usize, name: &str) -> Result<Vec<f64>> {
    let weights = if weights.is_empty() { vec![1.0; pictures] } else { weights.to_vec() };
    let total: f64 = weights.iter().sum();
    if weights.len() != pictures || !total.is_normal() || weights.iter().any(|weight| *weight < 0.0) {
        let message = format!("cannot use these {name} for {}", count(pictures, "picture"));
        return Err(Error::new(message).help("give one for each picture, none negative and not all 0").wrong_call());
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}

/// Names the pictures that show no face, and shares their weight out among the rest.
pub fn with_faces(media: Vec<Media>, faces: &Faces, weights: Vec<f64>, warn: Warn) -> Result<Vec<Portrait>> {
    let (mut portraits, mut faceless) = (Vec::new(), Vec::new());
    let is_a_face = faces.are_landmarks();
    for ((media, points), weight) in media.into_iter().zip(faces.points.clone()).zip(weights) {
        match points {
            Some(points) => portraits.push(Portrait { weight, is_a_face, ..Portrait::new(media, points) }),
            None => faceless.push(no_face(&media)),
        }
    }
    let total: f64 = portraits.iter().map(|portrait| portrait.weight).sum();
    if let Some(fault) = faceless.first().filter(|_| total == 0.0) {
        return Err(Error::new(format!("there is nothing to average: {fault}"))
            .help(phrase!["name landmark files with ", Flag("points")]));
    }
    warn(&faceless.iter().map(|fault| Error::new(format!("{fault}, so it is left out"))).collect::<Vec<_>>());
    portraits.iter_mut().for_each(|portrait| portrait.weight /= total);
    Ok(portraits)
}
