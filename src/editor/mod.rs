//! The editor: a server on the loopback address, and the page that it serves.

mod actions;
mod activity;
mod controls;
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
mod routes;
mod server;
mod session;
mod sound;
pub mod start;
mod surfaces;
mod view;
mod wording;

pub use server::Server;
