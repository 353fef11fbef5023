#include "server/study/sweep/spec.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "common/adversaries/table.h"
#include "common/config/config.h"
#include "server/engine/referee/local_match.h"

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

// The files of one game, which are joined.
using Paths = std::vector<std::string>;

// One entry for each item of `data`, which is a path or a list of paths.
StatusOr<std::vector<Paths>> ReadDataPaths(const Config& table) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(table, "data"));
  std::vector<Paths> games;
  for (const Config& item : items) {
    Paths& paths = games.emplace_back();
    for (const Config& path : item.Items()) {
      OXO_ASSIGN_OR_RETURN(paths.emplace_back(), path.AsPath());
    }
    if (paths.empty()) return item.Locate(Invalid("a list of files to join is empty"));
  }
  return games;
}

// The `name` in the table of the player `spec`, or empty.
StatusOr<std::string> ReadName(const Config& table, const std::string& spec) {
  OXO_ASSIGN_OR_RETURN(std::string name, table.Text("name", ""));
  if (name != Printable(name, 64)) {
    return table.Locate(Invalid("a name must be printable, and 64 bytes at most"));
  }
  if (!name.empty() && !IsExternal(spec)) {
    return table.Locate(Invalid("only a grpc:// or run: player takes a name"));
  }
  return name;
}

// `item` is a spec, or a table with a `spec` key.
StatusOr<std::string> ReadLearner(const Config& item, std::map<std::string, std::string>& names) {
  if (!item.IsTable()) return item.AsText();
  OXO_RETURN_IF_ERROR(item.AllowKeys({"spec", "name"}));
  OXO_ASSIGN_OR_RETURN(std::string learner, item.Text("spec"));
  OXO_ASSIGN_OR_RETURN(const std::string name, ReadName(item, learner));
  if (!name.empty() && names.emplace(learner, name).first->second != name) {
    return item.Locate(Invalid("'{}' has two names", Printable(learner)));
  }
  return learner;
}

Status ReadLearners(const Config& file, SweepSpec& spec) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(file, "learners", true));
  int64_t count = 0;
  for (const Config& item : items) {
    OXO_ASSIGN_OR_RETURN(spec.learners.emplace_back(), ReadLearner(item, spec.learner_names));
    OXO_ASSIGN_OR_RETURN(const auto settings, item.Locate(ExpandGrid(spec.learners.back())));
    count += std::ssize(settings);
    if (count > SweepSpec::kMaxLearners) {
      return item.Locate(OverLimit("over {} learners; split the sweep", SweepSpec::kMaxLearners));
    }
    for (const GridSetting& setting : settings) {
      OXO_RETURN_IF_ERROR(item.Locate(CheckAnyLearnerSpec(setting.spec).status()));
    }
  }
  return OkStatus();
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
  OXO_ASSIGN_OR_RETURN(adversary.name, ReadName(item, adversary.spec));
  return adversary;
}

StatusOr<AdversaryInfo::Data> UseOfData(const std::string& spec) {
  if (IsExternal(spec)) return AdversaryInfo::kNoData;
  OXO_ASSIGN_OR_RETURN(const auto settings, ExpandAdversaryGrid(spec));
  OXO_ASSIGN_OR_RETURN(const AdversaryInfo* info, FindAdversary(settings[0].spec));
  return info->data;
}

// An adversary with a list of data files yields one entry for each item of the list.
StatusOr<std::vector<SweepAdversary>> ReadAdversaries(const Config& file) {
  OXO_ASSIGN_OR_RETURN(const auto items, List(file, "adversaries", true));
  OXO_ASSIGN_OR_RETURN(const std::vector<Paths> shared, ReadDataPaths(file));
  bool shared_used = shared.empty();
  std::vector<SweepAdversary> adversaries;
  for (const Config& item : items) {
    OXO_ASSIGN_OR_RETURN(SweepAdversary adversary, ReadAdversary(item));
    OXO_ASSIGN_OR_RETURN(const auto use, item.Locate(UseOfData(adversary.spec)));
    OXO_ASSIGN_OR_RETURN(std::vector<Paths> paths, ReadDataPaths(item));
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
    if (paths.empty()) paths.push_back({""});
    if (std::ssize(adversaries) + std::ssize(paths) > SweepSpec::kMaxGames) {
      return item.Locate(OverLimit("over {} games; split the sweep", SweepSpec::kMaxGames));
    }
    for (const Paths& joined : paths) {
      adversary.data = joined[0];
      adversary.joined_data.assign(joined.begin() + 1, joined.end());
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

std::string TomlName(const std::string& name) {
  return name.empty() ? "" : fmt::format("name = {}\n", TomlString(name));
}

StatusOr<std::string> ReadFolder(const Config& file, const std::string& path) {
  std::error_code error;
  const Config* given = file.Find("folder");
  if (given == nullptr) return std::filesystem::absolute(path, error).parent_path().string();
  OXO_ASSIGN_OR_RETURN(std::string folder, given->AsPath());
  if (std::filesystem::is_directory(folder, error)) return folder;
  return given->Locate(Invalid("{} is not a folder", Printable(folder, 1000)));
}

}  // namespace

StatusOr<std::vector<GridSetting>> ExpandAdversaryGrid(const std::string& spec) {
  if (FindAdversary(spec).ok()) return std::vector<GridSetting>{{spec}};
  return ExpandGrid(spec);
}

bool HasSeveralSettings(const std::string& learner) {
  const StatusOr<std::vector<GridSetting>> settings = ExpandGrid(learner);
  return settings.ok() && settings->size() > 1;
}

StatusOr<SweepSpec> LoadSweepSpec(const std::string& path) {
  OXO_ASSIGN_OR_RETURN(const Config file, Config::Load(path));
  OXO_RETURN_IF_ERROR(file.AllowKeys({"learners", "adversaries", "dim", "rounds", "seeds", "seed",
                                      "data", "transcripts", "tuning_seeds", "folder"}));
  SweepSpec spec = {.notes = file.notes()};
  OXO_RETURN_IF_ERROR(ReadLearners(file, spec));
  OXO_ASSIGN_OR_RETURN(spec.adversaries, ReadAdversaries(file));
  OXO_ASSIGN_OR_RETURN(spec.dims, ReadSizes(file, "dim"));
  OXO_ASSIGN_OR_RETURN(spec.rounds, ReadSizes(file, "rounds"));
  OXO_ASSIGN_OR_RETURN(spec.seeds, file.Integer("seeds", 1, 1, SweepSpec::kMaxRuns));
  OXO_ASSIGN_OR_RETURN(spec.seed, file.Integer("seed", 0));
  OXO_ASSIGN_OR_RETURN(spec.transcripts, file.Boolean("transcripts", false));
  OXO_ASSIGN_OR_RETURN(spec.tuning_seeds, file.Integer("tuning_seeds", 0, 0, SweepSpec::kMaxRuns));
  if (spec.tuning_seeds > 0 && std::ranges::none_of(spec.learners, HasSeveralSettings)) {
    return file.Find("tuning_seeds")
        ->Locate(Invalid(
            "there is nothing to tune; give a learner a grid, such as ons:eta=[0.1,0.5,2]"));
  }
  OXO_ASSIGN_OR_RETURN(spec.folder, ReadFolder(file, path));
  return spec;
}

std::string ToToml(const SweepSpec& spec) {
  std::string text =
      fmt::format("version = 1\n{}seeds = {}\nseed = {}\ntranscripts = {}\ntuning_seeds = {}\n",
                  TomlSizes(spec.dims, spec.rounds), spec.seeds, spec.seed, spec.transcripts,
                  spec.tuning_seeds);
  // A cluster's nodes need not see the folder of a sweep that starts no program.
  const bool starts = std::ranges::any_of(spec.learners, IsStarted) ||
                      std::ranges::any_of(spec.adversaries, IsStarted, &SweepAdversary::spec);
  if (starts && !spec.folder.empty()) text += fmt::format("folder = {}\n", TomlString(spec.folder));
  for (const std::string& learner : spec.learners) {
    text += fmt::format("\n[[learners]]\nspec = {}\n{}", TomlString(learner),
                        TomlName(spec.NameOf(learner)));
  }
  for (const SweepAdversary& adversary : spec.adversaries) {
    text += fmt::format("\n[[adversaries]]\nspec = {}\n{}", TomlString(adversary.spec),
                        TomlSizes(adversary.dims, adversary.rounds));
    text += TomlName(adversary.name);
    if (adversary.data.empty()) continue;
    text += "data = [[" + TomlString(adversary.data);
    for (const std::string& path : adversary.joined_data) text += ", " + TomlString(path);
    text += "]]\n";
  }
  return text;
}

}  // namespace oxo
