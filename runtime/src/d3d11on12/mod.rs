//! D3D11On12: Direct3D 12 resources under Direct3D 11's rules.
//!
//! Each call has two halves. The `gate` checks Direct3D 11's rules and follows who holds what. Then the
//! `device` does the work as any client of the Direct3D 12 API would. A capture records both, so a replay
//! of one of these calls passes the gate only: the work follows as calls of its own.

mod call;
mod compute;
mod device;
mod error;
mod flags;
mod gate;
mod inference;
mod resource;
mod view;

pub use call::WrapCall;
pub use error::WrapError;

/// What becomes public.
pub mod api {
    pub use super::WrapError;
    pub use super::compute::{ComputeBindings, ComputeShader, ShaderResourceView, UnorderedAccessView};
    pub use super::device::D3D11On12Device;
    pub use super::flags::{BindFlags, CpuAccessFlags, D3D11ResourceFlags, MapFlags, MapType, MiscFlags};
    pub use super::resource::{WrappedMapping, WrappedResource};
}
