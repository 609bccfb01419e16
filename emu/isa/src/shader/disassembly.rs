//! Programs as text.

use std::fmt::{self, Display, Formatter};

use super::{Field, Modes, Op, Program, Register, ResourceOp};

/// The header, then one numbered instruction a line. Constant registers appear as their values.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let header = self.header();
        let [x, y, z] = header.interface.group_size;
        writeln!(
            f,
            "; group {x}x{y}x{z}, {} registers, {} shared bytes, {} private words, {} table words",
            header.registers,
            header.interface.shared_bytes,
            header.private_words,
            header.table.len()
        )?;
        let Modes { keep_subnormals, square_quads } = header.modes;
        for (set, mode) in [(keep_subnormals, "keeps subnormals"), (square_quads, "square quads")] {
            if set {
                writeln!(f, "; {mode}")?;
            }
        }
        for (index, slot) in header.interface.slots.iter().enumerate() {
            writeln!(f, "; slot{index} = {slot}: {:?}", slot.kind)?;
        }
        let name = |register: &Register| match header.constants.get(usize::from(register.0)) {
            Some(value @ 0..10) => value.to_string(),
            Some(value) => format!("{value:#x}"),
            None => format!("r{}", register.0),
        };
        let list = |registers: &[Register]| registers.iter().map(name).collect::<Vec<_>>().join(", ");
        for (index, instruction) in self.instructions().iter().enumerate() {
            let equals = if instruction.results.is_empty() { "" } else { " = " };
            let (results, operands) = (list(&instruction.results), list(&instruction.operands));
            let line = format!("{index:4}  {results}{equals}{} {operands}", instruction.op);
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = match *self {
            Self::Unary(op, ty) => format!("{op:?}.{ty:?}"),
            Self::Binary(op, ty) => format!("{op:?}.{ty:?}"),
            Self::Compare(op, ty) => format!("{op:?}.{ty:?}"),
            Self::Convert { from, to } => format!("convert.{from:?}.{to:?}"),
            Self::System(value) => format!("{value:?}"),
            Self::Scan(scan, op, ty) => format!("{scan:?}.{op:?}.{ty:?}"),
            Self::PrefixAmong(op, ty) => format!("prefixamong.{op:?}.{ty:?}"),
            Self::Read { space, offset } => format!("read.{space:?}[{offset}]"),
            Self::Write { space, offset } => format!("write.{space:?}[{offset}]"),
            Self::SharedAtomic { op, offset, .. } => format!("atomic.{op:?}.shared[{offset}]"),
            Self::Resource { slot, op } => format!("slot{slot}.{}", request(op)),
            Self::Jump(target) => format!("jump @{target}"),
            Self::Branch { when, target } => {
                format!("branch @{target} {}", if when { "if" } else { "unless" })
            }
            plain => format!("{plain:?}"),
        };
        f.pad(&text.to_lowercase())
    }
}

fn request(op: ResourceOp) -> String {
    let range = |Field { offset, bytes }| format!("[{offset}..{}]", u64::from(offset) + u64::from(bytes));
    match op {
        ResourceOp::LoadConstants(field) | ResourceOp::Load(field) => format!("load{}", range(field)),
        ResourceOp::Store(field) => format!("store{}", range(field)),
        ResourceOp::Atomic(op, field) => format!("atomic.{op:?}{}", range(field)),
        ResourceOp::TexelAtomic { op, .. } => format!("atomic.{op:?}"),
        ResourceOp::Sample { sampler, compare, gather } => {
            let name = gather.map_or("sample".into(), |channel| format!("gather{channel}"));
            format!("{name}{}(slot{sampler})", if compare { ".compare" } else { "" })
        }
        ResourceOp::SampleGradients { sampler, compare, query } => {
            let name = if query { "levelofdetail" } else { "samplegradients" };
            format!("{name}{}(slot{sampler})", if compare { ".compare" } else { "" })
        }
        plain => format!("{plain:?}"),
    }
}
