// Which learners keep a sublinear regret against an adversary that sees each decision before it
// fixes the loss.
#include "server/study/experiments/comparison.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

using enum ComparedLearner;

// Regret that grows like T to this power counts as linear. The weakest guarantee here is T^(3/4).
constexpr double kLinear = 0.85;

// A regret below this share of never moving's is too small for its growth to matter.
constexpr double kNegligibleShare = 0.01;

// Adds how the learner's regret grows over the last decade of T, in both setups.
void AddGrowth(const Comparison& comparison, ComparedLearner learner, bool sublinear,
               Findings& findings) {
  for (const Setup setup : kSetups) {
    if (setup == Setup::kTuned && !IsTunable(learner)) continue;
    const std::vector<Cell>& cells = comparison.Of(learner, setup);
    const Evidence exponent = GrowthExponent(cells.rbegin()[1], cells.back(), 10);
    const Evidence share =
        RegretRatio(cells.back(), comparison.Of(kUniform, Setup::kDefaults).back());
    Claim::Outcome outcome = sublinear ? AtMost(exponent, kLinear) : AtLeast(exponent, kLinear);
    if (AtMost(share, kNegligibleShare) == Claim::kHolds) {
      outcome = sublinear ? Claim::kHolds : Claim::kFails;
    }
    findings.Add(fmt::format("{} on {} ({}): power {:.2f} ± {:.2f}, {}% of never moving",
                             NameOf(learner), cells.back().adversary, NameOf(setup), exponent.value,
                             exponent.error, FigureText(100 * share.value)),
                 outcome);
  }
}

std::string Criterion(bool sublinear) {
  return fmt::format(
      "over the last decade, regret grows like T to a power of at {} {}, {} {}% of never moving's.",
      sublinear ? "most" : "least", kLinear, sublinear ? "or it ends below" : "and ends above",
      100 * kNegligibleShare);
}

Claim SublinearRegret(std::initializer_list<const Comparison*> comparisons,
                      std::initializer_list<ComparedLearner> learners, std::string statement) {
  Findings findings;
  for (const Comparison* comparison : comparisons) {
    for (const ComparedLearner learner : learners) AddGrowth(*comparison, learner, true, findings);
  }
  return findings.For(std::move(statement), Criterion(true));
}

Claim OnePointFailsOnBlindfold(const Comparison& blindfold) {
  Findings findings;
  for (const ComparedLearner learner : {kOnePointOgd, kOnePointOns}) {
    AddGrowth(blindfold, learner, false, findings);
  }
  return findings.For("blindfold drives one-point learners to linear regret.", Criterion(false));
}

}  // namespace

StatusOr<Section> AdaptiveExperiment(const ExperimentSettings& settings) {
  const auto play = [&](const std::string& adversary) {
    return Comparison::Play(
        settings,
        {kQons, kQonsAuto, kTwoPointOgd, kTwoPointOns, kOnePointOgd, kOnePointOns, kUniform},
        GamesByDecade(adversary, settings.rounds), &GameSpec::rounds);
  };
  OXO_ASSIGN_OR_RETURN(const Comparison blindfold, play("blindfold"));
  OXO_ASSIGN_OR_RETURN(const Comparison chaser, play("chaser"));
  Section section = {.note =
                         "blindfold shifts each loss so that it is 0 at the decision. chaser "
                         "halves the asset that "
                         "the learner holds most of."};
  blindfold.AddTo(section);
  chaser.AddTo(section);
  section.claims = {
      SublinearRegret({&blindfold, &chaser}, {kQons}, "qons survives both adversaries."),
      SublinearRegret({&blindfold, &chaser}, {kQonsAuto}, "qons-auto survives both adversaries."),
      SublinearRegret({&blindfold, &chaser}, {kTwoPointOgd},
                      "So does classical two-point descent: surviving takes no quantum oracle."),
      OnePointFailsOnBlindfold(blindfold),
      SublinearRegret({&chaser}, {kOnePointOgd, kOnePointOns},
                      "One-point learners survive chaser."),
  };
  return section;
}

}  // namespace oxo
