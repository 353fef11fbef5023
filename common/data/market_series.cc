#include "common/data/market_series.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "common/base/spec.h"
#include "common/data/categories.h"
#include "common/data/cell.h"
#include "common/data/date.h"
#include "common/data/join.h"
#include "common/data/quotes.h"
#include "common/data/roles.h"
#include "common/data/timeline.h"

namespace oxo {
namespace {

using Indices = std::vector<size_t>;

// "BRK.B" of "downloads/BRK.B.csv.gz".
std::string StemOf(std::string_view file) {
  file = Trimmed(file.substr(file.find_last_of("/:") + 1));
  for (size_t dot = 0; (dot = file.rfind('.')) != file.npos; file = file.substr(0, dot)) {
    if (!IsAmong(Lowered(file.substr(dot + 1)), "|csv|tsv|txt|dat|xlsx|gz|bz2|xz|zst|zip|")) break;
  }
  return std::string(file);
}

// A copy of some columns and rows, with the given labels of the whole sheet.
Sheet Excerpt(const Sheet& sheet, const Indices& columns, const Indices& rows,
              const Labels& labels) {
  Sheet part = {.file = sheet.file, .label_heading = sheet.label_heading};
  for (const size_t j : columns) part.columns.push_back(sheet.columns[j]);
  for (const size_t i : rows) {
    for (const size_t j : columns) part.values.push_back(sheet.row(i)[j]);
    part.lines.push_back(sheet.lines[i]);
    part.labels.push_back(labels[i]);
  }
  return part;
}

// The played columns, under the column of dates that they belong to: the nearest before them, or
// the nearest after them if the table ends with dates and does not start with any.
std::map<size_t, Indices> GroupByDates(const Roles& roles, const SheetOptions& options) {
  const auto matters = [](Role role) { return role == Role::kDate || IsPlayed(role); };
  const bool dates_last =
      *std::find_if(roles.of.rbegin(), roles.of.rend(), matters) == Role::kDate &&
      *std::ranges::find_if(roles.of, matters) != Role::kDate;
  std::map<size_t, Indices> groups;
  size_t dates = roles.label.value_or(0);
  bool fresh = false;
  for (size_t k = 0; k < roles.of.size(); ++k) {
    const size_t j = dates_last ? roles.of.size() - 1 - k : k;
    if (roles.of[j] == Role::kDate && options.index.empty() && !std::exchange(fresh, true))
      dates = j;
    if (!IsPlayed(roles.of[j])) continue;
    fresh = false;
    groups[dates].insert(dates_last ? groups[dates].begin() : groups[dates].end(), j);
  }
  return groups;
}

// Splits one sheet into series that each have one row a date.
class SeriesSplitter {
 public:
  SeriesSplitter(Sheet& sheet, const SheetOptions& options) : sheet_(sheet), options_(options) {}

  // Gives no series if the sheet is one already: it is then narrowed down to its played columns.
  StatusOr<std::vector<Sheet>> Split() {
    OXO_ASSIGN_OR_RETURN(roles_, AssignRoles(sheet_, options_));
    if (roles_.label) label_ = {*roles_.label, sheet_.columns[*roles_.label].name};
    label_.line_noun = sheet_.columns[0].line_noun;
    for (size_t j = 0; j < sheet_.width(); ++j) {
      if (IsPlayed(roles_.of[j])) played_.push_back(j);
    }
    const bool pivot = roles_.ticker && sheet_.columns[*roles_.ticker].words.size() > 1;
    if (pivot && played_.size() > 1) {
      const auto merit = [&](size_t j) {
        const QuoteField field = ReadQuoteHeading(sheet_.columns[j]).field;
        return std::tuple(field >= QuoteField::kPrice, field == QuoteField::kOther,
                          !sheet_.IsWholeColumn(j));
      };
      return Invalid(
          "there is a row for each date and asset, but {} and {} both hold numbers; choose "
          "one, as in columns={}",
          sheet_.columns[played_[0]].Title(), sheet_.columns[played_[1]].Title(),
          std::ranges::max(played_, {}, merit) + 1);
    }
    OXO_RETURN_IF_ERROR(
        sheet_.CheckCells(played_, played_.size() == 1 ? std::optional(played_[0]) : std::nullopt));
    OXO_RETURN_IF_ERROR(CheckPercentSigns(sheet_, played_));
    TakeRunningQuote();
    if (pivot) return ByTicker();
    NameAssets();
    OXO_ASSIGN_OR_RETURN(std::vector<Sheet> series, ByOwnDates());
    if (!series.empty()) return series;
    std::vector<bool> keep;
    keep.reserve(roles_.of.size());
    for (const Role role : roles_.of) keep.push_back(IsPlayed(role));
    sheet_.KeepColumns(keep);
    return series;
  }

  bool dated() const { return roles_.label && roles_.of[*roles_.label] == Role::kDate; }
  bool from_quotes() const { return std::ranges::count(roles_.of, Role::kQuote) > 0; }
  const Column& label() const { return label_; }

  // The row that has a time of day for its date, if there is one. It is the newest.
  const std::optional<Sheet>& running_quote() const { return running_quote_; }

 private:
  // During the day, an exchange puts the latest quote on top, with a time where the date would be.
  void TakeRunningQuote() {
    const Labels& labels = sheet_.labels;
    if (!dated() || labels.size() < 2) return;
    const size_t i = IsTimeOfDay(labels[0]) ? 0 : labels.size() - 1;
    if (!IsTimeOfDay(labels[i]) || std::ranges::count_if(labels, IsTimeOfDay) > 1) return;
    running_quote_ = Excerpt(sheet_, played_, {i}, labels);
    std::vector<bool> keep(sheet_.rows(), true);
    keep[i] = false;
    sheet_.KeepRows(keep);
  }

  void NameAssets() {
    for (const size_t j : played_) {
      Column& column = sheet_.columns[j];
      const QuoteHeading heading = ReadQuoteHeading(column);
      const bool quote = roles_.of[j] == Role::kQuote;
      if (roles_.ticker && played_.size() == 1) {
        column.name = sheet_.columns[*roles_.ticker].words.at(0);
      } else if (!heading.asset.empty() && (quote || !column.ticker.empty())) {
        column.name = heading.asset;
      } else if (quote && played_.size() == 1 && !sheet_.file.empty()) {
        column.name = Printable(StemOf(sheet_.file));
      }
    }
  }

  StatusOr<std::vector<Sheet>> ByTicker() {
    const Column& tickers = sheet_.columns[*roles_.ticker];
    OXO_RETURN_IF_ERROR(CheckWidth(std::ranges::count(roles_.kept_tickers, true), options_.limits));
    OXO_RETURN_IF_ERROR(CheckStrayWords(sheet_, *roles_.ticker));
    std::vector<Indices> rows(tickers.words.size());
    for (size_t i = 0; i < sheet_.rows(); ++i) {
      const double ticker = sheet_.row(i)[*roles_.ticker];
      if (std::isnan(ticker))
        return Invalid("{}: the asset's name is missing", tickers.At(sheet_.lines[i]));
      rows[static_cast<size_t>(ticker)].push_back(i);
    }
    std::vector<Sheet> series;
    for (size_t k = 0; k < rows.size(); ++k) {
      if (!roles_.kept_tickers[k] || rows[k].empty()) continue;
      series.push_back(Excerpt(sheet_, played_, rows[k], sheet_.labels));
      series.back().columns[0].name = tickers.words[k];
    }
    if (series.empty()) return Invalid("no asset is left to read");
    sheet_.findings.push_back(series.size() > 1 ? "pivoted to one column an asset"
                                                : "played on the rows of " +
                                                      Printable(series[0].columns[0].name, 40));
    return series;
  }

  StatusOr<std::vector<Sheet>> ByOwnDates() {
    std::vector<Sheet> series;
    if (!dated()) return series;
    const std::map<size_t, Indices> groups = GroupByDates(roles_, options_);
    if (groups.size() < 2) return series;
    bool differ = false;
    for (const auto& [dates, columns] : groups) {
      // A column such as Month or Weekday in the middle of a table dates no series.
      if (sheet_.columns[dates].kind != sheet_.columns[*roles_.label].kind ||
          IsTimeOfDay(sheet_.Text(0, dates)) ||
          (sheet_.columns[dates].kind != CellKind::kDate &&
           !IsDateHeading(sheet_.columns[dates].name))) {
        return std::vector<Sheet>();
      }
      OXO_ASSIGN_OR_RETURN(const Labels labels, LabelsOf(sheet_, roles_, dates));
      differ = differ || labels != sheet_.labels;
      Indices rows;
      for (size_t i = 0; i < sheet_.rows(); ++i) {
        const auto has_value = [&](size_t j) { return !std::isnan(sheet_.row(i)[j]); };
        if (!labels[i].empty() || std::ranges::any_of(columns, has_value)) rows.push_back(i);
      }
      if (rows.empty()) return Invalid("{} has no dates", sheet_.columns[dates].Title());
      series.push_back(Excerpt(sheet_, columns, rows, labels));
    }
    if (!differ) return std::vector<Sheet>();
    sheet_.findings.push_back(fmt::format("{} columns of dates, joined", groups.size()));
    return series;
  }

  Sheet& sheet_;
  const SheetOptions& options_;
  Roles roles_;
  Column label_;
  Indices played_;
  std::optional<Sheet> running_quote_;
};

// Where series are joined, a row without a date has no place.
void PlaceRunningQuote(const SeriesSplitter& splitter, bool joined, Sheet& sheet) {
  const std::optional<Sheet>& quote = splitter.running_quote();
  if (!quote) return;
  sheet.findings.push_back(fmt::format("the row with the time '{}' for its date {}",
                                       Printable(quote->labels[0], 40),
                                       joined ? "left out" : "taken as the newest"));
  if (joined) return;
  sheet.values.insert(sheet.values.end(), quote->values.begin(), quote->values.end());
  sheet.lines.push_back(quote->lines[0]);
  sheet.labels.push_back(quote->labels[0]);
}

// With one asset a file, a heading such as "Close" or "Value" does not say which.
void NameByFiles(std::vector<Sheet>& series) {
  std::map<std::string, size_t> uses;
  for (const Sheet& one : series) ++uses[one.columns[0].name];
  for (Sheet& one : series) {
    std::string& name = one.columns[0].name;
    const bool generic = name.empty() || uses[name] > 1 || ReadQuoteHeading(name).IsBarePrice();
    if (one.width() == 1 && generic) name = Printable(StemOf(one.file));
  }
}

StatusOr<MarketSeries> CollectOne(Sheet sheet, const SheetOptions& options) {
  SeriesSplitter splitter(sheet, options);
  const StatusOr<std::vector<Sheet>> series = splitter.Split();
  OXO_RETURN_IF_ERROR(InFile(sheet.file, series.status()));
  if (series->empty()) {
    OXO_RETURN_IF_ERROR(
        InFile(sheet.file, PutInOrder(sheet, splitter.label(), splitter.dated(), options)));
    PlaceRunningQuote(splitter, false, sheet);
    return MarketSeries{std::move(sheet), splitter.from_quotes(), splitter.dated()};
  }
  OXO_ASSIGN_OR_RETURN(Sheet joined, JoinOnDates(*series, options));
  PlaceRunningQuote(splitter, true, sheet);
  joined.file = sheet.file;
  joined.findings = sheet.findings;
  return MarketSeries{std::move(joined), splitter.from_quotes()};
}

}  // namespace

StatusOr<MarketSeries> CollectSeries(std::vector<Sheet> sheets, const SheetOptions& options) {
  if (sheets.size() == 1) return CollectOne(std::move(sheets[0]), options);
  constexpr size_t kMostNotes = 10;
  MarketSeries market = {.from_quotes = true};
  std::vector<Sheet> all;
  for (Sheet& sheet : sheets) {
    SeriesSplitter splitter(sheet, options);
    StatusOr<std::vector<Sheet>> series = splitter.Split();
    OXO_RETURN_IF_ERROR(InFile(sheet.file, series.status()));
    if (!splitter.dated()) {
      return InFile(sheet.file, Invalid("files are joined on their dates, and this one has none"));
    }
    PlaceRunningQuote(splitter, true, sheet);
    market.from_quotes = market.from_quotes && splitter.from_quotes();
    if (market.file_notes.size() < kMostNotes) {
      market.file_notes.push_back(
          InFile(sheet.file, fmt::format("{}", fmt::join(sheet.findings, ", "))));
    }
    if (series->empty()) series->push_back(std::move(sheet));
    std::ranges::move(*series, std::back_inserter(all));
    if (HasPercentSigns(all.back()) != HasPercentSigns(all.front())) {
      return Invalid("only one of {} and {} has percent signs; write them in one way",
                     all.front().file, all.back().file);
    }
  }
  NameByFiles(all);
  OXO_ASSIGN_OR_RETURN(market.sheet, JoinOnDates(all, options));
  market.sheet.findings = {Counted(sheets.size(), "file") + " joined on their dates"};
  return market;
}

}  // namespace oxo
