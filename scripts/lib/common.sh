# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the root of the repository.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# shellcheck disable=SC2034 # The scripts use them.
BUILD_PACKAGES=(cmake g++ libboost-dev libbz2-dev libcli11-dev
  libdeflate-dev libdw-dev libeigen3-dev libfmt-dev libgeographiclib-dev libjs-dygraphs liblz4-dev
  libmatio-dev libnlopt-dev libpugixml-dev
  libserialport-dev libsqlite3-dev libyaml-cpp-dev libzip-dev libzstd-dev
  ninja-build nlohmann-json3-dev pkg-config)
# shellcheck disable=SC2034
BOARD_PACKAGES=(avr-libc g++-arm-linux-gnueabihf gcc-arm-none-eabi gcc-avr
  gcc-riscv64-unknown-elf libnewlib-arm-none-eabi libstdc++-arm-none-eabi-dev
  picolibc-riscv64-unknown-elf qemu-system-arm qemu-system-misc)
# From Debian 13 on, the emulator for RISC-V has a package of its own.
if grep -qsE '^1[3-9]' /etc/debian_version; then BOARD_PACKAGES+=(qemu-system-riscv); fi
# shellcheck disable=SC2034
TEST_PACKAGES=(arduino-core-avr can-utils chromium clang gdb-multiarch git gpsd-clients groff-base lcov openocd
  libclang-rt-dev libgmock-dev libgtest-dev liblwip-dev librapidcheck-dev lz4 make parallel patch
  python3-jsonschema python3-junitparser python3-mpmath python3-nmea2 python3-pip python3-pytest
  python3-scipy python3-setuptools python3-unicorn python3-wheel qemu-user time zlib1g-dev zstd)
# shellcheck disable=SC2034
LINT_PACKAGES=(clang-format clang-tidy flake8 libclang-dev llvm-dev mypy shellcheck)

# install_packages PACKAGE...: installs those of the Debian packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here, so nothing is installed. This needs your system's equivalents of these Debian packages:" >&2
    printf '    %s\n' "$@" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo "${as_root[@]}")
  fi
  echo "Installing ${missing[*]}"
  local apt=("${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update || echo "Some package lists could not be updated. Trying those at hand." >&2
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null && return
  echo "They could not all be installed at once. Trying each by itself." >&2
  for package in "${missing[@]}"; do
    "${apt[@]}" install --yes --no-install-recommends "$package" >/dev/null ||
      echo "Going on without $package. Whatever needs it will fail." >&2
  done
}

# The tests' independent peers from npm.
install_node_packages() {
  command -v npm >/dev/null || install_packages npm
  if [[ ! tests/node_modules/.package-lock.json -nt tests/package-lock.json ]]; then
    (cd tests && npm ci --loglevel=error >&2)
  fi
}

# build_preset PRESET [CMAKE_BUILD_ARGUMENT...], with further cache entries in CMAKE_OPTIONS.
build_preset() {
  local preset=$1
  shift
  cmake --preset "$preset" --log-level=WARNING "${CMAKE_OPTIONS[@]}" >/dev/null
  cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" "$@"
}
CMAKE_OPTIONS=()
