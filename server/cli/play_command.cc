// oxo play
#include <cstdio>
#include <filesystem>

#include "common/base/random.h"
#include "common/cli/command.h"
#include "common/data/decisions_file.h"
#include "common/output/progress.h"
#include "common/output/summary.h"
#include "server/engine/learners/table.h"
#include "server/engine/referee/local_match.h"
#include "server/host/remote/listening_adversary.h"
#include "server/record/ledger/ledger.h"

namespace oxo {
namespace {

// Shows the progress, and writes the decisions if there is a file for them.
class RoundReporter final : public MatchObserver {
 public:
  RoundReporter(const MatchSettings& settings, const Game& game, DecisionsFile* decisions)
      : progress_(settings.learner + " against " + settings.adversary, game.rounds),
        decisions_(decisions) {}

  Status OnRound(const RoundRecord& record) override {
    progress_.Update(record.round);
    return decisions_ != nullptr ? decisions_->Write(record.round, record.decision) : OkStatus();
  }

 private:
  Progress progress_;
  DecisionsFile* const decisions_;
};

class PlayCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {
        {"--learner", &learner_, "A learner, as name[:key=value,...]; see `oxo list`"},
        {"--adversary", &request_.spec, "An adversary's spec, or grpc://HOST:PORT"},
        {"--data", &request_.data, "A data file for the adversary"},
        {"--dim", &request_.dim, "The dimension; by default the data's or the adversary's", false,
         1},
        {"--rounds", &request_.rounds, "The horizon; by default the data's or the adversary's",
         false, 1},
        {"--seed", &seed_, "Fixes all randomness; by default 1, or a secret against grpc://"},
        {"--ledger", &ledger_path_, "Keep the match and its transcript in this ledger"},
        {"--decisions", &decisions_path_, "Write each round's decision to this CSV file"},
        {"--json", &json_, "Print the result as JSON"},
    };
    AddClockFlags(clock_, flags);
    AddLimitFlags(request_.limits, flags);
    flags.push_back({"--max-transcript-mib", &ledger_options_.transcript_mib,
                     "Limit: MiB in a remote player's transcript", false, 1, 1e9});
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_ASSIGN_OR_RETURN(LocalMatch match, Prepare());
    std::unique_ptr<Ledger> ledger;
    if (!ledger_path_.empty()) {
      OXO_ASSIGN_OR_RETURN(ledger, Ledger::Open(ledger_path_, ledger_options_));
    }
    OXO_ASSIGN_OR_RETURN(const MatchResult result, Play(match, ledger.get()));
    match.adversary().Finish(result);
    // With no peer to blame, a match past a limit was a request that cannot be served.
    if (result.status == MatchStatus::kAborted && result.verdict->rule == rule::kLimit) {
      return OverLimit("round {}: {}", result.verdict->round, result.verdict->message);
    }
    return PrintResult(result, json_);
  }

 private:
  bool remote() const { return IsExternal(request_.spec); }

  StatusOr<LocalMatch> Prepare() {
    OXO_ASSIGN_OR_RETURN(learner_, CheckLearnerSpec(learner_));
    MatchSettings settings = {.learner = learner_,
                              .seed = seed_.value_or(remote() ? SecretSeed() : 1),
                              .limits = request_.limits};
    settings.adversary_seed = request_.seed = AdversarySeed(settings.seed);
    if (remote()) settings.answers_for_limits = Party::kAdversary;
    if (remote() || !ledger_path_.empty()) Identify(settings);
    external_ = MakeExternalPlayers(clock_);
    OXO_ASSIGN_OR_RETURN(
        BuiltInAdversary opponent,
        remote() ? external_->OpenAdversary(request_, settings) : MakeAdversary(request_));
    return LocalMatch::Prepare(settings, std::move(opponent));
  }

  StatusOr<MatchResult> Play(LocalMatch& match, Ledger* ledger) const {
    const Game& game = match.adversary().game();
    std::unique_ptr<DecisionsFile> decisions;
    if (!decisions_path_.empty()) {
      OXO_ASSIGN_OR_RETURN(decisions,
                           DecisionsFile::Open(decisions_path_, match.labels(), game.dim(),
                                               {request_.data, ledger_path_}));
    }
    std::unique_ptr<Recording> recording;
    if (ledger != nullptr) {
      MatchSettings settings = match.settings();
      OXO_ASSIGN_OR_RETURN(recording, ledger->Begin(settings, game, InfoOf(match)));
    }
    for (const std::string& note : match.labels()->notes) fmt::print(stderr, "{}\n", note);

    MatchResult result;
    {
      RoundReporter reporter(match.settings(), game, decisions.get());
      std::vector<MatchObserver*> observers = {&reporter};
      if (recording) observers.push_back(recording.get());
      result = match.Play(observers);
    }
    if (recording) OXO_RETURN_IF_ERROR(recording->Finish(result));
    if (decisions) OXO_RETURN_IF_ERROR(decisions->Close());
    return result;
  }

  MatchInfo InfoOf(const LocalMatch& match) const {
    MatchInfo info = {.data_hash = match.labels()->hash};
    info.remote.adversary = remote();
    std::error_code ignored;
    if (!request_.data.empty()) info.data = std::filesystem::absolute(request_.data, ignored);
    return info;
  }

  std::string learner_ = "qons";
  AdversaryRequest request_ = {.spec = "market"};
  std::optional<uint64_t> seed_;
  ClockSettings clock_;
  std::unique_ptr<ExternalPlayers> external_;
  std::string ledger_path_;
  LedgerOptions ledger_options_;
  std::string decisions_path_;
  bool json_ = false;
};

const bool kRegistered = Register<PlayCommand>("play", "Play one match in this process");

}  // namespace
}  // namespace oxo
