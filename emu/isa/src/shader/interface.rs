//! What a program declares: its group size and the resources that it uses.

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};

/// All that the driver and the descriptor unit need to know of a program.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Interface {
    /// The threads of a group, along each axis.
    pub group_size: [u32; 3],
    /// The shared memory of a group.
    pub shared_bytes: u32,
    /// The resources that the code uses; those that are only declared are left out. Two slots may name
    /// one register.
    pub slots: Vec<Slot>,
}

/// A resource, or an array of resources, as the shader declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Slot {
    /// The letter of its HLSL register.
    pub class: RegisterClass,
    /// The number of its first register.
    pub register: u32,
    /// Its register space.
    pub space: u32,
    /// How many registers it takes. `None` for an unbounded array.
    pub count: Option<u32>,
    /// What the shader takes it for.
    pub kind: SlotKind,
    /// Whether any instruction stores to it.
    pub written: bool,
    /// Whether any instruction uses its counter.
    pub counter: bool,
}

impl Slot {
    /// The space of the slots that index a whole descriptor heap. Direct3D reserves it, so no register has it.
    pub const HEAP_SPACE: u32 = u32::MAX;

    /// An unbounded array over the bound heap: `SamplerDescriptorHeap` for samplers, else
    /// `ResourceDescriptorHeap`. A program has one for each type that it reads from a heap.
    pub const fn heap(class: RegisterClass, kind: SlotKind) -> Self {
        Self {
            class,
            register: 0,
            space: Self::HEAP_SPACE,
            count: None,
            kind,
            written: false,
            counter: false,
        }
    }

    /// Whether it indexes the bound heap directly, with no root parameter.
    pub const fn is_heap(&self) -> bool {
        self.space == Self::HEAP_SPACE
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_heap(), self.class) {
            (true, RegisterClass::Sampler) => f.write_str("SamplerDescriptorHeap"),
            (true, _) => f.write_str("ResourceDescriptorHeap"),
            (false, class) => write!(f, "{}{}, space{}", class.letter(), self.register, self.space),
        }
    }
}

/// The four kinds of HLSL register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum RegisterClass {
    /// `b`
    ConstantBuffer,
    /// `t`
    ShaderResource,
    /// `u`
    UnorderedAccess,
    /// `s`
    Sampler,
}

impl RegisterClass {
    /// The letter that HLSL gives it.
    pub const fn letter(self) -> char {
        match self {
            Self::ConstantBuffer => 'b',
            Self::ShaderResource => 't',
            Self::UnorderedAccess => 'u',
            Self::Sampler => 's',
        }
    }
}

/// The type that a shader gives a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum SlotKind {
    /// A constant buffer.
    Constants {
        /// The end of its last member.
        bytes: u32,
    },
    /// A structured or raw buffer.
    Buffer {
        /// The size that the shader expects of an element.
        stride: u32,
        /// Whether this could be a raw buffer, which compiles to the same code as a structured buffer of
        /// scalars or vectors.
        maybe_raw: bool,
    },
    /// A typed buffer or a texture.
    Texels(Dimension),
    /// A sampler.
    Sampler,
}

/// The shape of a typed resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the names are HLSL's")]
pub enum Dimension {
    Buffer,
    Texture1D,
    Texture1DArray,
    Texture2D,
    Texture2DArray,
    Texture2DMs,
    Texture2DMsArray,
    Texture3D,
    TextureCube,
    TextureCubeArray,
}

impl Dimension {
    /// The coordinates that a position has, the layer included.
    pub const fn coordinates(self) -> usize {
        match self {
            Self::Buffer | Self::Texture1D => 1,
            Self::Texture1DArray | Self::Texture2D | Self::Texture2DMs => 2,
            Self::Texture2DArray | Self::Texture2DMsArray | Self::Texture3D | Self::TextureCube => 3,
            Self::TextureCubeArray => 4,
        }
    }

    /// The coordinates that a position has, without the layer.
    pub const fn axes(self) -> usize {
        self.of_one_layer().coordinates()
    }

    /// The same, but not an array.
    pub const fn of_one_layer(self) -> Self {
        match self {
            Self::Texture1DArray => Self::Texture1D,
            Self::Texture2DArray => Self::Texture2D,
            Self::Texture2DMsArray => Self::Texture2DMs,
            Self::TextureCubeArray => Self::TextureCube,
            single => single,
        }
    }

    /// Whether a texel has several samples.
    pub const fn is_multisampled(self) -> bool {
        matches!(self, Self::Texture2DMs | Self::Texture2DMsArray)
    }
}
