//! `ID3D12VideoDecodeCommandList3` and `ID3D12VideoProcessCommandList3`.

use lumasim_com::{Fault, In, Plain, Ref, Result, Void, interfaces};

use super::graphics::no_protected_session;
use super::{Typed, command_list};
use crate::abi::*;
use crate::child::Child;
use crate::convert::{self, jpeg, video};
use crate::rt;
use crate::unimplemented::refused;
use crate::video::{Decoder, Processor};

pub type DecodeList = Child<Typed<{ list_type::VIDEO_DECODE }>>;
pub type ProcessList = Child<Typed<{ list_type::VIDEO_PROCESS }>>;

/// The two chains differ only in their names and their one command.
macro_rules! video_list {
    ($class:ty: $first:ident = $iid:literal { $work:ident: $body:expr } $second:ident = $iid1:literal { $work1:ident: $body1:expr }
        $third:ident = $iid2:literal $fourth:ident = $iid3:literal) => {
        child_class!($class: interfaces!(command_list(),
            $first = $iid {
                Close: Self::close,
                Reset: Self::reset,
                ClearState: Self::clear_state,
                ResourceBarrier: Self::legacy_barriers,
                DiscardResource: Self::discard,
                BeginQuery: Self::begin_query,
                EndQuery: Self::end_query,
                ResolveQueryData: Self::resolve_queries,
                SetPredication: Self::predicate,
                SetMarker: Self::set_marker,
                BeginEvent: Self::begin_event,
                EndEvent: Self::end_event,
                $work: $body,
                WriteBufferImmediate: Self::write_immediate,
            }
            $second = $iid1 { $work1: $body1 }
            $third = $iid2 {
                SetProtectedResourceSession: no_protected_session,
                InitializeExtensionCommand | ExecuteExtensionCommand: refused,
            }
            $fourth = $iid3 { Barrier: Self::enhanced_barriers }
        ));
    };
}

video_list!(DecodeList:
    ID3D12VideoDecodeCommandList = 0x3b60536e_ad29_4e64_a269_f853837e5e53 { DecodeFrame: Self::decode }
    ID3D12VideoDecodeCommandList1 = 0xd52f011b_b56e_453c_a05a_a7f311c8f472 { DecodeFrame1: Self::decode_with_histograms }
    ID3D12VideoDecodeCommandList2 = 0x6e120880_c114_4153_8036_d247051e1729
    ID3D12VideoDecodeCommandList3 = 0x2aee8c37_9562_42da_8abf_61efeb2e4513
);

video_list!(ProcessList:
    ID3D12VideoProcessCommandList = 0xaeb2543a_167f_4682_acc8_d159ed4a6209 {
        ProcessFrames: Self::process::<VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS>
    }
    ID3D12VideoProcessCommandList1 = 0x542c5c4d_7596_434f_8c93_4efa6766f267 {
        ProcessFrames1: Self::process::<VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS1>
    }
    ID3D12VideoProcessCommandList2 = 0xdb525ae4_6ad6_473c_baa7_59b2e37082e4
    ID3D12VideoProcessCommandList3 = 0x1a0a4ca4_9f08_40ce_9558_b411fd2666ff
);

type DecodeInput = In<VIDEO_DECODE_INPUT_STREAM_ARGUMENTS>;

impl DecodeList {
    fn decode(
        &self,
        decoder: Ref<Decoder>,
        output: In<VIDEO_DECODE_OUTPUT_STREAM_ARGUMENTS>,
        input: DecodeInput,
    ) -> Void {
        let (decoder, output, input) = (&decoder.get()?.raw, output.get()?, input.get()?);
        if output.ConversionArguments.Enable.get() {
            return Err(Fault::lacks("conversion while decoding").into());
        }
        input.pHeap.get()?;
        let (texture, coded) = (&output.pOutputTexture2D.get()?.raw, input.CompressedBitstream);
        let bitstream = &coded.pBuffer.get()?.raw;
        let headers = jpeg::headers(decoder.profile(), &input, bitstream)?;
        // A decoder's target has one mip level, so the subresource is the array slice.
        self.record(|list| {
            list.decode_frame(
                decoder,
                (texture, output.OutputSubresource),
                &headers,
                (bitstream, coded.Offset),
            )
        })
    }

    /// The longer structure starts as the shorter one does.
    fn decode_with_histograms(
        &self,
        decoder: Ref<Decoder>,
        output: In<VIDEO_DECODE_OUTPUT_STREAM_ARGUMENTS1>,
        input: DecodeInput,
    ) -> Void {
        if output.get()?.Histograms.iter().any(|histogram| !histogram.pBuffer.is_null()) {
            return Err(Fault::lacks("histograms").into());
        }
        self.decode(decoder, output.at(0), input)
    }
}

impl ProcessList {
    /// The longer version of the inputs only adds a field type, which matters only to a deinterlacer.
    fn process<Version: Plain>(
        &self,
        processor: Ref<Processor>,
        output: In<VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS>,
        count: u32,
        inputs: In<Version>,
    ) -> Void {
        let (processor, output) = (processor.get()?, output.get()?);
        let inputs = (0..count as usize).map(|index| inputs.at(index * size_of::<Version>()).get());
        let inputs: Vec<VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS> = inputs.collect::<Result<_>>()?;
        let convert = |(index, input)| video::input(input, processor.inputs.get(index));
        let inputs = inputs.iter().enumerate().map(convert).collect::<Result<Vec<_>>>()?;
        let stream = &output.OutputStream[0];
        let mut target =
            rt::VideoProcessOutput::new(&stream.pTexture2D.get()?.raw).with_subresource(stream.Subresource);
        let area = convert::rect(output.TargetRectangle);
        if area != rt::Rect::of_size(0, 0) {
            target = target.with_target_rectangle(area);
        }
        self.record(|list| list.process_frames(&processor.raw, target, &inputs))
    }
}
