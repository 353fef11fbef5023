#include "server/record/standings/stored_competition.h"

#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/output/result_json.h"

namespace oxo {
namespace {

std::optional<int64_t> OptionalInteger(const Json& json) {
  return json.is_null() ? std::nullopt : std::optional(json.get<int64_t>());
}

Json PairingToJson(const Pairing& pairing) {
  Json json;
  json["track"] = NameOf(pairing.track);
  json["game_name"] = pairing.game_name;
  json["game"] = ToJson(pairing.game);
  json["opponent"] = pairing.opponent;
  if (pairing.track == Party::kLearner) {
    json["feedback"] = NameOf(pairing.allowance.feedback);
    json["queries_per_round"] = pairing.allowance.queries_per_round;
    json["data_sha256"] = pairing.data_hash;
    if (pairing.allowance.noise.any()) json["noise"] = ToJson(pairing.allowance.noise);
  }
  if (!pairing.random) json["random"] = false;
  return json;
}

StatusOr<Pairing> PairingFromJson(const Json& json) {
  Pairing pairing = {.game_name = json.at("game_name"), .opponent = json.at("opponent")};
  pairing.random = json.value("random", true);
  OXO_ASSIGN_OR_RETURN(pairing.game, GameFromJson(json.at("game")));
  if (json.at("track").get<std::string>() == NameOf(Party::kLearner)) {
    pairing.track = Party::kLearner;
    OXO_ASSIGN_OR_RETURN(pairing.allowance.feedback,
                         FindFeedback(json.at("feedback").get<std::string>()));
    pairing.allowance.queries_per_round = json.at("queries_per_round");
    OXO_ASSIGN_OR_RETURN(pairing.allowance.noise, NoiseIn(json));
    pairing.data_hash = json.at("data_sha256");
  }
  return pairing;
}

Json HouseToJson(const std::vector<HousePlayer>& house) {
  Json list = Json::array();
  for (const auto& [spec, board, random] : house) {
    Json& json = list.emplace_back(Json{{"spec", spec}, {"random", random}});
    if (board.feedback) json["feedback"] = NameOf(*board.feedback);
  }
  return list;
}

StatusOr<std::vector<HousePlayer>> HouseFromJson(const Json& list) {
  std::vector<HousePlayer> house;
  for (const Json& json : list) {
    HousePlayer& player = house.emplace_back(HousePlayer{json.at("spec"), {}, json.at("random")});
    if (!json.contains("feedback")) continue;
    player.board.track = Party::kLearner;
    OXO_ASSIGN_OR_RETURN(player.board.feedback, FindFeedback(json["feedback"].get<std::string>()));
  }
  return house;
}

Json LeagueToJson(const Competition& competition) {
  Json json = {{"games", Json::object()}, {"feedback", Json::object()}};
  for (const auto& [name, league] : competition.league_games) {
    json["games"][name] = {{"game", ToJson(league.game)}, {"house", HouseToJson(league.house)}};
  }
  for (const auto& [feedback, allowance] : competition.league_feedback) {
    json["feedback"][std::string(NameOf(feedback))] = allowance.queries_per_round;
    if (allowance.noise.any()) json["noise"] = ToJson(allowance.noise);
  }
  return json;
}

// What version 2 adds. LedgerReader reads each phase's name and closing time from this.
void EncodePhases(const Competition& competition, Json& json) {
  json["version"] = competition.version;
  json["rules"] = competition.rules;
  json["network_seconds"] = competition.network_seconds;
  for (const Phase& phase : competition.phases) {
    json["phases"].push_back({{"name", phase.name},
                              {"opens_ms", OrNull(phase.opens_ms)},
                              {"closes_ms", OrNull(phase.closes_ms)},
                              {"entries_per_day", phase.entries_per_day},
                              {"league", phase.league}});
  }
  json["league"] = LeagueToJson(competition);
  json["baselines"] = HouseToJson(competition.baselines);
}

Status DecodePhases(const Json& json, Competition& competition) {
  competition.rules = json.at("rules");
  competition.network_seconds = json.at("network_seconds");
  for (const Json& phase : json.at("phases")) {
    competition.phases.push_back({phase.at("name"), OptionalInteger(phase.at("opens_ms")),
                                  OptionalInteger(phase.at("closes_ms")),
                                  phase.at("entries_per_day"), phase.at("league")});
  }
  if (competition.phases.empty()) return Invalid("it has no phase");
  for (const auto& [name, item] : json.at("league").at("games").items()) {
    LeagueGame& league = competition.league_games[name];
    OXO_ASSIGN_OR_RETURN(league.game, GameFromJson(item.at("game")));
    OXO_ASSIGN_OR_RETURN(league.house, HouseFromJson(item.at("house")));
  }
  for (const auto& [name, budget] : json.at("league").at("feedback").items()) {
    OXO_ASSIGN_OR_RETURN(const Feedback feedback, FindFeedback(name));
    Allowance& allowance = competition.league_feedback[feedback] = {feedback, budget};
    if (feedback != Feedback::kQuantum) continue;
    OXO_ASSIGN_OR_RETURN(allowance.noise, NoiseIn(json.at("league")));
  }
  OXO_ASSIGN_OR_RETURN(competition.baselines, HouseFromJson(json.at("baselines")));
  return OkStatus();
}

CompetitionRecord Encode(const Competition& competition) {
  Json json;
  json["name"] = competition.name;
  json["opens_ms"] = OrNull(competition.opens_ms);
  json["move_seconds"] = competition.clock.move_seconds;
  json["bank_seconds"] = competition.clock.bank_seconds;
  json["grace_seconds"] = competition.clock.grace_seconds;
  json["match_seconds"] = competition.clock.match_seconds;
  json["matches_at_once"] = competition.matches_at_once;
  json["matches_per_day"] = OrNull(competition.matches_per_day);
  json["seeds"] = competition.seeds;
  json["allow_opaque"] = competition.allow_opaque;
  Json& pairings = json["pairings"] = Json::array();
  for (const auto& [id, pairing] : competition.pairings) pairings.push_back(PairingToJson(pairing));
  if (const std::optional<Limits>& limits = competition.limits) {
    json["limits"] = {{"terms", limits->terms},
                      {"message_mib", limits->message_mib},
                      {"match_mib", limits->match_mib},
                      {"compute_seconds", limits->compute_seconds},
                      {"transcript_mib", competition.transcript_mib}};
  }
  if (competition.version > 1) EncodePhases(competition, json);
  return {Dump(json), competition.closes_ms};
}

StatusOr<Competition> Decode(const CompetitionRecord& record) try {
  const Json json = Json::parse(record.definition);
  Competition competition = {.version = json.value("version", 1),
                             .name = json.at("name"),
                             .opens_ms = OptionalInteger(json.at("opens_ms")),
                             .closes_ms = record.closes_ms,
                             .clock = {json.at("move_seconds"), json.at("bank_seconds"),
                                       json.at("grace_seconds"), json.at("match_seconds")},
                             .matches_at_once = json.at("matches_at_once"),
                             .matches_per_day = OptionalInteger(json.at("matches_per_day")),
                             .seeds = json.at("seeds"),
                             .allow_opaque = json.at("allow_opaque")};
  for (const Json& item : json.at("pairings")) {
    OXO_ASSIGN_OR_RETURN(const Pairing pairing, PairingFromJson(item));
    competition.pairings.emplace(pairing.Id(), pairing);
  }
  if (json.contains("limits")) {
    const Json& limits = json["limits"];
    competition.limits = {.terms = limits.at("terms"),
                          .message_mib = limits.at("message_mib"),
                          .match_mib = limits.at("match_mib"),
                          .compute_seconds = limits.at("compute_seconds")};
    competition.transcript_mib = limits.at("transcript_mib");
  }
  if (competition.version > kCompetitionVersion) {
    return Invalid("it is of version {}, which needs a later release", competition.version);
  }
  if (competition.version > 1) {
    OXO_RETURN_IF_ERROR(DecodePhases(json, competition));
  } else {
    competition.phases = {{"", competition.opens_ms, competition.closes_ms}};
  }
  return competition;
} catch (const Json::exception& error) {
  return Invalid("{}", error.what());
}

// The first difference that would change a score or a rank.
std::optional<std::string> ChangeOfRules(const Competition& before, const Competition& after) {
  if (before.version != after.version) return fmt::format("version was {}", before.version);
  if (before.seeds != after.seeds) return fmt::format("seeds was {}", before.seeds);
  if (before.allow_opaque != after.allow_opaque) {
    return fmt::format("allow_opaque was {}", before.allow_opaque);
  }
  for (const auto& [id, pairing] : before.pairings) {
    const auto found = after.pairings.find(id);
    if (found == after.pairings.end()) return id + " is gone";
    Pairing now = found->second;
    if (ScoredAlike(now.game, pairing.game)) now.game = pairing.game;
    if (PairingToJson(pairing) != PairingToJson(now)) {
      return "the game " + pairing.game_name + " differs";
    }
  }
  for (const auto& [id, pairing] : after.pairings) {
    if (!before.pairings.contains(id)) return id + " is new";
  }
  return std::nullopt;
}

// The same for the phases, of which only those that have matches are fixed.
Status CheckChangeOfPhases(Database& database, const Competition& before,
                           const Competition& after) {
  const int64_t now = NowMillis();
  for (const Phase& phase : before.phases) {
    OXO_ASSIGN_OR_RETURN(const int64_t played,
                         database.Integer("SELECT 1 FROM matches WHERE assignment GLOB ? LIMIT 1",
                                          {phase.name + "/*"}));
    if (played == 0) continue;
    const Phase* kept = after.FindPhase(phase.name);
    if (kept == nullptr || kept->league != phase.league ||
        (phase.league && LeagueToJson(before) != LeagueToJson(after))) {
      return Invalid(
          "the ledger {} holds matches of the phase {}, which is gone or has other players; "
          "restore "
          "the competition file, or start a new ledger",
          database.path(), phase.name);
    }
    if (phase.Closed(now) && !kept->Closed(now)) {
      return Invalid(
          "the phase {} closed at {}, and its seeds are public, so it cannot be reopened; keep its "
          "closing time, and add a new [[phase]]",
          phase.name, FormatMillis(*phase.closes_ms));
    }
  }
  return OkStatus();
}

}  // namespace

StatusOr<Competition> DecodeCompetition(const CompetitionRecord& record) {
  StatusOr<Competition> competition = Decode(record);
  if (competition.ok()) return competition;
  return Error(StatusCode::kDataLoss, "the ledger's competition is damaged: {}",
               Printable(Message(competition.status())));
}

Status InstallCompetition(Ledger& ledger, const Competition& competition) {
  const CompetitionRecord record = Encode(competition);
  return ledger.Change([&](Database& database) -> Status {
    OXO_ASSIGN_OR_RETURN(const auto stored, FindCompetitionRecord(database));
    if (stored == record) return OkStatus();
    OXO_ASSIGN_OR_RETURN(const int64_t played,
                         database.Integer("SELECT 1 FROM matches WHERE assignment != '' LIMIT 1"));
    if (stored && played != 0) {
      OXO_ASSIGN_OR_RETURN(const Competition before, DecodeCompetition(*stored));
      if (const auto change = ChangeOfRules(before, competition)) {
        return Invalid(
            "the ledger {} holds matches played under other rules ({}); restore the "
            "competition file and the server's limits, or start a new ledger",
            database.path(), Printable(*change));
      }
      if (before.version > 1) {
        OXO_RETURN_IF_ERROR(CheckChangeOfPhases(database, before, competition));
      }
    }
    return SealCompetitionRecord(database, record);
  });
}

}  // namespace oxo
