//! Video processing's caps, and its one buffer that holds pointers.

use bytemuck::Zeroable;
use lumasim_isa::MAX_SIDE;

use super::call;
use super::config::answer_within;
use crate::driver::{BALANCES, COLOR_STANDARDS, Data, PIXEL_FORMATS, Pipeline};
use crate::error::Result;
use crate::sys::vpp::{
    self, BlendState, FilterCapDeinterlacing, PipelineCaps, PipelineParameter, filter_flags,
};
use crate::sys::{Context, Id, Ptr, Status};

/// Copies all that a buffer's pipelines point to, which need only last until `vaRenderPicture` returns.
pub fn read_pipelines(data: &Data) -> Result<Vec<Pipeline>> {
    let pipelines = data.elements(size_of::<PipelineParameter>())?.map(|bytes| {
        let parameter = Ptr(bytes.as_ptr().cast::<PipelineParameter>().cast_mut()).read()?;
        Ok(Pipeline {
            source: parameter.surface_region.read_optional(),
            destination: parameter.output_region.read_optional(),
            blend: parameter.blend_state.read_optional(),
            filters: parameter.filters.read_all(parameter.num_filters)?,
            parameter,
        })
    });
    pipelines.collect()
}

pub extern "C" fn query_filters(context: Context, _owner: Id, list: Ptr<u32>, count: Ptr<u32>) -> Status {
    let filters = [vpp::FILTER_DEINTERLACING, vpp::FILTER_COLOR_BALANCE];
    call(context, "vaQueryVideoProcFilters", |_| answer_within(&filters, list, count))
}

pub extern "C" fn query_filter_caps(
    context: Context,
    _owner: Id,
    filter: u32,
    list: Ptr<u8>,
    count: Ptr<u32>,
) -> Status {
    call(context, "vaQueryVideoProcFilterCaps", |_| match filter {
        vpp::FILTER_DEINTERLACING => {
            let bob = FilterCapDeinterlacing { algorithm: vpp::DEINTERLACING_BOB, reserved: [0; 4] };
            answer_within(&[bob], Ptr(list.0.cast()), count)
        }
        vpp::FILTER_COLOR_BALANCE => answer_within(&BALANCES.map(|(_, cap)| cap), Ptr(list.0.cast()), count),
        _ => Err(Status::UNSUPPORTED_FILTER.into()),
    })
}

pub extern "C" fn query_pipeline_caps(
    context: Context,
    _owner: Id,
    filters: Ptr<Id>,
    count: u32,
    caps: Ptr<PipelineCaps>,
) -> Status {
    static STANDARDS: [u32; COLOR_STANDARDS.len()] = COLOR_STANDARDS;
    static FOURCCS: std::sync::LazyLock<Vec<u32>> =
        std::sync::LazyLock::new(|| PIXEL_FORMATS.iter().map(|format| format.fourcc).collect());
    call(context, "vaQueryVideoProcPipelineCaps", |driver| {
        driver.objects.filters(&filters.read_all(count)?)?;
        // As with other drivers, the lists are the driver's own, and only to be read.
        let (standards, fourccs) = (Ptr(STANDARDS.as_ptr().cast_mut()), Ptr(FOURCCS.as_ptr().cast_mut()));
        caps.write(PipelineCaps {
            filter_flags: filter_flags::SCALING_FAST
                | filter_flags::SCALING_HQ
                | filter_flags::NEAREST_NEIGHBOR
                | filter_flags::BILINEAR,
            input_color_standards: standards,
            num_input_color_standards: STANDARDS.len() as u32,
            output_color_standards: standards,
            num_output_color_standards: STANDARDS.len() as u32,
            rotation_flags: 0b1111,
            blend_flags: BlendState::GLOBAL_ALPHA | BlendState::PREMULTIPLIED_ALPHA,
            mirror_flags: vpp::MIRROR_HORIZONTAL | vpp::MIRROR_VERTICAL,
            num_input_pixel_formats: FOURCCS.len() as u32,
            input_pixel_format: fourccs,
            num_output_pixel_formats: FOURCCS.len() as u32,
            output_pixel_format: fourccs,
            max_input_size: [MAX_SIDE; 2],
            min_input_size: [1; 2],
            max_output_size: [MAX_SIDE; 2],
            min_output_size: [1; 2],
            ..Zeroable::zeroed()
        })
    })
}
