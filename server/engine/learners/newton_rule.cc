// The online Newton method with Hessian updates: Algorithm 4 of the paper. With `rank`, it adds
// only what a few Hessian-vector products show of each Hessian.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/query_plan.h"
#include "server/engine/learners/semidefinite.h"

namespace oxo {
namespace {

constexpr std::array kNewtonOptions = {
    PositiveOption("eta", "min(1/(2DL), kappa)", "A step is A^-1 g / eta"),
    PositiveOption("epsilon", "L", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides eta, so that steps are this many times longer"),
    OptionInfo{.name = "hessian",
               .kind = OptionInfo::kChoice,
               .fallback = "exact",
               .help = "One second-order query, or 4n quantum ones with gradient=quantum's options",
               .choices = "exact|quantum"},
    OptionInfo{"rank", OptionInfo::kInteger, "the whole Hessian",
               "k: use k Hessian-vector products, of one second-order query or four quantum ones "
               "each; no bound is reported for k < n",
               1, 1e6},
};

// Adding a Hessian whole costs about as much as n / 16 updates of rank one. Half of that many are
// tried first.
constexpr size_t kDimPerUpdate = 32;

struct QuantumHessians {
  ScheduleInputs inputs;
  QueryPlan plan;
};

// `count` orthonormal rows: the first along the gradient, unless that is zero, and the rest random.
Matrix SketchDirections(View gradient, size_t count, Random& random) {
  Matrix directions(count, gradient.size());
  for (size_t k = 0; k < count; ++k) {
    const MutableView row = directions.row(k);
    if (k == 0) std::ranges::copy(gradient, row.begin());
    // Below this length the gradient's squares underflow.
    double length = k == 0 && Norm(row) > 1e-150 ? Norm(row) : 0;
    while (length == 0) {
      random.Direction(row);
      // One pass would leave the rounding errors of what it cancels.
      for (size_t j = 0; j < 2 * k; ++j) {
        AddScaled(-Dot(row, directions.row(j % k)), directions.row(j % k), row);
      }
      length = Norm(row);
    }
    for (double& entry : row) entry /= length;
  }
  return directions;
}

class NewtonRule final : public UpdateRule {
 public:
  // Without `products`, it asks for whole Hessians.
  NewtonRule(const PartContext& context, std::optional<int64_t> products,
             std::optional<QuantumHessians> quantum, bool has_bound, double eta, double epsilon)
      : game_(context.game),
        random_(context.random),
        products_(products),
        quantum_(quantum),
        has_bound_(has_bound),
        eta_(eta),
        epsilon_(epsilon),
        projector_(Projector::Make(game_.set, epsilon)),
        scaled_(game_.dim()) {}

  Allowance TotalAllowance(Allowance source) const override {
    if (!quantum_) return {Feedback::kHessians, source.queries_per_round + products_.value_or(1)};
    const int64_t estimates = products_.value_or(quantum_->inputs.dim);
    return {Feedback::kQuantumHessians,
            source.queries_per_round + quantum_->plan.queries() * estimates};
  }

  Status Step(int64_t round, View gradient, Oracle& oracle, MutableView x) override {
    OXO_RETURN_IF_ERROR(products_ ? AddSketch(round, gradient, x, oracle)
                                  : AddHessian(round, x, oracle));
    rounds_ = round;
    // Lemma 1 puts each entry within 8L/(nt), and neither symmetrising nor clipping adds to that.
    if (quantum_) errors_ += 8 * quantum_->inputs.lipschitz / static_cast<double>(round);
    for (size_t i = 0; i < x.size(); ++i) scaled_[i] = gradient[i] / eta_;
    return projector_->Step(scaled_, x);
  }

  // Theorem 2, which is for exact Hessians. An error of e in one, in the Frobenius norm, adds at
  // most e to A's eigenvalues, sqrt(n) e / epsilon to trace(A^-1 H), and e D^2 to the curvature
  // assumed.
  std::optional<double> Bound() const override {
    if (!has_bound_) return std::nullopt;
    const Constants& constants = game_.constants;
    const auto n = static_cast<double>(game_.dim());
    const double growth = *constants.smoothness * static_cast<double>(rounds_) + errors_;
    const double traces = n * std::log1p(growth / epsilon_) + std::sqrt(n) * errors_ / epsilon_;
    const double diameter = game_.set.Diameter();
    return traces / (2 * constants.exp_concavity * eta_) +
           (epsilon_ + errors_) * eta_ * diameter * diameter / 2;
  }

 private:
  StatusOr<Matrix> Hessian(int64_t round, View x, Oracle& oracle) const {
    if (!quantum_) return oracle.Hessian(x);
    const QuantumQuery query = quantum_->plan.Query(quantum_->inputs, round);
    OXO_ASSIGN_OR_RETURN(const Matrix rows, oracle.QuantumHessian(x, query));
    return NearestSemidefinite(rows);
  }

  Status AddHessian(int64_t round, View x, Oracle& oracle) {
    OXO_ASSIGN_OR_RETURN(const Matrix hessian, Hessian(round, x, oracle));
    const size_t most = x.size() / kDimPerUpdate;
    const std::optional<Matrix> root = most > 0 ? ShortRoot(hessian, most) : std::nullopt;
    root ? AddRoot(*root) : projector_->Add(hessian);
    return OkStatus();
  }

  Status AddSketch(int64_t round, View gradient, View x, Oracle& oracle) {
    Sketch sketch = {SketchDirections(gradient, *products_, random_), Matrix(*products_, x.size())};
    QuantumQuery query;
    if (quantum_) {
      query = quantum_->plan.Query(quantum_->inputs, round);
      // One cell of a register.
      sketch.error = std::ldexp(2 * query.circuit.range, -query.circuit.bits_per_register);
      sketch.largest_eigenvalue = quantum_->inputs.lipschitz;
    }
    for (size_t k = 0; k < sketch.directions.rows(); ++k) {
      const View direction = sketch.directions.row(k);
      const MutableView product = sketch.products.row(k);
      OXO_RETURN_IF_ERROR(quantum_ ? oracle.QuantumHessianTimes(x, direction, query, product)
                                   : oracle.HessianTimes(x, direction, product));
    }
    AddRoot(SketchedRoot(sketch));
    return OkStatus();
  }

  void AddRoot(const Matrix& root) {
    for (size_t k = 0; k < root.rows(); ++k) projector_->AddOuter(root.row(k));
  }

  const Game& game_;
  Random& random_;
  std::optional<int64_t> products_;
  std::optional<QuantumHessians> quantum_;
  bool has_bound_;
  double eta_;
  double epsilon_;
  std::unique_ptr<Projector> projector_;
  Vector scaled_;
  int64_t rounds_ = 0;
  double errors_ = 0;
};

StatusOr<QuantumHessians> PlanHessians(const PartContext& context, double smoothness,
                                       std::optional<int64_t> products) {
  const Game& game = context.game;
  if (!game.constants.hessian_lipschitz && !context.options.Has("radius")) {
    return Invalid(
        "a quantum Hessian's schedule needs hessian_lipschitz, which this game does not declare; "
        "give a radius, or use newton or qons");
  }
  const auto dim = static_cast<int64_t>(game.dim());
  // Each row or product of each round is an estimate that may fail.
  const auto estimates = static_cast<double>(products.value_or(dim) * game.rounds);
  const ScheduleInputs inputs = {
      .dim = dim,
      .failure_probability = FailureProbability(context.options) / estimates,
      .lipschitz = smoothness,
      .smoothness = game.constants.hessian_lipschitz.value_or(0),
      .margin = game.margin};
  OXO_ASSIGN_OR_RETURN(const QueryPlan plan, products ? QueryPlan::OfHessianTimes(context, inputs)
                                                      : QueryPlan::Of(context, inputs, true));
  return QuantumHessians{inputs, plan};
}

StatusOr<std::unique_ptr<UpdateRule>> MakeNewtonRule(const PartContext& context,
                                                     const Accuracy& source) {
  const Game& game = context.game;
  const Constants& constants = game.constants;
  if (!constants.smoothness) {
    return Invalid(
        "newton needs Hessians, and this game declares no smoothness, so its losses may have "
        "kinks; use ons or qons-nonsmooth");
  }
  const double smoothness = *constants.smoothness;
  if (smoothness * game.set.Diameter() < 1e-30 * constants.lipschitz) {
    return Invalid(
        "newton steps by the losses' curvature, and this game's are linear; use ogd, adagrad or "
        "qadagrad");
  }
  const auto dim = static_cast<int64_t>(game.dim());
  std::optional<int64_t> products = context.options.Integer("rank");
  if (products > dim) products = dim;
  std::optional<QuantumHessians> quantum;
  if (context.options.Text("hessian") == "quantum") {
    // The rows are n products too, and their error has a bound.
    if (products == dim) products.reset();
    OXO_ASSIGN_OR_RETURN(quantum, PlanHessians(context, smoothness, products));
  }
  // A sketch takes directions, products, a root that grows by doubling, and three k by k matrices.
  // Otherwise there is the Hessian, and three more matrices while a quantum one is clipped.
  const int64_t rows = products ? 8 * *products : (quantum ? 4 : 1) * dim;
  const int64_t hessians = int64_t{sizeof(double)} * rows * dim;
  OXO_RETURN_IF_ERROR(
      context.memory.Charge(Projector::Bytes(game.dim()) + hessians, "the learner's matrices"));
  const double theorem =
      std::min(1 / (2 * game.set.Diameter() * smoothness), constants.curvature_ratio.value_or(1));
  const double eta = context.options.Number("eta").value_or(theorem) / ScaleOf(context.options);
  const bool has_bound = source.kind == Accuracy::kExact && constants.exp_concavity > 0 &&
                         eta <= constants.curvature_ratio.value_or(0) &&
                         products.value_or(dim) == dim && (!quantum || quantum->plan.on_schedule());
  return std::make_unique<NewtonRule>(context, products, quantum, has_bound, eta,
                                      context.options.Number("epsilon").value_or(smoothness));
}

}  // namespace

constinit const RuleInfo kNewtonRule = {
    .name = "newton",
    .help = "The online Newton method, which sums Hessians",
    .guarantee = "O(n log(T) / (alpha eta)) on smooth exp-concave losses (Theorem 2)",
    .order = RuleInfo::kHessian,
    .options = kNewtonOptions,
    .make = MakeNewtonRule,
};

}  // namespace oxo
