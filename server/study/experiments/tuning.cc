#include "server/study/experiments/tuning.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// A setting: for each option, how many of its ratios above its least value.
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

std::vector<Position> CoarseGrid(const std::vector<OptionGrid>& grids) {
  std::vector<Vector> axes;
  for (const OptionGrid& option : grids) {
    Vector& axis = axes.emplace_back();
    for (int i = 0; i < option.count; ++i) axis.push_back(i);
  }
  return Product(axes);
}

// Nine points, or three by three, that divide the centre's cell evenly; the centre is left out.
std::vector<Position> FineGrid(const Position& centre) {
  const int steps = centre.size() == 1 ? kFineSettings / 2 : 1;
  std::vector<Vector> axes;
  for (const double middle : centre) {
    Vector& axis = axes.emplace_back();
    for (int i = -steps; i <= steps; ++i) axis.push_back(middle + i / (2.0 * steps + 1));
  }
  std::vector<Position> grid = Product(axes);
  std::erase(grid, centre);
  return grid;
}

std::vector<std::string> SpecsAt(const std::string& spec, const std::vector<OptionGrid>& grids,
                                 const std::vector<Position>& grid) {
  std::vector<std::string> specs;
  for (const Position& position : grid) {
    std::string& text = specs.emplace_back(spec);
    for (size_t i = 0; i < grids.size(); ++i) {
      const OptionGrid& option = grids[i];
      text = WithOption(text, option.option, option.least * std::pow(option.ratio, position[i]));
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

StatusOr<Tuned> Tune(const std::string& spec, const std::vector<OptionGrid>& grids,
                     const MeanRegrets& regrets_of) {
  const std::vector<Position> coarse = CoarseGrid(grids);
  std::vector<std::string> specs = SpecsAt(spec, grids, coarse);
  OXO_ASSIGN_OR_RETURN(Vector regrets, regrets_of(specs));
  const Position& centre = coarse[Least(regrets)];

  std::vector<std::string> more = SpecsAt(spec, grids, FineGrid(centre));
  more.push_back(spec);
  OXO_ASSIGN_OR_RETURN(const Vector more_regrets, regrets_of(more));
  specs.insert(specs.end(), more.begin(), more.end());
  regrets.insert(regrets.end(), more_regrets.begin(), more_regrets.end());

  Tuned tuned = {specs[Least(regrets)]};
  for (size_t i = 0; i < grids.size(); ++i) {
    tuned.on_edge = tuned.on_edge || centre[i] == 0 || centre[i] == grids[i].count - 1;
  }
  return tuned;
}

}  // namespace oxo
