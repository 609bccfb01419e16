//! The text of a marker or an event, in the encodings that PIX uses.

use lumasim_com::{In, Result, WideChar};

const WIDE: u32 = 0;
const NARROW: u32 = 1;

pub fn text(encoding: u32, data: In<u8>, size: u32) -> Result<String> {
    let bytes = data.optional_slice(size)?.unwrap_or_default();
    Ok(match encoding {
        WIDE => wide(bytes),
        NARROW => narrow(bytes),
        _ => pix_event(bytes).unwrap_or_default(),
    })
}

pub fn narrow(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

pub fn wide(bytes: &[u8]) -> String {
    In::decode(&bytes.as_chunks().0.iter().copied().map(WideChar::from_ne_bytes).collect::<Vec<_>>())
}

/// WinPixEventRuntime's record: a word about the event, a colour, and a format string, whose arguments are
/// left out. Older versions put a word about the string before it.
fn pix_event(bytes: &[u8]) -> Option<String> {
    let word = |index: usize| bytes.as_chunks().0.get(index).copied().map(u64::from_le_bytes);
    let (is_narrow, text) = match word(2)? {
        about if about << 16 == 0 && about != 0 => (about >> 54 & 1 == 1, &bytes[24..]),
        _ => (word(0)? >> 13 & 1 == 1, &bytes[16..]),
    };
    Some(if is_narrow { narrow(text) } else { wide(text) })
}

#[cfg(test)]
mod tests {
    use super::pix_event;

    #[test]
    fn both_forms_of_a_pix_record_give_their_text() {
        let record = |words: &[u64]| {
            [&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>()[..], b"blur\0\0\0\0"]
                .concat()
        };
        assert_eq!(pix_event(&record(&[2 << 10, 0xff00ff, 8 << 55 | 1 << 54])).as_deref(), Some("blur"));
        assert_eq!(pix_event(&record(&[0xf2 << 12, 0xff00ff])).as_deref(), Some("blur"));
        assert_eq!(pix_event(&[0; 17]), None);
    }
}
