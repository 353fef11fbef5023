// The part of quotes.h that reads a heading.
#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <utility>

#include "common/data/cell.h"
#include "common/data/quotes.h"

namespace oxo {
namespace {

struct FieldWords {
  QuoteField field;
  std::string_view words;
};

// A heading has the field of the first row that holds one of its words. Only ASCII is put in lower
// case, so other capitals are listed as they are written.
constexpr std::array kFields = {
    FieldWords{QuoteField::kOther,
               "|prev|previous|prevclose|change|chg|pct|return|returns|ret|time|date|dividend|"
               "dividends|splits|gains|"},
    FieldWords{QuoteField::kClose,
               "|close|closing|closeprice|closingprice|priceclose|adjclose|adjustedclose|"
               "adjustmentclose|adjcloseprice|closeadj|schluss|schlusskurs|"
               "clôture|cloture|fermeture|cierre|chiusura|fechamento|slotkoers|zamkniecie|"
               "zamknięcie|kapanış|Закрытие|收盘|收盘价|終値|調整後終値|종가|"},
    FieldWords{QuoteField::kSettlement, "|settle|settlement|"},
    FieldWords{
        QuoteField::kVolume,
        "|volume|volumes|totalvolume|vol|volumen|wolumen|stücke|Объём|成交量|出来高|거래량|"},
    FieldWords{QuoteField::kHigh,
               "|high|hoch|haut|máximo|máxima|massimo|najwyzszy|最高|最高价|高値|고가|"},
    FieldWords{QuoteField::kLow,
               "|low|tief|bas|mínimo|mínima|minimo|najnizszy|最低|最低价|安値|저가|"},
    FieldWords{QuoteField::kOpen,
               "|open|opening|eröffnung|eröffn|erster|ouverture|ouv|apertura|abertura|otwarcie|"
               "开盘|开盘价|始値|시가|"},
    FieldWords{QuoteField::kLast,
               "|last|lastprice|zuletzt|dernier|último|Último|ultimo|ostatnio|laatste|"},
    FieldWords{QuoteField::kPrice, "|price|prices|prc|Цена|"},
};
constexpr std::string_view kAdjusted =
    "|adj|adjusted|adjclose|adjustedclose|adjustmentclose|adjcloseprice|closeadj|"
    "ajustado|ajustée|ajusté|aggiustata|rettificata|"
    "bereinigt|bereinigter|調整後終値|";
constexpr std::string_view kIdle = "|px|unadjusted|unadj|raw|plus|de|";

// The runs of letters and digits, as views of the heading.
std::vector<std::string_view> RunsOf(std::string_view heading) {
  const auto parts = [](char letter) {
    return letter != '^' && (absl::ascii_ispunct(letter) || absl::ascii_isspace(letter));
  };
  std::vector<std::string_view> runs;
  for (const auto* at = heading.begin();
       (at = std::find_if_not(at, heading.end(), parts)) != heading.end();) {
    const auto* const end = std::find_if(at, heading.end(), parts);
    runs.emplace_back(std::exchange(at, end), end);
  }
  return runs;
}

}  // namespace

QuoteHeading ReadQuoteHeading(std::string_view heading) {
  const std::vector<std::string_view> runs = RunsOf(heading);
  // Here a ticker is spelt like a field.
  if (runs.size() == 2 && IsAmong(runs[0], "|LOW|OPEN|HIGH|") && runs[1] == "Adjusted") {
    return {QuoteField::kAdjustedClose, std::string(runs[0])};
  }
  const auto has = [&](std::string_view words) {
    return std::ranges::any_of(runs, [&](auto run) { return IsAmong(Lowered(run), words); });
  };
  const auto* row = std::ranges::find_if(kFields, has, &FieldWords::words);
  QuoteField field = row != kFields.end() ? row->field : QuoteField::kNone;
  if (has(kAdjusted) && (field == QuoteField::kNone || field >= QuoteField::kPrice)) {
    field = QuoteField::kAdjustedClose;
  }
  if (field == QuoteField::kNone) return {};
  const auto names_asset = [&](std::string_view run) {
    const std::string word = Lowered(run);
    // As in "4. close" and pandas' "Close.1".
    const bool numbering = IsDigit(word[0]) && word.size() <= 2;
    return !numbering && !IsAmong(word, kAdjusted) && !IsAmong(word, kIdle) &&
           !IsAmong(word, "|last|price|prices|") &&
           (row == kFields.end() || !IsAmong(word, row->words));
  };
  const auto first = std::ranges::find_if(runs, names_asset);
  if (first == runs.end()) return {field};
  const auto last = std::find_if(runs.rbegin(), runs.rend(), names_asset);
  return {field, std::string(first->begin(), last->end())};
}

QuoteHeading ReadQuoteHeading(const Column& column) {
  if (column.ticker.empty()) return ReadQuoteHeading(column.name);
  return {ReadQuoteHeading(std::string_view(column.name).substr(column.ticker.size())).field,
          column.ticker};
}

}  // namespace oxo
