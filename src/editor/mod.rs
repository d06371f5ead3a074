//! The editor: a server on the loopback address, and the page that it serves.

mod drafts;
mod http;
mod jobs;
mod pictures;
mod routes;
mod server;
mod session;
mod view;

pub use server::Server;
