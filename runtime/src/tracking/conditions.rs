//! The layout or legacy state of each subresource, with promotion and decay.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lumasim_driver::ddi::{Dimension, ResourceDesc, ResourceFlags};

use super::labels::Labels;
use crate::vocabulary::{
    BarrierLayout, CommandListType, Initial, MessageId, ObjectId, ResourceStates, Scopes, Use,
};

message_ids! {
    RESOURCE_BARRIER_BEFORE_AFTER_MISMATCH = 527,
    INVALID_SUBRESOURCE_STATE = 538,
}

/// What a barrier does to the subresources that it names.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Nothing,
    /// An enhanced barrier with no layouts: promotion starts afresh.
    Flush,
    Layouts(BarrierLayout, BarrierLayout),
    States(ResourceStates, ResourceStates),
}

/// A barrier of either kind.
#[derive(Clone, Debug)]
pub(crate) struct BarrierStep {
    /// `None` for all memory.
    pub resource: Option<ObjectId>,
    /// `None` for all.
    pub subresources: Option<Vec<u32>>,
    pub scopes: Scopes,
    pub change: Change,
}

impl BarrierStep {
    pub const EVERYTHING: Self =
        Self { resource: None, subresources: None, scopes: Scopes::ALL, change: Change::Nothing };

    pub fn covers(&self, used: &Use) -> bool {
        self.resource.is_none_or(|resource| resource == used.object)
            && self
                .subresources
                .as_ref()
                .zip(used.subresource)
                .is_none_or(|(some, index)| some.contains(&index))
    }
}

/// A mistake: its rule, and the end of a sentence about the job or barrier.
pub(crate) type Mistake = (MessageId, String);

#[derive(Clone, Copy, Debug)]
struct Condition {
    layout: BarrierLayout,
    states: ResourceStates,
    /// Whether a use and no barrier brought it into its states.
    promoted: bool,
}

impl Condition {
    fn new(initial: Initial) -> Self {
        let (layout, states) = match initial {
            Initial::Layout(layout) => (layout, ResourceStates::of_layout(layout)),
            Initial::States(states) => (states.layout(), states),
        };
        Self { layout, states, promoted: false }
    }

    /// Whether it is in the `needed` states, or has now been promoted to them.
    fn admit(&mut self, needed: ResourceStates, simultaneous: bool) -> bool {
        use ResourceStates as S;
        let both = self.states | needed;
        let promotes = if simultaneous {
            both.writes().bits().count_ones() <= 1
        } else {
            both == S::COPY_DEST || (S::ALL_SHADER_RESOURCE | S::COPY_SOURCE).contains(both)
        };
        if both != self.states && promotes && (self.promoted || self.states.is_empty()) {
            (self.states, self.promoted) = (both, true);
        }
        self.states.contains(needed)
    }
}

#[derive(Debug)]
struct Tracked {
    /// A buffer or a simultaneous-access texture, which has no layouts.
    simultaneous: bool,
    /// Whether the program last spoke of it in states. Those are followed but not checked otherwise.
    legacy: bool,
    subresources: Vec<Condition>,
}

#[derive(Debug, Default)]
pub(crate) struct Conditions {
    resources: HashMap<ObjectId, Tracked>,
    /// What each queue's present submission has used or moved.
    touched: BTreeMap<ObjectId, BTreeSet<ObjectId>>,
}

impl Conditions {
    pub fn add(&mut self, resource: ObjectId, desc: &ResourceDesc, initial: Initial) {
        let simultaneous = desc.dimension == Dimension::Buffer
            || desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        let first =
            Condition::new(if simultaneous { Initial::Layout(BarrierLayout::Common) } else { initial });
        let (legacy, subresources) =
            (matches!(initial, Initial::States(_)), vec![first; desc.subresource_count() as usize]);
        self.resources.insert(resource, Tracked { simultaneous, legacy, subresources });
    }

    pub fn forget(&mut self, object: ObjectId) {
        self.resources.remove(&object);
        self.touched.remove(&object);
    }

    pub fn use_by(
        &mut self,
        queue: ObjectId,
        kind: CommandListType,
        used: &Use,
        labels: &Labels,
    ) -> Option<Mistake> {
        let Tracked { simultaneous, legacy, subresources } = self.resources.get_mut(&used.object)?;
        self.touched.entry(queue).or_default().insert(used.object);
        let (index, needed) = (used.subresource.unwrap_or(0), used.usage.state());
        let condition = &mut subresources[index as usize];
        let (admitted, layout) = (condition.admit(needed, *simultaneous), condition.layout);
        let what = || format!("needs subresource {index} of {}", labels.get(used.object));
        if *legacy {
            let text = || {
                format!(
                    "{} in state {}, but it is in {}: add a transition",
                    what(),
                    needed.names(),
                    condition.states.names()
                )
            };
            return (!admitted).then(|| (MessageId::INVALID_SUBRESOURCE_STATE, text()));
        }
        let ready = *simultaneous || (layout.accesses().contains(used.usage.access()) && layout.suits(kind));
        let wanted = if kind == CommandListType::Copy { BarrierLayout::Common } else { needed.layout() };
        let text = || format!("{} in layout {wanted:?}, but it is in {layout:?}: add a barrier", what());
        (!ready).then(|| (MessageId::INCOMPATIBLE_BARRIER_LAYOUT, text()))
    }

    pub fn barrier(&mut self, queue: ObjectId, barrier: &BarrierStep, labels: &Labels) -> Option<Mistake> {
        let Some(resource) = barrier.resource else {
            if let Change::Flush = barrier.change {
                self.decay(queue, |_, condition| condition.promoted);
            }
            return None;
        };
        let tracked =
            self.resources.get_mut(&resource).filter(|_| !matches!(barrier.change, Change::Nothing))?;
        self.touched.entry(queue).or_default().insert(resource);
        tracked.legacy = matches!(barrier.change, Change::States(..));
        let mut mistake = None;
        for index in
            barrier.subresources.clone().unwrap_or_else(|| (0..tracked.subresources.len() as u32).collect())
        {
            let condition = &mut tracked.subresources[index as usize];
            let mut note = |id, taken: String, actual: String| {
                mistake.get_or_insert_with(|| {
                    (id, format!("takes {} to be in {taken}, but it is in {actual}", labels.get(resource)))
                });
            };
            *condition = Condition::new(match barrier.change {
                Change::States(before, after) => {
                    // The barrier itself is a use that can promote.
                    let actual = condition.states;
                    let promoted = (condition.promoted || actual.is_empty())
                        && !before.is_empty()
                        && condition.admit(before, tracked.simultaneous);
                    if actual != before && !promoted {
                        note(
                            MessageId::RESOURCE_BARRIER_BEFORE_AFTER_MISMATCH,
                            format!("state {}", before.names()),
                            actual.names(),
                        );
                    }
                    Initial::States(after)
                }
                Change::Layouts(before, after) if !tracked.simultaneous => {
                    if before != BarrierLayout::Undefined && condition.layout != before {
                        note(
                            MessageId::INCOMPATIBLE_BARRIER_LAYOUT,
                            format!("layout {before:?}"),
                            format!("{:?}", condition.layout),
                        );
                    }
                    Initial::Layout(after)
                }
                _ => Initial::Layout(BarrierLayout::Common),
            });
        }
        mistake
    }

    /// A submission ends, and what Direct3D says decays returns to the common state.
    pub fn end_submission(&mut self, queue: ObjectId, kind: CommandListType) {
        self.decay(queue, |tracked, condition| {
            let only_read = condition.promoted && condition.states.writes().is_empty();
            tracked.simultaneous
                || only_read
                || (kind == CommandListType::Copy && (tracked.legacy || condition.promoted))
        });
        self.touched.remove(&queue);
    }

    fn decay(&mut self, queue: ObjectId, decays: impl Fn(&Tracked, &Condition) -> bool) {
        for resource in self.touched.get(&queue).into_iter().flatten() {
            let Some(tracked) = self.resources.get_mut(resource) else { continue };
            for index in 0..tracked.subresources.len() {
                let condition = tracked.subresources[index];
                if decays(tracked, &condition) {
                    let layout = if tracked.legacy { BarrierLayout::Common } else { condition.layout };
                    tracked.subresources[index] =
                        Condition { layout, states: ResourceStates::COMMON, promoted: false };
                }
            }
        }
    }
}
