//! Legacy and enhanced barriers.

use lumasim_com::{Fault, Ref, Result, Void};

use crate::abi::*;
use crate::objects::Resource;
use crate::rt::{self, BarrierAccess, BarrierSync, ResourceBarrier, ResourceStates};

pub fn layout(number: u32) -> Result<rt::BarrierLayout> {
    rt::BarrierLayout::from_number(number as i32).ok_or(Fault::Invalid("a barrier layout is unknown"))
}

/// The resources of a legacy barrier, which must outlive the runtime's form of it.
pub fn resources(barrier: &RESOURCE_BARRIER) -> [Ref<Resource>; 2] {
    barrier.Transition.get()
}

pub fn legacy<'a>(
    barrier: &RESOURCE_BARRIER,
    [first, second]: &'a [Ref<Resource>; 2],
) -> Result<ResourceBarrier<'a>> {
    let optional =
        |resource: &'a Ref<Resource>| resource.optional().map(|found| found.map(|found| &found.raw));
    let converted = match barrier.Type {
        legacy_barrier::TYPE_TRANSITION => {
            let c: RESOURCE_TRANSITION_BARRIER = barrier.Transition.get();
            let [before, after] = [c.StateBefore, c.StateAfter].map(ResourceStates::from_bits_retain);
            let whole = ResourceBarrier::transition(&first.get()?.raw, before, after);
            if c.Subresource == legacy_barrier::ALL_SUBRESOURCES {
                whole
            } else {
                whole.with_subresource(c.Subresource)
            }
        }
        legacy_barrier::TYPE_ALIASING => ResourceBarrier::aliasing(optional(first)?, optional(second)?),
        legacy_barrier::TYPE_UAV => ResourceBarrier::uav(optional(first)?),
        _ => return Err(Fault::Invalid("the type of a barrier is unknown")),
    };
    match barrier.Flags {
        legacy_barrier::FLAG_NONE => Ok(converted),
        legacy_barrier::FLAG_BEGIN_ONLY => Ok(converted.begin_only()),
        legacy_barrier::FLAG_END_ONLY => Ok(converted.end_only()),
        _ => Err(Fault::Invalid("a barrier's flags are unknown")),
    }
}

/// Hands the barriers of a group to `record`.
pub fn enhanced(group: &BARRIER_GROUP, record: impl FnOnce(&[rt::Barrier<'_>]) -> Void) -> Void {
    macro_rules! convert {
        (|$c:ident: $type:ty| $barrier:expr) => {{
            let pointer = group.pGlobalBarriers.at::<$type>(0);
            let mut barriers = Vec::new();
            for $c in pointer.slice(group.NumBarriers)? {
                let [sync, access] = [[$c.SyncBefore, $c.SyncAfter], [$c.AccessBefore, $c.AccessAfter]];
                let (sync, access) =
                    (sync.map(BarrierSync::from_bits_retain), access.map(BarrierAccess::from_bits_retain));
                barriers.push($barrier.with_sync(sync[0], sync[1]).with_access(access[0], access[1]));
            }
            record(&barriers)
        }};
    }
    match group.Type {
        barrier_type::GLOBAL => convert!(|c: GLOBAL_BARRIER| rt::Barrier::global()),
        barrier_type::BUFFER => convert!(|c: BUFFER_BARRIER| rt::Barrier::buffer(&c.pResource.get()?.raw)),
        barrier_type::TEXTURE => convert!(|c: TEXTURE_BARRIER| texture(c)?),
        _ => Err(Fault::Invalid("the type of a barrier group is unknown").into()),
    }
}

fn texture(c: &TEXTURE_BARRIER) -> Result<rt::Barrier<'_>> {
    let whole =
        rt::Barrier::texture(&c.pResource.get()?.raw, layout(c.LayoutBefore)?, layout(c.LayoutAfter)?);
    let range = c.Subresources;
    Ok(match (range.IndexOrFirstMipLevel, range.NumMipLevels) {
        (u32::MAX, 0) => whole,
        (index, 0) => whole.with_subresource(index),
        (first_mip, mips) => whole.with_subresources(rt::SubresourceRange {
            first_mip,
            mips,
            first_slice: range.FirstArraySlice,
            slices: range.NumArraySlices,
            first_plane: range.FirstPlane,
            planes: range.NumPlanes,
        }),
    })
}
