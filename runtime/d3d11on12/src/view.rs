//! From a Direct3D 11 view to the Direct3D 12 one. There, a buffer says what kind of views it has, and a
//! texture whether it is a cube.

use lumasim_runtime::d3d11::{BindFlags, MiscFlags, WrapError as Broken};
use lumasim_runtime::d3d12::{
    BufferElements, Format, Mips, Result, ShaderResourceViewDesc, SrvDimension, UavDimension,
    UnorderedAccessViewDesc,
};

use crate::resource::WrappedResource;

type Checked<T = ()> = Result<T, Broken>;

pub(crate) fn require_bind(resource: &WrappedResource, needed: BindFlags) -> Checked {
    let flags = resource.flags().bind_flags;
    ensure!(flags.contains(needed), Broken::NotBindable { needed, flags });
    Ok(())
}

pub(crate) fn shader_resource(
    resource: &WrappedResource,
    desc: Option<&ShaderResourceViewDesc>,
) -> Checked<Option<ShaderResourceViewDesc>> {
    require_bind(resource, BindFlags::SHADER_RESOURCE)?;
    let (whole, is_cube) =
        (resource.resource()?.desc(), resource.flags().misc_flags.contains(MiscFlags::TEXTURECUBE));
    let default = match whole.array_size() / 6 {
        _ if !is_cube => all_structures(resource, whole.width).map(SrvDimension::Buffer),
        1 => Some(SrvDimension::TextureCube { mips: Mips::ALL }),
        cubes => Some(SrvDimension::TextureCubeArray { mips: Mips::ALL, first_face: 0, cubes }),
    };
    let default = default.map(|dimension| ShaderResourceViewDesc::new(whole.format, dimension));
    let Some(mut desc) = desc.copied().or(default) else { return Ok(None) };
    match &mut desc.dimension {
        SrvDimension::Buffer(part) => fit(resource, desc.format, part.raw, &mut part.structure_byte_stride)?,
        SrvDimension::BufferByteOffset(part) => {
            fit(resource, desc.format, part.raw, &mut part.structure_byte_stride)?
        }
        SrvDimension::TextureCube { .. } | SrvDimension::TextureCubeArray { .. } => {
            ensure!(is_cube, Broken::View { rule: "a cube view needs TEXTURECUBE" });
        }
        _ => {}
    }
    Ok(Some(desc))
}

pub(crate) fn unordered_access(
    resource: &WrappedResource,
    desc: Option<&UnorderedAccessViewDesc>,
) -> Checked<Option<UnorderedAccessViewDesc>> {
    require_bind(resource, BindFlags::UNORDERED_ACCESS)?;
    let default = all_structures(resource, resource.resource()?.desc().width);
    let default = default.map(|all| UnorderedAccessViewDesc::new(Format::UNKNOWN, UavDimension::Buffer(all)));
    let Some(mut desc) = desc.copied().or(default) else { return Ok(None) };
    match &mut desc.dimension {
        UavDimension::Buffer(part) => fit(resource, desc.format, part.raw, &mut part.structure_byte_stride)?,
        UavDimension::BufferByteOffset(part) => {
            fit(resource, desc.format, part.raw, &mut part.structure_byte_stride)?
        }
        _ => {}
    }
    Ok(Some(desc))
}

/// The default view of a structured buffer.
fn all_structures(resource: &WrappedResource, size: u64) -> Option<BufferElements> {
    let count = size.checked_div(resource.flags().structure_byte_stride.into())?;
    Some(BufferElements::new(0, count.try_into().unwrap_or(u32::MAX)))
}

/// Checks a buffer view's kind against the buffer's, and gives it the buffer's stride.
fn fit(resource: &WrappedResource, format: Format, raw: bool, stride: &mut u32) -> Checked {
    let (flags, broken) = (resource.flags(), |rule| Broken::View { rule });
    let allows_raw = flags.misc_flags.contains(MiscFlags::BUFFER_ALLOW_RAW_VIEWS);
    ensure!(allows_raw || !raw, broken("a raw view needs BUFFER_ALLOW_RAW_VIEWS"));
    let structured = flags.misc_flags.contains(MiscFlags::BUFFER_STRUCTURED);
    ensure!(
        structured == (format == Format::UNKNOWN),
        broken("its format is UNKNOWN if and only if the buffer is structured")
    );
    ensure!([0, flags.structure_byte_stride].contains(stride), broken("its stride is the buffer's"));
    *stride = flags.structure_byte_stride;
    Ok(())
}
