//! The wave intrinsics, made of the machine's ballot, lane read and scan.

use lumasim_isa::shader::BinaryOp::{self, And, Or, Shl, Sub, Xor};
use lumasim_isa::shader::{Comparison, LANES, Op, Scan, SystemValue};

use super::{Builder, Class, Number, Scalar};

/// Which difference within a quad a derivative is.
#[derive(Clone, Copy)]
pub(crate) struct Derivative {
    /// 0 for x, 1 for y.
    pub axis: u32,
    /// Whether each row or column of the quad has its own, or all share the first's.
    pub fine: bool,
}

impl Builder {
    pub fn system_value(&mut self, value: SystemValue) -> Number {
        Number::uint(self.word(Op::System(value), &[]))
    }

    pub fn lane(&mut self) -> Number {
        let thread = self.system_value(SystemValue::Launch);
        self.binary(And, thread, Number::literal(LANES as u32 - 1))
    }

    /// A bit for each lane below this one, and for this one too if `inclusive`.
    pub fn lanes_below(&mut self, inclusive: bool) -> Number {
        let lane = self.lane();
        let bit = self.binary(Shl, Number::literal(1 + u32::from(inclusive)), lane);
        self.binary(Sub, bit, Number::literal(1))
    }

    pub fn ballot(&mut self, condition: Number) -> Number {
        Number::uint(self.word(Op::Ballot, &[condition.low()]))
    }

    pub fn first_lane(&mut self) -> Number {
        let active = self.ballot(Number::literal(1));
        self.lowest_bit(active)
    }

    pub fn read_lane(&mut self, a: Number, lane: Number) -> Number {
        let words: Vec<_> =
            a.words().iter().map(|&word| self.word(Op::ReadLane, &[word, lane.low()])).collect();
        Number::new(a.ty, &words)
    }

    pub fn scan(&mut self, scan: Scan, op: BinaryOp, a: Number) -> Number {
        self.closed(Op::Scan(scan, op, a.ty.machine()), &[a])
    }

    /// Combines the active lanes below this one that have a bit in `among`.
    pub fn exclusive_scan(&mut self, op: BinaryOp, a: Number, among: Number) -> Number {
        let identity = self.identity(op, a.ty);
        let operands = [self.widen(a), self.widen(identity), vec![among.low()]].concat();
        let words = self.emit(Op::PrefixAmong(op, a.ty.machine()), &operands);
        self.narrow(a.ty, &words)
    }

    /// The value that `op` combines with any other to give that other.
    fn identity(&mut self, op: BinaryOp, ty: Scalar) -> Number {
        let (like, top) = (Number::from_bits(ty, 0), 1 << (ty.bits - 1));
        match (op, ty.class) {
            (BinaryOp::Mul, Class::Float) => self.float(like, 1.0),
            (BinaryOp::Min, Class::Float) => self.float(like, f64::INFINITY),
            (BinaryOp::Max, Class::Float) => self.float(like, f64::NEG_INFINITY),
            (BinaryOp::Mul, _) => like.with_bits(1),
            (BinaryOp::Min, Class::Signed) => like.with_bits(top - 1),
            (BinaryOp::Max, Class::Signed) => like.with_bits(top),
            (BinaryOp::Min | And, _) => like.with_bits(u64::MAX),
            _ => like,
        }
    }

    /// Whether every active lane has the same `a`.
    pub fn all_equal(&mut self, a: Number) -> Number {
        let first_lane = self.first_lane();
        let first = self.read_lane(a, first_lane);
        let equal = self.compare(Comparison::Eq, a, first);
        self.scan(Scan::Reduce, And, equal)
    }

    /// A bit for each active lane that has the same bits in all of `numbers`.
    pub fn peers(&mut self, numbers: &[Number]) -> Number {
        let words = numbers.iter().flat_map(Number::words);
        let masks: Vec<_> = words.map(|&word| Number::uint(self.word(Op::Match, &[word]))).collect();
        self.reduce(And, &masks)
    }
}

/// Quads: four consecutive lanes, as the top left, top right, bottom left and bottom right of a square.
impl Builder {
    /// Asks for shader model 6.6's quads, which are squares of threads if the group can be cut into those.
    pub fn use_square_quads(&mut self) {
        let [width, height, _] = self.interface.group_size;
        self.modes.square_quads = (width | height) % 2 == 0;
    }

    /// `a` as the lane at `place` in this lane's quad has it.
    pub fn quad_read(&mut self, a: Number, place: Number) -> Number {
        let lane = self.lane();
        let first = self.binary(And, lane, Number::literal(!3));
        let place = self.binary(And, Number::literal(3), place);
        let source = self.binary(Or, first, place);
        self.read_lane(a, source)
    }

    /// `a` as the lane across x (`flip` is 1), y (2) or both (3) has it.
    pub fn quad_swap(&mut self, a: Number, flip: Number) -> Number {
        let lane = self.lane();
        let source = self.binary(Xor, lane, flip);
        self.read_lane(a, source)
    }

    /// Whether `truth` holds in all active lanes of the quad, or else in any.
    pub fn quad_vote(&mut self, truth: Number, all: bool) -> Number {
        let sought = if all { self.not(truth) } else { truth };
        let (votes, lane) = (self.ballot(sought), self.lane());
        let first = self.binary(And, lane, Number::literal(!3));
        let quad = self.binary(Shl, Number::literal(15), first);
        let found = self.binary(And, votes, quad);
        self.compare(if all { Comparison::Eq } else { Comparison::Ne }, found, Number::literal(0))
    }

    pub fn derivative(&mut self, a: Number, Derivative { axis, fine }: Derivative) -> Number {
        let (lane, step) = (self.lane(), 1 << axis);
        let near = self.binary(And, lane, Number::literal(if fine { !step } else { !3 }));
        let far = self.binary(Or, near, Number::literal(step));
        let [near, far] = [near, far].map(|source| self.read_lane(a, source));
        self.binary(Sub, far, near)
    }
}
