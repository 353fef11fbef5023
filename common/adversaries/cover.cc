// The example of Cover's universal portfolios. Neither asset gains over two days, but half of each,
// rebalanced daily, gains 9/8.
#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

StatusOr<BuiltInAdversary> MakeCover(const AdversaryRequest& request, const Options& /*options*/) {
  if (request.dim != 0 && request.dim != 2) {
    return Invalid("the dimension is {}, but cover has 2 assets; leave out --dim", request.dim);
  }
  Game game = LogLossGame(2, RoundsOf(request), BoundsOfSpread(2, 2));
  game.portfolio = true;
  BuiltInAdversary made = Playing(std::move(game), [](int64_t round, View /*decision*/) {
    return Loss::Of({Link::kNegLog, {1, round % 2 == 1 ? 2 : 0.5}});
  });
  made.labels = std::make_shared<const DataLabels>(DataLabels{.coordinates = {"cash", "stock"}});
  return made;
}

}  // namespace

constinit const AdversaryInfo kCover = {
    .name = "cover",
    .help = "Cash, and a stock that doubles and halves; the comparator's wealth is (9/8)^(T/2)",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNoData,
    .make = MakeCover,
};

}  // namespace oxo
