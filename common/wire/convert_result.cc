// Results, with their verdicts and their noise.
#include "common/base/spec.h"
#include "common/wire/convert.h"
#include "oxo/v1/result.pb.h"

// The fields that a result and its message hold under the same name and type.
// clang-format off
#define OXO_PLAIN_FIELDS(FIELD)                                                    \
  FIELD(match_id) FIELD(learner) FIELD(adversary) FIELD(rounds) FIELD(seed_salt)   \
  FIELD(seed_commitment) FIELD(learner_loss) FIELD(comparator_converged)           \
  FIELD(queries) FIELD(simulator_evaluations) FIELD(constants_proved) FIELD(certified)
#define OXO_OPTIONAL_FIELDS(FIELD)                                                 \
  FIELD(seed) FIELD(adversary_seed) FIELD(comparator_loss) FIELD(comparator_gap)   \
  FIELD(regret) FIELD(regret_bound) FIELD(wealth) FIELD(comparator_wealth)         \
  FIELD(qubits) FIELD(simulation_error) FIELD(game_value) FIELD(accuracy)          \
  FIELD(net_wealth) FIELD(turnover) FIELD(annual_return) FIELD(sharpe_ratio)       \
  FIELD(max_drawdown) FIELD(best_asset) FIELD(best_asset_wealth)
#define OXO_REPEATED_FIELDS(FIELD)                                                 \
  FIELD(comparator_point) FIELD(backends) FIELD(warnings) FIELD(next_weights) FIELD(assets)
// clang-format on

namespace oxo {
namespace {

constexpr size_t kMaxVerdictBytes = 4000;

void VerdictToWire(const Verdict& verdict, v1::Verdict& out) {
  out.set_party(static_cast<v1::Party>(verdict.party));
  out.set_round(verdict.round);
  out.set_rule(verdict.rule);
  out.set_message(Printable(verdict.message, kMaxVerdictBytes));
  for (const Vector& point : verdict.witness) {
    Append(point, out.add_witness()->mutable_coordinates());
  }
}

StatusOr<Verdict> VerdictFromWire(const v1::Verdict& wire) {
  if (wire.party() == v1::PARTY_UNSPECIFIED || !v1::Party_IsValid(wire.party())) {
    return Invalid("the verdict names no known party");
  }
  Verdict verdict = {static_cast<Party>(wire.party()), wire.round(), wire.rule(), wire.message()};
  for (const v1::Point& point : wire.witness()) {
    verdict.witness.push_back(VectorOf(point.coordinates()));
  }
  return verdict;
}

}  // namespace

void ToWire(const QuantumNoise& noise, v1::QuantumNoise& out) {
  out.set_dephasing(noise.dephasing);
  out.set_readout(noise.readout);
  out.set_failure(noise.failure);
}

StatusOr<QuantumNoise> FromWire(const v1::QuantumNoise& noise) {
  const QuantumNoise out = {noise.dephasing(), noise.readout(), noise.failure()};
  OXO_RETURN_IF_ERROR(out.Validate());
  return out;
}

void ToWire(const MatchResult& result, v1::Result& out) {
#define OXO_WRITE(name) out.set_##name(result.name);
#define OXO_WRITE_IF_SET(name) \
  if (result.name) out.set_##name(*result.name);
#define OXO_WRITE_ALL(name) out.mutable_##name()->Add(result.name.begin(), result.name.end());
  OXO_PLAIN_FIELDS(OXO_WRITE)
  OXO_REPEATED_FIELDS(OXO_WRITE_ALL)
  OXO_OPTIONAL_FIELDS(OXO_WRITE_IF_SET)
  out.set_status(static_cast<v1::MatchStatus>(result.status));
  ToWire(result.game, *out.mutable_game());
  if (result.noise.any()) ToWire(result.noise, *out.mutable_noise());
  if (result.verdict) VerdictToWire(*result.verdict, *out.mutable_verdict());
  for (const CurvePoint& point : result.curve) {
    v1::CurvePoint& wire = *out.add_curve();
    wire.set_round(point.round);
    wire.set_regret(point.regret);
    wire.set_comparator_gap(point.comparator_gap);
    if (point.regret_bound) wire.set_regret_bound(*point.regret_bound);
  }
  for (const WealthPoint& point : result.wealth_curve) {
    v1::WealthPoint& wire = *out.add_wealth_curve();
    wire.set_round(point.round);
    wire.set_learner(point.learner);
    wire.set_uniform(point.uniform);
    wire.set_hold(point.hold);
    wire.set_best_asset(point.best_asset);
  }
}

StatusOr<MatchResult> FromWire(const v1::Result& result, const Limits& limits) {
  if (result.status() == v1::MATCH_STATUS_UNSPECIFIED ||
      !v1::MatchStatus_IsValid(result.status())) {
    return Invalid("the result has no known status");
  }
  MatchResult out;
#define OXO_READ(name) out.name = result.name();
#define OXO_READ_IF_SET(name) \
  if (result.has_##name()) out.name = result.name();
#define OXO_READ_ALL(name) out.name.assign(result.name().begin(), result.name().end());
  OXO_PLAIN_FIELDS(OXO_READ)
  OXO_REPEATED_FIELDS(OXO_READ_ALL)
  OXO_OPTIONAL_FIELDS(OXO_READ_IF_SET)
  out.status = static_cast<MatchStatus>(result.status());
  OXO_ASSIGN_OR_RETURN(out.game, FromWire(result.game(), limits));
  OXO_ASSIGN_OR_RETURN(out.noise, FromWire(result.noise()));
  if (result.has_verdict()) {
    OXO_ASSIGN_OR_RETURN(out.verdict, VerdictFromWire(result.verdict()));
  }
  for (const v1::CurvePoint& point : result.curve()) {
    out.curve.push_back({point.round(), point.regret(), point.comparator_gap()});
    if (point.has_regret_bound()) out.curve.back().regret_bound = point.regret_bound();
  }
  for (const v1::WealthPoint& point : result.wealth_curve()) {
    out.wealth_curve.push_back(
        {point.round(), point.learner(), point.uniform(), point.hold(), point.best_asset()});
  }
  return out;
}

}  // namespace oxo
