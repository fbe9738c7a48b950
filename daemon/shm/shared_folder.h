#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "base/unique_fd.h"

// A folder that other users write in. Everything goes through its descriptor and follows no link,
// so nothing planted there can make the daemon touch another file. Failures throw Error.
namespace lcdfb::daemon {

struct ShmPlace {
  std::string shm_dir;
  /// Who may draw; without one, the daemon's own group.
  std::optional<gid_t> group;
};

/// `<shm_dir>/<panel>`, locked against other daemons.
class SharedFolder {
 public:
  SharedFolder(ShmPlace place, std::string panel);
  SharedFolder(const SharedFolder&) = delete;
  ~SharedFolder();

  /// False once it has been removed or moved.
  bool in_place() const;
  /// Makes the folder again if it is not in place. Returns whether it did.
  bool restore();

  /// Gives a file or folder to the daemon and its group, as far as that is allowed.
  void take_over(int fd, mode_t mode) const;

  /// What `fb` was laid out as, kept beside the folder for the next daemon. Empty if not known.
  std::string recorded_shape() const;
  void record_shape(const std::string& shape) const;

  int fd() const { return folder_.get(); }
  std::string path() const { return place_.shm_dir + "/" + panel_; }
  /// Whether the last daemon to hold the folder died without letting go.
  bool after_crash() const { return after_crash_; }

 private:
  void open();
  void lock();
  std::string lock_name() const { return "." + panel_ + ".lock"; }
  std::string shape_name() const { return "." + panel_ + ".shape"; }

  ShmPlace place_;
  std::string panel_;
  UniqueFd parent_;
  UniqueFd lock_;
  UniqueFd folder_;
  bool after_crash_ = false;
};

/// While it is held, no other process has the file open, and any that opens it waits. One that
/// opens it with O_NONBLOCK gets EAGAIN instead, so a lease is taken seldom and held for
/// microseconds.
class Lease {
 public:
  explicit Lease(int fd);
  Lease(const Lease&) = delete;
  ~Lease();

  bool held() const { return error_ == 0; }
  /// False if the kernel would not say whether others have the file open.
  bool conclusive() const;

 private:
  int fd_;
  int error_ = 0;
};

/// A regular file with one name, in a SharedFolder.
class SharedFile {
 public:
  enum class Found {
    /// The same file as before.
    same,
    /// Another one, which is now in use.
    other,
    /// Nothing, so a new file was made.
    missing,
    /// A link, a special file or one that cannot be read. A new file has taken its place.
    unusable,
    /// It is missing or unusable, but no new file may be made yet.
    not_yet,
  };

  SharedFile(const SharedFolder& folder, const char* name) : folder_(folder), name_(name) {}

  /// Opens whatever has the name now. A new file, if one may be made, gets `content`.
  Found reopen(std::span<const std::uint8_t> content, bool may_make = true);
  /// Makes `content` the whole file.
  void write(std::span<const std::uint8_t> content);
  /// Makes sure that there is room to `write` that many bytes, and leaves the content as it is.
  void reserve(std::size_t bytes) const;
  /// Whether a client made it, so that others in the group may be unable to write it.
  bool foreign() const { return foreign_; }

  int fd() const { return file_.get(); }
  std::int64_t size() const;
  bool newer_than(const SharedFile& other) const;
  std::string path() const { return folder_.path() + "/" + name_; }

 private:
  bool open_existing();
  bool install(std::span<const std::uint8_t> content, unsigned rename_flags);

  const SharedFolder& folder_;
  const char* name_;
  UniqueFd file_;
  bool foreign_ = false;
};

}  // namespace lcdfb::daemon
