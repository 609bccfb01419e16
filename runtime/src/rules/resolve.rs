//! The rules of resolves.

use lumasim_driver::ddi::{Dimension, ResolveEnd};
use lumasim_isa::descriptor::{Reduction, TexelLayout};
use lumasim_isa::{Format, Rect};

use super::resource_info::ResourceInfo;
use super::views::viewed_plane;
use crate::error::{ResolveError, ViewKind};
use crate::vocabulary::{TexelBox, Usage, Use};

/// Checks one end of a resolve that makes one sample of several.
pub(crate) fn resolve_end(
    (resource, index): (&ResourceInfo, u32),
    region: TexelBox,
    format: Format,
    usage: Usage,
) -> Result<(ResolveEnd, Use), ResolveError> {
    let (desc, target) = (resource.desc, usage.writes());
    let found = resource.texture().filter(|_| desc.dimension == Dimension::Texture2D);
    let found = found.zip(desc.subresource(index)).zip(resource.use_subresource(index, usage));
    let ((texture, subresource), used) =
        found.ok_or(ResolveError::Subresource { target, resource: desc, index })?;
    let samples = desc.sample_count;
    ensure!(target == (samples == 1), ResolveError::Samples { target, samples });
    let suits = viewed_plane(ViewKind::ShaderResource, desc.format, format) == Some(subresource.plane);
    ensure!(
        suits && !desc.format.is_yuv(),
        ResolveError::Format { format, rule: "a texture is not of its family" }
    );
    let (width, height, _) = texture.mip_size(subresource.mip);
    let rect = Rect { left: region.left, top: region.top, right: region.right, bottom: region.bottom };
    ensure!(rect.fits(width, height), ResolveError::Region { target, region, width, height });
    Ok((ResolveEnd { texture, subresource, rect }, resource.within(used, region)))
}

pub(crate) fn check_resolve_format(format: Format, reduction: Reduction) -> Result<(), ResolveError> {
    let broken = |rule| ResolveError::Format { format, rule };
    let layout = TexelLayout::of(format).filter(|layout| layout.is_plain());
    let layout = layout.ok_or(broken("it must be fully typed, and not compressed"))?;
    ensure!(
        !layout.numeric.is_integer() || reduction != Reduction::Standard,
        broken("integers have no average")
    );
    Ok(())
}
