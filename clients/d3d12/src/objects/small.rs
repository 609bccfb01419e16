//! Heaps, descriptor heaps, query heaps, allocators and command signatures.

use lumasim_com::{ByValue, Com, Fault, Out, Result, interfaces, require};

use crate::abi::*;
use crate::child::{Child, Inner, no_protected_session, pageable};
use crate::convert::{self, resources};
use crate::device::Device;
use crate::{list, rt};

named_in_runtime!(rt::Heap, Slots => raw, Queries => raw, Memory => raw);

pub type Heap = Child<rt::Heap>;

child_class!(Heap: interfaces!(pageable(),
    ID3D12Heap = 0x6b3b2502_6e51_45b3_90ee_9884265e8df3 { GetDesc: Self::describe }
    ID3D12Heap1 = 0x572f7389_2168_49e3_9693_d6df5871bf6d { GetProtectedResourceSession: no_protected_session }
));

impl Heap {
    fn describe(&self) -> ByValue<HEAP_DESC> {
        let desc = self.desc();
        ByValue(HEAP_DESC {
            SizeInBytes: desc.size_in_bytes,
            Properties: resources::heap_properties(desc.heap_type),
            Alignment: desc.alignment.max(64 << 10),
            Flags: desc.flags.bits(),
        })
    }
}

pub struct Slots {
    pub raw: rt::DescriptorHeap,
    desc: DESCRIPTOR_HEAP_DESC,
    first: u64,
    /// The device that knows the handles. It is not counted, since the child has a reference.
    registry: lumasim_com::WeakCom<Device>,
}

impl Drop for Slots {
    fn drop(&mut self) {
        self.registry.upgrade().inspect(|device| device.remove_descriptor_heap(self.first));
    }
}

pub type DescriptorHeap = Child<Slots>;

child_class!(DescriptorHeap: interfaces!(pageable(),
    ID3D12DescriptorHeap = 0x8efb471d_616c_4f49_90f7_127bb763fa51 {
        GetDesc: |this: &Self| ByValue(this.desc),
        GetCPUDescriptorHandleForHeapStart: |this: &Self| ByValue(CPU_DESCRIPTOR_HANDLE { ptr: this.first as usize }),
        GetGPUDescriptorHandleForHeapStart: |this: &Self| {
            ByValue(GPU_DESCRIPTOR_HANDLE { ptr: if this.raw.desc().shader_visible { this.first } else { 0 } })
        },
    }
));

impl DescriptorHeap {
    pub fn wrap(device: &Device, raw: rt::DescriptorHeap, desc: DESCRIPTOR_HEAP_DESC) -> Self {
        let (first, registry) = (device.add_descriptor_heap(&raw), Com::downgrade(&device.share()));
        Self::new(device, Slots { raw, desc, first, registry })
    }
}

pub struct Queries {
    raw: rt::QueryHeap,
    cpu_resolves: bool,
}

pub type QueryHeap = Child<Queries>;

child_class!(QueryHeap: interfaces!(pageable(), ID3D12QueryHeap = 0x0d9658ae_ed45_469e_a61d_970ec583cab4 {}));

impl QueryHeap {
    pub fn wrap(device: &Device, raw: rt::QueryHeap, cpu_resolves: bool) -> Self {
        Self::new(device, Queries { raw, cpu_resolves })
    }

    /// `ID3D12Device15::ResolveQueryData`.
    pub fn read(&self, query: u32, first: u32, count: u32, out: Out<u8>) -> Result {
        require(self.cpu_resolves, "the heap was made without D3D12_QUERY_HEAP_FLAG_CPU_RESOLVE")?;
        out.set_all(&self.of_type(query)?.read(first, count)?)
    }

    /// The heap, if it holds this type of query. The runtime's calls take the type from the heap.
    pub fn of_type(&self, query: u32) -> Result<&rt::QueryHeap> {
        require(convert::query_type(query)? == self.raw.kind(), "the heap holds another type of query")
            .map(|()| &self.raw)
    }
}

pub struct Memory {
    raw: rt::CommandAllocator,
    kind: u32,
}

pub type Allocator = Child<Memory>;

child_class!(Allocator: interfaces!(pageable(),
    ID3D12CommandAllocator = 0x6102dee4_af59_4b09_b999_b44d73f09b24 {
        Reset: |this: &Self| this.raw.reset().map_err(Fault::from),
    }
));

impl Allocator {
    pub fn make(device: &Device, kind: u32) -> Result<Self> {
        Ok(Self::new(
            device,
            Memory { raw: device.create_command_allocator(list::runtime_kind(kind)?)?, kind },
        ))
    }

    /// The allocator, if it is for this type of list. The runtime takes a list's type from its allocator.
    pub fn of_kind(&self, kind: u32) -> Result<&rt::CommandAllocator> {
        require(kind == self.kind, "the allocator is for another type of list").map(|()| &self.raw)
    }
}

/// `None` is a signature of draws. Programs make those at their start whether they draw or not, so it is
/// `ExecuteIndirect` that refuses one.
pub type CommandSignature = Child<Option<rt::CommandSignature>>;

child_class!(CommandSignature: interfaces!(pageable(), ID3D12CommandSignature = 0xc36a797c_ec80_4f0a_8985_a7b2475082d1 {}));

impl Inner for Option<rt::CommandSignature> {
    fn rename(&self, name: &str) {
        self.iter().for_each(|signature| signature.set_name(name));
    }
}
