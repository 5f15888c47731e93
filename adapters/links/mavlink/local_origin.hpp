#pragma once

#include <optional>

#include "adapters/links/mavlink/vehicle.hpp"

namespace hil::links::mavlink {

/// Where the autopilot's local frame lies in the run's, as north, east and down in metres.
///
/// It is measured from the first local and global positions of one moment, and moves only when the
/// autopilot says so. Later pairs only take out the error of the autopilot's map projection. What
/// they differ by beyond that is a disagreement, and stays in the local position.
class LocalOrigin {
 public:
  enum class Source { kNotKnown, kStart, kReported, kMeasured };

  explicit LocalOrigin(const Vector3& start) : origin_(start) {}

  Source source() const { return source_; }
  Vector3 place() const;

  /// For an autopilot that gives nothing to go by.
  void assume_start() { source_ = Source::kStart; }

  /// From GPS_GLOBAL_ORIGIN. The same place again changes nothing.
  void report(const Vector3& origin, double time_s);

  /// The autopilot has reset its estimate, so the origin must be measured again.
  void reset(double time_s);

  /// `local` has been carried over `carried_s` to the time of `global`.
  void compare(const Vector3& local, const Vector3& global, double time_s, double carried_s);

  /// The largest that lasted. Nothing where the two were never compared.
  std::optional<double> disagreement_m() const;

 private:
  /// The present disagreement, which a reset that is announced soon may still explain.
  struct Disagreement {
    double since_s = 0;
    std::array<double, 3> last_m{};  ///< One stray pair does not count, so the least of these does.
    double largest_m = 0;
  };

  void note(double disagreement_m, double time_s);

  Source source_ = Source::kNotKnown;
  Vector3 origin_;
  std::optional<Vector3> reported_;
  Vector3 measured_at_{};  // The local position of that moment.
  double measuring_error_m_ = 0;
  Vector3 projection_error_{};
  std::optional<Disagreement> present_;
  std::optional<double> largest_earlier_m_;
};

}  // namespace hil::links::mavlink
