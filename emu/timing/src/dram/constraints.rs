//! The DDR timing rules: when each command may next go to each bank.

use lumasim_isa::Access;

use crate::profile::keys::DramConfig;

/// A command to one bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Activate,
    Precharge,
    Burst(Access),
}

/// The earliest cycles for the commands whose rules reach across a bank group.
#[derive(Clone, Copy, Default)]
struct GroupTimes {
    activate: u64,
    burst: [u64; 2],
}

#[derive(Clone, Copy, Default)]
struct BankTimes {
    activate: u64,
    precharge: u64,
    burst: [u64; 2],
}

#[derive(Clone, Copy, Default)]
struct RankTimes {
    precharge: u64,
    /// The cycles of its last activates, as a ring, and how many there have been.
    activates: [u64; 32],
    count: usize,
}

impl RankTimes {
    /// When fewer than `most` activates are left in a window of so many cycles.
    fn room(&self, most: usize, window: u64) -> u64 {
        self.count.checked_sub(most).map_or(0, |oldest| self.activates[oldest % 32] + window)
    }
}

/// Banks are numbered through a group, then through a rank, then through the channel.
#[derive(Clone)]
pub(super) struct Constraints<'a> {
    config: &'a DramConfig,
    banks: Vec<BankTimes>,
    groups: Vec<GroupTimes>,
    ranks: Vec<RankTimes>,
    /// Cycles from a burst to the next, by the first's direction, their distance and the second's direction.
    gaps: [[[u64; 2]; 3]; 2],
    group_shift: u32,
    rank_shift: u32,
}

const SAME_GROUP: usize = 0;
const SAME_RANK: usize = 1;
const OTHER_RANK: usize = 2;

impl<'a> Constraints<'a> {
    pub fn new(config: &'a DramConfig) -> Self {
        let &DramConfig { burst_cycles: burst, cl, cwl, t_rtrs, .. } = config;
        let (long, short) = (config.t_ccd_l.max(burst), config.t_ccd_s.max(burst));
        let read_to_write = (cl + burst + t_rtrs).saturating_sub(cwl);
        let written = cwl + burst;
        let groups = config.ranks * config.bank_groups;
        Self {
            config,
            banks: vec![BankTimes::default(); groups * config.banks_per_group],
            groups: vec![GroupTimes::default(); groups],
            ranks: vec![RankTimes::default(); config.ranks],
            gaps: [
                [[long, read_to_write], [short, read_to_write], [burst + t_rtrs, read_to_write]],
                [
                    [written + config.t_wtr_l, long],
                    [written + config.t_wtr_s, short],
                    [(written + t_rtrs).saturating_sub(cl), burst],
                ],
            ],
            group_shift: config.banks_per_group.trailing_zeros(),
            rank_shift: config.bank_groups.trailing_zeros(),
        }
    }

    pub fn rank_of(&self, bank: usize) -> usize {
        bank >> (self.group_shift + self.rank_shift)
    }

    #[inline]
    pub fn earliest(&self, bank: usize, command: Command) -> u64 {
        let (own, group) = (&self.banks[bank], &self.groups[bank >> self.group_shift]);
        match command {
            Command::Burst(access) => own.burst[access as usize].max(group.burst[access as usize]),
            Command::Activate => own.activate.max(group.activate),
            Command::Precharge => own.precharge.max(self.ranks[self.rank_of(bank)].precharge),
        }
    }

    pub fn issue(&mut self, bank: usize, command: Command, now: u64) {
        let (config, rank, own_group) = (self.config, self.rank_of(bank), bank >> self.group_shift);
        let rank_shift = self.rank_shift;
        let distance = |group: usize| match group {
            _ if group == own_group => SAME_GROUP,
            _ if group >> rank_shift == rank => SAME_RANK,
            _ => OTHER_RANK,
        };
        let own = &mut self.banks[bank];
        match command {
            Command::Precharge => {
                own.activate = own.activate.max(now + config.t_rp);
                self.ranks[rank].precharge = now + config.t_ppd;
            }
            Command::Activate => {
                let to_write = if config.t_rcd_write > 0 { config.t_rcd_write } else { config.t_rcd };
                (own.burst, own.precharge) = ([now + config.t_rcd, now + to_write], now + config.t_ras);
                let rank = &mut self.ranks[rank];
                rank.activates[rank.count % 32] = now;
                rank.count += 1;
                let room = rank.room(4, config.t_faw).max(rank.room(32, config.t_32aw));
                let until = [config.t_rrd_l, config.t_rrd_s].map(|gap| room.max(now + gap));
                for (index, group) in self.groups.iter_mut().enumerate() {
                    group.activate = group.activate.max(*until.get(distance(index)).unwrap_or(&0));
                }
            }
            Command::Burst(access) => {
                let recovery = [config.t_rtp, config.cwl + config.burst_cycles + config.t_wr];
                own.precharge = own.precharge.max(now + recovery[access as usize]);
                for (index, group) in self.groups.iter_mut().enumerate() {
                    let [read, write] = self.gaps[access as usize][distance(index)];
                    group.burst = [group.burst[0].max(now + read), group.burst[1].max(now + write)];
                }
            }
        }
    }

    /// Keeps a closed bank from opening a row before `until`.
    pub fn hold(&mut self, bank: usize, until: u64) {
        self.banks[bank].activate = until;
    }
}
