#!/usr/bin/env bash
# Installs Debian's redis-server when there is none, or says what to install.
set -euo pipefail
command -v redis-server >/dev/null && exit 0

if command -v apt-get >/dev/null && [[ $(id -u) == 0 ]]; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq redis-server
else
  echo 'The tests need Redis 7 or later: run "sudo apt-get install redis-server" or "brew install redis".' >&2
  exit 1
fi
