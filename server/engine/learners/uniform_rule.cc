#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

class UniformRule final : public UpdateRule {
 public:
  Status Step(int64_t /*round*/, View /*gradient*/, Oracle& /*oracle*/,
              MutableView /*x*/) override {
    return OkStatus();
  }
};

StatusOr<std::unique_ptr<UpdateRule>> MakeUniformRule(const PartContext& /*context*/,
                                                      const Accuracy& /*source*/) {
  return std::make_unique<UniformRule>();
}

}  // namespace

constinit const RuleInfo kUniformRule = {
    .name = "uniform",
    .help = "Never moves: in a market, the uniform portfolio, rebalanced daily",
    .guarantee = "none",
    .order = RuleInfo::kNoGradient,
    .make = MakeUniformRule,
};

}  // namespace oxo
