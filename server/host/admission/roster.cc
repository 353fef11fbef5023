#include "server/host/admission/roster.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <map>
#include <optional>

#include "common/base/spec.h"
#include "common/data/csv_cell.h"
#include "common/data/records.h"
#include "common/data/text_file.h"
#include "server/record/standings/discipline.h"

namespace oxo {
namespace {

std::optional<size_t> NameColumn(const Record& record) {
  for (const std::string_view heading : {"entrant", "team", "name"}) {
    for (size_t i = 0; i < record.cells.size(); ++i) {
      if (absl::AsciiStrToLower(std::string(record[i])) == heading) return i;
    }
  }
  return std::nullopt;
}

StatusOr<std::vector<Record>> Split(std::string_view text, char separator) {
  RecordReader reader(text, separator, {});
  std::vector<Record> records;
  for (Record record;; records.push_back(record)) {
    OXO_ASSIGN_OR_RETURN(const bool more, reader.Next(record));
    if (!more) return records;
  }
}

std::vector<std::string> CellsOf(const Record& record, size_t width) {
  std::vector<std::string> cells(width);
  for (size_t i = 0; i < width; ++i) {
    cells[i] = absl::StrReplaceAll(std::string(record[i]), {{"\"\"", "\""}, {"\u00a0", " "}});
  }
  return cells;
}

StatusOr<Roster> RosterOf(std::span<const Record> records, std::vector<std::string> heading,
                          size_t column) {
  Roster roster = {std::move(heading)};
  std::map<std::string, int64_t> lines;
  for (const Record& record : records) {
    if (record.IsRule() || record[0].starts_with("```")) continue;
    if (record.IsComment()) {
      roster.notes.push_back(
          fmt::format("line {} starts with '# ', so it is skipped", record.line));
      continue;
    }
    if (record.FilledWidth() > roster.heading.size()) {
      return Invalid(
          "line {} has more cells than the heading; put quotes around a name that has a "
          "separator in it",
          record.line);
    }
    const std::string& name =
        roster.rows.emplace_back(CellsOf(record, roster.heading.size()))[column];
    if (const Status valid = CheckEntrantName(name); !valid.ok()) {
      return Invalid("line {}: {}", record.line, Message(valid));
    }
    if (const auto [first, added] = lines.emplace(name, record.line); !added) {
      return Invalid("line {} repeats '{}' from line {}", record.line, name, first->second);
    }
    roster.names.push_back(name);
  }
  if (roster.names.empty()) return Invalid("it names nobody");
  return roster;
}

StatusOr<Roster> Parse(const std::string& text) {
  // The separator is the one that makes a heading of some line. Lines above that are a title.
  std::vector<Record> one_column;
  size_t widest = 0;
  std::optional<StatusOr<Roster>> best;
  for (const char separator : {',', ';', '\t', '|'}) {
    StatusOr<std::vector<Record>> records = Split(text, separator);
    if (!records.ok()) continue;
    const auto heading =
        std::ranges::find_if(*records, [](auto& each) { return !!NameColumn(each); });
    const size_t width = heading == records->end() ? 0 : heading->cells.size();
    if (width > widest) {
      widest = width;
      best = RosterOf({heading + 1, records->end()}, CellsOf(*heading, heading->FilledWidth()),
                      *NameColumn(*heading));
    }
    if (std::ranges::any_of(*records, [](auto& each) { return each.FilledWidth() > 1; })) {
      best = best.value_or(
          Invalid("it has several columns; head the one of names entrant, team or name"));
    }
    if (separator == ',') one_column = *std::move(records);
  }
  return best ? *std::move(best) : RosterOf(one_column, {"entrant"}, 0);
}

}  // namespace

std::string Roster::CsvWith(const std::vector<std::string>& tokens) const {
  std::string text;
  for (const std::string& cell : heading) text += CsvCell(cell) + ',';
  text += "token\n";
  for (size_t i = 0; i < rows.size(); ++i) {
    for (const std::string& cell : rows[i]) text += CsvCell(cell) + ',';
    text += tokens[i] + '\n';
  }
  return text;
}

StatusOr<Roster> ReadRoster(const std::string& path) {
  const std::string file = ShownPath(path);
  OXO_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, {.mebibytes = 4}));
  OXO_ASSIGN_OR_RETURN(DecodedText decoded, DecodeText(std::move(bytes), file));
  if (decoded.garbled) return Invalid("{}: {}; save it as UTF-8", file, decoded.guess);
  UnifyLineEnds(decoded.text);
  StatusOr<Roster> roster = Parse(decoded.text);
  if (!roster.ok()) return Invalid("{}: {}", file, Message(roster.status()));
  if (!decoded.guess.empty()) {
    roster->notes.push_back(
        fmt::format("warning: {}; `oxo entrant rename` mends a name that is wrong", decoded.guess));
  }
  for (std::string& note : roster->notes) note = fmt::format("{}: {}", file, note);
  return roster;
}

}  // namespace oxo
