//! Views, samplers and descriptor copies.

use lumasim_com::{Fault, HResult, In, Plain, Ref, Result, Unheard};

use super::Device;
use crate::abi::*;
use crate::convert::{variant, views};
use crate::objects::Resource;
use crate::rt;

/// What a call that makes a view returns: nothing for `Create*`, and a result code for `TryCreate*`.
pub trait Style: Sized {
    type Error: From<Fault>;

    fn choose(
        create: impl FnOnce(),
        try_create: impl FnOnce() -> rt::Result<()>,
    ) -> Result<Self, Self::Error>;
}

impl Style for () {
    type Error = Unheard;

    fn choose(create: impl FnOnce(), _: impl FnOnce() -> rt::Result<()>) -> Result<(), Unheard> {
        create();
        Ok(())
    }
}

impl Style for HResult {
    type Error = Fault;

    fn choose(_: impl FnOnce(), try_create: impl FnOnce() -> rt::Result<()>) -> Result<Self> {
        try_create()?;
        Ok(Self::S_OK)
    }
}

macro_rules! create {
    ($device:ident.($create:ident | $try_create:ident)($($argument:expr),*)) => {
        S::choose(|| $device.$create($($argument),*), || $device.$try_create($($argument),*))
    };
}

fn raw(resource: &Ref<Resource>) -> Result<Option<&rt::Resource>> {
    Ok(resource.optional()?.map(|resource| &resource.raw))
}

pub fn heap_type(number: u32) -> Result<rt::DescriptorHeapType> {
    variant!(number, DescriptorHeapType: CbvSrvUav Sampler Rtv Dsv)
}

type Slot = CPU_DESCRIPTOR_HANDLE;

impl Device {
    pub(super) fn constant_buffer_view<S: Style>(
        &self,
        desc: In<CONSTANT_BUFFER_VIEW_DESC>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let desc = desc.optional().filter(|desc| desc.BufferLocation != 0);
        let size = desc.map_or(0, |desc| desc.SizeInBytes);
        let place = desc
            .map(|desc| self.buffer_at(desc.BufferLocation, size.into(), rt::ResourceFlags::empty()))
            .transpose()?;
        let desc =
            place.as_ref().map(|(buffer, offset)| rt::ConstantBufferViewDesc::new(buffer, *offset, size));
        let slot = self.cpu_handle(slot);
        create!(self.(create_constant_buffer_view | try_create_constant_buffer_view)(desc.as_ref(), slot))
    }

    pub(super) fn shader_resource_view<S: Style>(
        &self,
        resource: Ref<Resource>,
        desc: In<SHADER_RESOURCE_VIEW_DESC>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (resource, slot) = (raw(&resource)?, self.cpu_handle(slot));
        let desc = desc.optional().map(views::shader_resource).transpose()?;
        create!(self.(create_shader_resource_view | try_create_shader_resource_view)(resource, desc.as_ref(), slot))
    }

    pub(super) fn unordered_access_view<S: Style>(
        &self,
        resource: Ref<Resource>,
        counter: Ref<Resource>,
        desc: In<UNORDERED_ACCESS_VIEW_DESC>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (resource, counter, slot) = (raw(&resource)?, raw(&counter)?, self.cpu_handle(slot));
        let desc = desc.optional().map(|_| views::unordered_access(desc)).transpose()?;
        create!(self.(create_unordered_access_view | try_create_unordered_access_view)(resource, counter, desc.as_ref(), slot))
    }

    pub(super) fn render_target_view<S: Style>(
        &self,
        resource: Ref<Resource>,
        desc: In<RENDER_TARGET_VIEW_DESC>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (resource, slot) = (raw(&resource)?, self.cpu_handle(slot));
        let desc = desc.optional().map(views::render_target).transpose()?;
        create!(self.(create_render_target_view | try_create_render_target_view)(resource, desc.as_ref(), slot))
    }

    pub(super) fn depth_stencil_view<S: Style>(
        &self,
        resource: Ref<Resource>,
        desc: In<DEPTH_STENCIL_VIEW_DESC>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (resource, slot) = (raw(&resource)?, self.cpu_handle(slot));
        let desc = desc.optional().map(views::depth_stencil).transpose()?;
        create!(self.(create_depth_stencil_view | try_create_depth_stencil_view)(resource, desc.as_ref(), slot))
    }

    pub(super) fn sampler<S: Style, Version: Plain>(
        &self,
        desc: In<Version>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (desc, slot) = (views::sampler(desc.get()?)?, self.cpu_handle(slot));
        create!(self.(create_sampler2 | try_create_sampler2)(&desc, slot))
    }

    pub(super) fn feedback_view<S: Style>(
        &self,
        targeted: Ref<Resource>,
        feedback: Ref<Resource>,
        slot: Slot,
    ) -> Result<S, S::Error> {
        let (targeted, feedback, slot) = (raw(&targeted)?, raw(&feedback)?, self.cpu_handle(slot));
        create!(self.(create_sampler_feedback_unordered_access_view | try_create_sampler_feedback_unordered_access_view)(
            targeted, feedback, slot
        ))
    }

    pub(super) fn copy_range(
        &self,
        count: u32,
        target: Slot,
        source: Slot,
        kind: u32,
    ) -> Result<(), Unheard> {
        if count > 0 {
            self.copy_descriptors_simple(
                count,
                self.cpu_handle(target),
                self.cpu_handle(source),
                heap_type(kind)?,
            )?;
        }
        Ok(())
    }

    #[allow(clippy::too_many_arguments, reason = "they are Direct3D's")]
    pub(super) fn copy_ranges(
        &self,
        target_count: u32,
        targets: In<Slot>,
        target_sizes: In<u32>,
        source_count: u32,
        sources: In<Slot>,
        source_sizes: In<u32>,
        kind: u32,
    ) -> Result<(), Unheard> {
        let ranges = |count, starts: In<Slot>, sizes: In<u32>| -> Result<Vec<_>> {
            let sizes =
                sizes.optional_slice(count)?.unwrap_or_default().iter().copied().chain(std::iter::repeat(1));
            let ranges = starts.slice(count)?.iter().zip(sizes).filter(|range| range.1 > 0);
            Ok(ranges.map(|(&start, size)| (self.cpu_handle(start), size)).collect())
        };
        let (targets, sources) =
            (ranges(target_count, targets, target_sizes)?, ranges(source_count, sources, source_sizes)?);
        Ok(self.copy_descriptors(&targets, &sources, heap_type(kind)?)?)
    }
}
