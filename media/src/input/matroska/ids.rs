//! The ids of the elements that the reader knows.

pub const SEGMENT: u32 = 0x1853_8067;
pub const INFO: u32 = 0x1549_a966;
pub const TIMESTAMP_SCALE: u32 = 0x2a_d7b1;
pub const DURATION: u32 = 0x4489;
pub const TRACKS: u32 = 0x1654_ae6b;
pub const TRACK_ENTRY: u32 = 0xae;
pub const TRACK_NUMBER: u32 = 0xd7;
pub const TRACK_TYPE: u32 = 0x83;
pub const DEFAULT_DURATION: u32 = 0x23_e383;
pub const CODEC_ID: u32 = 0x86;
pub const CODEC_PRIVATE: u32 = 0x63a2;
pub const VIDEO: u32 = 0xe0;
pub const PIXEL_HEIGHT: u32 = 0xba;
pub const FIELD_ORDER: u32 = 0x9d;
pub const FLAG_INTERLACED: u32 = 0x9a;
pub const PIXEL_WIDTH: u32 = 0xb0;
pub const CROP_LEFT: u32 = 0x54cc;
pub const CROP_TOP: u32 = 0x54bb;
pub const CROP_RIGHT: u32 = 0x54dd;
pub const CROP_BOTTOM: u32 = 0x54aa;
pub const DISPLAY_WIDTH: u32 = 0x54b0;
pub const DISPLAY_HEIGHT: u32 = 0x54ba;
pub const DISPLAY_UNIT: u32 = 0x54b2;
pub const COLOUR: u32 = 0x55b0;
pub const MATRIX_COEFFICIENTS: u32 = 0x55b1;
pub const RANGE: u32 = 0x55b9;
pub const PROJECTION: u32 = 0x7670;
pub const PROJECTION_TYPE: u32 = 0x7671;
pub const POSE_YAW: u32 = 0x7673;
pub const POSE_PITCH: u32 = 0x7674;
pub const POSE_ROLL: u32 = 0x7675;
pub const CONTENT_ENCODINGS: u32 = 0x6d80;
pub const CONTENT_ENCODING: u32 = 0x6240;
pub const CONTENT_COMPRESSION: u32 = 0x5034;
pub const COMPRESSION_ALGORITHM: u32 = 0x4254;
pub const COMPRESSION_SETTINGS: u32 = 0x4255;
pub const CLUSTER: u32 = 0x1f43_b675;
pub const TIMESTAMP: u32 = 0xe7;
pub const SIMPLE_BLOCK: u32 = 0xa3;
pub const BLOCK_GROUP: u32 = 0xa0;
pub const BLOCK: u32 = 0xa1;
/// What else may come among clusters: the EBML header, Cues, SeekHead, Tags, Chapters and Attachments.
pub const OTHER_SECTIONS: [u32; 8] =
    [0x1a45_dfa3, 0x1c53_bb6b, 0x114d_9b74, 0x1254_c367, 0x1043_a770, 0x1941_a469, INFO, TRACKS];
/// What else may come inside them: Void, CRC-32, Position, PrevSize and the trimmings of a block group.
pub const OTHER_DETAILS: [u32; 10] = [0xec, 0xbf, 0xa7, 0xab, 0x9b, 0xfa, 0xfb, 0xa4, 0x75a1, 0x75a2];
