// Any bytes, read as a sweep file, a competition file, a learner's spec and an adversary's, give
// something that can be played or a one-line error.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "common/adversaries/table.h"
#include "server/engine/learners/table.h"
#include "server/host/competition/competition_file.h"
#include "server/study/sweep/spec.h"

namespace oxo {
namespace {

constexpr Limits kLimits = {.dim = 16, .rounds = 2000, .match_mib = 16, .statevector_qubits = 10};

void Require(bool holds, std::string_view what) {
  if (holds) return;
  fmt::print(stderr, "broken: {}\n", what);
  std::abort();
}

template <typename T>
bool Accepted(const StatusOr<T>& result) {
  const std::string message = Message(result.status());
  Require(Printable(message, 4000) == message, "an error is one short line: " + message);
  return result.ok();
}

// The path of a file in memory that holds these bytes until the next call.
std::string FileOf(std::string_view bytes) {
  static const int kFile = memfd_create("spec", 0);
  Require(ftruncate(kFile, 0) == 0 && pwrite(kFile, bytes.data(), bytes.size(), 0) >= 0, "a write");
  return fmt::format("/proc/self/fd/{}", kFile);
}

void FuzzFiles(std::string_view bytes) {
  const std::string path = FileOf(bytes);
  // A competition opens the files that it names, and the fuzzer must not choose those.
  if (bytes.find("data") == std::string_view::npos &&
      bytes.find_first_of({"\0\\", 2}) == bytes.npos) {
    Accepted(LoadCompetition(path, {.limits = kLimits}));
  }
  const StatusOr<SweepSpec> sweep = LoadSweepSpec(path);
  if (!Accepted(sweep)) return;
  const std::string text = ToToml(*sweep);
  const StatusOr<SweepSpec> again = LoadSweepSpec(FileOf(text));
  Require(again.ok() && ToToml(*again) == text, "a sweep reads back as it was written");
}

void FuzzSpec(std::string_view text) {
  Accepted(MakeAdversary({.spec = std::string(text), .dim = 2, .rounds = 9, .limits = kLimits}));
  const StatusOr<std::string> learner = CheckLearnerSpec(text);
  if (!Accepted(learner)) return;
  Require(CheckLearnerSpec(*learner) == learner, "a canonical spec stays as it is");
  const Game game = MakeAdversary({.spec = "chaser"})->adversary->game();
  MemoryAccount memory(kLimits.match_mib);
  Accepted(MakeLearner(text, game, 1, kLimits, memory));
}

}  // namespace
}  // namespace oxo

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  oxo::FuzzFiles(bytes);
  oxo::FuzzSpec(bytes);
  return 0;
}
