#include "common/data/unpack.h"

#include <algorithm>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/foreign_formats.h"
#include "common/data/mat_file.h"
#include "common/data/part_choice.h"
#include "common/data/text_file.h"
#include "common/data/workbook.h"

namespace oxo {
namespace {

// Enough for a compressed workbook in a compressed tar archive.
constexpr int kMostLayers = 5;

// Not the notes and the hidden files that are shipped beside the data.
bool MayHoldData(const Member& member) {
  const std::string name = Lowered(BaseName(member.name));
  const std::vector<std::string> words = WordsOf(name);
  return member.size > 0 && !name.starts_with('.') && !words.empty() && name != "index" &&
         !IsAmong(words.front(), "|readme|license|licence|copying|citation|") &&
         !(words.size() > 1 &&
           IsAmong(words.back(), "|names|info|md|pdf|doc|docx|htm|html|png|jpg|py|r|m|ipynb|"));
}

StatusOr<std::vector<std::string>> ChooseMembers(const std::vector<Member>& members,
                                                 const SheetOptions& options) {
  std::vector<std::string> names;
  for (const Member& member : members) {
    if (MayHoldData(member)) names.push_back(member.name);
  }
  if (names.empty()) return Invalid("the archive holds no data file");
  if (names.size() == 1 || options.part == "all") return names;
  std::vector<std::string> chosen;
  for (const size_t k : FindParts(names, options.part)) chosen.push_back(names[k]);
  if (!chosen.empty()) return chosen;
  return AskForPart("archive", names, {0}, options.market ? ", or say part=all to join them" : "");
}

class Unpacker {
 public:
  Unpacker(const std::string& path, const SheetOptions& options, UnpackBudget& budget)
      : path_(path), options_(options), budget_(budget) {}

  StatusOr<std::vector<Part>> Run(std::string bytes) {
    pending_.emplace_back(Part{.file = ShownPath(path_), .bytes = std::move(bytes)}, 0);
    while (!pending_.empty()) {
      auto [part, layers] = std::move(pending_.back());
      pending_.pop_back();
      const std::string file = part.file;
      OXO_RETURN_IF_ERROR(InFile(file, Open(std::move(part), layers)));
    }
    if (options_.part.empty() || has_parts_) return std::move(parts_);
    return Invalid("{}: part= applies to archives, workbooks and MAT files", ShownPath(path_));
  }

 private:
  Status Open(Part part, int layers) {
    if (layers > kMostLayers) return Invalid("it is packed more than {} times over", kMostLayers);
    // A container is dropped once it is open. Only along a single chain of them is its room given
    // back, so that the work stays bounded.
    if (layers > 0 && !branched_) budget_.Refund(std::ssize(part.bytes));
    if (const std::string_view method = CompressionOf(part.bytes); !method.empty()) {
      OXO_ASSIGN_OR_RETURN(part.bytes, Decompress(part.bytes, budget_));
      part.findings.push_back(fmt::format("compressed with {}", method));
      pending_.emplace_back(std::move(part), layers + 1);
      return OkStatus();
    }
    if (IsArchive(part.bytes)) return OpenArchive(std::move(part), layers);
    if (IsMatFile(part.bytes)) {
      has_parts_ = true;
      OXO_RETURN_IF_ERROR(ReadMatFile(part, InnerOptions(), budget_));
    } else {
      const bool as_it_is = layers == 0 || (IsRData(part.bytes) && !has_parts_);
      OXO_RETURN_IF_ERROR(RefuseForeignFormat(part.bytes, as_it_is ? path_ : ""));
      if (layers == 0 || !branched_) OXO_RETURN_IF_ERROR(budget_.Take(std::ssize(part.bytes)));
    }
    parts_.push_back(std::move(part));
    return OkStatus();
  }

  Status OpenArchive(Part archive, int layers) {
    has_parts_ = true;
    OXO_ASSIGN_OR_RETURN(const std::vector<Member> members, ListMembers(archive.bytes, budget_));
    if (IsWorkbook(members)) {
      OXO_RETURN_IF_ERROR(ReadWorkbook(archive, members, InnerOptions(), budget_));
      parts_.push_back(std::move(archive));
      return OkStatus();
    }
    OXO_RETURN_IF_ERROR(RefuseForeignArchive(members, layers == 0 ? path_ : ""));
    OXO_ASSIGN_OR_RETURN(const auto names, ChooseMembers(members, options_));
    part_used_ = std::ranges::count_if(members, MayHoldData) > 1 ||
                 BaseName(names[0]) == BaseName(options_.part) || options_.part == "all";
    branched_ = branched_ || names.size() > 1;
    OXO_ASSIGN_OR_RETURN(auto contents, ExtractMembers(archive.bytes, members, names));
    for (size_t i = names.size(); i-- > 0;) {
      Part part = {.file = InFile(archive.file, Printable(names[i])),
                   .findings = archive.findings,
                   .bytes = std::move(contents[names[i]])};
      OXO_RETURN_IF_ERROR(budget_.Take(std::ssize(part.bytes)));
      pending_.emplace_back(std::move(part), layers + 1);
    }
    return OkStatus();
  }

  // For a workbook or a MAT file. If it is in an archive, the option part= may be used up.
  SheetOptions InnerOptions() const {
    SheetOptions options = options_;
    if (part_used_) options.part.clear();
    return options;
  }

  const std::string& path_;
  const SheetOptions& options_;
  UnpackBudget& budget_;
  // Each with the number of layers that it was taken out of.
  std::vector<std::pair<Part, int>> pending_;
  std::vector<Part> parts_;
  bool has_parts_ = false;
  bool part_used_ = false;
  bool branched_ = false;
};

}  // namespace

StatusOr<std::vector<Part>> Unpack(const std::string& path, std::string bytes,
                                   const SheetOptions& options, UnpackBudget& budget) {
  return Unpacker(path, options, budget).Run(std::move(bytes));
}

}  // namespace oxo
