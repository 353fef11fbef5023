// oxo check
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/output/result_json.h"
#include "server/cli/player_flags.h"
#include "server/host/conformance/conformance.h"

namespace oxo {
namespace {

class CheckCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {{"ADDRESS,--adversary", &settings_.adversary,
                    "The adversary to check, as grpc://HOST:PORT or run:COMMAND, or a learner's "
                    "built-in opponent"},
                   {"--learner", &settings_.learner,
                    "The learner to check, or an adversary's built-in opponent"},
                   {"--dim", &settings_.dim, "The dimension (default: the adversary's)", false, 1},
                   {"--rounds", &settings_.rounds,
                    "The horizon (default: at most 100, if it agrees)", false, 1},
                   {"--json", &json_, "Print the findings as one JSON object"}};
    AddDialFlags(settings_.dial, flags);
    AddLimitFlags(settings_.limits, flags);
    return flags;
  }

  StatusOr<int> Run() override {
    Json points = Json::array();
    int failures = 0;
    const bool both = IsExternal(settings_.adversary) && IsExternal(settings_.learner);
    const auto report = [&](Party side, std::string_view point, const Finding& found) {
      failures += found.grade == Finding::kFail ? 1 : 0;
      points.push_back({{"point", point},
                        {"grade", NameOf(found.grade)},
                        {"detail", found.detail},
                        {"side", NameOf(side)}});
      if (json_) return;
      if (both && point == "hello") fmt::print("the {}:\n", NameOf(side));
      fmt::print("{}  {:<10}  {}\n", NameOf(found.grade), point, Printable(found.detail, 2000));
      std::fflush(stdout);
    };
    OXO_RETURN_IF_ERROR(CheckConformance(settings_, report));
    const std::string checked =
        both ? "the pair"
             : Printable(IsExternal(settings_.learner) ? settings_.learner : settings_.adversary);
    if (json_) {
      fmt::print("{}\n", Dump({{"adversary", settings_.adversary},
                               {"learner", settings_.learner},
                               {"conforms", failures == 0},
                               {"points", points}}));
    } else if (failures == 0) {
      fmt::print("{} conforms\n", checked);
    } else {
      fmt::print("{} fails {} of {} points\n", checked, failures, points.size());
    }
    return failures == 0 ? 0 : 1;
  }

 private:
  CheckSettings settings_;
  bool json_ = false;
};

const bool kCheckRegistered = Register<CheckCommand>(
    "check", "Test your adversary or learner against the protocol and the rules");

}  // namespace
}  // namespace oxo
