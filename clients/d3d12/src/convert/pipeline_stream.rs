//! Pipeline state streams.

use lumasim_com::{Fault, In, Plain, Result, require};

use crate::abi::subobject::*;
use crate::abi::*;

/// What a stream says of a compute pipeline.
pub struct Stream {
    pub desc: COMPUTE_PIPELINE_STATE_DESC,
    /// A root signature that is given as a blob.
    pub root_signature: SHADER_BYTECODE,
}

/// The size and the alignment of a subobject's content.
fn extent(kind: u32) -> Result<(usize, usize)> {
    const fn of<T>() -> (usize, usize) {
        (size_of::<T>(), align_of::<T>())
    }
    Ok(match kind {
        ROOT_SIGNATURE => of::<usize>(),
        VS..=CS | AS | MS | CACHED_PSO | SERIALIZED_ROOT_SIGNATURE => of::<SHADER_BYTECODE>(),
        STREAM_OUTPUT => of::<STREAM_OUTPUT_DESC>(),
        BLEND => of::<BLEND_DESC>(),
        INPUT_LAYOUT => of::<INPUT_LAYOUT_DESC>(),
        VIEW_INSTANCING => of::<VIEW_INSTANCING_DESC>(),
        SAMPLE_MASK | IB_STRIP_CUT_VALUE | PRIMITIVE_TOPOLOGY | DEPTH_STENCIL_FORMAT | NODE_MASK | FLAGS => {
            of::<u32>()
        }
        SAMPLE_DESC => of::<DXGI_SAMPLE_DESC>(),
        RENDER_TARGET_FORMATS => of::<[u32; 9]>(),
        RASTERIZER2 => of::<[u32; 10]>(),
        RASTERIZER | RASTERIZER1 => of::<[u32; 11]>(),
        DEPTH_STENCIL => of::<[u32; 13]>(),
        DEPTH_STENCIL1 => of::<[u32; 14]>(),
        DEPTH_STENCIL2 => of::<[u32; 15]>(),
        _ => return Err(Fault::Invalid("the type of a subobject is unknown")),
    })
}

pub fn read(stream: PIPELINE_STATE_STREAM_DESC) -> Result<Stream> {
    let mut found = Stream { desc: Plain::ZERO, root_signature: Plain::ZERO };
    let (start, size) = (stream.pPipelineStateSubobjectStream, stream.SizeInBytes);
    let (mut offset, mut seen, mut draws) = (0, 0u32, false);
    while offset < size {
        require(offset + size_of::<u32>() <= size, "the stream ends inside a subobject")?;
        let kind = start.at(offset).get()?;
        let (len, alignment) = extent(kind)?;
        require(seen & 1 << kind == 0, "the stream has a subobject twice")?;
        seen |= 1 << kind;
        let content: In<u8> = start.at(offset + alignment);
        require(offset + alignment + len <= size, "the stream ends inside a subobject")?;
        offset = (offset + alignment + len).next_multiple_of(align_of::<usize>());
        match kind {
            ROOT_SIGNATURE => found.desc.pRootSignature = content.at(0).get()?,
            SERIALIZED_ROOT_SIGNATURE => found.root_signature = content.at(0).get()?,
            CS => found.desc.CS = content.at(0).get()?,
            NODE_MASK => found.desc.NodeMask = content.at(0).get()?,
            CACHED_PSO => found.desc.CachedPSO = content.at(0).get()?,
            VS..=GS | AS | MS => draws |= content.at::<SHADER_BYTECODE>(0).get()?.BytecodeLength > 0,
            _ => {}
        }
    }
    match (draws, found.desc.CS.BytecodeLength > 0) {
        (false, true) => Ok(found),
        (true, false) => Err(Fault::lacks("graphics and mesh pipelines")),
        _ => Err(Fault::Invalid("a pipeline has either a compute shader or graphics shaders")),
    }
}
