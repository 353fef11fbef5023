#include "common/data/roles.h"

#include <algorithm>
#include <set>

#include "common/base/spec.h"
#include "common/data/categories.h"
#include "common/data/cell.h"
#include "common/data/column_list.h"
#include "common/data/date.h"
#include "common/data/guess_role.h"
#include "common/data/quotes.h"
#include "common/data/tickers.h"
#include "common/data/timeline.h"

namespace oxo {
namespace {

constexpr int kOtherPart = 3;

// 0 for a column of years, 1 for months and 2 for days.
int RankInDate(const Column& column) {
  const std::string name = Folded(column.name);
  return name == "year" ? 0 : name == "month" ? 1 : name == "day" ? 2 : kOtherPart;
}

class RoleFinder {
 public:
  RoleFinder(Sheet& sheet, const SheetOptions& options) : sheet_(sheet), options_(options) {}

  StatusOr<Roles> Find() {
    OXO_RETURN_IF_ERROR(ReadOptions());
    bool first = options_.index.empty();
    for (size_t j = 0; j < sheet_.width(); ++j) {
      OXO_ASSIGN_OR_RETURN(const Role role, RoleOf(j, first));
      roles_.of.push_back(role);
      first = first && role == Role::kBlank;
    }
    OXO_RETURN_IF_ERROR(LabelRows());
    if (options_.market) OXO_RETURN_IF_ERROR(FindTickers(sheet_, options_, roles_));
    OXO_RETURN_IF_ERROR(ApplyLists());
    for (const size_t j : With(Role::kSeries)) sheet_.ReadWordsAsNumbers(j);
    if (options_.market) OXO_RETURN_IF_ERROR(ChoosePrices());
    if (std::ranges::none_of(roles_.of, IsPlayed))
      return Invalid("no column of numbers is left to read");
    Describe();
    return std::move(roles_);
  }

 private:
  std::vector<size_t> With(Role role) const {
    std::vector<size_t> found;
    for (size_t j = 0; j < roles_.of.size(); ++j) {
      if (roles_.of[j] == role) found.push_back(j);
    }
    return found;
  }

  Status ReadOptions() {
    const std::vector<Column>& columns = sheet_.columns;
    sheet_.skipped = options_.skip;
    chosen_ = FindColumns(columns, "columns", options_.columns);
    skipped_ = FindColumns(columns, "skip", options_.skip);
    if (!options_.index.empty() && options_.index != "none") {
      OXO_ASSIGN_OR_RETURN(roles_.label, FindColumn(columns, "index", options_.index));
    }
    if (!options_.target.empty()) {
      OXO_ASSIGN_OR_RETURN(roles_.target, FindColumn(columns, "target", options_.target));
    }
    if (roles_.target && roles_.target == roles_.label) {
      return Invalid("target= and index= name the same column");
    }
    return OkStatus();
  }

  StatusOr<Role> RoleOf(size_t j, bool first) const {
    if (j == roles_.label) return Role::kDate;
    if (skipped_.listed[j] && j != roles_.target) return Role::kLeftOut;
    if (chosen_.listed[j] || j == roles_.target) {
      return options_.market ? Role::kSeries : RoleOfValues(sheet_, j);
    }
    StatusOr<Role> role = GuessRole(sheet_, j, first, options_);
    return role.ok() || !chosen_.any() ? role : Role::kLeftOut;
  }

  // The first column of dates labels the rows, or else the first counter.
  Status LabelRows() {
    if (options_.index == "none") return OkStatus();
    if (options_.market && With(Role::kDate).empty()) FindUnheadedDates();
    for (const Role role : {Role::kDate, Role::kCounter}) {
      if (!roles_.label && !With(role).empty()) roles_.label = With(role).front();
    }
    if (!roles_.label) return OkStatus();
    for (const size_t j : With(Role::kDate)) {
      if (roles_.of[j] == Role::kDate) MarkDateParts(j);
    }
    const size_t j = *roles_.label;
    const bool from_parts = j + 1 < sheet_.width() && roles_.of[j + 1] == Role::kDatePart &&
                            RankInDate(sheet_.columns[j + 1]) < kOtherPart;
    sheet_.label_heading = from_parts ? "Date" : sheet_.columns[j].name;
    OXO_ASSIGN_OR_RETURN(sheet_.labels, LabelsOf(sheet_, roles_, j));
    return OkStatus();
  }

  // Dates that are written as numbers may stand in any column, under any name.
  void FindUnheadedDates() {
    for (const size_t j : With(Role::kSeries)) {
      if (chosen_.listed[j] || sheet_.width() < 2 || !HoldsPackedTimes(sheet_, j)) continue;
      roles_.of[j] = Role::kDate;
      return;
    }
  }

  bool IsNamed(size_t j, std::string_view name) const {
    return j < sheet_.width() && Folded(sheet_.columns[j].name) == name;
  }

  void MarkDateParts(size_t j) {
    const auto is_date = [&](size_t k) {
      return k < sheet_.width() && roles_.of[k] == Role::kDate;
    };
    // A year, a month and perhaps a day, side by side in any order.
    std::set<int> ranks;
    for (size_t k = j; is_date(k) && RankInDate(sheet_.columns[k]) < kOtherPart; ++k) {
      if (!ranks.insert(RankInDate(sheet_.columns[k])).second) break;
    }
    if (ranks.contains(0) && ranks.contains(1)) {
      for (size_t k = 1; k < ranks.size(); ++k) roles_.of[j + k] = Role::kDatePart;
    } else if (is_date(j + 1) && IsTimeOfDay(sheet_.Text(0, j + 1))) {
      roles_.of[j + 1] = Role::kDatePart;
    } else if (options_.market && IsNamed(j + 1, "time") && sheet_.Text(0, j).size() == 8 &&
               sheet_.Text(0, j + 1).size() == 6 && !chosen_.listed[j + 1]) {
      // Stooq writes 20240131,153500, and 000000 for a whole day.
      bool timed = false;
      for (size_t i = 0; i < sheet_.rows() && !timed; ++i) timed = sheet_.Number(i, j + 1) > 0;
      roles_.of[j + 1] = timed ? Role::kDatePart : Role::kLeftOut;
    }
  }

  // What columns= and skip= name may be columns, or the tickers of a long table.
  Status ApplyLists() {
    const std::vector<std::string> none;
    const std::vector<std::string>& tickers =
        roles_.ticker ? sheet_.columns[*roles_.ticker].words : none;
    OXO_ASSIGN_OR_RETURN(roles_.kept_tickers, chosen_.FindRestAmong(tickers));
    if (chosen_.unknown.empty()) roles_.kept_tickers = AssetsAmong(tickers);
    OXO_ASSIGN_OR_RETURN(const std::vector<bool> skipped, skipped_.FindRestAmong(tickers));
    for (size_t k = 0; k < tickers.size(); ++k)
      roles_.kept_tickers[k] = roles_.kept_tickers[k] && !skipped[k];
    for (size_t j = 0; j < sheet_.width(); ++j) {
      const bool unchosen = chosen_.any() && !chosen_.listed[j] && j != roles_.target;
      if (unchosen && IsPlayed(roles_.of[j])) roles_.of[j] = Role::kLeftOut;
    }
    return OkStatus();
  }

  // Some rows of the first asset, oldest first.
  std::vector<size_t> RowsOfOneAsset() const {
    constexpr size_t kMostRows = 200;
    std::vector<size_t> rows;
    Labels labels;
    for (size_t i = 0; i < sheet_.rows() && rows.size() < kMostRows; ++i) {
      if (roles_.ticker && sheet_.row(i)[*roles_.ticker] != sheet_.row(0)[*roles_.ticker]) continue;
      if (roles_.label && IsTimeOfDay(sheet_.labels[i]) && i == 0) continue;
      rows.push_back(i);
      if (roles_.label) labels.push_back(sheet_.labels[i]);
    }
    bool backwards = options_.order == "newest-first";
    if (const auto readings = ReadingsOf(labels, options_); !labels.empty() && !readings.empty()) {
      const Vector times = ReadTimeline(labels, readings[0]).times;
      backwards = times.front() > times.back();
    }
    if (backwards) std::ranges::reverse(rows);
    return rows;
  }

  Status ChoosePrices() {
    if (!chosen_.any() || chosen_.by_word) {
      OXO_ASSIGN_OR_RETURN(quotes_, FindQuotes(sheet_, With(Role::kSeries), RowsOfOneAsset()));
    }
    for (const size_t j : quotes_.unused) roles_.of[j] = Role::kLeftOut;
    for (const auto& [j, asset] : quotes_.prices) roles_.of[j] = Role::kQuote;
    // Words beside quotes or tickers describe the asset. Elsewhere they are bad numbers.
    for (const size_t j : With(Role::kCategory)) {
      roles_.of[j] = roles_.ticker || !quotes_.prices.empty() ? Role::kLeftOut : Role::kSeries;
      if (roles_.of[j] == Role::kSeries) sheet_.ReadWordsAsNumbers(j);
    }
    return OkStatus();
  }

  void Describe() {
    std::vector<std::string>& findings = sheet_.findings;
    const auto title = [&](size_t j) { return sheet_.columns[j].Title(); };
    if (!With(Role::kBlank).empty())
      findings.push_back(Counted(With(Role::kBlank).size(), "empty column") + " left out");
    if (roles_.label) {
      findings.push_back(
          fmt::format("{} in {}", roles_.of[*roles_.label] == Role::kDate ? "dates" : "row labels",
                      title(*roles_.label)));
    }
    if (roles_.ticker) findings.push_back("tickers in " + title(*roles_.ticker));
    std::vector<std::string> left_out;
    for (size_t j = 0; j < sheet_.width(); ++j) {
      const Role role = roles_.of[j];
      const bool spare = role == Role::kCounter || (role == Role::kDate && !options_.market);
      if (role == Role::kLeftOut || (spare && j != roles_.label)) left_out.push_back(title(j));
    }
    if (left_out.size() > (quotes_.prices.empty() ? 5 : 1))
      left_out = {Counted(left_out.size(), "column")};
    std::vector<std::string> prices;
    prices.reserve(quotes_.prices.size());
    for (const auto& [j, asset] : quotes_.prices) prices.push_back(title(j));
    if (!prices.empty()) {
      const bool adjusted = ReadQuoteHeading(sheet_.columns[quotes_.prices[0].first]).field ==
                            QuoteField::kAdjustedClose;
      findings.push_back(fmt::format("quotes, played on the {}close in {}",
                                     adjusted ? "adjusted " : "", Listed(prices)));
    }
    for (const std::string& one : left_out) findings.push_back(one + " left out");
    if (!chosen_.any()) WarnOfDoubtfulColumns();
  }

  void WarnOfDoubtfulColumns() {
    const std::vector<size_t> series = With(Role::kSeries);
    if (series.size() < 2 || roles_.ticker) return;
    if (!options_.market) {
      if (series[0] != 0 || roles_.target == 0 || !MayBeIdentifier(sheet_, 0)) return;
      sheet_.findings.push_back(
          "warning: column 1 may hold identifiers; if it is no feature, say " +
          sheet_.SkipOption(sheet_.columns[0]));
      return;
    }
    const auto is_bare = [&](size_t j) {
      return ReadQuoteHeading(sheet_.columns[j]).IsBarePrice();
    };
    if (std::ranges::count_if(series, is_bare) != 1) return;
    const size_t j = *std::ranges::find_if(series, is_bare);
    sheet_.findings.push_back(fmt::format(
        "warning: every column is played as an asset; if only {} is one, say columns={}",
        sheet_.columns[j].Title(), j + 1));
  }

  Sheet& sheet_;
  const SheetOptions& options_;
  Roles roles_;
  ColumnList chosen_;
  ColumnList skipped_;
  Quotes quotes_;
};

}  // namespace

StatusOr<Roles> AssignRoles(Sheet& sheet, const SheetOptions& options) {
  if (sheet.only_values) return Roles{.of = std::vector(sheet.width(), Role::kSeries)};
  return RoleFinder(sheet, options).Find();
}

StatusOr<Labels> LabelsOf(const Sheet& sheet, const Roles& roles, size_t j) {
  const Column& column = sheet.columns[j];
  if (column.flaw && column.flaw->count > 0) {
    OXO_RETURN_IF_ERROR(CheckNotSummary(column, column.flaw->line, column.flaw->cell));
    if (roles.of[j] == Role::kDate) {
      return Invalid("{}: '{}' is not a date like those above it; correct or remove the row",
                     column.At(column.flaw->line), Printable(column.flaw->cell, 40));
    }
  }
  std::vector<size_t> parts = {j};
  for (size_t k = j + 1; k < sheet.width() && roles.of[k] == Role::kDatePart; ++k) {
    parts.push_back(k);
  }
  std::ranges::stable_sort(parts, {}, [&](size_t k) { return RankInDate(sheet.columns[k]); });
  Labels labels;
  for (size_t i = 0; i < sheet.rows(); ++i) {
    std::string& label = labels.emplace_back(sheet.Text(i, parts[0]));
    for (const size_t k : std::span(parts).subspan(1)) {
      const std::string part = sheet.Text(i, k);
      if (!part.empty()) label += part.size() <= 2 ? fmt::format("-{:0>2}", part) : " " + part;
    }
    OXO_RETURN_IF_ERROR(CheckNotSummary(column, sheet.lines[i], label));
  }
  return labels;
}

}  // namespace oxo
