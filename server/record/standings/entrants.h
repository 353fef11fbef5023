// What happens to entrants between matches. Each event is sealed in the ledger's chain.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "server/record/ledger/database.h"
#include "server/record/ledger/record.h"
#include "server/record/standings/assignment.h"

namespace oxo {

struct EntrantEvent {
  // The organiser makes the first three. A server seals the others as a league's players come and
  // go.
  enum Kind { kDisqualify, kReinstate, kRename, kJoin, kLeave };

  Kind kind;
  // The name that the entrant's first token was issued to. Matches are kept under it for ever.
  std::string entrant;
  // The reason for a disqualification, the new name, or the league's phase.
  std::string detail = {};
  // For kJoin and kLeave.
  BoardKey board = {};
  // When it happened. For kLeave, when the player was last heard from.
  int64_t at_ms = NowMillis();
};

// Call it inside a transaction.
Status SealEntrantEvent(Database& database, const EntrantEvent& event);

// Whether a league's player is there, and since when.
struct Attendance {
  bool present = false;
  int64_t since_ms = 0;
  // The link of the chain at which it first joined.
  int64_t first_position = 0;
};

// The state that a ledger's events lead to.
class Entrants {
 public:
  // Applies the events sealed since the last call. Fails with kDataLoss on one that is damaged.
  Status Update(Database& database);

  // The name to show.
  const std::string& NameOf(const std::string& entrant) const;
  // The entrant who is now shown under `name`, or else `name` itself.
  std::string Named(const std::string& name) const;
  bool Disqualified(const std::string& entrant) const { return reasons_.contains(entrant); }
  // The reason for each disqualification, by entrant.
  const std::map<std::string, std::string>& reasons() const { return reasons_; }
  // All who have ever joined the league of this phase.
  const std::map<LeaguePlayer, Attendance>& League(const std::string& phase) const;

 private:
  int64_t position_ = 0;
  std::map<std::string, std::string> names_;
  std::map<std::string, std::string> reasons_;
  std::map<std::string, std::map<LeaguePlayer, Attendance>> leagues_;
};

}  // namespace oxo
