#pragma once

#include "hil/record.hpp"

namespace hil {

enum class Blame { kNobody, kHost, kLink, kTarget };

/// Decides who is at fault for each late or missing answer. It must see every record, in order.
class BlameFinder {
 public:
  BlameFinder(Mode mode, double deadline_us) : mode_(mode), deadline_us_(deadline_us) {}

  Blame next(const Record& record);

 private:
  Mode mode_;
  double deadline_us_;
  double target_busy_until_us_ = 0;  // Had each sample reached it on time.
  double spoiled_until_us_ = 0;
};

}  // namespace hil
