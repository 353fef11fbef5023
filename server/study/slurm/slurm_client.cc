#include "server/study/slurm/slurm_client.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <limits>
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

// Runs one of Slurm's commands without the user's defaults that would change which jobs it sees,
// where they go, when it returns or where a task's streams lead. The defaults that ask for
// resources, such as SBATCH_QOS, are passed on.
StatusOr<std::string> RunSlurm(Words words) {
  return RunForOutput(std::move(words),
                      {"SQUEUE_", "SCANCEL_", "SCONTROL_", "SLURM_CLUSTERS=", "SBATCH_CLUSTERS=",
                       "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SBATCH_INPUT=", "SBATCH_OUTPUT=",
                       "SBATCH_ERROR=", "SLURM_HOSTFILE=", "SLURM_EXIT_ERROR="});
}

// Runs squeue or scancel.
StatusOr<std::string> RunOnOwnJobs(Words words, const JobArrays& arrays) {
  words.push_back(fmt::format("--user={}", getuid()));
  if (!arrays.clusters.empty()) words.push_back("--clusters=" + arrays.clusters);
  return RunSlurm(std::move(words));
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

std::string ClustersFromEnvironment() {
  for (const char* variable : {"SBATCH_CLUSTERS", "SLURM_CLUSTERS"}) {
    const char* clusters =
        std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
    if (clusters != nullptr && *clusters != '\0') return clusters;
  }
  return "";
}

StatusOr<int64_t> MaxArrayWidth(const std::string& clusters) {
  int64_t width = std::numeric_limits<int64_t>::max();
  // scontrol asks one cluster at a time, and does not know "all".
  for (const std::string& cluster : Words(absl::StrSplit(clusters, ','))) {
    Words words = {"scontrol", "show", "config"};
    if (!cluster.empty() && cluster != "all")
      words.insert(words.begin() + 1, "--clusters=" + cluster);
    OXO_ASSIGN_OR_RETURN(const std::string config, RunSlurm(words));
    const int64_t indexes = NumberAfter(config, "MaxArraySize").value_or(kDefaultArrayWidth);
    width = std::min({width, indexes, NumberAfter(config, "max_array_tasks").value_or(indexes)});
  }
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
          std::pair("--mem=", resources.memory), std::pair("--clusters=", arrays.clusters)}) {
      if (!value.empty()) words.push_back(flag + value);
    }
    words.insert(words.end(), {arrays.script, fmt::format("{}", first)});
    commands.push_back(std::move(words));
  }
  return commands;
}

StatusOr<SubmittedJob> Submit(const Words& sbatch) {
  OXO_ASSIGN_OR_RETURN(const std::string answer, RunSlurm(sbatch));
  // The last line is ID or ID;CLUSTER. A site's own wrapper may print more before it.
  const Words lines = absl::StrSplit(absl::StripAsciiWhitespace(answer), '\n');
  const std::pair<std::string, std::string> parts = absl::StrSplit(lines.back(), ';');
  return SubmittedJob{Printable(parts.first), Printable(parts.second)};
}

StatusOr<std::vector<TaskState>> ListTasks(const JobArrays& arrays, bool ended_too) {
  Words words = {"squeue", "--noheader", "--all", "--array", "--format=%j|%K|%F|%T|%N|%r"};
  if (ended_too) words.emplace_back("--states=all");
  OXO_ASSIGN_OR_RETURN(const std::string listing, RunOnOwnJobs(words, arrays));
  std::vector<TaskState> tasks;
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) {
    const Words fields = absl::StrSplit(line, absl::MaxSplits('|', 5));
    if (fields.size() < 6) continue;
    const std::optional<int64_t> first = NumberAfter(fields[0], arrays.name + "-");
    const std::optional<int64_t> index = NumberAfter(fields[1], "");
    if (!first || !index) continue;
    tasks.push_back({.shard = *first + *index,
                     .array_id = NumberAfter(fields[2], "").value_or(0),
                     .state = Printable(fields[3]),
                     .reason = fields[5] == "None" ? "" : Printable(fields[5]),
                     .node = Printable(fields[4])});
  }
  return tasks;
}

Status Cancel(const JobArrays& arrays) {
  Status status;
  for (int64_t first = 0; first < arrays.shards; first += arrays.width) {
    status.Update(RunOnOwnJobs({"scancel", "--name=" + ArrayName(arrays, first)}, arrays).status());
  }
  return status;
}

}  // namespace oxo
