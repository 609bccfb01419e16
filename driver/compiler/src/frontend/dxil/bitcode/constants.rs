//! Blocks of constants.

use super::stream::{Block, Record};
use super::types::Types;
use super::{Global, Id, Operation};
use crate::error::{Result, malformed};

pub(crate) enum Constant {
    Zero,
    Undefined,
    /// An integer or a float.
    Bits(u64),
    /// The bits of each element of an array.
    Data(Vec<u64>),
    Aggregate(Vec<Id>),
    /// A cast or an address, of other constants.
    Expression(Operation),
    /// An error only if it is used.
    Unknown,
}

/// LLVM keeps a number's sign in its lowest bit.
pub(super) fn signed(stored: u64) -> u64 {
    match (stored & 1, stored >> 1) {
        (0, size) => size,
        (_, 0) => 1 << 63,
        (_, size) => size.wrapping_neg(),
    }
}

pub(super) fn read(block: &Block, types: &Types, values: &mut Vec<Global>) -> Result<()> {
    let mut ty = None;
    for record in block.records() {
        if record.code == 1 {
            ty = Some(types.get(record.get(0)?)?);
            continue;
        }
        // Until it is set, the type is `i32`.
        let ty = ty.clone().map_or_else(Types::integer, Ok)?;
        let constant = match record.code {
            2 => Constant::Zero,
            3 => Constant::Undefined,
            4 => Constant::Bits(signed(record.get(0)?)),
            6 => Constant::Bits(record.get(0)?),
            7 => Constant::Aggregate(record.rest(0).iter().map(|&id| id as Id).collect()),
            8 | 22 => Constant::Data(record.rest(0).to_vec()),
            9 => Constant::Data([record.rest(0), &[0]].concat()),
            11 => Constant::Expression(Operation::Cast {
                code: record.get(0)?,
                a: record.get(2)? as Id,
                ty: ty.clone(),
            }),
            12 | 20 => Constant::Expression(address(record, types)?),
            _ => Constant::Unknown,
        };
        values.push(Global::Constant(ty, constant));
    }
    Ok(())
}

/// Pairs of a type and a value, perhaps after the type that the first of them points to.
fn address(record: &Record, types: &Types) -> Result<Operation> {
    match record.rest(record.operands.len() % 2).as_chunks().0 {
        [[pointer, base], indices @ ..] => Ok(Operation::Address {
            ty: types.target(*pointer)?,
            base: *base as Id,
            indices: indices.iter().map(|&[_, id]| id as Id).collect(),
        }),
        [] => Err(malformed("an address has no base")),
    }
}
