//! The rules of root signatures, and where each register of a shader finds its argument.

use lumasim_isa::descriptor::Sampler;
use lumasim_isa::shader::{RegisterClass, Slot, SlotKind};

use super::sampler::checked_sampler;
use crate::error::{MAX_STATIC_SAMPLERS, MAX_WORDS, Result, RootSignatureRule};
use crate::vocabulary::{
    DescriptorHeapType, DescriptorRange, DescriptorRangeType as Type, Register, RootParameter,
    RootSignatureDesc, RootSignatureFlags,
};

/// Direct3D keeps the spaces from here on for itself.
const FIRST_RESERVED_SPACE: u32 = 0xffff_fff0;

/// The end of an unbounded range.
const NO_END: u64 = 1 << 32;

/// Where a register's argument comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// `count` descriptors, `offset` after the start of a parameter's table.
    Table {
        parameter: usize,
        offset: u32,
        count: u32,
    },
    Constants {
        parameter: usize,
    },
    Descriptor {
        parameter: usize,
    },
    /// A static sampler. As on real GPUs, every element of an unbounded array that starts there is that one.
    Sampler(Sampler),
    /// All of the heap of this type that is set on the list.
    Heap(DescriptorHeapType),
}

impl Source {
    /// Its root parameter, if it has one.
    pub fn parameter(&self) -> Option<usize> {
        match *self {
            Self::Table { parameter, .. }
            | Self::Constants { parameter }
            | Self::Descriptor { parameter } => Some(parameter),
            Self::Sampler(_) | Self::Heap(_) => None,
        }
    }
}

/// Consecutive registers with one source.
#[derive(Debug)]
struct Registers {
    range_type: Type,
    first: Register,
    end: u64,
    source: Source,
}

impl Registers {
    fn one(range_type: Type, first: Register, source: Source) -> Self {
        Self { range_type, first, end: u64::from(first.number) + 1, source }
    }

    fn key(&self) -> (Type, u32, u32) {
        (self.range_type, self.first.space, self.first.number)
    }
}

/// A valid root signature.
#[derive(Debug)]
pub(crate) struct Layout {
    pub desc: RootSignatureDesc,
    /// By rising key, and disjoint.
    registers: Vec<Registers>,
}

impl Layout {
    pub fn new(desc: &RootSignatureDesc) -> Result<Self, RootSignatureRule> {
        let words = desc.parameters.iter().map(cost).sum();
        ensure!(words <= MAX_WORDS, RootSignatureRule::TooLarge { words });
        let count = desc.static_samplers.len();
        ensure!(count <= MAX_STATIC_SAMPLERS, RootSignatureRule::TooManySamplers { count });
        let mut registers = Vec::new();
        for (parameter, description) in desc.parameters.iter().enumerate() {
            let seen =
                if desc.hidden_parameters.contains(&parameter) { &mut Vec::new() } else { &mut registers };
            let added = add_parameter(seen, parameter, description);
            added.map_err(|rule| RootSignatureRule::Parameter { parameter, rule })?;
        }
        for (index, fixed) in desc.static_samplers.iter().enumerate() {
            let sampler = checked_sampler(&fixed.sampler)
                .map_err(|rule| RootSignatureRule::StaticSampler { index, rule })?;
            registers.push(Registers::one(Type::Sampler, fixed.register, Source::Sampler(sampler)));
        }
        registers.sort_by_key(Registers::key);
        if let Some(space) =
            registers.iter().map(|run| run.first.space).find(|&space| space >= FIRST_RESERVED_SPACE)
        {
            return Err(RootSignatureRule::ReservedSpace { space });
        }
        for (run, &Registers { range_type, first: register, .. }) in
            registers.iter().zip(registers.iter().skip(1))
        {
            let overlap = (run.range_type, run.first.space) == (range_type, register.space)
                && run.end > register.number.into();
            ensure!(!overlap, RootSignatureRule::Overlap { range_type, register });
        }
        Ok(Self { desc: desc.clone(), registers })
    }

    /// The source of a shader's slot, or the rule that stands in the way.
    pub fn source(&self, slot: &Slot) -> Result<Source, &'static str> {
        if slot.is_heap() {
            let (heap_type, flag) = match slot.class {
                RegisterClass::Sampler => {
                    (DescriptorHeapType::Sampler, RootSignatureFlags::SAMPLER_HEAP_DIRECTLY_INDEXED)
                }
                _ => (DescriptorHeapType::CbvSrvUav, RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED),
            };
            ensure!(self.desc.flags.contains(flag), "it lacks the flag that lets shaders index that heap");
            return Ok(Source::Heap(heap_type));
        }
        let range_type = match slot.class {
            RegisterClass::ConstantBuffer => Type::Cbv,
            RegisterClass::ShaderResource => Type::Srv,
            RegisterClass::UnorderedAccess => Type::Uav,
            RegisterClass::Sampler => Type::Sampler,
        };
        let before =
            self.registers.partition_point(|run| run.key() <= (range_type, slot.space, slot.register));
        let holds = |run: &&Registers| {
            (run.range_type, run.first.space) == (range_type, slot.space) && run.end > slot.register.into()
        };
        let run = self.registers[..before].last().filter(holds).ok_or("nothing is bound to it")?;
        let end = u64::from(slot.register) + u64::from(slot.count.unwrap_or(1));
        ensure!(end <= run.end, "one range must hold all of an array");
        match run.source {
            Source::Table { parameter, offset, count } => {
                let skipped = slot.register - run.first.number;
                let count = slot.count.unwrap_or(count - skipped.min(count));
                Ok(Source::Table { parameter, offset: offset.saturating_add(skipped), count })
            }
            Source::Descriptor { .. } if matches!(slot.kind, SlotKind::Texels(_)) || slot.counter => {
                Err("a root descriptor is a raw, structured or constant buffer with no counter")
            }

            ref source => Ok(source.clone()),
        }
    }
}

fn cost(parameter: &RootParameter) -> u64 {
    match parameter {
        RootParameter::DescriptorTable(_) => 1,
        RootParameter::Constants { count, .. } => (*count).into(),
        RootParameter::Cbv(_) | RootParameter::Srv(_) | RootParameter::Uav(_) => 2,
    }
}

fn add_parameter(
    registers: &mut Vec<Registers>,
    parameter: usize,
    description: &RootParameter,
) -> Result<(), &'static str> {
    let descriptor = Source::Descriptor { parameter };
    registers.push(match *description {
        RootParameter::DescriptorTable(ref ranges) => return add_table(registers, parameter, ranges),
        RootParameter::Constants { count: 0, .. } => return Err("it has no constants"),
        RootParameter::Constants { register, .. } => {
            Registers::one(Type::Cbv, register, Source::Constants { parameter })
        }
        RootParameter::Cbv(register) => Registers::one(Type::Cbv, register, descriptor),
        RootParameter::Srv(register) => Registers::one(Type::Srv, register, descriptor),
        RootParameter::Uav(register) => Registers::one(Type::Uav, register, descriptor),
    });
    Ok(())
}

fn add_table(
    registers: &mut Vec<Registers>,
    parameter: usize,
    ranges: &[DescriptorRange],
) -> Result<(), &'static str> {
    ensure!(!ranges.is_empty(), "a table needs a range");
    let samplers = ranges.iter().filter(|range| range.range_type == Type::Sampler).count();
    ensure!(samplers == 0 || samplers == ranges.len(), "samplers cannot share a table with views");
    let mut next = Some(0);
    for &DescriptorRange { range_type, base_register: first, num_descriptors: count, offset } in ranges {
        ensure!(count > 0, "a range is empty");
        let offset = offset.or(next).ok_or("a range after an unbounded one needs an offset")?;
        let bounded = count != DescriptorRange::UNBOUNDED;
        let end = if bounded { u64::from(first.number) + u64::from(count) } else { NO_END };
        next = offset.checked_add(count).filter(|_| bounded);
        ensure!(
            end <= NO_END && next.is_some() == bounded,
            "a range's registers or offsets overflow 32 bits"
        );
        registers.push(Registers {
            range_type,
            first,
            end,
            source: Source::Table { parameter, offset, count },
        });
    }
    Ok(())
}
