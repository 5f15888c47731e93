#pragma once

// RapidCheck's header needs GoogleTest's before it.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
