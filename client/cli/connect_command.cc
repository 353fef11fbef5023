// oxo-adversary connect
#include "client/cli/adversary_choice.h"
#include "client/cli/assignment_factory.h"
#include "client/cpp/commands.h"
#include "common/base/random.h"
#include "common/output/progress.h"
#include "common/output/summary.h"

namespace oxo {
namespace {

class ConnectCommand final : public client::DiallingCommand {
 public:
  Flags flags() override {
    Flags flags = DiallingCommand::flags();
    flags.insert(flags.end(),
                 {{"--learner", &learner_, "name[:key=value,...]; `oxo list` shows them"},
                  {"--seed", &seed_,
                   "As in `oxo play`; the adversary's seed is derived from it (default: 1)"},
                  {"--assignments", &assignments_,
                   "Play every match that a competition still has for you"}});
    choice_.AddFlags(flags);
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_RETURN_IF_ERROR(ParseSpec(learner_).status());
    choice_.request.seed = AdversarySeed(seed_.value_or(1));
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary built_in, choice_.Preview());
    if (assignments_) return PlayAssignments(built_in.name);
    const std::vector<std::string> names = built_in.labels->coordinates;
    OXO_ASSIGN_OR_RETURN(MatchResult result, PlayOne(std::move(built_in)));
    // The referee cannot know the seed of an adversary that dialled in, nor its assets' names.
    result.adversary_seed = choice_.request.seed;
    const bool named = names != std::vector<std::string>(names.size());
    if (result.best_asset && named) result.assets = names;
    return PrintResult(result, json());
  }

 private:
  StatusOr<MatchResult> PlayOne(BuiltInAdversary built_in) {
    const Game game = built_in.adversary->game();
    Progress progress(learner_ + " against " + built_in.name, game.rounds);
    OXO_ASSIGN_OR_RETURN(const auto adversary,
                         choice_.Present(std::move(built_in.adversary), game,
                                         [&progress](int64_t round) { progress.Update(round); }));
    return client::Play(connection(), built_in.name, *adversary, learner_);
  }

  StatusOr<int> PlayAssignments(const std::string& name) {
    int status = 0;
    const auto report = [&](const client::AssignmentOutcome& outcome) {
      if (outcome.result.ok()) {
        status = std::max(status, PrintResult(*outcome.result, json()));
        std::fflush(stdout);
        return;
      }
      status = 1;
      fmt::print(stderr, "assignment {} has no result: {}\n", Printable(outcome.assignment.id),
                 Message(outcome.result.status()));
    };
    OXO_ASSIGN_OR_RETURN(
        const auto outcomes,
        client::PlayAssignments(connection(), name, AssignmentFactoryOf(choice_), report));
    if (outcomes.empty()) fmt::print(stderr, "no assignment is left to play\n");
    return status;
  }

  AdversaryChoice choice_;
  std::string learner_ = "qons";
  std::optional<uint64_t> seed_;
  bool assignments_ = false;
};

const bool kConnectRegistered =
    Register<ConnectCommand>("connect", "Dial in to `oxo serve` and play");

}  // namespace
}  // namespace oxo
