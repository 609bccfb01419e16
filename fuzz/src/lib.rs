//! What the targets that run the whole GPU share: a small machine, and descriptors for any shader.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use lumasim_emu::{Gpu, GpuFault, Probes, Workers};
use lumasim_isa::compute::{Binding, ComputeJob, Dispatch};
use lumasim_isa::descriptor::*;
use lumasim_isa::packet::{Job, Packet};
use lumasim_isa::shader::{Dimension, Program, RegisterClass, Slot, SlotKind};
use lumasim_isa::{Caps, Format, Swizzle, Texture, Tiling, VirtAddr, VirtRange};
use lumasim_mmu::testing::TestMemory;
use lumasim_timing::{Event, Profile, Simulator};

/// Where the fuzzer's bytes are mapped: the first allocation of a [`TestMemory`].
pub const IMAGE: VirtAddr = VirtAddr(1 << 32);
const IMAGE_BYTES: usize = 1 << 17;
/// Writable memory right after them.
pub const SCRATCH: VirtRange = VirtRange { start: VirtAddr(IMAGE.0 + IMAGE_BYTES as u64), len: 1 << 18 };

/// Endless shaders are valid input, so they are stopped early.
const WATCHDOG_INSTRUCTIONS: u64 = 20_000;

/// Maps `image`, runs its first `ring_bytes` as a ring of packets, and times what they did.
pub fn run(image: &[u8], ring_bytes: usize) -> Result<(), GpuFault> {
    static PROFILE: LazyLock<Profile> = LazyLock::new(Profile::default);
    let mut memory = TestMemory::new(false);
    assert_eq!(memory.allocate(IMAGE_BYTES as u64 + SCRATCH.len, true).start, IMAGE);
    memory.write(IMAGE, &image[..image.len().min(IMAGE_BYTES)]);
    let (memory, root) = memory.into_parts();
    let mut simulator = Simulator::new(&PROFILE);
    let probes =
        Probes { events: Box::new(move |event: &Event| simulator.feed(event)), packets: None, jobs: None };
    let caps = Caps { watchdog_instructions: WATCHDOG_INSTRUCTIONS, ..Caps::default() };
    let mut gpu = Gpu::new(caps, memory, root, Workers::new(NonZeroUsize::MIN), probes);
    let queue = gpu.create_ring(VirtRange::new(IMAGE, 1 << 16));
    gpu.ring_doorbell(queue, ring_bytes as u64)?;
    gpu.complete_all()
}

/// The bytes of a ring that holds one packet.
pub fn encode(packet: &Packet) -> Vec<u8> {
    let mut bytes = Vec::new();
    packet.encode(&mut bytes);
    bytes
}

/// Whatever compiles must be a valid program, and is then run.
pub fn compile_and_run(blob: &[u8]) {
    /// The room for the packet, before its code and descriptors.
    const RING_BYTES: usize = 1 << 12;
    let Ok(shader) = lumasim_compiler::compile(blob) else { return };
    assert_eq!(Program::decode(&shader.code).unwrap().interface(), &shader.interface);
    let (packet, data) = dispatch(&shader.code, &shader.interface.slots, IMAGE + RING_BYTES as u64);
    let mut image = encode(&packet);
    let ring_bytes = image.len();
    image.resize(RING_BYTES, 0);
    image.extend(data);
    // A fault or the watchdog is a fair end for a wrong shader.
    let _ = run(&image, ring_bytes);
}

/// A dispatch of two groups, and the `code` and descriptors that it expects at `address`.
pub fn dispatch(code: &[u8], slots: &[Slot], address: VirtAddr) -> (Packet, Vec<u8>) {
    const ARRAY: u32 = 2;
    let mut data = Vec::new();
    let bindings = slots.iter().map(|slot| {
        let first = address + data.len() as u64;
        data.extend(descriptor(slot).encode().to_bytes().repeat(ARRAY as usize));
        Binding::Table { first, in_range: ARRAY, in_heap: ARRAY }
    });
    let bindings = bindings.collect();
    let code_range = VirtRange::new(address + data.len() as u64, code.len() as u64);
    data.extend(code);
    let findings = Some(FindingLog(SCRATCH.start + (SCRATCH.len - FindingLog::BYTES)));
    let job = Dispatch { code: code_range, groups: [2, 1, 1], bindings, findings };
    (Packet::Job(Job::Compute(ComputeJob::Dispatch(job))), data)
}

/// A view that suits a slot.
fn descriptor(slot: &Slot) -> Descriptor {
    let class = match slot.class {
        RegisterClass::ConstantBuffer => ViewClass::ConstantBuffer,
        RegisterClass::UnorderedAccess => ViewClass::UnorderedAccess,
        RegisterClass::ShaderResource | RegisterClass::Sampler => ViewClass::ShaderResource,
    };
    // What is only read gets the image's own bytes, so that it is not all zeros.
    let start = if slot.written { SCRATCH.start } else { IMAGE };
    let buffer = |elements| {
        let (range, counter) = (VirtRange::new(start, 4096), slot.counter.then_some(SCRATCH.start + 4096));
        Descriptor::Buffer(BufferView {
            class,
            range,
            elements,
            mapping: ComponentMapping::IDENTITY,
            counter,
        })
    };
    match slot.kind {
        SlotKind::Buffer { stride, maybe_raw: false } => buffer(Elements::Structured(stride)),
        SlotKind::Buffer { .. } | SlotKind::Constants { .. } => buffer(Elements::Raw),
        SlotKind::Texels(Dimension::Buffer) => buffer(Elements::Typed(Format::R32_UINT)),
        SlotKind::Texels(dimension) => texture(class, dimension, start),
        SlotKind::Sampler => Descriptor::Sampler(Sampler {
            filter: Filter {
                min: FilterType::Linear,
                mag: FilterType::Linear,
                mip: FilterType::Linear,
                reduction: Reduction::Standard,
            },
            address: [AddressMode::Wrap, AddressMode::Mirror, AddressMode::Border],
            comparison: ComparisonFunc::None,
            texel_coordinates: false,
            max_anisotropy: 4,
            lod_bias: Lod(0),
            min_lod: Lod(0),
            max_lod: Lod(i16::MAX),
            border: [0; 4],
        }),
    }
}

/// A view of a small texture at `base`.
pub fn texture(class: ViewClass, dimension: Dimension, base: VirtAddr) -> Descriptor {
    let (format, tiling) = (Format::R8G8B8A8_UNORM, Tiling::Swizzled(Swizzle::NATIVE));
    let volume = dimension == Dimension::Texture3D;
    Descriptor::Texture(TextureView {
        class,
        texture: Texture {
            base,
            format,
            width: 8,
            height: 8,
            layers: 6,
            volume,
            mips: 2,
            samples: 1,
            tiling,
        },
        format,
        dimension,
        part: TexturePart { plane: 0, first_mip: 0, mips: 2, first_layer: 0, layers: 6 },
        mapping: ComponentMapping::IDENTITY,
        min_lod: Lod(0),
    })
}
