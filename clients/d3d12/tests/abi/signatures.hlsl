// compilers:
// dxc lib.dxil: -T lib_6_3

GlobalRootSignature second_to_none = {"SRV(t1)"};
StateObjectConfig no_signature = {0};
GlobalRootSignature second = {"RootConstants(num32BitConstants = 5, b0), UAV(u3)"};
