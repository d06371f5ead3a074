//! Gets the models that are missing, from their publishers or from a place that the user names.

use super::Model;
use super::catalogue::{ALL, Publisher};
use super::http::{self, Client, Failure};
use crate::media::staged;
use crate::{Error, ErrorKind, Result};
use std::io::{Cursor, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

const HUB: &str = "https://huggingface.co";
const MEDIAPIPE_STORE: &str = "https://storage.googleapis.com/mediapipe-assets";
/// Google's own package serves where its store cannot be reached. It is only unpacked, so any system's wheel will do.
const PACKAGE_INDEX: &str = "https://pypi.org/simple";
const WHEEL: &str = "mediapipe-0.10.14-cp311-cp311-manylinux_2_17_x86_64.manylinux2014_x86_64.whl";
/// No model in it is longer.
const MOST_UNPACKED: u64 = 16 << 20;

type Progress<'a> = &'a mut (dyn FnMut(u64, u64) -> ControlFlow<()> + Send);

pub struct Missing {
    folder: PathBuf,
    models: Vec<&'static Model>,
}

impl Missing {
    /// Those that `folder` lacks, or has damaged.
    pub fn from(folder: &Path) -> Self {
        Self::those(folder, |model| model.read_from(folder).is_err())
    }

    /// The same by names alone, which takes no time.
    pub fn at_a_glance(folder: &Path) -> Self {
        Self::those(folder, |model| !folder.join(model.file).exists())
    }

    fn those(folder: &Path, is_missing: impl Fn(&Model) -> bool) -> Self {
        Self { folder: folder.to_owned(), models: ALL.into_iter().filter(|model| is_missing(model)).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.models.is_empty()
    }

    pub fn files(&self) -> Vec<&str> {
        self.models.iter().map(|model| model.file).collect()
    }

    fn bytes(&self) -> u64 {
        self.models.iter().map(|model| model.bytes).sum()
    }

    pub fn megabytes(&self) -> u64 {
        self.bytes().div_ceil(1_000_000)
    }

    /// Gets all that can be had, and then tells of the rest. `mirror` is a folder or an address that has them by their
    /// names. Progress counts bytes.
    pub fn fetch(&self, mirror: Option<&str>, progress: Progress) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        std::fs::create_dir_all(&self.folder).map_err(|cause| staged::write_error(&self.folder, cause))?;
        let mirror = mirror.map(str::to_owned).or_else(|| variable("WARPLINE_MODELS_FROM"));
        let mut fetcher = Fetcher { client: Client::new(), progress, done: 0, total: self.bytes(), wheel: None };
        let mut failures = Vec::new();
        for model in &self.models {
            match fetcher.get(model, mirror.as_deref()) {
                Ok(bytes) => staged::write_file(&self.folder.join(model.file), &bytes)?,
                Err(Failure::Because(cause)) => failures.push(format!("  {}: {cause}", model.file)),
                Err(Failure::Cancelled) => return Err(Error::cancelled()),
            }
            fetcher.done += model.bytes;
        }
        if failures.is_empty() {
            return Ok(());
        }
        let error = Error::new(format!("cannot fetch {} of the {} models:", failures.len(), ALL.len()));
        let help =
            "try again, set HTTPS_PROXY, or fetch them on another machine and use `warpline models --from FOLDER`";
        Err(error.of_kind(ErrorKind::Model).with_lines(failures).help(help))
    }
}

/// An address or a folder from the environment.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn joined(base: &str, path: &str) -> String {
    format!("{}/{path}", base.trim_end_matches('/'))
}

struct Fetcher<'a> {
    client: Client,
    progress: Progress<'a>,
    done: u64,
    total: u64,
    /// Once it has been asked for.
    wheel: Option<Result<Vec<u8>, Failure>>,
}

impl Fetcher<'_> {
    fn get(&mut self, model: &Model, mirror: Option<&str>) -> Result<Vec<u8>, Failure> {
        let (address, module) = match (mirror, &model.publisher) {
            (Some(mirror), _) if mirror.contains("://") => (joined(mirror, model.file), None),
            (Some(folder), _) => {
                return model.read_from(folder.as_ref()).map_err(|error| Failure::Because(error.to_string()));
            }
            (None, Publisher::Hub(repository, revision)) => {
                let hub = variable("HF_ENDPOINT").unwrap_or(HUB.to_owned());
                (joined(&hub, &format!("{repository}/resolve/{revision}/model.safetensors")), None)
            }
            (None, Publisher::MediaPipe(generation, module)) => {
                (format!("{MEDIAPIPE_STORE}/{}?generation={generation}", model.file), *module)
            }
            (None, Publisher::Address(address)) => ((*address).to_owned(), None),
        };
        let checked = |bytes: Vec<u8>| match model.is(&bytes) {
            true => Ok(bytes),
            false => Err(Failure::Because("what came is not the model: its hash differs".to_owned())),
        };
        let watcher = &mut |count: u64, _| (self.progress)(self.done + count.min(model.bytes), self.total);
        match (self.client.get(&address, watcher).and_then(checked), module) {
            (Err(Failure::Because(first)), Some(module)) => {
                let unpacked = self.unpacked(&format!("mediapipe/modules/{module}/{}", model.file));
                unpacked.and_then(checked).map_err(|failure| match failure {
                    Failure::Because(second) => Failure::Because(format!("{first}; {second}")),
                    cancelled => cancelled,
                })
            }
            (outcome, _) => outcome,
        }
    }

    fn unpacked(&mut self, name: &str) -> Result<Vec<u8>, Failure> {
        let wheel = self.wheel.take().unwrap_or_else(|| self.download_wheel());
        let wheel = self.wheel.insert(wheel).as_deref().map_err(Failure::clone)?;
        let mut bytes = Vec::new();
        let read = zip::ZipArchive::new(Cursor::new(wheel))
            .and_then(|mut archive| Ok(archive.by_name(name)?.take(MOST_UNPACKED).read_to_end(&mut bytes)?));
        read.map(|_| bytes).map_err(|cause| Failure::Because(format!("{WHEEL}: {cause}")))
    }

    /// By way of the index that pip would use.
    fn download_wheel(&mut self) -> Result<Vec<u8>, Failure> {
        let address = joined(&variable("PIP_INDEX_URL").unwrap_or(PACKAGE_INDEX.to_owned()), "mediapipe/");
        let page = self.client.get(&address, &mut |_, _| (self.progress)(self.done, self.total))?;
        let page = String::from_utf8_lossy(&page);
        let link = page.split(['"', '\'', '#']).find(|link| link.ends_with(WHEEL));
        let link = link.ok_or_else(|| Failure::Because(format!("the package index does not list {WHEEL}")))?;
        let watcher =
            &mut |count, length: Option<u64>| (self.progress)(self.done + count, self.total + length.unwrap_or(count));
        let wheel = self.client.get(&http::resolved(&address, link), watcher)?;
        (self.done, self.total) = (self.done + wheel.len() as u64, self.total + wheel.len() as u64);
        Ok(wheel)
    }
}
