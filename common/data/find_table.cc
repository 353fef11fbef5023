#include "common/data/find_table.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/arff.h"
#include "common/data/cell.h"
#include "common/data/date.h"
#include "common/data/delimited.h"
#include "common/data/header.h"
#include "common/data/libsvm.h"
#include "common/data/text_file.h"

namespace oxo {
namespace {

StatusOr<Sheet> ReadText(DecodedText decoded, bool worksheet, const SheetOptions& options) {
  std::string& text = decoded.text;
  // DOS programs end a file with Ctrl-Z.
  if (text.ends_with('\x1a')) text.pop_back();
  UnifyLineEnds(text);
  if (worksheet) return ReadDelimited(text, options, ',');
  if (options.market && IsSurelyLibsvm(text)) {
    return Invalid("it is a LIBSVM file, which holds no market; say --adversary regression");
  }
  OXO_ASSIGN_OR_RETURN(Sheet sheet, IsArff(text) ? ReadArff(text, options.limits)
                                    : !options.market && IsLibsvm(text)
                                        ? ReadLibsvm(text, options)
                                        : ReadDelimited(text, options));
  sheet.findings.emplace(sheet.findings.begin(), decoded.encoding);
  if (decoded.garbled) sheet.findings.push_back(decoded.Warning());
  return sheet;
}

StatusOr<Column> IndexColumn(const NumberTable& table, const Limits& limits, Vector& values) {
  constexpr size_t kSample = 100;
  std::vector<Record> sample;
  for (size_t i = 0; i < std::min(kSample, table.index.size()); ++i) {
    sample.push_back({.cells = {Trimmed(table.index[i])}});
  }
  Column column = {
      .name = Printable(table.index_heading), .kind = KindOfColumn(sample, 0), .as_words = true};
  WordIndex words(1, limits);
  for (const std::string& label : table.index) {
    OXO_ASSIGN_OR_RETURN(values.emplace_back(), words.Add(Trimmed(label), column));
  }
  return column;
}

void AddRow(View cells, size_t line, Sheet& sheet) {
  sheet.lines.push_back(static_cast<int32_t>(line));
  sheet.values.insert(sheet.values.end(), cells.begin(), cells.end());
  if (AllFinite(cells)) return;
  for (size_t j = 0; j < cells.size(); ++j) {
    Column& column = sheet.columns[sheet.width() - cells.size() + j];
    if (!std::isinf(cells[j]) || column.flaw) continue;
    column.flaw = {sheet.lines.back(), fmt::format("{}", cells[j]), "is not a finite number"};
  }
}

StatusOr<Sheet> ReadNumbers(const NumberTable& table, const Limits& limits) {
  const Matrix& cells = table.cells;
  if (cells.rows() * cells.cols() == 0) return Invalid("it has no cells");
  if ((!table.columns.empty() && table.columns.size() != cells.cols()) ||
      (!table.index.empty() && table.index.size() != cells.rows())) {
    return Invalid("it needs one name a column and one label a row, or none");
  }
  OXO_RETURN_IF_ERROR(CheckWidth(cells.cols(), limits));
  Sheet sheet = {.has_header = !table.columns.empty() || !table.index.empty()};
  Vector index;
  if (!table.index.empty()) {
    OXO_ASSIGN_OR_RETURN(sheet.columns.emplace_back(), IndexColumn(table, limits, index));
  }
  for (size_t j = 0; j < cells.cols(); ++j) {
    sheet.columns.push_back(
        {sheet.width(), table.columns.empty() ? "" : Printable(table.columns[j])});
  }
  for (Column& column : sheet.columns) column.line_noun = "row";
  OXO_RETURN_IF_ERROR(sheet.Reserve(static_cast<int64_t>(cells.rows()), limits));
  const auto is_empty = [](double value) { return std::isnan(value); };
  for (size_t i = 0; i < cells.rows(); ++i) {
    if (!index.empty()) sheet.values.push_back(index[i]);
    if (!index.empty() || !std::ranges::all_of(cells.row(i), is_empty))
      AddRow(cells.row(i), i + 1, sheet);
  }
  if (sheet.rows() == 0) return Invalid("every value is missing");
  sheet.findings = {
      fmt::format("{} of {}", Counted(cells.rows(), "row"), Counted(cells.cols(), "number"))};
  if (sheet.rows() < cells.rows()) {
    sheet.findings.push_back(Counted(cells.rows() - sheet.rows(), "row") +
                             " without values skipped");
  }
  return sheet;
}

bool HeadsDate(const Column& column) {
  return !column.as_words && (IsDate(column.name) || IsPeriodNumber(column.name));
}

bool IsTicker(const std::string& word) {
  return !word.empty() && std::ranges::all_of(word, [](char letter) {
    return (letter >= 'A' && letter <= 'Z') || letter == '.' || letter == '-' || letter == '^';
  });
}

// Dates along the header and none down a column mean that each row is an asset.
StatusOr<bool> HasAssetsInRows(const Sheet& sheet, const SheetOptions& options) {
  if (!options.market || !options.assets.empty()) return options.assets == "rows";
  const auto tells_time = [](const Column& column) {
    return column.kind == CellKind::kDate || IsDateHeading(column.name);
  };
  const Column& first = sheet.columns[0];
  if (std::ranges::any_of(sheet.columns, tells_time) || !options.index.empty()) return false;
  const auto dated = static_cast<size_t>(std::ranges::count_if(sheet.columns, HeadsDate));
  const bool named_rows = first.as_words && first.kind == CellKind::kText;
  const auto years = [](const Column& column) {
    return column.name.size() <= 6 && IsWholeNumber(column.name);
  };
  // Tokyo's tickers look like years.
  if (dated > 1 && 2 * dated > sheet.width()) return named_rows || !years(sheet.columns.back());
  if (!named_rows || sheet.width() <= sheet.rows() + 2 ||
      !std::ranges::all_of(first.words, IsTicker)) {
    return false;
  }
  return Invalid(
      "{} seems to hold tickers, so each row may be an asset; say assets=rows, or "
      "assets=columns if each row is a day",
      first.Title());
}

StatusOr<Sheet> Transposed(const Sheet& sheet, const Limits& limits) {
  OXO_RETURN_IF_ERROR(CheckWidth(sheet.rows(), limits));
  const bool dated = std::ranges::any_of(sheet.columns, HeadsDate);
  Sheet turned = {.has_header = true, .rearranged = true, .findings = sheet.findings};
  turned.findings.emplace_back("one asset a row");
  turned.columns = {{.name = dated ? "Date" : "Day", .kind = CellKind::kDate, .as_words = true}};
  for (size_t i = 0; i < sheet.rows(); ++i) {
    turned.columns.push_back({i + 1, sheet.columns[0].as_words ? sheet.Text(i, 0) : ""});
  }
  std::vector<size_t> rounds;
  for (const Column& column : sheet.columns) {
    if (dated ? HeadsDate(column) : !column.as_words) rounds.push_back(column.position);
  }
  if (rounds.empty()) return Invalid("no column of numbers is left to read");
  OXO_RETURN_IF_ERROR(sheet.CheckCells(rounds, std::nullopt));
  OXO_RETURN_IF_ERROR(CheckPercentSigns(sheet, rounds));
  const bool percent =
      std::ranges::any_of(rounds, [&](size_t j) { return sheet.columns[j].percent_values > 0; });
  for (const size_t j : rounds) {
    turned.values.push_back(static_cast<double>(turned.rows()));
    turned.lines.push_back(static_cast<int32_t>(turned.rows() + 1));
    turned.columns[0].words.push_back(dated ? sheet.columns[j].name
                                            : std::to_string(turned.rows()));
    for (size_t i = 0; i < sheet.rows(); ++i) {
      turned.values.push_back(sheet.row(i)[j]);
      if (percent && std::abs(sheet.row(i)[j]) > 0) ++turned.columns[i + 1].percent_values;
    }
  }
  for (Column& column : turned.columns) column.line_noun = "day";
  return turned;
}

StatusOr<Sheet> WithAssetsInColumns(StatusOr<Sheet> sheet, const SheetOptions& options) {
  OXO_RETURN_IF_ERROR(sheet.status());
  OXO_ASSIGN_OR_RETURN(const bool in_rows, HasAssetsInRows(*sheet, options));
  if (in_rows) return Transposed(*sheet, options.limits);
  return sheet;
}

StatusOr<Sheet> Finish(StatusOr<Sheet> sheet, const std::string& file,
                       const SheetOptions& options) {
  sheet = WithAssetsInColumns(std::move(sheet), options);
  if (!sheet.ok()) return InFile(file, sheet.status());
  sheet->file = file;
  return sheet;
}

}  // namespace

StatusOr<Sheet> FindTable(const NumberTable& table, const std::string& file,
                          const SheetOptions& options) {
  return Finish(ReadNumbers(table, options.limits), file, options);
}

StatusOr<Sheet> FindTable(Part part, const SheetOptions& options) {
  StatusOr<Sheet> sheet;
  if (part.numbers) {
    sheet = FindTable(*part.numbers, part.file, options);
  } else {
    OXO_ASSIGN_OR_RETURN(DecodedText decoded, DecodeText(std::move(part.bytes), part.file));
    sheet = Finish(ReadText(std::move(decoded), part.worksheet, options), part.file, options);
  }
  if (sheet.ok())
    sheet->findings.insert(sheet->findings.begin(), part.findings.begin(), part.findings.end());
  return sheet;
}

Status ReadSheets(const std::string& path, std::string bytes, const SheetOptions& options,
                  UnpackBudget& budget, std::vector<Sheet>& sheets) {
  OXO_ASSIGN_OR_RETURN(std::vector<Part> parts, Unpack(path, std::move(bytes), options, budget));
  for (Part& part : parts) {
    OXO_RETURN_IF_ERROR(InFile(part.file, CheckWidth(sheets.size(), options.limits)));
    OXO_ASSIGN_OR_RETURN(sheets.emplace_back(), FindTable(std::move(part), options));
    size_t bytes_held = 0;
    for (const Sheet& sheet : sheets) bytes_held += sizeof(double) * sheet.values.size();
    if (sheets.size() == 1) continue;
    OXO_RETURN_IF_ERROR(CheckHeldBytes("the files' tables", bytes_held, options.limits));
  }
  return OkStatus();
}

}  // namespace oxo
