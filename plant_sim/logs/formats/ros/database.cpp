#include "plant_sim/logs/formats/ros/database.hpp"

#include <sqlite3.h>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::ros {
namespace {

[[noreturn]] void throw_error_of(sqlite3* database) {
  throw FormatError("SQLite reports: " + printable(sqlite3_errmsg(database)));
}

std::string uri_of(const std::filesystem::path& file) {
  std::string uri = "file://";
  for (const char letter : std::filesystem::absolute(file).string()) {
    const bool is_special = letter == '%' || letter == '?' || letter == '#';
    uri += is_special ? fmt::format("%{:02X}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return uri;
}

/// A recorder that was killed leaves its last messages in this file.
bool has_write_ahead_log(std::filesystem::path file) {
  std::error_code error;
  return std::filesystem::file_size(file += "-wal", error) > 0 && !error;
}

}  // namespace

Rows::Rows(sqlite3* database, const std::string& query) : statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database, query.c_str(), -1, &statement, nullptr) != SQLITE_OK)
    throw_error_of(database);
  statement_.reset(statement);
}

bool Rows::next() {
  const int status = sqlite3_step(statement_.get());
  if (status != SQLITE_ROW && status != SQLITE_DONE)
    throw_error_of(sqlite3_db_handle(statement_.get()));
  return status == SQLITE_ROW;
}

std::int64_t Rows::integer(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

std::string_view Rows::bytes(int column) const {
  const auto* const data = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

// An immutable database needs no files beside it, but its write-ahead log is ignored. With an
// exclusive lock that is no real one, SQLite reads that log and keeps the index of it in memory.
Database::Database(const std::filesystem::path& file) : handle_(nullptr, sqlite3_close_v2) {
  const std::string uri =
      uri_of(file) + (has_write_ahead_log(file) ? "?vfs=unix-none" : "?immutable=1");
  sqlite3* handle = nullptr;
  const int status =
      sqlite3_open_v2(uri.c_str(), &handle, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
  handle_.reset(handle);
  if (status != SQLITE_OK) throw_error_of(handle);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);

  // From "Defense Against The Dark Arts" in SQLite's manual. A view could be a query without end.
  sqlite3_db_config(handle, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  sqlite3_drop_modules(handle, nullptr);
  sqlite3_limit(handle, SQLITE_LIMIT_LENGTH, static_cast<int>(kRecordBytes.most));
  select("PRAGMA locking_mode = EXCLUSIVE").next();
  select("PRAGMA cell_size_check = ON").next();
}

bool Database::has_table(std::string_view name) const {
  return select(
             fmt::format("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = '{}'", name))
      .next();
}

}  // namespace hil::sim::formats::ros
