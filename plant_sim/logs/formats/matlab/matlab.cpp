#include "plant_sim/logs/formats/matlab/matlab.hpp"

#include <matio.h>

#include <map>
#include <mutex>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/common/numbers.hpp"

namespace hil::sim::formats::matlab {
namespace {

constexpr Limit kArrayBytes{1 << 30, "its variables are over 1 GiB. Save the part that you need"};

/// A real matrix, column by column.
struct Matrix {
  std::string name;
  std::size_t rows = 0;
  std::vector<double> values{};
};

/// The first column is the time.
using Columns = std::vector<std::vector<double>>;

std::optional<Matrix> matrix_of(const matvar_t* variable) {
  using enum NumberType;
  static const std::map<matio_types, NumberType> types{
      {MAT_T_DOUBLE, kFloat64}, {MAT_T_SINGLE, kFloat32}, {MAT_T_INT8, kInt8},
      {MAT_T_UINT8, kUint8},    {MAT_T_INT16, kInt16},    {MAT_T_UINT16, kUint16},
      {MAT_T_INT32, kInt32},    {MAT_T_UINT32, kUint32},  {MAT_T_INT64, kInt64},
      {MAT_T_UINT64, kUint64}};
  if (variable == nullptr || variable->class_type < MAT_C_DOUBLE ||
      variable->class_type > MAT_C_UINT64 || variable->rank != 2 || variable->isComplex != 0 ||
      variable->data == nullptr || variable->name == nullptr ||
      !types.contains(variable->data_type))
    return std::nullopt;
  const NumberType type = types.at(variable->data_type);
  Matrix matrix{variable->name, variable->dims[0]};
  for (std::size_t at = 0; at + size_of(type) <= variable->nbytes; at += size_of(type))
    matrix.values.push_back(load_number(type, static_cast<const char*>(variable->data) + at));
  if (matrix.values.size() != matrix.rows * variable->dims[1]) return std::nullopt;
  return matrix;
}

/// Time runs down the rows or, failing that, along the columns. Any other matrix is no series.
void add_series(const Matrix& matrix, std::size_t count, LogTopic& topic, Columns& columns) {
  const bool is_by_rows = matrix.rows == count;
  const std::size_t width = matrix.values.size() / count;
  if ((!is_by_rows && matrix.rows * count != matrix.values.size()) ||
      width > kLongestArrayOfColumns)
    return;
  for (std::size_t axis = 0; axis < width; ++axis) {
    topic.columns.push_back({width == 1 ? matrix.name : fmt::format("{}[{}]", matrix.name, axis)});
    std::vector<double>& column = columns.emplace_back(count);
    for (std::size_t i = 0; i < count; ++i)
      column[i] = matrix.values[is_by_rows ? axis * count + i : i * width + axis];
  }
  if (width > 1) add_field_from(columns.size() - width, matrix.name, topic);
}

void add_group(const std::string& name, const std::vector<Matrix>& matrices, Catalogue& catalogue,
               std::vector<Columns>& topics) {
  const auto time = std::ranges::find_if(matrices, [](const Matrix& one) {
    const bool is_vector =
        one.values.size() > 1 && (one.rows == 1 || one.rows == one.values.size());
    return is_vector && (boost::iequals(one.name, "t") || boost::iequals(one.name, "time") ||
                         one.name == "tout");
  });
  if (time == matrices.end()) return;
  LogTopic topic{name, {}};
  Columns& columns = topics.emplace_back();
  add_series(*time, time->values.size(), topic, columns);
  for (const Matrix& matrix : matrices) {
    if (&matrix != &*time) add_series(matrix, time->values.size(), topic, columns);
  }
  catalogue.add(std::move(topic));
}

class ArraySource final : public MessageSource {
 public:
  ArraySource(std::shared_ptr<const std::vector<Columns>> topics, FlawCounter& flaws)
      : topics_(std::move(topics)), flaws_(flaws) {}

  std::optional<std::size_t> next() override {
    for (; topic_ < topics_->size(); ++topic_, rows_ = 0) {
      if (rows_++ < (*topics_)[topic_].front().size()) return topic_;
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    const Columns& all = (*topics_)[topic_];
    for (std::size_t i = 0; i < columns.size(); ++i) values[i] = all[columns[i]][rows_ - 1];
    if (std::isfinite(all.front()[rows_ - 1])) return all.front()[rows_ - 1];
    flaws_.count("a row with no time", place());
    return std::nullopt;
  }

  std::string place() const override { return fmt::format("row {}", rows_); }
  double share_read() const override {
    return static_cast<double>(topic_) / static_cast<double>(topics_->size());
  }

 private:
  std::shared_ptr<const std::vector<Columns>> topics_;
  FlawCounter& flaws_;
  std::size_t topic_ = 0;
  std::size_t rows_ = 0;
};

/// libmatio makes up the values that a file of version 5 lacks. Each variable starts with its type
/// and its size.
void require_whole_variables(const std::filesystem::path& path) {
  constexpr std::size_t kHeaderBytes = 128;
  constexpr std::size_t kTagBytes = 8;
  InputFile file(path);
  const bool is_big_endian = file.peek(kHeaderBytes).ends_with("MI");
  for (file.skip(kHeaderBytes); file.remaining() >= kTagBytes;) {
    auto size = load<std::uint32_t>(&file.peek(kTagBytes)[4]);
    if (is_big_endian) boost::endian::endian_reverse_inplace(size);
    if (kTagBytes + size > file.remaining())
      throw FormatError(at_byte(file.position()) + ": this MAT-file is cut off within a variable");
    file.skip(kTagBytes + size);
  }
}

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

std::vector<Matrix> members_of(matvar_t& structure) {
  std::vector<Matrix> members;
  for (unsigned i = 0; i < Mat_VarGetNumberOfFields(&structure); ++i) {
    if (auto matrix = matrix_of(Mat_VarGetStructFieldByIndex(&structure, i, 0)))
      members.push_back(std::move(*matrix));
  }
  return members;
}

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  if (!head.starts_with("MATLAB 5.0 MAT-file") && !head.starts_with("MATLAB 7.3 MAT-file"))
    return nullptr;
  if (head.starts_with("MATLAB 5")) require_whole_variables(file);
  // HDF5, under version 7.3, is not for several threads at once.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> archive(Mat_Open(file.c_str(), MAT_ACC_RDONLY),
                                                             Mat_Close);
  if (!archive) throw FormatError("this MAT-file is damaged");
  std::uint64_t bytes = 0;
  while (const Variable header{Mat_VarReadNextInfo(archive.get()), Mat_VarFree})
    enforce(kArrayBytes, bytes += Mat_VarGetSize(header.get()));
  Mat_Rewind(archive.get());

  Catalogue catalogue;
  const auto topics = std::make_shared<std::vector<Columns>>();
  std::vector<Matrix> loose;
  while (const Variable variable{Mat_VarReadNext(archive.get()), Mat_VarFree}) {
    if (auto matrix = matrix_of(variable.get())) loose.push_back(std::move(*matrix));
    if (variable->class_type == MAT_C_STRUCT && variable->name != nullptr)
      add_group(variable->name, members_of(*variable), catalogue, *topics);
  }
  add_group("mat", loose, catalogue, *topics);
  if (topics->empty())
    throw FormatError("this MAT-file has no vector of seconds that is named t, time or tout");
  return make_log(file, "MATLAB MAT-file", std::move(catalogue),
                  [topics](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<ArraySource>(topics, flaws);
                  });
}

}  // namespace hil::sim::formats::matlab
