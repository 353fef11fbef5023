// The matches that a competition offers an entrant. See ListAssignments in arena.proto.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "server/host/admission/match_admission.h"
#include "server/record/standings/competition.h"

namespace oxo {

struct OfferRequest {
  // The numbers are those of arena.proto.
  enum Purpose { kRanked, kNewEntry, kPractice, kRehearsal };

  // Absent for every track, and every feedback class.
  std::optional<Party> track = std::nullopt;
  std::optional<Feedback> feedback = std::nullopt;
  Purpose purpose = kRanked;
  int64_t entry = 0;

  bool Selects(const BoardKey& board) const {
    return track.value_or(board.track) == board.track &&
           (!feedback || !board.feedback || feedback == board.feedback);
  }
};

struct Offer {
  std::string id;
  // The terms. It lives as long as the competition's admission.
  const Pairing* pairing = nullptr;
  int64_t repetition = 0;
};

struct Offers {
  std::vector<Offer> matches;
  std::string phase;
  int64_t entry = 0;
  bool league = false;
  int64_t matches_at_once = 1;
  bool rehearse = false;
  bool stop_at_forfeit = false;
  std::string note;
};

// The leaderboards on which these pairings count.
std::set<BoardKey> BoardsOf(const decltype(Competition::pairings)& pairings);

// Refuses a request that selects none of these leaderboards, and names them. `where` is what has
// them, such as "this competition".
Status CheckOffered(const OfferRequest& request, const std::set<BoardKey>& boards,
                    std::string_view where);

// Refuses a request for the wrong side, or with a game that does not fit. The organiser's constants
// hold whatever the entrant declares.
Status CheckRequest(const MatchRequest& request, const Pairing& pairing);

// Sets all the terms of a match but a house adversary, with a fresh seed from the operating system.
// So no file holds a secret before a match, and no match tells anything of another.
void SetTerms(const Competition& competition, const Pairing& pairing, const std::string& own_name,
              const Limits& limits, AdmittedMatch& match);

// Builds the house adversary for a match whose terms are set. It must play the data of this hash.
Status SetHouseAdversary(const AdversaryRequest& request, const Pairing& pairing,
                         AdmittedMatch& match);

}  // namespace oxo
