#include "estimator/models/parser.hpp"

#include <array>
#include <cmath>

#include "estimator/models/functions.hpp"
#include "estimator/models/tokens.hpp"

namespace hil::models {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kShortNames{
    {{"abs", "fabs"}, {"min", "fmin"}, {"max", "fmax"}}};

/// Functions of other languages, whose nearest name in spelling would be the wrong one.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kForeignNames{
    {{"sign", "copysign(1, x)"}, {"sgn", "copysign(1, x)"}, {"ln", "log(x)"}}};

std::string in_quotes(std::string_view text) {
  return '"' + std::string(text) + '"';
}

/// value ? a : b, where any value but 0 is true. A comparison's value is condition ? 1 : 0, and its
/// condition is then used directly.
Symbol pick(Symbol value, Symbol a, Symbol b) {
  const Term* term = value.term();
  if (term != nullptr && term->operation == Operation::kChoose) {
    const Condition condition(term->operands[0]);
    if (term->operands[1].is(1) && term->operands[2].is(0)) return choose(condition, a, b);
    if (term->operands[1].is(0) && term->operands[2].is(1)) return choose(condition, b, a);
  }
  return choose(is_equal(value, 0), b, a);
}

Symbol combine(std::string_view sign, Symbol a, Symbol b) {
  if (sign == "+") return a + b;
  if (sign == "-") return a - b;
  if (sign == "*") return a * b;
  if (sign == "/") return divide(a, b);
  if (sign == "<") return choose(a < b, 1, 0);
  if (sign == ">") return choose(b < a, 1, 0);
  if (sign == "<=") return choose(is_at_most(a, b), 1, 0);
  if (sign == ">=") return choose(is_at_most(b, a), 1, 0);
  if (sign == "==") return choose(is_equal(a, b), 1, 0);
  if (sign == "!=") return choose(is_equal(a, b), 0, 1);
  return sign == "&&" ? pick(a, pick(b, 1, 0), 0) : pick(a, 1, pick(b, 1, 0));
}

/// How tightly a sign binds the values on both its sides.
enum Level { kNoLevel, kEither, kBoth, kComparison, kSum, kProduct, kSigned };

Level level_of(const Token& token) {
  const std::string_view sign = token.kind == Token::Kind::kSign ? token.text : "";
  if (sign == "||") return kEither;
  if (sign == "&&") return kBoth;
  if (sign == "<" || sign == ">" || sign.ends_with('=')) return kComparison;
  if (sign == "+" || sign == "-") return kSum;
  return sign == "*" || sign == "/" ? kProduct : kNoLevel;
}

/// Recursive descent:
///
///     conditional = binary ["?" conditional ":" conditional]
///     binary      = signed {sign signed}, by the levels above
///     signed      = ("-" | "+" | "!") signed | atom ["^" signed]
///     atom        = number | name | name "(" conditional {"," conditional} ")" | "(" conditional
///     ")"
class Parser {
 public:
  Parser(const Expression& expression, Scope& scope)
      : expression_(expression), scope_(scope), tokens_(tokens_of(expression)) {}

  Symbol whole() {
    const Symbol value = conditional();
    if (next().kind != Token::Kind::kEnd) fail_for_lack_of("an operator");
    return value;
  }

 private:
  const Token& next() const { return tokens_[place_]; }

  bool take(std::string_view sign) {
    const bool is_there = next().text == sign;
    if (is_there) ++place_;
    return is_there;
  }

  void expect(std::string_view sign) {
    if (!take(sign)) fail_for_lack_of(in_quotes(sign));
  }

  [[noreturn]] void fail(const Token& token, const std::string& cause) const {
    throw EquationError(expression_, token.column, cause);
  }

  [[noreturn]] void fail_for_lack_of(const std::string& what) const {
    const bool has_ended = next().kind == Token::Kind::kEnd;
    fail(next(), "expected " + what + ", but " +
                     (has_ended ? "the expression ends" : "found " + in_quotes(next().text)));
  }

  [[noreturn]] void fail_as_unknown(const Token& token, const std::string& what,
                                    std::vector<std::string> known) const {
    throw EquationError(expression_, token.column, "unknown " + what + ' ' + in_quotes(token.text),
                        std::string(token.text), std::move(known));
  }

  [[noreturn]] void fail_as_unknown_function(const Token& name) const {
    for (const auto& [foreign, ours] : kForeignNames) {
      if (name.text != foreign) continue;
      fail(name, "unknown function " + in_quotes(foreign) + ". Write " + std::string(ours));
    }
    fail_as_unknown(name, "function", callable_names());
  }

  Symbol nested(Symbol (Parser::*rule)()) {
    if (++nesting_ > kDeepestNesting) fail(next(), "an expression can nest at most 64 deep");
    const Symbol value = (this->*rule)();
    --nesting_;
    return value;
  }

  /// Notes where the terms that are new in `value` come from, and gives its chain's length.
  int note_origins(Symbol value, const Token& token) {
    const Term* term = value.term();
    if (term == nullptr || term->operation == Operation::kRead) return 0;
    if (const auto known = scope_.origins.find(term); known != scope_.origins.end()) {
      return known->second.chain;
    }
    int chain = 0;
    for (const Symbol operand : term->operands) {
      chain = std::max(chain, note_origins(operand, token));
    }
    scope_.origins[term] = {&expression_, token.column, token.text, chain + 1};
    return chain + 1;
  }

  Symbol result_of(const Token& token, Symbol value) {
    if (open_branches_ == 0 && !std::isfinite(value.value())) {
      fail(token, in_quotes(token.text) + " gives a number that is not finite");
    }
    if (note_origins(value, token) > kLongestChain) {
      fail(token, "a value can be at most 500 operations deep, with its definitions");
    }
    if (value.term() != nullptr && value.term()->trace->size() > kMostOperations) {
      fail(token, "a model can have at most 20,000 operations");
    }
    return value;
  }

  Symbol conditional() {
    const Symbol condition = binary(kEither);
    const Token& sign = next();
    if (!take("?")) return condition;
    ++open_branches_;
    const Symbol a = nested(&Parser::conditional);
    expect(":");
    const Symbol b = nested(&Parser::conditional);
    --open_branches_;
    return result_of(sign, pick(condition, a, b));
  }

  Symbol binary(Level level) {
    if (level == kSigned) return signed_power();
    const auto tighter = static_cast<Level>(level + 1);
    Symbol value = binary(tighter);
    for (bool is_first = true; level_of(next()) == level; is_first = false) {
      const Token& sign = tokens_[place_++];
      if (level == kComparison && !is_first) {
        fail(sign, "comparisons do not chain: write a < b && b < c");
      }
      value = result_of(sign, combine(sign.text, value, binary(tighter)));
    }
    return value;
  }

  Symbol signed_power() {
    const Token& first = next();
    if (take("-")) return -nested(&Parser::signed_power);
    if (take("+")) return nested(&Parser::signed_power);
    if (take("!")) return result_of(first, pick(nested(&Parser::signed_power), 0, 1));
    const Symbol base = atom();
    const Token& sign = next();
    return take("^") ? result_of(sign, call("pow", base, nested(&Parser::signed_power))) : base;
  }

  Symbol atom() {
    if (take("(")) {
      const Symbol value = nested(&Parser::conditional);
      expect(")");
      return value;
    }
    const Token& token = next();
    if (token.kind != Token::Kind::kNumber && token.kind != Token::Kind::kName) {
      fail_for_lack_of("a number, a name or \"(\"");
    }
    ++place_;
    if (token.kind == Token::Kind::kNumber) return token.number;
    return take("(") ? result_of(token, called(token)) : named(token);
  }

  Symbol named(const Token& name) const {
    const auto found = scope_.values.find(name.name());
    if (found != scope_.values.end()) return found->second;
    if (function_named(name.text) != nullptr || table_named(name.text) != nullptr) {
      fail(name, in_quotes(name.text) + " needs an argument in brackets");
    }
    std::vector<std::string> known;
    for (const auto& [other, value] : scope_.values) {
      if (is_plain_name(other)) known.push_back(other);
    }
    fail_as_unknown(name, "name", std::move(known));
  }

  Symbol called(const Token& name) {
    const Table* table = table_named(name.text);
    const Function* function = function_named(name.text);
    if (table != nullptr) return looked_up(*table, name);
    if (function == nullptr) fail_as_unknown_function(name);
    const std::vector<Symbol> given = arguments(name, function->arguments);
    return call(*function, given.front(), given.back());
  }

  Symbol looked_up(const Table& table, const Token& name) {
    const Table* rows = table_named(axis_name(table.name, 'x'));
    const Table* columns = table_named(axis_name(table.name, 'y'));
    if (rows == nullptr || columns == nullptr)
      return table_value(table, arguments(name, 1).front());
    const std::vector<Symbol> given = arguments(name, 2);
    return grid_value(table, *rows, *columns, given[0], given[1]);
  }

  std::vector<Symbol> arguments(const Token& name, std::size_t count) {
    std::vector<Symbol> given{nested(&Parser::conditional)};
    while (take(",")) given.push_back(nested(&Parser::conditional));
    expect(")");
    if (given.size() != count) {
      fail(name, in_quotes(name.text) + (count == 1 ? " takes 1 argument" : " takes 2 arguments") +
                     ", not " + std::to_string(given.size()));
    }
    return given;
  }

  const Table* table_named(std::string_view name) const {
    const auto found = std::ranges::find(scope_.tables, name, &Table::name);
    return found == scope_.tables.end() ? nullptr : &*found;
  }

  static const Function* function_named(std::string_view name) {
    for (const auto& [short_name, in_c] : kShortNames) {
      if (name == short_name) return find_function(in_c);
    }
    return find_function(name);
  }

  std::vector<std::string> callable_names() const {
    std::vector<std::string> names;
    for (const Table& table : scope_.tables) names.push_back(table.name);
    for (const Function& function : all_functions()) names.emplace_back(function.name);
    for (const auto& [short_name, in_c] : kShortNames) names.emplace_back(short_name);
    return names;
  }

  const Expression& expression_;
  Scope& scope_;
  std::vector<Token> tokens_;
  std::size_t place_ = 0;
  int nesting_ = 0;
  int open_branches_ = 0;  ///< In a branch a number need not be finite, as it may not be taken.
};

}  // namespace

Symbol parse(const Expression& expression, Scope& scope) {
  return Parser(expression, scope).whole();
}

}  // namespace hil::models
