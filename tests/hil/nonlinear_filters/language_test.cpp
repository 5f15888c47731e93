#include <numbers>
#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "estimator/models/packing.hpp"
#include "hil/error.hpp"
#include "tests/hil/nonlinear_filters/expressions.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

std::string complaint_about(const models::Equations& equations) {
  return message_of<InputError>([&] { parse_equations(equations); });
}

std::string repeated(std::string_view text, int times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

TEST(Language, HasThePrecedenceOfMathematics) {
  const std::vector<std::pair<std::string, double>> cases{{"-x^2", -9},
                                                          {"y^x^y", 512},
                                                          {"2^-x", 0.125},
                                                          {"-y^-y", -0.25},
                                                          {"x - y - 1", 0},
                                                          {"12/x/y", 2},
                                                          {"1 + x*y^2", 13},
                                                          {"(1 + x)*y", 8},
                                                          {"x - -y", 5},
                                                          {"x + 1 > y*2", 0},
                                                          {"x + 1 >= y*2", 1},
                                                          {"x != y", 1},
                                                          {"x == 3", 1},
                                                          {"(x<=y) + 4", 4},
                                                          {"x < y ? 1 : x > y ? 2 : 3", 2},
                                                          {"x - 3 ? 1 : 2", 2},
                                                          {"0 && x || y", 1},
                                                          {"!(x > y)", 0},
                                                          {"k*u + t + dt", 17.25},
                                                          {".5e1 + 1.", 6},
                                                          {"min(x, y) + max(x, y) + abs(-x)", 8},
                                                          {"pi", std::numbers::pi}};
  for (const auto& [text, value] : cases) EXPECT_EQ(evaluate(text).value, value) << text;
}

TEST(Language, ABranchThatIsNotTakenNeedNotBeFinite) {
  EXPECT_EQ(evaluate("1 ? 2 : 1/0").value, 2);
  EXPECT_THAT(evaluate("x > 5 ? log(0) : 4*x"), FieldsAre(12, 4, 0));
}

TEST(Language, MinAndMaxSkipANan) {
  EXPECT_EQ(evaluate("min(sqrt(-x), y) + max(y, sqrt(-x))").value, 4);
}

TEST(Language, ANameMayBeThatOfAnArraysElement) {
  models::Equations equations = equations_with("y[1]*A[1,2] + u[10]");
  equations.states = {"y[1]", "A[1,2]"};
  equations.inputs = {"u[10]"};
  EXPECT_THAT(evaluate(equations, 3, 2), FieldsAre(11, 2, 3));
  equations.dynamics[0].text = "y[2]";
  EXPECT_THAT(complaint_about(equations), EndsWith(R"(name "y[2]". Did you mean "y[1]"?)"));
}

TEST(Language, DividesWithOneRounding) {
  EXPECT_EQ(evaluate("floor(x / 49) + floor(x / y)", 49, 49).value, 2);
}

TEST(Language, TablesGoOnBeyondTheirEndsAndAKnotHasTheSlopeOnItsRight) {
  for (const auto& [x, value, slope] : std::vector<std::array<double, 3>>{
           {-1, 8, 2}, {0.5, 11, 2}, {1, 12, 0.5}, {3, 13, 0.5}, {5, 14, 0.5}}) {
    EXPECT_THAT(evaluate("ramp(x)", x), FieldsAre(value, slope, 0)) << x;
  }
}

TEST(Language, AnErrorGivesTheKeyTheColumnAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x + kk", R"(column 5: unknown name "kk". )"},
      {"sine(x)", R"(column 1: unknown function "sine". )"},
      {"system(x)", R"(column 1: unknown function "system")"},
      {"2 x", R"(column 3: expected an operator, but found "x")"},
      {"(x + 1", R"-(column 7: expected ")", but the expression ends)-"},
      {"", "column 1: expected a number"},
      {"x ? 1", R"(column 6: expected ":")"},
      {"x**2", "column 2: write a power with ^"},
      {"0 < x < 1", "column 7: comparisons do not chain"},
      {"atan2(x)", R"(column 1: "atan2" takes 2 arguments, not 1)"},
      {"ramp + 1", R"(column 1: "ramp" needs an argument)"},
      {"x + 1/0", R"(column 6: "/" gives a number that is not finite)"},
      {"1 ? 1/0 : 2", R"(column 3: "?" gives a number that is not finite)"},
      {"sign(x)", R"-(column 1: unknown function "sign". Write copysign(1, x))-"},
      {"ln(x)", R"-(column 1: unknown function "ln". Write log(x))-"},
      {"x[k]", "column 2: write an array's element as y[1] or A[1,2]"},
      {"1e999", "column 1: the number is past the range"},
      {"x = 1", R"(column 3: "=" has no meaning here)"},
      {"x·y", "column 2: an expression can have only printable ASCII"}};
  for (const auto& [text, complaint] : cases) {
    EXPECT_THAT(complaint_about(equations_with(text)), StartsWith("here: " + complaint));
  }
  EXPECT_THAT(complaint_about(equations_with("x + kk")), ContainsRegex(R"("k"\??$)"));
  EXPECT_THAT(complaint_about(equations_with("rump(x)")), ContainsRegex(R"("ramp"\??$)"));
}

TEST(Language, DefinitionsMayComeInAnyOrderButNotInACycle) {
  models::Equations equations = equations_with("a");
  equations.definitions = {{"a", {"A", "2*exp"}}, {"exp", {"B", "exp(0) + c"}}, {"c", {"C", "x"}}};
  EXPECT_EQ(evaluate(equations, 3, 0).value, 8);
  equations.definitions.back().expression.text = "1 + a";
  EXPECT_EQ(complaint_about(equations),
            "C: column 5: the definitions form a cycle: a -> exp -> c -> a");
}

TEST(Language, DefinitionsThatDoubleAtEachLevelStaySmall) {
  models::Equations equations = equations_with("d200");
  equations.definitions = {{"d0", {"d0", "x"}}};
  for (int i = 1; i <= 200; ++i) {
    const std::string name = fmt::format("d{}", i);
    equations.definitions.push_back({name, {name, fmt::format("d{0} + d{0}", i - 1)}});
  }
  EXPECT_THAT(evaluate(equations, 3, 0), FieldsAre(std::ldexp(3, 200), std::ldexp(1, 200), 0));
}

TEST(Language, HasLimitsOfSizeAndDepth) {
  EXPECT_EQ(evaluate(repeated("(", 64) + 'x' + repeated(")", 64)).value, 3);
  for (const char* opening : {"(", "-", "x^", "sin(", "x?1:"}) {
    EXPECT_THAT(complaint_about(equations_with(repeated(opening, 2000))), HasSubstr("64 deep"));
  }
  EXPECT_THAT(complaint_about(equations_with(repeated(" ", 10'001))), HasSubstr("10,000"));
  EXPECT_THAT(complaint_about(equations_with(repeated("x+", 502) + 'x')), HasSubstr("500 oper"));

  models::Equations wide = equations_with("x");
  for (int i = 0; i < 300; ++i) {
    wide.definitions.push_back(
        {fmt::format("d{}", i), {"d", fmt::format("x*{}.5", i) + repeated("+y", 100)}});
  }
  EXPECT_THAT(complaint_about(wide), HasSubstr("20,000 operations"));
}

TEST(Language, AConstantChangesWithNoAllocation) {
  models::Evaluator f(parse_equations(equations_with("sqrt(k)*x + ramp(k)")),
                      models::Evaluator::Part::kDynamics, 1);
  const std::array x{3.0, 0.0};
  std::array<double, 2> results{};
  const auto change_and_run = [&] {
    f(0, x.data(), x.data(), results.data());
    f.set_constant(0, 9);
    f(0, x.data(), x.data(), results.data());
  };
  EXPECT_EQ(allocations_during(change_and_run), 0);
  EXPECT_EQ(results[0], 9 + 16);
}

TEST(Language, AValueThatIsNotFiniteIsTracedToItsOperationOnTheBranchTaken) {
  models::Equations equations = equations_with("x > 0 ? log(y) : 2*root");
  equations.definitions = {{"root", {"the.root", "1 + sqrt(x)"}}};
  const auto model = parse_equations(equations);
  EXPECT_EQ(model->find_non_finite({{-4, -1}, {0}, 0, 1}),
            R"-(the.root: column 5: "sqrt" of -4 is not finite, in "1 + sqrt(x)")-");
  EXPECT_EQ(model->find_non_finite({{4, 1}, {0}, 0, 1}), std::nullopt);
}

TEST(Language, RandomTextIsEitherAModelOrAnError) {
  const Words pieces{"x", "y", "k",  "0",    "1e308",  "2",     "+", "-",
                     "*", "/", "^",  "(",    ")",      ",",     "?", ":",
                     "<", "!", "&&", "sin(", "hypot(", "ramp(", ".", "\xff"};
  std::mt19937 random(15);
  int models = 0;
  for (int i = 0; i < 30'000; ++i) {
    std::string text;
    for (auto count = random() % 8; count > 0; --count) text += pieces[random() % pieces.size()];
    try {
      evaluate(text);
      ++models;
    } catch (const InputError& error) {
      ASSERT_THAT(error.what(), StartsWith("here: column ")) << text;
    }
  }
  EXPECT_GT(models, 1000);
}

TEST(Language, PackedEquationsComeBackAndDamagedOnesAreRefused) {
  const std::string bytes = pack(equations_with("k*ramp(x)"));
  EXPECT_EQ(evaluate(models::unpack(bytes), 2, 0).value, 25);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(models::unpack(bytes.substr(0, size)), models::Refusal);
  }
}

}  // namespace
}  // namespace hil::test
