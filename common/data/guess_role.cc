#include "common/data/guess_role.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/data/cell.h"
#include "common/data/date.h"

namespace oxo {
namespace {

constexpr size_t kSampleRows = 100;

// Headings, folded. Those of periods and counters may also be tickers or features.
constexpr std::string_view kPeriodNames =
    "|t|day|days|time|week|month|year|period|round|step|tag|jour|data|";
constexpr std::string_view kIndexNames = "||id|index|idx|unnamed0|rownames|rowid|";
constexpr std::string_view kCounterNames =
    "|row|no|nr|obs|sno|slno|srno|serial|serialno|serialnumber|rownumber|rownum|rowno|seq|instant|"
    "level0|";
constexpr std::string_view kRemarkNames =
    "|remark|remarks|note|notes|comment|comments|description|currency|source|weekday|";

size_t SampleSize(const Sheet& sheet) { return std::min(sheet.rows(), kSampleRows); }

// What the first rows show of a column of numbers.
struct Run {
  bool whole = true;
  bool monotone = true;
  bool steps = true;   // each is one more than the last, or each one less
  bool counts = true;  // 0, 1, 2, ... or 1, 2, 3, ...
  bool dates = true;   // such as 20240131
  bool times = true;   // such as 202401, or Unix times
};

Run RunOf(const Sheet& sheet, size_t j) {
  const double first = sheet.Number(0, j);
  const double step = sheet.Number(SampleSize(sheet) - 1, j) > first ? 1 : -1;
  Run run = {.counts = first == 0 || first == 1};
  for (size_t i = 0; i < SampleSize(sheet) && (run.whole || run.monotone); ++i) {
    const double value = sheet.Number(i, j);
    run.whole = run.whole && value == std::floor(value);
    run.monotone = run.monotone && (i == 0 || step * (value - sheet.Number(i - 1, j)) > 0);
    run.steps = run.steps && run.whole && value == first + step * static_cast<double>(i);
    run.counts = run.counts && value == first + static_cast<double>(i);
    const std::string text =
        run.whole && value > 1e5 && (run.dates || run.times) ? sheet.Text(i, j) : "";
    run.dates = run.dates && IsWholeNumber(text) && IsDate(text);
    run.times = run.times && ((text.size() == 6 && IsPeriodNumber(text)) || UnitsPerSecond(value));
  }
  return run;
}

size_t DistinctInSample(const Sheet& sheet, size_t j) {
  std::set<std::string> words;
  for (size_t i = 0; i < SampleSize(sheet); ++i) words.insert(Lowered(sheet.Text(i, j)));
  return words.size();
}

// A first column of whole numbers under no telling name.
StatusOr<Role> RoleOfFirstNumbers(const Sheet& sheet, size_t j, const Run& run, bool market) {
  const Column& column = sheet.columns[j];
  const bool named = !column.name.empty();
  if (!run.whole || sheet.width() - j - 1 < (market ? 1 : 2)) return Role::kSeries;
  // In a table with a row for each date and asset, dates repeat.
  if (market && (run.dates || (run.times && run.monotone)) && sheet.rows() > 2) return Role::kDate;
  if (!run.monotone) return Role::kSeries;
  if (run.dates && sheet.rows() > 1) return Role::kDate;
  if (sheet.rows() < 3) return Role::kSeries;
  if (run.counts && !named) return Role::kCounter;
  if (!market || (!run.counts && sheet.rows() < (named ? 10 : 4))) return Role::kSeries;
  return Invalid(
      "{} runs through whole numbers in order, so it may be an index and not an asset; "
      "say index={} or index=none",
      column.Title(), j + 1);
}

// Such as "PassengerId" and "customer_id", but not "acid".
bool EndsWithId(const std::string& name) {
  const std::vector<std::string> words = WordsOf(name);
  return name.ends_with("Id") || (words.size() > 1 && words.back() == "id") ||
         (name.ends_with("ID") && name.size() > 3 && name[name.size() - 3] >= 'a');
}

// Such as "Record number" and "Case no.".
bool SpeaksOfCounting(const std::string& name) {
  return std::ranges::any_of(WordsOf(name), [](const std::string& word) {
    return IsAmong(word,
                   "|no|nr|num|number|row|record|serial|case|sample|observation|index|entry|");
  });
}

// In a regression, a count may also be a feature, such as the day.
StatusOr<Role> RoleOfCount(const Sheet& sheet, size_t j, const SheetOptions& options) {
  if (options.market) return Role::kCounter;
  const std::string name = Folded(sheet.columns[j].name);
  const bool variable =
      name.size() == 1 || (name.starts_with('x') && IsWholeNumber(name.substr(1)));
  if (variable || IsAmong(name, kPeriodNames) || sheet.width() < 3) return Role::kSeries;
  return Invalid(
      "{} counts the rows, so it may be no feature; say {} to leave it out, or "
      "index=none to keep it",
      sheet.columns[j].Title(), sheet.SkipOption(sheet.columns[j]));
}

StatusOr<Role> RoleOfNumbers(const Sheet& sheet, size_t j, bool first,
                             const SheetOptions& options) {
  const std::string name = Folded(sheet.columns[j].name);
  const Run run = RunOf(sheet, j);
  // No price moves the same way for this long.
  const bool long_run = run.monotone && sheet.rows() >= 12;
  if (sheet.has_header && IsAmong(name, kIndexNames) && (first || !name.empty())) {
    if (run.dates || (options.market && run.times)) return Role::kDate;
    if (run.whole || (first && (long_run || (run.monotone && name.empty())))) return Role::kCounter;
  }
  if (options.market && IsAmong(name, kPeriodNames)) {
    // T and DAY are also tickers, whose prices are not whole.
    if (run.whole ? first || run.monotone || IsAmong(name, "|year|month|day|")
                  : name == "time" || long_run) {
      return Role::kDate;
    }
  }
  if (run.whole && run.monotone && IsAmong(name, kCounterNames)) return Role::kCounter;
  const bool is_target = !options.market && options.target.empty() && j + 1 == sheet.width();
  if (run.whole && !is_target && sheet.width() > 1) {
    const bool distinct = sheet.rows() > 2 && EndsWithId(sheet.columns[j].name) &&
                          DistinctInSample(sheet, j) == SampleSize(sheet);
    if (distinct || name.starts_with("unnamed0")) return Role::kCounter;
    if (run.steps && sheet.rows() > 2 && SpeaksOfCounting(sheet.columns[j].name))
      return Role::kCounter;
    const bool unnamed_first = first && sheet.columns[j].name.empty();
    if (sheet.rows() >= 10 &&
        (options.market ? run.steps && !run.dates && !run.times : run.counts) && !unnamed_first) {
      return RoleOfCount(sheet, j, options);
    }
  }
  return first ? RoleOfFirstNumbers(sheet, j, run, options.market) : Role::kSeries;
}

Role RoleOfText(const Sheet& sheet, size_t j, bool first, bool market) {
  const std::string name = Folded(sheet.columns[j].name);
  if (IsAmong(name, kRemarkNames) && !sheet.columns[j].nominal) return Role::kLeftOut;
  if (first && market && IsAmong(name, kPeriodNames)) return Role::kDate;
  if ((first || IsAmong(name, "|name|id|")) && sheet.rows() > (market ? 1 : 2) &&
      DistinctInSample(sheet, j) == SampleSize(sheet)) {
    // Labels with digits may be dates in a spelling that is not known, so their order is checked.
    const bool digits = std::ranges::any_of(sheet.Text(0, j), IsDigit);
    const bool dated = std::ranges::count(sheet.columns, CellKind::kDate, &Column::kind) > 0;
    return market && digits && !dated ? Role::kDate : Role::kCounter;
  }
  return market ? Role::kCategory : RoleOfValues(sheet, j);
}

}  // namespace

Role RoleOfValues(const Sheet& sheet, size_t j) {
  const Column& column = sheet.columns[j];
  const std::vector<std::string>& words = column.words;
  if (!column.as_words || words.empty() || column.kind == CellKind::kDate) return Role::kSeries;
  if (column.nominal) return Role::kCategory;
  if (std::ranges::all_of(
          words, [](const std::string& word) { return ReadAnyNumber(word).has_value(); })) {
    return Role::kSeries;
  }
  // "4.5 kg" is a bad number, unless the same few come back again and again, as "20-29" does.
  const bool numeric =
      column.kind == CellKind::kNumber || (words.size() > 2 && IsDigit(std::ranges::max(words)[0]));
  return numeric && (words.size() > 20 || 3 * words.size() > sheet.rows()) ? Role::kSeries
                                                                           : Role::kCategory;
}

bool HoldsPackedTimes(const Sheet& sheet, size_t j) {
  if (sheet.columns[j].kind != CellKind::kNumber || DistinctInSample(sheet, j) < 3) return false;
  const Run run = RunOf(sheet, j);
  if (!run.whole || run.dates) return run.whole;
  // A count of shares may be as large as a Unix time, but it is no whole number of minutes.
  bool minutes = true;
  for (size_t i = 0; i < SampleSize(sheet) && run.times; ++i) {
    const double time = sheet.Number(i, j);
    minutes = minutes && std::fmod(time / UnitsPerSecond(time).value_or(1), 60) == 0;
  }
  return run.times && sheet.rows() >= 12 && (run.monotone || minutes);
}

bool MayBeIdentifier(const Sheet& sheet, size_t j) {
  if (!sheet.columns[j].name.empty() || sheet.rows() < 20 || !RunOf(sheet, j).whole) return false;
  return sheet.Number(0, j) > 5e4 && 10 * DistinctInSample(sheet, j) >= 9 * SampleSize(sheet);
}

Status NoValuesIn(const Sheet& sheet, size_t j) {
  std::string others;
  for (size_t k = j + 1; k < sheet.width() && others.size() < 200; ++k) {
    if (sheet.IsEmptyColumn(k)) others += fmt::format("+{}", sheet.columns[k].position + 1);
  }
  return Invalid("{} has no values; fill it in, or leave out the empty columns with {}{}",
                 sheet.columns[j].Title(), sheet.SkipOption(sheet.columns[j]), others);
}

StatusOr<Role> GuessRole(const Sheet& sheet, size_t j, bool first, const SheetOptions& options) {
  const Column& column = sheet.columns[j];
  if (column.name.empty() && sheet.IsEmptyColumn(j)) return Role::kBlank;
  if (column.kind == CellKind::kMissing) {
    if (IsAmong(Folded(column.name), kRemarkNames)) return Role::kLeftOut;
    // A market may hold such an asset as cash, but no policy fills in a regression's column.
    if (options.market || !sheet.IsEmptyColumn(j)) return Role::kSeries;
    return NoValuesIn(sheet, j);
  }
  if (column.kind == CellKind::kNumber && options.index == "none") return Role::kSeries;
  if (column.kind == CellKind::kDate || IsDateHeading(column.name)) return Role::kDate;
  if (column.kind == CellKind::kText) return RoleOfText(sheet, j, first, options.market);
  OXO_ASSIGN_OR_RETURN(const Role role, RoleOfNumbers(sheet, j, first, options));
  return role == Role::kSeries && !options.market ? RoleOfValues(sheet, j) : role;
}

}  // namespace oxo
