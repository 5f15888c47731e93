hil_add_tests(signals_tests
  SOURCES session_test.cpp signal_table_test.cpp
  LIBRARIES hil::bench)
