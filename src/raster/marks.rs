//! Dots and lines drawn over a finished frame.

use super::FrameMut;
use crate::geometry::{Point, Size, distance_to_segment};

/// Everything within `radius` of a segment.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub ends: [Point; 2],
    pub radius: f64,
    pub colour: [u8; 3],
}

impl Mark {
    /// On a whole frame of 8 or 16 bits with straight alpha.
    pub fn draw(&self, frame: &mut FrameMut) {
        let ([from, to], size, reach) = (self.ends, Size::new(frame.width(), frame.rows.len()), self.radius + 1.0);
        let within =
            |low: f64, high: f64, length: usize| (low - reach) as usize..((high + reach + 1.0) as usize).min(length);
        for y in within(from.y.min(to.y), from.y.max(to.y), size.height) {
            let x_at = |y: f64| from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y + 1e-9)).clamp(0.0, 1.0);
            let (a, b) = (x_at(y as f64 - reach), x_at(y as f64 + reach));
            for x in within(a.min(b), a.max(b), size.width) {
                let cover =
                    (self.radius + 0.5 - distance_to_segment(Point::new(x as f64, y as f64), from, to)).clamp(0.0, 1.0);
                let [red, green, blue] = self.colour;
                let mix = |old: f64, channel: usize, scale: f64| {
                    old + (f64::from([red, green, blue, 255][channel]) * scale - old) * cover + 0.5
                };
                let pixel = &mut frame.rows[y][x * frame.format.bytes()..];
                for channel in 0..4 {
                    if frame.format.is_deep() {
                        let word = &mut pixel.as_chunks_mut().0[channel];
                        *word = (mix(u16::from_ne_bytes(*word).into(), channel, 257.0) as u16).to_ne_bytes();
                    } else {
                        pixel[channel] = mix(pixel[channel].into(), channel, 1.0) as u8;
                    }
                }
            }
        }
    }
}
