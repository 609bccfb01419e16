//! The validation of resource descriptions.

use std::ops::Range;

use lumasim_driver::ddi::{
    Ddi, Dimension, FormatSupport1, HeapDesc, HeapFlags, HeapType, LayoutGuid, LayoutSupport, MipRegion,
    ResourceDesc, ResourceFlags as Flags, Subresource, TextureLayout,
};
use lumasim_isa::{Format, MAX_SIDE, Texture, VirtAddr};

use super::allocation::{MULTISAMPLE_ALIGNMENT, PLACEMENT_ALIGNMENT, SMALL_ALIGNMENT};
use crate::error::{ResourceError as Broken, Result};
use crate::vocabulary::Grid;

type Checked<T = ()> = Result<T, Broken>;

/// Checks a description, and returns it with the real number of mip levels.
pub(crate) fn validate_desc(driver: &dyn Ddi, desc: &ResourceDesc) -> Checked<ResourceDesc> {
    let mut desc = *desc;
    let ResourceDesc { layout, flags, .. } = desc;
    ensure!(Flags::all().contains(flags), Broken::Flags { flags, rule: "some bits are unknown" });
    let rule = "a GUID layout needs a GUID that is not null, and the other layouts need a null one";
    ensure!(
        (layout == TextureLayout::Guid) == (desc.layout_guid != LayoutGuid::NULL),
        Broken::Layout { layout, rule }
    );
    if desc.dimension == Dimension::Buffer {
        check_buffer(&desc)?;
    } else {
        check_extent(&desc)?;
        desc.mip_levels = checked_mip_levels(&desc)?;
        check_format(&desc)?;
        check_usage(&desc)?;
        check_layout(driver, &desc)?;
    }
    check_mip_region(&desc)?;
    check_alignment(driver, &desc)?;
    Ok(desc)
}

fn bad_size(desc: &ResourceDesc, rule: &'static str) -> Broken {
    Broken::Size {
        width: desc.width,
        height: desc.height,
        depth_or_array_size: desc.depth_or_array_size,
        rule,
    }
}

fn check_buffer(desc: &ResourceDesc) -> Checked {
    let ResourceDesc { format, layout, flags, mip_levels, sample_count, .. } = *desc;
    ensure!(layout == TextureLayout::RowMajor, Broken::Layout { layout, rule: "a buffer is row-major" });
    ensure!((1..VirtAddr::LIMIT.0).contains(&desc.width), bad_size(desc, "a buffer has 1 to 2^48 - 1 bytes"));
    ensure!(
        (desc.height, desc.depth_or_array_size) == (1, 1),
        bad_size(desc, "a buffer's height and depth are 1")
    );
    ensure!(mip_levels == 1, Broken::MipLevels { mip_levels, most: 1 });
    ensure!(format == Format::UNKNOWN, Broken::Format { format, rule: "a buffer's format is UNKNOWN" });
    ensure!(sample_count == 1, Broken::Samples { sample_count, rule: "a buffer has one" });
    let texture_only = Flags::ALLOW_DEPTH_STENCIL | Flags::ALLOW_SIMULTANEOUS_ACCESS;
    ensure!(!flags.intersects(texture_only), Broken::Flags { flags, rule: "these are for textures" });
    Ok(())
}

fn check_extent(desc: &ResourceDesc) -> Checked {
    let (widest, tallest, rule) = match desc.dimension {
        Dimension::Texture1D => {
            (MAX_SIDE, 1, "a 1D texture is 1 to 16384 wide and 1 high, with 1 to 2048 slices")
        }
        Dimension::Texture3D => (2048, 2048, "a volume has 1 to 2048 texels a side"),
        _ => (MAX_SIDE, MAX_SIDE, "a 2D texture has 1 to 16384 texels a side, and 1 to 2048 slices"),
    };
    let valid = (1..=widest.into()).contains(&desc.width)
        && (1..=tallest).contains(&desc.height)
        && (1..=Texture::MAX_LAYERS).contains(&desc.depth_or_array_size);
    ensure!(valid, bad_size(desc, rule));
    Ok(())
}

fn checked_mip_levels(desc: &ResourceDesc) -> Checked<u16> {
    let depth = if desc.dimension == Dimension::Texture3D { desc.depth_or_array_size } else { 1 };
    let full_chain = desc.width.max(desc.height.into()).max(depth.into()).ilog2() as u16 + 1;
    let mip_levels = if desc.mip_levels == 0 { full_chain } else { desc.mip_levels };
    let single = desc.format.is_yuv() || desc.sample_count > 1 || is_row_major(desc);
    let most = if single { 1 } else { full_chain };
    ensure!(mip_levels <= most, Broken::MipLevels { mip_levels, most });
    Ok(mip_levels)
}

fn is_row_major(desc: &ResourceDesc) -> bool {
    desc.layout == TextureLayout::RowMajor || desc.layout_guid.row_alignment().is_some()
}

fn is_depth(format: Format) -> bool {
    matches!(format, Format::D16_UNORM | Format::D32_FLOAT) || has_stencil(format)
}

fn has_stencil(format: Format) -> bool {
    matches!(format.typeless(), Format::R24G8_TYPELESS | Format::R32G8X24_TYPELESS)
}

fn check_format(desc: &ResourceDesc) -> Checked {
    let ResourceDesc { format, dimension, height, .. } = *desc;
    ensure!(format != Format::UNKNOWN, Broken::Format { format, rule: "a texture needs one" });
    let rule = "a YUV texture is 2D";
    ensure!(!format.is_yuv() || dimension == Dimension::Texture2D, Broken::Dimension { dimension, rule });
    let is_flat = dimension == Dimension::Texture1D || desc.sample_count != 1;
    let rule = "a compressed texture is 2D or 3D, with one sample";
    ensure!(!(format.is_block_compressed() && is_flat), Broken::Format { format, rule });
    let (width, (step_x, step_y)) = (desc.width as u32, format.size_granularity());
    let whole = width.is_multiple_of(step_x) && height.is_multiple_of(step_y);
    ensure!(whole, Broken::Granularity { format, width, height, step_x, step_y });
    Ok(())
}

fn check_usage(desc: &ResourceDesc) -> Checked {
    let ResourceDesc { format, dimension, flags, sample_count, .. } = *desc;
    let bad_flags = |rule| Broken::Flags { flags, rule };
    let colour = Flags::ALLOW_RENDER_TARGET | Flags::ALLOW_UNORDERED_ACCESS;
    if flags.contains(Flags::ALLOW_DEPTH_STENCIL) {
        let excluded = colour | Flags::ALLOW_SIMULTANEOUS_ACCESS;
        ensure!(!flags.intersects(excluded), bad_flags("a depth-stencil texture is nothing else"));
        let suits = is_depth(format)
            || matches!(
                format,
                Format::R16_TYPELESS | Format::R16_UNORM | Format::R32_TYPELESS | Format::R32_FLOAT
            );
        ensure!(
            suits && dimension != Dimension::Texture3D,
            bad_flags("depth-stencil needs a depth format, and no volume")
        );
    }
    ensure!(!(is_depth(format) && flags.intersects(colour)), bad_flags("a depth format is no colour target"));
    if sample_count != 1 {
        let bad_samples = |rule| Broken::Samples { sample_count, rule };
        ensure!([2, 4, 8].contains(&sample_count), bad_samples("it has 1, 2, 4 or 8"));
        ensure!(
            dimension == Dimension::Texture2D && !format.is_yuv(),
            bad_samples("only 2D textures that are not YUV can")
        );
        ensure!(is_target(desc), bad_samples("it must be a render or depth target"));
    }
    Ok(())
}

fn check_layout(driver: &dyn Ddi, desc: &ResourceDesc) -> Checked {
    let ResourceDesc { layout, format, flags, dimension, sample_count, .. } = *desc;
    let bad_layout = |rule| Broken::Layout { layout, rule };
    let rule =
        "a cross-adapter texture has the plain row-major layout; place a GUID one on a cross-adapter heap";
    ensure!(
        !flags.contains(Flags::ALLOW_CROSS_ADAPTER) || layout == TextureLayout::RowMajor,
        Broken::Flags { flags, rule }
    );
    if matches!(layout, TextureLayout::Unknown | TextureLayout::UndefinedSwizzle64Kb) {
        return Ok(());
    }
    ensure!(
        dimension == Dimension::Texture2D,
        Broken::Dimension { dimension, rule: "this layout is for 2D textures" }
    );
    ensure!(sample_count == 1, Broken::Samples { sample_count, rule: "this layout has one" });
    ensure!(
        !flags.contains(Flags::ALLOW_DEPTH_STENCIL),
        Broken::Flags { flags, rule: "this layout has no depth-stencil" }
    );
    ensure!(!has_stencil(format), Broken::Format { format, rule: "this layout has no depth-stencil" });
    ensure!(
        !is_row_major(desc) || desc.depth_or_array_size == 1,
        bad_size(desc, "a row-major texture has one slice")
    );
    match layout {
        TextureLayout::RowMajor if format.is_yuv() => {
            Err(bad_layout("a YUV format needs the row-major GUID layout"))
        }
        TextureLayout::StandardSwizzle64Kb if format.typeless() == Format::R32G32B32_TYPELESS => {
            Err(bad_layout("it is not defined for 96-bit texels"))
        }
        TextureLayout::Guid => check_guid_layout(driver, desc),
        _ => Ok(()),
    }
}

/// What the driver says that a description's GUID is good for.
pub(crate) fn guid_support(driver: &dyn Ddi, desc: &ResourceDesc) -> Checked<LayoutSupport> {
    let table =
        driver.guid_layouts().ok_or(Broken::NoGuidLayouts { ddi_version: driver.adapter().ddi_version })?;
    table.layout_support(desc).ok_or(Broken::UnsupportedGuid { guid: desc.layout_guid, format: desc.format })
}

fn check_guid_layout(driver: &dyn Ddi, desc: &ResourceDesc) -> Checked {
    let mut needed = FormatSupport1::empty();
    needed.set(FormatSupport1::MIP, desc.mip_levels > 1);
    needed.set(FormatSupport1::RENDER_TARGET, desc.flags.contains(Flags::ALLOW_RENDER_TARGET));
    needed
        .set(FormatSupport1::TYPED_UNORDERED_ACCESS_VIEW, desc.flags.contains(Flags::ALLOW_UNORDERED_ACCESS));
    let missing = needed - guid_support(driver, desc)?.support1;
    ensure!(missing.is_empty(), Broken::UnsupportedUse { guid: desc.layout_guid, needed: missing.into() });
    check_row_major_planes(desc, || pad_to_layout(desc).height)
}

/// The height and size rules of the row-major GUIDs. Other layouts pass.
fn check_row_major_planes(desc: &ResourceDesc, next_valid_height: impl Fn() -> u32) -> Checked {
    let (Some(alignment), planes) = (desc.layout_guid.row_alignment(), desc.format.planes()) else {
        return Ok(());
    };
    // The first plane has the height of the texture, also where its rows are of blocks.
    let rows_of = |plane: usize| if plane == 0 { desc.height } else { planes[plane].rows(desc.height) };
    if let Some(plane) = (0..planes.len()).find(|&plane| !rows_of(plane).is_multiple_of(alignment)) {
        let (rows, plane) = (rows_of(plane), plane as u32);
        return Err(Broken::PlaneHeight { plane, rows, alignment, next_valid_height: next_valid_height() });
    }
    if let [luma, _] = planes {
        let (rows, row_pitch) = (rows_of(0), luma.row_bytes(desc.width as u32).next_multiple_of(256));
        let aligned = (u64::from(row_pitch) * u64::from(rows)).is_multiple_of(4096);
        ensure!(
            aligned,
            Broken::PlaneSize { plane: 0, rows, row_pitch, next_valid_height: next_valid_height() }
        );
    }
    Ok(())
}

/// The smallest texture of at least this size that its format and layout allow. A pipeline allocates
/// that and crops. A description that no padding can mend comes back unchanged.
pub fn pad_to_layout(desc: &ResourceDesc) -> ResourceDesc {
    if desc.dimension == Dimension::Buffer || check_extent(desc).is_err() {
        return *desc;
    }
    let (step_x, step_y) = desc.format.size_granularity();
    let mut padded = *desc;
    padded.width = desc.width.next_multiple_of(step_x.into());
    padded.height = desc.height.next_multiple_of(step_y);
    // Every multiple of 16 rows passes, so this ends within the size limit.
    while check_row_major_planes(&padded, || 0).is_err() {
        padded.height += step_y;
    }
    padded
}

fn check_mip_region(desc: &ResourceDesc) -> Checked {
    let region = desc.sampler_feedback_mip_region;
    if matches!(
        desc.format,
        Format::SAMPLER_FEEDBACK_MIN_MIP_OPAQUE | Format::SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE
    ) {
        let fits =
            |side: u32, whole: u64| side.is_power_of_two() && side >= 4 && u64::from(side) <= whole / 2;
        let valid =
            fits(region.width, desc.width) && fits(region.height, desc.height.into()) && region.depth <= 1;
        let rule = "a feedback map is 2D, and its region's sides are powers of two from 4 to half of its own";
        ensure!(valid && desc.dimension == Dimension::Texture2D, Broken::MipRegion { region, rule });
    } else {
        ensure!(
            region == MipRegion::default(),
            Broken::MipRegion { region, rule: "only a feedback map has one" }
        );
    }
    Ok(())
}

fn check_alignment(driver: &dyn Ddi, desc: &ResourceDesc) -> Checked {
    let valid = match desc.alignment {
        0 | PLACEMENT_ALIGNMENT => true,
        MULTISAMPLE_ALIGNMENT => desc.sample_count > 1,
        SMALL_ALIGNMENT => {
            desc.layout == TextureLayout::Unknown
                && !is_target(desc)
                && (is_small(desc) || driver.place(desc, VirtAddr(0)).range.len <= PLACEMENT_ALIGNMENT)
        }
        _ => false,
    };
    let rule =
        "it is 0 or 65536; or 4 MiB with several samples; or 4096 for a small texture of UNKNOWN layout";
    ensure!(valid, Broken::Alignment { alignment: desc.alignment, rule });
    Ok(())
}

/// Direct3D's estimate: the most detailed mip, of one array slice, takes at most 64 KiB in tiles of 4 KiB
/// that are as near to square, or to a cube, as they can be.
fn is_small(desc: &ResourceDesc) -> bool {
    let tiles = |plane| {
        let grid = Grid::of_subresource(desc, Subresource { mip: 0, layer: 0, plane });
        let shape = grid.format.planes()[0];
        let doublings = (SMALL_ALIGNMENT / u64::from(shape.unit_bytes).next_power_of_two()).ilog2();
        let axes = match desc.dimension {
            Dimension::Texture1D => 1,
            Dimension::Texture3D => 3,
            _ => 2,
        };
        let sides = [shape.units(grid.width), shape.rows(grid.height), grid.depth].into_iter();
        let along =
            |(axis, side): (u32, u32)| u64::from(side.div_ceil(1 << ((doublings + axes - 1 - axis) / axes)));
        (0..axes).zip(sides).map(along).product::<u64>()
    };
    (0..desc.format.plane_count()).map(tiles).sum::<u64>() * SMALL_ALIGNMENT <= PLACEMENT_ALIGNMENT
}

/// The rules that [`validate_desc`] leaves out, since programs of the Rust API may break them.
pub(crate) fn check_tolerated(desc: &ResourceDesc) -> Checked {
    let shares_samples = desc.sample_count > 1 && desc.flags.contains(Flags::ALLOW_SIMULTANEOUS_ACCESS);
    ensure!(
        !shares_samples,
        Broken::Flags { flags: desc.flags, rule: "a multisampled texture has no simultaneous access" }
    );
    let plain = desc.layout == TextureLayout::RowMajor && desc.dimension != Dimension::Buffer;
    let rule =
        "a texture in the plain row-major layout needs ALLOW_CROSS_ADAPTER; use the row-major GUID layout";
    ensure!(
        !plain || desc.flags.contains(Flags::ALLOW_CROSS_ADAPTER),
        Broken::Layout { layout: desc.layout, rule }
    );
    Ok(())
}

pub(crate) fn check_clear_format(desc: &ResourceDesc, format: Format) -> Checked {
    let broken = |rule| Broken::ClearValue { format, rule };
    ensure!(
        is_target(desc) && desc.dimension != Dimension::Buffer,
        broken("it is no render or depth target")
    );
    ensure!(format.typeless() == desc.format.typeless(), broken("that is not of its own format's family"));
    Ok(())
}

fn is_target(desc: &ResourceDesc) -> bool {
    desc.flags.intersects(Flags::ALLOW_RENDER_TARGET | Flags::ALLOW_DEPTH_STENCIL)
}

/// Checks that a heap can hold a valid resource.
pub(crate) fn check_heap(desc: &ResourceDesc, heap: &HeapDesc) -> Checked {
    let broken = |rule| Broken::Heap { heap: *heap, rule };
    let is_buffer = desc.dimension == Dimension::Buffer;
    if matches!(heap.heap_type, HeapType::Upload | HeapType::Readback) {
        ensure!(
            is_buffer,
            broken("it holds only buffers; a texture that the CPU reaches needs a custom heap")
        );
        let writable = is_target(desc) || desc.flags.contains(Flags::ALLOW_UNORDERED_ACCESS);
        ensure!(!writable, broken("its buffers cannot be render targets or have unordered access"));
    }
    let denial = match (is_buffer, is_target(desc)) {
        (true, _) => HeapFlags::DENY_BUFFERS,
        (false, true) => HeapFlags::DENY_RT_DS_TEXTURES,
        (false, false) => HeapFlags::DENY_NON_RT_DS_TEXTURES,
    };
    ensure!(!heap.flags.contains(denial), broken("its flags deny this kind of resource"));
    if heap.flags.contains(HeapFlags::SHARED_CROSS_ADAPTER) {
        let opaque = matches!(desc.layout, TextureLayout::Unknown | TextureLayout::UndefinedSwizzle64Kb);
        ensure!(!opaque, broken("a cross-adapter heap needs a layout that other adapters can know"));
    } else {
        ensure!(
            !desc.flags.contains(Flags::ALLOW_CROSS_ADAPTER),
            broken("the resource needs a cross-adapter heap")
        );
    }
    Ok(())
}

/// The indices of `count` subresources from `first`, if a valid resource has them.
pub(crate) fn check_subresources(desc: &ResourceDesc, first: u32, count: u32) -> Checked<Range<u32>> {
    let available = desc.subresource_count();
    ensure!(first.saturating_add(count) <= available, Broken::Subresources { first, count, available });
    Ok(first..first + count)
}
