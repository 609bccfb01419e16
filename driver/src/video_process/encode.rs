//! From a `ProcessFrames` call to the engine's job.

use lumasim_isa::blit::{self, AlphaFill, BlitInput, BlitJob, OPAQUE, Parity, Siting, Turn};
use lumasim_isa::{Rect, Surface};

use super::matrix;
use crate::ddi::{
    AlphaFillMode, ChromaSiting, ColorSpace, Orientation, Scaler, VideoField, VideoProcessArguments,
    VideoProcessorDesc,
};

pub(crate) fn blit_job(
    desc: &VideoProcessorDesc,
    output: Surface,
    target: Rect,
    inputs: Vec<(Surface, VideoProcessArguments)>,
) -> BlitJob {
    let to = (desc.output.format, desc.output.color_space);
    let inputs = inputs.into_iter().zip(&desc.inputs).map(|((surface, arguments), input)| BlitInput {
        surface,
        source: arguments.source_rectangle,
        field: arguments.field.map(parity),
        destination: arguments.destination_rectangle,
        siting: siting(input.color_space),
        turn: turn(arguments.orientation),
        scaler: scaler(arguments.scaler),
        matrix: matrix::between((input.format, input.color_space), to, &arguments.filter_levels),
        blend: arguments.alpha_blending.map(|alpha| (alpha * f32::from(OPAQUE)).round() as u16),
        premultiplied: arguments.premultiplied_alpha.then(|| matrix::black(input.format, input.color_space)),
    });
    let inputs: Vec<_> = inputs.collect();
    let mut background = desc.output.background_color.map(|fraction| matrix::sample(output.format, fraction));
    let alpha_fill = match desc.output.alpha_fill_mode {
        AlphaFillMode::Opaque => {
            background[3] = u16::MAX;
            AlphaFill::Background
        }
        AlphaFillMode::Destination => AlphaFill::Keep,
        AlphaFillMode::SourceStream(index) if (index as usize) < inputs.len() => {
            AlphaFill::Input(index as u8)
        }
        AlphaFillMode::Background | AlphaFillMode::SourceStream(_) => AlphaFill::Background,
    };
    BlitJob { inputs, output, target, siting: siting(desc.output.color_space), background, alpha_fill }
}

fn parity(field: VideoField) -> Parity {
    match field {
        VideoField::Top => Parity::Top,
        VideoField::Bottom => Parity::Bottom,
    }
}

fn siting(space: ColorSpace) -> Siting {
    Siting { left: space.siting != ChromaSiting::Center, top: space.siting == ChromaSiting::TopLeft }
}

fn turn(orientation: Orientation) -> Turn {
    let (mirror_x, mirror_y) = match orientation {
        Orientation::Default | Orientation::Clockwise90FlipHorizontal => (false, false),
        Orientation::FlipHorizontal | Orientation::Clockwise90 => (true, false),
        Orientation::FlipVertical | Orientation::Clockwise270 => (false, true),
        Orientation::Clockwise180 | Orientation::Clockwise270FlipHorizontal => (true, true),
    };
    Turn { transpose: orientation.transposes(), mirror_x, mirror_y }
}

fn scaler(scaler: Scaler) -> blit::Scaler {
    match scaler {
        Scaler::Nearest => blit::Scaler::Nearest,
        Scaler::Bilinear => blit::Scaler::Bilinear,
        Scaler::Polyphase => blit::Scaler::Polyphase,
    }
}
