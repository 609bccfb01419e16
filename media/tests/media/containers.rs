//! Writers of containers, made from the specifications. The end-to-end tests share this file.

/// What every container here holds.
#[derive(Clone, Copy)]
pub struct Clip<'a> {
    pub packets: &'a [Vec<u8>],
    pub height: u16,
    /// The codec's four-character code.
    pub codec: &'a [u8; 4],
    /// Each packet's time in milliseconds, in MOV, MP4 and Matroska. If it is empty they come at [`FPS`].
    pub times: &'a [u32],
    /// More chunks, boxes or elements that describe the video.
    pub description: &'a [u8],
    /// The `a`, `b`, `c` and `d` of a MOV track's matrix.
    pub matrix: [i32; 4],
    /// Elements for the start of every Matroska cluster.
    pub in_clusters: &'a [u8],
}

impl<'a> Clip<'a> {
    pub fn new(packets: &'a [Vec<u8>], height: u16) -> Self {
        let matrix = [1, 0, 0, 1];
        Self { packets, height, codec: b"MJPG", times: &[], description: &[], matrix, in_clusters: &[] }
    }

    fn time(self, index: usize) -> u32 {
        self.times.get(index).copied().unwrap_or(index as u32 * 1000 / FPS)
    }

    fn duration(self, index: usize) -> u32 {
        if index + 1 < self.packets.len() { self.time(index + 1) - self.time(index) } else { 1000 / FPS }
    }
}

/// The rate of every clip here.
pub const FPS: u32 = 25;

/// A decoy in the audio track: it looks like the start of an image.
const AUDIO: &[u8] = b"\xff\xd8\xff\xe0\x00\x04abc";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Raw,
    Multipart,
    /// Without lengths or a first boundary.
    BareMultipart,
    Avi,
    /// With audio as the first stream, and frames in `rec` lists.
    InterleavedAvi,
    /// With each frame after the first in a RIFF chunk of its own.
    OpenDml,
    /// Without sizes, index or pad bytes.
    UnfinishedAvi,
    /// With the index last.
    Mov,
    /// With the index first, 64-bit offsets and two frames a chunk.
    Mp4,
    FragmentedMp4,
    Matroska,
    /// With unknown sizes, block groups, a Windows codec header and no default duration.
    LiveMatroska,
    /// With the first two bytes of every frame left out.
    StrippedMatroska,
}

impl Container {
    pub const ALL: [Self; 13] = [
        Self::Raw,
        Self::Multipart,
        Self::BareMultipart,
        Self::Avi,
        Self::InterleavedAvi,
        Self::OpenDml,
        Self::UnfinishedAvi,
        Self::Mov,
        Self::Mp4,
        Self::FragmentedMp4,
        Self::Matroska,
        Self::LiveMatroska,
        Self::StrippedMatroska,
    ];

    /// Holds Motion JPEG frames of this height.
    pub fn wrap(self, packets: &[Vec<u8>], height: u16) -> Vec<u8> {
        self.wrap_clip(Clip::new(packets, height))
    }

    pub fn wrap_clip(self, clip: Clip) -> Vec<u8> {
        match self {
            Self::Raw => clip.packets.concat(),
            Self::Multipart | Self::BareMultipart => multipart(clip, self == Self::BareMultipart),
            Self::Avi | Self::InterleavedAvi | Self::OpenDml | Self::UnfinishedAvi => avi(clip, self),
            Self::Mov | Self::Mp4 => mp4(clip, self == Self::Mp4),
            Self::FragmentedMp4 => fragmented_mp4(clip),
            Self::Matroska | Self::LiveMatroska | Self::StrippedMatroska => matroska(clip, self),
        }
    }
}

fn multipart(clip: Clip, bare: bool) -> Vec<u8> {
    let part = |(index, packet): (usize, &Vec<u8>)| {
        let boundary = if bare && index == 0 { "" } else { "--frame\r\n" };
        let length = if bare { String::new() } else { format!("Content-Length: {}\r\n", packet.len()) };
        [format!("{boundary}Content-Type: image/jpeg\r\n{length}\r\n").as_bytes(), packet, b"\r\n"].concat()
    };
    clip.packets.iter().enumerate().flat_map(part).chain(*b"--frame--\r\n").collect()
}

fn little_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn big_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub fn chunk(id: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [id, &little_endian(&[body.len() as u32]), &body, &[0][..body.len() % 2]].concat()
}

fn bitmap_info(clip: Clip) -> Vec<u8> {
    [&little_endian(&[40, 16, clip.height.into(), 24 << 16 | 1])[..], clip.codec, &[0; 20]].concat()
}

fn avi(clip: Clip, kind: Container) -> Vec<u8> {
    let stream = |kind: &[u8], format: &[u8]| {
        let header = little_endian(&[0, 0, 0, 0, 2, 2 * FPS, 0, clip.packets.len() as u32, 0, 0, 0, 0, 0]);
        chunk(
            b"LIST",
            &[b"strl", &chunk(b"strh", &[kind, &header]), &chunk(b"strf", &[format]), clip.description],
        )
    };
    let audio = if kind == Container::InterleavedAvi { stream(b"auds", &[0; 18]) } else { vec![] };
    let streams = [audio, stream(b"vids", &bitmap_info(clip))].concat();
    let headers = chunk(b"LIST", &[b"hdrl", &chunk(b"avih", &[&[0; 56]]), &streams]);
    let headers = [b"AVI ", &headers[..], &chunk(b"JUNK", &[b"odd"])].concat();
    let frames = clip.packets.iter().map(|packet| match kind {
        Container::InterleavedAvi => {
            chunk(b"LIST", &[b"rec ", &chunk(b"00wb", &[AUDIO]), &chunk(b"01db", &[packet])])
        }
        Container::UnfinishedAvi => chunk(b"00dc", &[packet])[..8 + packet.len()].to_vec(),
        _ => chunk(b"00dc", &[packet]),
    });
    let frames: Vec<_> = frames.collect();
    let movi = |frames: &[u8]| chunk(b"LIST", &[b"movi", frames, &chunk(b"ix00", &[&[0; 24]])]);
    let riff =
        |frames: &[u8]| chunk(b"RIFF", &[&headers, &movi(frames), &chunk(b"idx1", &[b"00dc", &[0; 12]])]);
    match kind {
        Container::UnfinishedAvi => {
            [b"RIFF\0\0\0\0", &headers[..], b"LIST\0\0\0\0movi", &frames.concat()].concat()
        }
        Container::OpenDml => {
            let extensions = frames[1..].iter().flat_map(|frame| chunk(b"RIFF", &[b"AVIX", &movi(frame)]));
            riff(&frames[0]).into_iter().chain(extensions).collect()
        }
        _ => riff(&frames.concat()),
    }
}

pub fn atom(kind: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&big_endian(&[body.len() as u32 + 8]), kind, &body].concat()
}

/// A box with no version or flags, which holds a count and then so many entries.
fn table(kind: &[u8], count: usize, entries: &[u32]) -> Vec<u8> {
    atom(kind, &[&big_endian(&[0, count as u32]), &big_endian(entries)])
}

/// A movie whose track 1 is sound and whose track 2 is the video, with these sample `tables`.
fn moov(clip: Clip, tables: &[u8], more: &[u8]) -> Vec<u8> {
    let entry = atom(clip.codec, &[&[0; 26], &clip.height.to_be_bytes(), &[0; 50], clip.description]);
    let [a, b, c, d] = clip.matrix.map(|factor| (factor << 16) as u32);
    let placement = big_endian(&[0, 0, 0, 0, 0, 0, 0, a, b, 0, c, d, 0, 0, 0, 1 << 30, 0, 0]);
    let stbl = atom(b"stbl", &[&atom(b"stsd", &[&big_endian(&[0, 1]), &entry]), tables]);
    let trak = |id, handler: &[u8]| {
        let mdhd = atom(b"mdhd", &[&big_endian(&[0, 0, 0, 40 * FPS, 0, 0])]);
        let mdia = atom(b"mdia", &[&mdhd, &atom(b"hdlr", &[&[0; 8], handler]), &atom(b"minf", &[&stbl])]);
        atom(b"trak", &[&atom(b"tkhd", &[&big_endian(&[1 << 24, 0, 0, 0, 0, id]), &placement]), &mdia])
    };
    atom(b"moov", &[&trak(1, b"soun"), &trak(2, b"vide"), more])
}

fn sample_tables(clip: Clip, per_chunk: u32, offsets: &[u8]) -> Vec<u8> {
    let durations: Vec<_> = (0..clip.packets.len()).flat_map(|index| [1, clip.duration(index)]).collect();
    let sizes: Vec<_> = clip.packets.iter().map(|packet| packet.len() as u32).collect();
    let stsz = atom(b"stsz", &[&big_endian(&[0, 0, sizes.len() as u32]), &big_endian(&sizes)]);
    [&table(b"stts", sizes.len(), &durations)[..], &table(b"stsc", 1, &[1, per_chunk, 1]), &stsz, offsets]
        .concat()
}

fn mp4(clip: Clip, modern: bool) -> Vec<u8> {
    let per_chunk = if modern { 2 } else { 1 };
    let chunks: Vec<_> =
        clip.packets.chunks(per_chunk).map(|packets| [&packets.concat(), AUDIO].concat()).collect();
    let index = |start: usize| {
        let offsets = (0..chunks.len()).map(|index| (start + chunks[..index].concat().len()) as u32);
        let offsets = match modern {
            true => table(b"co64", chunks.len(), &offsets.flat_map(|offset| [0, offset]).collect::<Vec<_>>()),
            false => table(b"stco", chunks.len(), &offsets.collect::<Vec<_>>()),
        };
        moov(clip, &sample_tables(clip, per_chunk as u32, &offsets), &[])
    };
    let data = chunks.concat();
    if !modern {
        return [atom(b"mdat", &[&data]), index(8)].concat();
    }
    let ftyp = atom(b"ftyp", &[b"isom\0\0\0\0"]);
    let mdat = [b"\0\0\0\x01mdat", &(data.len() as u64 + 16).to_be_bytes()[..], &data].concat();
    [&ftyp[..], &index(ftyp.len() + index(0).len() + 16), &mdat].concat()
}

fn fragmented_mp4(clip: Clip) -> Vec<u8> {
    let mvex = atom(b"mvex", &[&atom(b"trex", &[&big_endian(&[0, 2, 1, 40, 0, 0])])]);
    let head = moov(clip, &sample_tables(Clip { packets: &[], ..clip }, 1, &table(b"stco", 0, &[])), &mvex);
    let fragment = |(pair, packets): (usize, &[Vec<u8>])| {
        let traf = |tfhd: &[u32], trun: &[u32]| {
            atom(b"traf", &[&atom(b"tfhd", &[&big_endian(tfhd)]), &atom(b"trun", &[&big_endian(trun)])])
        };
        // The video has no offset of its own: it follows the sound.
        let samples = (2 * pair..)
            .zip(packets)
            .flat_map(|(index, packet)| [clip.duration(index), packet.len() as u32, 0]);
        let video =
            traf(&[0, 2], &[0x700, packets.len() as u32].into_iter().chain(samples).collect::<Vec<_>>());
        let moof = |offset| atom(b"moof", &[&traf(&[0x10, 1, AUDIO.len() as u32], &[1, 1, offset]), &video]);
        [moof(moof(0).len() as u32 + 8), atom(b"mdat", &[AUDIO, &packets.concat()])].concat()
    };
    head.into_iter().chain(clip.packets.chunks(2).enumerate().flat_map(fragment)).collect()
}

pub fn element(id: u32, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&id.to_be_bytes()[id.leading_zeros() as usize / 8..], &big_endian(&[1 << 28 | body.len() as u32]), &body]
        .concat()
}

fn matroska(clip: Clip, kind: Container) -> Vec<u8> {
    let (live, stripped) = (kind == Container::LiveMatroska, kind == Container::StrippedMatroska);
    let number = |id, value: u32| element(id, &[&value.to_be_bytes()]);
    let parent = |id: u32, body: &[u8]| {
        if live { [&id.to_be_bytes()[..], &[0xff], body].concat() } else { element(id, &[body]) }
    };
    let codec = match live || clip.codec != b"MJPG" {
        true => [element(0x86, &[b"V_MS/VFW/FOURCC"]), element(0x63a2, &[&bitmap_info(clip)])].concat(),
        false => element(0x86, &[b"V_MJPEG"]),
    };
    let duration = if live { vec![] } else { number(0x23_e383, 1_000_000_000 / FPS) };
    let compression = element(0x5034, &[&number(0x4254, 3), &element(0x4255, &[b"\xff\xd8"])]);
    let encodings = if stripped { element(0x6d80, &[&element(0x6240, &[&compression])]) } else { vec![] };
    let picture = element(0xe0, &[&number(0xba, clip.height.into()), clip.description]);
    let video = element(0xae, &[&number(0xd7, 2), &number(0x83, 1), &codec, &duration, &picture, &encodings]);
    let tracks = element(0x1654_ae6b, &[&element(0xae, &[&number(0xd7, 1), &number(0x83, 2)]), &video]);
    let cluster = |(index, packet): (usize, &Vec<u8>)| {
        let block = [b"\x82\0\0\0", &packet[if stripped { 2 } else { 0 }..]].concat();
        let block = if live { element(0xa0, &[&element(0xa1, &[&block])]) } else { element(0xa3, &[&block]) };
        parent(
            0x1f43_b675,
            &[
                number(0xe7, clip.time(index)),
                clip.in_clusters.to_vec(),
                element(0xa3, &[b"\x81\0\0\0", AUDIO]),
                block,
            ]
            .concat(),
        )
    };
    let segment: Vec<_> = tracks.into_iter().chain((0..).zip(clip.packets).flat_map(cluster)).collect();
    [element(0x1a45_dfa3, &[&element(0x4282, &[b"matroska"])]), parent(0x1853_8067, &segment)].concat()
}
