// Runs each test in a process of its own, since the device and the debug layer belong to a process.
//
//     abi-tests FOLDER [NAME]...

#include "harness.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <map>

namespace {

constexpr unsigned kSecondsForATest = 120;
std::string folder;

std::map<std::string, void (*)()> &tests() {
    static std::map<std::string, void (*)()> all;
    return all;
}

bool passes(void (*body)()) {
    std::fflush(stdout);
    if (fork() == 0) {
        alarm(kSecondsForATest);
        try {
            body();
        } catch (const std::exception &error) {
            std::printf("%s\n", error.what());
            std::exit(1);
        }
        std::exit(0);
    }
    int status = 0;
    return wait(&status) > 0 && status == 0;
}

} // namespace

bool add_test(const char *name, void (*body)()) { return tests().emplace(name, body).second; }

std::vector<char> read_file(const std::string &name) {
    std::ifstream file(folder + "/" + name, std::ios::binary);
    EXPECT(file.good());
    return {std::istreambuf_iterator<char>(file), {}};
}

Gpu::Gpu() {
    const D3D12_COMMAND_QUEUE_DESC desc = {};
    OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_12_0, IID_PPV_ARGS(&device)));
    OK(device->CreateCommandQueue(&desc, IID_PPV_ARGS(&queue)));
    OK(device->CreateCommandAllocator(desc.Type, IID_PPV_ARGS(&allocator)));
    OK(device->CreateCommandList(0, desc.Type, allocator.Get(), nullptr, IID_PPV_ARGS(&list)));
    OK(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
}

ComPtr<ID3D12Resource> Gpu::resource(D3D12_HEAP_TYPE heap, const D3D12_RESOURCE_DESC &desc,
                                     D3D12_RESOURCE_STATES state) {
    const CD3DX12_HEAP_PROPERTIES properties(heap);
    ComPtr<ID3D12Resource> made;
    OK(device->CreateCommittedResource(&properties, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr,
                                       IID_PPV_ARGS(&made)));
    return made;
}

ComPtr<ID3D12Resource> Gpu::upload(const Words &words) {
    const auto desc = CD3DX12_RESOURCE_DESC::Buffer(4 * words.size());
    uploads.push_back(resource(D3D12_HEAP_TYPE_UPLOAD, desc, D3D12_RESOURCE_STATE_GENERIC_READ));
    void *bytes = nullptr;
    OK(uploads.back()->Map(0, nullptr, &bytes));
    std::memcpy(bytes, words.data(), desc.Width);
    uploads.back()->Unmap(0, nullptr);
    return uploads.back();
}

ComPtr<ID3D12Resource> Gpu::storage(const Words &words) {
    const auto desc =
        CD3DX12_RESOURCE_DESC::Buffer(4 * words.size(), D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS);
    auto buffer = resource(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_COMMON);
    list->CopyBufferRegion(buffer.Get(), 0, upload(words).Get(), 0, desc.Width);
    transition(buffer.Get(), D3D12_RESOURCE_STATE_COPY_DEST, kUnorderedAccess);
    return buffer;
}

ComPtr<ID3D12DescriptorHeap> Gpu::descriptors(D3D12_DESCRIPTOR_HEAP_TYPE type, UINT count, bool visible) {
    const D3D12_DESCRIPTOR_HEAP_DESC desc = {type, count, static_cast<D3D12_DESCRIPTOR_HEAP_FLAGS>(visible),
                                             0};
    ComPtr<ID3D12DescriptorHeap> heap;
    OK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)));
    return heap;
}

ComPtr<ID3D12RootSignature> Gpu::root_signature(const D3D12_ROOT_SIGNATURE_DESC &desc) {
    ComPtr<ID3DBlob> blob;
    ComPtr<ID3D12RootSignature> signature;
    OK(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1_0, &blob, nullptr));
    OK(device->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(),
                                   IID_PPV_ARGS(&signature)));
    return signature;
}

ComPtr<ID3D12PipelineState> Gpu::pipeline(ID3D12RootSignature *signature, const std::string &shader) {
    const auto code = read_file(shader);
    const D3D12_COMPUTE_PIPELINE_STATE_DESC desc = {signature, {code.data(), code.size()}, 0, {}, {}};
    ComPtr<ID3D12PipelineState> made;
    OK(device->CreateComputePipelineState(&desc, IID_PPV_ARGS(&made)));
    return made;
}

void Gpu::transition(ID3D12Resource *resource, D3D12_RESOURCE_STATES before, D3D12_RESOURCE_STATES after) {
    const auto barrier = CD3DX12_RESOURCE_BARRIER::Transition(resource, before, after);
    if (before != after) list->ResourceBarrier(1, &barrier);
}

void Gpu::flush() {
    OK(list->Close());
    ID3D12CommandList *lists[] = {list.Get()};
    queue->ExecuteCommandLists(1, lists);
    OK(queue->Signal(fence.Get(), ++flushes));
    OK(fence->SetEventOnCompletion(flushes, nullptr));
    OK(device->GetDeviceRemovedReason());
    OK(allocator->Reset());
    OK(list->Reset(allocator.Get(), nullptr));
}

Words Gpu::read(ID3D12Resource *source, D3D12_RESOURCE_STATES state, UINT subresource) {
    const D3D12_RESOURCE_DESC desc = source->GetDesc();
    D3D12_PLACED_SUBRESOURCE_FOOTPRINT footprint;
    UINT rows = 0;
    UINT64 row_bytes = 0, total = 0;
    device->GetCopyableFootprints(&desc, subresource, 1, 0, &footprint, &rows, &row_bytes, &total);
    auto target = resource(D3D12_HEAP_TYPE_READBACK, CD3DX12_RESOURCE_DESC::Buffer(total),
                           D3D12_RESOURCE_STATE_COPY_DEST);
    transition(source, state, D3D12_RESOURCE_STATE_COPY_SOURCE);
    if (desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER) {
        list->CopyResource(target.Get(), source);
    } else {
        const CD3DX12_TEXTURE_COPY_LOCATION to(target.Get(), footprint), from(source, subresource);
        list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
    }
    transition(source, D3D12_RESOURCE_STATE_COPY_SOURCE, state);
    flush();

    void *bytes = nullptr;
    OK(target->Map(0, nullptr, &bytes));
    rows *= footprint.Footprint.Depth;
    Words words(row_bytes * rows / 4);
    for (UINT64 row = 0; row < rows; ++row)
        std::memcpy(&words[row * row_bytes / 4],
                    static_cast<char *>(bytes) + row * footprint.Footprint.RowPitch, row_bytes);
    return words;
}

int main(int argc, char **argv) {
    if (argc < 2) return std::fputs("usage: abi-tests FOLDER [NAME]...\n", stderr), 2;
    folder = argv[1];
    unsigned run = 0, failed = 0;
    for (const auto &[name, body] : tests()) {
        if (argc > 2 && std::find(argv + 2, argv + argc, name) == argv + argc) continue;
        ++run;
        if (passes(body)) continue;
        ++failed;
        std::printf("FAILED %s\n", name.c_str());
    }
    std::printf("%u tests, %u failed\n", run, failed);
    return failed > 0 || run == 0;
}
