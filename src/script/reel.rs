//! A film as a script holds it.

use super::inputs::absolute;
use super::{Call, Format};
use crate::geometry::Point;
use crate::raster::{Components, PixelFormat};
use crate::render::versions::Versions;
use crate::{Error, Film, Options, Progress, Result};
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub struct Reel {
    pub film: Arc<Film>,
    pixel_format: PixelFormat,
    /// Of its files, when it was made.
    versions: Arc<Versions>,
}

impl Reel {
    /// Its frames are like the sources that it shows.
    pub(super) fn new(film: Film) -> Self {
        let [red, green, blue, alpha] = film.0.timeline.settings.background;
        let shown = film.0.timeline.clips.iter().map(|clip| &film.0.media[clip.source]);
        let mut pixel_format = Format::pixels_like(shown, || alpha < 1.0);
        if pixel_format.components == Components::Grey && [red, blue] != [green; 2] {
            pixel_format.components = Components::Rgb;
        }
        Self::in_format(film, pixel_format)
    }

    pub(super) fn in_format(film: Film, pixel_format: PixelFormat) -> Self {
        Self { versions: Arc::new(Versions::of(&film.0.media)), film: Arc::new(film), pixel_format }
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
        Self::in_format(Film(prepared), self.pixel_format)
    }

    /// Files are read when frames are drawn, which in a script may be much later.
    pub(super) fn warn_of_changed_files(&self, call: &Call) {
        let Some(path) = self.versions.changed() else { return };
        let warning = Error::new(format!("{} was changed or removed after the film was made", path.display()));
        call.warn(&[warning.help("make the film again, or give it an array, which is copied")]);
    }

    pub fn render(&self, call: &Call, output: &Path, options: &Options, mut tell: impl FnMut(Progress)) -> Result<()> {
        self.warn_of_changed_files(call);
        // The name that the program has for standard output is only a name here.
        let notes = self.film.render(absolute(output)?, options, |done| {
            tell(done);
            call.flow()
        })?;
        call.warn(&notes);
        Ok(())
    }
}
