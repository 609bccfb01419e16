// The camera path through Direct3D 12: each picture of an MJPEG stream is decoded into the driver's own
// layout, and the video processor turns it into a row-major NV12 texture that the CPU reads in place.
//
//     camera IN.mjpeg OUT.nv12
//
// docs/direct3d.md says how to build it.

#include "jpeg.hpp"

#include <directx/dxcore.h>
#include <dxguids/dxguids.h>
#include <wsl/wrladapter.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iterator>
#include <optional>
#include <string>

using Microsoft::WRL::ComPtr;

namespace {

constexpr DXGI_COLOR_SPACE_TYPE kJpegColours = DXGI_COLOR_SPACE_YCBCR_FULL_G22_NONE_P709_X601;
constexpr DXGI_RATIONAL kFrameRate = {30, 1};

void check(HRESULT result, const char *call) {
    if (SUCCEEDED(result)) return;
    char code[16];
    std::snprintf(code, sizeof code, "0x%08x", static_cast<unsigned>(result));
    throw std::runtime_error(std::string(call) + " failed with " + code);
}

#define CHECK(call) check(call, #call)

UINT round_up(UINT value, UINT step) { return (value + step - 1) / step * step; }

ComPtr<ID3D12Device> open_device() {
    ComPtr<IDXCoreAdapterFactory> factory;
    ComPtr<IDXCoreAdapterList> adapters;
    ComPtr<IDXCoreAdapter> adapter;
    ComPtr<ID3D12Device> device;
    CHECK(DXCoreCreateAdapterFactory(IID_PPV_ARGS(&factory)));
    CHECK(
        factory->CreateAdapterList(1, &DXCORE_ADAPTER_ATTRIBUTE_D3D12_CORE_COMPUTE, IID_PPV_ARGS(&adapters)));
    CHECK(adapters->GetAdapter(0, IID_PPV_ARGS(&adapter)));
    CHECK(D3D12CreateDevice(adapter.Get(), D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));
    return device;
}

// A queue with one list, and a fence that counts its submissions.
template <class List> struct Stage {
    Stage(ID3D12Device *device, D3D12_COMMAND_LIST_TYPE type) {
        const D3D12_COMMAND_QUEUE_DESC desc = {type, 0, D3D12_COMMAND_QUEUE_FLAG_NONE, 0};
        CHECK(device->CreateCommandQueue(&desc, IID_PPV_ARGS(&queue)));
        CHECK(device->CreateCommandAllocator(type, IID_PPV_ARGS(&allocator)));
        CHECK(device->CreateCommandList(0, type, allocator.Get(), nullptr, IID_PPV_ARGS(&list)));
        CHECK(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
        CHECK(list->Close());
    }

    void begin() {
        CHECK(allocator->Reset());
        CHECK(list->Reset(allocator.Get()));
    }

    void transition(ID3D12Resource *texture, D3D12_RESOURCE_STATES before, D3D12_RESOURCE_STATES after) {
        D3D12_RESOURCE_BARRIER barrier = {};
        barrier.Transition = {texture, D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES, before, after};
        list->ResourceBarrier(1, &barrier);
    }

    void submit() {
        CHECK(list->Close());
        ID3D12CommandList *lists[] = {list.Get()};
        queue->ExecuteCommandLists(1, lists);
        CHECK(queue->Signal(fence.Get(), ++submitted));
    }

    ComPtr<ID3D12CommandQueue> queue;
    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<List> list;
    ComPtr<ID3D12Fence> fence;
    UINT64 submitted = 0;
};

// All that pictures of one size and sampling go through.
class Pipeline {
public:
    Pipeline(ID3D12Device *device, const Jpeg &first)
        : device_(device), width_(first.picture.width), height_(first.picture.height),
          sampling_(first.sampling), decode_(device, D3D12_COMMAND_LIST_TYPE_VIDEO_DECODE),
          process_(device, D3D12_COMMAND_LIST_TYPE_VIDEO_PROCESS) {
        CHECK(device->QueryInterface(IID_PPV_ARGS(&video_)));
        const DXGI_FORMAT format = make_decoder();
        make_processor(format);
        make_frame();
    }

    bool takes(const Jpeg &jpeg) const {
        return jpeg.picture.width == width_ && jpeg.picture.height == height_ && jpeg.sampling == sampling_;
    }

    void run(Jpeg &jpeg, const UINT8 *bytes, std::ostream &out) {
        decode(jpeg, bytes);
        CHECK(process_.queue->Wait(decode_.fence.Get(), decode_.submitted));
        process();
        // With no event, this waits.
        CHECK(process_.fence->SetEventOnCompletion(process_.submitted, nullptr));
        CHECK(device_->GetDeviceRemovedReason());
        write_plane(out, planes_[0], width_, height_);
        write_plane(out, planes_[1], round_up(width_, 2), (height_ + 1) / 2);
    }

private:
    ComPtr<ID3D12Resource> make_resource(D3D12_HEAP_TYPE type, const D3D12_RESOURCE_DESC &desc,
                                         D3D12_RESOURCE_STATES state, const wchar_t *name) {
        D3D12_HEAP_PROPERTIES heap = {};
        heap.Type = type;
        ComPtr<ID3D12Resource> resource;
        CHECK(device_->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr,
                                               IID_PPV_ARGS(&resource)));
        CHECK(resource->SetName(name));
        return resource;
    }

    // Gives the format that the decoder writes.
    DXGI_FORMAT make_decoder() {
        D3D12_VIDEO_DECODER_HEAP_DESC heap = {};
        switch (sampling_) {
        case 0x22:
            heap.Configuration.DecodeProfile = preview::kMjpeg420, heap.Format = DXGI_FORMAT_NV12;
            break;
        case 0x21:
            heap.Configuration.DecodeProfile = preview::kMjpeg422, heap.Format = DXGI_FORMAT_YUY2;
            break;
        case 0x11:
            heap.Configuration.DecodeProfile = preview::kMjpeg444, heap.Format = DXGI_FORMAT_AYUV;
            break;
        default: throw std::runtime_error("DXVA has no profile for the picture's sampling");
        }
        heap.DecodeWidth = round_up(width_, 2);
        heap.DecodeHeight = round_up(height_, 2);
        heap.FrameRate = kFrameRate;
        const D3D12_VIDEO_DECODER_DESC decoder = {0, heap.Configuration};
        CHECK(video_->CreateVideoDecoder(&decoder, IID_PPV_ARGS(&decoder_)));
        CHECK(video_->CreateVideoDecoderHeap(&heap, IID_PPV_ARGS(&decoder_heap_)));
        const D3D12_RESOURCE_DESC desc = {D3D12_RESOURCE_DIMENSION_TEXTURE2D,
                                          0,
                                          heap.DecodeWidth,
                                          heap.DecodeHeight,
                                          1,
                                          1,
                                          heap.Format,
                                          {1, 0},
                                          D3D12_TEXTURE_LAYOUT_UNKNOWN,
                                          D3D12_RESOURCE_FLAG_NONE};
        decoded_ = make_resource(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_COMMON, L"decoded");
        return heap.Format;
    }

    void make_processor(DXGI_FORMAT decoded) {
        D3D12_VIDEO_PROCESS_INPUT_STREAM_DESC input = {};
        input.Format = decoded;
        input.ColorSpace = kJpegColours;
        input.SourceAspectRatio = input.DestinationAspectRatio = {1, 1};
        input.FrameRate = kFrameRate;
        input.SourceSizeRange = input.DestinationSizeRange = {width_, height_, width_, height_};
        D3D12_VIDEO_PROCESS_OUTPUT_STREAM_DESC output = {};
        output.Format = DXGI_FORMAT_NV12;
        output.ColorSpace = kJpegColours;
        output.FrameRate = kFrameRate;
        CHECK(video_->CreateVideoProcessor(0, &output, 1, &input, IID_PPV_ARGS(&processor_)));
    }

    // The row-major texture, in cached system memory, which stays mapped.
    void make_frame() {
        ComPtr<preview::GuidLayoutDevice> layouts;
        CHECK(device_->QueryInterface(preview::GuidLayoutDevice::kIid,
                                      reinterpret_cast<void **>(layouts.GetAddressOf())));
        const preview::ResourceDesc2 desc = {D3D12_RESOURCE_DIMENSION_TEXTURE2D,
                                             0,
                                             round_up(width_, 2),
                                             round_up(height_, preview::kRowMajorHeightAlignment),
                                             1,
                                             1,
                                             DXGI_FORMAT_NV12,
                                             {1, 0},
                                             preview::kTextureLayoutGuid,
                                             D3D12_RESOURCE_FLAG_NONE,
                                             {},
                                             preview::kRowMajor};

        preview::LayoutFilter filter = {desc, D3D12_FORMAT_SUPPORT1_VIDEO_PROCESSOR_OUTPUT, {}, 0};
        filter.Desc.LayoutGuid = {};
        UINT count = 0;
        CHECK(layouts->GetTextureLayoutCount(&filter, &count));
        std::vector<GUID> guids(count);
        CHECK(layouts->GetTextureLayouts(&filter, count, guids.data()));
        if (std::find(guids.begin(), guids.end(), preview::kRowMajor) == guids.end())
            throw std::runtime_error("the video processor cannot write a row-major texture");

        const D3D12_HEAP_PROPERTIES heap = {D3D12_HEAP_TYPE_CUSTOM, D3D12_CPU_PAGE_PROPERTY_WRITE_BACK,
                                            D3D12_MEMORY_POOL_L0, 0, 0};
        CHECK(layouts->CreateCommittedResource4(&heap, D3D12_HEAP_FLAG_NONE, &desc,
                                                D3D12_BARRIER_LAYOUT_COMMON, nullptr, nullptr, 0, nullptr,
                                                IID_PPV_ARGS(&frame_)));
        CHECK(frame_->SetName(L"frame"));
        CHECK(layouts->GetRowMajorTextureLayoutInfo(&desc, 0, 2, planes_));
        CHECK(frame_->Map(0, nullptr, &pixels_));
    }

    void upload(const UINT8 *bytes, std::size_t size) {
        if (!bitstream_ || bitstream_->GetDesc().Width < size) {
            const D3D12_RESOURCE_DESC desc = {D3D12_RESOURCE_DIMENSION_BUFFER,
                                              0,
                                              2 * size,
                                              1,
                                              1,
                                              1,
                                              DXGI_FORMAT_UNKNOWN,
                                              {1, 0},
                                              D3D12_TEXTURE_LAYOUT_ROW_MAJOR,
                                              D3D12_RESOURCE_FLAG_NONE};
            bitstream_ =
                make_resource(D3D12_HEAP_TYPE_UPLOAD, desc, D3D12_RESOURCE_STATE_GENERIC_READ, L"bitstream");
            const D3D12_RANGE nothing = {0, 0};
            CHECK(bitstream_->Map(0, &nothing, &coded_));
        }
        std::memcpy(coded_, bytes, size);
    }

    void decode(Jpeg &jpeg, const UINT8 *bytes) {
        upload(bytes, jpeg.size);
        D3D12_VIDEO_DECODE_INPUT_STREAM_ARGUMENTS input = {};
        input.FrameArguments[0] = {D3D12_VIDEO_DECODE_ARGUMENT_TYPE_PICTURE_PARAMETERS, sizeof jpeg.picture,
                                   &jpeg.picture};
        input.FrameArguments[1] = {D3D12_VIDEO_DECODE_ARGUMENT_TYPE_INVERSE_QUANTIZATION_MATRIX,
                                   sizeof jpeg.quantisation, &jpeg.quantisation};
        input.FrameArguments[2] = {preview::kHuffmanTable, sizeof jpeg.huffman, &jpeg.huffman};
        input.NumFrameArguments = jpeg.has_huffman ? 3 : 2;
        input.CompressedBitstream = {bitstream_.Get(), 0, jpeg.size};
        input.pHeap = decoder_heap_.Get();
        D3D12_VIDEO_DECODE_OUTPUT_STREAM_ARGUMENTS output = {};
        output.pOutputTexture2D = decoded_.Get();

        decode_.begin();
        decode_.transition(decoded_.Get(), D3D12_RESOURCE_STATE_COMMON,
                           D3D12_RESOURCE_STATE_VIDEO_DECODE_WRITE);
        decode_.list->DecodeFrame(decoder_.Get(), &output, &input);
        decode_.transition(decoded_.Get(), D3D12_RESOURCE_STATE_VIDEO_DECODE_WRITE,
                           D3D12_RESOURCE_STATE_COMMON);
        decode_.submit();
    }

    void process() {
        const D3D12_RECT whole = {0, 0, static_cast<LONG>(width_), static_cast<LONG>(height_)};
        D3D12_VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS input = {};
        input.InputStream[0].pTexture2D = decoded_.Get();
        input.Transform = {whole, whole, D3D12_VIDEO_PROCESS_ORIENTATION_DEFAULT};
        D3D12_VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS output = {};
        output.OutputStream[0].pTexture2D = frame_.Get();
        output.TargetRectangle = whole;

        process_.begin();
        process_.transition(decoded_.Get(), D3D12_RESOURCE_STATE_COMMON,
                            D3D12_RESOURCE_STATE_VIDEO_PROCESS_READ);
        process_.transition(frame_.Get(), D3D12_RESOURCE_STATE_COMMON,
                            D3D12_RESOURCE_STATE_VIDEO_PROCESS_WRITE);
        process_.list->ProcessFrames(processor_.Get(), &output, 1, &input);
        process_.transition(decoded_.Get(), D3D12_RESOURCE_STATE_VIDEO_PROCESS_READ,
                            D3D12_RESOURCE_STATE_COMMON);
        process_.transition(frame_.Get(), D3D12_RESOURCE_STATE_VIDEO_PROCESS_WRITE,
                            D3D12_RESOURCE_STATE_COMMON);
        process_.submit();
    }

    void write_plane(std::ostream &out, const preview::RowMajorInfo &plane, UINT row_bytes, UINT rows) const {
        for (UINT64 row = 0; row < rows; ++row)
            out.write(static_cast<const char *>(pixels_) + plane.Offset + row * plane.RowPitch, row_bytes);
    }

    ID3D12Device *device_;
    UINT width_, height_;
    UINT8 sampling_;
    Stage<ID3D12VideoDecodeCommandList> decode_;
    Stage<ID3D12VideoProcessCommandList> process_;
    ComPtr<ID3D12VideoDevice> video_;
    ComPtr<ID3D12VideoDecoder> decoder_;
    ComPtr<ID3D12VideoDecoderHeap> decoder_heap_;
    ComPtr<ID3D12VideoProcessor> processor_;
    ComPtr<ID3D12Resource> bitstream_, decoded_, frame_;
    void *coded_ = nullptr, *pixels_ = nullptr;
    preview::RowMajorInfo planes_[2] = {};
};

void convert(const char *input, const char *output) {
    std::ifstream in(input, std::ios::binary);
    if (!in) throw std::runtime_error(std::string("cannot read ") + input);
    const std::vector<UINT8> bytes(std::istreambuf_iterator<char>(in), {});
    std::ofstream out(output, std::ios::binary);
    const ComPtr<ID3D12Device> device = open_device();
    std::optional<Pipeline> pipeline;
    JpegStream stream(bytes);
    unsigned frames = 0;
    for (Jpeg jpeg; out && stream.next(jpeg); ++frames) {
        if (!pipeline || !pipeline->takes(jpeg)) pipeline.emplace(device.Get(), jpeg);
        pipeline->run(jpeg, &bytes[jpeg.start], out);
    }
    if (!out.flush()) throw std::runtime_error(std::string("cannot write ") + output);
    if (frames == 0) throw std::runtime_error(std::string(input) + " has no JPEG picture");
    std::printf("%u frames\n", frames);
}

} // namespace

int main(int argc, char **argv) {
    try {
        if (argc != 3) throw std::runtime_error("usage: camera IN.mjpeg OUT.nv12");
        convert(argv[1], argv[2]);
    } catch (const std::exception &error) {
        std::fprintf(stderr, "camera: %s\n", error.what());
        return 1;
    }
}
