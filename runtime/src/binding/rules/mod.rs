//! The rules of views. Nothing here changes any state, so a view that fails leaves its slot as it was.

mod buffer;
mod error;
mod format;
mod sampler;
mod texture;

use std::sync::Arc;

pub(super) use buffer::constant_buffer;
pub use error::{ViewKind, ViewRule};
use lumasim_driver::binding::ViewArgs;
use lumasim_driver::ddi::{ResourceDesc, ResourceFlags};
use lumasim_isa::Format;
use lumasim_isa::descriptor::{ComponentMapping, TextureView};
pub use sampler::SamplerRule;
pub(super) use sampler::sampler;
pub(super) use texture::feedback;

use super::desc::{DsvFlags, Shape};
use super::uses::{Viewed, ViewedTexture};
use crate::resource::Resource;

type Checked<T = ()> = Result<T, ViewRule>;

/// What the driver is to write, and what the runtime remembers of it.
pub(super) type ValidView = (ViewArgs, Viewed);

/// A shader resource, unordered access, render-target or depth-stencil view that a program asks for.
#[derive(Clone, Copy)]
pub(super) struct ViewRequest<'a> {
    pub kind: ViewKind,
    pub resource: Option<&'a Resource>,
    /// `None` asks for the default view.
    pub desc: Option<(Format, Shape)>,
    pub mapping: ComponentMapping,
    pub counter: Option<&'a Resource>,
    pub counter_offset: u64,
    pub read_only: DsvFlags,
}

impl<'a> ViewRequest<'a> {
    #[inline]
    pub fn new(kind: ViewKind, resource: Option<&'a Resource>, desc: Option<(Format, Shape)>) -> Self {
        let (mapping, read_only) = (ComponentMapping::IDENTITY, DsvFlags::empty());
        Self { kind, resource, desc, mapping, counter: None, counter_offset: 0, read_only }
    }

    #[inline]
    pub fn check(&self) -> Checked<ValidView> {
        let resource = self.resource.map(|resource| &resource.0.desc);
        resource.map_or(Ok(()), |resource| check_flags(self.kind, resource))?;
        let (format, shape) = match self.desc {
            Some(desc) => desc,
            None => texture::default_view(self.kind, resource.ok_or(ViewRule::NothingGiven)?)?,
        };
        match shape {
            Shape::Elements(part) => buffer::view(self, format, part.into()),
            Shape::Bytes(part) => buffer::view(self, format, part.into()),
            Shape::Texture(shape) => {
                ensure!(self.counter.is_none() && self.counter_offset == 0, ViewRule::CounterNotStructured);
                texture::view(self, format, shape)
            }
        }
    }
}

#[inline]
fn check_flags(kind: ViewKind, resource: &ResourceDesc) -> Checked {
    let needed = match kind {
        ViewKind::UnorderedAccess => ResourceFlags::ALLOW_UNORDERED_ACCESS,
        ViewKind::RenderTarget => ResourceFlags::ALLOW_RENDER_TARGET,
        ViewKind::DepthStencil => ResourceFlags::ALLOW_DEPTH_STENCIL,
        ViewKind::ShaderResource | ViewKind::ConstantBuffer => {
            ensure!(!resource.flags.contains(ResourceFlags::DENY_SHADER_RESOURCE), ViewRule::Denied);
            return Ok(());
        }
    };
    ensure!(resource.flags.contains(needed), ViewRule::MissingFlag { needed });
    Ok(())
}

fn valid_texture(resource: &Resource, view: TextureView, read_only: DsvFlags) -> ValidView {
    let viewed = ViewedTexture { resource: resource.id(), desc: resource.0.desc, view, read_only };
    (ViewArgs::Texture(view), Viewed::Texture(Arc::new(viewed)))
}
