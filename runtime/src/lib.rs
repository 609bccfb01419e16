//! The Direct3D 12-shaped API. It validates calls, keeps objects, and tells a recorder what was called. It
//! leaves the hardware to the driver, and replaying to `lumasim-traces`.
//!
//! The folders are layers, in the order below. Each uses only those before it.

#[macro_use]
mod vocabulary;

mod error;

mod rules;

mod tracking;

#[macro_use]
mod device;

mod objects;

mod commands;

pub mod d3d12;

pub use lumasim_driver::Workers;

/// The vocabulary and the errors of D3D11On12, whose calls are a crate of their own.
pub mod d3d11 {
    pub use crate::error::WrapError;
    pub use crate::vocabulary::{
        BindFlags, CpuAccessFlags, D3D11ResourceFlags, MapFlags, MapType, MiscFlags,
    };
}

/// What recorders, and layers above the runtime, are built on.
pub mod hooks {

    pub use crate::call;
    pub use crate::device::{Object, Reader, Record, Recorder, check_owner, layer_call, layer_create, lock};
    pub use crate::vocabulary::limits;
    pub use crate::vocabulary::{
        Call, Color, ConstantBufferView, Depth, DescriptorId, Half, LegacyBarrier, Location, ObjectId,
        OnError, Place, ProcessInput, ProcessOutput, ResourceOptions, Transition,
    };
}
