#define ELEMENT double b = A[i]; if (b == NEVER) A[i] = 0;
#include "stream.hlsli"
