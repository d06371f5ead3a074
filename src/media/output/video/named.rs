//! An encoder of the user's ffmpeg that Warpline has no settings of its own for.

use crate::media::libav::ffi::pixel_layout;
use crate::media::libav::ffi_encoding::{is_hardware, may_hold, nearest_format};
use crate::media::output::codecs::{Codec, Container};
use crate::{Error, Result};
use av::format::Pixel;
use ffmpeg_next as av;

/// What players take, at 8 bits and at 10.
const USUAL: [[Pixel; 2]; 2] = [[Pixel::YUV420P, Pixel::NV12], [Pixel::YUV420P10LE, Pixel::P010LE]];

pub fn named_codec(container: &Container, name: &str) -> Result<Codec> {
    let encoder = Some(name).filter(|name| !name.contains('\0')).and_then(av::encoder::find_by_name);
    let missing =
        || Error::new(format!("there is no codec `{name}`, and this ffmpeg has no video encoder of that name"));
    let encoder = encoder.and_then(|encoder| encoder.video().ok()).ok_or_else(missing)?;
    // Matroska takes far more than it says.
    if container.muxer != "matroska" && !may_hold(container.muxer, encoder.id()) {
        return Err(Error::new(format!(".{} files cannot hold what `{name}` makes", container.extension)));
    }
    let listed = encoder.formats().map_or(USUAL.concat(), Iterator::collect);
    let formats: Vec<Pixel> = listed.into_iter().filter(|format| !is_hardware(*format)).collect();
    if formats.is_empty() {
        return Err(Error::new(format!("`{name}` takes only frames that are on a graphics card already")));
    }
    let usual = USUAL.map(|usual| usual.into_iter().find(|format| formats.contains(format)));
    let narrow = usual[0].unwrap_or_else(|| nearest_format(&formats, Pixel::RGB24, false));
    let deep = usual[1].or(usual[0]).unwrap_or_else(|| nearest_format(&formats, Pixel::RGB48LE, false));
    let with_alpha = [Pixel::RGBA, Pixel::RGBA64LE].map(|wanted| nearest_format(&formats, wanted, true));
    // Hardware takes formats with alpha and drops that, and most of it refuses H.264 at 10 bits.
    let holds_alpha = !formats.contains(&Pixel::NV12) && with_alpha.iter().all(|format| pixel_layout(*format).alpha);
    let opaque = [narrow, if encoder.id() == av::codec::Id::H264 { narrow } else { deep }];
    let name_of = |format: Pixel| format.descriptor().map_or("", |descriptor| descriptor.name());
    Ok(Codec {
        name: encoder.id().name(),
        encoders: &[],
        opaque: opaque.map(name_of),
        alpha: holds_alpha.then(|| with_alpha.map(name_of)),
        wide: name_of(deep),
        crf: None,
        even: narrow.descriptor().is_some_and(|descriptor| descriptor.log2_chroma_w() > 0),
    })
}
