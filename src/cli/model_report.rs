//! What `warpline align` prints of a fitted model.

use crate::geometry::Point;
use crate::geometry::fit::{Fitted, Model};
use crate::text::{printable, rounded};
use serde_json::{Value, json};
use std::path::Path;

pub struct Pairs {
    pub names: Vec<String>,
    pub moving: Vec<Point>,
    pub fixed: Vec<Point>,
}

/// With nothing `fitted`, the model is a mesh, whose vertices are the points themselves.
pub fn report(model: Model, fitted: Option<&Fitted>, pairs: &Pairs) -> Value {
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

pub fn describe(report: &Value) -> String {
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

/// For one of many pictures: with its name, and without each point's residual.
pub fn brief(report: Value, picture: &Path) -> Value {
    let rest = report.as_object().cloned().unwrap_or_default().into_iter().filter(|(key, _)| key != "residuals");
    [("image".to_owned(), picture.display().to_string().into())].into_iter().chain(rest).collect()
}

pub fn describe_briefly(report: &Value) -> String {
    let figure = |key: &str| Some(format!("{key} {}", rounded(report[key].as_f64()?)));
    let figures: Vec<String> = ["scale", "rotation", "rms"].into_iter().filter_map(figure).collect();
    format!("{}: {}", printable(report["image"].as_str().unwrap_or("")), figures.join(", "))
}
