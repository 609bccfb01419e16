//! What DXIL's header and metadata say of the entry point and its resources.

use std::collections::HashMap;

use lumasim_isa::shader::{Dimension, LANES, RegisterClass, Slot, SlotKind};

use super::bitcode::{Id, Module, Node};
use crate::container::word;
use crate::error::{CompileError, Result, malformed, unsupported};
use crate::frontend::COMPUTE_STAGE;
use crate::ir::Builder;

/// The classes of resource, in the order of their numbers.
const CLASSES: [RegisterClass; 4] = [
    RegisterClass::ShaderResource,
    RegisterClass::UnorderedAccess,
    RegisterClass::ConstantBuffer,
    RegisterClass::Sampler,
];

const FLAGS_TAG: u64 = 0;
const THREADS_TAG: u64 = 4;
const WAVE_SIZE_TAG: u64 = 11;
const WAVE_RANGE_TAG: u64 = 23;
const ELEMENT_TAG: u64 = 0;
const STRIDE_TAG: u64 = 1;
const NATIVE_16_BIT_FLAG: u64 = 1 << 23;

const CONSTANT_BUFFER: u32 = 13;
const SAMPLER: u32 = 14;

pub(super) struct Entry<'a> {
    pub function: Id,
    /// The `x` of shader model 6.x.
    pub minor_version: u32,
    pub group_size: [u32; 3],
    /// Whether 16-bit types take 16 bits in buffers. Those of minimum precision take 32.
    pub native_16_bit: bool,
    /// By class and id. They are read when they are used, so that others may be of any kind.
    resources: HashMap<(RegisterClass, u32), Node<'a>>,
}

/// The shader model's minor version, and the bitcode, of a container's `DXIL` part.
pub(super) fn program(part: &[u8]) -> Result<(u32, &[u8])> {
    let field = |index: usize| word(part, 4 * index).ok_or(malformed("the program's header is cut short"));
    let (version, offset, size) = (field(0)?, field(4)?, field(5)?);
    let (major, minor) = (version >> 4 & 15, version & 15);
    if version >> 16 != COMPUTE_STAGE {
        return Err(CompileError::NoEntryPoint);
    } else if major != 6 || minor > 8 {
        return Err(unsupported(format!("shader model {major}.{minor}")));
    }
    let bitcode = part[8..].get(offset as usize..).and_then(|rest| rest.get(..size as usize));
    Ok((minor, bitcode.ok_or(malformed("the bitcode lies outside its part"))?))
}

impl<'a> Entry<'a> {
    pub fn read(module: &'a Module, minor_version: u32) -> Result<Self> {
        let entry = module.named_node("dx.entryPoints");
        let function = entry.child(0).value().ok_or(CompileError::NoEntryPoint)?;
        let properties = entry.child(4);
        check_wave_size(properties)?;
        let mut resources = HashMap::new();
        for (class, list) in CLASSES.into_iter().zip(module.named_node("dx.resources").children()) {
            for resource in list.children() {
                resources.insert((class, resource.word(0)?), resource);
            }
        }
        let threads = properties.tagged(THREADS_TAG);
        Ok(Self {
            function,
            minor_version,
            group_size: [threads.word(0)?, threads.word(1)?, threads.word(2)?],
            native_16_bit: properties
                .tagged(FLAGS_TAG)
                .integer()
                .is_ok_and(|flags| flags & NATIVE_16_BIT_FLAG != 0),
            resources,
        })
    }

    /// A declared resource, and whether its texels are signed integers.
    pub fn resource(&self, class: RegisterClass, id: u32) -> Result<(Slot, bool)> {
        let resource = self.resources.get(&(class, id)).ok_or(malformed("a resource is not declared"))?;
        let properties = resource.child(if class == RegisterClass::UnorderedAccess { 10 } else { 8 });
        let property = |tag| properties.tagged(tag).integer().unwrap_or(0) as u32;
        let kind = match class {
            RegisterClass::ShaderResource | RegisterClass::UnorderedAccess => {
                kind(resource.word(6)?, property(STRIDE_TAG))
            }
            RegisterClass::ConstantBuffer => kind(CONSTANT_BUFFER, resource.word(6)?),
            RegisterClass::Sampler => kind(SAMPLER, 0),
        }?;
        let (space, register, count) = (resource.word(3)?, resource.word(4)?, resource.word(5)?);
        let count = (count != u32::MAX).then_some(count);
        let slot = Slot { class, register, space, count, kind, written: false, counter: false };
        Ok((slot, is_signed(property(ELEMENT_TAG))))
    }
}

fn check_wave_size(properties: Node<'_>) -> Result<()> {
    let sizes = [WAVE_SIZE_TAG, WAVE_RANGE_TAG].map(|tag| properties.tagged(tag));
    let Some(sizes) = sizes.into_iter().find(|sizes| sizes.exists()) else { return Ok(()) };
    let least = sizes.word(0)?;
    match sizes.word(1).unwrap_or(0).max(least) {
        most if (least..=most).contains(&(LANES as u32)) => Ok(()),
        most if most == least => Err(unsupported(format!("a wave size of {least}"))),
        most => Err(unsupported(format!("a wave size of {least} to {most}"))),
    }
}

pub(super) fn class(number: u32) -> Result<RegisterClass> {
    CLASSES.get(number as usize).copied().ok_or(malformed("an unknown class of resource"))
}

fn is_signed(component_type: u32) -> bool {
    matches!(component_type, 2 | 4 | 6)
}

/// What the two words that annotate a handle say: its class, its kind, and whether its texels are signed.
pub(super) fn annotation([basic, size]: [u32; 2]) -> Result<(RegisterClass, SlotKind, bool)> {
    let class = match (basic & 0xff, basic >> 12 & 1) {
        (CONSTANT_BUFFER, _) => RegisterClass::ConstantBuffer,
        (SAMPLER, _) => RegisterClass::Sampler,
        (_, 0) => RegisterClass::ShaderResource,
        _ => RegisterClass::UnorderedAccess,
    };
    Ok((class, kind(basic & 0xff, size)?, is_signed(size & 0xff)))
}

/// `size` is a structure's stride, or a constant buffer's bytes.
fn kind(shape: u32, size: u32) -> Result<SlotKind> {
    Ok(SlotKind::Texels(match shape {
        1 => Dimension::Texture1D,
        2 => Dimension::Texture2D,
        3 => Dimension::Texture2DMs,
        4 => Dimension::Texture3D,
        5 => Dimension::TextureCube,
        6 => Dimension::Texture1DArray,
        7 => Dimension::Texture2DArray,
        8 => Dimension::Texture2DMsArray,
        9 => Dimension::TextureCubeArray,
        // A typed buffer, or a `tbuffer`.
        10 | 15 => Dimension::Buffer,
        11 => return Ok(Builder::RAW_BUFFER),
        // A structure may be empty.
        12 => return Ok(SlotKind::Buffer { stride: size.max(1), maybe_raw: false }),
        CONSTANT_BUFFER => return Ok(SlotKind::Constants { bytes: size }),
        SAMPLER => return Ok(SlotKind::Sampler),
        16 => return Err(unsupported("an acceleration structure")),
        17 | 18 => return Err(unsupported("sampler feedback")),
        _ => return Err(malformed("an unknown kind of resource")),
    }))
}
