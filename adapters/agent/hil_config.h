/* The sizes that the agent is built for. Change them here, or with -D for every file alike.
 * Each must be a plain decimal number from 1 to 255. */
#ifndef HIL_CONFIG_H
#define HIL_CONFIG_H

/* Values in one sample, over all sensors. */
#ifndef HIL_MAX_READINGS
#define HIL_MAX_READINGS 16
#endif

#ifndef HIL_MAX_INPUTS
#define HIL_MAX_INPUTS 4
#endif

#ifndef HIL_MAX_OUTPUTS
#define HIL_MAX_OUTPUTS 16
#endif

/* Rows of the covariance in an answer. 1 saves most of the agent's RAM. */
#ifndef HIL_MAX_COVARIANCE
#define HIL_MAX_COVARIANCE HIL_MAX_OUTPUTS
#endif

/* 32: values are floats. 64: they are doubles, and the agent accepts binary64 on the wire. */
#ifndef HIL_REAL_BITS
#define HIL_REAL_BITS 32
#endif

/* The receive queue holds 2^HIL_QUEUE_BITS - 1 octets. More than 8 needs a processor that reads and
 * writes an int in one access, which the AVR does not. By default a whole sample fits. */
#ifndef HIL_QUEUE_BITS
#if (HIL_MAX_READINGS + HIL_MAX_INPUTS) * HIL_REAL_BITS <= 8 * 232 || defined(__AVR__)
#define HIL_QUEUE_BITS 8
#elif (HIL_MAX_READINGS + HIL_MAX_INPUTS) * HIL_REAL_BITS <= 8 * 992
#define HIL_QUEUE_BITS 10
#else
#define HIL_QUEUE_BITS 13
#endif
#endif

#endif
