// Adapters, identity, private data, fences, the debug layer, and what is refused.

#include "harness.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

static ULONG references(IUnknown *object) { return object->AddRef(), object->Release(); }

TEST(the_listed_adapter_is_the_devices) {
    Gpu gpu;
    ComPtr<IDXCoreAdapterFactory> factory;
    ComPtr<IDXCoreAdapter> adapter;
    OK(DXCoreCreateAdapterFactory(IID_PPV_ARGS(&factory)));
    OK(factory->GetAdapterByLuid(gpu.device->GetAdapterLuid(), IID_PPV_ARGS(&adapter)));
    char name[64];
    OK(adapter->GetProperty(DXCoreAdapterProperty::DriverDescription, sizeof name, name));
    EXPECT(std::string(name).rfind("lumasim", 0) == 0);
    ComPtr<ID3D12Device10> again;
    OK(D3D12CreateDevice(adapter.Get(), D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&again)));
    EXPECT(again == gpu.device);
}

TEST(caps_let_compute_start_and_promise_no_graphics) {
    Gpu gpu;
    CD3DX12FeatureSupport caps;
    OK(caps.Init(gpu.device.Get()));
    EXPECT(caps.MaxSupportedFeatureLevel() == D3D_FEATURE_LEVEL_12_0);
    EXPECT(caps.HighestShaderModel() >= D3D_SHADER_MODEL_6_6 && caps.WaveOps());
    EXPECT(caps.RaytracingTier() == 0 && caps.MeshShaderTier() == 0 && caps.TiledResourcesTier() == 0);
    EXPECT(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_12_2, IID_ID3D12Device, nullptr) ==
           DXGI_ERROR_UNSUPPORTED);
}

TEST(a_child_counts_as_a_reference_to_its_device) {
    Gpu gpu;
    const ULONG before = references(gpu.device.Get());
    auto heap = gpu.descriptors(D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1);
    EXPECT(references(gpu.device.Get()) == before + 1);
    ComPtr<ID3D12Fence> wrong;
    EXPECT(heap.As(&wrong) == E_NOINTERFACE);
    heap.Reset();
    EXPECT(references(gpu.device.Get()) == before);
}

TEST(private_data_keeps_bytes_interfaces_and_names) {
    Gpu gpu;
    const GUID key = {1, 2, 3, {4}};
    UINT value = 77, size = 2;
    OK(gpu.fence->SetPrivateData(key, sizeof value, &value));
    EXPECT(gpu.fence->GetPrivateData(key, &size, &value) == DXGI_ERROR_MORE_DATA && size == 4);
    value = 0;
    OK(gpu.fence->GetPrivateData(key, &size, &value));
    EXPECT(value == 77);

    const ULONG before = references(gpu.queue.Get());
    OK(gpu.fence->SetPrivateDataInterface(key, gpu.queue.Get()));
    EXPECT(references(gpu.queue.Get()) == before + 1);
    OK(gpu.fence->SetPrivateData(key, 0, nullptr));
    EXPECT(references(gpu.queue.Get()) == before);

    wchar_t name[8];
    size = sizeof name;
    OK(gpu.fence->SetName(L"größe"));
    OK(gpu.fence->GetPrivateData(WKPDID_D3DDebugObjectNameW, &size, name));
    EXPECT(std::wstring(name) == L"größe");
}

TEST(an_eventfd_is_set_when_a_waiting_queue_is_released) {
    Gpu gpu;
    ComPtr<ID3D12Fence> gate;
    OK(gpu.device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&gate)));
    pollfd event = {eventfd(0, 0), POLLIN, 0};
    OK(gpu.queue->Wait(gate.Get(), 5));
    OK(gpu.queue->Signal(gpu.fence.Get(), 9));
    OK(gpu.fence->SetEventOnCompletion(9, reinterpret_cast<HANDLE>(static_cast<intptr_t>(event.fd))));
    EXPECT(poll(&event, 1, 20) == 0 && gpu.fence->GetCompletedValue() == 0);
    OK(gate->Signal(5));
    EXPECT(poll(&event, 1, 60000) == 1 && gpu.fence->GetCompletedValue() == 9);
    close(event.fd);
}

TEST(the_debug_layer_names_a_wrong_copy) {
    ComPtr<ID3D12Debug> debug;
    OK(D3D12GetDebugInterface(IID_PPV_ARGS(&debug)));
    debug->EnableDebugLayer();
    Gpu gpu;
    ComPtr<ID3D12InfoQueue> messages;
    OK(gpu.device.As(&messages));
    messages->SetMuteDebugOutput(TRUE);
    auto buffer = gpu.storage({1, 2});
    EXPECT(messages->GetNumStoredMessages() == 0);
    gpu.list->CopyBufferRegion(buffer.Get(), 4, gpu.upload({1, 2}).Get(), 0, 8);
    EXPECT(gpu.list->Close() == E_INVALIDARG);

    SIZE_T size = 0;
    EXPECT(messages->GetMessage(0, nullptr, &size) == S_FALSE);
    std::vector<UINT64> memory(size / 8 + 1);
    auto *message = reinterpret_cast<D3D12_MESSAGE *>(memory.data());
    OK(messages->GetMessage(0, message, &size));
    EXPECT(message->Severity == D3D12_MESSAGE_SEVERITY_ERROR);
    EXPECT(message->ID == D3D12_MESSAGE_ID_COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS);
}

TEST(there_is_no_info_queue_without_the_debug_layer) {
    Gpu gpu;
    ComPtr<ID3D12InfoQueue> messages;
    EXPECT(gpu.device.As(&messages) == E_NOINTERFACE);
}

TEST(draws_rays_and_meshes_fail) {
    Gpu gpu;
    const D3D12_GRAPHICS_PIPELINE_STATE_DESC graphics = {};
    const D3D12_STATE_OBJECT_DESC rays = {};
    void *made = &made;
    EXPECT(gpu.device->CreateGraphicsPipelineState(&graphics, IID_ID3D12PipelineState, &made) == E_NOTIMPL &&
           !made);
    EXPECT(gpu.device->CreateStateObject(&rays, IID_ID3D12StateObject, &made) == E_NOTIMPL);
    gpu.list->DrawInstanced(3, 1, 0, 0);
    gpu.list->DispatchMesh(1, 1, 1);
    EXPECT(FAILED(gpu.list->Close()));
    OK(gpu.device->GetDeviceRemovedReason());
}

TEST(null_arguments_are_errors) {
    Gpu gpu;
    ComPtr<ID3D12CommandQueue> queue;
    EXPECT(gpu.device->CreateCommandQueue(nullptr, IID_PPV_ARGS(&queue)) == E_INVALIDARG);
    EXPECT(gpu.queue->Signal(nullptr, 1) == E_INVALIDARG);
    gpu.list->CopyResource(nullptr, nullptr);
    EXPECT(gpu.list->Close() == E_INVALIDARG);
}

TEST(an_open_list_removes_the_device_as_an_invalid_call) {
    Gpu gpu;
    ID3D12CommandList *lists[] = {gpu.list.Get()};
    gpu.queue->ExecuteCommandLists(1, lists);
    EXPECT(gpu.device->GetDeviceRemovedReason() == DXGI_ERROR_INVALID_CALL);
    EXPECT(gpu.fence->GetCompletedValue() == UINT64_MAX);
}

TEST(a_heap_cannot_be_displayed) {
    ComPtr<ID3D12Heap> heap;
    const CD3DX12_HEAP_DESC desc(65536, D3D12_HEAP_TYPE_DEFAULT, 0, D3D12_HEAP_FLAG_ALLOW_DISPLAY);
    EXPECT(Gpu().device->CreateHeap(&desc, IID_PPV_ARGS(&heap)) == E_INVALIDARG);
}

TEST(the_cpu_copies_boxes_of_a_volume_that_it_cannot_map) {
    Gpu gpu;
    const CD3DX12_HEAP_PROPERTIES heap(D3D12_CPU_PAGE_PROPERTY_WRITE_BACK, D3D12_MEMORY_POOL_L0);
    const auto desc = CD3DX12_RESOURCE_DESC::Tex3D(DXGI_FORMAT_R32_UINT, 2, 2, 2, 2);
    ComPtr<ID3D12Resource> volume;
    OK(gpu.device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, D3D12_RESOURCE_STATE_COMMON,
                                           nullptr, IID_PPV_ARGS(&volume)));
    void *pointer = &pointer;
    EXPECT(volume->Map(0, nullptr, &pointer) == E_INVALIDARG && pointer == &pointer);
    EXPECT(volume->Map(0, nullptr, nullptr) == E_INVALIDARG);

    const Words texels = {1, 2, 3, 4, 5, 6, 7, 8};
    Words column(4);
    const D3D12_BOX right = {1, 0, 0, 2, 2, 2}, empty = {2, 0, 0, 2, 2, 2}, outside = {0, 0, 3, 2, 2, 3};
    OK(volume->WriteToSubresource(0, nullptr, texels.data(), 8, 16));
    OK(volume->ReadFromSubresource(column.data(), 4, 8, 0, &right));
    OK(volume->ReadFromSubresource(column.data(), 4, 8, 0, &empty));
    EXPECT(volume->ReadFromSubresource(column.data(), 4, 8, 0, &outside) == E_INVALIDARG);
    EXPECT(column == Words{2, 4, 6, 8} && gpu.read(volume.Get(), D3D12_RESOURCE_STATE_COMMON) == texels);
}

TEST(both_calls_give_the_settings_of_removal_data) {
    ComPtr<ID3D12DeviceRemovedExtendedDataSettings1> settings;
    OK(D3D12GetInterface(CLSID_D3D12DeviceRemovedExtendedData, IID_PPV_ARGS(&settings)));
    OK(D3D12GetDebugInterface(IID_PPV_ARGS(&settings)));
    ComPtr<ID3D12Fence> wrong;
    EXPECT(D3D12GetDebugInterface(IID_PPV_ARGS(&wrong)) == E_NOINTERFACE);
}

TEST(a_buffer_has_no_layout_and_samples_need_a_target) {
    Gpu gpu;
    const CD3DX12_HEAP_PROPERTIES heap(D3D12_HEAP_TYPE_DEFAULT);
    const auto check = [&](const D3D12_RESOURCE_DESC1 &desc, D3D12_BARRIER_LAYOUT layout) {
        return gpu.device->CreateCommittedResource3(&heap, D3D12_HEAP_FLAG_NONE, &desc, layout, nullptr,
                                                    nullptr, 0, nullptr, IID_ID3D12Resource, nullptr);
    };
    constexpr auto kWritable = D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS;
    const auto buffer = CD3DX12_RESOURCE_DESC1::Buffer(16, kWritable);
    EXPECT(check(buffer, D3D12_BARRIER_LAYOUT_UNDEFINED) == S_FALSE);
    EXPECT(check(buffer, D3D12_BARRIER_LAYOUT_UNORDERED_ACCESS) == E_INVALIDARG);
    auto texture = CD3DX12_RESOURCE_DESC1::Tex2D(DXGI_FORMAT_R32_FLOAT, 8, 8, 1, 1, 4, 0, kWritable);
    EXPECT(check(texture, D3D12_BARRIER_LAYOUT_COMMON) == E_INVALIDARG);
    texture.Flags |= D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET;
    EXPECT(check(texture, D3D12_BARRIER_LAYOUT_COMMON) == S_FALSE);
}
