hil_add_tests(sensor_tests
  SOURCES data_sheet_test.cpp field_test.cpp formulas_test.cpp tables_test.cpp
  LIBRARIES hil::bench)

hil_add_python_tests(sensor_tests 120 "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/hil/protocols" allan)
