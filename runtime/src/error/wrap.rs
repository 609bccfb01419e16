//! The rules of wrapped resources.

use crate::vocabulary::{
    BindFlags, CommandListType, CpuAccessFlags, Diagnostic, HResult, MapType, MessageId, MiscFlags,
};

message_ids! {
    LUMASIM_D3D11_INVALID_FLAGS = 100_200,
    LUMASIM_D3D11_INVALID_VIEW = 100_201,
    LUMASIM_D3D11_INVALID_MAP = 100_202,
    LUMASIM_D3D11_INVALID_USE = 100_203,
    LUMASIM_D3D11_STILL_DRAWING = 100_204,
}

/// A resource that cannot be wrapped so, or a use that its wrapping does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum WrapError {
    #[error("a D3D11On12 device needs a direct queue, not a {kind} one")]
    Queue { kind: CommandListType },
    #[error("the resource cannot be wrapped with {flags:?}: {rule}")]
    Bind { flags: BindFlags, rule: &'static str },
    #[error("the resource cannot be wrapped with {flags:?}: {rule}")]
    Misc { flags: MiscFlags, rule: &'static str },
    #[error("the resource cannot be wrapped with {flags:?}: {rule}")]
    CpuAccess { flags: CpuAccessFlags, rule: &'static str },
    #[error(
        "a structure of {stride} bytes must be a multiple of 4, at most 2048, and divide the buffer's {size}"
    )]
    Stride { stride: u32, size: u64 },
    #[error("this use needs {needed:?}, but the resource was wrapped with {flags:?}")]
    NotBindable { needed: BindFlags, flags: BindFlags },
    #[error("the view does not suit the wrapped resource: {rule}")]
    View { rule: &'static str },
    #[error("a wrapped resource cannot be mapped with {map_type:?}")]
    MapType { map_type: MapType },
    #[error("a {map_type:?} map needs more than {flags:?}")]
    MapAccess { map_type: MapType, flags: CpuAccessFlags },
    #[error("the GPU has not finished with the resource")]
    StillDrawing,
    #[error("the resource has been released to Direct3D 12; acquire it first")]
    Released,
    #[error("the resource is mapped; drop its mappings first")]
    Mapped,
    #[error("a tile pool has no content of its own to use")]
    TilePool,
    #[error("one call cannot use a resource both as its input and as its output")]
    InputAndOutput,
    #[error("a dispatch has {most} slots for {class:?}, not {count}")]
    Slots { class: BindFlags, count: usize, most: usize },
}

impl Diagnostic for WrapError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Bind { .. } | Self::Misc { .. } | Self::CpuAccess { .. } | Self::Stride { .. } => {
                MessageId::LUMASIM_D3D11_INVALID_FLAGS
            }
            Self::NotBindable { .. } | Self::View { .. } => MessageId::LUMASIM_D3D11_INVALID_VIEW,
            Self::MapType { .. } | Self::MapAccess { .. } => MessageId::LUMASIM_D3D11_INVALID_MAP,
            Self::StillDrawing => MessageId::LUMASIM_D3D11_STILL_DRAWING,
            _ => MessageId::LUMASIM_D3D11_INVALID_USE,
        }
    }

    fn hresult(&self) -> HResult {
        match self {
            Self::StillDrawing => HResult::DXGI_ERROR_WAS_STILL_DRAWING,
            Self::Released | Self::Mapped => HResult::DXGI_ERROR_INVALID_CALL,
            _ => HResult::E_INVALIDARG,
        }
    }
}
