// The simulator's speed and memory, on one thread. Times are minima of processor time.
#include <fftw3.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "server/engine/quantum/ridge_series.h"
#include "server/engine/quantum/simulator.h"

namespace oxo {
namespace {

template <typename Work>
double LeastSeconds(int repeats, const Work& work) {
  double least = INFINITY;
  for (int i = 0; i < repeats; ++i) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

void Report(std::string_view what, const std::string& measured, std::string_view target, bool met) {
  fmt::print("RESULT\t{}\t{}\t{}\t{}\n", what, measured, target, met ? "met" : "missed");
}

// A day's loss in a market of `dim` assets, at the uniform portfolio.
struct Market {
  explicit Market(size_t dim) : x(dim, 1.0 / static_cast<double>(dim)), estimate(dim) {
    Random random(1, "prices");
    Vector prices(dim);
    for (double& price : prices) price = random.Uniform(0.9, 1.1);
    loss = Loss::Of({Link::kNegLog, prices});
  }

  double SecondsPerEstimate(const QuantumQuery& query, int batch, int repeats) {
    Simulator simulator(1, {}, memory);
    return LeastSeconds(repeats,
                        [&] {
                          for (int i = 0; i < batch; ++i)
                            (void)simulator.Gradient(f, x, query, estimate).value();
                        }) /
           batch;
  }

  Vector x;
  Vector estimate;
  Loss loss;
  DescribedFunction f{loss};
  MemoryAccount memory{1024};
};

// The quicker of FFTW's own memory and the simulator's, which asks for huge pages.
double BareTransformSeconds(int side) {
  const size_t size = static_cast<size_t>(side) * side * side;
  fftw_complex* plain = fftw_alloc_complex(size);
  const AlignedArray huge = AllocateAligned(size).value();
  double least = INFINITY;
  for (fftw_complex* data : {plain, reinterpret_cast<fftw_complex*>(huge.get())}) {
    fftw_forget_wisdom();
    fftw_plan plan = fftw_plan_dft_3d(side, side, side, data, data, FFTW_FORWARD, FFTW_MEASURE);
    std::fill_n(&data[0][0], 2 * size, 1.0);
    least = std::min(least, LeastSeconds(7, [&] { fftw_execute(plan); }));
    fftw_destroy_plan(plan);
  }
  fftw_free(plain);
  return least;
}

// This runs first, so that the process's peak memory is the simulator's.
void Statevector() {
  constexpr double kStateMib = 256;
  const double seconds =
      Market(3).SecondsPerEstimate({{8, 20, 0.1, 4}, Backend::kStatevector}, 1, 7);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double mib = static_cast<double>(usage.ru_maxrss) / 1024;
  const double bare = BareTransformSeconds(256);
  Report("statevector estimate, 24 qubits, against a bare FFTW transform",
         fmt::format("{:.2f}x ({:.0f} ms against {:.0f} ms)", seconds / bare, seconds * 1e3,
                     bare * 1e3),
         "at most 2x", seconds <= 2 * bare);
  Report("statevector peak memory against the state's",
         fmt::format("{:.2f}x ({:.0f} MiB)", mib / kStateMib, mib), "at most 1.25x",
         mib <= 1.25 * kStateMib);
}

void Product() {
  const double seconds =
      Market(36).SecondsPerEstimate({{39, 27, 1e-21, 16}, Backend::kProduct}, 20'000, 10);
  Report("product estimate, n = 36, b = 39", fmt::format("{:.2f} us", seconds * 1e6),
         "at most 3 us", seconds <= 3e-6);
}

// At the first of a rising run of radii that takes 512 modes. Each shot expands its own series.
void RidgeShot() {
  Market market(36);
  Workspace workspace(market.memory, 1);
  QuantumQuery query = {{30, 27, 1e-11, 16}, Backend::kRidge};
  size_t modes = 0;
  while (modes < 512) {
    query.circuit.radius *= 1.2;
    modes = ExpandRidge({market.f, market.x, query.circuit}, query.tolerance, workspace)
                .value()
                .modes();
  }
  const double seconds = market.SecondsPerEstimate(query, 10, 10);
  Report(fmt::format("ridge shot, n = 36, b = 30, K = {}", modes),
         fmt::format("{:.2f} ms", seconds * 1e3), "at most 50 ms", seconds <= 0.05);
}

}  // namespace
}  // namespace oxo

int main() {
  oxo::Statevector();
  oxo::Product();
  oxo::RidgeShot();
}
