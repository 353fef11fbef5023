#include "common/cli/command.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>
#include <map>
#include <new>

#include "common/base/spec.h"
#include "common/cli/flag_value.h"

namespace oxo {
namespace {

constexpr int kBadUsage = 2;

struct Registration {
  std::string help;
  CommandFactory factory;
};

// Sorted, so that a group comes before its members.
std::map<std::string, Registration>& Registry() {
  static std::map<std::string, Registration> registry;
  return registry;
}

void AddFlag(CLI::App& app, const Flag& flag, bool last_wins) {
  if (bool* const* target = std::get_if<bool*>(&flag.target)) {
    app.add_flag_callback(
        flag.name, [on = *target] { *on = true; }, flag.help);
    return;
  }
  CLI::Option* option = app.add_option(
      flag.name,
      [flag](const CLI::results_t& texts) {
        for (const std::string& text : texts) {
          const Status status = SetFlag(flag, text);
          if (!status.ok()) throw CLI::ValidationError(Message(status));
        }
        return true;
      },
      flag.help);
  option->type_name(TypeName(flag))->default_str(DefaultText(flag))->required(flag.required);
  if (last_wins) option->take_last();
  if (std::holds_alternative<std::vector<std::string>*>(flag.target)) {
    option->expected(1, CLI::detail::expected_max_vector_size)
        ->allow_extra_args(!flag.name.starts_with('-'))
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

int Fail(std::string_view program, std::string_view message) {
  fmt::print(stderr, "{}: {}\n", program, Printable(message, 4000));
  return kBadUsage;
}

// The complaint about a command line that names none of the subcommands of `app`.
std::string NoCommand(CLI::App& app) {
  std::vector<std::string_view> names;
  std::string list;
  for (const CLI::App* sub : app.get_subcommands([](const CLI::App*) { return true; })) {
    names.emplace_back(sub->get_name());
    list += (list.empty() ? "" : ", ") + sub->get_name();
  }
  const std::vector<std::string> rest = app.remaining();
  if (!rest.empty()) return Message(UnknownName("command", rest.front(), names));
  return fmt::format("name a command: {} (--help says more)", list);
}

}  // namespace

bool Register(std::string_view name, std::string_view help, CommandFactory factory) {
  return Registry().emplace(name, Registration{std::string(help), factory}).second;
}

int RunProgram(std::string_view name, std::string_view help, int argc, char** argv) {
  CLI::App app{std::string(help), std::string(name)};
  app.set_version_flag("--version", fmt::format("{} {}", name, OXO_VERSION));
  app.require_subcommand(0, 1)->allow_extras();
  app.get_formatter()->column_width(36);
  std::map<const CLI::App*, std::unique_ptr<Command>> commands;
  for (const auto& [path, registration] : Registry()) {
    const size_t space = path.find(' ');
    CLI::App* parent = space == path.npos ? &app : app.get_subcommand(path.substr(0, space));
    CLI::App* sub = parent->add_subcommand(path.substr(space + 1), registration.help);
    if (registration.factory == nullptr) continue;
    sub->allow_extras(false);
    commands[sub] = registration.factory();
    Command& command = *commands[sub];
    for (const Flag& flag : command.flags()) AddFlag(*sub, flag, command.last_flag_wins());
  }
  // `help COMMAND` is `COMMAND --help`.
  std::vector<const char*> words(argv, argv + argc);
  if (argc > 1 && words[1] == std::string_view("help")) {
    words.erase(words.begin() + 1);
    words.push_back("--help");
  }
  try {
    app.parse(argc, words.data());
  } catch (const CLI::ParseError& error) {
    return error.get_exit_code() == 0 ? app.exit(error) : Fail(name, error.what());
  }

  CLI::App* chosen = &app;
  while (chosen->remaining().empty() && !chosen->get_subcommands().empty()) {
    chosen = chosen->get_subcommands().front();
  }
  if (!commands.contains(chosen)) return Fail(name, NoCommand(*chosen));
  try {
    const StatusOr<int> status = commands[chosen]->Run();
    if (!status.ok()) return Fail(name, Message(status.status()));
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return Fail(name, "cannot write to standard output");
    }
    return *status;
  } catch (const std::bad_alloc&) {
    return Fail(name, "the machine is out of memory");
  } catch (const std::system_error& error) {
    return Fail(name, error.what());
  }
}

}  // namespace oxo
