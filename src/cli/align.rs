//! `warpline align`.

use super::faces::FaceChoice;
use super::model_report::{Pairs, brief, describe, describe_briefly, report};
use super::named_outputs::{files_for, is_a_folder, is_one_each, make_folder_for};
use super::progress::Meter;
use super::writing::Writing;
use super::{print, warn};
use crate::compose::faces::{Faces, no_face};
use crate::compose::folders::with_readable_listed;
use crate::compose::photos::with_one_kind;
use crate::compose::points::{PointFile, point_files};
use crate::compose::sources::add_source;
use crate::geometry::fit::Model;
use crate::geometry::{Point, transform};
use crate::media::Media;
use crate::project::node::Node;
use crate::project::{Document, landmarks};
use crate::timeline::{Fit, PointOrigin};
use crate::warp::effects::POINT_WARP_MODELS;
use crate::{Error, Result};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The picture to move, or a folder of them
    moving: PathBuf,
    /// The picture to align it with [default for a folder: its first]
    fixed: Option<PathBuf>,
    /// The landmark files of the two, or one for all [default: those beside them, or the faces that are found]
    #[arg(long, num_args = 1..=2, value_name = "FILE")]
    points: Vec<PathBuf>,
    #[command(flatten)]
    faces: FaceChoice,
    /// The kind of map to fit
    #[arg(long, default_value = "similarity", value_parser = super::building::spelled(POINT_WARP_MODELS))]
    model: String,
    /// The degree of a polynomial
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=5))]
    order: u8,
    /// Write the aligned picture, at the fixed one's size. For many, a folder or files as in 'out/{name}.jpg'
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

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.model = self.model.replace('-', "_");
        let (media, is_many) = (self.pictures()?, self.moving.is_dir());
        let (all_pairs, inputs) = self.pairs(&media, is_many)?;
        let (fixed, moving) = media.split_last().expect("there are two or more");
        let usable: Vec<(&Media, Pairs)> =
            moving.iter().zip(all_pairs).filter_map(|(media, pairs)| Some((media, pairs?))).collect();
        let outputs = match &self.output {
            Some(output) if is_many => files_for(
                &many(output, self.writing.still_ending())?,
                usable.iter().map(|(own, _)| &*own.path),
                &inputs,
            )?,
            output => Vec::from_iter(output.clone()),
        };
        let mut reports = Vec::new();
        for (index, (moving, pairs)) in usable.iter().enumerate() {
            let about = |error: Error| if is_many { error.about(moving.path.display()) } else { error };
            let mut report = match Model::named(&self.model, self.order.into()) {
                Some(model) => report(model, Some(&model.fit(&pairs.moving, &pairs.fixed).map_err(about)?), pairs),
                None => report(Model::ThinPlate, None, pairs),
            };
            report["model"] = self.model.as_str().into();
            if let Some(output) = outputs.get(index) {
                is_many.then(|| make_folder_for(output)).transpose()?;
                let origin = self.write(output, [moving, fixed], &inputs, pairs).map_err(about)?;
                report["origin"] = json!([origin.x, origin.y]);
            }
            reports.push(if is_many { brief(report, &moving.path) } else { report });
        }
        let text = match (is_many, self.json) {
            (true, true) => format!("{:#}", Value::from(reports)),
            (true, false) => Vec::from_iter(reports.iter().map(describe_briefly)).join("\n"),
            (false, true) => format!("{:#}", reports[0]),
            (false, false) => describe(&reports[0]),
        };
        if self.output.as_deref() != Some(Path::new("-")) {
            return print(text);
        }
        let mut lines = text.lines().map(str::to_owned);
        super::progress::report("model", &Error::new(lines.next().unwrap_or_default()).with_lines(lines));
        Ok(())
    }

    /// Those that move, and then the fixed one.
    fn pictures(&self) -> Result<Vec<Media>> {
        let mut paths = with_readable_listed(std::slice::from_ref(&self.moving), self.output.as_deref(), &warn)?;
        let alone = || Error::new(format!("there is no picture to align {} with", self.moving.display()));
        let fixed = self.fixed.clone().or_else(|| self.moving.is_dir().then(|| paths[0].clone()));
        paths.push(fixed.ok_or_else(|| alone().help("name another, as in `warpline align a.jpg b.jpg`").wrong_call())?);
        paths.iter().map(|path| Media::probe_picture(path)).collect()
    }

    /// Those of each moving picture that has points, and every file that was read.
    fn pairs(&self, media: &[Media], is_many: bool) -> Result<(Vec<Option<Pairs>>, Vec<PathBuf>)> {
        let (mut files, last) = (point_files(&self.points, media, &warn)?, media.len() - 1);
        if is_many && self.points.is_empty() {
            files = with_one_kind(files, media, &warn);
        }
        let mut choices = self.faces.for_each(if self.fixed.is_some() { media.len() } else { last })?;
        choices.resize(media.len(), choices[0]);
        let chosen = |(file, face): (&Option<PointFile>, &_)| Some(PointFile { face: *face, ..file.clone()? });
        if let Some(files) = files.iter().zip(&choices).map(chosen).collect::<Option<Vec<_>>>() {
            let pairs = (0..last).map(|own| pair([&files[own], &files[last]], [&media[own], &media[last]]).map(Some));
            let inputs = files.iter().map(|file| &file.path).chain(media.iter().map(|media| &media.path));
            return Ok((pairs.collect::<Result<_>>()?, inputs.cloned().collect()));
        }
        let progress = &mut Meter::counting(self.writing.quiet, "faces").into_callback();
        let Faces { points, inputs, .. } = Faces::from_files(media, files, &choices, &warn, progress)?;
        let faceless = |index: usize| Error::new(no_face(&media[index])).help("give --points FILE FILE").wrong_call();
        let fixed = points[last].as_ref().ok_or_else(|| faceless(last))?;
        if points[..last].iter().all(Option::is_none) {
            return Err(faceless(0));
        }
        let pairs = |(moving, media): (&Option<Vec<Point>>, &Media)| {
            warn(moving.is_none().then(|| Error::new(format!("{}, so it is left out", no_face(media)))).as_slice());
            let names = (0..fixed.len()).map(PointOrigin::face_name).collect();
            Some(Pairs { names, moving: moving.clone()?, fixed: fixed.clone() })
        };
        Ok((points[..last].iter().zip(media).map(pairs).collect(), inputs))
    }

    /// Returns where the result's first pixel lies in the fixed picture.
    fn write(&self, output: &Path, [moving, fixed]: [&Media; 2], inputs: &[PathBuf], pairs: &Pairs) -> Result<Point> {
        let mut document = Document::empty();
        let source = add_source(&mut document, &moving.path, None, None)?;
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
        film.0.inputs.extend_from_slice(inputs);
        let origin = if self.expand { film.0.timeline.expand(true)? } else { Point::zeros() };
        crate::project::check_canvas(film.0.timeline.size)?;
        self.writing.scale(&mut film)?;
        let frames = self.writing.frames(&film)?;
        self.writing.write(film, output, frames)?;
        Ok(origin)
    }
}

/// The output of many pictures.
fn many(output: &Path, ending: &str) -> Result<PathBuf> {
    match output {
        _ if is_one_each(output) => Ok(output.to_owned()),
        _ if is_a_folder(output) => Ok(output.join(format!("{{name}}.{ending}"))),
        _ => Err(Error::new(format!("{} cannot hold a folder's pictures", output.display()))
            .help("name a folder, or files as in 'aligned/{name}.jpg'")
            .wrong_call()),
    }
}

fn pair(files: [&PointFile; 2], media: [&Media; 2]) -> Result<Pairs> {
    let (moving, fixed) = (files[0].read(media[0], &warn)?, files[1].read(media[1], &warn)?);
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
