// Who survives an adversary that sees each decision before it fixes the loss.
#include "server/study/experiments/contest.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

using enum Contender;

// Above the 3/4 of the slowest learner here that has a guarantee.
constexpr double kLinear = 0.85;

// A regret below this share of never moving's is too small for its growth to matter.
constexpr double kNegligibleShare = 0.01;

// Adds how the contender's regret grows over the last decade of T, in both setups.
void AddGrowth(const Contest& contest, Contender contender, bool to_survive, Findings& findings) {
  for (const Setup setup : kSetups) {
    const std::vector<Measurement>& cells = contest.Of(contender, setup);
    const Evidence exponent = GrowthExponent(cells.rbegin()[1], cells.back(), 10);
    const Evidence share = RegretRatio(cells.back(), contest.Of(kUniform, Setup::kDefaults).back());
    Claim::Outcome outcome = to_survive ? AtMost(exponent, kLinear) : AtLeast(exponent, kLinear);
    if (AtMost(share, kNegligibleShare) == Claim::kHolds) {
      outcome = to_survive ? Claim::kHolds : Claim::kFails;
    }
    findings.Add(fmt::format("{} on {} ({}): power {:.2f} ± {:.2f}, {}% of never moving",
                             NameOf(contender), cells.back().adversary, NameOf(setup),
                             exponent.value, exponent.error, FigureText(100 * share.value)),
                 outcome);
  }
}

std::string Criterion(bool to_survive) {
  return fmt::format(
      "over the last decade, regret grows like T to a power of at {} {}, {} {}% of never moving's.",
      to_survive ? "most" : "least", kLinear, to_survive ? "or it ends below" : "and ends above",
      100 * kNegligibleShare);
}

Claim Survive(std::initializer_list<const Contest*> contests,
              std::initializer_list<Contender> contenders, std::string statement) {
  Findings findings;
  for (const Contest* contest : contests) {
    for (const Contender contender : contenders) AddGrowth(*contest, contender, true, findings);
  }
  return findings.For(std::move(statement), Criterion(true));
}

Claim Blinded(const Contest& blindfold) {
  Findings findings;
  for (const Contender contender : {kOnePointOgd, kOnePointOns}) {
    AddGrowth(blindfold, contender, false, findings);
  }
  return findings.For("blindfold drives one-point learners to linear regret.", Criterion(false));
}

}  // namespace

StatusOr<Section> AdaptiveExperiment(const LabSettings& lab) {
  const auto play = [&](const std::string& adversary) {
    return Contest::Play(lab,
                         {kQons, kTwoPointOgd, kTwoPointOns, kOnePointOgd, kOnePointOns, kUniform},
                         Decades(adversary, lab.rounds), &Venue::rounds);
  };
  OXO_ASSIGN_OR_RETURN(const Contest blindfold, play("blindfold"));
  OXO_ASSIGN_OR_RETURN(const Contest chaser, play("chaser"));
  Section section = {.note =
                         "blindfold shifts each loss so that it is 0 at the decision. chaser "
                         "halves the asset that "
                         "the learner holds most of."};
  blindfold.Show(section);
  chaser.Show(section);
  section.claims = {
      Survive({&blindfold, &chaser}, {kQons}, "qons survives both adversaries."),
      Survive({&blindfold, &chaser}, {kTwoPointOgd},
              "So does classical two-point descent: surviving takes no quantum oracle."),
      Blinded(blindfold),
      Survive({&chaser}, {kOnePointOgd, kOnePointOns}, "One-point learners survive chaser."),
  };
  return section;
}

}  // namespace oxo
