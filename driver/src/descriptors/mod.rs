//! The descriptor heaps, and the encoding of views and root arguments.

mod heap;

use std::collections::BTreeMap;

pub(crate) use heap::Heap;
use lumasim_isa::VirtRange;
use lumasim_isa::compute::{Binding, Dispatch};
use lumasim_isa::descriptor::{
    BufferView, DESCRIPTOR_BYTES, Descriptor, DescriptorBits, FindingLog, ViewClass,
};

use crate::ddi::{Argument, BufferArgs, Handle, HeapId, ViewArgs, Window};

/// What the driver keeps for views and dispatches.
#[derive(Debug, Default)]
pub(crate) struct BindingState {
    pub heaps: BTreeMap<HeapId, Heap>,
    pub heaps_made: u64,
    /// Whether any heap has changed since the last flush.
    pub dirty: bool,
    pub findings: Option<FindingLog>,
}

impl BindingState {
    #[inline]
    pub fn store(&mut self, target: Handle, bits: DescriptorBits) {
        self.heaps.get_mut(&target.heap).expect("the runtime passes live heaps").set(target.index, bits);
        self.dirty = true;
    }

    #[inline]
    pub fn store_view<W: Copy + Into<Window>>(
        &mut self,
        class: ViewClass,
        view: &ViewArgs<W>,
        target: Handle,
    ) {
        let descriptor = match *view {
            ViewArgs::Null(dimension) => Descriptor::Null(class, dimension),
            ViewArgs::Texture(view) => Descriptor::Texture(view),
            ViewArgs::Buffer(BufferArgs { buffer, window, elements, mapping, counter }) => {
                let element = u64::from(elements.bytes());
                let (offset, size) = match window.into() {
                    Window::Elements(window) => (window.first * element, u64::from(window.count) * element),
                    Window::Bytes { offset, size } => (offset, size),
                };
                let range = VirtRange::new(buffer + offset, size);
                Descriptor::Buffer(BufferView { class, range, elements, mapping, counter })
            }
        };
        self.store(target, descriptor.encode());
    }

    pub fn dispatch(&self, code: VirtRange, groups: [u32; 3], arguments: Vec<Argument>) -> Dispatch {
        let bindings = arguments.into_iter().map(|argument| self.binding(argument)).collect();
        Dispatch { code, groups, bindings, findings: self.findings }
    }

    fn binding(&self, argument: Argument) -> Binding {
        match argument {
            Argument::Unset => Binding::Unset,
            Argument::Table { first: Handle { heap, index }, count } => {
                let heap = &self.heaps[&heap];
                let first = heap.address.unwrap_or_default() + u64::from(index) * DESCRIPTOR_BYTES as u64;
                Binding::Table { first, in_range: count, in_heap: heap.len().saturating_sub(index) }
            }
            Argument::Address(address) => Binding::Root(address),
            Argument::Constants(words) => Binding::Constants(words),
            Argument::Sampler(sampler) => Binding::Inline(Descriptor::Sampler(sampler).encode()),
        }
    }
}
