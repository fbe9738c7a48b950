#include <fcntl.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <nlohmann/json.hpp>

#include "base/groups.h"
#include "base/strings.h"
#include "cli/child_process.h"
#include "cli/commands.h"
#include "cli/files.h"
#include "ipc/access.h"

namespace lcdfb::cli {
namespace {

using nlohmann::json;

constexpr const char* kStandardConfig = "/etc/lcdfb/lcdfb.toml";
constexpr std::size_t kMaxDiagnosisBytes = 1024 * 1024;

json finding(const std::string& check, const char* status, const std::string& message) {
  return {{"check", check}, {"status", status}, {"message", message}};
}

// Returns the lcdfbd beside this program, or else a bare name for PATH to find.
std::string daemon_program() {
  const std::string beside = own_folder() + "/lcdfbd";
  return ::access(beside.c_str(), X_OK) == 0 ? beside : "lcdfbd";
}

std::string run_diagnosis(const std::string& config, std::chrono::milliseconds time_limit) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_errno("cannot make a pipe");
  InputFile output(UniqueFd{ends[0]}, "the output of lcdfbd");
  UniqueFd input(ends[1]);
  const ChildProcess child({daemon_program(), "--diagnose", "--config", config}, SIGKILL,
                           [&input] { ::dup2(input.get(), STDOUT_FILENO); });
  input.reset();
  std::string text;
  while (text.size() < kMaxDiagnosisBytes) {
    if (!output.ready(static_cast<int>(time_limit.count()))) {
      throw Error("lcdfbd --diagnose did not finish in time");
    }
    const std::string more = output.read_some();
    if (more.empty()) break;
    text += more;
  }
  return text;
}

// Only lcdfbd knows how to check the configuration, devices, lines and overlays.
json diagnose(const std::string& config, std::chrono::milliseconds time_limit) {
  try {
    json findings = json::parse(run_diagnosis(config, time_limit), nullptr, false);
    const auto well_formed = [](json entry) {
      return entry.is_object() && entry["check"].is_string() && entry["status"].is_string() &&
             entry["message"].is_string();
    };
    if (findings.is_array() && std::all_of(findings.begin(), findings.end(), well_formed)) {
      return findings;
    }
    throw Error("lcdfbd --diagnose printed no list of checks");
  } catch (const Error& error) {
    return json::array(
        {finding("configuration", "error",
                 std::string(error.what()) +
                     ". Install lcdfbd of this version, beside lcdfbctl or on PATH")});
  }
}

json check_group(bool connected) {
  const std::string group = ipc::kGroup;
  if (::geteuid() == 0) return finding("membership", "ok", "root needs no group");
  if (membership_of(group) == Membership::member) {
    return finding("membership", "ok", "you are in the group " + group);
  }
  if (connected)
    return finding("membership", "ok", "this daemon lets you in without the group " + group);
  return finding("membership", "warning", ipc::access_advice());
}

void check_panel(const json& panel, json& findings) {
  const std::string name = "panel " + panel.at("name").get<std::string>();
  const std::string fb = panel.at("fb");
  if (::faccessat(AT_FDCWD, fb.c_str(), W_OK, AT_EACCESS) == 0) {
    findings += finding(name + ": fb", "ok", "you can write " + fb);
  } else {
    const int cause = errno;
    findings += finding(name + ": fb", "error",
                        "cannot write " + fb + ": " + errno_text(cause) + ". " +
                            (cause == EACCES ? ipc::access_advice() : "Restart lcdfbd"));
  }
  if (!panel.at("healthy")) {
    findings += finding(name + ": health", "error", panel.at("error"));
  } else if (!panel.at("power")) {
    findings += finding(name + ": health", "warning", "asleep; wake it with lcdfbctl power on");
  } else {
    findings += finding(name + ": health", "ok", "its bus reports no error");
  }
}

// Returns the daemon's status, or null if it cannot be had.
json check_socket(PanelLink& link, json& findings) {
  try {
    json status = link.call("status");
    const std::string version = status.at("version");
    findings +=
        finding("socket", "ok", "lcdfbd " + version + " answers at " + link.options().socket);
    if (version != LCDFB_VERSION) {
      findings +=
          finding("version", "warning",
                  "lcdfbctl is " LCDFB_VERSION
                  ", and the daemon is not; after an upgrade, run sudo systemctl restart lcdfbd");
    }
    return status;
  } catch (const ipc::ConnectionError& error) {
    // The daemon may not have been started yet, so its absence is not an error.
    const bool stopped = error.cause == ENOENT || error.cause == ECONNREFUSED;
    findings += finding("socket", stopped ? "warning" : "error", error.what());
    return {};
  }
}

std::string describe_finding(const json& entry) {
  std::string status =
      entry["status"] == "error" ? "ERROR" : printable(entry["status"].get<std::string>());
  status.resize(std::max<std::size_t>(status.size() + 1, 9), ' ');
  return status + printable(entry["check"].get<std::string>()) + ": " +
         printable(entry["message"].get<std::string>()) + '\n';
}

}  // namespace

void doctor(PanelLink& link, const std::string& config) {
  json findings = json::array();
  const json status = check_socket(link, findings);
  const bool connected = !status.is_null();
  findings += check_group(connected);

  std::string file = config;
  if (file.empty() && connected && status.at("config").is_string()) file = status["config"];
  if (file.empty() && connected && ::access(kStandardConfig, F_OK) != 0) {
    findings += finding("configuration", "ok", "the daemon runs without a file");
  } else {
    for (json& entry : diagnose(file.empty() ? kStandardConfig : file, link.options().time_limit)) {
      findings += std::move(entry);
    }
  }
  if (connected) {
    for (const json& panel : status.at("panels")) check_panel(panel, findings);
  }

  std::string text;
  int errors = 0;
  for (const json& entry : findings) {
    text += describe_finding(entry);
    if (entry["status"] == "error") ++errors;
  }
  link.report(findings, text);
  if (errors > 0) throw Error(std::to_string(errors) + " of the checks failed");
}

}  // namespace lcdfb::cli
