#define ELEMENT A[i] = B[i] * D[i] + C[i];
#include "stream.hlsli"
