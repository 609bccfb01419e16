//! `vaGetImage` and `vaPutImage`. The copy engine moves the pixels, and VPBlit converts or scales them.

use lumasim_runtime::d3d12::{
    AlphaFillMode, ColorSpace, Rect, VideoProcessArguments, VideoProcessOutputDesc,
};

use super::image::Backing;
use super::surface::{Habit, Picture};
use super::{Driver, color};
use crate::error::Result;
use crate::gpu::{Hardware, Layer, Layout, Memory, Size};
use crate::sys::{Id, Status};

/// One end of a transfer.
#[derive(Clone, Copy)]
struct End<'a> {
    memory: &'a Memory,
    region: Rect,
    color_space: ColorSpace,
}

impl<'a> End<'a> {
    /// `color_space` is that of the surface, which may be RGB where this end is YUV, or the reverse.
    fn new(memory: &'a Memory, region: Rect, color_space: ColorSpace) -> Self {
        let color_space =
            if color_space.suits(memory.format) { color_space } else { color::usual(memory.format) };
        Self { memory, region, color_space }
    }

    fn size(&self) -> Size {
        (self.region.width(), self.region.height())
    }

    fn corner(&self) -> Size {
        (self.region.left, self.region.top)
    }

    /// Whether its region shares no chroma sample with pixels outside.
    fn is_aligned(&self) -> bool {
        let (Rect { left, top, right, bottom }, (width, height)) = (self.region, self.memory.size);
        let (across, down) = self.memory.format.size_granularity();
        let starts = left.is_multiple_of(across) && top.is_multiple_of(down);
        starts
            && (right.is_multiple_of(across) || right == width)
            && (bottom.is_multiple_of(down) || bottom == height)
    }
}

fn transfer(hardware: &mut Hardware, from: End, to: End) -> Result {
    if from.memory.format == to.memory.format
        && from.size() == to.size()
        && from.is_aligned()
        && to.is_aligned()
    {
        return hardware.copy((from.memory, from.region), (to.memory, to.corner()));
    }
    // VPBlit reaches only textures, so one stands in for a staging buffer.
    let staging = [from, to].into_iter().find(|end| end.memory.layout == Layout::Staging);
    let Some(End { memory: staging, .. }) = staging else { return convert(hardware, from, to) };
    let texture = hardware.allocate(Layout::Opaque, staging.format, staging.size)?;
    if from.memory.layout == Layout::Staging {
        hardware.copy((staging, staging.whole()), (&texture, (0, 0)))?;
        convert(hardware, End { memory: &texture, ..from }, to)?;
    } else {
        convert(hardware, from, End { memory: &texture, ..to })?;
        hardware.copy((&texture, to.region), (staging, to.corner()))?;
    }
    hardware.recycle(texture);
    Ok(())
}

fn convert(hardware: &mut Hardware, from: End, to: End) -> Result {
    let arguments = VideoProcessArguments::new(from.region, to.region);
    let layer = Layer { memory: from.memory, color_space: from.color_space, arguments };
    let output = VideoProcessOutputDesc::new(to.memory.format, to.color_space);
    hardware.process(
        &[layer],
        (to.memory, to.region),
        output.with_alpha_fill_mode(AlphaFillMode::SourceStream(0)),
    )
}

fn check_region(what: &str, region: Rect, (width, height): Size) -> Result {
    if region.fits(width, height) {
        return Ok(());
    }
    Err(Status::INVALID_PARAMETER
        .because(format_args!("{region:?} is empty, or outside the {width}x{height} {what}")))
}

/// The memory of an image that is one end of a transfer.
fn own(backing: &Backing) -> Result<&Memory> {
    match backing {
        Backing::Own(memory) => Ok(memory),
        Backing::Derived(_) => Err(Status::SURFACE_BUSY.lacking("a derived image")),
    }
}

impl Driver<'_> {
    /// Puts `region` of a surface at an image's top left.
    pub fn get_image(&mut self, surface: Id, region: Rect, image: Id) -> Result {
        let surface = self.objects.surfaces.get_mut(surface)?;
        let memory = own(&self.objects.images.get(image)?.backing)?;
        check_region("surface", region, surface.size)?;
        let place = Rect::of_size(region.width(), region.height());
        check_region("image", place, memory.size)?;

        let is_new = !surface.is_taken();
        let origin = surface.open_to_read(self.hardware, &mut self.objects.uploads)?;
        if is_new {
            self.hardware.work_on(origin)?;
        }
        let to = End::new(memory, place, surface.color_space());
        transfer(self.hardware, End::new(surface.memory(), region, surface.color_space()), to)?;
        surface.take_copy(self.hardware, region, memory, to.color_space)
    }

    pub fn put_image(&mut self, (image, from): (Id, Rect), (surface, to): (Id, Rect)) -> Result {
        let (surface, image) = (self.objects.surfaces.get_mut(surface)?, self.objects.images.get(image)?);
        let memory = own(&image.backing)?;
        check_region("image", from, memory.size)?;
        check_region("surface", to, surface.size)?;

        let habit = Habit::default();
        let known = surface.picture.color_space.filter(|_| to != surface.whole());
        let color_space = known.unwrap_or(color::usual(surface.pixels.format));
        let stream = self.objects.uploads.entry((surface.pixels.format, surface.size)).or_default();
        let origin = self.hardware.arrive(stream, |hardware| {
            surface.open_to_write(hardware, &habit)?;
            transfer(
                hardware,
                End::new(memory, from, color_space),
                End::new(surface.memory(), to, color_space),
            )?;
            // The program may write again at once. Without a pointer, it first has to map, which waits.
            if image.is_mapped() { hardware.wait_idle(memory) } else { Ok(()) }
        })?;
        surface.picture = Picture::made(surface.size, known, origin, &habit);
        Ok(())
    }
}
