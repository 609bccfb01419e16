/* Rust's standard library imports ProcessPrng from a DLL that Wine 8 lacks. This one stands in for it. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T size) {
    while (size > 0) {
        const ULONG part = size < MAXLONG ? (ULONG)size : MAXLONG;
        if (!RtlGenRandom(bytes, part)) {
            return FALSE;
        }
        bytes += part;
        size -= part;
    }
    return TRUE;
}
