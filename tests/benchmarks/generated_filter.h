/* The benchmark's way to the generated filters, whose own headers exist only once hil is built. */
#ifndef HIL_GENERATED_FILTER_H
#define HIL_GENERATED_FILTER_H

#ifdef __cplusplus
extern "C" {
#endif

/* Each starts afresh, steps over `count` readings of three values, and gives the last estimate. */
const float* run_velocity(const float* readings, unsigned long count);
const float* run_inertial(const float* readings, unsigned long count);
const float* run_dense(const float* readings, unsigned long count);
const float* run_turning(const float* readings, unsigned long count);

#ifdef __cplusplus
}
#endif

#endif
