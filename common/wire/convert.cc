// Games, clocks and refusals.
#include "common/wire/convert.h"

#include <algorithm>
#include <array>

#include "common/base/spec.h"
#include "oxo/v1/match.pb.h"

namespace oxo {
namespace {

constexpr size_t kMaxNameBytes = 200;
constexpr size_t kMaxRefusalBytes = 2000;

struct RefusalCode {
  StatusCode code;
  std::string_view name;
};

// The last row also stands for every code and name that is not listed.
constexpr std::array<RefusalCode, 7> kRefusalCodes = {{
    {StatusCode::kInvalidArgument, "invalid"},
    {StatusCode::kUnauthenticated, "unauthenticated"},
    {StatusCode::kPermissionDenied, "denied"},
    {StatusCode::kNotFound, "not_found"},
    {StatusCode::kResourceExhausted, "limit"},
    {StatusCode::kAborted, "busy"},
    {StatusCode::kUnavailable, "unavailable"},
}};

template <typename Key, typename Member>
const RefusalCode& FindRefusalCode(Key key, Member member) {
  return *std::ranges::find(kRefusalCodes.begin(), kRefusalCodes.end() - 1, key, member);
}

Status CheckCount(std::string_view what, int count, size_t dim) {
  if (static_cast<size_t>(count) == dim) return OkStatus();
  return Invalid("{} has {} entries, but the dimension is {}", what, count, dim);
}

StatusOr<DecisionSet> SetOf(const v1::Game& game) {
  const auto dim = static_cast<size_t>(game.dim());
  if (game.has_simplex()) return DecisionSet::Simplex(dim);
  if (game.has_ball()) {
    const v1::Ball& ball = game.ball();
    if (ball.centre().empty()) return DecisionSet::Ball(Vector(dim), ball.radius());
    OXO_RETURN_IF_ERROR(CheckCount("the ball's centre", ball.centre_size(), dim));
    return DecisionSet::Ball(VectorOf(ball.centre()), ball.radius());
  }
  if (!game.has_box()) return Invalid("the game has no set; give it a simplex, a ball or a box");
  OXO_RETURN_IF_ERROR(CheckCount("the box's lower corner", game.box().lower_size(), dim));
  OXO_RETURN_IF_ERROR(CheckCount("the box's upper corner", game.box().upper_size(), dim));
  return DecisionSet::Box(VectorOf(game.box().lower()), VectorOf(game.box().upper()));
}

Constants ConstantsOf(const v1::Constants& wire) {
  Constants constants = {.lipschitz = wire.lipschitz(),
                         .exp_concavity = wire.exp_concavity(),
                         .strong_convexity = wire.strong_convexity()};
  if (wire.has_smoothness()) constants.smoothness = wire.smoothness();
  if (wire.has_hessian_lipschitz()) constants.hessian_lipschitz = wire.hessian_lipschitz();
  if (wire.has_curvature_ratio()) constants.curvature_ratio = wire.curvature_ratio();
  return constants;
}

void ToWire(const Constants& constants, v1::Constants& out) {
  out.set_lipschitz(constants.lipschitz);
  out.set_exp_concavity(constants.exp_concavity);
  out.set_strong_convexity(constants.strong_convexity);
  if (constants.smoothness) out.set_smoothness(*constants.smoothness);
  if (constants.hessian_lipschitz) out.set_hessian_lipschitz(*constants.hessian_lipschitz);
  if (constants.curvature_ratio) out.set_curvature_ratio(*constants.curvature_ratio);
}

}  // namespace

void ToWire(const Game& game, v1::Game& out) {
  out.set_dim(static_cast<int32_t>(game.dim()));
  out.set_rounds(game.rounds);
  switch (game.set.shape()) {
    case DecisionSet::kSimplex:
      out.mutable_simplex();
      break;
    case DecisionSet::kBall:
      out.mutable_ball()->set_radius(game.set.radius());
      Append(game.set.centre(), out.mutable_ball()->mutable_centre());
      break;
    case DecisionSet::kBox:
      Append(game.set.lower(), out.mutable_box()->mutable_lower());
      Append(game.set.upper(), out.mutable_box()->mutable_upper());
      break;
  }
  out.set_adversary_class(static_cast<v1::AdversaryClass>(game.adversary_class));
  ToWire(game.constants, *out.mutable_constants());
  out.set_margin(game.margin);
  out.set_portfolio(game.portfolio);
  out.set_fee(game.fee);
  out.set_rounds_per_year(game.rounds_per_year);
  out.set_classification(game.classification);
}

StatusOr<Game> FromWire(const v1::Game& game, const Limits& limits) {
  if (game.dim() < 1) return Invalid("the dimension is {}; it must be at least 1", game.dim());
  OXO_RETURN_IF_ERROR(CheckSize(game.dim(), game.rounds(), limits));
  const v1::AdversaryClass adversary_class = game.adversary_class();
  if (adversary_class == v1::ADVERSARY_CLASS_UNSPECIFIED ||
      !v1::AdversaryClass_IsValid(adversary_class)) {
    return Invalid("the game's adversary_class must be oblivious, adaptive or fully adaptive");
  }
  OXO_ASSIGN_OR_RETURN(DecisionSet set, SetOf(game));
  Game result = {.set = std::move(set),
                 .rounds = game.rounds(),
                 .adversary_class = static_cast<AdversaryClass>(adversary_class),
                 .constants = ConstantsOf(game.constants()),
                 .margin = game.margin(),
                 .portfolio = game.portfolio(),
                 .fee = game.fee(),
                 .rounds_per_year = game.rounds_per_year(),
                 .classification = game.classification()};
  OXO_RETURN_IF_ERROR(result.Validate(limits));
  return result;
}

void ToWire(const ClockSettings& clock, v1::Clock& out) {
  out.set_move_seconds(clock.move_seconds);
  out.set_bank_seconds(clock.bank_seconds);
  out.set_match_seconds(clock.match_seconds);
}

void ToWire(const Status& refusal, v1::Refused& out) {
  out.set_code(std::string(FindRefusalCode(refusal.code(), &RefusalCode::code).name));
  out.set_message(Printable(Message(refusal), kMaxRefusalBytes));
}

Status FromWire(const v1::Refused& refused) {
  return {FindRefusalCode(std::string_view(refused.code()), &RefusalCode::name).code,
          refused.message().empty() ? "no reason was given"
                                    : Printable(refused.message(), kMaxRefusalBytes)};
}

Status CheckHello(uint32_t protocol_version, std::string_view name) {
  if (protocol_version != kProtocolVersion) {
    return Invalid("the protocol_version is {}; this side speaks version {}", protocol_version,
                   kProtocolVersion);
  }
  if (name.size() > kMaxNameBytes || Printable(name, kMaxNameBytes) != name) {
    return Invalid("the name must be at most {} bytes, without control characters", kMaxNameBytes);
  }
  return OkStatus();
}

}  // namespace oxo
