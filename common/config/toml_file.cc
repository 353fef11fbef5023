// From a file's bytes to a Config. The only file that includes toml++.
#include <absl/time/civil_time.h>
#include <toml++/toml.h>

#include <algorithm>

#include "common/base/spec.h"
#include "common/config/config.h"
#include "common/data/text_file.h"

namespace oxo {
namespace {

// toml++ bounds the nesting of brackets, but it recurses once for each part of a dotted key.
constexpr int kMaxKeyParts = 8;

// The length of the string whose opening quote starts `text`.
size_t StringLength(std::string_view text) {
  const char quote = text[0];
  const std::string fence(text.starts_with(std::string(3, quote)) ? 3 : 1, quote);
  size_t end = fence.size();
  while (end < text.size() && !text.substr(end).starts_with(fence)) {
    if (text[end] == '\n' && fence.size() == 1) return end;
    end += quote == '"' && text[end] == '\\' ? 2 : 1;
  }
  if (end >= text.size()) return text.size();
  // The text of a multi-line string may itself end with quotes.
  return fence.size() == 1 ? end + 1 : std::min(text.find_first_not_of(quote, end), text.size());
}

// Refuses what toml++ would overflow its stack on, or explain badly.
Status Screen(std::string_view text, const std::string& file) {
  int key_parts = 1;
  for (size_t at = 0; at < text.size();) {
    const char c = text[at];
    const auto line = [&] { return 1 + std::count(text.begin(), text.begin() + at, '\n'); };
    if (static_cast<unsigned char>(c) >= 0x80) {
      return Invalid(
          "{}:{}: a character that is not ASCII stands outside quotes; use plain spaces and "
          "straight quotes (\")",
          file, line());
    }
    if (c == '\n' || c == ',' || c == '=') key_parts = 1;
    if (c == '.' && ++key_parts > kMaxKeyParts) {
      return Invalid("{}:{}: a dotted key may have {} parts at most", file, line(), kMaxKeyParts);
    }
    if (c == '#') {
      at = text.find('\n', at);
    } else {
      at += c == '"' || c == '\'' ? StringLength(text.substr(at)) : 1;
    }
  }
  return OkStatus();
}

int64_t UnixMillis(const toml::date_time& when) {
  const absl::CivilSecond local(when.date.year, when.date.month, when.date.day, when.time.hour,
                                when.time.minute, when.time.second);
  const int64_t seconds = local - absl::CivilSecond(1970) - int64_t{60} * when.offset->minutes;
  return seconds * 1000 + when.time.nanosecond / 1'000'000;
}

}  // namespace

class ConfigBuilder {
 public:
  explicit ConfigBuilder(const std::string& path) : path_(std::make_shared<std::string>(path)) {}

  Config Build(const toml::node& node, std::string_view key, int64_t line) const {
    Config config;
    config.path_ = path_;
    config.line_ = line;
    // Every item of a list holds a copy, so a long key must not be copied whole.
    config.key_ = key.substr(0, 100);
    if (const auto* table = node.as_table()) {
      config.value_ = BuildTable(*table);
    } else if (const auto* array = node.as_array()) {
      Config::List list;
      for (const toml::node& item : *array) {
        list.items.push_back(Build(item, key, item.source().begin.line));
      }
      config.value_ = std::move(list);
    } else {
      SetScalar(node, config);
    }
    return config;
  }

 private:
  Config::Table BuildTable(const toml::table& table) const {
    Config::Table built;
    for (const auto& [key, node] : table) {
      built.entries.push_back(Build(node, key.str(), key.source().begin.line));
    }
    std::stable_sort(built.entries.begin(), built.entries.end(),
                     [](const Config& a, const Config& b) { return a.line_ < b.line_; });
    return built;
  }

  static void SetScalar(const toml::node& node, Config& config) {
    if (const auto* text = node.as_string()) {
      config.value_ = text->get();
    } else if (const auto* integer = node.as_integer()) {
      config.value_ = integer->get();
    } else if (const auto* real = node.as_floating_point()) {
      config.value_ = real->get();
    } else if (const auto* boolean = node.as_boolean()) {
      config.value_ = boolean->get();
    } else if (const auto* when = node.as_date_time(); when != nullptr && when->get().offset) {
      config.value_ = Config::Time{UnixMillis(when->get())};
    } else {
      config.value_ = Config::Time{};
    }
  }

  std::shared_ptr<const std::string> path_;
};

StatusOr<Config> Config::Load(const std::string& path, int64_t newest_version) {
  OXO_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(path, {.mebibytes = 1}));
  return Parse(bytes, path, newest_version);
}

StatusOr<Config> Config::Parse(std::string_view bytes, const std::string& path,
                               int64_t newest_version) {
  const std::string file = Printable(path, 1000);
  OXO_ASSIGN_OR_RETURN(DecodedText decoded, DecodeText(std::string(bytes), file));
  std::string& text = decoded.text;
  UnifyLineEnds(text);
  OXO_RETURN_IF_ERROR(Screen(text, file));
  Config root;
  try {
    root = ConfigBuilder(path).Build(toml::parse(text), "", 0);
  } catch (const toml::parse_error& error) {
    return Invalid("{}:{}: not valid TOML: {}", file, error.source().begin.line,
                   Printable(error.description()));
  }
  // Not an error even if it is garbled, since release 0.1 read such files.
  if (!decoded.guess.empty()) root.notes_.push_back(fmt::format("{}: {}", file, decoded.Warning()));
  OXO_ASSIGN_OR_RETURN(const int64_t version, root.Integer("version", 1, 1));
  if (version > newest_version) {
    return root.Find("version")->Locate(
        Invalid("this file has version {}, and this oxo reads up to version {}; use a newer oxo",
                version, newest_version));
  }
  root.version_ = version;
  std::erase_if(std::get<Table>(root.value_).entries,
                [](const Config& entry) { return entry.key_ == "version"; });
  return root;
}

}  // namespace oxo
