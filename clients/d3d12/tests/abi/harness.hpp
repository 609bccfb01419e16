// What the tests share. They see the libraries as any program does: through the system's headers.
#pragma once

#include <wsl/winadapter.h>

#include <directx/d3d12.h>
#include <directx/d3dx12.h>
#include <directx/dxcore.h>
#include <dxguids/dxguids.h>
#include <wsl/wrladapter.h>

#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

using Microsoft::WRL::ComPtr;
using Words = std::vector<UINT>;

bool add_test(const char *name, void (*body)());

#define TEST(name)                                                                                           \
    static void name();                                                                                      \
    static const bool name##_is_added = add_test(#name, name);                                               \
    static void name()

#define EXPECT(...)                                                                                          \
    ((__VA_ARGS__) ? void()                                                                                  \
                   : throw std::runtime_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #__VA_ARGS__))

#define OK(...) EXPECT((__VA_ARGS__) == S_OK)

// The bytes of a file beside the tests.
std::vector<char> read_file(const std::string &name);

// A device with one open direct list.
struct Gpu {
    Gpu();

    ComPtr<ID3D12Resource> resource(D3D12_HEAP_TYPE heap, const D3D12_RESOURCE_DESC &desc,
                                    D3D12_RESOURCE_STATES state);
    ComPtr<ID3D12Resource> upload(const Words &words);
    // A buffer in the GPU's memory that holds these words, in the state for unordered access.
    ComPtr<ID3D12Resource> storage(const Words &words);
    ComPtr<ID3D12DescriptorHeap> descriptors(D3D12_DESCRIPTOR_HEAP_TYPE type, UINT count,
                                             bool visible = false);
    ComPtr<ID3D12RootSignature> root_signature(const D3D12_ROOT_SIGNATURE_DESC &desc);
    ComPtr<ID3D12PipelineState> pipeline(ID3D12RootSignature *signature, const std::string &shader);

    void transition(ID3D12Resource *resource, D3D12_RESOURCE_STATES before, D3D12_RESOURCE_STATES after);
    // Runs the list, waits for it, and opens it again.
    void flush();
    // All of a buffer, or the rows of a subresource without their padding. It is left in the state that it
    // has.
    Words read(ID3D12Resource *resource, D3D12_RESOURCE_STATES state, UINT subresource = 0);

    ComPtr<ID3D12Device10> device;
    ComPtr<ID3D12CommandQueue> queue;
    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<ID3D12GraphicsCommandList7> list;
    ComPtr<ID3D12Fence> fence;
    UINT64 flushes = 0;
    std::vector<ComPtr<ID3D12Resource>> uploads;
};

inline constexpr auto kUnorderedAccess = D3D12_RESOURCE_STATE_UNORDERED_ACCESS;
