//! Copies and clears.

#![allow(clippy::too_many_arguments, reason = "they are Direct3D's")]

use lumasim_com::{Ignored, In, Plain, Ref, Void, require};

use super::GraphicsList;

use crate::abi::{
    BOX, CPU_DESCRIPTOR_HANDLE as Cpu, GPU_DESCRIPTOR_HANDLE as Gpu, RECT, TEXTURE_COPY_LOCATION, clear,
};
use crate::convert::resources::{copy_location, texel_box};
use crate::convert::{self, rects, variant};
use crate::objects::Resource;
use crate::rt;

impl GraphicsList {
    pub(super) fn copy_buffer(
        &self,
        target: Ref<Resource>,
        to: u64,
        source: Ref<Resource>,
        from: u64,
        len: u64,
    ) -> Void {
        let (target, source) = (&target.get()?.raw, &source.get()?.raw);
        self.record(|list| list.copy_buffer_region(target, to, source, from, len))
    }

    /// No job sees another half done, so any copy is atomic.
    pub(super) fn copy_atomic<const LEN: u64>(
        &self,
        target: Ref<Resource>,
        to: u64,
        source: Ref<Resource>,
        from: u64,
        _dependencies: u32,
        _resources: Ignored,
        _ranges: Ignored,
    ) -> Void {
        require((to | from).is_multiple_of(LEN), "an offset is no multiple of the value's size")?;
        self.copy_buffer(target, to, source, from, LEN)
    }

    pub(super) fn copy_texture(
        &self,
        target: In<TEXTURE_COPY_LOCATION>,
        x: u32,
        y: u32,
        z: u32,
        source: In<TEXTURE_COPY_LOCATION>,
        region: In<BOX>,
    ) -> Void {
        let (target, source) = (target.get()?, source.get()?);
        let (target, source) = (copy_location(&target)?, copy_location(&source)?);
        self.record(|list| {
            list.copy_texture_region(target, [x, y, z], source, region.optional().map(texel_box))
        })
    }

    pub(super) fn copy_resource(&self, target: Ref<Resource>, source: Ref<Resource>) -> Void {
        let (target, source) = (&target.get()?.raw, &source.get()?.raw);
        self.record(|list| list.copy_resource(target, source))
    }

    pub(super) fn resolve(
        &self,
        target: Ref<Resource>,
        to: u32,
        source: Ref<Resource>,
        from: u32,
        format: u32,
    ) -> Void {
        self.resolve_region(target, to, 0, 0, source, from, In::ZERO, format, rt::ResolveMode::Average as u32)
    }

    pub(super) fn resolve_region(
        &self,
        target: Ref<Resource>,
        to: u32,
        x: u32,
        y: u32,
        source: Ref<Resource>,
        from: u32,
        area: In<RECT>,
        format: u32,
        mode: u32,
    ) -> Void {
        let (target, source) = ((&target.get()?.raw, to), (&source.get()?.raw, from));
        let (format, mode) =
            (convert::format(format)?, variant!(mode, ResolveMode: Decompress Min Max Average)?);
        self.record(|list| {
            list.resolve_subresource_region(
                target,
                [x, y],
                source,
                area.optional().map(convert::rect),
                format,
                mode,
            )
        })
    }

    pub(super) fn clear_depth_stencil(
        &self,
        view: Cpu,
        flags: u32,
        depth: f32,
        stencil: u8,
        count: u32,
        areas: In<RECT>,
    ) -> Void {
        let (view, areas) = (self.device.cpu_handle(view), rects(count, areas)?);
        let (depth, stencil) =
            ((flags & clear::DEPTH != 0).then_some(depth), (flags & clear::STENCIL != 0).then_some(stencil));
        self.record(|list| list.clear_depth_stencil_view(view, depth, stencil, &areas))
    }

    pub(super) fn clear_render_target(
        &self,
        view: Cpu,
        color: In<[f32; 4]>,
        count: u32,
        areas: In<RECT>,
    ) -> Void {
        let (view, color, areas) = (self.device.cpu_handle(view), color.get()?, rects(count, areas)?);
        self.record(|list| list.clear_render_target_view(view, color, &areas))
    }

    pub(super) fn clear_uint(
        &self,
        gpu: Gpu,
        cpu: Cpu,
        resource: Ref<Resource>,
        values: In<[u32; 4]>,
        count: u32,
        areas: In<RECT>,
    ) -> Void {
        let (gpu, cpu, resource) =
            (self.device.gpu_handle(gpu), self.device.cpu_handle(cpu), &resource.get()?.raw);
        let (values, areas) = (values.get()?, rects(count, areas)?);
        self.record(|list| list.clear_unordered_access_view_uint(gpu, cpu, resource, values, &areas))
    }

    pub(super) fn clear_float(
        &self,
        gpu: Gpu,
        cpu: Cpu,
        resource: Ref<Resource>,
        values: In<[f32; 4]>,
        count: u32,
        areas: In<RECT>,
    ) -> Void {
        let (gpu, cpu, resource) =
            (self.device.gpu_handle(gpu), self.device.cpu_handle(cpu), &resource.get()?.raw);
        let (values, areas) = (values.get()?, rects(count, areas)?);
        self.record(|list| list.clear_unordered_access_view_float(gpu, cpu, resource, values, &areas))
    }
}
