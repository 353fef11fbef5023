// A ledger's matches, gathered into cells: one learner against one adversary at one size.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "server/study/sweep/plan.h"
#include "server/study/sweep/statistics.h"

namespace oxo {

class LedgerReader;

struct MeanCurvePoint {
  int64_t round = 0;
  Mean regret;
  Mean regret_bound;
};

// The means and the extremes are over the cell's finished matches.
struct Cell {
  // Canonical specs. A sweep's external player has the name that the sweep knows it by.
  std::string learner;
  std::string adversary;
  // The data file's hash and its DataName, or both empty.
  std::string data_hash;
  std::string data_name;
  int64_t dim = 0;
  int64_t rounds = 0;

  Mean regret;
  Mean queries_per_round;
  // Over the matches that have a bound.
  Mean regret_bound;
  // The largest of any match that reports one.
  std::optional<int64_t> qubits;
  std::optional<double> simulation_error;
  // The largest (regret + comparator gap) / bound, of any match at any point of its curve.
  std::optional<double> worst_share_of_bound;
  // Each match's regret, by the adversary's seed, which the learners of a sweep share.
  std::map<uint64_t, double> regrets;
  // In order of rounds.
  std::vector<MeanCurvePoint> curve;
  // The number of matches that were forfeited or aborted, and the verdict's message in the first.
  int64_t failed = 0;
  std::string first_failure;
};

// What a ledger keeps as the cell of a sweep's run.
std::string CellLabel(const std::string& learner, const SweepGame& game);

// A game's files without their folders, as "a.csv + b.csv" or "a.csv + 9 more".
std::string DataName(const std::string& data, const std::vector<std::string>& joined_data);

// In order of adversary, data, dim, rounds and learner. It reads the whole ledger, whatever wrote
// it, and keeps one number a match.
StatusOr<std::vector<Cell>> ReadCells(LedgerReader& ledger);

// The regret of `a` less that of `b`, over the seeds that both finished.
Mean PairedDifference(const Cell& a, const Cell& b);

}  // namespace oxo
