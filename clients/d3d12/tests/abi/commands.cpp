// Dispatches, bundles, queries and clears.

#include "harness.hpp"

namespace {

// The shader that turns w into w * factor + offset, with the root signature that is embedded in it.
struct Affine : Gpu {
    Affine() {
        const auto code = read_file("affine.dxil");
        OK(device->CreateRootSignature(0, code.data(), code.size(), IID_PPV_ARGS(&signature)));
        state = pipeline(nullptr, "affine.dxil");
        buffer = storage({0, 1, 2, 3, 4, 5, 6, 7});
    }

    void bind(ID3D12GraphicsCommandList *to, UINT factor, UINT offset, UINT64 first_byte = 0) {
        const UINT terms[] = {factor, offset};
        to->SetPipelineState(state.Get());
        to->SetComputeRootSignature(signature.Get());
        to->SetComputeRoot32BitConstants(0, 2, terms, 0);
        to->SetComputeRootUnorderedAccessView(1, buffer->GetGPUVirtualAddress() + first_byte);
    }

    // Has the shader store 99 through the heap's first view.
    void bind_table(ID3D12DescriptorHeap *heap) {
        const CD3DX12_DESCRIPTOR_RANGE range(D3D12_DESCRIPTOR_RANGE_TYPE_UAV, 1, 0);
        CD3DX12_ROOT_PARAMETER parameters[2];
        parameters[0].InitAsConstantBufferView(0);
        parameters[1].InitAsDescriptorTable(1, &range);
        signature = root_signature(CD3DX12_ROOT_SIGNATURE_DESC(2, parameters));
        state = pipeline(signature.Get(), "affine.dxil");
        Words terms(64);
        terms[1] = 99;
        list->SetDescriptorHeaps(1, &heap);
        list->SetPipelineState(state.Get());
        list->SetComputeRootSignature(signature.Get());
        list->SetComputeRootConstantBufferView(0, upload(terms)->GetGPUVirtualAddress());
        list->SetComputeRootDescriptorTable(1, heap->GetGPUDescriptorHandleForHeapStart());
    }

    Words result() { return read(buffer.Get(), kUnorderedAccess); }

    ComPtr<ID3D12RootSignature> signature;
    ComPtr<ID3D12PipelineState> state;
    ComPtr<ID3D12Resource> buffer;
};

// The slots of ID3D12Device15 that follow those of ID3D12Device10. Those that are not called have no
// arguments.
struct Device15 : ID3D12Device10 {
    static constexpr GUID kIid = {
        0x76cff76f, 0x1e9b, 0x4450, {0x8c, 0xdc, 0x34, 0xf1, 0xaf, 0x78, 0x8e, 0x5b}};

    static ComPtr<Device15> of(Gpu &gpu) {
        ComPtr<Device15> device;
        OK(gpu.device->QueryInterface(kIid, reinterpret_cast<void **>(device.GetAddressOf())));
        return device;
    }

    // D3D12_UNORDERED_ACCESS_VIEW_DESC with its member BufferByteOffset.
    struct RawView {
        DXGI_FORMAT format = DXGI_FORMAT_R32_TYPELESS;
        UINT dimension = 9;
        UINT64 offset = 0, size = 0;
        UINT stride = 0;
        UINT64 counter_offset = 0;
        UINT flags = D3D12_BUFFER_UAV_FLAG_RAW;
    };

    virtual void CreateSampler2() = 0;
    virtual void GetResourceAllocationInfo3() = 0;
    virtual void OpenExistingHeapFromAddress1() = 0;
    virtual void CreateRootSignatureFromSubobjectInLibrary() = 0;
    virtual void RegisterTrimNotificationCallback() = 0;
    virtual void UnregisterTrimNotificationCallback() = 0;
    virtual void TryCreateShaderResourceView() = 0;
    virtual HRESULT TryCreateUnorderedAccessView(ID3D12Resource *, ID3D12Resource *, const RawView *,
                                                 D3D12_CPU_DESCRIPTOR_HANDLE) = 0;
    virtual void TryCreateConstantBufferView() = 0;
    virtual void TryCreateSampler2() = 0;
    virtual void TryCreateRenderTargetView() = 0;
    virtual void TryCreateDepthStencilView() = 0;
    virtual void TryCreateSamplerFeedbackUnorderedAccessView() = 0;
    virtual HRESULT CreateQueryHeap1(const D3D12_QUERY_HEAP_DESC *, UINT flags, REFIID, void **) = 0;
    virtual HRESULT ResolveQueryData(ID3D12QueryHeap *, D3D12_QUERY_TYPE, UINT first, UINT count, void *) = 0;
};

} // namespace

TEST(a_root_view_starts_at_its_address) {
    Affine gpu;
    gpu.bind(gpu.list.Get(), 10, 1, 16);
    gpu.list->Dispatch(1, 1, 1);
    EXPECT(gpu.result() == Words{0, 1, 2, 3, 41, 51, 61, 71});
}

TEST(a_byte_offset_view_has_bounds_and_a_bad_one_is_only_refused) {
    Affine gpu;
    const auto device = Device15::of(gpu);
    auto heap = gpu.descriptors(D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, 1, true);
    const auto slot = heap->GetCPUDescriptorHandleForHeapStart();
    Device15::RawView view;
    view.offset = 16, view.size = 20;
    EXPECT(device->TryCreateUnorderedAccessView(gpu.buffer.Get(), nullptr, &view, slot) == E_INVALIDARG);
    view.size = 12;
    OK(device->TryCreateUnorderedAccessView(gpu.buffer.Get(), nullptr, &view, slot));

    gpu.bind_table(heap.Get());
    gpu.list->Dispatch(2, 1, 1);
    EXPECT(gpu.result() == Words{0, 1, 2, 3, 99, 99, 99, 7});
}

TEST(a_pipeline_comes_from_a_stream) {
    Affine gpu;
    const auto code = read_file("affine.dxil");
    CD3DX12_PIPELINE_STATE_STREAM2 stream;
    stream.pRootSignature = gpu.signature.Get();
    stream.CS = D3D12_SHADER_BYTECODE{code.data(), code.size()};
    const D3D12_PIPELINE_STATE_STREAM_DESC desc = {sizeof stream, &stream};
    OK(gpu.device->CreatePipelineState(&desc, IID_PPV_ARGS(&gpu.state)));
    gpu.bind(gpu.list.Get(), 2, 0);
    gpu.list->Dispatch(2, 1, 1);
    EXPECT(gpu.result() == Words{0, 2, 4, 6, 8, 10, 12, 14});
}

TEST(a_bundle_leaves_its_arguments_to_its_caller) {
    Affine gpu;
    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<ID3D12GraphicsCommandList> bundle;
    OK(gpu.device->CreateCommandAllocator(D3D12_COMMAND_LIST_TYPE_BUNDLE, IID_PPV_ARGS(&allocator)));
    OK(gpu.device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_BUNDLE, allocator.Get(), nullptr,
                                     IID_PPV_ARGS(&bundle)));
    gpu.bind(bundle.Get(), 2, 1);
    bundle->Dispatch(1, 1, 1);
    OK(bundle->Close());
    gpu.list->ExecuteBundle(bundle.Get());
    const auto barrier = CD3DX12_RESOURCE_BARRIER::UAV(nullptr);
    gpu.list->ResourceBarrier(1, &barrier);
    gpu.list->SetPipelineState(gpu.state.Get());
    gpu.list->Dispatch(2, 1, 1);
    EXPECT(gpu.result() == Words{3, 7, 11, 15, 9, 11, 13, 15});
}

TEST(indirect_records_set_constants_up_to_their_count) {
    Affine gpu;
    D3D12_INDIRECT_ARGUMENT_DESC arguments[2] = {};
    arguments[0].Type = D3D12_INDIRECT_ARGUMENT_TYPE_CONSTANT;
    arguments[0].Constant = {0, 1, 1};
    arguments[1].Type = D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH;
    const D3D12_COMMAND_SIGNATURE_DESC desc = {16, 2, arguments, 0};
    ComPtr<ID3D12CommandSignature> records;
    OK(gpu.device->CreateCommandSignature(&desc, gpu.signature.Get(), IID_PPV_ARGS(&records)));
    gpu.bind(gpu.list.Get(), 1, 0);
    auto buffer = gpu.upload({100, 1, 1, 1, 2000, 2, 1, 1, 1});
    gpu.list->ExecuteIndirect(records.Get(), 2, buffer.Get(), 0, buffer.Get(), 32);
    EXPECT(gpu.result() == Words{100, 101, 102, 103, 4, 5, 6, 7});
}

TEST(a_predicate_skips_dispatches) {
    Affine gpu;
    auto predicates = gpu.upload({0, 0, 0, 1});
    for (const UINT index : {0, 1}) {
        gpu.list->SetPredication(predicates.Get(), 8 * index, D3D12_PREDICATION_OP_EQUAL_ZERO);
        gpu.bind(gpu.list.Get(), 0, 9, 16 * index);
        gpu.list->Dispatch(1, 1, 1);
    }
    gpu.list->SetPredication(nullptr, 0, D3D12_PREDICATION_OP_EQUAL_ZERO);
    EXPECT(gpu.result() == Words{0, 1, 2, 3, 9, 9, 9, 9});
}

TEST(queries_count_threads_and_time) {
    Affine gpu;
    const D3D12_QUERY_HEAP_DESC clock_desc = {D3D12_QUERY_HEAP_TYPE_TIMESTAMP, 2, 0},
                                count_desc = {D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS, 1, 0};
    ComPtr<ID3D12QueryHeap> clock, count;
    OK(gpu.device->CreateQueryHeap(&clock_desc, IID_PPV_ARGS(&clock)));
    OK(gpu.device->CreateQueryHeap(&count_desc, IID_PPV_ARGS(&count)));
    struct Results {
        UINT64 before, after;
        D3D12_QUERY_DATA_PIPELINE_STATISTICS statistics;
    };
    auto buffer = gpu.resource(D3D12_HEAP_TYPE_READBACK, CD3DX12_RESOURCE_DESC::Buffer(sizeof(Results)),
                               D3D12_RESOURCE_STATE_COPY_DEST);
    gpu.bind(gpu.list.Get(), 1, 0);
    gpu.list->EndQuery(clock.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 0);
    gpu.list->BeginQuery(count.Get(), D3D12_QUERY_TYPE_PIPELINE_STATISTICS, 0);
    gpu.list->Dispatch(2, 1, 1);
    gpu.list->EndQuery(count.Get(), D3D12_QUERY_TYPE_PIPELINE_STATISTICS, 0);
    gpu.list->EndQuery(clock.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 1);
    gpu.list->ResolveQueryData(clock.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 0, 2, buffer.Get(), 0);
    gpu.list->ResolveQueryData(count.Get(), D3D12_QUERY_TYPE_PIPELINE_STATISTICS, 0, 1, buffer.Get(), 16);
    gpu.flush();
    Results *results = nullptr;
    OK(buffer->Map(0, nullptr, reinterpret_cast<void **>(&results)));
    EXPECT(results->after > results->before);
    EXPECT(results->statistics.CSInvocations == 8 && results->statistics.VSInvocations == 0);
}

TEST(a_render_target_is_cleared_within_a_rectangle) {
    Gpu gpu;
    const auto desc = CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_R8G8B8A8_UNORM, 2, 2, 1, 1, 1, 0,
                                                   D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET);
    auto target = gpu.resource(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_RENDER_TARGET);
    auto heap = gpu.descriptors(D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1);
    const auto view = heap->GetCPUDescriptorHandleForHeapStart();
    gpu.device->CreateRenderTargetView(target.Get(), nullptr, view);
    const float red[] = {1, 0, 0, 1}, green[] = {0, 1, 0, 0};
    const D3D12_RECT corner = {1, -3, 9, 1};
    gpu.list->ClearRenderTargetView(view, red, 0, nullptr);
    gpu.list->ClearRenderTargetView(view, green, 1, &corner);
    EXPECT(gpu.read(target.Get(), D3D12_RESOURCE_STATE_RENDER_TARGET) ==
           Words{0xff0000ff, 0xff00, 0xff0000ff, 0xff0000ff});
}

TEST(depth_and_stencil_are_cleared_and_copied_as_two_planes) {
    Gpu gpu;
    const auto desc = CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_D32_FLOAT_S8X24_UINT, 4, 1, 1, 1, 1, 0,
                                                   D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL);
    auto target = gpu.resource(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_DEPTH_WRITE);
    auto heap = gpu.descriptors(D3D12_DESCRIPTOR_HEAP_TYPE_DSV, 1);
    const auto view = heap->GetCPUDescriptorHandleForHeapStart();
    gpu.device->CreateDepthStencilView(target.Get(), nullptr, view);
    gpu.list->ClearDepthStencilView(view, D3D12_CLEAR_FLAG_DEPTH | D3D12_CLEAR_FLAG_STENCIL, 0.5f, 3, 0,
                                    nullptr);
    gpu.list->ClearDepthStencilView(view, D3D12_CLEAR_FLAG_STENCIL, 1, 0x42, 0, nullptr);
    EXPECT(gpu.read(target.Get(), D3D12_RESOURCE_STATE_DEPTH_WRITE, 0) == Words(4, 0x3f000000));
    EXPECT(gpu.read(target.Get(), D3D12_RESOURCE_STATE_DEPTH_WRITE, 1) == Words{0x42424242});
}

// Direct3D calls this undefined, and only its debug layer says so. Real GPUs keep the arguments.
TEST(arguments_outlast_a_change_to_a_signature_of_the_same_shape) {
    Affine gpu;
    CD3DX12_ROOT_PARAMETER parameters[2];
    parameters[0].InitAsConstants(3, 5);
    parameters[1].InitAsUnorderedAccessView(6);
    auto other = gpu.root_signature(CD3DX12_ROOT_SIGNATURE_DESC(2, parameters));
    gpu.bind(gpu.list.Get(), 0, 9);
    gpu.list->SetComputeRootSignature(other.Get());
    gpu.list->SetComputeRootShaderResourceView(1, gpu.buffer->GetGPUVirtualAddress() + 8);
    gpu.list->Dispatch(1, 1, 1);
    EXPECT(gpu.result() == Words{0, 1, 9, 9, 9, 9, 6, 7});

    parameters[1].InitAsConstantBufferView(6);
    other = gpu.root_signature(CD3DX12_ROOT_SIGNATURE_DESC(2, parameters));
    gpu.bind(gpu.list.Get(), 0, 9);
    gpu.list->SetComputeRootSignature(other.Get());
    gpu.list->Dispatch(1, 1, 1);
    EXPECT(gpu.list->Close() == E_INVALIDARG);
}

TEST(spare_descriptors_of_a_copy_and_a_wild_table_are_ignored) {
    Affine gpu;
    constexpr auto kViews = D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV;
    auto staging = gpu.descriptors(kViews, 2), heap = gpu.descriptors(kViews, 1, true);
    const auto from = staging->GetCPUDescriptorHandleForHeapStart(),
               to = heap->GetCPUDescriptorHandleForHeapStart();
    D3D12_UNORDERED_ACCESS_VIEW_DESC view = {DXGI_FORMAT_R32_TYPELESS, D3D12_UAV_DIMENSION_BUFFER, {}};
    view.Buffer = {0, 2, 0, 0, D3D12_BUFFER_UAV_FLAG_RAW};
    gpu.device->CreateUnorderedAccessView(gpu.buffer.Get(), nullptr, &view, from);
    const UINT two = 2;
    gpu.device->CopyDescriptors(1, &to, nullptr, 1, &from, &two, kViews);

    gpu.bind_table(heap.Get());
    gpu.list->SetComputeRootDescriptorTable(1, {~UINT64(0)});
    gpu.list->Dispatch(1, 1, 1);
    EXPECT(gpu.result() == Words{99, 99, 2, 3, 4, 5, 6, 7});
}

TEST(the_cpu_reads_the_timestamps_of_a_heap_that_allows_it) {
    Affine gpu;
    const auto device = Device15::of(gpu);
    const D3D12_QUERY_HEAP_DESC desc = {D3D12_QUERY_HEAP_TYPE_TIMESTAMP, 2, 0};
    ComPtr<ID3D12QueryHeap> plain, readable;
    OK(device->CreateQueryHeap1(&desc, 0, IID_PPV_ARGS(&plain)));
    OK(device->CreateQueryHeap1(&desc, 1, IID_PPV_ARGS(&readable)));
    gpu.bind(gpu.list.Get(), 1, 0);
    gpu.list->EndQuery(readable.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 0);
    gpu.list->Dispatch(2, 1, 1);
    gpu.list->EndQuery(readable.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 1);
    gpu.flush();
    UINT64 ticks[2] = {};
    EXPECT(device->ResolveQueryData(plain.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 0, 2, ticks) == E_INVALIDARG);
    OK(device->ResolveQueryData(readable.Get(), D3D12_QUERY_TYPE_TIMESTAMP, 0, 2, ticks));
    EXPECT(ticks[1] > ticks[0]);
}

TEST(an_unbounded_array_reaches_past_its_range) {
    Gpu gpu;
    constexpr auto kViews = D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV;
    auto heap = gpu.descriptors(kViews, 2, true);
    const ComPtr<ID3D12Resource> buffers[] = {gpu.storage({7}), gpu.storage({7})};
    D3D12_UNORDERED_ACCESS_VIEW_DESC view = {DXGI_FORMAT_R32_TYPELESS, D3D12_UAV_DIMENSION_BUFFER, {}};
    view.Buffer = {0, 1, 0, 0, D3D12_BUFFER_UAV_FLAG_RAW};
    CD3DX12_CPU_DESCRIPTOR_HANDLE slot(heap->GetCPUDescriptorHandleForHeapStart());
    for (const auto &buffer : buffers) {
        gpu.device->CreateUnorderedAccessView(buffer.Get(), nullptr, &view, slot);
        slot.Offset(gpu.device->GetDescriptorHandleIncrementSize(kViews));
    }
    const CD3DX12_DESCRIPTOR_RANGE range(D3D12_DESCRIPTOR_RANGE_TYPE_UAV, 1, 0);
    CD3DX12_ROOT_PARAMETER table;
    table.InitAsDescriptorTable(1, &range);
    auto signature = gpu.root_signature(CD3DX12_ROOT_SIGNATURE_DESC(1, &table));
    auto state = gpu.pipeline(signature.Get(), "array.dxil");
    gpu.list->SetDescriptorHeaps(1, heap.GetAddressOf());
    gpu.list->SetPipelineState(state.Get());
    gpu.list->SetComputeRootSignature(signature.Get());
    gpu.list->SetComputeRootDescriptorTable(0, heap->GetGPUDescriptorHandleForHeapStart());
    // The third group is past the heap's end, where it stores nothing.
    gpu.list->Dispatch(3, 1, 1);
    EXPECT(gpu.read(buffers[1].Get(), kUnorderedAccess) == Words{1});
}
