// How a match ended. result.proto documents each field.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/game/game.h"
#include "common/game/quantum_noise.h"
#include "common/game/verdict.h"

namespace oxo {

enum class MatchStatus { kFinished = 1, kForfeited, kAborted };

// "finished", "forfeited", "aborted".
std::string_view NameOf(MatchStatus status);

struct CurvePoint {
  int64_t round = 0;
  double regret = 0;
  double comparator_gap = 0;
  std::optional<double> regret_bound = std::nullopt;

  bool operator==(const CurvePoint&) const = default;
};

// Wealth after `round` rounds, from a wealth of 1 and after fees.
struct WealthPoint {
  int64_t round = 0;
  double learner = 0;
  double uniform = 0;
  double hold = 0;
  double best_asset = 0;

  bool operator==(const WealthPoint&) const = default;
};

struct MatchResult {
  MatchStatus status = MatchStatus::kAborted;
  std::string match_id;
  std::string learner;
  std::string adversary;
  Game game;
  int64_t rounds = 0;
  std::optional<Verdict> verdict;

  std::optional<uint64_t> seed;
  std::string seed_salt;
  std::string seed_commitment;
  std::optional<uint64_t> adversary_seed;

  double learner_loss = 0;
  // Only a finished match has a comparator and a regret.
  std::optional<double> comparator_loss;
  std::optional<double> comparator_gap;
  bool comparator_converged = false;
  Vector comparator_point;
  std::optional<double> regret;
  std::optional<double> regret_bound;
  std::vector<CurvePoint> curve;
  std::optional<double> wealth;
  std::optional<double> comparator_wealth;

  int64_t queries = 0;
  int64_t simulator_evaluations = 0;
  std::optional<int64_t> qubits;
  std::optional<double> simulation_error;
  std::vector<std::string> backends;

  bool constants_proved = false;
  bool certified = false;

  std::optional<double> game_value;
  std::vector<std::string> warnings;
  std::optional<double> accuracy;

  std::optional<double> net_wealth;
  std::optional<double> turnover;
  std::optional<double> annual_return;
  std::optional<double> sharpe_ratio;
  std::optional<double> max_drawdown;
  std::optional<int64_t> best_asset;
  std::optional<double> best_asset_wealth;
  Vector next_weights;
  std::vector<std::string> assets;
  std::vector<WealthPoint> wealth_curve;

  QuantumNoise noise;

  bool operator==(const MatchResult&) const = default;
};

}  // namespace oxo
