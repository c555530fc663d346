apiVersion: v2
name: sluice
description: A Kubernetes-native LLM gateway
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.29.0-0"
