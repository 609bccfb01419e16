//! DXVA's JPEG arguments, put back into the marker segments that they came from, for the runtime's parser.

use lumasim_com::{Fault, Plain, Result, require};
use lumasim_jpeg::segment::{DHT, DQT, DRI, EOI, SOF1, SOI, SOS, write_segment};

use crate::abi::*;
use crate::rt::{self, Format};

/// The bytes of a scan header with four components.
const LONGEST_SCAN_HEADER: u32 = 16;

fn argument<T: Plain>(input: &VIDEO_DECODE_INPUT_STREAM_ARGUMENTS, kind: u32) -> Result<Option<T>> {
    let all = input
        .FrameArguments
        .get(..input.NumFrameArguments as usize)
        .ok_or(Fault::Invalid("there are too many frame arguments"))?;
    let Some(found) = all.iter().find(|argument| argument.Type == kind) else { return Ok(None) };
    require(
        found.Size as usize == size_of::<T>(),
        "a frame argument has not the size of DXVA's structure for JPEG",
    )?;
    found.pData.at(0).get().map(Some)
}

fn write_frame_header(
    file: &mut Vec<u8>,
    picture: &DXVA_PicParams_MJPEG,
    profile: rt::DecodeProfile,
) -> Result {
    let side = |side| {
        u16::try_from(side).map(u16::to_be_bytes).map_err(|_| Fault::Invalid("the picture is too large"))
    };
    let mut body =
        [&[picture.bitDepth][..], &side(picture.height)?, &side(picture.width)?, &[picture.numComponents]]
            .concat();
    // DXVA has no sampling factors: the profile says them.
    let luma = match profile.native_format() {
        Some(Format::NV12) => 0x22,
        Some(Format::YUY2) => 0x21,
        _ => 0x11,
    };
    let components = picture
        .componentIdentifier
        .iter()
        .zip(picture.quantizationTableSelector)
        .zip([luma, 0x11, 0x11, 0x11]);
    body.extend(
        components
            .take(picture.numComponents.into())
            .flat_map(|((&id, table), sampling)| [id, sampling, table]),
    );
    write_segment(file, SOF1, &[&body]);
    Ok(())
}

/// Tables that the file did not have are all zero.
fn write_tables(
    file: &mut Vec<u8>,
    quantisation: &DXVA_QMatrix_MJPEG,
    huffman: Option<&DXVA_HuffmanTable_MJPEG>,
) {
    for (slot, steps) in (0..).zip(&quantisation.quantvals).filter(|table| *table.1 != [0; 64]) {
        write_segment(file, DQT, &[&[0x10 | slot], steps.map(u16::to_be_bytes).as_flattened()]);
    }
    let classes = huffman
        .iter()
        .flat_map(|all| [(0, &all.bits_dc, &all.table_dc), (0x10, &all.bits_ac, &all.table_ac)]);
    for (class, counts, symbols) in classes {
        for ((slot, counts), symbols) in (0..).zip(counts).zip(symbols).filter(|table| *table.0.1 != [0; 16])
        {
            let used = counts.iter().map(|&count| usize::from(count)).sum::<usize>().min(symbols.len());
            write_segment(file, DHT, &[&[class | slot], counts, &symbols[..used]]);
        }
    }
}

/// DXVA leaves a scan's header in the bitstream, where only the GPU may be able to see it. Then it is taken
/// to be the usual one: all components, with tables 0 for luma and 1 for chroma.
fn scan_header(
    picture: &DXVA_PicParams_MJPEG,
    bitstream: &rt::Resource,
    offset: u64,
    size: u32,
) -> Result<Vec<u8>> {
    if bitstream.heap_desc().is_some_and(|heap| heap.heap_type.is_cpu_visible()) {
        let bytes = bitstream.map(0)?.read(offset, size.min(LONGEST_SCAN_HEADER).into())?;
        if let [0xff, SOS, 0, len, ..] = bytes[..] {
            return Ok(bytes
                .get(..usize::from(len) + 2)
                .ok_or(Fault::Invalid("a scan's header is damaged"))?
                .to_vec());
        }
    }
    if picture.scanSize[1] != 0 {
        return Err(Fault::lacks(
            "several scans whose headers the CPU cannot read when the frame is recorded",
        ));
    }
    let components =
        picture.componentIdentifier.iter().zip([0, 0x11, 0x11, 0x11]).take(picture.numComponents.into());
    let components: Vec<_> = components.flat_map(|(&id, tables)| [id, tables]).collect();
    let mut header = Vec::new();
    write_segment(&mut header, SOS, &[&[picture.numComponents], &components, &[0, 63, 0]]);
    Ok(header)
}

pub fn headers(
    profile: rt::DecodeProfile,
    input: &VIDEO_DECODE_INPUT_STREAM_ARGUMENTS,
    bitstream: &rt::Resource,
) -> Result<rt::JpegHeaders> {
    let picture: DXVA_PicParams_MJPEG = argument(input, decode_argument::PICTURE_PARAMETERS)?
        .ok_or(Fault::Invalid("there are no picture parameters"))?;
    let quantisation = argument(input, decode_argument::INVERSE_QUANTIZATION_MATRIX)?
        .ok_or(Fault::lacks("default quantisation tables"))?;
    let huffman = argument(input, decode_argument::HUFFMAN_TABLE)?;
    let mut file = vec![0xff, SOI];
    write_tables(&mut file, &quantisation, huffman.as_ref());
    write_frame_header(&mut file, &picture, profile)?;
    write_segment(&mut file, DRI, &[&picture.restartInterval.to_be_bytes()]);

    let (coded, mut extents) = (input.CompressedBitstream, Vec::new());
    for (offset, size) in picture.scanOffset.into_iter().zip(picture.scanSize).filter(|scan| scan.1 > 0) {
        let inside = offset.checked_add(size).is_some_and(|end| u64::from(end) <= coded.Size);
        require(inside, "a scan does not lie in the bitstream")?;
        let header = scan_header(&picture, bitstream, coded.Offset.saturating_add(offset.into()), size)?;
        let skipped = size.min(header.len() as u32);
        extents.push((offset + skipped, size - skipped));
        // One byte stands for the coded data.
        file.extend(header.into_iter().chain([0]));
    }
    file.extend([0xff, EOI]);
    let explain = |error| {
        lumasim_session::warn(format_args!("the JPEG arguments of DecodeFrame: {error}"));
        Fault::Invalid("the frame arguments describe no picture that can be decoded")
    };
    Ok(rt::JpegHeaders::parse(&file).map_err(explain)?.with_scans_at(&extents))
}
