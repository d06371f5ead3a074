//! What each address gives or does.

use super::decoder_pool::Purpose;
use super::files::{self, LARGEST_UPLOAD};
use super::http::{Reply, Request};
use super::jobs::Shared;
use super::pictures::{Framing, Pictures, View};
use super::points::Playhead;
use super::session::Session;
use super::view::Details;
use super::{actions, controls, page, sound, view, wording};
use crate::geometry::{Point, Size};
use crate::media::output::encode_png;
use crate::raster::Frame;
use crate::threads::lock;
use crate::{Error, Result};
use serde_json::json;
use std::io::Read;
use std::sync::{Arc, Mutex};

const LARGEST_ACTION: u64 = 4 << 20;
/// The longer side of a source as `source` gives it.
const SOURCE_SIDE: f64 = 3000.0;
const BYTES: &str = "application/octet-stream";

pub struct Editor {
    pub session: Shared,
    pictures: Pictures,
}

fn png(image: Frame) -> Result<Reply> {
    encode_png(&image).map(|bytes| Reply::new("image/png", bytes))
}

/// Rows of RGBA, which cost nothing to encode or decode.
fn raw(image: Frame) -> Reply {
    Reply::new(BYTES, image.pixels().to_vec()).with_header("Width", image.size.width)
}

fn nothing_here() -> Reply {
    Reply::refusal(404, "there is nothing here")
}

impl Editor {
    pub fn new(session: Session) -> Result<Self> {
        let session = Arc::new(Mutex::new(session));
        Ok(Self { pictures: Pictures::new(session.clone())?, session })
    }

    pub fn answer(&self, mut request: Request) -> Reply {
        let reply = match (request.method, request.route()) {
            // A file that has just been replaced would pass for damaged.
            ("GET", _) => self.get(&request).or_else(|error| {
                let is_new = lock(&self.session).notice_new_footage();
                if is_new { self.get(&request) } else { Err(error) }
            }),
            ("POST", "action") => self.action(&mut request),
            ("POST", "upload") => self.upload(&mut request),
            ("POST", _) => Ok(nothing_here()),
            _ => Ok(Reply::refusal(405, "use GET or POST")),
        };
        reply.unwrap_or_else(|error| Reply::refusal(400, wording::plain(&error)))
    }

    fn get(&self, request: &Request) -> Result<Reply> {
        let moment = Playhead { clip: request.number("clip"), frame: request.number("frame") };
        let is_set = |name: &str| request.number::<u8>(name) == 1;
        let point = |x: &str, y: &str| Point::new(request.number::<u32>(x).into(), request.number::<u32>(y).into());
        let room = point("width", "height");
        let purpose = if is_set("ahead") { Purpose::Playing } else { Purpose::Editing };
        let view = View::named(&request.text("view"));
        let film = |framing| self.pictures.film(moment.frame, view, is_set("mesh"), framing, purpose);
        let source = |framing| self.pictures.source(moment.clip, request.number("index"), framing);
        let size = Size::new(request.number::<u16>("columns").into(), request.number::<u16>("rows").into());
        let window = Framing { room, window: (size.area() > 0).then_some((point("x", "y"), size)) };
        match request.route() {
            "state" => {
                let inspected = request.text("inspected").parse().ok();
                let details = Details { written_points: !is_set("brief"), found_points: is_set("found"), inspected };
                Ok(Reply::json(view::state(&mut lock(&self.session), moment, details)))
            }
            "status" => {
                let session = &mut lock(&self.session);
                session.notice_new_footage();
                Ok(Reply::json(view::status(session)))
            }
            "effects" => Ok(Reply::json(crate::project::effects::declarations_json())),
            "controls" => Ok(Reply::json(controls::all())),
            "lacking-codecs" => Ok(Reply::json(serde_json::json!(crate::media::output::lacking_codecs()))),
            "preview" => png(film(Framing::whole(room))?),
            "source" => png(source(Framing::whole(Point::repeat(SOURCE_SIDE)))?),
            "film-pixels" => film(window).map(raw),
            "source-pixels" => source(window).map(raw),
            "subject-pixels" => self.pictures.subject(moment.clip, moment.frame, window).map(raw),
            "thumbnails" => png(self.pictures.thumbnails(&request.text("source"))?),
            "peaks" => Ok(Reply::new(BYTES, sound::peaks(&self.session, &request.text("source"))?)),
            "sound" => Ok(Reply::new(BYTES, sound::mixed(&self.session, moment.frame, request.number("count"))?)),
            "result" => self.result(request),
            name => Ok(page::file(name).map_or_else(nothing_here, |(kind, text)| Reply::new(kind, text.into()))),
        }
    }

    /// The file that the latest export wrote.
    fn result(&self, request: &Request) -> Result<Reply> {
        let Some(file) = lock(&self.session).job.as_ref().and_then(|job| job.result.clone()) else {
            return Ok(nothing_here());
        };
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = match &*extension {
            "mp4" | "webm" => format!("video/{extension}"),
            "gif" | "png" | "apng" | "webp" | "jpeg" => format!("image/{extension}"),
            "jpg" => "image/jpeg".to_owned(),
            _ => BYTES.to_owned(),
        };
        Reply::file(&file, &kind, request.header("Range")).map_err(|cause| Error::file("read", &file, cause))
    }

    fn action(&self, request: &mut Request) -> Result<Reply> {
        let Some(length) = request.length(LARGEST_ACTION) else {
            return Ok(Reply::refusal(413, "the request is too large, or does not state its length"));
        };
        let action = serde_json::from_reader(request.body.take(length));
        let action = action.map_err(|cause| Error::new(format!("cannot read the request: {cause}")))?;
        actions::act(&self.session, action).map(Reply::json)
    }

    fn upload(&self, request: &mut Request) -> Result<Reply> {
        let Some(length) = request.length(LARGEST_UPLOAD) else {
            return Ok(Reply::refusal(413, format!("a file may have up to {} GiB", LARGEST_UPLOAD >> 30)));
        };
        let folder = lock(&self.session).file.folder().to_owned();
        let name = files::receive(&folder, &request.text("name"), request.body, length)?;
        lock(&self.session).allowed.allow(&name);
        Ok(Reply::json(json!({ "name": name })))
    }
}
