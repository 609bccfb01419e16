//! The watchdog, which ends a shader that would run on and on.
//!
//! It counts ticks, not time, so it fires at the same instruction on every host. An instruction takes one
//! tick, and more if it goes lane by lane, so that a limit means about the same wait whatever the shader does.

/// How many times a group's limit a whole dispatch may take.
const DISPATCH_FACTOR: u64 = 32;

/// How an instruction's work grows with its active lanes.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// Not at all.
    Vector = 0,
    /// By a step of a loop.
    Lane = 1,
    /// By a library function or a buffer access.
    Function = 4,
    /// By format conversion and filtering.
    Texel = 16,
}

impl Effort {
    /// The ticks beyond the one that every instruction takes, with so many active lanes.
    #[inline(always)]
    pub fn extra_ticks(self, lanes: u32) -> u64 {
        u64::from(self as u32 * lanes / 8)
    }
}

/// Why the watchdog fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum Watchdog {
    #[error("thread group {group:?} ran past the watchdog's limit of {limit} instructions")]
    Group { group: [u32; 3], limit: u64 },
    #[error("a dispatch of {groups:?} groups runs past the watchdog's limit of {limit} instructions")]
    Dispatch { groups: [u32; 3], limit: u64 },
}

/// The ticks that a dispatch has used.
pub(crate) struct Budget {
    groups: [u32; 3],
    group_limit: u64,
    in_group: u64,
    in_dispatch: u64,
    /// What `in_dispatch` began at.
    before: u64,
}

impl Budget {
    /// Pays for launching every group at once, so that a hopeless dispatch fails before it starts.
    pub fn new(groups: [u32; 3], launch_ticks: u64, group_limit: u64) -> Self {
        let in_dispatch = groups.into_iter().map(u64::from).fold(launch_ticks, u64::saturating_mul);
        Self { groups, group_limit, in_group: 0, in_dispatch, before: in_dispatch }
    }

    pub fn spent(&self) -> u64 {
        self.in_dispatch - self.before
    }

    pub fn fork(&self) -> Self {
        Self { before: self.in_dispatch, ..*self }
    }

    pub fn has_room_for(&self, fork: &Self) -> bool {
        self.in_dispatch.saturating_add(fork.spent()) <= self.group_limit.saturating_mul(DISPATCH_FACTOR)
    }

    pub fn join(&mut self, fork: &Self) {
        self.in_dispatch += fork.spent();
    }

    pub fn start_group(&mut self) {
        self.in_group = 0;
    }

    #[inline]
    pub fn spend(&mut self, ticks: u64, group: [u32; 3]) -> Result<(), Watchdog> {
        self.in_group += ticks;
        self.in_dispatch = self.in_dispatch.saturating_add(ticks);
        let dispatch_limit = self.group_limit.saturating_mul(DISPATCH_FACTOR);
        if self.in_group > self.group_limit {
            Err(Watchdog::Group { group, limit: self.group_limit })
        } else if self.in_dispatch > dispatch_limit {
            Err(Watchdog::Dispatch { groups: self.groups, limit: dispatch_limit })
        } else {
            Ok(())
        }
    }
}
