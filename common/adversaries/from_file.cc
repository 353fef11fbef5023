#include "common/adversaries/from_file.h"

#include "common/data/text_file.h"

namespace oxo {
namespace {

StatusOr<std::shared_ptr<const DataSet>> Load(const AdversaryRequest& request,
                                              const DataReader& reader) {
  if (request.table != nullptr) return LoadDataSet(*request.table, reader);
  std::vector<std::string> paths = {request.data};
  paths.insert(paths.end(), request.joined_data.begin(), request.joined_data.end());
  return LoadDataSet(paths, reader);
}

}  // namespace

SheetOptions SheetOptionsOf(const AdversaryRequest& request, const Options& options) {
  // Help shows columns=all and skip=none as the defaults, so typing them changes nothing.
  const auto text = [&](std::string_view name, std::string_view fallback = "") {
    const std::string value = options.Text(name).value_or("");
    return value == fallback ? "" : value;
  };
  return {.part = text("part"),
          .table = options.Integer("table").value_or(1),
          .decimal = text("decimal"),
          .header = text("header"),
          .order = text("order"),
          .dates = text("dates"),
          .assets = text("assets"),
          .missing_code = text("missing_code", "detected"),
          .index = text("index"),
          .columns = text("columns", "all"),
          .skip = text("skip", "none"),
          .target = text("target"),
          .limits = request.limits};
}

StatusOr<std::shared_ptr<const DataSet>> ReadData(const AdversaryRequest& request) {
  OXO_ASSIGN_OR_RETURN(const AdversaryInfo* info, FindAdversary(request.spec));
  OXO_ASSIGN_OR_RETURN(const Spec spec, ParseSpec(request.spec));
  OXO_ASSIGN_OR_RETURN(const Options options, Options::Of(spec, info->options));
  if (info->name == kMarket.name) return Load(request, MarketReader(request, options));
  if (info->name == kRegression.name) return Load(request, RegressionReader(request, options));
  return Invalid("{} reads no table of data; choose market or regression", info->name);
}

BuiltInAdversary PlayedFile::Play(Game game, LossSequence losses) const {
  BuiltInAdversary made = Playing(std::move(game), std::move(losses));
  made.labels = {data, &data->labels};
  return made;
}

StatusOr<PlayedFile> OpenFile(const AdversaryRequest& request, const DataReader& reader,
                              std::string_view row, std::string_view column) {
  OXO_ASSIGN_OR_RETURN(auto data, Load(request, reader));
  const bool one_file = request.table == nullptr && request.joined_data.empty();
  const std::string name = one_file ? ShownPath(request.data) : "the data";
  const auto rows = static_cast<int64_t>(data->rows());
  if (request.dim != 0 && static_cast<size_t>(request.dim) != data->dim) {
    return Invalid("the dimension is {}, but {} has {}; leave out --dim{}", request.dim, name,
                   Counted(data->dim, column),
                   data->has_columns ? ", or choose with columns=" : "");
  }
  if (request.rounds > rows) {
    return Invalid("{} rounds were asked for, but {} has {}; lower --rounds or leave it out",
                   request.rounds, name, Counted(data->rows(), row));
  }
  return PlayedFile{std::move(data), request.rounds > 0 ? request.rounds : rows};
}

}  // namespace oxo
