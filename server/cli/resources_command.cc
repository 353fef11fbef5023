// `oxo resources`: what the quantum estimator needs for a game, without playing it.
#include <algorithm>

#include "common/adversaries/table.h"
#include "server/cli/circuit_flags.h"
#include "server/engine/quantum/gates.h"
#include "server/engine/quantum/qasm.h"

namespace oxo {
namespace {

constexpr int64_t kDefaultRounds = 1000;

// A game's sizes, and the circuit of one of its rounds.
struct Resources {
  ScheduleInputs inputs;
  int64_t rounds = 0;
  double delta = 0;
  int64_t round = 0;
  CircuitParameters circuit;
  double total_gates = 0;
};

void PrintJson(const Resources& resources) {
  const auto& [inputs, rounds, delta, round, circuit, total_gates] = resources;
  const GateCounts gates = CountGates(inputs.dim, circuit);
  fmt::print(R"({{"dim":{},"rounds":{},"delta":{},"lipschitz":{},"smoothness":{},"margin":{},)",
             inputs.dim, rounds, delta, inputs.lipschitz, inputs.smoothness, inputs.margin);
  fmt::print(R"("round":{},"bits":{},"phase_bits":{},"radius":{},"range":{},"qubits":{},)", round,
             circuit.bits_per_register, circuit.phase_bits, circuit.radius, circuit.range,
             Qubits(inputs.dim, circuit, false));
  fmt::print(R"("gates":{},"gate_counts":{{"h":{},"p":{},"cp":{},"cx":{},"ccx":{},"swap":{}}},)",
             gates.total(), gates.hadamard, gates.phase, gates.controlled_phase,
             gates.controlled_not, gates.toffoli, gates.swap);
  fmt::print("\"queries_per_round\":{},\"queries\":{},\"total_gates\":{:.0f}}}\n",
             kQueriesPerEstimate, kQueriesPerEstimate * rounds, total_gates);
}

void PrintTable(const Resources& resources) {
  const auto& [inputs, rounds, delta, round, circuit, total_gates] = resources;
  const GateCounts gates = CountGates(inputs.dim, circuit);
  fmt::print("The game: n = {}, T = {}, delta = {}, G = {:.6g}, beta = {:.6g}, margin = {:.6g}\n",
             inputs.dim, rounds, delta, inputs.lipschitz, inputs.smoothness, inputs.margin);
  fmt::print("  queries     {} ({} a round)\n", kQueriesPerEstimate * rounds, kQueriesPerEstimate);
  fmt::print("  gates       {:.0f}\n\n", total_gates);
  fmt::print("Round {}{}\n", round, round == rounds ? ", the last and largest" : "");
  fmt::print("  bits        b = {}\n", circuit.bits_per_register);
  fmt::print("  phase bits  c = {}\n", circuit.phase_bits);
  fmt::print("  radius      r = {:.6g}\n", circuit.radius);
  fmt::print("  range       R = {:.6g}\n", circuit.range);
  fmt::print("  qubits      {} (n b + 2c)\n", Qubits(inputs.dim, circuit, false));
  fmt::print("  gates       {} ({} h, {} p, {} cp, {} cx, {} ccx, {} swap)\n\n", gates.total(),
             gates.hadamard, gates.phase, gates.controlled_phase, gates.controlled_not,
             gates.toffoli, gates.swap);
  fmt::print("The oracle's own gates and work qubits are not counted.\n");
}

class ResourcesCommand : public Command {
 public:
  Flags flags() override {
    Flags flags = {
        {"--dim", &dim_, "n: the dimension", false, 1, 1e6},
        {"--rounds", &rounds_, "T: the number of rounds (default 1000)", false, 1, 1e15},
        {"--delta", &delta_, "The chance that the regret bound fails", false, 1e-100, 1},
        {"--lipschitz", &lipschitz_, "G (default 1; with a loss, half of estimate's range)", false,
         1e-100, 1e100},
        {"--smoothness", &smoothness_, "beta (default 1)", false, 0, 1e100},
        {"--margin", &margin_, "The widest that the grid may be (default 1)", false, 1e-100, 1e100},
        {"--adversary", &adversary_, "Take the sizes and constants from this built-in's game"},
        {"--data", &data_, "That adversary's data file"},
        {"--round", &round_, "The round to describe (default: the last)", false, 1, 1e15},
        {"--json", &json_, "Print JSON"},
        {"--qasm", &qasm_,
         "Print the round's noiseless circuit in OpenQASM 3, with the loss below if given"}};
    AddSizeFlags(sizes_, flags);
    loss_flags_.AddTo(flags);
    return flags;
  }

  StatusOr<int> Run() override {
    if (json_ && qasm_) return Invalid("--json and --qasm are two outputs; choose one");
    if (!data_.empty() && adversary_.empty()) return Invalid("--data needs --adversary");
    std::optional<Loss> loss;
    if (loss_flags_.given()) {
      OXO_ASSIGN_OR_RETURN(loss, loss_flags_.Read({}));
      OXO_RETURN_IF_ERROR(TakeDimension());
    }
    if (!adversary_.empty()) OXO_RETURN_IF_ERROR(TakeGame());
    if (loss) TakeConstants(*loss);
    OXO_ASSIGN_OR_RETURN(const Resources resources, Count());
    if (loss) WarnOfWrapping(*loss, resources.circuit.range);
    if (qasm_) {
      OXO_RETURN_IF_ERROR(
          loss ? WritePhaseOracleQasm(*loss, loss_flags_.at, resources.circuit, stdout)
               : WriteOpenOracleQasm(dim_, resources.circuit, stdout));
    } else {
      json_ ? PrintJson(resources) : PrintTable(resources);
    }
    return 0;
  }

 private:
  Status TakeDimension() {
    const auto dim = static_cast<int64_t>(loss_flags_.at.size());
    if (dim_ != 0 && dim_ != dim) return Invalid("--dim is {}, but --at has {} numbers", dim_, dim);
    dim_ = dim;
    return OkStatus();
  }

  Status TakeGame() {
    OXO_ASSIGN_OR_RETURN(
        const BuiltInAdversary made,
        MakeAdversary({.spec = adversary_, .dim = dim_, .rounds = rounds_, .data = data_}));
    const Game& game = made.adversary->game();
    dim_ = static_cast<int64_t>(game.dim());
    rounds_ = game.rounds;
    lipschitz_ = lipschitz_.value_or(game.constants.lipschitz);
    margin_ = margin_.value_or(game.margin);
    if (!smoothness_) smoothness_ = game.constants.smoothness;
    kinked_ = !smoothness_;
    for (const std::string& note : made.labels->notes) fmt::print(stderr, "{}\n", note);
    return OkStatus();
  }

  void WarnOfWrapping(const Loss& loss, double range) const {
    Vector gradient(dim_);
    loss.Gradient(loss_flags_.at, gradient);
    const auto [least, most] = std::ranges::minmax(gradient);
    if (least >= -range && most < range) return;
    fmt::print(stderr, "warning: the gradient passes the range of {}, so it will wrap around\n",
               range);
  }

  // So that the default range is that of `oxo estimate`, and the default radius suits the bend.
  void TakeConstants(const Loss& loss) {
    if (!lipschitz_)
      lipschitz_ = SizesAt(loss, loss_flags_.at, Backend::kAuto, false, sizes_).range / 2;
    const CubeBounds bounds = BoundsOnCube(loss, loss_flags_.at, 0);
    smoothness_ = smoothness_.value_or(std::max(1.0, bounds.smoothness.value_or(1)));
  }

  StatusOr<Resources> Count() const {
    if (dim_ == 0) return Invalid("give the dimension as --dim N, or a game as --adversary NAME");
    const int64_t rounds = rounds_ > 0 ? rounds_ : kDefaultRounds;
    const int64_t round = round_.value_or(rounds);
    if (round > rounds) return Invalid("--round is {}, but the game has {} rounds", round, rounds);
    ScheduleInputs inputs = {.dim = dim_,
                             .failure_probability = delta_ / static_cast<double>(rounds),
                             .lipschitz = lipschitz_.value_or(1),
                             .smoothness = smoothness_.value_or(1),
                             .margin = margin_.value_or(1)};
    if (kinked_) inputs = Perturbed(inputs, round);
    if (sizes_.range) OXO_RETURN_IF_ERROR(Validate({1, 1, 1, *sizes_.range}));
    OXO_RETURN_IF_ERROR(Validate(SizesInRound(inputs, rounds, sizes_)));
    return Resources{inputs,
                     rounds,
                     delta_,
                     round,
                     SizesInRound(inputs, round, sizes_),
                     GatesInGame(inputs, rounds, sizes_)};
  }

  int64_t dim_ = 0;
  int64_t rounds_ = 0;
  double delta_ = kDefaultDelta;
  std::optional<double> lipschitz_;
  std::optional<double> smoothness_;
  std::optional<double> margin_;
  bool kinked_ = false;
  std::string adversary_;
  std::string data_;
  std::optional<int64_t> round_;
  bool json_ = false;
  bool qasm_ = false;
  SizeChoices sizes_;
  LossFlags loss_flags_;
};

const bool kResourcesRegistered = Register<ResourcesCommand>(
    "resources", "Count a game's qubits, gates and queries, or write its circuit");

}  // namespace
}  // namespace oxo
