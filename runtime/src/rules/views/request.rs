//! A view that a program asks for, and what a valid one gives.

use std::sync::Arc;

use lumasim_driver::ddi::{ResourceDesc, ResourceFlags, ViewArgs};
use lumasim_isa::Format;
use lumasim_isa::descriptor::{ComponentMapping, TextureView};

use crate::error::{Result, ViewKind, ViewRule};
use crate::rules::resource_info::ResourceInfo;
use crate::vocabulary::{DsvFlags, Shape, Viewed, ViewedTexture};

pub(crate) type ViewResult<T = ()> = Result<T, ViewRule>;

/// What the driver is to write, and what the runtime remembers of it.
pub(crate) type ValidView = (ViewArgs, Viewed);

/// A shader resource, unordered access, render-target or depth-stencil view that a program asks for.
#[derive(Clone, Copy)]
pub(crate) struct ViewRequest<'a> {
    pub kind: ViewKind,
    pub resource: Option<&'a ResourceInfo>,
    /// `None` asks for the default view.
    pub desc: Option<(Format, Shape)>,
    pub mapping: ComponentMapping,
    pub counter: Option<&'a ResourceInfo>,
    pub counter_offset: u64,
    pub read_only: DsvFlags,
    /// Whether a typed buffer view may have as many texels as a shader can number.
    pub any_length: bool,
}

impl<'a> ViewRequest<'a> {
    #[inline]
    pub fn new(kind: ViewKind, resource: Option<&'a ResourceInfo>, desc: Option<(Format, Shape)>) -> Self {
        let (mapping, read_only) = (ComponentMapping::IDENTITY, DsvFlags::empty());
        Self { kind, resource, desc, mapping, counter: None, counter_offset: 0, read_only, any_length: false }
    }
}

#[inline]
pub(crate) fn check_view_flags(kind: ViewKind, resource: &ResourceDesc) -> ViewResult {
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

pub(crate) fn valid_texture(resource: &ResourceInfo, view: TextureView, read_only: DsvFlags) -> ValidView {
    let viewed = ViewedTexture { resource: resource.id, desc: resource.desc, view, read_only };
    (ViewArgs::Texture(view), Viewed::Texture(Arc::new(viewed)))
}
