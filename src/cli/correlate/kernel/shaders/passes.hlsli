// The body of the kernels that read a buffer again and again, unrolled to 32 steps where it can be.
// Multiples of `threads` are worked out once, as they would be if it were a constant.
float sum = 0;
#define OFFSET(N) offsets[N] = variant > 1 ? thread + N * threads % count : N * threads;
uint offsets[32];
TIMES_32(OFFSET)
if (variant > 1) {
    // So many whole passes make 32 steps.
    for (uint done = 0; done < repeats; done += variant) {
#define WRAPPED(N) LOAD(offsets[N])
        TIMES_32(WRAPPED)
        sum *= 1.25;
    }
} else {
    for (uint done = 0; done < repeats; done++) {
#define STEP(N) LOAD(index + offsets[N])
        uint index = thread;
        for (; index + offsets[31] < count; index += 32 * threads) { TIMES_32(STEP) }
        for (; index + offsets[3] < count; index += 4 * threads) { TIMES_4(STEP, 0) }
        for (; index < count; index += threads) { LOAD(index) }
        sum *= 1.25;
    }
}
if (sum == NEVER) Data[0] = sum;
