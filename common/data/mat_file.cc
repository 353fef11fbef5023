#include "common/data/mat_file.h"

#include <matio.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <tuple>

#include "common/base/spec.h"
#include "common/data/part_choice.h"
#include "common/data/quotes.h"

namespace oxo {
namespace {

constexpr size_t kHeaderBytes = 128;
constexpr size_t kMostVariables = 1000;

// A MAT file is a header and then tagged elements, and a matrix is an element made of elements.
struct Element {
  uint32_t type = 0;
  std::string_view data;
};

uint32_t WordAt(std::string_view bytes, size_t at, bool swapped) {
  uint32_t word = 0;
  std::memcpy(&word, bytes.data() + at, sizeof word);
  return swapped ? __builtin_bswap32(word) : word;
}

// Absent if `bytes` is too short for the size that the tag claims.
std::optional<Element> TakeElement(std::string_view& bytes, bool swapped) {
  if (bytes.size() < 8) return std::nullopt;
  const uint32_t tag = WordAt(bytes, 0, swapped);
  // Up to four bytes of data may share the tag's eight.
  const bool small = tag >> 16 != 0;
  const size_t size = small ? tag >> 16 : WordAt(bytes, 4, swapped);
  if (size > (small ? 4 : bytes.size() - 8)) return std::nullopt;
  const Element element = {tag & 0xffff, bytes.substr(small ? 4 : 8, size)};
  const size_t padded = element.type == MAT_T_COMPRESSED ? size : (size + 7) / 8 * 8;
  bytes.remove_prefix(std::min(bytes.size(), small ? 8 : 8 + padded));
  return element;
}

// Whether it is a matrix of real numbers in two dimensions that holds as many as it claims.
bool IsPlainMatrix(Element matrix, bool swapped) {
  const auto next = [&] { return TakeElement(matrix.data, swapped).value_or(Element()); };
  const Element flags = next();
  const Element sizes = next();
  const Element name = next();
  const Element numbers = next();
  if (matrix.type != MAT_T_MATRIX || flags.type != MAT_T_UINT32 || flags.data.size() != 8 ||
      sizes.type != MAT_T_INT32 || sizes.data.size() != 8 || name.type != MAT_T_INT8 ||
      numbers.type < MAT_T_INT8 || numbers.type > MAT_T_UINT64) {
    return false;
  }
  const uint32_t bits = WordAt(flags.data, 0, swapped);
  const size_t count = size_t{WordAt(sizes.data, 0, swapped)} * WordAt(sizes.data, 4, swapped);
  return (bits & 0xff) >= MAT_C_DOUBLE && (bits & 0xff) <= MAT_C_UINT64 &&
         (bits & MAT_F_COMPLEX) == 0 && count > 1 && count <= numbers.data.size() &&
         count * Mat_SizeOf(static_cast<matio_types>(numbers.type)) == numbers.data.size();
}

// The same file with only its plain matrices, uncompressed. matio allocates whatever sizes a file
// claims, and has no limit on what it inflates, so it is given nothing else.
StatusOr<std::string> WithPlainMatrices(std::string_view bytes, UnpackBudget& budget) {
  std::string plain(bytes.substr(0, kHeaderBytes));
  const uint16_t mark = ('M' << 8) | 'I';
  const bool swapped = std::memcmp(bytes.data() + kHeaderBytes - 2, &mark, 2) != 0;
  for (bytes.remove_prefix(kHeaderBytes); !bytes.empty();) {
    std::string_view start = bytes;
    std::optional<Element> element = TakeElement(bytes, swapped);
    std::string inflated;
    if (element && element->type == MAT_T_COMPRESSED) {
      OXO_ASSIGN_OR_RETURN(inflated, Decompress(element->data, budget));
      std::string_view rest = start = inflated;
      element = TakeElement(rest, swapped);
    }
    if (!element) return Invalid("the MAT file is damaged or cut short");
    if (IsPlainMatrix(*element, swapped)) plain += start.substr(0, 8 + element->data.size());
  }
  return plain;
}

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// matio opens files only by name, so the bytes go into a file that exists in memory alone.
StatusOr<std::vector<MatVariable>> ReadVariables(std::string_view bytes, const Limits& limits) {
  static const int kSilenced = Mat_LogInitFunc("oxo", [](int, char*) {});
  const int descriptor = memfd_create("mat", MFD_CLOEXEC);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(fdopen(descriptor, "w"), std::fclose);
  const bool written = kSilenced == 0 && file != nullptr &&
                       std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
                       std::fflush(file.get()) == 0;
  const std::string path = fmt::format("/proc/self/fd/{}", descriptor);
  const std::unique_ptr<mat_t, int (*)(mat_t*)> mat(
      written ? Mat_Open(path.c_str(), MAT_ACC_RDONLY) : nullptr, Mat_Close);
  if (mat == nullptr) return Invalid("the MAT file cannot be opened");
  std::vector<MatVariable> variables;
  while (variables.size() < kMostVariables) {
    MatVariable variable(Mat_VarReadNextInfo(mat.get()), Mat_VarFree);
    if (variable == nullptr) break;
    if (variable->name != nullptr && variable->rank == 2) variables.push_back(std::move(variable));
  }
  size_t numbers = 0;
  for (const MatVariable& variable : variables) {
    numbers += variable->dims[0] * variable->dims[1];
    OXO_RETURN_IF_ERROR(CheckHeldBytes("the matrices", numbers * sizeof(double), limits));
    // matio converts the stored numbers to the class that it is asked for.
    variable->class_type = MAT_C_DOUBLE;
    if (Mat_VarReadDataAll(mat.get(), variable.get()) != 0 || variable->data == nullptr) {
      return Invalid("the matrix {} is damaged", Printable(variable->name, 60));
    }
  }
  return variables;
}

// A vector counts as one column, whichever way it lies.
size_t RowsOf(const matvar_t& matrix) { return matrix.dims[matrix.dims[0] == 1 ? 1 : 0]; }
size_t ColumnsOf(const matvar_t& matrix) { return matrix.dims[0] == 1 ? 1 : matrix.dims[1]; }

// The matrices that most likely make the table. OLPS calls its market "data". A regression's
// targets are often a vector beside its features.
std::vector<size_t> LikelyMatrices(const std::vector<MatVariable>& variables, bool market) {
  const auto merit = [&](const MatVariable& one) {
    const QuoteField field = market ? ReadQuoteHeading(one->name).field : QuoteField::kNone;
    return std::tuple(std::string_view(one->name) == "data",
                      field >= QuoteField::kPrice ? field : QuoteField::kNone, ColumnsOf(*one));
  };
  const auto best = std::ranges::max_element(variables, {}, merit);
  std::vector<size_t> places = {static_cast<size_t>(best - variables.begin())};
  for (size_t k = 0; k < variables.size() && !market && places.size() == 1; ++k) {
    const matvar_t& other = *variables[k];
    if (k != places[0] && ColumnsOf(other) == 1 && RowsOf(other) == RowsOf(**best)) {
      places.push_back(k);
    }
  }
  return places;
}

StatusOr<std::vector<const matvar_t*>> Choose(const std::vector<MatVariable>& variables,
                                              const SheetOptions& options) {
  if (variables.empty()) return Invalid("the MAT file holds no full matrix of real numbers");
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const MatVariable& variable : variables) names.emplace_back(variable->name);
  const std::vector<size_t> likely = LikelyMatrices(variables, options.market);
  const bool clear = names.size() == 1 || (likely.size() == 1 && names[likely[0]] == "data");
  std::vector<const matvar_t*> chosen;
  for (const size_t k : options.part.empty() && clear ? likely : FindParts(names, options.part)) {
    chosen.push_back(variables[k].get());
    if (RowsOf(*chosen.back()) != RowsOf(*chosen[0])) {
      return Invalid("the matrices of part={} differ in their number of rows", options.part);
    }
  }
  if (chosen.empty()) return AskForPart("MAT file", names, likely);
  return chosen;
}

}  // namespace

bool IsMatFile(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < kHeaderBytes || !bytes.starts_with("MATLAB")) return false;
  const std::string_view version = bytes.substr(kHeaderBytes - 4, 4);
  return version == "\0\1IM"sv || version == "\1\0MI"sv;
}

Status ReadMatFile(Part& part, const SheetOptions& options, UnpackBudget& budget) {
  const Limits& limits = options.limits;
  OXO_ASSIGN_OR_RETURN(part.bytes, WithPlainMatrices(part.bytes, budget));
  OXO_ASSIGN_OR_RETURN(const std::vector<MatVariable> variables, ReadVariables(part.bytes, limits));
  OXO_ASSIGN_OR_RETURN(const auto chosen, Choose(variables, options));
  const size_t rows = RowsOf(*chosen[0]);
  size_t width = 0;
  for (const matvar_t* matrix : chosen) width += ColumnsOf(*matrix);
  OXO_RETURN_IF_ERROR(
      CheckTableSize(static_cast<int64_t>(rows), static_cast<int64_t>(width), limits));
  Matrix& cells = part.numbers.emplace(NumberTable{Matrix(rows, width)}).cells;
  size_t column = 0;
  for (const matvar_t* matrix : chosen) {
    const auto* number = static_cast<const double*>(matrix->data);
    for (const size_t end = column + ColumnsOf(*matrix); column < end; ++column) {
      for (size_t row = 0; row < rows; ++row) cells(row, column) = *number++;
    }
    part.findings.push_back(fmt::format("the MAT file's matrix {}", Printable(matrix->name, 60)));
  }
  part.bytes = {};
  return OkStatus();
}

}  // namespace oxo
