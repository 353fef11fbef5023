#include "server/study/sweep/spec.h"

#include <fmt/format.h>

#include "common/adversaries/table.h"
#include "common/config/config.h"
#include "server/engine/learners/table.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

// A key's list. It may be absent unless it is `required`, but it may not be empty.
StatusOr<std::span<const Config>> List(const Config& table, std::string_view key,
                                       bool required = false) {
  if (required) OXO_RETURN_IF_ERROR(table.Require(key).status());
  if (const Config* list = table.Find(key); list != nullptr && list->Items().empty()) {
    return list->Locate(Invalid("{} is empty, so there would be nothing to play", key));
  }
  return table.Items(key);
}

StatusOr<std::vector<int64_t>> ReadSizes(const Config& table, std::string_view key) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(table, key));
  std::vector<int64_t> sizes;
  for (const Config& item : items) {
    OXO_ASSIGN_OR_RETURN(sizes.emplace_back(), item.AsInteger(1));
  }
  return sizes;
}

StatusOr<std::vector<std::string>> ReadDataPaths(const Config& table) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(table, "data"));
  std::vector<std::string> paths;
  for (const Config& item : items) {
    OXO_ASSIGN_OR_RETURN(paths.emplace_back(), item.AsPath());
  }
  return paths;
}

// `item` is a spec, or a table with a `spec` key. The caller reads the table's data files.
StatusOr<SweepAdversary> ReadAdversary(const Config& item) {
  SweepAdversary adversary{.where = item.Where()};
  if (!item.IsTable()) {
    OXO_ASSIGN_OR_RETURN(adversary.spec, item.AsText());
    return adversary;
  }
  OXO_RETURN_IF_ERROR(item.AllowKeys({"spec", "data", "dim", "rounds", "name"}));
  OXO_ASSIGN_OR_RETURN(adversary.spec, item.Text("spec"));
  OXO_ASSIGN_OR_RETURN(adversary.dims, ReadSizes(item, "dim"));
  OXO_ASSIGN_OR_RETURN(adversary.rounds, ReadSizes(item, "rounds"));
  OXO_ASSIGN_OR_RETURN(adversary.name, item.Text("name", ""));
  if (adversary.name != Printable(adversary.name, 64)) {
    return item.Locate(Invalid("a name must be printable, and 64 bytes at most"));
  }
  return adversary;
}

StatusOr<AdversaryInfo::Data> UseOfData(const std::string& spec) {
  if (IsExternal(spec)) return AdversaryInfo::kNoData;
  OXO_ASSIGN_OR_RETURN(const AdversaryInfo* info, FindAdversary(spec));
  return info->data;
}

// An adversary with a list of data files yields one entry for each file.
StatusOr<std::vector<SweepAdversary>> ReadAdversaries(const Config& file) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(file, "adversaries", true));
  OXO_ASSIGN_OR_RETURN(const std::vector<std::string> shared, ReadDataPaths(file));
  bool shared_used = shared.empty();
  std::vector<SweepAdversary> adversaries;
  for (const Config& item : items) {
    OXO_ASSIGN_OR_RETURN(SweepAdversary adversary, ReadAdversary(item));
    OXO_ASSIGN_OR_RETURN(const auto use, item.Locate(UseOfData(adversary.spec)));
    OXO_ASSIGN_OR_RETURN(std::vector<std::string> paths, ReadDataPaths(item));
    if (use == AdversaryInfo::kNoData && !paths.empty()) {
      return item.Locate(Invalid("{} takes no data file", Printable(adversary.spec)));
    }
    if (use != AdversaryInfo::kNoData && paths.empty()) {
      paths = shared;
      shared_used = true;
    }
    if (use == AdversaryInfo::kNeedsData && paths.empty()) {
      return item.Locate(Invalid("{} needs a file; add data = \"FILE\"", adversary.spec));
    }
    if (paths.empty()) paths.emplace_back();
    if (std::ssize(adversaries) + std::ssize(paths) > SweepSpec::kMaxGames) {
      return item.Locate(OverLimit("over {} games; split the sweep", SweepSpec::kMaxGames));
    }
    for (const std::string& path : paths) {
      adversary.data = path;
      adversaries.push_back(adversary);
    }
  }
  if (!shared_used) return file.Find("data")->Locate(Invalid("no adversary here reads this data"));
  return adversaries;
}

std::string TomlString(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = byte >= 0x20 && byte != 0x7F && c != '"' && c != '\\';
    quoted += plain ? std::string(1, c) : fmt::format("\\u{:04X}", byte);
  }
  return quoted + "\"";
}

std::string TomlSizes(const std::vector<int64_t>& dims, const std::vector<int64_t>& rounds) {
  std::string text;
  if (!dims.empty()) text += fmt::format("dim = [{}]\n", fmt::join(dims, ", "));
  if (!rounds.empty()) text += fmt::format("rounds = [{}]\n", fmt::join(rounds, ", "));
  return text;
}

}  // namespace

StatusOr<SweepSpec> LoadSweepSpec(const std::string& path) {
  OXO_ASSIGN_OR_RETURN(const Config file, Config::Load(path));
  OXO_RETURN_IF_ERROR(file.AllowKeys(
      {"learners", "adversaries", "dim", "rounds", "seeds", "seed", "data", "transcripts"}));
  SweepSpec spec;
  OXO_ASSIGN_OR_RETURN(const auto learners, List(file, "learners", true));
  for (const Config& item : learners) {
    OXO_ASSIGN_OR_RETURN(const std::string learner, item.AsText());
    OXO_ASSIGN_OR_RETURN(spec.learners.emplace_back(), item.Locate(CheckLearnerSpec(learner)));
  }
  OXO_ASSIGN_OR_RETURN(spec.adversaries, ReadAdversaries(file));
  OXO_ASSIGN_OR_RETURN(spec.dims, ReadSizes(file, "dim"));
  OXO_ASSIGN_OR_RETURN(spec.rounds, ReadSizes(file, "rounds"));
  OXO_ASSIGN_OR_RETURN(spec.seeds, file.Integer("seeds", 1, 1, SweepSpec::kMaxRuns));
  OXO_ASSIGN_OR_RETURN(spec.seed, file.Integer("seed", 0));
  OXO_ASSIGN_OR_RETURN(spec.transcripts, file.Boolean("transcripts", false));
  return spec;
}

std::string ToToml(const SweepSpec& spec) {
  std::string text = "version = 1\nlearners = [\n";
  for (const std::string& learner : spec.learners) text += TomlString(learner) + ",\n";
  text += fmt::format("]\n{}seeds = {}\nseed = {}\ntranscripts = {}\n",
                      TomlSizes(spec.dims, spec.rounds), spec.seeds, spec.seed, spec.transcripts);
  for (const SweepAdversary& adversary : spec.adversaries) {
    text += fmt::format("\n[[adversaries]]\nspec = {}\n{}", TomlString(adversary.spec),
                        TomlSizes(adversary.dims, adversary.rounds));
    if (!adversary.data.empty()) text += fmt::format("data = {}\n", TomlString(adversary.data));
    if (!adversary.name.empty()) text += fmt::format("name = {}\n", TomlString(adversary.name));
  }
  return text;
}

}  // namespace oxo
