// Entries against the house: what is left of one, and the quotas on new ones.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "server/host/competition/offer.h"
#include "server/record/ledger/database.h"
#include "server/record/standings/assignment.h"

namespace oxo {

// An entry exists once one of its matches has started and not been aborted. Thread-safe.
class Entries {
 public:
  // `competition` must outlive this object.
  Entries(const Competition& competition, std::unique_ptr<Database> database)
      : competition_(competition), database_(std::move(database)) {}

  // The assignments that the entrant has neither played nor has running.
  StatusOr<Offers> List(const std::string& entrant, const Phase& phase,
                        const OfferRequest& request);

  // Holds the assignment, and its place in the quotas, until the result is destroyed.
  StatusOr<std::shared_ptr<void>> Claim(const std::string& entrant, const Assignment& assignment);

 private:
  // When each of an entrant's assignments was started, by its id.
  using History = std::map<std::string, int64_t>;
  // When each entry was begun, by its number.
  using Begun = std::map<int64_t, int64_t>;

  // These need mutex_ to be held.
  StatusOr<History> HistoryOf(const std::string& entrant);
  Begun EntriesOf(const std::string& entrant, const History& history, const Phase& phase,
                  const BoardKey& board) const;
  Status CheckMatchQuota(const History& history) const;

  const Competition& competition_;
  std::mutex mutex_;  // guards the rest
  const std::unique_ptr<Database> database_;
  // By entrant: the assignments that have been admitted and have not ended.
  std::map<std::string, std::set<std::string>> claims_;
};

}  // namespace oxo
