#include "hil/scenario/tables.hpp"

#include <map>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "estimator/models/functions.hpp"
#include "hil/replay/source.hpp"
#include "hil/replay/table_columns.hpp"
#include "hil/scenario/equations.hpp"
#include "plant_sim/error.hpp"

namespace hil {
namespace {

constexpr std::size_t kMostKnots = 10'000;

/// The value for each list of arguments.
using Knots = std::map<std::vector<double>, double>;

Knots read_points(const Node& list) {
  Knots knots;
  for (const Node& knot : list.elements()) {
    const std::vector<double> pair = knot.numbers();
    if (pair.size() != 2) knot.fail("must be [x, y]");
    if (!knots.empty() && pair[0] <= knots.rbegin()->first[0])
      knot.fail("x must rise from point to point");
    knots[{pair[0]}] = pair[1];
  }
  return knots;
}

std::vector<double> read_axis_of_grid(const Node& list) {
  std::vector<double> knots = list.numbers();
  if (std::ranges::adjacent_find(knots, std::greater_equal()) != knots.end())
    list.fail("the numbers must rise");
  return knots;
}

Knots read_grid(const Node& node) {
  const std::vector<double> x = read_axis_of_grid(node.at("x"));
  const std::vector<double> y = read_axis_of_grid(node.at("y"));
  const std::vector<Node> rows = node.at("z").elements();
  if (rows.size() != x.size())
    node.fail_at("z", fmt::format("must have a row for each of the {} x", x.size()));
  Knots knots;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const std::vector<double> z = rows[i].numbers();
    if (z.size() != y.size())
      rows[i].fail(fmt::format("must have a number for each of the {} y", y.size()));
    for (std::size_t k = 0; k < y.size(); ++k) knots[{x[i], y[k]}] = z[k];
  }
  return knots;
}

class TableFile {
 public:
  explicit TableFile(const Node& node)
      : node_(node), csv_(node.at("file").text(), read_csv_format(node, names_columns(node))) {}

  Knots read() {
    const std::size_t width = csv_.dialect().columns.size();
    if (const auto columns = node_.find("columns")) {
      for (const Node& column : columns->elements())
        columns_.push_back(find_column(column, csv_.dialect(), "the file"));
      if (columns_.size() != 2 && columns_.size() != 3)
        columns->fail("must be [x, y] or [x, y, z]");
    } else {
      columns_.resize(width);
      std::iota(columns_.begin(), columns_.end(), 0);
      if (width > 2) find_grid();
    }
    if (across_.empty() && columns_.size() != 2 && columns_.size() != 3)
      node_.fail_at(
          "columns",
          fmt::format("the file has {} columns. Name the two or three of the table", width));
    while (has_row_ || csv_.next_row()) add_row();
    return knots_;
  }

 private:
  static bool names_columns(const Node& node) {
    return std::ranges::any_of(node.elements_at("columns"), &Node::is_text);
  }

  /// A grid has its y in its first row, after a corner that is a word or is empty.
  void find_grid() {
    sim::CsvFormat format = read_csv_format(node_, false);
    sim::Dialect whole = csv_.dialect();
    whole.first_line = 0;
    sim::CsvReader first(node_.at("file").text(), format, whole);
    if (!first.next_line() || !first.fit_to(columns_.size()) ||
        std::isfinite(first.try_number(0).value_or(NAN)))
      return;
    for (std::size_t k = 1; k < columns_.size(); ++k)
      across_.push_back(first.try_number(k).value_or(NAN));
    if (std::ranges::any_of(across_, [](double y) { return !std::isfinite(y); }))
      return across_.clear();
    has_row_ = csv_.next_row() && std::isfinite(csv_.number(0));
  }

  void add_row() {
    has_row_ = false;
    std::vector<double> numbers;
    for (const std::size_t column : columns_) numbers.push_back(csv_.number(column));
    if (std::ranges::any_of(numbers, [](double number) { return !std::isfinite(number); }))
      csv_.fail("a table needs a number in each cell");
    for (std::size_t k = 0; k < across_.size(); ++k) add({numbers[0], across_[k]}, numbers[k + 1]);
    if (across_.empty()) add({numbers.begin(), numbers.end() - 1}, numbers.back());
  }

  void add(const std::vector<double>& arguments, double value) {
    if (!knots_.emplace(arguments, value).second)
      csv_.fail("the table already has a value at this point");
    if (knots_.size() > kMostKnots) csv_.fail("a table can have at most 10,000 points");
  }

  Node node_;
  sim::CsvReader csv_;
  std::vector<std::size_t> columns_;
  std::vector<double> across_;
  bool has_row_ = false;
  Knots knots_;
};

Knots read_knots(const Node& node) try {
  if (!node.is_object()) return read_points(node);
  if (!node.find("file")) return read_grid(node);
  if (node.find("x") || node.find("y") || node.find("z"))
    node.fail("give a file or x, y and z, not both");
  return TableFile(node).read();
} catch (const sim::PlantError& error) {
  node.fail_at("file", error.what());
}

std::vector<double> places_from_zero(std::size_t count) {
  std::vector<double> places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

}  // namespace

Key tables_key() {
  using namespace shape;
  Keys keys{{"file", text(), "A table in text, such as CSV."},
            {"columns", list_of(column_shape()), "Those of x and y, or of x, y and z."},
            {"x", numbers()},
            {"y", numbers()},
            {"z", matrix(), "A row for each x."}};
  std::ranges::copy_if(log_file_keys(), std::back_inserter(keys), [](const Key& key) {
    return key.name == "encoding" || key.name == "delimiter" || key.name == "decimal";
  });
  return {"tables", by_name(named("table", list_of(numbers()) | object(keys))),
          "By name: [[x, y], ...], a grid or a file. Expressions call it as a function."};
}

std::vector<models::Table> read_table(const std::string& name, const Node& node) {
  if (models::find_function(name) != nullptr) node.fail("that is the name of a function");
  const Knots knots = read_knots(node);
  if (knots.size() < 2 || knots.size() > kMostKnots) node.fail("must have 2 to 10,000 points");
  std::set<double> x;
  std::set<double> y;
  std::vector<double> values;
  for (const auto& [arguments, value] : knots) {
    x.insert(arguments.front());
    y.insert(arguments.back());
    values.push_back(value);
  }
  if (knots.begin()->first.size() == 1) return {{name, {x.begin(), x.end()}, values}};

  if (x.size() < 2 || y.size() < 2) node.fail("a grid needs at least two x and two y");
  if (x.size() * y.size() != values.size()) {
    node.fail(fmt::format("it has {} x and {} y, but only {} of the points of that grid", x.size(),
                          y.size(), values.size()));
  }
  return {{name, places_from_zero(values.size()), values},
          {models::axis_name(name, 'x'), {x.begin(), x.end()}, places_from_zero(x.size())},
          {models::axis_name(name, 'y'), {y.begin(), y.end()}, places_from_zero(y.size())}};
}

std::vector<models::Table> read_tables(const Node& tables) {
  std::vector<models::Table> all;
  if (tables.members().size() > models::kMostDefinitions) tables.fail("there can be at most 1,000");
  for (const auto& [name, node] : tables.members()) {
    require_expression_name(name, node);
    std::ranges::copy(read_table(name, node), std::back_inserter(all));
  }
  return all;
}

}  // namespace hil
