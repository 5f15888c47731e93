#pragma once

#include "estimator/released_members.hpp"
