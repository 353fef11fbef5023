#include "server/record/audit/replay.h"

#include <algorithm>
#include <array>
#include <bit>

#include "server/record/audit/figures.h"
#include "server/record/audit/perturbed_learner.h"
#include "server/record/audit/rebuild.h"
#include "server/record/audit/transcript_player.h"

namespace oxo {
namespace {

// Perturbed replays are made only while a difference is unexplained, and at most this many.
constexpr uint64_t kMaxTrials = 16;
// A recorded decision may be this many times further from the replay than any perturbed one was.
constexpr double kDecisionSpreadMultiple = 100;
// Where rounding moves a decision by more than this share of the diameter, it is not confirmed.
constexpr double kConfirmedWithin = 1e-7;

// The checking machine may be slower than the one that played.
MatchSettings ForReplay(MatchSettings settings, const BuiltInAdversary& opponent) {
  settings.limits.compute_seconds = 1e18;
  settings.answers_for_limits = Party::kServer;
  settings.probe_opaque = false;
  if (opponent.labels != nullptr) settings.coordinates = opponent.labels->coordinates;
  return settings;
}

Status DifferentEnding(const MatchResult& stored, const MatchResult& replayed) {
  const auto ending = [](const MatchResult& result) {
    if (!result.verdict) return std::string(NameOf(result.status));
    return fmt::format("{} ({}: {})", NameOf(result.status), Printable(result.verdict->rule),
                       Printable(result.verdict->message));
  };
  return Differs("round {}: the match is stored as {}, but a replay is {}",
                 std::min({stored.rounds + 1, replayed.rounds + 1, stored.game.rounds}),
                 ending(stored), ending(replayed));
}

bool SameEnding(const MatchResult& a, const MatchResult& b) {
  if (a.status != b.status || a.rounds != b.rounds) return false;
  if (!a.verdict || !b.verdict) return a.verdict == b.verdict;
  return a.verdict->party == b.verdict->party && a.verdict->rule == b.verdict->rule;
}

// Another version may have forfeited a loss that this one accepts, or for another reason.
Status CompareEndings(AuditedMatch& audited, const MatchResult& replayed) {
  const MatchResult& stored = audited.match.result;
  if (SameEnding(stored, replayed)) return OkStatus();
  if (!stored.verdict || stored.status != MatchStatus::kForfeited ||
      replayed.rounds < stored.rounds) {
    return DifferentEnding(stored, replayed);
  }
  return audited.UnlessOtherVersion(
      DifferentEnding(stored, replayed),
      fmt::format("the verdict '{}', which this version does not reach",
                  Printable(stored.verdict->rule)));
}

Status CompareAssets(AuditedMatch& audited, const MatchResult& replayed) {
  const MatchResult& stored = audited.match.result;
  if (!audited.SameVersion() || stored.assets.empty() || stored.assets == replayed.assets) {
    return OkStatus();
  }
  if (!audited.data_moved) return Differs("its assets are not those of its data");
  audited.unchecked.insert("the names of the assets, which the files given do not have");
  return OkStatus();
}

struct TranscriptReplay {
  MatchResult result;
  MoveComparison moves;
};

// The referee holds the losses to `game`. With a `trial`, the learner is perturbed.
StatusOr<TranscriptReplay> PlayTranscript(AuditedMatch& audited, const Game& game,
                                          const BuiltInAdversary& opponent,
                                          std::optional<uint64_t> trial = std::nullopt) {
  MatchSettings settings = ForReplay(audited.match.settings, opponent);
  MemoryAccount memory(settings.limits.match_mib);
  OXO_ASSIGN_OR_RETURN(std::unique_ptr<Learner> learner, RebuildLearner(audited, memory));
  if (trial) {
    learner = Perturb(std::move(learner), audited.match.result.game, *trial);
    settings.curve = false;
  }
  TranscriptPlayer player(audited, game, learner.get(), opponent.adversary.get());
  MatchResult result = PlayMatch(settings, player, player, {memory, {&player}});
  return TranscriptReplay{std::move(result), player.Conclude()};
}

// Fails at the first decision that deviates by more than rounding moves the decisions of about that
// time. Rounds are pooled by their power of two, since a tipped measurement has a long tail.
Status JudgeDeviations(AuditedMatch& audited, const Game& game,
                       const std::vector<Deviation>& deviations) {
  std::array<double, 65> spreads = {};
  const auto unexplained = [&](const Deviation& deviation) {
    const auto pool = std::bit_width(static_cast<size_t>(&deviation - deviations.data()) + 1);
    return deviation.distance >
           kDecisionSpreadMultiple * std::max(spreads[pool], spreads[pool - 1]);
  };
  const auto round_of = [&](auto at) { return at - deviations.begin() + 1; };
  for (uint64_t trial = 0;; ++trial) {
    const auto first = std::ranges::find_if(deviations, unexplained);
    if (first == deviations.end()) break;
    if (trial == kMaxTrials) return DecisionDiffers(audited.match.result, round_of(first));
    // The notes of a perturbed replay say nothing about the match.
    AuditedMatch scratch = audited;
    OXO_ASSIGN_OR_RETURN(const TranscriptReplay other, PlayTranscript(scratch, game, {}, trial));
    for (size_t i = 0; i < std::min(deviations.size(), other.moves.deviations.size()); ++i) {
      double& spread = spreads[std::bit_width(i + 1)];
      spread = std::max(spread,
                        std::abs(other.moves.deviations[i].projection - deviations[i].projection));
    }
  }
  const double limit = kConfirmedWithin * game.set.Diameter();
  const auto large =
      std::ranges::find_if(deviations, [&](const Deviation& d) { return d.distance > limit; });
  if (large != deviations.end()) {
    audited.unchecked.insert(fmt::format(
        "round {} of match {}, whose decision is {:.2g} from its replay; another build played it, "
        "and rounding moves this learner as far",
        round_of(large), Printable(audited.match.summary.id), large->distance));
  }
  return OkStatus();
}

// Whether the replay stopped at a loss that the stored match accepted, for breaking a constant.
bool BreaksAConstantEarly(const MatchResult& stored, const MatchResult& replayed) {
  constexpr std::array kRules = {rule::kLipschitz,        rule::kExpConcavity,
                                 rule::kSmoothness,       rule::kStrongConvexity,
                                 rule::kHessianLipschitz, rule::kCurvatureRatio};
  return replayed.rounds < stored.rounds && replayed.verdict &&
         std::ranges::count(kRules, replayed.verdict->rule) > 0;
}

// The result of the match's own players, or nothing if one of them cannot be rebuilt.
StatusOr<std::optional<MatchResult>> PlaySettings(AuditedMatch& audited,
                                                  const std::vector<std::string>& data,
                                                  std::optional<uint64_t> trial = std::nullopt) {
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary opponent, RebuildAdversary(audited, data));
  const MatchSettings settings = ForReplay(audited.match.settings, opponent);
  MemoryAccount memory(settings.limits.match_mib);
  OXO_ASSIGN_OR_RETURN(std::unique_ptr<Learner> learner, RebuildLearner(audited, memory));
  if (learner == nullptr || opponent.adversary == nullptr) return std::nullopt;
  if (trial) learner = Perturb(std::move(learner), audited.match.result.game, *trial);
  return PlayMatch(settings, *learner, *opponent.adversary, {memory});
}

}  // namespace

Status ReplayTranscript(AuditedMatch& audited, const Recounted& recount,
                        const std::vector<std::string>& data) {
  const MatchResult& stored = audited.match.result;
  Game game = stored.game;
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary opponent, RebuildAdversary(audited, data));
  OXO_ASSIGN_OR_RETURN(TranscriptReplay replay, PlayTranscript(audited, game, opponent));
  if (!audited.SameVersion() && BreaksAConstantEarly(stored, replay.result)) {
    // Constants that are only sampled can escape one version's search. The moves are still checked.
    audited.unchecked.insert(fmt::format(
        "the constants of match {}: this version finds that round {} breaks '{}'",
        Printable(stored.match_id), replay.result.verdict->round, replay.result.verdict->rule));
    game.constants = {.lipschitz = 1e3 * game.constants.lipschitz};
    OXO_ASSIGN_OR_RETURN(opponent, RebuildAdversary(audited, data));
    OXO_ASSIGN_OR_RETURN(replay, PlayTranscript(audited, game, opponent));
  }
  const auto& [replayed, moves] = replay;
  OXO_RETURN_IF_ERROR(JudgeDeviations(audited, game, moves.deviations));
  OXO_RETURN_IF_ERROR(moves.difference);
  if (!recount.totals.ok() || moves.stopped_at_wall) return recount.totals;

  // Without the referee's probes of opaque handles, its other checks draw other points.
  const bool forfeited = stored.status == MatchStatus::kForfeited;
  if (stored.status == MatchStatus::kFinished ||
      (forfeited && !recount.any_opaque && moves.reached_rejected_handle)) {
    OXO_RETURN_IF_ERROR(CompareEndings(audited, replayed));
  } else if (replayed.rounds < stored.rounds) {
    return DifferentEnding(stored, replayed);
  } else if (forfeited && stored.verdict) {
    audited.unchecked.insert(fmt::format("the verdict '{}', whose cause is not in the transcript",
                                         Printable(stored.verdict->rule)));
  }
  if (recount.any_opaque) {
    audited.unchecked.insert(
        "that opaque handles answered truly, or that no point beats their comparator");
  }
  if (audited.match.info.remote.learner && stored.status == MatchStatus::kFinished) {
    audited.unchecked.insert("a remote learner's queries, beyond their count and their budget");
  }
  if (opponent.adversary != nullptr) OXO_RETURN_IF_ERROR(CompareAssets(audited, replayed));
  return CompareFigures(audited, replayed,
                        {.learner = moves.learner_played, .comparators = !recount.any_opaque});
}

Status ReplaySettings(AuditedMatch& audited, const std::vector<std::string>& data) {
  const MatchResult& stored = audited.match.result;
  if (audited.match.info.remote.any()) {
    audited.unchecked.insert("any figure of a match with a remote player and no transcript");
    return OkStatus();
  }
  OXO_ASSIGN_OR_RETURN(const std::optional<MatchResult> replayed, PlaySettings(audited, data));
  if (!replayed) {
    audited.unchecked.insert("any figure of a match with no transcript that cannot be replayed");
    return OkStatus();
  }
  OXO_RETURN_IF_ERROR(CompareEndings(audited, *replayed));
  OXO_RETURN_IF_ERROR(CompareAssets(audited, *replayed));
  const ComparisonScope scope = {.next_weights = true};
  Status difference = CompareFigures(audited, *replayed, scope);
  if (difference.ok() || audited.SameBuild()) return difference;

  // A file's comparator depends on how the file was read, and not on the learner.
  const double slack = stored.comparator_gap.value_or(0) + replayed->comparator_gap.value_or(0) +
                       RoundingAllowance(stored.game, stored.rounds);
  if (!Compare("", stored.comparator_loss, replayed->comparator_loss, slack).ok() &&
      UnlessReadDifferently(audited, difference).ok()) {
    return OkStatus();
  }
  Spreads spreads;
  for (uint64_t trial = 0; trial < kMaxTrials && !difference.ok(); ++trial) {
    OXO_ASSIGN_OR_RETURN(const auto perturbed, PlaySettings(audited, data, trial));
    if (perturbed) WidenSpreads(*replayed, *perturbed, spreads);
    difference = CompareFigures(audited, *replayed, scope, spreads);
  }
  if (difference.ok()) {
    audited.unchecked.insert(
        "the figures of a match with no transcript, which another build played and which rounding "
        "moves as far as they are from a replay");
  }
  return difference;
}

}  // namespace oxo
