//! The intrinsics that tell threads apart, or let them work together.

use lumasim_isa::shader::BinaryOp::{Add, And, Max, Min, Mul, Or, Xor};
use lumasim_isa::shader::{BinaryOp, Comparison, LANES, Op, Scan, SystemValue, UnaryOp};

use super::Translator;
use super::intrinsic::DxOp::*;
use super::intrinsic::Intrinsic;
use crate::error::Result;
use crate::ir::Class::{Float, Signed, Unsigned};
use crate::ir::{Derivative, Number};

/// The bit of a barrier's flags that makes the group wait. The others order memory, which is always in order.
const GROUP_SYNC: u32 = 1;

/// A set of lanes as HLSL's `uint4`.
fn lane_mask(lanes: Number) -> Vec<Number> {
    [vec![lanes], vec![Number::literal(0); 3]].concat()
}

impl Translator<'_> {
    pub(super) fn threads(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let value = match call.op {
            ThreadId => SystemValue::DispatchThread(self.choice(call, 0, &[0, 1, 2])?),
            GroupId => SystemValue::Group(self.choice(call, 0, &[0, 1, 2])?),
            ThreadIdInGroup => SystemValue::GroupThread(self.choice(call, 0, &[0, 1, 2])?),
            FlattenedThreadIdInGroup => SystemValue::GroupIndex,
            Barrier | BarrierByMemoryType | BarrierByMemoryHandle => {
                if self.immediate(call, usize::from(call.op != Barrier))? & GROUP_SYNC != 0 {
                    self.builder.emit(Op::Barrier, &[]);
                }
                return Ok(Some(Vec::new()));
            }
            _ => return self.wave(call),
        };
        Ok(Some(vec![self.builder.system_value(value)]))
    }

    fn wave(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let all = Number::literal(u32::MAX);
        Ok(Some(vec![match call.op {
            IsHelperLane => Number::literal(0),
            WaveGetLaneCount => Number::literal(LANES as u32),
            WaveGetLaneIndex => self.builder.lane(),
            WaveIsFirstLane => {
                let (lane, first) = (self.builder.lane(), self.builder.first_lane());
                self.builder.compare(Comparison::Eq, lane, first)
            }
            WaveAnyTrue | WaveAllTrue => {
                let truth = Number::uint(self.word(call, 0)?);
                self.builder.scan(Scan::Reduce, if call.op == WaveAnyTrue { Or } else { And }, truth)
            }
            WaveActiveAllEqual => {
                let value = self.first_argument(call)?;
                self.builder.all_equal(value)
            }
            WaveActiveBallot => return Ok(Some(lane_mask(self.votes(call)?))),
            WaveMatch => {
                let value = self.first_argument(call)?;
                return Ok(Some(lane_mask(self.builder.peers(&[value]))));
            }
            WaveAllBitCount => self.count_votes(call, all)?,
            WavePrefixBitCount | WaveMultiPrefixBitCount => {
                let among =
                    if call.op == WavePrefixBitCount { all } else { Number::uint(self.word(call, 1)?) };
                let below = self.builder.lanes_below(false);
                let voters = self.builder.binary(And, below, among);
                self.count_votes(call, voters)?
            }
            WaveReadLaneAt | WaveReadLaneFirst => {
                let first = call.op == WaveReadLaneFirst;
                let lane = if first { self.builder.first_lane() } else { Number::uint(self.word(call, 1)?) };
                let value = self.first_argument(call)?;
                self.builder.read_lane(value, lane)
            }
            WaveActiveOp => {
                let (op, value) = self.combination(call, 1, &[Add, Mul, Min, Max])?;
                self.builder.scan(Scan::Reduce, op, value)
            }
            WaveActiveBit => {
                let (op, [value]) =
                    (self.choice(call, 1, &[And, Or, Xor])?, self.arguments(call, 0, Unsigned)?);
                self.builder.scan(Scan::Reduce, op, value)
            }
            WavePrefixOp => {
                let (op, value) = self.combination(call, 1, &[Add, Mul, Min, Max])?;
                self.builder.exclusive_scan(op, value, all)
            }
            WaveMultiPrefixOp => {
                let ((op, value), among) =
                    (self.combination(call, 5, &[Add, And, Or, Xor, Mul])?, self.word(call, 1)?);
                self.builder.exclusive_scan(op, value, Number::uint(among))
            }
            _ => return self.quad(call),
        }]))
    }

    fn quad(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let number = match call.op {
            QuadReadLaneAt => {
                let [value, place] = self.arguments(call, 0, Unsigned)?;
                self.builder.quad_read(value, place)
            }
            QuadOp => {
                let (value, flip) = (self.first_argument(call)?, self.choice(call, 1, &[1, 2, 3])?);
                self.builder.quad_swap(value, Number::literal(flip))
            }
            QuadVote => {
                let (truth, all) = (self.word(call, 0)?, self.choice(call, 1, &[false, true])?);
                self.builder.quad_vote(Number::uint(truth), all)
            }
            DerivCoarseX | DerivCoarseY | DerivFineX | DerivFineY => {
                let axis = u32::from(matches!(call.op, DerivCoarseY | DerivFineY));
                let [value] = self.arguments(call, 0, Float)?;
                self.builder
                    .derivative(value, Derivative { axis, fine: matches!(call.op, DerivFineX | DerivFineY) })
            }
            _ => return Ok(None),
        };
        // Before 6.6 a quad is any four lanes, and shaders count on consecutive threads.
        if self.entry.minor_version >= 6 {
            self.builder.use_square_quads();
        }
        Ok(Some(vec![number]))
    }

    fn first_argument(&mut self, call: Intrinsic<'_>) -> Result<Number> {
        self.number(call.argument(0)?)
    }

    fn votes(&mut self, call: Intrinsic<'_>) -> Result<Number> {
        let truth = self.first_argument(call)?;
        Ok(self.builder.ballot(truth))
    }

    fn count_votes(&mut self, call: Intrinsic<'_>, voters: Number) -> Result<Number> {
        let votes = self.votes(call)?;
        let counted = self.builder.binary(And, votes, voters);
        Ok(self.builder.unary(UnaryOp::CountOnes, counted))
    }

    /// The operation that argument `index` picks, and the value, with the sign that the next argument gives.
    fn combination(
        &mut self,
        call: Intrinsic<'_>,
        index: usize,
        ops: &[BinaryOp],
    ) -> Result<(BinaryOp, Number)> {
        let (op, value) = (self.choice(call, index, ops)?, self.first_argument(call)?);
        let class = self.choice(call, index + 1, &[Signed, Unsigned])?;
        Ok((op, if value.ty.class == Float { value } else { value.cast(class) }))
    }
}
