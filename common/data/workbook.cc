#include "common/data/workbook.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/time/civil_time.h>

#include <algorithm>
#include <cmath>
#include <pugixml.hpp>
#include <utility>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/part_choice.h"
#include "common/data/records.h"

namespace oxo {
namespace {

constexpr std::string_view kIndex = "xl/workbook.xml";
// Excel's own limits.
constexpr size_t kMostRows = 1 << 20;
constexpr size_t kMostColumns = 1 << 14;
constexpr int64_t kBytesPerNode = 64;

using Node = pugi::xml_node;

// Writers differ in the prefixes that they give names.
std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<Node> Children(Node parent, std::string_view name) {
  std::vector<Node> found;
  for (const Node child : parent) {
    if (LocalName(child.name()) == name) found.push_back(child);
  }
  return found;
}

Node Child(Node parent, std::string_view name) {
  return parent.find_child([&](Node child) { return LocalName(child.name()) == name; });
}

// A string is plain, or made of runs in several fonts.
std::string StringOf(Node node) {
  std::string text = Child(node, "t").child_value();
  for (const Node run : Children(node, "r")) text += Child(run, "t").child_value();
  return text;
}

std::string Quoted(const std::string& text) {
  return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}, {"\n", " "}, {"\r", ""}}) + '"';
}

// Whether a format shows days, months, years or hours outside its quotes and brackets.
bool ShowsTime(std::string_view format) {
  for (size_t i = 0; i < format.size(); ++i) {
    const char letter = absl::ascii_tolower(format[i]);
    if (letter == 'd' || letter == 'm' || letter == 'y' || letter == 'h') return true;
    if (letter == '\\' || letter == '_' || letter == '*') ++i;
    if (letter == '"' || letter == '[') i = format.find(letter == '[' ? ']' : '"', i + 1);
    if (i == format.npos) break;
  }
  return false;
}

bool IsBuiltInTimeFormat(int id) {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
         (id >= 50 && id <= 58);
}

// "C7" is in column 2. A cell without a name follows the one before it.
size_t ColumnOfCell(std::string_view cell_name, size_t next) {
  size_t column = 0;
  for (const char letter : cell_name.substr(0, 3)) {
    if (absl::ascii_isupper(letter)) column = column * 26 + (letter - 'A' + 1);
  }
  return std::max(column, next + 1) - 1;
}

struct Worksheet {
  std::string name;
  std::string path;
  bool visible = true;
};

class WorkbookReader {
 public:
  WorkbookReader(std::map<std::string, std::string> files, const Limits& limits,
                 const UnpackBudget& budget)
      : files_(std::move(files)), limits_(limits), budget_(budget) {}

  StatusOr<std::vector<Worksheet>> Open() {
    OXO_RETURN_IF_ERROR(ReadStyles());
    OXO_ASSIGN_OR_RETURN(const Node strings, Load("xl/sharedStrings.xml"));
    for (const Node item : Children(strings, "si")) strings_.push_back(Quoted(StringOf(item)));
    OXO_ASSIGN_OR_RETURN(const Node links, Load("xl/_rels/workbook.xml.rels"));
    std::map<std::string, std::string> paths;
    for (const Node link : links) {
      const std::string target = link.attribute("Target").value();
      paths[link.attribute("Id").value()] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    OXO_ASSIGN_OR_RETURN(const Node book, Load(std::string(kIndex)));
    if (Child(book, "workbookPr").attribute("date1904").as_bool())
      day_zero_ = absl::CivilSecond(1904, 1, 1);
    std::vector<Worksheet> sheets;
    for (const Node sheet : Children(Child(book, "sheets"), "sheet")) {
      const auto id = sheet.find_attribute([](auto one) { return LocalName(one.name()) == "id"; });
      sheets.push_back(
          {Printable(sheet.attribute("name").value()), paths[id.value()],
           std::string_view(sheet.attribute("state").as_string("visible")) == "visible"});
    }
    return sheets;
  }

  StatusOr<std::string> Csv(const Worksheet& sheet) {
    OXO_ASSIGN_OR_RETURN(const Node root, Load(sheet.path));
    const std::vector<Node> rows = Children(Child(root, "sheetData"), "row");
    size_t width = 0;
    for (const Node row : rows)
      ForEachCell(row, [&](size_t column, Node) { width = std::max(width, column + 1); });
    std::string text;
    size_t lines = 0;
    for (const Node row : rows) {
      const size_t line = std::max<size_t>(row.attribute("r").as_uint(), lines + 1);
      if (line > kMostRows || width > kMostColumns) return Invalid("the workbook is damaged");
      text.append(line - lines - 1, '\n');
      lines = line;
      size_t commas = 0;
      ForEachCell(row, [&](size_t column, Node cell) {
        if (!budget_.Check(std::ssize(text)).ok()) return;
        text.append(column - std::exchange(commas, column), ',') += CellText(cell);
      });
      text.append(std::max<size_t>(width, 1) - 1 - commas, ',') += '\n';
      OXO_RETURN_IF_ERROR(budget_.Check(std::ssize(text)));
    }
    return text;
  }

 private:
  // The root of a file, valid until the next call. It is empty if the workbook lacks the file.
  StatusOr<Node> Load(const std::string& path) {
    document_.reset();
    xml_ = std::move(files_[path]);
    files_.erase(path);
    if (xml_.empty()) return Node();
    const int64_t nodes = std::ranges::count(xml_, '<') + std::ranges::count(xml_, '=');
    if (nodes * kBytesPerNode > limits_.match_mib * kMebibyte) {
      return OverLimit(
          "the workbook's XML would take more than the limit of {} MiB "
          "(--max-match-mib); save the sheet as CSV",
          limits_.match_mib);
    }
    const pugi::xml_parse_result parsed = document_.load_buffer_inplace(xml_.data(), xml_.size());
    if (parsed) return document_.document_element();
    return Invalid("the workbook is damaged: {}: {}", Printable(path), parsed.description());
  }

  Status ReadStyles() {
    OXO_ASSIGN_OR_RETURN(const Node styles, Load("xl/styles.xml"));
    std::map<int, bool> custom;
    for (const Node format : Child(styles, "numFmts")) {
      custom[format.attribute("numFmtId").as_int()] =
          ShowsTime(format.attribute("formatCode").value());
    }
    for (const Node style : Children(Child(styles, "cellXfs"), "xf")) {
      const int id = style.attribute("numFmtId").as_int();
      time_styles_.push_back(custom.contains(id) ? custom[id] : IsBuiltInTimeFormat(id));
    }
    return OkStatus();
  }

  // Calls visit(column, cell) for the cells that hold something, from left to right.
  template <typename Visit>
  static void ForEachCell(Node row, const Visit& visit) {
    size_t next = 0;
    for (const Node cell : row) {
      const size_t column = ColumnOfCell(cell.attribute("r").value(), next);
      next = column + 1;
      if (!cell.first_child().empty()) visit(column, cell);
    }
  }

  std::string CellText(Node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const Node value = Child(cell, "v");
    if (type == "inlineStr") return Quoted(StringOf(Child(cell, "is")));
    if (type == "b") return value.text().as_bool() ? "TRUE" : "FALSE";
    if (type == "s") {
      const size_t index = value.text().as_uint(UINT32_MAX);
      return index < strings_.size() ? strings_[index] : "#REF!";
    }
    const std::optional<double> number = ParseNumber(value.child_value());
    if (type != "n" || !number) return Quoted(value.child_value());
    const size_t style = cell.attribute("s").as_uint();
    const bool time = style < time_styles_.size() && time_styles_[style];
    return time && *number >= 0 && *number < 3e6 ? TimeText(*number) : value.child_value();
  }

  std::string TimeText(double days) const {
    const absl::CivilSecond time = day_zero_ + std::llround(days * 86400);
    const std::string text = absl::FormatCivilTime(time);
    if (days < 1) return text.substr(text.find('T') + 1);
    return text.ends_with("T00:00:00") ? text.substr(0, text.find('T')) : text;
  }

  std::map<std::string, std::string> files_;
  const Limits& limits_;
  const UnpackBudget& budget_;
  std::string xml_;
  pugi::xml_document document_;
  std::vector<std::string> strings_;
  std::vector<bool> time_styles_;
  absl::CivilSecond day_zero_{1899, 12, 30};
};

// Whether more than half of the rows have a number, as a table's do and a page of notes' do not.
bool HoldsTable(std::string_view csv, const Limits& limits) {
  const auto rows = SampleRecords(RecordReader(csv, ',', limits)).value_or(std::vector<Record>());
  return rows.size() > 1 && 2 * std::ranges::count_if(rows, &Record::HasNumber) > std::ssize(rows);
}

}  // namespace

bool IsWorkbook(const std::vector<Member>& members) {
  return std::ranges::find(members, kIndex, &Member::name) != members.end();
}

Status ReadWorkbook(Part& part, const std::vector<Member>& members, const SheetOptions& options,
                    UnpackBudget& budget) {
  const std::string& wanted = options.part;
  const Limits& limits = options.limits;
  std::vector<std::string> names;
  for (const Member& member : members) {
    if (member.name.ends_with(".xml") || member.name.ends_with(".rels"))
      names.push_back(member.name);
  }
  OXO_ASSIGN_OR_RETURN(auto files, ExtractMembers(part.bytes, members, names));
  WorkbookReader reader(std::move(files), limits, budget);
  OXO_ASSIGN_OR_RETURN(const std::vector<Worksheet> sheets, reader.Open());
  if (sheets.empty()) return Invalid("the workbook has no sheet");
  std::vector<std::string> others;
  std::vector<size_t> visible;
  for (const Worksheet& sheet : sheets) {
    if (sheet.visible) visible.push_back(others.size());
    others.push_back(sheet.name);
  }
  if (visible.empty()) visible = {0};
  const std::vector<size_t> named =
      wanted.empty() ? std::vector<size_t>() : FindParts(others, wanted);
  size_t chosen = sheets.size();
  for (const size_t k : named.size() == 1 ? named : visible) {
    OXO_ASSIGN_OR_RETURN(std::string csv, reader.Csv(sheets[k]));
    OXO_RETURN_IF_ERROR(budget.Take(std::ssize(csv)));
    const bool table = HoldsTable(csv, limits);
    if (chosen < sheets.size() && !table) continue;
    chosen = k;
    part.bytes = std::move(csv);
    if (table) break;
  }
  if (!wanted.empty() && named.size() != 1) return AskForPart("workbook", others, {chosen});
  part.worksheet = true;
  part.findings.push_back(fmt::format("the workbook's sheet '{}'", others[chosen]));
  others.erase(others.begin() + static_cast<int64_t>(chosen));
  if (wanted.empty() && !others.empty()) {
    part.findings.back() += fmt::format(" (part= chooses another: {})", Listed(others));
  }
  return OkStatus();
}

}  // namespace oxo
