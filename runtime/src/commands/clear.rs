//! Clears.

use lumasim_driver::ddi::Handle;
use lumasim_isa::Rect;
use lumasim_isa::compute::ClearValue;

use super::list::CommandList;
use crate::device::State;
use crate::error::{BindingError, Result};
use crate::objects::CpuDescriptorHandle;
use crate::vocabulary::{Color, CommandListType, Depth, DescriptorHeapType, DsvFlags, Usage, Viewed};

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
