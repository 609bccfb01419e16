// What the example needs and DirectX-Headers 1.606 lacks: the GUID layout calls of the Agility SDK's
// preview 1.721, and DXVA's arguments for JPEG. They stand in a namespace, so newer headers work too.
#pragma once

#include <wsl/winadapter.h>

#include <directx/d3d12.h>
#include <directx/d3d12video.h>

namespace preview {

inline constexpr auto kTextureLayoutGuid = static_cast<D3D12_TEXTURE_LAYOUT>(4);
inline constexpr auto kHuffmanTable = static_cast<D3D12_VIDEO_DECODE_ARGUMENT_TYPE>(3);

// D3D12_GUID_TEXTURE_LAYOUT_ROW_MAJOR_WITH_RENDER_AND_VPBLT_CAPABILITY. Each plane must have a multiple of
// 4 rows, and the first a multiple of 4096 bytes. Both hold if the height is a multiple of 16.
inline constexpr GUID kRowMajor = {
    0x451b3cc7, 0x91ce, 0x49fa, {0xba, 0x67, 0x0d, 0xca, 0x71, 0x9c, 0xcb, 0xb8}};
inline constexpr UINT kRowMajorHeightAlignment = 16;

// D3D12_VIDEO_DECODE_PROFILE_MJPEG_VLD_*.
inline constexpr GUID kMjpeg420 = {
    0x725cb506, 0x0c29, 0x43c4, {0x94, 0x40, 0x8e, 0x93, 0x97, 0x90, 0x3a, 0x04}};
inline constexpr GUID kMjpeg422 = {
    0x5b77b9cd, 0x1a35, 0x4c30, {0x9f, 0xd8, 0xef, 0x4b, 0x60, 0xc0, 0x35, 0xdd}};
inline constexpr GUID kMjpeg444 = {
    0xd95161f9, 0x0d44, 0x47e6, {0xbc, 0xf5, 0x1b, 0xfb, 0xfb, 0x26, 0x8f, 0x97}};

// D3D12_RESOURCE_DESC2.
struct ResourceDesc2 {
    D3D12_RESOURCE_DIMENSION Dimension;
    UINT64 Alignment, Width;
    UINT Height;
    UINT16 DepthOrArraySize, MipLevels;
    DXGI_FORMAT Format;
    DXGI_SAMPLE_DESC SampleDesc;
    D3D12_TEXTURE_LAYOUT Layout;
    D3D12_RESOURCE_FLAGS Flags;
    D3D12_MIP_REGION SamplerFeedbackMipRegion;
    GUID LayoutGuid;
};

// D3D12_TEXTURE_LAYOUT_FILTER.
struct LayoutFilter {
    ResourceDesc2 Desc;
    D3D12_FORMAT_SUPPORT1 Support1;
    D3D12_FORMAT_SUPPORT2 Support2;
    UINT Flags;
};

// D3D12_ROW_MAJOR_TEXTURE_LAYOUT_INFO.
struct RowMajorInfo {
    UINT64 Offset;
    UINT RowPitch, HeightInRows;
    UINT64 SizeInBytes;
};

// ID3D12GuidTextureLayoutDevice. The slots that the example does not call have no arguments here.
struct GuidLayoutDevice : IUnknown {
    static constexpr GUID kIid = {
        0x24499bcb, 0x4364, 0x4c06, {0x90, 0x07, 0xa3, 0x34, 0xf1, 0x74, 0x8f, 0x18}};

    virtual HRESULT STDMETHODCALLTYPE GetTextureLayoutCount(const LayoutFilter *, UINT *count) = 0;
    virtual HRESULT STDMETHODCALLTYPE GetTextureLayouts(const LayoutFilter *, UINT count, GUID *) = 0;
    virtual HRESULT STDMETHODCALLTYPE CreateCommittedResource4(
        const D3D12_HEAP_PROPERTIES *, D3D12_HEAP_FLAGS, const ResourceDesc2 *, D3D12_BARRIER_LAYOUT,
        const D3D12_CLEAR_VALUE *, ID3D12ProtectedResourceSession *, UINT32 castable_count,
        const DXGI_FORMAT *, REFIID, void **) = 0;
    virtual void CreatePlacedResource3() = 0;
    virtual void GetResourceAllocationInfo4() = 0;
    virtual void GetCopyableFootprints2() = 0;
    virtual HRESULT STDMETHODCALLTYPE GetRowMajorTextureLayoutInfo(const ResourceDesc2 *, UINT first,
                                                                   UINT count, RowMajorInfo *) = 0;
};

// DXVA_PicParams_MJPEG.
struct PictureParameters {
    UINT width, height;
    UINT8 numComponents, bitDepth;
    UINT16 reserved16Bits;
    UINT8 quantizationTableSelector[4];
    UINT scanOffset[4], scanSize[4];
    UINT8 componentIdentifier[4];
    UINT16 restartInterval, reserved16Bits2;
    UINT reserved32Bits, statusReportFeedbackNumber;
};

// DXVA_QMatrix_MJPEG.
struct QuantisationTables {
    UINT16 quantvals[4][64];
};

// DXVA_HuffmanTable_MJPEG.
struct HuffmanTables {
    UINT8 bits_ac[4][16], table_ac[4][256], bits_dc[4][16], table_dc[4][256];
};

} // namespace preview
