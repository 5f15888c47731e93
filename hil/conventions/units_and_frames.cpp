#include "hil/conventions/units_and_frames.hpp"

#include <fmt/format.h>

namespace hil {

Keys axes_keys() {
  return {{"world_frame", shape::name_in(sim::kWorldFrames), "The default is east-north-up."},
          {"body_frame", shape::name_in(sim::kBodyFrames), "The default is forward-left-up."}};
}

Keys frame_keys() {
  return axes_keys() + Keys{{"quaternion", shape::one_of({"body_to_world", "world_to_body"}),
                             "Which way it turns vectors."}};
}

sim::Frames read_frames(const Node& object, sim::Frames frames) {
  if (const auto world = object.find("world_frame"))
    frames.world = world->entry_of(sim::kWorldFrames).frame;
  if (const auto body = object.find("body_frame"))
    frames.body = body->entry_of(sim::kBodyFrames).frame;
  if (const auto way = object.find("quaternion"))
    frames.is_world_to_body = way->text() == "world_to_body";
  return frames;
}

Shape unit_shape() {
  return shape::text() | shape::number();
}

Key units_key() {
  return {"units", shape::by_name(unit_shape()),
          "By name: a unit such as deg/s, or what a raw count is worth, such as 8.75 mdps."};
}

sim::Scale read_scale(const Node& unit, std::optional<sim::Dimension> dimension) {
  const std::string text = unit.is_number() ? fmt::format("{}", unit.number()) : unit.text();
  if (const std::optional<sim::Scale> scale = sim::parse_scale(text, dimension)) return *scale;
  unit.fail(fmt::format("must be {}",
                        dimension
                            ? sim::examples_of(*dimension)
                            : R"(a unit such as ms, deg, deg/s or g, or a count such as "0.01")"));
}

}  // namespace hil
