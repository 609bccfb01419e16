//! Result codes, and why a call failed.

use std::fmt;

use lumasim_runtime::d3d12::{CommandError, DeviceError, Error};

/// An `HRESULT`.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HResult(pub u32);

#[allow(missing_docs, reason = "the names are Windows's")]
impl HResult {
    pub const S_OK: Self = Self(0);
    pub const S_FALSE: Self = Self(1);
    pub const E_NOTIMPL: Self = Self(0x8000_4001);
    pub const E_NOINTERFACE: Self = Self(0x8000_4002);
    pub const E_POINTER: Self = Self(0x8000_4003);
    pub const E_FAIL: Self = Self(0x8000_4005);
    pub const E_OUTOFMEMORY: Self = Self(0x8007_000e);
    pub const E_INVALIDARG: Self = Self(0x8007_0057);
    pub const DXGI_ERROR_INVALID_CALL: Self = Self(0x887a_0001);
    pub const DXGI_ERROR_NOT_FOUND: Self = Self(0x887a_0002);
    pub const DXGI_ERROR_MORE_DATA: Self = Self(0x887a_0003);
    pub const DXGI_ERROR_UNSUPPORTED: Self = Self(0x887a_0004);
    pub const DXGI_ERROR_NAME_ALREADY_EXISTS: Self = Self(0x887a_002c);
    pub const D3D12_ERROR_DRIVER_VERSION_MISMATCH: Self = Self(0x887e_0002);
}

/// Why a call failed.
#[derive(Debug)]
pub enum Fault {
    /// An answer that is no mistake of the program's, such as the end of a list.
    Code(HResult),
    /// An argument means nothing, so the runtime cannot be asked.
    Invalid(&'static str),
    /// lumasim lacks the call, or the part of it that is named.
    Unsupported(Option<&'static str>),
    /// The runtime refused, and has told its debug layer.
    Runtime(Box<Error>),
    /// A bug in lumasim.
    Panic(String),
}

/// The result of a call that returns an `HRESULT`.
pub type Result<T = (), E = Fault> = std::result::Result<T, E>;

/// The fault of a method that has no result code to report it with.
#[derive(Debug)]
pub struct Unheard(pub Fault);

/// The result of a method that returns `void`.
pub type Void = Result<(), Unheard>;

/// Fails with `E_INVALIDARG` unless the `rule` holds.
pub fn require(holds: bool, rule: &'static str) -> Result {
    if holds { Ok(()) } else { Err(Fault::Invalid(rule)) }
}

impl Fault {
    /// A part of a call that lumasim lacks.
    pub const fn lacks(part: &'static str) -> Self {
        Self::Unsupported(Some(part))
    }

    /// What the program is told.
    pub fn code(&self) -> HResult {
        match self {
            Self::Code(code) => *code,
            Self::Invalid(_) => HResult::E_INVALIDARG,
            Self::Unsupported(_) => HResult::E_NOTIMPL,
            Self::Runtime(error) => HResult(error.hresult().code()),
            Self::Panic(_) => HResult::E_FAIL,
        }
    }

    /// Tells the user what the program may not pass on. `heard` is whether the program gets a result code.
    pub(crate) fn announce(&self, call: &str, heard: bool) {
        match self {
            Self::Unsupported(None) => lumasim_session::unsupported(call),
            Self::Unsupported(Some(part)) => lumasim_session::unsupported(&format!("{call} ({part})")),
            // Every call gives this now, so none is named.
            Self::Runtime(error) if matches!(**error, Error::Device(DeviceError::Removed(_))) => {
                lumasim_session::warn(error)
            }
            // The user has heard of what spoilt the list.
            Self::Runtime(error) if matches!(**error, Error::Command(CommandError::Failed { .. })) => {}
            Self::Code(_) | Self::Invalid(_) | Self::Runtime(_) if heard => {}
            _ => lumasim_session::warn(format_args!("{call}: {self}")),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code) => write!(f, "result {:#010x}", code.0),
            Self::Invalid(rule) => f.write_str(rule),
            Self::Unsupported(None) => f.write_str("lumasim does not support this call"),
            Self::Unsupported(Some(part)) => write!(f, "lumasim does not support {part}"),
            Self::Runtime(error) => error.fmt(f),
            Self::Panic(message) => write!(f, "lumasim has a bug: {message}"),
        }
    }
}

impl From<HResult> for Fault {
    fn from(code: HResult) -> Self {
        Self::Code(code)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Runtime(Box::new(error))
    }
}

impl<E: Into<Fault>> From<E> for Unheard {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}
