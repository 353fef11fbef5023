#include "server/record/standings/entrants.h"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/output/result_json.h"
#include "server/record/ledger/chain.h"

namespace oxo {
namespace {

constexpr int kEventVersion = 1;
// In the order of EntrantEvent::Kind.
constexpr std::array<std::string_view, 5> kKinds = {"disqualify", "reinstate", "rename", "join",
                                                    "leave"};

StatusOr<EntrantEvent> Decode(std::string_view text) try {
  const Json json = Json::parse(text);
  const auto* kind = std::ranges::find(kKinds, json.at("event").get<std::string>());
  if (json.at("version") != kEventVersion || kind == kKinds.end()) {
    return Invalid("it needs a later release");
  }
  EntrantEvent event = {static_cast<EntrantEvent::Kind>(kind - kKinds.begin()), json.at("entrant"),
                        json.at("detail")};
  event.at_ms = json.at("at_ms");
  if (json.contains("feedback")) {
    event.board.track = Party::kLearner;
    OXO_ASSIGN_OR_RETURN(event.board.feedback, FindFeedback(json["feedback"].get<std::string>()));
  }
  return event;
} catch (const Json::exception& error) {
  return Invalid("{}", error.what());
}

}  // namespace

Status SealEntrantEvent(Database& database, const EntrantEvent& event) {
  Json json = {{"version", kEventVersion},
               {"event", kKinds.at(event.kind)},
               {"entrant", event.entrant},
               {"detail", event.detail},
               {"at_ms", event.at_ms}};
  if (event.board.feedback) json["feedback"] = oxo::NameOf(*event.board.feedback);
  return SealEvent(database, Dump(json));
}

Status Entrants::Update(Database& database) {
  OXO_ASSIGN_OR_RETURN(const int64_t last, database.Integer("SELECT max(position) FROM chain"));
  OXO_RETURN_IF_ERROR(database.Query(
      "SELECT position, subject FROM chain WHERE position > ? AND position <= ? AND "
      "kind = 'event' ORDER BY position",
      {position_, last}, [this](const Row& row) -> Status {
        const StatusOr<EntrantEvent> event = Decode(row.Bytes(1));
        if (!event.ok()) {
          return Error(StatusCode::kDataLoss, "the event in link {} cannot be read: {}",
                       row.Integer(0), Printable(Message(event.status())));
        }
        const auto& [kind, entrant, detail, board, at_ms] = *event;
        switch (kind) {
          case EntrantEvent::kDisqualify:
            reasons_[entrant] = detail;
            break;
          case EntrantEvent::kReinstate:
            reasons_.erase(entrant);
            break;
          case EntrantEvent::kRename:
            names_[entrant] = detail;
            break;
          case EntrantEvent::kJoin:
          case EntrantEvent::kLeave: {
            Attendance& known = leagues_[detail][{entrant, board}];
            known.present = kind == EntrantEvent::kJoin;
            known.since_ms = at_ms;
            if (known.first_position == 0) known.first_position = row.Integer(0);
            break;
          }
        }
        return OkStatus();
      }));
  position_ = last;
  return OkStatus();
}

const std::string& Entrants::NameOf(const std::string& entrant) const {
  const auto found = names_.find(entrant);
  return found == names_.end() ? entrant : found->second;
}

std::string Entrants::Named(const std::string& name) const {
  const auto found = std::ranges::find_if(names_, [&](auto& each) { return each.second == name; });
  return found == names_.end() ? name : found->first;
}

const std::map<LeaguePlayer, Attendance>& Entrants::League(const std::string& phase) const {
  static const std::map<LeaguePlayer, Attendance> kNobody;
  const auto found = leagues_.find(phase);
  return found == leagues_.end() ? kNobody : found->second;
}

}  // namespace oxo
