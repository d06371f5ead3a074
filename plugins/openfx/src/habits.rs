//! Where hosts differ. What goes by a host's name is as other plugins' authors report it: see docs/openfx.md.

use crate::properties::Properties;

pub struct Habits {
    pub lends_other_frames: bool,
    pub has_pages: bool,
    /// Every image is a whole frame. Such hosts' scales are not to be trusted, and are not needed.
    pub has_only_whole_frames: bool,
    pub works_in_linear_light: bool,
    /// Resolve has offered that suite with wild pointers in it, and Nuke renders no more while such a message stands.
    pub takes_lasting_messages: bool,
    /// Resolve's frame ranges cover the whole media file. Its timeline's bounds are taken to be the clip's.
    pub clip_is_the_timeline: bool,
    /// A default in shares of the project may be taken for pixels.
    pub may_misread_defaults: bool,
    /// Natron's texts can run Python, so a thread that waited its turn could hold the lock that Python needs.
    pub reads_texts_in_turn: bool,
}

impl Habits {
    pub fn of(host: Properties) -> Self {
        let name = host.text(c"OfxPropName").unwrap_or_default().to_lowercase();
        let [is_resolve, is_nuke, is_natron] = ["davinciresolve", "nuke", "natron"].map(|part| name.contains(part));
        let lacks = |feature| host.integer(feature) == Some(0);
        Self {
            lends_other_frames: host.is_on(c"OfxImageEffectPropTemporalClipAccess"),
            has_pages: !lacks(c"OfxParamHostPropMaxPages"),
            has_only_whole_frames: lacks(c"OfxImageEffectPropSupportsTiles")
                && lacks(c"OfxImageEffectPropSupportsMultiResolution"),
            works_in_linear_light: is_nuke || is_natron,
            takes_lasting_messages: !is_resolve && !is_nuke,
            clip_is_the_timeline: is_resolve,
            may_misread_defaults: !is_nuke && !is_natron,
            reads_texts_in_turn: !is_natron,
        }
    }
}
