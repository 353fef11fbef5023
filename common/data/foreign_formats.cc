#include "common/data/foreign_formats.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

using namespace std::string_view_literals;

// Each command takes the file as its last argument, and writes converted.csv or converted.mat.
std::string Python(std::string_view modules, std::string_view code) {
  return fmt::format("python3 -c \"import sys,{}; f=sys.argv[1]; {}\"", modules, code);
}

// The names of rows and of columns are written only if they say more than their numbers, which
// could be taken for data.
std::string Pandas(std::string_view frame, std::string_view modules = "pandas as p") {
  return Python(modules, fmt::format("t=p.DataFrame({}); t.to_csv('converted.csv',"
                                     "header=list(t)!=list(range(t.shape[1])),"
                                     "index=t.index.dtype.kind!='i' or any(t.index.names))",
                                     frame));
}

std::string NumPy(std::string_view array) { return Pandas(array, "numpy as n,pandas as p"); }

// Several arrays keep their names, so that part= can choose among them.
std::string ToMat(std::string_view modules, std::string_view arrays) {
  return Python(fmt::format("{},scipy.io as s", modules),
                fmt::format("s.savemat('converted.mat',{})", arrays));
}

std::string R(std::string_view object) {
  return fmt::format("Rscript -e \"f=commandArgs(TRUE); write.csv({},'converted.csv')\"", object);
}

std::string Spreadsheet() { return "soffice --headless --convert-to xlsx"; }

struct Format {
  std::string_view name;
  std::string command;
};

// {"key", [{, [[, ["text" or [1, but not a title such as [Data].
bool IsJson(std::string_view text) {
  if (!text.starts_with('{') && !text.starts_with('[')) return false;
  const size_t next = text.find_first_not_of(" \t\r\n", 1);
  if (next == text.npos || text[0] == '{') return next != text.npos && text[next] == '"';
  const size_t end = text.find_first_not_of("0123456789.-eE", next);
  return "{[\""sv.find(text[next]) != text.npos ||
         (end > next && end != text.npos && text[end] == ',');
}

// A label, a bar, and features such as "width:2.5" or several words. Cells between bars are
// neither.
bool IsVowpalWabbit(std::string_view line) {
  const size_t bar = line.find('|');
  if (bar == line.npos || !ParseNumber(line.substr(0, line.find_first_of(" |")))) return false;
  size_t words = 0;
  size_t clocks = 0;
  const std::vector<std::string> features = absl::StrSplit(std::string(line.substr(bar + 1)), ' ');
  for (const std::string& feature : features) {
    const size_t colon = feature.find(':');
    const bool clock = IsWholeNumber(feature.substr(0, colon)) && feature.size() == colon + 3 &&
                       IsWholeNumber(feature.substr(colon + 1));
    if (colon != feature.npos && !clock && ParseNumber(Trimmed(feature.substr(colon + 1))))
      return true;
    words += !feature.empty() && absl::ascii_isalpha(feature[0]) ? 1 : 0;
    clocks += clock ? 1 : 0;
  }
  return (words > 2 || clocks > 1) && std::ranges::count(line, '|') == 1;
}

std::optional<Format> FindBinaryFormat(std::string_view bytes) {
  const auto starts = [&](std::string_view signature) { return bytes.starts_with(signature); };
  if (starts("\x93NUMPY")) return Format{"a NumPy array", NumPy("n.load(f)")};
  if (starts("PAR1\x15")) return Format{"a Parquet file", Pandas("p.read_parquet(f)")};
  if (starts("ARROW1\0"sv)) return Format{"a Feather file", Pandas("p.read_feather(f)")};
  if (starts("\x89HDF\r\n")) return Format{"an HDF5 file", Pandas("p.read_hdf(f)")};
  if (starts("<stata_dta>")) return Format{"a Stata file", Pandas("p.read_stata(f)")};
  if (starts("\xd0\xcf\x11\xe0")) return Format{"an old Excel workbook (xls)", Spreadsheet()};
  if (IsRData(bytes)) return Format{"R data", R(starts("RD") ? "get(load(f)[1])" : "readRDS(f)")};
  if (starts("MATLAB 7.3")) {
    return Format{
        "a MAT file of version 7.3",
        ToMat("h5py", "{k:v[:].T for k,v in h5py.File(f).items() if hasattr(v,'shape')}")};
  }
  if (starts("\x80") && bytes.size() > 2 && bytes[1] >= 2 && bytes[1] <= 5) {
    return Format{"a Python pickle, which runs code when it is opened", Pandas("p.read_pickle(f)")};
  }
  return std::nullopt;
}

std::optional<Format> FindTextFormat(std::string_view text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  if (IsJson(text)) {
    const bool one_a_line =
        line.ends_with('}') && text.substr(line.size(), 3).find('{') != text.npos;
    const std::string start = Folded(text.substr(0, 40));
    const std::string_view layout = one_a_line                     ? ",lines=True"
                                    : text[0] == '['               ? ""
                                    : start.starts_with("columns") ? ",orient='split'"
                                    : start.starts_with("schema")  ? ",orient='table'"
                                                                   : "";
    return Format{"JSON", Pandas(fmt::format("p.read_json(f,precise_float=True{})", layout))};
  }
  if (!IsVowpalWabbit(line)) return std::nullopt;
  return Format{
      "in Vowpal Wabbit's format",
      Python("pandas as p",
             "r=[l.split('|') for l in open(f) if '|' in l]; "
             "p.DataFrame([{'x'+s.split(' ')[0]+'_'+w.split(':')[0]:(w+':1').split(':')[1] "
             "for s in l[1:] for w in ('.'+s).split()[1:]} for l in r]).fillna(0)"
             ".assign(target=[l[0].split()[0] for l in r]).to_csv('converted.csv',index=False)")};
}

Status Refuse(const Format& format, const std::string& path) {
  const std::string word = absl::StrReplaceAll(Printable(path, 1000), {{"'", "'\\''"}});
  return Invalid("this is {}, which is not read; {}convert it with: {} {}", format.name,
                 path.empty() ? "unpack it as FILE and " : "", format.command,
                 path.empty() ? "FILE" : "'" + word + "'");
}

}  // namespace

bool IsRData(std::string_view bytes) {
  return bytes.starts_with("RDX2\nX\n") || bytes.starts_with("RDX3\nX\n") ||
         (bytes.starts_with("X\n\0\0\0"sv) && bytes.size() > 5 && bytes[5] != '\0');
}

Status RefuseForeignFormat(std::string_view bytes, const std::string& path) {
  if (const std::optional<Format> format = FindBinaryFormat(bytes)) return Refuse(*format, path);
  std::string_view text = bytes.substr(bytes.starts_with("\xef\xbb\xbf") ? 3 : 0, 1 << 16);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  if (const std::optional<Format> format = FindTextFormat(text)) return Refuse(*format, path);
  if (text.starts_with("version https://git-lfs")) {
    return Invalid(
        "this is only a pointer to the data, which Git LFS keeps; download the file itself");
  }
  const std::string start = Lowered(text.substr(0, 16));
  if (start.starts_with("<?xml"))
    return Invalid("this is XML, which is not read; export it as CSV");
  if (!start.starts_with("<!doctype html") && !start.starts_with("<html")) return OkStatus();
  return Invalid("this is a web page (HTML), not data; a download may have saved the wrong thing");
}

Status RefuseForeignArchive(const std::vector<Member>& members, const std::string& path) {
  const auto has = [&](std::string_view name) {
    return std::ranges::find(members, name, &Member::name) != members.end();
  };
  const auto is_array = [](const Member& member) { return member.name.ends_with(".npy"); };
  if (!members.empty() && std::ranges::all_of(members, is_array)) {
    return Refuse({"an archive of NumPy arrays", members.size() == 1
                                                     ? NumPy("*n.load(f).values()")
                                                     : ToMat("numpy as n", "dict(n.load(f))")},
                  path);
  }
  if (has("xl/workbook.bin") || (has("mimetype") && has("content.xml"))) {
    return Refuse({"an OpenDocument or binary Excel workbook", Spreadsheet()}, path);
  }
  return OkStatus();
}

}  // namespace oxo
