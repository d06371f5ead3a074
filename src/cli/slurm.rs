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
    let has_backslash = folder.as_os_str().as_bytes().contains(&b'\\');
    let (special, name) = if has_backslash { (b'\\', "jobs.log") } else { (b'%', name) };
    let escaped = folder
        .as_os_str()
        .as_bytes()
        .iter()
        .flat_map(|byte| std::iter::repeat_n(*byte, 1 + usize::from(*byte == special)));
    OsString::from_vec([b"--output=", &escaped.collect::<Vec<u8>>()[..], b"/", name.as_bytes()].concat())
}

/// Returns the job's id. Its log is `log`, which may hold `%a`, in the absolute `folder`.
pub fn submit(script: &[u8], options: &[String], folder: &Path, log: &str) -> Result<String> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--open-mode=append"]).arg(log_option(folder, log)).args(options);
    let output = run(sbatch.env_remove("SLURM_ARRAY_TASK_ID"), script)?;
    let id = words(&output.stdout).lines().last().and_then(|line| line.split(';').next()?.parse::<u64>().ok());
    id.filter(|_| output.status.success()).map(|id| id.to_string()).ok_or_else(|| {
        Error::new(format!("sbatch refused the job: {}", words(&output.stderr)))
            .help("check the partition, the time and the options after --")
    })
}

/// Whether any of the jobs, given with commas between, is waiting or running.
pub fn is_queued(jobs: &str) -> Result<bool> {
    let output = run(Command::new("squeue").args(["--noheader", "--format=%i", &format!("--jobs={jobs}")]), b"")?;
    match words(&output.stderr) {
        _ if output.status.success() => Ok(!words(&output.stdout).is_empty()),
        // That is its answer for a job that it has forgotten.
        complaint if complaint.contains("Invalid job id") => Ok(false),
        complaint => {
            Err(Error::new(format!("squeue failed: {complaint}")).help("the jobs go on: run this again later"))
        }
    }
}
