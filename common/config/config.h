// Hand-written TOML files: sweeps and competitions. A Config is one value of such a file, and knows
// where it stands. A reader asks it for the type and the range that it needs, so every error names
// the file and the line.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// One value of a file: a scalar, a list or a table. The file itself is a table. Immutable.
class Config {
 public:
  // Reads up to 1 MiB of UTF-8 or UTF-16, with any line ends. Refuses a file whose `version`, 1 if
  // it has none, is past `newest_version`. That key is not among the entries of the table returned.
  static StatusOr<Config> Load(const std::string& path, int64_t newest_version = 1);
  // The same, for the bytes of the file at `path`.
  static StatusOr<Config> Parse(std::string_view bytes, const std::string& path,
                                int64_t newest_version = 1);

  // Of a whole file: lines to show its author, such as that it was not Unicode.
  const std::vector<std::string>& notes() const { return notes_; }

  // Of a whole file: its `version`.
  int64_t version() const { return version_; }

  // "FILE:LINE", or "FILE" for the whole file.
  std::string Where() const;
  // The same error, with its message after Where(). OK stays OK.
  Status Locate(const Status& status) const;
  template <typename T>
  StatusOr<T> Locate(StatusOr<T> result) const {
    if (result.ok()) return result;
    return Locate(result.status());
  }

  // This value as one type. Both ends of a range are included, and an integer may be written 1e6.
  StatusOr<std::string> AsText() const;
  StatusOr<int64_t> AsInteger(int64_t min = 0, int64_t max = kMaxInteger) const;
  StatusOr<double> AsNumber(double min = -1e300, double max = 1e300) const;
  StatusOr<bool> AsBoolean() const;
  // Milliseconds since 1970, from a date and time with its offset: 2030-01-31T18:00:00Z.
  StatusOr<int64_t> AsUnixMillis() const;
  // An absolute path. A relative one is taken from the file's own folder.
  StatusOr<std::string> AsPath() const;

  // A list's items (those of [[key]] are tables). Any other value is a list of itself alone.
  std::span<const Config> Items() const;

  bool IsTable() const { return std::holds_alternative<Table>(value_); }
  // Refuses a value that is not a table, and any other key than these, with a suggestion.
  Status AllowKeys(const std::vector<std::string_view>& keys) const;
  // Null if this is not a table that has the key.
  const Config* Find(std::string_view key) const;
  StatusOr<const Config*> Require(std::string_view key) const;
  // The Items of a key's value, or none if it is absent.
  std::span<const Config> Items(std::string_view key) const;

  // A key's value as one type. Without a fallback the key is required.
  StatusOr<std::string> Text(std::string_view key, std::optional<std::string> fallback = {}) const;
  StatusOr<int64_t> Integer(std::string_view key, std::optional<int64_t> fallback = {},
                            int64_t min = 0, int64_t max = kMaxInteger) const;
  StatusOr<double> Number(std::string_view key, std::optional<double> fallback = {},
                          double min = -1e300, double max = 1e300) const;
  StatusOr<bool> Boolean(std::string_view key, std::optional<bool> fallback = {}) const;

 private:
  friend class ConfigBuilder;

  static constexpr int64_t kMaxInteger = std::numeric_limits<int64_t>::max();

  struct List {
    std::vector<Config> items;
  };
  // In the order of the file. Each entry knows its key.
  struct Table {
    std::vector<Config> entries;
  };
  // A date or a time of day, which is an instant only if it is both and has an offset.
  struct Time {
    std::optional<int64_t> unix_millis;
  };

  // "FILE:LINE: KEY must be WHAT, not ...".
  Status MustBe(std::string_view what) const;

  std::shared_ptr<const std::string> path_;
  int64_t line_ = 0;
  std::vector<std::string> notes_;
  int64_t version_ = 1;
  // The key that holds this value, or the list that it is in.
  std::string key_;
  std::variant<bool, int64_t, double, std::string, Time, List, Table> value_;
};

}  // namespace oxo
