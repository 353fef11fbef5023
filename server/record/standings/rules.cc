#include "server/record/standings/rules.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>

#include "common/base/spec.h"
#include "server/engine/learners/outside_learner.h"
#include "server/record/ledger/record.h"

namespace oxo {
namespace {

using Rules = std::vector<RuleSection::Rule>;

std::string SetText(const DecisionSet& set) {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return "the simplex";
    case DecisionSet::kBall:
      return fmt::format("the ball of radius {}", set.radius());
    case DecisionSet::kBox:
      return fmt::format("the box from {} to {}", set.lower()[0], set.upper()[0]);
  }
  return "";
}

std::string_view KnowledgeText(AdversaryClass adversary_class) {
  switch (adversary_class) {
    case AdversaryClass::kOblivious:
      return "The adversary is oblivious: it sees no decision.";
    case AdversaryClass::kAdaptive:
      return "The adversary is adaptive: it sees the decisions of earlier rounds.";
    case AdversaryClass::kFullyAdaptive:
      return "The adversary is fully adaptive: it sees each decision before it picks that loss.";
  }
  return "";
}

// The numbers are in full, since a loss may keep a promise exactly.
Rules PromisesOf(const Game& game) {
  const Constants& constants = game.constants;
  Rules rules;
  const auto add = [&](std::string_view name, std::optional<double> value, std::string_view text) {
    if (value) rules.push_back({std::string(name), fmt::format(fmt::runtime(text), *value)});
  };
  const auto if_positive = [](double value) {
    return value > 0 ? std::optional(value) : std::nullopt;
  };
  add(rule::kLipschitz, constants.lipschitz, "No gradient on the set is longer than G = {}.");
  add(rule::kExpConcavity, if_positive(constants.exp_concavity),
      "exp(-alpha f) is concave on the set, for alpha = {}.");
  add(rule::kSmoothness, constants.smoothness,
      "The loss has no kink on the set, and no curvature above beta = {}.");
  add(rule::kStrongConvexity, if_positive(constants.strong_convexity),
      "The loss has no curvature below mu = {} on the set.");
  add(rule::kHessianLipschitz, constants.hessian_lipschitz,
      "The Hessian changes on the set by at most M = {} for each unit of distance.");
  add(rule::kCurvatureRatio, constants.curvature_ratio,
      "On the set, the loss rises above its tangent by at least kappa = {} times what its Hessian "
      "predicts.");
  add(rule::kDomain, game.margin,
      "The loss is defined on the set, and up to a margin of {} outside it in each coordinate.");
  return rules;
}

std::string OracleText(Allowance allowance, const Game& game) {
  const int64_t budget = allowance.queries_per_round > 0
                             ? allowance.queries_per_round
                             : UsualQueries(allowance.feedback, game.dim());
  return fmt::format("{} ({} a round{})", NameOf(allowance.feedback), budget,
                     allowance.noise.any() ? "; noise: " + allowance.noise.ToString() : "");
}

void AddOnce(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

// One section for each different Game of the pairings that share a name.
RuleSection GameSection(const Competition& competition, const Pairing& first) {
  const Game& game = first.game;
  const bool learns = first.track == Party::kLearner;
  std::vector<std::string> opponents;
  std::vector<std::string> oracles;
  for (const auto& [id, pairing] : competition.pairings) {
    if (pairing.game_name != first.game_name || pairing.game != game) continue;
    AddOnce(opponents, pairing.opponent);
    if (learns) AddOnce(oracles, OracleText(pairing.allowance, game));
  }
  RuleSection section = {
      fmt::format("The game {}, for {}", first.game_name, learns ? "learners" : "adversaries"),
      fmt::format("{} rounds on {} in dimension {}, against {}. {}", game.rounds, SetText(game.set),
                  game.dim(), absl::StrJoin(opponents, ", "), KnowledgeText(game.adversary_class)),
      PromisesOf(game)};
  if (!first.data_hash.empty()) section.introduction += " It is on private data, and played once.";
  if (learns) section.introduction += " The house keeps the promises about losses.";
  if (!learns && competition.HasLeague()) {
    section.introduction += " In a league, learners play it too.";
    for (const auto& [feedback, allowance] : competition.league_feedback) {
      oracles.push_back(OracleText(allowance, game));
    }
  }
  if (oracles.empty()) return section;
  section.rules.push_back(
      {std::string(rule::kOutsideSet),
       "A learner's decision lies in the set, and its query within the margin."});
  section.rules.push_back({fmt::format("{}, {}", rule::kFeedback, rule::kQueryBudget),
                           fmt::format("A learner keeps to one feedback, and to its queries: {}.",
                                       absl::StrJoin(oracles, ", "))});
  return section;
}

std::string PhaseText(const Competition& competition, const Phase& phase) {
  std::string text =
      phase.league ? "A league."
      : competition.version == 1
          ? "One entry."
          : fmt::format("Up to {} entries in 24 hours; the latest complete one counts.",
                        phase.entries_per_day);
  if (phase.opens_ms && phase.opens_ms != kNever) {
    text += fmt::format(" Opens {}.", FormatMillis(*phase.opens_ms));
  }
  if (phase.closes_ms) text += fmt::format(" Closes {}.", FormatMillis(*phase.closes_ms));
  return text;
}

RuleSection ScoringSection(const Competition& competition) {
  RuleSection section = {"How it is scored",
                         "A match scores r/(1 + |r|), where r is the regret over G D sqrt(T), D is "
                         "the set's diameter and "
                         "T the number of rounds. Adversaries want a high score and learners a low "
                         "one. A forfeit is the "
                         "worst: -1 for an adversary, and 1 for a learner. "};
  section.introduction += competition.version == 1
                              ? "An entry scores the mean of the middle half of its matches."
                              : "A pairing is one game against one opponent, and scores the mean "
                                "of its matches. An entry "
                                "scores the mean of its pairings.";
  if (competition.HasLeague()) {
    section.introduction +=
        " In a league every learner meets every adversary, and each scores its worst pairing. A "
        "forfeit is void for the opponent. Stay connected until the league closes: an entrant who "
        "misses pairings ranks below the others, and counts in nobody's score.";
  }
  for (const Phase& phase : competition.phases) {
    section.rules.push_back({phase.name, PhaseText(competition, phase)});
  }
  return section;
}

RuleSection EntrySection(const Competition& competition) {
  RuleSection section = {
      "How to enter",
      "Write a learner or an adversary with an OXO SDK, and ask the organiser for "
      "the server's address and a token. Add --ca or --tls if it uses TLS."};
  const auto add = [&](std::string_view command, std::string_view text) {
    section.rules.push_back(
        {"", fmt::format("PROGRAM {} --server HOST:PORT --token TOKEN: {}", command, text)});
  };
  if (competition.version > 1) add("practise", "unranked matches on the same games.");
  add("compete", competition.version > 1 ? "an entry, or the league. Add --new to enter again."
                                         : "your entry.");
  add("rules", "this text.");
  return section;
}

RuleSection ConductSection(const Competition& competition) {
  const ClockSettings& clock = competition.clock;
  RuleSection section = {"In every match", "Breaking any of these forfeits the match too."};
  const auto add = [&](std::initializer_list<std::string_view> names, const std::string& text) {
    section.rules.push_back({fmt::format("{}", fmt::join(names, ", ")), text});
  };
  std::string time = fmt::format(
      "Each move has {} s. Overruns come out of a bank of {} s, and all moves together have {} s.",
      clock.move_seconds, clock.bank_seconds, clock.match_seconds);
  if (competition.network_seconds > 0) {
    time += fmt::format(" The network's round trip is not charged, up to {} s a move.",
                        competition.network_seconds);
  }
  add({rule::kTimeout}, time);
  add({rule::kDisconnected, rule::kResigned},
      fmt::format("Play to the end. Broken connections have {} s in all to resume.",
                  clock.grace_seconds));
  add({rule::kMalformed, rule::kNotFinite, rule::kDimension, rule::kOutOfOrder},
      "Messages are well formed and in order, with finite numbers and vectors of the right "
      "length.");
  if (competition.allow_opaque) {
    add({rule::kConvexity, rule::kConsistency}, "An opaque loss is convex, and never changes.");
  } else {
    add({rule::kOpaqueForbidden}, "Losses are described, and not opaque handles.");
  }
  if (const std::optional<Limits>& limits = competition.limits) {
    add({rule::kMessageSize}, fmt::format("A message has at most {} MiB.", limits->message_mib));
    add({rule::kLimit}, "No term of a loss, but its constant, is larger than 1e9 max(1, G D).");
    add({rule::kLimit},
        fmt::format(
            "A loss has at most {} terms. A match takes at most {} MiB of the server's memory, "
            "{} MiB of transcript and {} s of its processor.",
            limits->terms, limits->match_mib, competition.transcript_mib, limits->compute_seconds));
  }
  return section;
}

// In lines of at most 100 characters, each of which starts with `indent`.
std::string Wrapped(const std::string& text, const std::string& indent) {
  std::string lines;
  size_t line_start = 0;
  for (const auto word : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
    if (lines.size() > line_start && lines.size() - line_start + word.size() >= 100) {
      lines += '\n';
      line_start = lines.size();
    }
    lines += (lines.size() == line_start ? indent : " ") + std::string(word);
  }
  return lines + '\n';
}

}  // namespace

std::vector<RuleSection> RulesOf(const Competition& competition) {
  std::vector<RuleSection> sections = {
      {"What the game is",
       "Each round a learner picks a point of a convex set, an adversary picks a convex loss, and "
       "the "
       "learner pays the loss at its point. Regret is the total paid, less the total of the best "
       "fixed point in hindsight. Learners try to keep it low, and adversaries to force it up."},
      ScoringSection(competition),
      EntrySection(competition)};
  std::vector<const Pairing*> shown;
  for (const auto& [id, pairing] : competition.pairings) {
    const auto same = [&own = pairing](const Pairing* other) {
      return other->game_name == own.game_name && other->game == own.game;
    };
    if (std::ranges::any_of(shown, same)) continue;
    shown.push_back(&pairing);
    sections.push_back(GameSection(competition, pairing));
  }
  sections.push_back(ConductSection(competition));
  return sections;
}

std::string RulesText(const Competition& competition) {
  std::string text = Printable(competition.name) + "\n";
  if (!competition.rules.empty()) text += '\n';
  for (const auto line : absl::StrSplit(competition.rules, '\n', absl::SkipEmpty())) {
    text += Printable(std::string(line), competition.rules.size()) + '\n';
  }
  for (const RuleSection& section : RulesOf(competition)) {
    text += fmt::format("\n{}\n{}", section.title, Wrapped(section.introduction, "  "));
    for (const auto& [name, rule] : section.rules) {
      text += "  - " +
              Wrapped(name.empty() ? rule : fmt::format("{}: {}", name, rule), "    ").substr(4);
    }
  }
  return text;
}

}  // namespace oxo
