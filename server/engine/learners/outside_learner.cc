#include "server/engine/learners/outside_learner.h"

namespace oxo {

int64_t UsualQueries(Feedback feedback, size_t dim) {
  if (feedback == Feedback::kValues) return static_cast<int64_t>(dim) + 1;
  if (feedback == Feedback::kHessians) return 2;
  return feedback == Feedback::kQuantum ? kQueriesPerEstimate : 1;
}

Status CheckNoise(const Allowance& allowance) {
  OXO_RETURN_IF_ERROR(allowance.noise.Validate());
  if (!allowance.noise.any() || allowance.feedback == Feedback::kQuantum) return OkStatus();
  return Invalid("only quantum feedback has noise, and this learner's feedback is {}",
                 NameOf(allowance.feedback));
}

QuantumQuery ScheduledQuery(const Game& game, const QuantumNoise& noise, int64_t round) {
  ScheduleInputs inputs = {.dim = static_cast<int64_t>(game.dim()),
                           .failure_probability = kDefaultDelta / static_cast<double>(game.rounds),
                           .lipschitz = game.constants.lipschitz,
                           .smoothness = game.constants.smoothness.value_or(0),
                           .margin = game.margin};
  if (!game.constants.smoothness) inputs = Perturbed(inputs, round);
  return {.circuit = Schedule(inputs, round), .tolerance = kAnyCertificate, .noise = noise};
}

}  // namespace oxo
