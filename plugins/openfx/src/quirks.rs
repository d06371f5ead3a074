//! Host capabilities and quirks. Those chosen by a host's name come from other plugins' authors: see docs/openfx.md.

use crate::properties::Properties;

pub struct Quirks {
    pub has_temporal_clip_access: bool,
    pub has_pages: bool,
    /// Every image is a whole frame. Such hosts' scales are not to be trusted, and are not needed.
    pub has_only_whole_frames: bool,
    pub works_in_linear_light: bool,
    /// Resolve has offered that suite with wild pointers in it, and Nuke renders no more while such a message stands.
    pub supports_persistent_messages: bool,
    /// Resolve's frame ranges cover the whole media file. Its timeline's bounds are taken to be the clip's.
    pub uses_timeline_bounds: bool,
    /// A default in normalised coordinates may be taken for pixels.
    pub may_misread_defaults: bool,
    /// Some hosts return all strings in one buffer. Natron's can run Python, where a lock of ours could deadlock.
    pub needs_string_lock: bool,
    /// MLT keeps the project's size and rate on the effect's handle, which is a property set, and only while it renders.
    pub keeps_project_on_handle: bool,
    /// MLT gives the project's size and regions in the pixels of a preview.
    pub scales_regions: bool,
    /// MLT makes an instance for every frame.
    pub has_short_lived_instances: bool,
}

impl Quirks {
    pub fn of(host: Properties) -> Self {
        let name = host.text(c"OfxPropName").unwrap_or_default().to_lowercase();
        let [is_resolve, is_nuke, is_natron, is_mlt] =
            ["davinciresolve", "nuke", "natron", "mlt"].map(|part| name.contains(part));
        let lacks = |feature| host.integer(feature) == Some(0);
        Self {
            has_temporal_clip_access: host.is_on(c"OfxImageEffectPropTemporalClipAccess"),
            has_pages: !lacks(c"OfxParamHostPropMaxPages"),
            has_only_whole_frames: lacks(c"OfxImageEffectPropSupportsTiles")
                && lacks(c"OfxImageEffectPropSupportsMultiResolution"),
            works_in_linear_light: is_nuke || is_natron,
            supports_persistent_messages: !is_resolve && !is_nuke,
            uses_timeline_bounds: is_resolve,
            may_misread_defaults: !is_nuke && !is_natron,
            needs_string_lock: !is_natron,
            keeps_project_on_handle: is_mlt,
            scales_regions: is_mlt,
            has_short_lived_instances: is_mlt,
        }
    }
}
