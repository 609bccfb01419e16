//! The device's methods for heaps and resources.

#![allow(clippy::too_many_arguments, reason = "they are Direct3D's")]

use lumasim_com::{
    ByValue, Fault, Guid, HResult, Ignored, In, Out, Plain, Ref, Result, Unknown, Void, create, require,
};

use super::Device;
use crate::abi::*;
use crate::convert::resources::{self as convert, DescVersion};
use crate::convert::{barriers, formats};
use crate::objects::{Fence, Heap, Resource};
use crate::rt;
use crate::unimplemented::{refused, unprotected};

type Iid = In<Guid>;
type Made = Out<Unknown>;
type Clear = In<CLEAR_VALUE>;

pub fn heap(device: &Device, desc: In<HEAP_DESC>, session: Unknown, iid: Iid, out: Made) -> Result<HResult> {
    create(iid, out, || {
        unprotected(session)?;
        Ok(Heap::new(device, device.create_heap(&convert::heap_desc(desc.get()?)?)?))
    })
}

/// How a resource starts.
enum Start {
    State(u32),
    Layout { layout: u32, castable: (u32, In<u32>) },
}

/// Where it lies.
enum Memory {
    Committed(In<HEAP_PROPERTIES>, u32, Unknown),
    Placed(Ref<Heap>, u64),
    Reserved(Unknown),
}

fn resource(
    device: &Device,
    memory: Memory,
    desc: In<impl DescVersion>,
    start: Start,
    clear: Clear,
    iid: Iid,
    out: Made,
) -> Result<HResult> {
    create(iid, out, || {
        let desc = desc.get()?.convert()?;
        let mut builder = match start {
            Start::State(state) => {
                device.resource(&desc).initial_state(rt::ResourceStates::from_bits_retain(state))
            }
            Start::Layout { layout, castable: (count, list) } => device
                .resource(&desc)
                .initial_layout(barriers::layout(layout)?)
                .castable_formats(&formats(count, list)?),
        };
        if let Some(clear) = clear.optional() {
            builder = builder.optimized_clear_format(crate::convert::format(clear.Format)?);
        }
        let raw = match memory {
            Memory::Committed(properties, flags, session) => {
                unprotected(session)?;
                builder
                    .committed(convert::heap_type(properties.get()?)?, rt::HeapFlags::from_bits_retain(flags))
            }
            Memory::Placed(heap, offset) => builder.placed(heap.get()?, offset),
            Memory::Reserved(session) => unprotected(session).map(|()| builder.reserved())?,
        };
        Ok(Resource::wrap(device, raw?))
    })
}

/// Declares the many forms of making a resource by what they pass to [`resource`].
macro_rules! forms {
    ($($name:ident $(<$version:ident>)? ($($argument:ident: $type:ty),*) => $memory:expr, $desc:ident, $start:expr, $clear:ident;)*) => {$(
        pub fn $name$(<$version: DescVersion>)?(device: &Device, $($argument: $type,)* iid: Iid, out: Made) -> Result<HResult> {
            resource(device, $memory, $desc, $start, $clear, iid, out)
        }
    )*};
}

forms! {
    committed_unprotected(heap: In<HEAP_PROPERTIES>, flags: u32, desc: In<RESOURCE_DESC>, state: u32, clear: Clear)
        => Memory::Committed(heap, flags, Unknown::ZERO), desc, Start::State(state), clear;
    committed_in_state<V>(heap: In<HEAP_PROPERTIES>, flags: u32, desc: In<V>, state: u32, clear: Clear, session: Unknown)
        => Memory::Committed(heap, flags, session), desc, Start::State(state), clear;
    committed_in_layout<V>(
        heap: In<HEAP_PROPERTIES>, flags: u32, desc: In<V>, layout: u32, clear: Clear, session: Unknown,
        count: u32, list: In<u32>
    ) => Memory::Committed(heap, flags, session), desc, Start::Layout { layout, castable: (count, list) }, clear;
    placed_in_state<V>(heap: Ref<Heap>, offset: u64, desc: In<V>, state: u32, clear: Clear)
        => Memory::Placed(heap, offset), desc, Start::State(state), clear;
    placed_in_layout<V>(heap: Ref<Heap>, offset: u64, desc: In<V>, layout: u32, clear: Clear, count: u32, list: In<u32>)
        => Memory::Placed(heap, offset), desc, Start::Layout { layout, castable: (count, list) }, clear;
    reserved_unprotected(desc: In<RESOURCE_DESC>, state: u32, clear: Clear)
        => Memory::Reserved(Unknown::ZERO), desc, Start::State(state), clear;
    reserved_in_state(desc: In<RESOURCE_DESC>, state: u32, clear: Clear, session: Unknown)
        => Memory::Reserved(session), desc, Start::State(state), clear;
    reserved_in_layout(desc: In<RESOURCE_DESC>, layout: u32, clear: Clear, session: Unknown, count: u32, list: In<u32>)
        => Memory::Reserved(session), desc, Start::Layout { layout, castable: (count, list) }, clear;
}

pub fn custom_heap_properties(device: &Device, _nodes: u32, kind: u32) -> ByValue<HEAP_PROPERTIES> {
    use rt::CpuPageProperty::{NotAvailable, WriteBack, WriteCombine};
    use rt::MemoryPool::{L0, L1};
    let (pages, pool) = match kind {
        heap_type::DEFAULT => (NotAvailable, if device.is_uma() { L0 } else { L1 }),
        heap_type::UPLOAD => (WriteCombine, L0),
        heap_type::READBACK => (WriteBack, L0),
        _ => return ByValue(Plain::ZERO),
    };
    ByValue(convert::heap_properties(rt::HeapType::Custom(pages, pool)))
}

type Allocation = ByValue<RESOURCE_ALLOCATION_INFO>;

/// An invalid description gives the largest size, which is how Direct3D reports it.
pub fn allocation_info_castable<V: DescVersion>(
    device: &Device,
    _nodes: u32,
    count: u32,
    descs: In<V>,
    format_counts: In<u32>,
    format_lists: In<In<u32>>,
    each: Out<RESOURCE_ALLOCATION_INFO1>,
) -> Allocation {
    let measure = || -> Result<_> {
        let descs = descs.slice(count)?.iter().map(|desc| desc.convert()).collect::<Result<Vec<_>>>()?;
        let lists = format_counts.optional_slice(count)?.unwrap_or_default().iter().enumerate();
        let list =
            |index: usize| format_lists.at(index * size_of::<In<u32>>()).optional().unwrap_or(In::ZERO);
        let lists = lists.map(|(index, &count)| formats(count, list(index))).collect::<Result<Vec<_>>>()?;
        let all = device.castable_allocation_info(&descs, &lists)?;
        for (index, (desc, &offset)) in descs.iter().zip(&all.offsets).enumerate().filter(|_| !each.is_null())
        {
            let one =
                device.castable_allocation_info(&[*desc], lists.get(index..=index).unwrap_or_default())?;
            each.element(index).offer(RESOURCE_ALLOCATION_INFO1 {
                Offset: offset,
                Alignment: one.alignment,
                SizeInBytes: one.size_in_bytes,
            });
        }
        Ok(RESOURCE_ALLOCATION_INFO { SizeInBytes: all.size_in_bytes, Alignment: all.alignment })
    };
    ByValue(measure().unwrap_or(RESOURCE_ALLOCATION_INFO { SizeInBytes: u64::MAX, Alignment: 64 << 10 }))
}

pub fn allocation_info<V: DescVersion>(
    device: &Device,
    nodes: u32,
    count: u32,
    descs: In<V>,
    each: Out<RESOURCE_ALLOCATION_INFO1>,
) -> Allocation {
    allocation_info_castable(device, nodes, count, descs, In::ZERO, In::ZERO, each)
}

pub fn allocation_info_total(
    device: &Device,
    nodes: u32,
    count: u32,
    descs: In<RESOURCE_DESC>,
) -> Allocation {
    allocation_info(device, nodes, count, descs, Out::ZERO)
}

/// Invalid arguments set every bit of every answer, which is how Direct3D reports them.
pub fn footprints<V: DescVersion>(
    device: &Device,
    desc: In<V>,
    first: u32,
    count: u32,
    base: u64,
    layouts: Out<PLACED_SUBRESOURCE_FOOTPRINT>,
    rows: Out<u32>,
    row_sizes: Out<u64>,
    total: Out<u64>,
) {
    let found = desc
        .get()
        .and_then(V::convert)
        .ok()
        .and_then(|desc| device.copyable_footprints(&desc, first, count, base).ok());
    total.offer(found.as_ref().map_or(u64::MAX, |found| found.total_bytes));
    for index in 0..count as usize {
        let one = found.as_ref().and_then(|found| found.subresources.get(index));
        match one {
            Some(one) => layouts.element(index).offer(convert::placed_footprint(one.footprint)),
            None => layouts.element(index).at(0).offer([u8::MAX; size_of::<PLACED_SUBRESOURCE_FOOTPRINT>()]),
        }
        rows.element(index).offer(one.map_or(u32::MAX, |one| one.num_rows));
        row_sizes.element(index).offer(one.map_or(u64::MAX, |one| one.row_size_in_bytes));
    }
}

pub fn no_tiling(
    device: &Device,
    _: Ignored,
    tiles: Out<u32>,
    _: Ignored,
    _: Ignored,
    tilings: Out<u32>,
    _: Ignored,
    _: Ignored,
) -> Void {
    tiles.offer(0);
    tilings.offer(0);
    refused(device)
}

/// Pageable objects other than heaps and resources are always resident.
pub fn set_resident(device: &Device, count: u32, objects: In<Unknown>, resident: bool) -> Result {
    for object in objects.slice(count)? {
        require(!object.is_null(), "an object is null")?;
        match (object.downcast::<Resource>(), object.downcast::<Heap>()) {
            (Some(resource), _) if resident => device.make_resident(&resource.raw)?,
            (Some(resource), _) => device.evict(&resource.raw)?,
            (_, Some(heap)) if resident => device.make_heap_resident(heap)?,
            (_, Some(heap)) => device.evict_heap(heap)?,
            (None, None) => {}
        }
    }
    Ok(())
}

pub fn enqueue_make_resident(
    device: &Device,
    _flags: u32,
    count: u32,
    objects: In<Unknown>,
    fence: Ref<Fence>,
    value: u64,
) -> Result {
    let fence = fence.get()?;
    set_resident(device, count, objects, true)?;
    Ok(fence.raw.signal(value)?)
}

/// A priority decides what the system evicts first, and lumasim evicts nothing by itself.
pub fn set_residency_priority(_: &Device, count: u32, objects: In<Unknown>, priorities: In<u32>) -> Result {
    objects.slice(count).and(priorities.slice(count)).map(drop)
}

fn matching_layouts(device: &Device, filter: In<TEXTURE_LAYOUT_FILTER>) -> Result<Vec<rt::LayoutGuid>> {
    let convert = |filter: TEXTURE_LAYOUT_FILTER| -> Result<_> {
        require(filter.Flags == 0, "a flag of the filter is unknown")?;
        Ok(rt::TextureLayoutFilter::new(
            filter.Desc.convert()?,
            convert::layout_support(filter.Support1, filter.Support2),
        ))
    };
    Ok(device.texture_layouts(filter.optional().map(convert).transpose()?.as_ref())?)
}

pub fn layout_count(device: &Device, filter: In<TEXTURE_LAYOUT_FILTER>, count: Out<u32>) -> Result {
    count.set(matching_layouts(device, filter)?.len() as u32)
}

pub fn layouts(device: &Device, filter: In<TEXTURE_LAYOUT_FILTER>, count: u32, out: Out<Guid>) -> Result {
    let guids: Vec<_> =
        matching_layouts(device, filter)?.iter().map(|guid| Guid::new(guid.to_u128())).collect();
    out.set_all(guids.get(..count as usize).ok_or(Fault::Invalid("fewer layouts pass the filter"))?)
}

pub fn row_major_layout(
    device: &Device,
    desc: In<RESOURCE_DESC2>,
    first: u32,
    count: u32,
    out: Out<ROW_MAJOR_TEXTURE_LAYOUT_INFO>,
) -> Result {
    let planes = device.row_major_texture_layout_info(&desc.get()?.convert()?, first, count)?;
    (0..count as usize).try_for_each(|index| {
        out.element(index).set(planes.as_ref().map_or(Plain::ZERO, |planes| ROW_MAJOR_TEXTURE_LAYOUT_INFO {
            Offset: planes[index].offset,
            RowPitch: planes[index].row_pitch,
            HeightInRows: planes[index].height_in_rows,
            SizeInBytes: planes[index].size_in_bytes,
        }))
    })
}
