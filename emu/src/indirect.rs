//! From the records of an indirect packet to dispatches.

use lumasim_isa::VirtAddr;
use lumasim_isa::compute::{Binding, Dispatch};
use lumasim_isa::indirect::{Indirect, MAX_GROUPS, Patch};

/// The size of the three group counts.
pub(crate) const GROUPS_BYTES: u64 = 12;

/// An indirect dispatch that cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum IndirectError {
    #[error(
        "indirect record {index} asks for {groups:?} groups, over the limit of {MAX_GROUPS} along an axis"
    )]
    Groups { index: u32, groups: [u32; 3] },
    #[error("an indirect packet's records overlap, or it patches what its records or bindings lack")]
    Malformed,
}

/// The dispatch of record `index`, which `record` starts with.
pub(crate) fn expand(packet: &Indirect, index: u32, record: &[u8]) -> Result<Dispatch, IndirectError> {
    let dispatch = patched(packet, index, record).ok_or(IndirectError::Malformed)?;
    match dispatch.groups {
        groups if groups.iter().any(|&count| count > MAX_GROUPS) => {
            Err(IndirectError::Groups { index, groups })
        }
        _ => Ok(dispatch),
    }
}

fn patched(packet: &Indirect, index: u32, record: &[u8]) -> Option<Dispatch> {
    let word = |offset: u32, nth: usize| {
        Some(u32::from_le_bytes(*record.get(offset as usize + 4 * nth..)?.first_chunk()?))
    };
    let (mut dispatch, at) = (packet.template.clone(), packet.groups_offset);
    dispatch.groups = [word(at, 0)?, word(at, 1)?, word(at, 2)?];
    for &(binding, patch) in &packet.patches {
        match (patch, dispatch.bindings.get_mut(binding as usize)?) {
            (Patch::Address { offset }, binding) => {
                let address = u64::from(word(offset, 0)?) | u64::from(word(offset, 1)?) << 32;
                *binding = if address == 0 { Binding::Unset } else { Binding::Root(VirtAddr(address)) };
            }
            (Patch::Words { offset, first, count }, Binding::Constants(words)) => {
                for (nth, constant) in
                    words.get_mut(first as usize..)?.get_mut(..count as usize)?.iter_mut().enumerate()
                {
                    *constant = word(offset, nth)?;
                }
            }
            (Patch::Index { word }, Binding::Constants(words)) => *words.get_mut(word as usize)? = index,
            _ => return None,
        }
    }
    Some(dispatch)
}
