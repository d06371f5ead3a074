//! What an HDR video says of the display that it was graded on, and of its own brightest light.

use super::display::Primaries;

/// Both are laid out as in ffmpeg's side data.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mastering {
    /// Ten fractions: the x and y of red, green, blue and white, and the least and the most nits. Then whether it has the
    /// first eight, and the last two.
    pub display: Option<[[i32; 2]; 11]>,
    /// The nits of the brightest pixel, and of the brightest frame.
    pub light: Option<[u32; 2]>,
}

/// The units in which HEVC counts chromaticities and nits.
const CHROMATICITY: i32 = 50_000;
const NIT: i32 = 10_000;

impl Mastering {
    /// HLG's reference display, which holds all that is converted to PQ.
    pub fn usual() -> Self {
        let ([red, green, blue], white) = (Primaries::Bt2020.chromaticities(), Primaries::WHITE);
        let mut display = [[1, 1]; 11];
        for (fraction, number) in display.iter_mut().zip([red, green, blue, white].as_flattened()) {
            *fraction = [(number * f64::from(CHROMATICITY)).round() as i32, CHROMATICITY];
        }
        (display[8], display[9]) = ([1, NIT], [1000 * NIT, NIT]);
        Self { display: Some(display), light: None }
    }

    #[cfg(feature = "ffmpeg")]
    pub fn read(display: Option<&[u8]>, light: Option<&[u8]>) -> Self {
        let display: Option<[[i32; 2]; 11]> = display.and_then(|bytes| bytemuck::try_pod_read_unaligned(bytes).ok());
        let light = light.and_then(|bytes| bytemuck::try_pod_read_unaligned(bytes).ok());
        Self {
            display: display.filter(|own| !own.as_flattened()[1..].iter().step_by(2).any(|below| *below == 0)),
            light,
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self { display: self.display.or(other.display), light: self.light.or(other.light) }
    }

    /// To follow others of x265's parameters.
    #[cfg(feature = "ffmpeg")]
    pub fn for_x265(self) -> String {
        let display = self.display.map(|all| {
            let number = |index: usize, unit: i32| {
                (f64::from(all[index][0]) * f64::from(unit) / f64::from(all[index][1])).round()
            };
            let [red, green, blue, white] =
                [0, 2, 4, 6].map(|x| format!("({},{})", number(x, CHROMATICITY), number(x + 1, CHROMATICITY)));
            format!(":master-display=G{green}B{blue}R{red}WP{white}L({},{})", number(9, NIT), number(8, NIT))
        });
        let light = self.light.map(|[pixel, frame]| format!(":max-cll={pixel},{frame}"));
        display.unwrap_or_default() + &light.unwrap_or_default()
    }
}
