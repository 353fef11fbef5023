#include "server/study/slurm/slurm_client.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <sstream>

#include "common/base/spec.h"
#include "server/study/slurm/process.h"

namespace oxo {
namespace {

// The first number after `label`.
std::optional<int64_t> NumberAfter(std::string_view text, std::string_view label) {
  const size_t at = text.find(label);
  if (at == std::string_view::npos) return std::nullopt;
  text.remove_prefix(std::min(text.find_first_not_of(" =", at + label.size()), text.size()));
  int64_t number = 0;
  if (std::from_chars(text.begin(), text.end(), number).ec != std::errc()) return std::nullopt;
  return number;
}

// Ascending indexes as "0-3,7".
std::string Ranges(const std::vector<int64_t>& indexes) {
  std::vector<std::string> ranges;
  for (size_t first = 0, last = 0; first < indexes.size(); first = ++last) {
    while (last + 1 < indexes.size() && indexes[last + 1] == indexes[last] + 1) ++last;
    ranges.push_back(first == last ? fmt::format("{}", indexes[first])
                                   : fmt::format("{}-{}", indexes[first], indexes[last]));
  }
  return fmt::format("{}", fmt::join(ranges, ","));
}

// Slurm expands %j and the like in an output file's whole path. If the path has a backslash it
// expands nothing, and takes each backslash as an escape.
std::string OutputPattern(const std::string& path) {
  if (path.find('\\') != std::string::npos) return absl::StrReplaceAll(path, {{"\\", "\\\\"}});
  return absl::StrReplaceAll(path, {{"%", "%%"}});
}

std::string ArrayName(const JobArrays& arrays, int64_t first) {
  return fmt::format("{}-{}", arrays.name, first);
}

// Runs squeue or scancel without the user's defaults for them, which could hide our jobs.
StatusOr<std::string> RunOnOwnJobs(Words words) {
  words.push_back(fmt::format("--user={}", getuid()));
  return RunForOutput(std::move(words), {"SQUEUE_", "SCANCEL_"});
}

}  // namespace

std::string ShellWord(std::string_view word) {
  const auto plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("+,-./:=@_").find(c) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return std::string(word);
  return "'" + absl::StrReplaceAll(std::string(word), {{"'", "'\\''"}}) + "'";
}

std::string ShellLine(const Words& words) {
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + ShellWord(word);
  return line;
}

StatusOr<int64_t> MaxArrayWidth() {
  OXO_ASSIGN_OR_RETURN(const std::string config, RunForOutput({"scontrol", "show", "config"}));
  const int64_t indexes = NumberAfter(config, "MaxArraySize").value_or(kDefaultArrayWidth);
  const int64_t width = std::min(indexes, NumberAfter(config, "max_array_tasks").value_or(indexes));
  if (width < 1) return Invalid("this cluster allows no job arrays; submit each --shard yourself");
  return width;
}

std::vector<Words> SbatchCommands(const JobArrays& arrays, const std::set<int64_t>& shards,
                                  const SlurmResources& resources) {
  std::map<int64_t, std::vector<int64_t>> tasks;
  for (const int64_t shard : shards) {
    tasks[shard - shard % arrays.width].push_back(shard % arrays.width);
  }
  std::vector<Words> commands;
  for (const auto& [first, indexes] : tasks) {
    Words words = {"sbatch",
                   "--parsable",
                   "--job-name=" + ArrayName(arrays, first),
                   "--array=" + Ranges(indexes),
                   "--ntasks=1",
                   fmt::format("--cpus-per-task={}", resources.cores),
                   "--open-mode=append",
                   "--output=" + OutputPattern(arrays.log)};
    for (const auto& [flag, value] :
         {std::pair("--partition=", resources.partition),
          std::pair("--account=", resources.account), std::pair("--time=", resources.time),
          std::pair("--mem=", resources.memory)}) {
      if (!value.empty()) words.push_back(flag + value);
    }
    words.insert(words.end(), {arrays.script, fmt::format("{}", first)});
    commands.push_back(std::move(words));
  }
  return commands;
}

StatusOr<std::string> Submit(const Words& sbatch) {
  OXO_ASSIGN_OR_RETURN(const std::string answer, RunForOutput(sbatch));
  return Printable(answer.substr(0, answer.find_first_of(";\n")));
}

StatusOr<std::set<int64_t>> ShardsInQueue(const JobArrays& arrays) {
  OXO_ASSIGN_OR_RETURN(const std::string listing, RunOnOwnJobs({"squeue", "--noheader", "--all",
                                                                "--array", "--format=%j %K"}));
  std::set<int64_t> shards;
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) {
    const std::optional<int64_t> first = NumberAfter(line, arrays.name + "-");
    const std::optional<int64_t> task = NumberAfter(line, " ");
    if (first && task) shards.insert(*first + *task);
  }
  return shards;
}

Status Cancel(const JobArrays& arrays) {
  Status status;
  for (int64_t first = 0; first < arrays.shards; first += arrays.width) {
    status.Update(RunOnOwnJobs({"scancel", "--name=" + ArrayName(arrays, first)}).status());
  }
  return status;
}

}  // namespace oxo
