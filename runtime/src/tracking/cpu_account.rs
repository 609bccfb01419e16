//! What the modelled CPU owes for the copies that mappings make.

/// Up to a cache line is a load or a store, and no copy.
const FREE_BYTES: u64 = 64;

/// A program may charge such a copy itself, just before or after it. Only the rest is charged for it.
#[derive(Debug, Default)]
pub(crate) struct CpuAccount {
    owed: u64,
    prepaid: u64,
}

impl CpuAccount {
    /// A mapping has copied so many bytes.
    pub fn owe(&mut self, bytes: u64) {
        self.owed = self.owed.saturating_add(bytes);
    }

    /// The program has charged a copy.
    pub fn pay(&mut self, bytes: u64) {
        self.prepaid = self.prepaid.saturating_add(bytes);
    }

    /// Closes the account, as the CPU turns to something else. Returns the bytes to charge.
    pub fn close(&mut self) -> Option<u64> {
        let Self { owed, prepaid } = std::mem::take(self);
        Some(owed.saturating_sub(prepaid)).filter(|&bytes| bytes > FREE_BYTES)
    }
}
