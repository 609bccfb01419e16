//! The names that containers give to codecs.

/// The four-character codes of Motion JPEG, in upper case. A track with any other is still taken if its
/// first frame is JPEG.
const JPEG_CODES: [&str; 7] = ["MJPG", "JPEG", "MJPA", "AVRN", "AVDJ", "DMB1", "V_MJPEG"];

/// Each codec's name, with its codes in AVI, MOV/MP4 and Matroska.
const NAMES: [(&str, &[&str]); 15] = [
    ("H.264", &["H264", "X264", "AVC1", "AVC3", "V_MPEG4/ISO/AVC"]),
    ("H.265 (HEVC)", &["HEVC", "H265", "HVC1", "HEV1", "V_MPEGH/ISO/HEVC"]),
    ("AV1", &["AV01", "V_AV1"]),
    ("VP8", &["VP80", "VP08", "V_VP8"]),
    ("VP9", &["VP90", "VP09", "V_VP9"]),
    ("MPEG-4 Part 2", &["MP4V", "FMP4", "XVID", "DIVX", "DX50", "V_MPEG4/ISO/ASP", "V_MPEG4/ISO/SP"]),
    ("MPEG-2", &["MPG2", "M2V1", "V_MPEG2"]),
    ("MPEG-1", &["MPG1", "M1V", "V_MPEG1"]),
    ("ProRes", &["APCN", "APCH", "APCS", "APCO", "AP4H", "AP4X", "V_PRORES"]),
    ("DV", &["DVSD", "DVC", "DVCP"]),
    ("FFV1", &["FFV1", "V_FFV1"]),
    ("PNG", &["PNG", "MPNG"]),
    ("JPEG 2000", &["MJP2", "MJ2C"]),
    ("QuickTime's markerless MJPEG-B", &["MJPB"]),
    ("uncompressed", &["", "RAW", "DIB", "YUY2", "UYVY", "2VUY", "I420", "NV12", "YV12", "V_UNCOMPRESSED"]),
];

/// Describes the video that a container calls `code`, unless it is Motion JPEG.
pub(super) fn foreign(code: &[u8]) -> Option<String> {
    let length = code.iter().take(32).rposition(|byte| !b" \0".contains(byte)).map_or(0, |last| last + 1);
    let code = code[..length].escape_ascii().to_string();
    let is_among = |codes: &[&str]| codes.iter().any(|known| known.eq_ignore_ascii_case(&code));
    if is_among(&JPEG_CODES) {
        return None;
    }
    Some(match NAMES.iter().find(|(_, codes)| is_among(codes)) {
        Some((name, _)) if code.is_empty() => format!("{name} video"),
        Some((name, _)) => format!("{name} video ({code})"),
        None => format!("video of the codec '{code}'"),
    })
}

/// The codec and the height in a Windows `BITMAPINFOHEADER`.
pub(super) fn bitmap_info(header: &[u8]) -> Option<(Option<String>, u32)> {
    let height = i32::from_le_bytes(*header.get(8..)?.first_chunk()?);
    Some((foreign(header.get(16..20)?), height.unsigned_abs()))
}
