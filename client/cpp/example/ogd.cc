// Online gradient descent on exact gradients: the built-in `ogd`.
#include <cmath>

#include "client/cpp/oxo.h"

namespace {

oxo::Status Descend(oxo::client::Oracle& oracle) {
  const oxo::Game& game = oracle.game();
  const double diameter = game.set.Diameter();
  const double lipschitz = game.constants.lipschitz;
  const double mu = game.constants.strong_convexity;
  // Below this, steps of 1 / (mu t) would cross the set until the match ends.
  const bool strongly_convex = mu * diameter * game.rounds > 1e-6 * lipschitz;
  oxo::Vector x = game.set.centre();
  for (int64_t t = 1; t <= game.rounds; ++t) {
    const double step = strongly_convex ? 1 / (mu * t) : diameter / (lipschitz * std::sqrt(t));
    OXO_ASSIGN_OR_RETURN(const oxo::client::Observation seen, oracle.Observe(x));
    oxo::AddScaled(-step, seen.gradients.row(0), x);
    x = game.set.Project(x);
  }
  return oxo::OkStatus();
}

}  // namespace

int main(int argc, char** argv) {
  return oxo::client::Main({"cpp-ogd", oxo::Feedback::kGradients, Descend}, argc, argv);
}
