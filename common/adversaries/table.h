// The built-in adversaries, by name. Each is one file that defines an AdversaryInfo: its options,
// and a function that makes its game and its losses for a size and a seed. The table of those rows
// drives parsing, help and the generic tests. Some adversaries play a data file, one row a round
// (from_file.h).
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/spec.h"
#include "common/data/data_set.h"
#include "common/game/adversary.h"

namespace oxo {

struct AdversaryRequest {
  // name[:key=value,...]. No option names a file, so a spec from a peer is safe.
  std::string spec;
  // 0 takes the data's size, or the adversary's default.
  int64_t dim = 0;
  int64_t rounds = 0;
  // The adversary's own seed: see AdversarySeed.
  uint64_t seed = 0;
  // The path of a data file, or empty.
  std::string data = {};
  Limits limits = {};
  // The paths of further files, which are joined to `data` on their dates.
  std::vector<std::string> joined_data = {};
  // In place of any file.
  std::shared_ptr<const NumberTable> table = nullptr;
  // For an adversary that plays any game that it is given. Absent: it picks its own.
  std::optional<Game> game = std::nullopt;

  bool has_data() const { return !data.empty() || table != nullptr; }
};

struct BuiltInAdversary {
  std::unique_ptr<Adversary> adversary;
  // The spec in its canonical form.
  std::string name;
  std::shared_ptr<const DataLabels> labels;  // never null
  // Options that the limits chose in place of the usual default. MakeAdversary writes them into
  // `name`, so that one name is one game.
  decltype(Spec::options) forced_options = {};
};

struct AdversaryInfo {
  enum Data { kNoData, kOptionalData, kNeedsData };

  std::string_view name;
  std::string_view help;
  AdversaryClass adversary_class;
  Data data;
  std::span<const OptionInfo> options;
  StatusOr<BuiltInAdversary> (*make)(const AdversaryRequest& request, const Options& options);
};

std::span<const AdversaryInfo> Adversaries();

// The row of the adversary that a spec names, once the spec's options are checked. Reads no file.
StatusOr<const AdversaryInfo*> FindAdversary(std::string_view spec);

// Thread-safe. The game of the adversary returned is valid and within the limits.
StatusOr<BuiltInAdversary> MakeAdversary(const AdversaryRequest& request);

}  // namespace oxo
