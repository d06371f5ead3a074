//! Tells formats apart by their first bytes, and names those that cannot be read.

use super::CONVERT;
use super::heif::Codec;
use crate::{Error, Result};
use image::ImageFormat;
use std::fs::File;
use std::io::Read;
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Format {
    Image(ImageFormat),
    Heif(Codec),
}

/// A format's name, and what to do about it.
type Refusal = (&'static str, &'static str);

pub const RAW: Refusal = ("camera raw", "develop it first, as with `darktable-cli IN OUT.tif`");

/// `None` for anything that is not known as a still.
pub fn identify(path: &Path) -> Result<Option<(&'static str, Format)>> {
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4096).read_to_end(&mut head))
        .map_err(|cause| Error::file("read", path, cause))?;
    match unsupported(&head) {
        Some(refusal) => Err(refuse(path, refusal)),
        None => Ok(supported(&head)),
    }
}

pub fn refuse(path: &Path, (name, help): Refusal) -> Error {
    Error::file("read", path, format!("it is {name}, which Warpline does not read")).help(help)
}

fn holds(head: &[u8], offset: usize, signatures: &[&[u8]]) -> bool {
    head.get(offset..).is_some_and(|rest| signatures.iter().any(|signature| rest.starts_with(signature)))
}

fn supported(head: &[u8]) -> Option<(&'static str, Format)> {
    let (name, format) = match head {
        [0xff, 0xd8, 0xff, ..] => ("JPEG", ImageFormat::Jpeg),
        [0x89, b'P', b'N', b'G', ..] => ("PNG", ImageFormat::Png),
        [0x76, 0x2f, 0x31, 0x01, ..] => ("EXR", ImageFormat::OpenExr),
        [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => ("PNM", ImageFormat::Pnm),
        [b'B', b'M', ..] if holds(head, 15, &[&[0; 3]]) => ("BMP", ImageFormat::Bmp),
        _ if holds(head, 0, &[b"GIF87a", b"GIF89a"]) => ("GIF", ImageFormat::Gif),
        _ if holds(head, 0, &[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => ("TIFF", ImageFormat::Tiff),
        _ if holds(head, 0, &[b"RIFF"]) && holds(head, 8, &[b"WEBP"]) => ("WebP", ImageFormat::WebP),
        _ => return heif(head),
    };
    Some((name, Format::Image(format)))
}

/// HEIF shares its container with MP4; the brands tell them apart.
fn heif(head: &[u8]) -> Option<(&'static str, Format)> {
    let ([length, [b'f', b't', b'y', b'p'], brands @ ..], _) = head.as_chunks::<4>() else { return None };
    let count = (u32::from_be_bytes(*length) as usize / 4).saturating_sub(2);
    let has = |wanted: &[&[u8; 4]]| brands.iter().take(count).any(|brand| wanted.contains(&brand));
    if has(&[b"avis"]) {
        None
    } else if has(&[b"avif"]) {
        Some(("AVIF", Format::Heif(Codec::Av1)))
    } else {
        has(&[b"heic", b"heix", b"heim", b"heis", b"mif1"]).then_some(("HEIC", Format::Heif(Codec::Hevc)))
    }
}

fn unsupported(head: &[u8]) -> Option<Refusal> {
    let starts = |signatures: &[&[u8]]| holds(head, 0, signatures);
    Some(match head {
        _ if holds(head, 8, &[b"WEBPVP8X"]) && head.get(20).is_some_and(|flags| flags & 2 != 0) => {
            ("animated WebP", "convert it with `magick IN -coalesce OUT.gif` (`convert` in ImageMagick 6)")
        }
        _ if starts(&[b"\xff\x0a", b"\0\0\0\x0cJXL "]) => ("JPEG XL", "convert it with `djxl IN OUT.png`"),
        _ if starts(&[b"\xff\x4f\xff\x51", b"\0\0\0\x0cjP  "]) => ("JPEG 2000", CONVERT),
        _ if starts(&[b"II\xbc\x01"]) => ("JPEG XR", "convert it with `JxrDecApp -i IN -o OUT.tif`"),
        _ if starts(&[b"8BPS"]) => ("Photoshop's PSD", "export a PNG, or convert it with `magick 'IN[0]' OUT.png`"),
        _ if starts(&[b"gimp xcf"]) => ("GIMP's XCF", "export it from GIMP as PNG"),
        _ if starts(&[b"%PDF-"]) => ("PDF", "convert a page with `pdftoppm -png -singlefile -r 200 IN OUT`"),
        _ if starts(&[b"%!PS", b"\xc5\xd0\xd3\xc6"]) => ("PostScript", CONVERT),
        _ if starts(&[b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILMCCD-RAW", b"FOVb", b"\0MRM"]) => RAW,
        _ if holds(head, 4, &[b"ftypcrx "]) || holds(head, 6, &[b"HEAPCCDR"]) => RAW,
        _ if starts(&[b"II*\0"]) && holds(head, 8, &[b"CR\x02"]) => RAW,
        _ => return None,
    })
}
