#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace hil::sim::formats::ros {

/// The result of a query, a row at a time. It must not outlive its database. Throws FormatError.
class Rows {
 public:
  Rows(sqlite3* database, const std::string& query);

  /// Whether there is another.
  bool next();

  std::int64_t integer(int column) const;

  /// Of text or a blob. They last until the next row.
  std::string_view bytes(int column) const;

 private:
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

/// An SQLite file that is only read: nothing is locked, made or changed beside it. Throws
/// FormatError.
class Database {
 public:
  explicit Database(const std::filesystem::path& file);

  Rows select(const std::string& query) const { return {handle_.get(), query}; }
  bool has_table(std::string_view name) const;

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace hil::sim::formats::ros
