//! The checks that the rest of the engine relies on.

use lumasim_isa::blit::{
    AlphaFill, BlitInput, BlitJob, ColorMatrix, FORMATS, MAX_INPUTS, MAX_SHRINK, MIN_INTERLACED_ROWS, OPAQUE,
};
use lumasim_isa::{Format, Rect, Surface, SurfaceError};
use lumasim_mmu::PageFault;

/// Why a job was refused or cut short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum BlitError {
    #[error(transparent)]
    Fault(#[from] PageFault),
    #[error(transparent)]
    Surface(#[from] SurfaceError),
    #[error("the video processor does not know the format {0}")]
    Format(Format),
    #[error("{0} inputs are more than the video processor's {MAX_INPUTS}")]
    Inputs(usize),
    #[error("{rect:?} is empty or leaves its {width}x{height} surface")]
    Rect { rect: Rect, width: u32, height: u32 },
    #[error("a side of {from} cannot shrink to {to}: the limit is {MAX_SHRINK} to 1")]
    Shrink { from: u32, to: u32 },
    #[error("a field needs a source of {MIN_INTERLACED_ROWS} rows or more, not {0}")]
    FieldRows(u32),
    #[error("{0:?} would overflow the colour converter")]
    Matrix(ColorMatrix),
    #[error("a blend weight of {0} is over {OPAQUE}")]
    Weight(u16),
    #[error("alpha is to come from input {0}, which the job lacks")]
    AlphaInput(u8),
}

pub(crate) fn job(job: &BlitJob) -> Result<(), BlitError> {
    surface(&job.output)?;
    rect(job.target, &job.output)?;
    if job.inputs.len() > MAX_INPUTS {
        return Err(BlitError::Inputs(job.inputs.len()));
    }
    if let AlphaFill::Input(index) = job.alpha_fill
        && usize::from(index) >= job.inputs.len()
    {
        return Err(BlitError::AlphaInput(index));
    }
    job.inputs.iter().try_for_each(|layer| input(layer, &job.output))
}

fn input(input: &BlitInput, output: &Surface) -> Result<(), BlitError> {
    let BlitInput { source, destination, matrix, .. } = *input;
    surface(&input.surface)?;
    rect(source, &input.surface)?;
    rect(destination, output)?;
    if input.field.is_some() && source.height() < MIN_INTERLACED_ROWS {
        return Err(BlitError::FieldRows(source.height()));
    }
    let mut sides = [source.width(), source.height()];
    if input.turn.transpose {
        sides.reverse();
    }
    for (from, to) in sides.into_iter().zip([destination.width(), destination.height()]) {
        if from > to * MAX_SHRINK {
            return Err(BlitError::Shrink { from, to });
        }
    }
    match input.blend {
        Some(weight) if weight > OPAQUE => Err(BlitError::Weight(weight)),
        _ => matrix.fits().then_some(()).ok_or(BlitError::Matrix(matrix)),
    }
}

fn surface(surface: &Surface) -> Result<(), BlitError> {
    if !FORMATS.contains(&surface.format) {
        return Err(BlitError::Format(surface.format));
    }
    Ok(surface.validate()?)
}

fn rect(rect: Rect, &Surface { width, height, .. }: &Surface) -> Result<(), BlitError> {
    rect.fits(width, height).then_some(()).ok_or(BlitError::Rect { rect, width, height })
}
