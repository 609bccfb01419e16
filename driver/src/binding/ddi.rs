//! The DDI's functions for views and compute work.

use lumasim_isa::compute::ClearValue;
use lumasim_isa::descriptor::{ComponentMapping, Elements, Finding, Sampler, TextureView, ViewClass};
use lumasim_isa::shader::{Dimension, Interface};
use lumasim_isa::{Rect, VirtAddr, VirtRange};

use crate::ddi::{CommandBuffer, DriverError};

/// The first DDI version with byte-offset views.
pub const BYTE_OFFSET_VERSION: u32 = 121;

/// A descriptor heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeapId(pub(super) u64);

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
    pub(super) code: Vec<u8>,
    /// What it declares.
    pub interface: Interface,
}

/// The function that DDI 0121 revises.
#[doc(alias = "D3D12DDI_DEVICE_FUNCS_CORE_0121")]
pub trait ByteOffsetDdi {
    /// Writes an unordered access view.
    fn create_unordered_access_view_0121(&mut self, view: &ViewArgs, target: Handle);
}

/// The DDI's functions for views and compute work. As in Direct3D, making a view cannot fail.
pub trait BindingDdi {
    /// The revised table, which an older driver lacks. With it, shader resource views take bytes too.
    #[doc(alias = "ViewCreationByteOffsetSupported")]
    fn byte_offset_views(&mut self) -> Option<&mut dyn ByteOffsetDdi>;

    /// Makes a heap of uninitialised descriptors.
    fn create_descriptor_heap(&mut self, count: u32, shader_visible: bool) -> Result<HeapId, DriverError>;
    /// Frees a descriptor heap.
    fn destroy_descriptor_heap(&mut self, heap: HeapId);
    /// Writes any view but an unordered access view.
    fn create_view(&mut self, class: ViewClass, view: &ViewArgs, target: Handle);
    /// Writes an unordered access view, for a driver without [`Self::byte_offset_views`].
    fn create_unordered_access_view_0002(&mut self, view: &ViewArgs<ElementWindow>, target: Handle);
    /// Writes a sampler.
    fn create_sampler(&mut self, sampler: &Sampler, target: Handle);
    /// Copies a descriptor.
    fn copy_descriptor(&mut self, target: Handle, source: Handle);

    /// Compiles SPIR-V, or says in words why it cannot.
    fn compile_shader(&self, spirv: &[u8]) -> Result<Shader, String>;
    /// Puts a shader's code in memory, which [`Ddi::destroy_heap`](crate::ddi::Ddi::destroy_heap) frees.
    fn create_pipeline(&mut self, shader: &Shader) -> Result<VirtRange, DriverError>;
    /// Has all dispatches that are recorded from now on report misuse of their descriptors.
    fn enable_gpu_validation(&mut self) -> Result<(), DriverError>;
    /// Takes what submitted dispatches have reported, and the number of findings that were lost.
    fn take_findings(&mut self) -> (Vec<Finding>, u32);

    /// Records a dispatch, with an argument for each slot of the shader.
    fn dispatch(
        &self,
        commands: &mut CommandBuffer,
        code: VirtRange,
        groups: [u32; 3],
        arguments: Vec<Argument>,
    );
    /// Records a clear through the descriptor that `view` holds now.
    fn clear(&self, commands: &mut CommandBuffer, view: Handle, value: ClearValue, rects: &[Rect]);
}
