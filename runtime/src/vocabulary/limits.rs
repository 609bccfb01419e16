//! The limits that are the same for every profile.

/// The bits of a GPU virtual address.
pub const ADDRESS_BITS: u32 = lumasim_isa::VirtAddr::LIMIT.0.ilog2();
/// The threads of a wave.
pub const WAVE_LANES: u32 = lumasim_isa::shader::LANES as u32;
/// The most thread groups along one axis of a dispatch.
pub const GROUPS_PER_AXIS: u32 = lumasim_isa::indirect::MAX_GROUPS;
/// The most descriptors in a shader-visible heap of views.
pub const VISIBLE_VIEWS: u32 = 1_000_000;
/// The most descriptors in a shader-visible heap of samplers.
pub const VISIBLE_SAMPLERS: u32 = 2048;
