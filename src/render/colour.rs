//! The gamut in which a film is written.

use super::Film;
use crate::Error;
use crate::error::phrase;
use crate::media::output::{Colour, Target};
use crate::media::{Mastering, Media, from_srgb};
use crate::raster::composite::unpremultiply;
use crate::raster::{ColorSpace, Floats, Gamut, GamutChoice, light, premultiplied};

impl Film {
    /// Those of its clips.
    pub(super) fn shown_media(&self) -> impl Iterator<Item = &Media> {
        self.0.timeline.clips.iter().map(|clip| &self.0.media[clip.source])
    }

    fn first_hdr(&self) -> Option<&Media> {
        self.shown_media().find(|media| media.gamut().is_hdr())
    }

    fn wanted_gamut(&self) -> Gamut {
        let first_wide = || self.shown_media().find(|media| media.gamut().is_wide());
        match self.0.timeline.gamut {
            Some(GamutChoice::Given(gamut)) => gamut,
            Some(GamutChoice::Source) => self.first_hdr().or_else(first_wide).map(Media::gamut).unwrap_or_default(),
            None => Gamut::Srgb,
        }
    }

    pub(super) fn has_alpha_in(&self, target: &Target) -> bool {
        self.0.timeline.settings.background[3] < 1.0 && target.holds_alpha()
    }

    pub(super) fn colour_in(&self, target: &Target) -> Colour {
        let gamut =
            if target.holds_a_wide_gamut(self.has_alpha_in(target)) { self.wanted_gamut() } else { Gamut::Srgb };
        let model = self.shown_media().find(|media| gamut.is_hdr() && media.gamut() == gamut);
        let usual = if gamut == Gamut::Pq { Mastering::usual() } else { Mastering::default() };
        let siting = model.into_iter().chain(self.shown_media()).find_map(Media::siting);
        Colour { gamut, siting, mastering: model.map(Media::mastering).unwrap_or_default().or(usual) }
    }

    pub(super) fn background_in(&self, gamut: Gamut) -> Floats {
        let settings = self.0.timeline.settings;
        if !gamut.is_wide() {
            return settings.background;
        }
        let is_linear = settings.color_space == ColorSpace::Linear;
        let mut colour =
            [unpremultiply(if is_linear { light::encoded(settings.background) } else { settings.background })];
        from_srgb(&mut colour, gamut);
        if is_linear {
            light::map_colours(&mut colour, light::to_linear);
        }
        premultiplied(colour[0])
    }

    /// Says if colours are mapped down that the user may want to keep.
    pub(super) fn colour_note(&self, target: &Target) -> Option<Error> {
        let can_keep = target.holds_a_wide_gamut(self.has_alpha_in(target));
        if self.wanted_gamut().is_wide() && !can_keep {
            let note = format!(
                "the codec of {} cannot hold HDR or wide colour, so it was mapped to sRGB",
                target.path.display()
            );
            return Some(Error::new(note).help("write .mp4 with its usual codec, or .mov, which also keeps alpha"));
        }
        let hdr = self.first_hdr().filter(|_| can_keep && self.0.timeline.gamut.is_none())?;
        let fact = format!("{} is HDR, and was mapped down to sRGB; to keep it, ", hdr.path.display());
        let note = Error::new(phrase![fact, Set("output.color_space", "\"source\"")]);
        Some(note.help(phrase![FlagWith("color-space", "source".into()), " does that"]))
    }
}
