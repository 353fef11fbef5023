#include "common/data/tickers.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/data/cell.h"
#include "common/data/quotes.h"

namespace oxo {
namespace {

// 2 for a heading such as "Ticker", 1 for one such as "Name", and otherwise 0.
int NamesAssets(const Column& column) {
  const std::string name = Folded(column.name);
  for (const std::string_view word :
       {"ticker", "symbol", "permno", "gvkey", "isin", "cusip", "代码", "代碼", "コード", "코드"}) {
    if (name.find(word) != name.npos) return 2;
  }
  if (name == "tic" || name.ends_with("code")) return 2;
  return name.ends_with("name") ||
                 IsAmong(name, "|id|secid|assetid|stockid|asset|stock|company|security|coin|")
             ? 1
             : 0;
}

// Whether two rows have the same date and, if there is a `column`, the same value in it.
bool RowsRepeat(const Sheet& sheet, std::optional<size_t> column) {
  std::vector<std::pair<double, std::string_view>> keys;
  for (size_t i = 0; i < sheet.rows(); ++i) {
    const double value = column ? sheet.row(i)[*column] : 0;
    keys.emplace_back(std::isnan(value) ? -1 : value, sheet.labels[i]);
  }
  std::ranges::sort(keys);
  return std::ranges::adjacent_find(keys) != keys.end();
}

// Tickers such as 7203 were read as numbers.
void StoreAsWords(Sheet& sheet, size_t j) {
  Column& column = sheet.columns[j];
  if (column.as_words) return;
  std::map<double, size_t> indices;
  for (size_t i = 0; i < sheet.rows(); ++i) {
    const auto [entry, added] = indices.try_emplace(sheet.row(i)[j], indices.size());
    if (added) column.words.push_back(sheet.Text(i, j));
    sheet.row(i)[j] = static_cast<double>(entry->second);
  }
  column.as_words = true;
}

// The columns that may be tickers, the likeliest first.
std::vector<size_t> Candidates(const Sheet& sheet, const Roles& roles,
                               const SheetOptions& options) {
  constexpr size_t kMostTried = 8;
  std::vector<size_t> found;
  for (size_t j = 0; j < sheet.width(); ++j) {
    const Column& column = sheet.columns[j];
    // A column that was left out as remarks, such as Currency, may name the assets after all.
    const bool remarks = roles.of[j] == Role::kLeftOut && options.skip.empty();
    if (!IsPlayed(roles.of[j]) && roles.of[j] != Role::kCounter && !remarks) continue;
    const bool words =
        column.kind == CellKind::kText && roles.of[j] != Role::kSeries && !column.words.empty();
    if (words || (NamesAssets(column) > 0 && sheet.IsWholeColumn(j))) found.push_back(j);
  }
  std::ranges::stable_sort(found, std::greater(),
                           [&](size_t j) { return NamesAssets(sheet.columns[j]); });
  found.resize(std::min(found.size(), kMostTried));
  return found;
}

}  // namespace

Status FindTickers(Sheet& sheet, const SheetOptions& options, Roles& roles) {
  if (sheet.rows() < 2) return OkStatus();
  const bool dated = roles.label && roles.of[*roles.label] == Role::kDate;
  const std::vector<size_t> candidates = Candidates(sheet, roles, options);
  const bool long_table = dated && !candidates.empty() && RowsRepeat(sheet, std::nullopt);
  for (const size_t j : candidates) {
    const Column& column = sheet.columns[j];
    const bool named = NamesAssets(column) == 2;
    // Without dates, a name that never comes back only labels its row.
    const bool several = column.words.size() > 1 && column.kind == CellKind::kText &&
                         (dated || roles.of[j] == Role::kCategory);
    if (!long_table && named && several && options.columns.empty()) {
      return Invalid("{} names several assets, but {}; say {} if they are one asset",
                     column.Title(),
                     dated ? "no two rows have the same date"
                           : "no column is known to hold dates (name it with index=)",
                     sheet.SkipOption(column));
    }
    if (!dated) continue;
    const bool fits = long_table ? named || !RowsRepeat(sheet, j)
                                 : column.words.size() == 1 && NamesAssets(column) > 0;
    if (!fits) continue;
    StoreAsWords(sheet, j);
    roles.ticker = j;
    roles.of[j] = Role::kTicker;
    break;
  }
  return OkStatus();
}

std::vector<bool> AssetsAmong(const std::vector<std::string>& tickers) {
  std::vector<QuoteField> fields;
  for (const std::string& ticker : tickers) {
    const QuoteHeading heading = ReadQuoteHeading(ticker);
    fields.push_back(heading.asset.empty() ? heading.field : QuoteField::kNone);
  }
  const bool quotes = std::ranges::count(fields, QuoteField::kClose) == 1 &&
                      2 * std::ranges::count(fields, QuoteField::kNone) < std::ssize(fields);
  const QuoteField price = quotes ? std::ranges::max(fields) : QuoteField::kNone;
  std::vector<bool> assets;
  assets.reserve(fields.size());
  for (const QuoteField field : fields) assets.push_back(!quotes || field == price);
  return assets;
}

}  // namespace oxo
