// The flags that `oxo estimate` and `oxo resources` share: a loss at a point, and a circuit's
// sizes.
#pragma once

#include <optional>
#include <string>

#include "common/cli/command.h"
#include "common/loss/loss.h"
#include "server/engine/quantum/sizes.h"

namespace oxo {

struct LossFlags {
  std::string link;
  Vector weights;
  std::optional<double> offset;
  std::optional<double> weight;
  std::string file;
  Vector at;

  void AddTo(Flags& flags);
  bool given() const { return describes_ridge() || !file.empty() || !at.empty(); }
  // Valid at the dimension of `at`, which is not empty.
  StatusOr<Loss> Read(const Limits& limits) const;

 private:
  bool describes_ridge() const { return !link.empty() || !weights.empty() || offset || weight; }
};

void AddSizeFlags(SizeChoices& sizes, Flags& flags);

}  // namespace oxo
