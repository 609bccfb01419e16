//! Images: pixels that the program can point to.

use bytemuck::Zeroable;
use lumasim_isa::MAX_SIDE;
use lumasim_runtime::d3d12::PointerMapping;

use super::Driver;
use super::buffer::Buffer;
use super::format::{self, PixelFormat};
use super::surface::check_size;
use crate::error::Result;
use crate::gpu::{Layout, Memory, Planes, Size};
use crate::sys::{self, INVALID_ID, Id, Status};

pub enum Backing {
    /// A staging buffer of its own.
    Own(Memory),
    /// The memory of this surface.
    Derived(Id),
}

pub struct Image {
    /// With the number of maps that have not been undone.
    mapping: Option<(PointerMapping, u32)>,
    pub backing: Backing,
    pub bytes: u32,
    buffer: Id,
}

impl Image {
    pub fn is_mapped(&self) -> bool {
        self.mapping.is_some()
    }
}

impl Driver<'_> {
    pub fn create_image(&mut self, fourcc: u32, size: Size) -> Result<sys::Image> {
        let unknown =
            || Status::INVALID_IMAGE_FORMAT.lacking(format_args!("format {}", format::name(fourcc)));
        let pixels = PixelFormat::of_fourcc(fourcc).ok_or_else(unknown)?;
        check_size(size, MAX_SIDE)?;
        let memory = self.hardware.allocate(Layout::Staging, pixels.format, size)?;
        self.add_image(pixels, size, memory.planes.clone(), Backing::Own(memory))
    }

    /// Programs derive images just to see if they can, so the surface changes only when one is mapped.
    pub fn derive_image(&mut self, id: Id) -> Result<sys::Image> {
        let surface = self.objects.surfaces.get_mut(id)?;
        let (pixels, size, planes) = (surface.pixels, surface.size, surface.row_major_planes(self.hardware)?);
        self.add_image(pixels, size, planes, Backing::Derived(id))
    }

    fn add_image(
        &mut self,
        pixels: PixelFormat,
        size: Size,
        mut planes: Planes,
        backing: Backing,
    ) -> Result<sys::Image> {
        let bytes = planes.bytes as u32;
        let image_id =
            self.objects.images.insert(Image { mapping: None, backing, bytes, buffer: INVALID_ID });
        let buffer = self.objects.buffers.insert(Buffer::Image(image_id));
        self.objects.images.get_mut(image_id)?.buffer = buffer;
        if pixels.swaps_chroma() {
            planes.regions.swap(1, 2);
        }
        let each = |field: fn(&_) -> u32| [0, 1, 2].map(|plane| planes.regions.get(plane).map_or(0, field));
        Ok(sys::Image {
            image_id,
            format: pixels.describe(),
            buf: buffer,
            width: size.0 as u16,
            height: size.1 as u16,
            data_size: bytes,
            num_planes: planes.regions.len() as u32,
            pitches: each(|plane| plane.row_pitch),
            offsets: each(|plane| plane.offset as u32),
            ..Zeroable::zeroed()
        })
    }

    pub fn destroy_image(&mut self, id: Id) -> Result {
        self.drop_mapping(id)?;
        let Image { backing, buffer, .. } = self.objects.images.remove(id)?;
        if let Backing::Own(memory) = backing {
            self.hardware.recycle(memory);
        }
        self.objects.buffers.remove(buffer).map(drop)
    }

    pub(super) fn map_image(&mut self, id: Id) -> Result<*mut u8> {
        if self.objects.images.get(id)?.is_mapped() {
            self.sync_image(id)?;
        }
        let image = self.objects.images.get_mut(id)?;
        let (mapping, count) = match (&mut image.mapping, &image.backing) {
            (Some(mapped), _) => mapped,
            (none, Backing::Own(memory)) => none.insert((self.hardware.map(memory)?, 0)),
            (none, &Backing::Derived(surface)) => {
                none.insert((self.objects.surfaces.get_mut(surface)?.map(self.hardware)?, 0))
            }
        };
        *count += 1;
        Ok(mapping.as_ptr().as_ptr())
    }

    pub(super) fn unmap_image(&mut self, id: Id) -> Result {
        match &mut self.objects.images.get_mut(id)?.mapping {
            None => Err(Status::OPERATION_FAILED.because("the image is not mapped")),
            Some((_, 1)) => self.drop_mapping(id),
            Some((_, count)) => {
                *count -= 1;
                Ok(())
            }
        }
    }

    fn drop_mapping(&mut self, id: Id) -> Result {
        let image = self.objects.images.get_mut(id)?;
        if let (Some(_), &Backing::Derived(surface)) = (image.mapping.take(), &image.backing)
            && let Ok(surface) = self.objects.surfaces.get_mut(surface)
        {
            surface.note_unmapping();
        }
        Ok(())
    }

    pub(super) fn sync_image(&mut self, id: Id) -> Result {
        match self.objects.images.get(id)?.backing {
            Backing::Own(ref memory) => self.hardware.wait_idle(memory),
            Backing::Derived(surface) => self.objects.surfaces.get_mut(surface)?.wait(self.hardware),
        }
    }
}
