// The least Direct3D 12 program that gives a GPU work: it copies a buffer and checks the copy.
// It is linked against no library of Direct3D's, so one compiler command builds it for any platform.

#define COBJMACROS
#define INITGUID
#ifdef _WIN32
#include <windows.h>

#include <d3d12.h>
#define FIND(name) (void (*)(void)) GetProcAddress(LoadLibraryA("d3d12.dll"), name)
#else
#include <wsl/winadapter.h>

#include <directx/d3d12.h>
#include <dlfcn.h>
#define FIND(name) dlsym(dlopen("libd3d12.so", RTLD_NOW), name)
#endif

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(call) ((call) >= 0 ? (void)0 : (fputs(#call " failed\n", stderr), exit(1)))

static const char TEXT[] = "through the copy engine";

static ID3D12Resource *make_buffer(ID3D12Device *device, D3D12_HEAP_TYPE type, D3D12_RESOURCE_STATES state) {
    D3D12_HEAP_PROPERTIES heap = {.Type = type};
    D3D12_RESOURCE_DESC desc = {
        .Dimension = D3D12_RESOURCE_DIMENSION_BUFFER,
        .Width = sizeof TEXT,
        .Height = 1,
        .DepthOrArraySize = 1,
        .MipLevels = 1,
        .SampleDesc.Count = 1,
        .Layout = D3D12_TEXTURE_LAYOUT_ROW_MAJOR,
    };
    void *buffer;
    CHECK(ID3D12Device_CreateCommittedResource(device, &heap, 0, &desc, state, NULL, &IID_ID3D12Resource, &buffer));
    return buffer;
}

int main(void) {
    PFN_D3D12_CREATE_DEVICE create_device = (PFN_D3D12_CREATE_DEVICE)FIND("D3D12CreateDevice");
    if (!create_device) return fputs("no Direct3D library\n", stderr), 1;

    ID3D12Device *device;
    ID3D12CommandQueue *queue;
    ID3D12CommandAllocator *allocator;
    ID3D12GraphicsCommandList *list;
    ID3D12Fence *fence;
    D3D12_COMMAND_QUEUE_DESC desc = {.Type = D3D12_COMMAND_LIST_TYPE_COPY};
    CHECK(create_device(NULL, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device, (void **)&device));
    CHECK(ID3D12Device_CreateCommandQueue(device, &desc, &IID_ID3D12CommandQueue, (void **)&queue));
    CHECK(ID3D12Device_CreateCommandAllocator(device, desc.Type, &IID_ID3D12CommandAllocator, (void **)&allocator));
    CHECK(ID3D12Device_CreateCommandList(device, 0, desc.Type, allocator, NULL, &IID_ID3D12GraphicsCommandList,
                                         (void **)&list));
    CHECK(ID3D12Device_CreateFence(device, 0, 0, &IID_ID3D12Fence, (void **)&fence));

    ID3D12Resource *from = make_buffer(device, D3D12_HEAP_TYPE_UPLOAD, D3D12_RESOURCE_STATE_GENERIC_READ);
    ID3D12Resource *to = make_buffer(device, D3D12_HEAP_TYPE_READBACK, D3D12_RESOURCE_STATE_COPY_DEST);
    void *bytes;
    CHECK(ID3D12Resource_Map(from, 0, NULL, &bytes));
    memcpy(bytes, TEXT, sizeof TEXT);
    ID3D12GraphicsCommandList_CopyResource(list, to, from);
    CHECK(ID3D12GraphicsCommandList_Close(list));
    ID3D12CommandQueue_ExecuteCommandLists(queue, 1, (ID3D12CommandList **)&list);
    CHECK(ID3D12CommandQueue_Signal(queue, fence, 1));
    CHECK(ID3D12Fence_SetEventOnCompletion(fence, 1, NULL));
    CHECK(ID3D12Resource_Map(to, 0, NULL, &bytes));
    return memcmp(bytes, TEXT, sizeof TEXT) != 0;
}
