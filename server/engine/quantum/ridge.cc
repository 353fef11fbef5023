#include "server/engine/quantum/ridge.h"

#include <cmath>
#include <vector>

#include "server/engine/quantum/noise.h"
#include "server/engine/quantum/vector_math.h"

// The inverse QFT before a measurement is, for each qubit from the highest down, a phase set by the
// bits already measured and a Hadamard. A shot keeps a value for every qubit, drawn from the state
// as it stands: at first a uniform grid point. A Hadamard changes the law of its own qubit alone,
// so that qubit is drawn again, given all the others. That takes two amplitudes, each a sum of K
// terms, and no marginal. This is the gate-by-gate sampling of Bravyi, Gosset and Liu.

namespace oxo {
namespace {

OXO_VECTORIZED void FillRamp(double start, double step, MutableView out) {
  const auto size = static_cast<int>(out.size());
  const int half = size / 2;
  for (int k = 0; k < size; ++k) out[k] = start + step * (k - half);
}

// z *= constant + scale * w
OXO_VECTORIZED void MultiplyBy(double constant, double scale, View w_real, View w_imaginary,
                               MutableView z_real, MutableView z_imaginary) {
  for (size_t k = 0; k < z_real.size(); ++k) {
    const double a = constant + scale * w_real[k];
    const double b = scale * w_imaginary[k];
    const double real = z_real[k] * a - z_imaginary[k] * b;
    z_imaginary[k] = z_real[k] * b + z_imaginary[k] * a;
    z_real[k] = real;
  }
}

class Shot {
 public:
  Shot(const RidgeSeries& series, const EstimateTask& task)
      : series_(series),
        noise_(task.noise),
        bits_(task.circuit.bits_per_register),
        range_(task.circuit.range),
        point_(series.slopes.size() * bits_),
        w_real_(series.modes()),
        w_imaginary_(series.modes()) {}

  void Take(Random& random, MutableView out) {
    Start(random);
    Faults dephasing(noise_.dephasing, random);
    Faults readout(noise_.readout, random);
    for (size_t i = 0; i < out.size(); ++i) {
      out[i] = std::ldexp(MeasureRegister(i, dephasing, readout, random), -bits_) * (2 * range_);
    }
  }

 private:
  // The turns that one qubit of register i adds to mode 1.
  double ModeTurns(size_t i, int bit) const {
    return std::ldexp(series_.direction[i], bit - bits_);
  }

  // Sets w_k = e^{2 pi i (start + k step)}, and returns the sum of the terms times these.
  Complex SumWithPhases(double start, double step) {
    FillRamp(start, step, w_real_);
    Phasors(w_real_, w_imaginary_);
    return {Dot(real_, w_real_) - Dot(imaginary_, w_imaginary_),
            Dot(real_, w_imaginary_) + Dot(imaginary_, w_real_)};
  }

  void Start(Random& random) {
    CompensatedSum along;
    for (size_t i = 0; i < series_.direction.size(); ++i) {
      along.Add(-series_.direction[i] / 2);
      for (int bit = 0; bit < bits_; ++bit) {
        const bool one = random.Bits() >> 63;
        point_[i * bits_ + bit] = one;
        if (one) along.Add(ModeTurns(i, bit));
      }
    }
    real_ = series_.real;
    imaginary_ = series_.imaginary;
    amplitude_ = SumWithPhases(0, along.value());
    MultiplyBy(0, 1, w_real_, w_imaginary_, real_, imaginary_);
  }

  // Measures a qubit that now has the value `held`, and whose 1 has the phase `turns + k *
  // mode_turns` in mode k.
  bool MeasureQubit(bool held, double turns, double mode_turns, Random& random) {
    const double flip = held ? -1 : 1;
    const Complex flipped = SumWithPhases(flip * turns, flip * mode_turns);
    const double zero = std::norm(amplitude_ + flipped);
    const double one = std::norm(amplitude_ - flipped);
    const bool outcome = random.Uniform() * (zero + one) >= zero;
    const double rescale = 1 / std::sqrt(outcome ? one : zero);
    const double signed_rescale = outcome ? -rescale : rescale;
    MultiplyBy(rescale, signed_rescale, w_real_, w_imaginary_, real_, imaginary_);
    amplitude_ = rescale * amplitude_ + signed_rescale * flipped;
    return outcome;
  }

  // The bits so far are held as two's complement, so that a small negative outcome stays exact in
  // a register that is wider than a double.
  double MeasureRegister(size_t i, Faults& dephasing, Faults& readout, Random& random) {
    const double slope = Fraction(series_.slopes[i]);
    double outcome = 0;
    double sign_bit = 0;
    RegisterBits read(bits_);
    for (int measured = 0; measured < bits_; ++measured) {
      const int bit = bits_ - 1 - measured;
      const double place = std::ldexp(1.0, measured);
      double turns = Fraction(std::ldexp(slope, bit)) - (outcome / place + sign_bit) / 2;
      // Z is half a turn on the qubit's 1.
      dephasing.Take(1, [&](int /*trial*/) { turns += 0.5; });
      const double next = MeasureQubit(point_[i * bits_ + bit], turns, ModeTurns(i, bit), random);
      outcome += (sign_bit - next) * place;
      sign_bit = next;
      if (next != 0) read.Flip(measured);
    }
    readout.Take(bits_, [&](int bit) { read.Flip(bit); });
    return noise_.any() ? read.Value() : outcome;
  }

  const RidgeSeries& series_;
  const QuantumNoise noise_;
  const int bits_;
  const double range_;
  std::vector<bool> point_;
  // Each mode's term of the amplitude of the qubits' present values, and their sum.
  Vector real_;
  Vector imaginary_;
  Complex amplitude_;
  Vector w_real_;
  Vector w_imaginary_;
};

}  // namespace

Status SampleRidge(const RidgeSeries& series, const EstimateTask& task, int threads, Random& random,
                   Shots shots) {
  // Each shot has its own stream, so it does not matter which thread takes it.
  const uint64_t first_seed = random.Bits();
  return InParallel(shots.count, threads, [&](size_t begin, size_t end) {
    Shot shot(series, task);
    for (size_t i = begin; i < end; ++i) {
      Random stream(first_seed + i, "ridge shot");
      shot.Take(stream, shots[i]);
    }
    return OkStatus();
  });
}

}  // namespace oxo
