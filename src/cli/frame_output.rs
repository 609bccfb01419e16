//! The `-o` option of the commands that put out frames.

use std::path::Path;

use anyhow::Result;
use lumasim::d3d12::{ColorModel, ColorRange, ColorSpace};
use lumasim_media::{FrameRate, FrameWriter, Matrix, Nv12Frame, Range};

use super::terminal;

/// A picture as the writers and the report take it.
pub fn picture(width: u32, height: u32, nv12: Vec<u8>, color_space: ColorSpace) -> Nv12Frame {
    let matrix = match color_space.model {
        ColorModel::Bt709 => Matrix::Bt709,
        ColorModel::Bt2020 => Matrix::Bt2020,
        _ => Matrix::Bt601,
    };
    let range = if color_space.range == ColorRange::Studio { Range::Studio } else { Range::Full };
    Nv12Frame::new(width, height, nv12).with_color(matrix, range)
}

/// Where frames go, if anywhere. Dropping it before [`Self::finish`] leaves no file.
pub struct FrameOutput {
    writer: Option<FrameWriter>,
    takes_stdout: bool,
}

impl FrameOutput {
    pub fn create(output: Option<&Path>, fps: Option<f64>) -> Result<Self> {
        let writer =
            output.map(|path| FrameWriter::create(path, fps.and_then(FrameRate::from_fps))).transpose()?;
        Ok(Self { writer, takes_stdout: output == Some(Path::new("-")) })
    }

    pub fn write(&mut self, picture: &Nv12Frame) -> Result<()> {
        if let Some(warning) = self.writer.as_mut().map(|writer| writer.write(picture)).transpose()?.flatten()
        {
            terminal::warn(warning);
        }
        Ok(())
    }

    /// Completes the output and prints the command's `results`: on standard error if the frames have
    /// standard output.
    pub fn finish(self, results: &str) -> Result<()> {
        self.writer.map(FrameWriter::finish).transpose()?;
        if self.takes_stdout {
            terminal::tell(results);
            return Ok(());
        }
        Ok(terminal::print(results)?)
    }
}
