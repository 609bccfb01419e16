//! VA-API's objects and rules.

mod buffer;
mod color;
mod config;
mod context;
mod format;
mod image;
mod jpeg;
mod objects;
mod pipeline;
mod surface;
mod transfer;

pub use buffer::Data;
pub use color::COLOR_STANDARDS;
pub use config::Config;
pub use format::PIXEL_FORMATS;
pub use objects::Objects;
pub use pipeline::{BALANCES, Pipeline};

use crate::error::Result;
use crate::gpu::Hardware;

/// One display's objects and the GPU, for the length of a call.
pub struct Driver<'a> {
    pub hardware: &'a mut Hardware,
    pub objects: &'a mut Objects,
}

impl Driver<'_> {
    /// Destroys whatever the program has left.
    pub fn terminate(&mut self) -> Result {
        let destroyed = self.destroy_surfaces(&self.objects.surfaces.ids());
        let rested = self.hardware.rest();
        *self.objects = Objects::default();
        destroyed.and(rested)
    }
}
