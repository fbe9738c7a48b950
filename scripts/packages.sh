# shellcheck shell=bash
# Sourced by the scripts that need Debian packages.

# shellcheck disable=SC2034  # The lists are for those scripts.
build_packages=(
  cmake g++ make pkg-config libboost-dev libcli11-dev libexif-dev libfreetype-dev
  libfribidi-dev libgpiod-dev libjpeg-dev libpng-dev libspdlog-dev libstb-dev libsystemd-dev
  libtomlplusplus-dev libutf8proc-dev libvterm-dev nlohmann-json3-dev xfonts-base zlib1g-dev)
test_packages=(
  "${build_packages[@]}" fbcat ffmpeg fonts-dejavu-core lcdproc lcdproc-extra-drivers libgmock-dev
  libgtest-dev python3 python3-luma.core python3-luma.lcd python3-luma.oled python3-pil
  python3-pytest python3-pytest-xdist python3-smbus2 python3-spidev socat systemd
  fonts-noto-color-emoji librsvg2-common webp-pixbuf-loader xfonts-unifont xfonts-wqy
  less procps python3-pyqt5 python3-pyte tmux)

die() {
  echo "${0##*/}: $*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those that are missing, and touches nothing if none is.
need_packages() {
  local package missing=()
  for package in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}" >&2
  # One broken source elsewhere in the machine's lists need not stop this.
  as_root apt-get update -qq >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
}

# One compiler's peak on a small board, with a margin; docs/service.md has the measurement.
compiler_mb=400

# memory_mb FIELD...: the sum of those fields of /proc/meminfo.
memory_mb() {
  awk -v "fields= $* " 'index(fields, " " substr($1, 1, length($1) - 1) " ") { kb += $2 }
    END { print int(kb / 1024) }' "${LCDFB_MEMINFO:-/proc/meminfo}"
}

# Stops a build that would be killed for want of memory, perhaps hours later.
need_memory() {
  local free
  free=$(memory_mb MemAvailable SwapFree)
  ((free < compiler_mb)) && [[ ! ${JOBS-} ]] || return 0
  die "the compiler needs about $compiler_mb MB, but only $free MB of memory and swap are free.
Add swap, or build the package on a PC: docs/service.md shows both. JOBS=1 tries anyway."
}

# $JOBS, or as many compilers as there are cores and as the memory has room for.
build_jobs() {
  local cores by_memory=$(($(memory_mb MemAvailable) / compiler_mb))
  cores=$(nproc)
  echo "${JOBS:-$((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))}"
}
