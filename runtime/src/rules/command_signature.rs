//! The rules of command signatures.

use std::collections::BTreeSet;

use lumasim_isa::indirect::Patch;

use crate::error::Result;
use crate::vocabulary::{CommandSignatureDesc, IndirectArgument, RootParameter, RootSignatureDesc};

/// A valid command signature.
#[derive(Debug)]
pub(crate) struct RecordLayout {
    pub stride: u32,
    /// The offset of the group counts, with which a record ends.
    pub groups_offset: u32,
    /// What a record changes, each with its root parameter.
    pub patches: Vec<(usize, Patch)>,
}

impl RecordLayout {
    pub fn new(desc: &CommandSignatureDesc, root: Option<&RootSignatureDesc>) -> Result<Self, &'static str> {
        let Some((IndirectArgument::Dispatch, members)) = desc.arguments.split_last() else {
            return Err("its last argument must be a dispatch");
        };
        ensure!(
            root.is_some() != members.is_empty(),
            "it has a root signature if and only if it changes root arguments"
        );
        let (mut offset, mut patches, mut set) = (0, Vec::new(), BTreeSet::new());
        for &member in members {
            let (parameter, patch, bytes) = patch(member, root.map_or(&[], |root| &root.parameters), offset)?;
            let mut words = match patch {
                Patch::Address { .. } => 0..1,
                Patch::Words { first, count, .. } => first..first + count,
                Patch::Index { word } => word..word + 1,
            };
            ensure!(words.all(|word| set.insert((parameter, word))), "it changes a root argument twice");
            patches.push((parameter, patch));
            offset += bytes;
        }
        let counters = patches.iter().filter(|(_, patch)| matches!(patch, Patch::Index { .. })).count();
        ensure!(counters <= 1, "it has at most one incrementing constant");
        let layout = Self { stride: desc.byte_stride, groups_offset: offset, patches };
        ensure!(
            layout.stride.is_multiple_of(4) && u64::from(layout.stride) >= layout.bytes(1),
            "its stride must be a multiple of 4 that holds all arguments"
        );
        Ok(layout)
    }

    /// The bytes from the start of the first of some records to the end of the last.
    pub fn bytes(&self, records: u32) -> u64 {
        records
            .checked_sub(1)
            .map_or(0, |last| u64::from(last) * u64::from(self.stride) + u64::from(self.groups_offset) + 12)
    }
}

/// A member's root parameter, what it does to it, and its size.
fn patch(
    member: IndirectArgument,
    parameters: &[RootParameter],
    offset: u32,
) -> Result<(usize, Patch, u32), &'static str> {
    use {IndirectArgument as Member, RootParameter as Root};
    let (Member::Constants { parameter, .. }
    | Member::IncrementingConstant { parameter, .. }
    | Member::Cbv { parameter }
    | Member::Srv { parameter }
    | Member::Uav { parameter }) = member
    else {
        return Err("it has only one dispatch");
    };
    let (patch, bytes) = match (member, parameters.get(parameter as usize)) {
        (Member::Constants { first, count, .. }, Some(&Root::Constants { count: available, .. }))
            if count > 0 && first.saturating_add(count) <= available =>
        {
            (Patch::Words { offset, first, count }, 4 * count)
        }
        (Member::IncrementingConstant { first, .. }, Some(&Root::Constants { count, .. }))
            if first < count =>
        {
            (Patch::Index { word: first }, 0)
        }
        (Member::Cbv { .. }, Some(Root::Cbv(_)))
        | (Member::Srv { .. }, Some(Root::Srv(_)))
        | (Member::Uav { .. }, Some(Root::Uav(_))) => (Patch::Address { offset }, 8),
        _ => return Err("an argument does not suit its root parameter"),
    };
    Ok((parameter as usize, patch, bytes))
}
