#!/usr/bin/env bash
# Prints NAME=PATH for etcd, kube-apiserver, kubectl and helm, and builds those that are missing.
set -euo pipefail
cd "$(dirname "$0")"

declare -a programs=(
  etcd=go.etcd.io/etcd/server/v3
  kube-apiserver=k8s.io/kubernetes/cmd/kube-apiserver
  kubectl=k8s.io/kubernetes/cmd/kubectl
  helm=helm.sh/helm/v4/cmd/helm
)
# The pins name the cache, so changing one rebuilds.
cache="${XDG_CACHE_HOME:-$HOME/.cache}/sluice/kube-tools-$(cksum <go.mod | cut -d' ' -f1)"

build() {
  local name=$1 package=$2 version minor stamp=k8s.io/component-base/version
  if ! command -v go >/dev/null; then
    echo "The cluster tests need $name. Install Go 1.26 or later (https://go.dev/dl), or set" \
      "KUBEBUILDER_ASSETS to a folder with etcd, kube-apiserver and kubectl and put helm on the PATH." >&2
    exit 1
  fi
  version=$(awk '$1 == "k8s.io/kubernetes" { print $2 }' go.mod)
  minor=$(cut -d. -f2 <<<"$version")
  echo "Building $name, once (about 7 minutes for all four programs)" >&2
  mkdir -p "$cache"
  CGO_ENABLED=0 go build -o "$cache/$name.$$" \
    -ldflags "-s -w -X $stamp.gitVersion=$version -X $stamp.gitMajor=1 -X $stamp.gitMinor=$minor" "$package"
  mv "$cache/$name.$$" "$cache/$name"
}

for program in "${programs[@]}"; do
  name=${program%%=*}
  if [[ -n "${KUBEBUILDER_ASSETS:-}" && -x "$KUBEBUILDER_ASSETS/$name" ]]; then
    path="$KUBEBUILDER_ASSETS/$name"
  elif [[ -n "${KUBEBUILDER_ASSETS:-}" && $name != helm ]]; then
    echo "KUBEBUILDER_ASSETS is set, but $KUBEBUILDER_ASSETS has no $name." >&2
    exit 1
  elif [[ -n "${KUBEBUILDER_ASSETS:-}" ]] && command -v helm >/dev/null; then
    path=$(command -v helm) # envtest's folders do not include helm
  else
    path="$cache/$name"
    [[ -x "$path" ]] || build "$name" "${program#*=}"
  fi
  echo "$name=$path"
done
