#include "server/host/competition/competition_file.h"

#include <algorithm>
#include <set>

#include "common/adversaries/table.h"
#include "common/config/config.h"
#include "common/data/text_file.h"
#include "server/host/competition/house.h"
#include "server/host/competition/phases_file.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

constexpr int64_t kMaxAssignments = 10'000;
constexpr int64_t kDefaultSeeds = 8;
constexpr size_t kMaxNameBytes = 200;
constexpr int64_t kMaxRulesMebibytes = 1;
// Version 2's defaults. An entry's matches are played at once, so that distance costs little.
constexpr int64_t kMatchesAtOnce = 64;
constexpr double kNetworkSeconds = 0.5;

// Leaves `out` alone if the key is absent.
template <typename T, typename Read>
Status ReadIfGiven(const Config& table, std::string_view key, T& out, Read read) {
  const Config* value = table.Find(key);
  if (value == nullptr) return OkStatus();
  OXO_ASSIGN_OR_RETURN(out, read(*value));
  return OkStatus();
}

StatusOr<double> AsConstant(const Config& value) { return value.AsNumber(0); }

StatusOr<AdversaryClass> AsClass(const Config& value) {
  OXO_ASSIGN_OR_RETURN(const std::string name, value.AsText());
  return value.Locate(FindAdversaryClass(name));
}

StatusOr<Feedback> AsFeedback(const Config& value) {
  OXO_ASSIGN_OR_RETURN(const std::string name, value.AsText());
  StatusOr<Feedback> feedback = FindFeedback(name);
  if (feedback.ok() && *feedback <= Feedback::kHessians) return feedback;
  return value.Locate(
      UnknownName("feedback", name, {"bandit", "values", "gradients", "quantum", "hessians"}));
}

StatusOr<std::span<const Config>> RequireItems(const Config& table, std::string_view key) {
  OXO_ASSIGN_OR_RETURN(const Config* list, table.Require(key));
  if (list->Items().empty()) return list->Locate(Invalid("{} is empty; name at least one", key));
  return list->Items();
}

// The noise of a learner game whose feedback classes are `feedbacks`.
StatusOr<QuantumNoise> ReadNoise(const Config& table, std::span<const Config> feedbacks) {
  bool quantum = false;
  for (const Config& item : feedbacks) {
    OXO_ASSIGN_OR_RETURN(const Feedback feedback, AsFeedback(item));
    quantum |= feedback == Feedback::kQuantum;
  }
  QuantumNoise noise;
  for (const NoiseKind& kind : kNoiseKinds) {
    OXO_ASSIGN_OR_RETURN(noise.*kind.probability, table.Number(kind.name, 0, 0, 1));
    if (quantum || !noise.any()) continue;
    return table.Find(kind.name)->Locate(Invalid(
        "only quantum feedback has {}; add \"quantum\" to this game's feedback", kind.name));
  }
  return noise;
}

StatusOr<DecisionSet> ReadSet(const Config& table, int64_t dim) {
  const Config* set = table.Find("set");
  if (set == nullptr) {
    return table.Locate(Invalid("the game needs `like`, or `set` with its own constants"));
  }
  OXO_ASSIGN_OR_RETURN(const std::string shape, set->AsText());
  OXO_ASSIGN_OR_RETURN(const double radius, table.Number("radius", 1, 1e-9, 1e9));
  if (shape == "ball") return table.Locate(DecisionSet::Ball(Vector(dim), radius));
  if (shape == "box") {
    return table.Locate(DecisionSet::Box(Vector(dim, -radius), Vector(dim, radius)));
  }
  if (shape != "simplex") return set->Locate(UnknownName("set", shape, {"simplex", "ball", "box"}));
  if (const Config* given = table.Find("radius")) {
    return given->Locate(Invalid("a simplex has no radius"));
  }
  return DecisionSet::Simplex(dim);
}

class FileReader {
 public:
  explicit FileReader(const ServerCapacity& capacity) : capacity_(capacity) {
    competition_.clock = capacity.clock;
  }

  StatusOr<Competition> Read(const Config& file) {
    competition_.version = file.version();
    if (competition_.version > 1) {
      competition_.matches_at_once = kMatchesAtOnce;
      competition_.network_seconds = kNetworkSeconds;
    }
    OXO_RETURN_IF_ERROR(AllowKeys(file,
                                  {"name", "opens", "closes", "seeds", "allow_opaque", "quota",
                                   "clock", "adversary_game", "learner_game"},
                                  {"rules", "phase"}));
    OXO_RETURN_IF_ERROR(ReadHeading(file));
    OXO_RETURN_IF_ERROR(ReadPhases(file, competition_));
    if (const Config* quota = file.Find("quota")) OXO_RETURN_IF_ERROR(ReadQuota(*quota));
    if (const Config* clock = file.Find("clock")) OXO_RETURN_IF_ERROR(ReadClock(*clock));
    limits_ = capacity_.LimitsFor(competition_.matches_at_once);
    for (const Config& table : file.Items("adversary_game")) {
      OXO_RETURN_IF_ERROR(ReadAdversaryGame(table));
    }
    for (const Config& table : file.Items("learner_game")) {
      OXO_RETURN_IF_ERROR(ReadLearnerGame(table));
    }
    if (competition_.pairings.empty()) {
      return file.Locate(
          Invalid("a competition needs an [[adversary_game]] or a [[learner_game]]"));
    }
    competition_.limits = limits_;
    competition_.transcript_mib = capacity_.transcript_mib;
    if (competition_.version > 1) OXO_RETURN_IF_ERROR(CompleteHouse(file));
    return competition_;
  }

 private:
  // `newer` are the keys that version 2 adds.
  Status AllowKeys(const Config& table, std::vector<std::string_view> keys,
                   std::initializer_list<std::string_view> newer) const {
    for (const std::string_view key : newer) {
      const Config* value = table.Find(key);
      if (competition_.version > 1) keys.push_back(key);
      if (competition_.version > 1 || value == nullptr) continue;
      return value->Locate(Invalid("{} needs `version = 2` at the top of the file", key));
    }
    return table.AllowKeys(keys);
  }

  Status ReadHeading(const Config& file) {
    Competition& out = competition_;
    OXO_ASSIGN_OR_RETURN(out.name, file.Text("name"));
    if (out.name.empty() || Printable(out.name, kMaxNameBytes) != out.name) {
      return file.Find("name")->Locate(
          Invalid("name must be one line of 1 to {} bytes", kMaxNameBytes));
    }
    out.notes.insert(out.notes.end(), file.notes().begin(), file.notes().end());
    if (const Config* rules = file.Find("rules")) {
      OXO_ASSIGN_OR_RETURN(const std::string path, rules->AsPath());
      OXO_ASSIGN_OR_RETURN(out.rules, rules->Locate(ReadTextFile(path, {kMaxRulesMebibytes})));
      std::erase(out.rules, '\r');
    }
    OXO_ASSIGN_OR_RETURN(out.seeds, file.Integer("seeds", kDefaultSeeds, 1, kMaxAssignments));
    OXO_ASSIGN_OR_RETURN(out.allow_opaque, file.Boolean("allow_opaque", false));
    return OkStatus();
  }

  Status ReadQuota(const Config& table) {
    OXO_RETURN_IF_ERROR(table.AllowKeys({"matches_at_once", "matches_per_day"}));
    const auto as_count = [](const Config& value) { return value.AsInteger(1, 1'000'000); };
    OXO_RETURN_IF_ERROR(
        ReadIfGiven(table, "matches_at_once", competition_.matches_at_once, as_count));
    return ReadIfGiven(table, "matches_per_day", competition_.matches_per_day, as_count);
  }

  Status ReadClock(const Config& table) {
    OXO_RETURN_IF_ERROR(
        AllowKeys(table, {"move_seconds", "bank_seconds", "match_seconds", "grace_seconds"},
                  {"network_seconds"}));
    const auto as_seconds = [](const Config& value) { return value.AsNumber(0, 1e6); };
    ClockSettings& clock = competition_.clock;
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "move_seconds", clock.move_seconds, as_seconds));
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "bank_seconds", clock.bank_seconds, as_seconds));
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "match_seconds", clock.match_seconds, as_seconds));
    OXO_RETURN_IF_ERROR(
        ReadIfGiven(table, "network_seconds", competition_.network_seconds, as_seconds));
    return ReadIfGiven(table, "grace_seconds", clock.grace_seconds, as_seconds);
  }

  // What both kinds of game have.
  struct Outline {
    std::string name;
    // 0 takes the data's.
    int64_t dim = 0;
    int64_t rounds = 0;
    std::string data;
  };

  StatusOr<Outline> ReadOutline(const Config& table) {
    Outline outline;
    OXO_ASSIGN_OR_RETURN(outline.name, ReadPlainName(table, "game"));
    if (!game_names_.insert(outline.name).second) {
      return table.Find("name")->Locate(Invalid("two games are named {}", outline.name));
    }
    const auto as_path = [](const Config& value) { return value.AsPath(); };
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "data", outline.data, as_path));
    if (outline.data.empty()) {
      OXO_RETURN_IF_ERROR(table.Require("dim").status());
      OXO_RETURN_IF_ERROR(table.Require("rounds").status());
    }
    if (const Config* dim = table.Find("dim")) {
      OXO_ASSIGN_OR_RETURN(outline.dim, dim->AsInteger(2));
      OXO_RETURN_IF_ERROR(dim->Locate(CheckSize(outline.dim, 0, limits_)));
    }
    if (const Config* rounds = table.Find("rounds")) {
      OXO_ASSIGN_OR_RETURN(outline.rounds, rounds->AsInteger(1));
      OXO_RETURN_IF_ERROR(rounds->Locate(CheckSize(0, outline.rounds, limits_)));
    }
    return outline;
  }

  StatusOr<BuiltInAdversary> Build(const Config& spec, const Outline& outline,
                                   uint64_t seed) const {
    OXO_ASSIGN_OR_RETURN(const std::string text, spec.AsText());
    OXO_ASSIGN_OR_RETURN(const AdversaryInfo* row, spec.Locate(FindAdversary(text)));
    if (row->data == AdversaryInfo::kNeedsData && outline.data.empty()) {
      return spec.Locate(
          Invalid("{} needs a data file: data = \"FILE\", in a [[learner_game]]", row->name));
    }
    return spec.Locate(
        MakeAdversary({text, outline.dim, outline.rounds, seed, outline.data, limits_}));
  }

  StatusOr<Game> ReadRules(const Config& table, const Outline& outline) const {
    Game game = {.rounds = outline.rounds};
    if (const Config* like = table.Find("like")) {
      if (table.Find("set") != nullptr || table.Find("radius") != nullptr) {
        return like->Locate(Invalid("`like` brings its own set; leave out `set` and `radius`"));
      }
      OXO_ASSIGN_OR_RETURN(const BuiltInAdversary model, Build(*like, outline, 0));
      game = model.adversary->game();
    } else {
      OXO_ASSIGN_OR_RETURN(game.set, ReadSet(table, outline.dim));
      for (const std::string_view key : {"adversary_class", "lipschitz", "margin"}) {
        OXO_RETURN_IF_ERROR(table.Require(key).status());
      }
    }
    Constants& constants = game.constants;
    Status status = ReadIfGiven(table, "adversary_class", game.adversary_class, AsClass);
    status.Update(ReadIfGiven(table, "lipschitz", constants.lipschitz, AsConstant));
    status.Update(ReadIfGiven(table, "exp_concavity", constants.exp_concavity, AsConstant));
    status.Update(ReadIfGiven(table, "smoothness", constants.smoothness, AsConstant));
    status.Update(ReadIfGiven(table, "strong_convexity", constants.strong_convexity, AsConstant));
    status.Update(ReadIfGiven(table, "hessian_lipschitz", constants.hessian_lipschitz, AsConstant));
    status.Update(ReadIfGiven(table, "curvature_ratio", constants.curvature_ratio, AsConstant));
    status.Update(ReadIfGiven(table, "margin", game.margin, AsConstant));
    OXO_RETURN_IF_ERROR(status);
    OXO_RETURN_IF_ERROR(table.Locate(game.Validate(limits_)));
    return game;
  }

  Status ReadAdversaryGame(const Config& table) {
    OXO_RETURN_IF_ERROR(
        AllowKeys(table,
                  {"name", "dim", "rounds", "house_learners", "like", "set", "radius",
                   "adversary_class", "lipschitz", "exp_concavity", "smoothness",
                   "strong_convexity", "hessian_lipschitz", "curvature_ratio", "margin"},
                  {"house_adversaries"}));
    OXO_ASSIGN_OR_RETURN(const Outline outline, ReadOutline(table));
    OXO_ASSIGN_OR_RETURN(const Game game, ReadRules(table, outline));
    OXO_ASSIGN_OR_RETURN(const auto learners, RequireItems(table, "house_learners"));
    for (const Config& learner : learners) {
      OXO_ASSIGN_OR_RETURN(const std::string text, learner.AsText());
      OXO_ASSIGN_OR_RETURN(const HouseLearner house,
                           learner.Locate(DescribeLearner(text, game, limits_)));
      OXO_RETURN_IF_ERROR(
          learner.Locate(Add({.game_name = outline.name,
                              .game = game,
                              .opponent = house.player.spec,
                              .random = house.player.random || competition_.version == 1})));
      if (competition_.version == 1) continue;
      LeagueGame& league = competition_.league_games[outline.name];
      league.game = game;
      league.house.push_back(house.player);
    }
    return OkStatus();
  }

  Status ReadLearnerGame(const Config& table) {
    OXO_RETURN_IF_ERROR(AllowKeys(
        table,
        {"name", "dim", "rounds", "data", "house_adversaries", "feedback", "queries_per_round"},
        {"practice_data", "dephasing", "readout", "failure"}));
    OXO_ASSIGN_OR_RETURN(const Outline outline, ReadOutline(table));
    OXO_ASSIGN_OR_RETURN(const auto adversaries, RequireItems(table, "house_adversaries"));
    OXO_ASSIGN_OR_RETURN(const auto feedbacks, RequireItems(table, "feedback"));
    OXO_ASSIGN_OR_RETURN(const int64_t budget, table.Integer("queries_per_round", 0, 0, 1'000'000));
    OXO_ASSIGN_OR_RETURN(const QuantumNoise noise, ReadNoise(table, feedbacks));
    for (const Config& adversary : adversaries) {
      OXO_ASSIGN_OR_RETURN(const BuiltInAdversary house, Build(adversary, outline, 0));
      OXO_ASSIGN_OR_RETURN(const BuiltInAdversary other, Build(adversary, outline, 1));
      const Game& game = house.adversary->game();
      if (game != other.adversary->game()) {
        return adversary.Locate(
            Invalid("the rules of {} depend on its seed, so its matches would not be comparable",
                    house.name));
      }
      if (game.set.Diameter() == 0) {
        return adversary.Locate(Invalid("a market of one asset leaves nothing to decide"));
      }
      for (const std::string& note : house.labels->notes) competition_.notes.push_back(note);
      Pairing pairing = {Party::kLearner, outline.name,      game, house.name, {},
                         outline.data,    house.labels->hash};
      OXO_RETURN_IF_ERROR(ReadPracticeData(table, pairing));
      OXO_ASSIGN_OR_RETURN(const bool random, IsRandom(RequestFor(pairing, limits_)));
      for (const Config& item : feedbacks) {
        OXO_ASSIGN_OR_RETURN(const Feedback feedback, AsFeedback(item));
        if (feedback == Feedback::kQuantum && budget > 0 && budget < kQueriesPerEstimate) {
          return item.Locate(
              Invalid("a quantum gradient costs {} queries, but queries_per_round "
                      "is {}",
                      kQueriesPerEstimate, budget));
        }
        pairing.allowance = {feedback, budget,
                             feedback == Feedback::kQuantum ? noise : QuantumNoise()};
        pairing.random = random || feedback == Feedback::kQuantum || competition_.version == 1;
        OXO_RETURN_IF_ERROR(adversary.Locate(Add(pairing)));
        if (competition_.version > 1) {
          competition_.league_feedback.try_emplace(feedback, pairing.allowance);
        }
      }
    }
    return OkStatus();
  }

  Status ReadPracticeData(const Config& table, Pairing& pairing) const {
    const Config* path = table.Find("practice_data");
    if (path == nullptr) return OkStatus();
    if (pairing.data.empty()) return path->Locate(Invalid("practice_data needs data beside it"));
    OXO_ASSIGN_OR_RETURN(pairing.practice_data, path->AsPath());
    OXO_ASSIGN_OR_RETURN(
        const BuiltInAdversary made,
        path->Locate(MakeAdversary(
            {.spec = pairing.opponent, .data = pairing.practice_data, .limits = limits_})));
    if (made.labels->hash != pairing.data_hash) return OkStatus();
    return path->Locate(
        Invalid("practice_data is the same as data, which practice would give away"));
  }

  Status AddHouseAdversary(const std::string& spec, LeagueGame& league) const {
    const AdversaryRequest request = RequestFor(spec, league.game, limits_);
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made, MakeHouseAdversary(request, 0));
    OXO_ASSIGN_OR_RETURN(const bool random, IsRandom(request));
    const HousePlayer house = {made.name, {Party::kAdversary}, random};
    if (std::ranges::count(league.house, house) == 0) league.house.push_back(house);
    return OkStatus();
  }

  // The house adversaries of the adversary track's games, which play in a league and as baselines.
  // By default they are those of the learner track that keep the game's rules, or else steepest.
  Status CompleteHouse(const Config& file) {
    for (const Config& table : file.Items("adversary_game")) {
      OXO_ASSIGN_OR_RETURN(const std::string name, table.Text("name"));
      LeagueGame& league = competition_.league_games.at(name);
      for (const Config& item : table.Items("house_adversaries")) {
        OXO_ASSIGN_OR_RETURN(const std::string spec, item.AsText());
        OXO_RETURN_IF_ERROR(item.Locate(AddHouseAdversary(spec, league)));
      }
      if (table.Find("house_adversaries") != nullptr) continue;
      bool any = false;
      for (const auto& [id, pairing] : competition_.pairings) {
        if (pairing.track != Party::kLearner || !pairing.data.empty()) continue;
        any |= pairing.game == league.game && AddHouseAdversary(pairing.opponent, league).ok();
      }
      if (!any) AddHouseAdversary("steepest", league).IgnoreError();
    }
    if (competition_.league_games.empty() && competition_.HasLeague()) {
      return file.Locate(
          Invalid("a league is played on each [[adversary_game]], and there is none"));
    }
    if (competition_.league_feedback.empty()) {
      competition_.league_feedback[Feedback::kGradients] = {Feedback::kGradients, 0};
    }
    competition_.baselines = FindBaselines(competition_, limits_);
    return OkStatus();
  }

  Status Add(const Pairing& pairing) {
    if (!competition_.pairings.emplace(pairing.Id(), pairing).second) {
      return Invalid("{} is listed twice", pairing.Id());
    }
    if (std::ssize(competition_.pairings) * competition_.seeds > kMaxAssignments) {
      return Invalid("the competition has over {} matches for each entrant; use fewer seeds",
                     kMaxAssignments);
    }
    return OkStatus();
  }

  const ServerCapacity& capacity_;
  Limits limits_;
  Competition competition_;
  std::set<std::string> game_names_;
};

}  // namespace

StatusOr<Competition> LoadCompetition(const std::string& path, const ServerCapacity& capacity) {
  OXO_ASSIGN_OR_RETURN(const Config file, Config::Load(path, kCompetitionVersion));
  return FileReader(capacity).Read(file);
}

}  // namespace oxo
