//! Changes a sound's speed and keeps its pitch. Short grains are taken from where the clip has got to, each moved a
//! little to where it best continues the one before, and crossfaded.
//! After Verhelst and Roelands (1993), "An overlap-add technique based on waveform similarity (WSOLA)".

use super::clip_sound::ClipSound;
use crate::Result;
use crate::timeline::Stereo;
use std::f32::consts::FRAC_PI_2;
use wide::f32x8;

/// Samples from one grain to the next: 20 ms.
const HOP: usize = 960;
/// How far a grain may be moved each way. Together that is a whole wave of 50 Hz.
const TOLERANCE: usize = 480;
/// Moves are first tried this many samples apart.
const COARSE: usize = 4;
/// Each grain depends on the one before, except one in so many: a minute's worth. Any range of a film then has the same
/// samples, for at most that much work to catch up.
const CHAIN: i64 = 3000;

#[derive(Default)]
pub struct Stretcher {
    /// The hop that `samples` are of, counted from the clip's start.
    hop: Option<i64>,
    samples: Vec<Stereo>,
    /// How the latest grain goes on, and that sound's place in the source.
    tail: Vec<Stereo>,
    tail_start: i64,
}

fn dot(a: &[Stereo], b: &[Stereo]) -> f32 {
    let [a, b] = [a, b].map(|samples| samples.as_flattened().as_chunks::<8>().0);
    a.iter().zip(b).fold(f32x8::ZERO, |sum, (a, b)| sum + f32x8::from(*a) * f32x8::from(*b)).reduce_add()
}

/// Where in `window` there is most of `wanted`, by normalised cross-correlation.
fn best_match(wanted: &[Stereo], window: &[Stereo]) -> usize {
    let best = |offsets: &mut dyn Iterator<Item = usize>| {
        let score = |offset: usize| {
            let piece = &window[offset..][..HOP];
            dot(wanted, piece) / (dot(piece, piece) + f32::EPSILON).sqrt()
        };
        // Among equals, as in silence, the grain stays where it is.
        let scored = offsets.map(|offset| (score(offset), offset));
        scored.fold((score(TOLERANCE), TOLERANCE), |best, next| if next.0 > best.0 { next } else { best }).1
    };
    let rough = best(&mut (0..=2 * TOLERANCE).step_by(COARSE));
    best(&mut (rough.saturating_sub(COARSE - 1)..(rough + COARSE).min(2 * TOLERANCE + 1)))
}

impl Stretcher {
    /// One of the clip's samples, which must come in rising order. `place` gives the source's sample for any of the clip's.
    pub fn sample(&mut self, at: i64, place: &impl Fn(i64) -> f64, sound: &mut ClipSound) -> Result<Stereo> {
        let wanted = at / HOP as i64;
        while self.hop != Some(wanted) {
            // A chain starts from the tail of the hop before it.
            let first = wanted - wanted % CHAIN - 1;
            self.advance(self.hop.map_or(first, |hop| first.max(hop + 1)), place, sound)?;
        }
        Ok(self.samples[at as usize % HOP])
    }

    /// Fades from the latest grain into the one whose middle is at the end of `hop`.
    fn advance(&mut self, hop: i64, place: &impl Fn(i64) -> f64, sound: &mut ClipSound) -> Result<()> {
        let first = place((hop + 1) * HOP as i64).round() as i64 - (HOP + TOLERANCE) as i64;
        let window = sound.read(first, 2 * (HOP + TOLERANCE))?;
        let offset = match usize::try_from(self.tail_start - first) {
            _ if (hop + 1) % CHAIN == 0 => TOLERANCE,
            Ok(unbroken) if unbroken <= 2 * TOLERANCE => unbroken,
            _ => best_match(&self.tail, &window),
        };
        let (head, tail) = window[offset..][..2 * HOP].split_at(HOP);
        let faded = |(step, (old, new)): (usize, (&Stereo, &Stereo))| {
            let fraction = (FRAC_PI_2 * step as f32 / HOP as f32).sin().powi(2);
            [0, 1].map(|channel| old[channel] + (new[channel] - old[channel]) * fraction)
        };
        self.samples = self.tail.iter().zip(head).enumerate().map(faded).collect();
        (self.hop, self.tail, self.tail_start) = (Some(hop), tail.to_vec(), first + (offset + HOP) as i64);
        Ok(())
    }
}
