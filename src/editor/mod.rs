//! The editor: a server on the loopback address, and the page that it serves.

mod actions;
mod controls;
mod drafts;
mod export;
mod files;
mod finding;
mod history;
mod http;
mod importing;
mod jobs;
mod naming;
mod page;
mod pictures;
mod points;
mod project_file;
mod routes;
mod server;
mod session;
mod shelf;
mod sound;
pub mod start;
mod story;
mod view;
mod wording;

pub use server::Server;
