//! The programs that have run lately, so that a dispatch need not decode its own again.

use std::sync::{Arc, Mutex, PoisonError};

use lumasim_isa::shader::{CodeError, Program};
use lumasim_shader_core::Prepared;

const KEPT: usize = 32;

/// Each with its code, the latest last.
#[derive(Default)]
pub(crate) struct Programs(Mutex<Vec<(Vec<u8>, Arc<Prepared>)>>);

impl Programs {
    pub fn prepare(&self, code: Vec<u8>) -> Result<Arc<Prepared>, CodeError> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let prepared = match known.iter().rposition(|(other, _)| *other == code) {
            Some(place) => known.remove(place).1,
            None => Arc::new(Prepared::new(Program::decode(&code)?)),
        };
        if known.len() == KEPT {
            known.remove(0);
        }
        known.push((code, prepared.clone()));
        Ok(prepared)
    }
}
