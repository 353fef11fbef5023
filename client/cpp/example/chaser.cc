// A fully adaptive adversary, the twin of the built-in `chaser`: each day it halves the price of
// the asset that the learner holds most of.
#include <algorithm>
#include <cmath>

#include "client/cpp/oxo.h"

namespace {

oxo::StatusOr<oxo::client::Move> Chase(int64_t /*round*/, oxo::View x) {
  oxo::Vector relatives(x.size(), 1.0);
  relatives[std::ranges::max_element(x) - x.begin()] = 0.5;
  return oxo::Loss::Of({.link = oxo::Link::kNegLog, .a = relatives});
}

std::unique_ptr<oxo::Adversary> Chaser(const oxo::client::Invitation& invitation) {
  if (invitation.game) return oxo::client::AdversaryOf(*invitation.game, Chase);
  const int64_t dim = invitation.dim > 0 ? invitation.dim : 5;
  const double g = std::sqrt(4.0 * dim - 3);
  return oxo::client::AdversaryOf({.set = oxo::DecisionSet::Simplex(dim),
                                   .rounds = invitation.rounds > 0 ? invitation.rounds : 1000,
                                   .adversary_class = oxo::AdversaryClass::kFullyAdaptive,
                                   .constants = {.lipschitz = g,
                                                 .exp_concavity = 1,
                                                 .smoothness = g * g,
                                                 .hessian_lipschitz = 2 * g * g * g,
                                                 .curvature_ratio = 0.25},
                                   .margin = 1 / (2 * std::sqrt(dim) * g)},
                                  Chase);
}

}  // namespace

int main(int argc, char** argv) { return oxo::client::Main("cpp-chaser", Chaser, argc, argv); }
