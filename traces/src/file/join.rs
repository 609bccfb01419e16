//! One trace from those of several processes.

use std::io::Write;

use super::{Trace, Writer};
use crate::error::TraceError;

impl Trace {
    /// Writes the calls of `traces`, one trace after the other. They must number their objects differently.
    #[doc(hidden)]
    pub fn join(
        traces: impl IntoIterator<Item = Result<Self, TraceError>>,
        out: impl Write,
        name: &str,
    ) -> Result<(), TraceError> {
        let mut writer = Writer::new(out, name.to_owned())?;
        for trace in traces {
            let mut reader = trace?.reader()?;
            while let Some(entry) = reader.next()? {
                writer.write(&entry.call, reader.payload()?, &entry.outcome)?;
            }
        }
        writer.finish()
    }
}
