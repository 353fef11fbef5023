#include "common/game/game.h"

#include <array>

#include "common/base/spec.h"

namespace oxo {
namespace {

constexpr std::array<std::string_view, 3> kClassNames = {"oblivious", "adaptive", "fully-adaptive"};
constexpr std::array<std::string_view, 6> kFeedbackNames = {
    "bandit", "values", "gradients", "quantum", "hessians", "quantum-hessians"};

template <typename Enum>
StatusOr<Enum> Find(std::string_view what, std::span<const std::string_view> names,
                    std::string_view name) {
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) return static_cast<Enum>(i + 1);
  }
  return UnknownName(what, name, {names.begin(), names.end()});
}

Status CheckRange(std::string_view name, std::optional<double> value, double low, double high) {
  if (!value || (*value >= low && *value <= high)) return OkStatus();
  return Invalid("the game's {} is {}; it must be from {} to {}", name, *value, low, high);
}

}  // namespace

std::string_view NameOf(AdversaryClass adversary_class) {
  return kClassNames.at(static_cast<size_t>(adversary_class) - 1);
}

StatusOr<AdversaryClass> FindAdversaryClass(std::string_view name) {
  return Find<AdversaryClass>("adversary class", kClassNames, name);
}

std::string_view NameOf(Feedback feedback) {
  return kFeedbackNames.at(static_cast<size_t>(feedback) - 1);
}

StatusOr<Feedback> FindFeedback(std::string_view name) {
  return Find<Feedback>("feedback", kFeedbackNames, name);
}

Status Game::Validate(const Limits& limits) const {
  if (rounds < 1) return Invalid("the game has {} rounds; it needs at least 1", rounds);
  OXO_RETURN_IF_ERROR(CheckSize(static_cast<int64_t>(dim()), rounds, limits));
  // The ends keep the learners' products and squares within the range of doubles.
  OXO_RETURN_IF_ERROR(CheckRange("lipschitz", constants.lipschitz, 1e-30, 1e30));
  OXO_RETURN_IF_ERROR(CheckRange("exp_concavity", constants.exp_concavity, 0, 1e60));
  OXO_RETURN_IF_ERROR(CheckRange("smoothness", constants.smoothness, 0, 1e60));
  OXO_RETURN_IF_ERROR(CheckRange("strong_convexity", constants.strong_convexity, 0, 1e60));
  OXO_RETURN_IF_ERROR(CheckRange("hessian_lipschitz", constants.hessian_lipschitz, 0, 1e91));
  OXO_RETURN_IF_ERROR(CheckRange("curvature_ratio", constants.curvature_ratio, 1e-60, 1));
  OXO_RETURN_IF_ERROR(CheckRange("margin", margin, 1e-40, 1e30));
  OXO_RETURN_IF_ERROR(CheckRange("fee", fee, 0, 0.25));
  OXO_RETURN_IF_ERROR(CheckRange("rounds_per_year", rounds_per_year, 0, 1e12));
  if (constants.smoothness && constants.strong_convexity > *constants.smoothness * (1 + 1e-9)) {
    return Invalid("the game's strong_convexity, {}, is above its smoothness, {}; no loss has both",
                   constants.strong_convexity, *constants.smoothness);
  }
  return OkStatus();
}

}  // namespace oxo
