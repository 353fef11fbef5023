// The flags that choose a built-in adversary, which both commands have.
#pragma once

#include <functional>
#include <memory>

#include "common/adversaries/table.h"
#include "common/cli/command.h"

namespace oxo {

struct AdversaryChoice {
  void AddFlags(Flags& flags);

  // Completes `request` from the flags. Builds the adversary once, to check them and the data, and
  // prints how the data was read.
  StatusOr<BuiltInAdversary> Preview();

  // The adversary as it goes on the wire, in `game`. That may be its own, or another on the same
  // set in which it may see at least as much. `on_round` may be empty.
  StatusOr<std::unique_ptr<Adversary>> Present(std::unique_ptr<Adversary> built_in,
                                               const Game& game,
                                               std::function<void(int64_t)> on_round = {}) const;

  AdversaryRequest request = {.spec = "market"};
  std::vector<std::string> data_paths;
  bool opaque = false;
};

}  // namespace oxo
