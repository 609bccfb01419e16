//! Clears.

use lumasim_driver::ddi::Handle;
use lumasim_isa::compute::ClearValue;
use lumasim_isa::descriptor::TexelLayout;
use lumasim_isa::{Format, Rect};

use super::list::CommandList;
use crate::device::State;
use crate::error::{BindingError, Result};
use crate::objects::{CpuDescriptorHandle, GpuDescriptorHandle, Resource};
use crate::vocabulary::{
    COMPUTE_LISTS, Color, CommandListType, Depth, DescriptorHeapType, Diagnostic, DsvFlags, Severity, Usage,
    Viewed,
};

const DIRECT_LISTS: &[CommandListType] = &[CommandListType::Direct];

impl CommandList {
    /// Fills `rects`, or with none everything, in each slice of a render-target view. The descriptor is
    /// read now.
    #[doc(alias = "ClearRenderTargetView")]
    pub fn clear_render_target_view(
        &mut self,
        view: CpuDescriptorHandle,
        color: [f32; 4],
        rects: &[Rect],
    ) -> Result<()> {
        const COMMAND: &str = "ClearRenderTargetView";
        let call = |list| {
            call!(clear_render_target_view {
                list,
                view: view.id,
                color: Color(color),
                rects: rects.to_vec()
            })
        };
        self.record(COMMAND, DIRECT_LISTS, call, |list, state| {
            let (handle, viewed) = list.clear_target(state, view, DescriptorHeapType::Rtv)?;
            state.driver.clear(
                &mut list.content.commands,
                handle,
                ClearValue::Color(color.map(f32::to_bits)),
                rects,
            );
            list.add_job(COMMAND, viewed.uses(Usage::RenderTarget));
            Ok(())
        })
    }

    /// Fills the depth plane, the stencil plane or both, like [`Self::clear_render_target_view`]. The depth
    /// is clamped to 0..1, and a format without stencil ignores `stencil`.
    #[doc(alias = "ClearDepthStencilView")]
    pub fn clear_depth_stencil_view(
        &mut self,
        view: CpuDescriptorHandle,
        depth: Option<f32>,
        stencil: Option<u8>,
        rects: &[Rect],
    ) -> Result<()> {
        const COMMAND: &str = "ClearDepthStencilView";
        let call = |list| {
            call!(clear_depth_stencil_view {
                list,
                view: view.id,
                depth: depth.map(Depth),
                stencil,
                rects: rects.to_vec()
            })
        };
        self.record(COMMAND, DIRECT_LISTS, call, |list, state| {
            let (handle, viewed) = list.clear_target(state, view, DescriptorHeapType::Dsv)?;
            let broken = |rule| BindingError::DepthClear { rule };
            ensure!(
                depth.is_some() || stencil.is_some(),
                broken("it has neither a depth nor a stencil value")
            );
            let mut uses = Vec::new();
            if let Viewed::Texture(texture) = &viewed {
                let planes = [
                    (depth.is_some(), DsvFlags::READ_ONLY_DEPTH),
                    (stencil.is_some(), DsvFlags::READ_ONLY_STENCIL),
                ];
                for (plane, (cleared, read_only)) in (0..texture.desc.format.plane_count()).zip(planes) {
                    ensure!(
                        !(cleared && texture.read_only.contains(read_only)),
                        broken("the view is read-only")
                    );
                    uses.extend(texture.uses(plane, Usage::DepthWrite).filter(|_| cleared));
                }
            }
            let depth = depth.map(|depth| if depth > 0.0 { depth.min(1.0).to_bits() } else { 0 });
            state.driver.clear(
                &mut list.content.commands,
                handle,
                ClearValue::DepthStencil { depth, stencil },
                rects,
            );
            list.add_job(COMMAND, uses);
            Ok(())
        })
    }

    /// Stores the low bits of each value in its channel, with no conversion, in `rects` or with none everywhere.
    /// A raw or structured buffer gets the first value in every word. The descriptor is read now, through
    /// `cpu_handle`; only the debug layer looks at `gpu_handle` and `resource`.
    #[doc(alias = "ClearUnorderedAccessViewUint")]
    pub fn clear_unordered_access_view_uint(
        &mut self,
        gpu_handle: GpuDescriptorHandle,
        cpu_handle: CpuDescriptorHandle,
        resource: &Resource,
        values: [u32; 4],
        rects: &[Rect],
    ) -> Result<()> {
        const COMMAND: &str = "ClearUnorderedAccessViewUint";
        let (gpu, cpu) = (gpu_handle.id, cpu_handle.id);
        let call = |list| {
            call!(clear_unordered_access_view_uint { list, gpu, cpu, resource: resource.id(), values, rects })
        };
        self.record(COMMAND, COMPUTE_LISTS, call, |list, state| {
            let (handle, viewed) = list.unordered_target(state, gpu_handle, cpu_handle, resource)?;
            state.driver.clear(&mut list.content.commands, handle, ClearValue::Bits(values), rects);
            list.add_job(COMMAND, viewed.uses(Usage::UnorderedClear));
            Ok(())
        })
    }

    /// Like [`Self::clear_unordered_access_view_uint`], but it converts to a float or normalised format.
    #[doc(alias = "ClearUnorderedAccessViewFloat")]
    pub fn clear_unordered_access_view_float(
        &mut self,
        gpu_handle: GpuDescriptorHandle,
        cpu_handle: CpuDescriptorHandle,
        resource: &Resource,
        values: [f32; 4],
        rects: &[Rect],
    ) -> Result<()> {
        const COMMAND: &str = "ClearUnorderedAccessViewFloat";
        let (gpu, cpu, resource_id) = (gpu_handle.id, cpu_handle.id, resource.id());
        let call = |list| {
            call!(clear_unordered_access_view_float {
                list,
                gpu,
                cpu,
                resource: resource_id,
                values: Color(values),
                rects
            })
        };
        self.record(COMMAND, COMPUTE_LISTS, call, |list, state| {
            let (handle, viewed) = list.unordered_target(state, gpu_handle, cpu_handle, resource)?;
            let converts =
                |format| TexelLayout::of(format).is_some_and(|layout| !layout.numeric.is_integer());
            ensure!(viewed.unordered().is_none_or(|(_, format)| converts(format)), BindingError::FloatClear);
            state.driver.clear(
                &mut list.content.commands,
                handle,
                ClearValue::Color(values.map(f32::to_bits)),
                rects,
            );
            list.add_job(COMMAND, viewed.uses(Usage::UnorderedClear));
            Ok(())
        })
    }

    fn unordered_target(
        &self,
        state: &mut State,
        gpu_handle: GpuDescriptorHandle,
        cpu_handle: CpuDescriptorHandle,
        resource: &Resource,
    ) -> Result<(Handle, Viewed)> {
        const HEAP: DescriptorHeapType = DescriptorHeapType::CbvSrvUav;
        let (device, resource) = (self.device(), self.device().own(resource)?.id);
        let (handle, viewed) = self.clear_target(state, cpu_handle, HEAP)?;
        let is_feedback = |format: Format| format != Format::UNKNOWN && TexelLayout::of(format).is_none();
        let target = viewed.unordered().filter(|&(_, format)| !is_feedback(format));
        ensure!(target.is_some() || matches!(viewed, Viewed::Null), BindingError::NotUnordered);

        // Real GPUs clear in spite of these mistakes, and programs rely on it.
        let visible = [gpu_handle.on(device), Ok(cpu_handle.id)].map(|id| {
            id.and_then(|id| state.bindings.heap(id, 1, HEAP)).map(|heap| heap.desc.shader_visible).ok()
        });
        let mistakes = [
            (visible != [Some(true), Some(false)]).then_some(BindingError::ClearHandles),
            target.is_some_and(|(viewed, _)| viewed != resource).then_some(BindingError::ClearResource),
        ];
        for mistake in mistakes.into_iter().flatten() {
            state.info.push(Severity::Error, mistake.message_id(), &mistake);
        }
        Ok((handle, viewed))
    }

    fn clear_target(
        &self,
        state: &mut State,
        view: CpuDescriptorHandle,
        heap_type: DescriptorHeapType,
    ) -> Result<(Handle, Viewed)> {
        let heap = state.bindings.heap(view.on(self.device())?, 1, heap_type)?;
        let viewed = heap.get(view.id.index).clone();
        ensure!(!matches!(viewed, Viewed::Uninitialized), BindingError::Uninitialized);
        Ok((heap.handle(view.id.index), viewed))
    }
}
