#include "server/host/competition/competition_admission.h"

#include "common/base/random.h"
#include "server/host/admission/recording_admission.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

constexpr int64_t kDayMillis = int64_t{24} * 60 * 60 * 1000;

class CompetitionMatch final : public RecordedMatch {
 public:
  CompetitionMatch(Ledger& ledger, const MatchRequest& request, ConcurrencyLimit::Slot slot,
                   std::shared_ptr<void> claim, const Competition& competition,
                   const Pairing& pairing)
      : RecordedMatch(ledger, request, std::move(slot)),
        track_(request.side),
        claim_(std::move(claim)),
        competition_(competition) {
    info().data = pairing.data;
    info().data_hash = pairing.data_hash;
  }

  // The embargo waits only for matches that were in the ledger by the closing time.
  Status Start() override {
    OXO_RETURN_IF_ERROR(RecordedMatch::Start());
    return competition_.CheckOpen(NowMillis());
  }

  StatusOr<MatchResult> Close(const MatchResult& played) override {
    MatchResult result = played;
    if (result.status == MatchStatus::kForfeited && result.verdict &&
        result.verdict->party != track_) {
      // The house is the server's own, so its failure is neither a win nor a loss.
      Verdict& verdict = *result.verdict;
      verdict.message = fmt::format("the house {} broke the rule {}: {}", NameOf(verdict.party),
                                    verdict.rule, verdict.message);
      verdict.party = Party::kServer;
      verdict.rule = rule::kAborted;
      result.status = MatchStatus::kAborted;
    }
    OXO_RETURN_IF_ERROR(recording().Finish(result, ScoreOf(result, track_)));
    if (competition_.CheckOpen(NowMillis()).ok()) WithholdSeeds(result);
    return result;
  }

 private:
  const Party track_;
  const std::shared_ptr<void> claim_;
  const Competition& competition_;
};

// The organiser's constants hold whatever the entrant declares, so only the rest must agree.
Status CheckGame(const Game& offered, const Pairing& pairing) {
  const Game& game = pairing.game;
  if (offered.set != game.set || offered.rounds != game.rounds) {
    return Invalid(
        "the game {} is {} rounds on a {} of dimension {}; send the assignment's game, "
        "or none",
        pairing.game_name, game.rounds, game.set.ShapeName(), game.dim());
  }
  if (offered.adversary_class > game.adversary_class) {
    return Invalid("the game {} is for {} adversaries, and this one is {}", pairing.game_name,
                   NameOf(game.adversary_class), NameOf(offered.adversary_class));
  }
  return OkStatus();
}

}  // namespace

StatusOr<std::unique_ptr<CompetitionAdmission>> CompetitionAdmission::Open(
    Competition competition, const ServerCapacity& capacity, Ledger& ledger) {
  OXO_RETURN_IF_ERROR(InstallCompetition(ledger, competition));
  const int64_t slots = capacity.SlotsFor(competition.matches_at_once);
  std::unique_ptr<CompetitionAdmission> admission(
      new CompetitionAdmission(std::move(competition), capacity, ledger));
  OXO_ASSIGN_OR_RETURN(admission->authenticator_, TokenAuthenticator::Open(ledger.path(), slots));
  OXO_ASSIGN_OR_RETURN(admission->database_, Database::Open(ledger.path(), Database::kRead));
  return admission;
}

StatusOr<std::string> CompetitionAdmission::Authenticate(std::string_view token) {
  return authenticator_->Authenticate(token);
}

StatusOr<std::unique_ptr<AdmittedMatch>> CompetitionAdmission::Admit(const MatchRequest& request) {
  OXO_ASSIGN_OR_RETURN(const Pairing* pairing, Check(request));
  OXO_ASSIGN_OR_RETURN(std::shared_ptr<void> claim, Claim(request));
  OXO_ASSIGN_OR_RETURN(ConcurrencyLimit::Slot slot,
                       authenticator_->match_slots().Take(request.entrant));
  std::unique_ptr<AdmittedMatch> admitted = std::make_unique<CompetitionMatch>(
      ledger_, request, std::move(slot), std::move(claim), competition_, *pairing);
  OXO_RETURN_IF_ERROR(SetTerms(request, *pairing, *admitted));
  return admitted;
}

StatusOr<const Pairing*> CompetitionAdmission::Check(const MatchRequest& request) const {
  OXO_RETURN_IF_ERROR(competition_.CheckOpen(NowMillis()));
  if (request.assignment.empty()) {
    return Error(StatusCode::kPermissionDenied,
                 "this server runs a competition, and plays only its assignments; use `compete`");
  }
  const Pairing* pairing = competition_.PairingOf(request.assignment);
  if (pairing == nullptr) {
    return Error(StatusCode::kNotFound, "the competition has no assignment '{}'",
                 Printable(request.assignment));
  }
  if (pairing->track != request.side) {
    return Invalid("the assignment {} is on the {} track", request.assignment,
                   NameOf(pairing->track));
  }
  if (request.game) OXO_RETURN_IF_ERROR(CheckGame(*request.game, *pairing));
  return pairing;
}

StatusOr<std::shared_ptr<void>> CompetitionAdmission::Claim(const MatchRequest& request) {
  const std::string& assignment = request.assignment;
  const std::lock_guard lock(mutex_);
  OXO_ASSIGN_OR_RETURN(const auto status,
                       FindAssignmentStatus(*database_, request.entrant, assignment));
  std::set<std::string>& claims = claims_[request.entrant];
  if (status || claims.contains(assignment)) {
    return Error(StatusCode::kPermissionDenied,
                 "your match for the assignment {} is already {}, and each is played once",
                 assignment, status.value_or("running"));
  }
  OXO_RETURN_IF_ERROR(CheckDailyQuota(request.entrant));
  claims.insert(assignment);
  return std::shared_ptr<void>(&claims, [this, assignment](std::set<std::string>* held) {
    const std::lock_guard lock(mutex_);
    held->erase(assignment);
  });
}

Status CompetitionAdmission::CheckDailyQuota(const std::string& entrant) {
  if (!competition_.matches_per_day) return OkStatus();
  const int64_t now = NowMillis();
  std::set<std::string> counted = claims_[entrant];
  int64_t earliest = now;
  OXO_RETURN_IF_ERROR(database_->Query(
      "SELECT assignment, started_ms FROM matches WHERE entrant = ? AND assignment != '' AND "
      "status != 'aborted' AND started_ms > ?",
      {entrant, now - kDayMillis}, [&](const Row& row) {
        counted.insert(row.Text(0));
        earliest = std::min(earliest, row.Integer(1));
        return OkStatus();
      }));
  if (std::ssize(counted) < *competition_.matches_per_day) return OkStatus();
  return OverLimit("you have used your quota of {} matches in 24 hours; try again at {}",
                   *competition_.matches_per_day, FormatMillis(earliest + kDayMillis));
}

// Every match draws a fresh seed from the operating system. So no file holds a secret before the
// match, and no match tells anything of another entrant's, or of a retry.
Status CompetitionAdmission::SetTerms(const MatchRequest& request, const Pairing& pairing,
                                      AdmittedMatch& admitted) const {
  const std::string& name = request.name.empty() ? request.entrant : request.name;
  const bool learns = pairing.track == Party::kLearner;
  MatchSettings& settings = admitted.settings;
  settings = {.learner = learns ? name : pairing.opponent,
              .adversary = learns ? pairing.opponent : name,
              .seed = SecretSeed(),
              .limits = limits_,
              .allow_opaque = competition_.allow_opaque};
  admitted.game = pairing.game;
  admitted.clock = competition_.clock;
  if (!learns) return OkStatus();
  settings.adversary_seed = AdversarySeed(settings.seed);
  StatusOr<BuiltInAdversary> house =
      MakeAdversary({pairing.opponent, static_cast<int64_t>(pairing.game.dim()),
                     pairing.game.rounds, *settings.adversary_seed, pairing.data, limits_});
  // The reader's own message would show an entrant the file's path, and perhaps its contents.
  if (!house.ok() || house->labels->hash != pairing.data_hash) {
    return Error(StatusCode::kUnavailable,
                 "the data file of the game {} is missing or has changed; tell the organiser",
                 pairing.game_name);
  }
  admitted.adversary = std::move(house->adversary);
  admitted.allowance = pairing.allowance;
  return OkStatus();
}

StatusOr<std::vector<Assignment>> CompetitionAdmission::Outstanding(const std::string& entrant) {
  OXO_RETURN_IF_ERROR(competition_.CheckOpen(NowMillis()));
  std::set<std::string> taken;
  {
    const std::lock_guard lock(mutex_);
    OXO_RETURN_IF_ERROR(
        database_->Query("SELECT assignment FROM matches WHERE entrant = ? AND "
                         "assignment != '' AND status != 'aborted'",
                         {entrant}, [&](const Row& row) {
                           taken.insert(row.Text(0));
                           return OkStatus();
                         }));
  }
  std::vector<Assignment> outstanding;
  // Every pairing before any is repeated, so that a partial entry's score means something.
  for (int64_t repetition = 0; repetition < competition_.seeds; ++repetition) {
    for (const auto& [id, pairing] : competition_.pairings) {
      if (repetition < competition_.Repetitions(pairing) &&
          !taken.contains(pairing.AssignmentId(repetition))) {
        outstanding.push_back({&pairing, repetition});
      }
    }
  }
  return outstanding;
}

}  // namespace oxo
