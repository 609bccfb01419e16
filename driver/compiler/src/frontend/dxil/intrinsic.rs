//! Calls of `dx.op.*`. The first argument says which operation it is; the name only gives the types.

use super::Translator;
use super::bitcode::{Id, Kind, Layout, Type};
use super::values::Value;
use crate::error::{Result, malformed, unsupported};
use crate::frontend::opcodes;
use crate::ir::{Class, Number, Scalar, Word};

opcodes! {
    /// The operations that compute shaders have, by DXIL's names and numbers.
    DxOp {
        FAbs = 6, Saturate, IsNaN, IsInf, IsFinite, IsNormal, Cos, Sin, Tan, Acos, Asin, Atan, Hcos, Hsin, Htan,
        Exp = 21, Frc, Log, Sqrt, Rsqrt, RoundNe, RoundNi, RoundPi, RoundZ,
        Bfrev = 30, Countbits, FirstbitLo, FirstbitHi, FirstbitSHi, FMax, FMin, IMax, IMin, UMax, UMin,
        IMul = 41, UMul, UDiv, UAddc, USubb, FMad, Fma, IMad, UMad, Msad, Ibfe, Ubfe, Bfi, Dot2, Dot3, Dot4,
        CreateHandle = 57, CBufferLoad, CBufferLoadLegacy,
        Sample = 60, SampleBias, SampleLevel, SampleGrad, SampleCmp, SampleCmpLevelZero, TextureLoad, TextureStore,
        BufferLoad = 68, BufferStore, BufferUpdateCounter, CheckAccessFullyMapped, GetDimensions,
        TextureGather = 73, TextureGatherCmp, Texture2DMSGetSamplePosition,
        AtomicBinOp = 78, AtomicCompareExchange, Barrier, CalculateLOD,
        DerivCoarseX = 83, DerivCoarseY, DerivFineX, DerivFineY,
        ThreadId = 93, GroupId, ThreadIdInGroup, FlattenedThreadIdInGroup,
        MakeDouble = 101, SplitDouble,
        WaveIsFirstLane = 110, WaveGetLaneIndex, WaveGetLaneCount, WaveAnyTrue, WaveAllTrue, WaveActiveAllEqual,
        WaveActiveBallot = 116, WaveReadLaneAt, WaveReadLaneFirst, WaveActiveOp, WaveActiveBit, WavePrefixOp,
        QuadReadLaneAt = 122, QuadOp,
        BitcastI16toF16 = 124, BitcastF16toI16, BitcastI32toF32, BitcastF32toI32, BitcastI64toF64, BitcastF64toI64,
        LegacyF32ToF16 = 130, LegacyF16ToF32, LegacyDoubleToFloat, LegacyDoubleToSInt32, LegacyDoubleToUInt32,
        WaveAllBitCount = 135, WavePrefixBitCount,
        RawBufferLoad = 139, RawBufferStore,
        Dot2AddHalf = 162, Dot4AddI8Packed, Dot4AddU8Packed, WaveMatch, WaveMultiPrefixOp, WaveMultiPrefixBitCount,
        AnnotateHandle = 216, CreateHandleFromBinding, CreateHandleFromHeap, Unpack4x8, Pack4x8, IsHelperLane,
        QuadVote = 222, TextureGatherRaw, SampleCmpLevel, TextureStoreSample,
        BarrierByMemoryType = 244, BarrierByMemoryHandle,
        SampleCmpGrad = 254, SampleCmpBias,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Intrinsic<'a> {
    pub op: DxOp,
    /// Those after the operation's number.
    arguments: &'a [Id],
    /// The scalars that it returns.
    pub results: &'a [Scalar],
}

impl Intrinsic<'_> {
    pub fn argument(self, index: usize) -> Result<Id> {
        self.arguments.get(index).copied().ok_or(malformed("an argument is missing"))
    }

    /// The type of the first scalar that it returns.
    pub fn result(self) -> Result<Scalar> {
        self.results.first().copied().ok_or(malformed("a call has no result"))
    }
}

impl Translator<'_> {
    pub(super) fn intrinsic(&mut self, name: &str, arguments: &[Id], result: &Type) -> Result<Value> {
        type Family<'a> = fn(&mut Translator<'a>, Intrinsic<'_>) -> Result<Option<Vec<Number>>>;
        let (&number, arguments) = arguments.split_first().ok_or(malformed("an argument is missing"))?;
        let number = self.constant(number)?;
        let unknown = || unsupported(format!("{name} (operation {number})"));
        let op = DxOp::from_number(number).ok_or_else(unknown)?;
        if matches!(result.kind, Kind::Array(..)) {
            return Err(unsupported(format!("{name} on vectors")));
        }
        let results: Vec<_> = self.scalars(result, Layout::Words)?.into_iter().map(|(_, ty)| ty).collect();
        let mut usual = results.iter().all(|ty| ty.has_usual_width());
        for &argument in arguments {
            usual &=
                self.numbers(argument).unwrap_or_default().iter().all(|number| number.ty.has_usual_width());
        }
        if !usual {
            return Err(malformed("an integer has an odd width"));
        }
        let call = Intrinsic { op, arguments, results: &results };
        if let Some(handle) = self.create_handle(call)? {
            return Ok(handle);
        }
        let families: [Family<'_>; 4] = [Self::maths, Self::threads, Self::buffer, Self::texture];
        for family in families {
            if let Some(numbers) = family(self, call)? {
                // Each number takes its declared type, which is as wide unless the number is a truth value.
                let numbers =
                    numbers.iter().zip(&results).map(|(number, &ty)| Number::new(ty, number.words()));
                return Ok(Value::Data(numbers.collect()));
            }
        }
        Err(unknown())
    }

    /// `N` arguments from `first` on, read as `class`.
    pub(super) fn arguments<const N: usize>(
        &mut self,
        call: Intrinsic<'_>,
        first: usize,
        class: Class,
    ) -> Result<[Number; N]> {
        let mut numbers = [Number::literal(0); N];
        for (index, number) in (first..).zip(&mut numbers) {
            *number = self.number(call.argument(index)?)?.cast(class);
        }
        Ok(numbers)
    }

    /// `N` arguments of 32 bits from `first` on.
    pub(super) fn words<const N: usize>(&mut self, call: Intrinsic<'_>, first: usize) -> Result<[Word; N]> {
        Ok(self.arguments(call, first, Class::Unsigned)?.map(Number::low))
    }

    pub(super) fn word(&mut self, call: Intrinsic<'_>, index: usize) -> Result<Word> {
        Ok(self.number(call.argument(index)?)?.low())
    }

    /// An argument that must be a constant.
    pub(super) fn immediate(&mut self, call: Intrinsic<'_>, index: usize) -> Result<u32> {
        self.constant(call.argument(index)?)
    }

    /// The one of `choices` whose place a constant argument gives.
    pub(super) fn choice<T: Copy>(&mut self, call: Intrinsic<'_>, index: usize, choices: &[T]) -> Result<T> {
        let chosen = choices.get(self.immediate(call, index)? as usize);
        chosen.copied().ok_or(malformed("an argument is out of range"))
    }
}
