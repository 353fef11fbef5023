// The learners of learners.py, with the C++ SDK.
#include <unistd.h>

#include <cstdlib>
#include <map>
#include <stdexcept>

#include "client/cpp/oxo.h"

namespace oxo::client {
namespace {

StatusOr<Observation> Apart(Oracle& oracle, View x, const Matrix& at) {
  OXO_RETURN_IF_ERROR(oracle.Play(x).status());
  Observation seen;
  if (oracle.feedback() == Feedback::kValues) {
    OXO_ASSIGN_OR_RETURN(seen.values, oracle.Values(at));
    return seen;
  }
  OXO_ASSIGN_OR_RETURN(seen.gradients, oracle.Gradients(at));
  if (oracle.feedback() == Feedback::kHessians) {
    OXO_ASSIGN_OR_RETURN(seen.hessians, oracle.Hessians(at));
  }
  return seen;
}

Status Mix(Oracle& oracle, bool together) {
  const Game& game = oracle.game();
  Vector x = game.set.centre();
  while (oracle.round() < game.rounds) {
    Matrix at(x, x.size());
    at.AppendRow(Between(Vector(x.size()), x, 0.5));
    OXO_ASSIGN_OR_RETURN(const Observation seen,
                         together ? oracle.Observe(x, at) : Apart(oracle, x, at));
    if (oracle.queries_left() != 0) return Invalid("{} queries are left", oracle.queries_left());
    const auto& [loss, v, g, h] = seen;
    for (size_t i = 0; i < x.size(); ++i) {
      double step = v.empty() ? g(0, i) + 2 * g(1, i) : v[0] - 2 * v[1];
      if (!h.empty()) step += Dot(h[0].row(i), g.row(1)) + 2 * Dot(h[1].row(i), g.row(0));
      x[i] -= step / 16;
    }
    x = game.set.Project(x);
  }
  return OkStatus();
}

Status Still(Oracle& oracle) {
  while (oracle.round() < oracle.game().rounds) {
    OXO_RETURN_IF_ERROR(oracle.Observe(oracle.game().set.centre()).status());
  }
  return OkStatus();
}

Status AtRandom(Oracle& oracle) {
  while (oracle.round() < oracle.game().rounds) {
    OXO_RETURN_IF_ERROR(oracle.Play(oracle.game().set.RandomPoint(oracle.random())).status());
  }
  return OkStatus();
}

Status Fails(Oracle& oracle) {
  OXO_RETURN_IF_ERROR(oracle.Play(oracle.game().set.centre()).status());
  throw std::out_of_range("a private detail");
}

Status Stray(Oracle& oracle) {
  Vector x = oracle.game().set.centre();
  for (int64_t t = 0; t < oracle.game().rounds; ++t, x[0] += 100) oracle.Play(x).IgnoreError();
  return OkStatus();
}

Status Picky(Oracle& oracle) {
  return oracle.opponent().ends_with("noise=0") ? Stray(oracle) : Still(oracle);
}

Status Dawdles(Oracle& oracle) {
  if (!oracle.opponent().ends_with("noise=0")) return Still(oracle);
  fmt::print(stderr, "dawdling\n");
  while (oracle.round() < oracle.game().rounds) {
    usleep(200'000);
    OXO_RETURN_IF_ERROR(oracle.Play(oracle.game().set.centre()).status());
  }
  return OkStatus();
}

Status Slow(Oracle& oracle) {
  OXO_RETURN_IF_ERROR(oracle.Play(oracle.game().set.centre()).status());
  sleep(63);
  return oracle.Play(oracle.game().set.centre()).status();
}

Status Reports(Oracle& oracle) {
  const auto [dephasing, readout, failure] = oracle.noise();
  fmt::print(stderr, "noise {} {} {}\n", dephasing, readout, failure);
  return Mix(oracle, true);
}

double Variable(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::strtod(text, nullptr) : 0;
}

Learner Named(const std::string& name, Feedback feedback) {
  if (name == "reports") {
    return {name,
            feedback,
            Reports,
            feedback == Feedback::kQuantum ? 8 : 2,
            {Variable("DEPHASING"), Variable("READOUT"), Variable("FAILURE")}};
  }
  if (name == "together" || name == "apart") {
    const int64_t budget = feedback == Feedback::kQuantum    ? 8
                           : feedback == Feedback::kHessians ? 4
                                                             : 2;
    return {name, feedback, [=](Oracle& oracle) { return Mix(oracle, name == "together"); },
            budget};
  }
  const std::map<std::string, Status (*)(Oracle&)> runs = {
      {"still", Still}, {"random", AtRandom}, {"fails", Fails}, {"stray", Stray},
      {"picky", Picky}, {"dawdles", Dawdles}, {"slow", Slow}};
  return {name, feedback, runs.at(name)};
}

}  // namespace
}  // namespace oxo::client

int main(int argc, char** argv) {
  return oxo::client::Main(oxo::client::Named(argv[1], *oxo::FindFeedback(argv[2])), argc - 2,
                           argv + 2);
}
