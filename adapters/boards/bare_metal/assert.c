/* A C library's own report of a failed assert() needs files and signals, which a board lacks. */
#include "port.h"

static void report(const char* expression, const char* file, int line) {
  char digits[12] = {0};
  char* first = &digits[sizeof digits - 1];
  for (unsigned rest = (unsigned)line; rest > 0; rest /= 10U) *--first = (char)('0' + rest % 10U);
  const char* const words[] = {
      "assertion failed: ", expression != NULL ? expression : "", " at ", file, ":", first, NULL};
  port_mask_interrupts();
  board_report_words(words);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the libraries have chosen these names. */
#ifdef __AVR__
void __assert(const char* function, const char* file, int line, const char* expression) {
#else
void __assert_func(const char* file, int line, const char* function, const char* expression) {
#endif
  (void)function;
  report(expression, file, line);
  __builtin_trap();
}
/* NOLINTEND(bugprone-reserved-identifier) */
