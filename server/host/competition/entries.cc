#include "server/host/competition/entries.h"

#include <algorithm>

#include "server/record/ledger/entry.h"

namespace oxo {
namespace {

constexpr int64_t kDayMillis = int64_t{24} * 60 * 60 * 1000;

// How much of a daily quota is left, given the times of its uses, and when more will be.
struct Quota {
  int64_t left;
  int64_t renewed_ms;
};

template <typename Times>
Quota QuotaOf(int64_t each_day, const Times& uses) {
  const int64_t now = NowMillis();
  Quota quota = {each_day, now + kDayMillis};
  for (const auto& [key, used_ms] : uses) {
    if (used_ms <= now - kDayMillis) continue;
    --quota.left;
    quota.renewed_ms = std::min(quota.renewed_ms, used_ms + kDayMillis);
  }
  return quota;
}

int64_t Latest(const std::map<int64_t, int64_t>& begun) {
  return begun.empty() ? 0 : begun.rbegin()->first;
}

// Only the latest entry can go on, and only the one after it can begin.
Status CheckEntry(const std::map<int64_t, int64_t>& begun, const Phase& phase, int64_t entry) {
  if (entry == Latest(begun)) return OkStatus();
  if (entry != Latest(begun) + 1) {
    return Error(StatusCode::kPermissionDenied,
                 "entry {} cannot be played; your latest is entry {}", entry, Latest(begun));
  }
  const Quota quota = QuotaOf(phase.entries_per_day, begun);
  if (quota.left > 0) return OkStatus();
  return OverLimit("you have made your {} entries in 24 hours; practise, and enter again at {}",
                   phase.entries_per_day, FormatMillis(quota.renewed_ms));
}

}  // namespace

StatusOr<Entries::History> Entries::HistoryOf(const std::string& entrant) {
  History history;
  for (const std::string& id : claims_[entrant]) history[id] = NowMillis();
  OXO_RETURN_IF_ERROR(
      database_->Query("SELECT assignment, started_ms FROM matches WHERE entrant = ? AND "
                       "assignment != '' AND status != 'aborted'",
                       {entrant}, [&](const Row& row) {
                         history[row.Text(0)] = row.Integer(1);
                         return OkStatus();
                       }));
  return history;
}

Entries::Begun Entries::EntriesOf(const std::string& entrant, const History& history,
                                  const Phase& phase, const BoardKey& board) const {
  Begun begun;
  for (const auto& [id, started_ms] : history) {
    const std::optional<Assignment> played = Assignment::Parse(competition_, entrant, id);
    if (!played || played->phase != &phase || BoardKey::Of(*played->pairing) != board) continue;
    int64_t& first_ms = begun.try_emplace(played->entry, started_ms).first->second;
    first_ms = std::min(first_ms, started_ms);
  }
  return begun;
}

Status Entries::CheckMatchQuota(const History& history) const {
  if (!competition_.matches_per_day) return OkStatus();
  const Quota quota = QuotaOf(*competition_.matches_per_day, history);
  if (quota.left > 0) return OkStatus();
  return OverLimit("you have used your quota of {} matches in 24 hours; try again at {}",
                   *competition_.matches_per_day, FormatMillis(quota.renewed_ms));
}

StatusOr<Offers> Entries::List(const std::string& entrant, const Phase& phase,
                               const OfferRequest& request) {
  const bool renews = request.purpose == OfferRequest::kNewEntry;
  if (renews && competition_.version == 1) {
    return Invalid("this competition has one entry for each entrant; leave out --new");
  }
  std::set<BoardKey> boards = BoardsOf(competition_.pairings);
  std::erase_if(boards, [&](const BoardKey& board) { return !request.Selects(board); });
  const std::lock_guard lock(mutex_);
  OXO_ASSIGN_OR_RETURN(const History history, HistoryOf(entrant));
  Offers offers = {.phase = phase.name, .stop_at_forfeit = competition_.version > 1};
  for (const BoardKey& board : boards) {
    const Begun begun = EntriesOf(entrant, history, phase, board);
    offers.entry = renews              ? Latest(begun) + 1
                   : request.entry > 0 ? request.entry
                                       : std::max<int64_t>(Latest(begun), 1);
    OXO_RETURN_IF_ERROR(CheckEntry(begun, phase, offers.entry));
    for (const Assignment& each : AssignmentsOf(competition_, board, &phase, offers.entry)) {
      if (history.contains(each.Id())) continue;
      offers.matches.push_back({each.Id(), each.pairing, each.repetition});
    }
    if (competition_.version == 1) continue;
    offers.rehearse = !begun.contains(offers.entry) && !offers.matches.empty();
    const int64_t left = QuotaOf(phase.entries_per_day, begun).left - (offers.rehearse ? 1 : 0);
    offers.note = fmt::format(
        "entry {} of the phase {} has {} matches left to play; --new makes "
        "another, and {} more are allowed today",
        offers.entry, phase.name, offers.matches.size(), left);
  }
  std::ranges::stable_sort(offers.matches, {}, &Offer::repetition);
  return offers;
}

StatusOr<std::shared_ptr<void>> Entries::Claim(const std::string& entrant,
                                               const Assignment& assignment) {
  const std::string id = assignment.Id();
  const std::lock_guard lock(mutex_);
  OXO_ASSIGN_OR_RETURN(const History history, HistoryOf(entrant));
  if (history.contains(id)) {
    OXO_ASSIGN_OR_RETURN(const auto status, FindAssignmentStatus(*database_, entrant, id));
    return Error(StatusCode::kPermissionDenied,
                 "your match for the assignment {} is already {}, and each is played once", id,
                 status.value_or("running"));
  }
  if (assignment.phase != nullptr) {
    const Begun begun =
        EntriesOf(entrant, history, *assignment.phase, BoardKey::Of(*assignment.pairing));
    OXO_RETURN_IF_ERROR(CheckEntry(begun, *assignment.phase, assignment.entry));
  }
  OXO_RETURN_IF_ERROR(CheckMatchQuota(history));
  std::set<std::string>& claims = claims_[entrant];
  claims.insert(id);
  return std::shared_ptr<void>(&claims, [this, id](std::set<std::string>* held) {
    const std::lock_guard release(mutex_);
    held->erase(id);
  });
}

}  // namespace oxo
