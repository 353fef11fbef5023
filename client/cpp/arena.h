// The single calls and matches that a competition is played with. play.cc implements them.
#pragma once

#include "client/cpp/competition.h"
#include "oxo/v1/arena.pb.h"

namespace oxo::client {

struct Listing {
  std::vector<Assignment> assignments;
  // The rest of the response.
  v1::ListAssignmentsResponse terms;
};

// `number` is the entry's, or 0 for the latest.
StatusOr<Listing> ListAssignments(const Connection& connection, const Entry& entry,
                                  v1::Purpose purpose, int64_t number);

// Tries once. A match that began and gave no result fails with kDataLoss. Setting `stop`, which may
// be null, resigns it.
StatusOr<MatchResult> PlayAssignment(const Connection& connection, const Entry& entry,
                                     const Assignment& assignment, const std::atomic<bool>* stop);

}  // namespace oxo::client
