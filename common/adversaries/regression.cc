// f(x) = (a.x - y)^2, log(1 + exp(-y a.x)) or max(0, 1 - y a.x) on a ball, for each row (a, y) of a
// file in turn.
#include <array>

#include "common/adversaries/from_file.h"
#include "common/data/regression_file.h"

namespace oxo {
namespace {

constexpr std::array kRegressionOptions = WithSheetOptions(std::array{
    OptionInfo{
        .name = "loss",
        .kind = OptionInfo::kChoice,
        .fallback = "squared",
        .help = "The logistic and hinge losses need a target of two classes, numbers or words",
        .choices = "squared|logistic|hinge"},
    OptionInfo{.name = "target",
               .kind = OptionInfo::kText,
               .fallback = "the last column",
               .help = "The column to predict, by name or by number from 1"},
    OptionInfo{.name = "positive",
               .kind = OptionInfo::kText,
               .fallback = "the later of two",
               .help = "The target's class that is told from all its others"},
    OptionInfo{.name = "radius",
               .fallback = "1",
               .help = "The radius of the ball that the weights lie in",
               .min = 1e-6,
               .max = 1e6},
    OptionInfo{.name = "scale",
               .kind = OptionInfo::kChoice,
               .fallback = "standard, or sparse for sparse data too large to be made dense",
               .help = "Bring rows and targets within 1, after standardising the features or "
                       "dividing each by its largest size; or leave them",
               .choices = "standard|sparse|none"},
    OptionInfo{.name = "intercept",
               .kind = OptionInfo::kChoice,
               .fallback = "no",
               .help = "Add a constant feature",
               .choices = "yes|no"},
    OptionInfo{.name = "missing",
               .kind = OptionInfo::kChoice,
               .fallback = "error",
               .help = "For a missing value, repeat the one before it or leave out its row",
               .choices = "error|hold|drop"},
});

Link LinkOf(const Options& options) {
  const std::string loss = options.Text("loss").value_or("squared");
  return loss == "squared" ? Link::kSquare : loss == "hinge" ? Link::kHinge : Link::kLogistic;
}

Loss LossOfRow(const DataSet& data, size_t row, Link link) {
  const View features = data.sparse ? data.sparse->ValuesOf(row) : data.row(row);
  Ridge ridge = {link, Vector(features.begin(), features.end())};
  if (data.sparse) {
    const std::span<const uint32_t> indices = data.sparse->IndicesOf(row);
    ridge.indices.emplace(indices.begin(), indices.end());
  }
  if (link == Link::kSquare) {
    ridge.offset = -data.targets[row];
  } else {
    for (double& entry : ridge.a) entry *= data.targets[row];
  }
  return Loss::Of(std::move(ridge));
}

Constants ConstantsOf(const PlayedFile& file, const DecisionSet& set, Link link) {
  Constants constants = ProveConstants(LossOfRow(*file.data, 0, link), set);
  for (int64_t row = 1; row < file.rounds; ++row) {
    constants = Weakest(constants, ProveConstants(LossOfRow(*file.data, row, link), set));
  }
  // On a large ball the logistic loss's alpha and kappa, about exp(-radius), are too small to use.
  constexpr double kNegligible = 1e-30;
  if (constants.exp_concavity < kNegligible && link != Link::kSquare) constants.exp_concavity = 0;
  if (constants.curvature_ratio < kNegligible) constants.curvature_ratio = std::nullopt;
  return constants;
}

StatusOr<BuiltInAdversary> MakeRegression(const AdversaryRequest& request, const Options& options) {
  const Link link = LinkOf(options);
  OXO_ASSIGN_OR_RETURN(const PlayedFile file,
                       OpenFile(request, RegressionReader(request, options), "row", "feature"));
  if (!file.data->sparse) {
    OXO_RETURN_IF_ERROR(CheckSize(static_cast<int64_t>(file.data->dim), 0, request.limits));
  }
  const double radius = options.Number("radius").value_or(1);
  Game game = {.rounds = file.rounds, .margin = radius, .classification = link != Link::kSquare};
  OXO_ASSIGN_OR_RETURN(game.set, DecisionSet::Ball(Vector(file.data->dim), radius));
  game.constants = ConstantsOf(file, game.set, link);
  if (game.constants.lipschitz == 0) {
    return Invalid("the rows played have no feature other than 0; raise --rounds");
  }
  BuiltInAdversary made =
      file.Play(std::move(game), [data = file.data, link](int64_t round, View /*decision*/) {
        return LossOfRow(*data, round - 1, link);
      });
  if (file.data->sparse && !options.Has("scale")) made.forced_options = {{"scale", "sparse"}};
  return made;
}

}  // namespace

DataReader RegressionReader(const AdversaryRequest& request, const Options& options) {
  const std::optional<std::string> scale = options.Text("scale");
  const RegressionOptions regression = {
      .classes = LinkOf(options) != Link::kSquare,
      .positive = options.Text("positive").value_or(""),
      .scale = scale != "none",
      .centre = scale ? std::optional(scale == "standard") : std::nullopt,
      .intercept = options.Text("intercept") == "yes",
      .missing = options.Text("missing").value_or("error"),
      .sheet = SheetOptionsOf(request, options)};
  return {regression.sheet,
          [regression](auto sheets) { return ShapeRegression(std::move(sheets), regression); },
          request.spec};
}

constinit const AdversaryInfo kRegression = {
    .name = "regression",
    .help = "Linear regression or classification on the rows of a data file, one a round",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNeedsData,
    .options = kRegressionOptions,
    .make = MakeRegression,
};

}  // namespace oxo
