//! Surfaces, and the pictures in them.
//!
//! VA-API does not say at its making whether a surface will be mapped. So it gets memory at its first use:
//! opaque, until the program maps it or another picture from the same context.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytemuck::Zeroable;
use lumasim_isa::MAX_SIDE;
use lumasim_runtime::d3d12::{ColorSpace, PointerMapping, Rect};

use super::format::{self, PixelFormat};
use super::objects::Uploads;
use super::{Driver, color};
use crate::error::Result;
use crate::gpu::{DecodeSlot, Hardware, Layout, Memory, Origin, Planes, Size};
use crate::sys::{self, Id, Status, SurfaceAttrib, SurfaceDecodeMbErrors};

/// The most surfaces of one call.
const MOST_AT_ONCE: u32 = 1 << 16;

/// Whether the program maps the pictures that a context makes.
#[derive(Clone, Debug, Default)]
pub struct Habit(Arc<AtomicBool>);

pub struct Picture {
    pub size: Size,
    /// What its maker said that its values mean.
    pub color_space: Option<ColorSpace>,
    /// An upload arrives at its first use, as a mapping alone does not show that the program wrote one.
    origin: Option<Origin>,
    /// That of the context which made it. `None` if the program wrote it through a pointer.
    habit: Option<Habit>,
    taken: bool,
}

impl Picture {
    pub fn made(size: Size, color_space: Option<ColorSpace>, origin: Origin, habit: &Habit) -> Self {
        Self { size, color_space, origin: Some(origin), habit: Some(habit.clone()), taken: false }
    }

    fn uploaded(size: Size, color_space: Option<ColorSpace>) -> Self {
        Self { size, color_space, origin: None, habit: None, taken: false }
    }
}

pub struct Surface {
    pub pixels: PixelFormat,
    pub size: Size,
    memory: Option<Memory>,
    pub picture: Picture,
    /// How many images have it mapped.
    mappings: u32,
    slot: Option<DecodeSlot>,
    /// The MCUs of the picture that the decoder concealed.
    damaged_mcus: u64,
    /// What `vaQuerySurfaceError` last pointed to.
    errors: Option<Box<[SurfaceDecodeMbErrors; 2]>>,
}

impl Surface {
    pub fn whole(&self) -> Rect {
        Rect::of_size(self.size.0, self.size.1)
    }

    /// Once it has been opened for reading or writing.
    pub fn memory(&self) -> &Memory {
        self.memory.as_ref().expect("the surface has been opened")
    }

    pub fn color_space(&self) -> ColorSpace {
        self.picture.color_space.unwrap_or(color::usual(self.pixels.format))
    }

    /// Makes sure that it has memory. It moves to a row-major layout if asked, and never back.
    fn open(&mut self, hardware: &mut Hardware, row_major: bool, keeps_pixels: bool) -> Result {
        let layout = if row_major { Layout::RowMajor } else { Layout::Opaque };
        if self.memory.as_ref().is_none_or(|memory| row_major && memory.layout != layout) {
            let memory = hardware.allocate(layout, self.pixels.format, self.size)?;
            if let Some(old) = self.memory.as_ref().filter(|_| keeps_pixels) {
                hardware.copy((old, old.whole()), (&memory, (0, 0)))?;
            }
            self.memory = Some(memory);
        }
        Ok(())
    }

    /// For a job that reads it. Returns where its picture comes from.
    pub fn open_to_read(&mut self, hardware: &mut Hardware, uploads: &mut Uploads) -> Result<&mut Origin> {
        self.open(hardware, false, true)?;
        let origin = match &mut self.picture.origin {
            Some(origin) => origin,
            none => none.insert(
                hardware.arrive(uploads.entry((self.pixels.format, self.size)).or_default(), |_| Ok(()))?,
            ),
        };
        hardware.await_arrival(origin)?;
        Ok(origin)
    }

    /// For a job of a context with this `habit`, which replaces the picture.
    pub fn open_to_write(&mut self, hardware: &mut Hardware, habit: &Habit) -> Result {
        self.finish_decoding(hardware)?;
        self.damaged_mcus = 0;
        self.open(hardware, habit.0.load(Ordering::Relaxed), false)
    }

    /// Makes it row-major and hands its picture over.
    pub fn map(&mut self, hardware: &mut Hardware) -> Result<PointerMapping> {
        if let Some(origin) = &self.picture.origin {
            hardware.await_arrival(origin)?;
        }
        self.open(hardware, true, true)?;
        if !self.take_in_place(hardware)? {
            self.picture = Picture::uploaded(self.size, self.picture.color_space);
        }
        hardware.map(self.memory()).inspect(|_| self.mappings += 1)
    }

    pub fn note_unmapping(&mut self) {
        self.mappings -= 1;
    }

    /// Where its planes are, or will be once it is mapped.
    pub fn row_major_planes(&self, hardware: &Hardware) -> Result<Planes> {
        match self.memory.as_ref().filter(|memory| memory.layout == Layout::RowMajor) {
            Some(memory) => Ok(memory.planes.clone()),
            None => Ok(hardware.row_major(self.pixels.format, self.size)?.1),
        }
    }

    /// Returns whether it had a picture of the GPU's that the program had not taken.
    fn take_in_place(&mut self, hardware: &mut Hardware) -> Result<bool> {
        let color_space = self.color_space();
        let Picture { size, origin: Some(origin), habit: Some(habit), taken: taken @ false, .. } =
            &mut self.picture
        else {
            return Ok(false);
        };
        let Some(memory) = &self.memory else { return Ok(false) };
        hardware.take(origin, memory, *size, color_space)?;
        habit.0.store(true, Ordering::Relaxed);
        *taken = true;
        Ok(true)
    }

    /// Hands over the `copy` that has been made of `region`. A picture counts once, however often it is fetched.
    pub fn take_copy(
        &mut self,
        hardware: &mut Hardware,
        region: Rect,
        copy: &Memory,
        color_space: ColorSpace,
    ) -> Result {
        let Picture { size, origin, taken, .. } = &mut self.picture;
        let size = (
            region.right.min(size.0).saturating_sub(region.left),
            region.bottom.min(size.1).saturating_sub(region.top),
        );
        match origin.as_mut().filter(|_| !*taken && size.0 > 0 && size.1 > 0) {
            Some(origin) => hardware.take(origin, copy, size, color_space).map(|()| *taken = true),
            None => hardware.wait_written(copy),
        }
    }

    /// For a picture to be decoded into it, once it has been opened for writing.
    pub fn decode_slot(&mut self, hardware: &Hardware) -> Result<(&mut DecodeSlot, &Memory)> {
        let slot = match &mut self.slot {
            Some(slot) => slot,
            none => none.insert(hardware.decode_slot()?),
        };
        Ok((slot, self.memory.as_ref().expect("the surface has been opened")))
    }

    pub fn is_taken(&self) -> bool {
        self.picture.taken
    }

    fn finish_decoding(&mut self, hardware: &mut Hardware) -> Result {
        if let Some(damaged_mcus) =
            self.slot.as_mut().map(|slot| hardware.finish_decoding(slot)).transpose()?.flatten()
        {
            self.damaged_mcus = damaged_mcus;
            // A program that hands the picture on to VPBlit never asks.
            if damaged_mcus > 0 {
                lumasim_session::warn("the decoder concealed damage in a JPEG picture");
            }
        }
        Ok(())
    }

    pub fn wait(&mut self, hardware: &mut Hardware) -> Result {
        if let Some(origin) = &self.picture.origin {
            hardware.await_arrival(origin)?;
        }
        self.memory.as_ref().map(|memory| hardware.wait_written(memory)).transpose()?;
        self.finish_decoding(hardware)?;
        // A program may keep its pointer from one picture to the next, to read or to write.
        if self.mappings > 0 {
            hardware.wait_idle(self.memory())?;
            self.take_in_place(hardware)?;
        }
        Ok(())
    }
}

pub fn check_size((width, height): Size, max_side: u32) -> Result {
    if Rect::of_size(width, height).fits(max_side, max_side) {
        return Ok(());
    }
    Err(Status::RESOLUTION_NOT_SUPPORTED
        .because(format_args!("{width}x{height} is empty, or over {max_side} a side")))
}

fn choose_format(rt_format: u32, attributes: &[SurfaceAttrib]) -> Result<PixelFormat> {
    let mut named = None;
    for attribute in attributes.iter().filter(|attribute| attribute.flags & SurfaceAttrib::SETTABLE != 0) {
        let value = attribute.value.value.0;
        match attribute.kind {
            SurfaceAttrib::PIXEL_FORMAT if value != 0 => {
                let unknown =
                    || Status::INVALID_IMAGE_FORMAT.lacking(format_args!("format {}", format::name(value)));
                named = Some(PixelFormat::of_fourcc(value).ok_or_else(unknown)?);
            }
            SurfaceAttrib::MEMORY_TYPE if value & !SurfaceAttrib::MEM_TYPE_VA != 0 => {
                return Err(Status::UNSUPPORTED_MEMORY_TYPE.lacking(format_args!("memory type {value:#x}")));
            }
            SurfaceAttrib::DRM_FORMAT_MODIFIERS => {
                return Err(Status::ATTR_NOT_SUPPORTED.lacking("DRM format modifiers"));
            }
            _ => {}
        }
    }
    let unknown =
        || Status::UNSUPPORTED_RT_FORMAT.lacking(format_args!("render target format {rt_format:#x}"));
    named.or(PixelFormat::of_rt_format(rt_format)).ok_or_else(unknown)
}

impl Driver<'_> {
    pub fn create_surfaces(
        &mut self,
        rt_format: u32,
        size: Size,
        attributes: &[SurfaceAttrib],
        count: u32,
    ) -> Result<Vec<Id>> {
        let pixels = choose_format(rt_format, attributes)?;
        check_size(size, MAX_SIDE)?;
        if count > MOST_AT_ONCE {
            return Err(Status::MAX_NUM_EXCEEDED
                .because(format_args!("{count} surfaces are over the limit of {MOST_AT_ONCE}")));
        }
        let surface = || Surface {
            pixels,
            size,
            memory: None,
            picture: Picture::uploaded(size, None),
            mappings: 0,
            slot: None,
            damaged_mcus: 0,
            errors: None,
        };
        Ok((0..count).map(|_| self.objects.surfaces.insert(surface())).collect())
    }

    /// Destroys none if one is unknown.
    pub fn destroy_surfaces(&mut self, ids: &[Id]) -> Result {
        ids.iter().try_for_each(|&id| self.objects.surfaces.get(id).map(drop))?;
        let surfaces = ids.iter().filter_map(|&id| self.objects.surfaces.remove(id).ok());
        surfaces.map(|mut surface| surface.finish_decoding(self.hardware)).fold(Ok(()), Result::and)
    }

    pub fn sync_surface(&mut self, id: Id) -> Result {
        let surface = self.objects.surfaces.get_mut(id)?;
        surface.wait(self.hardware)?;
        match surface.damaged_mcus {
            0 => Ok(()),
            count => {
                Err(Status::DECODING_ERROR.because(format_args!("{count} MCUs of the picture are damaged")))
            }
        }
    }

    /// It waits, or the answer would depend on the host's speed.
    pub fn surface_status(&mut self, id: Id) -> Result<u32> {
        self.objects.surfaces.get_mut(id)?.wait(self.hardware).map(|()| sys::SURFACE_READY)
    }

    /// The engine counts damaged MCUs and does not place them, so a record has only their number.
    pub fn surface_errors(&mut self, id: Id, error: Status) -> Result<&[SurfaceDecodeMbErrors]> {
        let surface = self.objects.surfaces.get_mut(id)?;
        if error != Status::DECODING_ERROR {
            return Err(
                Status::INVALID_PARAMETER.because(format_args!("error {:#x} has no details", error.0))
            );
        }
        surface.wait(self.hardware)?;
        let mut records = [SurfaceDecodeMbErrors { status: -1, ..Zeroable::zeroed() }; 2];
        if let num_mb @ 1.. = surface.damaged_mcus as u32 {
            let decode_error_type = SurfaceDecodeMbErrors::MB_ERROR;
            records[0] = SurfaceDecodeMbErrors { status: 1, decode_error_type, num_mb, ..Zeroable::zeroed() };
        }
        let kept = surface.errors.get_or_insert_with(|| Box::new(records));
        **kept = records;
        Ok(&**kept)
    }
}
