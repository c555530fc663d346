#!/usr/bin/env bash
# Installs Debian's packages for the servers that the tests lack, or says what to install.
set -euo pipefail
missing=()
command -v redis-server >/dev/null || missing+=(redis-server)
{ command -v prometheus && command -v promtool; } >/dev/null || missing+=(prometheus)
{ command -v initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb'; } >/dev/null || missing+=(postgresql)
[[ -n ${SLUICE_CHROMIUM:-} ]] || command -v chromium >/dev/null || command -v chromium-browser >/dev/null || missing+=(chromium)
[[ ${#missing[@]} == 0 ]] && exit 0

if command -v apt-get >/dev/null && [[ $(id -u) == 0 ]]; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
else
  echo "The tests need ${missing[*]}: run \"sudo apt-get install ${missing[*]}\" or \"brew install redis prometheus postgresql\"." >&2
  echo "SLUICE_CHROMIUM can name a Chrome or Chromium that is not on PATH." >&2
  exit 1
fi
