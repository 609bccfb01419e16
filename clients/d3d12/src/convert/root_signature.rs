//! Root signatures. C's ranges and static samplers are the very words that a blob holds.

#![allow(unsafe_code, reason = "C's description points into vectors that stand beside it")]

use lumasim_com::{Fault, In, Result, Union};

use crate::abi::*;
use crate::rt::{BlobParameter, RootSignatureBlob, RootSignatureVersion as Version};

pub fn version(number: u32) -> Result<Version> {
    Version::from_number(number).ok_or(Fault::Invalid("the version of root signature is unknown"))
}

pub fn read(desc: VERSIONED_ROOT_SIGNATURE_DESC) -> Result<RootSignatureBlob> {
    let (version, desc) = (version(desc.Version)?, desc.Desc_1_0);
    let words =
        |pointer: In<u32>, count: u32, each: usize| pointer.slice(count as usize * each).map(<[u32]>::to_vec);
    let mut blob = RootSignatureBlob::new(version, desc.Flags);
    for parameter in desc.pParameters.slice(desc.NumParameters)? {
        let (kind, union) = (parameter.ParameterType, parameter.DescriptorTable);
        let words = if kind == root_parameter::DESCRIPTOR_TABLE {
            let table: ROOT_DESCRIPTOR_TABLE = union.get();
            words(table.pDescriptorRanges, table.NumDescriptorRanges, version.entry_words(kind))?
        } else {
            union.get::<[u32; 3]>()[..version.entry_words(kind)].to_vec()
        };
        blob.parameters.push(BlobParameter { kind, visibility: parameter.ShaderVisibility, words });
    }
    blob.static_samplers = words(desc.pStaticSamplers, desc.NumStaticSamplers, version.sampler_words())?;
    Ok(blob)
}

/// C's description of a blob, with all that it points at.
pub struct Written {
    desc: Box<VERSIONED_ROOT_SIGNATURE_DESC>,
    _memory: (RootSignatureBlob, Vec<ROOT_PARAMETER>),
}

// SAFETY: its pointers point into its own vectors, which are never changed.
unsafe impl Send for Written {}
// SAFETY: as for `Send`.
unsafe impl Sync for Written {}

fn point<T: lumasim_com::Plain>(values: &[T]) -> In<T> {
    // SAFETY: the values lie in a `Written`, and the program may use the pointers only while that lives.
    unsafe { In::from_raw(if values.is_empty() { std::ptr::null() } else { values.as_ptr() }) }
}

impl Written {
    pub fn new(blob: RootSignatureBlob) -> Self {
        let parameter = |BlobParameter { kind, visibility, words }: &BlobParameter| ROOT_PARAMETER {
            ParameterType: *kind,
            DescriptorTable: if *kind == root_parameter::DESCRIPTOR_TABLE {
                let count = words.len() / blob.version.entry_words(*kind);
                Union::new(ROOT_DESCRIPTOR_TABLE {
                    NumDescriptorRanges: count as u32,
                    pDescriptorRanges: point(words),
                })
            } else {
                Union::new([0, 1, 2].map(|index| words.get(index).copied().unwrap_or(0)))
            },
            ShaderVisibility: *visibility,
        };
        let parameters: Vec<_> = blob.parameters.iter().map(parameter).collect();
        let desc = ROOT_SIGNATURE_DESC {
            NumParameters: parameters.len() as u32,
            pParameters: point(&parameters),
            NumStaticSamplers: (blob.static_samplers.len() / blob.version.sampler_words()) as u32,
            pStaticSamplers: point(&blob.static_samplers),
            Flags: blob.flags,
        };
        let desc = Box::new(VERSIONED_ROOT_SIGNATURE_DESC { Version: blob.version as u32, Desc_1_0: desc });
        Self { desc, _memory: (blob, parameters) }
    }

    pub fn pointer(&self) -> In<VERSIONED_ROOT_SIGNATURE_DESC> {
        point(std::slice::from_ref(&self.desc))
    }
}
