#include "server/engine/attack/description.h"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

namespace oxo {
namespace {

constexpr size_t kMostLines = 6;
constexpr size_t kMostCoordinates = 6;

std::string Percent(double share) { return fmt::format("{:.3g}%", 100 * share); }

// Of a long point, only the coordinates that are farthest from the centre's.
std::string PointText(View point, const DecisionSet& set) {
  if (Distance(point, set.centre()) < 1e-3 * set.Diameter()) return "the centre";
  const bool whole = point.size() <= kMostCoordinates;
  std::vector<size_t> shown(point.size());
  std::iota(shown.begin(), shown.end(), 0);
  if (!whole) {
    const auto off_centre = [&](size_t i) { return std::abs(point[i] - set.centre()[i]); };
    std::ranges::stable_sort(shown, std::greater(), off_centre);
    shown.resize(kMostCoordinates / 2);
  }
  std::vector<std::string> entries;
  for (const size_t i : shown) {
    const double entry = std::abs(point[i]) < 5e-4 * set.Diameter() ? 0 : point[i];
    entries.push_back(fmt::format("{}{:.3g}", whole ? "" : fmt::format("x{} = ", i + 1), entry));
  }
  return fmt::format("({}{})", fmt::join(entries, ", "), whole ? "" : ", ...");
}

std::string LossText(const StrategyPhase& phase) {
  std::string text =
      phase.loss == LossKind::kRelatives
          ? "log losses of price relatives"
          : fmt::format("{} losses", LossKindNames()[static_cast<size_t>(phase.loss)]);
  if (phase.ramp < 0.995) {
    text += fmt::format(" growing from {} to {} strength", Percent(phase.ramp * phase.strength),
                        Percent(phase.strength));
  } else if (phase.strength < 0.995) {
    text += fmt::format(" at {} strength", Percent(phase.strength));
  }
  if (phase.curvature > 0) text += ", bent more than they must be,";
  return text;
}

std::string AimText(const StrategyPhase& phase, const DecisionSet& set) {
  const std::string target = PointText(phase.target, set);
  switch (phase.aim) {
    case Aim::kSteepest:
      return "cost the decision most against " + target;
    case Aim::kAway:
      return "rise from " + target + " straight towards the decision";
    case Aim::kSigns:
      return "punish every coordinate for the side of " + target + " that it is on";
    case Aim::kExcess:
      return "punish the coordinate that is most above " + target;
    case Aim::kShortfall:
      return "favour the coordinate that is most short of " + target;
    case Aim::kPair:
      return "punish the coordinate most above " + target + " and favour the one most short of it";
    case Aim::kLargest:
      return "punish the coordinate that is farthest from " + target;
    case Aim::kInTurn:
      return fmt::format("punish each coordinate in turn{} for the side of {} that it is on",
                         phase.dwell > 1 ? fmt::format(", {} rounds at a time,", phase.dwell) : "",
                         target);
    case Aim::kSideways:
      return "rise from " + target + " towards the decision, at right angles to the losses so far";
    case Aim::kSwing:
      return fmt::format(
          "pull each coordinate in turn out to {} of its range with {} of that strength, then push "
          "it back to {} with {}{}",
          Percent(phase.far), Percent(phase.pull), Percent(phase.near), Percent(phase.push),
          phase.dwell < phase.rounds ? fmt::format(", for at most {} rounds each", phase.dwell)
                                     : "");
    case Aim::kToward:
      return target == "the centre" ? "keep one direction"
                                    : "fall from the centre towards " + target;
    case Aim::kRandom:
      return "have random signs, which on average favour " + target;
    case Aim::kMinimax:
      return "make the solved game's optimal move";
    case Aim::kFixed:
      break;
  }
  return "keep one direction";
}

std::string PhaseText(const StrategyPhase& phase, int64_t start, const DecisionSet& set) {
  std::string text = phase.rounds == 1
                         ? fmt::format("round {}", start)
                         : fmt::format("rounds {}-{}", start, start + phase.rounds - 1);
  text += fmt::format(": {} that {}", LossText(phase), AimText(phase, set));
  if (phase.count == 1) text += fmt::format(", using only coordinate {}", phase.first + 1);
  if (phase.count > 1) {
    text += fmt::format(", using {} coordinates from number {} on", phase.count, phase.first + 1);
  }
  if (phase.zeroed) text += "; each is shifted to 0 at the decision";
  return text + "\n";
}

}  // namespace

std::string Describe(const Strategy& strategy, bool rehearsed) {
  std::vector<const StrategyPhase*> shown;
  shown.reserve(strategy.phases.size());
  for (const StrategyPhase& phase : strategy.phases) shown.push_back(&phase);
  std::ranges::stable_sort(shown, std::greater(), &StrategyPhase::rounds);
  shown.resize(std::min(shown.size(), kMostLines));

  std::string text = rehearsed ? "a fixed list of losses, copied from a rehearsal in which the "
                                 "adversary saw each decision and played:\n"
                               : "";
  int64_t start = 1;
  int64_t left_out = 0;
  for (const StrategyPhase& phase : strategy.phases) {
    if (std::ranges::count(shown, &phase) > 0) {
      text += PhaseText(phase, start, strategy.game.set);
    } else {
      left_out += phase.rounds;
    }
    start += phase.rounds;
  }
  if (left_out > 0) {
    text += fmt::format("shorter phases fill the other rounds, {} in all\n", left_out);
  }
  return text;
}

}  // namespace oxo
