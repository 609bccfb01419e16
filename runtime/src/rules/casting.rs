//! The rules of a resource's list of castable formats.

use lumasim_driver::ddi::{ResourceDesc, ResourceFlags};
use lumasim_isa::Format;

use crate::error::ResourceError;

/// Checks the list of a valid description, and the flags that only a listed format can make sense of.
pub(crate) fn check_castable(desc: &ResourceDesc, formats: &[Format]) -> Result<(), ResourceError> {
    let own = desc.format;
    for &format in formats.iter().filter(|format| format.typeless() != own.typeless()) {
        let broken = |rule| ResourceError::Cast { resource: own, format, rule };
        let ([from], [to]) = (own.planes(), format.planes()) else {
            return Err(broken("only textures and formats of one plane are cast"));
        };
        ensure!(!format.is_yuv(), broken("no view has a YUV format"));
        let compresses = format.is_block_compressed() && !own.is_block_compressed();
        ensure!(!compresses, broken("only a compressed texture has compressed views"));
        ensure!(from.unit_bytes == to.unit_bytes, broken("their texels or blocks differ in size"));
    }
    let flags = desc.flags;
    let is_written =
        flags.intersects(ResourceFlags::ALLOW_RENDER_TARGET | ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let only_blocks = formats.iter().chain([&own]).all(|format| format.is_block_compressed());
    let rule = "a compressed texture is written only through a castable format that is not compressed";
    ensure!(!(is_written && only_blocks), ResourceError::Flags { flags, rule });
    Ok(())
}
