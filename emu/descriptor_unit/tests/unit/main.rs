//! The descriptor unit through its port, with no shader core. What shaders see through the whole stack is
//! tested in the `lumasim` package.

mod aliasing;
mod garbage;
mod gradients;
mod resolve;
mod together;
mod traffic;

use lumasim_descriptor_unit::{DescriptorUnit, UnitError};
use lumasim_isa::VirtRange;
use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::compute::{Binding, Dispatch};
use lumasim_isa::descriptor::DescriptorBits;
use lumasim_isa::shader::{BufferAccess, Lanes, Mask, RegisterClass, Resource, Slot, SlotKind};
use lumasim_mmu::Footprint;
use lumasim_mmu::testing::TestMemory;

const FIRST: Resource = Resource { slot: 0, index: 0 };

fn access(element: &Lanes, stride: u32, bytes: u32) -> BufferAccess<'_> {
    BufferAccess { buffer: FIRST, mask: Mask::ALL, element, stride, offset: 0, lane_offset: None, bytes }
}

/// Runs `body` on a unit that has each descriptor in a heap, declared as a UAV or a sampler.
fn run(
    memory: &mut TestMemory,
    descriptors: &[(SlotKind, DescriptorBits)],
    body: impl FnOnce(&mut DescriptorUnit<'_>) -> Result<(), UnitError>,
) -> Result<JobRecord, UnitError> {
    let (mut slots, mut bindings) = (Vec::new(), Vec::new());
    for &(kind, bits) in descriptors {
        let class = RegisterClass::UnorderedAccess;
        slots.push(Slot {
            class,
            register: 0,
            space: 0,
            count: Some(1),
            kind,
            written: true,
            counter: false,
        });
        bindings.push(Binding::Table {
            first: memory.upload(&bits.to_bytes()).start,
            in_range: 1,
            in_heap: 1,
        });
    }
    let dispatch = Dispatch { code: VirtRange::default(), groups: [1; 3], bindings, findings: None };
    let mut job = memory.job(Engine::Shader, Footprint::everything());
    let mut unit = DescriptorUnit::new(&dispatch, &slots, &mut job, lumasim_isa::Simd::detect())?;
    body(&mut unit)?;
    unit.finish(Default::default())?;
    Ok(job.finish())
}
