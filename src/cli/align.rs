//! `warpline align`.

use super::writing::Writing;
use super::{print, warn};
use crate::compose::points::{PointFile, point_files};
use crate::compose::sources::add_source;
use crate::geometry::fit::{Fitted, Model};
use crate::geometry::{Point, transform};
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{Document, landmarks};
use crate::text::{printable, rounded};
use crate::timeline::Fit;
use crate::warp::effects::POINT_WARP_MODELS;
use crate::{Error, Result};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The picture to move
    moving: PathBuf,
    /// The picture to align it with
    fixed: PathBuf,
    /// The landmark files of the two, or one for both [default: those beside them]
    #[arg(long, num_args = 1..=2, value_name = "FILE")]
    points: Vec<PathBuf>,
    /// The kind of map to fit
    #[arg(long, default_value = "similarity", value_parser = super::building::spelled(POINT_WARP_MODELS))]
    model: String,
    /// The degree of a polynomial
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=5))]
    order: u8,
    /// Write the aligned picture, at the fixed one's size
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Grow the result to hold all of the moved picture
    #[arg(long, requires = "output")]
    expand: bool,
    /// Print the model as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    writing: Writing,
}

struct Pairs {
    names: Vec<String>,
    moving: Vec<Point>,
    fixed: Vec<Point>,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.model = self.model.replace('-', "_");
        let media = [Media::probe_picture(&self.moving)?, Media::probe_picture(&self.fixed)?];
        let files = self.point_files(&media)?;
        let pairs = pair(&files, &media)?;
        let mut report = match Model::named(&self.model, self.order.into()) {
            Some(model) => report(model, Some(&model.fit(&pairs.moving, &pairs.fixed)?), &pairs),
            None => report(Model::ThinPlate, None, &pairs),
        };
        report["model"] = self.model.as_str().into();
        if let Some(output) = &self.output {
            let origin = self.write(output, &media, &files, &pairs)?;
            report["origin"] = json!([origin.x, origin.y]);
        }
        let text = if self.json { format!("{report:#}") } else { describe(&report) };
        if self.output.as_deref() != Some(Path::new("-")) {
            return print(text);
        }
        let mut lines = text.lines().map(str::to_owned);
        super::progress::report("model", &Error::new(lines.next().unwrap_or_default()).with_lines(lines));
        Ok(())
    }

    fn point_files(&self, media: &[Media]) -> Result<Vec<PointFile>> {
        let needed = |(file, media): (Option<PointFile>, &Media)| {
            let missing = || Error::new(format!("{} has no landmark file beside it", media.path.display()));
            file.ok_or_else(|| missing().help("give --points FILE FILE").wrong_call())
        };
        point_files(&self.points, media, &warn)?.into_iter().zip(media).map(needed).collect()
    }

    /// Returns where the result's first pixel lies in the fixed picture.
    fn write(&self, output: &Path, [moving, fixed]: &[Media; 2], files: &[PointFile], pairs: &Pairs) -> Result<Point> {
        let mut document = Document::empty();
        let source = add_source(&mut document, &self.moving, None, None)?;
        let centred = Fit::None.to_canvas(moving.size, fixed.size);
        let listed = |points: &[Point]| Node::new_list(points.iter().copied().map(Node::new_point));
        let warp = |model: &str, from: &[Point]| {
            let effect = Node::new_table().with("type", "point_warp").with("model", model);
            effect.with("order", f64::from(self.order)).with("from", listed(from)).with("to", listed(&pairs.fixed))
        };
        let from: Vec<Point> = pairs.moving.iter().map(|point| transform(&centred, *point)).collect();
        // A mesh holds the border still, so the whole picture is moved as near as it will go first.
        let effects = match self.model.as_str() {
            "triangles" => {
                let near = Model::Affine.fit(&from, &pairs.fixed)?;
                let moved: Vec<Point> = from.iter().map(|point| near.at(*point)).collect();
                vec![warp("affine", &from), warp("triangles", &moved)]
            }
            model => vec![warp(model, &from)],
        };
        let clip = Node::new_table().with("source", &*source).with("fit", "none");
        document.set(&["clips"], Node::new_list([clip.with("effects", Node::new_list(effects))]))?;
        document.set(&["output", "size"], Node::new_point(fixed.size.extent()))?;
        if moving.has_transparency() {
            document.set(&["output", "background"], "transparent")?;
        }
        let mut film = self.writing.unscaled_film(&mut document)?;
        film.0.inputs.extend(files.iter().map(|file| &file.path).chain([&self.fixed]).cloned());
        let origin = if self.expand { film.0.timeline.expand(true)? } else { Point::zeros() };
        crate::project::check_canvas(film.0.timeline.size)?;
        self.writing.scale(&mut film)?;
        let frames = self.writing.frames(&film)?;
        self.writing.write(film, output, frames)?;
        Ok(origin)
    }
}

fn pair(files: &[PointFile], media: &[Media; 2]) -> Result<Pairs> {
    let (moving, fixed) = (files[0].read(&media[0], &warn)?, files[1].read(&media[1], &warn)?);
    landmarks::check_lengths([(&files[0].path, moving.listed()), (&files[1].path, fixed.listed())])?;
    let (moving, fixed) = (moving.points, fixed.points);
    let (indices, warnings) = landmarks::pair_by_name([("the moving picture", &moving), ("the fixed one", &fixed)]);
    warn(&warnings);
    Ok(Pairs {
        names: indices.iter().map(|pair| moving[pair[0]].name.clone()).collect(),
        moving: indices.iter().map(|pair| moving[pair[0]].at(0.0)).collect(),
        fixed: indices.iter().map(|pair| fixed[pair[1]].at(0.0)).collect(),
    })
}

/// With nothing `fitted`, the model is a mesh, whose vertices are the points themselves.
fn report(model: Model, fitted: Option<&Fitted>, pairs: &Pairs) -> Value {
    let residual = |(from, to): (&Point, &Point)| fitted.map_or(Point::zeros(), |fitted| fitted.at(*from) - to);
    let residuals: Vec<Point> = pairs.moving.iter().zip(&pairs.fixed).map(residual).collect();
    let mut report = json!({ "model": null, "matrix": null });
    match fitted {
        Some(Fitted::Matrix(matrix)) => {
            let rows: [[f64; 3]; 3] = (matrix / matrix.m33).transpose().into();
            report["matrix"] = json!(rows);
            if model == Model::Similarity {
                report["scale"] = matrix.m11.hypot(matrix.m21).into();
                report["rotation"] = matrix.m21.atan2(matrix.m11).to_degrees().into();
            }
        }
        Some(Fitted::Polynomial(polynomial)) => {
            let terms = polynomial.terms.iter().zip(polynomial.in_pixels());
            report["terms"] = terms.map(|((i, j), c)| json!({ "powers": [i, j], "x": c.x, "y": c.y })).collect();
        }
        _ => {}
    }
    let squares: f64 = residuals.iter().map(Point::norm_squared).sum();
    report["rms"] = (squares / residuals.len().max(1) as f64).sqrt().into();
    let row = |(name, by): (&String, &Point)| json!({ "name": name, "dx": by.x, "dy": by.y, "distance": by.norm() });
    report["residuals"] = pairs.names.iter().zip(&residuals).map(row).collect();
    report
}

fn describe(report: &Value) -> String {
    let number = |value: &Value| value.as_f64().unwrap_or(0.0);
    let list = |key: &str| report[key].as_array().into_iter().flatten();
    let model = report["model"].as_str().unwrap_or("");
    let mut lines = vec![format!("{model}, from the moving picture to the fixed one")];
    for row in list("matrix") {
        lines.push([0, 1, 2].map(|column| format!("{:16.8}", number(&row[column]) + 0.0)).concat());
    }
    for term in list("terms") {
        let (powers, x, y) = (&term["powers"], number(&term["x"]), number(&term["y"]));
        lines.push(format!("  x^{} y^{} {x:18.9e} {y:18.9e}", powers[0], powers[1]));
    }
    for (key, unit) in [("scale", ""), ("rotation", " degrees clockwise"), ("rms", " px")] {
        lines.extend(report.get(key).map(|value| format!("{key} {}{unit}", rounded(number(value)))));
    }
    lines.extend(report.get("origin").map(|origin| format!("the result starts at {origin} of the fixed picture")));
    lines.push(format!("{:12}{:>10}{:>10}{:>10}", "point", "dx", "dy", "residual"));
    for residual in list("residuals") {
        let [dx, dy, distance] = ["dx", "dy", "distance"].map(|key| rounded(number(&residual[key])));
        let name = printable(residual["name"].as_str().unwrap_or(""));
        lines.push(format!("{name:12}{dx:10.3}{dy:10.3}{distance:10.3}"));
    }
    lines.join("\n")
}
