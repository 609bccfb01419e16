#define ELEMENT A[i] = 0.25;
#include "stream.hlsli"
