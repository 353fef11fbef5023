#include "server/host/competition/competition_admission.h"

#include <algorithm>

#include "server/host/competition/house.h"
#include "server/host/competition/house_matches.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

constexpr std::chrono::milliseconds kTick(100);

Status NoAssignment(const MatchRequest& request) {
  return Error(StatusCode::kNotFound, "the competition has no assignment '{}'",
               Printable(request.assignment));
}

std::string LeaguePrefix(const Phase& phase) { return phase.name + "/league/"; }

std::string SideId(const std::string& game, const BoardKey& board) {
  return board.feedback ? fmt::format("{}/{}", game, NameOf(*board.feedback)) : game;
}

}  // namespace

CompetitionAdmission::CompetitionAdmission(Competition competition, const ServerCapacity& capacity,
                                           Ledger& ledger)
    : competition_(std::move(competition)),
      capacity_(capacity),
      limits_(capacity.LimitsFor(competition_.matches_at_once)),
      ledger_(ledger) {}

CompetitionAdmission::~CompetitionAdmission() { stop_ = true; }

StatusOr<std::unique_ptr<CompetitionAdmission>> CompetitionAdmission::Open(
    Competition competition, const ServerCapacity& capacity, Ledger& ledger, const Log& log) {
  std::unique_ptr<CompetitionAdmission> self(
      new CompetitionAdmission(std::move(competition), capacity, ledger));
  const Competition& rules = self->competition_;
  if (rules.version > 1) {
    const int64_t slots = capacity.max_practice > 0
                              ? capacity.max_practice
                              : std::max<int64_t>(capacity.max_matches / 4, 1);
    OXO_ASSIGN_OR_RETURN(self->practice_,
                         Practice::Open(rules, self->limits_, slots, self->ranked_running_));
  }
  OXO_RETURN_IF_ERROR(InstallCompetition(ledger, rules));
  OXO_ASSIGN_OR_RETURN(
      self->authenticator_,
      TokenAuthenticator::Open(ledger.path(), capacity.SlotsFor(rules.matches_at_once)));
  OXO_ASSIGN_OR_RETURN(self->database_, Database::Open(ledger.path(), Database::kRead));
  OXO_ASSIGN_OR_RETURN(auto database, Database::Open(ledger.path(), Database::kRead));
  self->entries_ = std::make_unique<Entries>(rules, std::move(database));
  if (rules.version == 1) return self;
  OXO_RETURN_IF_ERROR(self->OpenLeagues());
  self->threads_.emplace_back(std::bind_front(&CompetitionAdmission::RunHouse, self.get(), log));
  self->threads_.emplace_back(
      std::bind_front(&CompetitionAdmission::NoteAbsences, self.get(), log));
  return self;
}

Status CompetitionAdmission::OpenLeagues() {
  for (const Phase& phase : competition_.phases) {
    if (!phase.league) continue;
    OXO_ASSIGN_OR_RETURN(leagues_[&phase],
                         LeaguePairer::Open(competition_, phase, ledger_, *database_));
  }
  for (const auto& [name, league] : competition_.league_games) {
    league_sides_[name] = {Party::kAdversary, name, league.game};
    for (const auto& [feedback, allowance] : competition_.league_feedback) {
      league_sides_[SideId(name, {Party::kLearner, feedback})] = {Party::kLearner, name,
                                                                  league.game, "", allowance};
    }
  }
  return OkStatus();
}

void CompetitionAdmission::RunHouse(const Log& log) {
  std::set<const Phase*> done;
  for (; !stop_; std::this_thread::sleep_for(kTick)) {
    const StatusOr<const Phase*> open = competition_.OpenPhase(NowMillis());
    if (!open.ok()) continue;
    const Phase* league = (*open)->league ? *open : nullptr;
    if (!done.insert(league).second) continue;
    const Status status = PlayHouseMatches(competition_, league, limits_, ledger_, stop_);
    if (!status.ok() && log) log("the house stopped playing until a restart: " + Message(status));
  }
}

void CompetitionAdmission::NoteAbsences(const Log& log) {
  for (Status last; !stop_; std::this_thread::sleep_for(kTick)) {
    Status status;
    for (const auto& [phase, league] : leagues_) status.Update(league->NoteAbsences());
    if (!status.ok() && last.ok() && log) log("an absence is not sealed yet: " + Message(status));
    last = status;
  }
}

StatusOr<std::string> CompetitionAdmission::Authenticate(std::string_view token) {
  OXO_ASSIGN_OR_RETURN(std::string entrant, authenticator_->Authenticate(token));
  if (competition_.version == 1 || !HouseSpecOf(entrant)) return entrant;
  return Error(StatusCode::kUnauthenticated,
               "names that start with 'house:' are the house's; ask for a token under another");
}

StatusOr<const Phase*> CompetitionAdmission::RankedPhase(const std::string& entrant) {
  OXO_ASSIGN_OR_RETURN(const Phase* phase, competition_.OpenPhase(NowMillis()));
  const std::lock_guard lock(mutex_);
  OXO_RETURN_IF_ERROR(entrants_.Update(*database_));
  if (phase->league) leagues_.at(phase)->Exclude(entrants_.reasons());
  if (!entrants_.Disqualified(entrant)) return phase;
  const std::string& reason = entrants_.reasons().at(entrant);
  return Error(StatusCode::kPermissionDenied, "the organiser has disqualified you{}{}",
               reason.empty() ? "" : ": ", reason);
}

std::string CompetitionAdmission::ShownName(const std::string& entrant) {
  const std::lock_guard lock(mutex_);
  return HouseSpecOf(entrant).value_or(entrants_.NameOf(entrant));
}

std::set<BoardKey> CompetitionAdmission::Boards(bool league) const {
  return BoardsOf(league ? league_sides_ : competition_.pairings);
}

StatusOr<Offers> CompetitionAdmission::ListPractice(const OfferRequest& request) const {
  if (!practice_) return Invalid("this competition is of version 1, which has no practice");
  const StatusOr<const Phase*> open = competition_.OpenPhase(NowMillis());
  const bool league = open.ok() && (*open)->league;
  if (request.purpose == OfferRequest::kRehearsal && open.ok()) {
    OXO_RETURN_IF_ERROR(CheckOffered(request, Boards(league), "the phase " + (*open)->name));
  } else {
    std::set<BoardKey> boards = Boards(false);
    if (competition_.HasLeague()) boards.merge(Boards(true));
    OXO_RETURN_IF_ERROR(CheckOffered(request, boards, "this competition"));
  }
  return practice_->List(request, league);
}

StatusOr<Offers> CompetitionAdmission::List(const std::string& entrant,
                                            const OfferRequest& request) {
  if (request.purpose == OfferRequest::kPractice || request.purpose == OfferRequest::kRehearsal) {
    return ListPractice(request);
  }
  OXO_ASSIGN_OR_RETURN(const Phase* phase, RankedPhase(entrant));
  if (phase->league && request.purpose == OfferRequest::kNewEntry) {
    return Invalid("the phase {} is a league, which has no entries; leave out --new", phase->name);
  }
  // A released program may ask for any track, and expects an empty list where there is no game. So
  // the refusal is left to the rehearsal, and without one it is only a note.
  if (const Status offered = CheckOffered(request, Boards(phase->league), "this competition");
      !offered.ok()) {
    return Offers{.phase = phase->name,
                  .rehearse = practice_ != nullptr,
                  .note = practice_ ? "" : Message(offered)};
  }
  if (phase->league) return ListLeague(entrant, *phase, request);
  OXO_ASSIGN_OR_RETURN(Offers offers, entries_->List(entrant, *phase, request));
  // A program written for version 1 may keep its state in globals, so it plays one match at a time.
  if (practice_) offers.matches_at_once = capacity_.SlotsFor(competition_.matches_at_once);
  return offers;
}

Offers CompetitionAdmission::ListLeague(const std::string& entrant, const Phase& phase,
                                        const OfferRequest& request) {
  LeaguePairer& league = *leagues_.at(&phase);
  // Streams that wait for an opponent hold slots too, so everyone present gets a share of them.
  const int64_t share = capacity_.max_matches / 2 / (league.PlayersPresent() + 1);
  Offers offers = {
      .phase = phase.name,
      .league = true,
      .matches_at_once =
          std::clamp<int64_t>(share, 1, capacity_.SlotsFor(competition_.matches_at_once)),
      .rehearse = true,
      .stop_at_forfeit = true,
      .note = fmt::format("the phase {} is a league; stay connected until it closes{}", phase.name,
                          phase.closes_ms ? " at " + FormatMillis(*phase.closes_ms) : "")};
  for (const BoardKey& board : Boards(true)) {
    if (!request.Selects(board)) continue;
    for (const std::string& game : league.GamesToPlay({entrant, board})) {
      const std::string side = SideId(game, board);
      offers.matches.push_back({LeaguePrefix(phase) + side, &league_sides_.at(side)});
    }
  }
  return offers;
}

StatusOr<std::unique_ptr<AdmittedMatch>> CompetitionAdmission::Admit(const MatchRequest& request) {
  if (practice_ && IsPracticeId(request.assignment)) {
    OXO_ASSIGN_OR_RETURN(ConcurrencyLimit::Slot slot,
                         authenticator_->match_slots().Take(request.entrant));
    return practice_->Admit(request, std::move(slot));
  }
  OXO_ASSIGN_OR_RETURN(const Phase* phase, RankedPhase(request.entrant));
  if (request.assignment.empty()) {
    return Error(StatusCode::kPermissionDenied,
                 "this server runs a competition, and plays only its assignments; use `compete`");
  }
  return phase->league ? AdmitToLeague(request, *phase) : AdmitToEntry(request, *phase);
}

Status CompetitionAdmission::TakeRankedSlot(const std::string& entrant, RankedTerms& terms) {
  OXO_ASSIGN_OR_RETURN(terms.held.emplace_back(), authenticator_->match_slots().Take(entrant));
  ++ranked_running_;
  terms.held.emplace_back(&ranked_running_, [](std::atomic<int64_t>* count) { --*count; });
  return OkStatus();
}

StatusOr<std::unique_ptr<AdmittedMatch>> CompetitionAdmission::AdmitToEntry(
    const MatchRequest& request, const Phase& phase) {
  const auto assignment = Assignment::Parse(competition_, request.entrant, request.assignment);
  if (!assignment) return NoAssignment(request);
  if (assignment->phase != nullptr && assignment->phase != &phase) {
    return Error(StatusCode::kPermissionDenied, "the phase {} is not open",
                 assignment->phase->name);
  }
  const Pairing& pairing = *assignment->pairing;
  OXO_RETURN_IF_ERROR(CheckRequest(request, pairing));
  RankedTerms terms = {assignment->phase, pairing.track};
  OXO_ASSIGN_OR_RETURN(terms.held.emplace_back(), entries_->Claim(request.entrant, *assignment));
  OXO_RETURN_IF_ERROR(TakeRankedSlot(request.entrant, terms));
  const MatchInfo info = {.remote = RemoteSides::Only(request.side),
                          .data = pairing.data,
                          .data_hash = pairing.data_hash,
                          .entrant = request.entrant,
                          .assignment = request.assignment};
  std::unique_ptr<AdmittedMatch> match =
      std::make_unique<RankedMatch>(ledger_, competition_, info, std::move(terms));
  SetTerms(competition_, pairing, request.name.empty() ? request.entrant : request.name, limits_,
           *match);
  if (pairing.track == Party::kLearner) {
    OXO_RETURN_IF_ERROR(SetHouseAdversary(RequestFor(pairing, limits_), pairing, *match));
  }
  return match;
}

StatusOr<std::unique_ptr<AdmittedMatch>> CompetitionAdmission::AdmitToLeague(
    const MatchRequest& request, const Phase& phase) {
  const std::string prefix = LeaguePrefix(phase);
  if (!request.assignment.starts_with(prefix)) return NoAssignment(request);
  const auto side = league_sides_.find(request.assignment.substr(prefix.size()));
  if (side == league_sides_.end()) return NoAssignment(request);
  Pairing pairing = side->second;
  OXO_RETURN_IF_ERROR(CheckRequest(request, pairing));
  RankedTerms own;
  OXO_RETURN_IF_ERROR(TakeRankedSlot(request.entrant, own));
  OXO_ASSIGN_OR_RETURN(LeaguePairer::Paired paired,
                       leagues_.at(&phase)->Pair({request.entrant, BoardKey::Of(pairing)},
                                                 pairing.game_name, request.still_waiting));
  auto& [league_match, terms] = paired;
  terms.held.insert(terms.held.end(), own.held.begin(), own.held.end());

  const bool learns = request.side == Party::kLearner;
  const bool against_entrant = terms.handover != nullptr;
  pairing.opponent = ShownName((learns ? league_match.adversary : league_match.learner).entrant);
  const MatchInfo info = {.remote = {learns, !learns || against_entrant},
                          .entrant = league_match.learner.entrant,
                          .assignment = league_match.Id()};
  std::unique_ptr<AdmittedMatch> match;
  if (against_entrant && !learns) {
    match = std::make_unique<HandedOverMatch>(std::move(terms));
  } else {
    match = std::make_unique<RankedMatch>(ledger_, competition_, info, std::move(terms));
  }
  SetTerms(competition_, pairing, ShownName(request.entrant), limits_, *match);
  match->settings.two_remote_sides = against_entrant;
  if (learns && !against_entrant) {
    OXO_RETURN_IF_ERROR(
        SetHouseAdversary(RequestFor(pairing.opponent, pairing.game, limits_), pairing, *match));
  }
  return match;
}

}  // namespace oxo
