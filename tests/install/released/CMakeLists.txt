# Users' programs, as they were written against earlier releases. Never adapt them to a later one.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES C CXX)

find_package(hil REQUIRED)
find_package(GTest REQUIRED)

add_executable(released_api_test released_api_test.cpp api_of_9478cca_test.cpp)
target_compile_options(released_api_test PRIVATE -Wall -Wextra -Werror)
target_link_libraries(released_api_test PRIVATE hil::bench hil::host_agent GTest::gtest_main)
