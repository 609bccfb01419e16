//! A display without libva.

use std::mem::zeroed;
use std::ptr::from_ref;

use lumasim_drv_video::sys::vpp::PipelineParameter;
use lumasim_drv_video::sys::*;
use lumasim_runtime::d3d12::{Device, Format, FrameStart};
use lumasim_timing::Profile;

/// Calls an entry point.
macro_rules! va {
    ($display:expr, $name:ident($($argument:expr),*)) => {{
        let display: &$crate::rig::Display = &$display;
        let entry = display.table().$name.unwrap();
        // SAFETY: the tests pass null pointers or good ones.
        unsafe { entry(display.context $(, $argument)*) }
    }};
}

#[track_caller]
pub fn ok(status: Status) {
    assert_eq!(status, Status::SUCCESS);
}

pub fn out<T>(place: &mut T) -> Ptr<T> {
    Ptr(place)
}

/// For the driver to read.
pub fn given<T>(values: &[T]) -> Ptr<T> {
    Ptr(values.as_ptr().cast_mut())
}

/// A plane's rows, without padding.
pub type Plane = Vec<Vec<u8>>;

pub struct Display {
    pub context: Context,
    pub device: Device,
}

// SAFETY: the context is only read after its making, and the driver takes calls from any thread.
unsafe impl Sync for Display {}

impl Display {
    pub fn new() -> Self {
        Self::with(&[], |_| FrameStart::NOW)
    }

    pub fn with(settings: &[(&str, &str)], pace: fn(u64) -> FrameStart) -> Self {
        let mut profile = Profile::default();
        settings.iter().for_each(|(key, value)| profile.set(key, value).unwrap());
        let device = Device::builder().profile(profile).threads(1).debug_layer(true).build().unwrap();
        let (vtable, vtable_vpp) = (Ptr(Box::into_raw(Box::default())), Ptr(Box::into_raw(Box::default())));
        // SAFETY: every field may be zero, and the context has both its tables.
        unsafe {
            let context = Ptr(Box::into_raw(Box::new(DriverContext { vtable, vtable_vpp, ..zeroed() })));
            ok(lumasim_drv_video::init_on(context, &device, pace));
            Self { context, device }
        }
    }

    pub fn table(&self) -> &VTable {
        // SAFETY: both are freed only with the display.
        unsafe { &*(*self.context.0).vtable.0 }
    }

    fn new_context(&self, profile: i32, entrypoint: i32) -> Id {
        let (mut config, mut context) = (0, 0);
        ok(va!(self, create_config(profile, entrypoint, Ptr::NULL, 0, out(&mut config))));
        ok(va!(self, create_context(config, 16, 16, 0, Ptr::NULL, 0, out(&mut context))));
        context
    }

    pub fn decoder(&self) -> Id {
        self.new_context(PROFILE_JPEG_BASELINE, ENTRYPOINT_VLD)
    }

    pub fn processor(&self) -> Id {
        self.new_context(PROFILE_NONE, ENTRYPOINT_VIDEO_PROC)
    }

    pub fn surface(&self, fourcc: &str, (width, height): (u32, u32)) -> Id {
        let format =
            [SurfaceAttrib::integer(SurfaceAttrib::PIXEL_FORMAT, SurfaceAttrib::SETTABLE, code(fourcc))];
        let mut id = 0;
        ok(va!(self, create_surfaces2(rt_format::YUV420, width, height, out(&mut id), 1, given(&format), 1)));
        id
    }

    pub fn buffer<T>(&self, kind: u32, elements: &[T]) -> Id {
        let (bytes, mut id) = (Ptr(given(elements).0.cast()), 0);
        let (size, count) = match kind {
            buffer_type::SLICE_DATA => (size_of_val(elements), 1),
            _ => (size_of::<T>(), elements.len()),
        };
        ok(va!(self, create_buffer(0, kind, size as u32, count as u32, bytes, out(&mut id))));
        id
    }

    /// Makes a picture of these buffers, which are gone before it ends. Returns the first failure.
    pub fn picture(&self, context: Id, target: Id, buffers: &[Id]) -> Status {
        let begun = va!(self, begin_picture(context, target));
        let rendered = va!(self, render_picture(context, given(buffers), buffers.len() as i32));
        buffers.iter().for_each(|&buffer| _ = va!(self, destroy_buffer(buffer)));
        let ended = va!(self, end_picture(context));
        assert!(rendered == Status::SUCCESS || ended != Status::SUCCESS, "a picture was made without a part");
        [begun, rendered].into_iter().find(|&status| status != Status::SUCCESS).unwrap_or(ended)
    }

    pub fn process(&self, context: Id, target: Id, layers: &[PipelineParameter]) -> Status {
        self.picture(context, target, &[self.buffer(buffer_type::PROC_PIPELINE_PARAMETER, layers)])
    }

    pub fn image(&self, fourcc: &str, (width, height): (u32, u32)) -> Image {
        let format = ImageFormat { fourcc: code(fourcc), ..bytemuck::Zeroable::zeroed() };
        let mut image = bytemuck::Zeroable::zeroed();
        ok(va!(
            self,
            create_image(Ptr(from_ref(&format).cast_mut()), width as i32, height as i32, out(&mut image))
        ));
        image
    }

    pub fn derive(&self, surface: Id) -> Image {
        let mut image = bytemuck::Zeroable::zeroed();
        ok(va!(self, derive_image(surface, out(&mut image))));
        image
    }

    /// Shows `visit` each row of a mapped image, after its plane's number and its own.
    pub fn rows(&self, image: &Image, mut visit: impl FnMut(usize, usize, &mut [u8])) {
        let mut address = std::ptr::null_mut();
        ok(va!(self, map_buffer(image.buf, out(&mut address))));
        // SAFETY: a mapping has this many bytes until it is undone.
        let bytes = unsafe { std::slice::from_raw_parts_mut(address, image.data_size as usize) };
        let shapes = shapes(image.format.fourcc, (image.width.into(), image.height.into()));
        assert_eq!(shapes.len(), image.num_planes as usize);
        for (plane, (row_bytes, rows)) in shapes.into_iter().enumerate() {
            for y in 0..rows {
                let start = image.offsets[plane] as usize + y * image.pitches[plane] as usize;
                visit(plane, y, &mut bytes[start..][..row_bytes]);
            }
        }
        ok(va!(self, unmap_buffer(image.buf)));
    }

    /// Reads an image and destroys it.
    pub fn consume(&self, image: Image) -> Vec<Plane> {
        let mut planes = vec![Plane::new(); image.num_planes as usize];
        self.rows(&image, |plane, _, row| planes[plane].push(row.to_vec()));
        ok(va!(self, destroy_image(image.image_id)));
        planes
    }

    pub fn fill(&self, image: &Image, planes: &[Plane]) {
        self.rows(image, |plane, y, row| row.copy_from_slice(&planes[plane][y]));
    }

    pub fn download(&self, surface: Id, fourcc: &str, size: (u32, u32)) -> Vec<Plane> {
        let image = self.image(fourcc, size);
        ok(va!(self, get_image(surface, 0, 0, size.0, size.1, image.image_id)));
        self.consume(image)
    }

    pub fn mapped(&self, surface: Id) -> Vec<Plane> {
        self.consume(self.derive(surface))
    }

    /// A new surface, written through a mapping.
    pub fn upload(&self, fourcc: &str, size: (u32, u32), planes: &[Plane]) -> Id {
        let surface = self.surface(fourcc, size);
        let image = self.derive(surface);
        self.fill(&image, planes);
        ok(va!(self, destroy_image(image.image_id)));
        surface
    }
}

/// Every test also shows that the driver's own calls are sound.
impl Drop for Display {
    fn drop(&mut self) {
        let status = va!(self, terminate());
        // SAFETY: `with` made these boxes, and the driver is done with them.
        unsafe {
            let context = Box::from_raw(self.context.0);
            drop((Box::from_raw(context.vtable.0), Box::from_raw(context.vtable_vpp.0)));
        }
        if !std::thread::panicking() {
            ok(status);
            assert_eq!(self.device.removed_reason(), None);
            let messages = self.device.take_messages();
            assert!(messages.is_empty(), "{messages:?}");
        }
    }
}

pub fn code(fourcc: &str) -> u32 {
    u32::from_le_bytes(fourcc.as_bytes().try_into().unwrap())
}

/// The bytes of a row, and the rows, of each plane.
fn shapes(fourcc: u32, (width, height): (u32, u32)) -> Vec<(usize, usize)> {
    let format = match &fourcc.to_le_bytes() {
        b"YV12" => Format::I420,
        b"422H" => Format::I422,
        b"444P" => Format::I444,
        b"BGRA" | b"BGRX" | b"RGBA" => Format::RGBX,
        name => Format::from_name(str::from_utf8(name).unwrap()).unwrap(),
    };
    format
        .planes()
        .iter()
        .map(|plane| (plane.row_bytes(width) as usize, plane.rows(height) as usize))
        .collect()
}

/// A picture with no two neighbours alike.
pub fn noise(fourcc: &str, size: (u32, u32), mut seed: u32) -> Vec<Plane> {
    let mut next = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 24) as u8
    };
    let mut plane = |(bytes, rows)| (0..rows).map(|_| (0..bytes).map(|_| next()).collect()).collect();
    shapes(code(fourcc), size).into_iter().map(&mut plane).collect()
}

/// A picture of one packed pixel.
pub fn flat(pixel: &[u8], (width, height): (u32, u32)) -> Vec<Plane> {
    vec![vec![pixel.repeat(width as usize); height as usize]]
}

pub fn layer(surface: Id) -> PipelineParameter {
    PipelineParameter { surface, output_background_color: 0xff00_0000, ..bytemuck::Zeroable::zeroed() }
}

#[track_caller]
pub fn assert_near(actual: &[u8], expected: &[u8], tolerance: u8) {
    assert_eq!(actual.len(), expected.len());
    let off = actual.iter().zip(expected).position(|(a, b)| a.abs_diff(*b) > tolerance);
    assert!(off.is_none(), "at {off:?}: {:?}", off.map(|at| (actual[at], expected[at])));
}
