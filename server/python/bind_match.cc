// The module oxo_native.engine, but for its attacks.
#include <absl/cleanup/cleanup.h>
#include <pybind11/numpy.h>

#include <limits>
#include <map>
#include <nlohmann/json.hpp>

#include "common/output/result_json.h"
#include "server/engine/learners/table.h"
#include "server/engine/referee/sweep_seed.h"
#include "server/python/bind.h"
#include "server/python/stepped_match.h"

namespace oxo {
namespace {

namespace py = pybind11;

template <typename Number>
using ArrayOf = py::array_t<Number, py::array::c_style | py::array::forcecast>;
using Array = ArrayOf<double>;
using Names = std::vector<std::string>;

View ViewOf(const Array& array) { return {array.data(), static_cast<size_t>(array.size())}; }

template <typename Number>
std::vector<Number> CopyOf(const ArrayOf<Number>& array) {
  return {array.data(), array.data() + array.size()};
}

py::array_t<double> ToArray(const Vector& numbers) {
  py::array_t<double> array(std::ssize(numbers));
  std::ranges::copy(numbers, array.mutable_data());
  return array;
}

AdversaryRequest MakeRequest(std::string spec, int64_t dim, int64_t rounds, Names paths,
                             std::shared_ptr<NumberTable> table,
                             const std::map<std::string, int64_t>& limits) {
  AdversaryRequest request = {.spec = std::move(spec), .dim = dim, .rounds = rounds};
  request.table = std::move(table);
  if (!paths.empty()) {
    request.data = paths.front();
    request.joined_data.assign(paths.begin() + 1, paths.end());
  }
  // The thread's processor time would include that of the user's own code.
  request.limits.compute_seconds = std::numeric_limits<double>::infinity();
  const std::map<std::string, int64_t Limits::*> fields = {{"dim", &Limits::dim},
                                                           {"rounds", &Limits::rounds},
                                                           {"terms", &Limits::terms},
                                                           {"match_mib", &Limits::match_mib},
                                                           {"qubits", &Limits::statevector_qubits}};
  for (const auto& [name, value] : limits) request.limits.*fields.at(name) = value;
  return request;
}

// From a matrix in compressed rows. The regression adversary checks that the parts fit together.
NumberTable SparseTable(const Array& targets, size_t cols, const ArrayOf<size_t>& starts,
                        const ArrayOf<uint32_t>& indices, const Array& values) {
  return {.cells = Matrix(ViewOf(targets), 1),
          .features = SparseRows{cols, CopyOf(starts), CopyOf(indices), CopyOf(values)}};
}

// A protobuf message from Python has the fields of the struct, so the module needs no protobuf.
double WeightOf(py::handle term) {
  return term.attr("HasField")("weight").cast<bool>() ? term.attr("weight").cast<double>() : 1;
}

Vector NumbersOf(py::handle message, const char* field) {
  return py::list(message.attr(field)).cast<Vector>();
}

std::vector<Ridge> RidgesOf(const py::object& messages, size_t dim) {
  std::vector<Ridge> ridges;
  for (const py::handle ridge : messages) {
    ridges.push_back({static_cast<Link>(ridge.attr("link").cast<int>()), NumbersOf(ridge, "a"),
                      ridge.attr("offset").cast<double>(), WeightOf(ridge)});
    if (!ridge.attr("HasField")("sparse_a").cast<bool>()) continue;
    const py::object sparse = ridge.attr("sparse_a");
    if (const auto length = sparse.attr("length").cast<size_t>(); length != 0 && length != dim) {
      throw py::value_error(
          fmt::format("a sparse vector has {} coordinates, but the dimension is {}", length, dim));
    }
    ridges.back().a = NumbersOf(sparse, "values");
    ridges.back().indices = py::list(sparse.attr("indices")).cast<Indices>();
  }
  return ridges;
}

Loss LossOf(py::handle message, size_t dim) {
  Loss loss = {message.attr("constant").cast<double>(), RidgesOf(message.attr("ridges"), dim)};
  for (const py::handle term : message.attr("quadratics")) {
    Quadratic quadratic = {NumbersOf(term, "centre"), {}, WeightOf(term)};
    if (const Vector transform = NumbersOf(term, "transform"); !transform.empty()) {
      const size_t width = quadratic.centre.size();
      if (width == 0 || transform.size() % width != 0) {
        throw py::value_error("a quadratic's transform needs rows as long as its centre");
      }
      quadratic.transform = Matrix(transform, width);
    }
    loss.quadratics.push_back(std::move(quadratic));
  }
  for (const py::handle term : message.attr("maxima")) {
    loss.maxima.push_back({RidgesOf(term.attr("pieces"), dim), WeightOf(term)});
  }
  return loss;
}

// The interpreter's lock makes this check and the start of RunReferee one step.
Exchange& Idle(Exchange& exchange) {
  const bool wrong_thread =
      exchange.only_thread && exchange.only_thread != std::this_thread::get_id();
  if (exchange.referee_running || wrong_thread) {
    throw std::runtime_error("another thread is using this match");
  }
  return exchange;
}

// Lets the referee run, without the interpreter's lock, until it needs something.
int RunReferee(Exchange& exchange) {
  exchange.referee_running = true;
  const absl::Cleanup done = [&] { exchange.referee_running = false; };
  const py::gil_scoped_release release;
  exchange.coroutine.Switch();
  return exchange.need;
}

// Calls `write`, which meets the need `met`, and runs the referee. Does neither if the referee
// needs something else, as it does once the match is over.
template <typename Write>
int Reply(Exchange& exchange, Exchange::Need met, const Write& write) {
  if (Idle(exchange).need != met) return exchange.need;
  write();
  return RunReferee(exchange);
}

// Whether the referee answered the move without needing the adversary's side first.
bool Move(Exchange& exchange, Exchange::Move move, View points) {
  return Reply(exchange, Exchange::kLearnerMove, [&] {
           exchange.move = move;
           exchange.points.assign(points.begin(), points.end());
         }) == Exchange::kLearnerMove;
}

void BindExchange(py::module_& module) {
  py::class_<Exchange, std::shared_ptr<Exchange>>(module, "Exchange")
      .def("decide",
           [](Exchange& self, const Array& point) -> py::object {
             if (!Move(self, Exchange::kDecide, ViewOf(point))) return py::none();
             return py::float_(self.numbers.at(0));
           })
      .def("ask",
           [](Exchange& self, const Array& points, bool hessians) -> py::object {
             const Exchange::Move move = hessians ? Exchange::kAskHessians : Exchange::kAsk;
             if (!Move(self, move, ViewOf(points))) return py::none();
             return ToArray(self.numbers);
           })
      .def("finish", [](Exchange& self) { Move(self, Exchange::kFinish, {}); })
      .def("describe",
           [](Exchange& self, py::handle message, size_t dim) {
             Loss loss = LossOf(message, dim);
             return Reply(self, Exchange::kLoss, [&] { self.handle = std::move(loss); });
           })
      .def("hide",
           [](Exchange& self, uint64_t id, bool has_gradient) {
             return Reply(self, Exchange::kLoss, [&] {
               self.handle = OpaqueHandle{id, has_gradient};
             });
           })
      .def("evaluate",
           [](Exchange& self, Vector values, Vector gradients) {
             return Reply(self, Exchange::kEvaluation, [&] {
               self.evaluation = {std::move(values), std::move(gradients)};
             });
           })
      .def("need", [](Exchange& self) { return int{Idle(self).need}; })
      .def("numbers", [](Exchange& self) { return ToArray(Idle(self).numbers); })
      .def("round", [](Exchange& self) { return Idle(self).round; })
      .def("question",
           [](Exchange& self) { return std::pair(Idle(self).ids, self.with_gradients); });
}

py::dict ToDict(const DataLabels& labels) {
  return py::dict(py::arg("notes") = labels.notes, py::arg("hash") = labels.hash,
                  py::arg("coordinates") = labels.coordinates, py::arg("rounds") = labels.rounds,
                  py::arg("round_heading") = labels.round_heading);
}

SteppedMatch& Idle(SteppedMatch& match) {
  Idle(*match.exchange());
  return match;
}

// Shares the match's own numbers, which may be most of its memory.
py::array_t<double> DecisionsOf(const SteppedMatch& match) {
  using Share = std::shared_ptr<double>;
  if (match.decisions() == nullptr) return ToArray({});
  const py::capsule owner(new Share(match.decisions()),
                          [](void* share) { delete static_cast<Share*>(share); });
  const size_t count = match.losses().size() * match.match().adversary().game().dim();
  return py::array_t<double>(static_cast<py::ssize_t>(count), match.decisions().get(), owner);
}

void BindMatch(py::module_& module) {
  py::class_<SteppedMatch>(module, "Match")
      .def(py::init([](std::variant<std::string, LearnerTerms> learner, AdversaryRequest request,
                       const std::optional<std::string>& game, uint64_t seed,
                       std::optional<bool> decisions) {
        const py::gil_scoped_release release;
        MatchOrder order = {std::move(learner), std::move(request), std::nullopt, seed, decisions};
        if (game) order.adversary_game = ValueOrRaise(GameFromText(*game));
        return ValueOrRaise(SteppedMatch::Prepare(std::move(order)));
      }))
      // A thread that is running the referee through the exchange must keep the match alive.
      .def("exchange", &SteppedMatch::exchange, py::keep_alive<0, 1>())
      .def("start",
           [](SteppedMatch& self) {
             Exchange& exchange = *Idle(self).exchange();
             const bool waits =
                 exchange.coroutine.under_way() && exchange.need != Exchange::kResumption;
             return waits ? int{exchange.need} : RunReferee(exchange);
           })
      .def("pause_after",
           [](SteppedMatch& self, double seconds) { Idle(self).PauseAfter(seconds); })
      .def("stop", &SteppedMatch::Stop)
      .def("game", [](SteppedMatch& self) { return GameToText(self.match().adversary().game()); })
      .def("dim", [](SteppedMatch& self) { return self.match().adversary().game().dim(); })
      .def("budget",
           [](SteppedMatch& self) {
             return Idle(self).match().learner().allowance().queries_per_round;
           })
      .def("labels", [](SteppedMatch& self) { return ToDict(*self.match().labels()); })
      .def("decisions", [](SteppedMatch& self) { return DecisionsOf(Idle(self)); })
      .def("losses", [](SteppedMatch& self) { return ToArray(Idle(self).losses()); })
      .def("result", [](SteppedMatch& self) { return ResultToJsonText(Idle(self).result()); });
}

}  // namespace

StatusOr<Game> GameFromText(const std::string& text) {
  return GameFromJson(Json::parse(text, nullptr, false));
}

std::string GameToText(const Game& game) { return Dump(ToJson(game)); }

PYBIND11_MODULE(engine, module) {
  module.attr("version") = OXO_VERSION;
  py::class_<NumberTable, std::shared_ptr<NumberTable>>(module, "Table")
      .def(py::init([](const Array& cells, Names columns, std::string heading, Names index) {
        if (cells.ndim() != 2 || cells.size() == 0) {
          throw py::value_error("the data needs rows and columns, at least one of each");
        }
        return NumberTable{Matrix(ViewOf(cells), cells.shape(1)), std::move(columns),
                           std::move(heading), std::move(index)};
      }))
      .def(py::init(&SparseTable));
  py::class_<AdversaryRequest>(module, "Request").def(py::init(&MakeRequest));
  py::class_<LearnerTerms>(module, "LearnerTerms")
      .def(py::init([](std::string name, const std::string& feedback, int64_t queries,
                       double dephasing, double readout, double failure) {
        return LearnerTerms{std::move(name),
                            ValueOrRaise(FindFeedback(feedback)),
                            queries,
                            {dephasing, readout, failure}};
      }));
  BindExchange(module);
  BindMatch(module);
  BindAttack(module);

  module.def("check_learner",
             [](const std::string& spec) { return ValueOrRaise(CheckLearnerSpec(spec)); });
  module.def("reads_data", [](const std::string& spec) {
    return ValueOrRaise(FindAdversary(spec))->data != AdversaryInfo::kNoData;
  });
  module.def("resolve", [](const AdversaryRequest& request) {
    const py::gil_scoped_release release;
    const BuiltInAdversary made = ValueOrRaise(MakeAdversary(request));
    const Game& game = made.adversary->game();
    return std::tuple(made.name, made.labels->hash, game.dim(), game.rounds);
  });
  module.def("adversary_seed", &AdversarySeed);
  module.def("learner_seed", &LearnerSeed);
  module.def("sweep_seed", &SweepSeed);
}

}  // namespace oxo
