// The half of entry.h that deals in JSON.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/output/result_json.h"
#include "server/record/ledger/entry.h"

namespace oxo {
namespace {

// The names, the seeds and the game are in the result.
std::string SettingsToJson(const MatchSettings& settings, const MatchInfo& info) {
  const Limits& limits = settings.limits;
  std::string json = fmt::format(
      R"({{"allow_opaque":{},"curve":{},"answers_for_limits":"{}","max_dim":{},"max_rounds":{},)"
      R"("max_terms":{},"max_message_mib":{},"max_match_mib":{},"max_qubits":{},)"
      R"("max_compute_seconds":{})",
      settings.allow_opaque, settings.curve, NameOf(settings.answers_for_limits), limits.dim,
      limits.rounds, limits.terms, limits.message_mib, limits.match_mib, limits.statevector_qubits,
      limits.compute_seconds);
  if (info.remote.any()) {
    const std::string_view one = NameOf(info.remote.learner ? Party::kLearner : Party::kAdversary);
    const bool both = info.remote.learner && info.remote.adversary;
    json += fmt::format(R"(,"remote":"{}")", both ? "both" : one);
  }
  if (info.remote.learner) {
    json += fmt::format(R"(,"feedback":"{}","queries_per_round":{})",
                        NameOf(info.allowance.feedback), info.allowance.queries_per_round);
    if (info.allowance.noise.any()) json += R"(,"noise":)" + Dump(ToJson(info.allowance.noise));
  }
  if (!info.data.empty()) json += R"(,"data":)" + Dump(info.data);
  if (!info.joined_data.empty()) json += R"(,"joined_data":)" + Dump(info.joined_data);
  if (!info.data_hash.empty()) json += R"(,"data_sha256":)" + Dump(info.data_hash);
  static const std::string kBuild =
      fmt::format(R"(,"oxo_version":{},"platform":{}}})", Dump(ThisBuild().version),
                  Dump(ThisBuild().platform));
  return json + kBuild;
}

Party PartyNamed(const std::string& name) {
  if (name == NameOf(Party::kAdversary)) return Party::kAdversary;
  return name == NameOf(Party::kLearner) ? Party::kLearner : Party::kServer;
}

Status ReadSettings(const std::string& text, MatchSettings& settings, MatchInfo& info) try {
  const Json json = Json::parse(text);
  settings.allow_opaque = json.at("allow_opaque");
  settings.curve = json.at("curve");
  settings.answers_for_limits = PartyNamed(json.at("answers_for_limits"));
  settings.limits = {json.at("max_dim"),
                     json.at("max_rounds"),
                     json.at("max_terms"),
                     json.at("max_message_mib"),
                     json.at("max_match_mib"),
                     json.at("max_qubits"),
                     json.at("max_compute_seconds")};
  const std::string remote = json.value("remote", "");
  settings.two_remote_sides = remote == "both";
  info.remote = remote == "both" ? RemoteSides{true, true} : RemoteSides::Only(PartyNamed(remote));
  if (info.remote.learner) {
    OXO_ASSIGN_OR_RETURN(info.allowance.feedback,
                         FindFeedback(json.at("feedback").get<std::string>()));
    info.allowance.queries_per_round = json.at("queries_per_round");
    OXO_ASSIGN_OR_RETURN(info.allowance.noise, NoiseIn(json));
  }
  info.data = json.value("data", "");
  info.joined_data = json.value("joined_data", info.joined_data);
  info.data_hash = json.value("data_sha256", "");
  return OkStatus();
} catch (const Json::exception& error) {
  return Invalid("not valid settings: {}", error.what());
}

// JSON has no NaN, and a witness may be the very point that was refused for holding one.
std::string StorableJson(const MatchResult& result) {
  if (!result.verdict || std::ranges::all_of(result.verdict->witness, AllFinite)) {
    return ResultToJsonText(result);
  }
  MatchResult copy = result;
  copy.verdict->witness.clear();
  return ResultToJsonText(copy);
}

}  // namespace

Entry EncodeEntry(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
                  std::optional<double> score) {
  const int64_t now = NowMillis();
  return {.summary = {.id = settings.match_id,
                      .status = result.status,
                      .learner = result.learner,
                      .adversary = result.adversary,
                      .dim = result.game.rounds > 0 ? static_cast<int64_t>(result.game.dim()) : 0,
                      .planned_rounds = result.game.rounds,
                      .rounds = result.rounds,
                      .regret = result.regret,
                      .cell = info.cell,
                      .entrant = info.entrant,
                      .assignment = info.assignment,
                      .score = score,
                      .started_ms = now,
                      .ended_ms = now,
                      .queries = result.queries},
          .settings = SettingsToJson(settings, info),
          .result = StorableJson(result)};
}

Build BuildOf(const Entry& entry) try {
  const Json json = Json::parse(entry.settings);
  return {json.value("oxo_version", ""), json.value("platform", "")};
} catch (const Json::exception&) {
  return {};
}

StatusOr<StoredMatch> DecodeEntry(const Entry& entry) {
  const MatchSummary& summary = entry.summary;
  StoredMatch match = {
      .summary = summary,
      .info = {.cell = summary.cell, .entrant = summary.entrant, .assignment = summary.assignment}};
  StatusOr<MatchResult> result = ResultFromJsonText(entry.result);
  const Status status =
      result.ok() ? ReadSettings(entry.settings, match.settings, match.info) : result.status();
  if (!status.ok()) {
    return Error(StatusCode::kDataLoss, "match {} is damaged: {}", Printable(summary.id),
                 Printable(Message(status)));
  }
  match.result = *std::move(result);
  match.settings.match_id = summary.id;
  match.settings.learner = match.result.learner;
  match.settings.adversary = match.result.adversary;
  match.settings.seed = match.result.seed.value_or(0);
  match.settings.seed_salt = match.result.seed_salt;
  match.settings.adversary_seed = match.result.adversary_seed;
  return match;
}

}  // namespace oxo
