//! Root arguments and dispatches.

use lumasim_com::{Fault, In, Ref, Result, Void, require};

use super::GraphicsList;
use crate::abi::{GPU_DESCRIPTOR_HANDLE, list_type};
use crate::objects::{CommandSignature, DescriptorHeap, Resource, RootSignature};
use crate::rt::{self, ResourceFlags};

/// The words of the largest root signature.
const MOST_CONSTANTS: usize = 64;

type SetView = fn(&mut rt::CommandList, u32, &rt::Resource, u64) -> rt::Result<()>;

impl GraphicsList {
    pub(super) fn set_descriptor_heaps(&self, count: u32, heaps: In<Ref<DescriptorHeap>>) -> Void {
        let heaps = heaps.slice(count)?.iter().filter(|heap| !heap.is_null());
        let heaps = heaps.map(|heap| Ok(heap.get()?.raw.clone())).collect::<Result<Vec<_>>>()?;
        self.record_or_keep(move |list| list.set_descriptor_heaps(&heaps.iter().collect::<Vec<_>>()))
    }

    /// With none, the next dispatch may do anything, so the last one may as well stay.
    pub(super) fn set_root_signature(&self, signature: Ref<RootSignature>) -> Void {
        let Some(signature) = signature.optional()?.map(|signature| signature.raw.clone()) else {
            return Ok(());
        };
        self.record_or_keep(move |list| list.set_compute_root_signature(&signature))
    }

    pub(super) fn set_table(&self, parameter: u32, first: GPU_DESCRIPTOR_HANDLE) -> Void {
        let first = self.device.gpu_handle(first);
        self.record_or_keep(move |list| list.set_compute_root_descriptor_table(parameter, first))
    }

    pub(super) fn set_constant(&self, parameter: u32, value: u32, first: u32) -> Void {
        self.record_or_keep(move |list| list.set_compute_root_32bit_constants(parameter, &[value], first))
    }

    pub(super) fn set_constants(&self, parameter: u32, count: u32, values: In<[u8; 4]>, first: u32) -> Void {
        let (count, mut words) = (count as usize, [0; MOST_CONSTANTS]);
        require(count <= MOST_CONSTANTS, "no root signature has so many constants")?;
        words
            .iter_mut()
            .zip(values.slice(count)?)
            .for_each(|(word, bytes)| *word = u32::from_ne_bytes(*bytes));
        self.record_or_keep(move |list| {
            list.set_compute_root_32bit_constants(parameter, &words[..count], first)
        })
    }

    fn set_view(&self, parameter: u32, address: u64, flags: ResourceFlags, set: SetView) -> Void {
        if address == 0 {
            return self.record_or_keep(move |list| list.set_compute_root_null_descriptor(parameter));
        }
        let (buffer, offset) = self.device.buffer_at(address, 1, flags)?;
        self.record_or_keep(move |list| set(list, parameter, &buffer, offset))
    }

    pub(super) fn set_constant_buffer(&self, parameter: u32, address: u64) -> Void {
        self.set_view(
            parameter,
            address,
            ResourceFlags::empty(),
            rt::CommandList::set_compute_root_constant_buffer_view,
        )
    }

    pub(super) fn set_shader_resource(&self, parameter: u32, address: u64) -> Void {
        self.set_view(
            parameter,
            address,
            ResourceFlags::empty(),
            rt::CommandList::set_compute_root_shader_resource_view,
        )
    }

    pub(super) fn set_unordered_access(&self, parameter: u32, address: u64) -> Void {
        let flags = ResourceFlags::ALLOW_UNORDERED_ACCESS;
        self.set_view(parameter, address, flags, rt::CommandList::set_compute_root_unordered_access_view)
    }

    pub(super) fn dispatch(&self, x: u32, y: u32, z: u32) -> Void {
        self.record_or_keep(move |list| list.dispatch(x, y, z))
    }

    pub(super) fn execute_indirect(
        &self,
        signature: Ref<CommandSignature>,
        most: u32,
        arguments: Ref<Resource>,
        offset: u64,
        counter: Ref<Resource>,
        counter_offset: u64,
    ) -> Void {
        let signature = Option::clone(signature.get()?).ok_or(Fault::lacks("draws"))?;
        let (arguments, counter) =
            (arguments.get()?.raw.clone(), counter.optional()?.map(|counter| counter.raw.clone()));
        self.record_or_keep(move |list| {
            list.execute_indirect(
                &signature,
                most,
                (&arguments, offset),
                counter.as_ref().map(|counter| (counter, counter_offset)),
            )
        })
    }

    pub(super) fn execute_bundle(&self, bundle: Ref<Self>) -> Void {
        let bundle = bundle.get()?;
        require(
            (self.kind, bundle.kind) == (list_type::DIRECT, list_type::BUNDLE),
            "only a direct list can execute, and only a bundle",
        )?;
        let bundle = bundle.read();
        require(bundle.closed, "the bundle is open or spoilt")?;
        self.record(|list| bundle.bundled.iter().try_for_each(|command| command(list)))
    }
}
