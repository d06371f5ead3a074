//! The editor: a server on the loopback address, and the page that it serves.

mod actions;
mod activity;
mod controls;
mod copied_loops;
mod curves;
mod decoder_pool;
mod drafts;
mod edit_list;
mod export;
mod files;
mod finding;
mod generated;
mod history;
mod http;
mod importing;
mod jobs;
mod naming;
mod page;
mod pictures;
mod points;
mod project_file;
mod rearranging;
mod replacing;
mod routes;
mod server;
mod session;
mod shown;
mod sound;
pub mod start;
mod surfaces;
mod unsaved;
mod view;
mod watching;
mod wording;

pub use server::Server;
