//! The rules of layouts, states and scopes.

use lumasim_driver::ddi::{HeapDesc, HeapType, ResourceDesc, ResourceFlags};

use crate::error::BarrierError as Broken;
use crate::vocabulary::{
    BarrierAccess, BarrierLayout, BarrierSync, CommandListType, ResourceStates, SubresourceRange,
};

type Checked<T = ()> = std::result::Result<T, Broken>;

/// The flag that some states need or must not have, in words, unless `flags` suit them.
fn unsuited(states: ResourceStates, flags: ResourceFlags) -> Option<&'static str> {
    use {ResourceFlags as F, ResourceStates as S};
    let rules = [
        (S::RENDER_TARGET, flags.contains(F::ALLOW_RENDER_TARGET), "it needs ALLOW_RENDER_TARGET"),
        (S::UNORDERED_ACCESS, flags.contains(F::ALLOW_UNORDERED_ACCESS), "it needs ALLOW_UNORDERED_ACCESS"),
        (
            S::DEPTH_WRITE | S::DEPTH_READ,
            flags.contains(F::ALLOW_DEPTH_STENCIL),
            "it needs ALLOW_DEPTH_STENCIL",
        ),
        (S::ALL_SHADER_RESOURCE, !flags.contains(F::DENY_SHADER_RESOURCE), "shaders may not read it"),
    ];
    rules.into_iter().find(|&(some, suited, _)| states.intersects(some) && !suited).map(|rule| rule.2)
}

/// Checks that a texture may be in a layout.
pub(crate) fn check_texture_layout(desc: &ResourceDesc, layout: BarrierLayout) -> Checked {
    use BarrierAccess as A;
    let needed = match layout.accesses() {
        A::UNORDERED_ACCESS => ResourceStates::UNORDERED_ACCESS,
        A::SHADER_RESOURCE => ResourceStates::ALL_SHADER_RESOURCE,
        _ => ResourceStates::of_layout(layout) - ResourceStates::GENERIC_READ,
    };
    let flags = desc.flags;
    let fixed = flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS)
        && !matches!(layout, BarrierLayout::Common | BarrierLayout::Undefined);
    let rule = unsuited(needed, flags)
        .or(fixed.then_some("a simultaneous-access texture is always in the common layout"));
    rule.map_or(Ok(()), |rule| Err(Broken::LayoutFlags { layout, flags, rule }))
}

pub(crate) fn check_layout_change(
    desc: &ResourceDesc,
    (before, after): (BarrierLayout, BarrierLayout),
    kind: CommandListType,
) -> Checked {
    [before, after].into_iter().try_for_each(|layout| {
        ensure!(layout.suits(kind), Broken::LayoutOnQueue { layout, kind });
        check_texture_layout(desc, layout)
    })
}

/// The indices of the subresources in a range. As on Windows, no slices stand for one.
pub(crate) fn subresources_in(desc: &ResourceDesc, range: SubresourceRange) -> Checked<Vec<u32>> {
    let SubresourceRange { first_mip, mips, first_slice, slices, first_plane, planes } = range;
    let run = |first: u32, count: u32, available: u32| {
        let inside = first.saturating_add(count) <= available;
        inside.then(|| first..first + count).ok_or(Broken::Subresources { range, resource: *desc })
    };
    let (mips, slices) =
        (run(first_mip, mips, desc.mip_levels.into())?, run(first_slice, slices.max(1), desc.array_size())?);
    let images = run(first_plane, planes, desc.format.plane_count())?
        .flat_map(|plane| slices.clone().map(move |slice| (slice, plane)));
    Ok(images
        .flat_map(|(slice, plane)| mips.clone().map(move |mip| desc.subresource_index(mip, slice, plane)))
        .collect())
}

/// The stages and accesses that a queue has.
fn queue_scope(kind: CommandListType) -> (BarrierSync, BarrierAccess) {
    use {BarrierAccess as A, BarrierSync as S};
    let video = S::VIDEO_DECODE | S::VIDEO_PROCESS | S::VIDEO_ENCODE;
    let (decoding, processing) =
        (A::VIDEO_DECODE_READ | A::VIDEO_DECODE_WRITE, A::VIDEO_PROCESS_READ | A::VIDEO_PROCESS_WRITE);
    let direct = A::all() - decoding - processing - A::VIDEO_ENCODE_READ - A::VIDEO_ENCODE_WRITE;
    let targets = A::RENDER_TARGET
        | A::DEPTH_STENCIL_READ
        | A::DEPTH_STENCIL_WRITE
        | A::RESOLVE_DEST
        | A::RESOLVE_SOURCE;
    let geometry = A::VERTEX_BUFFER | A::INDEX_BUFFER | A::STREAM_OUTPUT | A::SHADING_RATE_SOURCE;
    let (sync, access) = match kind {
        CommandListType::Direct => (S::all() - video, direct),
        CommandListType::Compute => {
            (S::all() - video - S::DRAW.expanded() - S::RESOLVE, direct - targets - geometry)
        }
        CommandListType::Copy => (S::COPY, A::COPY_DEST | A::COPY_SOURCE),
        CommandListType::VideoDecode => (S::VIDEO_DECODE, decoding),
        CommandListType::VideoProcess => (S::VIDEO_PROCESS, processing),
    };
    (sync | S::ALL | S::SPLIT, access | A::NO_ACCESS)
}

/// The stages that can make one kind of access.
fn stages(access: BarrierAccess) -> BarrierSync {
    use {BarrierAccess as A, BarrierSync as S};
    let shading = S::VERTEX_SHADING | S::PIXEL_SHADING | S::COMPUTE_SHADING | S::RAYTRACING;
    match access {
        A::VERTEX_BUFFER | A::STREAM_OUTPUT => S::VERTEX_SHADING,
        A::INDEX_BUFFER => S::INDEX_INPUT,
        A::CONSTANT_BUFFER | A::SHADER_RESOURCE => shading,
        A::UNORDERED_ACCESS => shading | S::CLEAR_UNORDERED_ACCESS_VIEW,
        A::RENDER_TARGET => S::RENDER_TARGET,
        A::DEPTH_STENCIL_READ | A::DEPTH_STENCIL_WRITE => S::DEPTH_STENCIL,
        A::INDIRECT_ARGUMENT => S::EXECUTE_INDIRECT,
        A::COPY_DEST | A::COPY_SOURCE => S::COPY,
        A::RESOLVE_DEST | A::RESOLVE_SOURCE => S::RESOLVE,
        A::VIDEO_DECODE_READ | A::VIDEO_DECODE_WRITE => S::VIDEO_DECODE,
        A::VIDEO_PROCESS_READ | A::VIDEO_PROCESS_WRITE => S::VIDEO_PROCESS,
        _ => S::all(),
    }
}

/// Checks one side of an enhanced barrier. `layout` is that of a texture whose layout limits its accesses.
pub(crate) fn check_scope(
    sync: BarrierSync,
    access: BarrierAccess,
    layout: Option<BarrierLayout>,
    kind: CommandListType,
) -> Checked {
    let (bad_sync, bad_access) = (|rule| Broken::Sync { sync, rule }, |rule| Broken::Access { access, rule });
    let (queue_sync, queue_access) = queue_scope(kind);
    ensure!(queue_sync.contains(sync), bad_sync("the list's kind of queue lacks such a stage"));
    ensure!(queue_access.contains(access), bad_access("the list's kind of queue makes no such access"));
    if access == BarrierAccess::NO_ACCESS {
        return Ok(());
    }
    ensure!(!access.contains(BarrierAccess::NO_ACCESS), bad_access("NO_ACCESS stands alone"));
    ensure!(!sync.is_empty(), bad_sync("NONE goes with NO_ACCESS"));
    let made = |one| sync == BarrierSync::SPLIT || sync.expanded().intersects(stages(one));
    ensure!(access.iter().all(made), bad_access("none of the barrier's stages makes it"));
    ensure!(
        layout.is_none_or(|layout| layout.accesses().contains(access)),
        bad_access("the layout does not allow it")
    );
    Ok(())
}

/// Checks that a resource may be in some states.
pub(crate) fn check_states(desc: &ResourceDesc, heap: Option<HeapDesc>, states: ResourceStates) -> Checked {
    use ResourceStates as S;
    ensure!(S::all().contains(states), Broken::UnknownStates { states });
    ensure!(states.writes().is_empty() || states.bits().is_power_of_two(), Broken::Combination { states });
    match heap.map(|heap| heap.heap_type) {
        Some(heap_type @ HeapType::Upload) if !states.writes().is_empty() => {
            Err(Broken::Heap { states, heap_type })
        }
        Some(heap_type @ HeapType::Readback) if !(S::COPY_DEST | S::RESOLVE_DEST).contains(states) => {
            Err(Broken::Heap { states, heap_type })
        }
        _ => unsuited(states, desc.flags)
            .map_or(Ok(()), |rule| Err(Broken::StateFlags { states, flags: desc.flags, rule })),
    }
}

/// Checks that a list can move a resource to or from some states.
pub(crate) fn check_states_on_queue(states: ResourceStates, kind: CommandListType) -> Checked {
    use ResourceStates as S;
    let (decoding, processing) =
        (S::VIDEO_DECODE_READ | S::VIDEO_DECODE_WRITE, S::VIDEO_PROCESS_READ | S::VIDEO_PROCESS_WRITE);
    let copying = S::COPY_DEST | S::COPY_SOURCE;
    let shading = S::VERTEX_AND_CONSTANT_BUFFER
        | S::UNORDERED_ACCESS
        | S::NON_PIXEL_SHADER_RESOURCE
        | S::RAYTRACING_ACCELERATION_STRUCTURE;
    let known = match kind {
        CommandListType::Direct => {
            S::all() - decoding - processing - S::VIDEO_ENCODE_READ - S::VIDEO_ENCODE_WRITE
        }
        CommandListType::Compute => copying | shading | S::INDIRECT_ARGUMENT,
        CommandListType::Copy => copying,
        CommandListType::VideoDecode => decoding,
        CommandListType::VideoProcess => processing,
    };
    ensure!(known.contains(states), Broken::StateOnQueue { states, kind });
    Ok(())
}
