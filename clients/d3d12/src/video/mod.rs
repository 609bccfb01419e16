//! `ID3D12VideoDevice3` and its objects.

mod features;

use lumasim_com::{
    ByValue, Guid, HResult, In, Out, Plain, Result, Table, Unknown, create, interfaces, require,
};

use crate::abi::*;
use crate::child::{Child, Inner, no_protected_session, pageable};
use crate::convert::{self, node_mask, video};
use crate::device::Device;
use crate::rt;
use crate::unimplemented::*;

pub fn device() -> Table<Device> {
    const NO_SESSION: Unknown = Unknown::ZERO;
    interfaces!(Table::unknown(),
        ID3D12VideoDevice = 0x1f052807_0b46_4acc_8a89_364f793718a4 {
            CheckFeatureSupport: features::check,
            CreateVideoDecoder: |this: &Device, desc, iid, out| decoder(this, desc, NO_SESSION, iid, out),
            CreateVideoDecoderHeap: |this: &Device, desc, iid, out| decoder_heap(this, desc, NO_SESSION, iid, out),
            CreateVideoProcessor: |this: &Device, nodes, output, count, inputs, iid, out| {
                processor(this, nodes, output, count, inputs, NO_SESSION, iid, out)
            },
        }
        ID3D12VideoDevice1 = 0x981611ad_a144_4c83_9890_f30e26d658ab {
            CreateVideoMotionEstimator | CreateVideoMotionVectorHeap: lacking_maker_2,
        }
        ID3D12VideoDevice2 = 0xf019ac49_f838_4a95_9b17_579437c8f513 {
            CreateVideoDecoder1: decoder,
            CreateVideoDecoderHeap1: decoder_heap,
            CreateVideoProcessor1: processor,
            CreateVideoExtensionCommand: lacking_maker_4,
            ExecuteExtensionCommand: lacking,
        }
        ID3D12VideoDevice3 = 0x4243adb4_3a32_4666_973c_0ccc5625dc44 { CreateVideoEncoder | CreateVideoEncoderHeap: lacking_maker_1 }
    )
}

named_in_runtime!(Decoding => raw, Processing => raw);

pub struct Decoding {
    pub raw: rt::VideoDecoder,
    desc: VIDEO_DECODER_DESC,
}

pub type Decoder = Child<Decoding>;

child_class!(Decoder: interfaces!(pageable(),
    ID3D12VideoDecoder = 0xc59b6bdc_7720_4074_a136_17a156037470 { GetDesc: |this: &Self| ByValue(this.desc) }
    ID3D12VideoDecoder1 = 0x79a2e5fb_ccd2_469a_9fde_195d10951f7e { GetProtectedResourceSession: no_protected_session }
));

fn decoder(
    device: &Device,
    desc: In<VIDEO_DECODER_DESC>,
    session: Unknown,
    iid: In<Guid>,
    out: Out<Unknown>,
) -> Result<HResult> {
    create(iid, out, || {
        let desc = desc.get()?;
        unprotected(session).and(node_mask(desc.NodeMask))?;
        let query = video::decode_query(desc.Configuration, rt::Format::UNKNOWN, [0; 2]);
        require(
            !query.encrypted && !query.field_based,
            "the decoder takes no encrypted or field-based frames",
        )?;
        Ok(Decoder::new(device, Decoding { raw: device.create_video_decoder(query.profile)?, desc }))
    })
}

/// JPEG has no reference frames, so the heap has no memory.
pub type DecoderHeap = Child<VIDEO_DECODER_HEAP_DESC>;

impl Inner for VIDEO_DECODER_HEAP_DESC {}

child_class!(DecoderHeap: interfaces!(pageable(),
    ID3D12VideoDecoderHeap = 0x0946b7c9_ebf6_4047_bb73_8683e27dbb1f { GetDesc: |this: &Self| ByValue(**this) }
    ID3D12VideoDecoderHeap1 = 0xda1d98c5_539f_41b2_bf6b_1198a03b6d26 { GetProtectedResourceSession: no_protected_session }
));

fn decoder_heap(
    device: &Device,
    desc: In<VIDEO_DECODER_HEAP_DESC>,
    session: Unknown,
    iid: In<Guid>,
    out: Out<Unknown>,
) -> Result<HResult> {
    create(iid, out, || {
        let desc = desc.get()?;
        unprotected(session).and(node_mask(desc.NodeMask))?;
        let query = video::decode_query(
            desc.Configuration,
            convert::format(desc.Format)?,
            [desc.DecodeWidth, desc.DecodeHeight],
        );
        require(
            device.check_video_decode_support(&query)?.supported(),
            "the decoder does not support this profile, format and size",
        )?;
        Ok(DecoderHeap::new(device, desc))
    })
}

pub struct Processing {
    pub raw: rt::VideoProcessor,
    pub inputs: Vec<VIDEO_PROCESS_INPUT_STREAM_DESC>,
    output: VIDEO_PROCESS_OUTPUT_STREAM_DESC,
    nodes: u32,
}

pub type Processor = Child<Processing>;

child_class!(Processor: interfaces!(pageable(),
    ID3D12VideoProcessor = 0x304fdb32_bede_410a_8545_943ac6a46138 {
        GetNodeMask: |this: &Self| this.nodes,
        GetNumInputStreamDescs: |this: &Self| this.inputs.len() as u32,
        GetInputStreamDescs: |this: &Self, count: u32, out: Out<_>| {
            require(count as usize == this.inputs.len(), "the processor has another number of inputs")?;
            out.set_all(&this.inputs)
        },
        GetOutputStreamDesc: |this: &Self| ByValue(this.output),
    }
    ID3D12VideoProcessor1 = 0xf3cfe615_553f_425c_86d8_ee8c1b1fb01c { GetProtectedResourceSession: no_protected_session }
));

#[allow(clippy::too_many_arguments, reason = "they are Direct3D's")]
fn processor(
    device: &Device,
    nodes: u32,
    output: In<VIDEO_PROCESS_OUTPUT_STREAM_DESC>,
    count: u32,
    inputs: In<VIDEO_PROCESS_INPUT_STREAM_DESC>,
    session: Unknown,
    iid: In<Guid>,
    out: Out<Unknown>,
) -> Result<HResult> {
    create(iid, out, || {
        unprotected(session).and(node_mask(nodes))?;
        let (output, inputs) = (output.get()?, inputs.slice(count)?.to_vec());
        let streams = inputs.iter().map(video::input_desc).collect::<Result<Vec<_>>>()?;
        let raw = device
            .create_video_processor(&rt::VideoProcessorDesc::new(video::output_desc(&output)?, streams))?;
        Ok(Processor::new(device, Processing { raw, inputs, output, nodes }))
    })
}
