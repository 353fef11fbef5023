// A built-in adversary in a competition's games.
#pragma once

#include "client/cli/adversary_choice.h"
#include "client/cpp/oxo.h"
#include "common/base/random.h"

namespace oxo {

// `choice` must outlive the factory.
inline client::AssignmentFactory AssignmentFactoryOf(const AdversaryChoice& choice) {
  return [&choice](const client::Assignment& assignment) -> StatusOr<std::unique_ptr<Adversary>> {
    AdversaryRequest request = choice.request;
    request.dim = static_cast<int64_t>(assignment.game.dim());
    request.rounds = assignment.game.rounds;
    request.game = assignment.game;
    request.seed = DeriveSeed(request.seed, assignment.id);
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary built_in, MakeAdversary(request));
    return choice.Present(std::move(built_in.adversary), assignment.game);
  };
}

}  // namespace oxo
