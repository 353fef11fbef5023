#include "common/data/decisions_file.h"

#include <array>
#include <cerrno>
#include <charconv>
#include <system_error>

#include "common/data/csv_cell.h"
#include "common/data/text_file.h"
#include "common/system/files.h"

namespace oxo {

StatusOr<std::unique_ptr<DecisionsFile>> DecisionsFile::Open(
    const std::string& path, std::shared_ptr<const DataLabels> labels, size_t dim,
    const std::vector<std::string>& inputs, bool with_loss) {
  for (const std::string& input : inputs) {
    if (!WouldOverwrite(path, input)) continue;
    return Invalid("--decisions would overwrite {}; name another file", ShownPath(input));
  }
  std::unique_ptr<DecisionsFile> out(new DecisionsFile);
  out->path_ = path;
  out->labels_ = labels != nullptr ? std::move(labels) : std::make_shared<const DataLabels>();
  out->file_.reset(std::fopen(path.c_str(), "we"));
  if (out->file_ == nullptr) return out->Failure();
  const std::string& heading = out->labels_->round_heading;
  const std::vector<std::string>& names = out->labels_->coordinates;
  out->line_ = !heading.empty()               ? CsvCell(heading)
               : out->labels_->rounds.empty() ? "round"
                                              : "index";
  for (size_t i = 0; i < dim; ++i) {
    const bool named = i < names.size() && !names[i].empty();
    out->line_ += ',' + (named ? CsvCell(names[i]) : fmt::format("x{}", i + 1));
  }
  out->with_loss_ = with_loss;
  if (with_loss) out->line_ += ",loss";
  OXO_RETURN_IF_ERROR(out->WriteLine());
  return out;
}

Status DecisionsFile::Write(int64_t round, View decision, double loss) {
  const std::vector<std::string>& rounds = labels_->rounds;
  line_ = round <= std::ssize(rounds) ? CsvCell(rounds[round - 1]) : std::to_string(round);
  for (const double weight : decision) AddNumber(weight);
  if (with_loss_) AddNumber(loss);
  return WriteLine();
}

void DecisionsFile::AddNumber(double number) {
  std::array<char, 32> digits{};
  line_ += ',';
  line_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

Status DecisionsFile::Close() {
  return file_ == nullptr || std::fclose(file_.release()) == 0 ? OkStatus() : Failure();
}

Status DecisionsFile::WriteLine() {
  line_ += '\n';
  const bool written = std::fwrite(line_.data(), 1, line_.size(), file_.get()) == line_.size();
  return written ? OkStatus() : Failure();
}

Status DecisionsFile::Failure() const {
  const std::string cause = std::generic_category().message(errno);
  return Invalid("{}: the decisions cannot be written: {}", ShownPath(path_), cause);
}

}  // namespace oxo
