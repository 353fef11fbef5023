#include "client/cpp/competition.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>

#include "client/cpp/arena.h"
#include "common/base/spec.h"
#include "common/wire/stream.h"

namespace oxo::client {
namespace {

// Matches that the server aborts are listed again. This many lists in a row may finish none.
constexpr int kTries = 3;
// A league takes 5 s of silence for leaving, so no pause is longer than this.
constexpr std::chrono::milliseconds kLongestPause(1000);
constexpr int64_t kMaxAtOnce = 256;

// One run of Practise or Compete.
class Entrant {
 public:
  Entrant(const Connection& connection, const Entry& entry, const EntryOptions& options)
      : connection_(connection), entry_(entry), options_(options) {}

  StatusOr<EntrySummary> Practise() {
    OXO_ASSIGN_OR_RETURN(const Listing listing, List(v1::PURPOSE_PRACTICE));
    return Conclude(PlayAll(listing, false, [&](const Assignment& assignment, MatchResult result) {
      Record(fmt::format("{}/{}", summary_.results.size() + 1, listing.assignments.size()),
             assignment, std::move(result));
    }));
  }

  StatusOr<EntrySummary> Compete() {
    OXO_ASSIGN_OR_RETURN(Listing listing, List(options_.new_entry ? v1::PURPOSE_NEW_ENTRY
                                                                  : v1::PURPOSE_UNSPECIFIED));
    summary_.phase = listing.terms.phase();
    if (!listing.terms.note().empty()) Note(Printable(listing.terms.note(), 1000));
    if (listing.terms.rehearse()) OXO_RETURN_IF_ERROR(Rehearse());
    return Conclude(PlayRanked(std::move(listing)));
  }

 private:
  using OnResult = std::function<void(const Assignment&, MatchResult)>;

  bool interrupted() const { return options_.stop != nullptr && *options_.stop; }
  bool stopping() const { return stopping_ || interrupted(); }

  StatusOr<Listing> List(v1::Purpose purpose, int64_t number = 0) const {
    return ListAssignments(connection_, entry_, purpose, number);
  }

  void Note(const std::string& text) const {
    if (options_.note) options_.note(text);
  }

  bool Forfeited(const MatchResult& result) const {
    const Party own = std::holds_alternative<Learner>(entry_) ? Party::kLearner : Party::kAdversary;
    return result.verdict && result.verdict->party == own;
  }

  void Record(const std::string& progress, const Assignment& assignment, MatchResult result) {
    summary_.failed |= Forfeited(result);
    if (options_.report) {
      options_.report(fmt::format("[{}] {}", progress, Printable(assignment.game_name)), result);
    }
    summary_.results.push_back(std::move(result));
  }

  StatusOr<EntrySummary> Conclude(const Status& status) {
    if (interrupted()) {
      summary_.failed = true;
      Note(resigned_ranked_ > 0
               ? fmt::format("interrupted: {} running matches are forfeited", resigned_ranked_)
               : "interrupted: no ranked match was running, so nothing is forfeited");
    } else {
      OXO_RETURN_IF_ERROR(status);
    }
    return std::move(summary_);
  }

  Status Rehearse() {
    const StatusOr<Listing> listing = Patiently([&] { return List(v1::PURPOSE_REHEARSAL); });
    const auto check = [&](const Assignment& assignment, const MatchResult& result) {
      if (!Forfeited(result) || stopping_.exchange(true)) return;
      summary_.failed = true;
      Note(fmt::format("the rehearsal of {} failed, so no entry was spent: {}",
                       Printable(assignment.game_name), DescribeForfeit(*result.verdict)));
    };
    const auto note_failure = [&] { Note("the rehearsal failed, so no entry was spent"); };
    try {
      Status status = listing.ok() ? PlayAll(*listing, false, check) : listing.status();
      if (interrupted()) return OkStatus();
      if (!status.ok()) note_failure();
      if (status.ok() && !stopping_) Note("the rehearsal passed");
      return status;
    } catch (...) {
      note_failure();
      throw;
    }
  }

  Status PlayRanked(Listing listing) {
    const v1::ListAssignmentsResponse terms = listing.terms;
    const std::string of_total =
        terms.league() ? "" : fmt::format("/{}", listing.assignments.size());
    size_t done = 0;
    const auto record = [&](const Assignment& assignment, const MatchResult& result) {
      done += result.status == MatchStatus::kAborted ? 0 : 1;
      Record(fmt::format("{}{}", done, of_total), assignment, result);
      if (terms.stop_at_forfeit() && Forfeited(result) && !stopping_.exchange(true)) {
        Note("starting no more matches, since " + DescribeForfeit(*result.verdict));
      }
    };
    for (int fruitless = 0; terms.league() || !listing.assignments.empty();) {
      const size_t before = done;
      OXO_RETURN_IF_ERROR(PlayAll(listing, true, record));
      if (stopping() || (!terms.league() && done - before == listing.assignments.size())) break;
      fruitless = done > before ? 0 : fruitless + 1;
      if (fruitless >= kTries && !terms.league()) {
        summary_.failed = true;
        if (skipped_.ok()) Note("the server keeps aborting the rest; try again later");
        return skipped_;
      }
      if (fruitless > 0) std::this_thread::sleep_for(kLongestPause);
      StatusOr<Listing> next =
          Patiently([&] { return List(v1::PURPOSE_UNSPECIFIED, terms.entry()); });
      if (terms.league() && absl::IsPermissionDenied(next.status()) &&
          !IsDisqualification(next.status())) {
        Note(Message(next.status()));
        break;
      }
      OXO_ASSIGN_OR_RETURN(listing, std::move(next));
      if (listing.terms.phase() != terms.phase()) {
        summary_.failed |= !terms.league();
        Note(fmt::format("the phase {} has closed", Printable(terms.phase())));
        break;
      }
    }
    return OkStatus();
  }

  // Tries again while the server is busy or out of reach, and with `lost_too` after a lost match.
  template <typename Attempt>
  std::invoke_result_t<Attempt> Patiently(const Attempt& attempt, bool lost_too = false) const {
    const Instant deadline = After(options_.patience_seconds);
    for (std::chrono::milliseconds pause(20);; pause = std::min(2 * pause, kLongestPause)) {
      auto outcome = attempt();
      const Status& status = outcome.status();
      const bool passing = absl::IsAborted(status) || absl::IsUnavailable(status) ||
                           (lost_too && absl::IsDataLoss(status));
      if (!passing || Now() > deadline) return outcome;
      if (!stopping()) std::this_thread::sleep_for(pause);
      if (stopping()) return outcome;
    }
  }

  // After an error or an exception it starts no more, and passes that on once the running matches
  // end.
  Status PlayAll(const Listing& listing, bool ranked, const OnResult& on_result) {
    std::atomic<size_t> next = 0;
    Status error;
    std::exception_ptr exception;
    const auto work = [&] {
      try {
        for (size_t i = next++; i < listing.assignments.size() && !stopping(); i = next++) {
          const Assignment& assignment = listing.assignments[i];
          StatusOr<MatchResult> result = Patiently(
              [&] { return PlayAssignment(connection_, entry_, assignment, options_.stop); },
              !ranked);
          const std::lock_guard lock(mutex_);
          if (result.ok()) {
            on_result(assignment, *std::move(result));
          } else if (!(ranked && Skip(result.status())) && !stopping_.exchange(true)) {
            error = result.status();
          }
        }
      } catch (...) {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
        exception = std::current_exception();
      }
    };
    const int64_t count = std::min<int64_t>({listing.terms.matches_at_once(), kMaxAtOnce,
                                             options_.at_once > 0 ? options_.at_once : kMaxAtOnce,
                                             std::ssize(listing.assignments)});
    {
      std::vector<std::jthread> others;
      for (int64_t i = 1; i < count; ++i) others.emplace_back(work);
      work();
    }
    if (exception) std::rethrow_exception(exception);
    return error;
  }

  // Whether only the next list can say if a ranked match that failed so is left to play.
  bool Skip(const Status& status) {
    const bool lost = absl::IsDataLoss(status);
    if (!lost && !absl::IsPermissionDenied(status) && !absl::IsNotFound(status)) return false;
    skipped_ = status;
    if (lost && interrupted()) ++resigned_ranked_;
    if (lost && !interrupted()) Note(Message(status));
    return true;
  }

  const Connection& connection_;
  const Entry& entry_;
  const EntryOptions& options_;
  std::atomic<bool> stopping_ = false;

  std::mutex mutex_;  // guards the rest, and the callbacks, while matches run
  EntrySummary summary_;
  // The latest reason why a ranked match gave no result.
  Status skipped_;
  int64_t resigned_ranked_ = 0;
};

}  // namespace

StatusOr<EntrySummary> Practise(const Connection& connection, const Entry& entry,
                                const EntryOptions& options) {
  return Entrant(connection, entry, options).Practise();
}

StatusOr<EntrySummary> Compete(const Connection& connection, const Entry& entry,
                               const EntryOptions& options) {
  return Entrant(connection, entry, options).Compete();
}

std::string DescribeForfeit(const Verdict& verdict) {
  return fmt::format("the {} forfeits in round {} ({}): {}", NameOf(verdict.party), verdict.round,
                     Printable(verdict.rule), Printable(verdict.message, 2000));
}

bool IsDisqualification(const Status& status) {
  return absl::IsPermissionDenied(status) &&
         Message(status).find("disqualified") != std::string::npos;
}

}  // namespace oxo::client
