#include "server/study/slurm/process.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "common/base/spec.h"

namespace oxo {
namespace {

// A file in memory. Unlike a pipe it never blocks its writer.
class MemoryFile {
 public:
  MemoryFile() = default;
  ~MemoryFile() { close(descriptor_); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  int descriptor() const { return descriptor_; }
  std::string Text() const {
    std::string text(std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0), '\0');
    text.resize(std::max<ssize_t>(pread(descriptor_, text.data(), text.size(), 0), 0));
    return text;
  }

 private:
  const int descriptor_ = memfd_create("output", MFD_CLOEXEC);
};

std::vector<char*> Environment(const std::vector<std::string>& hidden_prefixes) {
  std::vector<char*> kept;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const auto hides = [&](const std::string& prefix) {
      return std::string_view(*variable).starts_with(prefix);
    };
    if (std::ranges::none_of(hidden_prefixes, hides)) kept.push_back(*variable);
  }
  kept.push_back(nullptr);
  return kept;
}

StatusOr<pid_t> Spawn(std::vector<std::string>& words, const std::vector<char*>& environment,
                      const MemoryFile& output, const MemoryFile& errors) {
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, errors.descriptor(), STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0].c_str(), &files, &attributes, arguments.data(),
                                 environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error == ENOENT) return Error(StatusCode::kNotFound, "{} is not on PATH", words[0]);
  if (error != 0) {
    return Invalid("cannot run {}: {}", words[0], std::generic_category().message(error));
  }
  return child;
}

}  // namespace

StatusOr<std::string> RunForOutput(std::vector<std::string> words,
                                   const std::vector<std::string>& hidden_prefixes) {
  const MemoryFile output;
  const MemoryFile errors;
  OXO_ASSIGN_OR_RETURN(const pid_t child,
                       Spawn(words, Environment(hidden_prefixes), output, errors));
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status == 0) return output.Text();
  const std::string said =
      absl::StrReplaceAll(absl::StripAsciiWhitespace(errors.Text()), {{"\n", "; "}});
  return Error(StatusCode::kUnavailable, "{} failed: {}", words[0], Printable(said, 500));
}

}  // namespace oxo
