# shellcheck shell=bash
# The set-up that ./moonwarp, tests/run and the scripts here share: Debian packages, then the build.
# Source it. It writes only to stderr and leaves stdin unread, for both belong to the user's run.

root=$(cd -P -- "$(dirname -- "${BASH_SOURCE[0]}")/.." >/dev/null && pwd)

say() { printf 'moonwarp: %s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  printf '%s\n' "$output" >&2
  return 1
}

# missing_packages GROUP...: prints those of .ci/packages that are not installed.
missing_packages() {
  local installed group package command
  installed=$(dpkg-query --show --showformat '${db:Status-Status}:${Package} ')
  while read -r group package command; do
    [[ -n $group && " $* " == *" $group "* ]] || continue
    [[ " $installed" == *" installed:$package "* ]] && continue
    [[ -n $command ]] && command -v "$command" >/dev/null && continue
    echo "$package"
  done <"$root/.ci/packages"
}

apt_install() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300)
  if ((EUID != 0)); then
    command -v sudo >/dev/null && sudo true </dev/null || return 1
    apt=(sudo "${apt[@]}")
  fi
  say "installing the Debian packages $*"
  # One unreachable source fails the update, yet the others may hold all that is needed.
  quietly "${apt[@]}" update || true
  quietly "${apt[@]}" install --yes --no-install-recommends "$@"
}

# need_packages GROUP...: installs what is missing, or ends the script saying how to.
need_packages() {
  local missing
  # Without Debian's tools there is no telling what is missing; CMake names what it cannot find.
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} == 0)) || apt_install "${missing[@]}" && return
  say "cannot install the missing packages. As root, run: apt-get install ${missing[*]}"
  [[ -z $(missing_packages "${@/optional/}") ]] || exit 1
  say "going on without them: they serve only --ranks and plots"
}

# configure DIRECTORY [CMAKE_OPTION...]
configure() {
  local build=$1 cache=$1/CMakeCache.txt generator=()
  shift
  # A build tree that was moved or copied with its checkout still points at the old one.
  if [[ -f $cache && ! $(sed -n 's/^CMAKE_CACHEFILE_DIR:INTERNAL=//p' "$cache") -ef $build ]]; then
    rm -rf -- "$cache" "$build/CMakeFiles"
  fi
  if [[ ! -f $cache ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  quietly cmake -S "$root" -B "$build" "${generator[@]}" "$@" || die "CMake failed in $build"
}

# compile DIRECTORY TARGET...
compile() {
  local build=$1
  shift
  quietly cmake --build "$build" --parallel "$(nproc)" --target "$@" ||
    die "the build failed in $build"
}

# exclusively DIRECTORY COMMAND...: runs the command while no other set-up works in the directory.
exclusively() {
  local build=$1
  shift
  mkdir -p -- "$build" || exit 1
  [[ -w $build ]] || die "cannot write to $build"
  {
    if ! flock --nonblock 9; then
      say "waiting for another build in $build"
      flock 9
    fi
    # Closed for the command, so that a daemon which it starts cannot keep the lock.
    ("$@") 9<&-
  } 9<"$build"
}
