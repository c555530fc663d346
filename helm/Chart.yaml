apiVersion: v2
name: sluice
description: Sluice's CRDs, and the accounts that its operator and proxies run under
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.29.0-0"
