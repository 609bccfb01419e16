//! Direct3D's result codes and message ids.

use std::fmt;

/// A Direct3D result code. It prints as its name.
#[doc(alias = "HRESULT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HResult {
    name: &'static str,
    code: u32,
}

macro_rules! hresults {
    ($($(#[$doc:meta])* $name:ident = $code:literal,)*) => {
        impl HResult {
            $($(#[$doc])* pub const $name: Self = Self { name: stringify!($name), code: $code };)*
        }
    };
}

hresults! {
    /// lumasim lacks the call.
    E_NOTIMPL = 0x8000_4001,
    /// The call does not suit the object's state.
    E_FAIL = 0x8000_4005,
    /// There is no memory for it.
    E_OUTOFMEMORY = 0x8007_000e,
    /// An argument breaks a rule.
    E_INVALIDARG = 0x8007_0057,
    /// The program made a call that is never valid.
    DXGI_ERROR_INVALID_CALL = 0x887a_0001,
    /// The driver lacks the feature.
    DXGI_ERROR_UNSUPPORTED = 0x887a_0004,
    /// The device has been removed.
    DXGI_ERROR_DEVICE_REMOVED = 0x887a_0005,
    /// The GPU met a bad command or address.
    DXGI_ERROR_DEVICE_HUNG = 0x887a_0006,
    /// The GPU still uses the resource.
    DXGI_ERROR_WAS_STILL_DRAWING = 0x887a_000a,
    /// The wait would never end.
    DXGI_ERROR_WAIT_TIMEOUT = 0x887a_0027,
}

impl HResult {
    /// The name, such as `E_INVALIDARG`.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The number.
    pub const fn code(self) -> u32 {
        self.code
    }
}

/// The debug layer's name for a rule. It prints as its name.
#[doc(alias = "D3D12_MESSAGE_ID")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MessageId {
    name: &'static str,
    number: u32,
}

impl MessageId {
    pub(crate) const fn new(name: &'static str, number: u32) -> Self {
        Self { name, number }
    }

    /// The name without `D3D12_MESSAGE_ID_`. Rules that Direct3D has no id for start with `LUMASIM_`.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Direct3D's number. The `LUMASIM_` ids count from 100,000.
    pub const fn number(self) -> u32 {
        self.number
    }
}

impl fmt::Display for HResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Display for MessageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// Declares [`MessageId`] constants beside the rules that use them.
macro_rules! message_ids {
    ($($name:ident = $number:literal),* $(,)?) => {
        impl $crate::vocabulary::MessageId {
            $(
                #[doc = concat!("Message ", stringify!($number), ".")]
                pub const $name: Self = Self::new(stringify!($name), $number);
            )*
        }
    };
}

/// Returns `$error`, converted, unless `$condition` holds.
macro_rules! ensure {
    ($condition:expr, $error:expr) => {
        let holds: bool = $condition;
        if !holds {
            return Err($error.into());
        }
    };
}

/// How an operation's error maps to Direct3D's codes.
pub(crate) trait Diagnostic {
    fn message_id(&self) -> MessageId;

    fn hresult(&self) -> HResult {
        HResult::E_INVALIDARG
    }
}
