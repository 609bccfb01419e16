//! The resources and command lists of one frame in flight.

use super::CodedFrame;
use super::plan::Plan;
use crate::d3d12::{
    Barrier, BarrierLayout, ColorSpace, CommandList, CommandListType, CopyLocation, DecodeStatistics, Device,
    Format, FrameRegion, HeapFlags, HeapType, Mapping, PlaneRegion, QueryHeap, QueryType, Resource,
    ResourceDesc, Result, TextureLayout, VideoDecoder, VideoProcessArguments, VideoProcessInput,
    VideoProcessInputDesc, VideoProcessOutput, VideoProcessOutputDesc, VideoProcessorDesc,
};

/// Between stages every texture rests in this layout.
const REST: BarrierLayout = BarrierLayout::Common;

/// A buffer that stays mapped.
struct MappedBuffer {
    mapping: Mapping,
    buffer: Resource,
}

impl MappedBuffer {
    fn new(device: &Device, heap_type: HeapType, size: u64, name: &str) -> Result<Self> {
        let buffer = device.create_buffer(heap_type, size)?;
        buffer.set_name(name);
        Ok(Self { mapping: buffer.map(0)?, buffer })
    }
}

pub(super) struct Slot {
    pub plan: Plan,
    /// One list for each stage, in order. Only the first, which decodes, changes from frame to frame.
    pub lists: Vec<CommandList>,
    /// The memory that the CPU reads the frame from.
    pub result: Mapping,
    pub region: FrameRegion,
    decoder: VideoDecoder,
    bitstream: Option<MappedBuffer>,
    query: QueryHeap,
    status: MappedBuffer,
    /// The decoder's output, then VPBlit's. Command lists do not keep them alive.
    textures: Vec<Resource>,
}

impl Slot {
    pub fn new(device: &Device, plan: Plan) -> Result<Self> {
        let mut lists = vec![device.create_closed_command_list(CommandListType::VideoDecode)?];
        let mut textures = vec![create_texture(device, &plan.decoded, "decoded")?];
        if let Some((desc, arguments)) = &plan.processed {
            textures.push(create_texture(device, desc, "processed")?);
            lists.push(record_blit(
                device,
                &textures[0],
                &textures[1],
                arguments,
                [plan.kind.color_space, plan.color_space],
            )?);
        }
        let last = &textures[textures.len() - 1];
        let (result, planes) = if last.desc().layout == TextureLayout::Guid {
            let info = device
                .row_major_texture_layout_info(&last.desc(), 0, 2)?
                .expect("the plan's GUIDs are row-major");
            (
                last.map(0)?,
                [0, 1].map(|plane| PlaneRegion {
                    offset: info[plane].offset,
                    row_pitch: info[plane].row_pitch,
                }),
            )
        } else {
            let (list, mapping, planes) = record_readback(device, last)?;
            lists.push(list);
            (mapping, planes)
        };
        Ok(Self {
            region: FrameRegion::new(plan.output.width(), plan.output.height(), planes, plan.color_space),
            decoder: device.create_video_decoder(plan.kind.profile)?,
            bitstream: None,
            query: device.create_query_heap(QueryType::VideoDecodeStatistics, 1)?,
            status: MappedBuffer::new(device, HeapType::Readback, DecodeStatistics::SIZE, "decode status")?,
            plan,
            lists,
            result,
            textures,
        })
    }

    /// Uploads a frame's bytes and records their decoding. Returns the number of bytes.
    pub fn load(&mut self, device: &Device, frame: &CodedFrame) -> Result<u64> {
        let bytes = frame.bitstream();
        let size = bytes.len() as u64;
        let bitstream = match &mut self.bitstream {
            Some(bitstream) if bitstream.mapping.size() >= size => bitstream,
            // The margin spares most later frames a new buffer.
            small => small.insert(MappedBuffer::new(
                device,
                HeapType::Upload,
                size + size / 2 + 4096,
                "bitstream",
            )?),
        };
        bitstream.mapping.write(0, bytes)?;

        let (list, output) = (&mut self.lists[0], &self.textures[0]);
        list.reset()?;
        in_layouts(list, &[(output, BarrierLayout::VideoDecodeWrite)], |list| {
            list.decode_frame(&self.decoder, (output, 0), frame.headers(), (&bitstream.buffer, 0))
        })?;
        list.end_query(&self.query, 0)?;
        list.resolve_query_data(&self.query, 0, 1, &self.status.buffer, 0)?;
        list.close()?;
        Ok(size)
    }

    /// The finished frame's decode statistics.
    pub fn status(&self) -> Result<Vec<u8>> {
        self.status.mapping.read(0, DecodeStatistics::SIZE)
    }
}

/// An opaque texture goes to the GPU's own memory, and a row-major one to where the CPU can map it.
fn create_texture(device: &Device, desc: &ResourceDesc, name: &str) -> Result<Resource> {
    let heap_type = if desc.layout == TextureLayout::Guid { HeapType::SYSTEM } else { HeapType::Default };
    let texture = device.create_committed_resource(heap_type, HeapFlags::empty(), desc, REST)?;
    texture.set_name(name);
    Ok(texture)
}

/// Records `commands` with each texture in the layout that they need.
fn in_layouts(
    list: &mut CommandList,
    textures: &[(&Resource, BarrierLayout)],
    commands: impl FnOnce(&mut CommandList) -> Result<()>,
) -> Result<()> {
    let (before, after): (Vec<_>, Vec<_>) = textures
        .iter()
        .map(|&(texture, layout)| {
            (Barrier::texture(texture, REST, layout), Barrier::texture(texture, layout, REST))
        })
        .unzip();
    list.barrier(&before)?;
    commands(list)?;
    list.barrier(&after)
}

fn record_blit(
    device: &Device,
    input: &Resource,
    output: &Resource,
    arguments: &VideoProcessArguments,
    [from, to]: [ColorSpace; 2],
) -> Result<CommandList> {
    let processor = device.create_video_processor(&VideoProcessorDesc::new(
        VideoProcessOutputDesc::new(Format::NV12, to),
        [VideoProcessInputDesc::new(input.desc().format, from)],
    ))?;
    let mut list = device.create_command_list(CommandListType::VideoProcess)?;
    let layouts = [(input, BarrierLayout::VideoProcessRead), (output, BarrierLayout::VideoProcessWrite)];
    in_layouts(&mut list, &layouts, |list| {
        let target = VideoProcessOutput::new(output).with_target_rectangle(arguments.destination_rectangle);
        list.process_frames(&processor, target, &[VideoProcessInput::new(input, arguments.clone())])
    })?;
    list.close()?;
    Ok(list)
}

/// A copy of both planes to a new readback buffer, that buffer's mapping, and where the planes lie in it.
fn record_readback(device: &Device, texture: &Resource) -> Result<(CommandList, Mapping, [PlaneRegion; 2])> {
    let layout = device.copyable_footprints(&texture.desc(), 0, 2, 0)?;
    let MappedBuffer { mapping, buffer } =
        MappedBuffer::new(device, HeapType::Readback, layout.total_bytes, "staging")?;
    let footprints = [0, 1].map(|plane| layout.subresources[plane].footprint);
    let mut list = device.create_command_list(CommandListType::Copy)?;
    for (plane, footprint) in (0..).zip(footprints) {
        let (target, source) =
            (CopyLocation::Footprint(&buffer, footprint), CopyLocation::Subresource(texture, plane));
        list.copy_texture_region(target, [0; 3], source, None)?;
    }
    list.close()?;
    Ok((
        list,
        mapping,
        footprints.map(|footprint| PlaneRegion { offset: footprint.offset, row_pitch: footprint.row_pitch }),
    ))
}
