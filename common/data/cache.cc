#include "common/data/cache.h"

#include <absl/hash/hash.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <ctime>
#include <list>
#include <mutex>
#include <optional>

#include "common/base/hash.h"
#include "common/data/find_table.h"
#include "common/data/sparse_sheet.h"
#include "common/data/text_file.h"

namespace oxo {
namespace {

constexpr size_t kMostEntries = 32;
constexpr size_t kMostBytes = 256 * kMebibyte;
// A file's clock ticks coarsely, so a file changed this lately could change again and look the
// same.
constexpr time_t kSettleSeconds = 2;

// The values last used, within kMostEntries and kMostBytes. The newest stays, whatever its size.
template <typename Value>
class Recent {
 public:
  const Value* Find(const std::string& key) {
    const auto found = std::ranges::find(entries_, key, &Entry::key);
    if (found == entries_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found);
    return &found->value;
  }

  void Add(std::string key, Value value, size_t bytes) {
    entries_.push_front({std::move(key), std::move(value), bytes});
    bytes_ += bytes;
    while (entries_.size() > kMostEntries || (entries_.size() > 1 && bytes_ > kMostBytes)) {
      bytes_ -= entries_.back().bytes;
      entries_.pop_back();
    }
  }

 private:
  struct Entry {
    std::string key;
    Value value;
    size_t bytes;
  };
  std::list<Entry> entries_;
  size_t bytes_ = 0;
};

struct Contents {
  std::string hash;
  // Absent where the hash was remembered and the file can be read again.
  std::optional<std::string> bytes;
};

struct Cache {
  // Held while a file is read, so that threads that want the same file wait for one reading.
  std::mutex mutex;
  Recent<Contents> files;
  Recent<std::shared_ptr<const DataSet>> data_sets;
};

Cache& TheCache() {
  static auto* const cache = new Cache;
  return *cache;
}

// `key` changes whenever a file's contents do. It is empty for a file that changed too lately.
struct Stamp {
  std::string key;
  bool regular = false;
};

Stamp StampOf(const std::string& path) {
  struct stat info {};
  if (stat(path.c_str(), &info) != 0) return {};
  const bool regular = S_ISREG(info.st_mode);
  if (regular && std::time(nullptr) <= info.st_ctim.tv_sec + kSettleSeconds) return {"", true};
  return {fmt::format("{} {} {} {}.{} {}.{}", info.st_dev, info.st_ino, info.st_size,
                      info.st_mtim.tv_sec, info.st_mtim.tv_nsec, info.st_ctim.tv_sec,
                      info.st_ctim.tv_nsec),
          regular};
}

StatusOr<Contents> ReadContents(const std::string& path, const Limits& limits) {
  OXO_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, DataSizeCap(limits)));
  return Contents{Sha256Hex(bytes), std::move(bytes)};
}

StatusOr<Contents> ContentsOf(const std::string& path, const Limits& limits, Cache& cache) {
  const Stamp before = StampOf(path);
  if (const Contents* known = cache.files.Find(before.key)) return *known;
  OXO_ASSIGN_OR_RETURN(Contents contents, ReadContents(path, limits));
  const Stamp after = StampOf(path);
  if (after.key.empty()) return contents;
  if (!after.regular) {
    cache.files.Add(after.key, contents, contents.bytes.value_or("").size());
  } else if (after.key == before.key) {
    cache.files.Add(after.key, {contents.hash, std::nullopt}, 0);
  }
  return contents;
}

std::string HashOf(const std::vector<Contents>& files) {
  std::string hashes;
  for (const Contents& file : files) hashes += file.hash;
  return files.size() == 1 ? hashes : Sha256Hex(hashes);
}

// Calls add(bytes) for each part of the table.
template <typename Add>
void ForEachPart(const NumberTable& table, const Add& add) {
  add(fmt::format("table 1: {} {} {} {}\n", table.cells.rows(), table.cells.cols(),
                  table.columns.size(), table.index.size()));
  const auto add_text = [&](const std::string& text) {
    add(fmt::format("{}:{}", text.size(), text));
  };
  std::ranges::for_each(table.columns, add_text);
  add_text(table.index_heading);
  std::ranges::for_each(table.index, add_text);
  const View cells = table.cells.data();
  add({reinterpret_cast<const char*>(cells.data()), cells.size_bytes()});
  if (const std::optional<SparseRows>& features = table.features) {
    const auto add_all = [&](const auto& items) {
      add(fmt::format("\n{}:", items.size()));
      add({reinterpret_cast<const char*>(items.data()), std::span(items).size_bytes()});
    };
    add(fmt::format("\nsparse 1: {}", features->cols));
    add_all(features->starts);
    add_all(features->indices);
    add_all(features->values);
  }
}

// SHA-256 takes a twentieth of a quick match, so a table too is first looked up by a stamp.
std::string HashOf(const NumberTable& table, Cache& cache) {
  size_t stamp = 0;
  ForEachPart(table, [&](std::string_view bytes) {
    stamp = absl::HashOf(stamp, absl::string_view(bytes.data(), bytes.size()));
  });
  const std::string key = fmt::format("table {} {}", table.cells.data().size(), stamp);
  if (const Contents* known = cache.files.Find(key)) return known->hash;
  Hasher hasher;
  ForEachPart(table, [&](std::string_view bytes) { hasher.Add(bytes); });
  std::string hash = hasher.Hex();
  cache.files.Add(key, {hash, std::nullopt}, 0);
  return hash;
}

// The notes name the files, so `names` counts too.
std::string KeyOf(const std::string& hash, const std::vector<std::string>& names,
                  const DataReader& reader) {
  const Limits& limits = reader.options.limits;
  return fmt::format("{} {} {} {} {}\n{}", hash, limits.dim, limits.rounds, limits.match_mib,
                     reader.recipe, fmt::join(names, "\n"));
}

StatusOr<std::shared_ptr<const DataSet>> ShapeAndKeep(std::vector<Sheet> sheets,
                                                      const std::string& hash,
                                                      const std::vector<std::string>& names,
                                                      const DataReader& reader) {
  OXO_ASSIGN_OR_RETURN(DataSet data, reader.shape(std::move(sheets)));
  data.labels.hash = hash;
  size_t bytes =
      sizeof(double) * (data.values.capacity() + data.targets.size()) +
      sizeof(std::string) * (data.labels.rounds.capacity() + data.labels.coordinates.capacity());
  if (data.sparse) {
    bytes += (sizeof(double) + sizeof(uint32_t)) * data.sparse->values.capacity() +
             sizeof(size_t) * data.sparse->starts.capacity();
  }
  auto shared = std::make_shared<const DataSet>(std::move(data));
  TheCache().data_sets.Add(KeyOf(hash, names, reader), shared, bytes);
  return shared;
}

}  // namespace

StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const std::vector<std::string>& paths,
                                                     const DataReader& reader) {
  Cache& cache = TheCache();
  const std::lock_guard lock(cache.mutex);
  const Limits& limits = reader.options.limits;
  std::vector<Contents> files;
  UnpackBudget held(limits);
  for (const std::string& path : paths) {
    OXO_ASSIGN_OR_RETURN(files.emplace_back(), ContentsOf(path, limits, cache));
    const std::optional<std::string>& bytes = files.back().bytes;
    OXO_RETURN_IF_ERROR(InFile(ShownPath(path), held.Take(bytes ? std::ssize(*bytes) : 0)));
  }
  if (const auto* known = cache.data_sets.Find(KeyOf(HashOf(files), paths, reader))) return *known;
  UnpackBudget budget(limits);
  std::vector<Sheet> sheets;
  for (size_t i = 0; i < paths.size(); ++i) {
    if (!files[i].bytes) {
      OXO_ASSIGN_OR_RETURN(files[i], ReadContents(paths[i], limits));
    }
    OXO_RETURN_IF_ERROR(ReadSheets(paths[i], std::move(files[i].bytes).value_or(""), reader.options,
                                   budget, sheets));
  }
  return ShapeAndKeep(std::move(sheets), HashOf(files), paths, reader);
}

StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const NumberTable& table,
                                                     const DataReader& reader) {
  Cache& cache = TheCache();
  const std::lock_guard lock(cache.mutex);
  const std::string hash = HashOf(table, cache);
  if (const auto* known = cache.data_sets.Find(KeyOf(hash, {}, reader))) return *known;
  std::vector<Sheet> sheets(1);
  OXO_ASSIGN_OR_RETURN(sheets[0], table.features ? SparseSheetOf(table, "the table", reader.options)
                                                 : FindTable(table, "the table", reader.options));
  return ShapeAndKeep(std::move(sheets), hash, {}, reader);
}

}  // namespace oxo
