//! Sizes as people write them.

use crate::geometry::Size;
use crate::{Error, Result, limits};
use std::fmt;

/// All but the first keep the picture's shape.
#[derive(Clone, Copy)]
pub enum SizeRequest {
    Exact(Size),
    Width(usize),
    Height(usize),
    /// As in `1080p`, which is 1080 wide for an upright picture.
    ShorterSide(usize),
    Percent(f64),
}

impl SizeRequest {
    /// Reads `1280x720`, `640`, `x480`, `1080p`, `4k` or `50%`.
    pub fn parse(text: &str) -> Result<Self> {
        let plain = text.to_lowercase().replace("px", "").replace(' ', "");
        let side = |digits: &str| digits.parse::<usize>().ok().filter(|side| *side > 0);
        let request = match plain.split_once(['x', '×']) {
            Some(("", height)) => side(height).map(Self::Height),
            Some((width, height)) => {
                let sides = width.parse().ok().zip(height.parse().ok());
                sides.map(|(width, height)| check_canvas(Size::new(width, height))).transpose()?.map(Self::Exact)
            }
            None if plain == "4k" => Some(Self::ShorterSide(2160)),
            None => (plain.strip_suffix('p').and_then(side).map(Self::ShorterSide))
                .or_else(|| plain.strip_suffix('%')?.parse().ok().filter(|value: &f64| *value > 0.0).map(Self::Percent))
                .or_else(|| side(&plain).map(Self::Width)),
        };
        let help = "write WIDTHxHEIGHT as in 1280x720, a width as in 640, 1080p, or a percentage as in 50%";
        request.ok_or_else(|| Error::new(format!("`{text}` is not a size")).help(help))
    }

    /// For a picture that would otherwise have `usual`. A side that follows from the other is made even, as codecs want.
    pub fn of(self, usual: Size) -> Result<Size> {
        let following = |given: usize, own: usize, other: usize| {
            2 * (given as f64 * other as f64 / own as f64 / 2.0).round().clamp(1.0, limits::MAGNITUDE) as usize
        };
        let scaled = |side: usize, by: f64| (side as f64 * by / 100.0).round().clamp(1.0, limits::MAGNITUDE) as usize;
        let Size { width, height } = usual;
        check_canvas(match self {
            Self::Exact(size) => size,
            Self::Width(side) => Size::new(side, following(side, width, height)),
            Self::Height(side) => Size::new(following(side, height, width), side),
            Self::ShorterSide(side) => {
                return if width < height { Self::Width(side) } else { Self::Height(side) }.of(usual);
            }
            Self::Percent(percent) => Size::new(scaled(width, percent), scaled(height, percent)),
        })
    }
}

impl fmt::Display for SizeRequest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(size) => write!(out, "{}x{}", size.width, size.height),
            Self::Width(side) => write!(out, "{side}"),
            Self::Height(side) => write!(out, "x{side}"),
            Self::ShorterSide(side) => write!(out, "{side}p"),
            Self::Percent(percent) => write!(out, "{percent}%"),
        }
    }
}

/// The canvas that is taken from a photograph: no larger than a video usually is, and even, as codecs want.
pub fn photo_canvas(size: Size) -> Size {
    const LONGEST_SIDE: f64 = 1920.0;
    let Size { width, height } = size.shrunk_to(crate::geometry::Point::repeat(LONGEST_SIDE));
    Size::new((width & !1).max(2), (height & !1).max(2))
}

pub fn check_canvas(size: Size) -> Result<Size> {
    if size.area() == 0 || size.width.max(size.height) > limits::SIDE || size.area() > limits::SOURCE_PIXELS {
        let (side, megapixels) = (limits::SIDE, limits::SOURCE_PIXELS / 1_000_000);
        return Err(Error::new(format!("a picture's size cannot be {size}"))
            .help(format!("use from 1 to the limit of {side} pixels a side, and at most {megapixels} megapixels")));
    }
    Ok(size)
}
