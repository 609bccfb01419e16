//! The D3D11On12 device: it orders its work, moves textures between layouts, and keeps alive what the GPU
//! still uses, as Direct3D 11 does for its programs.

use std::any::Any;
use std::collections::VecDeque;

use lumasim_runtime::d3d11::{D3D11ResourceFlags, MapFlags, MapType, WrapError};
use lumasim_runtime::d3d12::{
    Barrier, BarrierLayout, CommandList, CommandListType, CommandQueue, Dimension, Fence, FenceFlags, Heap,
    Resource, Result,
};

use crate::gate::Gate;
use crate::resource::{WrappedMapping, WrappedResource};

/// With more batches than this unfinished, a flush looks at the fence.
const BATCHES_IN_FLIGHT: usize = 16;

/// Objects that must outlive the GPU's work.
type Kept = Vec<Box<dyn Any + Send + Sync>>;

/// A Direct3D 11 device and its immediate context, on a Direct3D 12 queue.
///
/// Work is gathered until [`Self::flush`] or a map submits it. Dropping the device finishes its work.
#[doc(alias("ID3D11On12Device", "ID3D11DeviceContext"))]
#[derive(Debug)]
pub struct D3D11On12Device {
    pub(crate) gate: Gate,
    queue: CommandQueue,
    fence: Fence,
    /// The batch being gathered, which is also the fence's value once it is done.
    batch: u64,
    lists: Vec<CommandList>,
    /// By rising batch.
    kept: VecDeque<(u64, Kept)>,
}

impl D3D11On12Device {
    /// A device that submits to a direct queue.
    #[doc(alias = "D3D11On12CreateDevice")]
    pub fn new(queue: &CommandQueue) -> Result<Self> {
        let gate = Gate::new(queue)?;
        let fence = gate.device().create_fence(0, FenceFlags::empty())?;
        Ok(Self { gate, queue: queue.clone(), fence, batch: 1, lists: Vec::new(), kept: VecDeque::new() })
    }

    /// Wraps a resource, which starts out acquired. A texture is in `in_layout` now and whenever it is
    /// acquired again, and is moved to `out_layout` when it is released. A buffer ignores both.
    #[doc(alias = "CreateWrappedResource")]
    pub fn create_wrapped_resource(
        &self,
        resource: &Resource,
        flags: &D3D11ResourceFlags,
        in_layout: BarrierLayout,
        out_layout: BarrierLayout,
    ) -> Result<WrappedResource> {
        self.gate.wrap_resource(resource, *flags, [in_layout, out_layout])
    }

    /// Wraps a heap as a tile pool.
    #[doc(alias = "CreateWrappedResource")]
    pub fn create_wrapped_heap(&self, heap: &Heap, flags: &D3D11ResourceFlags) -> Result<WrappedResource> {
        self.gate.wrap_heap(heap, *flags)
    }

    /// Takes resources back from Direct3D 12. Those that are acquired already stay as they are.
    #[doc(alias = "AcquireWrappedResources")]
    pub fn acquire_wrapped_resources(&mut self, resources: &[&WrappedResource]) -> Result<()> {
        self.gate.acquire(resources)
    }

    /// Hands resources to Direct3D 12, whose work may use them after the next [`Self::flush`].
    #[doc(alias = "ReleaseWrappedResources")]
    pub fn release_wrapped_resources(&mut self, resources: &[&WrappedResource]) -> Result<()> {
        let layouts = self.gate.release(resources)?;
        let moves = resources
            .iter()
            .zip(layouts)
            .filter_map(|(&resource, layout)| Some((resource, layout?, resource.0.out_layout)));
        self.record(&moves.collect::<Vec<_>>(), Kept::new(), |_| Ok(()))
    }

    /// Copies all of one resource to another of its shape.
    #[doc(alias = "CopyResource")]
    pub fn copy_resource(&mut self, target: &WrappedResource, source: &WrappedResource) -> Result<()> {
        self.gate.copy(target, source)?;
        let uses = [(source, BarrierLayout::CopySource), (target, BarrierLayout::CopyDest)];
        self.run(&uses, Kept::new(), |list| list.copy_resource(target.resource()?, source.resource()?))
    }

    /// Submits the work gathered so far.
    #[doc(alias = "Flush")]
    pub fn flush(&mut self) -> Result<()> {
        if self.lists.is_empty() {
            return Ok(());
        }
        let lists = std::mem::take(&mut self.lists);
        let executed = self.queue.execute(&lists.iter().collect::<Vec<_>>());
        // Even a batch that was refused must end, or a map would wait for it for ever.
        self.queue.signal(&self.fence, self.batch)?;
        self.batch += 1;
        if self.kept.len() > BATCHES_IN_FLIGHT {
            self.retire(self.fence.completed_value()?);
        }
        executed
    }

    /// Maps a subresource, once this device's work on the resource is done.
    ///
    /// With [`MapFlags::DO_NOT_WAIT`] it fails with `DXGI_ERROR_WAS_STILL_DRAWING` if that work had not been
    /// submitted, which it then is, or if a fence holds it up. So polling ends, and the host's speed plays
    /// no part.
    #[doc(alias = "Map")]
    pub fn map(
        &mut self,
        resource: &WrappedResource,
        subresource: u32,
        map_type: MapType,
        flags: MapFlags,
    ) -> Result<WrappedMapping> {
        let guard = self.gate.map(resource, map_type, flags)?;
        let (batch, waits) = (resource.status().batch, !flags.contains(MapFlags::DO_NOT_WAIT));
        if batch == self.batch {
            self.flush()?;
            ensure!(waits, WrapError::StillDrawing);
        }
        if self.kept.front().is_some_and(|oldest| oldest.0 <= batch) {
            let done =
                if waits { self.fence.wait(batch).map(|()| batch) } else { self.fence.completed_value() }?;
            self.retire(done);
            ensure!(done >= batch, WrapError::StillDrawing);
        }
        let resource = resource.resource()?;
        let row_pitch = resource.row_pitch();
        Ok(WrappedMapping { mapping: resource.map(subresource)?, row_pitch, _guard: guard })
    }

    /// Adds a command that the gate has admitted, which needs its resources in these layouts.
    pub(crate) fn run(
        &mut self,
        uses: &[(&WrappedResource, BarrierLayout)],
        kept: Kept,
        command: impl FnOnce(&mut CommandList) -> Result<()>,
    ) -> Result<()> {
        let mut moves: Vec<(&WrappedResource, _, _)> = Vec::new();
        for &(resource, needed) in uses {
            if moves.iter().all(|earlier| earlier.0.id() != resource.id()) {
                moves.extend(resource.status().layout.map(|layout| (resource, layout, needed)));
            }
        }
        self.record(&moves, kept, command)?;
        moves.iter().for_each(|&(resource, _, layout)| resource.status().layout = Some(layout));
        Ok(())
    }

    /// Each command gets a list of its own, so that one that is refused does not spoil the batch.
    fn record(
        &mut self,
        moves: &[(&WrappedResource, BarrierLayout, BarrierLayout)],
        mut kept: Kept,
        command: impl FnOnce(&mut CommandList) -> Result<()>,
    ) -> Result<()> {
        let transitions = moves.iter().filter_map(|&(resource, before, after)| {
            let texture =
                resource.resource().ok().filter(|resource| resource.desc().dimension != Dimension::Buffer)?;
            (before != after).then(|| Barrier::texture(texture, before, after))
        });
        let mut list = self.gate.device().create_command_list(CommandListType::Direct)?;
        list.barrier(&transitions.chain([Barrier::global()]).collect::<Vec<_>>())?;
        command(&mut list)?;
        list.close()?;
        self.lists.push(list);
        for &(resource, ..) in moves {
            resource.status().batch = self.batch;
            kept.push(Box::new(resource.clone()));
        }
        match self.kept.back_mut() {
            Some((batch, all)) if *batch == self.batch => all.append(&mut kept),
            _ => self.kept.push_back((self.batch, kept)),
        }
        Ok(())
    }

    /// Lets go of what the batches up to `done` kept alive.
    fn retire(&mut self, done: u64) {
        self.kept.retain(|(batch, _)| *batch > done);
    }
}

impl Drop for D3D11On12Device {
    fn drop(&mut self) {
        // A failure has gone to the debug layer, and there is nobody else to tell.
        let _ = self.flush();
        if let Some((last, _)) = self.kept.back() {
            let _ = self.fence.wait(*last);
        }
    }
}
