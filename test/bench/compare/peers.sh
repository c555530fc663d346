#!/usr/bin/env bash
# Prints the folder that holds Portkey and LiteLLM, and installs them there when they are missing. Only the benchmark uses them.
set -euo pipefail

peers="${XDG_CACHE_HOME:-$HOME/.cache}/sluice/peers-$(cksum <"$0" | cut -d' ' -f1)"
if [[ ! -e "$peers/installed" ]]; then
  echo "Installing Portkey and LiteLLM, once. LiteLLM needs Python 3.10 or later." >&2
  mkdir -p "$peers"
  # With a later @hono/node-server, Portkey answers every stream with a 500.
  echo '{"dependencies":{"@portkey-ai/gateway":"1.15.2"},"overrides":{"@hono/node-server":"1.13.7"}}' >"$peers/package.json"
  npm install --prefix "$peers" --ignore-scripts --no-audit --no-fund >&2
  python3 -m venv "$peers/python"
  "$peers/python/bin/pip" install --quiet 'litellm[proxy]==1.108.22' >&2
  touch "$peers/installed"
fi
echo "$peers"
