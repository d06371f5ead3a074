//! Talks to Slurm through its own commands.

use crate::{Error, Result};
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::{Command, Output, Stdio};

/// One word for the shell. Nothing is special inside single quotes but the quote itself.
pub fn quoted(word: impl AsRef<OsStr>) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_ref().as_encoded_bytes().split(|byte| *byte == b'\'').collect();
    [b"'", &pieces.join(&br"'\''"[..])[..], b"'"].concat()
}

/// `1-3,7` for 1, 2, 3 and 7.
pub fn array(numbers: &[u64]) -> String {
    let run = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

fn run(command: &mut Command, input: &[u8]) -> Result<Output> {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let finished = child.and_then(|mut child| {
        // A command that stops reading has failed, and says why itself.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input));
        child.wait_with_output()
    });
    finished.map_err(|cause| {
        Error::new(format!("cannot run {}: {cause}", command.get_program().display()))
            .help("run this where Slurm takes jobs, or render here with `warpline render --resume`")
    })
}

fn words(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim().to_owned()
}

/// sbatch expands `%` in a log's whole path, unless there is a backslash in it. Then it drops those, and expands nothing.
fn log_option(folder: &Path, name: &str) -> OsString {
    let folder = folder.as_os_str().as_bytes();
    let (special, name) = if folder.contains(&b'\\') { (b'\\', "jobs.log") } else { (b'%', name) };
    let escaped = folder.iter().flat_map(|byte| std::iter::repeat_n(*byte, 1 + usize::from(*byte == special)));
    OsString::from_vec([b"--output=", &escaped.collect::<Vec<u8>>()[..], b"/", name.as_bytes()].concat())
}

/// The user's options for sbatch, with those set apart that Warpline must combine with its own.
#[derive(Default)]
pub struct UserOptions {
    pub dependency: Option<String>,
    /// Of `--array`, the most tasks to run at once, with its `%`.
    pub throttle: Option<String>,
    pub clusters: Option<String>,
    pub rest: Vec<String>,
}

impl UserOptions {
    pub fn new(words: &[String]) -> Self {
        let mut options = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let mut value = |long: &str, short: &str| {
                let (name, attached) =
                    word.split_once('=').map_or((&**word, None), |(name, value)| (name, Some(value)));
                // sbatch takes any start of a long name that is unique.
                let is_long = name.len() >= "--dep".len() && long.starts_with(name);
                let attached =
                    if is_long { attached } else { Some(word.strip_prefix(short)?).filter(|rest| !rest.is_empty()) };
                attached.map(str::to_owned).or_else(|| words.next().cloned())
            };
            if let Some(dependency) = value("--dependency", "-d") {
                options.dependency = Some(dependency);
            } else if let Some(array) = value("--array", "-a") {
                options.throttle = array.find('%').map(|at| array[at..].to_owned());
            } else if let Some(clusters) = value("--clusters", "-M") {
                options.clusters = Some(clusters);
            } else {
                options.rest.push(word.clone());
            }
        }
        options
    }
}

/// Jobs on one cluster. Written out, they are as sbatch names one: `41,42;far`.
#[derive(Clone, Default)]
pub struct Jobs {
    /// With commas between.
    pub ids: String,
    pub cluster: Option<String>,
}

impl Jobs {
    pub fn parse(text: &str) -> Self {
        let (ids, cluster) =
            text.trim().split_once(';').map_or((text.trim(), None), |(ids, cluster)| (ids, Some(cluster)));
        Self { ids: ids.to_owned(), cluster: cluster.map(str::to_owned) }
    }

    pub fn record(&self) -> String {
        self.cluster.iter().fold(self.ids.clone(), |ids, cluster| format!("{ids};{cluster}"))
    }

    /// Whether any is waiting or running.
    pub fn are_queued(&self) -> Result<bool> {
        let mut squeue = Command::new("squeue");
        squeue.args(["--noheader", "--format=%i", &format!("--jobs={}", self.ids)]);
        squeue.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // These would hide jobs that are there, or list those that have ended.
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_bytes().starts_with(b"SQUEUE_")) {
            squeue.env_remove(name);
        }
        let output = run(&mut squeue, b"")?;
        let is_job = |line: &str| line.trim_start().starts_with(|letter: char| letter.is_ascii_digit());
        match words(&output.stderr) {
            // A cluster's name is printed even without a header.
            _ if output.status.success() => Ok(words(&output.stdout).lines().any(is_job)),
            // That is its answer for a job that it has forgotten.
            complaint if complaint.contains("Invalid job id") => Ok(false),
            complaint => Err(Error::new(format!("squeue failed: {}", complaint.replace('\n', "; ")))
                .help("the jobs go on: run this again later")),
        }
    }
}

/// The job's log is `log`, which may hold `%a`, in the absolute `folder`.
pub fn submit(script: &[u8], options: &[String], folder: &Path, log: &str) -> Result<Jobs> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--open-mode=append"]).arg(log_option(folder, log)).args(options);
    // Either would make the join take itself for a part.
    let output = run(sbatch.env_remove("SLURM_ARRAY_TASK_ID").env_remove("SBATCH_ARRAY_INX"), script)?;
    let job = words(&output.stdout).lines().last().map(Jobs::parse);
    job.filter(|job| output.status.success() && job.ids.parse::<u64>().is_ok()).ok_or_else(|| {
        Error::new(format!("sbatch refused the job: {}", words(&output.stderr).replace('\n', "; ")))
            .help("check the partition, the time and the options after --")
    })
}
