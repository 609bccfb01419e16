//! Resolves of multisampled textures.

use lumasim_isa::descriptor::Reduction;
use lumasim_isa::{Format, Rect};

use super::list::CommandList;
use crate::error::{ResolveError, Result};
use crate::objects::Resource;
use crate::rules::{BoxCopy, CopyEnd, box_copy, check_resolve_format, resolve_end};
use crate::vocabulary::{CommandListType, ResolveMode, TexelBox, Usage};

const COMMAND: &str = "ResolveSubresourceRegion";

impl CommandList {
    /// Makes one sample of the several that each texel of `rect` has, or of all of `source`, and stores it from
    /// `corner` on. Each end is a texture and a subresource, read as `format`; `UNKNOWN` stands for the source's.
    #[doc(alias("ResolveSubresource", "ResolveSubresourceRegion"))]
    pub fn resolve_subresource_region(
        &mut self,
        target: (&Resource, u32),
        corner: [u32; 2],
        source: (&Resource, u32),
        rect: Option<Rect>,
        format: Format,
        mode: ResolveMode,
    ) -> Result<()> {
        let call = |list| {
            let (target, target_index, source, source_index) =
                (target.0.id(), target.1, source.0.id(), source.1);
            call!(resolve_subresource_region {
                list,
                target,
                target_index,
                corner,
                source,
                source_index,
                rect,
                format,
                mode
            })
        };
        self.record(COMMAND, &[CommandListType::Direct], call, |list, state| {
            let (to, from) =
                ((list.device().own(target.0)?, target.1), (list.device().own(source.0)?, source.1));
            let missing = ResolveError::Subresource { target: false, resource: from.0.desc, index: from.1 };
            let whole = from.0.images(from.1).ok_or(missing)?.1.whole();
            let region =
                rect.map_or(whole, |rect| TexelBox::flat(rect.left, rect.top, rect.right, rect.bottom));
            let corner = [corner[0], corner[1], 0];
            let reduction = match mode {
                _ if region.is_empty() => return Ok(()),
                ResolveMode::Min => Reduction::Minimum,
                ResolveMode::Max => Reduction::Maximum,
                ResolveMode::Average => Reduction::Standard,
                // No texture is stored compressed, so in place there is nothing to do.
                ResolveMode::Decompress
                    if (to.0.id, to.1, region.moved_to(corner)) == (from.0.id, from.1, region) =>
                {
                    return Ok(());
                }
                ResolveMode::Decompress => {
                    let to = CopyEnd::subresource(to.0, to.1, Usage::ResolveDest)?;
                    let from = CopyEnd::subresource(from.0, from.1, Usage::ResolveSource)?;
                    if let Some(BoxCopy { boxes, uses }) = box_copy(&to, corner, &from, Some(region))? {
                        state.driver.copy_boxes(&mut list.content.commands, &[boxes]);
                        list.add_job(COMMAND, uses);
                    }
                    return Ok(());
                }
            };
            let format = if format == Format::UNKNOWN { from.0.desc.format } else { format };
            check_resolve_format(format, reduction)?;
            let (from, read) = resolve_end(from, region, format, Usage::ResolveSource)?;
            let (to, written) = resolve_end(to, region.moved_to(corner), format, Usage::ResolveDest)?;
            state.driver.resolve(&mut list.content.commands, to, from, format, reduction);
            list.add_job(COMMAND, vec![read, written]);
            Ok(())
        })
    }
}
