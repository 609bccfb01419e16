//! Which channel, bank and row an address lies in.

use lumasim_isa::Access;

use super::channel::Request;
use crate::profile::keys::DramConfig;

const FIELDS: [&str; 4] = ["rank", "group", "bank", "column"];

/// The fields below the row, as indices into [`FIELDS`], from the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AddressOrder([usize; FIELDS.len()]);

impl AddressOrder {
    /// Reads the fields' names, from the highest.
    pub fn parse(text: &str) -> Option<Self> {
        let mut words = text.split(['-', ' ', ',']).filter(|word| !word.is_empty());
        words.next().filter(|word| word.eq_ignore_ascii_case("row"))?;
        let field = |word: &str| FIELDS.iter().position(|field| field.eq_ignore_ascii_case(word));
        let order: Vec<usize> = words.rev().map(field).collect::<Option<_>>()?;
        let complete = (0..FIELDS.len()).all(|field| order.contains(&field));
        order.try_into().ok().filter(|_| complete).map(Self)
    }
}

/// Some bits of an address.
#[derive(Clone, Copy, Debug, Default)]
struct Bits {
    shift: u32,
    width: u32,
}

impl Bits {
    #[inline]
    fn of(self, address: u64) -> u64 {
        address >> self.shift & ((1 << self.width) - 1)
    }

    /// These bits, in exclusive or with each like group above them. Otherwise a pitch that is a power of
    /// two would keep to a few channels, however many there are.
    #[inline]
    fn folded(self, address: u64) -> u64 {
        let (mut bits, mut step) = (address >> self.shift, self.width);
        while (1..32).contains(&step) {
            bits ^= bits >> step;
            step *= 2;
        }
        bits & ((1 << self.width) - 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct AddressMap {
    channel: Bits,
    /// These three and the row are taken from what remains without the channel's bits.
    rank: Bits,
    group: Bits,
    bank: Bits,
    row_shift: u32,
}

impl AddressMap {
    pub fn new(config: &DramConfig) -> Self {
        let columns = (config.row_bytes / config.request_bytes) as usize;
        let widths = [config.ranks, config.bank_groups, config.banks_per_group, columns].map(usize::ilog2);
        let (mut fields, mut shift) = ([Bits::default(); FIELDS.len()], config.request_bytes.ilog2());
        for field in config.address_map.0 {
            fields[field] = Bits { shift, width: widths[field] };
            shift += widths[field];
        }
        let [rank, group, bank, _] = fields;
        let interleave = config.interleave_bytes.max(config.request_bytes);
        let channel = Bits { shift: interleave.ilog2(), width: config.channels.ilog2() };
        Self { channel, rank, group, bank, row_shift: shift }
    }

    /// The channel of an offset in the pool, and the request that goes to it.
    #[inline]
    pub fn locate(&self, access: Access, offset: u64) -> (usize, Request) {
        let Bits { shift, width } = self.channel;
        let address = offset >> (shift + width) << shift | offset & ((1 << shift) - 1);
        let group = self.rank.of(address) << self.group.width | self.group.of(address);
        let bank = (group << self.bank.width | self.bank.of(address)) as u16;
        (
            self.channel.folded(offset) as usize,
            Request { row: (address >> self.row_shift) as u32, bank, access },
        )
    }
}
