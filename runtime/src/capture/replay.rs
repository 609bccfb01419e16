//! From the core calls as data back to the public API.

use std::mem::take;

use super::{CoreCall as C, Location, ObjectId, Objects, Replay, ReplayError, Returned};
use crate::command_list::{Barrier, CommandList, CopyLocation};
use crate::error::{Error, Result};
use crate::fence::Fence;
use crate::heap::{Heap, HeapError};
use crate::queue::CommandQueue;
use crate::resource::{Mapping, Resource};
use crate::sharing::SharedMemory;

/// For a call whose answer may differ from one profile to the next.
fn unchecked<T>(answer: Result<T>) -> Replay {
    Ok(answer.map(drop)?.into())
}

fn checked(answer: Result<impl Into<Returned>>) -> Replay {
    Ok(answer?.into())
}

impl C {
    pub(super) fn replay(&self, o: &mut Objects, payload: &[u8]) -> Replay {
        match *self {
            C::CreateDevice { device, debug_layer, gpu_based_validation, .. } => {
                let builder = take(&mut o.next_device).debug_layer(debug_layer);
                o.insert(device, builder.gpu_based_validation(gpu_based_validation).build()?)
            }
            C::Flush { device } => checked(o.device(device)?.with_simulator(|_| ())),
            C::SetName { object, ref name } => set_name(o, object, name),
            C::Release { object } => {
                o.remove(object);
                Ok(Returned::Nothing)
            }

            C::CreateHeap { device, heap, ref desc } => o.insert(heap, o.device(device)?.create_heap(desc)?),
            C::CreateCommittedResource {
                device,
                resource,
                heap_type,
                heap_flags,
                ref desc,
                initial_layout,
            } => o.insert(
                resource,
                o.device(device)?.create_committed_resource(heap_type, heap_flags, desc, initial_layout)?,
            ),
            C::CreatePlacedResource { device, resource, heap, offset, ref desc, initial_layout } => o.insert(
                resource,
                o.device(device)?.create_placed_resource(o.get(heap)?, offset, desc, initial_layout)?,
            ),
            C::CreateReservedResource { device, resource, ref desc, initial_layout } => {
                o.insert(resource, o.device(device)?.create_reserved_resource(desc, initial_layout)?)
            }
            C::SetResidency { device, resource, resident } => {
                checked(o.device(device)?.set_resident(o.get(resource)?, resident))
            }

            C::CreateSharedHandle { object, handle } => match o.get::<Fence>(object) {
                Ok(fence) => o.insert(handle, fence.create_shared_handle()?),
                Err(_) => o.insert(handle, o.get::<Heap>(object)?.create_shared_handle()?),
            },
            C::OpenSharedHeap { device, handle, heap } => {
                o.insert(heap, o.device(device)?.open_shared_heap(o.get(handle)?)?)
            }
            C::OpenSharedFence { device, handle, fence } => {
                o.insert(fence, o.device(device)?.open_shared_fence(o.get(handle)?)?)
            }
            C::OpenExistingHeap { device, heap, size, same_memory_as } => {
                let memory = match same_memory_as {
                    Some(first) => existing_memory(o, first)?,
                    None => SharedMemory::new(size)?,
                };
                memory.write(0, payload)?;
                o.insert(heap, o.device(device)?.open_existing_heap_from_address(&memory)?)
            }
            // The access is made whatever the state of the heap's device, whose answer is what was recorded.
            C::ReadExistingHeap { heap, offset, len } => {
                let memory = existing_memory(o, heap)?;
                let size = memory.size();
                ensure!(len <= size, Error::from(HeapError::OutOfRange { offset, len, size }));
                let mut bytes = vec![0; len as usize];
                memory.read(offset, &mut bytes)?;
                checked(o.get::<Heap>(heap)?.0.object.device.call_reading(|| self.clone(), |_| Ok(bytes)))
            }
            C::WriteExistingHeap { heap, offset } => {
                existing_memory(o, heap)?.write(offset, payload)?;
                let device = &o.get::<Heap>(heap)?.0.object.device;
                checked(device.call_writing(|| self.clone(), payload, |_| Ok(())))
            }

            C::Map { resource, mapping, subresource } => {
                o.insert(mapping, o.get::<Resource>(resource)?.map(subresource)?)
            }
            C::ReadMapped { mapping, offset, len } => checked(o.get::<Mapping>(mapping)?.read(offset, len)),
            C::WriteMapped { mapping, offset } => checked(o.get::<Mapping>(mapping)?.write(offset, payload)),
            C::ReadFrame { mapping, ref region } => {
                let mut packed = take(&mut o.spare);
                o.get::<Mapping>(mapping)?.read_frame(region, &mut packed)?;
                Ok(packed.into())
            }
            C::ReadFromSubresource { resource, subresource, region } => {
                checked(o.get::<Resource>(resource)?.read_from_subresource(subresource, region))
            }
            C::WriteToSubresource { resource, subresource, region } => {
                checked(o.get::<Resource>(resource)?.write_to_subresource(subresource, region, payload))
            }

            C::GetTextureLayouts { device, filter } => {
                unchecked(o.device(device)?.texture_layouts(filter.as_ref()))
            }
            C::CheckGuidTextureLayout { device, desc } => {
                unchecked(o.device(device)?.check_guid_texture_layout(desc.as_ref()))
            }
            C::GetRowMajorTextureLayoutInfo { device, ref desc, first, count } => {
                unchecked(o.device(device)?.row_major_texture_layout_info(desc, first, count))
            }
            C::GetResourceAllocationInfo { device, ref descs } => {
                unchecked(o.device(device)?.resource_allocation_info(descs))
            }
            C::GetCopyableFootprints { device, ref desc, first, count, base_offset } => {
                unchecked(o.device(device)?.copyable_footprints(desc, first, count, base_offset))
            }
            C::CheckVideoDecodeSupport { device, ref query } => {
                unchecked(o.device(device)?.check_video_decode_support(query))
            }
            C::CheckVideoEncoderSupport { device, ref query } => {
                unchecked(o.device(device)?.check_video_encoder_support(query))
            }

            C::CreateCommandList { device, list, kind } => {
                o.insert(list, o.device(device)?.create_command_list(kind)?)
            }
            C::CloseCommandList { list } => o.with_list(list, |list, _| Ok(list.close()?)),
            C::ResetCommandList { list } => o.with_list(list, |list, _| Ok(list.reset()?)),
            C::Barrier { list, ref barriers } => o.with_list(list, |list, o| {
                let barriers = barriers.iter().map(|&transition| {
                    Ok(Barrier { resource: transition.resource.map(|id| o.get(id)).transpose()?, transition })
                });
                Ok(list.barrier(&barriers.collect::<Result<Vec<_>, ReplayError>>()?)?)
            }),
            C::CopyBufferRegion { list, target, target_offset, source, source_offset, len } => {
                o.with_list(list, |list, o| {
                    Ok(list.copy_buffer_region(
                        o.get(target)?,
                        target_offset,
                        o.get(source)?,
                        source_offset,
                        len,
                    )?)
                })
            }
            C::CopyTextureRegion { list, target, corner, source, region } => o.with_list(list, |list, o| {
                Ok(list.copy_texture_region(location(o, target)?, corner, location(o, source)?, region)?)
            }),
            C::CopyResource { list, target, source } => {
                o.with_list(list, |list, o| Ok(list.copy_resource(o.get(target)?, o.get(source)?)?))
            }

            C::CreateVideoDecoder { device, decoder, profile } => {
                o.insert(decoder, o.device(device)?.create_video_decoder(profile)?)
            }
            C::DecodeFrame { list, decoder, output, array_slice, ref headers, bitstream, offset } => o
                .with_list(list, |list, o| {
                    Ok(list.decode_frame(
                        o.get(decoder)?,
                        (o.get(output)?, array_slice),
                        headers,
                        (o.get(bitstream)?, offset),
                    )?)
                }),
            C::CreateQueryHeap { device, heap, kind, count } => {
                o.insert(heap, o.device(device)?.create_query_heap(kind, count)?)
            }
            C::EndQuery { list, heap, index } => {
                o.with_list(list, |list, o| Ok(list.end_query(o.get(heap)?, index)?))
            }
            C::ResolveQueryData { list, heap, first, count, buffer, offset } => o
                .with_list(list, |list, o| {
                    Ok(list.resolve_query_data(o.get(heap)?, first, count, o.get(buffer)?, offset)?)
                }),

            C::CreateCommandQueue { device, queue, kind } => {
                o.insert(queue, o.device(device)?.create_command_queue(kind)?)
            }
            C::ExecuteCommandLists { queue, ref lists } => {
                let lists: Vec<&CommandList> =
                    lists.iter().map(|&list| o.get(list)).collect::<Result<_, _>>()?;
                checked(o.get::<CommandQueue>(queue)?.execute(&lists))
            }
            C::QueueSignal { queue, fence, value } => {
                checked(o.get::<CommandQueue>(queue)?.signal(o.get(fence)?, value))
            }
            C::QueueWait { queue, fence, value } => {
                checked(o.get::<CommandQueue>(queue)?.wait(o.get(fence)?, value))
            }
            C::WaitIdle { queue } => checked(o.get::<CommandQueue>(queue)?.wait_idle()),
            C::CreateFence { device, fence, initial_value, flags } => {
                o.insert(fence, o.device(device)?.create_fence(initial_value, flags)?)
            }
            C::SignalFence { fence, value } => checked(o.get::<Fence>(fence)?.signal(value)),
            C::WaitForFence { fence, value } => checked(o.get::<Fence>(fence)?.wait(value)),
            C::GetCompletedValue { fence } => {
                Ok(o.get::<Fence>(fence)?.completed_value()?.to_le_bytes().to_vec().into())
            }

            C::CreateCpuThread { device, thread, ref name } => {
                o.insert(thread, o.device(device)?.create_cpu_thread(name)?)
            }
            C::SetCpuThread { device, thread } => {
                checked(o.device(device)?.set_cpu_thread(thread.map(|id| o.get(id)).transpose()?))
            }
            C::ModelCpuWork { device, work } => checked(o.device(device)?.model_cpu_work(work)),
            C::BeginFrame { device, frame, start } => checked(o.device(device)?.begin_frame(frame, start)),
            C::EndFrame { device, frame } => checked(o.device(device)?.end_frame(frame)),
        }
    }
}

fn set_name(o: &Objects, id: ObjectId, name: &str) -> Replay {
    let fence = o.get::<Fence>(id).map(|fence| &fence.0.object);
    let object = fence.or_else(|_| o.get::<CommandQueue>(id).map(|queue| &queue.0.object));
    checked(object.or_else(|_| o.get::<Resource>(id).map(|resource| &resource.0.object))?.try_set_name(name))
}

fn existing_memory(o: &Objects, heap: ObjectId) -> Result<SharedMemory, ReplayError> {
    SharedMemory::of(o.get(heap)?).ok_or(ReplayError::NoSuchObject { id: heap, kind: "existing heap" })
}

fn location(o: &Objects, location: Location) -> Result<CopyLocation<'_>, ReplayError> {
    Ok(match location {
        Location::Subresource { resource, index } => CopyLocation::Subresource(o.get(resource)?, index),
        Location::Footprint { resource, footprint } => CopyLocation::Footprint(o.get(resource)?, footprint),
    })
}
