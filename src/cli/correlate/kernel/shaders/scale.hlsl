#define ELEMENT A[i] = B[i] * 1.25;
#include "stream.hlsli"
