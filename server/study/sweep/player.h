// How a sweep knows a learner or an adversary that is another program. A player's name stands for
// it in its runs' keys, in the ledger and in tables. That of run:COMMAND ends with a version, which
// is a hash of the command's words and of the contents of the files that it names.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// A file that a command names, and its contents when the sweep was planned. Thread-safe.
class CommandFile {
 public:
  static StatusOr<std::shared_ptr<CommandFile>> Read(const std::string& path);

  const std::string& hash() const { return hash_; }
  // Fails from the first time that it finds other contents, since a program may have loaded them.
  // It reads the file again only if its size, times or inode have changed.
  Status CheckUnchanged();

 private:
  std::string path_;
  std::string hash_;
  std::mutex mutex_;  // Guards the rest.
  std::string metadata_;
  bool changed_ = false;
};

struct SweepPlayer {
  // A built-in's canonical spec, grpc://HOST:PORT or run:COMMAND.
  std::string spec;
  // A built-in's spec, or one of grpc://HOST:PORT, grpc:NAME, run:COMMAND@VERSION,
  // run:NAME@VERSION.
  std::string name = spec;
  std::vector<std::shared_ptr<CommandFile>> files = {};

  Status CheckFilesUnchanged() const;
};

// Names the external players of one sweep, and reads each file only once.
class PlayerNamer {
 public:
  // Commands run in `folder`, or in the working folder if that is empty.
  explicit PlayerNamer(std::string folder) : folder_(std::move(folder)) {}

  // `given_name` is the user's name for the player, or empty.
  StatusOr<SweepPlayer> Name(const std::string& spec, const std::string& given_name);

 private:
  const std::string folder_;
  std::map<std::string, std::shared_ptr<CommandFile>> files_by_path_;
};

}  // namespace oxo
