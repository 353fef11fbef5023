#include "server/engine/quantum/fourier.h"

#include <fftw3.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <mutex>

#include "server/engine/quantum/estimate_task.h"
#include "server/engine/quantum/vector_math.h"

namespace oxo {
namespace {

using Pass = RegisterTransform::Pass;

constexpr int kMaxPassBits = 10;
constexpr int kMaxTileBits = 14;
// Rows that lie a large power of two apart would share a few sets of the cache, which makes FFTW
// eight times slower. So a row of this many columns or more is followed by a gap.
constexpr int kPaddedColumnBits = 4;
constexpr int kGap = 4;
// A smaller state is not worth a thread.
constexpr size_t kTilesPerThread = 4;

constexpr size_t Mask(int bits) { return (size_t{1} << bits) - 1; }
fftw_complex* ForFftw(Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

// A tile holds every value of the pass's digits, for some neighbouring values of the other qubits.
class Tiling {
 public:
  Tiling(const Pass& pass, int qubits)
      : pass_(pass),
        tile_bits_(std::min(qubits, kMaxTileBits)),
        column_bits_(std::min(pass.low, tile_bits_ - pass.rank * pass.width)),
        gap_(column_bits_ >= kPaddedColumnBits ? kGap : 0) {}

  size_t size() const { return size_t{1} << tile_bits_; }
  // The length of the pieces that are contiguous both in a buffer and in the state.
  size_t run() const {
    return column_bits_ == pass_.low && gap_ == 0 ? size() : size_t{1} << column_bits_;
  }
  // Where an element of a tile lies in its buffer.
  size_t Offset(size_t element) const { return element + (element >> column_bits_) * gap_; }

  // Where an element of a tile lies in the state.
  size_t Position(size_t tile, size_t element) const {
    const int skipped = pass_.low - column_bits_;
    return (tile >> skipped << (skipped + tile_bits_)) | ((tile & Mask(skipped)) << column_bits_) |
           (element >> column_bits_ << pass_.low) | (element & Mask(column_bits_));
  }

  // The plan that transforms one tile's buffer into another. FFTW's planner is not thread-safe, but
  // running a plan is. There are only so many shapes of tile, so the plans are kept for good.
  fftw_plan Plan(Complex* in, Complex* out) const {
    static std::mutex mutex;
    static auto& plans = *new std::map<std::array<int, 4>, fftw_plan>;
    const std::lock_guard lock(mutex);
    fftw_plan& plan = plans[{pass_.rank, pass_.width, tile_bits_, column_bits_}];
    if (plan != nullptr) return plan;
    std::array<fftw_iodim, kMaxPassBits> digits{};
    int stride = (1 << column_bits_) + gap_;
    for (int i = pass_.rank - 1; i >= 0; --i) {
      digits[i] = {1 << pass_.width, stride, stride};
      stride <<= pass_.width;
    }
    const std::array<fftw_iodim, 2> loops = {
        {{static_cast<int>(Offset(size())) / stride, stride, stride}, {1 << column_bits_, 1, 1}}};
    plan = fftw_plan_guru_dft(pass_.rank, digits.data(), 2, loops.data(), ForFftw(in), ForFftw(out),
                              FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    return plan;
  }

  // The phases that join a digit's outcome to the lower bits of its register (Cooley and Tukey).
  void Twiddle(size_t tile, Complex* values) const {
    constexpr size_t kBatch = 512;
    const double unit = -std::ldexp(1.0, -(pass_.width + pass_.below));
    std::array<double, kBatch> real;
    std::array<double, kBatch> imaginary;
    for (size_t first = 0; first < size(); first += kBatch) {
      for (size_t j = 0; j < kBatch; ++j) {
        const size_t position = Position(tile, first + j);
        const size_t digit = position >> pass_.low & Mask(pass_.width);
        const size_t lower = position >> (pass_.low - pass_.below) & Mask(pass_.below);
        real[j] = unit * static_cast<double>(static_cast<int64_t>(digit * lower));
      }
      Phasors(real, imaginary);
      for (size_t j = 0; j < kBatch; ++j) {
        Complex& z = values[Offset(first + j)];
        z = {z.real() * real[j] - z.imag() * imaginary[j],
             z.real() * imaginary[j] + z.imag() * real[j]};
      }
    }
  }

  Status Transform(StateView state, size_t begin, size_t end) const {
    OXO_ASSIGN_OR_RETURN(const AlignedArray in, AllocateAligned(Offset(size())));
    OXO_ASSIGN_OR_RETURN(const AlignedArray out, AllocateAligned(Offset(size())));
    fftw_plan plan = Plan(in.get(), out.get());
    for (size_t tile = begin; tile < end; ++tile) {
      for (size_t j = 0; j < size(); j += run()) {
        std::copy_n(&state[Position(tile, j)], run(), in.get() + Offset(j));
      }
      fftw_execute_dft(plan, ForFftw(in.get()), ForFftw(out.get()));
      if (pass_.below > 0) Twiddle(tile, out.get());
      for (size_t j = 0; j < size(); j += run()) {
        std::copy_n(out.get() + Offset(j), run(), &state[Position(tile, j)]);
      }
    }
    return OkStatus();
  }

 private:
  Pass pass_;
  int tile_bits_;
  int column_bits_;
  int gap_;
};

}  // namespace

RegisterTransform::RegisterTransform(size_t registers, int bits_per_register) {
  const int bits = bits_per_register;
  for (int left = static_cast<int>(registers); left > 0;) {
    const int rank = std::clamp(kMaxPassBits / bits, 1, left);
    left -= rank;
    int below = bits;
    for (int digits = (bits + kMaxPassBits - 1) / kMaxPassBits; digits > 0; --digits) {
      const int width = below / digits;
      below -= width;
      passes_.push_back({left * bits + below, width, rank, below, bits - below - width});
    }
  }
}

Status RegisterTransform::Apply(StateView state, int threads) const {
  for (const Pass& pass : passes_) {
    const Tiling tiling(pass, std::countr_zero(state.size()));
    const size_t tiles = state.size() / tiling.size();
    OXO_RETURN_IF_ERROR(
        InParallel(tiles, static_cast<int>(std::min<size_t>(threads, tiles / kTilesPerThread)),
                   [&](size_t begin, size_t end) { return tiling.Transform(state, begin, end); }));
  }
  return OkStatus();
}

size_t RegisterTransform::OutcomeAt(size_t position) const {
  size_t outcome = 0;
  for (const Pass& pass : passes_) {
    const size_t digits = position >> pass.low & Mask(pass.rank * pass.width);
    outcome |= digits << (pass.low - pass.below + pass.above);
  }
  return outcome;
}

}  // namespace oxo
