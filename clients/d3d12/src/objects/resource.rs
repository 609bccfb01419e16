//! `ID3D12Resource2`.

#![allow(unsafe_code, reason = "a mapping's address is handed to the program")]

use std::sync::Mutex;

use lumasim_com::{ByValue, Com, HResult, In, Out, Result, Table, Void, WeakCom, interfaces, lock, require};

use crate::abi::*;
use crate::child::{Child, no_protected_session, pageable};
use crate::convert::resources::{self, DescVersion};
use crate::device::Device;
use crate::rt;

pub struct Contents {
    /// One for each `Map` that has had no `Unmap`, with its subresource.
    mappings: Mutex<Vec<(u32, Option<rt::PointerMapping>)>>,
    pub raw: rt::Resource,
    /// A buffer's entry among the device's addresses.
    entry: Option<(WeakCom<Device>, (u64, u64))>,
}

named_in_runtime!(Contents => raw);

impl Drop for Contents {
    fn drop(&mut self) {
        if let Some((device, key)) = &self.entry {
            device.upgrade().inspect(|device| device.remove_buffer(*key));
        }
    }
}

pub type Resource = Child<Contents>;

child_class!(Resource:
    interfaces!(pageable(),
        ID3D12Resource = 0x696442be_a72e_4059_bc79_5b5c98040fad {
            Map: Self::map,
            Unmap: Self::unmap,
            GetDesc: Self::describe::<RESOURCE_DESC>,
            GetGPUVirtualAddress: |this: &Self| this.raw.gpu_virtual_address(),
            WriteToSubresource: Self::write,
            ReadFromSubresource: Self::read,
            GetHeapProperties: Self::heap_properties,
        }
        ID3D12Resource1 = 0x9d5e227a_4430_4161_88b3_3eca6bb16e19 { GetProtectedResourceSession: no_protected_session }
        ID3D12Resource2 = 0xbe36ec3b_ea85_4aeb_a45a_e9d76404a495 { GetDesc1: Self::describe::<RESOURCE_DESC1> }
    ),
    interfaces!(Table::unknown(),
        ID3D12GuidTextureLayoutResource = 0x4f9b2e01_3883_4973_80ca_59d2f45f25b5 { GetDesc2: Self::describe::<RESOURCE_DESC2> }
    ),
);

impl Resource {
    pub fn wrap(device: &Device, raw: rt::Resource) -> Self {
        let is_buffer = raw.desc().dimension == rt::Dimension::Buffer;
        let entry = is_buffer.then(|| (Com::downgrade(&device.share()), device.add_buffer(&raw)));
        Self::new(device, Contents { mappings: Mutex::default(), raw, entry })
    }

    fn describe<V: DescVersion>(&self) -> ByValue<V> {
        ByValue(V::of(&self.raw.desc()))
    }

    fn heap_properties(&self, properties: Out<HEAP_PROPERTIES>, flags: Out<u32>) -> Result {
        let heap = self.raw.heap_desc().ok_or(HResult::E_INVALIDARG)?;
        properties.offer(resources::heap_properties(heap.heap_type));
        flags.offer(heap.flags.bits());
        Ok(())
    }

    fn map(&self, subresource: u32, read: In<RANGE>, out: Out<In<u8>>) -> Result {
        let mapping = if out.is_null() {
            self.raw.check_mappable(subresource).map(|()| None)?
        } else {
            let read = read.optional().map(|range| range.Begin as u64..range.End.max(range.Begin) as u64);
            let mapping = self.raw.map_pointer(subresource, read)?;
            // SAFETY: the pointer is not read here, and the memory lives as long as the resource.
            out.offer(unsafe { In::from_raw(mapping.as_ptr().as_ptr()) });
            Some(mapping)
        };
        lock(&self.mappings).push((subresource, mapping));
        Ok(())
    }

    /// The written range is a hint. The runtime finds what has changed by itself.
    fn unmap(&self, subresource: u32, _written: In<RANGE>) -> Void {
        let mut mappings = lock(&self.mappings);
        let index = mappings.iter().rposition(|mapping| mapping.0 == subresource);
        drop(index.map(|index| mappings.remove(index)));
        Ok(require(index.is_some(), "the subresource is not mapped")?)
    }

    /// The bytes of a row of a box, and the place of each row in memory with these pitches.
    fn rows(
        &self,
        subresource: u32,
        region: Option<rt::TexelBox>,
        pitches: [u32; 2],
    ) -> Result<(usize, Vec<usize>)> {
        let [row_bytes, rows, slices] = self.raw.box_extent(subresource, region)?.map(|side| side as usize);
        let place = |index| index % rows * pitches[0] as usize + index / rows * pitches[1] as usize;
        Ok((row_bytes, (0..rows * slices).map(place).collect()))
    }

    fn write(
        &self,
        subresource: u32,
        region: In<BOX>,
        data: In<u8>,
        row_pitch: u32,
        slice_pitch: u32,
    ) -> Result {
        let region = region.optional().map(resources::texel_box);
        let (row_bytes, places) = self.rows(subresource, region, [row_pitch, slice_pitch])?;
        let mut packed = Vec::with_capacity(row_bytes * places.len());
        for place in places {
            packed.extend_from_slice(data.at(place).slice(row_bytes)?);
        }
        Ok(self.raw.write_to_subresource(subresource, region, &packed)?)
    }

    fn read(
        &self,
        data: Out<u8>,
        row_pitch: u32,
        slice_pitch: u32,
        subresource: u32,
        region: In<BOX>,
    ) -> Result {
        let region = region.optional().map(resources::texel_box);
        let (row_bytes, places) = self.rows(subresource, region, [row_pitch, slice_pitch])?;
        let packed = self.raw.read_from_subresource(subresource, region)?;
        packed.chunks(row_bytes.max(1)).zip(places).try_for_each(|(row, place)| data.at(place).set_all(row))
    }
}
