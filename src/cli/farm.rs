//! `warpline farm`.

use super::progress::Meter;
use super::recipe::usual_folder;
use super::slurm::{self, Jobs, UserOptions, quoted};
use super::writing::{Writing, long_flags};
use super::{print, print_bytes, tell};
use crate::media::staged::{write_error, write_file};
use crate::project::Document;
use crate::render::parts::{MOST_PARTS, Parts};
use crate::{Error, Result};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Each look at the queue is work for the whole cluster's controller, so they grow rarer up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// Flags for output that cannot be made in parts.
const REFUSED: [&str; 3] = ["at", "sheet", "stmap"];

#[derive(clap::Args)]
#[command(mut_args(hide_refused))]
pub struct Arguments {
    /// The project file, on a file system that the nodes share
    project: PathBuf,
    /// A video, or a sequence such as f_%03d.png
    #[arg(short, long, value_name = "OUT", conflicts_with_all = REFUSED)]
    output: PathBuf,
    /// How many parts to render [default: as before, or by the film's length]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_PARTS))]
    chunks: Option<u64>,
    /// Where the parts and the jobs' logs are kept [default: OUT.parts]
    #[arg(long, value_name = "DIR")]
    chunk_dir: Option<PathBuf>,
    /// The partition to run in
    #[arg(short, long)]
    partition: Option<String>,
    /// The time limit of each job, as sbatch takes it
    #[arg(short, long)]
    time: Option<String>,
    /// Stay until the film is done, showing progress
    #[arg(long)]
    wait: bool,
    /// Print the job script, and submit nothing
    #[arg(long, conflicts_with = "wait")]
    print: bool,
    /// Further options for sbatch, as in -- --mem=4G --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch: Vec<String>,
    #[command(flatten)]
    writing: Writing,
}

fn hide_refused(flag: clap::Arg) -> clap::Arg {
    if REFUSED.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag }
}

fn joined(flag: &str, path: &Path) -> OsString {
    [flag.as_ref(), path.as_os_str()].into_iter().collect()
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut document = Document::load(&self.project)?;
        let film = self.writing.film(&mut document)?;
        let folder = self.chunk_dir.clone().unwrap_or_else(|| usual_folder(&self.output));
        let count = self.chunks.map(|count| count.min(film.frame_count()));
        let parts = Parts::new((&film, &document), self.writing.options(&film)?, &self.output, folder, count)?;
        let missing: Vec<u64> = parts.numbers().filter(|number| !parts.is_done(*number)).collect();
        let script = self.script(&parts, &missing)?;
        if self.print {
            return print_bytes(&script);
        }
        let record = parts.folder.join("jobs");
        let jobs = match std::fs::read_to_string(&record).map(|text| Jobs::parse(&text)) {
            _ if parts.is_joined() => {
                tell("note", format_args!("{} is done already", self.output.display()));
                return Ok(());
            }
            Ok(jobs) if jobs.are_queued()? => {
                let ids = &jobs.ids;
                tell("note", format_args!("the jobs {ids} are still at it, so none were added; scancel ends them"));
                jobs
            }
            _ => self.submit(&parts, &missing, &script, &record)?,
        };
        print(&jobs.ids)?;
        if self.wait { self.wait_for(&jobs, &parts) } else { Ok(()) }
    }

    /// `own` options come first, so that the user's win.
    fn options(&self, job: &str, own: impl IntoIterator<Item = String>) -> Vec<String> {
        let name = format!("--job-name=warpline-{job}");
        let given = long_flags([("partition", self.partition.clone()), ("time", self.time.clone())]);
        [name].into_iter().chain(own).chain(given).chain(UserOptions::new(&self.sbatch).rest).collect()
    }

    fn part_options(&self, missing: &[u64]) -> Vec<String> {
        let user = UserOptions::new(&self.sbatch);
        let array = format!("--array={}{}", slurm::array(missing), user.throttle.unwrap_or_default());
        self.options("part", long_flags([("dependency", user.dependency), ("clusters", user.clusters)]).chain([array]))
    }

    /// The join runs after failures too. It then names the parts at fault, where it would else wait for ever.
    /// It goes to the parts' cluster, and through them it waits for whatever they wait for.
    fn join_options(&self, array: Option<&Jobs>) -> Vec<String> {
        let user = UserOptions::new(&self.sbatch);
        let dependency = array.map(|array| format!("afterany:{}", array.ids)).or(user.dependency);
        let clusters = array.and_then(|array| array.cluster.clone()).or(user.clusters);
        self.options("join", long_flags([("dependency", dependency), ("clusters", clusters)]))
    }

    /// As a task of an array it renders that part. Otherwise it joins.
    fn script(&self, parts: &Parts, missing: &[u64]) -> Result<Vec<u8>> {
        let lost = |cause| Error::new(format!("cannot tell where Warpline is running: {cause}"));
        let here = std::env::current_dir().map_err(lost)?;
        let launch = match super::LAUNCH.get().cloned() {
            Some(launch) => launch,
            None => vec![std::env::current_exe().map_err(lost)?.into()],
        };
        let command = |words: Vec<OsString>| {
            let words = launch.iter().cloned().chain(words).chain([joined("--output=", &self.output)]);
            words.map(quoted).collect::<Vec<_>>().join(&b' ')
        };
        let (project, folder) = (here.join(&self.project), here.join(&parts.folder));
        let render = ["render".into(), project.into(), "--resume".into(), joined("--chunk-dir=", &folder)];
        let render = command(render.into_iter().chain(self.writing.flags().into_iter().map(Into::into)).collect());
        let join =
            command(vec!["join".into(), folder.into(), "--mark".into(), format!("--chunks={}", parts.count).into()]);
        let threads = match self.writing.encoding().threads {
            0 => r#""${SLURM_CPUS_ON_NODE:-0}""#.to_owned(),
            threads => threads.to_string(),
        };

        let array = (!missing.is_empty()).then(|| Jobs::parse("ARRAY_JOB"));
        let calls = array.iter().map(|_| self.part_options(missing)).chain([self.join_options(array.as_ref())]);
        let comments: String = calls.map(|call| format!("# sbatch {}\n", call.join(" ").escape_debug())).collect();
        let chunk = format!(r#" --chunk "$SLURM_ARRAY_TASK_ID/{}" --threads {threads}"#, parts.count);
        let pieces: [&[u8]; _] = [
            b"#!/bin/sh\n",
            comments.as_bytes(),
            b"cd ",
            &quoted(&here),
            b" || exit 1\nif [ -n \"${SLURM_ARRAY_TASK_ID:-}\" ]; then\n  exec ",
            &render,
            chunk.as_bytes(),
            b"\nfi\nexec ",
            &join,
            b"\n",
        ];
        Ok(pieces.concat())
    }

    /// Returns the jobs, and keeps them in `record`.
    fn submit(&self, parts: &Parts, missing: &[u64], script: &[u8], record: &Path) -> Result<Jobs> {
        let folder = std::fs::create_dir_all(&parts.folder).and_then(|()| parts.folder.canonicalize());
        let folder = folder.map_err(|cause| write_error(&parts.folder, cause))?;
        let submit_parts = || slurm::submit(script, &self.part_options(missing), &folder, "part-%a.log");
        let array = (!missing.is_empty()).then(submit_parts).transpose()?;
        array.iter().try_for_each(|array| write_file(record, array.record().as_bytes()))?;
        let mut jobs = slurm::submit(script, &self.join_options(array.as_ref()), &folder, "join.log")?;
        jobs.ids = array.iter().map(|array| &*array.ids).chain([&*jobs.ids]).collect::<Vec<_>>().join(",");
        write_file(record, jobs.record().as_bytes())?;
        tell("note", format_args!("submitted {} of {} parts, and their join", missing.len(), parts.count));
        Ok(jobs)
    }

    fn wait_for(&self, jobs: &Jobs, parts: &Parts) -> Result<()> {
        let (meter, mut pause) = (Meter::new(self.writing.quiet), Duration::from_millis(500));
        loop {
            let is_queued = jobs.are_queued()?;
            let done = parts.numbers().filter(|number| parts.seems_done(*number));
            meter.show(parts.length_of(done), parts.length_of(parts.numbers()));
            if !is_queued {
                break;
            }
            std::thread::sleep(pause);
            pause = pause.mul_f64(1.1).min(LONGEST_PAUSE);
        }
        if parts.is_joined() {
            return Ok(());
        }
        let folder = parts.folder.display();
        let help = format!("see the logs in {folder}, then run this again: it does only what is missing");
        Err(parts.check().err().unwrap_or_else(|| Error::new("the job that joins the parts failed")).help(help))
    }
}
