hil_add_tests(signals_tests
  SOURCES monitors_test.cpp reactions_test.cpp requirements_test.cpp session_test.cpp signal_table_test.cpp
  LIBRARIES hil::bench)
