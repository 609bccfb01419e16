//! The hardware's interface: what the driver and the engines must agree on, and what the engines tell
//! the timing model. Nothing here touches memory or keeps state.

pub mod activity;
mod address;
pub mod blit;
mod caps;
pub mod compute;
pub mod copy;
pub mod decode;
pub mod descriptor;
mod format;
pub mod indirect;
pub mod packet;
pub mod page_table;
pub mod shader;
mod simd;
mod surface;
mod texture;
pub mod waves;

pub use address::{Access, PageSize, PhysAddr, Pool, Span, VirtAddr, VirtRange};
pub use caps::{Caps, DecoderCaps, PrivateLayout};
pub use format::{Format, PlaneFormat};
pub use simd::{Simd, prefetch};
pub use surface::{Band, Plane, Rect, Surface, SurfaceError, Swizzle};
pub use texture::{Texture, Tiling};

/// The longest side of a texture or picture, in texels.
pub const MAX_SIDE: u32 = 16384;
