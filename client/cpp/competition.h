// Entering a competition: its rules, practice, an entry or a league, and the standings.
#pragma once

#include <atomic>

#include "client/cpp/oxo.h"

namespace oxo::client {

struct AdversaryEntry {
  std::string name;
  // Called from many threads at once. An error stops the run.
  AssignmentFactory make;
};

using Entry = std::variant<AdversaryEntry, Learner>;

// The callbacks may be empty, and are called one at a time.
struct EntryOptions {
  // Plays a further entry, in place of what is left of the latest.
  bool new_entry = false;
  // The most matches at once. 0 takes all that the server allows.
  int64_t at_once = 0;
  // The wait for a busy or restarting server.
  double patience_seconds = 600;
  // Setting it resigns the running matches and starts no more. May be null.
  const std::atomic<bool>* stop = nullptr;
  // Sees each result but a rehearsal's, with a label of progress such as "[3/16] portfolio".
  std::function<void(const std::string& label, const MatchResult&)> report = {};
  // Told, in words, how things stand.
  std::function<void(const std::string&)> note = {};
};

struct EntrySummary {
  std::vector<MatchResult> results;
  // Whether this side forfeited, in a rehearsal too, or had to leave matches unplayed.
  bool failed = false;
  // The phase that it competed in. Empty in a competition of version 1.
  std::string phase;
};

// Plays each game against each house player. Nothing is ranked or spent.
StatusOr<EntrySummary> Practise(const Connection& connection, const Entry& entry,
                                const EntryOptions& options = {});

// Plays what is left of the token holder's entry. In a league it plays until the phase closes.
// Where the competition has practice, it first rehearses each game, and stops before an entry is
// spent if that fails. It then stops at its first forfeit. An aborted match is played again.
StatusOr<EntrySummary> Compete(const Connection& connection, const Entry& entry,
                               const EntryOptions& options = {});

// One line for a person.
std::string DescribeForfeit(const Verdict& verdict);

// Whether an error says that the organiser has disqualified the caller.
bool IsDisqualification(const Status& status);

// For a person: every rule, and the caller's leaderboards. An empty `phase` takes the latest.
StatusOr<std::string> Rules(const Connection& connection);
StatusOr<std::string> Standings(const Connection& connection, const std::string& phase = "");

}  // namespace oxo::client
