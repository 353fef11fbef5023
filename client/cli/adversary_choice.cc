#include "client/cli/adversary_choice.h"

#include "client/cpp/oxo.h"

namespace oxo {
namespace {

client::OpaqueLoss Hidden(Loss loss) {
  const auto shared = std::make_shared<const Loss>(std::move(loss));
  return {[shared](View x) { return shared->Value(x); },
          [shared](View x, MutableView out) { shared->Gradient(x, out); }};
}

Status CheckFit(const Game& own, const Game& game) {
  if (own.set != game.set) {
    return Invalid("the game's {} is not the adversary's own {}", game.set.ShapeName(),
                   own.set.ShapeName());
  }
  if (own.adversary_class > game.adversary_class) {
    return Invalid("the adversary is {}, but the game is {}", NameOf(own.adversary_class),
                   NameOf(game.adversary_class));
  }
  return OkStatus();
}

}  // namespace

void AdversaryChoice::AddFlags(Flags& flags) {
  flags.insert(
      flags.end(),
      {{"--adversary", &request.spec, "name[:key=value,...]; `oxo list` shows them"},
       {"--data", &data_paths,
        "A data file for the adversary; repeat it to join files on their dates"},
       {"--dim", &request.dim, "The dimension (default: the data's, or the adversary's)", false, 1},
       {"--rounds", &request.rounds, "The horizon (default: the data's, or the adversary's)", false,
        1},
       {"--opaque", &opaque, "Send the same losses as opaque handles"},
       {"--max-dim", &request.limits.dim, "Limit: dimension", false, 1, 1e6},
       {"--max-rounds", &request.limits.rounds, "Limit: rounds in a match", false, 1, 1e12},
       {"--max-match-mib", &request.limits.match_mib, "Limit: MiB of memory for the data", false, 1,
        1e9}});
}

StatusOr<BuiltInAdversary> AdversaryChoice::Preview() {
  if (!data_paths.empty()) {
    request.data = data_paths[0];
    request.joined_data.assign(data_paths.begin() + 1, data_paths.end());
  }
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary built_in, MakeAdversary(request));
  for (const std::string& note : built_in.labels->notes) fmt::print(stderr, "{}\n", note);
  return built_in;
}

StatusOr<std::unique_ptr<Adversary>> AdversaryChoice::Present(
    std::unique_ptr<Adversary> built_in, const Game& game,
    std::function<void(int64_t)> on_round) const {
  OXO_RETURN_IF_ERROR(CheckFit(built_in->game(), game));
  const AdversaryClass own = built_in->game().adversary_class;
  const bool lags = own == AdversaryClass::kAdaptive && own != game.adversary_class;
  return client::AdversaryOf(
      game,
      [inner = std::shared_ptr<Adversary>(std::move(built_in)), own, lags, hide = opaque,
       on_round = std::move(on_round),
       previous = Vector()](int64_t round, View decision) mutable -> StatusOr<client::Move> {
        const View seen = own == AdversaryClass::kOblivious ? View() : lags ? previous : decision;
        OXO_ASSIGN_OR_RETURN(Handle handle, inner->Choose(round, seen));
        if (lags) previous.assign(decision.begin(), decision.end());
        if (on_round) on_round(round);
        // Every built-in adversary describes its losses.
        Loss& loss = std::get<Loss>(handle);
        return hide ? client::Move(Hidden(std::move(loss))) : client::Move(std::move(loss));
      });
}

}  // namespace oxo
