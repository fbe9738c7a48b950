#include "cli/fbdev/preloading.h"

#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <cstdlib>
#include <cstring>
#include <optional>

#include "base/strings.h"
#include "cli/child_process.h"

namespace lcdfb::cli {
namespace {

constexpr const char* kLibraryName = "liblcdfb-fbdev.so";

// The file that execvp() would run, or a name that does not exist.
std::string found_on_path(const std::string& program) {
  if (program.find('/') != std::string::npos) return program;
  const char* variable = std::getenv("PATH");
  const std::string folders = variable != nullptr ? variable : "/bin:/usr/bin";
  for (std::size_t start = 0, end = 0; start <= folders.size(); start = end + 1) {
    end = std::min(folders.find(':', start), folders.size());
    std::string path = (end == start ? "." : folders.substr(start, end - start)) + '/' + program;
    struct stat status {};
    if (::stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
        ::access(path.c_str(), X_OK) == 0) {
      return path;
    }
  }
  return {};
}

template <class Record>
std::optional<Record> read_record(const UniqueFd& file, off_t offset) {
  Record record{};
  if (::pread(file.get(), &record, sizeof record, offset) != sizeof record) return std::nullopt;
  return record;
}

UniqueFd open_program(const std::string& path) {
  return UniqueFd(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
}

bool has_interpreter(const UniqueFd& file, const ElfW(Ehdr) & header) {
  for (int i = 0; i < header.e_phnum; ++i) {
    const auto segment = read_record<ElfW(Phdr)>(file, header.e_phoff + i * header.e_phentsize);
    if (!segment || segment->p_type == PT_INTERP) return true;
  }
  return false;
}

bool gains_privileges(const std::string& path, const struct stat& status) {
  return ((status.st_mode & S_ISUID) != 0 && status.st_uid != ::getuid()) ||
         ((status.st_mode & S_ISGID) != 0 && status.st_gid != ::getgid()) ||
         (::getuid() != 0 && ::getxattr(path.c_str(), "security.capability", nullptr, 0) > 0);
}

}  // namespace

std::string find_preload_library() {
  const std::string installed = own_folder() + "/" LCDFB_BIN_TO_LIB "/lcdfb/" + kLibraryName;
  for (std::string path : {installed, own_folder() + "/../lib/" + kLibraryName}) {
    if (::access(path.c_str(), R_OK) == 0) return path;
  }
  throw Error(installed + " is missing; install lcdfb again, or build all of it");
}

void require_preloadable(const std::string& program) {
  const std::string path = found_on_path(program);
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  const auto refuse = [&](const std::string& cause, const std::string& cure) {
    throw Error(in_quotes(program) + " " + cause +
                ", so it cannot load the library that offers /dev/fb0. " + cure);
  };
  const std::string mirror_it = "Let it draw on a real framebuffer, and use lcdfbctl mirror";
  const UniqueFd file = open_program(path);
  const auto header = read_record<ElfW(Ehdr)>(file, 0);
  // A script, or a file that we may not read, is left for exec to judge.
  if (!header || std::memcmp(header->e_ident, ELFMAG, SELFMAG) != 0) return;
  const auto library = read_record<ElfW(Ehdr)>(open_program(find_preload_library()), 0);
  if (library && (header->e_ident[EI_CLASS] != library->e_ident[EI_CLASS] ||
                  header->e_machine != library->e_machine)) {
    refuse("is for another architecture than lcdfbctl", mirror_it);
  }
  if (!has_interpreter(file, *header)) refuse("is statically linked", mirror_it);
  if (gains_privileges(path, status)) {
    refuse("gains privileges when it starts",
           "Give lcdfbctl those privileges instead, as in sudo lcdfbctl run -- PROGRAM");
  }
}

}  // namespace lcdfb::cli
