// The host's share of decoding: a baseline JPEG's headers, as DXVA's arguments.
#pragma once

#include <cstddef>
#include <cstdio>
#include <stdexcept>
#include <vector>

#include "preview.hpp"

struct Jpeg {
    preview::PictureParameters picture{};
    preview::QuantisationTables quantisation{};
    preview::HuffmanTables huffman{};
    // Cameras often leave the Huffman tables out, and mean the standard ones.
    bool has_huffman = false;
    // Luma's horizontal and vertical sampling factors, a nibble each.
    UINT8 sampling = 0;
    // Where it lies in the stream. The scans' offsets count from its start.
    std::size_t start = 0, size = 0;
};

// Takes the pictures out of a stream of JPEG files.
class JpegStream {
public:
    explicit JpegStream(const std::vector<UINT8> &bytes) : bytes_(bytes) {}

    // False at the stream's end. A recording may stop in the middle of a picture, which is left out.
    bool next(Jpeg &jpeg) {
        try {
            return read_picture(jpeg);
        } catch (const CutShort &) {
            std::fputs("camera: the last picture is cut short\n", stderr);
            return false;
        }
    }

private:
    struct CutShort {};

    bool read_picture(Jpeg &jpeg) {
        while (at_ + 1 < bytes_.size() && !(bytes_[at_] == 0xff && bytes_[at_ + 1] == kStartOfImage)) ++at_;
        if (at_ + 1 >= bytes_.size()) return false;
        jpeg = Jpeg{};
        jpeg.start = at_;
        at_ += 2;
        for (UINT scans = 0;;) {
            if (byte() != 0xff) throw std::runtime_error("a JPEG marker is missing");
            UINT8 marker = byte();
            while (marker == 0xff) marker = byte();
            if (marker == kEndOfImage) break;
            const std::size_t start = at_ - 2, end = start + 2 + word();
            read_segment(marker, end, jpeg);
            at_ = end;
            if (marker != kStartOfScan) continue;
            if (scans == 4) throw std::runtime_error("a picture has more than four scans");
            skip_coded_data();
            jpeg.picture.scanOffset[scans] = static_cast<UINT>(start - jpeg.start);
            jpeg.picture.scanSize[scans++] = static_cast<UINT>(at_ - start);
        }
        jpeg.size = at_ - jpeg.start;
        return true;
    }

    static constexpr UINT8 kBaseline = 0xc0, kExtended = 0xc1, kProgressive = 0xc2, kHuffman = 0xc4,
                           kStartOfImage = 0xd8, kEndOfImage = 0xd9, kStartOfScan = 0xda,
                           kQuantisation = 0xdb, kRestartInterval = 0xdd;

    UINT8 peek(std::size_t at) const {
        if (at >= bytes_.size()) throw CutShort();
        return bytes_[at];
    }

    UINT8 byte() { return peek(at_++); }

    UINT16 word() {
        const UINT high = byte();
        return static_cast<UINT16>(high << 8 | byte());
    }

    // Within coded data, 0xff is followed by zero or by a restart marker.
    void skip_coded_data() {
        while (peek(at_) != 0xff || peek(at_ + 1) == 0 || (peek(at_ + 1) & 0xf8) == 0xd0) ++at_;
    }

    void read_segment(UINT8 marker, std::size_t end, Jpeg &jpeg) {
        if (marker == kProgressive) throw std::runtime_error("DXVA has no progressive JPEG");
        if (marker == kBaseline || marker == kExtended) read_frame(jpeg);
        if (marker == kRestartInterval) jpeg.picture.restartInterval = word();
        while (marker == kQuantisation && at_ < end) {
            const UINT8 table = byte();
            for (UINT16 &step : jpeg.quantisation.quantvals[table & 3]) step = table >> 4 ? word() : byte();
        }
        while (marker == kHuffman && at_ < end) read_huffman_table(jpeg);
    }

    void read_frame(Jpeg &jpeg) {
        preview::PictureParameters &picture = jpeg.picture;
        picture.bitDepth = byte();
        picture.height = word();
        picture.width = word();
        picture.numComponents = byte();
        if (picture.numComponents != 3) throw std::runtime_error("the picture is not in colour");
        for (int index = 0; index < 3; ++index) {
            picture.componentIdentifier[index] = byte();
            const UINT8 sampling = byte();
            if (index == 0) jpeg.sampling = sampling;
            else if (sampling != 0x11)
                throw std::runtime_error("DXVA has no profile for the picture's sampling");
            picture.quantizationTableSelector[index] = byte();
        }
    }

    void read_huffman_table(Jpeg &jpeg) {
        const UINT8 table = byte();
        auto &counts = (table >> 4 ? jpeg.huffman.bits_ac : jpeg.huffman.bits_dc)[table & 3];
        auto &symbols = (table >> 4 ? jpeg.huffman.table_ac : jpeg.huffman.table_dc)[table & 3];
        UINT total = 0;
        for (UINT8 &count : counts) total += count = byte();
        if (total > 256) throw std::runtime_error("a Huffman table is too long");
        for (UINT index = 0; index < total; ++index) symbols[index] = byte();
        jpeg.has_huffman = true;
    }

    const std::vector<UINT8> &bytes_;
    std::size_t at_ = 0;
};
