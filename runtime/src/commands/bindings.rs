//! What a command list has bound.

use std::sync::Arc;

use lumasim_isa::indirect::Patch;

use crate::device::State;
use crate::error::{BindingError, Result, RootArgumentKind as Kind};
use crate::rules::{Layout, Linked};
use crate::vocabulary::{
    Bytes, DescriptorHeapType, DescriptorId, DescriptorRangeType, ObjectId, RootParameter,
};

/// The value of a root parameter.
#[derive(Clone, Debug)]
pub(crate) enum RootArgument {
    Table(DescriptorId, DescriptorHeapType),
    Constants(Vec<u32>),
    /// A root descriptor has no size, so only its first byte is known to be used.
    Descriptor(Bytes),
    /// A root descriptor of no resource.
    Null,
}

/// What a command list has bound.
#[derive(Debug, Default)]
pub(crate) struct ListBindings {
    pub(crate) heaps: Vec<ObjectId>,
    pub(crate) layout: Option<Arc<Layout>>,
    pub(crate) pipeline: Option<Arc<Linked>>,
    /// One for each parameter of `layout`.
    pub(crate) arguments: Vec<Option<RootArgument>>,
}

impl ListBindings {
    /// Equal descriptions make one root signature, as in Direct3D.
    pub(crate) fn has_layout(&self, other: &Arc<Layout>) -> bool {
        self.layout.as_ref().is_some_and(|layout| Arc::ptr_eq(layout, other) || layout.desc == other.desc)
    }

    /// Changes the root signature. `keeps` is whether arguments stay where their parameter's kind does.
    pub(crate) fn set_layout(&mut self, layout: &Arc<Layout>, keeps: bool) {
        if self.has_layout(layout) {
            return;
        }
        let parameters = &layout.desc.parameters;
        let old = self.layout.replace(layout.clone()).filter(|_| keeps);
        self.arguments.resize(parameters.len(), None);
        for (index, (argument, new)) in self.arguments.iter_mut().zip(parameters).enumerate() {
            let old = old.as_ref().and_then(|old| old.desc.parameters.get(index));
            argument.take_if(|_| !old.is_some_and(|old| alike(old, new)));
            if let (Some(RootArgument::Constants(words)), RootParameter::Constants { count, .. }) =
                (argument, new)
            {
                words.resize(*count as usize, 0);
            }
        }
    }

    /// The pipeline, if it is set with its root signature. One with parameters of the same kinds may do.
    pub(crate) fn linked_pipeline(&self, state: &mut State) -> Result<Arc<Linked>> {
        let pipeline = self.pipeline.clone().ok_or(BindingError::NoPipeline)?;
        let layout = self.layout.as_ref().ok_or(BindingError::NoRootSignature)?;
        if !self.has_layout(&pipeline.layout) {
            let (set, wanted) = (&layout.desc.parameters, &pipeline.layout.desc.parameters);
            let serves =
                set.len() >= wanted.len() && set.iter().zip(wanted).all(|(set, wanted)| alike(set, wanted));
            ensure!(serves, BindingError::WrongRootSignature);
            state.overlook(Err(BindingError::WrongRootSignature))?;
        }
        Ok(pipeline)
    }

    /// Makes zero or null what the records of an indirect dispatch set of a root argument.
    pub(crate) fn vacate(&mut self, parameter: usize, patch: Patch) {
        let description = self.layout.as_ref().map(|layout| &layout.desc.parameters[parameter]);
        let argument = &mut self.arguments[parameter];
        let (first, count) = match patch {
            Patch::Address { .. } => return *argument = Some(RootArgument::Null),
            Patch::Words { first, count, .. } => (first, count),
            Patch::Index { word } => (word, 1),
        };
        if let Some(&RootParameter::Constants { count: all, .. }) = description
            && let RootArgument::Constants(words) =
                argument.get_or_insert_with(|| RootArgument::Constants(vec![0; all as usize]))
        {
            words[first as usize..][..count as usize].fill(0);
        }
    }

    /// The kind of a parameter, if it is a root descriptor.
    pub(crate) fn descriptor_kind(&self, parameter: u32) -> Option<Kind> {
        let kind = kind_of(self.layout.as_ref()?.desc.parameters.get(parameter as usize)?);
        matches!(kind, Kind::Cbv | Kind::Srv | Kind::Uav).then_some(kind)
    }

    /// A parameter, which must be of this kind, and its argument.
    pub(crate) fn parameter(
        &mut self,
        parameter: u32,
        kind: Kind,
    ) -> Result<(&RootParameter, &mut Option<RootArgument>), BindingError> {
        let layout = self.layout.as_ref().ok_or(BindingError::NoRootSignature)?;
        let found = layout.desc.parameters.iter().zip(&mut self.arguments).nth(parameter as usize);

        found
            .filter(|(description, _)| kind_of(description) == kind)
            .ok_or(BindingError::RootParameter { parameter, kind })
    }
}

fn kind_of(parameter: &RootParameter) -> Kind {
    match parameter {
        RootParameter::DescriptorTable(_) => Kind::Table,
        RootParameter::Constants { .. } => Kind::Constants,
        RootParameter::Cbv(_) => Kind::Cbv,
        RootParameter::Srv(_) => Kind::Srv,
        RootParameter::Uav(_) => Kind::Uav,
    }
}

/// Whether an argument of one parameter would do for the other.
fn alike(one: &RootParameter, other: &RootParameter) -> bool {
    let has_samplers = |parameter: &RootParameter| matches!(parameter, RootParameter::DescriptorTable(ranges) if ranges[0].range_type == DescriptorRangeType::Sampler);
    kind_of(one) == kind_of(other) && has_samplers(one) == has_samplers(other)
}
