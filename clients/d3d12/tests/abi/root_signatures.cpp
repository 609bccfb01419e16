// Serialised root signatures.

#include "harness.hpp"

#include <algorithm>

static ComPtr<ID3D12VersionedRootSignatureDeserializer> deserialize(const void *bytes, SIZE_T size) {
    ComPtr<ID3D12VersionedRootSignatureDeserializer> reader;
    OK(D3D12CreateVersionedRootSignatureDeserializer(bytes, size, IID_PPV_ARGS(&reader)));
    return reader;
}

TEST(a_signature_is_written_as_dxc_writes_it) {
    const auto shader = read_file("affine.dxil");
    const auto reader = deserialize(shader.data(), shader.size());
    const D3D12_VERSIONED_ROOT_SIGNATURE_DESC *desc = reader->GetUnconvertedRootSignatureDesc();
    EXPECT(desc->Version == D3D_ROOT_SIGNATURE_VERSION_1_1 && desc->Desc_1_1.NumParameters == 2);
    EXPECT(desc->Desc_1_1.pParameters[0].Constants.Num32BitValues == 2);
    EXPECT(desc->Desc_1_1.pParameters[1].ParameterType == D3D12_ROOT_PARAMETER_TYPE_UAV);

    ComPtr<ID3DBlob> blob;
    OK(D3D12SerializeVersionedRootSignature(desc, &blob, nullptr));
    // The part starts after the container's header and its one offset.
    const char *start = static_cast<const char *>(blob->GetBufferPointer());
    EXPECT(std::search(shader.begin(), shader.end(), start + 36, start + blob->GetBufferSize()) !=
           shader.end());
}

TEST(version_1_0_means_volatile) {
    const CD3DX12_DESCRIPTOR_RANGE range(D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 3, 4, 5, 6);
    CD3DX12_ROOT_PARAMETER parameters[2];
    parameters[0].InitAsDescriptorTable(1, &range, D3D12_SHADER_VISIBILITY_PIXEL);
    parameters[1].InitAsConstantBufferView(7, 8);
    const CD3DX12_STATIC_SAMPLER_DESC sampler(9);
    const CD3DX12_ROOT_SIGNATURE_DESC desc(2, parameters, 1, &sampler);
    ComPtr<ID3DBlob> blob;
    OK(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1_0, &blob, nullptr));

    const auto reader = deserialize(blob->GetBufferPointer(), blob->GetBufferSize());
    const D3D12_VERSIONED_ROOT_SIGNATURE_DESC *newer = nullptr;
    OK(reader->GetRootSignatureDescAtVersion(D3D_ROOT_SIGNATURE_VERSION_1_1, &newer));
    const D3D12_ROOT_PARAMETER1 *read = newer->Desc_1_1.pParameters;
    const CD3DX12_DESCRIPTOR_RANGE1 expected(
        D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 3, 4, 5,
        D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE | D3D12_DESCRIPTOR_RANGE_FLAG_DATA_VOLATILE, 6);
    EXPECT(std::memcmp(read[0].DescriptorTable.pDescriptorRanges, &expected, sizeof expected) == 0);
    EXPECT(read[0].ShaderVisibility == D3D12_SHADER_VISIBILITY_PIXEL);
    EXPECT(read[1].Descriptor.RegisterSpace == 8 &&
           read[1].Descriptor.Flags == D3D12_ROOT_DESCRIPTOR_FLAG_DATA_VOLATILE);
    EXPECT(std::memcmp(newer->Desc_1_1.pStaticSamplers, &sampler, sizeof sampler) == 0);
}

TEST(a_register_may_be_bound_once_for_each_stage) {
    CD3DX12_ROOT_PARAMETER parameters[2];
    parameters[0].InitAsConstantBufferView(0, 0, D3D12_SHADER_VISIBILITY_VERTEX);
    parameters[1].InitAsConstants(1, 0, 0, D3D12_SHADER_VISIBILITY_PIXEL);
    const CD3DX12_ROOT_SIGNATURE_DESC desc(2, parameters);
    Gpu().root_signature(desc);

    parameters[1].ShaderVisibility = D3D12_SHADER_VISIBILITY_ALL;
    ComPtr<ID3DBlob> blob, error;
    EXPECT(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1_0, &blob, &error) == E_INVALIDARG);
    EXPECT(std::strstr(static_cast<const char *>(error->GetBufferPointer()), "bound twice"));
}

// Newer than the headers.
extern "C" HRESULT D3D12CreateVersionedRootSignatureDeserializerFromSubobjectInLibrary(LPCVOID, SIZE_T,
                                                                                       LPCWSTR, REFIID,
                                                                                       void **);

TEST(a_library_gives_its_signatures_by_name) {
    const auto library = read_file("signatures.lib.dxil");
    ComPtr<ID3D12VersionedRootSignatureDeserializer> reader;
    const auto read = [&](LPCWSTR name) {
        return D3D12CreateVersionedRootSignatureDeserializerFromSubobjectInLibrary(
            library.data(), library.size(), name, IID_PPV_ARGS(&reader));
    };
    OK(read(L"second"));
    const D3D12_ROOT_SIGNATURE_DESC1 &desc = reader->GetUnconvertedRootSignatureDesc()->Desc_1_1;
    EXPECT(desc.NumParameters == 2 && desc.pParameters[0].Constants.Num32BitValues == 5);
    EXPECT(desc.pParameters[1].Descriptor.ShaderRegister == 3);
    for (const LPCWSTR name : {L"secon", L"no_signature", LPCWSTR{}}) {
        EXPECT(read(name) == E_INVALIDARG);
    }
}

TEST(a_damaged_blob_is_an_error) {
    Gpu gpu;
    auto shader = read_file("affine.dxil");
    ComPtr<ID3D12RootSignature> signature;
    EXPECT(gpu.device->CreateRootSignature(0, shader.data(), 40, IID_PPV_ARGS(&signature)) == E_INVALIDARG);
    shader.back() ^= 1;
    EXPECT(gpu.device->CreateRootSignature(0, shader.data(), shader.size(), IID_PPV_ARGS(&signature)) ==
           E_INVALIDARG);
}
