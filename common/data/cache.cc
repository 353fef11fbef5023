#include "common/data/cache.h"

#include <sys/stat.h>

#include <algorithm>
#include <ctime>
#include <list>
#include <mutex>
#include <optional>

#include "common/base/hash.h"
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
  OXO_ASSIGN_OR_RETURN(std::string bytes,
                       ReadBytes(path, {std::max<int64_t>(limits.match_mib / 4, 1),
                                        "a quarter of --max-match-mib"}));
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

// CR LF, a lone CR and the CR CR LF of a file converted twice each become LF.
void UnifyLineEnds(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == text.npos) return;
  for (size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && (text[i + 1] == '\n' || text.compare(i, 3, "\r\r\n") == 0)) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

StatusOr<DataSet> Parse(std::string bytes, const std::string& name, const DataReader& reader) {
  OXO_ASSIGN_OR_RETURN(DecodedText decoded, DecodeText(std::move(bytes), name));
  // DOS programs end a file with Ctrl-Z.
  if (decoded.text.ends_with('\x1a')) decoded.text.pop_back();
  UnifyLineEnds(decoded.text);
  StatusOr<DataSet> data = reader(decoded.text);
  if (!data.ok()) return Error(data.status().code(), "{}: {}", name, Message(data.status()));
  std::vector<std::string>& notes = data->labels.notes;
  notes[0] = fmt::format("{}, {}", decoded.encoding, notes[0]);
  for (std::string& note : notes) note = fmt::format("{}: {}", name, note);
  return data;
}

}  // namespace

StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const std::string& path,
                                                     const std::string& recipe,
                                                     const Limits& limits,
                                                     const DataReader& reader) {
  Cache& cache = TheCache();
  const std::lock_guard lock(cache.mutex);
  const auto key = [&](const Contents& contents) {
    return fmt::format("{} {} {} {} {}\n{}", contents.hash, limits.dim, limits.rounds,
                       limits.match_mib, recipe, path);
  };
  OXO_ASSIGN_OR_RETURN(Contents contents, ContentsOf(path, limits, cache));
  if (const auto* known = cache.data_sets.Find(key(contents))) return *known;
  if (!contents.bytes) {
    OXO_ASSIGN_OR_RETURN(contents, ReadContents(path, limits));
  }
  OXO_ASSIGN_OR_RETURN(DataSet data,
                       Parse(std::move(contents.bytes).value_or(""), ShownPath(path), reader));
  data.labels.hash = contents.hash;
  const size_t bytes = sizeof(double) * (data.values.capacity() + data.targets.size()) +
                       sizeof(std::string) * data.labels.rounds.capacity();
  auto shared = std::make_shared<const DataSet>(std::move(data));
  cache.data_sets.Add(key(contents), shared, bytes);
  return shared;
}

}  // namespace oxo
