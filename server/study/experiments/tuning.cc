#include "server/study/experiments/tuning.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

std::string WithText(const std::string& spec, std::string_view option, std::string_view text) {
  return fmt::format("{}{}{}={}", spec, spec.find(':') == std::string::npos ? ':' : ',', option,
                     text);
}

// The spec with a list of values for each option.
std::string GridText(std::string spec, const std::vector<OptionGrid>& grids) {
  for (const OptionGrid& grid : grids) {
    Vector values;
    for (int i = 0; i < grid.count; ++i) values.push_back(grid.least * std::pow(grid.ratio, i));
    spec = WithText(spec, grid.option, fmt::format("[{:.2g}]", fmt::join(values, ",")));
  }
  return spec;
}

// Nine points, or three by three, that evenly divide the cell of the coarse grid's `setting`.
std::vector<OptionGrid> FineGrids(std::vector<OptionGrid> grids, size_t setting) {
  const int count = grids.size() == 1 ? kFineSettings + 1 : 3;
  for (auto grid = grids.rbegin(); grid != grids.rend(); ++grid) {
    const double centre = grid->least * std::pow(grid->ratio, setting % grid->count);
    setting /= grid->count;
    const double ratio = std::pow(grid->ratio, 1.0 / count);
    *grid = {grid->option, centre / std::pow(ratio, count / 2), ratio, count};
  }
  return grids;
}

}  // namespace

std::string TextOf(const Tuned& tuned) { return tuned.spec + (tuned.on_edge ? " †" : ""); }

std::string WithOption(const std::string& spec, std::string_view option, double value) {
  return WithText(spec, option, fmt::format("{:.2g}", value));
}

StatusOr<Tuned> Tune(const std::string& spec, const std::vector<OptionGrid>& grids,
                     const ChooseSettingsOf& choose) {
  OXO_ASSIGN_OR_RETURN(const auto coarse, choose({GridText(spec, grids)}));
  if (grids.empty()) return Tuned{spec, false, coarse[0].mean_regret};
  OXO_ASSIGN_OR_RETURN(const auto fine,
                       choose({GridText(spec, FineGrids(grids, coarse[0].setting)), spec}));
  return Tuned{fine[1].mean_regret < fine[0].mean_regret ? spec : fine[0].spec, coarse[0].on_edge,
               std::min(fine[0].mean_regret, fine[1].mean_regret)};
}

}  // namespace oxo
