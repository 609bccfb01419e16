//! Dispatches.

use lumasim_driver::binding::Argument;
use lumasim_isa::VirtRange;
use lumasim_isa::shader::{RegisterClass, Slot};

use super::arguments::{COMPUTE_LISTS, RootArgument};
use super::heap::DescriptorId;
use super::root_signature::Source;
use super::uses::{Bytes, Viewed};
use super::{BindingCall, BindingError};
use crate::command_list::CommandList;
use crate::debug::Severity;
use crate::device::State;
use crate::error::{MessageId, Result};
use crate::order::{Usage, Use};

message_ids! {
    COMMAND_LIST_DESCRIPTOR_TABLE_NOT_SET = 991,
    COMMAND_LIST_ROOT_CONSTANT_BUFFER_VIEW_NOT_SET = 992,
    COMMAND_LIST_ROOT_SHADER_RESOURCE_VIEW_NOT_SET = 993,
    COMMAND_LIST_ROOT_UNORDERED_ACCESS_VIEW_NOT_SET = 994,
    DESCRIPTOR_HANDLE_WITH_INVALID_RESOURCE = 1042,
    EMPTY_DISPATCH = 1254,
}

const MAX_GROUPS: u32 = 65535;

/// The memory that a dispatch is known to use.
#[derive(Default)]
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
            |list| BindingCall::Dispatch { list, groups },
            |list, state| {
                let bound = &list.bindings;
                let pipeline = bound.pipeline.clone().ok_or(BindingError::NoPipeline)?;
                ensure!(bound.layout.is_some(), BindingError::NoRootSignature);
                ensure!(bound.has_layout(&pipeline.layout), BindingError::WrongRootSignature);
                ensure!(x.max(y).max(z) <= MAX_GROUPS, BindingError::TooManyGroups { groups });
                if groups.contains(&0) {
                    let text = format_args!("a dispatch of {groups:?} groups does nothing");
                    state.info.push(Severity::Warning, MessageId::EMPTY_DISPATCH, text);
                    return Ok(());
                }
                let mut uses = Uses { now: vec![pipeline.code.used(Usage::ShaderRead)], ..Uses::default() };
                let arguments = pipeline
                    .slots
                    .iter()
                    .map(|(slot, source)| argument(state, slot, *source, &bound.arguments, &mut uses));
                let arguments = arguments.collect::<Result<_>>()?;
                state.driver.dispatch(&mut list.commands, pipeline.code.range, groups, arguments);
                let Uses { now, late } = uses;
                list.add_job("Dispatch", now, Some(Box::new(move |state| Ok(late_uses(state, &late)))));
                Ok(())
            },
        )
    }
}

fn argument(
    state: &mut State,
    slot: &Slot,
    source: Source,
    root: &[Option<RootArgument>],
    uses: &mut Uses,
) -> Result<Argument> {
    let parameter = match source {
        Source::Sampler(sampler) => return Ok(Argument::Sampler(sampler)),
        Source::Table { parameter, .. }
        | Source::Constants { parameter }
        | Source::Descriptor { parameter } => parameter,
    };
    Ok(match (source, &root[parameter]) {
        (Source::Table { offset, count, .. }, &Some(RootArgument::Table(start, heap_type))) => {
            let first = DescriptorId { index: start.index.saturating_add(offset), ..start };
            let handle = state.bindings.heap(start, 1, heap_type)?.handle(first.index);
            // The heap has to outlive the job, but no job writes it.
            uses.now
                .push(Bytes { resource: start.heap, range: VirtRange::default() }.used(Usage::ShaderRead));
            uses.late.extend((slot.count == Some(1)).then_some((*slot, first)));
            Argument::Table { first: handle, count }
        }
        (_, Some(RootArgument::Constants(words))) => Argument::Constants(words.clone()),
        (_, Some(RootArgument::Descriptor(bytes))) => {
            uses.now.push(bytes.used(buffer_usage(slot)));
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

/// Shaders that only read a buffer need no barrier between them, whatever the kind of view.
fn buffer_usage(slot: &Slot) -> Usage {
    if slot.written { Usage::UnorderedAccess } else { Usage::ShaderRead }
}

fn late_uses(state: &mut State, descriptors: &[(Slot, DescriptorId)]) -> Vec<Use> {
    let mut all = Vec::new();
    for (slot, at) in descriptors {
        let Some(viewed) = state.bindings.heaps.get(&at.heap).map(|heap| heap.get(at.index)) else {
            continue;
        };
        let mut uses = match viewed {
            Viewed::Texture(_) if slot.class == RegisterClass::UnorderedAccess => {
                viewed.uses(Usage::UnorderedAccess)
            }
            _ => viewed.uses(buffer_usage(slot)),
        };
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
