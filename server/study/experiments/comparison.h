// Learners side by side, as T or n grows, each at its theory's defaults and tuned.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/study/experiments/evidence.h"
#include "server/study/experiments/measurement.h"
#include "server/study/experiments/tuning.h"

namespace oxo {

// A learner's position here is also its colour in every plot.
enum class ComparedLearner {
  kQons,
  kTwoPointOgd,
  kTwoPointOns,
  kOnePointOgd,
  kOnePointOns,
  kQonsAuto,
  kOns,
  kUniform,
  kFiniteDifferences,
};

enum class Setup { kDefaults, kTuned };

inline constexpr std::initializer_list<Setup> kSetups = {Setup::kDefaults, Setup::kTuned};

// As tables show them: "two-point ogd" for a learner, and "defaults" or "tuned" for a setup.
std::string NameOf(ComparedLearner learner);
std::string NameOf(Setup setup);

// Whether the learner has any option to tune.
bool IsTunable(ComparedLearner learner);

// The best setting of `learner` in `game`, chosen on seeds that no reported run uses.
StatusOr<Tuned> TuneFor(const ExperimentSettings& settings, const GameSpec& game,
                        ComparedLearner learner);

class Comparison {
 public:
  // The games differ in `axis` alone, smallest first. Each learner is tuned afresh for each.
  static StatusOr<Comparison> Play(const ExperimentSettings& settings,
                                   std::vector<ComparedLearner> learners,
                                   std::vector<GameSpec> games, int64_t GameSpec::*axis);

  // One cell for each game, in order.
  const std::vector<Cell>& Of(ComparedLearner learner, Setup setup) const {
    return measurements_.at({learner, setup});
  }
  // "T = 1000", or "n = 5": the size of `cell` along the axis that varies.
  std::string SizeOf(const Cell& cell) const;

  // Adds a plot for each setup, the table of regrets, and the table of tuned settings.
  void AddTo(Section& section) const;

 private:
  Plot PlotOf(Setup setup) const;
  TextTable Regrets() const;
  TextTable Settings() const;
  std::string QueriesOf(ComparedLearner learner) const;
  std::string Title() const;
  bool by_dim() const { return axis_ == &GameSpec::dim; }

  std::vector<ComparedLearner> learners_;
  std::vector<GameSpec> games_;
  int64_t GameSpec::*axis_ = nullptr;
  std::map<std::pair<ComparedLearner, Setup>, std::vector<Cell>> measurements_;
  std::map<ComparedLearner, std::vector<Tuned>> tuned_;
};

// One adversary at n = 5, for T = 100, 1000, ... up to `rounds`.
std::vector<GameSpec> GamesByDecade(const std::string& adversary, int64_t rounds);

}  // namespace oxo
