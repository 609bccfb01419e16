//! Root signatures.

use std::sync::Arc;

use crate::device::{Device, Object};
use crate::error::{BindingError, Result};
use crate::rules::Layout;
use crate::vocabulary::RootSignatureDesc;

/// The arguments that dispatches take. Clones refer to the same one.
#[doc(alias = "ID3D12RootSignature")]
#[derive(Clone, Debug)]
pub struct RootSignature {
    pub(crate) object: Arc<Object>,
    pub(crate) layout: Arc<Layout>,
}

object!(RootSignature, |signature| signature.object);

impl Device {
    /// Makes a root signature. [`RootSignatureBlob`](crate::rules::RootSignatureBlob) gives the description of a
    /// serialised one.
    #[doc(alias = "CreateRootSignature")]
    pub fn create_root_signature(&self, desc: &RootSignatureDesc) -> Result<RootSignature> {
        let call = |root_signature| {
            call!(create_root_signature { device: self.id(), root_signature, desc: desc.clone() })
        };
        let (object, layout) = self.create(call, &[], |state, id| {
            let layout = Layout::new(desc).map_err(BindingError::RootSignature)?;
            state.register(id, "root signature", |_| ());
            Ok(layout)
        })?;
        Ok(RootSignature { object: Arc::new(object), layout: Arc::new(layout) })
    }
}
