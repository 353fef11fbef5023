// A Strategy as JSON, and the adversary `strategy`, which plays such a file.
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/adversaries/built_in.h"
#include "common/adversaries/strategy.h"
#include "common/base/hash.h"
#include "common/data/text_file.h"
#include "common/game/solved_game.h"
#include "common/output/result_json.h"

namespace oxo {
namespace {

// Unlike Json, it takes no quadratic time over an object's keys, and never copies a deep value.
using Input = nlohmann::json;

constexpr std::string_view kFormat = "oxo-strategy";
constexpr int64_t kVersion = 1;
// JSON readers keep integers up to this exact.
constexpr double kLargestInteger = 0x1p53;

// A scalar of a phase. The file leaves out those that have their default.
struct Field {
  std::string_view key;
  std::variant<int64_t StrategyPhase::*, double StrategyPhase::*, bool StrategyPhase::*> member;
  double min = 0;
  double max = 1;
};

constexpr std::array kFields = {
    Field{"rounds", &StrategyPhase::rounds, 1, 1e12},
    Field{"strength", &StrategyPhase::strength},
    Field{"ramp", &StrategyPhase::ramp, 1e-12},
    Field{"curvature", &StrategyPhase::curvature},
    Field{"fitted", &StrategyPhase::fitted},
    Field{"zeroed", &StrategyPhase::zeroed},
    Field{"first", &StrategyPhase::first, 0, 1e12},
    Field{"count", &StrategyPhase::count, 0, 1e12},
    Field{"dwell", &StrategyPhase::dwell, 1, 1e12},
    Field{"pull", &StrategyPhase::pull},
    Field{"push", &StrategyPhase::push},
    Field{"far", &StrategyPhase::far, -1},
    Field{"near", &StrategyPhase::near, -1},
    Field{"seed", &StrategyPhase::seed, 0, kLargestInteger},
};

Json PhaseJson(const StrategyPhase& phase) {
  static const StrategyPhase defaults;
  Json json = {{"rounds", phase.rounds},
               {"aim", AimNames()[static_cast<size_t>(phase.aim)]},
               {"loss", LossKindNames()[static_cast<size_t>(phase.loss)]}};
  for (const Field& field : kFields) {
    std::visit(
        [&](auto member) {
          if (phase.*member != defaults.*member) json[std::string(field.key)] = phase.*member;
        },
        field.member);
  }
  if (phase.aim == Aim::kFixed) {
    json["direction"] = phase.direction;
  } else {
    json["target"] = phase.target;
  }
  return json;
}

// Null if `object` lacks the key.
const Input& ValueOf(const Input& object, std::string_view key) {
  static const Input null;
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

Status AllowKeys(const Input& object, const std::vector<std::string_view>& keys) {
  for (const auto& [key, value] : object.items()) {
    if (std::ranges::count(keys, key) == 0) return UnknownName("key", key, keys);
  }
  return OkStatus();
}

template <typename T>
Status ReadField(const Input& value, const Field& field, T& out) {
  if constexpr (std::is_same_v<T, bool>) {
    if (!value.is_boolean()) return Invalid("{} must be true or false", field.key);
    out = value.get<bool>();
  } else {
    const double number = value.is_number() ? value.get<double>() : NAN;
    const bool whole = std::is_integral_v<T>;
    if (!(number >= field.min && number <= field.max) || (whole && number != std::floor(number))) {
      return Invalid("{} must be a {}number from {} to {}", field.key, whole ? "whole " : "",
                     field.min, field.max);
    }
    out = static_cast<T>(number);
  }
  return OkStatus();
}

template <typename Enum>
StatusOr<Enum> ReadName(const Input& object, std::string_view key,
                        std::span<const std::string_view> names) {
  const Input& value = ValueOf(object, key);
  const std::string name = value.is_string() ? value.get<std::string>() : "";
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) return UnknownName(key, name, {names.begin(), names.end()});
  return static_cast<Enum>(found - names.begin());
}

StatusOr<Vector> ReadVector(const Input& object, std::string_view key, size_t dim) {
  const Input& value = ValueOf(object, key);
  const auto moderate = [](const Input& entry) {
    return entry.is_number() && std::abs(entry.get<double>()) <= 1e100;
  };
  if (!value.is_array() || value.size() != dim ||
      !std::all_of(value.begin(), value.end(), moderate)) {
    return Invalid("{} must be a list of {} numbers, each at most 1e100 in size", key, dim);
  }
  return value.get<Vector>();
}

StatusOr<StrategyPhase> ReadPhase(const Input& json, const Game& game, const LegalLosses& losses) {
  if (!json.is_object()) return Invalid("it must be an object");
  StrategyPhase phase;
  OXO_ASSIGN_OR_RETURN(phase.aim, ReadName<Aim>(json, "aim", AimNames()));
  OXO_ASSIGN_OR_RETURN(phase.loss, ReadName<LossKind>(json, "loss", LossKindNames()));
  const bool fixed = phase.aim == Aim::kFixed;
  const std::string_view vector_key = fixed ? "direction" : "target";
  std::vector<std::string_view> keys = {"aim", "loss", vector_key};
  for (const Field& field : kFields) {
    keys.push_back(field.key);
    if (!json.contains(field.key)) continue;
    const auto read = [&](auto member) {
      return ReadField(ValueOf(json, field.key), field, phase.*member);
    };
    OXO_RETURN_IF_ERROR(std::visit(read, field.member));
  }
  OXO_RETURN_IF_ERROR(AllowKeys(json, keys));
  OXO_ASSIGN_OR_RETURN((fixed ? phase.direction : phase.target),
                       ReadVector(json, vector_key, game.dim()));
  if (!fixed && !game.set.Contains(phase.target)) {
    return Invalid("target lies outside the {}", game.set.ShapeName());
  }
  const auto dim = static_cast<int64_t>(game.dim());
  if (phase.first >= dim || phase.count > dim) {
    return Invalid("first must be below the dimension, {}, and count at most that", dim);
  }
  if (!losses.Allows(phase.loss)) {
    return Invalid("the game's constants allow no {} loss",
                   LossKindNames()[static_cast<size_t>(phase.loss)]);
  }
  return phase;
}

StatusOr<Game> ReadGame(const Input& json, const Limits& limits) {
  const auto is_scalar = [](const Input& value) { return value.is_primitive(); };
  const auto is_flat = [&](const Input& value) {
    return !value.is_object() && std::all_of(value.begin(), value.end(), is_scalar);
  };
  if (!json.is_object() || json.size() > 100 || !std::all_of(json.begin(), json.end(), is_flat)) {
    return Invalid("game must be an object like the `game` that `oxo play --json` prints");
  }
  int64_t size = 0;
  for (const std::string_view key : {"dim", "rounds"}) {
    OXO_RETURN_IF_ERROR(ReadField(ValueOf(json, key), {key, {}, 1, 1e12}, size));
  }
  OXO_ASSIGN_OR_RETURN(Game game, GameFromJson(Json(json)));
  OXO_RETURN_IF_ERROR(game.Validate(limits));
  return game;
}

StatusOr<Input> ParseJson(std::string_view text) {
  // Each costs far more memory than its one byte, and a phase needs 16 bytes or more for each.
  const auto opens = [](char c) { return c == '[' || c == '{'; };
  if (static_cast<size_t>(std::ranges::count_if(text, opens)) > text.size() / 16 + 1000) {
    return Invalid("it has too many brackets to be a strategy");
  }
  try {
    return Input::parse(text);
  } catch (const Input::exception& error) {
    const std::string_view what = error.what();
    return Invalid("it is not the JSON of a strategy, which `oxo attack --out` writes: {}",
                   Printable(what.substr(what.find(' ') + 1)));
  }
}

// Cuts a strategy to the size that `request` asks for.
Status Resize(const AdversaryRequest& request, Game& game) {
  if (request.dim != 0 && static_cast<size_t>(request.dim) != game.dim()) {
    return Invalid("the dimension is {}, but the strategy's is {}; leave out --dim", request.dim,
                   game.dim());
  }
  if (request.rounds > game.rounds) {
    return Invalid(
        "{} rounds were asked for, but the strategy has {}; lower --rounds or leave it out",
        request.rounds, game.rounds);
  }
  if (request.rounds > 0) game.rounds = request.rounds;
  return OkStatus();
}

StatusOr<BuiltInAdversary> MakeStrategy(const AdversaryRequest& request,
                                        const Options& /*options*/) {
  if (request.data.empty() || !request.joined_data.empty()) {
    return Invalid("strategy plays one file, which `oxo attack --out` writes; give it with --data");
  }
  const SizeCap cap = {StrategyFileMib(request.limits), "a 32nd of --max-match-mib"};
  OXO_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(request.data, cap));
  auto labels = std::make_shared<const DataLabels>(DataLabels{.hash = Sha256Hex(bytes)});
  const std::string name = ShownPath(request.data);
  OXO_ASSIGN_OR_RETURN(const DecodedText decoded, DecodeText(std::move(bytes), name));
  StatusOr<Strategy> strategy = ParseStrategy(decoded.text, request.limits);
  const Status status = strategy.ok() ? Resize(request, strategy->game) : strategy.status();
  if (!status.ok()) return Error(status.code(), "{}: {}", name, Message(status));
  return BuiltInAdversary{PlayStrategy(*std::move(strategy)), "", std::move(labels)};
}

}  // namespace

std::span<const std::string_view> AimNames() {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"steepest", "away", "signs", "excess", "shortfall", "pair", "largest", "in-turn", "sideways",
       "swing", "toward", "random", "minimax", "fixed"});
  static_assert(kNames.size() == static_cast<size_t>(Aim::kFixed) + 1);
  return kNames;
}

std::span<const std::string_view> LossKindNames() {
  static constexpr auto kNames =
      std::to_array<std::string_view>({"linear", "square", "log", "relatives", "quadratic"});
  static_assert(kNames.size() == static_cast<size_t>(LossKind::kQuadratic) + 1);
  return kNames;
}

std::string StrategyText(const Strategy& strategy, std::string_view about) {
  std::string text =
      fmt::format("{{\"format\":\"{}\",\"version\":{},\n\"about\":{},\n\"game\":{},\n\"phases\":[",
                  kFormat, kVersion, Dump(about), Dump(ToJson(strategy.game)));
  for (const StrategyPhase& phase : strategy.phases) {
    text += (&phase == strategy.phases.data() ? "\n" : ",\n") + Dump(PhaseJson(phase));
  }
  return text + "\n]}\n";
}

StatusOr<Strategy> ParseStrategy(std::string_view text, const Limits& limits) {
  OXO_ASSIGN_OR_RETURN(const Input json, ParseJson(text));
  if (ValueOf(json, "format") != kFormat) {
    return Invalid(
        "it is not a strategy, which has \"format\": \"{}\"; `oxo attack --out` writes one",
        kFormat);
  }
  int64_t version = 0;
  OXO_RETURN_IF_ERROR(ReadField(ValueOf(json, "version"), {"version", {}, 1, 1e9}, version));
  if (version > kVersion) {
    return Invalid("its version is {}, and this release reads up to {}; use a newer one", version,
                   kVersion);
  }
  OXO_RETURN_IF_ERROR(AllowKeys(json, {"format", "version", "about", "game", "phases"}));
  Strategy strategy;
  OXO_ASSIGN_OR_RETURN(strategy.game, ReadGame(ValueOf(json, "game"), limits));
  const Input& phases = ValueOf(json, "phases");
  if (!phases.is_array()) return Invalid("phases must be a list");
  const LegalLosses losses(strategy.game);
  int64_t rounds = 0;
  for (const Input& entry : phases) {
    StatusOr<StrategyPhase> phase = ReadPhase(entry, strategy.game, losses);
    if (!phase.ok()) {
      return Invalid("phase {}: {}", strategy.phases.size() + 1, Message(phase.status()));
    }
    rounds = std::min(rounds + phase->rounds, strategy.game.rounds);
    strategy.phases.push_back(*std::move(phase));
  }
  if (std::ranges::count(strategy.phases, Aim::kMinimax, &StrategyPhase::aim) > 0 &&
      !GameValue(strategy.game)) {
    return Invalid("the aim minimax needs a solved game, and this one is not");
  }
  if (rounds < strategy.game.rounds) {
    return Invalid("the phases add up to {} of the game's {} rounds; lengthen one", rounds,
                   strategy.game.rounds);
  }
  return strategy;
}

constinit const AdversaryInfo kStrategy = {
    .name = "strategy",
    .help = "Plays the file that `oxo attack --out` wrote, in the game and the class that it names",
    .adversary_class = AdversaryClass::kFullyAdaptive,
    .data = AdversaryInfo::kNeedsData,
    .make = MakeStrategy,
};

}  // namespace oxo
