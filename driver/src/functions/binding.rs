//! The functions for views and compute work.

use lumasim_isa::compute::{Clear, ClearValue, ComputeJob};
use lumasim_isa::descriptor::{
    DESCRIPTOR_BYTES, Descriptor, Finding, FindingLog, Reduction, Sampler, ViewClass,
};
use lumasim_isa::indirect::Indirect;
use lumasim_isa::packet::{Job, Packet};
use lumasim_isa::{Format, Pool, Rect, VirtRange};

use crate::copies;
use crate::ddi::{
    Argument, BYTE_OFFSET_VERSION, BindingDdi, ByteOffsetDdi, CommandBuffer, Ddi, DriverError, ElementWindow,
    Handle, HeapId, IndirectArgs, ResolveEnd, Shader, ViewArgs,
};
use crate::descriptors::Heap;
use crate::driver::Driver;

/// Keeps the packet of a clear far smaller than the ring.
const RECTS_PER_PACKET: usize = 4096;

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

    fn compile_shader(&self, blob: &[u8]) -> Result<Shader, String> {
        let compiled = lumasim_compiler::compile(blob).map_err(|error| error.to_string())?;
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
        commands.push(Job::Compute(ComputeJob::Dispatch(self.binding.dispatch(code, groups, arguments))));
    }

    fn dispatch_indirect(
        &self,
        commands: &mut CommandBuffer,
        code: VirtRange,
        arguments: Vec<Argument>,
        indirect: IndirectArgs,
    ) {
        let IndirectArgs { records, groups_offset, patches } = indirect;
        let template = self.binding.dispatch(code, [0; 3], arguments);
        commands.packets.push(Packet::Indirect(Indirect { template, records, groups_offset, patches }));
    }

    fn clear(&self, commands: &mut CommandBuffer, view: Handle, value: ClearValue, rects: &[Rect]) {
        let target = self.binding.heaps[&view.heap].get(view.index);
        let batches = rects.chunks(RECTS_PER_PACKET).chain(rects.is_empty().then_some(rects));
        let job =
            |rects: &[Rect]| Job::Compute(ComputeJob::Clear(Clear { target, value, rects: rects.to_vec() }));
        batches.for_each(|rects| commands.push(job(rects)));
    }

    fn resolve(
        &self,
        commands: &mut CommandBuffer,
        target: ResolveEnd,
        source: ResolveEnd,
        format: Format,
        reduction: Reduction,
    ) {
        commands.push(Job::Compute(ComputeJob::Resolve(copies::resolve(target, source, format, reduction))));
    }
}
