#include "common/adversaries/from_file.h"

#include "common/data/text_file.h"

namespace oxo {

SheetOptions SheetOptionsOf(const AdversaryRequest& request, const Options& options) {
  // Help shows columns=all and skip=none as the defaults, so typing them changes nothing.
  const auto text = [&](std::string_view name, std::string_view fallback = "") {
    const std::string value = options.Text(name).value_or("");
    return value == fallback ? "" : value;
  };
  return {.decimal = text("decimal"),
          .header = text("header"),
          .order = text("order"),
          .index = text("index"),
          .columns = text("columns", "all"),
          .skip = text("skip", "none"),
          .target = text("target"),
          .limits = request.limits};
}

BuiltInAdversary PlayedFile::Play(Game game, LossSequence losses) const {
  BuiltInAdversary made = Playing(std::move(game), std::move(losses));
  made.labels = {data, &data->labels};
  return made;
}

StatusOr<PlayedFile> OpenFile(const AdversaryRequest& request, const DataReader& reader,
                              std::string_view row, std::string_view column) {
  OXO_ASSIGN_OR_RETURN(auto data, LoadDataSet(request.data, request.spec, request.limits, reader));
  const auto rows = static_cast<int64_t>(data->rows());
  if (request.dim != 0 && static_cast<size_t>(request.dim) != data->dim) {
    return Invalid("the dimension is {}, but {} has {}; leave out --dim, or choose with columns=",
                   request.dim, ShownPath(request.data), Counted(data->dim, column));
  }
  if (request.rounds > rows) {
    return Invalid("{} rounds were asked for, but {} has {}; lower --rounds or leave it out",
                   request.rounds, ShownPath(request.data), Counted(data->rows(), row));
  }
  return PlayedFile{std::move(data), request.rounds > 0 ? request.rounds : rows};
}

}  // namespace oxo
