//! Enhanced barriers.

use lumasim_driver::ddi::ResourceFlags;

use super::list::{CommandList, Recorded};
use crate::device::State;
use crate::error::{CommandError, Result};
use crate::objects::Resource;
use crate::rules::{ResourceInfo, check_layout_change, check_scope, subresources_in};
use crate::tracking::{BarrierStep, Change};
use crate::vocabulary::{
    ALL_LISTS, BarrierAccess, BarrierLayout, BarrierSync, Scopes, SubresourceRange, Transition,
};

/// Orders a queue's later commands after its earlier ones. Unless it is narrowed, it covers every stage
/// and kind of access.
#[doc(alias = "D3D12_BARRIER_GROUP")]
#[derive(Clone, Copy, Debug)]
pub struct Barrier<'a> {
    resource: Option<&'a Resource>,
    transition: Transition,
}

impl<'a> Barrier<'a> {
    /// For all memory, which includes resources that alias.
    #[doc(alias = "D3D12_GLOBAL_BARRIER")]
    pub const fn global() -> Self {
        let transition = Transition {
            resource: None,
            subresource: None,
            layouts: None,
            range: None,
            sync: None,
            access: None,
        };
        Self { resource: None, transition }
    }

    /// For one buffer.
    #[doc(alias = "D3D12_BUFFER_BARRIER")]
    pub fn buffer(buffer: &'a Resource) -> Self {
        Self::from_parts(Some(buffer), Transition::default())
    }

    /// For one texture, which also changes its layout.
    #[doc(alias = "D3D12_TEXTURE_BARRIER")]
    pub fn texture(texture: &'a Resource, before: BarrierLayout, after: BarrierLayout) -> Self {
        Self::from_parts(
            Some(texture),
            Transition { layouts: Some((before, after)), ..Transition::default() },
        )
    }

    /// The barrier that a capture has as `transition`.
    #[doc(hidden)]
    pub fn from_parts(resource: Option<&'a Resource>, transition: Transition) -> Self {
        Self { resource, transition: Transition { resource: resource.map(Resource::id), ..transition } }
    }

    /// Narrows a texture barrier to one subresource.
    #[must_use]
    pub const fn with_subresource(mut self, index: u32) -> Self {
        (self.transition.subresource, self.transition.range) = (Some(index), None);
        self
    }

    /// Narrows a texture barrier to some subresources.
    #[must_use]
    pub const fn with_subresources(mut self, range: SubresourceRange) -> Self {
        (self.transition.subresource, self.transition.range) = (None, Some(range));
        self
    }

    /// Narrows it to the stages that it waits for, and those that it holds back.
    #[must_use]
    pub const fn with_sync(mut self, before: BarrierSync, after: BarrierSync) -> Self {
        self.transition.sync = Some((before, after));
        self
    }

    /// Narrows it to the accesses whose writes it flushes, and those that it makes them visible to.
    #[must_use]
    pub const fn with_access(mut self, before: BarrierAccess, after: BarrierAccess) -> Self {
        self.transition.access = Some((before, after));
        self
    }

    fn check(&self, list: &CommandList, state: &mut State) -> Result<BarrierStep> {
        let Transition { resource, subresource, layouts, range, sync, access } = self.transition;
        let scopes =
            Scopes { sync: sync.unwrap_or(Scopes::ALL.sync), access: access.unwrap_or(Scopes::ALL.access) };
        // With both layouts undefined it is a barrier for memory alone.
        let changed =
            layouts.filter(|&layouts| layouts != (BarrierLayout::Undefined, BarrierLayout::Undefined));
        let (mut subresources, mut limits) = (None, None);
        if let Some(info) = self.resource.map(|resource| list.device().own(resource)).transpose()? {
            ensure!(info.texture().is_some() == layouts.is_some(), CommandError::BarrierKind);
            subresources = match range {
                Some(range) => Some(subresources_in(&info.desc, range)?),
                None => one_subresource(info, subresource)?,
            };
            if let Some(layouts) = layouts {
                state.tolerate(check_layout_change(&info.desc, layouts, list.kind()))?;
            }
            limits = changed.filter(|_| !info.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS));
        }
        check_scope(scopes.sync.0, scopes.access.0, limits.map(|layouts| layouts.0), list.kind())?;
        check_scope(scopes.sync.1, scopes.access.1, limits.map(|layouts| layouts.1), list.kind())?;
        let change = match changed {
            // Both halves of a split barrier name the layouts, which change once.
            _ if scopes.sync.1 == BarrierSync::SPLIT => Change::Nothing,
            Some((before, after)) => Change::Layouts(before, after),
            None if layouts.is_some() => Change::Nothing,
            None => Change::Flush,
        };
        Ok(BarrierStep { resource, subresources, scopes, change })
    }
}

/// The subresources of a barrier that names one, or else all.
pub(crate) fn one_subresource(
    resource: &ResourceInfo,
    subresource: Option<u32>,
) -> Result<Option<Vec<u32>>, CommandError> {
    let (index, count) = (subresource.unwrap_or(0), resource.desc.subresource_count());
    ensure!(index < count, CommandError::BarrierSubresource { index, count });
    Ok(subresource.map(|index| vec![index]))
}

impl CommandList {
    /// Records enhanced barriers.
    #[doc(alias = "Barrier")]
    pub fn barrier(&mut self, barriers: &[Barrier<'_>]) -> Result<()> {
        let call = |list| {
            call!(barrier {
                list,
                barriers: barriers.iter().map(|barrier| barrier.transition).collect::<Vec<_>>()
            })
        };
        self.record("Barrier", ALL_LISTS, call, |list, state| {
            barriers.iter().try_for_each(|barrier| {
                let step = barrier.check(list, state)?;
                list.content.recorded.push(Recorded::Barrier(step));
                Ok(())
            })
        })
    }
}
