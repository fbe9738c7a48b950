#include "daemon/shm/panel_files.h"

#include <sys/uio.h>

#include <array>
#include <cstring>
#include <utility>

#include "base/errors.h"
#include "daemon/shm/text_file.h"

namespace lcdfb::daemon {
namespace {

using namespace std::chrono_literals;
using Found = SharedFile::Found;

// How long a writer may pause before the daemon acts without it.
constexpr Duration kGrace = 500ms;
// How long a writer that keeps `fb` open at a wrong size is waited for.
constexpr Duration kLongestWrite = 1s;
// How long mv, install or rm -r gets to finish with a name before the daemon fills it.
constexpr Duration kSettle = 100ms;
// How long a writer takes from opening a file to writing it.
constexpr Duration kOpenToWrite = 10ms;
constexpr int kReadsForStableFrame = 3;

std::string shape_of(const ipc::Frame& frame) {
  return std::to_string(frame.width) + "x" + std::to_string(frame.height) + " " +
         name_of(frame.format);
}

ipc::Frame blank_frame(const PanelFiles::Shape& shape) {
  return {shape.format, shape.width, shape.height};
}

// Returns false unless the file is exactly as long as `bytes`.
bool read_whole(int fd, std::span<std::uint8_t> bytes) {
  std::uint8_t beyond = 0;
  const std::array<iovec, 2> parts{{{bytes.data(), bytes.size()}, {&beyond, 1}}};
  return ::preadv(fd, parts.data(), parts.size(), 0) == std::ssize(bytes);
}

enum class Reread { same, changed, wrong_size };

// Brings `bytes` up to date piece by piece, which takes no room for a second copy.
Reread read_again(int fd, std::span<std::uint8_t> bytes) {
  constexpr std::size_t kReadBytes = 32 * 1024;
  std::array<std::uint8_t, kReadBytes + 1> piece;
  Reread result = Reread::same;
  for (std::size_t at = 0; at < bytes.size(); at += kReadBytes) {
    const std::size_t left = bytes.size() - at;
    const ssize_t got = ::pread(fd, piece.data(), piece.size(), static_cast<off_t>(at));
    if (got != static_cast<ssize_t>(std::min(left, piece.size()))) return Reread::wrong_size;
    const std::size_t size = std::min(left, kReadBytes);
    if (std::memcmp(&bytes[at], piece.data(), size) == 0) continue;
    std::memcpy(&bytes[at], piece.data(), size);
    result = Reread::changed;
  }
  return result;
}

}  // namespace

PanelFiles::PanelFiles(const ShmPlace& place, const std::string& panel, Layout layout,
                       TimePoint now)
    : folder_(place, panel),
      layout_(std::move(layout)),
      frame_(blank_frame(layout_.shape)),
      draft_(frame_) {
  fb_.reopen(frame_.bytes);
  text_.reopen({});
  // A file of another size or format is left from an earlier configuration, so it is blanked
  // without reporting a fault.
  const std::string recorded = folder_.recorded_shape();
  const bool same_shape = recorded.empty() || recorded == shape_of(frame_);
  if (!same_shape || !read_frame()) fb_.write(frame_.bytes);
  folder_.record_shape(shape_of(frame_));
  keep_text(text::TextBlock::found_in(frame_, typesetter(), read_text(text_), now));
  watch_.watch(folder_.path());
  catch_up(now);
}

void PanelFiles::reserve(const Shape& shape, TimePoint now) {
  const std::size_t bytes = ipc::row_bytes(shape.format, shape.width) * shape.height;
  if (bytes <= frame_.bytes.size()) return;
  take_events(now);
  fb_.reserve(bytes);
  take_events(now, &watch_.fb);
}

void PanelFiles::change_layout(Layout layout, TimePoint now) {
  next_text_ = {};
  refresh(now);
  layout_ = std::move(layout);
  draft_ = blank_frame(layout_.shape);
  const auto is_cells = [](const ipc::Frame& frame) {
    return frame.format == ipc::PixelFormat::cells32;
  };
  if (draft_.width == frame_.width && draft_.height == frame_.height &&
      is_cells(draft_) == is_cells(frame_)) {
    draft_.paste(frame_, 0, 0);
  }
  store_redrawn_text(now);
}

void PanelFiles::redraw_text(TimePoint now) {
  refresh(now);
  draft_ = frame_;
  store_redrawn_text(now);
}

void PanelFiles::store_redrawn_text(TimePoint now) {
  shown_text_.redraw(typesetter(), draft_, now);
  text_changed_ = true;
  if (draft_ == frame_) return;
  // A copy by assignment would keep the room of a larger frame.
  frame_ = ipc::Frame(draft_);
  changed_rows_ = frame_.all_rows();
  folder_.record_shape(shape_of(frame_));
  try {
    store_frame(now);
  } catch (const Error& error) {
    note_fault(error.what(), now);
  }
}

void PanelFiles::take_events(TimePoint now, const FileActivity* own) {
  if (!watch_.take_events(now, own)) catch_up(now);
}

// Makes up for missed events. Drawing a text writes `fb`, so a text newer than `fb` is undrawn.
void PanelFiles::catch_up(TimePoint now) {
  watch_.fb.renamed = watch_.text.renamed = renamed_since().value_or(now);
  watch_.fb.maybe_open = true;
  if (text_.size() > 0 && text_.newer_than(fb_)) watch_.text.modified = true;
}

bool PanelFiles::refresh(TimePoint now) {
  take_events(now);
  bool laid_out = false;
  try {
    const Deadline renamed = renamed_since();
    const bool overdue = renamed && now >= *renamed + kSettle;
    if (renamed) refresh_names(now, /*may_make=*/overdue);
    if (overdue || !renamed_since()) names_processed_ = now;
    laid_out = refresh_text(now);
    refresh_fb(now);
    take_over_files(now);
  } catch (const Error& error) {
    note_fault(error.what(), now);
    names_processed_ = text_processed_ = fb_processed_ = now;
    next_attempt_ = now + kGrace;
  }
  probe_for_mappings(now);
  return laid_out;
}

Deadline PanelFiles::next_refresh(TimePoint now) const {
  Deadline next = earlier(text_due(), probe_due());
  // inotify does not report stores to a mapping.
  if (watch_.fb.openers > 0 || wrong_size_since_) next = earlier(next, now + layout_.poll_period);
  if (const Deadline renamed = renamed_since()) next = earlier(next, *renamed + kSettle);
  // A frame may have come among the events that followed one of the daemon's own writes.
  if (watch_.fb.modified && !wrong_size_since_) next = now;
  next = earlier(next, earlier(takeover_due(fb_, watch_.fb), takeover_due(text_, watch_.text)));
  return next ? std::max(*next, next_attempt_) : next;
}

void PanelFiles::refresh_names(TimePoint now, bool may_make) {
  if (may_make && folder_.restore()) {
    watch_.watch(folder_.path());
    folder_.record_shape(shape_of(frame_));
  }
  if (!may_make && !folder_.in_place()) return;
  reopen(fb_, watch_.fb, frame_.bytes, now, may_make);
  reopen(text_, watch_.text, {}, now, may_make);
}

void PanelFiles::reopen(SharedFile& file, FileActivity& activity,
                        std::span<const std::uint8_t> content, TimePoint now, bool may_make) {
  const Found found = file.reopen(content, may_make);
  if (found == Found::not_yet) return;
  activity.renamed.reset();
  if (found == Found::same) return;
  if (found == Found::other) {
    take_events(now);
    activity.openers = std::max(activity.openers - 1, 0);  // The daemon's own open.
    activity.maybe_open = true;
    return;
  }
  take_events(now, &activity);
  // A client may have written to the new file already.
  activity.modified = file.size() != std::ssize(content);
  if (found == Found::unusable) {
    note_fault(file.path() +
                   " was replaced by a link, a special file or a file that the daemon may not "
                   "read, and has been made again; write into it with >, or chmod g+r before mv",
               now);
  }
}

Deadline PanelFiles::text_due() const {
  const FileActivity& activity = watch_.text;
  if (!activity.modified) return std::nullopt;
  if (activity.closed || text_.size() > 0) return next_text_;
  // `>` empties the file before it writes. Only if it stays empty is the panel to be blank.
  if (activity.openers > 0) return std::nullopt;
  return std::max(next_text_, activity.last_change + kSettle);
}

bool PanelFiles::refresh_text(TimePoint now) {
  const Deadline due = text_due();
  if (due && now < *due) {
    // Emptying the file has replaced whatever was written before.
    if (text_.size() == 0) text_processed_ = watch_.text.last_change - Duration(1);
    return false;
  }
  if (due && !draw_text_file(now)) return false;
  text_deferred_ = false;
  text_processed_ = now;
  return due.has_value();
}

// Returns false if the drawing has been deferred.
bool PanelFiles::draw_text_file(TimePoint now) {
  const std::string text = read_text(text_);
  watch_.text.modified = false;
  free_old_text(text_);
  text::TextBlock next = shown_text_;
  next.write(typesetter(), text, {}, draft_, now);

  // The lease keeps a frame that a client writes at this very moment from being overwritten. If it
  // is refused, that client may have just opened the file, and gets one moment to write.
  const Lease lease(fb_.fd());
  take_events(now);
  text_deferred_ = lease.conclusive() && !lease.held() && !text_deferred_;
  if (text_deferred_) next_text_ = now + kOpenToWrite;
  const bool being_rewritten =
      text.empty() && watch_.text.openers > 0 && !watch_.text.closed && text_.size() == 0;
  if (text_deferred_ || being_rewritten) {
    watch_.text.modified = !watch_.fb.modified;
  } else if (!watch_.fb.modified) {
    store_frame(now);
    keep_text(std::move(next));
  }
  return !text_deferred_;
}

void PanelFiles::show_text(std::string_view text, const text::Style& style, TimePoint now) {
  if (style.row) {
    // The other rows are to be those that were last written, even if they have not shown yet.
    next_text_ = {};
    refresh(now);
    draft_ = frame_;
  }
  take_events(now);
  if (renamed_since()) refresh_names(now, /*may_make=*/true);
  text::TextBlock next = shown_text_;
  next.write(typesetter(), text, style, draft_, now);
  write_text(text_, style.row ? next.lines() : text);
  take_events(now, &watch_.text);
  watch_.text.modified = watch_.fb.modified = false;
  store_frame(now);
  keep_text(std::move(next));
}

void PanelFiles::keep_text(text::TextBlock text) {
  shown_text_ = std::move(text);
  text_changed_ = true;
}

// Writes `draft_` into `fb`.
void PanelFiles::store_frame(TimePoint now) {
  fb_.write(draft_.bytes);
  take_events(now, &watch_.fb);
  adopt_draft(draft_.rows_unlike(frame_));
  wrong_size_since_.reset();
}

void PanelFiles::refresh_fb(TimePoint now) {
  FileActivity& activity = watch_.fb;
  if (read_frame()) {
    if (activity.modified || wrong_size_since_) fault_.reset();
    // `>` changes the file twice for one frame, so closes are the better count.
    const auto frames =
        activity.closes > 0 ? std::min(activity.closes, activity.writes) : activity.writes;
    frames_missed_ += std::max<std::int64_t>(frames - 1, 0);
  } else if (!repair_size(now)) {
    wrong_size_since_ = wrong_size_since_.value_or(now);
    if (now < *wrong_size_since_ + kLongestWrite) return;
    fault_ = std::make_shared<FileFault>(
        FileFault{size_message(fb_.size()) + "; a program still has it open"});
    fb_processed_ = now;
    return;
  }
  wrong_size_since_.reset();
  activity.modified = false;
  activity.writes = activity.closes = 0;
  fb_processed_ = now;
}

// Returns false if the file is not one frame long. It is never mapped: `>` would bring SIGBUS.
bool PanelFiles::read_frame() {
  if (!read_whole(fb_.fd(), draft_.bytes)) return false;
  ipc::Rows changed = draft_.rows_unlike(frame_);
  if (changed.empty()) return true;
  // A read can overlap a write, so a changed frame counts once two reads agree.
  for (int reads = 1; reads < kReadsForStableFrame; ++reads) {
    const Reread result = read_again(fb_.fd(), draft_.bytes);
    if (result == Reread::wrong_size) return false;
    if (result == Reread::same) break;
    changed = draft_.rows_unlike(frame_);
  }
  adopt_draft(changed);
  if (!changed.empty() && !shown_text_.empty()) keep_text({});
  return true;
}

void PanelFiles::adopt_draft(ipc::Rows changed) {
  std::swap(frame_, draft_);
  changed_rows_ = changed_rows_.joined(changed);
  fault_.reset();
}

// Puts the last picture back, and returns true, unless a writer may still be at work.
bool PanelFiles::repair_size(TimePoint now) {
  const Lease lease(fb_.fd());
  const std::int64_t size = fb_.size();
  // No lease is granted while any program has the file mapped. Then only a close event shows that
  // the writer has finished.
  const bool abandoned = lease.held() || (watch_.fb.closed && now >= watch_.fb.last_event + kGrace);
  if (size == std::ssize(frame_.bytes) || (size < std::ssize(frame_.bytes) && !abandoned)) {
    return false;
  }
  draft_ = frame_;
  store_frame(now);
  note_fault(size_message(size) + "; the old picture stays", now);
  return true;
}

// A file that a client moved in may be writable by that client alone.
Deadline PanelFiles::takeover_due(const SharedFile& file, const FileActivity& activity) const {
  const bool wanted = file.foreign() && activity.openers == 0 && !wrong_size_since_;
  return wanted ? Deadline(activity.last_event + kGrace) : std::nullopt;
}

void PanelFiles::take_over_files(TimePoint now) {
  if (const Deadline due = takeover_due(fb_, watch_.fb); due && now >= *due) {
    fb_.write(frame_.bytes);
    take_events(now, &watch_.fb);
  }
  if (const Deadline due = takeover_due(text_, watch_.text); due && now >= *due) {
    text_.write(bytes_of(read_text(text_)));
    take_events(now, &watch_.text);
  }
}

// The count of openers is rough, and only a lease proves that nobody has `fb` open or mapped. It
// waits for a quiet moment, so that it is in no writer's way.
Deadline PanelFiles::probe_due() const {
  if (!watch_.fb.maybe_open) return std::nullopt;
  return std::max(next_probe_, watch_.fb.last_event + kSettle);
}

void PanelFiles::probe_for_mappings(TimePoint now) {
  if (const Deadline due = probe_due(); !due || now < *due) return;
  FileActivity& activity = watch_.fb;
  const Lease lease(fb_.fd());
  if (lease.conclusive()) activity.openers = lease.held() ? 0 : std::max(activity.openers, 1);
  activity.maybe_open = activity.openers > 0;
  next_probe_ = now + std::max(kSettle, layout_.poll_period);
}

std::string PanelFiles::size_message(std::int64_t size) const {
  return fb_.path() + " was left with " + std::to_string(size) + " bytes, but a frame is " +
         std::to_string(frame_.bytes.size()) + " bytes (" + shape_of(frame_) + ")";
}

void PanelFiles::note_fault(const std::string& message, TimePoint now) {
  fault_ = std::make_shared<FileFault>(FileFault{message});
  log_.warning(message, now);
}

}  // namespace lcdfb::daemon
