//! Which formats a view can have, and which resources it can read with them.

use lumasim_isa::Format as F;
use lumasim_isa::descriptor::{Numeric, TexelLayout};

use super::request::ViewResult;
use crate::error::{ViewKind, ViewRule};

/// Checks that this kind of view can have the format.
#[inline]
pub(crate) fn check_view_format(kind: ViewKind, format: F) -> ViewResult<&'static TexelLayout> {
    let bad = |rule| ViewRule::Format { format, rule };
    let layout = TexelLayout::of(format).ok_or(bad("a view needs a fully typed format that is not YUV"))?;
    let for_depth = kind == ViewKind::DepthStencil;
    ensure!(format.is_depth() == for_depth, bad("depth-stencil views have depth formats, and no others do"));
    if matches!(kind, ViewKind::UnorderedAccess | ViewKind::RenderTarget) {
        ensure!(layout.is_plain() && format.plane_count() == 1, bad("it can only be read"));
    }
    let writes_srgb = kind == ViewKind::UnorderedAccess && layout.numeric == Numeric::Srgb;
    ensure!(!writes_srgb, bad("unordered access has no sRGB formats"));
    Ok(layout)
}

#[inline]
pub(crate) fn check_buffer_format(kind: ViewKind, format: F) -> ViewResult {
    let alone = check_view_format(kind, format)?.is_plain() && format.plane_count() == 1;
    ensure!(alone, ViewRule::Format { format, rule: "it is for textures" });
    Ok(())
}

/// The plane of a `resource` texture that a view reads in the format `view`, if it can read any.
pub(crate) fn viewed_plane(kind: ViewKind, resource: F, view: F) -> Option<u32> {
    let as_words = kind == ViewKind::UnorderedAccess && view.typeless() == F::R32_TYPELESS;
    match (resource, view) {
        (F::NV12 | F::NV11, F::R8_UNORM | F::R8_UINT)
        | (F::P010 | F::P016, F::R16_UNORM | F::R16_UINT)
        | (F::AYUV | F::YUY2, F::R8G8B8A8_UNORM | F::R8G8B8A8_UINT)
        | (F::YUY2, F::R8G8_B8G8_UNORM)
        | (F::Y410, F::R10G10B10A2_UNORM | F::R10G10B10A2_UINT)
        | (F::Y210 | F::Y216 | F::Y416, F::R16G16B16A16_UNORM | F::R16G16B16A16_UINT) => Some(0),
        (F::NV12 | F::NV11, F::R8G8_UNORM | F::R8G8_UINT)
        | (F::P010 | F::P016, F::R16G16_UNORM | F::R16G16_UINT) => Some(1),
        (F::AYUV | F::YUY2 | F::Y410, F::R32_UINT)
        | (
            F::R8G8B8A8_TYPELESS
            | F::B8G8R8A8_TYPELESS
            | F::B8G8R8X8_TYPELESS
            | F::R10G10B10A2_TYPELESS
            | F::R16G16_TYPELESS,
            _,
        ) if as_words => Some(0),
        _ if resource.typeless() != view.typeless() => None,
        (_, F::X24_TYPELESS_G8_UINT | F::X32_TYPELESS_G8X24_UINT) => Some(1),
        _ => casts(resource, view).then_some(0),
    }
}

/// The same for a resource that lists its castable formats: it has those and its own, and no others.
pub(crate) fn listed_plane(kind: ViewKind, resource: F, listed: &[F], view: F) -> Option<u32> {
    match viewed_plane(kind, resource, view) {
        plane if listed.is_empty() || resource.is_yuv() || view == resource => plane,
        plane => listed.contains(&view).then_some(plane.unwrap_or(0)),
    }
}

/// Direct3D's relaxed casting within a family: not between float and the rest, nor SNORM and UNORM.
fn casts(resource: F, view: F) -> bool {
    let (Some(from), Some(to)) = (TexelLayout::of(resource), TexelLayout::of(view)) else { return true };
    match (from.numeric, to.numeric) {
        (Numeric::Snorm, Numeric::Unorm | Numeric::Srgb)
        | (Numeric::Unorm | Numeric::Srgb, Numeric::Snorm) => false,
        (from, to) => (from == Numeric::Float) == (to == Numeric::Float),
    }
}
