//! A shader program and its encoding. A [`Program`] is always valid, so the core can trust one.
//!
//! The bytes are a signature, the [`Header`] in Borsh, and instructions up to the end. An instruction is
//! its [`Op`] in Borsh, then its results and its operands as 16-bit little-endian register numbers.

use borsh::{BorshDeserialize, BorshSerialize};

use super::{
    Interface, MAX_CODE_BYTES, MAX_GROUP_THREADS, MAX_PRIVATE_WORDS, MAX_REGISTERS, MAX_SHARED_BYTES, Op,
    RegisterClass, ResourceOp, SlotKind, Space, SystemValue,
};

const SIGNATURE: &[u8] = b"LSH1";

/// A register's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, BorshSerialize, BorshDeserialize)]
pub struct Register(pub u16);

/// One instruction. It reads all its operands before it writes a result, and only in active lanes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What it does.
    pub op: Op,
    /// The registers that it writes.
    pub results: Vec<Register>,
    /// The registers that it reads.
    pub operands: Vec<Register>,
}

/// All of a program but its instructions.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Header {
    /// Its group size and resources.
    pub interface: Interface,
    /// How many registers it has, constants included.
    pub registers: u32,
    /// The values of the first registers, which are read-only.
    pub constants: Vec<u32>,
    /// The size of [`Space::Private`].
    pub private_words: u32,
    /// The content of [`Space::Table`].
    pub table: Vec<u32>,
    /// How the core runs it.
    pub modes: Modes,
}

/// What a program asks of the core as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Modes {
    /// Whether `f32` arithmetic keeps subnormals. Otherwise operands and results are flushed to a zero of
    /// the same sign.
    pub keep_subnormals: bool,
    /// Whether each four lanes take a 2×2 square of threads, row by row, and not four consecutive ones.
    /// The group's width and height must be even.
    pub square_quads: bool,
}

/// Why bytes are not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum CodeError {
    #[error("the code does not start with a shader's signature")]
    Signature,
    #[error("the shader's header cannot be decoded")]
    Header,
    #[error("the shader has {found} {what}; the limit is {limit}")]
    Limit { what: &'static str, found: u64, limit: u64 },
    #[error("a group of {0:?} threads is empty, or over 1024 in all or 64 deep")]
    GroupSize([u32; 3]),
    #[error("a group of {0:?} threads cannot be split into 2x2 quads")]
    Quads([u32; 3]),
    #[error("instruction {index} of the shader {problem}")]
    Instruction { index: usize, problem: &'static str },
    #[error("the shader's last instruction is neither an exit nor a jump")]
    NoEnd,
}

/// A valid program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    header: Header,
    instructions: Vec<Instruction>,
}

impl Program {
    /// Validates a program.
    pub fn new(header: Header, instructions: Vec<Instruction>) -> Result<Self, CodeError> {
        header.validate()?;
        for (index, instruction) in instructions.iter().enumerate() {
            header
                .check(instruction, instructions.len())
                .map_err(|problem| CodeError::Instruction { index, problem })?;
        }
        match instructions.last().map(|last| last.op) {
            Some(Op::Exit | Op::Jump(_)) => Ok(Self { header, instructions }),
            _ => Err(CodeError::NoEnd),
        }
    }

    /// Reads and validates machine code.
    pub fn decode(code: &[u8]) -> Result<Self, CodeError> {
        within("bytes of code", code.len() as u64, MAX_CODE_BYTES as u64)?;
        let mut rest = code.strip_prefix(SIGNATURE).ok_or(CodeError::Signature)?;
        let header = Header::deserialize(&mut rest).map_err(|_| CodeError::Header)?;
        let mut instructions = Vec::new();
        while !rest.is_empty() {
            let undecodable =
                CodeError::Instruction { index: instructions.len(), problem: "cannot be decoded" };
            instructions.push(decode_instruction(&mut rest).ok_or(undecodable)?);
        }
        Self::new(header, instructions)
    }

    /// The machine code, unless it is longer than [`MAX_CODE_BYTES`].
    pub fn encode(&self) -> Result<Vec<u8>, CodeError> {
        let mut code = SIGNATURE.to_vec();
        append(&mut code, &self.header);
        for Instruction { op, results, operands } in &self.instructions {
            append(&mut code, op);
            results.iter().chain(operands).for_each(|register| append(&mut code, register));
        }
        within("bytes of code", code.len() as u64, MAX_CODE_BYTES as u64).map(|()| code)
    }

    /// Its group size and resources.
    pub fn interface(&self) -> &Interface {
        &self.header.interface
    }

    /// All but its instructions.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Its instructions. Threads start at the first.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }
}

fn append(code: &mut Vec<u8>, item: &impl BorshSerialize) {
    item.serialize(code).expect("a vector takes any number of bytes");
}

fn decode_instruction(code: &mut &[u8]) -> Option<Instruction> {
    let op = Op::deserialize(code).ok()?;
    let mut registers = |count| (0..count).map(|_| Register::deserialize(code).ok()).collect::<Option<_>>();
    let (results, operands) = op.shape();
    Some(Instruction { op, results: registers(results)?, operands: registers(operands)? })
}

fn within(what: &'static str, found: u64, limit: u64) -> Result<(), CodeError> {
    if found <= limit { Ok(()) } else { Err(CodeError::Limit { what, found, limit }) }
}

fn require(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

impl Header {
    fn validate(&self) -> Result<(), CodeError> {
        let size = self.interface.group_size;
        let threads = size.into_iter().fold(1, u32::saturating_mul);
        if !(1..=MAX_GROUP_THREADS).contains(&threads) || size[2] > 64 {
            return Err(CodeError::GroupSize(size));
        } else if self.modes.square_quads && (size[0] | size[1]) % 2 == 1 {
            return Err(CodeError::Quads(size));
        }
        within("bytes of shared memory", self.interface.shared_bytes.into(), MAX_SHARED_BYTES.into())?;
        within("words of private memory", self.private_words.into(), MAX_PRIVATE_WORDS.into())?;
        within("registers", self.registers.into(), MAX_REGISTERS.into())?;
        within("constants", self.constants.len() as u64, self.registers.into())
    }

    fn check(&self, instruction: &Instruction, length: usize) -> Result<(), &'static str> {
        use SystemValue::{DispatchThread, Group, GroupCount, GroupThread};

        let Instruction { op, results, operands } = instruction;
        require(op.shape() == (results.len(), operands.len()), "has the wrong number of registers")?;
        let exists = |register: &Register| u32::from(register.0) < self.registers;
        require(results.iter().chain(operands).all(exists), "names a register that does not exist")?;
        let is_constant = |register: &Register| usize::from(register.0) < self.constants.len();
        require(!results.iter().any(is_constant), "writes a constant register")?;
        match *op {
            Op::Unary(op, ty) => require(op.accepts(ty), "does not exist for its type"),
            Op::Binary(op, ty) | Op::Scan(_, op, ty) | Op::PrefixAmong(op, ty) => {
                require(op.accepts(ty), "does not exist for its type")
            }
            Op::System(DispatchThread(axis) | GroupThread(axis) | Group(axis) | GroupCount(axis)) => {
                require(axis < 3, "names a fourth axis")
            }
            Op::Write { space, .. } => require(space != Space::Table, "writes the read-only table"),
            Op::Jump(target) | Op::Branch { target, .. } => {
                require((target as usize) < length, "jumps out of the program")
            }
            Op::Resource { slot, op } => self.check_request(slot, op),
            _ => Ok(()),
        }
    }

    fn check_request(&self, slot: u16, op: ResourceOp) -> Result<(), &'static str> {
        use ResourceOp::*;

        let find =
            |slot| self.interface.slots.get(usize::from(slot)).ok_or("names a slot that does not exist");
        let slot = find(slot)?;
        let fits = match (slot.kind, op) {
            (SlotKind::Constants { .. }, LoadConstants(field)) => field.is_valid(),
            (SlotKind::Buffer { stride: 0, .. }, _) => false,
            (SlotKind::Buffer { .. }, Load(field) | Store(field)) => field.is_valid(),
            (SlotKind::Buffer { .. }, Atomic(_, field)) => matches!(field.bytes, 4 | 8),
            (SlotKind::Buffer { .. }, Count | Length) => true,
            (SlotKind::Texels(_), LoadTexel | StoreTexel | TexelAtomic { .. } | Size) => true,
            (SlotKind::Texels(_), Sample { sampler, gather, .. }) => {
                find(sampler)?.kind == SlotKind::Sampler && gather.is_none_or(|channel| channel < 4)
            }
            (SlotKind::Texels(_), SampleGradients { sampler, .. }) => {
                find(sampler)?.kind == SlotKind::Sampler
            }
            _ => false,
        };
        require(fits, "does not fit its resource")?;
        let declared = if op == Count { slot.counter } else { slot.written };
        let writable = declared && slot.class == RegisterClass::UnorderedAccess;
        require(!op.writes() || writable, "writes a read-only resource")
    }
}
