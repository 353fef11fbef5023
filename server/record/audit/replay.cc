#include "server/record/audit/replay.h"

#include <algorithm>
#include <filesystem>

#include "common/adversaries/table.h"
#include "server/engine/learners/table.h"
#include "server/record/audit/transcript_player.h"

namespace oxo {
namespace {

// The checking machine may be slower than the one that played.
MatchSettings ForReplay(MatchSettings settings) {
  settings.limits.compute_seconds = 1e18;
  settings.answers_for_limits = Party::kServer;
  return settings;
}

// Null if the adversary was remote, or if its data file cannot be found.
StatusOr<std::unique_ptr<Adversary>> RebuildAdversary(AuditedMatch& audited,
                                                      const std::string& data) {
  const auto& [summary, info, settings, result] = audited.match;
  if (info.remote.adversary) return nullptr;
  AdversaryRequest request = {
      .spec = settings.adversary,
      .dim = summary.dim,
      .rounds = summary.planned_rounds,
      .seed = settings.adversary_seed.value_or(AdversarySeed(settings.seed)),
      .limits = settings.limits};
  if (info.data.empty() && info.data_hash.empty()) {
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary built, MakeAdversary(request));
    return std::move(built.adversary);
  }
  for (const std::string& path : {info.data, data}) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) continue;
    request.data = path;
    StatusOr<BuiltInAdversary> built = MakeAdversary(request);
    if (built.ok() && built->labels->hash == info.data_hash) return std::move(built->adversary);
  }
  audited.unchecked.insert(
      fmt::format("the losses that came from {}, which is missing or has changed (give --data)",
                  Printable(info.data)));
  return nullptr;
}

// Each regret is at most its own gap below the truth, so the two ranges must meet.
bool RegretsAgree(const CurvePoint& a, const CurvePoint& b, const Game& game) {
  const double slack = RoundingAllowance(game, a.round) + 1e-9 * std::abs(b.regret);
  return a.comparator_gap >= 0 && a.regret <= b.regret + b.comparator_gap + slack &&
         b.regret <= a.regret + a.comparator_gap + slack;
}

Status CompareCurves(AuditedMatch& audited, const MatchResult& replayed) {
  const MatchResult& stored = audited.match.result;
  std::vector<CurvePoint> points = stored.curve;
  if (stored.regret) {
    points.push_back(
        {stored.rounds, *stored.regret, stored.comparator_gap.value_or(0), stored.regret_bound});
  }
  for (const CurvePoint& point : points) {
    const auto found = std::ranges::find(replayed.curve, point.round, &CurvePoint::round);
    if (found == replayed.curve.end()) {
      audited.unchecked.insert("points of the regret curve at rounds that a replay does not score");
    } else if (!RegretsAgree(point, *found, stored.game)) {
      return Differs(
          "round {}: the regret is stored as {} (gap {:.3g}), but comes to {} (gap {:.3g})",
          point.round, point.regret, point.comparator_gap, found->regret, found->comparator_gap);
    } else {
      OXO_RETURN_IF_ERROR(Compare(fmt::format("round {}: regret_bound", point.round),
                                  point.regret_bound, found->regret_bound));
    }
  }
  return OkStatus();
}

std::optional<double> AsReal(std::optional<int64_t> count) {
  return count ? std::optional(static_cast<double>(*count)) : std::nullopt;
}

// Both the stored match and its replay must have finished.
Status CompareFigures(AuditedMatch& audited, const MatchResult& replayed) {
  const MatchResult& stored = audited.match.result;
  const double slack = RoundingAllowance(stored.game, stored.rounds);
  OXO_RETURN_IF_ERROR(Compare("learner_loss", stored.learner_loss, replayed.learner_loss, slack));
  OXO_RETURN_IF_ERROR(Compare("regret_bound", stored.regret_bound, replayed.regret_bound));
  if (replayed.comparator_loss) {
    const double gaps = stored.comparator_gap.value_or(0) + replayed.comparator_gap.value_or(0);
    OXO_RETURN_IF_ERROR(
        Compare("comparator_loss", stored.comparator_loss, replayed.comparator_loss, slack + gaps));
    OXO_RETURN_IF_ERROR(Compare("regret", stored.regret, replayed.regret, slack + gaps));
  }
  if ((stored.certified && !replayed.certified) ||
      (stored.constants_proved && !replayed.constants_proved)) {
    return Differs("the result claims a certificate or a proof that a replay does not give");
  }
  if (audited.match.info.remote.learner) {
    audited.unchecked.insert("a remote learner's queries, beyond their count and their budget");
    return OkStatus();
  }
  OXO_RETURN_IF_ERROR(Compare("queries", AsReal(stored.queries), AsReal(replayed.queries)));
  OXO_RETURN_IF_ERROR(Compare("qubits", AsReal(stored.qubits), AsReal(replayed.qubits)));
  return Compare("simulation_error", stored.simulation_error, replayed.simulation_error);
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

Status CheckGame(const Adversary* adversary, const Game& game) {
  if (adversary == nullptr) return OkStatus();
  const Game& built = adversary->game();
  // Its constants are checked against every loss, so they need not be today's.
  if (built.set == game.set && built.rounds == game.rounds &&
      built.adversary_class == game.adversary_class) {
    return OkStatus();
  }
  return Differs("the adversary, rebuilt, plays another game");
}

}  // namespace

Status ReplayTranscript(AuditedMatch& audited, bool any_opaque, const std::string& data) {
  const MatchResult& stored = audited.match.result;
  MatchSettings settings = ForReplay(audited.match.settings);
  settings.probe_opaque = false;
  MemoryAccount memory(settings.limits.match_mib);
  std::unique_ptr<Learner> learner;
  if (!audited.match.info.remote.learner) {
    OXO_ASSIGN_OR_RETURN(learner, MakeLearner(settings.learner, stored.game, settings.seed,
                                              settings.limits, memory));
  }
  OXO_ASSIGN_OR_RETURN(const auto adversary, RebuildAdversary(audited, data));
  OXO_RETURN_IF_ERROR(CheckGame(adversary.get(), stored.game));

  TranscriptPlayer player(audited, learner.get(), adversary.get());
  const MatchResult replayed = PlayMatch(settings, player, player, {memory, {&player}});
  OXO_RETURN_IF_ERROR(player.difference());
  // Without the referee's probes of opaque handles, its other checks draw other points.
  const bool reproducible =
      stored.status == MatchStatus::kFinished ||
      (stored.status == MatchStatus::kForfeited && !any_opaque && player.reached_rejected_handle());
  if (reproducible ? !SameEnding(stored, replayed) : replayed.rounds < stored.rounds) {
    return DifferentEnding(stored, replayed);
  }
  if (!reproducible && stored.status == MatchStatus::kForfeited && stored.verdict) {
    audited.unchecked.insert(fmt::format("the verdict '{}', whose cause is not in the transcript",
                                         Printable(stored.verdict->rule)));
  }
  if (any_opaque) {
    audited.unchecked.insert(
        "that opaque handles answered truly, or that no point beats their comparator");
  } else {
    OXO_RETURN_IF_ERROR(CompareCurves(audited, replayed));
  }
  return stored.status == MatchStatus::kFinished ? CompareFigures(audited, replayed) : OkStatus();
}

Status ReplaySettings(AuditedMatch& audited, const std::string& data) {
  const MatchResult& stored = audited.match.result;
  if (audited.match.info.remote.any()) {
    audited.unchecked.insert("any figure of a match with a remote player and no transcript");
    return OkStatus();
  }
  OXO_ASSIGN_OR_RETURN(const auto adversary, RebuildAdversary(audited, data));
  if (adversary == nullptr) {
    audited.unchecked.insert("any figure of a match with neither its data nor a transcript");
    return OkStatus();
  }
  OXO_RETURN_IF_ERROR(CheckGame(adversary.get(), stored.game));
  const MatchSettings settings = ForReplay(audited.match.settings);
  MemoryAccount memory(settings.limits.match_mib);
  OXO_ASSIGN_OR_RETURN(const auto learner, MakeLearner(settings.learner, stored.game, settings.seed,
                                                       settings.limits, memory));
  const MatchResult replayed = PlayMatch(settings, *learner, *adversary, {memory});
  if (!SameEnding(stored, replayed)) return DifferentEnding(stored, replayed);
  OXO_RETURN_IF_ERROR(CompareCurves(audited, replayed));
  return stored.status == MatchStatus::kFinished ? CompareFigures(audited, replayed) : OkStatus();
}

}  // namespace oxo
