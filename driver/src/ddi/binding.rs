//! The arguments of the functions for views and compute work.

use lumasim_isa::VirtAddr;
use lumasim_isa::descriptor::{ComponentMapping, Elements, Sampler, TextureView};
use lumasim_isa::indirect::{Patch, Records};
use lumasim_isa::shader::{Dimension, Interface};

/// The first DDI version with byte-offset views.
pub const BYTE_OFFSET_VERSION: u32 = 121;

/// A descriptor heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeapId(pub(crate) u64);

/// One slot of a descriptor heap.
#[doc(alias = "D3D12DDI_CPU_DESCRIPTOR_HANDLE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    /// The heap.
    pub heap: HeapId,
    /// The slot.
    pub index: u32,
}

/// A part of a buffer in elements: all that DDIs before 0121 can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ElementWindow {
    /// The first element.
    pub first: u64,
    /// The number of elements.
    pub count: u32,
}

/// A part of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Window {
    /// In elements.
    Elements(ElementWindow),
    /// In bytes. `size` is whole elements, and zero only if there are none.
    #[doc(alias = "D3D12DDI_RD_BUFFER_BYTE_OFFSET_0121")]
    Bytes { offset: u64, size: u64 },
}

/// A view of the part `window` of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferArgs<W> {
    /// The buffer's first byte.
    pub buffer: VirtAddr,
    /// The part.
    pub window: W,
    /// Its elements.
    pub elements: Elements,
    /// How typed loads order their channels.
    pub mapping: ComponentMapping,
    /// The address of a counter.
    pub counter: Option<VirtAddr>,
}

/// A view to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewArgs<W = Window> {
    /// Of no resource.
    Null(Dimension),
    /// Of a buffer.
    Buffer(BufferArgs<W>),
    /// Of a texture.
    Texture(TextureView),
}

impl ViewArgs {
    /// The same view for a DDI before 0121, unless it has a byte offset.
    pub fn in_elements(self) -> Option<ViewArgs<ElementWindow>> {
        Some(match self {
            Self::Null(dimension) => ViewArgs::Null(dimension),
            Self::Texture(view) => ViewArgs::Texture(view),
            Self::Buffer(BufferArgs { buffer, window, elements, mapping, counter }) => {
                let Window::Elements(window) = window else { return None };
                ViewArgs::Buffer(BufferArgs { buffer, window, elements, mapping, counter })
            }
        })
    }
}

/// What a dispatch gives one resource slot of its shader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Argument {
    /// Nothing was set.
    Unset,
    /// `count` descriptors from `first` on. They may run past the end of the heap.
    Table { first: Handle, count: u32 },
    /// A root descriptor.
    Address(VirtAddr),
    /// Root constants.
    Constants(Vec<u32>),
    /// A static sampler.
    Sampler(Sampler),
}

/// A compiled compute shader.
#[derive(Clone, Debug)]
pub struct Shader {
    pub(crate) code: Vec<u8>,
    /// What it declares.
    pub interface: Interface,
}

impl From<ElementWindow> for Window {
    fn from(window: ElementWindow) -> Self {
        Self::Elements(window)
    }
}

/// What the records of an indirect dispatch hold, and where they are.
#[derive(Clone, Debug)]
pub struct IndirectArgs {
    /// The records.
    pub records: Records,
    /// The offset in a record of the group counts.
    pub groups_offset: u32,
    /// What a record changes, each with the index of its argument.
    pub patches: Vec<(u32, Patch)>,
}
