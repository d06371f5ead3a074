//! `warpline match`.

use super::progress::prepare;
use super::saving::{Beside, save_project, write_points};
use super::{print, tell, warn};
use crate::compose::matching::{for_points_alone, matching_clips, pairs};
use crate::compose::points::point_files;
use crate::compose::sources::add_source;
use crate::media::{Media, change_among};
use crate::project::Document;
use crate::project::landmarks::writing::tabbed_name;
use crate::project::node::{Node, Value};
use crate::project::point_keys::Storage;
use crate::text::rounded;
use crate::timeline::Landmark;
use crate::{Error, Result};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Two pictures or videos; or one project, to write its automatic points into it
    #[arg(required = true, num_args = 1..=2, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A landmark file for each, or one for both, whose points stay exact and guide the rest
    #[arg(long, num_args = 1..=2, value_name = "FILE")]
    points: Vec<PathBuf>,
    /// Which face to use in each, counted from the left [default: the largest]
    #[arg(long, num_args = 2, value_name = "N")]
    faces: Vec<usize>,
    /// Write a project that morphs by these points
    #[arg(long, value_name = "PROJECT")]
    save: Option<PathBuf>,
    #[command(flatten)]
    beside: Beside,
    /// Print the pairs as JSON
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if let [project] = &self.inputs[..] {
            if Document::load(project).is_err() && Media::probe_picture(project).is_ok() {
                let message = format!("there is no second picture to match {} with", project.display());
                return Err(Error::new(message).help("name another, as in `warpline match a.jpg b.jpg`").wrong_call());
            }
            return write_into(project, self.beside.storage(), self.quiet);
        }
        if self.beside.storage() == Storage::Beside && self.save.is_none() {
            return Err(Error::new("--beside needs a project to lie beside").help("add --save PROJECT").wrong_call());
        }
        let (mut document, mut sources) = (Document::empty(), Vec::new());
        let media = || self.inputs.iter().map(|path| Media::probe_picture(path)).collect::<Result<Vec<_>>>();
        let files = if self.points.is_empty() { vec![None; 2] } else { point_files(&self.points, &media()?, &warn)? };
        for (side, (input, points)) in self.inputs.iter().zip(files).enumerate() {
            sources.push(add_source(&mut document, input, points.as_ref(), self.faces.get(side).copied())?);
        }
        // Without a project to fill, only the first frames are wanted.
        let length = if self.save.is_some() { Node::from(2.0) } else { "1f".into() };
        document.set(&["clips"], matching_clips([&sources[0], &sources[1]], length))?;
        let plan = document.check()?;
        let film = prepare(if self.save.is_some() { plan } else { for_points_alone(plan) }, self.quiet)?;
        warn(film.warnings());
        if let Some(project) = &self.save {
            film.refuse_overwriting(project)?;
            let changes = document.match_changes(&film.0, self.beside.storage())?;
            document.apply(&document.store_beside(&changes, project)?.0)?;
            save_project(&document, project)?;
        }

        warn(change_among(&film.0.media, "matching").as_slice());
        let pairs = pairs(&film.0.timeline).into_iter();
        let at = |point: &Landmark| <[f64; 2]>::from(point.at(0.0).map(rounded));
        match (self.json, &self.save) {
            (true, _) => print(
                pairs.map(|(a, b)| json!({ "name": a.name, "a": at(a), "b": at(b) })).collect::<serde_json::Value>(),
            ),
            (false, Some(_)) => Ok(()),
            (false, None) => pairs.into_iter().try_for_each(|(a, b)| {
                print(format_args!("{}\t{}\t{}\t{}\t{}", tabbed_name(&a.name), at(a)[0], at(a)[1], at(b)[0], at(b)[1]))
            }),
        }
    }
}

fn write_into(project: &Path, storage: Storage, quiet: bool) -> Result<()> {
    let mut document = Document::load(project)?;
    for morph in document.check()?.morphs.iter().filter(|morph| !morph.found_before.is_empty()) {
        document.set(&["clips", &morph.clips[1].to_string(), "morph", "auto"], Value::Bool(true))?;
    }
    let film = prepare(document.check()?, quiet)?;
    warn(film.warnings());
    let changes = document.match_changes(&film.0, storage)?;
    if changes.is_empty() {
        return Err(Error::new("no morph between two sources has automatic points").help("give a morph `auto = true`"));
    }
    write_points(&document, &film.0.outdated, &changes, document.may_lose_points(&film.0))?;
    let place = if storage == Storage::Beside { "beside" } else { "into" };
    tell("note", format_args!("wrote the points {place} {}", project.display()));
    Ok(())
}
