// What the kernels share. `correlate` sets each one's group size in its binary, and passes it as `threads`.

cbuffer Arguments : register(b0) { uint threads; uint count; uint repeats; uint variant; };

#define TIMES_4(STEP, FIRST) STEP((FIRST)) STEP((FIRST + 1)) STEP((FIRST + 2)) STEP((FIRST + 3))
#define TIMES_16(STEP, FIRST) TIMES_4(STEP, FIRST) TIMES_4(STEP, FIRST + 4) TIMES_4(STEP, FIRST + 8) TIMES_4(STEP, FIRST + 12)
#define TIMES_32(STEP) TIMES_16(STEP, 0) TIMES_16(STEP, 16)

// The buffers hold zeros, so no sum is ever this, and storing one only if it is keeps its loads alive.
static const float NEVER = 1234.5;
