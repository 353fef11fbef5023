// Regret against T on noisy-labels, with full and with weak label noise.
#include <cmath>

#include "server/study/experiments/comparison.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

using enum ComparedLearner;

// Halfway, in ratio, between the DecadeRatio of log T and that of sqrt(T).
const double kLogarithmic = std::pow(10, 0.25);

Evidence LastDecades(const std::vector<Cell>& cells) {
  const auto last = cells.rbegin();
  return DecadeRatio(last[2], last[1], last[0]);
}

Claim MatchesExactOns(const Comparison& comparison, ComparedLearner learner,
                      std::string statement) {
  Findings findings;
  const std::vector<Cell>& exact = comparison.Of(kOns, Setup::kDefaults);
  for (size_t i = 0; i < exact.size(); ++i) {
    const Evidence excess = PercentAbove(comparison.Of(learner, Setup::kDefaults)[i], exact[i]);
    findings.Add(fmt::format("{}% at {}", excess.Text(), comparison.SizeOf(exact[i])),
                 Judge(excess, -5, 5));
  }
  return findings.For(std::move(statement),
                      "at the defaults, its regret is within 5% of exact ons's at every T.");
}

Claim Logarithmic(const Comparison& comparison) {
  const Evidence ratio = LastDecades(comparison.Of(kQons, Setup::kDefaults));
  return Findings()
      .Add(ratio.Text() + " times", AtMost(ratio, kLogarithmic))
      .For("The regret of qons grows like log T, not like √T (Theorem 1).",
           "at the defaults, the last decade of T adds at most 1.78 times the regret that the one "
           "before adds. log T gives 1, and √T gives 3.16.");
}

Claim OnlyQuantumIsLogarithmic(const Comparison& comparison) {
  Findings findings;
  for (const ComparedLearner rival : {kTwoPointOgd, kTwoPointOns}) {
    const std::vector<Cell>& cells = comparison.Of(rival, Setup::kTuned);
    const Evidence exponent = GrowthExponent(cells.rbegin()[2], cells.back(), 100);
    findings.Add(fmt::format("{}: {}", NameOf(rival), exponent.Text()), AtLeast(exponent, 0.4));
  }
  return findings.For("With two classical queries a round, regret grows about like √T or faster.",
                      "tuned, each rival's regret grows at least like T^0.4 over the last two "
                      "decades.");
}

Claim Beats(const Comparison& comparison, ComparedLearner rival,
            std::initializer_list<Setup> setups, double factor, std::string statement,
            ComparedLearner ours = kQons) {
  Findings findings;
  for (const Setup setup : setups) {
    const Evidence ratio =
        RegretRatio(comparison.Of(rival, setup).back(), comparison.Of(ours, setup).back());
    findings.Add(fmt::format("{} times ({})", ratio.Text(), NameOf(setup)), AtLeast(ratio, factor));
  }
  return findings.For(std::move(statement),
                      fmt::format("at {}, {} has at least {} times the regret of {}.",
                                  comparison.SizeOf(comparison.Of(kQons, Setup::kTuned).back()),
                                  NameOf(rival), factor, NameOf(ours)));
}

}  // namespace

StatusOr<Section> HorizonExperiment(const ExperimentSettings& settings) {
  OXO_ASSIGN_OR_RETURN(
      const Comparison noisy,
      Comparison::Play(settings,
                       {kOns, kFiniteDifferences, kQons, kQonsAuto, kTwoPointOgd, kTwoPointOns,
                        kOnePointOgd, kOnePointOns, kUniform},
                       GamesByDecade("noisy-labels", settings.rounds), &GameSpec::rounds));
  OXO_ASSIGN_OR_RETURN(const Comparison weak,
                       Comparison::Play(settings, {kQons, kQonsAuto, kTwoPointOgd},
                                        GamesByDecade("noisy-labels:noise=0.1", settings.rounds),
                                        &GameSpec::rounds));
  Section section = {
      .note =
          "Squared loss on the unit ball. The paper compares qons with exact ons and one-point "
          "ons; "
          "the other rivals also see only values. The second game has a tenth of the label noise."};
  noisy.AddTo(section);
  weak.AddTo(section);
  section.claims = {
      MatchesExactOns(noisy, kQons,
                      "Four quantum queries a round do as well as the exact gradient."),
      MatchesExactOns(noisy, kFiniteDifferences, "So do n + 1 classical queries a round."),
      Logarithmic(noisy),
      Beats(noisy, kOnePointOns, kSetups, 1.5, "qons beats the paper's rival, one-point ons."),
      Beats(noisy, kTwoPointOgd, kSetups, 1.5, "qons beats two-point descent."),
      Beats(noisy, kTwoPointOns, kSetups, 1.5,
            "qons beats the Newton step on two-point estimates."),
      OnlyQuantumIsLogarithmic(noisy),
      Beats(weak, kTwoPointOgd, {Setup::kDefaults}, 1,
            "With weak noise, qons beats two-point descent at the theory's defaults."),
      Beats(weak, kTwoPointOgd, {Setup::kTuned}, 1,
            "With weak noise, qons beats two-point descent when both are tuned."),
      Beats(noisy, kQons, {Setup::kDefaults}, 1.5, "qons-auto beats qons at the theory's defaults.",
            kQonsAuto),
      Beats(noisy, kQons, {Setup::kTuned}, 1, "qons-auto beats a qons that is tuned for the game.",
            kQonsAuto),
      Beats(weak, kTwoPointOgd, {Setup::kDefaults}, 1,
            "With weak noise, qons-auto beats two-point descent at the theory's defaults.",
            kQonsAuto),
  };
  return section;
}

}  // namespace oxo
