// Learners side by side, as T or n grows, each at its theory's defaults and tuned.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/study/experiments/evidence.h"
#include "server/study/experiments/tuning.h"

namespace oxo {

// The numbers are colours too.
enum class Contender {
  kQons,
  kTwoPointOgd,
  kTwoPointOns,
  kOnePointOgd,
  kOnePointOns,
  kFiniteDifferences,
  kOns,
  kUniform,
};

enum class Setup { kDefaults, kTuned };

inline constexpr std::initializer_list<Setup> kSetups = {Setup::kDefaults, Setup::kTuned};

// "two-point ogd"; "defaults" or "tuned".
std::string NameOf(Contender contender);
std::string NameOf(Setup setup);

// Tunes on the tuning seeds.
StatusOr<Tuned> TuneFor(const LabSettings& lab, const Venue& venue, Contender contender);

class Contest {
 public:
  // The venues differ in `axis` alone, smallest first. Each contender is tuned afresh for each.
  static StatusOr<Contest> Play(const LabSettings& lab, std::vector<Contender> contenders,
                                std::vector<Venue> venues, int64_t Venue::*axis);

  // One for each venue.
  const std::vector<Measurement>& Of(Contender contender, Setup setup) const {
    return measurements_.at({contender, setup});
  }
  // "T = 1000", for the venue that a measurement was taken in.
  std::string SizeOf(const Cell& cell) const;

  // Adds a plot for each setup, the table of regrets, and the table of tuned settings.
  void Show(Section& section) const;

 private:
  Plot PlotOf(Setup setup) const;
  TextTable Regrets() const;
  TextTable Settings() const;
  std::string QueriesOf(Contender contender) const;
  std::string Place() const;
  bool by_dim() const { return axis_ == &Venue::dim; }

  std::vector<Contender> contenders_;
  std::vector<Venue> venues_;
  int64_t Venue::*axis_ = nullptr;
  std::map<std::pair<Contender, Setup>, std::vector<Measurement>> measurements_;
  std::map<Contender, std::vector<Tuned>> tuned_;
};

// One adversary at n = 5, for T = 100, 1000, ... up to `rounds`.
std::vector<Venue> Decades(const std::string& adversary, int64_t rounds);

}  // namespace oxo
