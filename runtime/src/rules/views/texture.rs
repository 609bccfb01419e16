//! The rules of texture views.

use lumasim_driver::ddi::{Dimension as Kind, ResourceDesc, ViewArgs};
use lumasim_isa::descriptor::{ComponentMapping, Lod, TexelLayout, TexturePart, TextureView, ViewClass};
use lumasim_isa::shader::Dimension;
use lumasim_isa::{Format, Texture};

use super::format::{check_view_format, listed_plane};
use super::request::{ValidView, ViewRequest, ViewResult, check_view_flags, valid_texture};
use crate::error::{ViewKind, ViewRule};
use crate::rules::resource_info::ResourceInfo;
use crate::vocabulary::{DsvFlags, Mips, Shape, Slices, TextureShape, Viewed};

/// All of a texture in its own format; mip 0 for the views that have one mip.
pub(crate) fn default_view(kind: ViewKind, resource: &ResourceDesc) -> ViewResult<(Format, Shape)> {
    let format = resource.format;
    ensure!(TexelLayout::of(format).is_some(), ViewRule::NoDefault { format });
    let mips = if kind == ViewKind::ShaderResource { Mips::ALL } else { Mips::new(0, 1) };
    let shape = TextureShape { dimension: own_dimension(resource), mips, slices: Slices::ALL, plane: 0 };
    Ok((format, Shape::Texture(shape)))
}

fn own_dimension(resource: &ResourceDesc) -> Dimension {
    match (resource.dimension, resource.array_size() > 1, resource.sample_count > 1) {
        (Kind::Texture1D, false, _) => Dimension::Texture1D,
        (Kind::Texture1D, true, _) => Dimension::Texture1DArray,
        (Kind::Texture3D, ..) => Dimension::Texture3D,
        (_, false, false) => Dimension::Texture2D,
        (_, true, false) => Dimension::Texture2DArray,
        (_, false, true) => Dimension::Texture2DMs,
        (_, true, true) => Dimension::Texture2DMsArray,
    }
}

pub(crate) fn texture_view(
    request: &ViewRequest<'_>,
    format: Format,
    shape: TextureShape,
) -> ViewResult<ValidView> {
    let ViewRequest { kind, mapping, read_only, .. } = *request;
    let format = match request.resource {
        Some(resource) if format == Format::UNKNOWN => resource.desc.format,
        _ => format,
    };
    let texture = request.resource.map(|resource| suited_texture(resource, shape.dimension)).transpose()?;
    check_view_format(kind, format)?;
    let planes = if format.plane_count() == 2 { DsvFlags::all() } else { DsvFlags::READ_ONLY_DEPTH };
    ensure!(planes.contains(read_only), ViewRule::DepthFlags { flags: read_only.bits(), format });
    let clamp = shape.mips.min_lod_clamp;
    ensure!(clamp >= 0.0, ViewRule::LodClamp { clamp });
    let Some((resource, texture)) = request.resource.zip(texture) else {
        return Ok((ViewArgs::Null(shape.dimension), Viewed::Null));
    };

    let plane = listed_plane(kind, texture.format, &resource.castable_formats, format);
    let plane = plane.ok_or(ViewRule::Cast { resource: texture.format, view: format })?;
    // These dimensions have no plane slice, so the format alone picks stencil or depth.
    let named = matches!(shape.dimension, Dimension::Texture2D | Dimension::Texture2DArray);
    let wrong_plane =
        ViewRule::Plane { resource: texture.format, view: format, plane, plane_slice: shape.plane };
    ensure!(!named || plane == shape.plane, wrong_plane);
    let part = part(&texture, shape, plane)?;
    let shows_blocks = texture.format.is_block_compressed() && !format.is_block_compressed();
    let rule = "a view of a compressed texture's blocks has one mip and one array slice";
    let is_single = part.mips == 1 && (part.layers == 1 || texture.volume);
    ensure!(!shows_blocks || is_single, ViewRule::Format { format, rule });
    let (class, dimension, min_lod) = (kind.class(), shape.dimension, Lod::new(clamp));
    Ok(valid_texture(
        resource,
        TextureView { class, texture, format, dimension, part, mapping, min_lod },
        read_only,
    ))
}

/// The resource's texture, if a view can give it this dimension.
fn suited_texture(resource: &ResourceInfo, dimension: Dimension) -> ViewResult<Texture> {
    let ResourceDesc { dimension: kind, sample_count: samples, .. } = resource.desc;
    let suits = match dimension {
        Dimension::Texture1D | Dimension::Texture1DArray => kind == Kind::Texture1D,
        Dimension::Texture3D => kind == Kind::Texture3D,
        Dimension::Texture2DMs | Dimension::Texture2DMsArray => kind == Kind::Texture2D,
        _ => kind == Kind::Texture2D && samples == 1,
    };
    resource.texture().filter(|_| suits).ok_or(ViewRule::Dimension { resource: kind, samples })
}

/// The length of a non-empty run within `available`, in whole steps. `u32::MAX` takes the rest.
fn run(first: u32, count: u32, available: u32, step: u32) -> Option<u32> {
    let rest = available.checked_sub(first)?;
    let count = if count == u32::MAX { rest - rest % step } else { count };
    (1..=rest).contains(&count).then_some(count)
}

fn part(texture: &Texture, shape: TextureShape, plane: u32) -> ViewResult<TexturePart> {
    let (first, count, available) = (shape.mips.most_detailed, shape.mips.levels, texture.mips.into());
    let (first_mip, mips) =
        (first, run(first, count, available, 1).ok_or(ViewRule::Mips { first, count, available })?);

    let cube = matches!(shape.dimension, Dimension::TextureCube | Dimension::TextureCubeArray);
    let Texture { width, height, .. } = *texture;
    ensure!(!cube || width == height, ViewRule::CubeFaces { width, height });
    let (Slices { first, count }, available) = (shape.slices, texture.mip_size(first_mip).2);
    let layers = run(first, count, available, if cube { 6 } else { 1 });
    let layers = layers.ok_or(ViewRule::Slices { first, count, available })?;
    Ok(TexturePart { plane, first_mip, mips, first_layer: first, layers })
}

/// A view of the feedback map for the texture `target`.
pub(crate) fn feedback_view(
    target: Option<&ResourceInfo>,
    map: Option<&ResourceInfo>,
) -> ViewResult<ValidView> {
    let (target, resource) = match (target, map) {
        (Some(target), Some(map)) => (target.desc, map),
        (None, None) => return Ok((ViewArgs::Null(Dimension::Texture2D), Viewed::Null)),
        _ => return Err(ViewRule::FeedbackPair),
    };
    let map = resource.desc;
    let texture = resource.texture().filter(|_| is_feedback(map.format));
    let texture = texture.ok_or(ViewRule::FeedbackFormat { format: map.format })?;
    check_view_flags(ViewKind::UnorderedAccess, &map)?;
    let size = |desc: &ResourceDesc| {
        [desc.width, desc.height.into(), desc.array_size().into(), desc.mip_levels.into()]
    };
    let plain =
        target.dimension == Kind::Texture2D && target.sample_count == 1 && !is_feedback(target.format);
    ensure!(
        plain && size(&target) == size(&map),
        ViewRule::FeedbackTarget { map: size(&map), target: size(&target) }
    );
    let view = TextureView {
        class: ViewClass::UnorderedAccess,
        texture,
        format: map.format,
        dimension: own_dimension(&map),
        part: TexturePart {
            plane: 0,
            first_mip: 0,
            mips: texture.mips.into(),
            first_layer: 0,
            layers: map.array_size(),
        },
        mapping: ComponentMapping::IDENTITY,
        min_lod: Lod(0),
    };
    Ok(valid_texture(resource, view, DsvFlags::empty()))
}

fn is_feedback(format: Format) -> bool {
    matches!(
        format,
        Format::SAMPLER_FEEDBACK_MIN_MIP_OPAQUE | Format::SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE
    )
}
