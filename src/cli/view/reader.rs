//! Runs `read.hlsl` on a view.

use lumasim::d3d12::{
    BarrierLayout, BufferByteOffset, CommandList, CommandListType, CommandQueue, ComputePipeline,
    DescriptorHeap, DescriptorHeapDesc, DescriptorHeapType, DescriptorRange, DescriptorRangeType, Device,
    Format, HeapFlags, HeapType, Resource, ResourceDesc, ResourceFlags, Result, RootSignature,
    RootSignatureDesc, ShaderResourceViewDesc, SrvDimension, UavDimension, UnorderedAccessViewDesc,
};
use lumasim_isa::descriptor::{Numeric, TexelLayout};

/// The most values that one dispatch reads.
const BATCH_VALUES: u32 = 1 << 18;

/// What the shader gives for each element.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    /// Its 16-bit halves.
    Structure {
        stride: u32,
    },
    Word,
    Floats,
    Unsigned,
    Signed,
}

impl Element {
    pub fn of_format(format: Format) -> Self {
        match TexelLayout::of(format).map(|layout| layout.numeric) {
            Some(Numeric::Uint) => Self::Unsigned,
            Some(Numeric::Sint) => Self::Signed,
            _ => Self::Floats,
        }
    }

    pub fn values(self) -> u32 {
        match self {
            Self::Structure { stride } => stride / 2,
            Self::Word => 1,
            Self::Floats | Self::Unsigned | Self::Signed => 4,
        }
    }

    /// The register that the shader reads it through.
    fn register(self) -> u32 {
        match self {
            Self::Structure { .. } => 0,
            Self::Word => 1,
            Self::Floats => 2,
            Self::Unsigned | Self::Signed => 3,
        }
    }
}

pub struct Reader {
    device: Device,
    element: Element,
    uav: bool,
    queue: CommandQueue,
    list: CommandList,
    heap: DescriptorHeap,
    root_signature: RootSignature,
    pipeline: ComputePipeline,
    results: Resource,
}

impl Reader {
    pub fn new(device: &Device, element: Element, uav: bool) -> Result<Self> {
        let aliases =
            [DescriptorRangeType::Srv, DescriptorRangeType::Uav].into_iter().flat_map(|range_type| {
                (0..4).map(move |register| DescriptorRange::new(range_type, register, 1).with_offset(0))
            });
        let root_signature =
            device.create_root_signature(&RootSignatureDesc::new().constants(0, 4).table(aliases).uav(4))?;
        let heap = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, 1).shader_visible();
        let results = ResourceDesc::buffer(4 * u64::from(1 + BATCH_VALUES))
            .with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        Ok(Self {
            device: device.clone(),
            element,
            uav,
            queue: device.create_command_queue(CommandListType::Compute)?,
            list: device.create_command_list(CommandListType::Compute)?,
            heap: device.create_descriptor_heap(&heap)?,
            pipeline: device.create_compute_pipeline(&root_signature, include_bytes!("read.spv"))?,
            root_signature,
            results: device.create_committed_resource(
                HeapType::SYSTEM,
                HeapFlags::empty(),
                &results,
                BarrierLayout::Undefined,
            )?,
        })
    }

    pub fn create_view(&self, buffer: &Resource, format: Format, part: BufferByteOffset) -> Result<()> {
        let (buffer, target) = (Some(buffer), self.heap.cpu_handle(0));
        if self.uav {
            let desc = UnorderedAccessViewDesc::new(format, UavDimension::BufferByteOffset(part));
            self.device.try_create_unordered_access_view(buffer, None, Some(&desc), target)
        } else {
            let desc = ShaderResourceViewDesc::new(format, SrvDimension::BufferByteOffset(part));
            self.device.try_create_shader_resource_view(buffer, Some(&desc), target)
        }
    }

    /// The most elements that [`Self::read`] takes.
    pub fn batch(&self) -> u32 {
        BATCH_VALUES / self.element.values()
    }

    /// The view's size in elements, and the values of `count` elements from `first` on.
    pub fn read(&mut self, first: u32, count: u32) -> Result<(u32, Vec<u32>)> {
        let source = self.element.register() + 4 * u32::from(self.uav);
        let values = count * self.element.values();
        let list = &mut self.list;
        list.reset()?;
        list.set_descriptor_heaps(&[&self.heap])?;
        list.set_compute_root_signature(&self.root_signature)?;
        list.set_pipeline_state(&self.pipeline)?;
        list.set_compute_root_32bit_constants(0, &[source, first, self.element.values(), values], 0)?;
        list.set_compute_root_descriptor_table(1, self.heap.gpu_handle(0))?;
        list.set_compute_root_unordered_access_view(2, &self.results, 0)?;
        list.dispatch(values.div_ceil(self.pipeline.group_size()[0]).max(1), 1, 1)?;
        list.close()?;
        self.queue.execute(&[list])?;
        self.queue.wait_idle()?;

        let bytes = self.results.map(0)?.read(0, 4 * u64::from(1 + values))?;
        let mut words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        Ok((words.next().unwrap_or_default(), words.collect()))
    }
}
