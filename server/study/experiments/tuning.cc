#include "server/study/experiments/tuning.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// A setting: for each knob, how many of its ratios above its least value.
using Position = Vector;

std::vector<Position> Product(const std::vector<Vector>& axes) {
  std::vector<Position> grid = {{}};
  for (const Vector& axis : axes) {
    std::vector<Position> wider;
    for (const Position& position : grid) {
      for (const double value : axis) wider.emplace_back(position).push_back(value);
    }
    grid = std::move(wider);
  }
  return grid;
}

std::vector<Position> CoarseGrid(const std::vector<Knob>& knobs) {
  std::vector<Vector> axes;
  for (const Knob& knob : knobs) {
    Vector& axis = axes.emplace_back();
    for (int i = 0; i < knob.count; ++i) axis.push_back(i);
  }
  return Product(axes);
}

// Nine points, or three by three, that divide the centre's cell evenly; the centre is left out.
std::vector<Position> FineGrid(const Position& centre) {
  const int reach = centre.size() == 1 ? kFineSettings / 2 : 1;
  std::vector<Vector> axes;
  for (const double middle : centre) {
    Vector& axis = axes.emplace_back();
    for (int i = -reach; i <= reach; ++i) axis.push_back(middle + i / (2.0 * reach + 1));
  }
  std::vector<Position> grid = Product(axes);
  std::erase(grid, centre);
  return grid;
}

std::vector<std::string> SpecsAt(const std::string& spec, const std::vector<Knob>& knobs,
                                 const std::vector<Position>& grid) {
  std::vector<std::string> specs;
  for (const Position& position : grid) {
    std::string& text = specs.emplace_back(spec);
    for (size_t i = 0; i < knobs.size(); ++i) {
      const Knob& knob = knobs[i];
      text = WithOption(text, knob.option, knob.least * std::pow(knob.ratio, position[i]));
    }
  }
  return specs;
}

size_t Least(const Vector& values) { return std::ranges::min_element(values) - values.begin(); }

}  // namespace

std::string WithOption(const std::string& spec, std::string_view option, double value) {
  const char separator = spec.find(':') == std::string::npos ? ':' : ',';
  return fmt::format("{}{}{}={:.2g}", spec, separator, option, value);
}

StatusOr<Tuned> Tune(const std::string& spec, const std::vector<Knob>& knobs, const Trial& trial) {
  const std::vector<Position> coarse = CoarseGrid(knobs);
  std::vector<std::string> specs = SpecsAt(spec, knobs, coarse);
  OXO_ASSIGN_OR_RETURN(Vector regrets, trial(specs));
  const Position& centre = coarse[Least(regrets)];

  std::vector<std::string> more = SpecsAt(spec, knobs, FineGrid(centre));
  more.push_back(spec);
  OXO_ASSIGN_OR_RETURN(const Vector more_regrets, trial(more));
  specs.insert(specs.end(), more.begin(), more.end());
  regrets.insert(regrets.end(), more_regrets.begin(), more_regrets.end());

  Tuned tuned = {specs[Least(regrets)]};
  for (size_t i = 0; i < knobs.size(); ++i) {
    tuned.on_edge = tuned.on_edge || centre[i] == 0 || centre[i] == knobs[i].count - 1;
  }
  return tuned;
}

}  // namespace oxo
