//! A film as a script holds it.

use super::inputs::absolute;
use super::{Call, Format};
use crate::geometry::Point;
use crate::media::Media;
use crate::project::Document;
use crate::project::node::Node;
use crate::raster::{Components, PixelFormat};
use crate::{Error, Film, Options, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Reel {
    pub film: Arc<Film>,
    pixel_format: PixelFormat,
    /// The project that it was made from, where its paths count from, and any other canvas that it is laid out on.
    pub recipe: Arc<(Node, PathBuf, Option<String>)>,
}

impl Reel {
    /// Its frames are like the sources that it shows.
    pub(super) fn new(film: Film, document: &Document) -> Self {
        let [red, green, blue, alpha] = film.0.timeline.settings.background;
        let shown = film.0.timeline.clips.iter().map(|clip| &film.0.media[clip.source]);
        let mut pixel_format = Format::pixels_like(shown, || alpha < 1.0);
        if pixel_format.components == Components::Grey && ([red, blue] != [green; 2] || film.0.timeline.adds_colour()) {
            pixel_format.components = Components::Rgb;
        }
        Self::in_format(film, pixel_format, document)
    }

    pub(super) fn in_format(film: Film, pixel_format: PixelFormat, document: &Document) -> Self {
        let folder = absolute(&Path::new(".").join(document.folder())).unwrap_or_default();
        Self {
            film: Arc::new(film),
            pixel_format,
            recipe: (document.root.clone(), folder, document.canvas.map(|canvas| canvas.to_string())).into(),
        }
    }

    pub fn format(&self) -> Format {
        Format { size: self.film.0.timeline.size, pixel_format: self.pixel_format }
    }

    pub fn has_moving_source(&self) -> bool {
        self.film.0.media.iter().any(|media| media.timing.is_some() && media.has_picture())
    }

    /// The same film, no more than `side` pixels across or down.
    pub fn shrunk_to(&self, side: usize) -> Self {
        let mut prepared = self.film.0.clone();
        prepared.timeline.resize(prepared.timeline.size.shrunk_to(Point::repeat(side as f64)));
        Self { film: Film(prepared).into(), ..self.clone() }
    }

    /// Files are read when frames are drawn, which in a script may be much later.
    pub(super) fn changed_file(&self) -> Option<&Path> {
        self.film.0.media.iter().find_map(Media::changed_file)
    }

    /// `format` stands in for the name's extension.
    pub fn render(&self, call: &Call, output: &Path, format: Option<String>, mut options: Options) -> Result<()> {
        options.encoding.format = format;
        // The name that the program has for standard output is only a name here.
        let outcome = self.film.write_watched(&absolute(output)?, &options, &mut |event| call.watch(event));
        self.changed_file().into_iter().for_each(|path| warn_of_change(call, path));
        outcome.map(|notes| call.warn(&notes))
    }
}

pub(super) fn warn_of_change(call: &Call, path: &Path) {
    let warning = Error::new(format!("{} was changed or removed after the film was made", path.display()));
    call.warn(&[warning.help("make the film again, or give it an array, which is copied")]);
}
