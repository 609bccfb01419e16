//! The commands that need no pipeline: barriers, copies, decoding, queries and markers.

use lumasim_runtime::d3d12::*;
use lumasim_runtime::hooks::{Half, LegacyBarrier, Location, ObjectId as Id, Place, Transition};

use super::objects::{Objects, ReplayError};

type Found<T> = Result<T, ReplayError>;

area! {
    CommandCall(o, _payload);

    Barrier { list: Id, barriers: Vec<Transition> } => {
        let barriers = barriers.iter().map(|&parts| Ok(Barrier::from_parts(o.optional(parts.resource)?, parts)));
        o.list(list)?.barrier(&barriers.collect::<Found<Vec<_>>>()?)?
    };
    ResourceBarrier { list: Id, barriers: Vec<LegacyBarrier> } => {
        let barriers = barriers.iter().map(|&barrier| legacy_barrier(o, barrier));
        o.list(list)?.resource_barrier(&barriers.collect::<Found<Vec<_>>>()?)?
    };
    DiscardResource { list: Id, resource: Id } => o.list(list)?.discard_resource(o.get(resource)?)?;

    CopyBufferRegion { list: Id, target: Id, target_offset: u64, source: Id, source_offset: u64, len: u64 } =>
        o.list(list)?.copy_buffer_region(o.get(target)?, target_offset, o.get(source)?, source_offset, len)?;
    CopyTextureRegion { list: Id, target: Location, corner: [u32; 3], source: Location, region: Option<TexelBox> } =>
        o.list(list)?.copy_texture_region(location(o, target)?, corner, location(o, source)?, region)?;
    CopyResource { list: Id, target: Id, source: Id } => o.list(list)?.copy_resource(o.get(target)?, o.get(source)?)?;
    ResolveSubresourceRegion {
        list: Id, target: Id, target_index: u32, corner: [u32; 2], source: Id, source_index: u32, rect: Option<Rect>,
        format: Format, mode: ResolveMode,
    } => {
        let (target, source) = ((o.get(target)?, target_index), (o.get(source)?, source_index));
        o.list(list)?.resolve_subresource_region(target, corner, source, rect, format, mode)?
    };
    WriteBufferImmediate { list: Id, words: Vec<(Place, u32)> } => {
        let words = words.iter().map(|&(place, value)| Ok((o.get(place.buffer)?, place.offset, value)));
        o.list(list)?.write_buffer_immediate(&words.collect::<Found<Vec<_>>>()?)?
    };

    DecodeFrame {
        list: Id, decoder: Id, output: Id, array_slice: u32, bitstream: Id, offset: u64, headers: JpegHeaders,
    } => {
        let (decoder, output) = (o.get(decoder)?, (o.get(output)?, array_slice));
        o.list(list)?.decode_frame(decoder, output, &headers, (o.get(bitstream)?, offset))?
    };

    BeginQuery { list: Id, heap: Id, index: u32 } => o.list(list)?.begin_query(o.get(heap)?, index)?;
    EndQuery { list: Id, heap: Id, index: u32 } => o.list(list)?.end_query(o.get(heap)?, index)?;
    ResolveQueryData { list: Id, heap: Id, first: u32, count: u32, buffer: Id, offset: u64 } =>
        o.list(list)?.resolve_query_data(o.get(heap)?, first, count, o.get(buffer)?, offset)?;
    SetPredication { list: Id, predicate: Option<(Place, PredicationOp)> } => {
        let predicate = predicate.map(|(place, op)| o.get(place.buffer).map(|buffer| (buffer, place.offset, op)));
        o.list(list)?.set_predication(predicate.transpose()?)?
    };

    BeginEvent { list: Id, name: String } => o.list(list)?.begin_event(&name)?;
    EndEvent { list: Id } => o.list(list)?.end_event()?;
    SetMarker { list: Id, name: String } => o.list(list)?.set_marker(&name)?;

    RefuseCommand { list: Id, name: String } => o.list(list)?.refuse(&name)?;
    RejectCommand { list: Id, reason: String } => o.list(list)?.reject(&reason)?;
}

fn location(o: &Objects, location: Location) -> Found<CopyLocation<'_>> {
    Ok(match location {
        Location::Subresource { resource, index } => CopyLocation::Subresource(o.get(resource)?, index),
        Location::Footprint { resource, footprint } => CopyLocation::Footprint(o.get(resource)?, footprint),
    })
}

fn legacy_barrier(o: &Objects, barrier: LegacyBarrier) -> Found<ResourceBarrier<'_>> {
    Ok(match barrier {
        LegacyBarrier::Uav { resource } => ResourceBarrier::uav(o.optional(resource)?),
        LegacyBarrier::Aliasing { before, after } => {
            ResourceBarrier::aliasing(o.optional(before)?, o.optional(after)?)
        }
        LegacyBarrier::Transition { resource, subresource, before, after, half } => {
            let whole = ResourceBarrier::transition(o.get(resource)?, before, after);
            let barrier = subresource.map_or(whole, |index| whole.with_subresource(index));
            match half {
                Some(Half::Begin) => barrier.begin_only(),
                Some(Half::End) => barrier.end_only(),
                None => barrier,
            }
        }
    })
}
