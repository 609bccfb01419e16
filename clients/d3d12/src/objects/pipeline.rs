//! `ID3D12PipelineState1`.

use std::hash::{DefaultHasher, Hasher};

use lumasim_com::{Fault, Guid, HResult, In, Out, Result, Unknown, create, interfaces, require};

use super::root_signature::Signature;
use super::{Blob, RootSignature};
use crate::abi::{COMPUTE_PIPELINE_STATE_DESC, SHADER_BYTECODE};
use crate::child::{Child, pageable};
use crate::convert;
use crate::device::Device;
use crate::rt;

/// What a cached blob starts with. The rest is a hash of the shader, which is always compiled again.
const CACHE_TAG: &str = concat!("lumasim ", env!("CARGO_PKG_VERSION"), "\0");

pub struct Compiled {
    pub raw: rt::ComputePipeline,
    signature: Signature,
    hash: u64,
}

named_in_runtime!(Compiled => raw);

pub type Pipeline = Child<Compiled>;

child_class!(Pipeline: interfaces!(pageable(),
    ID3D12PipelineState = 0x765a30f3_f624_4c6f_a828_ace948622445 {
        GetCachedBlob: |this: &Self, out| Blob::give(&[CACHE_TAG.as_bytes(), &this.hash.to_le_bytes()].concat(), out),
    }
    ID3D12PipelineState1 = 0x5646804c_9638_48f7_9182_b3ee5a6b60fb { GetRootSignature: Self::root_signature }
));

impl Pipeline {
    /// The root signature is the object in `desc`, or else the blob `serialized`, or else the shader's own.
    pub fn make(
        device: &Device,
        desc: COMPUTE_PIPELINE_STATE_DESC,
        serialized: SHADER_BYTECODE,
    ) -> Result<Self> {
        convert::node_mask(desc.NodeMask)?;
        let code = desc.CS.pShaderBytecode.slice(desc.CS.BytecodeLength)?;
        let signature = match (
            desc.pRootSignature.optional()?,
            serialized.pShaderBytecode.slice(serialized.BytecodeLength)?,
        ) {
            (Some(given), _) => Signature::clone(given),
            (None, []) => Signature::make(device, code)
                .map_err(|_| Fault::Invalid("no root signature is given, and the shader has no valid one"))?,
            (None, blob) => Signature::make(device, blob)?,
        };
        let mut hasher = DefaultHasher::new();
        hasher.write(code);
        hasher.write(&signature.blob);
        let hash = hasher.finish();
        if let cached @ [_, ..] = desc.CachedPSO.pCachedBlob.slice(desc.CachedPSO.CachedBlobSizeInBytes)? {
            let known = cached
                .strip_prefix(CACHE_TAG.as_bytes())
                .ok_or(HResult::D3D12_ERROR_DRIVER_VERSION_MISMATCH)?;
            require(known == hash.to_le_bytes(), "the cached blob is another pipeline's")?;
        }
        // A result code does not say what is wrong with a shader.
        let explain = |error: &rt::Error| {
            lumasim_session::warn(format_args!("a compute pipeline was refused: {error}"))
        };
        let raw = device.create_compute_pipeline(&signature.raw, code).inspect_err(explain)?;
        Ok(Self::new(device, Compiled { raw, signature, hash }))
    }

    fn root_signature(&self, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
        create(iid, out, || Ok(RootSignature::new(&self.device, self.signature.clone())))
    }
}
