//! Legacy barriers.

use super::barrier::one_subresource;
use super::list::{CommandList, Recorded};
use crate::error::{BarrierError, Result};
use crate::objects::Resource;
use crate::rules::{check_states, check_states_on_queue};
use crate::tracking::{BarrierStep, Change};
use crate::vocabulary::{ALL_LISTS, Half, LegacyBarrier, ResourceStates};

/// A barrier in terms of [`ResourceStates`].
///
/// A use promotes a resource out of the common state, and the end of a submission lets it decay, as
/// Direct3D says. The debug layer checks each use and each transition against the state.
#[doc(alias = "D3D12_RESOURCE_BARRIER")]
#[derive(Clone, Copy, Debug)]
pub struct ResourceBarrier<'a> {
    resources: [Option<&'a Resource>; 2],
    recorded: LegacyBarrier,
}

impl<'a> ResourceBarrier<'a> {
    /// Moves all subresources from some states to others.
    pub fn transition(resource: &'a Resource, before: ResourceStates, after: ResourceStates) -> Self {
        let recorded = LegacyBarrier::Transition {
            resource: resource.id(),
            subresource: None,
            before,
            after,
            half: None,
        };
        Self { resources: [Some(resource), None], recorded }
    }

    /// Orders the unordered accesses to one resource, or to all.
    pub fn uav(resource: Option<&'a Resource>) -> Self {
        Self {
            resources: [resource, None],
            recorded: LegacyBarrier::Uav { resource: resource.map(Resource::id) },
        }
    }

    /// Hands memory from one placed resource to another. `None` stands for any.
    pub fn aliasing(before: Option<&'a Resource>, after: Option<&'a Resource>) -> Self {
        let recorded =
            LegacyBarrier::Aliasing { before: before.map(Resource::id), after: after.map(Resource::id) };
        Self { resources: [before, after], recorded }
    }

    /// Narrows a transition to one subresource.
    #[must_use]
    pub const fn with_subresource(mut self, index: u32) -> Self {
        if let LegacyBarrier::Transition { subresource, .. } = &mut self.recorded {
            *subresource = Some(index);
        }
        self
    }

    /// Makes a transition the first half of a split one.
    #[doc(alias = "D3D12_RESOURCE_BARRIER_FLAG_BEGIN_ONLY")]
    #[must_use]
    pub const fn begin_only(self) -> Self {
        self.halved(Half::Begin)
    }

    /// Makes a transition the second half of a split one, at which it takes effect.
    #[doc(alias = "D3D12_RESOURCE_BARRIER_FLAG_END_ONLY")]
    #[must_use]
    pub const fn end_only(self) -> Self {
        self.halved(Half::End)
    }

    const fn halved(mut self, which: Half) -> Self {
        if let LegacyBarrier::Transition { half, .. } = &mut self.recorded {
            *half = Some(which);
        }
        self
    }

    fn check(&self, list: &CommandList) -> Result<Option<BarrierStep>> {
        let [first, second] =
            self.resources.map(|resource| resource.map(|resource| list.device().own(resource)).transpose());
        let (first, _) = (first?, second?);
        let mut step = BarrierStep { resource: first.map(|first| first.id), ..BarrierStep::EVERYTHING };
        if let (LegacyBarrier::Transition { subresource, before, after, half, .. }, Some(resource)) =
            (self.recorded, first)
        {
            for states in [before, after] {
                check_states(&resource.desc, resource.heap, states)?;
                check_states_on_queue(states, list.kind())?;
            }
            ensure!(before != after, BarrierError::SameStates { states: before });
            (step.subresources, step.change) =
                (one_subresource(resource, subresource)?, Change::States(before, after));
            return Ok((half != Some(Half::Begin)).then_some(step));
        }
        Ok(Some(step))
    }
}

impl CommandList {
    /// Records legacy barriers.
    #[doc(alias = "ResourceBarrier")]
    pub fn resource_barrier(&mut self, barriers: &[ResourceBarrier<'_>]) -> Result<()> {
        let call = |list| {
            call!(resource_barrier {
                list,
                barriers: barriers.iter().map(|barrier| barrier.recorded).collect::<Vec<_>>()
            })
        };
        self.record("ResourceBarrier", ALL_LISTS, call, |list, _| {
            barriers.iter().try_for_each(|barrier| {
                let step = barrier.check(list)?;
                list.content.recorded.extend(step.map(Recorded::Barrier));
                Ok(())
            })
        })
    }

    /// Says that a resource's content is no longer needed. Direct3D leaves it undefined; this GPU keeps no
    /// compressed form to reset, so it stays as it is.
    #[doc(alias = "DiscardResource")]
    pub fn discard_resource(&mut self, resource: &Resource) -> Result<()> {
        let call = |list| call!(discard_resource { list, resource: resource.id() });
        self.record("DiscardResource", ALL_LISTS, call, |list, _| list.device().owns(resource.object()))
    }
}
