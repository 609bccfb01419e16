//! D3D11On12: Direct3D 12 resources under Direct3D 11's rules.
//!
//! Each call has two halves. The [`Gate`] checks Direct3D 11's rules and follows who holds what. Then the
//! `device` does the work as any client of the Direct3D 12 API would. A capture records both, so a replay
//! of one of these calls passes the gate only: the work follows as calls of its own.

/// Returns `$error`, converted, unless `$condition` holds.
macro_rules! ensure {
    ($condition:expr, $error:expr) => {
        if !$condition {
            return Err($error.into());
        }
    };
}

mod compute;
mod device;
mod gate;
mod inference;
mod resource;
mod view;

pub use gate::Gate;

/// What `lumasim` makes public as `lumasim::d3d11on12`.
pub mod api {
    pub use lumasim_runtime::d3d11::*;

    pub use crate::compute::{ComputeBindings, ComputeShader, ShaderResourceView, UnorderedAccessView};
    pub use crate::device::D3D11On12Device;
    pub use crate::resource::{WrappedMapping, WrappedResource};
}
