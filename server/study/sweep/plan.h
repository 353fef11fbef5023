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
#include "server/study/sweep/player.h"
#include "server/study/sweep/spec.h"

namespace oxo {

// An adversary at one size.
struct SweepGame {
  SweepPlayer adversary;
  std::string data = {};
  std::vector<std::string> joined_data = {};
  std::string data_hash = {};
  // 0 only where an external adversary is left to choose.
  int64_t dim = 0;
  int64_t rounds = 0;
};

// One entry of SweepSpec::learners, with its settings in the order of ExpandGrid.
struct LearnerGrid {
  struct Setting {
    // Its number among the plan's learners.
    int64_t learner = 0;
    bool on_edge = false;
  };

  std::string text;
  std::vector<Setting> settings = {};
};

// One match. Its references are into the SweepPlan that made it, which must outlive it.
struct SweepRun {
  const SweepPlayer& learner;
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
  // Checks every learner and built-in adversary, expands the grids, reads the data files and the
  // files that commands name, and drops repeated settings. It contacts no external player.
  static StatusOr<SweepPlan> Of(const SweepSpec& spec, const Limits& limits = {});

  const SweepSpec& spec() const { return spec_; }
  const Limits& limits() const { return limits_; }
  // For a person: how the data files were read, and which sizes they overruled.
  const std::vector<std::string>& notes() const { return notes_; }

  int64_t learners() const { return std::ssize(learners_); }
  int64_t games() const { return std::ssize(games_); }
  int64_t cells() const { return games() * learners(); }
  int64_t seeds() const { return spec_.seeds; }
  int64_t runs() const { return cells() * seeds(); }
  const std::vector<LearnerGrid>& grids() const { return grids_; }
  int64_t cell(int64_t game, int64_t learner) const { return game * learners() + learner; }
  const SweepPlayer& learner(int64_t cell) const { return learners_[cell % learners()]; }
  const SweepGame& game(int64_t cell) const { return games_[cell / learners()]; }
  SweepRun run(int64_t index) const;

  // Equal for two plans that have the same runs in the same order.
  std::string Fingerprint() const;

 private:
  Status AddLearners(PlayerNamer& namer);

  SweepSpec spec_;
  Limits limits_;
  std::vector<SweepPlayer> learners_;
  std::vector<LearnerGrid> grids_;
  std::vector<SweepGame> games_;
  std::vector<std::string> notes_;
};

}  // namespace oxo
