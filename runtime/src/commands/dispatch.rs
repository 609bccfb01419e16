//! Dispatches.

use lumasim_driver::ddi::{Argument, IndirectArgs};
use lumasim_isa::VirtAddr;
use lumasim_isa::indirect::{Counting, MAX_GROUPS, Patch, Records};
use lumasim_isa::shader::{RegisterClass, Slot};

use super::bindings::{ListBindings, RootArgument};
use super::list::CommandList;
use crate::device::State;
use crate::error::{BindingError, Error, Result};
use crate::objects::{CommandSignature, Resource};
use crate::rules::{Linked, Source};
use crate::vocabulary::{
    COMPUTE_LISTS, DescriptorHeapType, DescriptorId, MessageId, Place, Severity, Usage, Use, Viewed,
};

message_ids! {
    COMMAND_LIST_DESCRIPTOR_TABLE_NOT_SET = 991,
    COMMAND_LIST_ROOT_CONSTANT_BUFFER_VIEW_NOT_SET = 992,
    COMMAND_LIST_ROOT_SHADER_RESOURCE_VIEW_NOT_SET = 993,
    COMMAND_LIST_ROOT_UNORDERED_ACCESS_VIEW_NOT_SET = 994,
    DESCRIPTOR_HANDLE_WITH_INVALID_RESOURCE = 1042,
    EMPTY_DISPATCH = 1254,
}

/// The memory that a dispatch is known to use.
struct Uses {
    now: Vec<Use>,
    /// Descriptors that can change until the list is executed. Which of an array's are used is not known.
    late: Vec<(Slot, DescriptorId)>,
}

impl CommandList {
    /// Runs the pipeline for a grid of thread groups, at most 65535 along each axis.
    #[doc(alias = "Dispatch")]
    pub fn dispatch(&mut self, x: u32, y: u32, z: u32) -> Result<()> {
        let groups = [x, y, z];
        self.record(
            "Dispatch",
            COMPUTE_LISTS,
            |list| call!(dispatch { list, groups }),
            |list, state| {
                let pipeline = list.content.bindings.linked_pipeline(state)?;
                ensure!(x.max(y).max(z) <= MAX_GROUPS, BindingError::TooManyGroups { groups });
                if groups.contains(&0) {
                    let text = format_args!("a dispatch of {groups:?} groups does nothing");
                    state.info.push(Severity::Warning, MessageId::EMPTY_DISPATCH, text);
                    return Ok(());
                }
                let (arguments, uses) = list.shader_arguments(state, &pipeline)?;
                state.driver.dispatch(&mut list.content.commands, pipeline.code.range, groups, arguments);
                list.add_dispatch("Dispatch", uses);
                Ok(())
            },
        )
    }

    /// Runs a dispatch for each of `max_count` records in a buffer, from an offset on. `count` is the place of
    /// a 32-bit word that may say that there are fewer. The GPU reads both when it gets here.
    ///
    /// The root arguments that the records change are zero or null afterwards.
    #[doc(alias = "ExecuteIndirect")]
    pub fn execute_indirect(
        &mut self,
        signature: &CommandSignature,
        max_count: u32,
        records: (&Resource, u64),
        count: Option<(&Resource, u64)>,
    ) -> Result<()> {
        let place = |(buffer, offset): (&Resource, u64)| Place { buffer: buffer.id(), offset };
        let call = |list| {
            call!(execute_indirect {
                list,
                signature: signature.id(),
                max_count,
                records: place(records),
                count: count.map(place)
            })
        };
        self.record("ExecuteIndirect", COMPUTE_LISTS, call, |list, state| {
            let (device, layout) = (list.device(), &*signature.records);
            device.owns(signature.object())?;
            let read = |(buffer, offset): (&Resource, u64), len, rule| {
                let used = device.own(buffer)?.use_aligned(offset, len, 4, Usage::IndirectRead);
                used.ok_or(Error::from(BindingError::Indirect { rule }))
            };
            let records = read(
                records,
                layout.bytes(max_count),
                "its records must lie in a buffer, from a multiple of 4 on",
            )?;
            let count = count
                .map(|count| read(count, 4, "its count must be an aligned word of a buffer"))
                .transpose()?;
            let pipeline = list.content.bindings.linked_pipeline(state)?;
            let rule = "its signature was made for another root signature than the list's";
            ensure!(
                signature.root.as_ref().is_none_or(|root| list.content.bindings.has_layout(root)),
                BindingError::Indirect { rule }
            );
            layout
                .patches
                .iter()
                .for_each(|&(parameter, patch)| list.content.bindings.vacate(parameter, patch));

            let (mut arguments, mut uses) = list.shader_arguments(state, &pipeline)?;
            let mut patches = Vec::new();
            for (index, (_, source)) in pipeline.slots.iter().enumerate() {
                for &(_, patch) in layout.patches.iter().filter(|patch| source.parameter() == Some(patch.0)) {
                    if let Patch::Address { .. } = patch {
                        arguments[index] = Argument::Address(VirtAddr(0));
                    }
                    patches.push((index as u32, patch));
                }
            }
            uses.now.extend([records].into_iter().chain(count));
            let records = Records {
                start: records.range.start,
                stride: layout.stride,
                max_count,
                count: count.map(|count| count.range.start),
            };
            let indirect = IndirectArgs { records, groups_offset: layout.groups_offset, patches };
            state.driver.dispatch_indirect(
                &mut list.content.commands,
                pipeline.code.range,
                arguments,
                indirect,
            );
            list.add_dispatch("ExecuteIndirect", uses);
            Ok(())
        })
    }

    /// Readies a dispatch of a pipeline, and gives an argument for each slot of its shader.
    fn shader_arguments(&mut self, state: &mut State, pipeline: &Linked) -> Result<(Vec<Argument>, Uses)> {
        if !self.content.open_queries.is_empty() {
            state.driver.count_invocations(
                &mut self.content.commands,
                Counting::GroupSize(pipeline.group_size.iter().product()),
            );
        }
        let mut uses = Uses { now: vec![pipeline.code.used(Usage::ShaderRead)], late: Vec::new() };
        let arguments = pipeline
            .slots
            .iter()
            .map(|(slot, source)| argument(state, slot, source, &self.content.bindings, &mut uses));
        Ok((arguments.collect::<Result<_>>()?, uses))
    }

    fn add_dispatch(&mut self, command: &'static str, Uses { now, late }: Uses) {
        self.add_shader_job(command, now, Box::new(move |state| late_uses(state, &late)));
    }
}

fn argument(
    state: &mut State,
    slot: &Slot,
    source: &Source,
    bound: &ListBindings,
    uses: &mut Uses,
) -> Result<Argument> {
    let parameter = match *source {
        Source::Sampler(sampler) => return Ok(Argument::Sampler(sampler)),
        Source::Heap(heap_type) => return Ok(whole_heap(state, slot, heap_type, bound, uses)),
        Source::Table { parameter, .. }
        | Source::Constants { parameter }
        | Source::Descriptor { parameter } => parameter,
    };
    Ok(match (source, &bound.arguments[parameter]) {
        (&Source::Table { offset, count, .. }, &Some(RootArgument::Table(start, heap_type))) => {
            let first = DescriptorId { index: start.index.saturating_add(offset), ..start };
            let handle = state.bindings.heap(start, 1, heap_type)?.handle(first.index);
            uses.now.push(Use::alive(start.heap));
            uses.late.extend((slot.count == Some(1)).then_some((*slot, first)));
            Argument::Table { first: handle, count }
        }
        (_, Some(RootArgument::Null)) => Argument::Unset,
        (_, Some(RootArgument::Constants(words))) => Argument::Constants(words.clone()),
        (_, Some(RootArgument::Descriptor(bytes))) => {
            uses.now.push(bytes.used(slot_usage(slot)));
            Argument::Address(bytes.range.start)
        }
        _ => {
            let id = match (source, slot.class) {
                (Source::Table { .. }, _) => MessageId::COMMAND_LIST_DESCRIPTOR_TABLE_NOT_SET,
                (_, RegisterClass::ShaderResource) => {
                    MessageId::COMMAND_LIST_ROOT_SHADER_RESOURCE_VIEW_NOT_SET
                }
                (_, RegisterClass::UnorderedAccess) => {
                    MessageId::COMMAND_LIST_ROOT_UNORDERED_ACCESS_VIEW_NOT_SET
                }
                _ => MessageId::COMMAND_LIST_ROOT_CONSTANT_BUFFER_VIEW_NOT_SET,
            };
            state.info.push(
                Severity::Error,
                id,
                format_args!("root parameter {parameter}, for {slot}, is not set"),
            );
            Argument::Unset
        }
    })
}

/// The argument of a slot that indexes a heap directly. Which of its descriptors are used is not known.
fn whole_heap(
    state: &mut State,
    slot: &Slot,
    heap_type: DescriptorHeapType,
    bound: &ListBindings,
    uses: &mut Uses,
) -> Argument {
    let heaps = &state.bindings.heaps;
    let Some((&id, heap)) = bound
        .heaps
        .iter()
        .filter_map(|id| heaps.get_key_value(id))
        .find(|(_, heap)| heap.desc.heap_type == heap_type)
    else {
        let text = format_args!("the shader indexes {slot}, but no such heap is set");
        state.info.push(Severity::Error, MessageId::SET_DESCRIPTOR_HEAP_INVALID, text);
        return Argument::Unset;
    };
    uses.now.push(Use::alive(id));
    Argument::Table { first: heap.handle(0), count: heap.desc.num_descriptors }
}

/// Shaders that only read a resource need no barrier between them, whatever the kind of view.
fn slot_usage(slot: &Slot) -> Usage {
    match slot.class {
        RegisterClass::UnorderedAccess if slot.written => Usage::UnorderedAccess,
        RegisterClass::UnorderedAccess => Usage::UnorderedRead,
        RegisterClass::ConstantBuffer => Usage::ConstantRead,
        RegisterClass::ShaderResource | RegisterClass::Sampler => Usage::ShaderRead,
    }
}

fn late_uses(state: &mut State, descriptors: &[(Slot, DescriptorId)]) -> Vec<Use> {
    let mut all = Vec::new();
    for (slot, at) in descriptors {
        let Some(viewed) = state.bindings.heaps.get(&at.heap).map(|heap| heap.get(at.index)) else {
            continue;
        };
        let mut uses = viewed.uses(slot_usage(slot));
        if let (Viewed::Buffer { counter: Some(counter), .. }, true) = (viewed, slot.counter) {
            uses.push(counter.used(Usage::UnorderedAccess));
        }
        // A stale descriptor does harm only if a thread really uses it, and then the MMU stops it.
        if uses.extract_if(.., |used| !state.is_alive(used.object)).count() > 0 {
            let text = format_args!("the descriptor for {slot} is a view of a resource that was dropped");
            state.info.push(Severity::Warning, MessageId::DESCRIPTOR_HANDLE_WITH_INVALID_RESOURCE, text);
        }
        all.append(&mut uses);
    }
    all
}
