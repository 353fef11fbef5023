// Of the n losses -log(1 - x_i/2) on the simplex, the one that is largest at the decision.
#include <algorithm>

#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

StatusOr<BuiltInAdversary> MakeChaser(const AdversaryRequest& request, const Options& /*options*/) {
  const size_t dim = DimOf(request);
  Game game = LogLossGame(dim, RoundsOf(request), BoundsOfSpread(dim, 2));
  game.adversary_class = AdversaryClass::kFullyAdaptive;
  return Playing(std::move(game), [dim](int64_t /*round*/, View decision) {
    Vector relatives(dim, 1.0);
    relatives[std::ranges::max_element(decision) - decision.begin()] = 0.5;
    return Loss::Of({Link::kNegLog, std::move(relatives)});
  });
}

}  // namespace

constinit const AdversaryInfo kChaser = {
    .name = "chaser",
    .help = "Sees the decision, then halves the asset that it holds most of",
    .adversary_class = AdversaryClass::kFullyAdaptive,
    .data = AdversaryInfo::kNoData,
    .make = MakeChaser,
};

}  // namespace oxo
