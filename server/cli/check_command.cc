// oxo check
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/output/result_json.h"
#include "server/host/conformance/conformance.h"

namespace oxo {
namespace {

class CheckCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {{"ADDRESS", &settings_.adversary, "The adversary, as grpc://HOST:PORT", true},
                   {"--learner", &settings_.learner, "The learner of the trial match"},
                   {"--dim", &settings_.dim, "The dimension (default: the adversary's)", false, 1},
                   {"--rounds", &settings_.rounds,
                    "The horizon (default: at most 100, if it agrees)", false, 1},
                   {"--json", &json_, "Print the findings as one JSON object"}};
    AddClockFlags(settings_.clock, flags);
    AddLimitFlags(settings_.limits, flags);
    return flags;
  }

  StatusOr<int> Run() override {
    Json points = Json::array();
    int failures = 0;
    OXO_RETURN_IF_ERROR(
        CheckConformance(settings_, [&](std::string_view point, const Finding& found) {
          failures += found.grade == Finding::kFail ? 1 : 0;
          points.push_back(
              {{"point", point}, {"grade", NameOf(found.grade)}, {"detail", found.detail}});
          if (json_) return;
          fmt::print("{}  {:<10}  {}\n", NameOf(found.grade), point, Printable(found.detail, 2000));
          std::fflush(stdout);
        }));
    if (json_) {
      fmt::print("{}\n", Dump({{"adversary", settings_.adversary},
                               {"conforms", failures == 0},
                               {"points", points}}));
    } else if (failures == 0) {
      fmt::print("{} conforms\n", settings_.adversary);
    } else {
      fmt::print("{} fails {} of {} points\n", settings_.adversary, failures, points.size());
    }
    return failures == 0 ? 0 : 1;
  }

 private:
  CheckSettings settings_;
  bool json_ = false;
};

const bool kRegistered = Register<CheckCommand>(
    "check", "Test a listening adversary against the protocol and the rules");

}  // namespace
}  // namespace oxo
