//! What a command list has bound.

use std::sync::Arc;

use lumasim_isa::indirect::Patch;

use crate::error::{BindingError, Result, RootArgumentKind as Kind};
use crate::rules::{Layout, Linked};
use crate::vocabulary::{Bytes, DescriptorHeapType, DescriptorId, ObjectId, RootParameter};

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

    /// The pipeline, if it is set with its root signature.
    pub(crate) fn linked_pipeline(&self) -> Result<Arc<Linked>, BindingError> {
        let pipeline = self.pipeline.clone().ok_or(BindingError::NoPipeline)?;
        ensure!(self.layout.is_some(), BindingError::NoRootSignature);
        ensure!(self.has_layout(&pipeline.layout), BindingError::WrongRootSignature);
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

    /// A parameter, which must be of this kind, and its argument.
    pub(crate) fn parameter(
        &mut self,
        parameter: u32,
        kind: Kind,
    ) -> Result<(&RootParameter, &mut Option<RootArgument>), BindingError> {
        let layout = self.layout.as_ref().ok_or(BindingError::NoRootSignature)?;
        let found = layout.desc.parameters.iter().zip(&mut self.arguments).nth(parameter as usize);
        let kind_of = |description: &RootParameter| match description {
            RootParameter::DescriptorTable(_) => Kind::Table,
            RootParameter::Constants { .. } => Kind::Constants,
            RootParameter::Cbv(_) => Kind::Cbv,
            RootParameter::Srv(_) => Kind::Srv,
            RootParameter::Uav(_) => Kind::Uav,
        };
        found
            .filter(|(description, _)| kind_of(description) == kind)
            .ok_or(BindingError::RootParameter { parameter, kind })
    }
}
