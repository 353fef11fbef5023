// A sweep plays every learner against every adversary at every size, several times. A *game* is one
// adversary at one size, a *cell* is one learner in one game, and a *run* is one match of a cell.
// A SweepSpec (spec.h) is what the user asked for, and a SweepPlan is its checked form, which
// numbers the runs and gives each a seed and a key. A Selection (selection.h) marks the runs to
// play, PlayRuns (runner.h) plays them into a ledger, and ReadCells (cells.h) reads the means back.
// A plan makes each run when asked, so its size does not depend on the number of runs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/limits.h"
#include "server/study/sweep/spec.h"

namespace oxo {

// An adversary at one size.
struct SweepGame {
  // The adversary's spec, in its canonical form.
  std::string spec;
  // The spec, or the name that the sweep gave to a grpc:// adversary.
  std::string name;
  std::string data;
  std::string data_hash;
  // 0 only where a grpc:// adversary is left to choose.
  int64_t dim = 0;
  int64_t rounds = 0;
};

// One match. Its references are into the SweepPlan that made it, which must outlive it.
struct SweepRun {
  const std::string& learner;
  const SweepGame& game;
  // What `oxo play --seed` takes. It depends on the base seed, the data's hash, the size and the
  // run's place among its cell's seeds, and so is the same for every learner.
  uint64_t seed;
  // The run's identity: a hash of its learner, its game and its seed.
  std::string key;
};

// Cells are numbered game by game, and runs cell by cell.
class SweepPlan {
 public:
  // Checks every learner and built-in adversary, reads the data files and drops repeated settings.
  // It contacts no external player.
  static StatusOr<SweepPlan> Of(const SweepSpec& spec, const Limits& limits = {});

  const SweepSpec& spec() const { return spec_; }
  const Limits& limits() const { return limits_; }
  // For a person: how the data files were read, and which sizes they overruled.
  const std::vector<std::string>& notes() const { return notes_; }

  int64_t learners() const { return std::ssize(learners_); }
  int64_t cells() const { return std::ssize(games_) * learners(); }
  int64_t seeds() const { return spec_.seeds; }
  int64_t runs() const { return cells() * seeds(); }
  const std::string& learner(int64_t cell) const { return learners_[cell % learners()]; }
  const SweepGame& game(int64_t cell) const { return games_[cell / learners()]; }
  SweepRun run(int64_t index) const;

  // Equal for two plans that have the same runs in the same order.
  std::string Fingerprint() const;

 private:
  SweepSpec spec_;
  Limits limits_;
  std::vector<std::string> learners_;
  std::vector<SweepGame> games_;
  std::vector<std::string> notes_;
};

}  // namespace oxo
