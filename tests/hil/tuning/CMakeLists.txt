hil_add_python_tests(tuning_tests 120 "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/hil/protocols" align fit tune)
