//! The CPU's access to the texels of a texture of any layout.

use lumasim_driver::ddi::ByteExtent;

use super::resource::Resource;
use crate::device::State;
use crate::error::{MapError, Result};
use crate::vocabulary::{TexelBox, Usage};

impl Resource {
    /// The texels of a box, or of a whole subresource, row after row with no padding. The texture can
    /// have any layout, but must be in a CPU-visible heap. The modelled CPU is charged as for a
    /// [`Mapping`](crate::d3d12::Mapping).
    #[doc(alias = "ReadFromSubresource")]
    pub fn read_from_subresource(&self, subresource: u32, region: Option<TexelBox>) -> Result<Vec<u8>> {
        let call = || call!(read_from_subresource { resource: self.id(), subresource, region });
        let read = |state: &mut State| {
            let Some((source, size, used)) = self.info().cpu_box(subresource, region, Usage::CpuRead)? else {
                return Ok(Vec::new());
            };
            self.access(state, used)?;
            state.copies.owe(volume(size));
            Ok(state.driver.read_box(&source, size))
        };
        self.device().call_with_data(call, &[], read, |_, bytes, reader| reader(bytes))
    }

    /// The inverse of [`Self::read_from_subresource`].
    #[doc(alias = "WriteToSubresource")]
    pub fn write_to_subresource(
        &self,
        subresource: u32,
        region: Option<TexelBox>,
        texels: &[u8],
    ) -> Result<()> {
        let call = || call!(write_to_subresource { resource: self.id(), subresource, region });
        let write = |state: &mut State| {
            let Some((target, size, used)) = self.info().cpu_box(subresource, region, Usage::CpuWrite)?
            else {
                return Ok(());
            };
            self.access(state, used)?;
            let (needed, given) = (volume(size), texels.len() as u64);
            ensure!(needed == given, MapError::DataSize { needed, given });
            state.copies.owe(given);
            state.driver.write_box(&target, size, texels);
            Ok(())
        };
        self.device().call_with_data(call, texels, write, |_, (), _| {})
    }

    /// The bytes of a row, the rows and the slices that those two calls take a box to have.
    pub fn box_extent(&self, subresource: u32, region: Option<TexelBox>) -> Result<[u32; 3]> {
        let extent = |state: &mut State| {
            state.tolerate(self.info().check_box_edges(subresource, region))?;
            Ok(self.info().cpu_box(subresource, region, Usage::CpuRead)?.map_or([0; 3], |found| found.1))
        };
        self.device().inspect(|state| state.guarded(extent))
    }
}

fn volume(size: ByteExtent) -> u64 {
    size.into_iter().map(u64::from).product()
}
