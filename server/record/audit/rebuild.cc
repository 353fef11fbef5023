#include "server/record/audit/rebuild.h"

#include <algorithm>
#include <filesystem>

#include "server/engine/learners/table.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

using Paths = std::vector<std::string>;

// Whether this version has the player. `parsed` is the outcome of reading its spec.
StatusOr<bool> IsKnown(AuditedMatch& audited, const std::string& spec, const Status& parsed) {
  if (IsExternal(spec)) return Differs("'{}' is stored as a built-in player", Printable(spec));
  if (parsed.ok()) return true;
  // This version has every player of release 0.1.0.
  if (audited.build.version.empty()) return parsed;
  OXO_RETURN_IF_ERROR(audited.UnlessOtherVersion(
      parsed, fmt::format("the moves of {}, which this version lacks", Printable(spec))));
  return false;
}

// The lists of files that may be a match's: as stored; each replaced by a given file of its name;
// and the given files themselves.
std::vector<Paths> Candidates(const MatchInfo& info, const Paths& given) {
  Paths stored = {info.data};
  stored.insert(stored.end(), info.joined_data.begin(), info.joined_data.end());
  std::vector<Paths> candidates = {stored};
  if (given.empty()) return candidates;
  for (std::string& path : stored) {
    const auto name = [](const std::string& p) { return std::filesystem::path(p).filename(); };
    const auto namesake = std::ranges::find(given, name(path), name);
    if (namesake != given.end()) path = *namesake;
  }
  candidates.push_back(stored);
  if (stored.size() > 1) {
    candidates.push_back(given);
  } else {
    for (const std::string& path : given) candidates.push_back({path});
  }
  return candidates;
}

bool IsFile(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_regular_file(path, error);
}

StatusOr<BuiltInAdversary> MakeOnItsData(AuditedMatch& audited, AdversaryRequest request,
                                         const Paths& given) {
  const MatchInfo& info = audited.match.info;
  if (info.data.empty() && info.data_hash.empty()) return MakeAdversary(request);
  for (const Paths& paths : Candidates(info, given)) {
    if (!std::ranges::all_of(paths, IsFile)) continue;
    request.data = paths[0];
    request.joined_data.assign(paths.begin() + 1, paths.end());
    StatusOr<BuiltInAdversary> built = MakeAdversary(request);
    if (!built.ok() || built->labels->hash != info.data_hash) continue;
    audited.data_moved = request.data != info.data || request.joined_data != info.joined_data;
    return built;
  }
  audited.unchecked.insert(fmt::format(
      "the losses that came from {}{}, which is missing{} or has changed (give --data)",
      Printable(info.data, 1000), info.joined_data.empty() ? "" : " or a file joined to it",
      audited.SameVersion() ? "" : ", is refused by this version"));
  return BuiltInAdversary();
}

// A game's constants are checked against every loss, so they need not be those of this version.
bool SameGame(const Game& built, const Game& stored, bool same_version) {
  return built.set == stored.set && built.rounds == stored.rounds &&
         built.adversary_class == stored.adversary_class && built.fee == stored.fee &&
         (!same_version || (Agree(built.rounds_per_year, stored.rounds_per_year) &&
                            built.classification == stored.classification));
}

}  // namespace

StatusOr<std::unique_ptr<Learner>> RebuildLearner(AuditedMatch& audited, MemoryAccount& memory) {
  const auto& [summary, info, settings, result] = audited.match;
  if (info.remote.learner) return nullptr;
  OXO_ASSIGN_OR_RETURN(const bool known, IsKnown(audited, settings.learner,
                                                 CheckLearnerSpec(settings.learner).status()));
  if (!known) return nullptr;
  return MakeLearner(settings.learner, result.game, settings.seed, settings.limits, memory);
}

StatusOr<BuiltInAdversary> RebuildAdversary(AuditedMatch& audited, const Paths& data) {
  const auto& [summary, info, settings, result] = audited.match;
  if (info.remote.adversary) return BuiltInAdversary();
  OXO_ASSIGN_OR_RETURN(const bool known, IsKnown(audited, settings.adversary,
                                                 FindAdversary(settings.adversary).status()));
  if (!known) return BuiltInAdversary();
  AdversaryRequest request = {
      .spec = settings.adversary,
      .dim = summary.dim,
      .rounds = summary.planned_rounds,
      .seed = settings.adversary_seed.value_or(AdversarySeed(settings.seed)),
      .limits = settings.limits};
  // A competition can give its house adversary the game to play.
  if (!info.assignment.empty()) request.game = result.game;
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary built, MakeOnItsData(audited, request, data));
  if (built.adversary == nullptr ||
      SameGame(built.adversary->game(), result.game, audited.SameVersion())) {
    return built;
  }
  OXO_RETURN_IF_ERROR(
      UnlessReadDifferently(audited, Differs("the adversary, rebuilt, plays another game")));
  return BuiltInAdversary();
}

Status UnlessReadDifferently(AuditedMatch& audited, Status difference) {
  const MatchInfo& info = audited.match.info;
  if (info.data_hash.empty()) return difference;
  return audited.UnlessOtherVersion(
      std::move(difference),
      fmt::format("the losses that came from {}, which this version reads differently",
                  Printable(info.data, 1000)));
}

}  // namespace oxo
