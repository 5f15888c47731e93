#include "hil/run/referee.hpp"

#include "hil/scenario/firmware_edge.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {
namespace {

class TruthReferee {
 public:
  TruthReferee(const Plan& plan, RecordRing& ring)
      : ring_(&ring),
        edge_(plan, plan.estimate),
        at_one_(plan.estimate, plan.truth),
        at_other_(at_one_),
        converted_(blank_record(plan, false).answer) {}

  std::optional<std::uint64_t> operator()(const links::Answer& answer, std::uint64_t one,
                                          std::uint64_t other) {
    constexpr double kClearRatio = 4;
    const Record& first = (*ring_)[one];
    const Record& second = (*ring_)[other];
    if (first.sample.index != one || second.sample.index != other) return std::nullopt;
    converted_.outputs = answer.outputs;
    edge_.to_bench(converted_);
    at_one_.update(converted_.outputs, first.truth);
    at_other_.update(converted_.outputs, second.truth);

    bool fits_one = false;
    bool fits_other = false;
    for (std::size_t i = 0; i < at_one_.errors().size(); ++i) {
      fits_one |= kClearRatio * at_one_.errors()[i].distance < at_other_.errors()[i].distance;
      fits_other |= kClearRatio * at_other_.errors()[i].distance < at_one_.errors()[i].distance;
    }
    if (fits_one == fits_other) return std::nullopt;
    return fits_one ? one : other;
  }

 private:
  RecordRing* ring_;
  FirmwareEdge edge_;
  Quantities at_one_;
  Quantities at_other_;
  links::Answer converted_;
};

}  // namespace

links::Referee referee_by_truth(const Plan& plan, RecordRing& ring) {
  return TruthReferee(plan, ring);
}

}  // namespace hil
