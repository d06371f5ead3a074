//! All that a video file holds besides its picture: the mixed sound, and what is carried over from its sources.

use super::carrier::Carrier;
use super::sound_encoder::SoundEncoder;
use crate::animation::Rate;
use crate::media::libav::ffi;
use crate::media::output::codecs::Container;
use crate::media::output::sink::Carried;
use crate::media::staged::StagedFile;
use crate::timeline::Stereo;
use crate::{Error, Result};
use av::format::context::Output;
use ffmpeg_next as av;

pub struct Accompaniment {
    rate: Rate,
    sound: Option<SoundEncoder>,
    carriers: Vec<Carrier>,
    pub left_out: Vec<Error>,
}

impl Accompaniment {
    /// Adds its streams to a file that has its picture's, and writes the header.
    pub fn begin(
        output: &mut Output,
        container: &Container,
        rate: Rate,
        has_sound: bool,
        carried: &[Carried],
        file: &StagedFile,
    ) -> Result<Self> {
        let add_sound = |name| {
            let help = "write another format, or give the clips `volume = 0`";
            SoundEncoder::add_to(output, name)
                .map_err(|cause| Error::system(format!("cannot encode sound with {name}: {cause}")).help(help))
        };
        let sound = container.sound.filter(|_| has_sound).map(add_sound).transpose()?;
        let (mut carriers, mut left_out) = (Vec::new(), Vec::new());
        for carried in carried {
            let mix = sound.as_ref().map(|sound| sound.stream).filter(|_| carriers.is_empty());
            carriers.extend(Carrier::add_to(output, container, carried, mix, &mut left_out)?);
        }
        output.write_header_with(container.options.iter().copied().collect()).map_err(|cause| file.error(cause))?;
        Ok(Self { rate, sound, carriers, left_out })
    }

    pub fn write_sound(&mut self, samples: &[Stereo], output: &mut Output, file: &StagedFile) -> Result<()> {
        self.sound.as_mut().map_or(Ok(()), |sound| sound.write(samples, output)).map_err(|cause| file.error(cause))
    }

    /// Carries over what goes with the first `frames` frames.
    pub fn keep_up(&mut self, frames: i64, output: &mut Output, file: &StagedFile) -> Result<()> {
        let time = self.rate.seconds_of(frames as u64);
        self.carriers.iter_mut().try_for_each(|carrier| carrier.carry_until(time, output, file))
    }

    /// Completes the file, once its picture is written.
    pub fn end(&mut self, output: &mut Output, file: StagedFile) -> Result<()> {
        self.carriers.iter_mut().try_for_each(|carrier| carrier.finish(output, &file))?;
        let ended = self.sound.as_mut().map_or(Ok(()), |sound| sound.finish(output));
        let closed = ended.and_then(|()| output.write_trailer()).and_then(|()| ffi::close_output(output));
        closed.map_err(|cause| file.error(cause))?;
        file.commit()
    }
}
