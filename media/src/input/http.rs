//! An HTTP/1 response as it comes off the wire: its headers, and chunked transfer coding (RFC 9112).

use std::io::{self, Read};

use super::Problem;
use super::stream::Stream;

/// The most bytes of a line that is looked at, and the most lines of headers.
const MAX_LINE_BYTES: usize = 8192;
const MAX_HEADER_LINES: usize = 256;

/// The body of the response that `stream` holds, or else the stream as it is.
pub(super) fn body(mut stream: Stream) -> Result<Stream, Problem> {
    let (mut chunked, mut refusal) = (false, None);
    // Redirections and `100 Continue` come before the response itself.
    while stream.peek(5)? == b"HTTP/" {
        (chunked, refusal) = read_headers(&mut stream)?;
    }
    if let Some(answer) = refusal {
        return Err(Problem::Http { answer });
    }
    let has_headers = stream.position() > 0;
    // `curl -i` keeps the header but undoes the coding, and `curl --raw` does the opposite.
    Ok(if (chunked || !has_headers) && starts_with_chunk(&mut stream, chunked)? {
        Stream::from_pipe(Chunks { stream, left: 0 })
    } else if has_headers {
        Stream::from_pipe(stream)
    } else {
        stream
    })
}

/// Consumes a response's headers. Gives whether it is chunked, and the line that makes it unusable.
fn read_headers(stream: &mut Stream) -> Result<(bool, Option<String>), Problem> {
    let (mut chunked, mut refusal) = (false, None);
    for number in 0..MAX_HEADER_LINES {
        // Some cameras leave out the empty line.
        if matches!(stream.peek(2)?, b"--" | [0xff, _]) {
            break;
        }
        let length = peek_line(stream)?.len();
        let line = stream.take_bytes(length)?.trim_ascii().escape_ascii().to_string();
        let lower = line.to_ascii_lowercase();
        let is_refusal = match lower.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
            _ if line.is_empty() => break,
            _ if number == 0 => {
                lower.split_whitespace().nth(1).is_some_and(|status| !status.starts_with('2'))
            }
            Some(("transfer-encoding" | "content-encoding", coding)) => {
                chunked |= coding.contains("chunked");
                ["gzip", "deflate", "compress", "br", "zstd"].iter().any(|name| coding.contains(name))
            }
            _ => false,
        };
        refusal = refusal.or(is_refusal.then_some(line));
    }
    Ok((chunked, refusal))
}

/// The next line with its end, or as much as there is of it.
fn peek_line(stream: &mut Stream) -> Result<&[u8], Problem> {
    loop {
        let window = &stream.window()[..stream.window().len().min(MAX_LINE_BYTES)];
        let (end, length) = (memchr::memchr(b'\n', window), window.len());
        if end.is_some() || length == MAX_LINE_BYTES || !stream.fill()? {
            return Ok(&stream.window()[..end.map_or(length, |end| end + 1)]);
        }
    }
}

/// The size that a chunk's first line gives.
fn chunk_size(line: &[u8]) -> Option<u64> {
    let digits = line.strip_suffix(b"\n")?.split(|&byte| byte == b';').next()?.trim_ascii();
    u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Unless a header has `announced` chunks, the first must hold the start of a part or of an image.
fn starts_with_chunk(stream: &mut Stream, announced: bool) -> Result<bool, Problem> {
    if !stream.peek(1)?.first().is_some_and(u8::is_ascii_hexdigit) {
        return Ok(false);
    }
    let line = if announced { peek_line(stream)? } else { stream.peek(12)? };
    let Some(line) = line.split_inclusive(|&byte| byte == b'\n').next() else { return Ok(false) };
    let (length, is_size) = (line.len(), chunk_size(line).is_some());
    let starts =
        |data: &[u8]| [&b"--"[..], b"\r\n--", b"\xff\xd8", b"Cont"].iter().any(|s| data.starts_with(s));
    Ok(is_size && (announced || starts(&stream.peek(length + 4)?[length..])))
}

/// The data of chunks. It never waits for the next chunk while it has data to give.
struct Chunks {
    stream: Stream,
    /// What is left of the current chunk.
    left: u64,
}

impl Read for Chunks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            let line = peek_line(&mut self.stream).map_err(io::Error::other)?;
            let length = line.len();
            match chunk_size(line) {
                Some(size) => self.left = size,
                None if line.is_empty() => return Ok(0),
                None if line.trim_ascii().is_empty() => {}
                // A trailer, or data after a wrong size. It is passed on, up to the next line with a size.
                None => {
                    self.left = length as u64;
                    break;
                }
            }
            self.stream.consume(length);
        }
        let room = self.left.min(buffer.len() as u64) as usize;
        let count = self.stream.read(&mut buffer[..room])?;
        self.left -= count as u64;
        Ok(count)
    }
}
