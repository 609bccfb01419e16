//! Descriptors, pipelines and dispatches.

mod ddi;
pub mod float;
mod heap;

use std::collections::BTreeMap;

pub use ddi::{
    Argument, BYTE_OFFSET_VERSION, BindingDdi, BufferArgs, ByteOffsetDdi, ElementWindow, Handle, HeapId,
    Shader, ViewArgs, Window,
};
use heap::Heap;
use lumasim_isa::compute::{Binding, Clear, ClearValue, ComputeJob, Dispatch};
use lumasim_isa::descriptor::{
    BufferView, DESCRIPTOR_BYTES, Descriptor, DescriptorBits, Finding, FindingLog, Sampler, ViewClass,
};
use lumasim_isa::packet::Job;
use lumasim_isa::{Pool, Rect, VirtRange};

use crate::Driver;
use crate::ddi::{CommandBuffer, Ddi, DriverError};

/// Keeps the packet of a clear far smaller than the ring.
const RECTS_PER_PACKET: usize = 4096;

/// What the driver keeps for views and dispatches.
#[derive(Debug, Default)]
pub(crate) struct BindingState {
    heaps: BTreeMap<HeapId, Heap>,
    heaps_made: u64,
    /// Whether any heap has changed since the last flush.
    dirty: bool,
    findings: Option<FindingLog>,
}

impl BindingState {
    #[inline]
    fn store(&mut self, target: Handle, bits: DescriptorBits) {
        self.heaps.get_mut(&target.heap).expect("the runtime passes live heaps").set(target.index, bits);
        self.dirty = true;
    }

    #[inline]
    fn store_view<W: Copy + Into<Window>>(&mut self, class: ViewClass, view: &ViewArgs<W>, target: Handle) {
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

impl From<ElementWindow> for Window {
    fn from(window: ElementWindow) -> Self {
        Self::Elements(window)
    }
}

impl Driver {
    /// Brings shader-visible heaps up to date. It must run before anything that lets the GPU start a job.
    pub(crate) fn flush_descriptors(&mut self) {
        if std::mem::take(&mut self.binding.dirty) {
            let mut heaps = std::mem::take(&mut self.binding.heaps);
            heaps.values_mut().for_each(|heap| heap.flush(|address, bytes| self.write(address, bytes)));
            self.binding.heaps = heaps;
        }
    }
}

impl ByteOffsetDdi for Driver {
    fn create_unordered_access_view_0121(&mut self, view: &ViewArgs, target: Handle) {
        self.binding.store_view(ViewClass::UnorderedAccess, view, target);
    }
}

impl BindingDdi for Driver {
    fn byte_offset_views(&mut self) -> Option<&mut dyn ByteOffsetDdi> {
        (self.gpu.caps().ddi_version >= BYTE_OFFSET_VERSION).then_some(self)
    }

    fn create_descriptor_heap(&mut self, count: u32, shader_visible: bool) -> Result<HeapId, DriverError> {
        let bytes = u64::from(count) * DESCRIPTOR_BYTES as u64;
        let memory = shader_visible.then(|| self.allocate(bytes, Pool::L1, false)).transpose()?;
        let id = HeapId(self.binding.heaps_made);
        self.binding.heaps_made += 1;
        self.binding.heaps.insert(id, Heap::new(count, memory.map(|range| range.start)));
        Ok(id)
    }

    fn destroy_descriptor_heap(&mut self, heap: HeapId) {
        if let Some(address) = self.binding.heaps.remove(&heap).and_then(|heap| heap.address) {
            self.destroy_heap(address);
        }
    }

    fn create_view(&mut self, class: ViewClass, view: &ViewArgs, target: Handle) {
        self.binding.store_view(class, view, target);
    }

    fn create_unordered_access_view_0002(&mut self, view: &ViewArgs<ElementWindow>, target: Handle) {
        self.binding.store_view(ViewClass::UnorderedAccess, view, target);
    }

    fn create_sampler(&mut self, sampler: &Sampler, target: Handle) {
        self.binding.store(target, Descriptor::Sampler(*sampler).encode());
    }

    fn copy_descriptor(&mut self, target: Handle, source: Handle) {
        self.binding.store(target, self.binding.heaps[&source.heap].get(source.index));
    }

    fn compile_shader(&self, spirv: &[u8]) -> Result<Shader, String> {
        let compiled = lumasim_compiler::compile(spirv).map_err(|error| error.to_string())?;
        Ok(Shader { code: compiled.code, interface: compiled.interface })
    }

    fn create_pipeline(&mut self, shader: &Shader) -> Result<VirtRange, DriverError> {
        let code = self.allocate(shader.code.len() as u64, Pool::L1, false)?;
        self.write(code.start, &shader.code);
        Ok(code)
    }

    fn enable_gpu_validation(&mut self) -> Result<(), DriverError> {
        if self.binding.findings.is_none() {
            self.binding.findings = Some(FindingLog(self.allocate(FindingLog::BYTES, Pool::L0, true)?.start));
        }
        Ok(())
    }

    fn take_findings(&mut self) -> (Vec<Finding>, u32) {
        let Some(FindingLog(base)) = self.binding.findings else { return (Vec::new(), 0) };
        let read = |offset, len| {
            let mut bytes = Vec::new();
            self.read(VirtRange::new(base + offset, len), &mut |piece| bytes.extend_from_slice(piece));
            bytes
        };
        let count = read(0, 4).try_into().map_or(0, u32::from_le_bytes);
        let record = |index| Finding::from_bytes(&read(FindingLog::offset(index), Finding::BYTES as u64));
        let findings: Vec<_> = (0..count.min(FindingLog::CAPACITY)).filter_map(record).collect();
        self.write(base, &0u32.to_le_bytes());
        let lost = count - findings.len() as u32;
        (findings, lost)
    }

    fn dispatch(
        &self,
        commands: &mut CommandBuffer,
        code: VirtRange,
        groups: [u32; 3],
        arguments: Vec<Argument>,
    ) {
        let bindings = arguments.into_iter().map(|argument| self.binding.binding(argument)).collect();
        let dispatch = Dispatch { code, groups, bindings, findings: self.binding.findings };
        commands.jobs.push(Job::Compute(ComputeJob::Dispatch(dispatch)));
    }

    fn clear(&self, commands: &mut CommandBuffer, view: Handle, value: ClearValue, rects: &[Rect]) {
        let target = self.binding.heaps[&view.heap].get(view.index);
        let batches = rects.chunks(RECTS_PER_PACKET).chain(rects.is_empty().then_some(rects));
        let job =
            |rects: &[Rect]| Job::Compute(ComputeJob::Clear(Clear { target, value, rects: rects.to_vec() }));
        commands.jobs.extend(batches.map(job));
    }
}
