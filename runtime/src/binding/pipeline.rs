//! Compute pipelines.

use std::sync::Arc;

use lumasim_isa::shader::Slot;

use super::root_signature::{Layout, RootSignature, Source};
use super::uses::Bytes;
use super::{BindingCall, BindingError};
use crate::device::{Device, Object};
use crate::error::{Error, Result};

/// A compiled compute shader, matched with a root signature. Clones refer to the same one.
#[doc(alias = "ID3D12PipelineState")]
#[derive(Clone, Debug)]
pub struct ComputePipeline {
    pub(super) object: Arc<Object>,
    pub(super) linked: Arc<Linked>,
}

/// What a dispatch needs of a pipeline. A command list that holds this does not keep the pipeline alive.
#[derive(Debug)]
pub(super) struct Linked {
    pub code: Bytes,
    pub layout: Arc<Layout>,
    pub slots: Vec<(Slot, Source)>,
    group_size: [u32; 3],
}

impl ComputePipeline {
    /// The shader's `numthreads`.
    pub fn group_size(&self) -> [u32; 3] {
        self.linked.group_size
    }
}

impl Device {
    /// Compiles a SPIR-V compute shader, and checks that the root signature binds every register it uses.
    #[doc(alias = "CreateComputePipelineState")]
    pub fn create_compute_pipeline(
        &self,
        root_signature: &RootSignature,
        spirv: &[u8],
    ) -> Result<ComputePipeline> {
        let call = |pipeline| BindingCall::CreateComputePipeline {
            device: self.id(),
            pipeline,
            root_signature: root_signature.object.id,
        };
        let (object, linked) = self.create(call, spirv, |state, id| {
            self.owns(&root_signature.object)?;
            let layout = root_signature.layout.clone();
            let shader =
                state.driver.compile_shader(spirv).map_err(|reason| BindingError::Shader { reason })?;
            let link = |slot: &Slot| match layout.source(slot) {
                Ok(source) => Ok((*slot, source)),
                Err(rule) => Err(BindingError::ShaderMismatch { register: slot.to_string(), rule }),
            };
            let slots = shader.interface.slots.iter().map(link).collect::<Result<_, _>>()?;
            if state.gpu_based_validation {
                state.driver.enable_gpu_validation().map_err(Error::driver)?;
            }
            let range = state.driver.create_pipeline(&shader).map_err(Error::driver)?;
            state.register(id, "compute pipeline", move |state| state.driver.destroy_heap(range.start));
            Ok(Linked {
                code: Bytes { resource: id, range },
                layout,
                slots,
                group_size: shader.interface.group_size,
            })
        })?;
        Ok(ComputePipeline { object: Arc::new(object), linked: Arc::new(linked) })
    }
}
