//! Walks a GIF's blocks. Decoders take damage for the end, and each version of ffmpeg times the frames in its own way.

/// Browsers show a frame for this many hundredths of a second when it asks for less than two.
const USUAL_DELAY: u16 = 10;

#[derive(Default)]
pub struct Blocks {
    /// Of each whole frame, in hundredths of a second.
    pub delays: Vec<u16>,
    /// It asks for a delay or a loop, as no still does.
    pub is_timed: bool,
    pub loops: bool,
    pub is_whole: bool,
}

pub fn read(gif: &[u8]) -> Blocks {
    let mut blocks = Blocks::default();
    blocks.is_whole = walk(gif, &mut blocks).is_some();
    blocks
}

fn walk(gif: &[u8], blocks: &mut Blocks) -> Option<()> {
    let mut rest = gif.get(13 + palette_length(*gif.get(10)?)..)?;
    let mut delay = 0;
    loop {
        rest = match rest {
            [] | [b';', ..] => return Some(()),
            [b'!', label, body @ ..] => {
                if let (0xf9, [4, _, low, high, ..]) = (label, body) {
                    delay = u16::from_le_bytes([*low, *high]);
                }
                blocks.loops |= body.starts_with(b"\x0bNETSCAPE");
                blocks.is_timed |= delay > 0 || blocks.loops;
                after_data(body)?
            }
            [b',', image @ ..] => {
                let after = after_data(image.get(10 + palette_length(*image.get(8)?)..)?)?;
                // Zeros end a frame's data as well, wherever they begin.
                if after.first() == Some(&0) {
                    return None;
                }
                blocks.delays.push(if delay < 2 { USUAL_DELAY } else { delay });
                after
            }
            _ => return None,
        };
    }
}

fn palette_length(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) }
}

/// Data comes in pieces, each behind its length, up to an empty one.
fn after_data(mut rest: &[u8]) -> Option<&[u8]> {
    loop {
        let (length, after) = rest.split_first()?;
        rest = after.get(usize::from(*length)..)?;
        if *length == 0 {
            return Some(rest);
        }
    }
}
