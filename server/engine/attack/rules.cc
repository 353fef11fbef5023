// From what a user asks for to the game and the learners of an attack.
#include <cmath>

#include "common/adversaries/built_in.h"
#include "server/engine/attack/attack.h"
#include "server/engine/learners/table.h"

namespace oxo {
namespace {

StatusOr<DecisionSet> SetOf(const AttackRules& rules) {
  const size_t dim = DimOf(rules.like);
  const double radius = rules.radius.value_or(1);
  if (rules.set == "ball") return DecisionSet::Ball(Vector(dim), radius);
  if (rules.set == "box") return DecisionSet::Box(Vector(dim, -radius), Vector(dim, radius));
  if (rules.set != "simplex") return UnknownName("set", rules.set, {"simplex", "ball", "box"});
  if (rules.radius) return Invalid("the simplex has no radius; leave out --radius");
  return DecisionSet::Simplex(dim);
}

StatusOr<Game> ModelOf(const AttackRules& rules) {
  OXO_ASSIGN_OR_RETURN(const AdversaryClass seen, FindAdversaryClass(rules.adversary_class));
  const AdversaryRequest& like = rules.like;
  if (!like.spec.empty()) {
    if (rules.set.empty() && !rules.radius) return GameLike(like, seen);
    return Invalid("--like brings its own set; leave out --set and --radius");
  }
  if (rules.set.empty()) {
    return Invalid("name the game: --like ADVERSARY, or --set simplex|ball|box with its constants");
  }
  if (like.has_data()) return Invalid("--data is for the adversary of --like; leave it out");
  OXO_RETURN_IF_ERROR(CheckSize(like.dim, like.rounds, like.limits));
  OXO_ASSIGN_OR_RETURN(DecisionSet set, SetOf(rules));
  Game game = {std::move(set), RoundsOf(like), seen, {.lipschitz = rules.lipschitz.value_or(1)}};
  // The steepest exp-concave loss is a log that ends 1 / (alpha G) outside K.
  const double steepness = rules.exp_concavity.value_or(0) * game.constants.lipschitz;
  game.margin = std::min(game.set.Diameter(), 1 / (std::sqrt(game.dim()) * steepness)) / 2;
  return game;
}

}  // namespace

StatusOr<Game> GameToAttack(const AttackRules& rules) {
  OXO_ASSIGN_OR_RETURN(Game game, ModelOf(rules));
  const auto replace = [](auto& constant, std::optional<double> given) {
    if (given) constant = *given;
  };
  Constants& constants = game.constants;
  replace(constants.lipschitz, rules.lipschitz);
  replace(constants.exp_concavity, rules.exp_concavity);
  replace(constants.smoothness, rules.smoothness);
  replace(constants.strong_convexity, rules.strong_convexity);
  replace(constants.hessian_lipschitz, rules.hessian_lipschitz);
  replace(constants.curvature_ratio, rules.curvature_ratio);
  replace(game.margin, rules.margin);
  OXO_RETURN_IF_ERROR(game.Validate(rules.like.limits));
  return game;
}

LearnerFactory LearnersOf(std::string spec, ExternalPlayersFactory external) {
  return [spec = std::move(spec), external = std::move(external)](const std::atomic<bool>* stop) {
    const std::shared_ptr players = IsExternal(spec) && external ? external(stop) : nullptr;
    return [spec, players](const Game& game, MatchSettings& settings,
                           MemoryAccount& memory) -> StatusOr<std::unique_ptr<Learner>> {
      if (players == nullptr) {
        OXO_ASSIGN_OR_RETURN(settings.learner, CheckLearnerSpec(spec));
        return MakeLearner(spec, game, settings.seed, settings.limits, memory);
      }
      OXO_RETURN_IF_ERROR(CheckExternalSpec(spec));
      settings.learner = spec;
      settings.answers_for_limits = Party::kLearner;
      Identify(settings);
      OXO_ASSIGN_OR_RETURN(OpenedLearner opened, players->OpenLearner(game, settings));
      settings.learner = std::move(opened.name);
      return std::move(opened.learner);
    };
  };
}

}  // namespace oxo
