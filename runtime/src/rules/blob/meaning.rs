//! What the words of a serialised root signature mean.

use std::collections::BTreeSet;

use super::words::{
    BlobParameter, DATA_VOLATILE, DESCRIPTORS_VOLATILE, RANGE_FLAGS_AT, RootSignatureBlob,
    RootSignatureVersion, kind,
};
use crate::error::{BindingError, BlobError, Result};
use crate::rules::root_signature::Layout;
use crate::vocabulary::{
    DescriptorRange, DescriptorRangeType, Register, RootParameter, RootSignatureDesc, RootSignatureFlags,
    SamplerDesc, StaticSampler,
};

const LATEST: RootSignatureVersion = RootSignatureVersion::V1_2;
const KNOWN_FLAGS: u32 = 0xfff;
/// The visibility that compute shaders need. The others each name one stage of draws.
const ALL_STAGES: u32 = 0;
const LAST_STAGE: u32 = 7;
/// Where a static sampler has its visibility.
const SAMPLER_STAGE_AT: usize = 12;

const DATA_STATIC: u32 = 8;
/// The flags that say when data may change. They exclude each other.
const DATA_FLAGS: u32 = DATA_VOLATILE | 4 | DATA_STATIC;
const KEEPING_BOUNDS_CHECKS: u32 = 0x1_0000;

fn pick<T: Copy>(values: &[T], number: u32, what: &'static str) -> Result<T, BlobError> {
    values.get(number as usize).copied().ok_or(BlobError::Unknown { what, number })
}

/// The flags are promises that let a driver read early. Ours reads as late as the weakest of them allows,
/// so they are only checked.
fn check_flags(flags: u32, known: u32) -> Result<(), BlobError> {
    let volatile = flags & DESCRIPTORS_VOLATILE != 0;
    let at_odds = (flags & DATA_FLAGS).count_ones() > 1
        || (volatile && flags & (DATA_STATIC | KEEPING_BOUNDS_CHECKS) != 0);
    if flags & !known != 0 || at_odds { Err(BlobError::Flags(flags)) } else { Ok(()) }
}

fn range(words: &[u32]) -> Result<DescriptorRange, BlobError> {
    use DescriptorRangeType::*;
    let range_type = pick(&[Srv, Uav, Cbv, Sampler], words[0], "range type")?;
    let of_data = if range_type == Sampler { 0 } else { DATA_FLAGS };
    check_flags(words[RANGE_FLAGS_AT], DESCRIPTORS_VOLATILE | KEEPING_BOUNDS_CHECKS | of_data)?;
    let appended = DescriptorRange::new(range_type, Register::new(words[2], words[3]), words[1]);
    Ok(if words[5] == u32::MAX { appended } else { appended.with_offset(words[5]) })
}

fn parameter(BlobParameter { kind, words, .. }: &BlobParameter) -> Result<RootParameter, BlobError> {
    let descriptor = match *kind {
        kind::TABLE => {
            let ranges = words.chunks_exact(LATEST.entry_words(kind::TABLE)).map(range);
            return ranges.collect::<Result<_, _>>().map(RootParameter::DescriptorTable);
        }
        kind::CONSTANTS => None,
        kind::CBV => Some(RootParameter::Cbv as fn(_) -> _),
        kind::SRV => Some(RootParameter::Srv as _),
        kind::UAV => Some(RootParameter::Uav as _),
        number => return Err(BlobError::Unknown { what: "parameter type", number }),
    };
    let &[number, space, last] = &words[..] else { return Err(BlobError::CutShort) };
    let register = Register::new(number, space);
    match descriptor {
        Some(make) => check_flags(last, DATA_FLAGS).map(|()| make(register)),
        None => Ok(RootParameter::Constants { register, count: last }),
    }
}

fn static_sampler(words: &[u32; 14]) -> Result<StaticSampler, BlobError> {
    const ONE: u32 = 1f32.to_bits();
    let [filter, u, v, w, bias, anisotropy, test, border, min, max, number, space, _stage, flags] = *words;
    // Transparent black, opaque black and white, and the last two again in integers.
    let borders = [[0; 4], [0, 0, 0, ONE], [ONE; 4], [0, 0, 0, 1], [1; 4]];
    let [r, g, b, a] = pick(&borders, border, "border colour")?;
    let flags = flags | u32::from(border > 2);
    let sampler =
        SamplerDesc::from_words([filter, u, v, w, bias, anisotropy, test, r, g, b, a, min, max, flags]);
    let sampler = sampler.ok_or(BlobError::Sampler { register: number })?;
    Ok(StaticSampler { register: Register::new(number, space), sampler })
}

impl RootSignatureBlob {
    /// Checks it, and gives the description to make it from.
    pub fn to_desc(&self) -> Result<RootSignatureDesc> {
        ensure!(self.flags & !KNOWN_FLAGS == 0, BlobError::Flags(self.flags));
        let blob = self.at_version(LATEST);
        let of_samplers = blob.samplers().iter().map(|words| words[SAMPLER_STAGE_AT]);
        let stages: BTreeSet<_> =
            blob.parameters.iter().map(|entry| entry.visibility).chain(of_samplers).collect();
        for number in stages {
            ensure!(number <= LAST_STAGE, BlobError::Unknown { what: "shader visibility", number });
            Layout::new(&blob.seen_by(number)?).map_err(BindingError::RootSignature)?;
        }
        Ok(blob.seen_by(ALL_STAGES)?)
    }

    /// Checks it, and serialises it as Direct3D does.
    #[doc(alias = "D3D12SerializeVersionedRootSignature")]
    pub fn write(&self) -> Result<Vec<u8>> {
        self.to_desc().map(|_| self.to_bytes())
    }

    fn samplers(&self) -> &[[u32; 14]] {
        self.static_samplers.as_chunks().0
    }

    /// What the shaders of one stage see of a blob of the latest version.
    fn seen_by(&self, stage: u32) -> Result<RootSignatureDesc, BlobError> {
        let sees = |visibility| visibility == ALL_STAGES || visibility == stage;
        let samplers = self.samplers().iter().filter(|words| sees(words[SAMPLER_STAGE_AT]));
        let hidden = (0..).zip(&self.parameters).filter(|(_, entry)| !sees(entry.visibility));
        Ok(RootSignatureDesc {
            parameters: self.parameters.iter().map(parameter).collect::<Result<_, _>>()?,
            static_samplers: samplers.map(static_sampler).collect::<Result<_, _>>()?,
            flags: RootSignatureFlags::from_bits_truncate(self.flags),
            hidden_parameters: hidden.map(|(index, _)| index).collect(),
        })
    }
}
