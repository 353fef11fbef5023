// What noise adds to the cost of a product estimate. Times are minima of processor time.
#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

#include "common/base/random.h"
#include "server/engine/quantum/simulator.h"

namespace oxo {
namespace {

// On a day's loss in a market of 36 assets, with all three noises at one probability.
void CompareWithNoiseless(int bits, double probability) {
  constexpr size_t kDim = 36;
  constexpr int kBatch = 5000;
  Random random(1, "prices");
  Vector prices(kDim);
  for (double& price : prices) price = random.Uniform(0.9, 1.1);
  const Loss loss = Loss::Of({Link::kNegLog, prices});
  DescribedFunction f(loss);
  const Vector x(kDim, 1.0 / kDim);
  Vector estimate(kDim);
  MemoryAccount memory(64);
  Simulator simulator(1, {}, memory);
  // The two take turns, so that both meet the same load.
  std::array<double, 2> least = {INFINITY, INFINITY};
  for (int turn = 0; turn < 60; ++turn) {
    const double p = turn % 2 * probability;
    const QuantumQuery query = {{bits, 27, 1e-21, 16}, Backend::kProduct, 1, {p, p, p}};
    const std::clock_t start = std::clock();
    for (int i = 0; i < kBatch; ++i) (void)simulator.Gradient(f, x, query, estimate).value();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / kBatch;
    least[turn % 2] = std::min(least[turn % 2], seconds);
  }
  const double ratio = least[1] / least[0];
  fmt::print(
      "RESULT\tnoisy product estimate, n = 36, b = {}, p = {}, against a noiseless one\t"
      "{:.2f}x ({:.2f} us against {:.2f} us)\tat most 3x\t{}\n",
      bits, probability, ratio, least[1] * 1e6, least[0] * 1e6, ratio <= 3 ? "met" : "missed");
}

}  // namespace
}  // namespace oxo

// The registers of `qons` and of `qons-auto` in the last round of NYSE(O).
int main() {
  oxo::CompareWithNoiseless(39, 1e-4);
  oxo::CompareWithNoiseless(39, 1e-3);
  oxo::CompareWithNoiseless(55, 1e-3);
}
