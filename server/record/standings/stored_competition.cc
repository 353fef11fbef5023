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
  }
  return json;
}

StatusOr<Pairing> PairingFromJson(const Json& json) {
  Pairing pairing = {.game_name = json.at("game_name"), .opponent = json.at("opponent")};
  OXO_ASSIGN_OR_RETURN(pairing.game, GameFromJson(json.at("game")));
  if (json.at("track").get<std::string>() == NameOf(Party::kLearner)) {
    pairing.track = Party::kLearner;
    OXO_ASSIGN_OR_RETURN(pairing.allowance.feedback,
                         FindFeedback(json.at("feedback").get<std::string>()));
    pairing.allowance.queries_per_round = json.at("queries_per_round");
    pairing.data_hash = json.at("data_sha256");
  }
  return pairing;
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
  return {Dump(json), competition.closes_ms};
}

StatusOr<Competition> Decode(const CompetitionRecord& record) try {
  const Json json = Json::parse(record.definition);
  Competition competition = {.name = json.at("name"),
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
  return competition;
} catch (const Json::exception& error) {
  return Invalid("{}", error.what());
}

// The first difference that would change a score or a rank.
std::optional<std::string> ChangeOfRules(const Competition& before, const Competition& after) {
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
            "competition file, or start a new ledger",
            database.path(), Printable(*change));
      }
    }
    return SealCompetitionRecord(database, record);
  });
}

}  // namespace oxo
