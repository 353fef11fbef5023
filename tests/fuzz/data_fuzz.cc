// Any bytes, read as a market and as a regression, give sound data or a one-line error. The input's
// length picks the options. Checksums would keep mutations out of archives, so two marks let the
// input be packed here: "@@ NAME" lines start the members of a tar archive, such as a workbook's
// XML files, and a form feed starts another file to join.
#include <algorithm>
#include <cstdlib>

#include "common/base/spec.h"
#include "common/data/libsvm.h"
#include "tests/common/data/reading.h"

namespace oxo {
namespace {

void Require(bool condition) {
  if (!condition) std::abort();
}

void CheckSparse(const SparseRows& rows, size_t dim) {
  Require(rows.cols == dim && AllFinite(rows.values) && std::ranges::is_sorted(rows.starts));
  Require(rows.starts.back() == rows.values.size() && rows.indices.size() == rows.values.size());
  for (size_t i = 0; i < rows.rows(); ++i) {
    const std::span<const uint32_t> indices = rows.IndicesOf(i);
    Require(std::ranges::adjacent_find(indices, std::greater_equal()) == indices.end());
    Require(indices.empty() || indices.back() < dim);
  }
}

void Check(const StatusOr<DataSet>& data) {
  const auto one_line = [](const std::string& text) { return Printable(text, 4000) == text; };
  if (!data.ok()) {
    Require(one_line(Message(data.status())));
    return;
  }
  const DataLabels& labels = data->labels;
  Require(data->dim > 0 && data->rows() > 0 && data->values.size() % data->dim == 0);
  Require(AllFinite(data->values) && AllFinite(data->targets));
  if (data->sparse) CheckSparse(*data->sparse, data->dim);
  Require(labels.rounds_per_year >= 0 && labels.rounds_per_year <= 1e12);
  Require(labels.coordinates.size() == data->dim);
  Require(labels.rounds.empty() || labels.rounds.size() == data->rows());
  for (const std::string& note : labels.notes) Require(Printable(note, note.size()) == note);
}

std::string TarMember(std::string_view name, std::string_view bytes) {
  constexpr size_t kBlock = 512;
  std::string header(kBlock, '\0');
  const auto put = [&](size_t at, std::string_view text) { header.replace(at, text.size(), text); };
  put(0, name.substr(0, 99));
  put(124, fmt::format("{:011o}", bytes.size()));
  put(148, "        0");
  put(257, "ustar");
  put(263, "00");
  unsigned checksum = 0;
  for (const char byte : header) checksum += static_cast<unsigned char>(byte);
  put(148, fmt::format("{:06o}", checksum));
  return header.append(bytes).append((kBlock - bytes.size() % kBlock) % kBlock, '\0');
}

Files FilesOf(std::string_view bytes) {
  if (bytes.starts_with("@@ ")) {
    std::string archive;
    while (!bytes.empty()) {
      const std::string_view member = bytes.substr(3, bytes.find("\n@@ ", 3) - 3);
      const std::string_view name = member.substr(0, member.find('\n'));
      archive += TarMember(name, member.substr(std::min(member.size(), name.size() + 1)));
      bytes.remove_prefix(std::min(bytes.size(), member.size() + 4));
    }
    return {{"input", archive}};
  }
  const size_t feed = bytes.find("\n\f");
  if (feed == bytes.npos) return {{"input", std::string(bytes)}};
  return {{"A.csv", std::string(bytes.substr(0, feed))},
          {"B.csv", std::string(bytes.substr(feed + 2))}};
}

void Fuzz(std::string_view bytes) {
  size_t choices = bytes.size() % 2 == 0 ? 0 : bytes.size() * 0x9e3779b97f4a7c15;
  const auto pick = [&](std::initializer_list<const char*> values) -> std::string {
    const char* value = values.begin()[choices % values.size()];
    choices /= values.size();
    return value;
  };
  SheetOptions sheet = {.part = pick({"", "", "", "", "all", "X+y"}),
                        .table = pick({"", "", "", "2"}).empty() ? 1 : 2,
                        .decimal = pick({"", "", "point", "comma"}),
                        .header = pick({"", "", "yes", "no"}),
                        .order = pick({"", "", "newest-first", "by-date"}),
                        .dates = pick({"", "", "month-first"}),
                        .assets = pick({"", "", "", "rows"}),
                        .missing_code = pick({"", "", "0", "none"}),
                        .index = pick({"", "", "", "1", "none"}),
                        .columns = pick({"", "", "", "2-3", "A+1", "close"}),
                        .skip = pick({"", "", "", "2", "B"}),
                        .limits = {.dim = 64, .match_mib = 4}};
  const std::string missing = pick({"hold", "error", "drop"});
  const Files files = FilesOf(bytes);
  const StatusOr<DataSet> market = ReadMarketFiles(
      files, {.values = pick({"", "prices", "relatives", "returns", "percent", "log-returns"}),
              .hold_missing = missing == "hold",
              .drop_missing = missing == "drop",
              .start_price = pick({"", "", "", "1"}).empty() ? std::nullopt : std::optional(1.0),
              .sheet = sheet});
  Check(market);
  if (market.ok()) Require(std::ranges::min(market->values) > 0);
  sheet.target = pick({"", "", "1", "B"});
  // With any of these a LIBSVM file would be refused at once.
  if (IsLibsvm(bytes)) sheet.index = sheet.columns = sheet.skip = sheet.target = "";
  const StatusOr<DataSet> regression = ReadRegression(
      files[0].second,
      {.classes = !pick({"", "logistic"}).empty(),
       .positive = pick({"", "", "1", "red"}),
       .scale = pick({"", "none"}).empty(),
       .centre = pick({"", "", "sparse"}).empty() ? std::nullopt : std::optional(false),
       .intercept = !pick({"", "yes"}).empty(),
       .missing = missing,
       .sheet = sheet});
  Check(regression);
  if (regression.ok()) Require(regression->targets.size() == regression->rows());
}

}  // namespace
}  // namespace oxo

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  oxo::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
