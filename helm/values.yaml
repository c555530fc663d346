crds:
  # Installs and upgrades the CRDs with this release. Set it to false when another release or kubectl owns them.
  install: true
