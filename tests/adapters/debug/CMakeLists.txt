hil_add_tests(debugger_tests SOURCES gdb_packets_test.cpp LIBRARIES hil::links)

hil_add_python_tests(debugger_tests 180 "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/hil/protocols"
                     symbols calls crashes profile debug_server)
