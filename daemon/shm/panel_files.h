#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "daemon/log.h"
#include "daemon/shm/file_fault.h"
#include "daemon/shm/folder_watch.h"
#include "daemon/shm/shared_folder.h"
#include "ipc/frame.h"
#include "text/text_block.h"

namespace lcdfb::daemon {

/// A panel's `fb` and `text` files, and the last whole frame that `fb` held. Reads no clock.
class PanelFiles {
 public:
  struct Shape {
    ipc::PixelFormat format = ipc::PixelFormat::mono1;
    int width = 0;
    int height = 0;
  };

  struct Layout {
    Shape shape;
    std::shared_ptr<text::Typesetter> typesetter;
    /// How often a mapping is looked at.
    Duration poll_period{};
  };

  /// Keeps the picture that an earlier daemon left, unless it is of another shape.
  PanelFiles(const ShmPlace& place, const std::string& panel, Layout layout, TimePoint now);

  /// Throws Error unless `fb` has room for such a frame.
  void reserve(const Shape& shape, TimePoint now);
  /// A text is drawn again, a picture of the same size is converted, and any other is blanked.
  void change_layout(Layout layout, TimePoint now);

  /// Readable when a client has done something; then call `take_events` or `refresh`.
  int event_fd() const { return watch_.fd(); }
  void take_events(TimePoint now, const FileActivity* own = nullptr);

  /// Brings `frame()` up to date with both files, and repairs them. Returns whether it drew text.
  bool refresh(TimePoint now);
  /// When to `refresh` again even if no event comes.
  Deadline next_refresh(TimePoint now) const;
  /// `refresh` lays out no text before then.
  void hold_text_until(TimePoint time) { next_text_ = time; }
  /// Replaces both files, or one row in them. Throws Error if they cannot be written.
  void show_text(std::string_view text, const text::Style& style, TimePoint now);
  /// For when the typesetter's glyphs have changed.
  void redraw_text(TimePoint now);
  /// The text in `frame()`; empty once a client has replaced the picture.
  const text::TextBlock& shown_text() const { return shown_text_; }
  /// Whether that has changed since the last call.
  bool take_text_changed() { return std::exchange(text_changed_, false); }

  const ipc::Frame& frame() const { return frame_; }
  /// The rows of `frame()` that have changed since the last call.
  ipc::Rows take_changed_rows() { return std::exchange(changed_rows_, {}); }
  /// Whatever was seen up to this time is in `frame()`, has been replaced, or is a fault.
  TimePoint processed_until() const {
    return std::min({names_processed_, text_processed_, fb_processed_});
  }
  /// Null unless the newest write could not be shown.
  const std::shared_ptr<FileFault>& fault() const { return fault_; }

  /// Writes that were replaced before they were read.
  std::uint64_t frames_missed() const { return frames_missed_; }
  bool after_crash() const { return folder_.after_crash(); }
  text::Typesetter& typesetter() const { return *layout_.typesetter; }
  std::string fb_path() const { return fb_.path(); }
  std::string text_path() const { return text_.path(); }

 private:
  void catch_up(TimePoint now);
  Deadline renamed_since() const { return earlier(watch_.fb.renamed, watch_.text.renamed); }
  void refresh_names(TimePoint now, bool may_make);
  void reopen(SharedFile& file, FileActivity& activity, std::span<const std::uint8_t> content,
              TimePoint now, bool may_make);
  Deadline text_due() const;
  bool refresh_text(TimePoint now);
  bool draw_text_file(TimePoint now);
  void store_frame(TimePoint now);
  void store_redrawn_text(TimePoint now);
  void keep_text(text::TextBlock text);
  void refresh_fb(TimePoint now);
  bool read_frame();
  void adopt_draft(ipc::Rows changed);
  bool repair_size(TimePoint now);
  Deadline takeover_due(const SharedFile& file, const FileActivity& activity) const;
  void take_over_files(TimePoint now);
  Deadline probe_due() const;
  void probe_for_mappings(TimePoint now);
  std::string size_message(std::int64_t size) const;
  void note_fault(const std::string& message, TimePoint now);

  SharedFolder folder_;
  SharedFile fb_{folder_, "fb"};
  SharedFile text_{folder_, "text"};
  FolderWatch watch_;
  Layout layout_;
  ipc::Frame frame_;
  ipc::Rows changed_rows_;
  text::TextBlock shown_text_;
  bool text_changed_ = false;
  std::uint64_t frames_missed_ = 0;
  /// Room for a frame on its way to `frame_`.
  ipc::Frame draft_;

  /// For renames, `text` and `fb`, the time of the last `refresh` that left none of it pending.
  TimePoint names_processed_{};
  TimePoint text_processed_{};
  TimePoint fb_processed_{};
  Deadline wrong_size_since_;
  TimePoint next_text_{};
  bool text_deferred_ = false;
  TimePoint next_probe_{};
  TimePoint next_attempt_{};
  std::shared_ptr<FileFault> fault_;
  log::RateLimit log_;
};

}  // namespace lcdfb::daemon
