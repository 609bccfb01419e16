//! Command signatures.

use std::sync::Arc;

use super::root_signature::RootSignature;
use crate::device::{Device, Object};
use crate::error::{BindingError, Result};
use crate::rules::{Layout, RecordLayout};
use crate::vocabulary::CommandSignatureDesc;

/// The layout of the records of indirect dispatches. Clones refer to the same one.
#[doc(alias = "ID3D12CommandSignature")]
#[derive(Clone, Debug)]
pub struct CommandSignature {
    object: Arc<Object>,
    pub(crate) records: Arc<RecordLayout>,
    pub(crate) root: Option<Arc<Layout>>,
}

object!(CommandSignature, |signature| signature.object);

impl Device {
    /// Makes a command signature. It has a root signature if and only if its records change root arguments.
    #[doc(alias = "CreateCommandSignature")]
    pub fn create_command_signature(
        &self,
        desc: &CommandSignatureDesc,
        root_signature: Option<&RootSignature>,
    ) -> Result<CommandSignature> {
        let root = root_signature.map(|root| root.layout.clone());
        let call = |signature| {
            call!(create_command_signature {
                device: self.id(),
                signature,
                desc,
                root_signature: root_signature.map(RootSignature::id)
            })
        };
        let (object, records) = self.create(call, &[], |state, id| {
            root_signature.map(|root| self.owns(root.object())).transpose()?;
            let records = RecordLayout::new(desc, root.as_ref().map(|root| &root.desc));
            let records = records.map_err(|rule| BindingError::CommandSignature { rule })?;
            state.register(id, "command signature", |_| ());
            Ok(records)
        })?;
        Ok(CommandSignature { object: Arc::new(object), records: Arc::new(records), root })
    }
}
