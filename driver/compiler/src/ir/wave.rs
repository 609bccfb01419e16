//! The wave intrinsics, made of the machine's ballot, lane read and scan.

use lumasim_isa::shader::BinaryOp::{self, And, Shl, Sub};
use lumasim_isa::shader::{LANES, Op, Scan, SystemValue};

use super::{Builder, Number};

impl Builder {
    pub fn system_value(&mut self, value: SystemValue) -> Number {
        Number::uint(self.word(Op::System(value), &[]))
    }

    pub fn lane(&mut self) -> Number {
        let thread = self.system_value(SystemValue::GroupIndex);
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

    /// Combines the active lanes below this one. The first gets `identity`.
    pub fn exclusive_scan(&mut self, op: BinaryOp, a: Number, identity: Number) -> Number {
        let (active, below) = (self.ballot(Number::literal(1)), self.lanes_below(false));
        let earlier = self.binary(And, active, below);
        let (prefix, previous) = (self.scan(Scan::Prefix, op, a), self.highest_bit(earlier));
        let shifted = self.read_lane(prefix, previous);
        self.select(earlier, shifted, identity)
    }
}
