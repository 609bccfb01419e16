//! The memory of surfaces and images, and copies between them.

use std::cell::Cell;

use lumasim_runtime::d3d12::{
    BarrierLayout, ColorSpace, CopyLocation, DecodeProfile, Footprint, Format, FrameRegion, HeapFlags,
    HeapType, LayoutGuid, PlaneRegion, PointerMapping, Rect, Resource, ResourceDesc, TexelBox,
    VideoDecodeQuery, pad_to_layout,
};

use super::Hardware;
use super::queues::{Engine, Uses};
use crate::error::Result;
use crate::sys::Status;

/// The most pieces of memory that are kept for later.
const MOST_SPARE: usize = 6;

/// A width and a height.
pub type Size = (u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A texture in the GPU's own layout and memory.
    Opaque,
    /// A texture with a row-major GUID layout, in system memory.
    RowMajor,
    /// A buffer in system memory, which only copies can reach.
    Staging,
}

/// Where the CPU finds a picture's planes.
#[derive(Clone, Debug, Default)]
pub struct Planes {
    pub regions: Vec<PlaneRegion>,
    pub bytes: u64,
}

impl Planes {
    fn new(format: Format, rows: u32, regions: Vec<PlaneRegion>) -> Self {
        let ends = regions.iter().zip(format.planes());
        let ends = ends
            .map(|(plane, shape)| plane.offset + u64::from(plane.row_pitch) * u64::from(shape.rows(rows)));
        Self { bytes: ends.max().unwrap_or(0), regions }
    }
}

pub struct Memory {
    pub layout: Layout,
    pub format: Format,
    /// Without the padding that its format or layout needs.
    pub size: Size,
    /// Empty if it is opaque.
    pub planes: Planes,
    pub(super) resource: Resource,
    /// For each plane of a staging buffer.
    footprints: Vec<Footprint>,
    pub(super) uses: Cell<Uses>,
}

impl Memory {
    pub fn whole(&self) -> Rect {
        Rect::of_size(self.size.0, self.size.1)
    }

    fn location(&self, plane: usize) -> CopyLocation<'_> {
        match self.footprints.get(plane) {
            Some(&footprint) => CopyLocation::Footprint(&self.resource, footprint),
            None => CopyLocation::Subresource(&self.resource, plane as u32),
        }
    }

    /// Makes the picture at its top left one of a capture's frames.
    pub(super) fn record_frame(&self, (width, height): Size, color_space: ColorSpace) -> Result {
        let region = FrameRegion::of_format(self.format, width, height, &self.planes.regions, color_space);
        Ok(self.resource.map(0)?.record_frame(&region)?)
    }
}

fn texture(format: Format, (width, height): Size) -> ResourceDesc {
    pad_to_layout(&ResourceDesc::texture_2d(format, width, height))
}

impl Hardware {
    pub fn allocate(&mut self, layout: Layout, format: Format, size: Size) -> Result<Memory> {
        let suits = |memory: &Memory| (memory.layout, memory.format, memory.size) == (layout, format, size);
        if let Some(memory) = self.spare.iter().position(suits).and_then(|at| self.spare.remove(at)) {
            return Ok(memory);
        }
        let committed = |heap_type, desc: &ResourceDesc| {
            self.device.create_committed_resource(heap_type, HeapFlags::empty(), desc, BarrierLayout::Common)
        };
        let (resource, planes, footprints, name) = match layout {
            Layout::Opaque => (
                committed(HeapType::Default, &texture(format, size))?,
                Planes::default(),
                Vec::new(),
                "surface",
            ),
            Layout::RowMajor => {
                let (desc, planes) = self.row_major(format, size)?;
                (committed(HeapType::SYSTEM, &desc)?, planes, Vec::new(), "mapped surface")
            }
            Layout::Staging => {
                let (planes, footprints) = self.staging(format, size)?;
                (self.device.create_buffer(HeapType::SYSTEM, planes.bytes)?, planes, footprints, "image")
            }
        };
        resource.set_name(name);
        Ok(Memory { layout, format, size, planes, resource, footprints, uses: Cell::default() })
    }

    /// GStreamer asks an image for its pitches and then maps a surface, so both are laid out alike.
    fn staging(&self, format: Format, size: Size) -> Result<(Planes, Vec<Footprint>)> {
        let desc = texture(format, size);
        let laid = self.device.copyable_footprints(&desc, 0, format.plane_count(), 0)?.subresources;
        let footprints = laid.iter().map(|plane| plane.footprint);
        let own =
            footprints.clone().map(|Footprint { offset, row_pitch, .. }| PlaneRegion { offset, row_pitch });
        let planes = self
            .row_major(format, size)
            .map_or_else(|_| Planes::new(format, desc.height, own.collect()), |(_, planes)| planes);
        let moved = footprints.zip(&planes.regions).map(|(footprint, &PlaneRegion { offset, row_pitch })| {
            Footprint { offset, row_pitch, ..footprint }
        });
        let footprints = moved.collect();
        Ok((planes, footprints))
    }

    /// Keeps memory for the next [`Self::allocate`] of its kind.
    pub fn recycle(&mut self, memory: Memory) {
        if self.spare.len() == MOST_SPARE {
            self.spare.pop_front();
        }
        self.spare.push_back(memory);
    }

    /// A row-major texture for such a picture, if possible in a layout that the decoder can write.
    pub fn row_major(&self, format: Format, size: Size) -> Result<(ResourceDesc, Planes)> {
        let query = VideoDecodeQuery::new(DecodeProfile::MJPEG_420, Format::NV12, 16, 16);
        let mut layout = LayoutGuid::ROW_MAJOR;
        for candidate in [LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8] {
            if self.device.check_video_decode_support(&query.with_layout(candidate))?.layout_supported {
                layout = candidate;
                break;
            }
        }
        let desc = pad_to_layout(&texture(format, size).with_layout_guid(layout));
        // Programs take this for a driver that cannot map, and turn to `vaGetImage`.
        self.device.check_guid_texture_layout(Some(&desc))?.support.ok_or(Status::OPERATION_FAILED)?;
        let info = self.device.row_major_texture_layout_info(&desc, 0, format.plane_count())?;
        let regions = info
            .iter()
            .flatten()
            .map(|plane| PlaneRegion { offset: plane.offset, row_pitch: plane.row_pitch });
        Ok((desc, Planes::new(format, desc.height, regions.collect())))
    }

    /// Has the copy engine move `region`, with every chroma sample that it touches, to `corner`. Both
    /// start where a chroma sample does.
    pub fn copy(&mut self, (source, region): (&Memory, Rect), (target, corner): (&Memory, Size)) -> Result {
        let shapes = source.format.planes();
        self.queues.submit(&self.device, Engine::Copy, (&[source], target), |list| {
            shapes.iter().enumerate().try_for_each(|(plane, shape)| {
                // The texels of a packed format are pixels, and those of a plane are its samples.
                let x = |x: u32| shape.units(x) << if shapes.len() == 1 { shape.shift_x } else { 0 };
                let y = |y: u32| shape.rows(y);
                let texels = TexelBox::flat(x(region.left), y(region.top), x(region.right), y(region.bottom));
                let corner = [x(corner.0), y(corner.1), 0];
                list.copy_texture_region(target.location(plane), corner, source.location(plane), Some(texels))
            })
        })?;
        Ok(())
    }

    /// Waits until the GPU has written it.
    pub fn wait_written(&mut self, memory: &Memory) -> Result {
        Ok(self.queues.wait(memory.uses.get().written)?)
    }

    /// Waits until the GPU has no more use for it.
    pub fn wait_idle(&mut self, memory: &Memory) -> Result {
        Ok(self.queues.wait(memory.uses.get().idle)?)
    }

    /// A pointer for the program. A capture checks the frames that it takes, and none of its other reads.
    pub fn map(&mut self, memory: &Memory) -> Result<PointerMapping> {
        self.wait_idle(memory)?;
        Ok(memory.resource.map_pointer(0, Some(0..0))?)
    }
}
