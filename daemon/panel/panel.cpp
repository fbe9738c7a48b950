#include "daemon/panel/panel.h"

#include <climits>
#include <tuple>
#include <utility>

namespace lcdfb::daemon {
namespace {

Duration frame_period(const PanelConfig& config) {
  return Duration(std::chrono::seconds(1)) / config.max_fps;
}

PanelFiles::Shape fb_shape(const PanelConfig& config) {
  return {config.format, config.width(), config.height()};
}

bool same_sensor(const TemperatureConfig& a, const TemperatureConfig& b) {
  return a.file == b.file && a.period == b.period;
}

}  // namespace

Panel::Panel(Host& host, const PanelConfig& config)
    : host_(host),
      config_(config),
      settings_(host.saved),
      files_(host.place, config.name,
             {fb_shape(config), make_typesetter(config), frame_period(config)}, now()),
      backlight_(config.backlight, 0, now()),
      file_watch_(host.loop, files_.event_fd(),
                  [this] {
                    files_.take_events(now());
                    update_unless_throttled();
                    file_watch_.await_readable();
                  }),
      update_timer_(host.loop, [this] { update(); }),
      notice_timer_(host.loop,
                    [this] {
                      notice_ = {};
                      power_.note_activity(now());
                      update_outputs();
                      redraw();
                    }),
      output_timer_(host.loop, [this] { update_outputs(); }) {
  install(prepare(config));
  file_watch_.await_readable();
}

Panel::~Panel() {
  waits_.refuse_all(
      {ipc::ErrorCode::unknown_panel, "the panel " + config_.name + " has been stopped"});
}

Panel::Prepared Panel::prepare(const PanelConfig& config) {
  Prepared prepared{config, bus_ ? make_typesetter(config) : nullptr};
  text::Typesetter& next_typesetter = prepared.typesetter ? *prepared.typesetter : typesetter();
  prepared.glyphs = glyphs_.under(config, next_typesetter.metrics().glyphs);
  next_typesetter.use_glyphs(prepared.glyphs.all());
  // Reserving takes the files' events, which must be acted on even if the reload then fails.
  redraw();
  files_.reserve(fb_shape(config), now());
  if (!bus_ || config.wires_fingerprint != config_.wires_fingerprint) {
    prepared.bus = std::make_unique<BusThread>(host_.loop, config, [this] { take_report(); });
  }
  if (prepared.bus && !button_lines(config).empty() && !config.simulate) {
    const auto on_change = [this](const std::string& key, bool pressed) {
      take_button(key, pressed);
    };
    prepared.buttons =
        std::make_unique<Buttons>(host_.loop, config, on_change, [this] { update_health(); });
  }
  if (config.temperature &&
      !(thermometer_ && same_sensor(*config.temperature, thermometer_->config()))) {
    prepared.thermometer = std::make_unique<Thermometer>(host_.loop, *config.temperature, [this] {
      update_outputs();
      update_health();
    });
  }
  return prepared;
}

void Panel::commit(Prepared prepared) {
  if (prepared.bus) retire_bus();
  files_.change_layout(
      {fb_shape(prepared.config), std::move(prepared.typesetter), frame_period(prepared.config)},
      now());
  change_settings([&] { install(std::move(prepared)); });
  update_health();
}

void Panel::install(Prepared prepared) {
  config_ = std::move(prepared.config);
  settings_.configure(config_);
  power_.sleep_after(config_.sleep_after, now());
  glyphs_ = std::move(prepared.glyphs);
  wishes_.glyphs = glyphs_.all();
  if (config_.kind() != panels::GlassKind::character) cursor_ = {};
  next_frame_ = {};
  if (notice_.layer) draw_notice();
  if (prepared.thermometer || !config_.temperature) thermometer_ = std::move(prepared.thermometer);
  if (!prepared.bus) return post();
  canvas_ = {config_.native_format(), config_.width(), config_.height()};
  layers_.damage(canvas_.all_rows());
  needs_first_frame_ = true;
  bus_ = std::move(prepared.bus);
  buttons_ = std::move(prepared.buttons);
  backlight_ = {config_.backlight, settings_[Control::backlight].level().value, now()};
  wishes_ = {.serial = wishes_.serial, .on = wishes_.on, .glyphs = wishes_.glyphs};
  // The old bus's health stands until the new one has been tried.
  report_ = {.error = report_.error};
}

void Panel::start() {
  update_outputs();
  // The first picture does not count towards `max_fps`, so the next is not delayed.
  if (std::exchange(needs_first_frame_, false)) {
    files_.refresh(now());
    follow_text();
    layers_.compose(files_.frame(), canvas_);
    post_frame(canvas_.all_rows());
  }
  update();
  if (const auto holder = host_.retired.holder_of_wires(config_)) return bus_->hold(holder->stuck);
  bus_->start();
  if (buttons_) buttons_->start();
}

void Panel::show_on_start() {
  if (files_.after_crash() || config_.on_start.kind == Splash::Kind::keep) return;
  files_.show_text(config_.on_start.message, {}, now());
}

void Panel::stop() { retire_bus(); }

// What stays on the glass has nothing of any client in it: no layer, notice or trial.
void Panel::retire_bus() {
  take_port_keys(0);
  const Splash& on_stop = config_.on_stop;
  if (on_stop.kind == Splash::Kind::keep) {
    files_.hold_text_until({});
    files_.refresh(now());
    canvas_.paste(files_.frame(), 0, 0);
  } else {
    typesetter().draw(on_stop.message, canvas_);
  }
  post_frame(canvas_.all_rows());

  Wishes last = wishes_;
  ++last.serial;
  last.cursor = {};
  last.contrast = corrected(settings_[Control::contrast].lasting().value);
  const bool stays_lit = on_stop.kind == Splash::Kind::keep && !backlight_.timed_out(now());
  last.backlight = stays_lit ? settings_[Control::backlight].lasting().value : 0;
  last.on = power_.awake(now()) || on_stop.kind == Splash::Kind::message;
  buttons_.reset();
  host_.retired.add(std::move(bus_), last, /*power_down=*/on_stop.kind == Splash::Kind::blank);
}

// On the loop's next turn, so that many changes at once are composed once.
void Panel::redraw() {
  if (!throttled_) update_timer_.set(now());
}

void Panel::redraw_paced() {
  paced_ = true;
  redraw();
}

void Panel::update_unless_throttled() {
  if (!throttled_) update();
}

void Panel::refresh_files(TimePoint time) {
  if (files_.refresh(time)) {
    // Laying out a text is costly even if nothing changes, so the next text waits for at least as
    // long as this one took.
    const TimePoint done = now();
    files_.hold_text_until(std::max(time + frame_period(config_), done + (done - time)));
  }
  waits_.note_files(files_.processed_until(), files_.fault());
}

void Panel::update() {
  const TimePoint time = now();
  refresh_files(time);
  layers_.damage(files_.take_changed_rows());
  follow_text();
  // Asked before anything moves by itself, as that is not activity.
  const bool is_drawn = layers_.would_change(files_.frame(), canvas_);
  throttled_ = time < next_frame_ && (paced_ || is_drawn);
  if (throttled_) return update_timer_.set(next_frame_);
  if (time >= next_frame_) layers_.move_until(time);
  const ipc::Rows changed = layers_.compose(files_.frame(), canvas_);
  if (std::exchange(paced_, false) || !changed.empty()) next_frame_ = time + frame_period(config_);
  if (!changed.empty()) post_frame(changed);
  if (is_drawn && config_.wake_on_draw) note_activity();
  update_cursor();
  const Deadline move = wishes_.on ? layers_.next_move() : std::nullopt;
  update_timer_.set(earlier(files_.next_refresh(time), move ? std::max(*move, next_frame_) : move));
  waits_.note_posted(wishes_.serial);
  answer_waits();
}

void Panel::follow_text() {
  if (!files_.take_text_changed()) return;
  std::vector<text::Marquee> marquees = files_.shown_text().marquees();
  if (marquees.empty()) return moving_text_.reset();
  if (!moving_text_) moving_text_ = layers_.add();
  *moving_text_ = {.frame = files_.frame(), .drawn = files_.frame().all_rows(), .z = INT_MIN};
  layers_.set_marquees(*moving_text_, std::move(marquees));
}

void Panel::update_cursor() {
  const panels::Cursor shown = visible_cursor();
  if (std::exchange(wishes_.cursor, shown) != shown) post();
}

panels::Cursor Panel::visible_cursor() const {
  const auto layer = cursor_layer_ ? cursor_layer_->lock() : nullptr;
  if (cursor_.mode == panels::Cursor::Mode::hide || (cursor_layer_ && !layer)) return {};
  const int x = cursor_.x + (layer ? layer->x : 0);
  const int y = cursor_.y + (layer ? layer->y : 0);
  if (x < 0 || y < 0 || x >= config_.width() || y >= config_.height()) return {};
  const Layer* top = layers_.top_at(x, y);
  // The layer in which the text scrolls counts as a part of `fb`.
  if (top == moving_text_.get()) top = nullptr;
  return top == layer.get() ? panels::Cursor{cursor_.mode, x, y} : panels::Cursor{};
}

void Panel::post_frame(ipc::Rows changed) {
  bus_->put_frame(canvas_, changed);
  post();
}

void Panel::post() {
  ++wishes_.serial;
  bus_->post(wishes_);
}

void Panel::show_text(std::string_view text, const text::Style& style) {
  redraw();
  try {
    files_.show_text(text, style, now());
  } catch (const Error& error) {
    throw Refusal(ipc::ErrorCode::bad_file, error.what());
  }
}

void Panel::define_glyph(char32_t character, const ipc::Frame* dots) {
  glyphs_ = glyphs_.with(character, dots, typesetter().metrics().glyphs);
  wishes_.glyphs = glyphs_.all();
  post();
  typesetter().use_glyphs(glyphs_.all());
  files_.redraw_text(now());
  if (notice_.layer) draw_notice();
  host_.observer(*this, {PanelEvent::Kind::glyphs});
  redraw();
}

void Panel::set_cursor(Setting::Owner owner, const panels::Cursor& cursor,
                       std::optional<std::weak_ptr<const Layer>> layer) {
  cursor_owner_ = owner;
  cursor_layer_ = std::move(layer);
  cursor_ = cursor;
  redraw();
}

void Panel::notify(std::string text, Duration time) {
  notice_ = {std::move(text), layers_.add()};
  notice_.layer->z = INT_MAX;
  draw_notice();
  notice_timer_.set(next_frame_time() + time);
  note_activity();
  redraw();
}

void Panel::draw_notice() {
  Layer& layer = *notice_.layer;
  layer.frame = {typesetter().metrics().format, config_.width(), config_.height()};
  layer.drawn = layer.frame.all_rows();
  typesetter().draw_notice(notice_.text, layer.frame);
}

const Setting& Panel::setting(Control control) const {
  require_control(config_, control);
  return settings_[control];
}

void Panel::change_setting(Control control, const std::function<void(Setting&)>& change) {
  require_control(config_, control);
  change_settings([&] {
    change(settings_[control]);
    if (control == Control::backlight) note_activity();
  });
  settings_.store();
}

void Panel::end_trials(Setting::Owner owner) {
  if (owner == cursor_owner_) set_cursor({}, {});
  change_settings([&] {
    settings_[Control::contrast].end_trial(owner);
    settings_[Control::backlight].end_trial(owner);
  });
}

void Panel::change_settings(const Handler& change) {
  const auto values = [this] {
    return std::pair(settings_[Control::contrast].level().value,
                     settings_[Control::backlight].level().value);
  };
  const auto before = values();
  change();
  update_outputs();
  if (values() != before) host_.observer(*this, {PanelEvent::Kind::settings});
}

void Panel::darken(bool dark) {
  darkened_ = dark;
  update_outputs();
}

void Panel::note_activity() {
  backlight_.wake(now());
  power_.note_activity(now());
  update_outputs();
}

void Panel::update_outputs() {
  const TimePoint time = now();
  backlight_.set(settings_[Control::backlight].level().value, time);
  const bool dark = darkened_ && !notice_.layer;
  backlight_.suppress(dark, time);
  if (notice_.layer) power_.note_activity(time);
  const bool was_awake = std::exchange(awake_, power_.awake(time));
  if (awake_ && !was_awake) host_.observer(*this, {PanelEvent::Kind::woke});
  const bool on = awake_ && (!dark || config_.spec.controller->has_backlight);
  const std::tuple wanted(corrected(settings_[Control::contrast].level().value),
                          backlight_.level(time), on);
  output_timer_.set(earlier(backlight_.next_change(time), power_.next_change(time)));
  auto wished = std::tie(wishes_.contrast, wishes_.backlight, wishes_.on);
  if (wanted == wished) return;
  const bool switches = on != wishes_.on;
  wished = wanted;
  post();
  if (!switches) return;
  redraw();  // Lines scroll only while the panel is awake.
  host_.observer(*this, {PanelEvent::Kind::settings});
}

int Panel::corrected(int contrast) const {
  const auto degrees = celsius();
  const int offset = degrees ? contrast_offset(*config_.temperature, *degrees) : 0;
  return std::clamp(contrast + offset, 0, 100);
}

std::optional<double> Panel::volts() const {
  const auto& volts = config_.spec.volts;
  return volts ? std::optional(volts(wishes_.contrast)) : std::nullopt;
}

std::optional<double> Panel::celsius() const {
  return thermometer_ ? thermometer_->celsius() : std::nullopt;
}

void Panel::set_power(bool on) {
  power_.switch_to(on, now());
  update_outputs();
}

void Panel::reset() {
  ++wishes_.reset_number;
  post();
}

WaitList::Wait Panel::wait_for(Goal goal, WaitList::Done done) {
  const TimePoint time = now();
  WaitList::Wait wait = waits_.add(goal, wishes_.serial, time, std::move(done));
  // The files are read now, even between two frames, so that a write which comes after the request
  // cannot affect its answer.
  if (goal == Goal::files) refresh_files(time);
  goal == Goal::settings ? answer_waits() : update_unless_throttled();
  return wait;
}

void Panel::answer_waits() {
  // Nothing is kept waiting for a stuck bus.
  waits_.answer(config_.name,
                {.done = report_.stuck ? wishes_.serial : report_.done,
                 .picture_error = report_.shows_frames ? "" : std::string_view(report_.error),
                 .settings_error = report_.error});
}

void Panel::take_button(const std::string& key, bool pressed) {
  note_activity();
  host_.observer(*this, {PanelEvent::Kind::button, key, pressed});
}

void Panel::take_port_keys(transport::PortBits pressed) {
  const transport::PortBits changed = std::exchange(pressed_port_keys_, pressed) ^ pressed;
  for (const ButtonConfig& button : config_.buttons) {
    if (!button.on_port || (changed >> button.pin.offset & 1U) == 0) continue;
    take_button(button.key, (pressed >> button.pin.offset & 1U) != 0);
  }
}

void Panel::take_report() {
  const bool was_started = started();
  const auto frames = report_.counters.frames;
  const auto key_changes = report_.keys.changes();
  bus_->report(report_);
  report_.keys.replay(key_changes, [this](auto pressed) { take_port_keys(pressed); });
  if (report_.stuck) take_port_keys(0);
  update_health(/*tell_anyway=*/!was_started);
  if (frames != report_.counters.frames || was_started != started()) {
    host_.observer(*this, {PanelEvent::Kind::frame});
  }
  answer_waits();
}

void Panel::update_health(bool tell_anyway) {
  const bool was_healthy = error_.empty();
  error_ = report_.error;
  if (error_.empty() && buttons_) error_ = buttons_->error();
  if (error_.empty() && thermometer_) error_ = thermometer_->error();
  if (tell_anyway || was_healthy != error_.empty()) {
    host_.observer(*this, {PanelEvent::Kind::health});
  }
}

}  // namespace lcdfb::daemon
