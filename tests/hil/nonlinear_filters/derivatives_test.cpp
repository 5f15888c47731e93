#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "estimator/models/functions.hpp"
#include "tests/hil/nonlinear_filters/expressions.hpp"

namespace hil::test {
namespace {

using namespace testing;

void expect_as_central_differences(const std::string& text, double x, double y) {
  constexpr double kStep = 1e-6;
  const auto difference = [&](double dx, double dy) {
    return (evaluate(text, x + dx, y + dy).value - evaluate(text, x - dx, y - dy).value) /
           (2 * kStep);
  };
  const auto [value, by_x, by_y] = evaluate(text, x, y);
  const double tolerance = 1e-6 * (1 + std::abs(value) + std::abs(by_x) + std::abs(by_y));
  EXPECT_NEAR(by_x, difference(kStep, 0), tolerance) << text << " at " << x << ", " << y;
  EXPECT_NEAR(by_y, difference(0, kStep), tolerance) << text << " at " << x << ", " << y;
}

TEST(Derivatives, OfEveryFunctionMatchCentralDifferences) {
  for (const models::Function& function : models::all_functions()) {
    const std::string text =
        fmt::format("{}({})", function.name, function.arguments == 1 ? "x*y" : "x, y");
    int points = 0;
    for (const auto& [x, y] : {std::pair{0.3, 0.7}, {2.3, 0.9}, {-0.4, 1.3}, {1.7, -0.6}}) {
      if (!std::isfinite(evaluate(text, x, y).value)) continue;
      expect_as_central_differences(text, x, y);
      ++points;
    }
    EXPECT_GT(points, 0) << text;
  }
}

std::string random_expression(std::mt19937& random, int depth) {
  const Words leaves{"x", "y", "-x", "k", "0.7", "1"};
  const Words shapes{"({} + {})",           "({} - {})",        "({} * {})",
                     "({} / (2 + ({})^2))", "-sin({} * {})",    "(1 + ({})^2)^cos({})",
                     "hypot({}, 3 + {})",   "(x < y ? {} : {})"};
  if (depth == 0) return std::string(leaves[random() % leaves.size()]);
  const std::string left = random_expression(random, depth - 1);
  const std::string right = random_expression(random, depth - 1);
  return fmt::format(fmt::runtime(shapes[random() % shapes.size()]), left, right);
}

TEST(Derivatives, OfRandomExpressionsMatchCentralDifferences) {
  std::mt19937 random(15);
  for (int i = 0; i < 200; ++i) {
    expect_as_central_differences(random_expression(random, 4), i % 2 == 0 ? -0.8 : 0.9, 0.4);
  }
}

TEST(Derivatives, AreFiniteWhereANaiveRuleIsNot) {
  EXPECT_THAT(evaluate("x^2", 0), FieldsAre(0, 0, 0));
  EXPECT_THAT(evaluate("x^3", -2), FieldsAre(-8, 12, 0));
  EXPECT_THAT(evaluate("x^k", -2), FieldsAre(4, -4, 0));
  EXPECT_THAT(evaluate("x^y", 0, 2), FieldsAre(0, 0, 0));
  EXPECT_THAT(evaluate("abs(x)^1.5", 0), FieldsAre(0, 0, 0));
  EXPECT_THAT(evaluate("x*abs(x)", 0), FieldsAre(0, 0, 0));
  EXPECT_THAT(evaluate("x > 0 ? sqrt(x) + log(x) : 3*x", -1), FieldsAre(-3, 3, 0));
  EXPECT_THAT(evaluate("x == 0 ? 1 : sin(x)/x", 0), FieldsAre(1, 0, 0));
  for (const char* text : {"x*hypot(x, y)", "x*sqrt(x^2 + y^2)", "atan2(y, x)"}) {
    EXPECT_THAT(evaluate(text, 0, 0), FieldsAre(0, 0, 0)) << text;
  }
  EXPECT_THAT(evaluate("max(log(x), y)", 0, 2), FieldsAre(2, 0, 1));
  for (const char* text : {"x + 1/(1 + exp(x))", "x + y/cosh(x)", "x + exp(-exp(x))"}) {
    EXPECT_THAT(evaluate(text, 800), FieldsAre(800, 1, 0)) << text;
  }
}

}  // namespace
}  // namespace hil::test
