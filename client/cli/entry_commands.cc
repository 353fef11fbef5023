// oxo-adversary practise, compete and rules
#include "client/cli/adversary_choice.h"
#include "client/cli/assignment_factory.h"
#include "client/cpp/commands.h"
#include "common/base/random.h"

namespace oxo {
namespace {

template <bool kRanked>
class BuiltInEntryCommand final : public client::EntryCommand {
 public:
  BuiltInEntryCommand() : EntryCommand(kRanked) {}

  Flags flags() override {
    Flags flags = EntryCommand::flags();
    flags.push_back({"--seed", &seed_, "Each match's seed is derived from it (default: 1)"});
    choice_.AddFlags(flags);
    return flags;
  }

 private:
  StatusOr<client::Entry> MakeEntry() override {
    choice_.request.seed = AdversarySeed(seed_.value_or(1));
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary preview, choice_.Preview());
    return client::AdversaryEntry{preview.name, AssignmentFactoryOf(choice_)};
  }

  AdversaryChoice choice_;
  std::optional<uint64_t> seed_;
};

const bool kEntryRegistered =
    Register<BuiltInEntryCommand<false>>("practise", client::EntryCommand::kPractiseHelp) &&
    Register<BuiltInEntryCommand<true>>("compete", client::EntryCommand::kCompeteHelp) &&
    Register<client::RulesCommand>("rules", client::RulesCommand::kHelp);

}  // namespace
}  // namespace oxo
