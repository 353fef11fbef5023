#include "common/output/result_json.h"

#include <nlohmann/json.hpp>
#include <stdexcept>

namespace oxo {
namespace {

// The functions that read JSON throw, and Guarded turns that into a status.
template <typename T>
void Read(const Json& json, const char* key, T& out) {
  if (json.contains(key) && !json[key].is_null()) json[key].get_to(out);
}

template <typename T>
void Read(const Json& json, const char* key, std::optional<T>& out) {
  if (json.contains(key) && !json[key].is_null()) out = json[key].get<T>();
}

template <typename T>
T Checked(StatusOr<T> value) {
  if (!value.ok()) throw std::runtime_error(Message(value.status()));
  return *std::move(value);
}

template <typename Enum>
Enum ReadEnum(const Json& name, Enum last) {
  for (int i = 1; i <= static_cast<int>(last); ++i) {
    if (NameOf(static_cast<Enum>(i)) == name.get<std::string>()) return static_cast<Enum>(i);
  }
  throw std::runtime_error("unknown name " + Dump(name));
}

DecisionSet ReadSet(const Json& json) {
  const auto shape = json.at("set").get<std::string>();
  const auto dim = json.at("dim").get<int64_t>();
  if (dim < 1 || dim > 1'000'000) throw std::runtime_error("dim is out of range");
  if (shape == "simplex") return DecisionSet::Simplex(dim);
  if (shape == "box") return Checked(DecisionSet::Box(json.at("lower"), json.at("upper")));
  if (shape != "ball") throw std::runtime_error("unknown set " + Dump(shape));
  Vector centre(dim);
  Read(json, "centre", centre);
  return Checked(DecisionSet::Ball(std::move(centre), json.at("radius")));
}

Game ReadGame(const Json& json) {
  Game game = {
      .set = ReadSet(json),
      .rounds = json.at("rounds"),
      .adversary_class = ReadEnum(json.at("adversary_class"), AdversaryClass::kFullyAdaptive),
      .constants = {.lipschitz = json.at("lipschitz")},
      .margin = json.at("margin")};
  Read(json, "exp_concavity", game.constants.exp_concavity);
  Read(json, "smoothness", game.constants.smoothness);
  Read(json, "strong_convexity", game.constants.strong_convexity);
  Read(json, "hessian_lipschitz", game.constants.hessian_lipschitz);
  Read(json, "curvature_ratio", game.constants.curvature_ratio);
  Read(json, "portfolio", game.portfolio);
  Read(json, "fee", game.fee);
  Read(json, "rounds_per_year", game.rounds_per_year);
  Read(json, "classification", game.classification);
  return game;
}

QuantumNoise ReadNoise(const Json& parent) {
  QuantumNoise noise;
  if (!parent.contains("noise") || parent["noise"].is_null()) return noise;
  for (const NoiseKind& kind : kNoiseKinds) {
    noise.*kind.probability = parent["noise"].at(std::string(kind.name));
  }
  if (const Status valid = noise.Validate(); !valid.ok()) throw std::runtime_error(Message(valid));
  return noise;
}

// Calls visit(key, field) for each field that results stored by release 0.1 lack, but the curve of
// wealth.
template <typename Result, typename Visit>
void ForEachLaterField(Result& result, const Visit& visit) {
  visit("game_value", result.game_value);
  visit("warnings", result.warnings);
  visit("accuracy", result.accuracy);
  visit("net_wealth", result.net_wealth);
  visit("turnover", result.turnover);
  visit("annual_return", result.annual_return);
  visit("sharpe_ratio", result.sharpe_ratio);
  visit("max_drawdown", result.max_drawdown);
  visit("best_asset", result.best_asset);
  visit("best_asset_wealth", result.best_asset_wealth);
  visit("next_weights", result.next_weights);
  visit("assets", result.assets);
}

template <typename T>
Json Written(const std::optional<T>& value) {
  return OrNull(value);
}

template <typename T>
Json Written(const std::vector<T>& list) {
  return list;
}

MatchResult ReadResult(const Json& json) {
  MatchResult result;
  result.status = ReadEnum(json.at("status"), MatchStatus::kAborted);
  result.game = ReadGame(json.at("game"));
  Read(json, "match_id", result.match_id);
  Read(json, "learner", result.learner);
  Read(json, "adversary", result.adversary);
  Read(json, "rounds", result.rounds);
  Read(json, "seed", result.seed);
  Read(json, "seed_salt", result.seed_salt);
  Read(json, "seed_commitment", result.seed_commitment);
  Read(json, "adversary_seed", result.adversary_seed);
  Read(json, "learner_loss", result.learner_loss);
  Read(json, "comparator_loss", result.comparator_loss);
  Read(json, "comparator_gap", result.comparator_gap);
  Read(json, "comparator_converged", result.comparator_converged);
  Read(json, "comparator_point", result.comparator_point);
  Read(json, "regret", result.regret);
  Read(json, "regret_bound", result.regret_bound);
  Read(json, "wealth", result.wealth);
  Read(json, "comparator_wealth", result.comparator_wealth);
  Read(json, "queries", result.queries);
  Read(json, "simulator_evaluations", result.simulator_evaluations);
  Read(json, "qubits", result.qubits);
  Read(json, "simulation_error", result.simulation_error);
  Read(json, "backends", result.backends);
  result.noise = ReadNoise(json);
  Read(json, "certified", result.certified);
  result.constants_proved = json.at("constants") == "proved";
  if (const Json& verdict = json.at("verdict"); !verdict.is_null()) {
    result.verdict = {ReadEnum(verdict.at("party"), Party::kServer), verdict.at("round"),
                      verdict.at("rule"), verdict.at("message"), verdict.at("witness")};
  }
  for (const Json& point : json.at("curve")) {
    result.curve.push_back({point.at("round"), point.at("regret"), point.at("comparator_gap")});
    Read(point, "regret_bound", result.curve.back().regret_bound);
  }
  ForEachLaterField(result, [&](const char* key, auto& field) { Read(json, key, field); });
  for (const Json& point : json.value("wealth_curve", Json())) {
    result.wealth_curve.push_back({point.at("round"), point.at("learner"), point.at("uniform"),
                                   point.at("hold"), point.at("best_asset")});
  }
  return result;
}

template <typename T>
StatusOr<T> Guarded(std::string_view what, T (*read)(const Json&), const Json& json) {
  try {
    return read(json);
  } catch (const std::exception& error) {
    return Invalid("not a valid {}: {}", what, error.what());
  }
}

}  // namespace

Json OrNull(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json ToJson(const Game& game) {
  const DecisionSet& set = game.set;
  Json json;
  json["set"] = set.ShapeName();
  json["dim"] = game.dim();
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      break;
    case DecisionSet::kBall:
      json["radius"] = set.radius();
      if (Norm1(set.centre()) > 0) json["centre"] = set.centre();
      break;
    case DecisionSet::kBox:
      json["lower"] = set.lower();
      json["upper"] = set.upper();
      break;
  }
  json["diameter"] = set.Diameter();
  json["rounds"] = game.rounds;
  json["adversary_class"] = NameOf(game.adversary_class);
  json["lipschitz"] = game.constants.lipschitz;
  json["exp_concavity"] = game.constants.exp_concavity;
  json["smoothness"] = OrNull(game.constants.smoothness);
  json["strong_convexity"] = game.constants.strong_convexity;
  json["hessian_lipschitz"] = OrNull(game.constants.hessian_lipschitz);
  json["curvature_ratio"] = OrNull(game.constants.curvature_ratio);
  json["margin"] = game.margin;
  json["portfolio"] = game.portfolio;
  // Only where set: competitions of version 1 are stored and sealed with games that lack these
  // keys.
  if (game.fee != 0) json["fee"] = game.fee;
  if (game.rounds_per_year != 0) json["rounds_per_year"] = game.rounds_per_year;
  if (game.classification) json["classification"] = true;
  return json;
}

Json ToJson(const QuantumNoise& noise) {
  Json json;
  if (!noise.any()) return json;
  for (const NoiseKind& kind : kNoiseKinds) json[std::string(kind.name)] = noise.*kind.probability;
  return json;
}

Json ToJson(const MatchResult& result) {
  Json json;
  json["status"] = NameOf(result.status);
  json["match_id"] = OrNull(result.match_id);
  json["learner"] = result.learner;
  json["adversary"] = result.adversary;
  json["seed"] = OrNull(result.seed);
  json["dim"] = result.game.dim();
  json["rounds"] = result.rounds;
  json["learner_loss"] = result.learner_loss;
  json["comparator_loss"] = OrNull(result.comparator_loss);
  json["comparator_gap"] = OrNull(result.comparator_gap);
  json["comparator_converged"] = result.comparator_converged;
  json["regret"] = OrNull(result.regret);
  json["regret_bound"] = OrNull(result.regret_bound);
  json["wealth"] = OrNull(result.wealth);
  json["comparator_wealth"] = OrNull(result.comparator_wealth);
  json["queries"] = result.queries;
  json["simulator_evaluations"] = result.simulator_evaluations;
  json["qubits"] = OrNull(result.qubits);
  json["simulation_error"] = OrNull(result.simulation_error);
  json["backends"] = result.backends;
  if (result.status == MatchStatus::kFinished || result.constants_proved) {
    json["constants"] = result.constants_proved ? "proved" : "sampled";
  } else {
    json["constants"] = nullptr;
  }
  json["certified"] = result.certified;
  Json& verdict = json["verdict"];
  if (result.verdict) {
    verdict["party"] = NameOf(result.verdict->party);
    verdict["round"] = result.verdict->round;
    verdict["rule"] = result.verdict->rule;
    verdict["message"] = result.verdict->message;
    verdict["witness"] = result.verdict->witness;
  }
  json["adversary_seed"] = OrNull(result.adversary_seed);
  json["seed_salt"] = OrNull(result.seed_salt);
  json["seed_commitment"] = OrNull(result.seed_commitment);
  json["game"] = ToJson(result.game);
  json["comparator_point"] = result.comparator_point;
  Json& curve = json["curve"] = Json::array();
  for (const CurvePoint& point : result.curve) {
    Json& entry = curve.emplace_back();
    entry["round"] = point.round;
    entry["regret"] = point.regret;
    entry["comparator_gap"] = point.comparator_gap;
    entry["regret_bound"] = OrNull(point.regret_bound);
  }
  ForEachLaterField(result,
                    [&](const char* key, const auto& field) { json[key] = Written(field); });
  Json& wealth_curve = json["wealth_curve"] = Json::array();
  for (const WealthPoint& point : result.wealth_curve) {
    Json& entry = wealth_curve.emplace_back();
    entry["round"] = point.round;
    entry["learner"] = point.learner;
    entry["uniform"] = point.uniform;
    entry["hold"] = point.hold;
    entry["best_asset"] = point.best_asset;
  }
  json["noise"] = ToJson(result.noise);
  return json;
}

StatusOr<Game> GameFromJson(const Json& json) { return Guarded("game", ReadGame, json); }

StatusOr<QuantumNoise> NoiseIn(const Json& parent) { return Guarded("noise", ReadNoise, parent); }

StatusOr<MatchResult> ResultFromJson(const Json& json) {
  return Guarded("result", ReadResult, json);
}

std::string Dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string ResultToJsonText(const MatchResult& result) { return Dump(ToJson(result)); }

StatusOr<MatchResult> ResultFromJsonText(std::string_view text) {
  const Json json = Json::parse(text, nullptr, false);
  if (json.is_discarded()) return Invalid("not a valid result: it is not JSON");
  return ResultFromJson(json);
}

}  // namespace oxo
