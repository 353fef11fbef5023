#include "server/study/sweep/player.h"

#include <absl/strings/str_replace.h>
#include <sys/stat.h>

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

constexpr size_t kVersionDigits = 8;

// What any write to the file, or its replacement, would change. Empty unless it is a regular file.
std::string MetadataOf(const std::string& path) {
  struct stat file = {};
  if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return "";
  return fmt::format("{} {} {}.{} {}.{}", file.st_ino, file.st_size, file.st_mtim.tv_sec,
                     file.st_mtim.tv_nsec, file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
}

StatusOr<std::string> HashOfFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  Hasher hasher;
  std::string block(1 << 16, '\0');
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    hasher.Add(std::string_view(block).substr(0, file.gcount()));
  }
  if (file.eof()) return hasher.Hex();
  return Invalid("cannot read {}, which a command names: {}", Printable(path, 1000),
                 std::generic_category().message(errno));
}

// The paths that these words may name. A program that is found on PATH is left out: it is usually
// an interpreter, which may differ between the nodes of a cluster.
std::vector<std::string> PossiblePaths(const std::vector<std::string>& words) {
  std::vector<std::string> paths;
  if (words[0].find('/') != std::string::npos) paths.push_back(words[0]);
  for (size_t i = 1; i < words.size(); ++i) {
    paths.push_back(words[i]);
    // As in --config=mine.toml.
    const size_t equals = words[i].find('=');
    if (equals != std::string::npos) paths.push_back(words[i].substr(equals + 1));
    // As in python3 -m package.mine.
    if (words[i - 1] != "-m") continue;
    for (const char* ending : {".py", "/__init__.py", "/__main__.py"}) {
      paths.push_back(absl::StrReplaceAll(words[i], {{".", "/"}}) + ending);
    }
  }
  return paths;
}

}  // namespace

StatusOr<std::shared_ptr<CommandFile>> CommandFile::Read(const std::string& path) {
  auto file = std::make_shared<CommandFile>();
  file->path_ = path;
  file->metadata_ = MetadataOf(path);
  OXO_ASSIGN_OR_RETURN(file->hash_, HashOfFile(path));
  return file;
}

Status CommandFile::CheckUnchanged() {
  const std::lock_guard lock(mutex_);
  if (const std::string now = MetadataOf(path_); !changed_ && now != metadata_) {
    metadata_ = now;
    changed_ = now.empty() || HashOfFile(path_).value_or("") != hash_;
  }
  if (!changed_) return OkStatus();
  return Invalid(
      "{} changed while the sweep ran; run the sweep again to play the new version (a command must "
      "not name a file that it writes)",
      Printable(path_, 1000));
}

Status SweepPlayer::CheckFilesUnchanged() const {
  for (const auto& file : files) OXO_RETURN_IF_ERROR(file->CheckUnchanged());
  return OkStatus();
}

StatusOr<SweepPlayer> PlayerNamer::Name(const std::string& spec, const std::string& given_name) {
  OXO_RETURN_IF_ERROR(CheckExternalSpec(spec));
  if (!IsStarted(spec)) return SweepPlayer{spec, given_name.empty() ? spec : "grpc:" + given_name};
  OXO_ASSIGN_OR_RETURN(const std::vector<std::string> words, StartedCommand(spec));
  SweepPlayer player{spec};
  // Ledgers keep keys made from this hash, so what enters it may never change.
  Hasher version;
  for (const std::string& word : words) version.Add(word + '\0');
  for (const std::string& possible : PossiblePaths(words)) {
    const std::string path = std::filesystem::path(folder_) / possible;
    if (MetadataOf(path).empty()) continue;
    std::shared_ptr<CommandFile>& file = files_by_path_[path];
    if (!file) {
      OXO_ASSIGN_OR_RETURN(file, CommandFile::Read(path));
    }
    version.Add(file->hash());
    player.files.push_back(file);
  }
  player.name = fmt::format("{}@{}", Printable(given_name.empty() ? spec : "run:" + given_name),
                            version.Hex().substr(0, kVersionDigits));
  return player;
}

}  // namespace oxo
