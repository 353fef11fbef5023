#include "server/host/competition/competition_file.h"

#include <algorithm>
#include <set>

#include "common/adversaries/table.h"
#include "common/config/config.h"
#include "server/engine/learners/table.h"

namespace oxo {
namespace {

constexpr int64_t kMaxAssignments = 10'000;
constexpr int64_t kDefaultSeeds = 8;
constexpr size_t kMaxNameBytes = 200;
constexpr size_t kMaxGameNameBytes = 64;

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
    OXO_RETURN_IF_ERROR(file.AllowKeys({"name", "opens", "closes", "seeds", "allow_opaque", "quota",
                                        "clock", "adversary_game", "learner_game"}));
    OXO_RETURN_IF_ERROR(ReadHeading(file));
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
    return competition_;
  }

 private:
  Status ReadHeading(const Config& file) {
    Competition& out = competition_;
    OXO_ASSIGN_OR_RETURN(out.name, file.Text("name"));
    if (out.name.empty() || Printable(out.name, kMaxNameBytes) != out.name) {
      return file.Find("name")->Locate(
          Invalid("name must be one line of 1 to {} bytes", kMaxNameBytes));
    }
    if (file.encoding_guessed()) {
      out.notes.push_back(fmt::format(
          "{} is not UTF-8, and was read as Windows-1252: the competition's name is '{}'",
          file.Where(), out.name));
    }
    const auto as_time = [](const Config& value) { return value.AsUnixMillis(); };
    OXO_RETURN_IF_ERROR(ReadIfGiven(file, "opens", out.opens_ms, as_time));
    OXO_RETURN_IF_ERROR(ReadIfGiven(file, "closes", out.closes_ms, as_time));
    if (out.opens_ms && out.closes_ms && *out.closes_ms <= *out.opens_ms) {
      return file.Find("closes")->Locate(Invalid("closes must be later than opens"));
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
        table.AllowKeys({"move_seconds", "bank_seconds", "match_seconds", "grace_seconds"}));
    const auto as_seconds = [](const Config& value) { return value.AsNumber(0, 1e6); };
    ClockSettings& clock = competition_.clock;
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "move_seconds", clock.move_seconds, as_seconds));
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "bank_seconds", clock.bank_seconds, as_seconds));
    OXO_RETURN_IF_ERROR(ReadIfGiven(table, "match_seconds", clock.match_seconds, as_seconds));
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
    OXO_ASSIGN_OR_RETURN(outline.name, table.Text("name"));
    const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
    if (outline.name.empty() || outline.name.size() > kMaxGameNameBytes ||
        !std::ranges::all_of(outline.name, plain)) {
      return table.Find("name")->Locate(
          Invalid("a game's name must be 1 to {} letters, digits, - or _", kMaxGameNameBytes));
    }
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
        table.AllowKeys({"name", "dim", "rounds", "house_learners", "like", "set", "radius",
                         "adversary_class", "lipschitz", "exp_concavity", "smoothness",
                         "strong_convexity", "hessian_lipschitz", "curvature_ratio", "margin"}));
    OXO_ASSIGN_OR_RETURN(const Outline outline, ReadOutline(table));
    OXO_ASSIGN_OR_RETURN(const Game game, ReadRules(table, outline));
    OXO_ASSIGN_OR_RETURN(const auto learners, RequireItems(table, "house_learners"));
    for (const Config& learner : learners) {
      OXO_ASSIGN_OR_RETURN(const std::string text, learner.AsText());
      OXO_ASSIGN_OR_RETURN(const std::string spec, learner.Locate(CheckLearnerSpec(text)));
      MemoryAccount memory(limits_.match_mib);
      OXO_RETURN_IF_ERROR(learner.Locate(MakeLearner(spec, game, 0, limits_, memory).status()));
      OXO_RETURN_IF_ERROR(learner.Locate(Add({Party::kAdversary, outline.name, game, spec})));
    }
    return OkStatus();
  }

  Status ReadLearnerGame(const Config& table) {
    OXO_RETURN_IF_ERROR(table.AllowKeys(
        {"name", "dim", "rounds", "data", "house_adversaries", "feedback", "queries_per_round"}));
    OXO_ASSIGN_OR_RETURN(const Outline outline, ReadOutline(table));
    OXO_ASSIGN_OR_RETURN(const auto adversaries, RequireItems(table, "house_adversaries"));
    OXO_ASSIGN_OR_RETURN(const auto feedbacks, RequireItems(table, "feedback"));
    OXO_ASSIGN_OR_RETURN(const int64_t budget, table.Integer("queries_per_round", 0, 0, 1'000'000));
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
      for (const Config& item : feedbacks) {
        OXO_ASSIGN_OR_RETURN(const Feedback feedback, AsFeedback(item));
        if (feedback == Feedback::kQuantum && budget > 0 && budget < kQueriesPerEstimate) {
          return item.Locate(
              Invalid("a quantum gradient costs {} queries, but queries_per_round "
                      "is {}",
                      kQueriesPerEstimate, budget));
        }
        OXO_RETURN_IF_ERROR(adversary.Locate(Add({Party::kLearner,
                                                  outline.name,
                                                  game,
                                                  house.name,
                                                  {feedback, budget},
                                                  outline.data,
                                                  house.labels->hash})));
      }
    }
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

int64_t ServerCapacity::SlotsFor(int64_t matches_at_once) const {
  return std::clamp<int64_t>(max_matches / 2, 1, matches_at_once);
}

Limits ServerCapacity::LimitsFor(int64_t matches_at_once) const {
  Limits share = limits;
  share.match_mib =
      std::clamp<int64_t>(server_mib / (2 * SlotsFor(matches_at_once)), 1, limits.match_mib);
  return share;
}

StatusOr<Competition> LoadCompetition(const std::string& path, const ServerCapacity& capacity) {
  OXO_ASSIGN_OR_RETURN(const Config file, Config::Load(path));
  return FileReader(capacity).Read(file);
}

}  // namespace oxo
