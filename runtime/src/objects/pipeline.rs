//! Compute pipelines.

use std::sync::Arc;

use lumasim_isa::shader::Slot;

use super::root_signature::RootSignature;
use crate::device::{Device, Object};
use crate::error::{BindingError, Error, Result};
use crate::rules::{Linked, Source};
use crate::vocabulary::{Bytes, DescriptorRange};

/// A compiled compute shader, matched with a root signature. Clones refer to the same one.
#[doc(alias = "ID3D12PipelineState")]
#[derive(Clone, Debug)]
pub struct ComputePipeline {
    pub(crate) object: Arc<Object>,
    pub(crate) linked: Arc<Linked>,
}

object!(ComputePipeline, |pipeline| pipeline.object);

impl ComputePipeline {
    /// The shader's `numthreads`.
    pub fn group_size(&self) -> [u32; 3] {
        self.linked.group_size
    }
}

impl Device {
    /// Compiles a compute shader from SPIR-V, DXIL or DXBC, and checks that the root signature binds every
    /// register it uses.
    #[doc(alias = "CreateComputePipelineState")]
    pub fn create_compute_pipeline(
        &self,
        root_signature: &RootSignature,
        blob: &[u8],
    ) -> Result<ComputePipeline> {
        let call = |pipeline| {
            call!(create_compute_pipeline {
                device: self.id(),
                pipeline,
                root_signature: root_signature.object.id
            })
        };
        let (object, linked) = self.create(call, blob, |state, id| {
            self.owns(&root_signature.object)?;
            let layout = root_signature.layout.clone();
            let shader =
                state.driver.compile_shader(blob).map_err(|reason| BindingError::Shader { reason })?;
            let link = |slot: &Slot| match layout.source(slot) {
                // Real GPUs let an unbounded array reach past its range, to the heap's end.
                Ok(Source::Table { parameter, offset, .. }) if slot.count.is_none() && state.conformant => {
                    Ok((*slot, Source::Table { parameter, offset, count: DescriptorRange::UNBOUNDED }))
                }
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
