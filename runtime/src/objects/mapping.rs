//! The safe form of `Map`, which copies.

use lumasim_isa::VirtRange;

use super::resource::Resource;
use crate::device::{Object, State};
use crate::error::{MapError, Result};
use crate::vocabulary::{Call, ObjectId, Usage, Use};

/// A resource's bytes, from the start of one subresource to the resource's end. It may be kept while the GPU
/// works. Dropping it is `Unmap`.
///
/// An access waits for the jobs already submitted on the same bytes, so a forgotten fence cannot tear it.
/// The debug layer reports that mistake. What it copies is charged to the modelled CPU, less what the
/// program charges itself with [`Device::model_cpu_work`](crate::d3d12::Device::model_cpu_work).
#[derive(Debug)]
pub struct Mapping {
    pub(crate) object: Object,
    resource: Resource,
    pub(crate) range: VirtRange,
}

impl Resource {
    /// Maps a buffer, or a texture whose layout is row-major or the standard swizzle.
    #[doc(alias = "Map")]
    pub fn map(&self, subresource: u32) -> Result<Mapping> {
        let call = |mapping| call!(map { resource: self.id(), mapping, subresource });
        self.map_with(call, subresource, |_, _| Ok(())).map(|(mapping, ())| mapping)
    }

    /// Checks a subresource as a map with no pointer does, whatever its layout.
    pub fn check_mappable(&self, subresource: u32) -> Result<()> {
        self.device().inspect(|state| state.guarded(|_| Ok(self.info().check_mappable(subresource)?)))
    }

    /// Makes a mapping, and with `more` what else goes with its addresses.
    pub(crate) fn map_with<T>(
        &self,
        call: impl FnOnce(ObjectId) -> Call<'static>,
        subresource: u32,
        more: impl FnOnce(&mut State, VirtRange) -> Result<T>,
    ) -> Result<(Mapping, T)> {
        let (object, (range, more)) = self.device().create(call, &[], |state, id| {
            let range = self.info().mapped_range(subresource)?;
            let more = more(state, range)?;
            state.register(id, "mapping", |_| ());
            Ok((range, more))
        })?;
        Ok((Mapping { object, resource: self.clone(), range }, more))
    }

    /// Readies some of its addresses for an access by the CPU.
    pub(crate) fn access(&self, state: &mut State, used: Use) -> Result<()> {
        state.order.cpu_access(&used, &mut state.info, &state.labels);
        self.device().publish(state)
    }
}

impl Mapping {
    /// The distance of its first byte from the start of the resource.
    pub fn offset(&self) -> u64 {
        self.range.start.0 - self.resource.info().address().0
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.range.len
    }

    /// The `len` bytes at `offset`.
    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let call = || call!(read_mapped { mapping: self.object.id, offset, len });
        let read = |state: &mut State| {
            let range = self.reach(state, offset, len, Usage::CpuRead)?;
            let mut bytes = Vec::with_capacity(len as usize);
            state.driver.read(range, &mut |piece| bytes.extend_from_slice(piece));
            state.copies.owe(len);
            Ok(bytes)
        };
        self.object.device.call_with_data(call, &[], read, |state, bytes, reader| {
            if !state.clocked.overlaps(VirtRange::new(self.range.start + offset, len)) {
                reader(bytes);
            }
        })
    }

    /// Stores `bytes` at `offset`.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let call = || call!(write_mapped { mapping: self.object.id, offset });
        let write = |state: &mut State| {
            let range = self.reach(state, offset, bytes.len() as u64, Usage::CpuWrite)?;
            state.driver.write(range.start, bytes);
            state.copies.owe(range.len);
            Ok(())
        };
        self.object.device.call_with_data(call, bytes, write, |_, (), _| {})
    }

    /// The addresses of some of its bytes.
    pub(crate) fn locate(&self, offset: u64, len: u64) -> Result<VirtRange, MapError> {
        let size = self.range.len;
        ensure!(offset.saturating_add(len) <= size, MapError::Range { offset, len, size });
        Ok(VirtRange::new(self.range.start + offset, len))
    }

    /// The same, readied for an access.
    pub(crate) fn reach(&self, state: &mut State, offset: u64, len: u64, usage: Usage) -> Result<VirtRange> {
        let range = self.locate(offset, len)?;
        self.resource.access(state, self.resource.info().use_range(range, usage)).map(|()| range)
    }
}
