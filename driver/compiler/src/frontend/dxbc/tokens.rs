//! Splits a program into instructions, and an instruction into operands.

use crate::error::{Result, malformed, unsupported};
use crate::frontend::opcodes;

opcodes! {
    /// The instructions of shader model 5, by Direct3D's names and numbers.
    Opcode {
        Add, And, Break, Breakc, Call, Callc, Case, Continue, Continuec, Cut, Default, DerivRtx, DerivRty, Discard,
        Div = 14, Dp2, Dp3, Dp4, Else, Emit, EmitThenCut, EndIf, EndLoop, EndSwitch, Eq, Exp, Frc, Ftoi, Ftou, Ge,
        Iadd = 30, If, Ieq, Ige, Ilt, Imad, Imax, Imin, Imul, Ine, Ineg, Ishl, Ishr, Itof, Label, Ld, LdMs, Log,
        Loop = 48, Lt, Mad, Min, Max, CustomData, Mov, Movc, Mul, Ne, Nop, Not, Or, Resinfo, Ret, Retc,
        RoundNe = 64, RoundNi, RoundPi, RoundZ, Rsq, Sample, SampleC, SampleCLz, SampleL, SampleD, SampleB,
        Sqrt = 75, Switch, Sincos, Udiv, Ult, Uge, Umul, Umad, Umax, Umin, Ushr, Utof, Xor,
        DclResource = 88, DclConstantBuffer, DclSampler, DclInput = 95,
        DclTemps = 104, DclIndexableTemp, DclGlobalFlags, Lod = 108, Gather4, SamplePos, SampleInfo,
        InterfaceCall = 120, Bufinfo, DerivRtxCoarse, DerivRtxFine, DerivRtyCoarse, DerivRtyFine,
        Gather4C = 126, Gather4Po, Gather4PoC, Rcp, F32tof16, F16tof32, Uaddc, Usubb,
        Countbits = 134, FirstbitHi, FirstbitLo, FirstbitShi, Ubfe, Ibfe, Bfi, Bfrev, Swapc,
        DclFunctionBody = 144, DclFunctionTable, DclInterface,
        DclThreadGroup = 155, DclUavTyped, DclUavRaw, DclUavStructured, DclTgsmRaw, DclTgsmStructured,
        DclResourceRaw = 161, DclResourceStructured,
        LdUavTyped = 163, StoreUavTyped, LdRaw, StoreRaw, LdStructured, StoreStructured,
        AtomicAnd = 169, AtomicOr, AtomicXor, AtomicCmpStore, AtomicIadd, AtomicImax, AtomicImin, AtomicUmax,
        AtomicUmin = 177, ImmAtomicAlloc, ImmAtomicConsume, ImmAtomicIadd, ImmAtomicAnd, ImmAtomicOr,
        ImmAtomicXor = 183, ImmAtomicExch, ImmAtomicCmpExch, ImmAtomicImax, ImmAtomicImin, ImmAtomicUmax,
        ImmAtomicUmin = 189, Sync, Dadd, Dmax, Dmin, Dmul, Deq, Dge, Dlt, Dne, Dmov, Dmovc, Dtof, Ftod,
        Abort = 207, DebugBreak, Ddiv = 210, Dfma, Drcp, Msad, Dtoi, Dtou, Itod, Utod,
        CheckAccessFullyMapped = 234,
    }
}

/// From this number on come the loads and samples that also return a status, as their second operand.
const FIRST_WITH_STATUS: u32 = 219;
const WITH_STATUS: [Opcode; 15] = {
    use Opcode::*;
    [
        Gather4,
        Gather4C,
        Gather4Po,
        Gather4PoC,
        Ld,
        LdMs,
        LdUavTyped,
        LdRaw,
        LdStructured,
        SampleL,
        SampleCLz,
        Sample,
        SampleB,
        SampleD,
        SampleC,
    ]
};

opcodes! {
    /// What an operand names.
    File {
        Temp, IndexableTemp = 3, Immediate32, Immediate64, Sampler, Resource, ConstantBuffer, ImmediateConstants,
        Label = 10, Null = 13, Uav = 30, Shared, ThreadId, GroupId, ThreadIdInGroup, FlatThreadIdInGroup = 36,
    }
}

/// An operand's index is itself an operand, but never more deeply than this.
const MAX_NESTING: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Instruction<'a> {
    pub opcode: Opcode,
    token: u32,
    pub has_status: bool,
    /// In texels, each in the low four bits.
    pub offset: [u32; 3],
    /// The words of its operands.
    pub words: Words<'a>,
}

/// A constant, plus perhaps the first component of an operand.
pub(super) struct Index {
    pub constant: u32,
    pub relative: Option<Operand>,
}

pub(super) struct Operand {
    pub file: File,
    /// The components that it writes, as a destination.
    pub mask: u32,
    /// The component that it reads for each of four, as a source.
    pub swizzle: [usize; 4],
    pub negated: bool,
    pub absolute: bool,
    pub indices: Vec<Index>,
    pub immediate: [u32; 4],
}

fn field(token: u32, first: u32, bits: u32) -> u32 {
    token >> first & ((1 << bits) - 1)
}

impl Instruction<'_> {
    /// Bits of its first token, whose meaning depends on the opcode.
    pub fn control(self, first: u32, bits: u32) -> u32 {
        field(self.token, first, bits)
    }

    pub fn name(self) -> String {
        format!("{:?}", self.opcode)
    }

    pub fn operands(mut self) -> Result<Vec<Operand>> {
        std::iter::from_fn(|| (!self.words.0.is_empty()).then(|| self.words.operand())).collect()
    }
}

impl Operand {
    pub fn index(&self, position: usize) -> Result<&Index> {
        self.indices.get(position).ok_or(malformed("an operand lacks an index"))
    }

    /// The number of its register, or the id of its range of registers.
    pub fn number(&self) -> Result<u32> {
        Ok(self.index(0)?.constant)
    }

    /// The components in its mask.
    pub fn written(&self) -> impl Iterator<Item = usize> + use<> {
        let mask = self.mask;
        (0..4).filter(move |component| mask >> component & 1 == 1)
    }
}

/// Words that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub &'a [u32]);

impl<'a> Words<'a> {
    pub fn next(&mut self) -> Result<u32> {
        self.0.split_off_first().copied().ok_or(malformed("an instruction is cut short"))
    }

    pub fn instructions(mut self) -> Result<Vec<Instruction<'a>>> {
        std::iter::from_fn(|| (!self.0.is_empty()).then(|| self.instruction())).collect()
    }

    fn instruction(&mut self) -> Result<Instruction<'a>> {
        let token = self.next()?;
        let number = field(token, 0, 11);
        let with_status = WITH_STATUS.get(number.wrapping_sub(FIRST_WITH_STATUS) as usize).copied();
        let opcode = with_status.or(Opcode::from_number(number));
        let opcode = opcode.ok_or_else(|| unsupported(format!("DXBC's opcode {number}")))?;
        let is_data = opcode == Opcode::CustomData;
        let length = if is_data { self.next()?.checked_sub(2) } else { field(token, 24, 7).checked_sub(1) };
        let own = length.and_then(|length| self.0.split_off(..length as usize));
        let mut words = Words(own.ok_or(malformed("an instruction is empty or cut short"))?);
        let (mut last, mut offset) = (token, [0; 3]);
        while !is_data && last >> 31 == 1 {
            last = words.next()?;
            if field(last, 0, 6) == 1 {
                offset = [9, 13, 17].map(|first| field(last, first, 4));
            }
        }
        Ok(Instruction { opcode, token, has_status: with_status.is_some(), offset, words })
    }

    pub fn operand(&mut self) -> Result<Operand> {
        self.nested_operand(0)
    }

    fn nested_operand(&mut self, depth: usize) -> Result<Operand> {
        let token = self.next()?;
        let number = field(token, 12, 8);
        let file =
            File::from_number(number).ok_or_else(|| unsupported(format!("DXBC's operand type {number}")))?;
        let (mut last, mut modifier) = (token, 0);
        while last >> 31 == 1 {
            last = self.next()?;
            if field(last, 0, 6) == 1 {
                modifier = field(last, 6, 8);
            }
        }
        let (components, choice) = (field(token, 0, 2), |index: u32| field(token, 4 + 2 * index, 2) as usize);
        let (mask, mut swizzle) = match (components, field(token, 2, 2)) {
            (0 | 1, _) => (components, [0; 4]),
            (2, 0) => (field(token, 4, 4), [0, 1, 2, 3]),
            (2, 1) => (15, [0, 1, 2, 3].map(choice)),
            (2, 2) => (1 << choice(0), [choice(0); 4]),
            _ => return Err(malformed("an operand has impossible components")),
        };
        let mut immediate = [0; 4];
        if matches!(file, File::Immediate32 | File::Immediate64) {
            let count = if components == 2 { 4 } else { 1 + usize::from(file == File::Immediate64) };
            for word in &mut immediate[..count] {
                *word = self.next()?;
            }
            swizzle = [0, 1, 2, 3].map(|component| component % count);
        }
        let indices =
            (0..field(token, 20, 2)).map(|position| self.index(field(token, 22 + 3 * position, 3), depth));
        let indices = indices.collect::<Result<_>>()?;
        Ok(Operand {
            file,
            mask,
            swizzle,
            negated: modifier & 1 != 0,
            absolute: modifier & 2 != 0,
            indices,
            immediate,
        })
    }

    fn index(&mut self, form: u32, depth: usize) -> Result<Index> {
        if !matches!(form, 0 | 2 | 3) || depth == MAX_NESTING {
            return Err(malformed("an index has 64 bits, or nests too deep"));
        }
        let constant = if form == 2 { 0 } else { self.next()? };
        Ok(Index { constant, relative: (form != 0).then(|| self.nested_operand(depth + 1)).transpose()? })
    }
}
