// The attacks of the module oxo_native.engine.
#include <atomic>
#include <map>

#include "common/base/random.h"
#include "common/output/result_json.h"
#include "server/engine/attack/attack.h"
#include "server/python/bind.h"
#include "server/python/exchange.h"

namespace oxo {
namespace {

namespace py = pybind11;

// An attack calls its learners from its own threads. So here the Python learner is the body of the
// coroutine, where in a SteppedMatch the referee is.
class AttackedLearner final : public Learner {
 public:
  // `run` plays one match, and must outlive this object.
  AttackedLearner(const Game& game, Allowance allowance, uint64_t seed, py::handle run)
      : exchange_(std::make_shared<Exchange>([=, this] {
          const py::gil_scoped_acquire lock;
          try {
            run(exchange_, allowance.queries_per_round, LearnerSeed(seed));
          } catch (py::error_already_set& error) {
            error.discard_as_unraisable("an attacked learner");
          }
          exchange_->abandoned = true;
        })),
        learner_(MakeExchangeLearner(game, allowance, *exchange_)) {
    exchange_->only_thread = std::this_thread::get_id();
  }

  ~AttackedLearner() override {
    exchange_->need = Exchange::kNothing;
    if (exchange_->coroutine.under_way()) exchange_->coroutine.Switch();
  }

  Allowance allowance() const override { return learner_->allowance(); }
  StatusOr<View> Decide(int64_t round) override { return learner_->Decide(round); }
  Status Update(int64_t round, Oracle& oracle) override { return learner_->Update(round, oracle); }

 private:
  const std::shared_ptr<Exchange> exchange_;
  const std::unique_ptr<Learner> learner_;
};

LearnerFactory PythonLearners(const LearnerTerms& terms, py::handle run) {
  return [=](const std::atomic<bool>* /*stop*/) -> LearnerMaker {
    return [=](const Game& game, MatchSettings& settings,
               MemoryAccount& /*memory*/) -> StatusOr<std::unique_ptr<Learner>> {
      settings.learner = terms.name;
      settings.answers_for_limits = Party::kLearner;
      return std::make_unique<AttackedLearner>(game, terms.AllowanceIn(game), settings.seed, run);
    };
  };
}

struct Search {
  std::atomic<bool> stop = false;
};

py::dict RunSearch(Search& search, const std::string& game_text,
                   const std::variant<std::string, LearnerTerms>& learner, const py::object& run,
                   const AdversaryRequest& request, const py::dict& options) {
  const Game game = ValueOrRaise(GameFromText(game_text));
  if (const Status valid = game.Validate(request.limits); !valid.ok()) {
    throw py::value_error(Message(valid));
  }
  const std::map<std::string, AttackSettings::Goal> goals = {
      {"regret", AttackSettings::kRegret},
      {"bound-share", AttackSettings::kShareOfBound},
      {"printed-bound-share", AttackSettings::kShareOfPrintedBound}};
  const py::object progress = options["progress"];
  const AttackSettings settings = {.goal = goals.at(options["maximise"].cast<std::string>()),
                                   .seconds = options["seconds"].cast<double>(),
                                   .matches = options["matches"].cast<int64_t>(),
                                   .seed = options["seed"].cast<uint64_t>(),
                                   .jobs = options["jobs"].cast<int64_t>(),
                                   .fresh_seeds = options["seeds"].cast<int64_t>(),
                                   .limits = request.limits,
                                   .stop = &search.stop,
                                   .on_progress = [&](const AttackProgress& now) {
                                     const py::gil_scoped_acquire lock;
                                     progress(now.matches, now.share, now.best);
                                   }};
  const auto* spec = std::get_if<std::string>(&learner);
  const LearnerFactory learners =
      spec != nullptr ? LearnersOf(*spec) : PythonLearners(std::get<LearnerTerms>(learner), run);
  const AttackReport report = [&] {
    const py::gil_scoped_release release;
    return ValueOrRaise(Attack(game, learners, settings));
  }();
  return py::dict(
      py::arg("result") = ResultToJsonText(report.result), py::arg("strategy") = report.file_text,
      py::arg("description") = report.description, py::arg("printed_bound") = report.printed_bound,
      py::arg("random_learner") = report.random_learner, py::arg("regrets") = report.regrets,
      py::arg("matches") = report.matches_searched);
}

}  // namespace

void BindAttack(py::module_& module) {
  module.def("game_to_attack", [](const AdversaryRequest& like, const std::string& class_name) {
    const py::gil_scoped_release release;
    return GameToText(ValueOrRaise(GameToAttack({.like = like, .adversary_class = class_name})));
  });
  py::class_<Search>(module, "Search")
      .def(py::init())
      .def("run", &RunSearch)
      .def("stop", [](Search& self) { self.stop = true; });
}

}  // namespace oxo
