#include <cstdlib>

#include <gmock/gmock.h>

int main(int argc, char** argv) {
  // Property tests repeat exactly, unless whoever runs them asks for another seed.
  setenv("RC_PARAMS", "seed=1 max_success=100", 0);
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
