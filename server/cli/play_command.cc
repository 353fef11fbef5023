// oxo play
#include <cstdio>
#include <filesystem>

#include "common/base/random.h"
#include "common/cli/command.h"
#include "common/data/decisions_file.h"
#include "common/output/progress.h"
#include "common/output/summary.h"
#include "server/cli/player_flags.h"
#include "server/engine/referee/local_match.h"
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
    return decisions_ != nullptr ? decisions_->Write(record.round, record.decision, record.loss)
                                 : OkStatus();
  }

 private:
  Progress progress_;
  DecisionsFile* const decisions_;
};

// No built-in's name has a dot or a slash, so such a spec is a file or an address without its
// prefix.
Status CheckForMissingPrefix(std::string_view spec) {
  const std::string_view name = spec.substr(0, spec.find_first_of(":="));
  if (name.find_first_of("./") == name.npos) return OkStatus();
  return Invalid(
      "'{}' is not a built-in player (see `oxo list`); give a program as its command, as in "
      "'run:python3 mine.py', an address as grpc://HOST:PORT, and a data file with --data, with "
      "--adversary strategy if `oxo attack` wrote it",
      Printable(spec));
}

class PlayCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {
        {"--learner", &learner_,
         "name[:key=value,...] (see `oxo list`), grpc://HOST:PORT or run:COMMAND"},
        {"--adversary", &request_.spec, "An adversary, in any of the same three forms"},
        {"--data", &data_, "A data file for the adversary; repeat it to join files on their dates"},
        {"--dim", &request_.dim, "The dimension; by default the data's or the adversary's", false,
         1},
        {"--rounds", &request_.rounds, "The horizon; by default the data's or the adversary's",
         false, 1},
        {"--seed", &seed_, "Fixes all randomness; by default 1, or a secret with grpc://"},
        {"--ledger", &ledger_path_, "Keep the match and its transcript in this ledger"},
        {"--decisions", &decisions_path_, "Write each round's decision to this CSV file"},
        {"--with-loss", &with_loss_, "Add each round's loss to the file of --decisions"},
        {"--json", &json_, "Print the result as JSON"},
    };
    AddDialFlags(dial_, flags);
    AddLimitFlags(request_.limits, flags);
    flags.push_back({"--max-transcript-mib", &ledger_options_.transcript_mib,
                     "Limit: MiB in a remote player's transcript", false, 1, 1e9});
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_RETURN_IF_ERROR(ReadFlags());
    DialledPlayers external(dial_);
    OXO_ASSIGN_OR_RETURN(LocalMatch match, Prepare(external));
    std::unique_ptr<Ledger> ledger;
    if (!ledger_path_.empty()) {
      OXO_ASSIGN_OR_RETURN(ledger, Ledger::Open(ledger_path_, ledger_options_));
    }
    OXO_ASSIGN_OR_RETURN(const MatchResult result, Play(match, ledger.get()));
    match.Finish(result);
    // With no peer to blame, a match past a limit was a request that cannot be served.
    if (result.status == MatchStatus::kAborted && result.verdict->rule == rule::kLimit) {
      return OverLimit("round {}: {}", result.verdict->round, result.verdict->message);
    }
    return PrintResult(result, json_);
  }

 private:
  Status ReadFlags() {
    if (with_loss_ && decisions_path_.empty()) return Invalid("--with-loss needs --decisions FILE");
    if (!data_.empty()) {
      request_.data = data_.front();
      request_.joined_data.assign(data_.begin() + 1, data_.end());
    }
    OXO_RETURN_IF_ERROR(CheckForMissingPrefix(learner_));
    OXO_RETURN_IF_ERROR(CheckForMissingPrefix(request_.spec));
    OXO_ASSIGN_OR_RETURN(learner_, CheckAnyLearnerSpec(learner_));
    return OkStatus();
  }

  RemoteSides remote() const { return {IsExternal(learner_), IsExternal(request_.spec)}; }

  StatusOr<LocalMatch> Prepare(ExternalPlayers& external) {
    // A player that listens may be someone else's, and could foresee a match from a known seed.
    const bool secret = IsListening(learner_) || IsListening(request_.spec);
    MatchSettings settings = {.learner = learner_,
                              .adversary = request_.spec,
                              .seed = seed_.value_or(secret ? SecretSeed() : 1),
                              .limits = request_.limits};
    settings.adversary_seed = request_.seed = AdversarySeed(settings.seed);
    if (remote().any() || !ledger_path_.empty()) Identify(settings);
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary opponent, OpenAdversary(request_, settings, &external));
    return LocalMatch::Prepare(settings, std::move(opponent), &external);
  }

  StatusOr<MatchResult> Play(LocalMatch& match, Ledger* ledger) const {
    const Game& game = match.adversary().game();
    std::unique_ptr<DecisionsFile> decisions;
    if (!decisions_path_.empty()) {
      std::vector<std::string> inputs = data_;
      inputs.push_back(ledger_path_);
      for (const std::string* spec : {&learner_, &request_.spec}) {
        if (!IsStarted(*spec)) continue;
        OXO_ASSIGN_OR_RETURN(const std::vector<std::string> words, StartedCommand(*spec));
        inputs.insert(inputs.end(), words.begin(), words.end());
      }
      OXO_ASSIGN_OR_RETURN(decisions, DecisionsFile::Open(decisions_path_, match.labels(),
                                                          game.dim(), inputs, with_loss_));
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
    MatchInfo info = {.remote = remote(), .data_hash = match.labels()->hash};
    if (info.remote.learner) info.allowance = match.learner().allowance();
    std::error_code ignored;
    if (!request_.data.empty()) info.data = std::filesystem::absolute(request_.data, ignored);
    for (const std::string& path : request_.joined_data) {
      info.joined_data.push_back(std::filesystem::absolute(path, ignored));
    }
    return info;
  }

  std::string learner_ = "qons";
  AdversaryRequest request_ = {.spec = "market"};
  std::optional<uint64_t> seed_;
  std::vector<std::string> data_;
  DialSettings dial_;
  std::string ledger_path_;
  LedgerOptions ledger_options_;
  std::string decisions_path_;
  bool with_loss_ = false;
  bool json_ = false;
};

const bool kPlayRegistered = Register<PlayCommand>("play", "Play one match in this process");

}  // namespace
}  // namespace oxo
