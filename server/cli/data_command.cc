// oxo data
#include <fmt/format.h>

#include <algorithm>

#include "common/adversaries/from_file.h"
#include "common/cli/command.h"
#include "common/data/date.h"

namespace oxo {
namespace {

constexpr size_t kLineWidth = 100;

using TextColumn = std::vector<std::string>;

TextColumn LabelColumn(const DataLabels& labels, size_t rows) {
  TextColumn column = {labels.round_heading.empty() ? "round"
                                                    : Printable(labels.round_heading, 30)};
  for (size_t i = 0; i < rows; ++i) {
    column.push_back(labels.rounds.empty() ? std::to_string(i + 1)
                                           : Printable(labels.rounds[i], 30));
  }
  return column;
}

template <typename ValueOfRow>
TextColumn NumberColumn(const std::string& name, size_t rows, const ValueOfRow& value) {
  TextColumn column = {Printable(name, 24)};
  for (size_t i = 0; i < rows; ++i) column.push_back(fmt::format("{:.6f}", value(i)));
  return column;
}

size_t WidthOf(const TextColumn& column) {
  return std::ranges::max(column, {}, &std::string::size).size() + 2;
}

// As many coordinates as fit a line, and then the target, if there is one.
void PrintRounds(const DataSet& data, size_t rows) {
  std::vector<TextColumn> columns = {LabelColumn(data.labels, rows)};
  size_t shown = 0;
  for (size_t used = WidthOf(columns[0]); shown < data.dim && used + 26 < kLineWidth; ++shown) {
    const std::string& name = data.labels.coordinates[shown];
    columns.push_back(NumberColumn(name.empty() ? fmt::format("x{}", shown + 1) : name, rows,
                                   [&](size_t i) { return data.At(i, shown); }));
    used += WidthOf(columns.back());
  }
  if (shown < data.dim) columns.emplace_back(rows + 1, "...");
  if (!data.targets.empty()) {
    columns.push_back(NumberColumn("target", rows, [&](size_t i) { return data.targets[i]; }));
  }
  fmt::print("\nThe first {} of {}, as {}:\n", rows, Counted(data.rows(), "round"),
             data.targets.empty() ? "price relatives" : "they are played");
  for (size_t i = 0; i <= rows; ++i) {
    for (const TextColumn& column : columns) fmt::print("{:>{}}", column[i], WidthOf(column));
    fmt::print("\n");
  }
}

bool HasDates(const DataLabels& labels) {
  return !labels.rounds.empty() && (IsDate(labels.rounds[0]) || IsPeriodNumber(labels.rounds[0]));
}

class DataCommand final : public Command {
 public:
  Flags flags() override {
    Limits& limits = request_.limits;
    return {
        {"FILE", &paths_, "A data file; several are joined on their dates", true},
        {"--adversary", &request_.spec,
         "market or regression, with options as for `oxo play`; by default whichever reads it"},
        {"--rounds", &rounds_, "How many rounds to show", false, 0},
        {"--max-dim", &limits.dim, "Limit: dimension", false, 1, 1e6},
        {"--max-rounds", &limits.rounds, "Limit: rounds in a match", false, 1, 1e12},
        {"--max-match-mib", &limits.match_mib, "Limit: MiB of memory for a match", false, 1, 1e9}};
  }

  StatusOr<int> Run() override {
    request_.data = paths_[0];
    request_.joined_data.assign(paths_.begin() + 1, paths_.end());
    OXO_ASSIGN_OR_RETURN(const auto data,
                         request_.spec.empty() ? ReadAsEither() : ReadData(request_));
    for (const std::string& note : data->labels.notes) fmt::print("{}\n", note);
    const DataLabels& labels = data->labels;
    if (labels.rounds_per_year > 0) {
      fmt::print("the rounds run from {} to {}, at {:.4g} a year\n", labels.rounds.front(),
                 labels.rounds.back(), labels.rounds_per_year);
    }
    if (rounds_ > 0) PrintRounds(*data, std::min<size_t>(rounds_, data->rows()));
    return 0;
  }

 private:
  // A file with dates is taken for a market even if it cannot be read as one, so that its error
  // shows.
  StatusOr<std::shared_ptr<const DataSet>> ReadAsEither() {
    request_.spec = "market";
    auto market = ReadData(request_);
    if (market.ok()) {
      fmt::print("read as a market; for a regression say --adversary regression\n");
      return market;
    }
    request_.spec = "regression";
    auto regression = ReadData(request_);
    if (regression.ok() && !HasDates((*regression)->labels)) {
      fmt::print("read as a regression, since as a market it fails: {}\n",
                 Message(market.status()));
      return regression;
    }
    if (regression.status() == market.status()) return market;
    return Error(market.status().code(), "as a market (or say --adversary regression): {}",
                 Message(market.status()));
  }

  std::vector<std::string> paths_;
  AdversaryRequest request_;
  int64_t rounds_ = 5;
};

const bool kDataRegistered =
    Register<DataCommand>("data", "Show how a data file is read, without playing it");

}  // namespace
}  // namespace oxo
